//! What every step of the report on measurements shares.

use spatial_core::internal::text::significant;

use crate::data::{Coordinates, Data};
use crate::geostat::{Bins, KrigingApproximation, Measurements, Search, Survey};
use crate::run::Context;

/// Several fits are compared, so exact likelihoods give way sooner than in a single fit.
pub(super) const MOST_EXACT: usize = 500;
/// Beyond this many sites, the variogram's cutoff shrinks to keep the number of pairs.
pub(super) const MOST_PAIRED: usize = 10_000;
/// Beyond this many, one family is fitted, and predictions use `FEW_NEIGHBOURS`.
pub(super) const MANY_SITES: usize = 50_000;
pub(super) const FEW_NEIGHBOURS: usize = 30;

pub(super) struct Study<'a> {
    pub(super) data: &'a Data,
    pub(super) survey: Survey,
    pub(super) formula: &'a str,
    pub(super) measurements: &'a Measurements,
    pub(super) coordinates: &'a Coordinates,
    pub(super) context: Context,
}

/// Gives a step the settings with which the report read its data.
macro_rules! inherit {
    ($study:expr, $step:expr) => {
        $step
            .formula($study.formula)
            .measurements($study.measurements.clone())
            .coordinates($study.coordinates.clone())
            .environment($study.context.for_next_step())
    };
}

pub(super) use inherit;

impl Study<'_> {
    pub(super) fn sites(&self) -> usize {
        self.survey.observations.sites().len()
    }

    pub(super) fn unit(&self) -> Option<&str> {
        if self.survey.frame.is_geographic { Some("km") } else { self.context.unit() }
    }

    pub(super) fn has_trend(&self) -> bool {
        !self.survey.formula.terms().is_empty()
    }

    /// What varies in space, once any trend is taken off.
    pub(super) fn subject(&self) -> &'static str {
        if self.has_trend() { "residuals from the trend" } else { "values" }
    }

    pub(super) fn mean(&self) -> &'static str {
        if self.has_trend() { "the trend" } else { "the mean" }
    }

    /// Where variograms stop, if that is short of the default.
    pub(super) fn cutoff(&self) -> Option<f64> {
        let (sites, dimensions) = (self.survey.observations.sites(), self.survey.frame.axes.len());
        let shrinkage = (MOST_PAIRED as f64 / sites.len() as f64).powf(2.0 / dimensions as f64);
        (shrinkage < 1.0).then(|| shrinkage * sites.diagonal() / 3.0)
    }

    /// The cutoff is rounded, so that the printed command is short.
    pub(super) fn bins(&self) -> Bins {
        let cutoff = self.cutoff().and_then(|cutoff| significant(cutoff, 3).parse().ok());
        Bins { cutoff, ..Bins::new() }
    }

    pub(super) fn is_approximate(&self) -> bool {
        self.sites() > MOST_EXACT
    }

    pub(super) fn approximation(&self) -> Option<KrigingApproximation> {
        self.is_approximate().then_some(KrigingApproximation::Vecchia)
    }

    pub(super) fn search(&self) -> Search {
        Search {
            neighbours: (self.sites() > MANY_SITES).then_some(FEW_NEIGHBOURS),
            ..Search::new()
        }
    }
}
