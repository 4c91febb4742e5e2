//! The settings, JSON and pictures that the Bayesian analyses share.

use serde_json::{Map, Value};
use spatial_core::internal::text::{number, spread};
use spatial_mcmc::ndarray::s;
use spatial_mcmc::{Chains, Marginal};
use spatial_plot::{Chart, Figure};

use crate::error::Error;
use crate::settings::{check, settings};

/// More points than this only blacken a trace.
const TRACED: usize = 500;

settings! {
    /// How Markov chains are run. What is left unset takes the default of the model's sampler.
    pub struct Sampling {
        /// Sets the number of chains.
        chains: Option<usize>,
        /// Sets the number of draws that each chain keeps.
        draws: Option<usize>,
        /// Sets the number of steps that each chain tunes itself on, and discards.
        burn_in: Option<usize>,
        /// Sets the number of steps from one kept draw to the next.
        thin: Option<usize>,
    }
}

impl Sampling {
    /// Refuses every setting, for a `method` that runs no chain.
    pub(crate) fn refuse(&self, method: &str) -> Result<(), Error> {
        let all = [
            ("chains", self.chains),
            ("draws", self.draws),
            ("burn_in", self.burn_in),
            ("thin", self.thin),
        ];
        check::refuse_unused(&all.map(|(name, value)| (name, value.is_some(), false)), method)
    }
}

/// Lists `{name, estimate, std_error}` as for any fit, which here are the posterior mean and sd, and then the quantiles.
pub(crate) fn coefficients(all: &[Marginal]) -> Value {
    let one = |marginal: &Marginal| {
        let [lower, upper] = marginal.interval();
        serde_json::json!({
            "name": marginal.name(), "estimate": marginal.mean(), "std_error": marginal.sd(),
            "mean": marginal.mean(), "sd": marginal.sd(), "lower": lower, "median": marginal.quantile(0.5), "upper": upper,
        })
    };
    all.iter().map(one).collect()
}

/// Makes an object with each summary under its name.
pub(crate) fn by_name(all: &[Marginal]) -> Result<Value, Error> {
    let entry =
        |marginal: &Marginal| Ok((marginal.name().to_owned(), serde_json::to_value(marginal)?));
    Ok(all.iter().map(entry).collect::<Result<Map<_, _>, Error>>()?.into())
}

/// Draws the density, shaded over the credible interval.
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

/// Draws the path of each chain in the variable of this name, if there is one.
pub(crate) fn trace(chains: &Chains, name: &str) -> Option<Figure> {
    let index = chains.names().iter().position(|variable| variable == name)?;
    let (draws, diagnostics) = (chains.draws(), &chains.diagnostics()[index]);
    let shown = Vec::from_iter(spread(draws.dim().1, TRACED));
    let chart = Chart::new(format!("Trace of {name}"), "draw", name).subtitle(format!(
        "R-hat {:.3}, effective size {:.0}",
        diagnostics.r_hat(),
        diagnostics.bulk_size()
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
