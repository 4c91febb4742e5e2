//! Edge-corrected sums over ordered pairs, by distance bin, behind every second-order summary.
//!
//! Most pairs need no correction. They are counted once each, and a second pass from the points near
//! the boundary adds the difference.

mod accumulators;
mod border;
mod sides;
mod smoothing;
mod tally;
mod validity;

use spatial_core::internal::text::number;
use spatial_core::internal::{memory, parallel};
use spatial_core::{Cancelled, Monitor, Warning, WarningKind};
use spatial_geom::internal::{Accumulator, Arcs, DistanceBins, Overlaps, PairSearch};

use self::accumulators::{Counts, Isotropic, Plain, Translation};
pub(crate) use self::sides::{Between, Pairing, Sides};
pub(crate) use self::smoothing::Smoother;
pub(crate) use self::tally::{Cell, Channels, Ones, Terms};
use self::tally::{GREATEST_WEIGHT, Plan, Roles, Tally};
use crate::{Correction, Error};

/// A value for each bin of each channel. Pairings follow each other, each with all the terms' channels.
pub(crate) struct Sums<V> {
    pub(crate) channels: Vec<Vec<V>>,
    /// The warnings of the sides, and those that arise in the sums.
    pub(crate) warnings: Vec<Warning>,
}

pub(crate) struct PairSums<'a> {
    sides: &'a Sides<'a>,
    pub(crate) search: PairSearch,
    bins: DistanceBins,
    roles: Roles,
    monitor: &'a Monitor,
}

impl<'a> PairSums<'a> {
    pub(crate) fn new(sides: &'a Sides<'a>, edges: &[f64], monitor: &'a Monitor) -> Self {
        let bins = DistanceBins::new(edges.to_vec());
        let search = PairSearch::new(sides.pattern.sites(), bins.reach());
        let types = sides.pattern.require_types().ok().filter(|_| sides.pairings.len() > 1);
        let roles = Roles {
            weights: sides.weights.as_ref().map(|weights| search.arrange(|index| weights[index])),
            codes: types.map(|types| search.arrange(|index| types.codes[index])),
            types: types.map_or(1, |types| types.names.len()),
        };
        Self { sides, search, bins, roles, monitor }
    }

    fn plan<'p, T: Terms<M>, const M: usize>(&'p self, terms: &'p T) -> Result<Plan<'p, T>, Error> {
        let (bins, channels) =
            (self.bins.edges().len(), self.sides.pairings.len() * terms.channels());
        // Each thread holds a path through the tree of merges.
        let copies = 10.0 * rayon::current_num_threads() as f64;
        let what = format_args!("{channels} sums at each of {bins} distances");
        memory::room_for(
            copies * (M * bins) as f64 * channels as f64,
            what,
            "use fewer types or distances",
        )?;
        Ok(Plan { bins: &self.bins, terms, roles: &self.roles, divisor: 0, reaching: None })
    }

    /// Visits unordered pairs, or with `beyond` directed ones.
    fn traverse<A: Accumulator<0> + Accumulator<1>>(
        &self,
        beyond: Option<&[f64]>,
        is_anonymous: bool,
        start: impl Fn() -> A + Sync,
    ) -> Result<A, Cancelled> {
        let Self { search, monitor, .. } = self;
        match (beyond, is_anonymous) {
            (None, true) => search.each_pair([], monitor, start),
            (None, false) => search.each_pair([&search.positions()], monitor, start),
            (Some(beyond), true) => search.around(beyond, [], monitor, start),
            (Some(beyond), false) => search.around(beyond, [&search.positions()], monitor, start),
        }
    }

    /// Sums without edge weights: of all pairs, or of each anchor's beyond a distance and not before another.
    fn plain<'p, T: Terms<M>, const M: usize>(
        &self,
        plan: &'p Plan<'p, T>,
        limits: Option<[&'p [f64]; 2]>,
    ) -> Result<Tally<'p, T, M>, Cancelled> {
        let [beyond, not_before] = [0, 1].map(|k| limits.map(|limits| limits[k]));
        // Integers are quicker to add.
        if M == 1 && plan.is_anonymous() && plan.divisor == 0 && plan.reaching.is_none() {
            let quick =
                if limits.is_none() { self.search.count(&self.bins, self.monitor)? } else { None };
            let counts = match quick {
                Some(counts) => counts,
                None => {
                    self.traverse(beyond, true, || Counts::new(&self.bins, not_before))?.per_bin
                }
            };
            let (orders, mut tally) = (if limits.is_none() { 2.0 } else { 1.0 }, Tally::new(plan));
            tally.sums = counts.into_iter().map(|count| [orders * count as f64; M]).collect();
            return Ok(tally);
        }
        let start = || Plain { not_before, tally: Tally::new(plan) };
        Ok(self.traverse(beyond, plan.is_anonymous(), start)?.tally)
    }

    /// Each point's distance from the boundary, in the search's order.
    fn depths(&self) -> Vec<f64> {
        let depth =
            |position| self.sides.pattern.window().boundary_distance(self.search.point(position));
        parallel::each(0..self.sides.pattern.len()).at_least(4096).map(depth)
    }

    /// Each bin's step of K, and the same weighted by the next powers of distance. Pairs are divided by
    /// their distance to the power `divisor`. The border correction has no weights, and counts as none.
    pub(crate) fn weighted<T: Terms<M>, const M: usize>(
        &self,
        terms: &T,
        correction: Correction,
        divisor: i32,
    ) -> Result<Sums<[f64; M]>, Error> {
        let Self { sides, search, monitor, .. } = self;
        let (window, reach) = (sides.pattern.window(), self.bins.reach());
        let unbiased_below = match correction {
            Correction::Translation => validity::translation(window, reach),
            Correction::Isotropic => validity::isotropic(&sides.pattern, reach),
            Correction::Ohser => validity::ohser(window, reach),
            Correction::Border | Correction::Uncorrected => f64::INFINITY,
        };
        let always_reaches = window.is_rectangle() && reach <= window.diagonal() / 2.0;
        let reaching = (correction == Correction::Ohser && !always_reaches).then_some(window);
        let plan = Plan { divisor, reaching, ..self.plan(terms)? };
        let mut tally = if correction == Correction::Translation {
            let start = || Translation {
                search,
                window,
                overlaps: Overlaps::new(window),
                held: Default::default(),
                held_ends: Vec::new(),
                tally: Tally::new(&plan),
            };
            search.each_pair([&search.positions()], monitor, start)?.tally
        } else {
            self.plain(&plan, None)?
        };
        if matches!(correction, Correction::Isotropic | Correction::Ohser) {
            let start = || Isotropic {
                search,
                arcs: Arcs::new(window),
                centre: None,
                tally: Tally::new(&plan),
            };
            tally.merge(self.traverse(Some(&self.depths()), plan.is_anonymous(), start)?.tally);
        }

        let count = sides.pairings.len() * terms.channels();
        let channel = |channel: usize| {
            let scale = sides.scale(&sides.pairings[channel / terms.channels()]);
            tally.sums[channel..]
                .iter()
                .step_by(count)
                .map(|sums| sums.map(|sum| sum * scale))
                .collect()
        };
        let mut sums =
            Sums { channels: (0..count).map(channel).collect(), warnings: sides.warnings.clone() };
        let limit = unbiased_below.min(tally.first_capped);
        if reach >= limit {
            let cause = match limit < unbiased_below {
                true => format!("some edge weights are capped at {GREATEST_WEIGHT}"),
                false => "the window is too small to hold every such pair".into(),
            };
            let limit = number(limit);
            let message = format!(
                "from about r = {limit} {cause}, so the estimate may be too low; use shorter distances"
            );
            sums.warnings.push(Warning::new(WarningKind::BeyondValidRange, message));
        }
        Ok(sums)
    }

    /// K for each pairing, with terms of one channel.
    pub(crate) fn cumulative(
        &self,
        terms: &impl Terms<1>,
        correction: Correction,
    ) -> Result<Sums<f64>, Error> {
        if correction == Correction::Border {
            return self.border(terms);
        }
        let Sums { channels, warnings } = self.weighted(terms, correction, 0)?;
        let accumulate = |steps: Vec<[f64; 1]>| {
            let mut values = steps.into_flattened();
            (1..values.len()).for_each(|bin| values[bin] += values[bin - 1]);
            values
        };
        Ok(Sums { channels: channels.into_iter().map(accumulate).collect(), warnings })
    }
}
