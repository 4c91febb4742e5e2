use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_geom::Window;

use super::check_room;
use crate::gibbs::{Cells, Frame};
use crate::{Error, PointPattern, PointProcess};

/// After this many halvings, what room is left is below rounding error.
const HALVINGS: usize = 40;

/// Simple sequential inhibition: uniform points arrive one by one, and stay unless an earlier one is within a radius.
///
/// Points also arrive beyond the window, so they do not crowd its edge. Saturation is exact: tiles that are wholly
/// blocked are dropped and the rest halved, until none is left. Discs of half the radius then cover 54.7%.
///
/// ```
/// use spatial_pp::{PointProcess, Seed, SequentialInhibition, Window};
///
/// let (square, mut stream) = (Window::unit_square(), Seed::new(1).stream(0));
/// assert_eq!(SequentialInhibition::new(0.05).points(200).simulate(&square, &mut stream)?.len(), 200);
/// assert!(SequentialInhibition::new(0.05).points(400).simulate(&square, &mut stream).is_err());
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias = "rSSI")]
pub struct SequentialInhibition {
    radius: f64,
    points: Option<usize>,
}

impl SequentialInhibition {
    /// The process that goes on until there is no room.
    pub fn new(radius: f64) -> Self {
        Self { radius, points: None }
    }

    /// Stops once the window has this many points.
    pub fn points(self, points: usize) -> Self {
        Self { points: Some(points), ..self }
    }
}

impl PointProcess for SequentialInhibition {
    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        let (radius, wanted) =
            (check::positive("radius", self.radius)?, self.points.unwrap_or(usize::MAX));
        let frame = Frame::around(window, 3.0 * radius)?;
        let expected = (0.7 / (radius * radius)).min(wanted as f64 / window.area()) * frame.area();
        check_room(16.0 * expected)?;
        let (mut cells, mut points, mut near) =
            (Cells::new(&frame, radius, expected)?, Vec::new(), Vec::new());
        // These tiles of equal size, given by their corners, cover all the room that is left.
        let counts =
            frame.size.map(|side| (side * (expected / frame.area()).sqrt()).ceil().max(1.0));
        let (mut size, columns) = ([0, 1].map(|k| frame.size[k] / counts[k]), counts[0] as usize);
        let corner = |tile: usize| {
            [
                frame.origin[0] + (tile % columns) as f64 * size[0],
                frame.origin[1] + (tile / columns) as f64 * size[1],
            ]
        };
        let mut tiles = Vec::from_iter((0..columns * counts[1] as usize).map(corner));
        for _ in 0..HALVINGS {
            for _ in 0..4 * tiles.len() {
                if points.len() == wanted {
                    return PointPattern::clipped_draw(points, &[], window);
                }
                let tile = tiles[stream.up_to(tiles.len() - 1)];
                let place = [0, 1].map(|k| tile[k] + stream.uniform() * size[k]);
                if cells.count(place) == 0 {
                    cells.insert(place, 0);
                    points.extend(window.contains(place).then_some((place, 0)));
                }
            }
            size = size.map(|side| side / 2.0);
            let quarters = |[x, y]: [f64; 2]| {
                [[x, y], [x + size[0], y], [x, y + size[1]], [x + size[0], y + size[1]]]
            };
            let has_room = |&[x, y]: &[f64; 2]| {
                cells.gather([x + size[0] / 2.0, y + size[1] / 2.0], None, &mut near);
                let furthest =
                    |[dx, dy]: [f64; 2]| (dx.abs() + size[0] / 2.0).hypot(dy.abs() + size[1] / 2.0);
                near.iter().all(|other| furthest(other.offset()) > radius)
            };
            tiles = tiles.into_iter().flat_map(quarters).filter(has_room).collect();
        }
        if self.points.is_some_and(|wanted| points.len() < wanted) {
            let cause = format!(
                "the window was full after {} of the {wanted} points; ask for fewer, or a smaller radius",
                points.len()
            );
            return Err(Error::TooCrowded { cause });
        }
        PointPattern::clipped_draw(points, &[], window)
    }

    fn description(&self) -> String {
        let end = self.points.map_or("saturation".into(), |points| count(points, "point"));
        format!("a sequential inhibition process with radius {}, up to {end}", number(self.radius))
    }
}
