//! Holds the arrows between the crates to those in docs/architecture.md, and keeps circles out of each crate.

use serde::Deserialize;

use crate::{Fallible, cargo, circles};

/// Each crate, and those it may use.
const LAYERS: [(&str, &[&str]); 11] = [
    ("core", &[]),
    ("geom", &["core"]),
    ("linalg", &["core"]),
    ("mcmc", &["core", "linalg"]),
    ("geostat", &["core", "geom", "linalg", "mcmc"]),
    ("lattice", &["core", "geom", "linalg", "mcmc"]),
    ("pp", &["core", "geom", "linalg", "mcmc", "geostat"]),
    ("io", &["core", "geom"]),
    ("plot", &["core", "geom"]),
    ("spatial", &["core", "geom", "mcmc", "geostat", "lattice", "pp", "io", "plot"]),
    ("cli", &["spatial"]),
];

/// The names of the library crates, without their prefix.
pub(crate) fn libraries() -> impl Iterator<Item = &'static str> {
    LAYERS.iter().map(|(name, _)| *name).filter(|name| *name != "cli")
}

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    /// Set only for crates that are never published.
    publish: Option<Vec<String>>,
    dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
    kind: Option<String>,
    path: Option<String>,
}

fn output_of_cargo(arguments: &str) -> Fallible<String> {
    let output = cargo().args(arguments.split(' ')).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn faults(metadata: &Metadata) -> Vec<String> {
    let mut faults = Vec::new();
    for package in metadata.packages.iter().filter(|package| package.publish.is_none()) {
        let is = |name: &str, short: &str| name.strip_prefix("spatial-").unwrap_or(name) == short;
        let Some((_, allowed)) = LAYERS.iter().find(|(short, _)| is(&package.name, short)) else {
            faults.push(format!("{} has no layer", package.name));
            continue;
        };
        let ours = package
            .dependencies
            .iter()
            .filter(|d| d.path.is_some() && d.kind.as_deref() != Some("dev"));
        let forbidden =
            ours.filter(|dependency| !allowed.iter().any(|short| is(&dependency.name, short)));
        faults.extend(
            forbidden.map(|dependency| format!("{} may not use {}", package.name, dependency.name)),
        );
    }
    faults
}

pub(crate) fn check() -> Fallible {
    let metadata: Metadata =
        serde_json::from_str(&output_of_cargo("metadata --no-deps --format-version 1")?)?;
    let mut faults = faults(&metadata);
    for package in metadata.packages.iter().filter(|package| package.publish.is_none()) {
        faults.extend(circles::faults(&package.name)?);
    }
    let tree =
        output_of_cargo("tree -p spatial-pp --no-default-features --edges normal --prefix none")?;
    for heavy in ["faer ", "spatial-geostat "] {
        if tree.lines().any(|line| line.starts_with(heavy)) {
            faults.push(format!("spatial-pp needs {heavy}even without its default features"));
        }
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_upward_arrow_is_found_but_not_one_for_tests() {
        let metadata = r#"{"packages": [{"name": "spatial-geom", "dependencies": [
            {"name": "spatial-core", "path": "."},
            {"name": "spatial-pp", "path": "."},
            {"name": "spatial-io", "path": ".", "kind": "dev"}]}]}"#;
        let faults = super::faults(&serde_json::from_str(metadata).unwrap());
        assert_eq!(faults, ["spatial-geom may not use spatial-pp"]);
    }
}
