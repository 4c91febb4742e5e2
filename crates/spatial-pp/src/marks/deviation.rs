use spatial_core::Monitor;

use super::{MarkCorrelation, TestFunction};
use crate::summary::{Scope, estimator_methods};
use crate::{Correction, Error, KFunction, PointPattern, Radii, Summary, SummaryFunction};

/// A summary that is zero at every distance if the marks are independent of the locations.
///
/// Test it with an [`EnvelopeTest`](crate::EnvelopeTest), classically by the maximum deviation from the
/// theoretical curve. Against [`RandomLabels`](crate::RandomLabels) the test is exact, but also reacts to marks
/// that are merely correlated with each other. The null model `GeostatisticalMarks` allows for that.
///
/// The default is `K_m(r) - K(r)`, where `K_m` weights each pair by its first mark.
///
/// ```
/// use spatial_pp::*;
///
/// // Twins are small.
/// let twins = Binomial::new(60).simulate(&Window::rectangle([0.0, 0.99], [0.0, 1.0])?, &mut Seed::new(1).stream(0))?;
/// let points = twins.sites().iter().map(|[x, y, _]| [x, y]);
/// let sites = Sites::from_points(points.clone().chain(points.take(20).map(|[x, y]| [x + 0.01, y])))?;
/// let sizes = (0..80).map(|k| if (20..60).contains(&k) { 2.0 } else { 1.0 });
/// let pattern = PointPattern::from_sites(sites, Window::unit_square())?.with_marks(sizes)?;
///
/// let test = EnvelopeTest::new(99).rule(EnvelopeRule::new(EnvelopeKind::MaximumDeviation)).against_theory(true);
/// let mean = MarkDeviation::mean([0.01, 0.05, 0.1]);
/// assert_eq!(test.run(&pattern, &mean, &RandomLabels::new())?.p_value(), Some(0.01));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MarkDeviation {
    scope: Scope,
    form: Form,
    correction: Correction,
    bandwidth: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
enum Form {
    #[default]
    WeightedK,
    Mean,
    Variance,
}

impl MarkDeviation {
    estimator_methods!();

    /// `E(r) - E(0)` of Schlather, Ribeiro and Diggle (2004), where `E(0)` is the mean of all marks.
    pub fn mean(radii: impl Into<Radii>) -> Self {
        Self { form: Form::Mean, ..Self::new(radii) }
    }

    /// `V(r) - V(0)` of the same authors, where `V(0)` is the variance of all marks.
    pub fn variance(radii: impl Into<Radii>) -> Self {
        Self { form: Form::Variance, ..Self::new(radii) }
    }

    /// Sets the edge correction. The default is isotropic.
    pub fn correction(self, correction: Correction) -> Self {
        Self { correction, ..self }
    }

    /// Sets the bandwidth of E or V, as [`MarkCorrelation::bandwidth`] does.
    pub fn bandwidth(self, bandwidth: f64) -> Self {
        Self { bandwidth: Some(bandwidth), ..self }
    }
}

impl Summary for MarkDeviation {
    fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        self.scope.radii.resolve(pattern)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        let smoothed = |statistic: MarkCorrelation, name: &str| {
            let statistic = self.bandwidth.into_iter().fold(statistic, MarkCorrelation::bandwidth);
            let mut function =
                statistic.correction(self.correction).evaluate(pattern, radii, monitor)?;
            function.name = name.into();
            Ok::<_, Error>((function.theoretical.take().unwrap_or_default(), function))
        };
        let (expected, mut function) = match self.form {
            Form::Mean => smoothed(MarkCorrelation::mean(radii), "ΔE")?,
            Form::Variance => smoothed(MarkCorrelation::variance(radii), "ΔV")?,
            Form::WeightedK => {
                let k = KFunction::default().correction(self.correction);
                let mut function = k
                    .clone()
                    .mark_weighted(TestFunction::first())
                    .evaluate(pattern, radii, monitor)?;
                let is_signed =
                    TestFunction::first().sign_warning(pattern.require_marks()?).is_some();
                (function.name, function.meaning) =
                    ("ΔK".into(), TestFunction::first().meaning().filter(|_| !is_signed));
                (k.evaluate(pattern, radii, monitor)?.estimate, function)
            }
        };
        function.estimate.iter_mut().zip(expected).for_each(|(value, expected)| *value -= expected);
        function.detail = Some(match self.form {
            Form::WeightedK => "(less the plain K)".into(),
            Form::Mean | Form::Variance => "(less that of all marks)".into(),
        });
        Ok(function.with_theoretical(|_| 0.0))
    }
}
