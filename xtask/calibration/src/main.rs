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
mod run;
mod simulators;
mod sizes;
mod study;

use crate::run::Fallible;
use crate::sizes::Case;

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
        _ => sizes::tabulate(&cases()?),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::TOLERANCE;
    use crate::sizes::LEVEL;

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
