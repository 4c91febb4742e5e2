//! Simulation-based calibration (Talts et al., 2018). If a truth is drawn from the prior and data from the truth,
//! then the posterior probability below the truth is uniform.

use spatial_core::Stream;
use spatial_core::internal::parallel;
use spatial_core::maths::chi_square_tails;

use crate::run::{Fallible, seed_of};

const BINS: usize = 10;
/// With some dozens of rows, one has a p-value this small in about one run of a hundred.
const LEAST_P_VALUE: f64 = 2e-4;

type Trial = dyn Fn(&mut Stream) -> Fallible<Vec<f64>> + Sync;

pub(crate) struct Experiment {
    pub(crate) model: &'static str,
    pub(crate) method: &'static str,
    pub(crate) runs: u64,
    pub(crate) quantities: Vec<&'static str>,
    /// Draws a truth and data, and gives the posterior probability below each true quantity.
    pub(crate) trial: Box<Trial>,
}

/// The place of `truth` among nearly independent draws, with ties and the gaps between ranks filled at random.
pub(crate) fn place(truth: f64, draws: impl IntoIterator<Item = f64>, stream: &mut Stream) -> f64 {
    let tally = |[below, tied, all]: [f64; 3], draw: f64| {
        [below + f64::from(draw < truth), tied + f64::from(draw == truth), all + 1.0]
    };
    let [below, tied, all] = draws.into_iter().fold([0.0, 1.0, 1.0], tally);
    (below + tied * stream.uniform()) / all
}

impl Experiment {
    /// For each quantity, the share of central 90% intervals that cover, and the p-value of uniformity.
    fn outcomes(&self, runs: u64) -> Fallible<Vec<[f64; 2]>> {
        let seed = seed_of([self.model, self.method]);
        let all = parallel::each(0..runs as usize)
            .try_map(|run| (self.trial)(&mut seed.stream(run as u64)))?;
        let judge = |k: usize| {
            let (mut counts, expected) = ([0.0; BINS], runs as f64 / BINS as f64);
            all.iter()
                .for_each(|ranks| counts[((ranks[k] * BINS as f64) as usize).min(BINS - 1)] += 1.0);
            let statistic = counts.iter().map(|count| (count - expected).powi(2) / expected).sum();
            let covered = all.iter().filter(|ranks| (0.05..0.95).contains(&ranks[k])).count();
            [covered as f64 / runs as f64, chi_square_tails(statistic, BINS as f64 - 1.0)[1]]
        };
        Ok((0..self.quantities.len()).map(judge).collect())
    }
}

pub(crate) fn tabulate(experiments: &[Experiment]) -> Fallible<()> {
    println!(
        "| Model | Method | Data sets | Quantities | 90% intervals cover | Least p |\n|---|---|--:|---|--:|--:|"
    );
    let (wanted, mut failures) = (std::env::args().nth(2).unwrap_or_default(), Vec::new());
    for experiment in experiments
        .iter()
        .filter(|experiment| [experiment.model, experiment.method].concat().contains(&wanted))
    {
        let outcomes = experiment.outcomes(experiment.runs)?;
        let covered =
            Vec::from_iter(outcomes.iter().map(|outcome| format!("{:.0}%", 100.0 * outcome[0])));
        let least = outcomes.iter().fold(1.0, |least, outcome| outcome[1].min(least));
        let (quantities, covered) = (experiment.quantities.join(", "), covered.join(", "));
        let row = format!(
            "| {} | {} | {} | {quantities} | {covered} | {least:.3} |",
            experiment.model, experiment.method, experiment.runs
        );
        println!("{row}");
        eprintln!("{row}");
        failures.extend((least < LEAST_P_VALUE).then_some((experiment.model, experiment.method)));
    }
    if failures.is_empty() {
        Ok(())
    } else {
        Err(format!("these are not calibrated: {failures:?}").into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// These are too few runs to judge a row, but enough for all rows together.
    #[test]
    fn a_short_run_covers_at_about_the_nominal_rate() -> Fallible<()> {
        const RUNS: u64 = 6;
        let mut covered = Vec::new();
        for experiment in crate::experiments()? {
            let outcomes = experiment.outcomes(RUNS)?;
            covered.push(
                outcomes.iter().map(|outcome| outcome[0]).sum::<f64>() / outcomes.len() as f64,
            );
        }
        let mean = covered.iter().sum::<f64>() / covered.len() as f64;
        let error = (0.09 / (RUNS as usize * covered.len()) as f64).sqrt();
        assert!((mean - 0.9).abs() < 3.0 * error, "{covered:?}");
        Ok(())
    }
}
