//! One unknown's prior, and the coordinate in which the sampler moves it.

use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_mcmc::Prior;
use spatial_mcmc::internal::Unbounded;

use crate::Error;

/// The quantity that a prior is a distribution of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Plain,
    /// The root of a sill.
    Deviation,
    /// The practical range to the power `-dimensions / 2`, whose penalised-complexity prior is exponential.
    Roughness {
        dimensions: f64,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Hyperprior {
    pub(super) prior: Prior,
    pub(super) scale: Scale,
    /// The least and the greatest value.
    pub(super) limits: [f64; 2],
    /// The greatest practical range, under a penalised-complexity prior.
    pub(super) reach: f64,
    /// If there is a unit, the quantity is `unit · sinh(coordinate)`. A variance may be near zero, where its logarithm
    /// would have a long tail that a random walk is slow to cross.
    pub(super) unit: Option<f64>,
}

impl Hyperprior {
    /// The quantity that the prior describes, for an unknown's value. `factor` is the practical range over the range.
    fn quantity(&self, value: f64, factor: f64) -> f64 {
        match self.scale {
            Scale::Plain => value,
            Scale::Deviation => value.sqrt(),
            Scale::Roughness { dimensions } => (value * factor).powf(-dimensions / 2.0),
        }
    }

    /// The quantity's truncated distribution.
    pub(super) fn truncated(&self, factor: f64) -> Result<Unbounded, Error> {
        let [low, high] = self.limits.map(|limit| self.quantity(limit, factor));
        Ok(match (self.scale, self.prior.as_penalised()) {
            (Scale::Roughness { .. }, Some([threshold, probability])) => {
                let exponential =
                    Prior::exponential(-probability.ln() / self.quantity(threshold, 1.0));
                Unbounded::new(
                    "prior",
                    exponential,
                    [high.max(self.quantity(self.reach, 1.0)), low],
                )?
            }
            _ => Unbounded::new("prior", self.prior, [low, high])?,
        })
    }

    /// Refuses a prior that gives `name` no distribution.
    pub(super) fn check(&self, name: &str, factor: f64) -> Result<(), Error> {
        let [low, high] = self.limits.map(number);
        let expected = match self.prior {
            prior if prior.as_fixed().is_some() => {
                "a distribution (fix a value in the model)".into()
            }
            prior if prior.as_penalised().is_some() && self.scale == Scale::Plain => {
                "another, since only sills and ranges have a penalised-complexity one".into()
            }
            _ if self.truncated(factor).is_ok() => return Ok(()),
            _ if self.limits[1].is_finite() => format!("one with some mass from {low} to {high}"),
            _ => {
                format!("a proper one with some mass above {low} (or bound the value in the model)")
            }
        };
        Err(check::invalid("prior", expected, format_args!("{} for {name}", self.prior)).into())
    }

    /// The value at a coordinate, and the logarithm of the coordinate's density; none outside the prior.
    pub(super) fn value(&self, coordinate: f64, factor: f64) -> Option<[f64; 2]> {
        let truncated = self.truncated(factor).ok()?;
        let (quantity, log_density) = match self.unit {
            Some(unit) => {
                let quantity = unit * coordinate.sinh();
                (quantity, self.prior.log_density(quantity) + coordinate.cosh().ln())
            }
            None => (truncated.value(coordinate), truncated.log_density(coordinate)),
        };
        let value = match self.scale {
            Scale::Plain => quantity,
            Scale::Deviation => quantity * quantity,
            Scale::Roughness { dimensions } => quantity.powf(-2.0 / dimensions) / factor,
        };
        (log_density.is_finite() && value > self.limits[0] && value < self.limits[1].min(1e120))
            .then_some([value, log_density])
    }

    /// The coordinate of a value that is shifted on the scale of its logarithm or logit. It is always within the prior.
    pub(super) fn coordinate(&self, value: f64, factor: f64, shift: f64) -> f64 {
        let Ok(truncated) = self.truncated(factor) else { return f64::NAN };
        let point = truncated.point(self.quantity(value, factor)) + shift;
        self.unit.map_or(point, |unit| (truncated.value(point) / unit).asinh())
    }

    /// What the prior says, beyond its name.
    pub(super) fn meaning(&self) -> String {
        let mut parts = Vec::from_iter(match (self.scale, self.prior.as_penalised()) {
            (Scale::Deviation, Some([most, probability])) => {
                Some(format!("P(sd > {most}) = {probability}"))
            }
            (Scale::Deviation, None) => Some("for its root".into()),
            (_, Some([least, probability])) => {
                Some(format!("P(practical range < {least}) = {probability}"))
            }
            _ => None,
        });
        parts.extend(self.reach.is_finite().then(|| format!("cut off at {}", number(self.reach))));
        parts.extend(match self.limits {
            [0.0, f64::INFINITY] => None,
            [low, f64::INFINITY] => Some(format!("values above {}", number(low))),
            [low, high] => Some(format!("values from {} to {}", number(low), number(high))),
        });
        parts.join(", ")
    }
}
