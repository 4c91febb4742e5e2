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
    pub(super) name: &'static str,
    pub(super) statistic: f64,
    pub(super) expected: f64,
    pub(super) variance: f64,
    pub(super) z_score: f64,
    pub(super) p_value: f64,
    pub(super) analytic_p_value: f64,
    pub(super) alternative: Alternative,
    pub(super) assumption: Assumption,
    pub(super) permutations: Option<usize>,
    pub(super) seed: Option<Seed>,
    pub(super) areas_used: usize,
    pub(super) warnings: Vec<Warning>,
}

impl AutocorrelationTest {
    /// The observed statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// Its mean under the null hypothesis.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// Its variance under the chosen [`Assumption`].
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The statistic in standard deviations from its mean.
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

    /// The number of areas with neighbours, which is the n of the formulas.
    pub fn areas_used(&self) -> usize {
        self.areas_used
    }

    /// Doubts about the graph.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for AutocorrelationTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let assumption = match self.assumption {
            Assumption::Randomisation => "randomisation",
            Assumption::Normality => "normality",
        };
        let areas = count(self.areas_used, "area");
        writeln!(f, "{} on {areas}, under {assumption}, {}", self.name, self.alternative)?;
        let row =
            [self.statistic, self.expected, self.variance, self.z_score, self.analytic_p_value];
        table(f, &["statistic", "expected", "variance", "z", "p"], [row.map(number).to_vec()])?;
        if let (Some(permutations), Some(seed)) = (self.permutations, self.seed) {
            let permutations = count(permutations, "permutation");
            write!(f, "\nFrom {permutations}, seed {seed}: p = {}", number(self.p_value))?;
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
