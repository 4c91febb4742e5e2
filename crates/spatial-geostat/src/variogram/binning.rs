//! Which bins a pair belongs to.

use spatial_core::internal::check;
use spatial_core::{Cancelled, Monitor};
use spatial_geom::Sites;
use spatial_geom::internal::DistanceBins;

use super::pairs::{self, Pair};
use super::{Direction, Variogram};
use crate::Error;

const MOST_BINS: usize = 10_000;

pub(crate) struct Binning {
    pub(crate) bins: DistanceBins,
    /// Each direction's unit vector, and the cosine of its tolerance.
    lines: Vec<([f64; 3], f64)>,
    half_width: Option<f64>,
}

impl Binning {
    pub(crate) fn new(settings: &Variogram, sites: &Sites) -> Result<Self, Error> {
        let (cutoff, bins) = (settings.cutoff_for(sites)?, settings.bins.unwrap_or(15));
        check::that(
            (1..=MOST_BINS).contains(&bins),
            "bins",
            format_args!("between 1 and {MOST_BINS}"),
            bins,
        )?;
        check::that(
            settings.directions.len() <= 360,
            "directions",
            "at most 360",
            settings.directions.len(),
        )?;
        for Direction { angle, dip, tolerance } in &settings.directions {
            check::that(
                sites.dimensions() > 1 && !sites.is_geographic(),
                "sites",
                "projected, in two or three dimensions, for a direction",
                "not",
            )?;
            check::that(angle.is_finite() && dip.is_finite(), "direction", "finite", angle + dip)?;
            check::that(
                *tolerance > 0.0 && *tolerance <= 90.0,
                "tolerance",
                "above 0 and at most 90 degrees",
                tolerance,
            )?;
        }
        let width = cutoff / bins as f64;
        Ok(Self {
            bins: DistanceBins::new((1..bins).map(|k| k as f64 * width).chain([cutoff]).collect()),
            // The margin keeps a grid's diagonals, which lie exactly on a tolerance of 45°.
            lines: settings
                .directions
                .iter()
                .map(|direction| {
                    (direction.unit(), direction.tolerance().to_radians().cos() - 1e-12)
                })
                .collect(),
            half_width: settings
                .bandwidth
                .map(|sd| check::positive("bandwidth", sd * 5f64.sqrt()))
                .transpose()?,
        })
    }

    pub(crate) fn cells(&self) -> usize {
        self.bins.edges().len() * self.lines.len().max(1)
    }

    pub(crate) fn reach(&self) -> f64 {
        self.bins.reach() + self.half_width.unwrap_or(0.0)
    }

    /// Visits each cell of a pair, with the pair's weight there.
    #[inline]
    pub(crate) fn each_cell(
        &self,
        Pair { offset: [x, y, z], distance, .. }: Pair,
        mut visit: impl FnMut(usize, f64),
    ) {
        let count = self.bins.edges().len();
        let is_along = |line: usize| {
            self.lines.get(line).is_none_or(|([a, b, c], cosine)| {
                (a * x + b * y + c * z).abs() >= cosine * distance
            })
        };
        for first in
            (0..self.lines.len().max(1)).filter(|&line| is_along(line)).map(|line| line * count)
        {
            let Some(half_width) = self.half_width else {
                visit(first + self.bins.bin(distance).min(count - 1), 1.0);
                continue;
            };
            let width = self.bins.reach() / count as f64;
            for bin in ((distance - half_width) / width) as usize
                ..count.min((((distance + half_width) / width) as usize).saturating_add(1))
            {
                let weight = 1.0 - (((bin as f64 + 0.5) * width - distance) / half_width).powi(2);
                if weight > 0.0 {
                    visit(first + bin, weight);
                }
            }
        }
    }

    /// Each cell's pairs, and its sums of weights, weighted distances and weighted terms.
    pub(super) fn sums(
        &self,
        sites: &Sites,
        term: impl Fn([usize; 2]) -> f64 + Sync,
        monitor: &Monitor,
    ) -> Result<Vec<[f64; 4]>, Cancelled> {
        pairs::sums(sites, self.reach(), self.cells(), monitor, |sums, pair| {
            let term = term(pair.sites);
            self.each_cell(pair, |cell, weight| {
                sums[cell]
                    .iter_mut()
                    .zip([1.0, weight, weight * pair.distance, weight * term])
                    .for_each(|(sum, more)| *sum += more);
            });
        })
    }
}
