//! The command, run as a user runs it.

#![allow(clippy::unwrap_used, reason = "a failure in a helper should fail its test")]

mod analyses;
mod bayesian_kriging;
mod examples;
mod faults;
mod files;
mod geostatistics;
mod large;
mod lattice;
mod library;
mod models;
mod names;
mod neighbours;
mod patterns;
mod promises;
mod reading;
mod recorded;
mod reports;
mod restore;
mod saved;
mod smoothing;

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

/// An empty working folder, from which `datasets/` still leads to the sample data.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn with(self, name: &str, contents: &str) -> Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split as a shell would split it, given only double quotes.
    fn command(&self, line: &str) -> Command {
        let pieces = line.split('"').enumerate();
        let words = pieces.flat_map(|(k, piece)| {
            if k % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() }
        });
        let resolve =
            |word: &str| word.replace("datasets/", &spatial_datasets::path("").to_string_lossy());
        let mut command = Command::new(env!("CARGO_BIN_EXE_spatial"));
        command.current_dir(self.0.path()).args(words.map(resolve));
        command
    }

    fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    #[track_caller]
    fn text(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, line: &str, status: i32, expected: &str) {
        let output = self.run(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(message.contains(expected) && output.stdout.is_empty(), "{line}\n{message}");
        assert_eq!(output.status.code(), Some(status), "{line}\n{message}");
    }
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap_or(f64::NAN)).collect()
}

fn warning_kinds(result: &Value) -> Vec<&str> {
    result["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|warning| warning["kind"].as_str().unwrap())
        .collect()
}
