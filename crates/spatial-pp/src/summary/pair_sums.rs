//! Edge-corrected sums over ordered pairs, by distance bin, scaled as the steps of K.
//!
//! Most pairs need no correction. They are counted once each, and a second pass from the points near
//! the boundary adds the difference.

use rayon::prelude::*;
use spatial_core::internal::text::number;
use spatial_core::{Cancelled, Monitor, Warning, WarningKind};
use spatial_geom::internal::{Accumulator, Arcs, Column, DistanceBins, Overlaps, PairSearch};

use super::accumulators::{Counts, GREATEST_WEIGHT, Isotropic, Plain, Translation, WeightSums};
use super::validity;
use crate::{Correction, Error, Intensity, PointPattern};

pub(super) struct PairSums<'a> {
    pattern: &'a PointPattern,
    search: PairSearch,
    bins: DistanceBins,
    /// The reciprocal intensities of an inhomogeneous summary.
    weights: Option<Column>,
    monitor: &'a Monitor,
    /// The pattern's, and those that arise here.
    pub(super) warnings: Vec<Warning>,
}

impl<'a> PairSums<'a> {
    pub(super) fn new(
        pattern: &'a PointPattern,
        edges: &[f64],
        intensity: Option<&Intensity>,
        monitor: &'a Monitor,
    ) -> Result<Self, Error> {
        pattern.require_points(2)?;
        let bins = DistanceBins::new(edges.to_vec());
        let search = PairSearch::new(pattern.sites(), bins.reach());
        let (reciprocals, doubts) =
            intensity.map(|source| source.reciprocals(pattern, monitor)).transpose()?.unzip();
        let weights = reciprocals.map(|reciprocals| search.column(|index| reciprocals[index]));
        let warnings = [pattern.warnings(), &doubts.unwrap_or_default()].concat();
        Ok(Self { pattern, search, bins, weights, monitor, warnings })
    }

    fn weights(&self) -> Option<&[f64]> {
        self.weights.as_ref().map(Column::values)
    }

    /// Visits unordered pairs, or with `beyond` directed ones, with any point weights as their column.
    fn traverse<A: Accumulator<0> + Accumulator<1>>(
        &self,
        beyond: Option<&[f64]>,
        start: impl Fn() -> A + Sync,
    ) -> Result<A, Cancelled> {
        let Self { search, monitor, .. } = self;
        match (beyond, &self.weights) {
            (None, None) => search.each_pair([], monitor, start),
            (None, Some(weights)) => search.each_pair([weights], monitor, start),
            (Some(beyond), None) => search.around(beyond, [], monitor, start),
            (Some(beyond), Some(weights)) => search.around(beyond, [weights], monitor, start),
        }
    }

    fn plain<const M: usize>(
        &self,
        by_distance: bool,
        beyond: Option<&[f64]>,
        not_before: Option<&[f64]>,
    ) -> Result<Vec<[f64; M]>, Cancelled> {
        // Integers are quicker to add.
        if M == 1 && !by_distance && self.weights.is_none() {
            let counts = self.traverse(beyond, || Counts::new(&self.bins, not_before))?.per_bin;
            return Ok(counts.into_iter().map(|count| [count as f64; M]).collect());
        }
        let start = || Plain {
            weights: self.weights(),
            not_before,
            sums: WeightSums::new(&self.bins, by_distance),
        };
        Ok(self.traverse(beyond, start)?.sums.per_bin)
    }

    /// Each point's distance from the boundary, in the search's order.
    fn depths(&self) -> Vec<f64> {
        let points = self.search.x().values().par_iter().zip(self.search.y().values());
        points
            .with_min_len(4096)
            .map(|(&x, &y)| self.pattern.window().boundary_distance([x, y]))
            .collect()
    }

    /// Each bin's step of K, and the same weighted by the next powers of distance. The border correction
    /// has no weights, and counts as none.
    pub(super) fn weighted<const M: usize>(
        &mut self,
        correction: Correction,
        by_distance: bool,
    ) -> Result<Vec<[f64; M]>, Cancelled> {
        let Self { pattern, search, bins, monitor, .. } = &*self;
        let (window, weights) = (pattern.window(), self.weights());
        let empty = || WeightSums::<M>::new(bins, by_distance);
        let mut sums = empty();
        if correction == Correction::Translation {
            let start = || Translation {
                search,
                weights,
                window,
                overlaps: Overlaps::new(window),
                held: Default::default(),
                sums: empty(),
            };
            sums = match &self.weights {
                None => search.each_pair([search.x(), search.y()], monitor, start)?.sums,
                Some(weights) => {
                    search.each_pair([search.x(), search.y(), weights], monitor, start)?.sums
                }
            };
        } else {
            sums.per_bin = self.plain(by_distance, None, None)?;
        }
        sums.per_bin.as_flattened_mut().iter_mut().for_each(|sum| *sum *= 2.0);
        let unbiased_below = match correction {
            Correction::Translation => validity::translation(window, bins.reach()),
            Correction::Isotropic => {
                let start = || Isotropic {
                    search,
                    weights,
                    arcs: Arcs::new(window),
                    centre: None,
                    sums: empty(),
                };
                sums.merge(self.traverse(Some(&self.depths()), start)?.sums);
                validity::isotropic(pattern, bins.reach())
            }
            Correction::Border | Correction::Uncorrected => f64::INFINITY,
        };
        let n = pattern.len() as f64;
        let scale =
            if weights.is_some() { 1.0 / window.area() } else { window.area() / (n * (n - 1.0)) };
        let WeightSums { mut per_bin, first_capped, .. } = sums;
        per_bin.as_flattened_mut().iter_mut().for_each(|sum| *sum *= scale);

        let limit = unbiased_below.min(first_capped);
        if bins.reach() >= limit {
            let cause = match limit < unbiased_below {
                true => format!("some edge weights are capped at {GREATEST_WEIGHT}"),
                false => "the window is too small to hold every such pair".into(),
            };
            let limit = number(limit);
            let message = format!(
                "from about r = {limit} {cause}, so the estimate may be too low; use shorter distances"
            );
            self.warnings.push(Warning::new(WarningKind::BeyondValidRange, message));
        }
        Ok(per_bin)
    }

    /// K with the border correction.
    pub(super) fn border(&mut self) -> Result<Vec<f64>, Cancelled> {
        let (depths, reach) = (self.depths(), self.bins.reach());
        let deepest = depths.iter().copied().fold(0.0, f64::max);
        // A centre's pairs drop out with it, or as they arrive if that is later.
        let beyond: Vec<f64> =
            depths.iter().map(|&depth| if depth < reach { -1.0 } else { depth }).collect();
        let exits: Vec<f64> = depths.into_iter().map(f64::next_up).collect();
        let gained = self.plain::<1>(false, None, None)?;
        let lost = self.plain::<1>(false, Some(&beyond), Some(&exits))?;

        let mut centres = vec![0.0; gained.len() + 1];
        for (position, &exit) in exits.iter().enumerate() {
            let bin = if exit > reach { gained.len() } else { self.bins.bin(exit) };
            centres[bin] +=
                self.weights().map_or(self.pattern.intensity(), |weights| weights[position]);
        }
        (0..gained.len()).rev().for_each(|bin| centres[bin] += centres[bin + 1]);
        let mut pairs = 0.0;
        let estimate = |bin: usize| {
            pairs += 2.0 * gained[bin][0] - lost[bin][0];
            if centres[bin + 1] > 0.0 { pairs.max(0.0) / centres[bin + 1] } else { f64::NAN }
        };
        let values = (0..gained.len()).map(estimate).collect();
        if reach > deepest {
            let message = format!(
                "the border correction is undefined beyond r = {}, since no point is further from the \
                 boundary; use shorter distances or another correction",
                number(deepest)
            );
            self.warnings.push(Warning::new(WarningKind::UndefinedValues, message));
        }
        Ok(values)
    }
}
