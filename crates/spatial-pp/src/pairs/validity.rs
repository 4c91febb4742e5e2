//! The distance from which a window cannot hold some pairs at all, so that no weight makes up for
//! them. It is exact for rectangles. Polygons are probed up to `reach`, and give infinity if they pass.

use std::f64::consts::PI;

use spatial_core::internal::lanes::{Block, LANES};
use spatial_core::internal::text::spread;
use spatial_geom::Window;
use spatial_geom::internal::{Arcs, Overlaps};

use super::tally::GREATEST_WEIGHT;
use crate::PointPattern;

const PROBES: usize = 16;
/// A share of a circle or of the area that is no more than rounding.
const NEGLIGIBLE: f64 = 1e-9;

fn steps(reach: f64) -> [Block; 2] {
    [0, LANES].map(|first| {
        std::array::from_fn(|lane| reach.min(1e60) * (first + lane + 1) as f64 / (2 * LANES) as f64)
    })
}

pub(super) fn isotropic(pattern: &PointPattern, reach: f64) -> f64 {
    let (window, sites) = (pattern.window(), pattern.sites());
    if window.is_rectangle() {
        return window.diagonal() / 2.0;
    }
    let (radii, mut arcs) = (steps(reach), Arcs::new(window));
    let first_outside = |index: usize| {
        arcs.centre_on(pattern.point(index), reach);
        let step =
            arcs.fractions(&radii).as_flattened().iter().position(|&share| share < NEGLIGIBLE)?;
        Some(radii.as_flattened()[step])
    };
    spread(sites.len(), PROBES).filter_map(first_outside).fold(f64::INFINITY, f64::min)
}

pub(super) fn translation(window: &Window, reach: f64) -> f64 {
    if window.is_rectangle() {
        return window.shortest_side();
    }
    let steps = steps(reach);
    let radii = steps.as_flattened();
    let directions = (0..PROBES).map(|k| (PI * k as f64 / PROBES as f64).sin_cos());
    let shifts = radii.iter().flat_map(|r| directions.clone().map(move |(y, x)| (r * x, r * y)));
    let (dx, dy): (Vec<f64>, Vec<f64>) = shifts.unzip();
    let is_empty = |&overlap: &f64| overlap < NEGLIGIBLE * window.area();
    let first = Overlaps::new(window).areas(&dx, &dy).iter().position(is_empty);
    first.map_or(f64::INFINITY, |shift| radii[shift / PROBES])
}

pub(super) fn ohser(window: &Window, reach: f64) -> f64 {
    let is_rare = |&radius: &f64| window.reaching_share(radius) < 1.0 / GREATEST_WEIGHT;
    steps(reach).into_iter().flatten().find(is_rare).unwrap_or(f64::INFINITY)
}
