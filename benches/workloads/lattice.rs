//! The workloads on areas.

use spatial_core::{Seed, Table};
use spatial_geom::geo_types::{LineString, MultiPolygon, Polygon, Rect};
use spatial_lattice::{
    Autocorrelation, Autoregression, Coefficient, Contiguity, GridNeighbours, LocalAutocorrelation,
    Observations, Regression, RegressionFit, RegressionModel, Style, Weights,
};

use crate::{Fallible, Workload};

const SIDE: usize = 300;

pub(crate) fn contiguity() -> Fallible<Workload> {
    let square = |cell: usize| {
        let (x, y) = ((cell % SIDE) as f64, (cell / SIDE) as f64);
        MultiPolygon::from(Rect::new((x, y), (x + 1.0, y + 1.0)).to_polygon())
    };
    queen(Table::new().with_numbers("side", [SIDE as f64])?, (0..SIDE * SIDE).map(square).collect())
}

/// 100² areas of 200 vertices: squares with finely divided sides, under a smooth but wavy distortion.
pub(crate) fn irregular_contiguity() -> Fallible<Workload> {
    const STEPS: usize = 50;
    let ring = |cell: usize| {
        let vertex = move |rank: usize| {
            let (side, step) = (rank / STEPS, rank % STEPS);
            let [dx, dy] =
                [[step, 0], [STEPS, step], [STEPS - step, STEPS], [0, STEPS - step]][side];
            let [x, y] = [cell % 100 * STEPS + dx, cell / 100 * STEPS + dy]
                .map(|step| step as f64 / STEPS as f64);
            let wave =
                |t: f64| 0.3 * (1.7 * t).sin() + 0.1 * (11.0 * t).sin() + 0.02 * (67.0 * t).sin();
            [x + wave(y), y + wave(x + wave(y))]
        };
        (0..4 * STEPS).map(vertex)
    };
    let axis = |axis: usize| (0..10_000).flat_map(ring).map(move |vertex| vertex[axis]);
    let area = |cell| Polygon::new(LineString::from_iter(ring(cell)), Vec::new()).into();
    queen(
        Table::new().with_numbers("x", axis(0))?.with_numbers("y", axis(1))?,
        (0..10_000).map(area).collect(),
    )
}

fn queen(input: Table, areas: Vec<MultiPolygon>) -> Fallible<Workload> {
    Workload::new(input, move || {
        let graph = Contiguity::queen().graph(&areas)?;
        Ok((0..graph.areas())
            .map(|area| graph.neighbours(area).iter().sum::<usize>() as f64)
            .collect())
    })
}

fn noisy_wave(side: usize) -> Fallible<(Table, Vec<f64>, Weights)> {
    let mut stream = Seed::default().stream(0);
    let values =
        Vec::from_iter((0..side * side).map(|cell| (cell as f64 / 2000.0).sin() + stream.normal()));
    let weights = Weights::new(GridNeighbours::queen().graph(side, side)?, Style::Row);
    Ok((Table::new().with_numbers("z", values.clone())?, values, weights))
}

pub(crate) fn moran(side: usize) -> Fallible<Workload> {
    let (input, values, weights) = noisy_wave(side)?;
    Workload::new(input, move || {
        let test =
            Autocorrelation::moran().permutations(999).test(values.iter().copied(), &weights)?;
        Ok(vec![test.statistic(), test.z_score()])
    })
}

pub(crate) fn local_moran() -> Fallible<Workload> {
    let (input, values, weights) = noisy_wave(SIDE)?;
    Workload::new(input, move || {
        let tests = LocalAutocorrelation::moran()
            .permutations(999)
            .test(values.iter().copied(), &weights)?;
        Ok(tests.statistics().to_vec())
    })
}

fn estimates(fit: &RegressionFit) -> Vec<f64> {
    fit.coefficients().iter().chain(fit.rho()).map(Coefficient::estimate).collect()
}

pub(crate) fn lag_of_houses() -> Fallible<Workload> {
    let table = spatial_datasets::layer("house.csv").into_table();
    let file = spatial_io::gal::read(&spatial_io::read_file(spatial_datasets::path("house.gal"))?)?;
    let weights = Weights::new(file.by_position(table.len())?.graph().clone(), Style::Row);
    let formula = "log(price) ~ age + I(age^2) + I(age^3) + log(lotsize) + rooms + log(TLA) + beds + factor(syear)".parse()?;
    Workload::new(table.clone(), move || {
        Ok(estimates(
            &Regression::new(RegressionModel::Lag)
                .fit(&Observations::from_formula(&formula, &table)?, &weights)?,
        ))
    })
}

pub(crate) fn lag_on_grid(side: usize) -> Fallible<Workload> {
    let (weights, mut stream) = (
        Weights::new(GridNeighbours::rook().graph(side, side)?, Style::Row),
        Seed::new(0).stream(0),
    );
    let x = Vec::from_iter((0..side * side).map(|_| stream.normal()));
    let y = Autoregression::new(RegressionModel::Lag)
        .rho(0.6)
        .trend(x.iter().map(|x| 1.0 + x))
        .simulate(1, &weights)?;
    let input = Table::new().with_numbers("x", x.clone())?.with_numbers("y", y.row(0).to_vec())?;
    let data = Observations::new(y)?.with_covariate("x", x)?;
    Workload::new(input, move || {
        Ok(estimates(&Regression::new(RegressionModel::Lag).fit(&data, &weights)?))
    })
}
