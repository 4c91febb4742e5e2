//! The steps of a restoration, in order.

use ndarray::{Array2, ArrayView2, Axis};
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::{Seed, Warning, WarningKind};
use spatial_geom::Raster;

use super::modes::{Cooling, HUBER_THRESHOLD, Stop};
use super::prior::{Penalty, nearest};
use super::sampling::Sampling;
use super::scene::{Energy, Scene};
use super::settings::{CHAINS, DRAWS, Units, extremes};
use super::validation::Validation;
use super::{Holdout, ImagePrior, Restoration, RestorationMethod, RestoredImage, levels, noise};
use crate::Error;

const GEMAN_REYNOLDS_THRESHOLD: f64 = 4.0;
const TEMPERATURES: [f64; 2] = [2.0, 0.02];
const MOST_SWEEPS: usize = 2000;
/// Beyond this many σ, rounding would swamp the noise.
const GREATEST_RANGE: f64 = 1e12;
/// Residuals this many times the noise mean that the model cannot explain the data.
const POOR_FIT: f64 = 1.5;

impl Restoration {
    pub(super) fn estimate(&self, observed: &Raster) -> Result<RestoredImage, Error> {
        let mut warnings = Vec::new();
        let noise =
            self.noise.map_or_else(|| noise::estimate(observed.values(), &mut warnings), Ok)?;
        let [low, high] = extremes(observed.values());
        let expected = "at least 1e-12 of the image's range";
        check::that(high - low < GREATEST_RANGE * noise, "noise", expected, number(noise))?;
        let units = Units { centre: low.midpoint(high), noise };
        let image = Raster::new(
            observed.grid(),
            observed.values().iter().map(|&value| units.standardise(value)),
        )?;

        let scene = &Scene::new(&image, &self.blur, !self.lacks_diagonals);
        let pilot = scene.pilot(scene.extended(&image), &self.monitor)?;
        let penalty =
            &self.penalty(scene, &pilot, units, units.standardise(high), &mut warnings)?;
        let [for_weight, for_image] = [0, 1].map(|k| Seed::new(self.seed.stream(k).bits()));
        // A slight blur leaves a hidden pixel as unknown as none does.
        let is_sharp = self.blur.sharpness() > 0.6 && self.prior != ImagePrior::Potts;
        let holdout =
            self.holdout.unwrap_or(if is_sharp { Holdout::Noise } else { Holdout::Pixels });
        let validation = Validation {
            holdout,
            image: &image,
            blur: &self.blur,
            has_diagonals: !self.lacks_diagonals,
            penalty,
            method: self.method,
            temperatures: self.temperatures.unwrap_or(TEMPERATURES),
        };
        let (weight, curve) = match self.weight {
            Some(weight) => (weight, Vec::new()),
            None => validation.choose(for_weight, &self.monitor, &mut warnings)?,
        };

        let estimated =
            || penalty.levels().iter().map(|&level| units.unstandardise(level)).collect();
        let mut result = RestoredImage {
            prior: self.prior,
            method: self.method,
            noise,
            is_noise_estimated: self.noise.is_none(),
            weight,
            holdout: self.weight.is_none().then_some(holdout),
            cross_validation: curve
                .iter()
                .map(|&[weight, error]| [weight, noise * error])
                .collect(),
            threshold: penalty.threshold().map(|scaled| self.threshold.unwrap_or(noise * scaled)),
            range: match penalty {
                Penalty::GemanReynolds { range, .. } => {
                    Some(range.map(|end| units.unstandardise(end)))
                }
                _ => None,
            },
            levels: self.levels.clone().unwrap_or_else(estimated),
            are_levels_estimated: self.classes.is_some(),
            missing: observed.values().iter().filter(|value| value.is_nan()).count(),
            warnings,
            ..RestoredImage::unchanged(observed)
        };
        let energy = Energy { scene, penalty, weight };
        let misfit = match self.method {
            RestorationMethod::Gibbs => {
                self.sample(energy, &pilot, units, for_image, &mut result)?
            }
            _ => self.search(energy, &pilot, units, for_image, &mut result)?,
        };
        result.residual = noise * (2.0 * misfit / scene.known.sum()).sqrt();
        result.warn_of_poor_fit(scene.known.sum());
        Ok(result)
    }

    /// Builds the prior's penalty, for data that lie within `half_range` of 0.
    fn penalty(
        &self,
        scene: &Scene,
        pilot: &Array2<f64>,
        units: Units,
        half_range: f64,
        warnings: &mut Vec<Warning>,
    ) -> Result<Penalty, Error> {
        let threshold = |default: f64| {
            let scaled = self.threshold.map_or(default, |given| given / units.noise);
            let expected = "between 1e-6 and 1e6 times the noise";
            check::that(
                (1e-6..=1e6).contains(&scaled),
                "threshold",
                expected,
                number(scaled * units.noise),
            )
            .map(|()| scaled)
        };
        let rising = |name, given: &[f64]| {
            let scaled = Vec::from_iter(given.iter().map(|&value| units.standardise(value)));
            let is_valid = scaled.is_sorted_by(|a, b| a < b)
                && scaled.iter().all(|value| value.abs() < GREATEST_RANGE);
            let expected = "in rising order, and within 1e12 times the noise of the data";
            check::that(is_valid, name, expected, format_args!("{given:?}")).map(|()| scaled)
        };
        Ok(match (self.prior, &self.levels) {
            (ImagePrior::Gaussian, _) => Penalty::Gaussian,
            (ImagePrior::Huber, _) => Penalty::Huber { threshold: threshold(HUBER_THRESHOLD)? },
            (ImagePrior::GemanReynolds, _) => Penalty::GemanReynolds {
                threshold: threshold(GEMAN_REYNOLDS_THRESHOLD)?,
                range: match self.range {
                    Some(given) => rising("range", &given).map(|ends| [ends[0], ends[1]])?,
                    None => [-1.0, 1.0].map(|side| side * (2.0 * half_range + 1.0)),
                },
            },
            (ImagePrior::Potts, Some(given)) => Penalty::Potts { levels: rising("levels", given)? },
            (ImagePrior::Potts, None) => {
                let (levels, has_settled) =
                    levels::estimate(scene, pilot, self.classes.unwrap_or(2), &self.monitor)?;
                let message =
                    "the estimates of the levels did not settle; give the levels, or fewer classes";
                warnings.extend(
                    (!has_settled).then(|| Warning::new(WarningKind::NotConverged, message)),
                );
                Penalty::Potts { levels }
            }
        })
    }

    /// Fills in a mode, and returns its misfit.
    fn search(
        &self,
        energy: Energy<'_>,
        pilot: &Array2<f64>,
        units: Units,
        seed: Seed,
        result: &mut RestoredImage,
    ) -> Result<f64, Error> {
        let is_annealed = self.method == RestorationMethod::Annealing;
        let stop = Stop {
            tolerance: self.tolerance.unwrap_or(0.005),
            sweeps: self.sweeps.filter(|_| !is_annealed).unwrap_or(MOST_SWEEPS),
        };
        let mut state = energy.state_near(pilot);
        let mut descent = energy.descend(&mut state, stop, &self.monitor)?;
        if is_annealed {
            let temperatures = self.temperatures.unwrap_or(TEMPERATURES);
            let cooling = Cooling { temperatures, sweeps: self.sweeps.unwrap_or(500) };
            let mut cooled = state.clone();
            let annealed =
                energy.anneal(&mut cooled, cooling, stop, &mut seed.stream(0), &self.monitor)?;
            if energy.penalty.is_convex() || energy.of(&cooled) <= energy.of(&state) + 1e-6 {
                (state, descent) = (cooled, annealed);
            } else {
                let message = "annealing found a less probable image than conditional modes, whose image is \
                               returned; cool over more sweeps, or from a lower temperature";
                result.warnings.push(Warning::new(WarningKind::NotConverged, message));
            }
        }
        if let Some(moved) = descent.unsettled {
            let message = format!(
                "after {} of conditional modes a pixel still moved by {}; allow more sweeps, or a wider tolerance",
                count(stop.sweeps, "sweep"),
                number(moved * units.noise)
            );
            result.warnings.push(Warning::new(WarningKind::NotConverged, message));
        }
        let (values, levels) = (energy.scene.visible(&state.values), energy.penalty.levels());
        result.classes = (!levels.is_empty()).then(|| values.mapv(|value| nearest(levels, value)));
        result.image = match &result.classes {
            Some(classes) => {
                result.raster(classes.mapv(|class| result.levels[class]).view(), |value| value)?
            }
            None => result.raster(values, |value| units.unstandardise(value))?,
        };
        (result.sweeps, result.energy) = (descent.sweeps, Some(energy.of(&state)));
        Ok(energy.parts(&state)[0])
    }

    /// Fills in the posterior summaries, and returns the draws' mean misfit.
    fn sample(
        &self,
        energy: Energy<'_>,
        pilot: &Array2<f64>,
        units: Units,
        seed: Seed,
        result: &mut RestoredImage,
    ) -> Result<f64, Error> {
        let sampling = Sampling {
            chains: self.chains.unwrap_or(CHAINS),
            draws: self.draws.unwrap_or(DRAWS),
            burn_in: self.burn_in.unwrap_or(200),
            thin: self.thin.unwrap_or(1),
            cells: &self.cells,
            units,
        };
        let sampled = sampling.run(energy, pilot, seed, &self.monitor)?;
        result.image = result.raster(sampled.mean.view(), |value| units.unstandardise(value))?;
        result.sd = Some(result.raster(sampled.sd.view(), |sd| units.noise * sd)?);
        if !result.levels.is_empty() {
            let classes = sampled.probabilities.map_axis(Axis(0), |probabilities| {
                (1..probabilities.len()).fold(0, |best, class| {
                    if probabilities[class] > probabilities[best] { class } else { best }
                })
            });
            let certainty = sampled
                .probabilities
                .fold_axis(Axis(0), 0.0, |most, probability| probability.max(*most));
            result.certainty = Some(result.raster(certainty.view(), |probability| probability)?);
            (result.classes, result.probabilities) = (Some(classes), Some(sampled.probabilities));
        }
        let misfit = sampled.chains.diagnostics()[0].mean();
        (result.sweeps, result.unmixed) = (sampling.sweeps(), Some(sampled.unmixed));
        result.chains = Some(sampled.chains);
        result.warnings.extend(sampled.warning);
        Ok(misfit)
    }
}

impl RestoredImage {
    fn raster(
        &self,
        values: ArrayView2<'_, f64>,
        convert: impl Fn(f64) -> f64,
    ) -> Result<Raster, Error> {
        Ok(Raster::new(self.observed.grid(), values.iter().copied().map(convert))?)
    }

    fn warn_of_poor_fit(&mut self, known: f64) {
        if self.residual > self.noise * (POOR_FIT + 2.0 / known.sqrt()) {
            let message = format!(
                "the restored image misses the data by {}, though the noise is {}; check the noise, the blur and the \
                 prior's settings, or lower the weight",
                number(self.residual),
                number(self.noise)
            );
            self.warnings.push(Warning::new(WarningKind::PoorFit, message));
        }
    }
}
