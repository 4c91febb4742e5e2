//! Maximises a likelihood within bounds by damped Fisher scoring, which suits likelihoods that are costly to evaluate.

use ndarray::{Array1, Array2, Axis};

use crate::Cholesky;

const MOST_STEPS: usize = 200;
/// Variables are scaled so that the quadratic model is not to be trusted over a longer step than this.
const LONGEST_STEP: f64 = 2.0;

/// The gradient of a log-likelihood, and a positive semidefinite stand-in for minus its Hessian.
#[derive(Clone, Debug)]
#[allow(missing_docs, clippy::exhaustive_structs, reason = "it is internal")]
pub struct Score {
    pub gradient: Array1<f64>,
    pub information: Array2<f64>,
}

/// A log-likelihood whose score costs more than its value.
pub trait Scored {
    /// What the value leaves for the score to reuse.
    type State;
    /// A failure that ends the search.
    type Error;

    /// The value, or none where it is undefined.
    ///
    /// # Errors
    /// Fails if the search must end.
    fn value(&self, point: &[f64]) -> Result<Option<(f64, Self::State)>, Self::Error>;

    /// The score at a point that has a value.
    ///
    /// # Errors
    /// Fails if the search must end.
    fn score(&self, point: &[f64], state: Self::State) -> Result<Score, Self::Error>;
}

/// Where the search stopped.
#[derive(Clone, Debug)]
#[allow(missing_docs, clippy::exhaustive_structs, reason = "it is internal")]
pub struct Optimum {
    pub point: Vec<f64>,
    pub value: f64,
    pub score: Score,
    pub converged: bool,
}

/// Runs Fisher scoring from `start` until the predicted gain of a step is below `tolerance`. Returns `None` if the
/// likelihood is undefined at the start.
///
/// # Errors
/// Fails if the likelihood does.
pub fn fisher_scoring<L: Scored>(
    likelihood: &L,
    start: &[f64],
    bounds: &[[f64; 2]],
    tolerance: f64,
) -> Result<Option<Optimum>, L::Error> {
    let inside = |point: Array1<f64>| {
        Array1::from_iter(point.iter().zip(bounds).map(|(x, [low, high])| x.clamp(*low, *high)))
    };
    let mut point = inside(start.iter().copied().collect());
    let Some((mut value, state)) = likelihood.value(&point.to_vec())? else { return Ok(None) };
    let mut score = likelihood.score(&point.to_vec(), state)?;
    let (mut curvature, mut converged) = (score.information.clone(), false);
    'steps: for _ in 0..MOST_STEPS {
        let mut damping = 0.0;
        let mut first_predicted_gain = None;
        let (next, next_value, state) = loop {
            let step = bounded_step(&point, &score.gradient, &curvature, bounds, damping);
            let is_short = step
                .as_ref()
                .is_some_and(|step| step.iter().all(|part| part.abs() <= LONGEST_STEP));
            if let (Some(step), true) = (step, is_short) {
                let predicted_gain =
                    step.dot(&score.gradient) - 0.5 * step.dot(&curvature.dot(&step));
                let first = *first_predicted_gain.get_or_insert(predicted_gain);
                if predicted_gain.abs() < tolerance {
                    // Rounding, or a kink in the likelihood, may hide a gain too small to matter.
                    converged = first < 1e4 * tolerance;
                    break 'steps;
                }
                let next = inside(&point + &step);
                match likelihood.value(&next.to_vec())? {
                    Some((found, state)) if found > value => break (next, found, state),
                    _ => {
                        damping =
                            f64::max(damping, 0.25 * step.dot(&score.gradient) / step.dot(&step))
                    }
                }
            }
            damping = (4.0 * damping).max(1e-7);
            if damping > 1e30 {
                break 'steps;
            }
        };
        let next_score = likelihood.score(&next.to_vec(), state)?;
        curvature = with_secant(
            &next_score.information,
            &next - &point,
            &score.gradient - &next_score.gradient,
        );
        (point, value, score) = (next, next_value, next_score);
    }
    Ok(Some(Optimum { point: point.to_vec(), value, score, converged }))
}

/// The step to the maximum of the damped quadratic model, holding variables at their bounds one at a time.
fn bounded_step(
    point: &Array1<f64>,
    gradient: &Array1<f64>,
    curvature: &Array2<f64>,
    bounds: &[[f64; 2]],
    damping: f64,
) -> Option<Array1<f64>> {
    let room = |k: usize, direction: f64| bounds[k][usize::from(direction > 0.0)] - point[k];
    let mut free = Vec::from_iter((0..point.len()).filter(|&k| room(k, gradient[k]) != 0.0));
    let (mut step, damped) =
        (Array1::zeros(point.len()), curvature + damping * Array2::<f64>::eye(point.len()));
    while !free.is_empty() {
        let slope = (gradient - damped.dot(&step)).select(Axis(0), &free);
        let factor = Cholesky::new(damped.select(Axis(0), &free).select(Axis(1), &free)).ok()?;
        let more = factor
            .solve(slope.view())
            .ok()
            .filter(|more| more.iter().all(|part| part.is_finite()))?;
        let reach = |slot: usize| {
            if more[slot] == 0.0 {
                1.0
            } else {
                ((room(free[slot], more[slot]) - step[free[slot]]) / more[slot]).min(1.0)
            }
        };
        let first = (0..free.len()).min_by(|&a, &b| reach(a).total_cmp(&reach(b)))?;
        let share = reach(first);
        free.iter().zip(&more).for_each(|(&k, more)| step[k] += share * more);
        if share >= 1.0 {
            break;
        }
        // The step goes slightly too far, so that clamping lands exactly on the bound.
        step[free[first]] = room(free[first], more[first]) * (1.0 + 1e-15);
        free.remove(first);
    }
    Some(step)
}

/// Corrects the information along a short step by the curvature that was really met there, as BFGS would.
fn with_secant(information: &Array2<f64>, step: Array1<f64>, change: Array1<f64>) -> Array2<f64> {
    let expected = information.dot(&step);
    let (observed, predicted) = (change.dot(&step), expected.dot(&step));
    if step.iter().any(|part| part.abs() > 0.5) || !(0.02..50.0).contains(&(observed / predicted)) {
        return information.clone();
    }
    Array2::from_shape_fn(information.dim(), |(i, j)| {
        information[(i, j)] + change[i] * change[j] / observed
            - expected[i] * expected[j] / predicted
    })
}
