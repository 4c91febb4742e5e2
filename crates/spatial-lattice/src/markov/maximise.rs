//! The pseudolikelihood is that of a conditional logit, and so is concave. Newton's method finds its maximum.

use std::convert::Infallible;

use ndarray::{Array1, Array2};
use spatial_core::internal::parallel;
use spatial_linalg::Cholesky;

use super::field::exponentiate;
use crate::newton::{self, Iterate, Objective, Termination, Trial};
use crate::{Error, MarkovField};

/// A step that has been halved this often is taken even if it does not improve.
const MOST_HALVINGS: usize = 30;

struct Sums {
    value: f64,
    gradient: Array1<f64>,
    /// The information matrix, of which only the lower triangle is filled.
    information: Array2<f64>,
}

fn sums(field: &MarkovField, states: &[u8], parameters: &Array1<f64>) -> Sums {
    let count = parameters.len();
    let some = |areas: std::ops::Range<usize>| {
        let (mut value, mut gradient, mut information) =
            (0.0, vec![0.0; count], vec![0.0; count * count]);
        let (mut features, mut odds, mut mean) =
            (vec![0.0; field.states * count], vec![0.0; field.states], vec![0.0; count]);
        for area in areas {
            features.fill(0.0);
            field.contributions(
                area,
                |other| states[other],
                |term, state, value| features[state * count + term] += value,
            );
            let rows = features.chunks_exact(count);
            odds.iter_mut().zip(rows.clone()).for_each(|(log_odds, row)| {
                *log_odds = row.iter().zip(parameters).map(|(x, p)| x * p).sum()
            });
            let observed = usize::from(states[area]);
            let (score, [total, greatest]) = (odds[observed], exponentiate(&mut odds));
            value += score - greatest - total.ln();
            // Differences from the observed state stay accurate when it is all but certain.
            let baseline = &features[observed * count..][..count];
            (0..count).for_each(|k| {
                mean[k] = rows
                    .clone()
                    .zip(&odds)
                    .map(|(row, odds)| odds / total * (row[k] - baseline[k]))
                    .sum()
            });
            (0..count).for_each(|k| gradient[k] -= mean[k]);
            for (row, odds) in rows.zip(&odds) {
                for k in 0..count {
                    let weighted = odds / total * (row[k] - baseline[k] - mean[k]);
                    (0..=k).for_each(|l| {
                        information[k * count + l] += weighted * (row[l] - baseline[l] - mean[l])
                    });
                }
            }
        }
        let information =
            Array2::from_shape_fn((count, count), |(k, l)| information[k * count + l]);
        Ok::<_, Infallible>(Sums { value, gradient: gradient.into(), information })
    };
    let Ok(total) = parallel::reduce(0..field.areas(), 4096, &some, &|all: &mut Sums, more| {
        all.value += more.value;
        all.gradient += &more.gradient;
        all.information += &more.information;
    });
    total
}

/// Factorises the information, or fails with the first term that adds next to nothing to the earlier ones.
fn factor(information: &Array2<f64>) -> Result<Cholesky, usize> {
    match Cholesky::of_lower_triangle(information.clone(), &spatial_core::Monitor::new()) {
        Err(spatial_linalg::Error::NotPositiveDefinite { pivot, .. }) => Err(pivot),
        Err(_) => Err(0),
        Ok(factor) => {
            let is_lost =
                |&k: &usize| factor.lower()[(k, k)].powi(2) <= 1e-12 * information[(k, k)];
            (0..information.nrows()).find(is_lost).map_or(Ok(factor), Err)
        }
    }
}

struct LogPseudolikelihood<'a> {
    field: &'a MarkovField,
    states: &'a [u8],
    /// How far a unit of each parameter moves a typical area's log-odds.
    scales: Array1<f64>,
}

impl Objective for LogPseudolikelihood<'_> {
    type Value = Sums;
    type Derivatives = ();

    const MOST_STEPS: usize = 60;
    const STEP_DIVISOR: f64 = 2.0;

    fn newton_step(&mut self, current: &Iterate<Sums>) -> Result<Option<(Array1<f64>, ())>, Error> {
        let Ok(factor) = factor(&current.value.information) else { return Ok(None) };
        Ok(Some((factor.solve(current.value.gradient.view())?, ())))
    }

    fn has_converged(&self, current: &Iterate<Sums>, trial: &Trial<()>) -> bool {
        let Sums { value, gradient, .. } = &current.value;
        // Under separation the gain vanishes too, but the full steps stay long.
        trial.backtracks == 0
            && trial.step.dot(gradient) < 1e-10 * value.abs().max(1.0)
            && (&trial.step * &self.scales).iter().all(|part| part.abs() < 1e-5)
    }

    fn accept(
        &mut self,
        current: &Iterate<Sums>,
        trial: &Trial<()>,
    ) -> Result<Option<Sums>, Error> {
        let (before, next) = (current.value.value, sums(self.field, self.states, &trial.position));
        let is_no_worse = next.value >= before - 1e-12 * before.abs();
        Ok((is_no_worse || trial.backtracks == MOST_HALVINGS).then_some(next))
    }
}

pub(super) fn maximise(field: &MarkovField, states: &[u8]) -> Result<Array1<f64>, Error> {
    let term = |index: usize| field.names()[index].clone();
    let position = Array1::zeros(field.names().len());
    let mut current = Iterate { value: sums(field, states, &position), position };
    factor(&current.value.information).map_err(|index| Error::Collinear { term: term(index) })?;
    let scales = (&current.value.information.diag() / field.areas() as f64).sqrt();
    let mut objective = LogPseudolikelihood { field, states, scales };
    if let Termination::Converged(last) = newton::maximise(&mut objective, &mut current)? {
        return Ok(last.position);
    }
    let effects = (current.position * objective.scales).abs();
    let largest = (0..effects.len()).max_by(|&a, &b| effects[a].total_cmp(&effects[b]));
    Err(Error::Separation { term: term(largest.unwrap_or(0)) })
}
