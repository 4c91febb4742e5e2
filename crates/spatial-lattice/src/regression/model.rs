use std::fmt;

use serde::Serialize;

/// A Gaussian regression on areas. `ε` is white noise of variance `σ²`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RegressionModel {
    /// `y = Xβ + ε`, by ordinary least squares.
    #[doc(alias = "lm")]
    Ols,
    /// `y = Xβ + WXθ + ε`.
    #[doc(alias = "lmSLX")]
    Slx,
    /// `y = ρWy + Xβ + ε`.
    #[doc(alias("lagsarlm", "ML_Lag"))]
    Lag,
    /// `y = ρWy + Xβ + WXθ + ε`.
    #[doc(alias = "SDM")]
    Durbin,
    /// `y = Xβ + u` with `u = λWu + ε`, the simultaneous autoregression.
    #[doc(alias("errorsarlm", "ML_Error", "SEM"))]
    Error,
    /// The error model with the terms `WXθ`.
    #[doc(alias = "SDEM")]
    DurbinError,
    /// `y = Xβ + u`, where given the others `u_i` has mean `λ Σ w_ij u_j` and variance `σ²`: the conditional
    /// autoregression. Row-standardising divides that variance by the same total as the area's weights. The weights
    /// must be symmetric before that.
    #[doc(alias = "spautolm")]
    Car,
    /// `y = Xβ + ε + λWε`, the moving average.
    #[doc(alias = "spautolm")]
    Sma,
    /// `y = ρWy + Xβ + ε + λWε` (Huang, 1984).
    Sarma,
    /// `y = ρWy + Xβ + u` with `u = λWu + ε`.
    #[doc(alias("sacsarlm", "SARAR"))]
    Sac,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Errors {
    Independent,
    Simultaneous,
    Conditional,
    MovingAverage,
}

impl RegressionModel {
    /// Whether the model has a coefficient `ρ` of the lagged response.
    pub fn has_rho(self) -> bool {
        matches!(self, Self::Lag | Self::Durbin | Self::Sarma | Self::Sac)
    }

    /// Whether the model has a coefficient `λ` in its errors.
    pub fn has_lambda(self) -> bool {
        self.errors() != Errors::Independent
    }

    pub(super) fn lags_covariates(self) -> bool {
        matches!(self, Self::Slx | Self::Durbin | Self::DurbinError)
    }

    pub(super) fn errors(self) -> Errors {
        match self {
            Self::Ols | Self::Slx | Self::Lag | Self::Durbin => Errors::Independent,
            Self::Error | Self::DurbinError | Self::Sac => Errors::Simultaneous,
            Self::Car => Errors::Conditional,
            Self::Sma | Self::Sarma => Errors::MovingAverage,
        }
    }

    /// The valid ranges of `ρ` and `λ`, from that of the weights.
    pub(super) fn ranges(self, range @ [low, high]: [f64; 2]) -> [Option<[f64; 2]>; 2] {
        let of_errors = if self.errors() == Errors::MovingAverage { [-high, -low] } else { range };
        [self.has_rho().then_some(range), self.has_lambda().then_some(of_errors)]
    }
}

impl fmt::Display for RegressionModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ols => "Linear model",
            Self::Slx => "Linear model with lagged covariates",
            Self::Lag => "Spatial lag model",
            Self::Durbin => "Spatial Durbin model",
            Self::Error => "Spatial error model",
            Self::DurbinError => "Spatial Durbin error model",
            Self::Car => "Conditional autoregression",
            Self::Sma => "Spatial moving average",
            Self::Sarma => "Lag model with moving-average errors",
            Self::Sac => "Lag model with autoregressive errors",
        })
    }
}
