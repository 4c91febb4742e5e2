//! Posterior means and spreads from Markov chains, without keeping their images.

use ndarray::{Array2, Array3, ArrayView2, Zip};
use spatial_core::internal::text::count;
use spatial_core::{Monitor, Seed, Stream, Task, Warning, WarningKind};
use spatial_mcmc::{Chains, MonteCarlo};

use super::prior::nearest;
use super::scene::Energy;
use super::settings::Units;
use crate::Error;

/// Each chain starts with these sweeps at this temperature, so that the chains have differences to forget.
const OVERDISPERSION: (usize, f64) = (5, 3.0);
/// Means and spreads need less than the quantiles for which [`Chains`] sets its limits.
const GREATEST_R_HAT: f64 = 1.05;
const GREATEST_PIXEL_R_HAT: f64 = 1.1;
const TOLERATED_SHARE: f64 = 0.01;

pub(super) struct Sampling<'a> {
    pub(super) chains: usize,
    pub(super) draws: usize,
    pub(super) burn_in: usize,
    pub(super) thin: usize,
    pub(super) cells: &'a [usize],
    pub(super) units: Units,
}

pub(super) struct Sampled {
    pub(super) mean: Array2<f64>,
    pub(super) sd: Array2<f64>,
    pub(super) probabilities: Array3<f64>,
    pub(super) chains: Chains,
    /// The pixels whose split R-hat is too high.
    pub(super) unmixed: usize,
    pub(super) warning: Option<Warning>,
}

/// Welford's running mean and sum of squared deviations.
struct Running {
    count: f64,
    mean: Array2<f64>,
    squares: Array2<f64>,
}

struct Record {
    halves: [Running; 2],
    visits: Array3<u32>,
    trace: Vec<f64>,
}

impl Running {
    fn new(shape: (usize, usize)) -> Self {
        Self { count: 0.0, mean: Array2::zeros(shape), squares: Array2::zeros(shape) }
    }

    fn add(&mut self, values: ArrayView2<'_, f64>) {
        self.count += 1.0;
        let share = self.count.recip();
        Zip::from(&mut self.mean).and(&mut self.squares).and(values).for_each(
            |mean, squares, value| {
                let gap = value - *mean;
                *mean += share * gap;
                *squares += gap * (value - *mean);
            },
        );
    }
}

impl Sampling<'_> {
    /// The number of sweeps in one chain.
    pub(super) fn sweeps(&self) -> usize {
        self.draws.saturating_mul(self.thin).saturating_add(self.burn_in)
    }

    pub(super) fn run(
        &self,
        energy: Energy<'_>,
        start: &Array2<f64>,
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Sampled, Error> {
        let task = monitor.task("sweeps", self.sweeps().saturating_mul(self.chains));
        let records = MonteCarlo::new(self.chains)
            .seed(seed)
            .collect(|stream| self.chain(energy, start, stream, &task))?;
        let halves = Vec::from_iter(records.iter().flat_map(|record| &record.halves));
        let (total, shape) = (self.chains as f64 * self.draws as f64, halves[0].mean.dim());
        // Offsets from one mean leave a pixel that never moved with exactly no spread.
        let mut mean = halves[0].mean.clone();
        halves
            .iter()
            .for_each(|half| mean.scaled_add(half.count / total, &(&half.mean - &halves[0].mean)));
        let [mut within, mut between] = [(); 2].map(|()| Array2::<f64>::zeros(shape));
        for half in &halves {
            within += &half.squares;
            between.scaled_add(half.count, &(&half.mean - &mean).pow2());
        }
        let (groups, length) = (halves.len() as f64, self.draws as f64 / 2.0);
        let (mut unmixed, mut varying) = (0, 0);
        Zip::from(&within).and(&between).for_each(|within, between| {
            let [within, between] = [within / (total - groups), between / (groups - 1.0)];
            let pooled = (within * (length - 1.0) + between) / length;
            unmixed += usize::from(pooled > GREATEST_PIXEL_R_HAT.powi(2) * within);
            varying += usize::from(pooled > 0.0);
        });
        let mut visits = Array3::<f64>::zeros(records[0].visits.dim());
        for record in &records {
            visits.zip_mut_with(&record.visits, |sum, &count| *sum += f64::from(count));
        }
        let cells = self.cells.iter().map(|cell| format!("cell {cell}"));
        let names = Vec::from_iter(["misfit".into(), "roughness".into()].into_iter().chain(cells));
        let traces =
            Array3::from_shape_fn((self.chains, self.draws, names.len()), |(chain, draw, k)| {
                records[chain].trace[draw * names.len() + k]
            });
        let chains = Chains::new(names, traces)?;
        let worst =
            chains.diagnostics()[..2].iter().fold(1.0, |worst, trace| trace.r_hat().max(worst));
        let is_poor = worst > GREATEST_R_HAT || unmixed as f64 > TOLERATED_SHARE * varying as f64;
        let warning = is_poor.then(|| {
            let message = format!(
                "the chains have not mixed, so the spreads may be too small: R-hat is {worst:.2} for the whole image, \
                 and above {GREATEST_PIXEL_R_HAT} in {} of {varying} in doubt; run them for longer",
                count(unmixed, "pixel")
            );
            Warning::new(WarningKind::PoorMixing, message)
        });
        let sd = ((within + between) / (total - 1.0)).sqrt();
        Ok(Sampled { mean, sd, probabilities: visits / total, chains, unmixed, warning })
    }

    fn chain(
        &self,
        energy: Energy<'_>,
        start: &Array2<f64>,
        stream: &mut Stream,
        task: &Task<'_>,
    ) -> Result<Record, Error> {
        let (mut state, levels) = (energy.state_near(start), energy.penalty.levels());
        let shape @ (rows, columns) = energy.scene.visible(start).dim();
        let mut record = Record {
            halves: [Running::new(shape), Running::new(shape)],
            visits: Array3::zeros((levels.len(), rows, columns)),
            trace: Vec::new(),
        };
        (0..OVERDISPERSION.0).for_each(|_| energy.draw(&mut state, OVERDISPERSION.1, stream));
        for draw in 0..self.draws {
            for _ in 0..self.thin.saturating_add(if draw == 0 { self.burn_in } else { 0 }) {
                energy.draw(&mut state, 1.0, stream);
                task.advance(1)?;
            }
            let values = energy.scene.visible(&state.values);
            record.halves[2 * draw / self.draws].add(values);
            if !levels.is_empty() {
                for ((y, x), &value) in values.indexed_iter() {
                    record.visits[[nearest(levels, value), y, x]] += 1;
                }
            }
            // Chains that reach one image by different paths differ in rounding, which ranks would magnify.
            record.trace.extend(energy.parts(&state).map(|part| (part * 1e6).round() / 1e6));
            let traced = self.cells.iter().map(|cell| values[[cell / columns, cell % columns]]);
            record.trace.extend(traced.map(|value| self.units.unstandardise(value)));
        }
        Ok(record)
    }
}
