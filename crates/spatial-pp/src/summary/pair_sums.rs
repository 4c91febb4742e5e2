//! Edge-corrected sums over ordered pairs, by distance bin.
//!
//! Most pairs need no correction. They are counted once each, and a second pass from the points near
//! the boundary adds the difference.

use rayon::prelude::*;
use spatial_core::internal::text::number;
use spatial_core::{Cancelled, Monitor, Warning, WarningKind};
use spatial_geom::internal::{Accumulator, Arcs, DistanceBins, Overlaps, PairSearch};

use super::accumulators::{Counts, GREATEST_WEIGHT, Isotropic, Translation, WeightSums};
use super::validity;
use crate::{Correction, PointPattern};

pub(super) struct PairSums<'a> {
    pattern: &'a PointPattern,
    search: PairSearch,
    bins: DistanceBins,
    monitor: &'a Monitor,
}

/// How the counts of usable centres, and of their pairs, change from each bin to the next.
pub(super) struct BorderChanges {
    pub(super) pairs: Vec<f64>,
    pub(super) centres: Vec<f64>,
    pub(super) deepest: f64,
}

impl<'a> PairSums<'a> {
    pub(super) fn new(pattern: &'a PointPattern, edges: &[f64], monitor: &'a Monitor) -> Self {
        let bins = DistanceBins::new(edges.to_vec());
        let search = PairSearch::new(pattern.sites(), bins.reach());
        Self { pattern, search, bins, monitor }
    }

    fn uncorrected(&self) -> Result<Vec<f64>, Cancelled> {
        let counts = self.search.each_pair([], self.monitor, || Counts::new(&self.bins, None))?;
        Ok(counts.per_bin.into_iter().map(|count| 2.0 * count as f64).collect())
    }

    /// Each point's distance from the boundary, in the search's order.
    fn depths(&self) -> Vec<f64> {
        let points = self.search.x().values().par_iter().zip(self.search.y().values());
        points
            .with_min_len(4096)
            .map(|(&x, &y)| self.pattern.window().boundary_distance([x, y]))
            .collect()
    }

    /// Each bin's sums of edge weight times the first `M` powers of distance, and whether the bins
    /// reach too far. The border correction has no weights, and counts as none.
    pub(super) fn weighted<const M: usize>(
        &self,
        correction: Correction,
        by_distance: bool,
    ) -> Result<(Vec<[f64; M]>, Option<Warning>), Cancelled> {
        let Self { pattern, search, bins, monitor } = self;
        let (window, empty) = (pattern.window(), || WeightSums::<M>::new(bins, by_distance));
        let mut sums = if correction == Correction::Translation {
            let start = || Translation {
                search,
                window,
                overlaps: Overlaps::new(window),
                held: Default::default(),
                weights: empty(),
            };
            search.each_pair([search.x(), search.y()], monitor, start)?.weights
        } else if M == 1 && !by_distance {
            // Integers are quicker to add.
            let mut sums = empty();
            sums.per_bin = self.uncorrected()?.into_iter().map(|count| [count / 2.0; M]).collect();
            sums
        } else {
            search.each_pair([], monitor, empty)?
        };
        sums.per_bin.as_flattened_mut().iter_mut().for_each(|sum| *sum *= 2.0);
        let unbiased_below = match correction {
            Correction::Translation => validity::translation(window, bins.reach()),
            Correction::Isotropic => {
                let start =
                    || Isotropic { search, arcs: Arcs::new(window), centre: None, excess: empty() };
                sums.merge(search.around(&self.depths(), [], monitor, start)?.excess);
                validity::isotropic(pattern, bins.reach())
            }
            Correction::Border | Correction::Uncorrected => f64::INFINITY,
        };
        let limit = unbiased_below.min(sums.first_capped);
        let warning = (bins.reach() >= limit).then(|| {
            let cause = match limit < unbiased_below {
                true => format!("some edge weights are capped at {GREATEST_WEIGHT}"),
                false => "the window is too small to hold every such pair".into(),
            };
            let limit = number(limit);
            let message = format!("from about r = {limit} {cause}, so the estimate may be too low; use shorter distances");
            Warning::new(WarningKind::BeyondValidRange, message)
        });
        Ok((sums.per_bin, warning))
    }

    pub(super) fn border(&self) -> Result<BorderChanges, Cancelled> {
        let mut pairs = self.uncorrected()?;
        let mut depths = self.depths();
        let deepest = depths.iter().copied().fold(0.0, f64::max);
        let mut centres = vec![0.0; pairs.len()];
        centres[0] = depths.len() as f64;
        for &depth in depths.iter().filter(|&&depth| depth < self.bins.reach()) {
            centres[self.bins.bin(depth.next_up())] -= 1.0;
        }
        // A centre's pairs drop out with it, or as they arrive if that is later.
        let beyond: Vec<f64> =
            depths.iter().map(|&d| if d < self.bins.reach() { -1.0 } else { d }).collect();
        depths.iter_mut().for_each(|depth| *depth = depth.next_up());
        let start = || Counts::new(&self.bins, Some(&depths));
        let lost = self.search.around(&beyond, [], self.monitor, start)?.per_bin;
        pairs.iter_mut().zip(lost).for_each(|(pairs, lost)| *pairs -= lost as f64);
        Ok(BorderChanges { pairs, centres, deepest })
    }
}
