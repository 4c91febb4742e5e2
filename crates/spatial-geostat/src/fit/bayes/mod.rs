//! The posterior of a covariance model, by Markov chains.

mod evidence;
mod hyperprior;
mod posterior;
mod priors;
mod target;

use std::sync::atomic::Ordering;

use ndarray::{Array3, Axis, s};
use spatial_core::internal::{check, memory, parallel};
use spatial_core::{Monitor, Seed, Warning, WarningKind};
use spatial_mcmc::{Chains, Marginal, Prior, Sampler, Transition};

pub use self::posterior::Posterior;
use self::posterior::UsedPrior;
use self::priors::{Choices, Priors, is_circular};
use self::target::Density;
use super::gaussian::Gaussian;
use crate::conditioning::ill_conditioned;
use crate::model::{Column, Fingerprint, StoredDraws};
use crate::trend_prior::TrendPrior;
use crate::{Error, Likelihood, ModelDraws, Observations, Template};

/// The default burn-in, for each unknown.
const BURN_IN: usize = 500;

/// Draws the unknowns of a covariance model, and the trend, from their posterior given Gaussian data.
///
/// The field and the trend are integrated out, and adaptive Metropolis chains walk over what is left. The trend is
/// then drawn exactly for each of their draws. Each step factorises the covariance, in `n²` memory and `n³ / 3`
/// operations.
///
/// Priors are independent, and are truncated to any bounds in the template. With `s` the standard deviation of the
/// least squares residuals and `D` the diagonal of the sites' bounding box, the defaults are:
///
/// | Unknown | Prior |
/// |---|---|
/// | Sill, nugget, error | Penalised complexity: its root is above `3 s` with probability 0.05 |
/// | Range | Penalised complexity: the practical range is below `D / 20`, or a tenth of its upper bound if less, with probability 0.05 |
/// | Smoothness, Cauchy exponent | Log-normal (0, 1), from 0.05 to 30 |
/// | Exponent of a powered exponential | Flat, from 0.1 to 2 |
/// | Ratio | Beta (2, 1), from 0.001 |
/// | Angle | Flat, over one period centred on the REML estimate |
/// | Coefficient | Flat |
///
/// Thresholds are rounded to two digits. Structures that are alike in form and priors are ordered by their ranges.
///
/// ```
/// use spatial_geostat::{Bayes, BayesianKriging, Observations, Prior, Simulation, Sites};
///
/// let sites = Sites::from_points((0..30).map(|k| [f64::from(k)]))?;
/// let truth = Simulation::new("nugget(0.1) + exponential(1, 5)".parse()?).unconditional(&sites)?;
/// let data = Observations::new(sites, truth.into_values())?;
///
/// let bayes = Bayes::new("nugget + exponential".parse()?).range_prior(Prior::uniform(1.0, 20.0));
/// let posterior = bayes.fit(&data)?;
/// let [lower, upper] = posterior.hyperparameters()[2].interval();
/// assert!(lower < 5.0 && 5.0 < upper && posterior.warnings().is_empty());
///
/// // The field without its nugget, which the data do not fix even at their own sites.
/// let signal = BayesianKriging::new(posterior.draws().clone().nugget_as_error());
/// assert!(signal.predict(&data, data.sites())?.variance()[0] > 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Fuglstad, Simpson, Lindgren and Rue (2019), Constructing priors that penalize the complexity of Gaussian random
/// fields, *JASA* 114, 445–452.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("krige.bayes", "spLM"))]
pub struct Bayes {
    template: Template,
    choices: Choices,
    coefficient_priors: Vec<Prior>,
    chains: usize,
    draws: usize,
    burn_in: Option<usize>,
    thin: Option<usize>,
    seed: Seed,
    monitor: Monitor,
}

impl Bayes {
    /// Prepares 4 chains of 1,000 draws of the values that `template` leaves out.
    pub fn new(template: Template) -> Self {
        Self {
            template,
            choices: Choices::default(),
            coefficient_priors: Vec::new(),
            chains: 4,
            draws: 1000,
            burn_in: None,
            thin: None,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }

    /// Sets the prior of each structure's partial sill, which is a variance. [`Prior::penalised`] and
    /// [`Prior::precision_gamma`] are for its root, as they say.
    pub fn sill_prior(mut self, prior: Prior) -> Self {
        self.choices.sill = Some(prior);
        self
    }

    /// Sets the prior of the nugget and of measurement error, as for a [sill](Bayes::sill_prior).
    pub fn nugget_prior(mut self, prior: Prior) -> Self {
        self.choices.nugget = Some(prior);
        self
    }

    /// Sets the prior of each range, the scale that divides distances.
    ///
    /// [`Prior::penalised`] instead gives the probability that the *practical* range ρ is *below* the threshold,
    /// whatever the shape. In d dimensions `ρ^(-d/2)` is then exponential. That has no mean, so unless the template
    /// bounds the range it is cut off at `ρ = 100 D`.
    pub fn range_prior(mut self, prior: Prior) -> Self {
        self.choices.range = Some(prior);
        self
    }

    /// Sets the prior of one unknown by its name in the results, such as `matern.smoothness` or `spherical2.range`.
    /// It overrides that of its kind.
    pub fn prior(mut self, name: impl Into<String>, prior: Prior) -> Self {
        self.choices.named.push((name.into(), prior));
        self
    }

    /// Sets the priors of the trend, as [`Kriging::coefficient_priors`](crate::Kriging::coefficient_priors) does.
    pub fn coefficient_priors(self, priors: impl IntoIterator<Item = Prior>) -> Self {
        Self { coefficient_priors: priors.into_iter().collect(), ..self }
    }

    /// Sets the number of chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// Sets the draws that each chain keeps.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets the steps that each chain tunes itself on, and discards. The default is 500 for each unknown.
    pub fn burn_in(self, burn_in: usize) -> Self {
        Self { burn_in: Some(burn_in), ..self }
    }

    /// Sets the steps from one kept draw to the next. For k unknowns the default is `k max(k, 3)`, since
    /// a random walk slows as they grow in number and in dependence.
    pub fn thin(self, thin: usize) -> Self {
        Self { thin: Some(thin), ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Runs the chains.
    ///
    /// # Errors
    /// Fails as [`Likelihood::fit`] does; for a template that is `auto`, intrinsic or without unknowns; and for a
    /// prior that is improper, or is for nothing in the template.
    pub fn fit(&self, data: &Observations) -> Result<Posterior, Error> {
        self.check_template()?;
        check::at_least("draws", self.draws, 4)?;
        let reml = Likelihood::new(self.template.clone())
            .restricted(true)
            .std_errors(false)
            .monitor(&self.monitor);
        let ((space, placed), n) = (reml.space(data)?, data.values.len());
        let (trend, unknowns) =
            (TrendPrior::new(&self.coefficient_priors, data)?, space.unknowns.len());
        let kept = self.draws as f64 * (6 * (unknowns + data.trend.terms()) + 12) as f64;
        memory::room_for(
            self.chains as f64 * ((n as f64).powi(2) + kept),
            format_args!("{} chains of {} draws over {n} sites", self.chains, self.draws),
            "keep fewer, or fit by an approximate likelihood",
        )?;
        let pilot = match (0..unknowns).any(|index| is_circular(&space, index)) {
            true => reml.fit(data)?.model,
            false => self.template.skeleton(),
        };
        let priors = Priors::new(&self.choices, &self.template, &space, &placed, &pilot)?;
        let density = Density {
            space: &space,
            priors: &priors,
            likelihood: &Gaussian::new(&space, &placed, n, true, &self.monitor),
            trend: &trend,
            ordinary: data.trend.least_squares(&data.values).0,
            singular: 0.into(),
            failure: Default::default(),
        };
        let (burn_in, thin) = (
            self.burn_in.unwrap_or(BURN_IN * unknowns),
            self.thin.unwrap_or(unknowns * unknowns.max(3)),
        );
        let sampler = Sampler::new(Transition::metropolis(0..unknowns))
            .chains(self.chains)
            .draws(self.draws)
            .burn_in(burn_in)
            .thin(thin)
            .seed(self.seed)
            .monitor(&self.monitor);
        let sampled = sampler.run_from(&density, |stream| density.start(stream));
        let sampled = match (density.failure.get(), sampled) {
            (Some(failure), _) => return Err(failure.clone()),
            (_, Err(spatial_mcmc::Error::OutsideSupport { .. })) => {
                return Err(ill_conditioned(&data.sites));
            }
            (_, sampled) => sampled?,
        };
        let chains = self.complete(&density, &sampled, data)?;
        self.summarise(&density, chains, data, [burn_in, thin])
    }

    fn check_template(&self) -> Result<(), Error> {
        let reason = match &self.template {
            template if template.is_auto() => {
                "a posterior needs one form of model; choose it by likelihood first"
            }
            template if template.skeleton().is_intrinsic() => {
                "a power or linear variogram has no sill or range to put priors on; use a Matérn model, whose \
                 range may be long, or fit by REML"
            }
            template if template.unknowns().is_empty() => {
                "every value is given, so there is nothing to sample; leave some out, or krige with a prior on the trend"
            }
            _ => return Ok(()),
        };
        Err(Error::InvalidModel { text: format!("{:.4}", self.template), reason: reason.into() })
    }

    /// Takes the chains from their coordinates to the unknowns, and adds the coefficients.
    fn complete(
        &self,
        density: &Density<'_>,
        sampled: &Chains,
        data: &Observations,
    ) -> Result<Chains, Error> {
        let (points, to_terms) = (sampled.draws(), data.trend.to_terms());
        let names = (0..points.dim().2).map(|index| density.space.name(index));
        let names = Vec::from_iter(names.chain(data.trend.names()));
        let mut draws = Array3::zeros((self.chains, self.draws, names.len()));
        let task = self.monitor.task("trend", self.chains * self.draws);
        parallel::each(draws.outer_iter_mut().enumerate()).try_for_each(|(chain, mut draws)| {
            // The chains have used the first streams.
            let mut stream = self.seed.stream((self.chains + chain) as u64);
            for (draw, mut row) in draws.rows_mut().into_iter().enumerate() {
                let (values, basis) = density
                    .complete(&points.slice(s![chain, draw, ..]).to_vec(), &mut stream)?
                    .ok_or_else(|| ill_conditioned(&data.sites))?;
                row.iter_mut()
                    .zip(values.into_iter().chain(to_terms.dot(&basis)))
                    .for_each(|(slot, value)| *slot = value);
                task.advance(1)?;
            }
            Ok::<(), Error>(())
        })?;
        Ok(Chains::new(names, draws)?)
    }

    fn summarise(
        &self,
        density: &Density<'_>,
        chains: Chains,
        data: &Observations,
        [burn_in, thin]: [usize; 2],
    ) -> Result<Posterior, Error> {
        let (unknowns, names, draws) = (&density.space.unknowns, chains.names(), chains.draws());
        let column =
            |index: usize| Vec::from_iter(draws.index_axis(Axis(2), index).iter().copied());
        let marginal = |index: usize| Marginal::from_draws(&names[index], column(index));
        let mut hyperparameters = (0..names.len()).map(marginal).collect::<Result<Vec<_>, _>>()?;
        let coefficients = hyperparameters.split_off(unknowns.len());
        let mut medians = self.template.clone();
        unknowns
            .iter()
            .zip(&hyperparameters)
            .for_each(|(unknown, marginal)| medians.hold(unknown, marginal.quantile(0.5)));
        let stored = StoredDraws {
            coefficient_priors: self.coefficient_priors.clone(),
            mixed: chains.warnings().is_empty(),
            data: Fingerprint::of(data),
            parameters: unknowns
                .iter()
                .zip(0..)
                .map(|(&unknown, index)| Column::new(unknown, column(index)))
                .collect(),
        };
        let of_model = (0..unknowns.len())
            .map(|index| (density.priors.hyperpriors[index].prior, density.priors.meaning(index)));
        let of_trend =
            self.coefficient_priors.iter().copied().cycle().chain(std::iter::repeat(Prior::flat()));
        let priors = names
            .iter()
            .zip(of_model.chain(of_trend.map(|prior| (prior, String::new()))))
            .map(|(name, (prior, meaning))| UsedPrior { name: name.clone(), prior, meaning })
            .collect();

        let mut warnings = [&data.warnings, chains.warnings()].concat();
        warnings.extend(density.trend.conflict(data));
        let steps = self.chains as f64 * (burn_in as f64 + self.draws as f64 * thin as f64);
        let singular = density.singular.load(Ordering::Relaxed) as f64 / steps;
        warnings.extend((singular > 0.01).then(|| {
            let message = format!(
                "the covariance was singular within rounding at {:.0}% of the steps, so the posterior leaves out \
                 the smoothest models; add a nugget, or choose a rougher family",
                100.0 * singular
            );
            Warning::new(WarningKind::IllConditioned, message)
        }));
        Ok(Posterior {
            draws: ModelDraws { medians: medians.skeleton(), stored },
            hyperparameters,
            coefficients,
            priors,
            chains,
            burn_in,
            thin,
            seed: self.seed,
            warnings,
        })
    }
}
