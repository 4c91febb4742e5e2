use std::sync::atomic::Ordering::Relaxed;

use ndarray::Array2;
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, Seed};
use spatial_mcmc::MonteCarloLikelihood;

use super::gibbs::Chain;
use super::maximise::maximise;
use crate::{Error, MarkovField, MarkovFit};

/// Estimates the parameters of a [`MarkovField`] by Monte Carlo maximum likelihood, starting from the pseudolikelihood's.
///
/// Each round runs four Gibbs chains from the data. The estimates are more precise than the pseudolikelihood's under strong
/// interaction, and their standard errors come from the Fisher information.
///
/// ```
/// use spatial_lattice::{AutoModel, GibbsSampler, GridNeighbours, MarkovLikelihood};
///
/// let field = AutoModel::ising().interaction("coupling", GridNeighbours::rook().graph(20, 20)?).field()?;
/// let spins = GibbsSampler::new(1).sweeps(100).simulate(&field, [0.0, 0.3])?;
/// let fit = MarkovLikelihood::new().sweeps(500).fit(&field, spins)?;
/// let coupling = &fit.coefficients()[1];
/// assert!(coupling.std_error().is_some_and(|error| (coupling.estimate() - 0.3).abs() < 3.0 * error));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Geyer and Thompson (1992), Constrained Monte Carlo maximum likelihood for dependent data, *JRSS B* 54, 657–699.
#[derive(Clone, Debug)]
#[must_use]
pub struct MarkovLikelihood {
    sweeps: usize,
    seed: Seed,
    monitor: Monitor,
}

impl Default for MarkovLikelihood {
    fn default() -> Self {
        Self { sweeps: 2000, seed: Seed::default(), monitor: Monitor::new() }
    }
}

impl MarkovLikelihood {
    /// Prepares a fit with chains of 2,000 sweeps.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the sweeps of each chain, of which the first tenth is discarded.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps, ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Fits `field` to the state of each area.
    ///
    /// # Errors
    /// Fails as [`Pseudolikelihood::fit`](crate::Pseudolikelihood::fit) does, with fewer than 50 sweeps, or if the simulated
    /// fields freeze in one state.
    pub fn fit(
        &self,
        field: &MarkovField,
        states: impl IntoIterator<Item = usize>,
    ) -> Result<MarkovFit, Error> {
        let (states, sweeps, silent) = (
            field.checked(states)?,
            check::at_least("sweeps", self.sweeps, 50)?,
            self.monitor.silent(),
        );
        let (burn_in, size) = (sweeps / 10, field.names().len());
        memory::room_for(
            24.0 * sweeps as f64 * size as f64,
            format_args!("{sweeps} sweeps"),
            "run fewer",
        )?;
        let search =
            MonteCarloLikelihood::new(field.totals(&states)).seed(self.seed).monitor(&self.monitor);
        let maximum =
            search.maximise(maximise(field, &states)?, |parameters, stream| {
                let mut statistics = Array2::zeros((sweeps - burn_in, size));
                Chain { field, parameters, sweeps, start: Some(&states) }.run(
                    stream,
                    &silent.task("sweeps", sweeps),
                    |sweep, now| {
                        if let Some(row) = sweep.checked_sub(burn_in + 1) {
                            statistics.row_mut(row).assign(&field.totals(&Vec::from_iter(
                                now.iter().map(|state| state.load(Relaxed)),
                            )));
                        }
                    },
                )?;
                Ok::<_, Error>(statistics)
            })?;
        Ok(MarkovFit {
            seed: Some(self.seed),
            sweeps: Some(sweeps),
            monte_carlo_errors: maximum.monte_carlo_errors().to_vec(),
            warnings: maximum.warnings().to_vec(),
            ..MarkovFit::new(field, &states, maximum.estimates(), |k| {
                Some(maximum.covariance()[(k, k)].sqrt())
            })
        })
    }
}
