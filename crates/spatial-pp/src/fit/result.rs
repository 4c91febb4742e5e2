use std::fmt;

use ndarray::{Array2, ArrayView2};
use serde::Serialize;
use spatial_core::{Coefficient, Warning};

use crate::{PatternModel, SummaryFunction};

/// A fitted point process model, with its standard errors and how it was found.
#[derive(Clone, Debug, Serialize)]
pub struct PatternFit {
    #[serde(skip)]
    pub(super) model: PatternModel,
    pub(super) method: String,
    pub(super) coefficients: Vec<Coefficient>,
    #[serde(serialize_with = "estimates_by_name")]
    pub(super) parameters: Vec<Coefficient>,
    #[serde(skip)]
    pub(super) covariance: Array2<f64>,
    pub(super) log_likelihood: Option<f64>,
    pub(super) log_pseudolikelihood: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) profile: Vec<[f64; 2]>,
    #[serde(skip)]
    pub(super) curve: Option<SummaryFunction>,
    pub(super) warnings: Vec<Warning>,
}

fn estimates_by_name<S: serde::Serializer>(
    all: &[Coefficient],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(all.iter().map(|parameter| (parameter.name(), parameter.estimate())))
}

impl PatternFit {
    pub(super) fn new(model: PatternModel, method: String, warnings: Vec<Warning>) -> Self {
        Self {
            model,
            method,
            coefficients: Vec::new(),
            parameters: Vec::new(),
            covariance: Array2::zeros((0, 0)),
            log_likelihood: None,
            log_pseudolikelihood: None,
            profile: Vec::new(),
            curve: None,
            warnings,
        }
    }

    /// The model, which predicts, simulates and saves.
    pub fn model(&self) -> &PatternModel {
        &self.model
    }

    /// The coefficients of the trend's logarithm, intercept first.
    pub fn coefficients(&self) -> &[Coefficient] {
        &self.coefficients
    }

    /// The other parameters on their usual scales, such as `gamma`, `kappa`, `sigma` and `mu`, given ones included.
    pub fn parameters(&self) -> &[Coefficient] {
        &self.parameters
    }

    /// One of [`PatternFit::parameters`], by name.
    pub fn parameter(&self, name: &str) -> Option<&Coefficient> {
        self.parameters.iter().find(|parameter| parameter.name() == name)
    }

    /// The covariance of the coefficients, followed by the logarithms of any strengths that are not zero.
    pub fn covariance(&self) -> ArrayView2<'_, f64> {
        self.covariance.view()
    }

    /// For a Poisson model fitted by quadrature, `Σ log λ(x_i) - ∫ λ`.
    pub fn log_likelihood(&self) -> Option<f64> {
        self.log_likelihood
    }

    /// For a Gibbs model, `Σ log λ(x_i) - ∫ λ` with the conditional intensity. Compare it only under one border and
    /// quadrature.
    pub fn log_pseudolikelihood(&self) -> Option<f64> {
        self.log_pseudolikelihood
    }

    /// Each radius that was tried, and its log-pseudolikelihood.
    pub fn profile(&self) -> &[[f64; 2]] {
        &self.profile
    }

    /// For a cluster or Cox model, the data's K or pair correlation, with the model's as the theoretical curve.
    pub fn curve(&self) -> Option<&SummaryFunction> {
        self.curve.as_ref()
    }

    /// Warnings about the pattern and the estimates.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for PatternFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fitted {}\nMethod: {}", self.model.title(), self.method)?;
        for (heading, all) in [("log trend", &self.coefficients), ("parameter", &self.parameters)] {
            if !all.is_empty() {
                f.write_str("\n\n")?;
                Coefficient::write_table(f, heading, all)?;
            }
        }
        if let Some(value) = self.log_likelihood {
            write!(
                f,
                "\n\nLog-likelihood {value:.3}, AIC {:.3}",
                2.0 * (self.coefficients.len() as f64 - value)
            )?;
        }
        self.log_pseudolikelihood
            .iter()
            .try_for_each(|value| write!(f, "\n\nLog-pseudolikelihood {value:.3}"))
    }
}
