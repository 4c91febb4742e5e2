//! The image samplers. All but the Potts and bounded priors ignore the scene's level, for which a flat prior is exactly
//! calibrated at any truth.

use std::f64::consts::FRAC_1_SQRT_2;

use spatial_core::Stream;
use spatial_lattice::ndarray::{Array2, array, s};
use spatial_lattice::{Blur, Bounds, Grid, ImagePrior, Raster, Restoration, RestorationMethod};

use crate::ranks::{Experiment, place};
use crate::run::Fallible;

/// The image's side. The blur reaches one pixel further.
const SIDE: usize = 4;
const NOISE: f64 = 1.0;
const CORNER: usize = 0;
const MISSING: usize = 6;
const PRIOR_SWEEPS: usize = 1500;

#[derive(Clone, Copy)]
struct Law {
    weight: f64,
    cost: fn(f64) -> f64,
    /// A symmetric proposal that stays within the prior's support.
    propose: fn(f64, &mut Stream) -> f64,
}

impl Law {
    /// The costs between a value at a place and that place's neighbours.
    fn around(&self, scene: &Array2<f64>, (y, x): (usize, usize), value: f64) -> f64 {
        let term = |k: usize| {
            let other = scene.get([(y + k / 3).wrapping_sub(1), (x + k % 3).wrapping_sub(1)])?;
            Some([FRAC_1_SQRT_2, 1.0][k % 2] * (self.cost)(value - other))
        };
        [0, 1, 2, 3, 5, 6, 7, 8].into_iter().filter_map(term).sum()
    }

    /// Draws a scene by a long Metropolis chain, which shares nothing with the samplers under test.
    fn draw(&self, stream: &mut Stream) -> Array2<f64> {
        let mut scene = Array2::from_elem((SIDE + 2, SIDE + 2), 2.0);
        for cell in (0..PRIOR_SWEEPS).flat_map(|_| 0..(SIDE + 2).pow(2)) {
            let at = (cell / (SIDE + 2), cell % (SIDE + 2));
            let proposal = (self.propose)(scene[at], stream);
            let rise = self.around(&scene, at, proposal) - self.around(&scene, at, scene[at]);
            if self.weight * rise < stream.exponential() {
                scene[at] = proposal;
            }
        }
        scene
    }

    fn trial(&self, settings: &Restoration, stream: &mut Stream) -> Fallible<Vec<f64>> {
        let kernel = array![[0.05, 0.1, 0.0], [0.15, 0.5, 0.1], [0.0, 0.05, 0.05]];
        let (scene, turned) = (self.draw(stream), kernel.slice(s![..;-1, ..;-1]));
        let mut errors = Vec::from_iter((0..SIDE * SIDE).map(|_| stream.normal()));
        errors[MISSING] = f64::NAN;
        let blocks = scene.windows((3, 3)).into_iter().zip(&errors);
        let data = blocks.map(|(block, error)| (&block * &turned).sum() + NOISE * error);
        let grid = Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, SIDE, SIDE)?;
        let result =
            (settings.clone().blur(Blur::new(kernel.view())?).noise(NOISE).weight(self.weight))
                .method(RestorationMethod::Gibbs)
                .chains(1)
                .draws(49)
                .thin(20)
                .trace([CORNER, MISSING])
                .seed(stream.bits())
                .restore(&Raster::new(grid, data)?)?;

        let misfit =
            errors.iter().filter(|error| !error.is_nan()).map(|error| error * error / 2.0).sum();
        let roughness =
            scene.indexed_iter().map(|(at, &value)| self.around(&scene, at, value) / 2.0).sum();
        let [corner, missing] =
            [CORNER, MISSING].map(|cell| scene[[1 + cell / SIDE, 1 + cell % SIDE]]);
        let draws = result.chains().ok_or("no chains")?.draws();
        // The Potts prior has ties, which rounding must not break.
        let rounded = |value: &f64| (value * 1e3).round();
        let rank = |(k, truth)| {
            place(rounded(&truth), draws.slice(s![0, .., k]).iter().map(rounded), stream)
        };
        Ok([misfit, roughness, corner, missing].into_iter().enumerate().map(rank).collect())
    }
}

pub(crate) fn experiments() -> Fallible<Vec<Experiment>> {
    let walk = |value: f64, stream: &mut Stream| value + 2.0 * stream.normal();
    let huber = |d: f64| if d.abs() < 0.5 { d * d / 2.0 } else { 0.5 * d.abs() - 0.125 };
    let all = [
        (
            "Blurred image, Gaussian prior",
            Restoration::new(ImagePrior::Gaussian),
            Law { weight: 0.2, cost: |d| d * d / 2.0, propose: walk },
        ),
        (
            "Blurred image, Huber prior",
            Restoration::new(ImagePrior::Huber).threshold(0.5),
            Law { weight: 0.5, cost: huber, propose: walk },
        ),
        (
            "Blurred image, Geman-Reynolds prior",
            Restoration::new(ImagePrior::GemanReynolds).threshold(1.0).range(0.0, 8.0),
            Law {
                weight: 1.0,
                cost: |d| d.abs() / (1.0 + d.abs()),
                propose: |_, stream| 8.0 * stream.uniform(),
            },
        ),
        (
            "Blurred image, Potts prior",
            Restoration::new(ImagePrior::Potts).levels([0.0, 2.0, 4.0]),
            Law {
                weight: 0.5,
                cost: |d| f64::from(d != 0.0),
                propose: |_, stream| 2.0 * stream.up_to(2) as f64,
            },
        ),
    ];
    let experiment = |(model, settings, law): (_, Restoration, Law)| Experiment {
        model,
        method: "Gibbs",
        runs: 5000,
        quantities: vec!["misfit", "roughness", "corner pixel", "missing pixel"],
        trial: Box::new(move |stream| law.trial(&settings, stream)),
    };
    Ok(all.map(experiment).into())
}
