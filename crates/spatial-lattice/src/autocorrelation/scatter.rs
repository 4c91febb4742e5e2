use ndarray::{Array1, ArrayView1};

use super::unit_deviations;
use crate::{Cluster, Error, Weights};

/// The points of a Moran scatterplot: each area's standardised value, and the spatial lag of those.
///
/// ```
/// use spatial_lattice::{Autocorrelation, GridNeighbours, MoranScatter, Style, Weights};
///
/// let (values, chain) = ([1.0, 2.0, 4.0, 9.0, 7.0], Weights::new(GridNeighbours::rook().graph(5, 1)?, Style::Row));
/// let slope = MoranScatter::new(values, &chain)?.slope();
/// assert!((slope - Autocorrelation::moran().test(values, &chain)?.statistic()).abs() < 1e-15);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "moran.plot")]
pub struct MoranScatter {
    values: Array1<f64>,
    lags: Array1<f64>,
}

impl MoranScatter {
    /// Standardises `values` by their mean and sample standard deviation.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each area, and they vary.
    pub fn new(values: impl IntoIterator<Item = f64>, weights: &Weights) -> Result<Self, Error> {
        let z = Array1::from(unit_deviations(weights.checked(values)?)?);
        let values = ((z.len() - 1) as f64).sqrt() * z;
        Ok(Self { lags: weights.lag(values.iter().copied())?, values })
    }

    /// The standardised values.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    /// The spatial lags of the standardised values, which are 0 at islands.
    pub fn lags(&self) -> ArrayView1<'_, f64> {
        self.lags.view()
    }

    /// The least-squares slope, which is Moran's I for row-standardised weights.
    pub fn slope(&self) -> f64 {
        self.values.dot(&self.lags) / self.values.dot(&self.values)
    }

    /// The least-squares line's height at 0.
    pub fn intercept(&self) -> f64 {
        self.lags.sum() / self.lags.len() as f64
    }

    /// An area's quadrant of the scatterplot. A value equal to the mean counts as low.
    pub(crate) fn quadrant(&self, area: usize) -> Cluster {
        match (self.values[area] > 0.0, self.lags[area] > 0.0) {
            (true, true) => Cluster::HighHigh,
            (true, false) => Cluster::HighLow,
            (false, true) => Cluster::LowHigh,
            (false, false) => Cluster::LowLow,
        }
    }
}
