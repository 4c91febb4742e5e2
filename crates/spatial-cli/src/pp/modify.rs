//! `spatial pp modify`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde_json::{Map, Value, json};
use spatial_core::{Seed, Table};
use spatial_plot::Figure;
use spatial_pp::PointPattern;

use super::pattern::{Captions, Marks, PatternOptions, pattern_json};
use super::trend::Retention;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields};

/// Superpose, thin or jitter a pattern, in that order
///
/// -o writes the coordinates, and the column of --marks, as a table or features.
#[derive(Args)]
#[command(group(ArgGroup::new("change").required(true).multiple(true)), after_help = "Example:
  spatial pp modify datasets/bei.csv --window 0,1000,0,500 --thin 0.1 --jitter-all 2 -o fewer.csv")]
pub(crate) struct Options {
    /// Add the points of another file, which is read with the same options
    #[arg(long, value_name = "FILE", group = "change")]
    add: Vec<PathBuf>,
    /// Keep each point with this probability: a number, or a raster
    #[arg(long, value_name = "P", group = "change", value_parser = Retention::parse)]
    thin: Option<Retention>,
    /// Move every point by up to this distance, within the window
    #[arg(long, value_name = "R", group = "change", value_parser = options::positive)]
    jitter_all: Option<f64>,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table, Kind::Features])?;
        let column = self.pattern.marks.clone().filter(|_| self.pattern.only.is_none());
        let marks = if column.is_some() { Marks::Types } else { Marks::Unused };
        let (data, mut stream) = (self.pattern.load(marks, context)?, context.seed().stream(0));
        let before = data.only_pattern()?.clone();
        let mut after = before.clone();
        for file in self.add {
            context.warn(after.warnings());
            after = after.superposed(&self.pattern.load_other(
                file,
                before.window(),
                marks,
                context,
            )?)?;
        }
        if let Some(retention) = &self.thin {
            after = after.thinned(retention.read(context)?, &mut stream)?;
        }
        after = self
            .jitter_all
            .iter()
            .try_fold(after, |own, &radius| own.jittered(radius, &mut stream))?;
        context.warn(after.warnings());
        context.deliver(&Modified {
            captions: data.captions,
            column,
            seed: context.seed(),
            before,
            after,
        })
    }
}

struct Modified {
    captions: Captions,
    column: Option<String>,
    seed: Seed,
    before: PointPattern,
    after: PointPattern,
}

impl Report for Modified {
    fn text(&self) -> String {
        format!("From {} points, seed {}: {}", self.before.len(), self.seed, self.after)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let sites = self.after.sites();
        let axes = [("x", sites.x()), ("y", sites.y()), ("z", sites.z())]
            .into_iter()
            .take(sites.dimensions());
        fields(
            fields(pattern_json(&self.after), json!({"seed": self.seed}))?.into(),
            Value::from_iter(axes),
        )
    }

    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        let sites = self.after.sites();
        let mut axes = [("x", sites.x()), ("y", sites.y()), ("z", sites.z())]
            .into_iter()
            .take(sites.dimensions());
        let mut table = axes.try_fold(Table::new(), |table, (name, values)| {
            table.with_numbers(name, values.to_vec())
        })?;
        if let Some(column) = &self.column {
            table =
                table.with_text(column, (0..sites.len()).map(|index| self.after.type_of(index)))?;
        }
        Ok(Contents::Points(table, sites.clone()))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        Ok(Figure::from(self.captions.map("Before", &self.before, context))
            .beside(self.captions.map("After", &self.after, context)))
    }
}
