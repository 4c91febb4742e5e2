//! Kriging. Global and local solvers share one algebra, which [`system`] explains.

mod approximate;
mod back_transform;
mod bayesian;
mod indicator;
mod local;
mod mixture;
mod overview;
mod predict;
mod prediction;
mod predictor;
mod reduced;
mod search;
mod solver;
mod system;
mod targets;
mod warnings;
mod weights;

use spatial_core::Monitor;
use spatial_core::internal::text::count;
use spatial_mcmc::Prior;

pub use self::back_transform::BackTransformed;
pub use self::bayesian::BayesianKriging;
pub use self::indicator::{IndicatorKriging, Probabilities};
pub use self::overview::Overview;
pub use self::prediction::Prediction;
pub(crate) use self::prediction::{half_width, write_ranges};
pub use self::predictor::Predictor;
pub use self::search::Neighbourhood;
pub(crate) use self::search::Search;
pub(crate) use self::system::{Estimate, System};
pub(crate) use self::targets::Nodes;
pub use self::targets::Targets;
pub(crate) use self::warnings::missing as missing_warning;
pub use self::weights::KrigingWeights;
use crate::{Approximation, Model, ModelDraws};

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
#[doc(alias("krige", "krige.conv", "Krig", "mKrig", "OrdinaryKriging", "UniversalKriging"))]
pub struct Kriging {
    pub(crate) model: Model,
    pub(crate) mean: Option<f64>,
    pub(crate) coefficient_priors: Vec<Prior>,
    pub(crate) neighbourhood: Neighbourhood,
    pub(crate) approximation: Approximation,
    pub(crate) monitor: Monitor,
}

impl Kriging {
    /// Prepares global kriging with this covariance.
    pub fn new(model: Model) -> Self {
        Self {
            model,
            mean: None,
            coefficient_priors: Vec::new(),
            neighbourhood: Neighbourhood::new(),
            approximation: Approximation::Exact,
            monitor: Monitor::new(),
        }
    }

    /// Prepares kriging with a posterior's medians and its prior on the trend.
    pub(crate) fn under(posterior: &ModelDraws) -> Self {
        Self::new(posterior.medians.clone())
            .coefficient_priors(posterior.coefficient_priors().to_vec())
    }

    /// Takes the mean as known and constant: simple kriging.
    #[doc(alias("beta", "SimpleKriging"))]
    pub fn mean(self, mean: f64) -> Self {
        Self { mean: Some(mean), ..self }
    }

    /// Puts independent normal or flat priors on the trend's coefficients: one prior for all, the intercept included,
    /// or one for each in the formula's order. This is Bayesian kriging in closed form (Omre, 1987), and needs all
    /// the sites.
    ///
    /// Predictions and coefficients are then posterior means and variances. Flat priors, the default, give universal
    /// kriging, and narrow ones approach simple kriging.
    ///
    /// ```
    /// use spatial_geostat::{Kriging, Observations, Prior, Sites};
    ///
    /// let data = Observations::new(Sites::from_points([[0.0]])?, [2.0])?;
    /// let kriging = Kriging::new("spherical(1, 1)".parse()?).coefficient_priors([Prior::normal(0.0, 1.0)]);
    /// let far = kriging.fit(&data)?.predict(Sites::from_points([[9.0]])?)?;
    /// assert!((far.mean()[0] - 1.0).abs() < 1e-14 && (far.variance()[0] - 1.5).abs() < 1e-14);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn coefficient_priors(self, priors: impl IntoIterator<Item = Prior>) -> Self {
        Self { coefficient_priors: priors.into_iter().collect(), ..self }
    }

    /// Predicts each target from this many nearest sites, with a trend of its own.
    #[doc(alias("nmax", "n_closest_points"))]
    pub fn neighbours(self, neighbours: usize) -> Self {
        Self { neighbourhood: self.neighbourhood.nearest(neighbours), ..self }
    }

    /// Predicts each target from its own neighbourhood, with a trend of its own.
    pub fn neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { neighbourhood, ..self }
    }

    /// Predicts under Vecchia's approximation or a reduced rank, with one trend for all the data. Neither takes a
    /// neighbourhood, or gives [weights](Predictor::weights) or a joint [covariance](Predictor::covariance).
    pub fn approximation(self, approximation: Approximation) -> Self {
        Self { approximation, ..self }
    }

    /// What each target is predicted from.
    pub(crate) fn describe(&self, sites: usize) -> String {
        match &self.approximation {
            Approximation::Exact => self.neighbourhood.describe(&count(sites, "site")),
            Approximation::Vecchia(vecchia) => {
                format!(
                    "{} of {} at every scale, by Vecchia's approximation",
                    vecchia.prediction_neighbours.min(sites),
                    count(sites, "site")
                )
            }
            other => format!("{} through {other}", count(sites, "site")),
        }
    }

    /// Reports the progress of fitting and predicting to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }
}
