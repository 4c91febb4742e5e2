//! A curve in its envelope, as envelopes and tests of marks report it.

use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_plot::Figure;
use spatial_pp::SummaryEnvelope;

use super::curves;
use super::input::Captions;
use super::pattern_forms::{Columns, PatternForms};
use crate::error::Error;
use crate::run::Context;

#[derive(Clone, Debug)]
pub(super) struct Enveloped {
    pub(super) test: SummaryEnvelope,
    pub(super) against_mean: bool,
}

impl PatternForms for Enveloped {
    fn warnings(&self) -> Vec<Warning> {
        self.test.warnings().to_vec()
    }

    fn text(&self) -> String {
        self.test.to_string()
    }

    fn headline(&self) -> Vec<(&'static str, f64)> {
        let values =
            [("statistic", self.test.envelope().statistic()), ("p_value", self.test.p_value())];
        values.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    fn json(&self) -> Result<Value, Error> {
        Ok(json!(self.test))
    }

    fn columns(&self) -> Columns {
        let rows = self.test.observed().radii().len();
        let verdict =
            self.headline().into_iter().map(|(name, value)| (name.into(), vec![value; rows]));
        curves::columns(self.test.observed(), Some(self.test.envelope()))
            .into_iter()
            .chain(verdict)
            .collect()
    }

    fn figure(&self, map: Figure, _: &Captions, context: &Context) -> Figure {
        map.beside(curves::envelope_chart(
            self.test.observed(),
            self.test.envelope(),
            self.against_mean,
            context,
        ))
    }
}
