//! What every step of the report on areas shares.

use spatial_core::Formula;

use crate::data::{Coordinates, Data};
use crate::lattice::{Joining, Linking, Neighbours, Region, Weighting};
use crate::run::Environment;

/// Beyond this many areas, the slowest steps are cut down or left out.
pub(super) const MANY_AREAS: usize = 100_000;

pub(super) struct Study<'a> {
    pub(super) data: &'a Data,
    pub(super) region: Region,
    /// The column or the expression that is analysed.
    pub(super) value: String,
    pub(super) formula: Option<Formula>,
    pub(super) expected: Option<String>,
    pub(super) population: Option<String>,
    pub(super) neighbours: Option<Neighbours>,
    pub(super) id: Option<String>,
    pub(super) linking: Linking,
    pub(super) weighting: Weighting,
    pub(super) coordinates: Coordinates,
    pub(super) joining: Joining,
    pub(super) environment: Environment,
}

/// Gives a step the settings with which the report found its areas.
macro_rules! inherit {
    ($study:expr, $step:expr) => {{
        let mut step = $step;
        (step.neighbours, step.id) = ($study.neighbours.clone(), $study.id.clone());
        step.linking($study.linking.clone())
            .weighting($study.weighting.clone())
            .coordinates($study.coordinates.clone())
            .joining($study.joining.clone())
            .environment($study.environment.clone())
    }};
}

/// Starts a step on the values, or for counts on their standardised rates.
macro_rules! on_values {
    ($study:expr, $analysis:ident) => {{
        let step = $study
            .exposure()
            .into_iter()
            .fold($analysis::new(&$study.value), $analysis::population);
        $crate::report::lattice::study::inherit!($study, step)
    }};
}

pub(super) use {inherit, on_values};

impl Study<'_> {
    pub(super) fn areas(&self) -> usize {
        self.region.values.len()
    }

    pub(super) fn is_mapped(&self) -> bool {
        self.region.map.is_some()
    }

    /// The column that counts are set against.
    pub(super) fn exposure(&self) -> Option<&str> {
        self.expected.as_deref().or(self.population.as_deref())
    }

    pub(super) fn quantity(&self) -> String {
        match self.exposure() {
            Some(_) => format!("the rate of {}", self.value),
            None => self.value.clone(),
        }
    }
}
