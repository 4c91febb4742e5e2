use std::fmt;

use ndarray::{Array2, ArrayView2};
use serde::Serialize;
use spatial_core::internal::text::count;
use spatial_core::{Coefficient, Seed, Warning};

use super::field::exponentiate;
use crate::MarkovField;

/// A [`MarkovField`] fitted by [`Pseudolikelihood`](crate::Pseudolikelihood) or [`MarkovLikelihood`](crate::MarkovLikelihood).
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MarkovFit {
    pub(super) coefficients: Vec<Coefficient>,
    pub(super) log_pseudolikelihood: f64,
    pub(super) bootstrap: usize,
    pub(super) sweeps: Option<usize>,
    pub(super) seed: Option<Seed>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) monte_carlo_errors: Vec<f64>,
    #[serde(skip)]
    pub(super) replicates: Array2<f64>,
    #[serde(skip)]
    pub(super) probabilities: Array2<f64>,
    pub(super) warnings: Vec<Warning>,
}

impl MarkovFit {
    pub(super) fn new(
        field: &MarkovField,
        states: &[u8],
        parameters: &[f64],
        error: impl Fn(usize) -> Option<f64>,
    ) -> Self {
        let mut probabilities = Array2::zeros((field.areas(), field.states));
        for (area, odds) in probabilities
            .as_slice_mut()
            .unwrap_or_default()
            .chunks_exact_mut(field.states)
            .enumerate()
        {
            field.contributions(
                area,
                |other| states[other],
                |term, state, value| odds[state] += parameters[term] * value,
            );
            let total = exponentiate(odds)[0];
            odds.iter_mut().for_each(|probability| *probability /= total);
        }
        Self {
            coefficients: field
                .names()
                .iter()
                .enumerate()
                .map(|(k, name)| Coefficient::new(name, parameters[k], error(k)))
                .collect(),
            log_pseudolikelihood: states
                .iter()
                .enumerate()
                .map(|(area, &state)| probabilities[(area, state.into())].ln())
                .sum(),
            bootstrap: 0,
            sweeps: None,
            seed: None,
            monte_carlo_errors: Vec::new(),
            replicates: Array2::zeros((0, parameters.len())),
            probabilities,
            warnings: Vec::new(),
        }
    }

    /// The parameters, in the order of the field's names.
    pub fn coefficients(&self) -> &[Coefficient] {
        &self.coefficients
    }

    /// The log-pseudolikelihood at the estimates. It is no likelihood, so AIC and likelihood ratio tests do not apply
    /// to it.
    pub fn log_pseudolikelihood(&self) -> f64 {
        self.log_pseudolikelihood
    }

    /// The estimates of each bootstrap replicate that had any, one in each row.
    pub fn replicates(&self) -> ArrayView2<'_, f64> {
        self.replicates.view()
    }

    /// The probability of each state given the other areas' data, with a row for each area.
    pub fn probabilities(&self) -> ArrayView2<'_, f64> {
        self.probabilities.view()
    }

    /// For Monte Carlo maximum likelihood, how much each estimate varies from seed to seed; otherwise empty.
    pub fn monte_carlo_errors(&self) -> &[f64] {
        &self.monte_carlo_errors
    }

    /// Warnings that the simulations raised.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for MarkovFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let areas = count(self.probabilities.nrows(), "area");
        if let Some(seed) = self.seed.filter(|_| !self.monte_carlo_errors.is_empty()) {
            writeln!(f, "Monte Carlo maximum likelihood on {areas}, seed {seed}")?;
            return Coefficient::write_table(f, "term", &self.coefficients);
        }
        writeln!(f, "Maximum pseudolikelihood on {areas}")?;
        Coefficient::write_table(f, "term", &self.coefficients)?;
        write!(f, "\nLog-pseudolikelihood {:.3}", self.log_pseudolikelihood)?;
        let Some((sweeps, seed)) = self.sweeps.zip(self.seed) else { return Ok(()) };
        write!(
            f,
            "\nStandard errors from {} of {}, seed {seed}",
            count(self.bootstrap, "bootstrap replicate"),
            count(sweeps, "sweep")
        )
    }
}
