//! The draws and running summaries that one chain keeps.

use ndarray::ArrayViewMut1;

use super::walker::{Shared, Walker};
use crate::Error;
use crate::latent::approximation::{Gaussian, Site, match_sites, unless_singular};
use crate::latent::posterior::{HeldOut, Quantity, Tally};

/// A site this much more precise than the posterior holds its area's predictor as good as fixed.
const PINNED: f64 = 1e5;

pub(super) struct Record {
    /// The coefficients and hyperparameters, draw after draw.
    pub(super) parameters: Vec<f64>,
    pub(super) log_weights: Vec<f64>,
    pub(super) tallies: Vec<Tally>,
    pub(super) held_out: Vec<HeldOut>,
}

impl Record {
    pub(super) fn new(areas: usize) -> Self {
        let (tallies, held_out) = (vec![Tally::default(); areas], vec![HeldOut::EMPTY; areas]);
        Self { parameters: Vec::new(), log_weights: Vec::new(), tallies, held_out }
    }

    pub(super) fn keep(
        &mut self,
        shared: &Shared<'_>,
        walker: &Walker<'_>,
        mut row: ArrayViewMut1<'_, f64>,
    ) {
        let (problem, state, frame) =
            (shared.approximator.problem, &walker.field.state, &walker.frame);
        self.parameters.extend(problem.trend.transform.dot(&state.coordinates));
        let unknown = problem.hyperparameters.unknown.iter().zip(&frame.point);
        self.parameters.extend(unknown.map(|(parameter, &x)| parameter.line.value(x)));
        self.log_weights.push(walker.log_weight());
        row.assign(&state.predictor);
        for (area, level) in problem.trend.basis.dot(&state.coordinates).into_iter().enumerate() {
            let eta = state.predictor[area];
            let mut tally = Tally::at(
                problem,
                area,
                frame.terms[area].as_ref(),
                eta,
                frame.gaussian.scales.nuisance,
            );
            tally.set(Quantity::Effect, [eta - level, 0.0]);
            tally.set(Quantity::SpatialEffect, [state.smooth[area] - level, 0.0]);
            self.tallies[area].add(1.0, &tally);
        }
    }

    /// Adds this draw to the leave-one-out estimates. Plain importance weights can have infinite variance, since each
    /// response has its own effect, so that is integrated out given the other areas' predictors (Li et al., 2016).
    pub(super) fn hold_out(
        &mut self,
        shared: &Shared<'_>,
        walker: &Walker<'_>,
    ) -> Result<(), Error> {
        let (problem, frame) = (shared.approximator.problem, &walker.frame);
        let pin = |(area, &anchor): (usize, &f64)| match frame.terms[area] {
            Some(_) => Site {
                anchor,
                weight: PINNED / shared.mode.tilted[area].variance.max(1e-100),
                ..Site::default()
            },
            None => Site::default(),
        };
        let (scales, pins) =
            (frame.gaussian.scales, walker.field.state.predictor.indexed_iter().map(pin).collect());
        let Some(pinned) = unless_singular(Gaussian::new(problem, scales, pins))? else {
            return Ok(());
        };
        let cavities = Vec::from_iter(
            pinned
                .spatial_variances()
                .indexed_iter()
                .map(|(area, &variance)| pinned.cavity(area, variance)),
        );
        let width = problem.responses.family.width(scales.nuisance);
        let (tilted, _) = match_sites(&frame.terms, &frame.gaussian.sites, &cavities, width);
        for (area, term) in frame.terms.iter().enumerate() {
            term.iter().for_each(|term| {
                self.held_out[area]
                    .add(1.0, &HeldOut::at(term, cavities[area], tilted[area].log_mass))
            });
        }
        Ok(())
    }
}
