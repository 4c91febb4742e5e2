//! Point patterns against spatstat, brute force and calibration.

mod batches;
mod boxes;
mod cluster_fits;
mod directions;
mod distances;
mod envelopes;
mod gibbs;
mod gibbs_fits;
mod inhomogeneous;
mod intensity;
mod k;
mod marks;
mod masks;
mod models;
mod null_models;
mod pair_correlation;
mod patterns;
mod processes;
mod properties;
mod rescaled;
mod risk;
mod scalar_tests;
mod thinned_strauss;
mod threads;
mod types;

use spatial_pp::{Censoring, Correction, Error, PointPattern, Sites, Window};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// A sample pattern. `holed` is the longleaf pines in a pentagon with a hole.
fn sample(name: &str) -> Result<PointPattern, Error> {
    if name != "holed" {
        return PointPattern::from_sites(
            spatial_datasets::sites(name),
            spatial_datasets::window(name),
        );
    }
    let outline = [[-3.3, -2.1], [203.1, -4.7], [207.7, 202.3], [101.3, 231.9], [-5.9, 205.3]];
    let hole = [[61.13, 70.19], [83.37, 140.57], [131.71, 122.23], [120.93, 64.31]];
    PointPattern::clipped(spatial_datasets::sites("longleaf"), Window::polygon(outline, [hole])?)
}

fn in_unit_square(points: impl IntoIterator<Item = [f64; 2]>) -> Result<PointPattern, Error> {
    PointPattern::from_sites(Sites::from_points(points)?, Window::unit_square())
}

/// A case's pattern, moved off its lattice as the peer's was.
fn shifted(case: &spatial_datasets::Case) -> Result<PointPattern, Error> {
    let (name, shift) = (case.text("pattern"), case.numbers("shift"));
    let original = spatial_datasets::sites(&name.replace("holed", "longleaf"));
    let points = original.iter().map(|[x, y, _]| [x + shift[0], y + shift[1]]);
    PointPattern::clipped(Sites::from_points(points)?, sample(name)?.window().clone())
}

/// A marked sample pattern, shrunk and shaken off its lattice as the peer's was.
fn loosened(name: &str) -> Result<PointPattern, Box<dyn std::error::Error>> {
    let (window, layer) =
        (spatial_datasets::window(name), spatial_datasets::layer(&format!("{name}.csv")));
    let shake = |([x, y, _], k): ([f64; 3], u32)| {
        let k = f64::from(k);
        [
            0.998 * x + window.bounds().width() * (0.001 + 0.0005 * k.sin()),
            0.998 * y + window.bounds().height() * (0.001 + 0.0005 * (1.7 * k).cos()),
        ]
    };
    let sites = Sites::from_points(spatial_datasets::sites(name).iter().zip(1..).map(shake))?;
    let (pattern, table) = (PointPattern::from_sites(sites, window)?, layer.table());
    let column = &table.names()[2];
    Ok(match table.is_numeric(column) {
        true => pattern.with_marks(table.numbers(column)?.to_vec())?,
        false => pattern.with_types(table.text(column)?.iter().flatten())?,
    })
}

fn uniform(points: usize, window: &Window, index: u64) -> Result<PointPattern, Error> {
    spatial_pp::Binomial::new(points).simulate(window, &mut spatial_pp::Seed::new(11).stream(index))
}

/// Each ordered pair's indices, offset and distance.
fn all_pairs(pattern: &PointPattern) -> Vec<([usize; 2], [f64; 3], f64)> {
    let points = || pattern.sites().iter().enumerate();
    let pair = |(i, from): (usize, [f64; 3]), (j, to): (usize, [f64; 3])| {
        let offset @ [x, y, z] = [0, 1, 2].map(|axis| to[axis] - from[axis]);
        (i != j).then(|| ([i, j], offset, (x * x + y * y + z * z).sqrt()))
    };
    points().flat_map(|from| points().filter_map(move |to| pair(from, to))).collect()
}

/// Requires the mean of many estimates to be within 3.5 standard errors of `expected`.
#[track_caller]
fn assert_unbiased(
    runs: u64,
    expected: f64,
    estimate: impl Fn(u64) -> Result<f64, Error>,
) -> Outcome {
    let estimates: spatial_pp::ndarray::Array1<f64> =
        (0..runs).map(estimate).collect::<Result<_, _>>()?;
    let (mean, error) = (estimates.sum() / runs as f64, estimates.std(1.0) / (runs as f64).sqrt());
    assert!((mean - expected).abs() < 3.5 * error, "{mean} ± {error}, not {expected}");
    Ok(())
}

/// The keys of spatstat's estimates.
const WEIGHTS: [(&str, Correction); 3] = [
    ("iso", Correction::Isotropic),
    ("trans", Correction::Translation),
    ("border", Correction::Border),
];
const CENSORINGS: [(&str, Censoring); 2] =
    [("rs", Censoring::Border), ("km", Censoring::KaplanMeier)];

/// The loosened pattern without its types or marks.
fn unmarked(name: &str) -> Result<PointPattern, Box<dyn std::error::Error>> {
    let marked = loosened(name)?;
    Ok(PointPattern::from_sites(marked.sites().clone(), marked.window().clone())?)
}

/// A unit square that has lost a corner and has a hole.
fn notched() -> Result<Window, Error> {
    let hole = [[0.3, 0.3], [0.5, 0.35], [0.4, 0.5]];
    Ok(Window::polygon([[0.0, 0.0], [1.0, 0.0], [1.0, 0.6], [0.7, 1.0], [0.0, 1.0]], [hole])?)
}

fn stream(index: u64) -> spatial_pp::Stream {
    spatial_pp::Seed::new(11).stream(index)
}

fn terms(text: &str) -> Result<spatial_pp::TrendFormula, Error> {
    Ok(spatial_pp::TrendFormula::new(text.parse()?))
}

fn estimate_of(fit: &spatial_pp::PatternFit, name: &str) -> f64 {
    fit.parameter(name).map_or(f64::NAN, |parameter| parameter.estimate())
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Error>, expected: &str) {
    let message = outcome.err().map(|error| error.to_string()).unwrap_or_default();
    assert!(message.contains(expected), "`{expected}` is not in `{message}`");
}
