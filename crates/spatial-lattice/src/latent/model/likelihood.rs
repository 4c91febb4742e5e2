use std::f64::consts::TAU;
use std::fmt;
use std::sync::LazyLock;

use spatial_core::internal::check;
use spatial_core::internal::quadrature::gauss_legendre;
use spatial_core::maths::{ln_gamma, normal_cdf, normal_quantile};
use spatial_geom::Graph;

use super::Hyperparameter;
use super::term::{Kernel, Term, logistic};
use crate::Error;
use crate::rates::is_count;

/// The distribution of an area's response, given its linear predictor η.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ResponseFamily {
    pub(super) family: Family,
    /// Expected counts or trials.
    sizes: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::latent) enum Family {
    Poisson,
    NegativeBinomial,
    Logit,
    Probit,
    Gaussian,
    Censored { power: f64 },
}

impl ResponseFamily {
    /// Poisson counts with mean `expected · exp(η)`. The fitted values are the relative risks `exp(η)`.
    pub fn poisson(expected: impl IntoIterator<Item = f64>) -> Self {
        Self { family: Family::Poisson, sizes: expected.into_iter().collect() }
    }

    /// Counts with the mean of [`ResponseFamily::poisson`] and extra variance, set by [`Hyperparameter::Dispersion`].
    pub fn negative_binomial(expected: impl IntoIterator<Item = f64>) -> Self {
        Self { family: Family::NegativeBinomial, ..Self::poisson(expected) }
    }

    /// Successes among `trials`, with log-odds η. The fitted values are the probabilities.
    pub fn binomial(trials: impl IntoIterator<Item = f64>) -> Self {
        Self { family: Family::Logit, sizes: trials.into_iter().collect() }
    }

    /// Successes among `trials`, with probability `Φ(η)`.
    pub fn probit(trials: impl IntoIterator<Item = f64>) -> Self {
        Self { family: Family::Probit, ..Self::binomial(trials) }
    }

    /// η plus [`Hyperparameter::Noise`]. The fitted values are η.
    pub fn gaussian() -> Self {
        Self { family: Family::Gaussian, sizes: Vec::new() }
    }

    /// Rainfall: `max(η + noise, 0)^(1/power)`, so that the amounts to this power are a Gaussian censored at 0.
    ///
    /// The fitted values leave out the noise, and so are medians given η. The likelihood is that of the amounts
    /// themselves, so the marginal likelihoods of different powers can be compared.
    pub fn censored(power: f64) -> Self {
        Self { family: Family::Censored { power }, sizes: Vec::new() }
    }
}

impl Family {
    pub(in crate::latent) fn nuisance(self) -> Option<Hyperparameter> {
        match self {
            Self::NegativeBinomial => Some(Hyperparameter::Dispersion),
            _ => self.is_normal().then_some(Hyperparameter::Noise),
        }
    }

    pub(in crate::latent) fn is_normal(self) -> bool {
        matches!(self, Self::Gaussian | Self::Censored { .. })
    }

    /// The fitted value at a linear predictor.
    pub(in crate::latent) fn fitted(self, eta: f64) -> f64 {
        match self {
            Self::Poisson | Self::NegativeBinomial => eta.exp(),
            Self::Logit => logistic(eta),
            Self::Probit => normal_cdf(eta),
            Self::Gaussian => eta,
            Self::Censored { power } => eta.max(0.0).powf(power.recip()),
        }
    }

    /// The linear predictor above which the fitted value is above this one.
    pub(in crate::latent) fn link(self, fitted: f64) -> f64 {
        let share = fitted.clamp(0.0, 1.0);
        match self {
            Self::Poisson | Self::NegativeBinomial => fitted.max(0.0).ln(),
            Self::Logit => (share / (1.0 - share)).ln(),
            Self::Probit => normal_quantile(share),
            Self::Gaussian => fitted,
            Self::Censored { .. } if fitted < 0.0 => f64::NEG_INFINITY,
            Self::Censored { power } => fitted.powf(power),
        }
    }

    /// The change in the linear predictor over which the log-likelihood is nearly a polynomial.
    pub(in crate::latent) fn width(self, nuisance: f64) -> f64 {
        match self {
            Self::Gaussian => f64::INFINITY,
            Self::Censored { .. } => nuisance,
            _ => 1.0,
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Poisson => f.write_str("Poisson"),
            Self::NegativeBinomial => f.write_str("Negative binomial"),
            Self::Logit => f.write_str("Binomial (logit)"),
            Self::Probit => f.write_str("Binomial (probit)"),
            Self::Gaussian => f.write_str("Gaussian"),
            Self::Censored { power } => write!(f, "Censored Gaussian (power {power})"),
        }
    }
}

/// Responses that suit their likelihood.
pub(in crate::latent) struct Responses {
    pub(in crate::latent) family: Family,
    /// The responses. They are NaN where one is missing, or where nobody is at risk.
    values: Vec<f64>,
    sizes: Vec<f64>,
    /// The part of each log-likelihood that depends on no parameter.
    constants: Vec<f64>,
}

impl Responses {
    pub(super) fn new(
        likelihood: &ResponseFamily,
        values: &[f64],
        graph: &Graph,
    ) -> Result<Self, Error> {
        let family = likelihood.family;
        let sizes =
            if family.is_normal() { vec![1.0; values.len()] } else { likelihood.sizes.clone() };
        let rows_where = |is_bad: &dyn Fn(f64, f64) -> bool| {
            graph.rows((0..values.len()).filter(|&area| is_bad(values[area], sizes[area])))
        };
        let require = |name, expected: &str, remedy: &str, is_bad: &dyn Fn(f64, f64) -> bool| {
            let rows = rows_where(is_bad);
            check::that(rows.is_empty(), name, expected, format_args!("not in {rows}; {remedy}"))
        };
        let is_binomial = matches!(family, Family::Logit | Family::Probit);
        check::length(if is_binomial { "trials" } else { "expected" }, sizes.len(), values.len())?;
        if let Family::Censored { power } = family {
            check::that((0.01..=4.0).contains(&power), "power", "from 0.01 to 4", power)?;
            require("response", "0 or more", "correct it, or mark it as missing", &|y, _| y < 0.0)?;
        } else if !family.is_normal() {
            let rows = rows_where(&|y, _| !y.is_nan() && !is_count(y));
            if !rows.is_empty() {
                return Err(Error::NotCounts { rows });
            }
            if is_binomial {
                require("trials", "a whole number that is not negative", "correct it", &|_, n| {
                    !is_count(n)
                })?;
                require(
                    "response",
                    "at most the number of trials",
                    "give the trials of each area",
                    &|y, n| y > n,
                )?;
            }
            require("expected", "finite and not negative", "correct it", &|_, e| {
                !(0.0..1e50).contains(&e)
            })?;
            let rows = rows_where(&|y, expected| y > 0.0 && expected == 0.0);
            if !rows.is_empty() {
                return Err(Error::UnexpectedCases { rows });
            }
        }
        let values = Vec::from_iter(
            values.iter().zip(&sizes).map(|(&y, &size)| if size > 0.0 { y } else { f64::NAN }),
        );
        let constant = |(&y, &size): (&f64, &f64)| match family {
            Family::Poisson | Family::NegativeBinomial => y * size.ln() - ln_gamma(y + 1.0),
            Family::Logit | Family::Probit => {
                ln_gamma(size + 1.0) - ln_gamma(y + 1.0) - ln_gamma(size - y + 1.0)
            }
            Family::Gaussian => -0.5 * TAU.ln(),
            Family::Censored { .. } if y == 0.0 => 0.0,
            Family::Censored { power } => power.ln() + (power - 1.0) * y.ln() - 0.5 * TAU.ln(),
        };
        Ok(Self {
            family,
            constants: values.iter().zip(&sizes).map(constant).collect(),
            values,
            sizes,
        })
    }

    pub(in crate::latent) fn is_observed(&self, area: usize) -> bool {
        !self.values[area].is_nan()
    }

    /// The likelihood of an area's response, if it has one.
    pub(in crate::latent) fn term(&self, area: usize, nuisance: f64) -> Option<Term> {
        let (y, size) = (self.values[area], self.sizes[area]);
        let kernel = match self.family {
            _ if y.is_nan() => return None,
            Family::Poisson => Kernel::Poisson { expected: size },
            Family::NegativeBinomial => {
                Kernel::NegativeBinomial { expected: size, size: nuisance.recip() }
            }
            Family::Logit => Kernel::Logit { trials: size },
            Family::Probit => Kernel::Probit { trials: size },
            Family::Censored { .. } if y == 0.0 => Kernel::Censored { sd: nuisance },
            Family::Gaussian | Family::Censored { .. } => Kernel::Normal { sd: nuisance },
        };
        let y = if self.family.is_normal() { self.family.link(y) } else { y };
        Some(Term::new(kernel, y, self.constants[area]))
    }

    /// The linear predictor of all the responses together, and a unit for its variation.
    pub(super) fn level_and_unit(&self) -> Result<[f64; 2], Error> {
        let known = || (0..self.values.len()).filter(|&area| self.is_observed(area));
        let mean =
            |of: &dyn Fn(usize) -> f64| known().map(of).sum::<f64>() / known().count() as f64;
        if !self.family.is_normal() {
            let [cases, size] =
                [&self.values, &self.sizes].map(|all| known().map(|area| all[area]).sum::<f64>());
            let is_binomial = matches!(self.family, Family::Logit | Family::Probit);
            return Ok([self.family.link((cases + 0.5) / (size + f64::from(is_binomial))), 1.0]);
        }
        let level = mean(&|area| self.family.link(self.values[area]));
        match mean(&|area| (self.family.link(self.values[area]) - level).powi(2)).sqrt() {
            sd if sd > 1e-14 * level.abs() && sd > 1e-100 => Ok([level, sd]),
            _ => Err(Error::PerfectFit {}),
        }
    }

    /// The mean and variance of a new response.
    pub(in crate::latent) fn moments(&self, area: usize, eta: f64, nuisance: f64) -> [f64; 2] {
        static RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(32));
        let fitted = self.family.fitted(eta);
        let mean = self.sizes[area] * fitted;
        match self.family {
            Family::Poisson => [mean, mean],
            Family::NegativeBinomial => [mean, mean + nuisance * mean * mean],
            Family::Logit | Family::Probit => [mean, mean * (1.0 - fitted)],
            Family::Gaussian => [eta, nuisance * nuisance],
            Family::Censored { .. } => {
                let low = (-eta / nuisance).clamp(-7.0, 8.0);
                let add = |[first, second]: [f64; 2], &(node, weight): &(f64, f64)| {
                    let z = low + (8.0 - low) * (node + 1.0) / 2.0;
                    let weight = weight * (8.0 - low) / 2.0 * (-0.5 * z * z).exp() / TAU.sqrt();
                    let amount = self.family.fitted(eta + nuisance * z);
                    [first + weight * amount, second + weight * amount * amount]
                };
                let [first, second] = RULE.iter().fold([0.0; 2], add);
                [first, (second - first * first).max(0.0)]
            }
        }
    }
}
