//! Times our code with criterion and the peer on the same input, and rewrites the table in the docs.

mod chart;

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::page::Section;
use crate::{Fallible, cargo, peers, run};

const PAGE: &str = "docs/performance.md";
const CHART: &str = "docs/images/speed.svg";
const HEADER: &str = "| Workload | Peer | Peer (s) | 2 threads (s) | Ratio | 1 thread (s) | Ratio | Target | Difference | Memory (MB) | Machine |
|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|
";

#[derive(Deserialize)]
struct Workload {
    /// That of the table which starts here.
    heading: Option<String>,
    name: String,
    title: String,
    peer: Option<String>,
    /// Without a peer, the workload of ours that this one is set against. It may cost `target` times as much.
    baseline: Option<String>,
    target: Option<f64>,
    #[serde(default)]
    tolerance: f64,
    /// Whether it is too long to repeat.
    #[serde(default)]
    once: bool,
    /// Whether it runs on OpenBLAS.
    #[serde(default)]
    lapack: bool,
}

#[derive(Deserialize)]
struct PeerRun {
    version: String,
    seconds: f64,
    answer: Vec<f64>,
}

fn read<T: DeserializeOwned>(path: impl AsRef<Path>) -> Fallible<T> {
    let path = path.as_ref();
    let text =
        std::fs::read(path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    Ok(serde_json::from_slice(&text)?)
}

pub(crate) fn perform(chosen: &[String]) -> Fallible {
    let workloads: Vec<Workload> = read("benches/workloads.json")?;
    let names: Vec<&str> = workloads.iter().map(|workload| workload.name.as_str()).collect();
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(
            format!("there is no workload `{unknown}`; choose from {}", names.join(", ")).into()
        );
    }
    let section = Section::read(PAGE, "bench")?;
    let old = &section.old;

    let mut machines =
        Vec::from_iter(old.lines().filter_map(|line| {
            Some(line.strip_prefix("- Machine ")?.split_once(": ")?.1.to_owned())
        }));
    let (machine, mut rows, mut times) = (machine()?, Vec::new(), Times::new());
    machines.push(machine.clone());
    let mut heading = None;
    for workload in &workloads {
        heading = workload.heading.as_ref().or(heading);
        let start = format!("| {} |", workload.title);
        if chosen.is_empty() || chosen.contains(&workload.name) {
            let cells =
                format!("{start} {}", measure(workload, &workloads, &mut times)?.join(" | "));
            println!("{cells}");
            rows.push((heading.take(), cells, machine.clone()));
        } else if let Some(row) = old.lines().find(|row| row.starts_with(&start)) {
            let (cells, number) =
                row.trim_end_matches(" |").rsplit_once(" | ").ok_or("a row has no machine")?;
            let known = machines
                .get(number.parse::<usize>()?.wrapping_sub(1))
                .ok_or("a row names no listed machine")?;
            rows.push((heading.take(), cells.to_owned(), known.clone()));
        }
    }
    let (mut table, mut used) = (String::new(), Vec::new());
    for (heading, cells, machine) in &rows {
        table.extend(heading.iter().map(|heading| format!("\n## {heading}\n\n{HEADER}")));
        if !used.contains(machine) {
            used.push(machine.clone());
        }
        table += &format!(
            "{cells} | {} |\n",
            used.iter().take_while(|other| *other != machine).count() + 1
        );
    }
    std::fs::write(CHART, chart::svg(rows.iter().map(|row| row.1.as_str())))?;
    let key = String::from_iter(
        used.iter().zip(1..).map(|(machine, number)| format!("- Machine {number}: {machine}\n")),
    );
    section.replace(&format!("{table}\n{key}"))
}

/// The seconds of the rows that this run has timed, so that a baseline is timed once.
type Times = HashMap<String, [f64; 2]>;

/// The seconds on one thread and on two. The input and the answers are left in `folder`.
fn time(workload: &Workload, folder: &Path) -> Fallible<[f64; 2]> {
    run(cargo()
        .args(["bench", "--quiet", "-p", "spatial-benches", "--bench", "workloads"])
        .args(workload.lapack.then_some("--features=lapack"))
        .env("SPATIAL_BENCH_ROW", &workload.name)
        .env("SPATIAL_BENCH_FOLDER", folder)
        .env("CRITERION_HOME", folder))?;
    let median = |threads: &str| -> Fallible<f64> {
        let estimates: serde_json::Value =
            read(folder.join(&workload.name).join(threads).join("new/estimates.json"))?;
        Ok(estimates["median"]["point_estimate"].as_f64().ok_or("criterion gave no median")? / 1e9)
    };
    if workload.once { read(folder.join("seconds.json")) } else { Ok([median("1")?, median("2")?]) }
}

/// The cells of one row, after its title.
fn measure(workload: &Workload, all: &[Workload], times: &mut Times) -> Fallible<[String; 9]> {
    if workload.lapack
        && !peers::succeeds(Command::new("pkg-config").args(["--exists", "openblas"]))
    {
        eprintln!(
            "No OpenBLAS for {}: on Debian, run `apt-get install pkg-config libopenblas-dev`",
            workload.name
        );
        return Ok(std::array::from_fn(|cell| {
            if cell == 0 { "OpenBLAS (not installed)".into() } else { String::new() }
        }));
    }
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    let [one, two] = time(workload, folder)?;
    times.insert(workload.name.clone(), [one, two]);
    let [ours, on_two]: [Vec<f64>; 2] = read(folder.join("answers.json"))?;
    if ours != on_two && !workload.lapack {
        return Err(
            format!("{} gives different answers on one and two threads", workload.name).into()
        );
    }

    let mut cells: [String; 9] = Default::default();
    (cells[2], cells[4]) = (three_digits(two), three_digits(one));
    cells[6] = workload.target.map(|target| format!("{target}×")).unwrap_or_default();
    let peak: Option<f64> = read(folder.join("memory.json"))?;
    cells[8] = peak.map(|bytes| format!("{:.0}", bytes / 1e6)).unwrap_or_default();
    if let Some(baseline) = all.iter().find(|other| Some(&other.name) == workload.baseline.as_ref())
    {
        let [unit_on_one, unit] =
            times.get(&baseline.name).copied().map_or_else(|| time(baseline, folder), Ok)?;
        times.insert(baseline.name.clone(), [unit_on_one, unit]);
        (cells[0], cells[1]) = (format!("our `{}`", baseline.name), three_digits(unit));
        [cells[3], cells[5]] =
            [two / unit, one / unit_on_one].map(|cost| format!("1/{}", three_digits(cost)));
        cells[6] = workload.target.map(|target| format!("1/{target}")).unwrap_or_default();
    }
    let Some(package) = &workload.peer else { return Ok(cells) };
    match peers::bench_command(package) {
        Err(advice) => {
            eprintln!("No peer for {}: {advice}", workload.name);
            cells[0] = format!("{} (not installed)", package);
        }
        Ok(mut command) => {
            run(command.args([&workload.name, package]).arg(folder))?;
            let peer: PeerRun = read(folder.join("peer.json"))?;
            let difference = difference(&ours, &peer.answer);
            if difference > workload.tolerance {
                return Err(format!(
                    "{} differs from {} by {difference:e}",
                    workload.name, package
                )
                .into());
            }
            (cells[0], cells[1]) =
                (format!("{} {}", package, peer.version), three_digits(peer.seconds));
            [cells[3], cells[5]] =
                [two, one].map(|ours| format!("{}×", three_digits(peer.seconds / ours)));
            cells[7] = format!("{difference:.0e}");
        }
    }
    Ok(cells)
}

/// The greatest difference, relative to the peer's greatest value.
fn difference(ours: &[f64], theirs: &[f64]) -> f64 {
    let size = theirs.iter().fold(0.0, |size, value| value.abs().max(size));
    let worst = ours.iter().zip(theirs).fold(0.0, |worst, (a, b)| (a - b).abs().max(worst));
    if ours.len() == theirs.len() && size > 0.0 { worst / size } else { f64::INFINITY }
}

fn three_digits(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).max(0.0) as usize)
}

fn machine() -> Fallible<String> {
    let details = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        details.lines().find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1));
    let vectors = [("avx512f", " with AVX-512"), ("avx2", " with AVX2")]
        .into_iter()
        .find(|(flag, _)| details.contains(flag));
    let compiler = String::from_utf8(Command::new("rustc").arg("--version").output()?.stdout)?;
    Ok(format!(
        "{} cores of {}{}, {}, Rust {}.",
        std::thread::available_parallelism()?,
        model.unwrap_or(std::env::consts::ARCH),
        vectors.map_or("", |(_, name)| name),
        std::env::consts::OS,
        compiler.split(' ').nth(1).unwrap_or_default(),
    ))
}
