//! A test by a single number, as it is reported.

use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_geom::Raster;
use spatial_plot::Figure;
use spatial_pp::{NeighbourIndices, PatternTest};

use super::input::Captions;
use super::pattern_forms::{Columns, PatternForms};
use crate::error::Error;
use crate::outcome::fields;
use crate::run::Context;

#[derive(Clone, Debug)]
pub(super) struct Tested {
    pub(super) test: PatternTest,
    pub(super) counts: Option<Raster>,
    pub(super) indices: Option<NeighbourIndices>,
}

impl PatternForms for Tested {
    fn warnings(&self) -> Vec<Warning> {
        self.test
            .warnings()
            .iter()
            .chain(self.indices.iter().flat_map(NeighbourIndices::warnings))
            .cloned()
            .collect()
    }

    fn text(&self) -> String {
        String::from_iter(self.indices.iter().map(|indices| format!("{indices}\n")))
            + &self.test.to_string()
    }

    fn headline(&self) -> Vec<(&'static str, f64)> {
        vec![("statistic", self.test.statistic()), ("p_value", self.test.p_value())]
    }

    fn json(&self) -> Result<Value, Error> {
        let counts =
            self.counts.as_ref().map(|counts| json!({"counts": Vec::from_iter(counts.values())}));
        Ok(fields(
            json!(self.test),
            counts.or(self.indices.as_ref().map(|indices| json!(indices))),
        )?
        .into())
    }

    fn columns(&self) -> Columns {
        self.headline().into_iter().map(|(name, value)| (name.into(), vec![value])).collect()
    }

    fn figure(&self, map: Figure, captions: &Captions, context: &Context) -> Figure {
        let counts = self.counts.iter().map(|counts| {
            captions.blank_map("Quadrat counts", context).legend("points").raster(counts)
        });
        counts.fold(map, Figure::beside)
    }
}
