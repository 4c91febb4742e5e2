use std::ops::ControlFlow;

use geo::line_intersection::{LineIntersection, line_intersection};
use geo_types::{LineString, MultiPolygon};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree};
use spatial_core::internal::text::{count, significant};
use spatial_core::internal::{check, parallel};
use spatial_core::{Monitor, Rows, Warning, WarningKind};

use crate::segment::Segment;
use crate::sweep::IntervalSweep;
use crate::{Bounds, Error, Graph};

/// A gap below this share of an area's diagonal is more likely a flaw than a street or a river.
const SUSPICIOUS_GAP: f64 = 1e-4;

/// Finds which areas touch.
///
/// Edges are compared, not vertices, so a shared border needs no shared vertex. Areas whose
/// boundaries cross are neighbours too. Time is close to linear in the number of vertices.
///
/// ```
/// use spatial_geom::Contiguity;
/// use spatial_geom::geo_types::{MultiPolygon, Rect};
///
/// let square = |(x, y): (f64, f64)| Rect::new((x, y), (x + 1.0, y + 1.0)).to_polygon().into();
/// let block: [MultiPolygon; 4] = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(square);
/// assert_eq!(Contiguity::rook().graph(&block)?.neighbours(0), [1, 2]);
/// assert_eq!(Contiguity::queen().graph(&block)?.neighbours(0), [1, 2, 3]);
/// # Ok::<(), spatial_geom::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias = "poly2nb")]
pub struct Contiguity {
    needs_border: bool,
    tolerance: Option<f64>,
    monitor: Monitor,
}

impl Contiguity {
    /// Neighbours share at least a point.
    #[doc(alias = "Queen")]
    pub fn queen() -> Self {
        Self { needs_border: false, tolerance: None, monitor: Monitor::new() }
    }

    /// Neighbours share a stretch of border, longer than three times the tolerance.
    #[doc(alias = "Rook")]
    pub fn rook() -> Self {
        Self { needs_border: true, ..Self::queen() }
    }

    /// Sets the widest gap that counts as touching. The default, 10⁻⁹ of the map's diagonal, closes
    /// only gaps made by rounding.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Builds the graph. An area without polygons is an island.
    ///
    /// # Errors
    /// Fails if a coordinate is not finite, or the tolerance is negative.
    pub fn graph(&self, areas: &[MultiPolygon]) -> Result<Graph, Error> {
        let outlines: Vec<Outline<'_>> = parallel::each(areas).map(Outline::new);
        let is_bad = |&area: &usize| {
            outlines[area].bounds.is_none() && rings(&areas[area]).any(|ring| has_edges(&ring))
        };
        let rows: Rows = (0..areas.len()).filter(is_bad).collect();
        if !rows.is_empty() {
            return Err(Error::InvalidCoordinates { rows });
        }
        let map = outlines.iter().filter_map(|outline| outline.bounds).reduce(Bounds::union);
        let tolerance = match self.tolerance {
            Some(tolerance) => check::non_negative("tolerance", tolerance)?,
            None => map.map_or(0.0, |map| (1e-9 * map.diagonal()).max(map.rounding())),
        };
        let boxes = outlines.iter().enumerate().filter_map(|(area, outline)| {
            Some(GeomWithData::new(Rectangle::from_aabb(outline.bounds?.envelope(0.0)), area))
        });
        let index = RTree::bulk_load(boxes.collect());

        let task = self.monitor.task("areas", areas.len());
        let search = |some: std::ops::Range<usize>| {
            let (mut comparison, mut found, mut near) =
                (Comparison::default(), Vec::new(), Vec::new());
            for area in some.clone() {
                let Some(bounds) = outlines[area].bounds else { continue };
                let reach = tolerance.max(SUSPICIOUS_GAP * bounds.diagonal()).min(1e50);
                _ = index.locate_in_envelope_intersecting_int(bounds.envelope(reach), |entry| {
                    near.extend(Some(entry.data).filter(|&other| other > area));
                    ControlFlow::<()>::Continue(())
                });
                for other in near.drain(..) {
                    let pair = [&outlines[area], &outlines[other]];
                    let contact = comparison.contact(pair, tolerance, reach, self.needs_border);
                    found.extend(contact.map(|contact| ([area, other], contact)));
                }
            }
            task.advance(some.len()).map(|()| found)
        };
        let contacts =
            parallel::reduce(0..areas.len(), 256, &search, &|all, more| all.extend(more))?;

        let mut links = Vec::with_capacity(2 * contacts.len());
        let (mut gaps, mut short_borders) = (Vec::new(), Vec::new());
        for (pair @ [a, b], contact) in contacts {
            match contact {
                Contact::Gap(gap) => {
                    gaps.push((pair, gap));
                    continue;
                }
                Contact::ShortBorder(length) => short_borders.push((pair, length)),
                Contact::Neighbours => {}
            }
            links.extend([[a, b], [b, a]]);
        }
        Ok(Graph::from_links(areas.len(), links)?
            .with_warning(near_contact_warning(
                &gaps,
                "almost touch but are not neighbours; the widest gap",
            ))
            .with_warning(near_contact_warning(
                &short_borders,
                "are neighbours only through a tiny border; the longest",
            )))
    }
}

fn near_contact_warning(pairs: &[([usize; 2], f64)], finding: &str) -> Option<Warning> {
    let &(pair, size) = pairs.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let message = format!(
        "{} of areas {finding} is {} ({}), and a tolerance of {} would treat them all as rounding",
        count(pairs.len(), "pair"),
        significant(size, 3),
        pair.into_iter().collect::<Rows>(),
        significant(2.0 * size, 1),
    );
    let areas: std::collections::BTreeSet<usize> = pairs.iter().flat_map(|pair| pair.0).collect();
    Some(Warning::new(WarningKind::NearContact, message).with_rows(areas.into_iter().collect()))
}

struct Outline<'a> {
    area: &'a MultiPolygon,
    bounds: Option<Bounds>,
}

fn rings(area: &MultiPolygon) -> impl Iterator<Item = &LineString> {
    area.iter().flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
}

fn has_edges(ring: &&LineString) -> bool {
    Segment::of_ring(ring).next().is_some()
}

impl<'a> Outline<'a> {
    fn new(area: &'a MultiPolygon) -> Self {
        let each = rings(area)
            .filter(has_edges)
            .map(|ring| Bounds::around(ring.0.iter().map(|vertex| [vertex.x, vertex.y])));
        Self { area, bounds: each.reduce(|a, b| Some(a?.union(b?))).flatten() }
    }
}

enum Contact {
    Neighbours,
    /// The areas are neighbours through a border of this length, which may be only a slight overlap at a corner.
    ShortBorder(f64),
    Gap(f64),
}

/// Buffers for comparing two outlines.
#[derive(Default)]
struct Comparison {
    facing: [Vec<Segment>; 2],
    sweep: IntervalSweep,
}

impl Comparison {
    fn contact(
        &mut self,
        pair: [&Outline<'_>; 2],
        tolerance: f64,
        reach: f64,
        needs_border: bool,
    ) -> Option<Contact> {
        for (side, facing) in self.facing.iter_mut().enumerate() {
            let other = pair[1 - side].bounds?.envelope(reach);
            let ([west, south], [east, north]) = (other.lower(), other.upper());
            // A vertex gets a bit for each side of the box that it is beyond. An edge misses the box if its ends share
            // a bit.
            let beyond = |[x, y]: [f64; 2]| {
                u8::from(x < west)
                    | u8::from(x > east) << 1
                    | u8::from(y < south) << 2
                    | u8::from(y > north) << 3
            };
            facing.clear();
            for ring in rings(pair[side].area) {
                let Some(mut last) = ring.0.last().map(|vertex| [vertex.x, vertex.y]) else {
                    continue;
                };
                let mut sides = beyond(last);
                for next in ring.0.iter().map(|vertex| [vertex.x, vertex.y]) {
                    let (from, earlier) = (
                        std::mem::replace(&mut last, next),
                        std::mem::replace(&mut sides, beyond(next)),
                    );
                    if earlier & sides == 0 && from != next {
                        facing.push(Segment { from, to: next });
                    }
                }
            }
        }
        // Most neighbours share many of these vertices, so a few probes find one.
        let [ours, theirs] = &self.facing;
        let mut probes = ours.iter().step_by(ours.len() / 8 + 1);
        if !needs_border && probes.any(|a| theirs.iter().any(|b| a.from == b.from)) {
            return Some(Contact::Neighbours);
        }
        self.facing
            .iter_mut()
            .for_each(|edges| edges.sort_by(|a, b| a.span(0)[0].total_cmp(&b.span(0)[0])));
        let facing = &self.facing;
        let meetings = self.sweep.meetings(facing.each_ref().map(Vec::len), |side, edge| {
            let [left, right] = facing[side][edge].span(0);
            [left, right + reach]
        });

        let mut gap = f64::INFINITY;
        let mut border: AABB<[f64; 2]> = AABB::new_empty();
        for &[a, b] in meetings {
            let (a, b) = (&facing[0][a as usize], &facing[1][b as usize]);
            if a.span(1)[0] > b.span(1)[1] + reach || b.span(1)[0] > a.span(1)[1] + reach {
                continue;
            }
            let mut touching = AABB::new_empty();
            for (end, edge) in [(a.from, b), (a.to, b), (b.from, a), (b.to, a)] {
                let distance = edge.distance(end);
                gap = gap.min(distance);
                if distance <= tolerance {
                    if !needs_border {
                        return Some(Contact::Neighbours);
                    }
                    touching.merge(&AABB::from_point(end));
                }
            }
            // Edges that touch in two places touch all the way between them.
            if diagonal(&touching) > 0.0 {
                border.merge(&touching);
            } else if let Some(LineIntersection::SinglePoint { intersection, is_proper: true }) =
                line_intersection(a.line(), b.line())
            {
                gap = 0.0;
                border.merge(&AABB::from_point(intersection.into()));
            }
            if diagonal(&border) > 3.0 * reach || !needs_border && gap <= tolerance {
                return Some(Contact::Neighbours);
            }
        }
        if diagonal(&border) > 3.0 * tolerance {
            return Some(Contact::ShortBorder(diagonal(&border)));
        }
        (tolerance < gap && gap <= reach).then_some(Contact::Gap(gap))
    }
}

/// The length of a box's diagonal, which is zero for an empty box.
fn diagonal(extent: &AABB<[f64; 2]>) -> f64 {
    let side = |axis: usize| (extent.upper()[axis] - extent.lower()[axis]).max(0.0);
    crate::segment::distance([side(0), side(1)], [0.0; 2])
}
