//! Vecchia's approximation, from fit to prediction.

use spatial_geom::{Bounds, Grid, Sites, Window};
use spatial_geostat::{
    Approximation, Kriging, Likelihood, Observations, Simulation, Targets, Template, Vecchia,
};

use crate::inputs::{table, uniform};
use crate::{Fallible, Workload};

/// The predictions that are compared with the peer's.
const COMPARED: usize = 1000;

/// The data have a linear trend, and a missing value marks a target.
fn workload(sites: &Sites, values: Vec<f64>, vecchia: Vecchia) -> Fallible<Workload> {
    let input = table(sites)?.with_numbers("z", values.clone())?;
    let is_known = |site: usize| !values[site].is_nan();
    let data = Observations::from_formula(
        sites.filter(is_known),
        &"z ~ x + y".parse()?,
        &input.filter(is_known),
    )?;
    let targets = Targets::new(sites.filter(|site| !is_known(site)))
        .covariates(input.filter(|site| !is_known(site)));
    let approximation = Approximation::Vecchia(vecchia);
    Workload::new(input, move || {
        let fit =
            Likelihood::new(Template::default()).approximation(approximation.clone()).fit(&data)?;
        let predictor =
            Kriging::new(fit.model().clone()).approximation(approximation.clone()).fit(&data)?;
        let means = predictor.predict(&targets)?.mean().to_vec();
        Ok(means.iter().step_by(means.len() / COMPARED).copied().collect())
    })
}

/// A satellite image of 500 by 300 cells, of which clouds hide about three in ten.
pub(crate) fn clouded() -> Fallible<Workload> {
    let grid = Grid::new(Bounds::new([0.0, 5.0], [0.0, 3.0])?, 500, 300)?;
    let draw = |model: &str, seed: u64| -> Fallible<_> {
        Ok(Simulation::new(model.parse()?).seed(seed).unconditional(grid)?.into_values())
    };
    let (field, cloud) = (
        draw("nugget(0.1) + exponential(sill=6, range=0.12)", 1)?,
        draw("exponential(sill=1, range=0.1)", 2)?,
    );
    let seen = field
        .iter()
        .zip(&cloud)
        .zip(grid.centres().x().to_vec())
        .map(|((z, &cloud), x)| if cloud > 0.53 { f64::NAN } else { 45.0 + z - 2.0 * x });
    // GPBoost predicts from twice the likelihood's neighbours.
    workload(&grid.centres(), seen.collect(), Vecchia::new().prediction_neighbours(60))
}

/// As many uniform targets as sites.
pub(crate) fn scattered(count: usize) -> Fallible<Workload> {
    let sites = uniform(2 * count, &Window::unit_square())?.sites().clone();
    let simulation = Simulation::new("nugget(0.1) + exponential(sill=1, range=0.2)".parse()?);
    let mut values =
        simulation.unconditional(sites.filter(|site| site < count))?.values().row(0).to_vec();
    values.resize(2 * count, f64::NAN);
    workload(&sites, values, Vecchia::new())
}
