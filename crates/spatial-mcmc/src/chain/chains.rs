use std::fmt;

use ndarray::{Array3, ArrayView3, Axis};
use serde::Serialize;
use spatial_core::internal::text::{count, list, number, table};
use spatial_core::internal::{check, parallel};
use spatial_core::{Warning, WarningKind};

use super::Diagnostics;
use crate::Error;

const GREATEST_R_HAT: f64 = 1.01;
const LEAST_SIZE_PER_CHAIN: f64 = 100.0;

/// Draws from Markov chains, with their diagnostics. The draws themselves are not serialised.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[doc(alias = "mcmc.list")]
pub struct Chains {
    names: Vec<String>,
    #[serde(skip)]
    draws: Array3<f64>,
    diagnostics: Vec<Diagnostics>,
    warnings: Vec<Warning>,
}

impl Chains {
    /// Takes draws from any sampler, indexed by chain, draw and variable.
    ///
    /// # Errors
    /// Fails unless there is a name for each variable, and there are draws, all finite.
    pub fn new(
        names: impl IntoIterator<Item = impl Into<String>>,
        draws: Array3<f64>,
    ) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        check::length("names", names.len(), draws.dim().2)?;
        let diagnose = |k: usize| Diagnostics::new(draws.index_axis(Axis(2), k));
        let diagnostics = parallel::each(0..names.len()).try_map(diagnose)?;
        let least = LEAST_SIZE_PER_CHAIN * draws.dim().0 as f64;
        // A tail has no size when a discrete variable never leaves it, which is no fault of the chains.
        let has_mixed = |variable: &Diagnostics| {
            variable.r_hat() <= GREATEST_R_HAT
                && variable.bulk_size().min(variable.tail_size()) >= least
        };
        let poor = Vec::from_iter(
            names
                .iter()
                .zip(&diagnostics)
                .filter(|(_, variable)| !has_mixed(variable))
                .map(|(name, _)| name),
        );
        let warnings = Vec::from_iter((!poor.is_empty()).then(|| {
            let message = format!(
                "the chains have not mixed in {}: R-hat is undefined or above {GREATEST_R_HAT}, or an effective size \
                 is below {least}; run them for longer",
                list(&poor, 6)
            );
            Warning::new(WarningKind::PoorMixing, message)
        }));
        Ok(Self { names, draws, diagnostics, warnings })
    }

    /// The variables' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The draws, indexed by chain, draw and variable.
    pub fn draws(&self) -> ArrayView3<'_, f64> {
        self.draws.view()
    }

    /// The summary of each variable.
    pub fn diagnostics(&self) -> &[Diagnostics] {
        &self.diagnostics
    }

    /// A warning if any R-hat is above 1.01, or an effective size is below 100 for each chain.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Chains {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} of {}",
            count(self.draws.dim().0, "chain"),
            count(self.draws.dim().1, "draw")
        )?;
        let row = |(name, variable): (&String, &Diagnostics)| {
            let numbers =
                [variable.mean(), variable.sd(), variable.monte_carlo_error()].map(number);
            let mixing = [
                format!("{:.3}", variable.r_hat()),
                format!("{:.0}", variable.bulk_size()),
                format!("{:.0}", variable.tail_size()),
            ];
            [name.clone()].into_iter().chain(numbers).chain(mixing).collect()
        };
        let headings = ["variable", "mean", "sd", "MC error", "R-hat", "bulk ESS", "tail ESS"];
        table(f, &headings, self.names.iter().zip(&self.diagnostics).map(row))
    }
}
