//! The weight whose restoration best predicts data that it has not seen.

use ndarray::Array2;
use serde::Serialize;
use spatial_core::internal::text::number;
use spatial_core::internal::{check, parallel};
use spatial_core::{Monitor, Seed, Stream, Warning, WarningKind};
use spatial_geom::Raster;

use super::modes::{Cooling, Stop};
use super::prior::Penalty;
use super::scene::{Energy, Scene};
use super::{Blur, RestorationMethod};
use crate::Error;

const FOLDS: usize = 10;
/// Further folds are left out once this many pixels have been predicted.
const ENOUGH_PIXELS: usize = 2500;
const FEWEST_PIXELS: usize = 30;
/// The steps that the search may take either way from the usual weight.
const REACH: i32 = 10;
/// The search goes on until this many weights on each side of the best are no better.
const PATIENCE: f64 = 2.0;
/// The sweeps of a brief annealing, and three times those of each stage of a brief chain.
const BRIEF_SWEEPS: usize = 90;

/// The share of the noise's standard deviation that is added to split it. Less would bias the weight less, but make
/// the errors noisier.
const SPLIT: f64 = 0.4;

/// What cross-validation keeps from a restoration, to test it on.
///
/// # References
/// Oliveira, Lei and Tibshirani (2021), Unbiased risk estimation in the normal means problem via coupled bootstrap
/// techniques, arXiv:2111.09447.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Holdout {
    /// Random tenths of the pixels in turn, until 2,500 or all have been hidden. This does not rely on the noise, but
    /// without blur it judges how gaps are filled more than how noise is removed.
    Pixels,
    /// An independent copy of the noise. If ε is simulated noise, z + 0.4ε and z − ε/0.4 are independent given the
    /// scene, so the first is restored and the second predicted. This relies on Gaussian noise of the size assumed.
    Noise,
}

pub(super) struct Validation<'a> {
    pub(super) holdout: Holdout,
    pub(super) image: &'a Raster,
    pub(super) blur: &'a Blur,
    pub(super) has_diagonals: bool,
    pub(super) penalty: &'a Penalty,
    pub(super) method: RestorationMethod,
    pub(super) temperatures: [f64; 2],
}

struct Fold {
    scene: Scene,
    /// The place of each hidden datum among the framed data, and its value.
    hidden: Vec<([usize; 2], f64)>,
    /// What simulated noise adds to the sum of squared errors.
    excess: f64,
    /// Where fits start at the low and the high end of the search. No hidden datum has touched them.
    starts: [Array2<f64>; 2],
    stream: Stream,
}

pub(super) fn fold_count(image: &Raster) -> usize {
    let known = image.values().iter().filter(|value| !value.is_nan()).count();
    ENOUGH_PIXELS.div_ceil(known.div_ceil(FOLDS).max(1)).min(FOLDS)
}

impl Validation<'_> {
    /// The best weight, and the root mean square error at each weight tried, in rising order.
    pub(super) fn choose(
        &self,
        seed: Seed,
        monitor: &Monitor,
        warnings: &mut Vec<Warning>,
    ) -> Result<(f64, Vec<[f64; 2]>), Error> {
        let (task, silent) =
            (monitor.task("cross-validation", 2 * REACH as usize + 2), monitor.silent());
        let mut folds = self.folds(seed, &silent)?;
        let hidden = folds.iter().map(|fold| fold.hidden.len()).sum::<usize>() as f64;
        let ratio: f64 = if self.penalty.levels().is_empty() { 2.0 } else { 2f64.sqrt() };
        let weight = |step| self.penalty.usual_weight(self.blur.sharpness()) * ratio.powf(step);
        let mut error = |step: f64| {
            let squares = |fold: &mut Fold| {
                let end = usize::from(step > 0.0);
                self.squares(fold, weight(step), end, &silent).map(|sum| sum - fold.excess)
            };
            let all: Vec<f64> = parallel::each(folds.iter_mut()).try_map(squares)?;
            task.advance(1)?;
            Ok::<_, Error>((all.iter().sum::<f64>().max(0.0) / hidden).sqrt())
        };
        let mut best = (0.0, error(0.0)?);
        let mut tried = vec![best];
        for direction in [-1.0, 1.0] {
            for step in (1..=REACH).map(|distance| direction * f64::from(distance)) {
                if direction * (step - best.0) > PATIENCE {
                    break;
                }
                let trial = (step, error(step)?);
                best = if trial.1 < best.1 { trial } else { best };
                tried.push(trial);
            }
        }
        let beside =
            |side: f64| tried.iter().find(|trial| trial.0 == best.0 + side).map(|trial| trial.1);
        if let [Some(below), Some(above)] = [-1.0, 1.0].map(beside) {
            // One more trial goes to the minimum of the parabola through the best three.
            let offset = 0.5 * (below - above) / (below + above - 2.0 * best.1);
            if offset.abs() > 0.1 {
                let step = best.0 + (4.0 * offset).round().abs().max(1.0).copysign(offset) / 4.0;
                let trial = (step, error(step)?);
                best = if trial.1 < best.1 { trial } else { best };
                tried.push(trial);
            }
        }
        if best.0.abs() == REACH.into() {
            let (end, cause) = match best.0 > 0.0 {
                true => ("greatest", "the image may be noise alone"),
                false => ("least", "the noise or the blur may be overstated"),
            };
            let message = format!(
                "cross-validation chose the {end} weight that it tried, {}, so {cause}; check that, or give the weight",
                number(weight(best.0))
            );
            warnings.push(Warning::new(WarningKind::ParameterAtBound, message));
        }
        tried.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok((weight(best.0), tried.into_iter().map(|(step, error)| [weight(step), error]).collect()))
    }

    fn folds(&self, seed: Seed, monitor: &Monitor) -> Result<Vec<Fold>, Error> {
        let (grid, all) = (self.image.grid(), Vec::from_iter(self.image.values().iter().copied()));
        let mut known = Vec::from_iter((0..all.len()).filter(|&cell| !all[cell].is_nan()));
        let expected =
            format_args!("given for an image of fewer than {FEWEST_PIXELS} known pixels");
        check::that(known.len() >= FEWEST_PIXELS, "weight", expected, "not")?;
        seed.stream(0).shuffle(&mut known);
        let size = known.len().div_ceil(FOLDS);
        let fold = |(index, cells): (usize, &[usize])| {
            let (mut rest, mut stream) = (all.clone(), seed.stream(index as u64 + 1));
            let ([rows, columns], mut excess) =
                ([0, 1].map(|axis| self.blur.weights().shape()[axis] - 1), 0.0);
            let hide = |&cell: &usize| {
                let added = if self.holdout == Holdout::Noise { stream.normal() } else { 0.0 };
                rest[cell] += if self.holdout == Holdout::Noise { SPLIT * added } else { f64::NAN };
                excess += (added / SPLIT).powi(2);
                let place = [rows + cell / grid.columns(), columns + cell % grid.columns()];
                (place, all[cell] - added / SPLIT)
            };
            let cells = if self.holdout == Holdout::Noise { &known } else { cells };
            let hidden = cells.iter().map(hide).collect();
            let rest = Raster::new(grid, rest)?;
            let scene = Scene::new(&rest, self.blur, self.has_diagonals);
            let pilot = scene.pilot(scene.extended(&rest), monitor)?;
            Ok(Fold { scene, hidden, excess, starts: [pilot.clone(), pilot], stream })
        };
        parallel::each(known.chunks(size).take(fold_count(self.image)).enumerate()).try_map(fold)
    }

    /// The sum of squared errors. The estimate is of the kind that is wanted in the end, since a mode and a mean can
    /// need very different weights.
    fn squares(
        &self,
        fold: &mut Fold,
        weight: f64,
        end: usize,
        monitor: &Monitor,
    ) -> Result<f64, Error> {
        let Fold { scene, hidden, starts, stream, .. } = fold;
        let energy = Energy { scene, penalty: self.penalty, weight };
        // Every weight gets the same random numbers, which steadies their comparison.
        let (mut state, stream) = (energy.state_near(&starts[end]), &mut stream.clone());
        let products = |a: &Array2<f64>, b: &Array2<f64>| {
            let [a, b] = [a, b].map(|values| scene.blurred(values));
            hidden.iter().map(|&(place, datum)| (datum - a[place]) * (datum - b[place])).sum()
        };
        match self.method {
            RestorationMethod::Gibbs if !matches!(self.penalty, Penalty::Gaussian) => {
                let task = monitor.task("sweeps", BRIEF_SWEEPS);
                let mut means = [(); 3].map(|()| Array2::zeros(state.values.dim()));
                for sweep in 0..BRIEF_SWEEPS {
                    energy.draw(&mut state, 1.0, stream);
                    means[3 * sweep / BRIEF_SWEEPS]
                        .scaled_add(3.0 / BRIEF_SWEEPS as f64, &state.values);
                    task.advance(1)?;
                }
                // The first third is burn-in. A product of two means' errors is nearly free of Monte Carlo variance.
                return Ok(products(&means[1], &means[2]));
            }
            RestorationMethod::Annealing if !self.penalty.is_convex() => {
                let cooling = Cooling { temperatures: self.temperatures, sweeps: BRIEF_SWEEPS };
                energy.anneal(
                    &mut state,
                    cooling,
                    Stop { sweeps: 10, ..Stop::ROUGH },
                    stream,
                    monitor,
                )?
            }
            _ => energy.descend(&mut state, Stop::ROUGH, monitor)?,
        };
        if self.penalty.is_convex() {
            starts[end].assign(&state.values);
        }
        Ok(products(&state.values, &state.values))
    }
}
