//! Estimates of the variogram and its relatives.

mod binning;
mod cloud;
mod direction;
mod empirical;
mod envelope;
mod map;
mod moments;
pub(crate) mod pairs;
mod tiles;

use spatial_core::internal::check;
use spatial_core::internal::text::count;
use spatial_core::{Monitor, Warning, WarningKind};
use spatial_geom::Sites;
use spatial_geom::internal::arc;

pub(crate) use self::binning::Binning;
pub use self::cloud::VariogramCloud;
pub use self::direction::Direction;
pub use self::empirical::EmpiricalVariogram;
pub use self::envelope::VariogramEnvelope;
pub use self::map::VariogramMap;
use crate::{Error, Observations};

/// What is averaged over the pairs of a bin, where `z` is the residual from the trend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Estimator {
    /// Matheron's semivariance: the mean of `(z_i - z_j)² / 2`.
    #[default]
    Matheron,
    /// Cressie and Hawkins's, which resists outliers: the fourth power of the mean of `√|z_i - z_j|`, over
    /// `2 (0.457 + 0.494 / N)`.
    Cressie,
    /// The covariogram: the mean of `z_i z_j`.
    Covariance,
    /// The correlogram: the covariogram over the mean of `z²`.
    Correlation,
}

impl Estimator {
    fn term(self, [a, b]: [f64; 2]) -> f64 {
        match self {
            Self::Matheron => 0.5 * (a - b) * (a - b),
            Self::Cressie => (a - b).abs().sqrt(),
            Self::Covariance | Self::Correlation => a * b,
        }
    }

    fn finish(self, mean: f64, pairs: f64, variance: f64) -> f64 {
        match self {
            Self::Cressie => mean.powi(4) / (2.0 * (0.457 + 0.494 / pairs)),
            Self::Correlation => mean / variance,
            Self::Matheron | Self::Covariance => mean,
        }
    }
}

/// Estimates the variogram, or a relative, of the residuals from the data's ordinary least squares trend.
///
/// A bin holds the unordered pairs whose distance is above its lower edge and at most its upper edge. Pairs of
/// coincident sites join the first bin, as in gstat. Time grows with the number of pairs within the cutoff, and
/// memory with the number of sites.
///
/// ```
/// use spatial_geostat::{Observations, Sites, Variogram};
///
/// let transect = Observations::new(Sites::from_points([[0.0], [1.0], [2.0]])?, [1.0, 3.0, 7.0])?;
/// let variogram = Variogram::new().cutoff(2.0).bins(2).estimate(&transect)?;
/// assert_eq!(variogram.values().to_vec(), [5.0, 18.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Cressie (1993), *Statistics for Spatial Data*, Wiley.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("variog", "vgram", "vario_estimate", "semivariogram"))]
pub struct Variogram {
    pub(crate) cutoff: Option<f64>,
    bins: Option<usize>,
    pub(crate) estimator: Estimator,
    pub(crate) directions: Vec<Direction>,
    pub(crate) bandwidth: Option<f64>,
    pub(crate) monitor: Monitor,
}

impl Variogram {
    /// Prepares Matheron's estimate in 15 bins, up to a third of the diagonal of the sites' bounding box.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the greatest distance.
    pub fn cutoff(self, cutoff: f64) -> Self {
        Self { cutoff: Some(cutoff), ..self }
    }

    /// Sets the number of bins, which are equally wide.
    pub fn bins(self, bins: usize) -> Self {
        Self { bins: Some(bins), ..self }
    }

    /// Sets the estimator.
    pub fn estimator(self, estimator: Estimator) -> Self {
        Self { estimator, ..self }
    }

    /// Gives each of these directions its own bins, which follow each other in the result.
    #[doc(alias = "variog4")]
    pub fn directions(self, directions: impl IntoIterator<Item = Direction>) -> Self {
        Self { directions: directions.into_iter().collect(), ..self }
    }

    /// Replaces each bin by an Epanechnikov kernel with this standard deviation at its middle.
    pub fn bandwidth(self, bandwidth: f64) -> Self {
        Self { bandwidth: Some(bandwidth), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// The residuals from the trend. Differences need no constant taken off, which would only round them.
    pub(crate) fn residuals(&self, data: &Observations) -> Result<Vec<f64>, Error> {
        let is_plain = data.trend.is_constant()
            && matches!(self.estimator, Estimator::Matheron | Estimator::Cressie);
        let residuals =
            if is_plain { data.values.clone() } else { data.trend.least_squares(&data.values).1 };
        let is_flat = || data.is_constant() || mean_square(&residuals) < f64::MIN_POSITIVE;
        if self.estimator == Estimator::Correlation && is_flat() {
            return Err(Error::NoVariation {});
        }
        Ok(residuals)
    }

    pub(crate) fn cutoff_for(&self, sites: &Sites) -> Result<f64, Error> {
        if sites.diagonal() == 0.0 {
            return Err(Error::TooFewSites { needed: 2, found: sites.len().min(1) });
        }
        Ok(check::positive("cutoff", self.cutoff.unwrap_or(span(sites) / 3.0))?)
    }
}

/// The diagonal of the sites' bounding box, or on the Earth the arc with that chord.
pub(crate) fn span(sites: &Sites) -> f64 {
    if sites.is_geographic() { arc(sites.diagonal()) } else { sites.diagonal() }
}

pub(crate) fn mean_square(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64
}

fn warnings(data: &Observations) -> Vec<Warning> {
    let (mut warnings, shared) = (data.warnings.clone(), data.sites.coincident());
    if !shared.is_empty() {
        let rows = data.sites.rows(shared.concat());
        let message = format!(
            "more than one value at {}: {rows}. Their pairs count in the first bin; before kriging, average \
             them or declare measurement error",
            count(shared.len(), "location"),
        );
        warnings.push(Warning::new(WarningKind::DuplicateLocations, message).with_rows(rows));
    }
    if data.is_constant() {
        let message = "the values do not vary, so the variogram is zero and any map would be flat";
        warnings.push(Warning::new(WarningKind::NoSpatialStructure, message));
    }
    warnings
}
