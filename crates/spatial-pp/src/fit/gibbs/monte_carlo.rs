//! The likelihood of the points beyond the border given the rest, from chains that start at the data.

use ndarray::{Array1, Array2, ArrayView1};
use spatial_core::{Monitor, Seed};
use spatial_mcmc::{LikelihoodMaximum, MonteCarloLikelihood};

use super::problem::Problem;
use crate::gibbs::{Chain, Space};
use crate::{Edges, Error, Trend};

const CHAINS: usize = 4;
/// The burn-in and the spacing between draws are counted in sweeps.
const BURN_IN: f64 = 30.0;
const SPACING: f64 = 3.0;

pub(super) fn maximise(
    problem: &Problem<'_>,
    start: &Array1<f64>,
    edges: Edges,
    draw_count: usize,
    seed: Seed,
    monitor: &Monitor,
) -> Result<LikelihoodMaximum, Error> {
    let (pattern, conditional, silent) =
        (problem.pattern, &problem.conditionals[0], monitor.silent());
    let kinds = pattern.kinds_among(&problem.terms.types)?;
    let statistics = |chain: &Chain<'_>| {
        let mut sums = Array1::zeros(problem.trend_columns());
        chain.points().for_each(|(place, kind)| {
            problem.terms.row(place, kind, |column, value| sums[column] += value)
        });
        Vec::from_iter(
            sums.dot(&problem.transform)
                .into_iter()
                .chain(problem.estimated().map(|k| chain.totals[k])),
        )
    };
    let with_chain = |theta: &[f64], work: &mut dyn FnMut(Chain<'_>) -> Result<Vec<f64>, Error>| {
        let (coefficients, logs) = problem.natural(ArrayView1::from(theta));
        let trend = Trend::of_terms(problem.terms.clone(), coefficients)?;
        let activity = |place, kind| {
            if problem.is_beyond_border(place) { trend.of_kind(place, kind).max(0.0) } else { 0.0 }
        };
        let at_data =
            problem.nodes.places.iter().zip(&problem.nodes.kinds).take(problem.nodes.data.len());
        let space = Space {
            frame: conditional.frame,
            region: (edges != Edges::Periodic).then_some(pattern.window()),
            kinds: trend.kinds(),
            greatest: at_data.map(|(&place, &kind)| activity(place, kind)).fold(0.0, f64::max),
            activity: Some(&activity),
        };
        let mut chain = Chain::new(space, &conditional.rule, &logs)?;
        let given = pattern
            .canonical_order()
            .iter()
            .filter(|&&index| !problem.is_beyond_border(pattern.place(index)));
        given.for_each(|&index| chain.fix(pattern.place(index), kinds[index]));
        pattern.require_allowed(
            problem
                .nodes
                .data
                .iter()
                .copied()
                .filter(|&index| !chain.add(pattern.place(index), kinds[index])),
        )?;
        work(chain)
    };
    let observed = with_chain(&start.to_vec(), &mut |chain| Ok(statistics(&chain)))?;
    let search = MonteCarloLikelihood::new(observed)
        .upper(problem.upper())
        .chains(CHAINS)
        .seed(seed)
        .monitor(monitor);
    let found = search.maximise(start.iter().copied(), |theta, stream| {
        let draws = with_chain(theta, &mut |mut chain| {
            let (sweep, mut draws) = (chain.sweep(), Vec::new());
            chain.run((BURN_IN * sweep) as u64, stream, &silent)?;
            for _ in 0..draw_count.div_ceil(CHAINS) {
                chain.run((SPACING * sweep) as u64, stream, &silent)?;
                draws.extend(statistics(&chain));
            }
            Ok(draws)
        })?;
        Ok(Array2::from_shape_fn((draws.len() / theta.len(), theta.len()), |(draw, k)| {
            draws[draw * theta.len() + k]
        }))
    });
    found.map_err(|error| match error {
        Error::MonteCarlo(spatial_mcmc::Error::DegenerateStatistic { statistic, .. }) => {
            Error::NoFiniteEstimate { term: problem.name(statistic) }
        }
        other => other,
    })
}
