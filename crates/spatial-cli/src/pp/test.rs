//! `spatial pp test`.

use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use spatial_core::{Monitor, Seed, Warning, WarningKind};
use spatial_geom::Raster;
use spatial_plot::Figure;
use spatial_pp::{
    BarnardTest, ClarkEvans, ClarkEvansCorrection, CloseMarksTest, EnvelopeKind, EnvelopeRule,
    EnvelopeTest, Error, MarkDeviation, NeighbourIndices, NeighbourMarks, PatternTest,
    PointPattern, QuadratTest,
};

use super::analysis::{self, Analysis, Columns};
use super::envelope::{Enveloped, check_curve};
use super::estimator::{Estimator, Optionally};
use super::function::{CUMULATIVE, Edge, FunctionOptions, SMOOTHED, name_of};
use super::null::NullOptions;
use super::pattern::{Captions, Marks, PatternOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::{self, Side};
use crate::output::Kind;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// The chi-square statistic of counts in a grid; greater means clustering
    Quadrat,
    /// The mean nearest-neighbour distance over its expected value; less means clustering
    ClarkEvans,
    /// The value of --fun at the one distance --r
    Barnard,
    /// The mean of --mark-function over nearest neighbours
    NeighbourMarks,
    /// Marks against locations: the greatest gap between K weighted by the first mark and K
    MarkK,
    /// Marks against locations: the greatest gap between E(r) and the mean mark
    MarkMean,
    /// Marks against locations: the greatest gap between V(r) and the marks' variance
    MarkVariance,
    /// Marks against locations: the mean mark of the points with another within --r
    CloseMarks,
}

/// Test a pattern or its marks with a single statistic
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp test datasets/longleaf.csv --window 0,200,0,200 --method quadrat --quadrats 6,6")]
pub(crate) struct Options {
    /// The statistic
    #[arg(long, default_value = "quadrat")]
    method: Method,
    /// For quadrat, the columns and rows [default: 5,5]
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    quadrats: Option<[usize; 2]>,
    /// The number of simulations, or for quadrat and clark-evans 0 for an approximate p-value [default: 0
    /// for quadrat, and otherwise 999]
    #[arg(long, value_name = "N")]
    nsim: Option<usize>,
    /// The side of the statistic to test
    #[arg(long, default_value = "two-sided")]
    alternative: Side,
    #[command(flatten)]
    null: NullOptions,
    #[command(flatten)]
    function: FunctionOptions,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    /// Refuses options that do not go with the method, and says what it does with the marks.
    fn check(&self) -> Result<Marks, Failure> {
        let (function, subject) = (&self.function, format!("--method {}", name_of(&self.method)));
        let (marks, allowed) = match self.method {
            Method::Quadrat => (Marks::Unused, function.allow(&subject, "", "")),
            Method::ClarkEvans => (Marks::Unused, function.allow(&subject, "", "donnelly km none")),
            Method::Barnard => (function.marks(), check_curve(function)),
            Method::NeighbourMarks => {
                (Marks::Numbers, function.allow(&subject, "mark-function", "border none"))
            }
            Method::MarkK => (Marks::Numbers, function.allow(&subject, "r rmax", CUMULATIVE)),
            Method::MarkMean | Method::MarkVariance => {
                (Marks::Numbers, function.allow(&subject, "r rmax bandwidth", SMOOTHED))
            }
            Method::CloseMarks => (Marks::Numbers, function.allow(&subject, "r", "")),
        };
        allowed?;
        let has_formula = matches!(self.method, Method::Quadrat | Method::ClarkEvans);
        let fault = match (self.method, function.r.len()) {
            _ if self.quadrats.is_some() && self.method != Method::Quadrat => "takes no --quadrats",
            _ if has_formula && self.null.is_given() => {
                "always tests complete randomness; leave out --null"
            }
            _ if !has_formula && self.nsim == Some(0) => {
                "has no approximate p-value; give --nsim at least 1"
            }
            (Method::Barnard, 0 | 2..) | (Method::CloseMarks, 2..) => {
                "takes one distance, as in --r 0.1"
            }
            _ => return self.null.check(function, marks).map(|()| marks),
        };
        Err(Failure::usage(format!("{subject} {fault}")))
    }

    pub(super) fn run(mut self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table])?;
        self.null.read(&mut self.pattern, context)?;
        let data = self.pattern.load(self.check()?, context)?;
        let (function, seed) = (&self.function, context.seed());
        context.warn(&self.null.advice(function));
        if self.method == Method::MarkK && !self.null.is_given() {
            let message = "shuffled marks are independent, so marks that are merely correlated with each other also fail this test; --null field allows for that";
            context.warn([&Warning::new(WarningKind::Assumption, message)]);
        }
        let (deviation, null) = match self.method {
            Method::MarkK => (MarkDeviation::new(function.radii()), self.null.clone()),
            Method::MarkMean => (MarkDeviation::mean(function.radii()), self.null.or_field()),
            Method::MarkVariance => {
                (MarkDeviation::variance(function.radii()), self.null.or_field())
            }
            _ => {
                let estimator = Estimator::new(function, &data, context)?;
                return analysis::run(&data, context, |pattern, monitor| {
                    self.test(pattern, &estimator, seed, monitor)
                });
            }
        };
        let deviation = deviation
            .with_some(function.weights(), MarkDeviation::correction)
            .with_some(function.bandwidth, MarkDeviation::bandwidth);
        let rule =
            EnvelopeRule::new(EnvelopeKind::MaximumDeviation).alternative(self.alternative.into());
        let test =
            EnvelopeTest::new(self.nsim.unwrap_or(999)).rule(rule).against_theory(true).seed(seed);
        analysis::run(&data, context, |pattern, monitor| {
            let null = null.model(function, pattern, monitor)?;
            Ok(Enveloped {
                test: test.clone().monitor(monitor).run(pattern, &deviation, &*null)?,
                against_mean: false,
            })
        })
    }

    fn test(
        &self,
        pattern: &PointPattern,
        estimator: &Estimator<'_>,
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Tested, Error> {
        macro_rules! prepared {
            ($test:expr) => {
                $test.alternative(self.alternative.into()).seed(seed).monitor(monitor)
            };
        }
        let (function, simulations) = (&self.function, self.nsim.unwrap_or(999));
        let (null, radius) =
            (self.null.model(function, pattern, monitor)?, function.r.first().copied());
        let (mut counts, mut indices) = (None, None);
        let test = match self.method {
            Method::Quadrat => {
                let [columns, rows] = self.quadrats.unwrap_or([5, 5]);
                let test = prepared!(QuadratTest::new(columns, rows))
                    .with_some(self.nsim, QuadratTest::simulations);
                counts = Some(test.counts(pattern)?);
                test.run(pattern)
            }
            Method::ClarkEvans => {
                let correction = function.correction.map(|edge| match edge {
                    Edge::Donnelly => ClarkEvansCorrection::Donnelly,
                    Edge::Km => ClarkEvansCorrection::KaplanMeier,
                    _ => ClarkEvansCorrection::Uncorrected,
                });
                prepared!(ClarkEvans::new())
                    .with_some(correction, ClarkEvans::correction)
                    .simulations(simulations)
                    .run(pattern)
            }
            Method::NeighbourMarks => {
                let test = prepared!(NeighbourMarks::new())
                    .border(function.correction != Some(Edge::None))
                    .function(function.test_function())
                    .simulations(simulations);
                indices = Some(test.estimate(pattern)?);
                test.run(pattern, &*null)
            }
            Method::CloseMarks => prepared!(CloseMarksTest::new(simulations))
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

struct Tested {
    test: PatternTest,
    counts: Option<Raster>,
    indices: Option<NeighbourIndices>,
}

impl Analysis for Tested {
    fn warnings(&self) -> Vec<Warning> {
        self.test
            .warnings()
            .iter()
            .chain(self.indices.iter().flat_map(NeighbourIndices::warnings))
            .cloned()
            .collect()
    }

    fn text(&self) -> String {
        String::from_iter(self.indices.iter().map(|indices| format!("{indices}\n")))
            + &self.test.to_string()
    }

    fn headline(&self) -> Vec<(&'static str, f64)> {
        vec![("statistic", self.test.statistic()), ("p_value", self.test.p_value())]
    }

    fn json(&self) -> Result<Value, Failure> {
        let counts =
            self.counts.as_ref().map(|counts| json!({"counts": Vec::from_iter(counts.values())}));
        Ok(crate::report::fields(
            json!(self.test),
            counts.or(self.indices.as_ref().map(|indices| json!(indices))),
        )?
        .into())
    }

    fn columns(&self) -> Columns {
        self.headline().into_iter().map(|(name, value)| (name.into(), vec![value])).collect()
    }

    fn figure(&self, map: Figure, captions: &Captions, context: &Context) -> Figure {
        let counts = self.counts.iter().map(|counts| {
            captions.blank_map("Quadrat counts", context).legend("points").raster(counts)
        });
        counts.fold(map, Figure::beside)
    }
}
