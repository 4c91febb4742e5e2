//! Prints a table of `cargo xtask calibrate`, and fails if an exact test misses its level or a simulator its mean.

#![allow(clippy::print_stdout, clippy::print_stderr, reason = "this is a command for developers")]

mod data;
mod estimators;
mod geostatistics;
mod kriging;
mod latent;
mod lattice;
mod lattice_models;
mod point_patterns;
mod ranks;
mod restoration;
mod simulators;
mod study;

use rayon::prelude::*;
use spatial_core::{Seed, Stream};

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

const LEVEL: f64 = 0.05;
/// Both sides of a test can have exactly that level with this many simulations.
const SIMULATIONS: usize = 39;
/// With a few dozen rows, one is this many standard errors out in about one run of a hundred.
const TOLERANCE: f64 = 3.5;

type Trial = dyn Fn(&mut Stream, Seed) -> Fallible<f64> + Sync;

/// A test, and data for which its null hypothesis is true.
struct Case {
    test: &'static str,
    data: &'static str,
    is_exact: bool,
    /// Simulates data from the stream, and gives the p-value of their test under the seed.
    trial: Box<Trial>,
}

impl Case {
    fn exact(
        test: &'static str,
        data: &'static str,
        trial: impl Fn(&mut Stream, Seed) -> Fallible<f64> + Sync + 'static,
    ) -> Self {
        Self { test, data, is_exact: true, trial: Box::new(trial) }
    }

    fn approximate(
        test: &'static str,
        data: &'static str,
        trial: impl Fn(&mut Stream, Seed) -> Fallible<f64> + Sync + 'static,
    ) -> Self {
        Self { is_exact: false, ..Self::exact(test, data, trial) }
    }

    /// The share of `runs` data sets that are rejected, and its standard error at the nominal level.
    fn size(&self, runs: u64) -> Fallible<[f64; 2]> {
        let seed = seed_of([self.test, self.data]);
        let rejects = |run: u64| {
            let mut stream = seed.stream(run);
            let seed = Seed::new(stream.bits());
            Ok(u64::from((self.trial)(&mut stream, seed)? <= LEVEL + 1e-12))
        };
        let rejected: Fallible<u64> = (0..runs).into_par_iter().map(rejects).sum();
        Ok([rejected? as f64 / runs as f64, (LEVEL * (1.0 - LEVEL) / runs as f64).sqrt()])
    }
}

/// Each row has its own data, whichever others are run.
fn seed_of(names: [&str; 2]) -> Seed {
    Seed::new(
        names
            .concat()
            .bytes()
            .fold(0, |hash: u64, byte| hash.wrapping_mul(131).wrapping_add(byte.into())),
    )
}

fn cases() -> Fallible<Vec<Case>> {
    Ok(point_patterns::cases()?
        .into_iter()
        .chain(geostatistics::cases()?)
        .chain(lattice::cases()?)
        .chain(lattice_models::cases()?)
        .collect())
}

fn experiments() -> Fallible<Vec<ranks::Experiment>> {
    let families = [latent::experiments()?, kriging::experiments()?, restoration::experiments()?];
    Ok(families.into_iter().flatten().collect())
}

fn main() -> Fallible<()> {
    match std::env::args().nth(1).as_deref() {
        Some("simulators") => study::tabulate(&simulators::studies()?, study::Kind::Simulator),
        Some("estimators") => study::tabulate(&estimators::studies()?, study::Kind::Estimator),
        Some("posteriors") => ranks::tabulate(&experiments()?),
        _ => tabulate_sizes(),
    }
}

fn tabulate_sizes() -> Fallible<()> {
    println!("| Test | Data | Kind | Data sets | Rejected |\n|---|---|---|--:|--:|");
    let mut failures = Vec::new();
    for case in cases()? {
        let (runs, kind) = if case.is_exact { (4000, "exact") } else { (1000, "approximate") };
        let [size, error] = case.size(runs)?;
        let row =
            format!("| {} | {} | {kind} | {runs} | {:.1}% |", case.test, case.data, 100.0 * size);
        println!("{row}");
        eprintln!("{row}");
        failures.extend(
            (case.is_exact && (size - LEVEL).abs() > TOLERANCE * error).then_some(case.test),
        );
    }
    if failures.is_empty() {
        Ok(())
    } else {
        Err(format!("these miss their level: {failures:?}").into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// These are too few runs to judge a row finely, but enough for the exact rows together.
    #[test]
    fn a_short_run_rejects_at_about_the_nominal_level() -> Fallible<()> {
        let mut sizes = Vec::new();
        for case in cases()? {
            let [size, error] = case.size(if case.is_exact { 60 } else { 1 })?;
            assert!(!case.is_exact || size < LEVEL + 4.0 * error, "{}: {size}", case.test);
            sizes.extend(case.is_exact.then_some(size));
        }
        let (mean, error) = (
            sizes.iter().sum::<f64>() / sizes.len() as f64,
            (LEVEL * (1.0 - LEVEL) / (60 * sizes.len()) as f64).sqrt(),
        );
        assert!((mean - LEVEL).abs() < TOLERANCE * error, "{mean}");
        Ok(())
    }
}
