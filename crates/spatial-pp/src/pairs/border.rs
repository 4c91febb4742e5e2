//! The border correction, which counts only from the points at least r from the boundary.

use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};

use super::tally::Roles;
use super::{PairSums, Pairing, Sums, Terms};
use crate::Error;

impl PairSums<'_> {
    pub(super) fn border(&self, terms: &impl Terms<1>) -> Result<Sums<f64>, Error> {
        let (depths, reach, plan) = (self.depths(), self.bins.reach(), self.plan(terms)?);
        // A centre's pairs drop out with it, or as they arrive if that is later.
        let beyond: Vec<f64> =
            depths.iter().map(|&depth| if depth < reach { -1.0 } else { depth }).collect();
        let exits: Vec<f64> = depths.into_iter().map(f64::next_up).collect();
        let gained = self.plain(&plan, None)?.sums;
        let lost = self.plain(&plan, Some([&beyond, &exits]))?.sums;

        let Roles { weights, codes, types } = &self.roles;
        let bins = self.bins.edges().len();
        let mut centres = vec![vec![0.0; bins + 1]; *types];
        for (position, &exit) in exits.iter().enumerate() {
            let bin = if exit > reach { bins } else { self.bins.bin(exit) };
            let code = codes.as_ref().map_or(0, |codes| codes[position] as usize);
            centres[code][bin] += weights.as_ref().map_or(1.0, |weights| weights[position][0]);
        }
        for centres in &mut centres {
            (0..bins).rev().for_each(|bin| centres[bin] += centres[bin + 1]);
        }
        let channel = |(channel, pairing): (usize, &Pairing)| {
            let (mut pairs, mut all) = (0.0, 0.0);
            let estimate = |(bin, &centres): (usize, &f64)| {
                let [[gained], [lost]] =
                    [&gained, &lost].map(|sums| sums[bin * types * types + channel]);
                (pairs, all) = (pairs + gained - lost, all + gained.abs());
                // Rounding left by a cancellation must not become a negative count.
                let pairs = if pairs.abs() <= 1e-13 * all { 0.0 } else { pairs };
                if centres > 0.0 {
                    pairs / (centres * self.sides.partner_intensity(pairing))
                } else {
                    f64::NAN
                }
            };
            centres[channel / types][1..].iter().enumerate().map(estimate).collect()
        };
        let channels: Vec<Vec<f64>> = self.sides.pairings.iter().enumerate().map(channel).collect();

        let mut deepest = vec![f64::NAN; *types];
        for (position, exit) in exits.iter().enumerate() {
            if weights.as_ref().is_none_or(|weights| weights[position][0] > 0.0) {
                let code = codes.as_ref().map_or(0, |codes| codes[position] as usize);
                deepest[code] = deepest[code].max(exit.next_down());
            }
        }
        let deepest = deepest.into_iter().fold(f64::INFINITY, f64::min);
        let undefined = (reach > deepest).then(|| {
            let message = format!(
                "the border correction is undefined beyond r = {}, since no point{} is further from the \
                 boundary; use shorter distances or another correction",
                number(deepest),
                if weights.is_some() || codes.is_some() { " that it starts from" } else { "" },
            );
            Warning::new(WarningKind::UndefinedValues, message)
        });
        Ok(Sums {
            channels,
            warnings: self.sides.warnings.iter().cloned().chain(undefined).collect(),
        })
    }
}
