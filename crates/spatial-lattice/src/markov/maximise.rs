//! The pseudolikelihood is that of a conditional logit, and so is concave. Newton's method finds its maximum.

use std::convert::Infallible;

use ndarray::{Array1, Array2};
use spatial_core::internal::parallel;
use spatial_linalg::Cholesky;

use super::field::exponentiate;
use crate::{Error, MarkovField};

const MOST_STEPS: usize = 60;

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

pub(super) fn maximise(field: &MarkovField, states: &[u8]) -> Result<Array1<f64>, Error> {
    let term = |index: usize| field.names()[index].clone();
    let mut parameters = Array1::zeros(field.names().len());
    let mut here = sums(field, states, &parameters);
    factor(&here.information).map_err(|index| Error::Collinear { term: term(index) })?;
    // How far a unit of each parameter moves a typical area's log-odds.
    let scales = (&here.information.diag() / field.areas() as f64).sqrt();
    for _ in 0..MOST_STEPS {
        let Ok(factor) = factor(&here.information) else { break };
        let mut step = factor.solve(here.gradient.view())?;
        let mut next = sums(field, states, &(&parameters + &step));
        // Under separation the gain vanishes too, but the steps stay long.
        if step.dot(&here.gradient) < 1e-10 * here.value.abs().max(1.0)
            && (&step * &scales).iter().all(|part| part.abs() < 1e-5)
        {
            return Ok(parameters + step);
        }
        for _ in 0..30 {
            if next.value >= here.value - 1e-12 * here.value.abs() {
                break;
            }
            step /= 2.0;
            next = sums(field, states, &(&parameters + &step));
        }
        (parameters, here) = (parameters + step, next);
    }
    let reach = |&index: &usize| (parameters[index] * scales[index]).abs();
    Err(Error::Separation {
        term: term((0..parameters.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0)),
    })
}
