//! The lattice methods against spdep, spatialreg, dense algebra and enumeration.

#![allow(clippy::unwrap_used, reason = "a failure in a helper should fail its test")]

mod autocorrelation;
mod dense;
mod gaussian;
mod graphs;
mod latent;
mod likelihood;
mod local;
mod markov;
mod moran;
mod properties;
mod rates;
mod regression;
mod restore;

use spatial_datasets::Case;
use spatial_lattice::*;

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn graph(name: &str, rule: Contiguity) -> Fallible<Graph> {
    Ok(rule.graph(&spatial_datasets::layer(&format!("{name}.geojson")).areas()?)?)
}

fn centroids(name: &str) -> Fallible<Sites> {
    Ok(Sites::centroids(&spatial_datasets::layer(&format!("{name}.geojson")).areas()?)?)
}

fn table(name: &str) -> Table {
    spatial_datasets::layer(&format!("{name}.geojson")).into_table()
}

fn column(name: &str, column: &str) -> Fallible<Vec<f64>> {
    Ok(table(name).numbers(column)?.to_vec())
}

fn style(code: &str) -> Style {
    match code {
        "W" => Style::Row,
        "C" => Style::Global,
        _ => Style::Binary,
    }
}

/// The graphs of Columbus that the oracle's scripts use.
fn columbus(kind: &str, style: Style) -> Fallible<Weights> {
    let queen = graph("columbus", Contiguity::queen())?;
    let graph = match kind {
        "nearest" => Proximity::nearest(4).graph(&centroids("columbus")?)?,
        "islands" => queen.filter_links(|[from, to]| from.min(to) >= 3),
        _ => queen,
    };
    Ok(Weights::new(graph, style))
}

fn weights_of(case: &Case) -> Fallible<Weights> {
    columbus(case.text("graph"), style(case.text("style")))
}

fn crime() -> Fallible<Observations> {
    Ok(Observations::from_formula(&"CRIME ~ INC + HOVAL".parse()?, &table("columbus"))?)
}

#[track_caller]
fn assert_error<T>(result: Result<T, impl std::error::Error>, expected: &str) {
    let message = result.err().map(|error| error.to_string()).unwrap_or_default();
    assert!(message.contains(expected), "`{message}` lacks `{expected}`");
}
