//! The choice between exact kriging and its approximations.

use spatial_geostat::{Approximation, Neighbourhood, ReducedRank, SavedModel, Vecchia};

use super::search::Search;
use crate::error::Error;
use crate::settings::check;
use crate::settings::choice::choice;

/// With more sites than this, the default is Vecchia's approximation.
pub(super) const MOST_EXACT_SITES: usize = 5000;
pub(super) const KNOTS: usize = 200;

choice! {
    /// How kriging uses the sites.
    ///
    /// By default it is as a saved model was fitted. Otherwise it is exact, but beyond 5,000 sites it is Vecchia's,
    /// unless a neighbourhood is given.
    pub enum KrigingApproximation {
        /// All the sites together, or each target's own neighbourhood.
        Exact = "exact",
        /// One trend, and neighbours at every scale: 100 of them, or `neighbours`.
        Vecchia = "vecchia",
        /// The field kriged from `knots` of the sites.
        PredictiveProcess = "predictive-process",
        /// Smoothed white noise on a lattice of `knots`.
        Convolution = "convolution",
    }
}

/// What the user has said of the choice.
pub(super) struct Wishes<'a> {
    pub(super) approx: Option<KrigingApproximation>,
    pub(super) knots: Option<usize>,
    pub(super) search: &'a Search,
}

impl Wishes<'_> {
    /// `sites` is the number of data, and `needs_exact` says that the default may not approximate.
    pub(super) fn choose(
        &self,
        saved: &SavedModel,
        sites: usize,
        needs_exact: bool,
    ) -> Result<(Approximation, Neighbourhood), Error> {
        use KrigingApproximation as Asked;
        let (neighbourhood, knots) = (self.search.neighbourhood(), self.knots.unwrap_or(KNOTS));
        let is_reduced = matches!(self.approx, Some(Asked::PredictiveProcess | Asked::Convolution));
        check::refuse_unused(
            &[("knots", self.knots.is_some(), is_reduced)],
            "an ⟦approx⟧ of full rank",
        )?;
        let is_posterior = saved.to_draws().is_some();
        let is_approximate = self.approx.is_some_and(|asked| asked != Asked::Exact);
        check::refuse_unused(
            &[("approx", is_approximate, !is_posterior && sites > 0)],
            "a saved posterior, or without data",
        )?;
        let (count, is_plain) = (self.search.neighbours, neighbourhood == Neighbourhood::new());
        let only_counts = is_plain
            || count.is_some_and(|count| neighbourhood == Neighbourhood::new().nearest(count));
        let vecchia = |settings: Vecchia| {
            (
                Approximation::Vecchia(
                    count.into_iter().fold(settings, Vecchia::prediction_neighbours),
                ),
                if only_counts { Neighbourhood::new() } else { neighbourhood.clone() },
            )
        };
        let is_large = sites > MOST_EXACT_SITES
            && !needs_exact
            && !is_posterior
            && !saved.model().is_intrinsic();
        let approximation = match (self.approx, saved.approximation().filter(|_| sites > 0)) {
            (None | Some(Asked::Vecchia), Some(Approximation::Vecchia(fitted))) if only_counts => {
                return Ok(vecchia(fitted.clone()));
            }
            (Some(Asked::Vecchia), _) => return Ok(vecchia(Vecchia::new())),
            (None, None) if is_plain && is_large => return Ok(vecchia(Vecchia::new())),
            (Some(Asked::PredictiveProcess), _) => {
                Approximation::ReducedRank(ReducedRank::predictive_process(knots))
            }
            (Some(Asked::Convolution), _) => {
                Approximation::ReducedRank(ReducedRank::convolution(knots))
            }
            (None, Some(fitted)) if is_plain => fitted.clone(),
            _ => Approximation::Exact,
        };
        Ok((approximation, neighbourhood))
    }
}
