//! Superposing, thinning and jittering a pattern.

#![allow(clippy::should_implement_trait, reason = "the setting `add` has the name of its flag")]

use serde_json::{Map, Value, json};
use spatial_core::{Seed, Table};
use spatial_plot::Figure;
use spatial_pp::PointPattern;

use super::input::{Captions, Marks, pattern_json};
use super::points::{Points, point_shortcuts};
use super::retention::Retention;
use crate::data::Data;
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields, outcome};
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::settings::check;

const KINDS: &[Kind] = &[Kind::Table, Kind::Features];

analysis! {
    /// Superposes, thins or jitters a pattern, in that order. At least one of the three must be set.
    #[doc(alias = "superimpose", alias = "rthin", alias = "rjitter")]
    pub struct Modify {
        /// Adds the points of other data, which are read with the same settings.
        add: Vec<Data>,
        /// Keeps each point with this probability.
        thin: Option<Retention>,
        /// Moves every point by up to this distance, within the window.
        jitter_all: Option<f64>,
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new();
    fn run(data) -> ModifyResult = "pp modify";
}

point_shortcuts!(Modify);

impl Modify {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<ModifyResult, Error> {
        if self.add.is_empty() && self.thin.is_none() && self.jitter_all.is_none() {
            return Err(Error::usage(
                "there is nothing to change; set ⟦add⟧, ⟦thin⟧ or ⟦jitter_all⟧",
            ));
        }
        check::positive("jitter_all", self.jitter_all)?;
        context.expect_output(KINDS)?;
        let column = self.points.marks.clone().filter(|_| self.points.of_type.is_none());
        let marks = if column.is_some() { Marks::Types } else { Marks::Unused };
        let (data, mut stream) =
            (self.points.load(data, marks, None, &mut context)?, context.seed().stream(0));
        let before = data.only_pattern()?.clone();
        let mut after = before.clone();
        let in_same_window = Points { window: None, ..self.points.clone() };
        for other in &self.add {
            context.warn(after.warnings());
            let other = in_same_window.load(other, marks, Some(before.window()), &mut context)?;
            after = after.superposed(other.only_pattern()?)?;
        }
        if let Some(retention) = &self.thin {
            after = after.thinned(retention.read(&mut context)?, &mut stream)?;
        }
        after = self
            .jitter_all
            .iter()
            .try_fold(after, |pattern, &radius| pattern.jittered(radius, &mut stream))?;
        context.warn(after.warnings());
        Ok(ModifyResult {
            captions: data.captions,
            column,
            seed: context.seed(),
            before,
            after,
            context,
        })
    }
}

/// What a [`Modify`] made. It is written as a table or features, with the column of marks.
#[derive(Clone, Debug)]
pub struct ModifyResult {
    captions: Captions,
    column: Option<String>,
    seed: Seed,
    before: PointPattern,
    after: PointPattern,
    context: Context,
}

impl ModifyResult {
    /// The changed pattern, on the plane of the analysis. Any marks are its types.
    pub fn pattern(&self) -> &PointPattern {
        &self.after
    }
}

outcome!(ModifyResult);

impl Forms for ModifyResult {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        format!("From {} points, seed {}: {}", self.before.len(), self.seed, self.after)
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let sites = self.after.sites();
        let axes = [("x", sites.x()), ("y", sites.y()), ("z", sites.z())]
            .into_iter()
            .take(sites.dimensions());
        fields(
            fields(pattern_json(&self.after), json!({"seed": self.seed}))?.into(),
            Value::from_iter(axes),
        )
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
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

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        Ok(Figure::from(self.captions.map("Before", &self.before, context))
            .beside(self.captions.map("After", &self.after, context)))
    }
}
