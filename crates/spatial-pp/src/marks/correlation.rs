use spatial_core::internal::text::number;
use spatial_core::{Monitor, Warning, WarningKind};

use super::{TestFunction, mean, variance};
use crate::ball::Ball;
use crate::pairs::{Cell, Channels, PairSums, Smoother};
use crate::summary::{Scope, check_radii, estimator_methods};
use crate::{Correction, Error, PointPattern, Radii, Summary, SummaryFunction};

/// Estimates the mean of a function of the marks of two points r apart.
///
/// `κ(r) = Σ_{i≠j} f(m_i, m_j) e_ij k(r - d_ij) / Σ_{i≠j} e_ij k(r - d_ij)`
///
/// The kernel `k` and the edge weights `e_ij` are those of [`PairCorrelation`](crate::PairCorrelation). By
/// default `f` is the product and κ is divided by its value for independent marks, which gives Stoyan's
/// `k_mm`. The estimate is NaN where no pair is within the kernel's reach.
///
/// ```
/// use spatial_pp::{MarkCorrelation, PointPattern, Sites, Window};
///
/// let sites = Sites::from_points([[0.4, 0.5], [0.5, 0.5], [0.9, 0.9]])?;
/// let trees = PointPattern::from_sites(sites, Window::unit_square())?.with_marks([1.0, 3.0, 8.0])?;
/// let at_a_tenth = |statistic: MarkCorrelation| statistic.estimate(&trees).map(|f| f.values()[0]);
/// assert!((at_a_tenth(MarkCorrelation::new([0.1]))? - 3.0 / 16.0).abs() < 1e-12);
/// assert!((at_a_tenth(MarkCorrelation::variogram([0.1]))? - 2.0).abs() < 1e-12);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
///
/// # References
/// Schlather, Ribeiro and Diggle (2004), Detecting dependence between marks and locations of marked point
/// processes, *JRSS B* 66, 79–93.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias = "markcorr")]
pub struct MarkCorrelation {
    scope: Scope,
    function: TestFunction,
    is_variance: bool,
    is_plain: bool,
    correction: Correction,
    bandwidth: Option<f64>,
}

impl MarkCorrelation {
    estimator_methods!();

    /// The mark variogram γ(r): half the mean squared difference of marks r apart.
    #[doc(alias = "markvario")]
    pub fn variogram(radii: impl Into<Radii>) -> Self {
        Self::new(radii).function(TestFunction::half_squared_difference()).normalise(false)
    }

    /// E(r): the mean mark of a point that has another r away. Normalised, it is the r-mark function.
    #[doc(alias = "Emark")]
    pub fn mean(radii: impl Into<Radii>) -> Self {
        Self::new(radii).function(TestFunction::first()).normalise(false)
    }

    /// V(r): the variance of the mark of such a point.
    #[doc(alias = "Vmark")]
    pub fn variance(radii: impl Into<Radii>) -> Self {
        Self { is_variance: true, ..Self::mean(radii) }
    }

    /// Sets the test function.
    pub fn function(self, function: TestFunction) -> Self {
        Self { function, is_variance: false, ..self }
    }

    /// Sets whether to divide by the value for independent marks.
    pub fn normalise(self, normalise: bool) -> Self {
        Self { is_plain: !normalise, ..self }
    }

    /// Sets the edge correction, which may not be the border one. The default is isotropic.
    pub fn correction(self, correction: Correction) -> Self {
        Self { correction, ..self }
    }

    /// Sets the kernel's standard deviation, as [`PairCorrelation::bandwidth`](crate::PairCorrelation::bandwidth)
    /// does.
    pub fn bandwidth(self, bandwidth: f64) -> Self {
        Self { bandwidth: Some(bandwidth), ..self }
    }

    /// The symbol, and the words before it.
    fn names(&self) -> (String, &'static str) {
        match (self.is_variance, self.is_plain, self.function.subscript()) {
            (true, true, _) => ("V".into(), "Mark variance"),
            (true, false, _) => ("V".into(), "Normalised mark variance"),
            (_, true, "m." | ".m") => ("E".into(), "Mark mean"),
            (_, true, "γ") => ("gamma".into(), "Mark variogram"),
            (_, true, subscript) => (format!("kappa_{subscript}"), "Mark correlation"),
            (_, false, subscript) => (format!("k_{subscript}"), "Mark correlation"),
        }
    }
}

impl Summary for MarkCorrelation {
    fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        self.scope.radii.resolve(pattern)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        check_radii(radii)?;
        let (marks, sides) = (pattern.require_marks()?, self.scope.sides(pattern, monitor)?);
        // The mean of half a squared difference is the variance.
        let scale = if self.is_variance {
            &TestFunction::half_squared_difference()
        } else {
            &self.function
        };
        let (independent, divisor) = match self.is_plain {
            true => (
                if self.is_variance { variance(marks) } else { scale.expectation([marks; 2])? },
                1.0,
            ),
            false => (1.0, scale.normaliser([marks; 2])?),
        };
        let bandwidth = self
            .bandwidth
            .unwrap_or(Smoother::default_bandwidth(Ball::of(pattern), pattern.intensity()));
        let smoother = Smoother::new(radii, bandwidth, self.correction)?;
        let pairs = PairSums::new(&sides, &smoother.edges, monitor);
        // Centring keeps a variance from cancelling.
        let centre = if self.is_variance { mean(marks) } else { 0.0 };
        let marks = pairs.search.arrange(|index| marks[index] - centre);
        let terms = |[from, to]: [usize; 2], cell: &mut Cell<'_, 3>| {
            let term = self.function.at(marks[from], marks[to]);
            cell.add(0, 1.0);
            cell.add(1, term);
            if self.is_variance {
                cell.add(2, term * term);
            }
        };
        let sums = pairs.weighted(&Channels(3, terms), self.correction, 0)?;
        let at = |&r: &f64| match [0, 1, 2].map(|channel| smoother.at(r, &sums.channels[channel])) {
            [weight, ..] if weight <= 0.0 => f64::NAN,
            [weight, sum, squares] if self.is_variance => {
                (squares / weight - (sum / weight).powi(2)).max(0.0) / divisor
            }
            [weight, sum, _] => sum / weight / divisor,
        };
        let (name, kind) = self.names();
        let mut function = SummaryFunction {
            kind,
            correction: Some(self.correction.name()),
            bandwidth: Some(bandwidth),
            meaning: self.function.meaning(),
            ..SummaryFunction::of_pairs(
                &name,
                &sides,
                &sides.pairings[0],
                radii,
                radii.iter().map(at).collect(),
            )?
        };
        if self.is_variance {
            function.meaning = Some([
                "more varied marks near other points",
                "less varied marks near other points",
            ]);
        } else if let Some(warning) = self.function.sign_warning(pattern.require_marks()?) {
            function.meaning = function.meaning.filter(|_| name == "E");
            function.warnings.extend((!self.is_plain).then_some(warning));
        }
        let gaps: Vec<f64> = radii
            .iter()
            .zip(&function.estimate)
            .filter(|(_, value)| value.is_nan())
            .map(|(r, _)| *r)
            .collect();
        let undefined = gaps.first().zip(gaps.last()).map(|(&first, &last)| {
            let message = format!(
                "{name} is undefined at {} of the distances, from {} to {}, since no pair is about that far apart; \
                 a wider bandwidth fills them",
                gaps.len(), number(first), number(last),
            );
            Warning::new(WarningKind::UndefinedValues, message)
        });
        Ok(function
            .with_theoretical(|_| independent)
            .with_warnings(sums.warnings.into_iter().chain(undefined)))
    }
}
