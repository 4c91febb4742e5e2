//! The nested Laplace approximation.

mod cells;
mod grid;
mod integral;
mod mode;
mod node;
mod quadrature;

use ndarray::Array1;
use spatial_core::internal::parallel;
use spatial_core::internal::text::count;
use spatial_core::{Monitor, Warning, WarningKind};
use spatial_mcmc::Marginal;
use spatial_mcmc::internal::Unbounded;

pub(super) use self::cells::Cells;
pub(super) use self::integral::Integral;
pub(super) use self::mode::Mode;
use self::node::Evaluator;
use super::approximation::Approximator;
use super::model::Problem;
use super::posterior::{Estimates, Mixture, Predictors, Skewed};
use super::spline::Spline;
use super::{LaplaceCorrection, LatentModel, Posterior};
use crate::{Error, Observations, Weights};

const MOST_AREAS_FOR_GRID: usize = 5000;
const TABULATED: usize = 1000;

/// How the hyperparameters are integrated out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Integration {
    /// A grid that spreads from the mode as far as there is mass, whatever the posterior's shape. Two hyperparameters
    /// take one or two hundred points.
    Grid,
    /// Three points along each axis, for a posterior that is nearly normal on the log and logit scales.
    Quadrature,
}

/// Fits a [`LatentModel`] without simulation, in the manner of INLA.
///
/// At each value of the hyperparameters, Newton's method finds the mode of the coefficients and effects, and the
/// Gaussian there is [corrected](LaplaceCorrection). These approximations are then [integrated](Integration). With a Gaussian
/// likelihood only that integration is approximate. The cost is a few hundred sparse factorisations on the graph's own
/// pattern. [`LatentModel`] has an example.
///
/// # References
/// Rue, Martino and Chopin (2009), Approximate Bayesian inference for latent Gaussian models by using integrated
/// nested Laplace approximations, *JRSS B* 71, 319–392. Cseke and Heskes (2011), Approximate marginals in latent
/// Gaussian models, *Journal of Machine Learning Research* 12, 417–454.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias = "inla")]
pub struct Laplace {
    integration: Option<Integration>,
    correction: LaplaceCorrection,
    monitor: Monitor,
}

fn integrate(
    evaluator: &Evaluator<'_>,
    mode: &Mode<'_>,
    how: Option<Integration>,
) -> Result<Integral, Error> {
    let is_small = evaluator.approximator.problem.areas() <= MOST_AREAS_FOR_GRID;
    match how.map_or(is_small, |how| how == Integration::Grid) {
        true => grid::integrate(evaluator, mode),
        false => quadrature::integrate(evaluator, mode),
    }
}

/// Integrates the hyperparameters' posterior alone, without the summaries of the areas.
pub(super) fn integrate_hyperparameters(
    approximator: Approximator<'_>,
    mode: &Mode<'_>,
) -> Result<Integral, Error> {
    integrate(&Evaluator::of_density(approximator), mode, None)
}

fn marginal(
    name: &str,
    line: &Unbounded,
    ([low, high], log_density): &([f64; 2], Spline),
) -> Marginal {
    let step = (high - low) / TABULATED as f64;
    let places = Vec::from_iter((0..TABULATED).map(|k| low + step * (k as f64 + 0.5)));
    let mut masses = Array1::from_iter(places.iter().map(|&x| log_density.at(x)[0].exp()));
    masses /= masses.sum();
    let values = Array1::from_iter(places.iter().map(|&x| line.value(x)));
    let (mean, mut below) = (masses.dot(&values), 0.0);
    let row = |k: usize| {
        below += masses[k];
        [values[k], below - masses[k] / 2.0, masses[k] / step / line.log_slope(places[k]).exp()]
    };
    let rows = Vec::from_iter((0..TABULATED).map(row));
    Marginal::from_table(name, [mean, masses.dot(&(values - mean).pow2()).sqrt()], &rows)
}

impl Laplace {
    /// Starts with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the rule. The default is the grid up to 5,000 areas, and quadrature beyond.
    pub fn integration(self, integration: Integration) -> Self {
        Self { integration: Some(integration), ..self }
    }

    /// Sets the correction. The default is [`LaplaceCorrection::Moments`].
    pub fn correction(self, correction: LaplaceCorrection) -> Self {
        Self { correction, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Approximates the posterior. Areas without a response stay in the model, and are predicted.
    ///
    /// # Errors
    /// Fails, naming the rows, if responses do not suit the likelihood or a conditional model has a one-way link; if a
    /// prior does not suit its parameter, terms are collinear or the posterior has no mode; and if cancelled.
    pub fn fit(
        &self,
        model: &LatentModel,
        data: &Observations,
        weights: &Weights,
    ) -> Result<Posterior, Error> {
        let problem = Problem::new(model, data, weights)?;
        let approximator =
            Approximator { problem: &problem, correction: self.correction, monitor: &self.monitor };
        let mode = Mode::find(approximator)?;
        let evaluator = Evaluator::of_summaries(approximator, &mode.approximation)?;
        let Integral { margins, log_evidence, points, is_trusted, total, sum, .. } =
            integrate(&evaluator, &mode, self.integration)?;

        let warnings = [
            (
                !is_trusted,
                "the hyperparameters' posterior is too irregular for this rule of integration; use the grid or the sampler",
            ),
            (
                sum.unconverged_weight > 1e-3 * total,
                "the correction did not settle; check the result with the sampler",
            ),
        ];
        let warnings = warnings.into_iter().filter(|warning| warning.0);
        let normalised = |all: Vec<(f64, Vec<Skewed>)>| {
            Vec::from_iter(
                all.into_iter()
                    .map(|(weight, marginals)| (weight / total, marginals))
                    .filter(|component| component.0 > 1e-9),
            )
        };
        let coefficients = normalised(sum.coefficients);
        let coefficient = |(k, name): (usize, &String)| {
            Mixture(
                coefficients.iter().map(|(weight, marginals)| (*weight, marginals[k])).collect(),
            )
            .marginal(name)
        };
        let unknown = problem.hyperparameters.unknown.iter().zip(&margins);
        let kind =
            if self.correction == LaplaceCorrection::None { "uncorrected" } else { "corrected" };
        let estimates = Estimates {
            method: format!(
                "{kind} Laplace approximation at {} of the hyperparameters",
                count(points, "value")
            ),
            coefficients: parallel::each(problem.trend.names.iter().enumerate()).map(coefficient),
            hyperparameters: unknown
                .map(|(parameter, margin)| {
                    marginal(parameter.which.name(), &parameter.line, margin)
                })
                .collect(),
            tallies: sum.tallies,
            held_out: sum.held_out,
            predictors: Predictors::Mixtures(normalised(sum.predictors)),
            log_evidence: Some(log_evidence),
            chains: None,
            warnings: warnings
                .map(|warning| Warning::new(WarningKind::NotConverged, warning.1))
                .collect(),
        };
        Ok(Posterior::new(&problem, weights.graph(), estimates))
    }
}
