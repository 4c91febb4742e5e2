use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::{count, number};
use spatial_core::{Seed, Warning};
use spatial_mcmc::{Chains, Diagnostics, Marginal, Prior};

use crate::{Model, ModelDraws};

/// The posterior of a covariance model and its trend. Made by [`Bayes::fit`](crate::Bayes::fit).
///
/// It serialises as its summaries. To store the draws, use [`SavedModel::from_draws`](crate::SavedModel::from_draws).
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Posterior {
    #[serde(flatten, serialize_with = "medians")]
    pub(super) draws: ModelDraws,
    pub(super) hyperparameters: Vec<Marginal>,
    pub(super) coefficients: Vec<Marginal>,
    #[serde(serialize_with = "by_name")]
    pub(super) priors: Vec<UsedPrior>,
    pub(super) chains: Chains,
    pub(super) burn_in: usize,
    pub(super) thin: usize,
    pub(super) seed: Seed,
    pub(super) warnings: Vec<Warning>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct UsedPrior {
    pub(super) name: String,
    pub(super) prior: Prior,
    pub(super) meaning: String,
}

fn medians<S: serde::Serializer>(draws: &ModelDraws, serializer: S) -> Result<S::Ok, S::Error> {
    draws.medians.serialize(serializer)
}

fn by_name<S: serde::Serializer>(all: &[UsedPrior], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(all.iter().map(|used| (&used.name, used.prior)))
}

impl Posterior {
    /// The model with each unknown at its posterior median. Kriging with it ignores their uncertainty.
    pub fn model(&self) -> &Model {
        &self.draws.medians
    }

    /// The draws of the model, for prediction.
    pub fn draws(&self) -> &ModelDraws {
        &self.draws
    }

    /// The model's unknowns, with names such as `nugget` and `spherical.range`.
    pub fn hyperparameters(&self) -> &[Marginal] {
        &self.hyperparameters
    }

    /// The trend, in the formula's order.
    pub fn coefficients(&self) -> &[Marginal] {
        &self.coefficients
    }

    /// The name and the prior of each hyperparameter and then each coefficient, defaults included.
    pub fn priors(&self) -> impl ExactSizeIterator<Item = (&str, Prior)> {
        self.priors.iter().map(|used| (used.name.as_str(), used.prior))
    }

    /// Joint draws of the hyperparameters and then the coefficients, with their diagnostics.
    pub fn chains(&self) -> &Chains {
        &self.chains
    }

    /// Warnings of poor mixing, of a prior at odds with the data, and about the data.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Posterior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (chains, draws, _) = self.chains.draws().dim();
        writeln!(
            f,
            "Posterior from {} of {}, thinned by {} after {} of burn-in, seed {}",
            count(chains, "chain"),
            count(draws, "draw"),
            self.thin,
            count(self.burn_in, "step"),
            self.seed
        )?;
        for (heading, all) in [("parameter", &self.hyperparameters), ("trend", &self.coefficients)]
        {
            if !all.is_empty() {
                Marginal::write_table(f, heading, all)?;
                writeln!(f)?;
            }
        }
        let all = self.chains.diagnostics();
        let size = |variable: &Diagnostics| variable.bulk_size().min(variable.tail_size());
        writeln!(
            f,
            "Greatest R-hat {:.3}, least effective size {}\nPriors:",
            all.iter().map(Diagnostics::r_hat).fold(f64::NAN, f64::max),
            number(all.iter().map(size).fold(f64::NAN, f64::min).round())
        )?;
        let width = self.priors.iter().map(|used| used.name.chars().count()).max().unwrap_or(0);
        for UsedPrior { name, prior, meaning } in &self.priors {
            let line = format!("  {name:width$}  {:14}  {meaning}", prior.to_string());
            writeln!(f, "{}", line.trim_end())?;
        }
        write!(f, "Medians: {:.6}", self.model())
    }
}
