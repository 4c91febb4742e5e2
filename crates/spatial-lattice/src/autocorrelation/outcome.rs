use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::{count, number, table};
use spatial_core::{Seed, Warning};
use spatial_mcmc::Alternative;

/// The null hypothesis under which a statistic's variance is derived.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Assumption {
    /// Every arrangement of the observed values over the areas is equally likely.
    #[default]
    Randomisation,
    /// The values are independent draws from one normal distribution.
    Normality,
}

/// The result of a test for spatial autocorrelation.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct AutocorrelationTest {
    pub(super) name: String,
    pub(super) statistic: f64,
    pub(super) expected: f64,
    pub(super) variance: f64,
    pub(super) z_score: f64,
    pub(super) p_value: f64,
    pub(super) analytic_p_value: f64,
    pub(super) alternative: Alternative,
    pub(super) assumption: Assumption,
    pub(super) permutations: Option<usize>,
    /// Whether the permutations are all that there are.
    pub(super) exhaustive: bool,
    pub(super) seed: Option<Seed>,
    pub(super) areas_used: usize,
    pub(super) warnings: Vec<Warning>,
}

impl AutocorrelationTest {
    /// The statistic's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The observed statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The statistic's mean under the null hypothesis.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// The statistic's variance under the chosen [`Assumption`].
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The statistic in standard deviations from its mean. As in spdep, Geary's has its sign changed, so that it
    /// is positive where neighbours are alike.
    pub fn z_score(&self) -> f64 {
        self.z_score
    }

    /// The permutation p-value if permutations were asked for, and otherwise the analytic one.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The p-value from the normal approximation.
    pub fn analytic_p_value(&self) -> f64 {
        self.analytic_p_value
    }

    /// The side tested.
    pub fn alternative(&self) -> Alternative {
        self.alternative
    }

    /// The n of the formulas.
    pub fn areas_used(&self) -> usize {
        self.areas_used
    }

    /// Warnings about the graph.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl AutocorrelationTest {
    fn conditions(&self) -> String {
        let assumption = match self.assumption {
            Assumption::Randomisation => "randomisation",
            Assumption::Normality => "normality",
        };
        format!("under {assumption}, {}", self.alternative)
    }

    fn source(&self) -> Option<String> {
        Some(match self.seed {
            Some(seed) => format!("{}, seed {seed}", count(self.permutations?, "permutation")),
            None => format!("all {} distinct arrangements", self.permutations?),
        })
    }
}

impl fmt::Display for AutocorrelationTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} on {}, {}", self.name, count(self.areas_used, "area"), self.conditions())?;
        let row =
            [self.statistic, self.expected, self.variance, self.z_score, self.analytic_p_value];
        table(f, &["statistic", "expected", "variance", "z", "p"], [row.map(number).to_vec()])?;
        if let Some(source) = self.source() {
            write!(f, "\nFrom {source}: p = {}", number(self.p_value))?;
        }
        f.write_str(match (self.p_value <= 0.05, self.alternative, self.z_score > 0.0) {
            (true, _, true) => {
                "\nAt the 5% level, neighbours are more alike than chance would make them."
            }
            (true, _, false) => {
                "\nAt the 5% level, neighbours differ more than chance would make them."
            }
            (false, Alternative::Greater, _) => {
                "\nAt the 5% level, there is no evidence that neighbours are alike."
            }
            (false, Alternative::Less, _) => {
                "\nAt the 5% level, there is no evidence that neighbours differ."
            }
            (false, ..) => "\nAt the 5% level, there is no evidence of spatial autocorrelation.",
        })
    }
}

/// Several tests of one kind: the orders of a correlogram, or the kinds of join.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct AutocorrelationTable {
    pub(super) name: String,
    pub(super) tests: Vec<AutocorrelationTest>,
    pub(super) warnings: Vec<Warning>,
}

impl AutocorrelationTable {
    /// The tests. Their p-values are not adjusted for their number.
    pub fn tests(&self) -> &[AutocorrelationTest] {
        &self.tests
    }

    /// Warnings about the graph, and about tests that could not be made.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for AutocorrelationTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(first) = self.tests.first() else { return Ok(()) };
        let source = first.source().unwrap_or_else(|| "the normal approximation".into());
        writeln!(f, "{}, {}; p from {source}", self.name, first.conditions())?;
        let row = |test: &AutocorrelationTest| {
            let numbers =
                [test.statistic, test.expected, test.variance, test.z_score, test.p_value];
            [test.name.clone(), test.areas_used.to_string()]
                .into_iter()
                .chain(numbers.map(number))
                .collect()
        };
        table(
            f,
            &["", "areas", "statistic", "expected", "variance", "z", "p"],
            self.tests.iter().map(row),
        )
    }
}
