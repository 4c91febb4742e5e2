//! The levels of a Potts model, given only their number.

use ndarray::{Array2, ArrayView2};
use spatial_core::Monitor;
use spatial_core::internal::check;

use super::modes::Stop;
use super::prior::{Penalty, nearest};
use super::scene::{Energy, Scene};
use crate::Error;

const BINS: usize = 512;
const MOST_ROUNDS: usize = 50;
const TOLERANCE: f64 = 2e-3;

/// Besag's (1986) alternation between conditional modes and least squares for the levels, here through the blur.
/// Returns the levels in rising order, and whether they settled.
pub(super) fn estimate(
    scene: &Scene,
    pilot: &Array2<f64>,
    classes: usize,
    monitor: &Monitor,
) -> Result<(Vec<f64>, bool), Error> {
    let (task, silent) = (monitor.task("levels", MOST_ROUNDS), monitor.silent());
    let (mut levels, mut values) = (cluster_means(scene.visible(pilot), classes)?, pilot.clone());
    for _ in 0..MOST_ROUNDS {
        let penalty = &Penalty::Potts { levels: levels.clone() };
        let energy = Energy { scene, penalty, weight: penalty.usual_weight(scene.sharpness) };
        let mut state = energy.state_near(&values);
        energy.descend(&mut state, Stop::ROUGH, &silent)?;
        let (labels, mut longest) = (state.values.mapv(|value| nearest(&levels, value)), 0.0_f64);
        for (class, level) in levels.iter_mut().enumerate() {
            let share =
                scene.blurred(&labels.mapv(|label| f64::from(label == class))) * &scene.known;
            let step = (&share * &state.residuals).sum() / share.pow2().sum().max(1e-12);
            state.residuals.scaled_add(-step, &share);
            (*level, longest) = (*level + step, longest.max(step.abs()));
        }
        values = labels.mapv(|class| levels[class]);
        levels.sort_by(f64::total_cmp);
        task.advance(1)?;
        if longest < TOLERANCE {
            return Ok((levels, true));
        }
    }
    Ok((levels, false))
}

/// The best k-means of the binned values, by dynamic programming, which needs no start.
fn cluster_means(values: ArrayView2<'_, f64>, classes: usize) -> Result<Vec<f64>, Error> {
    let [low, high] = super::settings::extremes(values);
    let mut bins = vec![[0.0; 2]; BINS];
    for &value in values {
        let bin = &mut bins[(((value - low) / (high - low) * BINS as f64) as usize).min(BINS - 1)];
        *bin = [bin[0] + 1.0, bin[1] + value];
    }
    bins.retain(|bin| bin[0] > 0.0);
    let expected = format_args!("at most the {} that the image shows", bins.len());
    check::that(classes <= bins.len(), "classes", expected, classes)?;
    // For each number of leading bins, this holds the greatest sum of squares explained and the means that explain it.
    let mut best = vec![(f64::NEG_INFINITY, Vec::new()); bins.len() + 1];
    best[0].0 = 0.0;
    for _ in 0..classes {
        let extend = |end: usize| {
            let (mut count, mut sum, mut top) = (0.0, 0.0, (f64::NEG_INFINITY, 0, 0.0));
            for start in (0..end).rev() {
                (count, sum) = (count + bins[start][0], sum + bins[start][1]);
                let explained = best[start].0 + sum * sum / count;
                if explained > top.0 {
                    top = (explained, start, sum / count);
                }
            }
            (top.0, [best[top.1].1.as_slice(), &[top.2]].concat())
        };
        best = (0..=bins.len()).map(extend).collect();
    }
    Ok(best.swap_remove(bins.len()).1)
}
