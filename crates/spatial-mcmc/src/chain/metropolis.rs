//! Random-walk Metropolis that learns its proposal: algorithm 4 of Andrieu and Thoms (2008).

use ndarray::{Array1, Array2};
use spatial_core::Stream;
use spatial_linalg::internal::SmallCholesky;

use super::ChainState;

#[derive(Clone, Debug)]
pub(super) struct Metropolis {
    pub(super) block: Vec<usize>,
    lower: Array2<f64>,
    log_scale: f64,
    /// The proposals made since the shape was last renewed, and their states' running moments.
    seen: usize,
    mean: Array1<f64>,
    squares: Array2<f64>,
    /// The length of this stage of adaptation. Each is a quarter longer than the last, so that the early transient is
    /// forgotten.
    stage: usize,
}

impl Metropolis {
    pub(super) fn new(block: Vec<usize>) -> Self {
        let size = block.len();
        let (mean, squares) = (Array1::zeros(size), Array2::zeros((size, size)));
        Self {
            block,
            lower: Array2::eye(size),
            log_scale: 0.0,
            seen: 0,
            mean,
            squares,
            stage: 40 + 10 * size,
        }
    }

    pub(super) fn step(&mut self, state: &mut ChainState<'_>, stream: &mut Stream) {
        let before = Array1::from_iter(self.block.iter().map(|&k| state.point[k]));
        let jump = self.lower.dot(&before.mapv(|_| stream.normal())) * self.log_scale.exp();
        self.block.iter().zip(&jump).for_each(|(&k, part)| state.point[k] += part);
        let proposed_log_density = state.evaluate();
        let acceptance =
            ((proposed_log_density - state.log_density) / state.temperature).exp().min(1.0);
        if stream.uniform() < acceptance {
            state.log_density = proposed_log_density;
        } else {
            self.block.iter().zip(&before).for_each(|(&k, &old)| state.point[k] = old);
        }
        if state.is_adapting {
            self.adapt(self.block.iter().map(|&k| state.point[k]).collect(), acceptance);
        }
    }

    fn adapt(&mut self, position: Array1<f64>, acceptance: f64) {
        self.seen += 1;
        let (seen, size) = (self.seen as f64, self.block.len() as f64);
        // The best rates of acceptance run from 0.44 in one dimension to 0.234 in many.
        self.log_scale += (acceptance - 0.234 - 0.206 / size) * 2.0 / seen.powf(0.6);
        let offset = position - &self.mean;
        self.mean.scaled_add(1.0 / seen, &offset);
        for ((i, j), sum) in self.squares.indexed_iter_mut() {
            *sum += offset[i] * offset[j] * (seen - 1.0) / seen;
        }
        if self.seen < self.stage {
            return;
        }
        // A share of the proposal that has been working keeps a short stage from flattening a direction.
        let working = self.lower.dot(&self.lower.t())
            * ((2.0 * self.log_scale).exp() * size / 2.38f64.powi(2));
        let covariance = (&self.squares + working * (5.0 * size)) / (seen + 5.0 * size);
        if let Ok(factor) = SmallCholesky::new(covariance.view()) {
            (self.lower, self.log_scale) = (factor.lower().to_owned(), (2.38 / size.sqrt()).ln());
        }
        (self.seen, self.stage) = (0, self.stage + self.stage / 4);
        self.mean.fill(0.0);
        self.squares.fill(0.0);
    }
}
