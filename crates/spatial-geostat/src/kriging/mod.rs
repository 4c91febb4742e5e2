//! Kriging. Global and local solvers share one algebra, which [`system`] explains.

mod back_transform;
mod doubts;
mod indicator;
mod local;
mod prediction;
mod predictor;
mod search;
mod system;
mod targets;
mod weights;

use ndarray::{Array1, Array2};
use spatial_core::Monitor;
use spatial_core::internal::{check, memory};
use spatial_linalg::Cholesky;

pub use self::back_transform::BackTransformed;
pub(crate) use self::doubts::missing as missing_warning;
pub use self::indicator::{IndicatorKriging, Probabilities};
pub use self::prediction::Prediction;
pub(crate) use self::prediction::{half_width, write_ranges};
pub use self::predictor::Predictor;
use self::predictor::{Job, Solver};
pub use self::search::Neighbourhood;
pub(crate) use self::search::Search;
pub(crate) use self::system::{Estimate, System};
pub(crate) use self::targets::Nodes;
pub use self::targets::Targets;
pub use self::weights::Weights;
use crate::conditioning::{HOPELESS, explain, ill_conditioned};
use crate::model::Kernel;
use crate::{Error, Model, Observations};

/// Targets are solved in tiles of fixed size, so that the threads cannot affect rounding.
pub(crate) const TILE: usize = 256;

/// The best linear unbiased prediction of a field.
///
/// The kind follows from the data's trend: ordinary kriging for a constant mean, and universal kriging or an
/// external drift for terms. A known [mean](Kriging::mean) gives simple kriging. At a site whose datum has no
/// measurement error the prediction is the datum, with variance 0.
///
/// By default every site informs every target, which takes `n²` memory, `n³ / 3` operations once and `n²` for
/// each target. With `k` [neighbours](Kriging::neighbours) each target takes `k³ / 3`, and memory grows with `n`.
///
/// ```
/// use spatial_geostat::{Kriging, Observations, Sites};
///
/// let data = Observations::new(Sites::from_points([[0.0], [2.0]])?, [10.0, 20.0])?;
/// let predictor = Kriging::new("spherical(sill=1, range=4)".parse()?).fit(&data)?;
/// let prediction = predictor.predict(&Sites::from_points([[1.0], [2.0]])?)?;
/// assert!((prediction.mean()[0] - 15.0).abs() < 1e-12);
/// assert_eq!((prediction.mean()[1], prediction.variance()[1]), (20.0, 0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Cressie (1993), *Statistics for Spatial Data*, Wiley.
#[derive(Clone, Debug)]
#[must_use]
pub struct Kriging {
    pub(crate) model: Model,
    pub(crate) mean: Option<f64>,
    pub(crate) neighbourhood: Neighbourhood,
    pub(crate) monitor: Monitor,
}

impl Kriging {
    /// Prepares global kriging with this covariance.
    pub fn new(model: Model) -> Self {
        Self { model, mean: None, neighbourhood: Neighbourhood::new(), monitor: Monitor::new() }
    }

    /// Takes the mean as known and constant: simple kriging.
    pub fn mean(self, mean: f64) -> Self {
        Self { mean: Some(mean), ..self }
    }

    /// Predicts each target from this many nearest sites, with a trend of its own.
    pub fn neighbours(self, neighbours: usize) -> Self {
        Self { neighbourhood: self.neighbourhood.nearest(neighbours), ..self }
    }

    /// Predicts each target from its own neighbourhood, with a trend of its own.
    pub fn neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { neighbourhood, ..self }
    }

    /// Reports the progress of fitting and predicting to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Does the work that all targets share.
    ///
    /// # Errors
    /// Fails without data, if the model is not valid among the sites, if two sites without measurement error
    /// coincide, and if the system is too ill-conditioned or would not fit in memory.
    pub fn fit(&self, data: &Observations) -> Result<Predictor, Error> {
        let (model, n) = (&self.model, data.sites.len());
        if n == 0 {
            return Err(Error::TooFewSites { needed: 1, found: 0 });
        }
        self.neighbourhood.check()?;
        let (kernel, points) = Kernel::among(model, &data.sites)?;
        data.require_distinct(model.measurement_error() > 0.0)?;
        data.require_intercept(model, self.mean.is_some())?;
        let (origin, basis) = match self.mean {
            Some(mean) => {
                check::that(mean.abs() < 1e50, "mean", "finite", mean)?;
                check::that(
                    data.trend.is_constant(),
                    "formula",
                    "`response ~ 1` when the mean is known",
                    "a trend",
                )?;
                (mean, Array2::zeros((n, 0)))
            }
            None => (
                f64::from(data.trend.has_intercept) * data.values().sum() / n as f64,
                data.trend.basis.clone(),
            ),
        };
        let centred = Array1::from_iter(data.values.iter().map(|value| value - origin));
        let noise = Vec::from_iter(
            (0..n).map(|site| model.measurement_error() + data.error_variance(site)),
        );
        let solver = if self.neighbourhood.takes_all(n) {
            let numbers = n as f64 * (n + TILE * rayon::current_num_threads()) as f64;
            let remedy = "krige from each target's nearest neighbours, such as 32";
            memory::room_for(numbers, format_args!("global kriging from {n} sites"), remedy)?;
            let factor = Cholesky::monitored(
                kernel.matrix(&points, |site| noise[site], false),
                &self.monitor,
            )
            .map_err(explain(&data.sites))?;
            let condition = factor.condition_estimate();
            if condition >= HOPELESS {
                return Err(ill_conditioned(&data.sites));
            }
            let (system, packed) = (
                System::new(factor, basis.view(), centred.view())?,
                crate::model::Packed::new(&points),
            );
            Solver::Global { system: Box::new(system), packed, condition }
        } else {
            Solver::Local(Box::new(Search::new(&self.neighbourhood, model, &data.sites, &points)?))
        };
        let scale = kernel.variance + model.measurement_error();
        Ok(Predictor {
            settings: self.clone(),
            data: data.clone(),
            kernel,
            points,
            noise,
            origin,
            centred,
            basis,
            scale,
            solver,
        })
    }
}
