use std::f64::consts::TAU;

use spatial_core::internal::check;
use spatial_core::{Monitor, Warning, WarningKind};

use super::pair_sums::PairSums;
use super::radii::check_radii;
use crate::{Correction, Error, Intensity, PointPattern, Radii, Summary, SummaryFunction};

/// What a pair's contribution to the pair correlation is divided by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Divisor {
    /// The argument r. The estimate is undefined at 0, and too high just above it.
    #[default]
    Radius,
    /// The pair's own distance, which is less biased at short range. Coincident points are left out.
    Distance,
}

/// Estimates the pair correlation function `g(r) = K'(r) / (2 π r)` of a stationary pattern.
///
/// `g(r) = |W| / (2 π r n (n - 1)) * Σ_{i≠j} e_ij * k(r - d_ij)`
///
/// Here `k` is the Epanechnikov kernel, and `e_ij` the edge weight of [`KFunction`](crate::KFunction). A
/// Poisson process has `g(r) = 1`. The kernel is quadratic between its ends, so three sums for each
/// stretch of distance give it exactly, in the time that K takes.
///
/// ```
/// use spatial_pp::{Binomial, PairCorrelation, Seed, Window};
///
/// let pattern = Binomial::new(5000).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// assert!((PairCorrelation::new([0.1]).estimate(&pattern)?.values()[0] - 1.0).abs() < 0.03);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PairCorrelation {
    radii: Radii,
    correction: Correction,
    bandwidth: Option<f64>,
    divisor: Divisor,
    intensity: Option<Intensity>,
    monitor: Monitor,
}

impl Default for PairCorrelation {
    fn default() -> Self {
        Self::new(Radii::default())
    }
}

impl PairCorrelation {
    /// Prepares an estimate at the given distances.
    pub fn new(radii: impl Into<Radii>) -> Self {
        let (correction, divisor) = (Correction::Isotropic, Divisor::Radius);
        Self {
            radii: radii.into(),
            correction,
            bandwidth: None,
            divisor,
            intensity: None,
            monitor: Monitor::new(),
        }
    }

    /// Sets the edge correction, which may not be the border one. The default is isotropic.
    pub fn correction(self, correction: Correction) -> Self {
        Self { correction, ..self }
    }

    /// Sets the kernel's standard deviation, which is its half-width over √5. The default half-width is
    /// Stoyan's `0.15 / √λ`.
    pub fn bandwidth(self, bandwidth: f64) -> Self {
        Self { bandwidth: Some(bandwidth), ..self }
    }

    /// Sets the divisor. The default is [`Divisor::Radius`].
    pub fn divisor(self, divisor: Divisor) -> Self {
        Self { divisor, ..self }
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

    /// Computes the estimate.
    ///
    /// # Errors
    /// Fails as K does, with the border correction, and unless the bandwidth is at least 10⁻⁵ of the
    /// greatest distance.
    pub fn estimate(&self, pattern: &PointPattern) -> Result<SummaryFunction, Error> {
        self.evaluate(pattern, &self.radii(pattern)?, &self.monitor)
    }
}

impl Summary for PairCorrelation {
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
        pattern.require_points(2)?;
        let expected = "isotropic, translation or none for the pair correlation";
        check::that(self.correction != Correction::Border, "correction", expected, "border")?;
        let bandwidth = self.bandwidth.unwrap_or(0.15 / (5.0 * pattern.intensity()).sqrt());
        // The three sums cancel by the square of this ratio.
        let is_usable = bandwidth < 1e50 && bandwidth > 1e-5 * radii[radii.len() - 1].max(1e-50);
        check::that(
            is_usable,
            "bandwidth",
            "finite, and at least 1e-5 of the greatest distance",
            bandwidth,
        )?;
        let half_width = bandwidth * 5f64.sqrt();

        let mut edges: Vec<f64> = radii
            .iter()
            .flat_map(|r| [r - half_width, r + half_width])
            .filter(|&e| e >= 0.0)
            .collect();
        edges.sort_unstable_by(f64::total_cmp);
        edges.dedup();
        let by_distance = self.divisor == Divisor::Distance;
        let mut pairs = PairSums::new(pattern, &edges, self.intensity.as_ref(), monitor)?;
        let sums = pairs.weighted::<3>(self.correction, by_distance)?;
        let at = |&r: &f64| {
            let [first, end] = [r - half_width, r + half_width]
                .map(|end| edges.partition_point(|&edge| edge <= end));
            let smooth = |[plain, linear, square]: &[f64; 3]| {
                plain - (square - 2.0 * r * linear + r * r * plain) / half_width.powi(2)
            };
            let density =
                sums[first..end].iter().map(smooth).sum::<f64>().max(0.0) * 0.75 / half_width;
            match self.divisor {
                Divisor::Distance => density / TAU,
                Divisor::Radius if r > 0.0 => density / (TAU * r),
                Divisor::Radius => f64::NAN,
            }
        };
        let function = SummaryFunction {
            correction: Some(self.correction.name()),
            inhomogeneous: self.intensity.is_some(),
            bandwidth: Some(bandwidth),
            meaning: Some(["clustering", "regularity"]),
            ..SummaryFunction::new("g", radii.iter().copied(), radii.iter().map(at))?
        };
        let at_zero = (radii[0] == 0.0 && !by_distance).then(|| {
            Warning::new(
                WarningKind::UndefinedValues,
                "g is undefined at r = 0, since it is divided by r",
            )
        });
        let warnings = pairs.warnings.into_iter().chain(at_zero);
        Ok(function.with_theoretical(|_| 1.0).with_warnings(warnings))
    }
}
