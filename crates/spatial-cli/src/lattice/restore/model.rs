//! The options that choose the prior and the method.

use clap::{Args, ValueEnum};
use spatial_lattice::{Error, Holdout, ImagePrior, Restoration, RestorationMethod};

use crate::failure::Failure;
use crate::options::{self, refuse_unused};
use crate::posterior::ChainOptions;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Prior {
    /// For smooth scenes
    Gaussian,
    /// Edge-preserving, with one mode
    #[value(alias = "edge-preserving", alias = "edge")]
    Huber,
    /// For flat regions between sharp edges, with many modes
    GemanReynolds,
    /// For a few grey levels
    Potts,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// The nearest mode, by iterated conditional modes
    Icm,
    /// The highest mode, by simulated annealing
    Anneal,
    /// The posterior mean and spread, from 4 chains of 500 draws after 200
    Gibbs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Neighbours {
    /// The 4 pixels that share a side
    Rook,
    /// Also the 4 that share a corner, with weight 1/√2
    Queen,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Unseen {
    /// Random tenths of the pixels
    Pixels,
    /// An independent copy of the noise, split off by simulation
    Noise,
}

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub(super) struct ModelOptions {
    /// What the scene is like [default: huber, or potts with --classes or --levels]
    #[arg(long)]
    prior: Option<Prior>,
    /// The standard deviation of the noise, in the image's units [default: estimated]
    #[arg(long, value_name = "SD", value_parser = options::positive)]
    noise: Option<f64>,
    /// The weight of the prior; more is smoother [default: cross-validated]
    #[arg(long, value_name = "W", value_parser = options::positive)]
    weight: Option<f64>,
    /// What cross-validation tests on [default: pixels with a blur or potts, and otherwise noise]
    #[arg(long, conflicts_with = "weight")]
    holdout: Option<Unseen>,
    /// The step that counts as an edge [default: noise/4 for huber, 4 × noise for geman-reynolds]
    #[arg(long, value_name = "D", value_parser = options::positive)]
    threshold: Option<f64>,
    /// The values that geman-reynolds allows [default: twice the data's range]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = options::two_numbers)]
    range: Option<[f64; 2]>,
    /// The number of Potts levels to estimate
    #[arg(long, value_name = "N", conflicts_with = "levels", value_parser = clap::value_parser!(u8).range(2..=32))]
    classes: Option<u8>,
    /// The Potts levels, in rising order
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', allow_hyphen_values = true, value_parser = options::finite)]
    levels: Option<Vec<f64>>,
    /// The pixels that the prior compares
    #[arg(long, default_value = "queen")]
    neighbours: Neighbours,
    /// What to estimate
    #[arg(long, help_heading = "Method", default_value = "icm")]
    method: Method,
    /// The most sweeps of icm, or the sweeps of anneal [default: 2000, or 500]
    #[arg(long, help_heading = "Method", value_name = "N", value_parser = options::count)]
    sweeps: Option<usize>,
    /// Stop once no pixel moves by more than this many noise sds [default: 0.005]
    #[arg(long, help_heading = "Method", value_name = "T", value_parser = options::positive)]
    tolerance: Option<f64>,
    /// The temperatures between which anneal cools [default: 2,0.02]
    #[arg(long, help_heading = "Method", value_name = "FIRST,LAST", value_parser = options::two_numbers)]
    temperatures: Option<[f64; 2]>,
    #[command(flatten)]
    sampling: ChainOptions,
}

/// The option that makes this choice.
fn spelt(option: &str, choice: impl ValueEnum) -> String {
    format!("--{option} {}", choice.to_possible_value().unwrap_or_default().get_name())
}

fn with<T>(
    settings: Restoration,
    value: Option<T>,
    set: fn(Restoration, T) -> Restoration,
) -> Restoration {
    value.into_iter().fold(settings, set)
}

/// Names the option behind a bad argument.
pub(super) fn explain(error: Error) -> Failure {
    let option = match &error {
        Error::InvalidArgument(own) if own.name().ends_with("temperature") => "temperatures",
        Error::InvalidArgument(own) if !own.name().contains("pixel") => own.name(),
        _ => return error.into(),
    };
    Failure::data(&error).see(&format!("--{option}"))
}

impl ModelOptions {
    fn has_levels(&self) -> bool {
        self.classes.is_some() || self.levels.is_some()
    }

    fn prior(&self) -> Prior {
        self.prior.unwrap_or(if self.has_levels() { Prior::Potts } else { Prior::Huber })
    }

    pub(super) fn is_potts(&self) -> bool {
        self.prior() == Prior::Potts
    }

    pub(super) fn is_gibbs(&self) -> bool {
        self.method == Method::Gibbs
    }

    fn check(&self) -> Result<(), Failure> {
        let (prior, method) = (self.prior(), spelt("method", self.method));
        let by_prior = [
            (
                "threshold",
                self.threshold.is_some(),
                matches!(prior, Prior::Huber | Prior::GemanReynolds),
            ),
            ("range", self.range.is_some(), prior == Prior::GemanReynolds),
            ("classes", self.classes.is_some(), self.is_potts()),
            ("levels", self.levels.is_some(), self.is_potts()),
            ("tolerance", self.tolerance.is_some(), !self.is_potts()),
        ];
        refuse_unused(&by_prior, &spelt("prior", prior))?;
        let by_method = [
            ("sweeps", self.sweeps.is_some(), !self.is_gibbs()),
            ("tolerance", self.tolerance.is_some(), !self.is_gibbs()),
            ("temperatures", self.temperatures.is_some(), self.method == Method::Anneal),
        ];
        refuse_unused(&by_method, &method)?;
        if self.is_potts() && !self.has_levels() {
            return Err(Failure::usage("the Potts prior needs --classes N, or --levels A,B,.."));
        }
        if self.is_gibbs() { Ok(()) } else { self.sampling.refuse(&method) }
    }

    pub(super) fn settings(&self) -> Result<Restoration, Failure> {
        self.check()?;
        let prior = match self.prior() {
            Prior::Gaussian => ImagePrior::Gaussian,
            Prior::Huber => ImagePrior::Huber,
            Prior::GemanReynolds => ImagePrior::GemanReynolds,
            Prior::Potts => ImagePrior::Potts,
        };
        let method = match self.method {
            Method::Icm => RestorationMethod::Icm,
            Method::Anneal => RestorationMethod::Annealing,
            Method::Gibbs => RestorationMethod::Gibbs,
        };
        let mut own =
            Restoration::new(prior).method(method).diagonals(self.neighbours == Neighbours::Queen);
        own = with(own, self.noise, Restoration::noise);
        own = with(own, self.weight, Restoration::weight);
        own = with(own, self.holdout, |own, unseen| {
            own.holdout(if unseen == Unseen::Pixels { Holdout::Pixels } else { Holdout::Noise })
        });
        own = with(own, self.threshold, Restoration::threshold);
        own = with(own, self.range, |own, [low, high]| own.range(low, high));
        own = with(own, self.classes.map(usize::from), Restoration::classes);
        own = with(own, self.levels.clone(), Restoration::levels);
        own = with(own, self.sweeps, Restoration::sweeps);
        own = with(own, self.tolerance, Restoration::tolerance);
        own = with(own, self.temperatures, |own, [first, last]| own.temperatures(first, last));
        own = with(own, self.sampling.chains, Restoration::chains);
        own = with(own, self.sampling.draws, Restoration::draws);
        own = with(own, self.sampling.burn_in, Restoration::burn_in);
        Ok(with(own, self.sampling.thin, Restoration::thin))
    }
}
