//! A window's boundary as a set of directed edges that do not cross, with the inside on their left.

use std::collections::HashMap;

use geo::line_intersection::{LineIntersection, line_intersection};
use geo_types::{LineString, MultiPolygon};
use rstar::{AABB, RTree, RTreeObject};
use spatial_core::internal::check;

use crate::Error;
use crate::bounds::is_usable;
use crate::segment::{Segment, cross, difference, distance};

/// Up to this many edges, looking at each is quicker than asking the index.
const FEW_EDGES: usize = 16;

#[derive(Debug)]
pub(super) struct Boundary {
    edges: Vec<Segment>,
    index: RTree<Segment>,
}

impl Boundary {
    pub(super) fn trace(polygons: &MultiPolygon) -> Result<Self, Error> {
        let mut edges = Vec::new();
        for polygon in polygons {
            add_ring(polygon.exterior(), 1.0, &mut edges)?;
            for hole in polygon.interiors() {
                add_ring(hole, -1.0, &mut edges)?;
            }
        }
        // The first pass only saves work, since most shared borders share their vertices too.
        Ok(Self::of_edges(cancel_opposites(split_at_contacts(cancel_opposites(edges))?)))
    }

    pub(super) fn of_edges(edges: Vec<Segment>) -> Self {
        Self { index: RTree::bulk_load(edges.clone()), edges }
    }

    pub(super) fn edges(&self) -> &[Segment] {
        &self.edges
    }

    pub(super) fn area(&self) -> f64 {
        signed_area(&self.edges)
    }

    /// Whether a ray to the east crosses the boundary an odd number of times.
    pub(super) fn encloses(&self, [x, y]: [f64; 2]) -> bool {
        let ray = AABB::from_corners([x, y], [f64::MAX, y]);
        let crosses = |edge: &&Segment| (edge.from[1] > y) != (edge.to[1] > y) && edge.x_at(y) > x;
        self.index.locate_in_envelope_intersecting(ray).filter(crosses).count() % 2 == 1
    }

    pub(super) fn distance(&self, point: [f64; 2]) -> f64 {
        if !point.into_iter().all(is_usable) {
            return f64::NAN;
        }
        if self.edges.len() <= FEW_EDGES {
            return self.edges.iter().map(|edge| edge.distance(point)).fold(f64::NAN, f64::min);
        }
        self.index.nearest_neighbor(point).map_or(f64::NAN, |edge| edge.distance(point))
    }

    /// Visits every edge within `reach` of the point, and perhaps some more.
    pub(super) fn near(&self, [x, y]: [f64; 2], reach: f64, visit: impl FnMut(&Segment)) {
        let square = AABB::from_corners([x - reach, y - reach], [x + reach, y + reach]);
        if self.edges.len() <= FEW_EDGES {
            let meets = |edge: &&Segment| rstar::Envelope::intersects(&edge.envelope(), &square);
            self.edges.iter().filter(meets).for_each(visit);
        } else {
            self.index.locate_in_envelope_intersecting(square).for_each(visit);
        }
    }
}

fn signed_area(edges: &[Segment]) -> f64 {
    let origin = edges.first().map_or([0.0; 2], |edge| edge.from);
    let twice = |edge: &Segment| cross(difference(edge.from, origin), difference(edge.to, origin));
    edges.iter().map(twice).sum::<f64>() / 2.0
}

/// Adds a ring's edges, turned so that its signed area has the sign of `turn`.
fn add_ring(ring: &LineString, turn: f64, edges: &mut Vec<Segment>) -> Result<(), Error> {
    for vertex in ring {
        let usable = is_usable(vertex.x) && is_usable(vertex.y);
        let found = format_args!("({:?}, {:?})", vertex.x, vertex.y);
        check::that(usable, "vertex", "finite and below 1e50 in size", found)?;
    }
    let sides: Vec<Segment> = Segment::of_ring(ring).collect();
    let reverse = signed_area(&sides) * turn < 0.0;
    edges.extend(sides.into_iter().map(|side| if reverse { side.reversed() } else { side }));
    Ok(())
}

/// Removes the borders that two pieces share, which run once each way.
fn cancel_opposites(edges: Vec<Segment>) -> Vec<Segment> {
    let key = |edge: Segment| [edge.from, edge.to].map(|end| end.map(f64::to_bits));
    let mut unmatched: HashMap<_, Vec<usize>> = HashMap::new();
    let mut kept = vec![true; edges.len()];
    for (index, &edge) in edges.iter().enumerate() {
        match unmatched.get_mut(&key(edge.reversed())).and_then(Vec::pop) {
            Some(twin) => (kept[index], kept[twin]) = (false, false),
            None => unmatched.entry(key(edge)).or_default().push(index),
        }
    }
    edges.into_iter().zip(kept).filter_map(|(edge, kept)| kept.then_some(edge)).collect()
}

/// Splits edges where others run along them, so that shared stretches have the same ends.
fn split_at_contacts(edges: Vec<Segment>) -> Result<Vec<Segment>, Error> {
    let index = RTree::bulk_load(edges.clone());
    let mut pieces = Vec::with_capacity(edges.len());
    for edge in &edges {
        let mut cuts = vec![edge.from, edge.to];
        for other in index.locate_in_envelope_intersecting(edge.envelope()) {
            match line_intersection(edge.line(), other.line()) {
                Some(LineIntersection::SinglePoint { intersection, is_proper: true }) => {
                    return Err(Error::BoundaryCrosses { place: intersection.into() });
                }
                Some(LineIntersection::Collinear { intersection }) => {
                    cuts.extend([intersection.start, intersection.end].map(<[f64; 2]>::from));
                }
                _ => {}
            }
        }
        cuts.sort_by(|&a, &b| distance(a, edge.from).total_cmp(&distance(b, edge.from)));
        cuts.dedup();
        pieces.extend(cuts.windows(2).map(|ends| Segment { from: ends[0], to: ends[1] }));
    }
    Ok(pieces)
}
