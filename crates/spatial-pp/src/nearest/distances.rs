//! The distances from points or from test places to the nearest point and to the boundary.

use spatial_core::Monitor;
use spatial_core::internal::{check, memory, parallel};
use spatial_geom::{NeighbourIndex, Window};

use super::censored::CensoredDistance;
use crate::{Error, PointPattern};

const PIECE: usize = 1024;

/// Each point's distances to its nearest neighbour and to the boundary.
pub(crate) fn from_points(
    pattern: &PointPattern,
    monitor: &Monitor,
) -> Result<Vec<CensoredDistance>, Error> {
    pattern.require_points(2)?;
    let nearest = spatial_geom::internal::nearest_distances(pattern.sites(), monitor)?;
    let measure = |(index, nearest): (usize, f64)| CensoredDistance {
        nearest,
        boundary: pattern.window().boundary_distance(pattern.point(index)),
    };
    Ok(parallel::each(nearest.into_iter().enumerate()).at_least(PIECE).map(measure))
}

/// Each place's distances to the nearest point of a pattern and to the boundary.
pub(super) fn from_places(
    places: &[[f64; 3]],
    pattern: &PointPattern,
    monitor: &Monitor,
) -> Result<Vec<CensoredDistance>, Error> {
    pattern.require_points(1)?;
    let (index, task) =
        (NeighbourIndex::new(pattern.sites()), monitor.task("nearest points", places.len()));
    let mut distances = vec![CensoredDistance { nearest: 0.0, boundary: 0.0 }; places.len()];
    parallel::each(distances.chunks_mut(PIECE).zip(places.chunks(PIECE))).try_for_each(
        |(distances, places)| {
            let mut found = Vec::new();
            for (observation, &place) in distances.iter_mut().zip(places) {
                index.nearest(&place, 1, &mut found);
                *observation = CensoredDistance {
                    nearest: found[0].distance(),
                    boundary: pattern.window().boundary_distance(place),
                };
            }
            task.advance(places.len())
        },
    )?;
    Ok(distances)
}

/// The centres in the window of a grid with `resolution` cells a side, by default four for each point.
pub(super) fn test_places(
    pattern: &PointPattern,
    resolution: Option<usize>,
) -> Result<Vec<[f64; 3]>, Error> {
    let window: &Window = pattern.window();
    let ranges: Vec<[f64; 2]> = window.ranges().collect();
    let wanted =
        4.0 * pattern.intensity() * ranges.iter().map(|[low, high]| high - low).product::<f64>();
    let default = if ranges.len() == 2 {
        wanted.sqrt().clamp(128.0, 4096.0)
    } else {
        wanted.cbrt().clamp(40.0, 256.0)
    };
    let side = check::at_least("resolution", resolution.unwrap_or(default as usize), 1)?;
    let cells = (side as f64).powi(ranges.len() as i32);
    memory::room_for(8.0 * cells, format_args!("a grid of {side} cells a side"), "use fewer")?;
    let centre = |cell: usize| {
        let mut place = [0.0; 3];
        for (axis, [low, high]) in ranges.iter().enumerate() {
            let step = cell / side.pow(axis as u32) % side;
            place[axis] = low + (step as f64 + 0.5) * ((high - low) / side as f64);
        }
        place
    };
    let inside =
        parallel::each(0..cells as usize).at_least(PIECE).map(|cell| window.contains(centre(cell)));
    let places = Vec::from_iter((0..inside.len()).filter(|&cell| inside[cell]).map(centre));
    check::that(
        !places.is_empty(),
        "resolution",
        "fine enough for a cell centre to be in the window",
        side,
    )?;
    Ok(places)
}
