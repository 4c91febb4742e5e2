use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use spatial_core::internal::check;
use spatial_core::internal::text::{count, list, number, significant, table};
use spatial_core::maths::{normal_cdf, student_t_tails};
use spatial_core::{Coefficient, Warning};

use super::{Autoregression, ChiSquareTest, Impact, Information, Prediction, RegressionModel};
use crate::{Error, Observations, Weights};

/// A fitted [`Regression`](crate::Regression).
#[derive(Clone, Debug)]
pub struct RegressionFit {
    pub(super) model: RegressionModel,
    pub(super) coefficients: Vec<Coefficient>,
    pub(super) rho: Option<Coefficient>,
    pub(super) lambda: Option<Coefficient>,
    pub(super) ranges: [Option<[f64; 2]>; 2],
    pub(super) covariance: Array2<f64>,
    pub(super) variance: f64,
    pub(super) log_likelihood: f64,
    pub(super) responses: usize,
    pub(super) tests: Vec<ChiSquareTest>,
    pub(super) impacts: Vec<Impact>,
    pub(super) residuals: Array1<f64>,
    pub(super) is_cholesky: bool,
    pub(super) information: Information,
    pub(super) probes: Option<usize>,
    pub(super) warnings: Vec<Warning>,
}

impl RegressionFit {
    /// The model.
    pub fn model(&self) -> RegressionModel {
        self.model
    }

    /// The terms in the formula's order, and then their lags, named `lag.x`.
    pub fn coefficients(&self) -> &[Coefficient] {
        &self.coefficients
    }

    /// The coefficient of the lagged response, if the model has one.
    pub fn rho(&self) -> Option<&Coefficient> {
        self.rho.as_ref()
    }

    /// The coefficient in the errors, if the model has one.
    pub fn lambda(&self) -> Option<&Coefficient> {
        self.lambda.as_ref()
    }

    /// The covariance of the coefficients, `ρ` and `λ`, in that order; NaN where there is no standard error.
    pub fn covariance(&self) -> ArrayView2<'_, f64> {
        self.covariance.view()
    }

    /// `σ²`. Models without a spatial parameter have the unbiased estimate.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The maximised log-likelihood, with all its constants.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// Akaike's criterion, counting `σ²` as a parameter.
    pub fn aic(&self) -> f64 {
        2.0 * (self.covariance.nrows() as f64 + 1.0 - self.log_likelihood)
    }

    /// The tests that apply, of these:
    ///
    /// | Name | Null hypothesis | Alternative |
    /// |---|---|---|
    /// | `likelihood-ratio` | The same terms with `ρ` and `λ` at 0 | This model |
    /// | `lm-residual` | This lag or Durbin model | Its errors are autocorrelated |
    /// | `lm-error`, `lm-lag` | Least squares on the same terms | An error or a lag model |
    /// | `robust-lm-error`, `robust-lm-lag` | The same, allowing a little of the other | The same |
    /// | `lm-sarma` | Least squares on the same terms | Both |
    ///
    /// The Lagrange multiplier tests need every response, and `lm-residual` also the expected information.
    #[doc(alias("lm.LMtests", "lm.RStests", "LMtests"))]
    pub fn tests(&self) -> &[ChiSquareTest] {
        &self.tests
    }

    /// One of [`RegressionFit::tests`], by name.
    pub fn test(&self, name: &str) -> Option<&ChiSquareTest> {
        self.tests.iter().find(|test| test.name() == name)
    }

    /// The effects of each covariate, if they spill over to other areas.
    pub fn impacts(&self) -> &[Impact] {
        &self.impacts
    }

    /// What neither the covariates nor the neighbours explain; NaN where the response is missing.
    pub fn residuals(&self) -> ArrayView1<'_, f64> {
        self.residuals.view()
    }

    /// Warnings about the graph and the maximum.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The fitted model on these areas and covariates, to simulate from.
    ///
    /// # Errors
    /// Fails unless the data have the fitted terms, and the weights cover all their areas.
    pub fn process(&self, data: &Observations, weights: &Weights) -> Result<Autoregression, Error> {
        let (areas, weighted) = (data.values.len(), weights.graph().areas());
        if areas != weighted {
            return Err(Error::WeightsNeeded { areas, weighted });
        }
        let data = if self.model.lags_covariates() { &data.with_lags(weights)? } else { data };
        let names = Vec::from_iter(self.coefficients.iter().map(Coefficient::name));
        check::that(
            data.names == names,
            "terms",
            format_args!("the fitted {}", list(&names, 20)),
            list(&data.names, 20),
        )?;
        let [rho, lambda] = [&self.rho, &self.lambda]
            .map(|coefficient| coefficient.as_ref().map_or(0.0, Coefficient::estimate));
        let trend = data
            .design
            .dot(&Array1::from_iter(self.coefficients.iter().map(Coefficient::estimate)));
        Ok(Autoregression::new(self.model)
            .rho(rho)
            .lambda(lambda)
            .variance(self.variance)
            .trend(trend))
    }

    /// Predicts the missing responses of `data` from the others. For new areas, give data and weights that cover the
    /// old and the new together.
    ///
    /// # Errors
    /// Fails as [`RegressionFit::process`] and [`Autoregression::predict`] do.
    #[doc(alias = "predict.Sarlm")]
    pub fn predict(&self, data: &Observations, weights: &Weights) -> Result<Prediction, Error> {
        self.process(data, weights)?.predict(data.values.iter().copied(), weights)
    }

    fn spatial(&self) -> impl Iterator<Item = (&Coefficient, [f64; 2])> {
        [&self.rho, &self.lambda]
            .into_iter()
            .zip(self.ranges)
            .filter_map(|(coefficient, range)| coefficient.as_ref().zip(range))
    }

    fn factorisation(&self) -> Option<&'static str> {
        self.spatial()
            .next()
            .map(|_| if self.is_cholesky { "sparse Cholesky" } else { "sparse LU" })
    }
}

impl Serialize for RegressionFit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("model", &self.model)?;
        map.serialize_entry("coefficients", &self.coefficients)?;
        for (coefficient, range) in self.spatial() {
            map.serialize_entry(coefficient.name(), &coefficient.estimate())?;
            map.serialize_entry(
                &format!("{}_std_error", coefficient.name()),
                &coefficient.std_error(),
            )?;
            map.serialize_entry(&format!("{}_range", coefficient.name()), &range)?;
        }
        map.serialize_entry("variance", &self.variance)?;
        map.serialize_entry("log_likelihood", &self.log_likelihood)?;
        map.serialize_entry("aic", &self.aic())?;
        map.serialize_entry("responses", &self.responses)?;
        map.serialize_entry("tests", &self.tests)?;
        map.serialize_entry("impacts", &self.impacts)?;
        map.serialize_entry("factorisation", &self.factorisation())?;
        map.serialize_entry("information", &self.information)?;
        map.serialize_entry("trace_probes", &self.probes)?;
        map.serialize_entry("warnings", &self.warnings)?;
        map.end()
    }
}

impl fmt::Display for RegressionFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} on {}", self.model, count(self.responses, "response"))?;
        // Least squares has an exact distribution.
        let freedom = self
            .factorisation()
            .is_none()
            .then(|| (self.responses - self.coefficients.len()) as f64);
        let optional = |value: Option<f64>| value.map_or("-".into(), number);
        let row = |coefficient: &Coefficient| {
            let z = coefficient.std_error().map(|error| coefficient.estimate() / error);
            let p = z.map(|z| {
                freedom.map_or(2.0 * normal_cdf(-z.abs()), |freedom| student_t_tails(z, freedom))
            });
            vec![
                coefficient.name().into(),
                significant(coefficient.estimate(), 6),
                optional(coefficient.std_error()),
                optional(z),
                optional(p),
            ]
        };
        let all = self.coefficients.iter().chain(&self.rho).chain(&self.lambda);
        table(
            f,
            &["term", "estimate", "std. error", if freedom.is_some() { "t" } else { "z" }, "p"],
            all.map(row),
        )?;
        let (variance, log_likelihood, aic) =
            (significant(self.variance, 6), self.log_likelihood, self.aic());
        write!(f, "\nVariance {variance}, log-likelihood {log_likelihood:.3}, AIC {aic:.2}")?;
        for (coefficient, [low, high]) in self.spatial() {
            write!(
                f,
                "\nValid range of {}: {} to {}",
                coefficient.name(),
                number(low),
                number(high)
            )?;
        }
        if !self.impacts.is_empty() {
            let row = |impact: &Impact| {
                let cell = |effect: &Coefficient| {
                    format!("{} ({})", number(effect.estimate()), optional(effect.std_error()))
                };
                vec![
                    impact.name().into(),
                    cell(impact.direct()),
                    cell(impact.indirect()),
                    cell(impact.total()),
                ]
            };
            writeln!(f, "\nImpacts, with standard errors:")?;
            table(f, &["term", "direct", "indirect", "total"], self.impacts.iter().map(row))?;
        }
        // The tests of least squares would only distract from those of a spatial model.
        let is_shown = |test: &&ChiSquareTest| {
            self.factorisation().is_none()
                || ["likelihood-ratio", "lm-residual"].contains(&test.name())
        };
        let row = |test: &ChiSquareTest| {
            vec![
                test.name().into(),
                number(test.statistic()),
                test.degrees_of_freedom().to_string(),
                number(test.p_value()),
            ]
        };
        if !self.tests.is_empty() {
            writeln!(f, "\nTests for spatial dependence:")?;
            table(
                f,
                &["test", "statistic", "df", "p"],
                self.tests.iter().filter(is_shown).map(row),
            )?;
        }
        let Some(factorisation) = self.factorisation() else { return Ok(()) };
        write!(f, "\nExact likelihood by {factorisation}. Standard errors from the ")?;
        match (self.information, self.probes) {
            (Information::Observed, _) => f.write_str("observed information."),
            (_, None) => f.write_str("expected information."),
            (_, Some(probes)) => write!(
                f,
                "expected information, with one trace approximated from {probes} random vectors."
            ),
        }
    }
}
