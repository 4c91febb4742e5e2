use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::{significant, table};

use super::{HeldOut, Quantity, Tally};
use crate::latent::model::Problem;

/// Measures for comparing models of the same responses. All constants of the likelihood are included.
///
/// # References
/// Gelman, Hwang and Vehtari (2014), Understanding predictive information criteria for Bayesian models, *Statistics
/// and Computing* 24, 997–1016.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Criteria {
    log_marginal_likelihood: Option<f64>,
    dic: f64,
    dic_parameters: f64,
    waic: f64,
    waic_parameters: f64,
    log_score: f64,
}

impl Criteria {
    /// Computes the criteria. `nuisance` is the posterior mean of the likelihood's dispersion or noise.
    pub(super) fn new(
        problem: &Problem,
        tallies: &[Tally],
        held_out: &[HeldOut],
        nuisance: f64,
        log_evidence: Option<f64>,
    ) -> Self {
        let [mut mean, mut at_mean, mut pointwise, mut spread, mut log_score] = [0.0; 5];
        for (area, (tally, held_out)) in tallies.iter().zip(held_out).enumerate() {
            let Some(term) = problem.responses.term(area, nuisance) else { continue };
            let [log_likelihood, variance] = tally.get(Quantity::LogLikelihood);
            at_mean += term.at(tally.get(Quantity::Predictor)[0])[0];
            // Where the probability underflows, its lognormal approximation stands in.
            pointwise += if tally.likelihood > 1e-300 {
                tally.likelihood.ln()
            } else {
                log_likelihood + variance / 2.0
            };
            (mean, spread, log_score) =
                (mean + log_likelihood, spread + variance, log_score + held_out.log_ordinate());
        }
        Self {
            log_marginal_likelihood: log_evidence.filter(|_| problem.trend.is_proper()),
            dic: 2.0 * at_mean - 4.0 * mean,
            dic_parameters: 2.0 * (at_mean - mean),
            waic: 2.0 * (spread - pointwise),
            waic_parameters: spread,
            log_score,
        }
    }

    /// The log-probability of the responses, with every unknown integrated out; higher is better. There is none under
    /// a flat prior on the coefficients, or if a warning says that it could not be estimated.
    pub fn log_marginal_likelihood(&self) -> Option<f64> {
        self.log_marginal_likelihood
    }

    /// The deviance information criterion; lower is better.
    pub fn dic(&self) -> f64 {
        self.dic
    }

    /// The mean deviance, less that at the means of the linear predictor and of the likelihood's own parameter.
    pub fn dic_parameters(&self) -> f64 {
        self.dic_parameters
    }

    /// Watanabe's criterion, on the scale of a deviance; lower is better.
    pub fn waic(&self) -> f64 {
        self.waic
    }

    /// The sum of the posterior variances of the log-likelihoods.
    pub fn waic_parameters(&self) -> f64 {
        self.waic_parameters
    }

    /// The sum of the logarithms of [`Posterior::cpo`](crate::Posterior::cpo); higher is better.
    pub fn log_score(&self) -> f64 {
        self.log_score
    }
}

impl fmt::Display for Criteria {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = [
            ("DIC", Some(self.dic), Some(self.dic_parameters), "lower"),
            ("WAIC", Some(self.waic), Some(self.waic_parameters), "lower"),
            ("leave-one-out log score", Some(self.log_score), None, "higher"),
            ("log marginal likelihood", self.log_marginal_likelihood, None, "higher"),
        ];
        let row = |(name, value, parameters, better): (&str, Option<f64>, Option<f64>, &str)| {
            let parameters = parameters.map(|count| significant(count, 3)).unwrap_or_default();
            Some(vec![name.into(), format!("{:.1}", value?), parameters, better.into()])
        };
        table(
            f,
            &["criterion", "value", "effective parameters", "better if"],
            rows.into_iter().filter_map(row),
        )
    }
}
