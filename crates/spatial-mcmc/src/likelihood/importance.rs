use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use spatial_core::internal::check;
use spatial_core::maths;

use crate::Error;

/// Simulated sufficient statistics `t` from the density `exp(θ · t) / Z(θ)` at one θ, reweighted to stand for others.
///
/// That works only nearby: [`ImportanceSample::efficiency`] says how well, and [`ImportanceSample::bridge`] reaches
/// further by joining samples. A parameter of the wrong length gives NaN.
///
/// ```
/// use spatial_mcmc::ndarray::Array2;
/// use spatial_mcmc::{ImportanceSample, Seed};
///
/// // For a normal mean, log Z = θ² / 2.
/// let mut stream = Seed::new(1).stream(0);
/// let mut at = |theta: f64| ImportanceSample::new([theta], Array2::from_shape_simple_fn((9000, 1), || theta + stream.normal()));
/// let (here, there) = (at(0.0)?, at(2.0)?);
/// assert!((here.log_normaliser_ratio(&[0.5]) - 0.125).abs() < 0.02);
/// assert!(here.efficiency(&[2.0]) < 0.1);
/// assert!((here.bridge(&there) - 2.0).abs() < 0.05);
/// # Ok::<(), spatial_mcmc::Error>(())
/// ```
///
/// # References
/// Geyer and Thompson (1992), Constrained Monte Carlo maximum likelihood for dependent data, *JRSS B* 54, 657–699.
/// Meng and Wong (1996), Simulating ratios of normalizing constants via a simple identity, *Statistica Sinica* 6, 831–860.
#[derive(Clone, Debug, PartialEq)]
pub struct ImportanceSample {
    reference: Array1<f64>,
    statistics: Array2<f64>,
}

impl ImportanceSample {
    /// Takes the θ that was simulated, and the statistics with a row for each draw.
    ///
    /// # Errors
    /// Fails unless there are two draws or more, a column for each parameter, and all are finite.
    pub fn new(
        reference: impl IntoIterator<Item = f64>,
        statistics: Array2<f64>,
    ) -> Result<Self, Error> {
        let reference = Array1::from_iter(reference);
        check::at_least("draws", statistics.nrows(), 2)?;
        check::length("statistics", statistics.ncols(), reference.len())?;
        let is_finite = reference.iter().chain(&statistics).all(|value| value.abs() < 1e100);
        check::that(is_finite, "statistics", "finite, like their parameters", "not")?;
        Ok(Self { reference, statistics })
    }

    /// The θ that was simulated.
    pub fn reference(&self) -> ArrayView1<'_, f64> {
        self.reference.view()
    }

    /// The statistics, with a row for each draw.
    pub fn statistics(&self) -> ArrayView2<'_, f64> {
        self.statistics.view()
    }

    fn shift(&self, theta: &[f64]) -> Array1<f64> {
        match theta.len() == self.reference.len() {
            true => &ArrayView1::from(theta) - &self.reference,
            false => self.reference.mapv(|_| f64::NAN),
        }
    }

    fn reweighted(&self, theta: &[f64]) -> (Array1<f64>, f64) {
        let mut weights = self.statistics.dot(&self.shift(theta));
        let greatest = weights.fold(f64::NEG_INFINITY, |most, &log_weight| most.max(log_weight));
        weights -= greatest;
        maths::exp(weights.as_slice_mut().unwrap_or_default());
        let total = weights.sum();
        let log_mean = greatest + (total / weights.len() as f64).ln();
        (weights / total, log_mean)
    }

    /// The weight of each draw at `theta`. They sum to 1.
    pub fn weights(&self, theta: &[f64]) -> Array1<f64> {
        self.reweighted(theta).0
    }

    /// The logarithm of Z at `theta` over Z at the reference.
    pub fn log_normaliser_ratio(&self, theta: &[f64]) -> f64 {
        self.reweighted(theta).1
    }

    /// The log-likelihood of `theta` less that of the reference, for data with the statistics `observed`.
    pub fn log_likelihood_ratio(&self, theta: &[f64], observed: &[f64]) -> f64 {
        let gain = self.shift(theta).iter().zip(observed).map(|(shift, t)| shift * t).sum::<f64>();
        if observed.len() == theta.len() {
            gain - self.log_normaliser_ratio(theta)
        } else {
            f64::NAN
        }
    }

    /// The share of the draws that the weights at `theta` leave in effect. Trust it down to about a quarter.
    pub fn efficiency(&self, theta: &[f64]) -> f64 {
        let weights = self.weights(theta);
        1.0 / (weights.dot(&weights) * weights.len() as f64)
    }

    /// The mean of the statistics at `theta`.
    pub fn mean(&self, theta: &[f64]) -> Array1<f64> {
        self.weights(theta).dot(&self.statistics)
    }

    /// The covariance of the statistics at `theta`, which is the Fisher information.
    pub fn covariance(&self, theta: &[f64]) -> Array2<f64> {
        let weights = self.weights(theta);
        let centred = &self.statistics - &weights.dot(&self.statistics);
        (&centred * &weights.insert_axis(Axis(1))).t().dot(&centred)
    }

    /// The logarithm of Z at the other's reference over Z at this one's, by the optimal bridge between both samples.
    /// Sums of these span any path.
    pub fn bridge(&self, other: &Self) -> f64 {
        if other.reference.len() != self.reference.len() {
            return f64::NAN;
        }
        let shift = &other.reference - &self.reference;
        let log_ratios = concatenated(self.statistics.dot(&shift), other.statistics.dot(&shift));
        let [our_draws, their_draws] = [self, other].map(|sample| sample.statistics.nrows() as f64);
        // At the estimate, the pooled draws' chances of being the other's sum to its number of draws.
        let excess = |ratio: f64| {
            log_ratios
                .iter()
                .map(|log_ratio| 1.0 / (1.0 + our_draws / their_draws * (ratio - log_ratio).exp()))
                .sum::<f64>()
                - their_draws
        };
        let [mut low, mut high] =
            [f64::min, f64::max].map(|pick| log_ratios.iter().copied().fold(f64::NAN, pick));
        for _ in 0..50 {
            let middle = low.midpoint(high);
            *(if excess(middle) > 0.0 { &mut low } else { &mut high }) = middle;
        }
        low.midpoint(high)
    }
}

fn concatenated(first: Array1<f64>, second: Array1<f64>) -> Vec<f64> {
    first.into_iter().chain(second).collect()
}
