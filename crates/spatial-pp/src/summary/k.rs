use std::f64::consts::PI;

use spatial_core::Monitor;

use super::pair_sums::PairSums;
use super::radii::check_radii;

use crate::{Error, Intensity, PointPattern, Radii, Summary, SummaryFunction};

/// How to allow for the neighbours that lie outside the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Correction {
    /// Ripley's: a pair is divided by the share inside the window of the circle round its first point
    /// through its second.
    #[default]
    Isotropic,
    /// Ohser and Stoyan's: a pair is divided by the share of its translates that the window holds.
    /// It does not assume isotropy.
    Translation,
    /// Only points at least r from the boundary serve as centres. It discards data, and is undefined
    /// where there are no such points.
    Border,
    /// No correction, which makes estimates too low. It is quick, and harmless in a Monte Carlo test.
    Uncorrected,
}

impl Correction {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Isotropic => "isotropic",
            Self::Translation => "translation",
            Self::Border => "border",
            Self::Uncorrected => "no",
        }
    }
}

/// Estimates Ripley's K function of a stationary point pattern.
///
/// `K(r) = |W| / (n (n - 1)) * Σ_{i≠j} e_ij * 1{d_ij ≤ r}`
///
/// Here `|W|` is the window's area, `d_ij` a pair's distance and `e_ij` its edge weight, which is
/// exact in every window and capped at 100. The border correction instead divides the mean number
/// of neighbours of the points at least `r` from the boundary by `n / |W|`. A Poisson process has
/// `K(r) = π r²`.
///
/// Time grows with the number of pairs within the largest `r`, and memory with `n`.
///
/// # Examples
/// ```
/// use spatial_pp::ndarray::array;
/// use spatial_pp::{Correction, KFunction, PointPattern, Window};
///
/// let points = array![[0.25, 0.5], [0.75, 0.5]];
/// let pattern = PointPattern::new(points.view(), Window::unit_square())?;
/// let k = KFunction::new([0.4, 0.6]).correction(Correction::Translation).estimate(&pattern)?;
/// assert_eq!(k.values(), array![0.0, 2.0]); // One pair, 0.5 apart, with edge weight 2.
/// # Ok::<(), spatial_pp::Error>(())
/// ```
///
/// # References
/// Ripley (1977), Modelling spatial patterns, *JRSS B* 39, 172–212.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct KFunction {
    radii: Radii,
    correction: Correction,
    intensity: Option<Intensity>,
    monitor: Monitor,
}

impl KFunction {
    /// Prepares an estimate at the given distances.
    pub fn new(radii: impl Into<Radii>) -> Self {
        Self { radii: radii.into(), ..Self::default() }
    }

    /// Sets the edge correction. The default is [`Correction::Isotropic`], whatever the pattern's size.
    pub fn correction(self, correction: Correction) -> Self {
        Self { correction, ..self }
    }

    /// Makes the estimate inhomogeneous: each pair is divided by the intensities at its two points, and
    /// the sum by the window's area (Baddeley, Møller and Waagepetersen, 2000).
    pub fn intensity(self, intensity: Intensity) -> Self {
        Self { intensity: Some(intensity), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// The L function with these settings.
    pub fn into_l(self) -> LFunction {
        LFunction(self)
    }

    /// Computes the estimate.
    ///
    /// # Errors
    /// Fails with fewer than two points, or unless the radii are finite, non-negative and increasing.
    pub fn estimate(&self, pattern: &PointPattern) -> Result<SummaryFunction, Error> {
        self.evaluate(pattern, &self.radii(pattern)?, &self.monitor)
    }
}

impl Summary for KFunction {
    fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        self.radii.resolve(pattern)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        check_radii(radii)?;
        let mut sums = PairSums::new(pattern, radii, self.intensity.as_ref(), monitor)?;
        let values = match self.correction {
            Correction::Border => sums.border()?,
            correction => {
                let mut values = sums.weighted::<1>(correction, false)?.into_flattened();
                (1..values.len()).for_each(|bin| values[bin] += values[bin - 1]);
                values
            }
        };
        let function = SummaryFunction {
            correction: Some(self.correction.name()),
            inhomogeneous: self.intensity.is_some(),
            meaning: Some(["clustering", "regularity"]),
            ..SummaryFunction::new("K", radii.iter().copied(), values)?
        };
        Ok(function.with_theoretical(|r| PI * r * r).with_warnings(sums.warnings))
    }
}

/// Estimates Besag's L function, `L(r) = √(K(r) / π)`.
///
/// A Poisson process has `L(r) = r`, and the estimate's variance is nearly the same at every
/// distance. Choose settings on a [`KFunction`], then call [`KFunction::into_l`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LFunction(KFunction);

impl LFunction {
    /// Prepares an estimate at the given distances, with the isotropic correction.
    pub fn new(radii: impl Into<Radii>) -> Self {
        KFunction::new(radii).into_l()
    }

    /// Computes the estimate.
    ///
    /// # Errors
    /// Fails as [`KFunction::estimate`] does.
    pub fn estimate(&self, pattern: &PointPattern) -> Result<SummaryFunction, Error> {
        self.evaluate(pattern, &self.radii(pattern)?, &self.0.monitor)
    }
}

impl Summary for LFunction {
    fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        self.0.radii(pattern)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        let mut function = self.0.evaluate(pattern, radii, monitor)?;
        function.name = "L".into();
        function.estimate.iter_mut().for_each(|k| *k = (*k / PI).sqrt());
        Ok(function.with_theoretical(|r| r))
    }
}
