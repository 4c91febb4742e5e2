use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::{self, number};
use spatial_core::internal::{digest, memory};
use spatial_core::{Table, Warning, WarningKind};

use crate::{Error, SummaryFunction};

/// One curve of a [`SummaryTable`], or the reason why there is none.
#[derive(Clone, Debug, Serialize)]
pub struct SummaryEntry {
    #[serde(skip_serializing_if = "Option::is_none")]
    pattern: Option<String>,
    points: Option<usize>,
    reason: Option<String>,
    #[serde(flatten)]
    missing: Option<MissingTypes>,
    #[serde(flatten)]
    function: Option<SummaryFunction>,
}

#[derive(Clone, Debug, Serialize)]
struct MissingTypes {
    from: String,
    to: String,
}

impl SummaryEntry {
    pub(super) fn new(
        pattern: Option<&str>,
        types: Option<[String; 2]>,
        points: Option<usize>,
        mut curve: Result<SummaryFunction, String>,
    ) -> Self {
        if let (Ok(function), Some(types)) = (&mut curve, &types) {
            [function.from, function.to] = types.clone().map(Some);
        }
        let missing = types.filter(|_| curve.is_err()).map(|[from, to]| MissingTypes { from, to });
        Self {
            pattern: pattern.map(Into::into),
            points,
            missing,
            reason: curve.as_ref().err().cloned(),
            function: curve.ok(),
        }
    }

    /// The pattern's name, in a table of many.
    pub fn pattern(&self) -> Option<&str> {
        self.pattern.as_deref()
    }

    /// The pattern's number of points, if there is a pattern.
    pub fn points(&self) -> Option<usize> {
        self.points
    }

    /// The types looked from and to, with none for every type.
    pub fn types(&self) -> [Option<&str>; 2] {
        match (&self.function, &self.missing) {
            (_, Some(MissingTypes { from, to })) => [Some(from), Some(to)],
            (function, _) => function.as_ref().map_or([None; 2], SummaryFunction::types),
        }
    }

    /// The curve.
    pub fn function(&self) -> Option<&SummaryFunction> {
        self.function.as_ref()
    }

    /// Why there is no curve.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    fn label(&self) -> String {
        let types = self.types()[0]
            .map(|from| format!("{from} to {}", self.types()[1].unwrap_or("any type")));
        Vec::from_iter(self.pattern.iter().map(|name| format!("pattern `{name}`")).chain(types))
            .join(", ")
    }
}

/// The curves that a [`Tabulator`](crate::Tabulator) made.
#[derive(Clone, Debug, Serialize)]
pub struct SummaryTable {
    entries: Vec<SummaryEntry>,
    pooled: Vec<SummaryFunction>,
    warnings: Vec<Warning>,
}

impl SummaryTable {
    pub(super) fn new(
        entries: Vec<SummaryEntry>,
        pooled: Vec<SummaryFunction>,
    ) -> Result<Self, Error> {
        let missing: Vec<&SummaryEntry> =
            entries.iter().filter(|entry| entry.function.is_none()).collect();
        let first =
            missing.first().map(|entry| (entry.label(), entry.reason.clone().unwrap_or_default()));
        if missing.len() == entries.len() {
            let (first, reason) =
                first.unwrap_or(("this pattern".into(), "there are no types".into()));
            return Err(Error::NothingToTabulate { first, reason });
        }
        let mut warnings = Vec::from_iter(first.map(|(first, reason)| {
            let message = format!(
                "{} of {} curves are missing. The first is {first}: {reason}",
                missing.len(),
                entries.len()
            );
            Warning::new(WarningKind::UndefinedValues, message)
        }));
        let mut distinct: Vec<(&str, Warning)> = Vec::new();
        for of_pattern in entries.chunk_by(|a, b| a.pattern == b.pattern) {
            let start = distinct.len();
            for warning in of_pattern
                .iter()
                .flat_map(|entry| &entry.function)
                .flat_map(SummaryFunction::warnings)
            {
                if !distinct[start..].iter().any(|(_, other)| other == warning) {
                    distinct.push((of_pattern[0].pattern().unwrap_or_default(), warning.clone()));
                }
            }
        }
        match pooled.is_empty() {
            true => warnings.extend(distinct.into_iter().map(|(_, warning)| warning)),
            false => warnings.extend(digest::by_kind("pattern", distinct)),
        }
        warnings.extend(pooled.iter().flat_map(SummaryFunction::warnings).next().cloned());
        Ok(Self { entries, pooled, warnings })
    }

    /// The curves, by pattern and then by pair of types.
    pub fn entries(&self) -> &[SummaryEntry] {
        &self.entries
    }

    /// For many patterns, the pooled curve, or one for each pair of types that some pattern has.
    ///
    /// Each pattern counts in proportion to its estimator's denominator: pairs for second-order summaries, the
    /// window's size for F, and otherwise points. L is the transform of the pooled K.
    #[doc(alias = "pool")]
    pub fn pooled(&self) -> &[SummaryFunction] {
        &self.pooled
    }

    /// Missing curves, and a digest of the curves' own warnings.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The tidy form: a row for each distance of each curve, and one for each missing curve.
    ///
    /// The columns are `pattern` and `pooled` (0 or 1) if there are many, `from` and `to` if there are types,
    /// `r`, `estimate`, `theoretical`, `std_error` if there are many, and `reason`.
    ///
    /// # Errors
    /// Fails if it would not fit in memory.
    pub fn to_table(&self) -> Result<Table, Error> {
        let pooled = Vec::from_iter(
            self.pooled.iter().map(|curve| SummaryEntry::new(None, None, None, Ok(curve.clone()))),
        );
        let entries = self.entries.iter().chain(&pooled);
        let length =
            |entry: &SummaryEntry| entry.function.as_ref().map_or(1, |curve| curve.r.len());
        let total: usize = entries.clone().map(length).sum();
        memory::room_for(
            40.0 * total as f64,
            format_args!("a table of {total} rows"),
            "use fewer distances or types",
        )?;
        let rows = entries.flat_map(|entry| (0..length(entry)).map(move |k| (entry, k)));
        let numbers = |pick: fn(&SummaryFunction) -> Option<&Vec<f64>>| {
            rows.clone().map(move |(entry, k)| {
                entry.function.as_ref().and_then(pick).map_or(f64::NAN, |values| values[k])
            })
        };
        let build = || {
            let mut table = Table::new();
            if !pooled.is_empty() {
                table =
                    table.with_text("pattern", rows.clone().map(|(entry, _)| entry.pattern()))?;
                table = table.with_numbers(
                    "pooled",
                    rows.clone().map(|(entry, _)| f64::from(entry.pattern.is_none())),
                )?;
            }
            if self.entries.iter().any(|entry| entry.types()[0].is_some()) {
                table = table.with_text("from", rows.clone().map(|(entry, _)| entry.types()[0]))?;
                table = table.with_text("to", rows.clone().map(|(entry, _)| entry.types()[1]))?;
            }
            table = table.with_numbers("r", numbers(|curve| Some(&curve.r)))?;
            table = table.with_numbers("estimate", numbers(|curve| Some(&curve.estimate)))?;
            table =
                table.with_numbers("theoretical", numbers(|curve| curve.theoretical.as_ref()))?;
            if !pooled.is_empty() {
                table =
                    table.with_numbers("std_error", numbers(|curve| curve.std_error.as_ref()))?;
            }
            table.with_text("reason", rows.clone().map(|(entry, _)| entry.reason()))
        };
        Ok(build()
            .unwrap_or_else(|_| unreachable!("the columns have distinct names and one length")))
    }
}

impl fmt::Display for SummaryTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 40;
        if let [only] = self.pooled.as_slice() {
            return only.fmt(f);
        }
        let curves: Vec<&SummaryFunction> = match self.pooled.is_empty() {
            true => self.entries.iter().filter_map(SummaryEntry::function).collect(),
            false => self.pooled.iter().collect(),
        };
        let detail = self.entries.iter().find_map(|entry| entry.function()?.detail.clone());
        let first = SummaryFunction { from: None, detail, ..curves[0].clone() };
        let pooled = if self.pooled.is_empty() { "" } else { ", pooled over the patterns" };
        writeln!(f, "{}, for each pair of types{pooled}", first.heading())?;
        let shown = Vec::from_iter(
            text::spread(first.r.len(), 5).filter(|&k| first.r[k] > 0.0 || first.r.len() <= 5),
        );
        let headings = Vec::from_iter(shown.iter().map(|&k| format!("r = {}", number(first.r[k]))));
        let row = |types: [Option<&str>; 2], values: &[f64]| {
            let names = types.map(|name| name.unwrap_or_default().to_owned());
            names.into_iter().chain(shown.iter().map(|&k| number(values[k]))).collect()
        };
        let is_shared = curves.iter().all(|curve| {
            curve
                .theoretical
                .iter()
                .flatten()
                .zip(first.theoretical.iter().flatten())
                .all(|(a, b)| (a - b).abs() <= 1e-9 * b.abs())
        });
        let theoretical = first
            .theoretical
            .as_ref()
            .filter(|_| is_shared)
            .map(|values| row([Some("theoretical"), None], values));
        let rows = curves.iter().take(SHOWN).map(|curve| row(curve.types(), &curve.estimate));
        text::table(
            f,
            &Vec::from_iter(["from", "to"].into_iter().chain(headings.iter().map(String::as_str))),
            rows.chain(theoretical),
        )?;
        for (shown, all, noun) in
            [(SHOWN, curves.len(), "pairs"), (shown.len(), first.r.len(), "distances")]
        {
            if shown < all {
                write!(f, "\n  ({shown} of {all} {noun})")?;
            }
        }
        Ok(())
    }
}
