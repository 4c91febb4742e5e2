//! Runs an analysis on one pattern or on each of many, and reports it.

use serde_json::{Map, Value, json};
use spatial_core::internal::text::{self, count, number};
use spatial_core::{Monitor, Table, Warning, WarningKind};
use spatial_geom::Sites;
use spatial_plot::Figure;
use spatial_pp::{Error, PatternSet, PointPattern};

use super::pattern::{Captions, Data, Patterns, pattern_json};
use crate::context::Context;
use crate::failure::Failure;
use crate::output::{Contents, Kind};
use crate::report::{Report, columns, fields};

/// The patterns that a picture of many shows.
const PICTURED: usize = 4;

pub(super) type Columns = Vec<(String, Vec<f64>)>;

/// The result for one pattern.
pub(super) trait Analysis: Send {
    fn warnings(&self) -> Vec<Warning>;

    fn text(&self) -> String;

    /// The few numbers that stand for it in a list of many.
    fn headline(&self) -> Vec<(&str, f64)> {
        Vec::new()
    }

    fn json(&self) -> Result<Value, Failure>;

    fn columns(&self) -> Columns;

    /// Whether the columns `x` and `y` are coordinates.
    const HAS_PLACES: bool = false;

    /// The contents of a raster or a JSON file, if they are more than the object that is printed.
    fn other_file(&self, _: Kind) -> Result<Option<Contents>, Failure> {
        Ok(None)
    }

    /// Adds its pictures to the map of the pattern.
    fn figure(&self, map: Figure, captions: &Captions, context: &Context) -> Figure;
}

pub(super) fn named<const N: usize>(columns: [(&str, Vec<f64>); N]) -> Columns {
    columns.map(|(name, values)| (name.into(), values)).into()
}

/// A table whose columns `x` and `y` are coordinates. A row without them stands for a pattern that has no result.
pub(super) fn points(table: Table) -> Result<Contents, Failure> {
    let axis = |name| {
        Ok(Vec::from_iter(
            table.numbers(name)?.iter().map(|own| if own.is_nan() { 0.0 } else { *own }),
        ))
    };
    let axes: Vec<_> = ["x", "y"].into_iter().map(axis).collect::<Result<_, Failure>>()?;
    Ok(Contents::Points(table, Sites::from_axes(axes)?))
}

fn contents<A: Analysis>(table: Table) -> Result<Contents, Failure> {
    if A::HAS_PLACES && table.find("x").is_some() {
        points(table)
    } else {
        Ok(Contents::Table(table))
    }
}

/// Names the options that carry out a remedy.
pub(super) fn explain(error: Error) -> Failure {
    match error {
        Error::UndefinedTrend { ref fault, .. } if fault.starts_with("covariate") => {
            Failure::from(error).see("--window, or --fill-covariates where the covariate is named")
        }
        Error::Unmarked { .. } => Failure::from(error).see("--marks"),
        _ => error.into(),
    }
}

pub(super) fn run<A: Analysis>(
    data: &Data,
    context: &mut Context,
    analyse: impl Fn(&PointPattern, &Monitor) -> Result<A, Error> + Sync,
) -> Result<(), Failure> {
    let captions = &data.captions;
    match &data.patterns {
        Patterns::One(pattern) => {
            let result = analyse(pattern, &context.monitor).map_err(explain)?;
            context.warn(&result.warnings());
            context.deliver(&One { captions, pattern, result })
        }
        Patterns::Many { by, set } => {
            if matches!(context.output_kind(), Some(Kind::Features | Kind::Raster)) {
                return Err(Failure::usage("with --by, -o must end in .csv or .json"));
            }
            let silent = context.monitor.silent();
            let results = set.map(&context.monitor, |_, pattern| analyse(pattern, &silent))?;
            let many = Many { captions, by, set, results };
            context.warn(&many.warnings());
            context.deliver(&many)
        }
    }
}

struct One<'a, A> {
    captions: &'a Captions,
    pattern: &'a PointPattern,
    result: A,
}

impl<A: Analysis> Report for One<'_, A> {
    fn text(&self) -> String {
        format!("{}\n{}", self.pattern, self.result.text())
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(pattern_json(self.pattern), self.result.json()?)
    }

    fn saved_json(&self) -> Result<Contents, Failure> {
        self.result.other_file(Kind::Json)?.map_or_else(|| self.json().map(Contents::Object), Ok)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        if let Some(contents) = self.result.other_file(kind)? {
            return Ok(contents);
        }
        let (names, values): (Vec<String>, Vec<Vec<f64>>) =
            self.result.columns().into_iter().unzip();
        contents::<A>(columns(names.iter().map(String::as_str).zip(values))?)
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let map = self.captions.map(&self.captions.name, self.pattern, context);
        Ok(self.result.figure(map.into(), self.captions, context))
    }
}

struct Many<'a, A> {
    captions: &'a Captions,
    by: &'a str,
    set: &'a PatternSet,
    results: Vec<Result<A, String>>,
}

impl<A: Analysis> Many<'_, A> {
    fn each(
        &self,
    ) -> impl Iterator<Item = (&str, Option<&PointPattern>, &Result<A, String>)> + Clone {
        self.set
            .iter()
            .zip(&self.results)
            .map(|((name, pattern), result)| (name, pattern.ok(), result))
    }

    fn warnings(&self) -> Vec<Warning> {
        let missing = Vec::from_iter(
            self.each().filter_map(|(name, _, result)| Some((name, result.as_ref().err()?))),
        );
        let missing = missing.first().map(|(name, reason)| {
            let message = format!(
                "{} of {} patterns have no result. The first is `{name}`: {reason}",
                missing.len(),
                self.results.len()
            );
            Warning::new(WarningKind::UndefinedValues, message)
        });
        let own = self.each().flat_map(|(name, _, result)| {
            result.iter().flat_map(A::warnings).map(move |warning| (name, warning))
        });
        missing.into_iter().chain(spatial_core::internal::digest::by_kind("pattern", own)).collect()
    }
}

impl<A: Analysis> Report for Many<'_, A> {
    fn text(&self) -> String {
        let headline = self.results.iter().flatten().next().map(A::headline).unwrap_or_default();
        let headings = Vec::from_iter(
            [self.by, "points"].into_iter().chain(headline.iter().map(|(name, _)| *name)),
        );
        let row = |(name, pattern, result): (&str, Option<&PointPattern>, &Result<A, String>)| {
            let values = result
                .as_ref()
                .map(A::headline)
                .unwrap_or_default()
                .into_iter()
                .map(|(_, value)| value);
            let values = [pattern.map_or(f64::NAN, |pattern| pattern.len() as f64)]
                .into_iter()
                .chain(values);
            [name.into()]
                .into_iter()
                .chain(values.chain(std::iter::repeat(f64::NAN)).map(number))
                .take(headings.len())
                .collect()
        };
        let first =
            self.each().find_map(|(name, _, result)| Some((name, result.as_ref().ok()?.text())));
        let (name, first) = first.unwrap_or_default();
        let mut out = format!(
            "{} by {}, each as for `{name}`:\n{first}\n\n",
            count(self.results.len(), "pattern"),
            self.by
        );
        // Writing to a string cannot fail.
        _ = text::table(&mut out, &headings, self.each().map(row));
        out
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let entry = |(name, pattern, result): (&str, Option<&PointPattern>, &Result<A, String>)| {
            let own = fields(
                json!({"pattern": name, "reason": result.as_ref().err()}),
                pattern.map(pattern_json),
            )?;
            let mut all = fields(own.into(), result.as_ref().ok().map(A::json).transpose()?)?;
            all.insert(
                "warnings".into(),
                json!(result.as_ref().map(A::warnings).unwrap_or_default()),
            );
            Ok(all)
        };
        let entries: Vec<_> = self.each().map(entry).collect::<Result<_, Failure>>()?;
        fields(json!({"by": self.by, "entries": entries}), ())
    }

    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        let parts = Vec::from_iter(
            self.results.iter().map(|result| result.as_ref().map(A::columns).unwrap_or_default()),
        );
        let length = |part: &Columns| part.first().map_or(1, |(_, values)| values.len());
        let rows = self
            .each()
            .zip(&parts)
            .flat_map(|(entry, part)| std::iter::repeat_n(entry, length(part)));
        let mut table =
            Table::new().with_text("pattern", rows.clone().map(|(name, ..)| Some(name)))?;
        for (name, _) in parts.iter().flatten() {
            if !table.names().contains(name) {
                let own = |part: &Columns| {
                    part.iter()
                        .find(|column| column.0 == *name)
                        .map_or(vec![f64::NAN; length(part)], |column| column.1.clone())
                };
                table = table.with_numbers(name, parts.iter().flat_map(own))?;
            }
        }
        contents::<A>(table.with_text("reason", rows.map(|(.., result)| result.as_ref().err()))?)
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let figures = self.each().filter_map(|(name, pattern, result)| {
            let map = self.captions.map(&format!("{} {name}", self.by), pattern?, context);
            Some(result.as_ref().ok()?.figure(map.into(), self.captions, context))
        });
        figures
            .take(PICTURED)
            .reduce(Figure::above)
            .ok_or_else(|| Failure::data("there is nothing to draw"))
    }
}
