//! Patterns for which some null hypothesis is true, and a map of areas.

use spatial_lattice::{Proximity, Seed, Style, Weights};
use spatial_pp::{Binomial, Bounds, Grid, PointPattern, Raster, Sites, Stream, Window};

use crate::run::Fallible;

pub(crate) const AREAS: usize = 100;

/// Always the same uniform sites, linked by their Delaunay triangulation.
pub(crate) fn areas(style: Style) -> Fallible<(Sites, Weights)> {
    let mut stream = Seed::new(0).stream(0);
    let sites = Sites::from_points((0..AREAS).map(|_| [stream.uniform(), stream.uniform()]))?;
    let weights = Weights::new(Proximity::delaunay().graph(&sites)?, style);
    Ok((sites, weights))
}

pub(crate) fn polygon() -> Fallible<Window> {
    let outline = [[0.0, 0.0], [1.0, 0.1], [1.1, 0.9], [0.5, 1.15], [-0.05, 0.8]];
    Ok(Window::polygon(outline, [[[0.3, 0.3], [0.6, 0.35], [0.45, 0.6]]])?)
}

pub(crate) fn mask() -> Fallible<Window> {
    let grid = Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 8, 8)?;
    Ok(Window::mask(&Raster::new(grid, (0..64).map(|cell| f64::from(cell % 11 > 0)))?)?)
}

pub(crate) fn uniform(
    points: usize,
    window: &Window,
    stream: &mut Stream,
) -> Fallible<PointPattern> {
    Ok(Binomial::new(points).simulate(window, stream)?)
}

/// A Thomas process with 20 parents per unit area, 4 offspring each and a standard deviation of 0.03.
pub(crate) fn clustered(window: &Window, stream: &mut Stream) -> Fallible<PointPattern> {
    let mut points = Vec::new();
    for _ in 0..stream.poisson(20.0 * 4.0)? {
        let parent = [(); 2].map(|()| 2.0 * stream.uniform() - 0.5);
        points.extend(
            (0..stream.poisson(4.0)?).map(|_| parent.map(|at| at + 0.03 * stream.normal())),
        );
    }
    points.retain(|&point| window.contains(point));
    Ok(PointPattern::from_sites(Sites::from_points(points)?, window.clone())?)
}

/// 150 independent points, whose intensity grows fivefold from west to east.
pub(crate) fn sloping(stream: &mut Stream) -> Fallible<PointPattern> {
    let points =
        (0..150).map(|_| [(1.0 + 4.0 * stream.uniform()).ln() / 5f64.ln(), stream.uniform()]);
    Ok(PointPattern::from_sites(Sites::from_points(points)?, Window::unit_square())?)
}

/// Independent types `a` and `b`, and independent lognormal marks.
pub(crate) fn labelled(pattern: PointPattern, stream: &mut Stream) -> Fallible<PointPattern> {
    let mut types = Vec::from_iter((0..pattern.len()).map(|point| ["a", "b"][point % 2]));
    stream.shuffle(&mut types);
    let marks = Vec::from_iter(types.iter().map(|_| (0.5 * stream.normal()).exp()));
    Ok(pattern.with_types(types)?.with_marks(marks)?)
}

/// Two independent clustered patterns, as the types `a` and `b`.
pub(crate) fn superposed(window: &Window, stream: &mut Stream) -> Fallible<PointPattern> {
    let (a, b) = (clustered(window, stream)?, clustered(window, stream)?);
    let sites =
        Sites::from_points(a.sites().iter().chain(b.sites().iter()).map(|[x, y, _]| [x, y]))?;
    let types = (0..sites.len()).map(|point| if point < a.len() { "a" } else { "b" });
    Ok(PointPattern::from_sites(sites, window.clone())?.with_types(types)?)
}

/// Clustered points, marked by an independent lognormal field. A sum of random waves gives its logarithm a
/// Gaussian covariance of range 0.1.
pub(crate) fn field_marked(stream: &mut Stream) -> Fallible<PointPattern> {
    let pattern = clustered(&Window::unit_square(), stream)?;
    let wave = |_| {
        [14.14 * stream.normal(), 14.14 * stream.normal(), std::f64::consts::TAU * stream.uniform()]
    };
    let waves = Vec::from_iter((0..200).map(wave));
    let mark = |[x, y, _]: [f64; 3]| {
        let field =
            0.1 * waves.iter().map(|[u, v, phase]| (u * x + v * y + phase).cos()).sum::<f64>();
        (0.4 * field + 0.2 * stream.normal()).exp()
    };
    let marks = Vec::from_iter(pattern.sites().iter().map(mark));
    Ok(pattern.with_marks(marks)?)
}
