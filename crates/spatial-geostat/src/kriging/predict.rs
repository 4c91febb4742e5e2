//! Predicts at targets, tile by tile, with whichever solver the predictor has.

use ndarray::Array2;
use spatial_core::WarningKind;
use spatial_core::internal::text::count;
use spatial_core::internal::{check, memory, parallel};
use spatial_geom::internal::RankedTree;

use super::predictor::Job;
use super::solver::Solver;
use super::{Estimate, Prediction, Predictor, TILE, Targets, local, reduced, warnings};
use crate::conditioning::{REFUSED_CONDITION, ill_conditioned};
use crate::{Error, Observations};

impl Predictor {
    /// Predicts at `targets`, on the current thread pool.
    ///
    /// # Errors
    /// Fails if the targets differ from the data in dimension or lack the trend's covariates, if a local system is
    /// too ill-conditioned, or if cancelled.
    pub fn predict(&self, targets: impl Into<Targets>) -> Result<Prediction, Error> {
        let targets = targets.into();
        self.predict_job(&self.job(&targets, None)?, false)
    }

    /// Predicts the field less its trend at `targets`, which need no covariates: the spatial random effect. The
    /// variances allow for the trend being unknown.
    ///
    /// # Errors
    /// Fails as [`Predictor::predict`] does, and for an intrinsic model, which has no mean.
    pub fn detrended(&self, targets: impl Into<Targets>) -> Result<Prediction, Error> {
        self.require_mean()?;
        let targets = targets.into();
        let rows = Array2::zeros((targets.sites.len(), self.basis.ncols()));
        let mut field = self.predict_job(&self.job(&targets, Some(&rows))?, false)?;
        field.mean.iter_mut().for_each(|mean| *mean -= self.origin);
        field.multipliers.iter_mut().for_each(|all| all.fill(0.0));
        field.warnings.retain(|warning| warning.kind() != WarningKind::NegativePredictions);
        field.method += ", less the trend";
        Ok(field)
    }

    /// Predicts other data of the same set, which share its trend.
    pub(crate) fn predict_held_out(&self, others: &Observations) -> Result<Prediction, Error> {
        self.predict_job(
            &self.job(&Targets::from(&others.sites), Some(&others.trend.basis))?,
            false,
        )
    }

    /// Predicts the field at each site from all the other data.
    pub(crate) fn leave_one_out(&self) -> Result<Prediction, Error> {
        if let Solver::Reduced { .. } = self.solver {
            return Err(check::invalid("folds", "given for a reduced rank", "not").into());
        }
        let targets = Targets::from(&self.data.sites);
        let Solver::Global { system, condition, .. } = &self.solver else {
            return self.predict_job(&self.job(&targets, Some(&self.basis))?, true);
        };
        memory::room_for(
            2.0 * (self.points.len() as f64).powi(2),
            "leaving out each site",
            "krige from each site's nearest neighbours",
        )?;
        let estimate = |(site, [residual, variance]): (usize, [f64; 2])| Estimate {
            mean: self.data.values[site] - residual,
            variance: variance - self.noise[site],
            multiplier: f64::NAN,
        };
        let estimates =
            Vec::from_iter(system.leave_one_out()?.into_iter().enumerate().map(estimate));
        Ok(self.report(&targets, &estimates, *condition))
    }

    fn predict_job(&self, job: &Job<'_>, leave_one_out: bool) -> Result<Prediction, Error> {
        let mut estimates = vec![Estimate::MISSING; job.targets.sites.len()];
        let task = self.settings.monitor.task("targets", estimates.len());
        // Near targets share neighbours, which then stay in the cache. Their order changes no result.
        let order: Vec<usize> = match self.solver {
            Solver::Vecchia { .. } => RankedTree::new(job.targets.sites.iter())
                .sources
                .into_iter()
                .map(|target| target as usize)
                .collect(),
            _ => (0..estimates.len()).collect(),
        };
        let solve = |(index, estimates): (usize, &mut [Estimate])| {
            let tile = index * TILE..index * TILE + estimates.len();
            let mut condition = match &self.solver {
                Solver::Local(_) | Solver::Vecchia { .. } => {
                    local::solve(self, job, &order[tile], leave_one_out, estimates)?
                }
                Solver::Reduced { woodbury, trend, index } => {
                    reduced::solve(self, (woodbury, trend, index), job, tile, estimates)?;
                    1.0
                }
                Solver::Global { system, packed, condition } => {
                    self.estimate_tile(system, packed, job, tile, estimates)?;
                    *condition
                }
            };
            for estimate in estimates.iter_mut() {
                // A negative variance larger than rounding means that the solve has broken down.
                if estimate.variance < -1e-6 * self.scale || estimate.mean.is_infinite() {
                    condition = f64::INFINITY;
                }
                estimate.variance = if estimate.variance < 0.0 { 0.0 } else { estimate.variance };
            }
            task.advance(estimates.len())?;
            Ok::<f64, Error>(condition)
        };
        let conditions =
            parallel::each(estimates.chunks_mut(TILE).enumerate()).singly().try_map(solve)?;
        let condition = conditions.into_iter().fold(1.0, f64::max);
        if condition >= REFUSED_CONDITION {
            return Err(ill_conditioned(&self.data.sites));
        }
        if let Solver::Vecchia { .. } = self.solver {
            order
                .iter()
                .zip(estimates.clone())
                .for_each(|(&target, estimate)| estimates[target] = estimate);
        }
        Ok(self.report(job.targets, &estimates, condition))
    }

    fn report(&self, targets: &Targets, estimates: &[Estimate], condition: f64) -> Prediction {
        let kind = match (self.basis.ncols(), self.data.trend.is_constant()) {
            (0, _) => "Simple",
            _ if !self.prior.is_flat() => "Bayesian",
            (_, true) => "Ordinary",
            _ => "Universal",
        };
        let places = count(estimates.len(), if targets.are_points() { "target" } else { "block" });
        let sites = self.settings.describe(self.points.len());
        let mut prediction = Prediction::new(
            format!("{kind} kriging at {places}, each from {sites}"),
            estimates,
            targets.are_points(),
            Vec::new(),
        );
        if !self.prior.is_flat() {
            // A posterior mean needs no correction for bias when it is transformed back.
            prediction.multipliers.iter_mut().for_each(|all| all.fill(0.0));
        }
        prediction.warnings = warnings::of(
            &self.settings.model,
            &self.data,
            &targets.sites,
            &prediction.mean,
            condition,
        );
        prediction
    }
}
