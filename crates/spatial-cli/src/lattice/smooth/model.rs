//! The options that make a latent model.

use clap::{Args, ValueEnum};
use spatial_core::{Warning, WarningKind};
use spatial_lattice::{Effect, Hyperparameter, LatentModel, Observations, Prior, ResponseFamily};

use crate::context::Context;
use crate::failure::Failure;
use crate::lattice::areas::Areas;
use crate::options;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Family {
    /// Counts, beside those expected
    Poisson,
    /// Counts with extra variance
    #[value(alias = "nbinomial")]
    NegativeBinomial,
    /// Successes among trials, with the logit link
    #[value(alias = "logit")]
    Binomial,
    /// The same with the probit link
    Probit,
    /// Measurements with noise
    Gaussian,
    /// Rainfall: a power of the amount is Gaussian, censored at 0
    Censored,
}

#[derive(Clone, Copy, ValueEnum)]
enum Choice {
    /// Covariates alone
    None,
    /// Unrelated effects
    #[value(alias = "iid")]
    Independent,
    /// The scaled intrinsic CAR
    #[value(alias = "icar")]
    Besag,
    /// Intrinsic and independent effects, each with its own sd
    Bym,
    /// The same with one sd, and the spatial share as `mixing`
    Bym2,
    /// A precision between the intrinsic and the independent
    Leroux,
    /// The proper CAR
    Car,
    /// A simultaneous autoregression
    Sar,
}

#[derive(Args)]
pub(super) struct ModelOptions {
    /// The likelihood
    #[arg(long, default_value = "poisson")]
    family: Family,
    /// The expected counts
    #[arg(long, value_name = "COL")]
    expected: Option<String>,
    /// The numbers at risk, which give expected counts at the overall rate. `lattice rates` allows for age
    #[arg(long, value_name = "COL", conflicts_with = "expected")]
    population: Option<String>,
    /// The numbers of trials [default: 1]
    #[arg(long, value_name = "COL")]
    trials: Option<String>,
    /// The power that makes censored amounts Gaussian [default: 0.5]
    #[arg(long, value_name = "P", value_parser = options::positive)]
    transform_power: Option<f64>,
    /// The random effect
    #[arg(long, default_value = "bym2")]
    model: Choice,
    /// Of every coefficient: normal:MEAN,SD or flat. Repeat it to give one for each, intercept first [default: vague, in
    /// any units]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_coef: Vec<Prior>,
    /// Of the effect's sd, such as half-normal:1, precision-gamma:1,0.01, fixed:0.3, or pc:U,P for a probability P above U
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_sigma: Option<Prior>,
    /// Of the sd of bym's independent part
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_sigma_independent: Option<Prior>,
    /// Of the spatial share, such as beta:0.5,0.5, or for bym2 pc:U,P for a probability P below U
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_mixing: Option<Prior>,
    /// Of the coefficient of car or sar, such as uniform:0,1 [default: flat]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_rho: Option<Prior>,
    /// Of the negative binomial's d, in the variance μ + dμ²
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_dispersion: Option<Prior>,
    /// Of the sd of Gaussian noise
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_noise: Option<Prior>,
}

fn name(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl ModelOptions {
    pub(super) fn effect(&self) -> Effect {
        match self.model {
            Choice::None => Effect::None,
            Choice::Independent => Effect::Independent,
            Choice::Besag => Effect::Besag,
            Choice::Bym => Effect::Bym,
            Choice::Bym2 => Effect::Bym2,
            Choice::Leroux => Effect::Leroux,
            Choice::Car => Effect::Car,
            Choice::Sar => Effect::Sar,
        }
    }

    pub(super) fn family_name(&self) -> String {
        name(self.family)
    }

    fn is_count(&self) -> bool {
        matches!(self.family, Family::Poisson | Family::NegativeBinomial)
    }

    fn is_binomial(&self) -> bool {
        matches!(self.family, Family::Binomial | Family::Probit)
    }

    /// The column of expected counts, population or trials.
    pub(super) fn sizes(&self) -> Option<&str> {
        self.expected.as_deref().or(self.population.as_deref()).or(self.trials.as_deref())
    }

    pub(super) fn is_relative(&self) -> bool {
        self.is_count() && self.sizes().is_some()
    }

    /// What the fitted values are.
    pub(super) fn quantity(&self) -> &'static str {
        match self.family {
            _ if self.is_relative() => "relative risk",
            Family::Poisson | Family::NegativeBinomial => "mean count",
            Family::Binomial | Family::Probit => "probability",
            Family::Gaussian => "level",
            Family::Censored => "median amount",
        }
    }

    fn priors(&self) -> [(&'static str, Hyperparameter, Option<Prior>); 6] {
        [
            ("prior-sigma", Hyperparameter::Sigma, self.prior_sigma),
            (
                "prior-sigma-independent",
                Hyperparameter::SigmaIndependent,
                self.prior_sigma_independent,
            ),
            ("prior-mixing", Hyperparameter::Mixing, self.prior_mixing),
            ("prior-rho", Hyperparameter::Rho, self.prior_rho),
            ("prior-dispersion", Hyperparameter::Dispersion, self.prior_dispersion),
            ("prior-noise", Hyperparameter::Noise, self.prior_noise),
        ]
    }

    pub(super) fn check(&self) -> Result<(), Failure> {
        let of_family = [
            ("expected", self.expected.is_some(), self.is_count()),
            ("population", self.population.is_some(), self.is_count()),
            ("trials", self.trials.is_some(), self.is_binomial()),
            ("transform-power", self.transform_power.is_some(), self.family == Family::Censored),
        ];
        options::refuse_unused(&of_family, &format!("--family {}", name(self.family)))?;
        let has = self.with_sizes(Vec::new()).hyperparameters();
        let priors =
            self.priors().map(|(flag, which, prior)| (flag, prior.is_some(), has.contains(&which)));
        options::refuse_unused(
            &priors,
            &format!("--family {} --model {}", name(self.family), name(self.model)),
        )
    }

    fn with_sizes(&self, sizes: Vec<f64>) -> LatentModel {
        let likelihood = match self.family {
            Family::Poisson => ResponseFamily::poisson(sizes),
            Family::NegativeBinomial => ResponseFamily::negative_binomial(sizes),
            Family::Binomial => ResponseFamily::binomial(sizes),
            Family::Probit => ResponseFamily::probit(sizes),
            Family::Gaussian => ResponseFamily::gaussian(),
            Family::Censored => ResponseFamily::censored(self.transform_power.unwrap_or(0.5)),
        };
        let model =
            LatentModel::new(likelihood, self.effect()).coefficient_priors(self.prior_coef.clone());
        let given = self.priors().into_iter().filter_map(|(_, which, prior)| Some((which, prior?)));
        given.fold(model, |model, (which, prior)| model.prior(which, prior))
    }

    pub(super) fn build(
        &self,
        data: &Observations,
        areas: &Areas,
        context: &mut Context,
    ) -> Result<LatentModel, Failure> {
        let mut sizes = match self.sizes() {
            Some(column) => areas.table.finite_numbers(column)?.into_owned(),
            None => vec![1.0; areas.table.len()],
        };
        if self.population.is_some() {
            let known = || data.values().into_iter().zip(&sizes).filter(|own| !own.0.is_nan());
            let rate =
                known().map(|own| own.0).sum::<f64>() / known().map(|own| own.1).sum::<f64>();
            if known().all(|own| *own.0 == 0.0) {
                return Err(Failure::data(
                    "there are no cases, so there is no overall rate; give --expected",
                ));
            }
            // Bad counts or populations are left as they are, for the library to name.
            sizes
                .iter_mut()
                .filter(|_| rate > 0.0 && rate.is_finite())
                .for_each(|size| *size *= rate);
        } else if self.is_count() && !self.is_relative() {
            let message = "all areas are taken to be of one size; for relative risks give --expected or --population";
            context.warn([&Warning::new(WarningKind::Assumption, message)]);
        }
        Ok(self.with_sizes(sizes))
    }
}
