use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use ndarray::Array2;
use spatial_core::internal::{check, memory, parallel};
use spatial_core::{Monitor, Seed, Stream, Task};
use spatial_mcmc::MonteCarlo;

use super::field::exponentiate;
use crate::{Error, MarkovField};

/// The areas that share a random stream and a thread.
const AT_ONCE: usize = 2048;

/// Simulates a [`MarkovField`] with the Gibbs sampler.
///
/// Each realisation is the end of a chain of its own. A sweep updates the areas colour by colour, those of one colour in
/// parallel, and takes time proportional to the cliques. Near and beyond a phase transition, a chain needs about as many
/// sweeps as there are areas to forget its start.
///
/// ```
/// use spatial_lattice::{AutoModel, GibbsSampler, GridNeighbours};
///
/// let field = AutoModel::ising().interaction("coupling", GridNeighbours::rook().graph(2, 1)?).field()?;
/// let pairs = GibbsSampler::new(2000).sweeps(20).simulate(&field, [0.0, 0.5])?;
/// let agree = pairs.rows().into_iter().filter(|pair| pair[0] == pair[1]).count() as f64 / 2000.0;
/// assert!((agree - 1.0 / (1.0 + (-1f64).exp())).abs() < 0.03);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Geman and Geman (1984), Stochastic relaxation, Gibbs distributions, and the Bayesian restoration of images, *IEEE
/// Transactions on Pattern Analysis and Machine Intelligence* 6, 721–741.
#[derive(Clone, Debug)]
#[must_use]
pub struct GibbsSampler {
    count: usize,
    sweeps: usize,
    start: Option<Vec<usize>>,
    seed: Seed,
    monitor: Monitor,
}

impl GibbsSampler {
    /// Prepares `count` realisations.
    pub fn new(count: usize) -> Self {
        Self { count, sweeps: 1000, start: None, seed: Seed::default(), monitor: Monitor::new() }
    }

    /// Sets the sweeps of each chain. The default is 1,000.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps, ..self }
    }

    /// Sets where every chain starts. By default each area starts in a random state.
    pub fn start(self, states: impl IntoIterator<Item = usize>) -> Self {
        Self { start: Some(states.into_iter().collect()), ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Draws the realisations, one in each row. Row `i` uses stream `i` of the seed.
    ///
    /// # Errors
    /// Fails unless there is a finite parameter for each of the field's names, the start is a configuration of the
    /// field, and there are sweeps and realisations.
    pub fn simulate(
        &self,
        field: &MarkovField,
        parameters: impl IntoIterator<Item = f64>,
    ) -> Result<Array2<usize>, Error> {
        let parameters = Vec::from_iter(parameters);
        check::length("parameters", parameters.len(), field.names().len())?;
        check::that(
            parameters.iter().all(|value| value.abs() < 1e100),
            "parameters",
            "finite",
            format_args!("{parameters:?}"),
        )?;
        memory::room_for(
            1.2 * self.count as f64 * field.areas() as f64,
            format_args!("{} simulations", self.count),
            "run fewer",
        )?;
        let start = self.start.clone().map(|start| field.checked(start)).transpose()?;
        let chain =
            Chain { field, parameters: &parameters, sweeps: self.sweeps, start: start.as_deref() };
        let ends = chain.run_many(self.count, self.seed, &self.monitor, Ok)?;
        Ok(Array2::from_shape_fn((self.count, field.areas()), |(row, area)| ends[row][area].into()))
    }
}

pub(super) struct Chain<'a> {
    pub(super) field: &'a MarkovField,
    pub(super) parameters: &'a [f64],
    pub(super) sweeps: usize,
    pub(super) start: Option<&'a [u8]>,
}

impl Chain<'_> {
    /// Runs `count` chains, and returns what `keep` makes of the last state of each.
    pub(super) fn run_many<T: Send>(
        &self,
        count: usize,
        seed: Seed,
        monitor: &Monitor,
        keep: impl Fn(Vec<u8>) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let task = monitor
            .task("sweeps", count.saturating_mul(check::at_least("sweeps", self.sweeps, 1)?));
        MonteCarlo::new(count)
            .seed(seed)
            .collect(|stream| keep(self.run(stream, &task, |_, _| {})?))
    }

    /// Runs one chain and returns its last state. `visit` gets the number of each sweep, from 1, and the states after
    /// it.
    pub(super) fn run(
        &self,
        stream: &mut Stream,
        task: &Task<'_>,
        mut visit: impl FnMut(usize, &[AtomicU8]),
    ) -> Result<Vec<u8>, Error> {
        let first = |area: usize| {
            self.start
                .map_or_else(|| stream.up_to(self.field.states - 1) as u8, |start| start[area])
        };
        // Areas of one colour never read each other, so the order of these stores cannot matter.
        let states = Vec::from_iter((0..self.field.areas()).map(first).map(AtomicU8::new));
        let (seed, mut indices) = (Seed::new(stream.bits()), 0..);
        let mut streams_of = |areas: &Vec<u32>| {
            Vec::from_iter(
                indices
                    .by_ref()
                    .take(areas.len().div_ceil(AT_ONCE))
                    .map(|index| seed.stream(index)),
            )
        };
        let mut streams = Vec::from_iter(self.field.colours.iter().map(&mut streams_of));
        for sweep in 1..=self.sweeps {
            for (areas, streams) in self.field.colours.iter().zip(&mut streams) {
                match streams.as_mut_slice() {
                    [only] => self.update(areas, &states, only),
                    several => parallel::each(areas.chunks(AT_ONCE).zip(several))
                        .for_each(|(areas, stream)| self.update(areas, &states, stream)),
                }
            }
            visit(sweep, &states);
            if sweep % 8 == 0 || sweep == self.sweeps {
                task.advance((sweep - 1) % 8 + 1)?;
            }
        }
        Ok(states.into_iter().map(AtomicU8::into_inner).collect())
    }

    fn update(&self, areas: &[u32], states: &[AtomicU8], stream: &mut Stream) {
        let mut odds = vec![0.0; self.field.states];
        for area in areas.iter().map(|&area| area as usize) {
            odds.fill(0.0);
            let add = |term: usize, state: usize, value: f64| {
                odds[state] += self.parameters[term] * value
            };
            self.field.contributions(area, |other| states[other].load(Relaxed), add);
            let mut left = exponentiate(&mut odds)[0] * stream.uniform();
            let is_passed = |state_odds: &&f64| {
                left -= *state_odds;
                left >= 0.0
            };
            states[area]
                .store(odds[..odds.len() - 1].iter().filter(is_passed).count() as u8, Relaxed);
        }
    }
}
