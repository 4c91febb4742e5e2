//! Each site's distance to its nearest neighbour.
//!
//! Sorting into strips costs a fraction of building a tree. A site looks outwards along its own strip,
//! then along the others, until nothing nearer can remain. That is slow only in tight clusters, so a
//! site that has looked at too many candidates is left to the tree.

use spatial_core::internal::parallel;
use spatial_core::{Cancelled, Monitor};

use super::strips::Strips;
use crate::{NeighbourIndex, Sites};

/// The height of a strip, in mean spacings.
const HEIGHT: f64 = 4.0;
const MOST_CANDIDATES: usize = 400;
const PIECE: usize = 1024;

/// The distances, in the sites' order; infinite for a lone site.
///
/// # Errors
/// Fails if the monitor is cancelled.
pub fn nearest_distances(sites: &Sites, monitor: &Monitor) -> Result<Vec<f64>, Cancelled> {
    let task = monitor.task("nearest neighbours", sites.len());
    let area = sites.bounds().map_or(0.0, |bounds| bounds.width() * bounds.height());
    let mut distances = vec![f64::NAN; sites.len()];
    if sites.dimensions() == 2 && area > 0.0 {
        let strips = Strips::new(sites, HEIGHT * (area / sites.len() as f64).sqrt());
        let mut sorted = vec![f64::NAN; sites.len()];
        parallel::each(sorted.chunks_mut(PIECE).enumerate()).try_for_each(
            |(piece, distances)| {
                let mut strip = strips.strip_of(piece * PIECE);
                for (position, distance) in (piece * PIECE..).zip(distances.iter_mut()) {
                    strip += usize::from(position == strips.strips[strip].sites.end);
                    *distance =
                        nearest_square(&strips, strip, position).map_or(f64::NAN, f64::sqrt);
                }
                task.advance(distances.len())
            },
        )?;
        strips
            .order
            .iter()
            .zip(sorted)
            .for_each(|(&index, distance)| distances[index as usize] = distance);
    }
    if distances.iter().any(|distance| distance.is_nan()) {
        let index = NeighbourIndex::new(sites);
        let left = Vec::from_iter(
            distances.iter_mut().enumerate().filter(|(_, distance)| distance.is_nan()),
        );
        parallel::each(left).try_map_with(Vec::new, |found, (site, distance)| {
            index.nearest(&sites.point(site), 2, found);
            *distance = found.get(1).map_or(f64::INFINITY, |other| other.distance());
            task.advance(0)
        })?;
    }
    Ok(distances)
}

struct Search<'a> {
    axes: [&'a [f64]; 2],
    centre: [f64; 2],
    best: f64,
    candidates_left: usize,
}

impl Search<'_> {
    /// Visits positions that are ever further away in x.
    fn walk(&mut self, positions: impl Iterator<Item = usize>) -> Option<()> {
        self.candidates_left = self.candidates_left.checked_sub(1)?;
        for position in positions {
            let [dx, dy] = [0, 1].map(|axis| self.axes[axis][position] - self.centre[axis]);
            if dx * dx >= self.best {
                break;
            }
            self.best = self.best.min(dx * dx + dy * dy);
            self.candidates_left = self.candidates_left.checked_sub(1)?;
        }
        Some(())
    }

    /// Visits strips that are ever further away in y.
    fn cross<'s>(&mut self, strips: impl Iterator<Item = &'s super::strips::Strip>) -> Option<()> {
        for strip in strips {
            let gap = (strip.y[0] - self.centre[1]).max(self.centre[1] - strip.y[1]);
            if gap * gap >= self.best {
                break;
            }
            let std::ops::Range { start, end } = strip.sites;
            let middle = start + self.axes[0][start..end].partition_point(|&x| x < self.centre[0]);
            self.walk(middle..end)?;
            self.walk((start..middle).rev())?;
        }
        Some(())
    }
}

/// The squared distance from the site at `position` to its nearest neighbour, unless that takes too long to find.
fn nearest_square(strips: &Strips, home_strip: usize, position: usize) -> Option<f64> {
    let axes = [strips.axes[0].values(), strips.axes[1].values()];
    let mut search = Search {
        axes,
        centre: axes.map(|axis| axis[position]),
        best: f64::INFINITY,
        candidates_left: MOST_CANDIDATES,
    };
    let sites = &strips.strips[home_strip].sites;
    search.walk(position + 1..sites.end)?;
    search.walk((sites.start..position).rev())?;
    search.cross(strips.strips[home_strip + 1..].iter())?;
    search.cross(strips.strips[..home_strip].iter().rev())?;
    Some(search.best)
}
