//! Exact sampling, with proposals from the approximation.

mod bridge;
mod proposal;
mod record;
mod walker;

use ndarray::{Array2, Array3, ArrayViewMut2, Axis};
use spatial_core::internal::text::count;
use spatial_core::internal::{check, memory, parallel};
use spatial_core::{Monitor, Seed, Task, Warning, WarningKind};
use spatial_mcmc::{Chains, Diagnostics, Marginal};

use self::proposal::Proposal;
use self::record::Record;
use self::walker::{Shared, Walker};
use super::approximation::Approximator;
use super::laplace::{Mode, integrate_hyperparameters};
use super::model::Problem;
use super::posterior::{Estimates, HeldOut, Predictors, Tally};
use super::{LaplaceCorrection, LatentModel, Posterior};
use crate::{Error, Observations, Weights};

/// One kept draw in this many serves the leave-one-out checks, which cost several steps each.
const HOLD_OUT_EVERY: usize = 8;
/// Among hundreds of areas some R-hat passes 1.01 by chance.
const GREATEST_R_HAT_OF_AREAS: f64 = 1.05;
const LEAST_SIZE_OF_AREAS: f64 = 100.0;
const LEAST_SIZE_HELD_OUT: f64 = 5.0;

/// Samples a [`LatentModel`]'s posterior by Markov chains, whose only error is that of simulation.
///
/// Each step proposes new hyperparameters together with the field that their Gaussian approximation makes of the
/// chain's current white noise, once independently and once by a random walk. It then renews the noise by Hamiltonian
/// Monte Carlo. A step costs two sparse factorisations, and successive draws are nearly independent. The marginal
/// likelihood comes from bridge sampling. Chain `i` uses stream `i` of the seed.
///
/// ```
/// use spatial_lattice::*;
///
/// let chain = Weights::new(GridNeighbours::rook().graph(6, 1)?, Style::Row);
/// let cases = Observations::new([2.0, 4.0, 9.0, 11.0, 19.0, 24.0])?;
/// let model = LatentModel::new(ResponseFamily::poisson([10.0; 6]), Effect::Besag);
/// let sampled = BlockSampler::new().draws(500).fit(&model, &cases, &chain)?;
/// let approximated = Laplace::new().fit(&model, &cases, &chain)?;
/// assert!((sampled.fitted().mean()[5] - approximated.fitted().mean()[5]).abs() < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Knorr-Held and Rue (2002), On block updating in Markov random field models for disease mapping, *Scandinavian
/// Journal of Statistics* 29, 597–614.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias = "CARBayes")]
pub struct BlockSampler {
    chains: usize,
    burn_in: usize,
    draws: usize,
    thin: usize,
    seed: Seed,
    monitor: Monitor,
}

impl Default for BlockSampler {
    fn default() -> Self {
        Self {
            chains: 4,
            burn_in: 300,
            draws: 1500,
            thin: 1,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }
}

impl BlockSampler {
    /// Prepares 4 chains that each discard 300 steps and keep 1,500.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// Sets the steps that each chain tunes itself on, and discards.
    pub fn burn_in(self, burn_in: usize) -> Self {
        Self { burn_in, ..self }
    }

    /// Sets the draws that each chain keeps. Each takes 8 bytes for each area.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets the steps from one kept draw to the next. The default is 1.
    pub fn thin(self, thin: usize) -> Self {
        Self { thin, ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Runs the chains. Poor mixing is a warning on the result.
    ///
    /// # Errors
    /// Fails as [`Laplace::fit`](crate::Laplace::fit) does, and if there are fewer than 4 draws or too many to hold.
    pub fn fit(
        &self,
        model: &LatentModel,
        data: &Observations,
        weights: &Weights,
    ) -> Result<Posterior, Error> {
        let Self { chains, draws, .. } = *self;
        for (name, count, least) in
            [("chains", chains, 1), ("draws", draws, 4), ("thin", self.thin, 1)]
        {
            check::at_least(name, count, least)?;
        }
        let problem = Problem::new(model, data, weights)?;
        let (areas, terms) = (problem.areas(), problem.trend.names.len());
        let numbers = chains as f64 * (draws as f64 + 20.0) * (areas + 8 * terms + 32) as f64;
        memory::room_for(
            numbers,
            format_args!("{chains} chains of {draws} draws"),
            "keep fewer, or use the approximation",
        )?;
        let approximator = Approximator {
            problem: &problem,
            correction: LaplaceCorrection::Moments,
            monitor: &self.monitor,
        };
        let mode = Mode::find(approximator)?;
        let proposal = Proposal::new(integrate_hyperparameters(approximator, &mode)?)?;
        let shared = Shared { approximator, mode: mode.approximation, proposal };

        let steps = draws.saturating_mul(self.thin).saturating_add(self.burn_in);
        let task = self.monitor.task("steps", steps.saturating_mul(chains));
        let mut predictors = Array2::zeros((chains * draws, areas));
        let shares = Vec::from_iter(predictors.axis_chunks_iter_mut(Axis(0), draws));
        let run = |(chain, share)| self.chain(&shared, chain as u64, share, &task);
        let records: Vec<Record> =
            parallel::each(shares.into_iter().enumerate()).singly().try_map(run)?;
        let log_evidence = self.log_evidence(&shared, &records)?;

        let (mut tallies, mut held_out) =
            (vec![Tally::default(); areas], vec![HeldOut::EMPTY; areas]);
        for record in &records {
            tallies.iter_mut().zip(&record.tallies).for_each(|(all, part)| all.add(1.0, part));
            held_out.iter_mut().zip(&record.held_out).for_each(|(all, part)| all.add(1.0, part));
        }
        let unknown =
            problem.hyperparameters.unknown.iter().map(|parameter| parameter.which.name());
        let names = Vec::from_iter(problem.trend.names.iter().map(String::as_str).chain(unknown));
        let value = |(chain, draw, k): (usize, usize, usize)| {
            records[chain].parameters[draw * names.len() + k]
        };
        let kept = Chains::new(
            names.iter().copied(),
            Array3::from_shape_fn((chains, draws, names.len()), value),
        )?;
        let marginal = |k: usize| {
            Marginal::from_draws(names[k], kept.draws().index_axis(Axis(2), k).iter().copied())
        };
        let mut warnings = kept.warnings().to_vec();
        warnings.extend(self.warnings(&problem, &predictors, &held_out, weights));
        if log_evidence.is_none() && problem.trend.is_proper() {
            let message = "too few draws resemble the approximation's to estimate the marginal likelihood; draw more, \
                or take it from the approximation";
            warnings.push(Warning::new(WarningKind::UndefinedValues, message));
        }
        let estimates = Estimates {
            method: format!(
                "{} of {}, with seed {}",
                count(chains, "Markov chain"),
                count(draws, "draw"),
                self.seed
            ),
            coefficients: (0..terms).map(marginal).collect::<Result<_, _>>()?,
            hyperparameters: (terms..names.len()).map(marginal).collect::<Result<_, _>>()?,
            predictors: Predictors::Draws(predictors),
            chains: Some(kept),
            tallies,
            held_out,
            log_evidence,
            warnings,
        };
        Ok(Posterior::new(&problem, weights.graph(), estimates))
    }

    fn chain(
        &self,
        shared: &Shared<'_>,
        index: u64,
        mut predictors: ArrayViewMut2<'_, f64>,
        task: &Task<'_>,
    ) -> Result<Record, Error> {
        let mut stream = self.seed.stream(index);
        let start = (0..100).find_map(|_| Walker::propose(shared, &mut stream).transpose());
        let (mut walker, mut record) =
            (start.ok_or(Error::NoMode {})??, Record::new(predictors.ncols()));
        for step in 0..self.burn_in {
            walker.step(2.0 * (step as f64 + 10.0).powf(-0.6), &mut stream)?;
            task.advance(1)?;
        }
        for (draw, row) in predictors.rows_mut().into_iter().enumerate() {
            for _ in 0..self.thin {
                walker.step(0.0, &mut stream)?;
                task.advance(1)?;
            }
            record.keep(shared, &walker, row);
            if draw % HOLD_OUT_EVERY == 0 {
                record.hold_out(shared, &walker)?;
            }
        }
        Ok(record)
    }

    fn log_evidence(&self, shared: &Shared<'_>, records: &[Record]) -> Result<Option<f64>, Error> {
        let sampled =
            Vec::from_iter(records.iter().flat_map(|record| record.log_weights.iter().copied()));
        let propose = |index: usize| {
            let walker =
                Walker::propose(shared, &mut self.seed.stream((self.chains + index) as u64))?;
            Ok(walker.map_or(f64::NEG_INFINITY, |walker| walker.log_weight()))
        };
        let proposed: Vec<f64> =
            parallel::each(0..sampled.len().div_ceil(4)).try_map::<_, Error>(propose)?;
        Ok(bridge::log_evidence(&sampled, &proposed))
    }

    fn warnings(
        &self,
        problem: &Problem,
        predictors: &Array2<f64>,
        held_out: &[HeldOut],
        weights: &Weights,
    ) -> Vec<Warning> {
        let has_mixed = |&area: &usize| {
            let draws = Array2::from_shape_fn((self.chains, self.draws), |(c, d)| {
                predictors[(c * self.draws + d, area)]
            });
            Diagnostics::new(draws.view()).is_ok_and(|diagnostics| {
                diagnostics.sd() == 0.0
                    || diagnostics.r_hat() <= GREATEST_R_HAT_OF_AREAS
                        && diagnostics.bulk_size() >= LEAST_SIZE_OF_AREAS
            })
        };
        let mixed = parallel::each(0..problem.areas()).map(|area| has_mixed(&area));
        let unmixed = (0..problem.areas()).filter(|&area| !mixed[area]);
        let is_steady = |area: usize| held_out[area].effective_size() >= LEAST_SIZE_HELD_OUT;
        let unstable = (0..problem.areas())
            .filter(|&area| problem.responses.is_observed(area) && !is_steady(area));
        let (unmixed, unstable) = (weights.graph().rows(unmixed), weights.graph().rows(unstable));
        let warnings = [
            (
                WarningKind::PoorMixing,
                format!("the chains have not mixed in {unmixed}; run them for longer"),
                unmixed,
            ),
            (
                WarningKind::FewSimulations,
                format!(
                    "the leave-one-out checks of {unstable} rest on a few draws; draw more, or take them from the approximation"
                ),
                unstable,
            ),
        ];
        let warnings = warnings.into_iter().filter(|warning| !warning.2.is_empty());
        warnings.map(|(kind, message, rows)| Warning::new(kind, message).with_rows(rows)).collect()
    }
}
