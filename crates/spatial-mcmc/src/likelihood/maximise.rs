use std::fmt;

use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, Axis};
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number, table};
use spatial_core::{Monitor, Seed, Stream, Warning, WarningKind};
use spatial_linalg::internal::{SmallCholesky, bounded_newton_step};

use super::ImportanceSample;
use crate::{Diagnostics, Error, MonteCarlo};

/// The efficiency at the maximum that ends the search.
const CONVERGED_EFFICIENCY: f64 = 0.8;
/// The Monte Carlo error, as a share of the standard error, that draws a warning.
const LARGE_RELATIVE_ERROR: f64 = 0.2;

/// Maximises the likelihood `exp(θ · t) / Z(θ)` when Z is known only through simulation.
///
/// Each round simulates at the current θ and maximises the [`ImportanceSample`]'s likelihood within a trust region,
/// where its efficiency stays above a floor. The search ends when the maximum lies close to where it simulated.
///
/// ```
/// use spatial_mcmc::ndarray::Array2;
/// use spatial_mcmc::{Error, MonteCarloLikelihood};
///
/// // A Poisson count of 40 has its maximum at log 40, with a standard error of 1 / √40.
/// let maximum = MonteCarloLikelihood::new([40.0]).maximise([2.0], |theta, stream| {
///     let mut counts = Array2::zeros((2000, 1));
///     for count in &mut counts {
///         *count = stream.poisson(theta[0].exp())? as f64;
///     }
///     Ok::<_, Error>(counts)
/// })?;
/// assert!((maximum.estimates()[0] - 40f64.ln()).abs() < 0.01);
/// assert!((maximum.covariance()[(0, 0)] * 40.0 - 1.0).abs() < 0.1);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias = "MCMLE")]
pub struct MonteCarloLikelihood {
    observed: Array1<f64>,
    upper: Vec<f64>,
    chains: usize,
    trust: f64,
    max_rounds: usize,
    seed: Seed,
    monitor: Monitor,
}

impl MonteCarloLikelihood {
    /// Prepares a search for data with these sufficient statistics.
    pub fn new(observed: impl IntoIterator<Item = f64>) -> Self {
        let (observed, seed, monitor) =
            (Array1::from_iter(observed), Seed::default(), Monitor::new());
        let upper = vec![f64::INFINITY; observed.len()];
        Self { observed, upper, chains: 4, trust: 0.25, max_rounds: 40, seed, monitor }
    }

    /// Sets the greatest value of each parameter. By default there is none.
    pub fn upper(self, bounds: impl IntoIterator<Item = f64>) -> Self {
        Self { upper: bounds.into_iter().collect(), ..self }
    }

    /// Sets the simulations that each round runs side by side. The default is 4.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// Sets the least efficiency within the trust region. The default is 0.25.
    pub fn trust(self, efficiency: f64) -> Self {
        Self { trust: efficiency, ..self }
    }

    /// Sets the most rounds. The default is 40.
    pub fn max_rounds(self, max_rounds: usize) -> Self {
        Self { max_rounds, ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Searches from `start`. `simulate` runs one chain at a θ, and returns its statistics with a row for each draw.
    ///
    /// # Errors
    /// Fails if the lengths disagree, a setting is out of range, a statistic does not vary by itself, `simulate`
    /// fails, or if cancelled.
    pub fn maximise<E: From<Error> + Send>(
        &self,
        start: impl IntoIterator<Item = f64>,
        simulate: impl Fn(&[f64], &mut Stream) -> Result<Array2<f64>, E> + Sync,
    ) -> Result<LikelihoodMaximum, E> {
        let mut theta = self.checked(start.into_iter().collect())?;
        let mut rounds = 0;
        loop {
            let streams = MonteCarlo::range(rounds * self.chains..(rounds + 1) * self.chains);
            let chains = streams
                .seed(self.seed)
                .monitor(&self.monitor)
                .collect(|stream| simulate(&theta, stream))?;
            let sample = pooled(&theta, &chains)?;
            let is_inside;
            (theta, is_inside) = self.maximise_in_trust_region(&sample)?;
            rounds += 1;
            let converged = is_inside && sample.efficiency(&theta) >= CONVERGED_EFFICIENCY;
            if converged || rounds >= self.max_rounds {
                return Ok(self.summarise(&sample, theta, rounds, converged)?);
            }
        }
    }

    fn checked(&self, start: Vec<f64>) -> Result<Vec<f64>, Error> {
        check::length(
            "start",
            start.len(),
            check::at_least("statistics", self.observed.len(), 1)?,
        )?;
        check::length("upper", self.upper.len(), start.len())?;
        check::at_least("chains", self.chains, 1)?;
        check::that(
            self.trust > 0.0 && self.trust < CONVERGED_EFFICIENCY,
            "trust",
            "between 0 and 0.8",
            self.trust,
        )?;
        check::that(
            self.observed.iter().chain(&start).all(|value| value.is_finite()),
            "start",
            "finite, like the data",
            "not",
        )?;
        Ok(start.iter().zip(&self.upper).map(|(value, most)| value.min(*most)).collect())
    }

    /// Maximises the sample's likelihood within the trust region. Returns the best point, and whether it is the
    /// sample's unconstrained maximum.
    fn maximise_in_trust_region(
        &self,
        sample: &ImportanceSample,
    ) -> Result<(Vec<f64>, bool), Error> {
        let (mut theta, observed, mut best) =
            (sample.reference().to_vec(), self.observed.to_vec(), 0.0);
        for _ in 0..50 {
            let (gradient, information) =
                (&self.observed - sample.mean(&theta), sample.covariance(&theta));
            let step = bounded_newton_step(
                ArrayView1::from(&theta),
                gradient.view(),
                information.view(),
                &self.upper,
            )
            .map_err(|statistic| Error::DegenerateStatistic { statistic })?;
            if step.dot(&gradient) < 1e-8 {
                return Ok((theta, true));
            }
            let trial = |shrinks: i32| {
                let moved =
                    |k: usize| (theta[k] + step[k] * 0.7f64.powi(shrinks)).min(self.upper[k]);
                let next = Vec::from_iter((0..theta.len()).map(moved));
                let value = sample.log_likelihood_ratio(&next, &observed);
                (value > best && sample.efficiency(&next) >= self.trust)
                    .then_some((next, value, shrinks))
            };
            let Some((next, value, shrinks)) = (0..80).find_map(trial) else { break };
            (theta, best) = (next, value);
            if shrinks > 1 {
                break;
            }
        }
        Ok((theta, false))
    }

    fn summarise(
        &self,
        sample: &ImportanceSample,
        theta: Vec<f64>,
        rounds: usize,
        converged: bool,
    ) -> Result<LikelihoodMaximum, Error> {
        let factor = SmallCholesky::new(sample.covariance(&theta).view());
        let covariance =
            factor.map_err(|statistic| Error::DegenerateStatistic { statistic })?.inverse();
        // To first order, the estimate's error is the mean of these over the draws.
        let weights =
            sample.weights(&theta).insert_axis(Axis(1)) * sample.statistics().nrows() as f64;
        let influence = ((&sample.statistics() - &sample.mean(&theta)) * weights).dot(&covariance);
        let length = influence.nrows() / self.chains;
        let by_chain = Array3::from_shape_fn((theta.len(), self.chains, length), |(k, c, d)| {
            influence[(c * length + d, k)]
        });
        let errors =
            by_chain.outer_iter().map(|draws| Ok(Diagnostics::new(draws)?.monte_carlo_error()));
        let monte_carlo_errors: Vec<f64> = errors.collect::<Result<_, Error>>()?;
        let noise = monte_carlo_errors
            .iter()
            .zip(covariance.diag())
            .map(|(error, variance)| error / variance.sqrt());
        let noise = noise.fold(0.0, f64::max);
        let mut warnings = Vec::from_iter((!converged).then(|| {
            let message = format!(
                "the Monte Carlo likelihood had not settled after {}, so it may have no maximum; simulate for longer, \
                 or use fewer terms",
                count(rounds, "round")
            );
            Warning::new(WarningKind::NotConverged, message)
        }));
        warnings.extend((noise > LARGE_RELATIVE_ERROR).then(|| {
            let message = format!(
                "Monte Carlo error is {:.0}% of a standard error; simulate for longer",
                100.0 * noise
            );
            Warning::new(WarningKind::PoorMixing, message)
        }));
        Ok(LikelihoodMaximum { estimates: theta, covariance, monte_carlo_errors, rounds, warnings })
    }
}

fn pooled(theta: &[f64], chains: &[Array2<f64>]) -> Result<ImportanceSample, Error> {
    let views = Vec::from_iter(chains.iter().map(|chain| chain.view()));
    let all = ndarray::concatenate(Axis(0), &views)
        .ok()
        .filter(|_| views.iter().all(|view| view.dim() == views[0].dim()));
    let all =
        all.ok_or_else(|| check::invalid("statistics", "of one shape in every chain", "not"))?;
    ImportanceSample::new(theta.iter().copied(), all)
}

/// What a [`MonteCarloLikelihood`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LikelihoodMaximum {
    estimates: Vec<f64>,
    #[serde(skip)]
    covariance: Array2<f64>,
    monte_carlo_errors: Vec<f64>,
    rounds: usize,
    warnings: Vec<Warning>,
}

impl LikelihoodMaximum {
    /// The parameters.
    pub fn estimates(&self) -> &[f64] {
        &self.estimates
    }

    /// The inverse of the Fisher information.
    pub fn covariance(&self) -> ArrayView2<'_, f64> {
        self.covariance.view()
    }

    /// The standard deviation of each estimate from one seed to another.
    pub fn monte_carlo_errors(&self) -> &[f64] {
        &self.monte_carlo_errors
    }

    /// The rounds of simulation.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// Warnings that the search did not converge, or that its Monte Carlo error is large.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for LikelihoodMaximum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Monte Carlo maximum likelihood after {}", count(self.rounds, "round"))?;
        let row = |k: usize| {
            [self.estimates[k], self.covariance[(k, k)].sqrt(), self.monte_carlo_errors[k]]
                .map(number)
                .to_vec()
        };
        table(f, &["estimate", "std. error", "MC error"], (0..self.estimates.len()).map(row))
    }
}
