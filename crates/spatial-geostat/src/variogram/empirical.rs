use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number, table};
use spatial_geom::Sites;

use super::{Binning, Direction, Estimator, Variogram, mean_square, moments, warnings};
use crate::{Error, Observations};

/// Estimates by distance, made by [`Variogram`]. Empty bins are left out.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[doc(alias = "gstatVariogram")]
pub struct EmpiricalVariogram {
    pub(crate) estimator: Estimator,
    cutoff: f64,
    bins: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    bandwidth: Option<f64>,
    pub(crate) distance: Vec<f64>,
    pub(crate) gamma: Vec<f64>,
    pub(crate) pairs: Vec<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) direction: Vec<Direction>,
    /// Each estimate's place among all the bins.
    #[serde(skip)]
    pub(crate) cells: Vec<usize>,
    pub(crate) warnings: Vec<Warning>,
}

impl Variogram {
    /// Computes the estimate.
    ///
    /// # Errors
    /// Fails with fewer than two distinct sites or no pair within the cutoff, and unless the cutoff is
    /// positive and there are 1 to 10,000 bins. Directions need planar or three-dimensional sites.
    pub fn estimate(&self, data: &Observations) -> Result<EmpiricalVariogram, Error> {
        let mut variogram = self.of_residuals(&data.sites, &self.residuals(data)?)?;
        variogram.warnings = warnings(data);
        Ok(variogram)
    }

    /// The cross-variogram of two variables: the mean of `(a_i - a_j) (b_i - b_j) / 2`, over the sites that have
    /// both.
    ///
    /// # Errors
    /// Fails as [`Variogram::estimate`] does among those sites, and unless the estimator is Matheron's.
    pub fn cross(
        &self,
        first: &Observations,
        second: &Observations,
    ) -> Result<EmpiricalVariogram, Error> {
        check::that(
            self.estimator == Estimator::Matheron,
            "estimator",
            "Matheron's for a cross-variogram",
            "another",
        )?;
        let mut places: std::collections::HashMap<[u64; 3], Vec<usize>> = Default::default();
        for (site, place) in Vec::from_iter(second.sites.iter()).into_iter().enumerate().rev() {
            places.entry(place.map(f64::to_bits)).or_default().push(site);
        }
        let partners = Vec::from_iter(
            first.sites.iter().map(|place| places.get_mut(&place.map(f64::to_bits))?.pop()),
        );
        let (sites, [a, b]) = (
            first.sites.filter(|site| partners[site].is_some()),
            [self.residuals(first)?, self.residuals(second)?],
        );
        let shared = Vec::from_iter(
            partners
                .iter()
                .enumerate()
                .filter_map(|(site, partner)| Some([a[site], b[(*partner)?]])),
        );
        let term = |[i, j]: [usize; 2]| {
            0.5 * (shared[i][0] - shared[j][0]) * (shared[i][1] - shared[j][1])
        };
        let binning = Binning::new(self, &sites)?;
        EmpiricalVariogram::new(
            self,
            &binning,
            binning.sums(&sites, term, &self.monitor)?,
            f64::NAN,
        )
    }

    pub(crate) fn of_residuals(
        &self,
        sites: &Sites,
        residuals: &[f64],
    ) -> Result<EmpiricalVariogram, Error> {
        let binning = Binning::new(self, sites)?;
        let is_plain = self.estimator == Estimator::Matheron
            && self.directions.is_empty()
            && self.bandwidth.is_none()
            && !sites.is_geographic();
        let sums = match is_plain {
            true => Vec::from_iter(
                moments::sums(sites, residuals, &binning.bins, &self.monitor)?
                    .into_iter()
                    .map(|[pairs, distances, squares]| [pairs, pairs, distances, squares / 2.0]),
            ),
            false => binning.sums(
                sites,
                |ends| self.estimator.term(ends.map(|site| residuals[site])),
                &self.monitor,
            )?,
        };
        EmpiricalVariogram::new(self, &binning, sums, mean_square(residuals))
    }
}

impl EmpiricalVariogram {
    pub(super) fn new(
        settings: &Variogram,
        binning: &Binning,
        sums: Vec<[f64; 4]>,
        variance: f64,
    ) -> Result<Self, Error> {
        let (cutoff, bins, estimator) =
            (binning.bins.reach(), binning.bins.edges().len(), settings.estimator);
        let cells = Vec::from_iter((0..sums.len()).filter(|&cell| sums[cell][0] > 0.0));
        if cells.is_empty() {
            return Err(Error::NoPairs { cutoff });
        }
        let filled = || cells.iter().map(|&cell| sums[cell]);
        Ok(Self {
            estimator,
            cutoff,
            bins,
            bandwidth: settings.bandwidth,
            distance: filled().map(|[_, weight, distances, _]| distances / weight).collect(),
            gamma: filled()
                .map(|[pairs, weight, _, terms]| estimator.finish(terms / weight, pairs, variance))
                .collect(),
            pairs: filled().map(|[pairs, ..]| pairs as u64).collect(),
            direction: cells
                .iter()
                .filter_map(|cell| settings.directions.get(cell / bins).copied())
                .collect(),
            cells,
            warnings: Vec::new(),
        })
    }

    /// What was estimated.
    pub fn estimator(&self) -> Estimator {
        self.estimator
    }

    /// The greatest distance considered.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// The mean distance of each bin's pairs.
    pub fn distances(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.distance)
    }

    /// Each bin's semivariance, covariance or correlation.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.gamma)
    }

    /// The number of unordered pairs in each bin.
    pub fn pairs(&self) -> ArrayView1<'_, u64> {
        ArrayView1::from(&self.pairs)
    }

    /// Each bin's direction; empty if all directions are together.
    pub fn directions(&self) -> &[Direction] {
        &self.direction
    }

    /// Warnings of coincident sites, and of values that do not vary.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for EmpiricalVariogram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, heading) = match self.estimator {
            Estimator::Matheron => ("Semivariance", "gamma"),
            Estimator::Cressie => ("Cressie–Hawkins semivariance", "gamma"),
            Estimator::Covariance => ("Covariance", "covariance"),
            Estimator::Correlation => ("Correlation", "correlation"),
        };
        write!(f, "{what} in {} up to distance {}", count(self.bins, "bin"), number(self.cutoff))?;
        self.bandwidth.map_or(Ok(()), |bandwidth| {
            write!(f, ", smoothed with bandwidth {}", number(bandwidth))
        })?;
        match (self.direction.first(), self.bins.saturating_sub(self.pairs.len())) {
            (Some(first), _) => {
                writeln!(f, ", within {}° of each direction", number(first.tolerance()))?
            }
            (None, 0) => writeln!(f)?,
            (None, empty) => writeln!(f, " ({empty} empty)")?,
        }
        let row = |k: usize| {
            let direction = self.direction.get(k).map(|direction| {
                if direction.dip() == 0.0 {
                    number(direction.angle())
                } else {
                    format!("{}, dip {}", number(direction.angle()), number(direction.dip()))
                }
            });
            [number(self.distance[k]), number(self.gamma[k]), self.pairs[k].to_string()]
                .into_iter()
                .chain(direction)
                .collect()
        };
        let headings = ["distance", heading, "pairs", "direction"];
        table(
            f,
            &headings[..3 + usize::from(!self.direction.is_empty())],
            (0..self.pairs.len()).map(row),
        )
    }
}
