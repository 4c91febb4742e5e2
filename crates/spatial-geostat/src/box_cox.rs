use serde::{Deserialize, Serialize};
use spatial_core::internal::check;

use crate::Error;

/// The transformation `(z^λ - 1) / λ` of positive values, which for λ = 0 is the logarithm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
#[doc(alias = "boxcox")]
pub struct BoxCox(f64);

impl BoxCox {
    /// The logarithm.
    pub const LOG: Self = Self(0.0);

    /// The transformation with this exponent.
    ///
    /// # Errors
    /// Fails unless it is between -5 and 5.
    pub fn new(lambda: f64) -> Result<Self, Error> {
        Ok(check::that(lambda.abs() <= 5.0, "lambda", "between -5 and 5", lambda)
            .map(|()| Self(lambda))?)
    }

    /// The exponent λ.
    pub fn lambda(self) -> f64 {
        self.0
    }

    /// Transforms a value.
    pub fn apply(self, value: f64) -> f64 {
        if self.0 == 0.0 { value.ln() } else { (self.0 * value.ln()).exp_m1() / self.0 }
    }

    /// Transforms a value back. Beyond the transformation's range the result is 0, or infinite for a negative λ.
    pub fn invert(self, transformed: f64) -> f64 {
        if self.0 == 0.0 {
            transformed.exp()
        } else {
            ((self.0 * transformed).max(-1.0).ln_1p() / self.0).exp()
        }
    }
}

impl TryFrom<f64> for BoxCox {
    type Error = Error;

    fn try_from(lambda: f64) -> Result<Self, Error> {
        Self::new(lambda)
    }
}

impl From<BoxCox> for f64 {
    fn from(box_cox: BoxCox) -> Self {
        box_cox.0
    }
}
