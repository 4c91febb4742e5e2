//! Tests of a pattern or its marks by a single statistic.

use spatial_core::{Monitor, Seed, WarningKind};
use spatial_geom::Raster;
use spatial_mcmc::Alternative;
use spatial_pp::{
    BarnardTest, ClarkEvans, ClarkEvansCorrection, CloseMarksTest, EnvelopeKind, EnvelopeRule,
    EnvelopeTest, Error as MethodError, MarkDeviation, NeighbourIndices, NeighbourMarks,
    PatternTest, PointPattern, QuadratTest, SummaryEnvelope,
};

use super::enveloped::Enveloped;
use super::estimator::Estimator;
use super::function::{CUMULATIVE, FunctionSettings, SMOOTHED, function_shortcuts};
use super::function_choices::EdgeCorrection;
use super::input::Marks;
use super::null::NullHypothesis;
use super::optionally::Optionally;
use super::per_pattern::{PerPattern, other_kind, per_pattern_result};
use super::points::{Points, point_shortcuts};
use super::tested::Tested;
use crate::data::Data;
use crate::error::Error;
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;
use crate::settings::choice::{Choice, choice};

const KINDS: &[Kind] = &[Kind::Table];

const SIMULATIONS: usize = 999;

choice! {
    /// The statistic of a [`Test`].
    pub enum TestMethod {
        /// The chi-square statistic of counts in a grid; greater means clustering.
        Quadrat = "quadrat",
        /// The mean nearest-neighbour distance over its expected value; less means clustering.
        ClarkEvans = "clark-evans",
        /// The value of `fun` at the one distance `r`.
        Barnard = "barnard",
        /// The mean of `mark_function` over nearest neighbours.
        NeighbourMarks = "neighbour-marks",
        /// Marks against locations: the greatest gap between K weighted by the first mark and K.
        MarkK = "mark-k",
        /// Marks against locations: the greatest gap between E(r) and the mean mark.
        MarkMean = "mark-mean",
        /// Marks against locations: the greatest gap between V(r) and the marks' variance.
        MarkVariance = "mark-variance",
        /// Marks against locations: the mean mark of the points with another within `r`.
        CloseMarks = "close-marks",
    }
}

analysis! {
    /// Tests a pattern or its marks with a single statistic.
    #[doc(alias = "quadrat.test", alias = "clarkevans.test", alias = "QStatistic", alias = "nncorr")]
    pub struct Test {
        /// Sets the statistic. The default is that of counts in quadrats.
        method: TestMethod = TestMethod::Quadrat,
        /// Sets the columns and rows of quadrats. The default is 5 by 5.
        quadrats: Option<[usize; 2]>,
        /// Sets the number of simulations. For quadrats and Clark and Evans's test, 0 gives an approximate p-value. The
        /// default is 0 for quadrats, and otherwise 999.
        nsim: Option<usize>,
        /// Sets the side of the statistic to test. The default is both.
        #[serde(with = "crate::settings::choice")]
        alternative: Alternative = Alternative::TwoSided,
        /// Sets what to simulate: a [`Null`](super::Null), or a fit or saved model, whose window serves unless another
        /// is set. The default is a fitted field for the marks' mean and variance, shuffled labels for numeric marks,
        /// independent points from the smoothed intensity with `inhom`, and otherwise complete randomness.
        null: Option<ModelSource>,
        /// Sets the longest shift of [`Null::Shift`](super::Null::Shift). By default any is allowed.
        max_shift: Option<f64>,
        /// Sets the summary function and how it is estimated. This replaces any earlier function and distances.
        function: FunctionSettings,
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new();
    fn run(data) -> TestResult = "pp test";
}

point_shortcuts!(Test);
function_shortcuts!(Test);

per_pattern_result! {
    /// What a [`Test`] found. It is written as `.csv` or `.json`.
    pub struct TestResult;
}

impl TestResult {
    /// The p-value, whatever the method.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn p_value(&self) -> Result<f64, Error> {
        self.test()
            .map(PatternTest::p_value)
            .or_else(|error| self.deviation()?.p_value().ok_or(error))
    }

    /// The statistic and its p-value.
    ///
    /// # Errors
    /// Fails if there are many patterns, or the method measures the deviation of a curve.
    pub fn test(&self) -> Result<&PatternTest, Error> {
        Ok(&self.results.only::<Tested>()?.test)
    }

    /// The curve whose greatest gap is the statistic, with its envelope.
    ///
    /// # Errors
    /// Fails if there are many patterns, or the method has no curve.
    pub fn deviation(&self) -> Result<&SummaryEnvelope, Error> {
        Ok(&self.results.only::<Enveloped>()?.test)
    }

    /// The number of points in each quadrat.
    ///
    /// # Errors
    /// Fails if there are many patterns, or the method is not that of quadrats.
    pub fn counts(&self) -> Result<&Raster, Error> {
        self.results.only::<Tested>()?.counts.as_ref().ok_or_else(other_kind)
    }

    /// The indices of nearest neighbours' marks.
    ///
    /// # Errors
    /// Fails if there are many patterns, or the method is not that of neighbours' marks.
    pub fn indices(&self) -> Result<&NeighbourIndices, Error> {
        self.results.only::<Tested>()?.indices.as_ref().ok_or_else(other_kind)
    }
}

impl Test {
    /// Refuses settings that do not go with the method, and says what it does with the marks.
    fn check(&self, null: &NullHypothesis) -> Result<Marks, Error> {
        let (function, subject) = (&self.function, format!("⟦method {}⟧", self.method.to_name()));
        let (marks, allowed) = match self.method {
            TestMethod::Quadrat => (Marks::Unused, function.allow(&subject, "", "")),
            TestMethod::ClarkEvans => {
                (Marks::Unused, function.allow(&subject, "", "donnelly km none"))
            }
            TestMethod::Barnard => (function.marks(), function.check_curve()),
            TestMethod::NeighbourMarks => {
                (Marks::Numbers, function.allow(&subject, "mark_function", "border none"))
            }
            TestMethod::MarkK => (Marks::Numbers, function.allow(&subject, "r rmax", CUMULATIVE)),
            TestMethod::MarkMean | TestMethod::MarkVariance => {
                (Marks::Numbers, function.allow(&subject, "r rmax bandwidth", SMOOTHED))
            }
            TestMethod::CloseMarks => (Marks::Numbers, function.allow(&subject, "r", "")),
        };
        allowed?;
        let has_formula = matches!(self.method, TestMethod::Quadrat | TestMethod::ClarkEvans);
        let fault = match (self.method, function.r.len()) {
            _ if self.quadrats.is_some() && self.method != TestMethod::Quadrat => {
                "takes no ⟦quadrats⟧"
            }
            _ if has_formula && null.is_given() => {
                "always tests complete randomness; leave out ⟦null⟧"
            }
            _ if !has_formula && self.nsim == Some(0) => {
                "has no approximate p-value; give ⟦nsim⟧ at least 1"
            }
            (TestMethod::Barnard, 0 | 2..) | (TestMethod::CloseMarks, 2..) => {
                "takes one distance, as in ⟦r 0.1⟧"
            }
            _ => return null.check(function, marks).map(|()| marks),
        };
        Err(Error::usage(format!("{subject} {fault}")))
    }

    fn analyse(&self, data: &Data, mut context: Context) -> Result<TestResult, Error> {
        self.function.check_values(&self.points)?;
        check::count("quadrats", self.quadrats.into_iter().flatten())?;
        context.expect_output(KINDS)?;
        let null = NullHypothesis::read(self.null.as_ref(), self.max_shift, &mut context)?;
        let data = self.points.load(data, self.check(&null)?, null.window(), &mut context)?;
        let (function, seed) = (&self.function, context.seed());
        null.advise(function, &mut context);
        if self.method == TestMethod::MarkK && !null.is_given() {
            let message = "shuffled marks are independent, so marks that are merely correlated with each other also fail this test; ⟦null field⟧ allows for that";
            context.warn_that(WarningKind::Assumption, message);
        }
        let (deviation, null) = match self.method {
            TestMethod::MarkK => (MarkDeviation::new(function.radii()), null),
            TestMethod::MarkMean => (MarkDeviation::mean(function.radii()), null.or_field()),
            TestMethod::MarkVariance => {
                (MarkDeviation::variance(function.radii()), null.or_field())
            }
            _ => {
                let estimator = Estimator::new(function, &data, &mut context)?;
                let results = PerPattern::run(data, KINDS, &mut context, |pattern, monitor| {
                    self.test(pattern, &estimator, &null, seed, monitor)
                })?;
                return Ok(TestResult { results, context });
            }
        };
        let deviation = deviation
            .with_some(function.weights(), MarkDeviation::correction)
            .with_some(function.bandwidth, MarkDeviation::bandwidth);
        let rule = EnvelopeRule::new(EnvelopeKind::MaximumDeviation).alternative(self.alternative);
        let test = EnvelopeTest::new(self.nsim.unwrap_or(SIMULATIONS))
            .rule(rule)
            .against_theory(true)
            .seed(seed);
        let results = PerPattern::run(data, KINDS, &mut context, |pattern, monitor| {
            let null = null.model(function, pattern, monitor)?;
            Ok(Enveloped {
                test: test.clone().monitor(monitor).run(pattern, &deviation, &*null)?,
                against_mean: false,
            })
        })?;
        Ok(TestResult { results, context })
    }

    fn test(
        &self,
        pattern: &PointPattern,
        estimator: &Estimator<'_>,
        null: &NullHypothesis,
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Tested, MethodError> {
        macro_rules! prepared {
            ($test:expr) => {
                $test.alternative(self.alternative).seed(seed).monitor(monitor)
            };
        }
        let (function, simulations) = (&self.function, self.nsim.unwrap_or(SIMULATIONS));
        let (null, radius) = (null.model(function, pattern, monitor)?, function.r.first().copied());
        let (mut counts, mut indices) = (None, None);
        let test = match self.method {
            TestMethod::Quadrat => {
                let [columns, rows] = self.quadrats.unwrap_or([5, 5]);
                let test = prepared!(QuadratTest::new(columns, rows))
                    .with_some(self.nsim, QuadratTest::simulations);
                counts = Some(test.counts(pattern)?);
                test.run(pattern)
            }
            TestMethod::ClarkEvans => {
                let correction = function.correction.map(|edge| match edge {
                    EdgeCorrection::Donnelly => ClarkEvansCorrection::Donnelly,
                    EdgeCorrection::Km => ClarkEvansCorrection::KaplanMeier,
                    _ => ClarkEvansCorrection::Uncorrected,
                });
                prepared!(ClarkEvans::new())
                    .with_some(correction, ClarkEvans::correction)
                    .simulations(simulations)
                    .run(pattern)
            }
            TestMethod::NeighbourMarks => {
                let test = prepared!(NeighbourMarks::new())
                    .border(function.correction != Some(EdgeCorrection::None))
                    .function(function.test_function())
                    .simulations(simulations);
                indices = Some(test.estimate(pattern)?);
                test.run(pattern, &*null)
            }
            TestMethod::CloseMarks => prepared!(CloseMarksTest::new(simulations))
                .with_some(radius, CloseMarksTest::radius)
                .run(pattern, &*null),
            _ => prepared!(BarnardTest::new(simulations)).run_at(
                pattern,
                estimator,
                radius.unwrap_or_default(),
                &*null,
            ),
        }?;
        Ok(Tested { test, counts, indices })
    }
}
