//! The hyperparameters' priors, and the unbounded space in which the unknown ones are searched and sampled.

use std::collections::BTreeMap;

use spatial_core::internal::check;
use spatial_core::internal::text::{list, significant};
use spatial_mcmc::Prior;
use spatial_mcmc::internal::Unbounded;

use super::mixing::PenalisedMixing;
use super::{Effect, Family, Hyperparameter, LatentModel, Structure};
use crate::Error;

/// Further than this from the start, a value is as good as at the end of its range, and rounding takes over.
const REACH: f64 = 25.0;

/// The hyperparameters as the computations use them.
#[derive(Clone, Copy)]
pub(in crate::latent) struct Scales {
    pub(in crate::latent) spatial: f64,
    pub(in crate::latent) independent: f64,
    /// The argument of [`Structure::precision`].
    pub(in crate::latent) shape: f64,
    /// The likelihood's dispersion or noise, or else 0.
    pub(in crate::latent) nuisance: f64,
}

pub(in crate::latent) struct Unknown {
    pub(in crate::latent) which: Hyperparameter,
    pub(in crate::latent) line: Unbounded,
    pub(in crate::latent) start: f64,
    density: Density,
}

enum Density {
    Given,
    Mixing(PenalisedMixing),
    /// The rate of the exponential distribution of the square root.
    Root(f64),
}

pub(in crate::latent) struct Hyperparameters {
    effect: Effect,
    pub(in crate::latent) priors: BTreeMap<Hyperparameter, Prior>,
    pub(in crate::latent) unknown: Vec<Unknown>,
}

impl Hyperparameters {
    /// Sets up the priors. `unit` is the scale of the linear predictor's variation.
    pub(super) fn new(
        model: &LatentModel,
        structure: Option<&Structure>,
        unit: f64,
    ) -> Result<Self, Error> {
        use Hyperparameter::{Dispersion, Mixing, Rho};
        let all = model.hyperparameters();
        if let Some(extra) = model.priors.keys().find(|which| !all.contains(which)) {
            let names = list(&Vec::from_iter(all.iter().map(|which| which.name())), 6);
            let expected = format_args!("for a hyperparameter of this model ({names})");
            return Err(
                check::invalid("prior", expected, format_args!("for {}", extra.name())).into()
            );
        }
        let threshold = match model.likelihood.family {
            // The threshold is rounded, so that the prior that is printed is the one that is used.
            family if family.is_normal() => {
                format!("{:.2e}", 3.0 * unit).parse().unwrap_or(3.0 * unit)
            }
            Family::Logit => 2.0,
            _ => 1.0,
        };
        let (mut priors, mut unknown) = (BTreeMap::new(), Vec::new());
        for which in all {
            let shapes = structure.map_or([0.0, 1.0], Structure::range);
            let (default, range, start) = match which {
                Mixing if model.effect == Effect::Bym2 => {
                    (Prior::penalised(0.5, 0.67), shapes, 0.5)
                }
                Mixing | Rho => (Prior::flat(), shapes, shapes[1] / 2.0),
                Dispersion => (Prior::penalised(1.0, 0.01), [0.0, f64::INFINITY], 0.05),
                _ => (Prior::penalised(threshold, 0.01), [0.0, f64::INFINITY], 0.4 * unit),
            };
            let prior = model.priors.get(&which).copied().unwrap_or(default).checked()?;
            priors.insert(which, prior);
            if let Some(value) = prior.as_fixed() {
                let is_end = which == Mixing
                    && (value == 0.0 || value == 1.0 && model.effect == Effect::Bym2);
                let [low, high] = range.map(|end| significant(end, 6));
                let holds = value > range[0] && value < range[1] || is_end;
                check::that(holds, which.name(), format_args!("between {low} and {high}"), prior)?;
                continue;
            }
            let density = match (which, prior.as_penalised(), structure) {
                (Mixing, Some(tail), Some(structure)) => {
                    Density::Mixing(PenalisedMixing::new(structure, tail)?)
                }
                (Rho, Some(_), _) => {
                    return Err(check::invalid("rho", "given a prior other than pc", prior).into());
                }
                (Dispersion, Some([threshold, chance]), _) => {
                    Density::Root(-chance.ln() / threshold.sqrt())
                }
                _ => Density::Given,
            };
            let line = Unbounded::new(which.name(), prior, range)?;
            unknown.push(Unknown { which, line, start: line.point(start), density });
        }
        Ok(Self { effect: model.effect, priors, unknown })
    }

    /// The log prior density in the unbounded space.
    pub(in crate::latent) fn log_prior(&self, point: &[f64]) -> f64 {
        let one = |(parameter, &x): (&Unknown, &f64)| match &parameter.density {
            _ if (x - parameter.start).abs() > REACH => f64::NEG_INFINITY,
            Density::Given => parameter.line.log_density(x),
            Density::Mixing(prior) => prior.log_density(x),
            Density::Root(rate) => (rate / 2.0).ln() + x / 2.0 - rate * (x / 2.0).exp(),
        };
        self.unknown.iter().zip(point).map(one).sum()
    }

    pub(in crate::latent) fn scales(&self, point: &[f64]) -> Scales {
        use Hyperparameter::{Dispersion, Mixing, Noise, Rho, Sigma, SigmaIndependent};
        let value = |which| match self.unknown.iter().position(|parameter| parameter.which == which)
        {
            Some(place) => self.unknown[place].line.value(point[place]),
            None => self.priors.get(&which).and_then(Prior::as_fixed).unwrap_or(0.0),
        };
        let (sigma, mixing) = (value(Sigma), value(Mixing));
        let (spatial, independent) = match self.effect {
            Effect::Independent => (0.0, sigma),
            Effect::Bym2 => (sigma * mixing.sqrt(), sigma * (1.0 - mixing).sqrt()),
            _ => (sigma, value(SigmaIndependent)),
        };
        Scales {
            spatial,
            independent,
            shape: mixing + value(Rho),
            nuisance: value(Dispersion) + value(Noise),
        }
    }
}
