//! The weights that predictions give the data.

use std::ops::Range;

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, s};
use serde::Serialize;
use spatial_core::internal::{check, memory, parallel};

use super::approximate::SharedTrend;
use super::predictor::{Job, Predictor};
use super::solver::Solver;
use super::{System, TILE, Targets};
use crate::Error;
use crate::conditioning::{explain, ill_conditioned};
use crate::model::Packed;

/// The weight that one prediction gives each site of its neighbourhood. In simple kriging the rest goes to the mean,
/// and under a prior on the trend to the prior's.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct KrigingWeights {
    sites: Vec<usize>,
    weights: Vec<f64>,
    /// The weights of the prior's values.
    #[serde(skip)]
    prior: Vec<f64>,
}

impl KrigingWeights {
    /// Each site's index and weight; none for a target without a prediction.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, f64)> + '_ {
        self.sites.iter().copied().zip(self.weights.iter().copied())
    }

    fn new(sites: Vec<usize>, weights: Vec<f64>) -> Self {
        if weights.iter().any(|weight| weight.is_nan()) {
            Self::default()
        } else {
            Self { sites, weights, prior: Vec::new() }
        }
    }
}

impl Predictor {
    /// The weights of each target's prediction.
    ///
    /// # Errors
    /// Fails as [`Predictor::predict`] does, or if they would not fit in memory.
    #[doc(alias = "krweights")]
    pub fn weights(&self, targets: impl Into<Targets>) -> Result<Vec<KrigingWeights>, Error> {
        if self.solver.shared_trend().is_some() {
            return Err(self.unapproximated("the weights"));
        }
        let targets = targets.into();
        let (job, count) = (self.job(&targets, None)?, targets.sites.len());
        let each = self.settings.neighbourhood.nearest.unwrap_or(usize::MAX).min(self.points.len());
        memory::room_for(
            4.0 * count as f64 * each as f64,
            format_args!("{each} weights for each of {count} targets"),
            "use fewer targets or neighbours",
        )?;
        let tiles = parallel::each(0..count.div_ceil(TILE))
            .try_map(|tile| self.tile_weights(&job, tile * TILE..count.min((tile + 1) * TILE)));
        Ok(tiles?.into_iter().flatten().collect())
    }

    /// Adds to each row of `fields` the prediction at the targets from the same row of `values`, with the same
    /// row of `prior_noise` added to the prior's values.
    pub(crate) fn add_predictions(
        &self,
        targets: &Targets,
        values: ArrayView2<'_, f64>,
        prior_noise: Array2<f64>,
        fields: &mut Array2<f64>,
    ) -> Result<(), Error> {
        let job = self.job(targets, None)?;
        let (mut by_site, task) = (
            (&values.t() - self.origin).as_standard_layout().into_owned(),
            self.settings.monitor.task("conditioning", targets.sites.len()),
        );
        let prior = prior_noise + &self.prior.values;
        match &self.solver {
            Solver::Reduced { .. } => {
                return Err(check::invalid(
                    "approximation",
                    "exact or Vecchia's, for simulation",
                    &self.settings.approximation,
                )
                .into());
            }
            // Each field has its own trend, and the weights then serve its residuals.
            Solver::Vecchia { scales, .. } => {
                let columns = ndarray::concatenate![Axis(1), self.basis, by_site];
                let whitened = scales.whiten(
                    &self.kernel,
                    &self.noise,
                    columns.view(),
                    &self.settings.monitor,
                )?;
                let whitened = whitened.ok_or_else(|| ill_conditioned(&self.data.sites))?;
                let coefficients =
                    SharedTrend::new(whitened.view(), self.prior.rows.view(), prior.t())
                        .coefficients;
                by_site -= &self.basis.dot(&coefficients);
                *fields += &job.rows.dot(&coefficients).t();
            }
            _ => {}
        }
        let tiles = Vec::from_iter(fields.axis_chunks_iter_mut(Axis(1), TILE));
        parallel::each(tiles.into_iter().enumerate()).try_for_each(|(index, mut tile)| {
            let weights = self.tile_weights(&job, index * TILE..index * TILE + tile.ncols())?;
            for (mut column, weights) in tile.columns_mut().into_iter().zip(weights) {
                let mut sum = ndarray::Array1::from_elem(
                    column.len(),
                    if weights.sites.is_empty() { f64::NAN } else { self.origin },
                );
                weights
                    .iter()
                    .for_each(|(site, weight)| sum.scaled_add(weight, &by_site.row(site)));
                weights
                    .prior
                    .iter()
                    .zip(prior.columns())
                    .for_each(|(&weight, values)| sum.scaled_add(weight, &values));
                column += &sum;
            }
            Ok(task.advance(tile.ncols())?)
        })
    }

    fn tile_weights(
        &self,
        job: &Job<'_>,
        tile: Range<usize>,
    ) -> Result<Vec<KrigingWeights>, Error> {
        if let Solver::Global { system, packed, .. } = &self.solver {
            let solved = self.solve_tile(system, packed, job, tile, self.basis.ncols())?;
            let (prior, weights) = (system.prior_weights(&solved), system.weights(solved)?);
            let one =
                |(of_sites, prior): (ArrayView1<'_, f64>, ArrayView1<'_, f64>)| KrigingWeights {
                    prior: prior.to_vec(),
                    ..KrigingWeights::new((0..packed.len).collect(), of_sites.to_vec())
                };
            return Ok(weights.columns().into_iter().zip(prior.columns()).map(one).collect());
        }
        let (terms, mut scratch) =
            (if self.solver.shared_trend().is_some() { 0 } else { self.basis.ncols() }, Vec::new());
        let one = |target: usize| {
            let mut sites = Vec::new();
            self.neighbours(self.centre(job, target), None, &mut scratch, &mut sites);
            if sites.is_empty() {
                return Ok(KrigingWeights::default());
            }
            let points = Vec::from_iter(sites.iter().map(|&site| self.points[site]));
            let matrix = self.kernel.matrix(&points, |rank| self.noise[sites[rank]], true);
            let system = System::of_matrix(
                matrix,
                self.basis.slice(s![.., ..terms]).select(Axis(0), &sites).view(),
                self.centred.select(Axis(0), &sites).view(),
            );
            let system = system.map_err(explain(&self.data.sites))?;
            let weights = system.weights(self.solve_tile(
                &system,
                &Packed::new(&points),
                job,
                target..target + 1,
                terms,
            )?)?;
            Ok(KrigingWeights::new(sites, weights.slice(s![.., 0]).to_vec()))
        };
        tile.map(one).collect()
    }
}
