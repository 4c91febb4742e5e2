//! The composite likelihood of the differences of pairs (Curriero and Lele, 1999).

use std::f64::consts::TAU;

use ndarray::{Array1, Array2};
use spatial_core::Monitor;
use spatial_linalg::internal::{Score, Scored};

use super::Space;
use crate::model::{Kernel, Lags, Packed};
use crate::variogram::pairs::{self, Pair};
use crate::{Error, Family, Observations};

const BATCH: usize = 1023;

pub(super) struct Pairwise<'a> {
    pub(super) space: &'a Space,
    /// The data, whose sites are as the model sees them.
    pub(super) data: &'a Observations,
    pub(super) residuals: Vec<f64>,
    pub(super) cutoff: f64,
    pub(super) monitor: Monitor,
}

struct Sums {
    waiting: Vec<Pair>,
    lags: Lags,
    pairs: f64,
    value: f64,
    score: Score,
}

impl Pairwise<'_> {
    fn flush(&self, kernel: &Kernel, error: f64, sums: &mut Sums) {
        // Lag zero comes last.
        let (count, offsets) = (
            sums.waiting.len(),
            Vec::from_iter(sums.waiting.iter().map(|pair| pair.offset).chain([[0.0; 3]])),
        );
        let covariances = kernel.row(&mut sums.lags, [0.0; 3], &Packed::new(&offsets).blocks, true);
        let (mut variances, mut excess) = (Array1::zeros(count), Array1::zeros(count));
        for (pair, Pair { sites: [a, b], .. }) in sums.waiting.drain(..).enumerate() {
            variances[pair] = 2.0 * (covariances[count] - covariances[pair] + error)
                + self.data.error_variance(a)
                + self.data.error_variance(b);
            let square = (self.residuals[a] - self.residuals[b]).powi(2) / variances[pair];
            sums.value -= 0.5 * ((TAU * variances[pair]).ln() + square);
            excess[pair] = square - 1.0;
        }
        let mut relative = Array2::zeros((self.space.unknowns.len(), count));
        kernel.derivatives(&mut sums.lags, &self.space.unknowns, |index, values| {
            let values = values.as_flattened();
            let at_zero =
                values[count] + f64::from(self.space.factor(index).family == Family::Error);
            (0..count).for_each(|pair| {
                relative[(index, pair)] = 2.0 * (at_zero - values[pair]) / variances[pair]
            });
        });
        sums.pairs += count as f64;
        sums.score.gradient.scaled_add(0.5, &relative.dot(&excess));
        sums.score.information.scaled_add(0.5, &relative.dot(&relative.t()));
    }

    /// The number of pairs, and the composite log-likelihood with its score.
    pub(super) fn evaluate(&self, point: &[f64]) -> Result<(f64, f64, Score), Error> {
        let (model, sites, count) = (self.space.model(point), &self.data.sites, point.len());
        let kernel =
            Kernel::new(&model, sites.diagonal(), sites.is_geographic(), &self.space.unknowns);
        let flush = |sums: &mut Sums| self.flush(&kernel, model.measurement_error(), sums);
        let start = || Sums {
            waiting: Vec::new(),
            lags: Lags::default(),
            pairs: 0.0,
            value: 0.0,
            score: Score {
                gradient: Array1::zeros(count),
                information: Array2::zeros((count, count)),
            },
        };
        let add = |sums: &mut Sums, pair: Pair| {
            sums.waiting.push(pair);
            if sums.waiting.len() == BATCH {
                flush(sums);
            }
        };
        let merge = |sums: &mut Sums, mut more: Sums| {
            flush(&mut more);
            (sums.pairs, sums.value) = (sums.pairs + more.pairs, sums.value + more.value);
            sums.score.gradient += &more.score.gradient;
            sums.score.information += &more.score.information;
        };
        let mut sums = pairs::fold(sites, self.cutoff, &self.monitor, start, add, merge)?;
        flush(&mut sums);
        if sums.pairs == 0.0 {
            return Err(Error::NoPairs { cutoff: self.cutoff });
        }
        let slopes = Array1::from_iter(
            point
                .iter()
                .enumerate()
                .map(|(index, &coordinate)| self.space.slope(index, coordinate)),
        );
        let information = Array2::from_shape_fn((count, count), |(a, b)| {
            sums.score.information[(a, b)] * slopes[a] * slopes[b]
        });
        Ok((sums.pairs, sums.value, Score { gradient: sums.score.gradient * slopes, information }))
    }
}

/// The likelihood is scaled to about one term for each site, so that the tolerance of a full likelihood suits it.
impl Scored for Pairwise<'_> {
    type Error = Error;
    type State = Score;

    fn value(&self, point: &[f64]) -> Result<Option<(f64, Score)>, Error> {
        let (pairs, value, Score { gradient, information }) = self.evaluate(point)?;
        let scale = self.residuals.len() as f64 / pairs;
        Ok(value.is_finite().then(|| {
            (value * scale, Score { gradient: gradient * scale, information: information * scale })
        }))
    }

    fn score(&self, _: &[f64], score: Score) -> Result<Score, Error> {
        Ok(score)
    }
}
