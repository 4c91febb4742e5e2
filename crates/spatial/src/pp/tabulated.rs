//! A table of curves: for every pair of types, for many patterns, or both.

use serde_json::{Map, Value, json};
use spatial_core::Table;
use spatial_core::internal::text::count;
use spatial_plot::{Chart, Figure};
use spatial_pp::{Summary, SummaryEntry, SummaryFunction, SummaryTable, Tabulator};

use super::curves::{blank, in_rows, shown, with_theoretical};
use super::input::{Input, Patterns, pattern_json};
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields};
use crate::output::Kind;
use crate::run::Context;

const MOST_CHARTS: usize = 12;

pub(super) fn tabulate(
    data: Input,
    tabulator: &Tabulator,
    summary: &dyn Summary,
    type_pairs: bool,
    context: &mut Context,
) -> Result<Tabulated, Error> {
    if type_pairs {
        data.refuse_measurements()?;
    }
    let table = match &data.patterns {
        Patterns::One(pattern) => tabulator.run(pattern, summary)?,
        Patterns::Many { set, .. } => tabulator.run_each(set, summary)?,
    };
    context.warn(table.warnings());
    Ok(Tabulated { data: Input { table: Table::new(), ..data }, table, type_pairs })
}

#[derive(Clone, Debug)]
pub(super) struct Tabulated {
    data: Input,
    pub(super) table: SummaryTable,
    type_pairs: bool,
}

impl Tabulated {
    fn curves(&self) -> impl Iterator<Item = &SummaryFunction> {
        self.table.entries().iter().filter_map(SummaryEntry::function)
    }

    /// The pooled curve has its own chart, since small patterns' curves would dwarf it.
    fn pooled_charts(&self, pooled: &SummaryFunction, context: &Context) -> Vec<Chart> {
        let (r, mut chart) = (pooled.radii().to_vec(), blank(pooled.title(), pooled, context));
        if let Some(errors) = pooled.std_errors() {
            let [lower, upper] =
                [-2.0, 2.0].map(|times| shown(pooled, (&pooled.values() + times * &errors).view()));
            chart = chart.band("two standard errors", r.clone(), lower, upper);
        }
        let add = |each: Chart, curve: &SummaryFunction| {
            each.faint_line("", r.clone(), shown(curve, curve.values()))
        };
        let each = self.curves().fold(blank("Each pattern".into(), pooled, context), add);
        let finish = |chart| {
            with_theoretical(chart, pooled).line(
                "pooled",
                r.clone(),
                shown(pooled, pooled.values()),
            )
        };
        [each, chart].map(finish).into()
    }
}

/// Draws one chart for each type that is looked from.
fn type_charts(curves: &[&SummaryFunction], context: &Context) -> Vec<Chart> {
    let chart = |curves: &[&SummaryFunction]| {
        let (first, from) = (curves[0], curves[0].types()[0].unwrap_or_default());
        let pooled = if first.std_errors().is_some() { ", pooled" } else { "" };
        let mut chart = blank(format!("{} from {from}{pooled}", first.name()), first, context);
        // G's theoretical curve depends on the type looked to.
        if first.name() != "G" {
            chart = with_theoretical(chart, first);
        }
        curves.iter().fold(chart, |chart, curve| {
            let label = format!("to {}", curve.types()[1].unwrap_or_default());
            chart.line(&label, curve.radii().to_vec(), shown(curve, curve.values()))
        })
    };
    curves.chunk_by(|a, b| a.types()[0] == b.types()[0]).take(MOST_CHARTS).map(chart).collect()
}

impl Forms for Tabulated {
    fn kinds(&self) -> &[Kind] {
        &[Kind::Table]
    }

    fn text(&self) -> String {
        match &self.data.patterns {
            Patterns::One(pattern) => format!("{pattern}\n{}", self.table),
            Patterns::Many { by, set } => {
                let sizes = Vec::from_iter(
                    set.iter().flat_map(|(_, pattern)| pattern).map(|pattern| pattern.len()),
                );
                let [least, most] =
                    [sizes.iter().min(), sizes.iter().max()].map(|size| size.copied().unwrap_or(0));
                format!(
                    "{} by {by}, of {least} to {most} points\n{}",
                    count(sizes.len(), "pattern"),
                    self.table
                )
            }
        }
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        match &self.data.patterns {
            Patterns::One(pattern) => fields(pattern_json(pattern), &self.table),
            Patterns::Many { by, .. } => {
                let only = self.table.pooled().first().filter(|_| !self.type_pairs);
                fields(fields(json!({"by": by}), only)?.into(), &self.table)
            }
        }
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
        Ok(Contents::Table(self.table.to_table()?))
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let Input { captions, patterns, .. } = &self.data;
        let (title, pattern, curves) = match patterns {
            Patterns::One(pattern) => {
                (captions.name.clone(), pattern, Vec::from_iter(self.curves()))
            }
            Patterns::Many { by, set } => {
                let first = set.iter().find_map(|(name, pattern)| Some((name, pattern.ok()?)));
                let (name, pattern) =
                    first.ok_or_else(|| Error::data("there is nothing to draw"))?;
                (format!("{by} {name}"), pattern, Vec::from_iter(self.table.pooled()))
            }
        };
        let charts = if self.type_pairs {
            type_charts(&curves, context)
        } else {
            self.pooled_charts(curves[0], context)
        };
        Ok(in_rows(captions.map(&title, pattern, context).into(), charts, 3))
    }
}
