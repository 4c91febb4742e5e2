//! What one value of the hyperparameters adds to the posterior.

use ndarray::{Array1, Axis};
use spatial_core::Task;
use spatial_core::internal::parallel;

use crate::Error;
use crate::latent::LaplaceCorrection;
use crate::latent::approximation::{
    AREAS_AT_ONCE, Approximation, Approximator, Site, normal_rule, unless_singular,
};
use crate::latent::posterior::{HeldOut, Quantity, Skewed, Tally};

/// The skewness that an area takes from the others costs a solve for each area, and fades as they grow in number.
const MOST_AREAS_FOR_SHARED_SKEWNESS: usize = 2000;

struct Node {
    coefficients: Vec<Skewed>,
    predictors: Vec<Skewed>,
    tallies: Vec<(Tally, HeldOut)>,
}

/// An evaluated point. Its summaries are kept apart until its weight is known.
pub(super) struct Evaluated {
    pub(super) log_posterior: f64,
    pub(super) sites: Vec<Site>,
    has_converged: bool,
    node: Option<Node>,
}

/// The weighted sum over the points so far.
#[derive(Default)]
pub(super) struct Sum {
    pub(super) coefficients: Vec<(f64, Vec<Skewed>)>,
    pub(super) predictors: Vec<(f64, Vec<Skewed>)>,
    pub(super) tallies: Vec<Tally>,
    pub(super) held_out: Vec<HeldOut>,
    pub(super) unconverged_weight: f64,
}

impl Sum {
    pub(super) fn add(&mut self, weight: f64, evaluated: &mut Evaluated) {
        self.unconverged_weight += if evaluated.has_converged { 0.0 } else { weight };
        let Some(node) = evaluated.node.take() else { return };
        self.tallies.resize(node.tallies.len(), Tally::default());
        self.held_out.resize(node.tallies.len(), HeldOut::EMPTY);
        for ((tally, held_out), new) in
            self.tallies.iter_mut().zip(&mut self.held_out).zip(&node.tallies)
        {
            tally.add(weight, &new.0);
            held_out.add(weight, &new.1);
        }
        self.coefficients.push((weight, node.coefficients));
        self.predictors.push((weight, node.predictors));
    }
}

/// Evaluates points, and summarises them if the summaries are wanted.
pub(super) struct Evaluator<'a> {
    pub(super) approximator: Approximator<'a>,
    /// The skewness that each area's predictor has from the others' likelihoods, at the mode.
    shared_skewness: Option<Vec<f64>>,
}

/// Each area's third cumulant over the cube of its variance. To first order, an unknown's third cumulant is the sum of
/// these times the cubes of its covariances with the areas.
fn cumulant_ratios(found: &Approximation<'_>, correction: LaplaceCorrection) -> Array1<f64> {
    let is_skewed = |third: f64| correction == LaplaceCorrection::Moments && third != 0.0;
    found
        .tilted
        .iter()
        .map(
            |tilted| {
                if is_skewed(tilted.third) { tilted.third / tilted.variance.powi(3) } else { 0.0 }
            },
        )
        .collect()
}

impl<'a> Evaluator<'a> {
    pub(super) fn of_density(approximator: Approximator<'a>) -> Self {
        Self { approximator, shared_skewness: None }
    }

    pub(super) fn of_summaries(
        approximator: Approximator<'a>,
        mode: &Approximation<'_>,
    ) -> Result<Self, Error> {
        let cumulant_ratios = cumulant_ratios(mode, approximator.correction);
        let areas = cumulant_ratios.len();
        let shared = |area: usize| {
            let unit = Array1::from_shape_fn(areas, |other| f64::from(other == area));
            let mut covariances =
                mode.gaussian.correlate(mode.gaussian.pull_back(&unit)?.view())?.predictor;
            let variance = std::mem::take(&mut covariances[area]);
            Ok(covariances.powi(3).dot(&cumulant_ratios)
                / variance.powf(1.5).max(f64::MIN_POSITIVE))
        };
        let shared_skewness = match areas <= MOST_AREAS_FOR_SHARED_SKEWNESS
            && cumulant_ratios.iter().any(|&ratio| ratio != 0.0)
        {
            true => parallel::each(0..areas).try_map::<_, Error>(shared)?,
            false => vec![0.0; areas],
        };
        Ok(Self { approximator, shared_skewness: Some(shared_skewness) })
    }

    pub(super) fn at(&self, point: &[f64], near: &[Site]) -> Result<Evaluated, Error> {
        Ok(self.summarise(&self.approximator.at(point, Some(near))?))
    }

    pub(super) fn summarise(&self, found: &Approximation<'_>) -> Evaluated {
        let node = self.shared_skewness.as_ref().map(|shared| {
            let areas = parallel::each(0..shared.len()).at_least(AREAS_AT_ONCE);
            let (predictors, tallies) =
                areas.map(|area| self.area(found, area, shared[area])).into_iter().unzip();
            Node { coefficients: self.coefficients(found), predictors, tallies }
        });
        Evaluated {
            log_posterior: found.log_posterior,
            sites: found.sites.clone(),
            has_converged: found.has_converged,
            node,
        }
    }

    fn coefficients(&self, found: &Approximation<'_>) -> Vec<Skewed> {
        let (gaussian, transform) = (&found.gaussian, &self.approximator.problem.trend.transform);
        let (root, means) =
            (transform.dot(&gaussian.root), transform.dot(&gaussian.mean.coordinates));
        let covariances =
            gaussian.loadings.dot(&root.t()) * gaussian.shrink.view().insert_axis(Axis(1));
        let cumulant_ratios = cumulant_ratios(found, self.approximator.correction);
        let one = |k: usize| {
            let sd = root.row(k).pow2().sum().sqrt();
            Skewed {
                mean: means[k],
                sd,
                skewness: (&covariances.column(k) / sd).powi(3).dot(&cumulant_ratios),
            }
        };
        (0..means.len()).map(one).collect()
    }

    fn area(
        &self,
        found: &Approximation<'_>,
        area: usize,
        shared_skewness: f64,
    ) -> (Skewed, (Tally, HeldOut)) {
        let (problem, gaussian) = (self.approximator.problem, &found.gaussian);
        let (nuisance, site, cavity) =
            (gaussian.scales.nuisance, &found.sites[area], found.cavities[area]);
        let (term, near) = (problem.responses.term(area, nuisance), site.times(cavity));
        let is_tilted =
            self.approximator.correction == LaplaceCorrection::Moments && term.is_some();
        let (sd, mut tally) = (near.variance.sqrt(), Tally::default());
        normal_rule(sd / problem.responses.family.width(nuisance), |z, weight| {
            let at_node = Tally::at(problem, area, term.as_ref(), near.mean + sd * z, nuisance);
            let excess = at_node.get(Quantity::LogLikelihood)[0] - site.at(near.mean + sd * z);
            tally.add(if is_tilted { weight * excess.min(600.0).exp() } else { weight }, &at_node);
        });

        let (row, shrink) = (problem.trend.basis.row(area), gaussian.shrink[area]);
        let level = row.dot(&gaussian.mean.coordinates);
        let through_trend = |passed: f64| {
            let parts = gaussian.loadings.row(area).into_iter().zip(gaussian.root.columns());
            let squares =
                parts.map(|(loading, column)| (passed * loading - row.dot(&column)).powi(2));
            squares.sum::<f64>() + passed * passed * found.spatial_variances[area]
        };
        let independent = shrink * gaussian.scales.independent.powi(2);
        tally.set(
            Quantity::Effect,
            [gaussian.mean.predictor[area] - level, through_trend(shrink) + independent],
        );
        tally
            .set(Quantity::SpatialEffect, [gaussian.mean.smooth[area] - level, through_trend(1.0)]);

        let tilted = &found.tilted[area];
        let local_skewness =
            if is_tilted && tilted.third != 0.0 { tilted.third / sd.powi(3) } else { 0.0 };
        let held_out =
            term.map_or(HeldOut::EMPTY, |term| HeldOut::at(&term, cavity, tilted.log_mass));
        (
            Skewed { mean: near.mean, sd, skewness: local_skewness + shared_skewness },
            (tally, held_out),
        )
    }
}

/// Evaluates points side by side, each from the sites given with it, and hands over in order those that have mass.
pub(super) fn evaluate(
    evaluator: &Evaluator<'_>,
    points: &[(Array1<f64>, &[Site])],
    task: &Task<'_>,
    mut take: impl FnMut(usize, Evaluated),
) -> Result<(), Error> {
    // This bounds the memory, and changes no result.
    let at_once =
        (200_000 / evaluator.approximator.problem.areas()).max(rayon::current_num_threads().min(4));
    for (first, some) in (0..).step_by(at_once).zip(points.chunks(at_once)) {
        let one = |(point, near): &(Array1<f64>, &[Site])| {
            unless_singular(evaluator.at(&point.to_vec(), near))
        };
        let found = parallel::each(some).singly().try_map(one)?;
        (first..).zip(found).for_each(|(k, node)| node.into_iter().for_each(|node| take(k, node)));
        task.advance(some.len())?;
    }
    Ok(())
}
