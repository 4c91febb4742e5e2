//! Geostatistics against gstat, closed forms and brute force.

mod cokriging;
mod fitting;
mod kriging;
mod kriging_variants;
mod likelihood;
mod models;
mod posterior;
mod properties;
mod reduced_rank;
mod simulation;
mod trend_prior;
mod validation;
mod variogram;
mod vecchia;

use ndarray::{ArrayBase, Data, Dimension};
use spatial_core::Seed;
use spatial_geostat::{Observations, Sites};

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;
type Outcome = Fallible<()>;

/// A sample file's response at the sites in the named columns.
fn sample(name: &str, formula: &str, axes: &[&str]) -> Fallible<Observations> {
    let layer = spatial_datasets::layer(&format!("{name}.csv"));
    let axes =
        axes.iter().map(|axis| layer.table().numbers(axis)).collect::<Result<Vec<_>, _>>()?;
    Ok(Observations::from_formula(Sites::from_axes(axes)?, &formula.parse()?, layer.table())?)
}

#[track_caller]
fn assert_close<A, B, D>(found: ArrayBase<A, D>, expected: ArrayBase<B, D>, tolerance: f64)
where
    A: Data<Elem = f64>,
    B: Data<Elem = f64>,
    D: Dimension,
{
    assert_eq!(found.shape(), expected.shape());
    for (found, expected) in found.iter().zip(&expected) {
        approx::assert_abs_diff_eq!(found, expected, epsilon = tolerance);
    }
}

fn log_zinc() -> Fallible<Observations> {
    sample("meuse", "log(zinc) ~ 1", &["x", "y"])
}

/// White noise at uniform sites in the unit square.
fn noise(count: usize, seed: u64) -> Fallible<Observations> {
    let mut stream = Seed::new(seed).stream(0);
    let sites = Sites::from_points((0..count).map(|_| [stream.uniform(), stream.uniform()]))?;
    Ok(Observations::new(sites, (0..count).map(|_| stream.normal()))?)
}

fn transect(points: impl IntoIterator<Item = (f64, f64)>) -> Fallible<Observations> {
    let (x, values): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
    Ok(Observations::new(Sites::from_axes([x])?, values)?)
}

/// A Gaussian field at uniform sites in the unit square.
fn field(model: &str, count: usize, seed: u64) -> Fallible<Observations> {
    let sites = noise(count, seed)?.sites().clone();
    let fields =
        spatial_geostat::Simulation::new(model.parse()?).seed(seed).unconditional(&sites)?;
    Ok(Observations::new(sites, fields.into_values())?)
}
