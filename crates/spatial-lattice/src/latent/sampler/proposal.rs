//! The independent proposal of the hyperparameters: the approximation's own grid, which follows any shape, mixed with
//! Student's t, which reaches everywhere.

use std::f64::consts::PI;

use ndarray::Array1;
use spatial_core::Stream;
use spatial_core::maths::ln_gamma;
use spatial_linalg::internal::SmallCholesky;

use crate::Error;
use crate::latent::laplace::{Cells, Integral};

const FREEDOM: f64 = 5.0;
const SHARE_OF_CELLS: f64 = 0.85;

pub(super) struct Proposal {
    mean: Array1<f64>,
    spread: SmallCholesky,
    cells: Option<Cells>,
}

pub(super) fn white_noise(length: usize, stream: &mut Stream) -> Array1<f64> {
    Array1::from_shape_simple_fn(length, || stream.normal())
}

impl Proposal {
    pub(super) fn new(integral: Integral) -> Result<Self, Error> {
        let spread =
            SmallCholesky::new(integral.covariance.view()).map_err(|_| Error::NoMode {})?;
        Ok(Self { mean: integral.mean, spread, cells: integral.cells })
    }

    /// A normal step with the posterior's covariance.
    pub(super) fn jump(&self, stream: &mut Stream) -> Array1<f64> {
        self.spread.lower().dot(&white_noise(self.mean.len(), stream))
    }

    pub(super) fn draw(&self, stream: &mut Stream) -> Result<Array1<f64>, Error> {
        Ok(match &self.cells {
            Some(cells) if stream.uniform() < SHARE_OF_CELLS => cells.draw(stream),
            _ => {
                self.jump(stream) * (FREEDOM / 2.0 / stream.gamma(FREEDOM / 2.0)?).sqrt()
                    + &self.mean
            }
        })
    }

    pub(super) fn log_density(&self, point: &Array1<f64>) -> f64 {
        let (offset, half) = (point - &self.mean, point.len() as f64 / 2.0);
        let constant =
            ln_gamma(FREEDOM / 2.0 + half) - ln_gamma(FREEDOM / 2.0) - half * (FREEDOM * PI).ln();
        let student = constant
            - self.spread.lower().diag().ln().sum()
            - (FREEDOM / 2.0 + half)
                * (offset.dot(&self.spread.solve(offset.view())) / FREEDOM).ln_1p();
        match &self.cells {
            Some(cells) => (SHARE_OF_CELLS * cells.density(point)
                + (1.0 - SHARE_OF_CELLS) * student.exp())
            .ln(),
            None => student,
        }
    }
}
