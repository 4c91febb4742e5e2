use std::sync::Arc;

use spatial_core::{Monitor, Warning, WarningKind};

use super::offsets::Offsets;
use super::radii::check_radii;
use super::{Scope, estimator_methods, only, type_methods};
use crate::ball::Ball;
use crate::pairs::{Cell, Channels, Ones, PairSums, Pairing, Sides};
use crate::{
    Correction, Error, Intensity, PointPattern, Radii, Summary, SummaryFunction, TestFunction,
};

/// Estimates Ripley's K function of a stationary point pattern.
///
/// `K(r) = |W| / (n (n - 1)) * Σ_{i≠j} e_ij * 1{d_ij ≤ r}`
///
/// Here `|W|` is the window's size, `d_ij` a pair's distance and `e_ij` its edge weight, which is
/// exact in every window and capped at 100. The border correction instead divides the mean number
/// of neighbours of the points at least `r` from the boundary by `n / |W|`. A Poisson process has
/// `K(r) = π r²`, or in a box `4 π r³ / 3`. Between two types, or from one to any,
/// `n (n - 1)` becomes the product of the two counts.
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
#[doc(alias("Kest", "K3est", "Ripley", "k_test"))]
pub struct KFunction {
    scope: Scope,
    correction: Option<Correction>,
    offsets: Option<Offsets>,
    weighting: Option<TestFunction>,
}

impl KFunction {
    estimator_methods!();
    type_methods!();

    /// Sets the edge correction. The default is [`Correction::Isotropic`], whatever the pattern's size; in a
    /// sector or a set of offsets it is [`Correction::Translation`], which does not assume isotropy.
    pub fn correction(self, correction: Correction) -> Self {
        Self { correction: Some(correction), ..self }
    }

    /// Makes the estimate inhomogeneous: each pair is divided by the intensities at its two points, and
    /// the sum by the window's size (Baddeley, Møller and Waagepetersen, 2000).
    #[doc(alias("Kinhom", "Linhom"))]
    pub fn intensity(mut self, intensity: Intensity) -> Self {
        self.scope.intensity = Some(intensity);
        self
    }

    /// Counts only the neighbours whose bearing, in degrees clockwise from north, is from `from` up to but
    /// not including `to`. Coincident points have no bearing.
    #[doc(alias = "Ksector")]
    pub fn sector(self, from: f64, to: f64) -> Self {
        Self { offsets: Some(Offsets::Sector([from, to])), ..self }
    }

    /// Counts only the neighbours whose offset is in a set. That gives the reduced second-moment measure of
    /// the part of the set within r of the origin.
    ///
    /// ```
    /// use spatial_pp::{Binomial, KFunction, Seed, Window};
    ///
    /// let pattern = Binomial::new(4000).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
    /// let strip = KFunction::new([0.2]).offsets(|[dx, dy, _]| dx.abs() < 0.1 && dy.abs() < 0.01);
    /// assert!((strip.estimate(&pattern)?.values()[0] / 0.004 - 1.0).abs() < 0.03);
    /// # Ok::<(), spatial_pp::Error>(())
    /// ```
    pub fn offsets(self, contains: impl Fn([f64; 3]) -> bool + Send + Sync + 'static) -> Self {
        Self { offsets: Some(Offsets::Set(Arc::new(contains))), ..self }
    }

    /// Weights each pair by a function of its numeric marks, over that function's mean for independent
    /// marks. With independent marks the result is on average the unweighted K.
    #[doc(alias = "Kmark")]
    pub fn mark_weighted(self, function: TestFunction) -> Self {
        Self { weighting: Some(function), ..self }
    }

    /// The L function with these settings.
    pub fn into_l(self) -> LFunction {
        LFunction(self)
    }

    fn share(&self) -> Option<f64> {
        self.offsets.as_ref().map_or(Some(1.0), Offsets::share)
    }

    fn curves(
        &self,
        sides: &Sides<'_>,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Result<SummaryFunction, Error>>, Error> {
        check_radii(radii)?;
        let pattern = &*sides.pattern;
        self.offsets.iter().try_for_each(|offsets| offsets.check(pattern))?;
        let default =
            if self.offsets.is_some() { Correction::Translation } else { Correction::Isotropic };
        let correction = self.correction.unwrap_or(default);
        let pairs = PairSums::new(sides, radii, monitor);
        let sums = if self.offsets.is_none() && self.weighting.is_none() {
            pairs.cumulative(&Ones, correction)?
        } else {
            let marks = self.weighting.as_ref().map(|_| pattern.require_marks()).transpose()?;
            let marks = marks.map(|marks| pairs.search.arrange(|index| marks[index]));
            let term = |[from, to]: [usize; 2], cell: &mut Cell<'_, 1>| {
                let offset = || {
                    let [from, to] = [from, to].map(|end| pairs.search.point(end));
                    [0, 1, 2].map(|axis| to[axis] - from[axis])
                };
                if self.offsets.as_ref().is_none_or(|offsets| offsets.contains(offset())) {
                    let weighting = self.weighting.as_ref().zip(marks.as_ref());
                    cell.add(
                        0,
                        weighting
                            .map_or(1.0, |(function, marks)| function.at(marks[from], marks[to])),
                    );
                }
            };
            pairs.cumulative(&Channels(1, term), correction)?
        };
        let curve = |(pairing, values): (&Pairing, Vec<f64>)| {
            let mut function = SummaryFunction::of_pairs("K", sides, pairing, radii, values)?;
            function.correction = Some(correction.name());
            if let Some(Offsets::Sector(ends)) = self.offsets {
                function.sector = Some(ends);
            }
            function.detail = self.offsets.as_ref().map(|offsets| format!("in {offsets:?}"));
            if let Some(weighting) = &self.weighting {
                let mean =
                    weighting.normaliser(pairing.marks(pattern)?.each_ref().map(Vec::as_slice))?;
                function.estimate.iter_mut().for_each(|value| *value /= mean);
                (function.kind, function.meaning) = ("Mark-weighted", None);
                function.warnings.extend(weighting.sign_warning(pattern.require_marks()?));
            }
            if let Some(share) = self.share() {
                function = function.with_theoretical(|r| share * Ball::of(pattern).size(r));
            }
            Ok(function.with_warnings(sums.warnings.clone()))
        };
        Ok(sides.pairings.iter().zip(sums.channels).map(curve).collect())
    }
}

impl Summary for KFunction {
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

/// Estimates Besag's L function, `L(r) = √(K(r) / π)`: the radius of the disc, ball or sector whose size is K.
///
/// A Poisson process has `L(r) = r`, and the estimate's variance is nearly the same at every
/// distance. Choose settings on a [`KFunction`], then call [`KFunction::into_l`].
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("Lest", "l_test"))]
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
        self.evaluate(pattern, &self.radii(pattern)?, &self.0.scope.monitor)
    }

    fn transform(&self, mut function: SummaryFunction, ball: Ball) -> SummaryFunction {
        let negative = function.estimate.iter().any(|&k| k < 0.0).then(|| {
            let message = "L is undefined where negative marks make K negative; use K";
            Warning::new(WarningKind::UndefinedValues, message)
        });
        (function.name, function.pooling.power) = ("L".into(), ball.dimensions);
        let share = self.0.share();
        function.estimate.iter_mut().for_each(|k| *k = ball.radius(*k / share.unwrap_or(1.0)));
        function.theoretical = share.map(|_| function.r.clone());
        function.with_warnings(negative)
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
        Ok(self.transform(self.0.evaluate(pattern, radii, monitor)?, Ball::of(pattern)))
    }

    fn evaluate_type_pairs(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Result<SummaryFunction, Error>>, Error> {
        let curves = self.0.evaluate_type_pairs(pattern, radii, monitor)?.into_iter();
        Ok(curves.map(|k| Ok(self.transform(k?, Ball::of(pattern)))).collect())
    }
}
