//! One factorisation for all the data, then a triangular solve for each tile of targets.

use ndarray::{Array1, Array2, ShapeBuilder};
use rayon::prelude::*;
use spatial_core::internal::lanes::{Block, LANES};
use spatial_core::internal::memory;
use spatial_core::{Monitor, vectorised};
use spatial_geom::Sites;
use spatial_linalg::Cholesky;

use super::{Estimate, HOPELESS, Products, TILE, ill_conditioned};
use crate::{Error, Model, Observations};

#[derive(Clone, Debug)]
pub(super) struct Global {
    factor: Cholesky,
    condition: f64,
    ones: Array1<f64>,
    values: Array1<f64>,
}

impl Global {
    pub(super) fn new(
        data: &Observations,
        model: &Model,
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let n = data.sites.len();
        let numbers = n as f64 * (n + TILE * rayon::current_num_threads()) as f64;
        let remedy = "krige from each target's nearest neighbours, such as 32";
        memory::room_for(numbers, format_args!("global kriging from {n} sites"), remedy)?;
        let mut matrix = Array2::zeros((n, n).f());
        let columns = matrix.as_slice_memory_order_mut().unwrap_or_default().par_chunks_mut(n);
        columns.enumerate().for_each_init(Vec::new, |buffer, (site, column)| {
            correlations(
                &data.sites,
                model,
                data.sites.get(site).unwrap_or_default(),
                buffer,
                column,
            );
        });
        let factor = Cholesky::monitored(matrix, monitor).map_err(|error| match error {
            spatial_linalg::Error::NotPositiveDefinite { .. } => ill_conditioned(&data.sites),
            other => other.into(),
        })?;
        let condition = factor.condition_estimate();
        if condition >= HOPELESS {
            return Err(ill_conditioned(&data.sites));
        }
        let side = |(site, side): (usize, usize)| [1.0, data.values[site] - data.values[0]][side];
        let whitened = factor.whiten_columns(Array2::from_shape_fn((n, 2).f(), side))?;
        let [ones, values] = [0, 1].map(|side| whitened.column(side).to_owned());
        Ok(Self { factor, condition, ones, values })
    }

    pub(super) fn solve(
        &self,
        data: &Observations,
        model: &Model,
        targets: &[[f64; 3]],
    ) -> Result<(Vec<Estimate>, f64), Error> {
        let n = data.sites.len();
        let (mut matrix, mut buffer) = (Array2::zeros((n, targets.len()).f()), Vec::new());
        let columns = matrix.as_slice_memory_order_mut().unwrap_or_default().chunks_mut(n);
        let fill =
            |(column, &target)| correlations(&data.sites, model, target, &mut buffer, column);
        let coincident: Vec<Option<usize>> = columns.zip(targets).map(fill).collect();
        let whitened = self.factor.whiten_columns(matrix)?;

        let (ones_ones, ones_values) = (self.ones.dot(&self.ones), self.ones.dot(&self.values));
        let estimates =
            whitened.columns().into_iter().zip(coincident).map(|(target, site)| match site {
                Some(site) => Estimate::exactly(data.values[site]),
                None => {
                    let [target_ones, target_values, target_target] =
                        [self.ones.view(), self.values.view(), target]
                            .map(|other| target.dot(&other));
                    let products = Products {
                        ones_ones,
                        ones_values,
                        target_ones,
                        target_values,
                        target_target,
                    };
                    Estimate::new(data.values[0], products)
                }
            });
        Ok((estimates.collect(), self.condition))
    }
}

/// Writes the correlations of `point` with the sites, and returns the site that it coincides with.
fn correlations(
    sites: &Sites,
    model: &Model,
    point: [f64; 3],
    buffer: &mut Vec<Block>,
    column: &mut [f64],
) -> Option<usize> {
    buffer.clear();
    buffer.resize(sites.len().div_ceil(LANES), [0.0; LANES]);
    let squares = &mut buffer.as_flattened_mut()[..sites.len()];
    let coincides = vectorised!(_ => {
        for (axis, own) in [sites.x(), sites.y(), sites.z()].into_iter().zip(point) {
            squares.iter_mut().zip(axis).for_each(|(square, other)| *square += (other - own) * (other - own));
        }
        squares.contains(&0.0)
    });
    let site = coincides.then(|| squares.iter().position(|&square| square == 0.0)).flatten();
    model.correlate_squares(buffer);
    column.copy_from_slice(&buffer.as_flattened()[..sites.len()]);
    site
}
