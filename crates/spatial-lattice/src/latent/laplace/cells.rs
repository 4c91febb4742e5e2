//! The hyperparameters' posterior as masses on a grid, which gives their marginals and the sampler's proposals.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2};
use spatial_core::Stream;

use crate::latent::spline::Spline;

/// The probability of each cell of the grid.
pub(in crate::latent) struct Cells {
    pub(super) origin: Array1<f64>,
    pub(super) steps: Array1<f64>,
    pub(super) masses: BTreeMap<Vec<i32>, f64>,
}

impl Cells {
    pub(super) fn centre(&self, index: &[i32]) -> Array1<f64> {
        &self.origin + &self.steps * Array1::from_iter(index.iter().map(|&k| f64::from(k)))
    }

    pub(in crate::latent) fn draw(&self, stream: &mut Stream) -> Array1<f64> {
        let mut left = stream.uniform();
        let is_chosen = |(_, mass): &(&Vec<i32>, &f64)| {
            left -= **mass;
            left < 0.0
        };
        let centre = self
            .masses
            .iter()
            .find(is_chosen)
            .map_or(self.origin.clone(), |cell| self.centre(cell.0));
        centre + self.steps.mapv(|step| step * (stream.uniform() - 0.5))
    }

    pub(in crate::latent) fn density(&self, point: &Array1<f64>) -> f64 {
        let index =
            Vec::from_iter(((point - &self.origin) / &self.steps).iter().map(|k| k.round() as i32));
        self.masses.get(&index).map_or(0.0, |mass| mass / self.steps.product())
    }

    /// The length of a step in conditional standard deviations, from the mean curvature. A curved ridge is narrower
    /// than the curvature at its mode suggests.
    pub(super) fn coarseness(&self, axis: usize) -> f64 {
        let curvature = |(index, mass): (&Vec<i32>, &f64)| {
            let beside = |side: i32| {
                let mut next = index.clone();
                next[axis] += side;
                Some((self.masses.get(&next)? / mass).ln())
            };
            Some(-mass * (beside(-1)? + beside(1)?)).filter(|curvature| curvature.is_finite())
        };
        self.masses.iter().filter_map(curvature).sum::<f64>().max(0.0).sqrt()
    }

    pub(super) fn margin(&self, axis: usize) -> Option<([f64; 2], Spline)> {
        let (mut sums, step) = (BTreeMap::new(), self.steps[axis]);
        self.masses
            .iter()
            .for_each(|(index, mass)| *sums.entry(index[axis]).or_insert(1e-30) += mass);
        let first = self.origin[axis] + step * f64::from(*sums.keys().next()?);
        let ends = [first, first + step * (sums.len() - 1) as f64];
        (sums.len() > 1)
            .then(|| (ends, Spline::new(first, step, sums.into_values().map(f64::ln).collect())))
    }

    pub(super) fn mean_and_covariance(&self) -> (Array1<f64>, Array2<f64>) {
        let (size, all) = (self.steps.len(), || {
            self.masses.iter().map(|(index, &mass)| (self.centre(index), mass))
        });
        let mean = all().fold(Array1::zeros(size), |mean, (centre, mass)| mean + centre * mass);
        let entry = |(i, j): (usize, usize)| {
            all().map(|(x, mass)| mass * (x[i] - mean[i]) * (x[j] - mean[j])).sum()
        };
        let covariance = Array2::from_shape_fn((size, size), entry);
        (mean, covariance)
    }
}
