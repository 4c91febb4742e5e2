//! The area that a window shares with shifted copies of itself.
//!
//! A polygon is the signed sum of the regions below its edges. Two such regions overlap in the
//! integral of the lower edge, and `min(a, b) = (a + b - |a - b|) / 2`. The signs above any x sum to
//! zero, so only `-|a - b| / 2` is left, to integrate over each pair of edges that share some x.

use spatial_core::internal::lanes::{self, LANES, Select, Simd, SimdBase, SimdMask, f64x8};
use spatial_core::vectorised;

use super::Window;
use crate::Bounds;
use crate::sweep::IntervalSweep;

/// Computes overlap areas for many shifts at once, reusing its buffers.
#[derive(Debug)]
pub struct Overlaps<'a> {
    window: &'a Window,
    /// The edges in order of their left ends. A rectangle or a mask needs none.
    edges: Vec<Edge>,
    sweep: IntervalSweep,
    order: Vec<usize>,
    areas: Vec<f64>,
}

/// An edge that is not vertical, measured from the window's south-west corner.
#[derive(Debug)]
struct Edge {
    x: [f64; 2],
    left_height: f64,
    slope: f64,
    /// The sign is 1 if the window is below the edge, and -1 if it is above.
    sign: f64,
}

impl<'a> Overlaps<'a> {
    /// Prepares for shifts of `window`.
    pub fn new(window: &'a Window) -> Self {
        let origin = [window.bounds().x()[0], window.bounds().y()[0]];
        let measure = |ends: [[f64; 2]; 2]| {
            let [from, to] = ends.map(|end| crate::segment::difference(end, origin));
            let (left, right, sign) =
                if to[0] < from[0] { (to, from, 1.0) } else { (from, to, -1.0) };
            let slope = (right[1] - left[1]) / (right[0] - left[0]);
            let edge = Edge { x: [left[0], right[0]], left_height: left[1], slope, sign };
            (slope.abs() < 1e30).then_some(edge)
        };
        let is_general = !window.is_rectangle() && window.0.mask.is_none();
        let mut edges: Vec<Edge> =
            window.edges().take_while(|_| is_general).filter_map(measure).collect();
        edges.sort_by(|a, b| a.x[0].total_cmp(&b.x[0]));
        let sweep = IntervalSweep::default();
        Self { window, edges, sweep, order: Vec::new(), areas: Vec::new() }
    }

    /// The overlap for each shift. Polygons are quickest with thousands of shifts at a time.
    pub fn areas(&mut self, dx: &[f64], dy: &[f64]) -> &mut [f64] {
        let Self { window, edges, sweep, order, areas } = self;
        areas.resize(dx.len(), 0.0);
        if window.is_rectangle() {
            let (width, height) = (window.bounds().width(), window.bounds().height());
            vectorised!(_ => for ((area, dx), dy) in areas.iter_mut().zip(dx).zip(dy) {
                *area = (width - dx.abs()).max(0.0) * (height - dy.abs()).max(0.0);
            });
            return areas;
        }
        if let Some(mask) = &window.0.mask {
            for ((area, &dx), &dy) in areas.iter_mut().zip(dx).zip(dy) {
                *area = mask.overlap([dx, dy]);
            }
            return areas;
        }
        // Opposite shifts overlap equally, and shifts alike in x pair the same edges.
        order.clear();
        order.extend(0..dx.len());
        order.sort_unstable_by_key(|&shift| (dx[shift].abs().to_bits(), shift));
        for group in order.chunks(GROUP * LANES) {
            let shift = |lane: usize| group[lane.min(group.len() - 1)];
            let [least, most] = [0, group.len()].map(|lane| dx[shift(lane)].abs());
            let meetings = sweep.meetings([edges.len(); 2], |list, edge| match edges[edge].x {
                [left, right] if list == 1 => [left + least, right + most],
                span => span,
            });
            for (block, shifts) in group.chunks(LANES).enumerate() {
                let shift = |lane| shift(block * LANES + lane);
                let x = std::array::from_fn(|lane| dx[shift(lane)].abs());
                let y = std::array::from_fn(|lane| dy[shift(lane)] * dx[shift(lane)].signum());
                let sums = vectorised!(simd => {
                    sum_over(edges, meetings, lanes::load(simd, &x), lanes::load(simd, &y))
                });
                for (&shift, area) in shifts.iter().zip(sums) {
                    areas[shift] = area.clamp(0.0, window.area());
                }
            }
        }
        areas
    }
}

/// The vectors of shifts that share one search for pairs of edges.
const GROUP: usize = 8;

#[inline(always)]
fn sum_over<S: Simd>(
    edges: &[Edge],
    meetings: &[[u32; 2]],
    dx: f64x8<S>,
    dy: f64x8<S>,
) -> lanes::Block {
    let mut sum = lanes::splat(dx.simd, 0.0);
    for &[fixed, moved] in meetings {
        let (fixed, moved) = (&edges[fixed as usize], &edges[moved as usize]);
        let moved_left = dx + moved.x[0];
        let left = moved_left.max(fixed.x[0]);
        let width = ((dx + moved.x[1]).min(fixed.x[1]) - left).max(0.0);
        let left_gap = (left - fixed.x[0]) * fixed.slope - (left - moved_left) * moved.slope - dy
            + (fixed.left_height - moved.left_height);
        let right_gap = left_gap + width * (fixed.slope - moved.slope);
        let mut twice_mean_gap = left_gap.abs() + right_gap.abs();
        let product = left_gap * right_gap;
        let crossing = product.simd_lt(0.0);
        if crossing.any_true() {
            let two_triangles = twice_mean_gap + (product + product) / twice_mean_gap;
            twice_mean_gap = crossing.select(two_triangles, twice_mean_gap);
        }
        sum += width * (fixed.sign * moved.sign) * twice_mean_gap;
    }
    (sum * -0.25).to_array()
}

impl Window {
    /// The exact area that the window shares with a shifted copy of itself, by which the translation
    /// edge weight divides. It is NaN unless `shift` is finite, and in polygons takes time linear in
    /// the number of edges.
    #[doc(alias("edge.Trans", "setcov"))]
    pub fn overlap_area(&self, shift @ [dx, dy]: [f64; 2]) -> f64 {
        match Bounds::around([shift]) {
            Some(_) => Overlaps::new(self).areas(&[dx], &[dy])[0],
            None => f64::NAN,
        }
    }
}
