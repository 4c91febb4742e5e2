//! Means over many simulations, beside the values that theory or the simulation's parameters give.

use spatial_core::Stream;
use spatial_core::internal::parallel;
use spatial_core::internal::text::significant;

use crate::run::{Fallible, TOLERANCE, seed_of};

/// A value, and its standard error if the method gives one.
pub(crate) type Outcome = (f64, Option<f64>);
type Trial = dyn Fn(&mut Stream) -> Fallible<Vec<Outcome>> + Sync;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Simulator,
    Estimator,
}

pub(crate) struct Study {
    pub(crate) process: &'static str,
    pub(crate) method: &'static str,
    pub(crate) runs: u64,
    pub(crate) truths: Vec<(&'static str, f64)>,
    pub(crate) trial: Box<Trial>,
}

impl Study {
    /// The outcomes for each quantity.
    fn outcomes(&self, runs: u64) -> Fallible<Vec<Vec<Outcome>>> {
        let seed = seed_of([self.process, self.method]);
        let all = parallel::each(0..runs as usize)
            .try_map(|run| (self.trial)(&mut seed.stream(run as u64)))?;
        Ok((0..self.truths.len()).map(|k| all.iter().map(|run| run[k]).collect()).collect())
    }
}

fn mean_and_sd(outcomes: &[Outcome]) -> [f64; 2] {
    let mean = outcomes.iter().map(|outcome| outcome.0).sum::<f64>() / outcomes.len() as f64;
    [
        mean,
        (outcomes.iter().map(|outcome| (outcome.0 - mean).powi(2)).sum::<f64>()
            / (outcomes.len() - 1) as f64)
            .sqrt(),
    ]
}

pub(crate) fn tabulate(studies: &[Study], kind: Kind) -> Fallible<()> {
    println!(
        "{}",
        match kind {
            Kind::Simulator =>
                "| Process | Setting | Patterns | Quantity | Theory | Mean | Its error |\n|---|---|--:|---|--:|--:|--:|",
            Kind::Estimator =>
                "| Process | Method | Patterns | Parameter | Truth | Mean | Spread | Covered |\n|---|---|--:|---|--:|--:|--:|--:|",
        }
    );
    let mut failures = Vec::new();
    // A second argument picks out the methods that contain it, for a quick look.
    let wanted = std::env::args().nth(2).unwrap_or_default();
    for study in studies.iter().filter(|study| study.method.contains(&wanted)) {
        let mut heading = format!("| {} | {} | {} ", study.process, study.method, study.runs);
        for (&(name, truth), outcomes) in study.truths.iter().zip(study.outcomes(study.runs)?) {
            let ([mean, sd], runs) = (mean_and_sd(&outcomes), study.runs as f64);
            let covered = outcomes
                .iter()
                .filter(|(value, error)| {
                    error.is_some_and(|error| (value - truth).abs() <= 1.96 * error)
                })
                .count();
            let rest = match kind {
                Kind::Simulator => significant(sd / runs.sqrt(), 2),
                Kind::Estimator if outcomes.iter().all(|outcome| outcome.1.is_none()) => {
                    format!("{} |", significant(sd, 2))
                }
                Kind::Estimator => {
                    format!("{} | {:.0}%", significant(sd, 2), 100.0 * covered as f64 / runs)
                }
            };
            let digits = if kind == Kind::Simulator { 4 } else { 3 };
            let row = format!(
                "{}| {name} | {} | {} | {rest} |",
                std::mem::replace(&mut heading, "| | | ".into()),
                significant(truth, digits),
                significant(mean, digits)
            );
            println!("{row}");
            eprintln!("{row}");
            // An estimator may have a bias that vanishes in large windows, but it must be small beside its spread.
            let allowed =
                TOLERANCE * sd / runs.sqrt() + if kind == Kind::Estimator { sd / 2.0 } else { 0.0 };
            failures.extend(((mean - truth).abs() > allowed || mean.is_nan()).then_some((
                study.process,
                study.method,
                name,
            )));
        }
    }
    if failures.is_empty() {
        Ok(())
    } else {
        Err(format!("these miss their truth: {failures:?}").into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_run_of_each_simulator_is_near_its_theory() -> Fallible<()> {
        for study in crate::simulators::studies()? {
            for (&(name, truth), outcomes) in study.truths.iter().zip(study.outcomes(12)?) {
                let [mean, sd] = mean_and_sd(&outcomes);
                // The 0.9999 quantile of Student's t on 11 degrees of freedom.
                assert!(
                    (mean - truth).abs() < 5.5 * sd / 12f64.sqrt(),
                    "{}, {name}: {mean}",
                    study.process
                );
            }
        }
        Ok(())
    }
}
