//! Graphs that are made from another.

use spatial_core::internal::{check, memory};

use super::{Graph, by_area};
use crate::Error;

impl Graph {
    /// Adds the reverse of every link.
    #[must_use]
    #[doc(alias = "make.sym.nb")]
    pub fn symmetric_union(&self) -> Self {
        let mut links = Vec::from_iter(self.iter().flat_map(|[from, to]| [[from, to], [to, from]]));
        self.relinked(by_area(self.areas(), &mut links))
    }

    /// Keeps the links that have their reverse.
    #[must_use]
    pub fn symmetric_intersection(&self) -> Self {
        self.filter_links(|[from, to]| self.position([to, from]).is_some())
    }

    /// Keeps the links `[from, to]` that pass `keep`, and all the areas.
    #[must_use]
    pub fn filter_links(&self, keep: impl Fn([usize; 2]) -> bool) -> Self {
        let keep = &keep;
        let kept = |from| self.neighbours(from).iter().copied().filter(move |&to| keep([from, to]));
        self.relinked((0..self.areas()).map(kept))
    }

    /// Links each area to those that it can reach in `order` steps or fewer.
    ///
    /// # Errors
    /// Fails if the order is 0, or the links would not fit in memory.
    #[doc(alias = "nblag_cumul")]
    pub fn up_to_order(&self, order: usize) -> Result<Self, Error> {
        self.reach(1, order)
    }

    /// Links each area to those that it can reach in `order` steps, but not in fewer.
    ///
    /// # Errors
    /// Fails as [`Graph::up_to_order`] does.
    #[doc(alias("nblag", "higher_order"))]
    pub fn of_order(&self, order: usize) -> Result<Self, Error> {
        self.reach(order, order)
    }

    fn reach(&self, fewest: usize, most: usize) -> Result<Self, Error> {
        check::at_least("order", most, 1)?;
        let (mut seen_from, mut found) = (vec![usize::MAX; self.areas()], Vec::new());
        let (mut starts, mut reached) = (vec![0], Vec::new());
        for area in 0..self.areas() {
            found.clear();
            found.push(area);
            seen_from[area] = area;
            let mut rim = 0..1;
            for steps in 1..=most {
                for place in rim.clone() {
                    let fresh =
                        |&&other: &&usize| std::mem::replace(&mut seen_from[other], area) != area;
                    let neighbours = self.neighbours(found[place]);
                    found.extend(neighbours.iter().filter(fresh));
                }
                rim = rim.end..found.len();
                if rim.is_empty() {
                    break;
                } else if steps >= fewest {
                    reached.extend_from_slice(&found[rim.clone()]);
                }
            }
            starts.push(reached.len());
            room_for_links(reached.len(), area + 1, self.areas(), "use a lower order")?;
        }
        Ok(self.relinked(
            starts.array_windows().map(|&[start, end]| reached[start..end].iter().copied()),
        ))
    }

    /// Shares the links among `count` equal sectors of direction, the first centred on east–west and the others
    /// following anticlockwise. `offset` gives a link's extent in x and y. A link and its reverse stay together.
    pub fn by_direction(&self, count: usize, offset: impl Fn([usize; 2]) -> [f64; 2]) -> Vec<Self> {
        let sector = |[from, to]: [usize; 2]| {
            let [x, y] = offset([from.min(to), from.max(to)]);
            let half_turns = (y.atan2(x) / std::f64::consts::PI).rem_euclid(1.0);
            (half_turns * count as f64).round() as usize % count
        };
        (0..count).map(|index| self.filter_links(|link| sector(link) == index)).collect()
    }
}

/// Requires room for a graph and its weights, at the rate of links that the first areas had.
pub(super) fn room_for_links(
    links: usize,
    done: usize,
    areas: usize,
    remedy: &'static str,
) -> Result<(), Error> {
    // A few areas say little about the rest.
    let expected = links as f64 * (areas as f64 / done.max(1000) as f64).max(1.0);
    Ok(memory::room_for(4.0 * expected, format_args!("about {expected:.1e} links"), remedy)?)
}
