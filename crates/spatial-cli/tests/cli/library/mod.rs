//! Each command is one call of the `spatial` crate, which gives the same JSON and the same summary.

mod geostat;
mod lattice;
mod pp;

use std::path::PathBuf;

use spatial::{Environment, Outcome, Setting};

use crate::Folder;

fn dataset(name: &str) -> PathBuf {
    spatial_datasets::path("").join(name)
}

/// Has warnings and summaries spell settings as flags.
fn as_command() -> Environment {
    Environment::new().spelling(Setting::to_flag)
}

#[track_caller]
fn assert_same(line: &str, result: &dyn Outcome) {
    let folder = Folder::new();
    assert_eq!(folder.json(line), result.to_json().unwrap(), "{line}");
    assert_eq!(folder.text(line), format!("{result}\n"), "{line}");
}
