//! The rates at which tests reject a true null hypothesis.

use spatial_core::internal::parallel;
use spatial_core::{Seed, Stream};

use crate::run::{Fallible, TOLERANCE, seed_of};

pub(crate) const LEVEL: f64 = 0.05;

/// Both sides of a test can have exactly that level with this many simulations.
pub(crate) const SIMULATIONS: usize = 39;

type Trial = dyn Fn(&mut Stream, Seed) -> Fallible<f64> + Sync;

/// A test, and data for which its null hypothesis is true.
pub(crate) struct Case {
    pub(crate) test: &'static str,
    data: &'static str,
    pub(crate) is_exact: bool,
    /// Simulates data from the stream, and gives the p-value of their test under the seed.
    trial: Box<Trial>,
}

impl Case {
    pub(crate) fn exact(
        test: &'static str,
        data: &'static str,
        trial: impl Fn(&mut Stream, Seed) -> Fallible<f64> + Sync + 'static,
    ) -> Self {
        Self { test, data, is_exact: true, trial: Box::new(trial) }
    }

    pub(crate) fn approximate(
        test: &'static str,
        data: &'static str,
        trial: impl Fn(&mut Stream, Seed) -> Fallible<f64> + Sync + 'static,
    ) -> Self {
        Self { is_exact: false, ..Self::exact(test, data, trial) }
    }

    /// The share of `runs` data sets that are rejected, and its standard error at the nominal level.
    pub(crate) fn size(&self, runs: u64) -> Fallible<[f64; 2]> {
        let seed = seed_of([self.test, self.data]);
        let rejects = |run: u64| {
            let mut stream = seed.stream(run);
            let seed = Seed::new(stream.bits());
            Ok(u64::from((self.trial)(&mut stream, seed)? <= LEVEL + 1e-12))
        };
        let rejected: Fallible<Vec<u64>> = parallel::each(Vec::from_iter(0..runs)).try_map(rejects);
        Ok([
            rejected?.iter().sum::<u64>() as f64 / runs as f64,
            (LEVEL * (1.0 - LEVEL) / runs as f64).sqrt(),
        ])
    }
}

pub(crate) fn tabulate(cases: &[Case]) -> Fallible<()> {
    println!("| Test | Data | Kind | Data sets | Rejected |\n|---|---|---|--:|--:|");
    let mut failures = Vec::new();
    for case in cases {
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
