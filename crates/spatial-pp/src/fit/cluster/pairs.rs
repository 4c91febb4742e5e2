//! Likelihoods of the close pairs. Both need only a fine histogram of the pairs' distances, and the mean trend at each
//! distance from some anchors, so their memory does not grow with the pairs.

use std::f64::consts::PI;

use spatial_core::Monitor;
use spatial_core::internal::parallel;

use super::family::Curves;
use crate::{Correction, Error, KFunction, PointPattern, Trend};

const BINS: usize = 4096;
const RINGS: usize = 48;
/// The anchors that stand for the window, and the places sampled on each ring.
const ANCHORS: usize = 8192;
const PLACES: usize = 65_536;

pub(super) struct PairLikelihood {
    is_palm: bool,
    /// Each occupied bin's middle, and its share of the pairs.
    bins: Vec<[f64; 2]>,
    edges: Vec<f64>,
    /// For each ring, the sum over the anchors of the trend in the window at that distance, per ordered pair.
    exposures: Vec<f64>,
}

impl PairLikelihood {
    pub(super) fn new(
        pattern: &PointPattern,
        trend: &Trend,
        reach: f64,
        is_palm: bool,
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let (window, n) = (pattern.window(), pattern.len() as f64);
        let radii = (1..=BINS).map(|k| reach * k as f64 / BINS as f64);
        let k = KFunction::new(Vec::from_iter(radii))
            .correction(Correction::Uncorrected)
            .monitor(monitor)
            .estimate(pattern)?;
        let (within, total) = (k.values(), k.values()[BINS - 1]);
        spatial_core::internal::check::that(
            total > 0.0,
            "greatest distance",
            "long enough for some pairs",
            reach,
        )?;
        let bin = |k: usize| {
            [
                reach * (k as f64 + 0.5) / BINS as f64,
                (within[k] - if k > 0 { within[k - 1] } else { 0.0 }) / total,
            ]
        };
        let inside =
            |place: [f64; 2]| if window.contains(place) { trend.at(place).max(0.0) } else { 0.0 };
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        let anchors: Vec<([f64; 2], f64)> = match is_palm {
            true => {
                pattern.canonical_order().iter().map(|&index| (pattern.place(index), 1.0)).collect()
            }
            false => {
                let bounds = window.bounds();
                let count =
                    (ANCHORS as f64 * bounds.width() * bounds.height() / window.area()).min(1e7);
                let place = |k: f64| {
                    [
                        bounds.x()[0] + (k + 0.5) / count * bounds.width(),
                        bounds.y()[0] + (k * golden).fract() * bounds.height(),
                    ]
                };
                (0..count as u32)
                    .map(|k| place(k.into()))
                    .map(|place| (place, inside(place)))
                    .filter(|anchor| anchor.1 > 0.0)
                    .collect()
            }
        };
        let angles = (PLACES / anchors.len().max(1)).clamp(2, 256);
        let directions = Vec::from_iter(
            (0..16 * angles).map(|k| (PI * k as f64 / (8 * angles) as f64).sin_cos()),
        );
        let exposure = |ring: usize| {
            let radius = reach * (ring as f64 + 0.5) / RINGS as f64;
            let round = |(index, &([x, y], weight)): (usize, &([f64; 2], f64))| {
                let turned = directions.iter().skip((7 * index + 3 * ring) % 16).step_by(16);
                weight
                    * turned
                        .map(|(sine, cosine)| inside([x + radius * cosine, y + radius * sine]))
                        .sum::<f64>()
            };
            anchors.iter().enumerate().map(round).sum::<f64>()
                / angles as f64
                / (total * n * (n - 1.0) / window.area())
        };
        Ok(Self {
            is_palm,
            bins: (0..BINS).map(bin).filter(|bin| bin[1] > 0.0).collect(),
            edges: (0..=RINGS).map(|ring| reach * ring as f64 / RINGS as f64).collect(),
            exposures: parallel::each(0..RINGS).map(exposure),
        })
    }

    /// Minus the log-likelihood per pair, but for a constant.
    pub(super) fn loss(&self, curves: &Curves<'_>) -> f64 {
        let expected: f64 = curves
            .k(&self.edges)
            .array_windows()
            .zip(&self.exposures)
            .map(|([a, b], exposure)| (b - a) * exposure)
            .sum();
        let found: f64 = self
            .bins
            .iter()
            .map(|&[distance, share]| share * curves.pair_correlation(distance).ln())
            .sum();
        (if self.is_palm { expected } else { expected.ln() }) - found
    }
}
