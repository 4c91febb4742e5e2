//! The bandwidth of a kernel, and its syntax.

use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;
use spatial_pp::Bandwidth;

use crate::error::Error;
use crate::settings::check;

/// A kernel's standard deviation, or the rule that chooses it.
///
/// It converts from a number or a [`Bandwidth`], and parses from a number, `diggle`, `likelihood`, `cvl` or `scott`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KernelBandwidth(pub(super) Bandwidth);

/// The name of the default rule when it is stored. The command has no word for it, and leaves the flag out.
const WINDOW_RULE: &str = "window-rule";

impl KernelBandwidth {
    pub(super) fn check(name: &str, bandwidth: Option<Self>) -> Result<(), Error> {
        match bandwidth {
            Some(Self(Bandwidth::Fixed(value))) => check::positive(name, [value]),
            _ => Ok(()),
        }
    }
}

impl From<Bandwidth> for KernelBandwidth {
    fn from(rule: Bandwidth) -> Self {
        Self(rule)
    }
}

impl From<f64> for KernelBandwidth {
    fn from(value: f64) -> Self {
        Self(Bandwidth::Fixed(value))
    }
}

impl FromStr for KernelBandwidth {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let expected = "expected a number above 0, or diggle, likelihood, cvl or scott";
        Ok(Self(match text.to_lowercase().as_str() {
            "diggle" => Bandwidth::Diggle,
            "likelihood" | "ppl" | "lcv" => Bandwidth::Likelihood,
            "cronie-van-lieshout" | "cvl" => Bandwidth::CronieVanLieshout,
            "scott" => Bandwidth::Scott,
            _ => match text.trim().parse::<f64>() {
                Ok(value) if value.is_finite() && value > 0.0 => Bandwidth::Fixed(value),
                _ => return Err(Error::usage(expected)),
            },
        }))
    }
}

impl Serialize for KernelBandwidth {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let name = match self.0 {
            Bandwidth::Fixed(value) => return serializer.serialize_f64(value),
            Bandwidth::Diggle => "diggle",
            Bandwidth::Likelihood => "likelihood",
            Bandwidth::CronieVanLieshout => "cvl",
            Bandwidth::Scott => "scott",
            _ => WINDOW_RULE,
        };
        serializer.serialize_str(name)
    }
}

impl<'de> Deserialize<'de> for KernelBandwidth {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(text) if text == WINDOW_RULE => Ok(Self(Bandwidth::WindowRule)),
            Value::String(text) => text.parse().map_err(de::Error::custom),
            number => f64::deserialize(number).map(Self::from).map_err(de::Error::custom),
        }
    }
}
