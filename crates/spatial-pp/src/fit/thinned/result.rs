use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::{count, number, table};

use crate::PatternFit;

/// A thinned Strauss process, fitted by [`ThinnedStraussFitter`](crate::ThinnedStraussFitter).
#[derive(Clone, Debug, Serialize)]
pub struct ThinnedStraussFit {
    #[serde(flatten)]
    pub(super) fit: PatternFit,
    pub(super) best: ThinnedEstimate,
    pub(super) table: Vec<ThinnedEstimate>,
    pub(super) bootstrap: Option<ThinnedBootstrap>,
}

impl ThinnedStraussFit {
    /// The chosen model, its parameters and the warnings. The error of γ takes the intensity as known.
    pub fn fit(&self) -> &PatternFit {
        &self.fit
    }

    /// The chosen row of the table.
    pub fn best(&self) -> &ThinnedEstimate {
        &self.best
    }

    /// A row for each retention and radius, with the radius running fastest.
    pub fn table(&self) -> &[ThinnedEstimate] {
        &self.table
    }

    /// The test of the Poisson hypothesis, if one was asked for.
    pub fn bootstrap(&self) -> Option<&ThinnedBootstrap> {
        self.bootstrap.as_ref()
    }
}

/// The maximum of the likelihood at one radius and intensity.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ThinnedEstimate {
    pub(super) retention: f64,
    pub(super) alpha: f64,
    pub(super) radius: f64,
    pub(super) beta: f64,
    pub(super) gamma: f64,
    pub(super) log_likelihood_ratio: f64,
    pub(super) wald: f64,
    pub(super) converged: bool,
}

impl ThinnedEstimate {
    /// The greatest probability of retention.
    pub fn retention(&self) -> f64 {
        self.retention
    }

    /// The intensity before thinning.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The radius of interaction.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The first-order term, exp θ₁.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The factor for each unordered pair, exp 2θ₂.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// The log-likelihood less that of the Poisson process, not doubled.
    pub fn log_likelihood_ratio(&self) -> f64 {
        self.log_likelihood_ratio
    }

    /// The square of θ₂ times the observed information.
    pub fn wald(&self) -> f64 {
        self.wald
    }
}

/// The semi-parametric bootstrap test of γ = 1 against repulsion.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ThinnedBootstrap {
    gamma_p_value: f64,
    likelihood_ratio_p_value: f64,
    wald_p_value: f64,
    replicates: Vec<ThinnedEstimate>,
}

impl ThinnedBootstrap {
    pub(super) fn new(observed: &ThinnedEstimate, replicates: Vec<ThinnedEstimate>) -> Self {
        let p_value = |statistic: fn(&ThinnedEstimate) -> f64| {
            let as_extreme = replicates
                .iter()
                .filter(|replicate| statistic(replicate) >= statistic(observed))
                .count();
            (1 + as_extreme) as f64 / (1 + replicates.len()) as f64
        };
        Self {
            gamma_p_value: p_value(|replicate| -replicate.gamma),
            likelihood_ratio_p_value: p_value(ThinnedEstimate::log_likelihood_ratio),
            wald_p_value: p_value(ThinnedEstimate::wald),
            replicates,
        }
    }

    /// The p-value with the estimate itself as the statistic.
    pub fn gamma_p_value(&self) -> f64 {
        self.gamma_p_value
    }

    /// The p-value with the likelihood ratio as the statistic.
    pub fn likelihood_ratio_p_value(&self) -> f64 {
        self.likelihood_ratio_p_value
    }

    /// The p-value of the Wald statistic.
    pub fn wald_p_value(&self) -> f64 {
        self.wald_p_value
    }

    /// The fit to each Poisson pattern.
    pub fn replicates(&self) -> &[ThinnedEstimate] {
        &self.replicates
    }
}

impl fmt::Display for ThinnedStraussFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n\n", self.fit)?;
        let row = |estimate: &ThinnedEstimate| {
            let logs = [
                estimate.alpha.ln(),
                estimate.beta.ln(),
                estimate.gamma.ln() / 2.0,
                estimate.gamma,
                estimate.log_likelihood_ratio,
                estimate.wald,
            ];
            [estimate.retention, estimate.radius]
                .map(number)
                .into_iter()
                .chain(logs.map(|value| format!("{value:.2}")))
                .collect()
        };
        table(
            f,
            &["retention", "radius", "log α", "θ₁", "θ₂", "gamma", "log ratio", "Wald"],
            self.table.iter().map(row),
        )?;
        let Some(test) = &self.bootstrap else { return Ok(()) };
        let [ratio, wald, gamma] =
            [test.likelihood_ratio_p_value, test.wald_p_value, test.gamma_p_value].map(number);
        write!(
            f,
            "\n\nAgainst {}: p = {ratio} by the likelihood ratio, {wald} by Wald's statistic, {gamma} by gamma",
            count(test.replicates.len(), "Poisson pattern")
        )
    }
}
