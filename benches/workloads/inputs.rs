//! Points and windows, plain and awkward.

use std::f64::consts::TAU;

use spatial_core::{Seed, Table};
use spatial_geom::{Sites, Window};
use spatial_pp::{Binomial, PointPattern};

use crate::Fallible;

/// Independent uniform points.
pub(crate) fn uniform(points: usize, window: &Window) -> Fallible<PointPattern> {
    Ok(Binomial::new(points).simulate(window, &mut Seed::default().stream(0))?)
}

/// Fifty tight clusters, wrapped into the unit square.
pub(crate) fn clustered(points: usize) -> Fallible<PointPattern> {
    let (centres, mut stream) = (uniform(50, &Window::unit_square())?, Seed::default().stream(1));
    let around = |[x, y, _]: [f64; 3]| {
        [x, y].map(|centre| (centre + 0.005 * stream.normal()).rem_euclid(1.0))
    };
    let sites = Sites::from_points(centres.sites().iter().cycle().take(points).map(around))?;
    Ok(PointPattern::from_sites(sites, Window::unit_square())?)
}

pub(crate) fn table(sites: &Sites) -> Fallible<Table> {
    Ok(Table::new().with_numbers("x", sites.x().to_vec())?.with_numbers("y", sites.y().to_vec())?)
}

pub(crate) fn square(points: usize) -> Fallible<PointPattern> {
    uniform(points, &Window::unit_square())
}

pub(crate) fn scattered(count: usize) -> Fallible<Sites> {
    Ok(square(count)?.sites().clone())
}

/// An island with the area of the Chorley polygon, whose coast has bays at every scale.
pub(crate) fn island(vertices: usize) -> Fallible<Window> {
    let vertex = |rank: usize| {
        let angle = TAU * rank as f64 / vertices as f64;
        let bays = (1..10).map(|octave| {
            (f64::from(octave) + angle * f64::from((1 << octave) + 1)).sin() / 1.8f64.powi(octave)
        });
        [angle.cos(), angle.sin()].map(|part| part * (9.9 + 2.5 * bays.clone().sum::<f64>()))
    };
    Ok(Window::simple_polygon((0..vertices).map(vertex))?)
}
