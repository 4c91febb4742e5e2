//! The share of each of many concentric circles that lies inside a window.
//!
//! Follow a ray from the centre: it leaves the window at each edge that faces the centre, and
//! re-enters at each that faces away. An edge at distance `h` is crossed before radius `d` by the
//! rays that both hit it and lie within `acos(h / d)` of its perpendicular. The angle inside is the
//! angle at the centre less the signed sum of those angles, whatever the window's shape.

use std::f64::consts::TAU;

use spatial_core::internal::lanes::{self, Block, LANES, Select, Simd, SimdBase, SimdMask};
use spatial_core::vectorised;

use super::Window;
use super::cuboid::sphere_inside;
use crate::Bounds;
use crate::segment::Segment;

/// Beyond this many edges it pays to sort the radii, so that each edge meets only those that cut it.
const SORT_ABOVE: usize = 6;

/// Computes circle fractions, or in a box sphere fractions, round one centre after another, reusing its buffers.
#[derive(Debug)]
pub struct Arcs<'a> {
    window: &'a Window,
    /// The angle that is inside at the centre itself: a full turn, except on the boundary.
    opening: f64,
    /// In a box, the distances from the centre to the faces.
    faces: Option<[[f64; 2]; 3]>,
    edges: Vec<Edge>,
    order: Vec<(f64, usize)>,
    sorted: Vec<Block>,
    sorted_angles: Vec<Block>,
    steps: Vec<f64>,
    fractions: Vec<Block>,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    offset: f64,
    facing: f64,
    angles: [f64; 2],
    distances: [f64; 2],
}

impl Edge {
    /// An edge in line with the centre is hit by no ray, and so is left out.
    fn within(segment: &Segment, centre: [f64; 2], reach: f64) -> Option<Self> {
        let seen = segment.seen_from(centre);
        (seen.offset != 0.0 && seen.nearest() < reach).then(|| Self {
            offset: seen.offset.abs(),
            facing: seen.offset.signum(),
            angles: seen.angles(),
            distances: [seen.nearest(), seen.furthest()],
        })
    }

    fn signed_angle(&self) -> f64 {
        self.facing * (self.angles[1] - self.angles[0])
    }

    #[inline(always)]
    fn subtract<S: Simd>(&self, simd: S, radii: &[Block], angles: &mut [Block]) {
        for (radii, angles) in radii.iter().zip(angles) {
            let radius = lanes::load(simd, radii);
            let reached = radius.simd_gt(self.distances[0]);
            if reached.any_true() {
                let half = lanes::acos((lanes::splat(simd, self.offset) / radius).min(1.0));
                let cut = (half.min(self.angles[1]) - (-half).max(self.angles[0])).max(0.0);
                let before = lanes::load(simd, angles);
                reached.select(before - cut * self.facing, before).store_array(angles);
            }
        }
    }
}

impl<'a> Arcs<'a> {
    /// Prepares for circles in `window`.
    pub fn new(window: &'a Window) -> Self {
        Self {
            window,
            opening: TAU,
            faces: None,
            edges: Vec::new(),
            order: Vec::new(),
            sorted: Vec::new(),
            sorted_angles: Vec::new(),
            steps: Vec::new(),
            fractions: Vec::new(),
        }
    }

    /// Moves to a centre that the window contains, for radii up to `reach`.
    pub fn centre_on(&mut self, centre @ [x, y, _]: [f64; 3], reach: f64) {
        self.faces = self.window.face_distances(centre);
        if self.faces.is_none() {
            self.find_edges([x, y], reach);
        }
    }

    fn find_edges(&mut self, centre: [f64; 2], reach: f64) {
        let rounding = 2.0 * self.window.bounds().rounding();
        let mut on_boundary = false;
        self.edges.clear();
        self.window.0.boundary.near(centre, reach + rounding, |segment| {
            let edge = Edge::within(segment, centre, reach);
            let distance = edge.map_or_else(|| segment.distance(centre), |edge| edge.distances[0]);
            on_boundary |= distance <= rounding;
            self.edges.extend(edge);
        });
        self.opening = if on_boundary { self.winding_angle(centre) } else { TAU };
    }

    fn centre_anywhere(&mut self, centre: [f64; 2], reach: f64) {
        self.find_edges(centre, reach);
        if !self.window.contains(centre) {
            self.opening = 0.0;
        }
    }

    fn winding_angle(&self, centre: [f64; 2]) -> f64 {
        let seen = |segment| Edge::within(segment, centre, f64::INFINITY);
        self.window.0.boundary.edges().iter().filter_map(seen).map(|e| e.signed_angle()).sum()
    }

    /// The share of each circle that is inside; 1 for a radius of zero.
    pub fn fractions(&mut self, radii: &[Block]) -> &mut [Block] {
        self.fractions.clear();
        if let Some(faces) = self.faces {
            self.fractions.extend(radii.iter().map(|radii| radii.map(|r| sphere_inside(faces, r))));
            return &mut self.fractions;
        }
        self.fractions.resize(radii.len(), [self.opening; LANES]);
        if self.edges.len() > SORT_ABOVE && radii.len() > 1 {
            self.subtract_sorted(radii.as_flattened());
        } else {
            vectorised!(simd => for edge in &self.edges {
                edge.subtract(simd, radii, &mut self.fractions);
            });
        }
        vectorised!(simd => for (radii, angles) in radii.iter().zip(&mut self.fractions) {
            let fraction = (lanes::load(simd, angles) * (1.0 / TAU)).max(0.0).min(1.0);
            let is_point = lanes::load(simd, radii).simd_eq(0.0);
            is_point.select(lanes::splat(simd, 1.0), fraction).store_array(angles);
        });
        &mut self.fractions
    }

    fn subtract_sorted(&mut self, radii: &[f64]) {
        let Self { edges, order, sorted, sorted_angles, steps, .. } = self;
        order.clear();
        order.extend(radii.iter().copied().zip(0..));
        order.sort_unstable_by_key(|&(radius, _)| radius.to_bits());
        lanes::blocks(order.iter().map(|&(radius, _)| radius), 0.0, sorted);
        sorted_angles.clear();
        sorted_angles.resize(sorted.len(), [0.0; LANES]);
        // An edge wholly inside a circle takes its whole angle from that and every later block.
        steps.clear();
        steps.resize(sorted.len() + 1, 0.0);
        vectorised!(simd => for edge in edges.iter() {
            let first = sorted.partition_point(|block| block[LANES - 1] <= edge.distances[0]);
            let end = first + sorted[first..].partition_point(|b| b[0] < edge.distances[1]);
            edge.subtract(simd, &sorted[first..end], &mut sorted_angles[first..end]);
            steps[end] += edge.signed_angle();
        });
        let (mut enclosed, angles) = (0.0, self.fractions.as_flattened_mut());
        for ((places, cuts), step) in order.chunks(LANES).zip(sorted_angles).zip(steps) {
            enclosed += *step;
            for (&(_, place), cut) in places.iter().zip(cuts) {
                angles[place] += *cut - enclosed;
            }
        }
    }
}

impl Window {
    /// The exact share of a circle's circumference that is inside, whose reciprocal is Ripley's
    /// isotropic edge weight. It is NaN unless the arguments are finite and `radius` is not negative.
    #[doc(alias = "edge.Ripley")]
    pub fn circle_fraction(&self, centre: [f64; 2], radius: f64) -> f64 {
        if Bounds::around([centre, [radius; 2]]).is_none() || radius < 0.0 {
            return f64::NAN;
        }
        if radius == 0.0 {
            return f64::from(self.contains(centre));
        }
        let mut arcs = Arcs::new(self);
        arcs.centre_anywhere(centre, radius);
        arcs.fractions(&[[radius; LANES]])[0][0]
    }
}
