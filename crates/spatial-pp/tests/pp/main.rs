//! Point patterns against spatstat, brute force and calibration.

mod distances;
mod envelopes;
mod inhomogeneous;
mod intensity;
mod k;
mod pair_correlation;
mod patterns;
mod scalar_tests;

use spatial_pp::{Error, PointPattern, Sites, Window};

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
