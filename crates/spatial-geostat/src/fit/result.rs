use std::fmt;

use ndarray::Array2;
use serde::Serialize;
use spatial_core::internal::parallel;
use spatial_core::internal::text::{number, table};
use spatial_core::{Coefficient, Warning, WarningKind};

use crate::model::{Kernel, Lags, Packed};
use crate::{Approximation, BoxCox, Error, Model, Observations};

/// Standard errors of a least squares trend take every pair of sites, so they are left out above this many.
const MOST_SITES_FOR_ERRORS: usize = 10_000;

/// A fitted covariance model.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Fit {
    #[serde(skip)]
    pub(super) description: String,
    #[serde(flatten)]
    pub(super) model: Model,
    pub(super) parameters: Vec<Coefficient>,
    pub(super) coefficients: Vec<Coefficient>,
    #[serde(skip)]
    pub(super) is_trend_ordinary: bool,
    pub(super) box_cox: Option<BoxCox>,
    pub(super) approximation: Option<Approximation>,
    pub(super) sum_of_squares: Option<f64>,
    pub(super) log_likelihood: Option<f64>,
    pub(super) aic: Option<f64>,
    pub(super) converged: bool,
    pub(super) candidates: Vec<Candidate>,
    pub(super) warnings: Vec<Warning>,
}

/// A form of model that [`Template::auto`](crate::Template::auto) tried.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Candidate {
    pub(super) template: String,
    pub(super) score: f64,
}

impl Candidate {
    /// The form, as text.
    pub fn template(&self) -> &str {
        &self.template
    }

    /// Its AIC, or without a full likelihood the same with the leave-one-out predictive densities. The least wins.
    pub fn score(&self) -> f64 {
        self.score
    }
}

impl Fit {
    pub(super) fn new(
        description: String,
        model: Model,
        parameters: Vec<Coefficient>,
        converged: bool,
        mut warnings: Vec<Warning>,
    ) -> Self {
        if parameters.is_empty() {
            warnings.push(Warning::new(
                WarningKind::Assumption,
                "every value in the model is given, so none is estimated; leave some out",
            ));
        }
        if !converged {
            warnings.push(Warning::new(
                WarningKind::NotConverged,
                "the fit did not converge; try fewer components, or fix a range",
            ));
        }
        let (coefficients, candidates) = Default::default();
        Self {
            description,
            model,
            parameters,
            coefficients,
            is_trend_ordinary: false,
            box_cox: None,
            approximation: None,
            sum_of_squares: None,
            log_likelihood: None,
            aic: None,
            converged,
            candidates,
            warnings,
        }
    }

    /// Adds the ordinary least squares trend, with the standard errors that it has under the model.
    pub(super) fn with_least_squares_trend(self, data: &Observations) -> Result<Self, Error> {
        let (n, basis) = (data.values.len(), &data.trend.basis);
        let mut covariance = None;
        if n <= MOST_SITES_FOR_ERRORS {
            let (kernel, points) = Kernel::among(&self.model, &data.sites)?;
            let packed = Packed::new(&points);
            let spread = |lags: &mut Lags, site: usize| {
                let row =
                    ndarray::aview1(&kernel.row(lags, points[site], &packed.blocks, true)[..n]);
                let noise = self.model.measurement_error() + data.error_variance(site);
                Vec::from_iter(
                    basis.columns().into_iter().map(|term| term.dot(&row) + noise * term[site]),
                )
            };
            let rows: Vec<Vec<f64>> = parallel::each(0..n).map_with(Lags::default, spread);
            let inverse =
                spatial_linalg::internal::Orthonormal::new(basis.view(), |_| 1e-9).transform;
            let inverse = inverse.dot(&inverse.t());
            covariance =
                Some(
                    inverse
                        .dot(&basis.t().dot(&Array2::from_shape_fn(basis.dim(), |(site, term)| {
                            rows[site][term]
                        })))
                        .dot(&inverse),
                );
        }
        let estimates = data.trend.least_squares(&data.values).0;
        let coefficients = data.trend.coefficients(
            estimates.view(),
            covariance.as_ref().map(|matrix| matrix.view()),
            self.model.is_intrinsic(),
        );
        Ok(Self { coefficients, is_trend_ordinary: true, box_cox: data.box_cox, ..self })
    }

    /// The model, with its components in the template's order.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// What was estimated of the model, with names such as `nugget` and `spherical.range`. Only a full likelihood
    /// gives standard errors, and not at a bound.
    pub fn parameters(&self) -> &[Coefficient] {
        &self.parameters
    }

    /// The trend: by generalised least squares for a full likelihood or an iterated trend, and otherwise by
    /// ordinary least squares, with standard errors for up to 10,000 sites. All allow for the correlation.
    pub fn coefficients(&self) -> &[Coefficient] {
        &self.coefficients
    }

    /// The transformation of the values that the model describes.
    pub fn box_cox(&self) -> Option<BoxCox> {
        self.box_cox
    }

    /// The likelihood that was maximised; none for least squares.
    pub fn approximation(&self) -> Option<&Approximation> {
        self.approximation.as_ref()
    }

    /// The weighted sum of squares that least squares minimised.
    pub fn sum_of_squares(&self) -> Option<f64> {
        self.sum_of_squares
    }

    /// The full, restricted or composite log-likelihood that was maximised. It includes the Jacobian of a Box–Cox
    /// transformation.
    pub fn log_likelihood(&self) -> Option<f64> {
        self.log_likelihood
    }

    /// Akaike's criterion, for a likelihood that is not composite. Under REML it compares only equal trends.
    pub fn aic(&self) -> Option<f64> {
        self.aic
    }

    /// Whether the search ended at an optimum.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The forms that were tried, if the template was `auto`.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Warnings about the data, and about parameters that they do not identify.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.candidates.is_empty() {
            let row = |candidate: &Candidate| {
                vec![candidate.template.clone(), format!("{:.2}", candidate.score)]
            };
            table(
                f,
                &[
                    "tried",
                    if self.aic.is_some() { "AIC" } else { "penalised leave-one-out deviance" },
                ],
                self.candidates.iter().map(row),
            )?;
            writeln!(f)?;
        }
        write!(
            f,
            "{}: {}",
            self.description,
            if self.converged { "converged" } else { "not converged" }
        )?;
        self.sum_of_squares
            .map_or(Ok(()), |squares| write!(f, ", sum of squares {}", number(squares)))?;
        self.log_likelihood.map_or(Ok(()), |value| write!(f, ", log-likelihood {value:.3}"))?;
        self.aic.map_or(Ok(()), |aic| write!(f, ", AIC {aic:.2}"))?;
        self.box_cox.map_or(Ok(()), |box_cox| {
            write!(f, "\nBox–Cox transformation with lambda {}", number(box_cox.lambda()))
        })?;
        writeln!(f, "\n{:#}", self.model)?;
        if self.parameters.iter().any(|parameter| parameter.std_error().is_some()) {
            Coefficient::write_table(f, "parameter", &self.parameters)?;
            writeln!(f)?;
        }
        if !self.coefficients.is_empty() {
            Coefficient::write_table(
                f,
                if self.is_trend_ordinary { "OLS trend" } else { "GLS trend" },
                &self.coefficients,
            )?;
            writeln!(f)?;
        }
        write!(f, "Model: {:.6}", self.model)
    }
}
