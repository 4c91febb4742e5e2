//! The search for many sites: starting points are compared on a sample, and only the last steps see all the data.

use spatial_linalg::internal::Scored;

use super::profiled::{Profiled, TrendOptimum};
use super::reduced::Reduced;
use super::vecchia::{Arranged, Conditionals};
use super::{Likelihood, Space};
use crate::vecchia::{Ordered, screening};
use crate::{Error, Observations, ReducedRank};

/// The sites that the first two stages take from each doubling of the max–min order.
const SAMPLES: [usize; 2] = [256, 4096];
/// The gain in log-likelihood at which the last stage stops: about a hundredth of a standard error.
const TOLERANCE: f64 = 1e-4;

impl Likelihood {
    fn maximise_with_trend(
        &self,
        likelihood: &impl Scored<Error = Error, State = Profiled>,
        (space, starts): (&Space, &[Vec<f64>]),
        tolerance: f64,
        thinning: f64,
    ) -> Result<Option<TrendOptimum>, Error> {
        let Some(optimum) = self.best(likelihood, space, starts, tolerance)? else {
            return Ok(None);
        };
        Ok(likelihood.value(&optimum.point)?.map(|(_, trend)| TrendOptimum {
            optimum,
            trend,
            thinning,
        }))
    }

    /// Maximises Vecchia's likelihood on ever larger samples. With `stages` of 1 or 2 it stops at that sample.
    pub(super) fn search_vecchia(
        &self,
        (space, starts): (&Space, &[Vec<f64>]),
        data: &Observations,
        neighbours: usize,
        stages: usize,
    ) -> Result<Option<TrendOptimum>, Error> {
        let (n, mut anisotropy) = (data.values.len(), screening(&self.template.skeleton()));
        let ordered = Ordered::max_min(&Vec::from_iter(data.sites.iter()), anisotropy);
        let (mut arranged, mut points) =
            (Arranged::new(data, ordered, self.is_restricted), starts.to_vec());
        let last = SAMPLES
            .get(stages - 1)
            .copied()
            .filter(|&sample| stages == 1 || 8 * sample < n)
            .unwrap_or(usize::MAX);
        let samples = SAMPLES
            .into_iter()
            .filter(|&sample| sample < last && (sample == SAMPLES[0] || 8 * sample < n));
        for sample in samples.chain([last]) {
            let sets = arranged.ordered.sets(neighbours, sample, &self.monitor)?;
            let thinning = n as f64 / sets.weights.len() as f64;
            let likelihood =
                Conditionals { space, data: &arranged, sets, monitor: self.monitor.silent() };
            let tolerance = if sample == usize::MAX { TOLERANCE } else { 0.03 * thinning };
            if sample == last {
                // A sample can miss the pair of sites that makes its optimum singular.
                return match self.maximise_with_trend(
                    &likelihood,
                    (space, &points),
                    tolerance,
                    thinning,
                )? {
                    None => self.maximise_with_trend(
                        &likelihood,
                        (space, &starts[..1]),
                        tolerance,
                        thinning,
                    ),
                    found => Ok(found),
                };
            }
            let Some(optimum) = self.best(&likelihood, space, &points, tolerance)? else {
                continue;
            };
            let fitted = screening(&space.finished(&optimum.point));
            points = vec![optimum.point];
            if sample == SAMPLES[0] && std::mem::replace(&mut anisotropy, fitted) != fitted {
                drop(likelihood);
                arranged =
                    Arranged::new(data, arranged.ordered.stretched(anisotropy), self.is_restricted);
            }
        }
        Ok(None)
    }

    /// Maximises a reduced-rank likelihood, starting from the best among the usual starts and the full-rank model's
    /// optimum on a sample.
    pub(super) fn search_reduced(
        &self,
        (space, starts): (&Space, &[Vec<f64>]),
        data: &Observations,
        settings: &ReducedRank,
    ) -> Result<Option<TrendOptimum>, Error> {
        let likelihood = Reduced::new(space, data, settings, self.is_restricted, &self.monitor)?;
        let pilot =
            self.search_vecchia((space, starts), data, 15, 1)?.map(|found| found.optimum.point);
        let mut best = None::<(f64, Vec<f64>)>;
        for start in pilot.into_iter().chain(starts.iter().cloned()) {
            let start = Vec::from_iter(
                start.iter().zip(&space.bounds).map(|(x, [low, high])| x.clamp(*low, *high)),
            );
            let value = likelihood.value(&start)?.map(|(value, _)| value);
            best = best
                .into_iter()
                .chain(value.map(|value| (value, start)))
                .max_by(|a, b| a.0.total_cmp(&b.0));
        }
        self.maximise_with_trend(
            &likelihood,
            (space, &Vec::from_iter(best.map(|(_, start)| start))),
            TOLERANCE,
            1.0,
        )
    }
}
