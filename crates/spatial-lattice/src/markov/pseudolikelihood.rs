use ndarray::{Array1, Array2};
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::{Monitor, Seed, Warning, WarningKind};

use super::gibbs::Chain;
use super::maximise::maximise;
use crate::{Error, MarkovField, MarkovFit};

/// A fit gets a warning if a statistic of the data is this many standard deviations from the simulated ones.
const MISFIT_THRESHOLD: f64 = 5.0;

/// Estimates the parameters of a [`MarkovField`] by maximising the product of each area's probability given the rest.
///
/// The curvature of that product understates the errors, so they come from a parametric bootstrap: fields are simulated
/// at the estimates, by Gibbs chains that start from the data, and fitted in turn.
///
/// ```
/// use spatial_lattice::{AutoModel, GibbsSampler, GridNeighbours, Pseudolikelihood};
///
/// let field = AutoModel::ising().interaction("coupling", GridNeighbours::rook().graph(40, 40)?).field()?;
/// let spins = GibbsSampler::new(1).sweeps(100).simulate(&field, [0.0, 0.25])?;
/// let fit = Pseudolikelihood::new().bootstrap(20).sweeps(30).fit(&field, spins)?;
/// let coupling = &fit.coefficients()[1];
/// assert!(coupling.std_error().is_some_and(|error| (coupling.estimate() - 0.25).abs() < 3.0 * error));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Besag (1975), Statistical analysis of non-lattice data, *The Statistician* 24, 179–195.
#[derive(Clone, Debug)]
#[must_use]
pub struct Pseudolikelihood {
    replicates: usize,
    sweeps: usize,
    seed: Seed,
    monitor: Monitor,
}

impl Default for Pseudolikelihood {
    fn default() -> Self {
        Self { replicates: 200, sweeps: 200, seed: Seed::default(), monitor: Monitor::new() }
    }
}

impl Pseudolikelihood {
    /// Prepares a fit with 200 bootstrap replicates of 200 sweeps each.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of bootstrap replicates. With 0 there are no standard errors.
    pub fn bootstrap(self, replicates: usize) -> Self {
        Self { replicates, ..self }
    }

    /// Sets the sweeps of each replicate's chain.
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
    /// Fails unless each area has one of the states; if the terms are collinear; and if there is no maximum, as when a
    /// state never occurs.
    pub fn fit(
        &self,
        field: &MarkovField,
        states: impl IntoIterator<Item = usize>,
    ) -> Result<MarkovFit, Error> {
        check::that(self.replicates != 1, "bootstrap", "0, or at least 2", 1)?;
        let states = field.checked(states)?;
        let estimates = maximise(field, &states)?;
        let (parameters, statistics) = (estimates.to_vec(), field.totals(&states));
        let refit =
            |simulated: Vec<u8>| Ok((maximise(field, &simulated).ok(), field.totals(&simulated)));
        let chain =
            Chain { field, parameters: &parameters, sweeps: self.sweeps, start: Some(&states) };
        let runs = if self.replicates == 0 {
            Vec::new()
        } else {
            chain.run_many(self.replicates, self.seed, &self.monitor, refit)?
        };
        let stack = |rows: Vec<&Array1<f64>>| {
            Array2::from_shape_fn((rows.len(), parameters.len()), |(row, k)| rows[row][k])
        };
        let replicates = stack(runs.iter().filter_map(|run| run.0.as_ref()).collect());
        let simulated = stack(runs.iter().map(|run| &run.1).collect());

        let mut warnings = Vec::new();
        if replicates.nrows() < runs.len() {
            let message = format!(
                "{} of {} had no finite estimate and were left out, so the standard errors are too small; use fewer terms",
                runs.len() - replicates.nrows(),
                count(runs.len(), "bootstrap replicate"),
            );
            warnings.push(Warning::new(WarningKind::NotConverged, message));
        }
        let is_unlike = |&k: &usize| {
            runs.len() >= 20
                && (simulated.column(k).sum() / runs.len() as f64 - statistics[k]).abs()
                    > MISFIT_THRESHOLD * simulated.column(k).std(1.0)
        };
        if let Some(k) = (0..parameters.len()).find(is_unlike) {
            let message = format!(
                "fields simulated from the fit are unlike the data: the statistic of `{}` averages {} against {}, so the fit lacks a trend or is near a phase transition; add covariates, or use it only given the neighbours",
                field.names()[k],
                number(simulated.column(k).sum() / runs.len() as f64),
                number(statistics[k]),
            );
            warnings.push(Warning::new(WarningKind::PoorFit, message));
        }
        let error = |k: usize| (replicates.nrows() > 1).then(|| replicates.column(k).std(1.0));
        Ok(MarkovFit {
            bootstrap: replicates.nrows(),
            sweeps: (!runs.is_empty()).then_some(self.sweeps),
            seed: (!runs.is_empty()).then_some(self.seed),
            warnings,
            replicates: replicates.clone(),
            ..MarkovFit::new(field, &states, &parameters, error)
        })
    }
}
