//! Times each workload on one and two threads.
//!
//! `cargo xtask bench` names one workload and a folder, in which this leaves the input and the answer
//! for the comparison with the peer.

mod files;
mod geostat;
mod inputs;
mod latent;
mod lattice;
mod limits;
mod patterns;
mod strauss;
mod vecchia;
mod workload;

use std::path::Path;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
use serde_json::Value;
use spatial_io::{Layer, write_file};

use self::workload::Workload;

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The most bytes that this process has had resident, where the system says.
fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024.0 * line.split_whitespace().next()?.parse::<f64>().ok()?)
}

fn main() -> Fallible<()> {
    let listed: Vec<Value> = serde_json::from_str(include_str!("../workloads.json"))?;
    let (chosen, folder) =
        (std::env::var("SPATIAL_BENCH_ROW").ok(), std::env::var_os("SPATIAL_BENCH_FOLDER"));
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let rows = listed.iter().filter_map(|row| Some((row["name"].as_str()?, row["once"] == true)));
    for (name, is_long) in rows.filter(|row| chosen.as_ref().is_none_or(|chosen| chosen == row.0)) {
        let workload = Workload::prepare(name)?;
        if let Some(folder) = folder.as_ref().map(Path::new) {
            rayon::ThreadPoolBuilder::new().num_threads(2).build()?.install(|| workload.run())?;
            write_file(folder.join("memory.json"), serde_json::to_string(&peak_memory())?)?;
        }
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        let (mut answers, mut seconds) = (Vec::new(), Vec::new());
        for threads in [1, 2] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            if !is_long {
                group.bench_function(threads.to_string(), |timer| {
                    timer.iter(|| pool.install(|| workload.run()))
                });
            }
            let start = Instant::now();
            answers.extend(folder.as_ref().map(|_| pool.install(|| workload.run())).transpose()?);
            seconds.push(start.elapsed().as_secs_f64());
        }
        group.finish();
        if let Some(folder) = folder.as_ref().map(Path::new) {
            if listed.iter().any(|row| row["name"] == name && row["peer"].is_string()) {
                write_file(
                    folder.join("input.csv"),
                    Layer::new(workload.input().clone()).to_csv(),
                )?;
            }
            write_file(folder.join("answers.json"), serde_json::to_string(&answers)?)?;
            write_file(folder.join("seconds.json"), serde_json::to_string(&seconds)?)?;
        }
    }
    Ok(())
}
