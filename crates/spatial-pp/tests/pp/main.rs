//! Point patterns against spatstat, brute force and calibration.

mod envelopes;
mod k;
mod patterns;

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
