use spatial_core::{Monitor, Warning, WarningKind};

use super::radii::check_radii;
use super::{Scope, estimator_methods, only, type_methods};
use crate::ball::Ball;
use crate::pairs::{Ones, PairSums, Pairing, Sides, Smoother};
use crate::{Correction, Error, Intensity, PointPattern, Summary, SummaryFunction};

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
/// Poisson process has `g(r) = 1`. In a box `2 π r` becomes `4 π r²`. The smoothing is exact, and takes the
/// time that K takes.
///
/// ```
/// use spatial_pp::{Binomial, PairCorrelation, Seed, Window};
///
/// let pattern = Binomial::new(5000).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// assert!((PairCorrelation::new([0.1]).estimate(&pattern)?.values()[0] - 1.0).abs() < 0.03);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("pcf", "pcf3est"))]
pub struct PairCorrelation {
    scope: Scope,
    correction: Correction,
    bandwidth: Option<f64>,
    divisor: Divisor,
}

impl PairCorrelation {
    estimator_methods!();
    type_methods!();

    /// Sets the edge correction, which may not be the border one. The default is isotropic.
    pub fn correction(self, correction: Correction) -> Self {
        Self { correction, ..self }
    }

    /// Sets the kernel's standard deviation, which is its half-width over √5 and must be at least 10⁻⁵ of the
    /// greatest distance.
    ///
    /// The default half-width is Stoyan's `0.15 / √λ`, or in a box `0.26 / ∛λ`. Here λ is the intensity of the
    /// type looked to, or for all pairs of types at once their mean intensity.
    pub fn bandwidth(self, bandwidth: f64) -> Self {
        Self { bandwidth: Some(bandwidth), ..self }
    }

    /// Sets the divisor. The default is [`Divisor::Radius`].
    pub fn divisor(self, divisor: Divisor) -> Self {
        Self { divisor, ..self }
    }

    /// Makes the estimate inhomogeneous, as [`KFunction::intensity`](crate::KFunction::intensity) does.
    #[doc(alias = "pcfinhom")]
    pub fn intensity(mut self, intensity: Intensity) -> Self {
        self.scope.intensity = Some(intensity);
        self
    }

    fn curves(
        &self,
        sides: &Sides<'_>,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Result<SummaryFunction, Error>>, Error> {
        check_radii(radii)?;
        let ball = Ball::of(&sides.pattern);
        let partners: f64 = sides.pairings.iter().map(|pairing| pairing.counts[1] as f64).sum();
        let intensity = partners / sides.pairings.len() as f64 / sides.pattern.window().size();
        let bandwidth = self.bandwidth.unwrap_or(Smoother::default_bandwidth(ball, intensity));
        let smoother = Smoother::new(radii, bandwidth, self.correction)?;
        let power = if self.divisor == Divisor::Distance { ball.dimensions - 1 } else { 0 };
        let mut sums = PairSums::new(sides, &smoother.edges, monitor).weighted(
            &Ones,
            self.correction,
            power,
        )?;
        sums.warnings.extend((radii[0] == 0.0 && power == 0).then(|| {
            Warning::new(
                WarningKind::UndefinedValues,
                "g is undefined at r = 0, since it is divided by r",
            )
        }));
        let curve = |(pairing, steps): (&Pairing, &Vec<[f64; 3]>)| {
            let at = |&r: &f64| match ball.surface(if power == 0 { r } else { 1.0 }) {
                0.0 => f64::NAN,
                surface => smoother.at(r, steps).max(0.0) / surface,
            };
            let function = SummaryFunction {
                correction: Some(self.correction.name()),
                bandwidth: Some(bandwidth),
                ..SummaryFunction::of_pairs(
                    "g",
                    sides,
                    pairing,
                    radii,
                    radii.iter().map(at).collect(),
                )?
            };
            Ok(function.with_theoretical(|_| 1.0).with_warnings(sums.warnings.clone()))
        };
        Ok(sides.pairings.iter().zip(&sums.channels).map(curve).collect())
    }
}

impl Summary for PairCorrelation {
    fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        self.scope.radii.resolve(pattern)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        only(self.curves(&self.scope.sides(pattern, monitor)?, radii, monitor)?)
    }

    fn evaluate_type_pairs(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Result<SummaryFunction, Error>>, Error> {
        self.curves(&self.scope.type_pairs(pattern, monitor)?, radii, monitor)
    }
}
