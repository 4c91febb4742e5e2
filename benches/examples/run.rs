//! Runs the named workloads a few times each, for a profiler or a quick look.

#![allow(clippy::print_stdout, reason = "the times are its result")]

use std::time::{Duration, Instant};

use spatial_benches::{Fallible, Workload};

fn main() -> Fallible<()> {
    for name in std::env::args().skip(1) {
        let (workload, began, mut best) =
            (Workload::prepare(&name)?, Instant::now(), Duration::MAX);
        while began.elapsed() < Duration::from_millis(1500) {
            let start = Instant::now();
            workload.run()?;
            best = best.min(start.elapsed());
        }
        println!("{name}: {best:.3?}");
    }
    Ok(())
}
