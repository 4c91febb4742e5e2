//! The workloads on measurements at sites.

use spatial_core::{Seed, Table};
use spatial_geom::{Bounds, Grid, Sites};
use spatial_geostat::{
    CrossValidation, Kriging, Likelihood, Observations, Simulation, Template, Variogram,
};

use crate::inputs::{scattered, table};
use crate::{Fallible, Workload};

pub(crate) const EXPONENTIAL: &str = "nugget(0.1) + exponential(sill=1, range=0.2)";
pub(crate) const MATERN: &str = "nugget(0.1) + matern(sill=1, range=0.1, smoothness=1.3)";

/// A smooth surface with noise.
fn field(sites: Sites) -> Fallible<(Table, Observations)> {
    let mut stream = Seed::default().stream(1);
    let values: Vec<f64> = sites
        .iter()
        .map(|[x, y, _]| (6.0 * x).sin() + (9.0 * y).cos() + 0.3 * stream.normal())
        .collect();
    Ok((table(&sites)?.with_numbers("z", values.clone())?, Observations::new(sites, values)?))
}

pub(crate) fn variogram(sites: Sites) -> Fallible<Workload> {
    let (input, data) = field(sites)?;
    Workload::new(input, move || Ok(Variogram::new().estimate(&data)?.values().to_vec()))
}

pub(crate) fn kriging(
    sites: Sites,
    model: &str,
    neighbours: Option<usize>,
    side: usize,
) -> Fallible<Workload> {
    let (input, data) = field(sites)?;
    let targets = Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, side, side)?.centres();
    let kriging = Kriging::new(model.parse()?);
    let kriging = neighbours.into_iter().fold(kriging, Kriging::neighbours);
    Workload::new(input, move || {
        let prediction = kriging.fit(&data)?.predict(&targets)?;
        Ok(prediction.mean().iter().chain(prediction.variance()).copied().collect())
    })
}

pub(crate) fn cross_validation() -> Fallible<Workload> {
    let (input, data) = field(scattered(500)?)?;
    let kriging = Kriging::new(EXPONENTIAL.parse()?);
    Workload::new(input, move || {
        let result = CrossValidation::new().run(&kriging, &data)?;
        Ok(result.residuals().iter().chain(result.variances()).copied().collect())
    })
}

pub(crate) fn likelihood(model: &str, template: &str) -> Fallible<Workload> {
    let sites = scattered(2_000)?;
    let values = Simulation::new(model.parse()?).unconditional(&sites)?.into_values();
    let input = table(&sites)?.with_numbers("z", values.row(0).to_vec())?;
    let (data, settings) = (
        Observations::new(sites, values)?,
        Likelihood::new(template.parse::<Template>()?).std_errors(false),
    );
    Workload::new(input, move || Ok(Vec::from_iter(settings.fit(&data)?.log_likelihood())))
}

pub(crate) fn gaussian_field() -> Fallible<Workload> {
    const SIDE: usize = 1024;
    let grid = Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, SIDE, SIDE)?;
    let simulation = Simulation::new("exponential(sill=1, range=0.05)".parse()?);
    Workload::new(Table::new().with_numbers("side", [SIDE as f64])?, move || {
        let fields = simulation.unconditional(grid)?;
        let field = fields.values().to_slice().ok_or("the field is not contiguous")?;
        let squares = field.iter().zip(&field[SIDE..]).map(|(a, b)| (a - b) * (a - b));
        Ok(vec![squares.sum::<f64>() / (field.len() - SIDE) as f64])
    })
}
