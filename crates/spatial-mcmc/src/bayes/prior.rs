use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use spatial_core::internal::check;
use spatial_core::maths::{beta_cdf, chi_square_tails, ln_gamma, normal_cdf};

use crate::Error;

const FORMS: &str = "one of normal:MEAN,SD, half-normal:SD, log-normal:MEANLOG,SDLOG, exponential:RATE, \
    gamma:SHAPE,RATE, inverse-gamma:SHAPE,SCALE, precision-gamma:SHAPE,RATE, beta:A,B, uniform:LOW,HIGH, \
    pc:THRESHOLD,PROBABILITY, fixed:VALUE and flat";

/// The prior distribution of one parameter. A model checks it, and truncates it to the parameter's range.
///
/// It is written, parsed and serialised as text:
///
/// ```
/// use spatial_mcmc::Prior;
///
/// let prior: Prior = "beta:2,1".parse()?;
/// assert_eq!(prior, Prior::beta(2.0, 1.0));
/// assert!((prior.log_density(0.25).exp() - 0.5).abs() < 1e-15);
/// assert!("half-normal:-1".parse::<Prior>().is_err());
/// # Ok::<(), spatial_mcmc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Prior(Distribution);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Distribution {
    Flat,
    Fixed(f64),
    Normal(f64, f64),
    HalfNormal(f64),
    LogNormal(f64, f64),
    Exponential(f64),
    Gamma(f64, f64),
    InverseGamma(f64, f64),
    PrecisionGamma(f64, f64),
    Beta(f64, f64),
    Uniform(f64, f64),
    Penalised(f64, f64),
}

impl Prior {
    /// A constant density. It suits coefficients, and parameters with a bounded range.
    pub const fn flat() -> Self {
        Self(Distribution::Flat)
    }

    /// The parameter is known.
    pub const fn fixed(value: f64) -> Self {
        Self(Distribution::Fixed(value))
    }

    /// The normal distribution.
    pub const fn normal(mean: f64, sd: f64) -> Self {
        Self(Distribution::Normal(mean, sd))
    }

    /// The size of a normal variable with mean 0.
    pub const fn half_normal(sd: f64) -> Self {
        Self(Distribution::HalfNormal(sd))
    }

    /// The parameter's logarithm is normal with this mean and standard deviation.
    pub const fn log_normal(mean: f64, sd: f64) -> Self {
        Self(Distribution::LogNormal(mean, sd))
    }

    /// The exponential distribution with mean `1 / rate`.
    pub const fn exponential(rate: f64) -> Self {
        Self(Distribution::Exponential(rate))
    }

    /// The gamma distribution with mean `shape / rate`, for the parameter itself.
    pub const fn gamma(shape: f64, rate: f64) -> Self {
        Self(Distribution::Gamma(shape, rate))
    }

    /// The parameter's reciprocal is gamma with this shape, and with `scale` as its rate.
    pub const fn inverse_gamma(shape: f64, scale: f64) -> Self {
        Self(Distribution::InverseGamma(shape, scale))
    }

    /// For a standard deviation σ: the precision 1/σ² is gamma, as in BUGS and INLA's `loggamma`.
    pub const fn precision_gamma(shape: f64, rate: f64) -> Self {
        Self(Distribution::PrecisionGamma(shape, rate))
    }

    /// The beta distribution on (0, 1).
    pub const fn beta(a: f64, b: f64) -> Self {
        Self(Distribution::Beta(a, b))
    }

    /// The uniform distribution.
    pub const fn uniform(low: f64, high: f64) -> Self {
        Self(Distribution::Uniform(low, high))
    }

    /// The penalised-complexity prior, which shrinks towards a simpler model. Its form depends on the parameter, and
    /// each model says what `probability` refers to. For a standard deviation, and in [`Prior::log_density`], it is
    /// the exponential distribution that exceeds `threshold` with that probability.
    ///
    /// # References
    /// Simpson, Rue, Riebler, Martins and Sørbye (2017), Penalising model component complexity, *Statistical Science*
    /// 32, 1–28.
    pub const fn penalised(threshold: f64, probability: f64) -> Self {
        Self(Distribution::Penalised(threshold, probability))
    }

    /// The value of a [fixed](Prior::fixed) prior.
    pub fn as_fixed(&self) -> Option<f64> {
        if let Distribution::Fixed(value) = self.0 { Some(value) } else { None }
    }

    /// The mean and standard deviation of a [normal](Prior::normal) prior.
    pub fn as_normal(&self) -> Option<[f64; 2]> {
        if let Distribution::Normal(mean, sd) = self.0 { Some([mean, sd]) } else { None }
    }

    /// The threshold and probability of a [penalised-complexity](Prior::penalised) prior.
    pub fn as_penalised(&self) -> Option<[f64; 2]> {
        if let Distribution::Penalised(threshold, probability) = self.0 {
            Some([threshold, probability])
        } else {
            None
        }
    }

    /// The ends of the interval that holds all the probability.
    pub fn support(&self) -> [f64; 2] {
        match self.0 {
            Distribution::Flat | Distribution::Normal(..) => [f64::NEG_INFINITY, f64::INFINITY],
            Distribution::Fixed(value) => [value; 2],
            Distribution::Beta(..) => [0.0, 1.0],
            Distribution::Uniform(low, high) => [low, high],
            _ => [0.0, f64::INFINITY],
        }
    }

    /// The logarithm of the density, with its constant. It is 0 for a flat prior, and for a fixed one at its value.
    pub fn log_density(&self, x: f64) -> f64 {
        let [low, high] = self.support();
        if x < low || x > high {
            return f64::NEG_INFINITY;
        }
        let normal =
            |x: f64, mean: f64, sd: f64| -0.5 * (((x - mean) / sd).powi(2) + TAU.ln()) - sd.ln();
        let gamma = |x: f64, shape: f64, rate: f64| {
            shape * rate.ln() - ln_gamma(shape) + (shape - 1.0) * x.ln() - rate * x
        };
        match self.0 {
            Distribution::Flat | Distribution::Fixed(_) => 0.0,
            Distribution::Normal(mean, sd) => normal(x, mean, sd),
            Distribution::HalfNormal(sd) => normal(x, 0.0, sd) + 2f64.ln(),
            Distribution::LogNormal(mean, sd) => normal(x.ln(), mean, sd) - x.ln(),
            Distribution::Exponential(rate) => rate.ln() - rate * x,
            Distribution::Gamma(shape, rate) => gamma(x, shape, rate),
            Distribution::InverseGamma(shape, scale) => {
                gamma(x.recip(), shape, scale) - 2.0 * x.ln()
            }
            Distribution::PrecisionGamma(shape, rate) => {
                gamma(x.powi(-2), shape, rate) + 2f64.ln() - 3.0 * x.ln()
            }
            Distribution::Beta(a, b) => {
                (a - 1.0) * x.ln() + (b - 1.0) * (-x).ln_1p() + ln_gamma(a + b)
                    - ln_gamma(a)
                    - ln_gamma(b)
            }
            Distribution::Uniform(low, high) => -(high - low).ln(),
            Distribution::Penalised(threshold, probability) => {
                Self::exponential(-probability.ln() / threshold).log_density(x)
            }
        }
    }

    /// The probability of a value up to `x`, which lies within the support. A flat prior's is `x` itself.
    pub(super) fn cumulative(&self, x: f64) -> f64 {
        let gamma = |x: f64, shape: f64, rate: f64| chi_square_tails(2.0 * rate * x, 2.0 * shape);
        match self.0 {
            Distribution::Flat => x,
            Distribution::Fixed(_) => 1.0,
            Distribution::Normal(mean, sd) => normal_cdf((x - mean) / sd),
            Distribution::HalfNormal(sd) => 2.0 * normal_cdf(x / sd) - 1.0,
            Distribution::LogNormal(mean, sd) => normal_cdf((x.ln() - mean) / sd),
            Distribution::Exponential(rate) => -(-rate * x).exp_m1(),
            Distribution::Gamma(shape, rate) => gamma(x, shape, rate)[0],
            Distribution::InverseGamma(shape, scale) => gamma(x.recip(), shape, scale)[1],
            Distribution::PrecisionGamma(shape, rate) => gamma(x.powi(-2), shape, rate)[1],
            Distribution::Beta(a, b) => beta_cdf(x, a, b),
            Distribution::Uniform(low, high) => (x - low) / (high - low),
            Distribution::Penalised(threshold, probability) => {
                1.0 - probability.powf(x / threshold)
            }
        }
    }

    /// Returns the prior, if it is a distribution.
    ///
    /// # Errors
    /// Fails if a number is not finite or is outside its range.
    pub fn checked(self) -> Result<Self, Error> {
        let (holds, expected) = match self.0 {
            Distribution::Flat | Distribution::Fixed(_) => (true, "finite"),
            Distribution::Normal(_, sd)
            | Distribution::LogNormal(_, sd)
            | Distribution::HalfNormal(sd) => {
                (sd > 0.0, "finite, with a positive standard deviation")
            }
            Distribution::Uniform(low, high) => (low < high, "finite, with its lower end first"),
            Distribution::Penalised(threshold, probability) => (
                threshold > 0.0 && probability > 0.0 && probability < 1.0,
                "a positive threshold, and a probability between 0 and 1",
            ),
            _ => (self.parts().1.iter().all(|&x| x > 0.0), "given by finite, positive numbers"),
        };
        let is_finite = self.parts().1.iter().all(|x| x.is_finite());
        Ok(check::that(holds && is_finite, "prior", expected, self).map(|()| self)?)
    }

    fn parts(&self) -> (&'static str, Vec<f64>) {
        match self.0 {
            Distribution::Flat => ("flat", vec![]),
            Distribution::Fixed(a) => ("fixed", vec![a]),
            Distribution::Normal(a, b) => ("normal", vec![a, b]),
            Distribution::HalfNormal(a) => ("half-normal", vec![a]),
            Distribution::LogNormal(a, b) => ("log-normal", vec![a, b]),
            Distribution::Exponential(a) => ("exponential", vec![a]),
            Distribution::Gamma(a, b) => ("gamma", vec![a, b]),
            Distribution::InverseGamma(a, b) => ("inverse-gamma", vec![a, b]),
            Distribution::PrecisionGamma(a, b) => ("precision-gamma", vec![a, b]),
            Distribution::Beta(a, b) => ("beta", vec![a, b]),
            Distribution::Uniform(a, b) => ("uniform", vec![a, b]),
            Distribution::Penalised(a, b) => ("pc", vec![a, b]),
        }
    }
}

impl fmt::Display for Prior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, numbers) = self.parts();
        f.write_str(name)?;
        numbers.iter().zip([':', ',']).try_for_each(|(number, mark)| write!(f, "{mark}{number}"))
    }
}

impl FromStr for Prior {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let unknown = || check::invalid("prior", FORMS, format_args!("`{text}`"));
        let (name, rest) = text.split_once(':').unwrap_or((text, ""));
        let numbers = rest.split_terminator(',').map(|part| part.trim().parse());
        let numbers: Vec<f64> = numbers.collect::<Result<_, _>>().map_err(|_| unknown())?;
        let distribution = match (name.trim().to_lowercase().as_str(), numbers.as_slice()) {
            ("flat", []) => Distribution::Flat,
            ("fixed", &[a]) => Distribution::Fixed(a),
            ("normal", &[a, b]) => Distribution::Normal(a, b),
            ("half-normal", &[a]) => Distribution::HalfNormal(a),
            ("log-normal", &[a, b]) => Distribution::LogNormal(a, b),
            ("exponential", &[a]) => Distribution::Exponential(a),
            ("gamma", &[a, b]) => Distribution::Gamma(a, b),
            ("inverse-gamma", &[a, b]) => Distribution::InverseGamma(a, b),
            ("precision-gamma", &[a, b]) => Distribution::PrecisionGamma(a, b),
            ("beta", &[a, b]) => Distribution::Beta(a, b),
            ("uniform", &[a, b]) => Distribution::Uniform(a, b),
            ("pc", &[a, b]) => Distribution::Penalised(a, b),
            _ => return Err(unknown().into()),
        };
        Self(distribution).checked()
    }
}

impl Serialize for Prior {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Prior {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
