//! What every method of simulation is given, and its streams of random numbers.

use ndarray::Array2;
use spatial_core::internal::parallel;
use spatial_core::{Monitor, Seed};
use spatial_geom::Sites;

use crate::model::Kernel;
use crate::{Family, Model};

/// What every method is given.
pub(super) struct Request<'a> {
    pub(super) model: &'a Model,
    pub(super) kernel: Kernel,
    /// The points at which to draw, as the model sees them.
    pub(super) sites: &'a Sites,
    pub(super) count: usize,
    pub(super) seed: Seed,
    pub(super) monitor: &'a Monitor,
}

/// What a stream of random numbers is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Points,
    Basis,
    Errors,
    Path,
    Trend,
}

impl Purpose {
    pub(super) fn seed(self, seed: Seed) -> Seed {
        Seed::new(seed.stream(self as u64).bits())
    }

    /// Independent standard normals, with a row for each field.
    pub(super) fn noise(self, seed: Seed, fields: usize, columns: usize) -> Array2<f64> {
        let (mut noise, seed) = (Array2::zeros((fields, columns)), self.seed(seed));
        let rows = noise.as_slice_mut().unwrap_or_default().chunks_mut(columns.max(1));
        parallel::each(rows.enumerate()).for_each(|(field, row)| {
            let mut stream = seed.stream(field as u64);
            row.fill_with(|| stream.normal());
        });
        noise
    }
}

impl Request<'_> {
    pub(super) fn seed(&self, purpose: Purpose) -> Seed {
        purpose.seed(self.seed)
    }

    pub(super) fn noise(&self, purpose: Purpose, columns: usize) -> Array2<f64> {
        purpose.noise(self.seed, self.count, columns)
    }

    pub(super) fn nugget(&self) -> f64 {
        self.model
            .field()
            .filter(|component| *component.family() == Family::Nugget)
            .map(|component| component.sill)
            .sum()
    }
}
