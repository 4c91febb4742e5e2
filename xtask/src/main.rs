//! Repository tasks, run as `cargo xtask`.

#![allow(clippy::print_stdout, clippy::print_stderr, reason = "this is a command for developers")]

mod api;
mod bench;
mod circles;
mod datasets;
mod layers;
mod page;
mod peers;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use clap::Parser;

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

const CALIBRATIONS: [&str; 4] = ["tests", "simulators", "estimators", "posteriors"];

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rebuild or check the sample data
    #[command(subcommand)]
    Datasets(datasets::Action),
    /// Rewrite the reference values in datasets/reference, by running the peers
    Oracle,
    /// Time the workloads beside their peers, and rewrite the table in docs/performance.md
    Bench {
        /// Names from benches/workloads.json [default: all]
        rows: Vec<String>,
    },
    /// Measure how often each test rejects a true null hypothesis, and rewrite the table in docs/validation.md
    Calibrate {
        #[arg(value_parser = CALIBRATIONS, default_values = CALIBRATIONS)]
        tables: Vec<String>,
    },
    /// Compare the reading of coordinate systems and rasters with GDAL's, and rewrite the counts in docs/validation.md
    Sweep,
    /// Rewrite the extract of the EPSG register, from the copy in pyproj
    Register,
    /// Check that each crate depends only on those below it, and that its files import in no circle
    Layers,
    /// Check the public API against the lists in .ci/api
    Api {
        /// Add what is new to the lists
        #[arg(long)]
        accept: bool,
    },
}

/// Runs a program to its end.
fn run(command: &mut Command) -> Fallible {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{program} failed with {status}; see its messages above").into()),
        Err(cause) => Err(format!("cannot run {program}: {cause}; install it").into()),
    }
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

fn calibrate(table: &str) -> Fallible {
    let section = page::Section::read("docs/validation.md", &format!("calibrate {table}"))?;
    let output = cargo()
        .args(["run", "--release", "--quiet", "-p", "spatial-calibration", table])
        .stderr(Stdio::inherit())
        .output()?;
    if !output.status.success() {
        return Err("the calibration failed; see its messages above".into());
    }
    section.replace(&String::from_utf8(output.stdout)?)
}

/// The counts are written even if some cases differ, since they then say so.
fn sweep() -> Fallible {
    let section = page::Section::read("docs/validation.md", "sweep")?;
    let mut python = peers::python_with("osgeo")
        .map_err(|_| "GDAL's bindings are missing; on Debian, install python3-gdal and set PYTHON to its interpreter")?;
    run(cargo().args(["build", "--release", "--quiet"]))?;
    let target = std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
    let command = Path::new(&target).join("release/spatial");
    let output = python
        .args(["-B", "xtask/python/sweep/main.py"])
        .arg(command)
        .stderr(Stdio::inherit())
        .output()?;
    if !output.stdout.is_empty() {
        section.replace(&String::from_utf8(output.stdout)?)?;
    }
    output
        .status
        .success()
        .then_some(())
        .ok_or_else(|| "the sweep failed; see its messages above".into())
}

fn perform(task: Task) -> Fallible {
    std::env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    match task {
        Task::Datasets(action) => action.perform(),
        Task::Oracle => {
            peers::require_r(&[
                "spatstat",
                "gstat",
                "nlme",
                "mgcv",
                "spdep",
                "spatialreg",
                "dbscan",
                "posterior",
                "sf",
                "jsonlite",
            ])?;
            run(peers::python_with("gpboost")?.arg("xtask/python/vecchia.py"))?;
            run(Command::new("Rscript").arg("xtask/r/oracle.R"))
        }
        Task::Bench { rows } => bench::perform(&rows),
        Task::Calibrate { tables } => tables.iter().try_for_each(|table| calibrate(table)),
        Task::Sweep => sweep(),
        Task::Register => run(peers::python_with("pyproj")?.arg("xtask/python/register.py")),
        Task::Layers => layers::check(),
        Task::Api { accept } => api::check(accept),
    }
}

fn main() -> ExitCode {
    match perform(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
