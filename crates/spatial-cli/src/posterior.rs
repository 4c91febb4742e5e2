//! The options and pictures that the Bayesian commands share.

use clap::Args;
use serde_json::{Map, Value};
use spatial_core::internal::text::{number, spread};
use spatial_mcmc::ndarray::s;
use spatial_mcmc::{Chains, Marginal};
use spatial_plot::{Chart, Figure};

use crate::failure::Failure;
use crate::options;

/// More points than this only blacken a trace.
const TRACED: usize = 500;

#[derive(Args)]
pub(crate) struct ChainOptions {
    /// The number of Markov chains [default: 4]
    #[arg(long, help_heading = "Sampling", value_name = "N", value_parser = options::count)]
    pub(crate) chains: Option<usize>,
    /// The draws that each chain keeps
    #[arg(long, help_heading = "Sampling", value_name = "N", value_parser = options::count)]
    pub(crate) draws: Option<usize>,
    /// The steps that each chain tunes itself on, and discards
    #[arg(long, help_heading = "Sampling", value_name = "N")]
    pub(crate) burn_in: Option<usize>,
    /// The steps from one kept draw to the next
    #[arg(long, help_heading = "Sampling", value_name = "N", value_parser = options::count)]
    pub(crate) thin: Option<usize>,
}

impl ChainOptions {
    pub(crate) fn settings(&self) -> spatial::Sampling {
        crate::bridge::set!(spatial::Sampling::new(), self; chains?, draws?, burn_in?, thin?)
    }

    /// Refuses them all, for a `method` that runs no chain.
    pub(crate) fn refuse(&self, method: &str) -> Result<(), Failure> {
        let all = [
            ("chains", self.chains),
            ("draws", self.draws),
            ("burn-in", self.burn_in),
            ("thin", self.thin),
        ];
        options::refuse_unused(&all.map(|(name, value)| (name, value.is_some(), false)), method)
    }
}

/// `{name, estimate, std_error}` as for any fit, which here are the posterior mean and sd, and then the quantiles.
pub(crate) fn coefficients(all: &[Marginal]) -> Value {
    let one = |own: &Marginal| {
        let [lower, upper] = own.interval();
        serde_json::json!({
            "name": own.name(), "estimate": own.mean(), "std_error": own.sd(),
            "mean": own.mean(), "sd": own.sd(), "lower": lower, "median": own.quantile(0.5), "upper": upper,
        })
    };
    all.iter().map(one).collect()
}

/// An object with each summary under its name.
pub(crate) fn by_name(all: &[Marginal]) -> Result<Value, Failure> {
    let entry = |own: &Marginal| Ok((own.name().to_owned(), serde_json::to_value(own)?));
    Ok(all.iter().map(entry).collect::<Result<Map<_, _>, Failure>>()?.into())
}

/// The density, shaded over the credible interval.
pub(crate) fn density(marginal: &Marginal) -> Figure {
    let (curve, [lower, upper]) = (marginal.density(), marginal.interval());
    let inside = Vec::from_iter(curve.iter().filter(|point| (lower..=upper).contains(&point[0])));
    Chart::new(format!("Posterior of {}", marginal.name()), marginal.name(), "density")
        .subtitle(format!(
            "Mean {}, interval {} to {}",
            number(marginal.mean()),
            number(lower),
            number(upper)
        ))
        .band(
            "",
            inside.iter().map(|point| point[0]),
            inside.iter().map(|_| 0.0),
            inside.iter().map(|point| point[1]),
        )
        .line("", curve.iter().map(|point| point[0]), curve.iter().map(|point| point[1]))
        .including([marginal.mean(), 0.0])
        .into()
}

/// The path of each chain in the variable of this name, if there is one.
pub(crate) fn trace(chains: &Chains, name: &str) -> Option<Figure> {
    let index = chains.names().iter().position(|own| own == name)?;
    let (draws, own) = (chains.draws(), &chains.diagnostics()[index]);
    let shown = Vec::from_iter(spread(draws.dim().1, TRACED));
    let chart = Chart::new(format!("Trace of {name}"), "draw", name).subtitle(format!(
        "R-hat {:.3}, effective size {:.0}",
        own.r_hat(),
        own.bulk_size()
    ));
    let add = |chart: Chart, chain: usize| {
        let path = draws.slice(s![chain, .., index]);
        chart.line(
            "",
            shown.iter().map(|&draw| (draw + 1) as f64),
            shown.iter().map(|&draw| path[draw]),
        )
    };
    Some((0..draws.dim().0).fold(chart, add).into())
}
