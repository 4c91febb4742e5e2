//! The posterior of a latent model, as text, JSON and a figure.

use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_core::internal::text::{count, number};
use spatial_lattice::{Effect, Hyperparameter, Posterior};
use spatial_plot::{Chart, Figure, Palette};

use super::choices::{SmoothFamily, SmoothMethod};
use crate::error::Error;
use crate::lattice::areas::Areas;
use crate::lattice::sheet::{Sheet, sheet_outcome};
use crate::outcome::{fields, panels};
use crate::posterior;
use crate::run::Context;

const COEFFICIENTS_DRAWN: usize = 3;
const PREDICTIONS_SHOWN: usize = 10;

/// What [`Smooth`](super::Smooth) found. Its table adds each area's fitted value, effects and checks to the input.
#[derive(Clone, Debug)]
pub struct SmoothResult {
    pub(super) formula: Formula,
    pub(super) family: SmoothFamily,
    pub(super) effect: Effect,
    pub(super) method: SmoothMethod,
    pub(super) level: f64,
    pub(super) threshold: Option<f64>,
    /// What the fitted values are.
    pub(super) quantity: &'static str,
    /// These include any that a prior fixes.
    pub(super) hyperparameters: Vec<Hyperparameter>,
    pub(super) id: Option<String>,
    /// The areas are named only if some are predicted.
    pub(super) names: Vec<String>,
    pub(super) posterior: Posterior,
    pub(super) sheet: Sheet,
    pub(super) areas: Areas,
    pub(super) context: Context,
}

sheet_outcome!(SmoothResult);

impl SmoothResult {
    /// The posterior of the coefficients, the hyperparameters, and the fitted value of each area that took part.
    pub fn posterior(&self) -> &Posterior {
        &self.posterior
    }

    /// The lower and the upper end of the fitted value's credible interval, for each row of the input.
    pub fn intervals(&self) -> [&[f64]; 2] {
        ["lower", "upper"].map(|end| self.column(end).unwrap_or_default())
    }

    /// The probability that the fitted value is above the threshold, if there is one, for each row of the input.
    pub fn exceedance(&self) -> Option<&[f64]> {
        self.column("exceedance")
    }

    fn summary(&self) -> String {
        let Self { posterior: fit, areas, names, .. } = self;
        let mut text = format!("{}\n{}: {fit}\n", areas.heading(), self.formula);
        if let Some(all) =
            fit.chains().map(|chains| chains.diagnostics()).filter(|all| !all.is_empty())
        {
            let r_hat = all.iter().fold(0.0, |most, variable| variable.r_hat().max(most));
            let size =
                all.iter().fold(f64::INFINITY, |least, variable| variable.bulk_size().min(least));
            text += &format!(
                "\nThe greatest R-hat is {r_hat:.3}, and the least effective size {size:.0}."
            );
        }
        let [low, high] = [f64::min, f64::max]
            .map(|pick| number(fit.fitted().mean().iter().copied().fold(f64::NAN, pick)));
        text += &format!("\nThe fitted {} runs from {low} to {high}.", self.quantity);
        if let Some((threshold, chances)) = self.threshold.zip(self.exceedance()) {
            let sure = 0.5 + self.level / 2.0;
            let above = count(chances.iter().filter(|&&chance| chance > sure).count(), "area");
            let below = chances.iter().filter(|&&chance| chance < 1.0 - sure).count();
            let level = number(100.0 * self.level);
            text += &format!(
                " Its {level}% interval is wholly above {threshold} in {above}, and wholly below in {below}."
            );
        }
        let (id, prediction) = (self.id.as_deref(), fit.prediction());
        let missing =
            Vec::from_iter((0..areas.rows.len()).filter(|&area| !prediction.mean()[area].is_nan()));
        if !missing.is_empty() {
            text += &format!("\nPredicted responses at {}:", count(missing.len(), "area"));
            for &area in missing.iter().take(PREDICTIONS_SHOWN) {
                let [mean, sd] = [prediction.mean(), prediction.sd()].map(|all| number(all[area]));
                text += &format!(
                    "\n  {} {}: {mean}, standard deviation {sd}",
                    id.unwrap_or("row"),
                    names[area]
                );
            }
            if missing.len() > PREDICTIONS_SHOWN {
                text += &self.context.say("\n  ⟦output⟧ writes them all.");
            }
        }
        text
    }

    fn summary_json(&self) -> Result<Map<String, Value>, Error> {
        let fit = &self.posterior;
        let priors = self
            .hyperparameters
            .iter()
            .map(|&which| (which.name().to_owned(), json!(fit.prior(which))));
        let model = json!({
            "family": self.family,
            "model": self.effect,
            "method": self.method,
            "seed": (self.method == SmoothMethod::Mcmc).then_some(self.context.seed()),
            "level": self.level,
            "threshold": self.threshold,
            "priors": Map::from_iter(priors),
            "coefficients": posterior::coefficients(fit.coefficients()),
            "hyperparameters": posterior::by_name(fit.hyperparameters())?,
            "chains": fit.chains(),
        });
        fields(fields(self.areas.json(), model)?.into(), fit.criteria())
    }

    fn panels(&self, context: &Context) -> Result<Figure, Error> {
        let (Self { posterior: fit, sheet, .. }, source) = (self, &self.sheet.source);
        let (quantity, mut figures) = (self.quantity, Vec::<Figure>::new());
        let second = match self.threshold {
            Some(threshold) => (
                "exceedance",
                format!("Probability of a {quantity} above {threshold}"),
                "probability",
            ),
            None => ("fitted_sd", "Posterior standard deviation".into(), "sd"),
        };
        let first = ("fitted_mean", format!("Posterior mean {quantity}"), quantity);
        for ((name, title, legend), palette) in
            [(first, Palette::Sequential), (second, Palette::Heat)]
        {
            if let Some(values) = sheet.get(name).filter(|_| source.has_places()) {
                let subtitle = format!("{}, with {}", self.formula, self.effect);
                figures.push(
                    source
                        .map(&title, values, context)?
                        .subtitle(subtitle)
                        .legend(legend)
                        .palette(palette)
                        .into(),
                );
            }
        }
        for marginal in fit
            .hyperparameters()
            .iter()
            .chain(fit.coefficients().iter().rev().take(COEFFICIENTS_DRAWN).rev())
        {
            figures.push(posterior::density(marginal));
            figures
                .extend(fit.chains().and_then(|chains| posterior::trace(chains, marginal.name())));
        }
        let mut ranks = Vec::from_iter(fit.pit().iter().copied().filter(|rank| !rank.is_nan()));
        ranks.sort_by(f64::total_cmp);
        let even = Vec::from_iter((0..ranks.len()).map(|k| (k as f64 + 0.5) / ranks.len() as f64));
        let check =
            Chart::new("Leave-one-out check", "uniform quantile", "probability integral transform")
                .subtitle("A good model follows the diagonal, if counts are not small");
        figures.push(check.line("", even, ranks).reference("", [0.0, 1.0], [0.0, 1.0]).into());
        panels(figures)
    }
}
