//! Projected BFGS. It is written here because `argmin` has no quasi-Newton method with bounds.

use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, Axis};
use serde::Serialize;
use spatial_core::Monitor;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};

use crate::Error;

/// Finds a local minimum of a smooth function of a few variables, within bounds.
///
/// Variables that press against a bound are held there, and the rest take quasi-Newton steps with a
/// backtracking search along the projected path. Scale the variables so that a change of 1 is
/// sizeable, for instance by taking logarithms. The function is never called outside the bounds,
/// and may return NaN or infinity where it is undefined.
///
/// # References
/// Bertsekas (1982), Projected Newton methods for optimization problems with simple constraints,
/// *SIAM Journal on Control and Optimization* 20, 221–246.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("optim", "minimize"))]
pub struct Minimiser {
    start: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    tolerance: f64,
    max_iterations: usize,
    monitor: Monitor,
}

/// Where a [`Minimiser`] stopped.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Minimum {
    point: Vec<f64>,
    value: f64,
    converged: bool,
    iterations: usize,
    at_bounds: Vec<usize>,
}

impl Minimiser {
    /// Prepares a search from `start`, which is moved inside the bounds if need be.
    pub fn new(start: impl IntoIterator<Item = f64>) -> Self {
        let start: Vec<f64> = start.into_iter().collect();
        Self {
            lower: vec![f64::NEG_INFINITY; start.len()],
            upper: vec![f64::INFINITY; start.len()],
            start,
            tolerance: 1e-8,
            max_iterations: 500,
            monitor: Monitor::new(),
        }
    }

    /// Sets the least value of each variable. By default there is none.
    pub fn lower(self, bounds: impl IntoIterator<Item = f64>) -> Self {
        Self { lower: bounds.into_iter().collect(), ..self }
    }

    /// Sets the greatest value of each variable. By default there is none.
    pub fn upper(self, bounds: impl IntoIterator<Item = f64>) -> Self {
        Self { upper: bounds.into_iter().collect(), ..self }
    }

    /// Sets the size of the projected gradient at which to stop. The default is 10⁻⁸. The search also
    /// counts as converged when rounding in the function hides any further descent.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the most steps to take. The default is 500.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Stops the search if `monitor` is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.silent(), ..self }
    }

    /// Minimises `function`, with its gradient from finite differences.
    ///
    /// # Errors
    /// Fails if the bounds are inconsistent, or the function is not finite at the start.
    pub fn minimise(&self, mut function: impl FnMut(&[f64]) -> f64) -> Result<Minimum, Error> {
        self.minimise_with_gradient(|point, gradient| {
            let value = function(point);
            let mut moved = point.to_vec();
            for (k, slope) in gradient.iter_mut().enumerate().filter(|_| value.is_finite()) {
                let step = f64::EPSILON.cbrt() * point[k].abs().max(1.0);
                let [(x0, f0), (x1, f1)] = [-step, step].map(|step| {
                    moved[k] = (point[k] + step).clamp(self.lower[k], self.upper[k]);
                    let there = function(&moved);
                    if there.is_finite() { (moved[k], there) } else { (point[k], value) }
                });
                moved[k] = point[k];
                *slope = if x1 > x0 { (f1 - f0) / (x1 - x0) } else { 0.0 };
            }
            value
        })
    }

    /// Minimises `function`, which writes its gradient into its second argument.
    ///
    /// # Errors
    /// Fails as [`Minimiser::minimise`] does.
    pub fn minimise_with_gradient(
        &self,
        mut function: impl FnMut(&[f64], &mut [f64]) -> f64,
    ) -> Result<Minimum, Error> {
        self.check()?;
        let mut evaluate = |point: Array1<f64>| {
            let clamp = |(k, x): (usize, &f64)| x.clamp(self.lower[k], self.upper[k]);
            let point: Vec<f64> = point.iter().enumerate().map(clamp).collect();
            let mut gradient = vec![0.0; point.len()];
            let value = function(&point, &mut gradient);
            let finite = value.is_finite() && gradient.iter().all(|slope| slope.is_finite());
            finite.then(|| Evaluation { point: point.into(), value, gradient: gradient.into() })
        };
        let undefined = || check::invalid("function", "finite at the start", "not");
        let mut here = evaluate(self.start.iter().copied().collect()).ok_or_else(undefined)?;
        let task = self.monitor.task("optimisation", self.max_iterations);
        let mut inverse_hessian: Option<Array2<f64>> = None;
        let mut free = self.free_variables(&here);
        let (mut iterations, mut converged) = (0, false);
        while !converged && iterations < self.max_iterations {
            task.advance(1)?;
            iterations += 1;
            let slope = &here.gradient * &free;
            let steepest = slope.fold(0.0, |most, slope| slope.abs().max(most));
            if steepest <= self.tolerance {
                converged = true;
                break;
            }
            let direction = match &inverse_hessian {
                Some(inverse) => -inverse.dot(&slope) * &free,
                None => -&slope / steepest,
            };
            let Some(next) = line_search(&here, &direction, &mut evaluate) else {
                if inverse_hessian.take().is_some() {
                    continue;
                }
                converged = steepest <= 1e-4 * here.value.abs().max(1.0);
                break;
            };
            let now_free = self.free_variables(&next);
            let change = (&next.gradient - &here.gradient) * &free;
            inverse_hessian = match now_free == free {
                true => bfgs_update(inverse_hessian, &next.point - &here.point, change),
                false => None,
            };
            (here, free) = (next, now_free);
        }
        let at_bound = |&k: &usize| [self.lower[k], self.upper[k]].contains(&here.point[k]);
        let at_bounds = (0..self.start.len()).filter(at_bound).collect();
        Ok(Minimum {
            point: here.point.to_vec(),
            value: here.value,
            converged,
            iterations,
            at_bounds,
        })
    }

    fn check(&self) -> Result<(), Error> {
        check::length("lower", self.lower.len(), self.start.len())?;
        check::length("upper", self.upper.len(), self.start.len())?;
        check::non_negative("tolerance", self.tolerance)?;
        for ((lower, upper), start) in self.lower.iter().zip(&self.upper).zip(&self.start) {
            check::that(lower <= upper, "lower", format_args!("at most {upper}"), lower)?;
            check::that(start.is_finite(), "start", "finite", start)?;
        }
        Ok(())
    }

    /// Gives 0 for each variable that descent would push through its bound, and 1 for the others.
    fn free_variables(&self, at: &Evaluation) -> Array1<f64> {
        let is_held = |k: usize| {
            at.point[k] == self.lower[k] && at.gradient[k] >= 0.0
                || at.point[k] == self.upper[k] && at.gradient[k] <= 0.0
        };
        (0..at.point.len()).map(|k| f64::from(!is_held(k))).collect()
    }
}

struct Evaluation {
    point: Array1<f64>,
    value: f64,
    gradient: Array1<f64>,
}

/// Halves the step until it descends enough, or doubles it while the descent stays steep.
fn line_search(
    here: &Evaluation,
    direction: &Array1<f64>,
    evaluate: &mut impl FnMut(Array1<f64>) -> Option<Evaluation>,
) -> Option<Evaluation> {
    let mut try_step = |length: f64| {
        evaluate(&here.point + direction * length).filter(|next| {
            let predicted_change = here.gradient.dot(&(&next.point - &here.point));
            next.value < here.value && next.value <= here.value + 1e-4 * predicted_change
        })
    };
    let Some(mut best) = try_step(1.0) else {
        return (1..50).find_map(|halvings| try_step(0.5f64.powi(halvings)));
    };
    for doublings in 1..30 {
        let still_steep = best.gradient.dot(direction) < 0.9 * here.gradient.dot(direction);
        match still_steep.then(|| try_step(2f64.powi(doublings))).flatten() {
            Some(further) if further.value < best.value => best = further,
            _ => break,
        }
    }
    Some(best)
}

/// The BFGS update, skipped where the curvature is not positive.
fn bfgs_update(
    inverse: Option<Array2<f64>>,
    step: Array1<f64>,
    change: Array1<f64>,
) -> Option<Array2<f64>> {
    let curvature = step.dot(&change);
    if curvature <= 1e-10 * (step.dot(&step) * change.dot(&change)).sqrt() {
        return inverse;
    }
    let inverse =
        inverse.unwrap_or_else(|| Array2::eye(step.len()) * curvature / change.dot(&change));
    let outer = |a: &Array1<f64>, b: &Array1<f64>| &a.view().insert_axis(Axis(1)) * b;
    let mapped = inverse.dot(&change);
    let along_step = outer(&step, &step) * (1.0 + change.dot(&mapped) / curvature);
    Some(inverse + (along_step - outer(&mapped, &step) - outer(&step, &mapped)) / curvature)
}

impl Minimum {
    /// The best point found.
    pub fn point(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.point)
    }

    /// The function's value there.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether the search ended at a stationary point.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The steps taken.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The indices of the variables that ended on a bound.
    pub fn at_bounds(&self) -> &[usize] {
        &self.at_bounds
    }
}

impl fmt::Display for Minimum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let point: Vec<String> = self.point.iter().copied().map(number).collect();
        let outcome = if self.converged { "converged" } else { "not converged" };
        let (value, steps) = (number(self.value), count(self.iterations, "iteration"));
        write!(f, "{value} at ({}), {outcome} after {steps}", point.join(", "))
    }
}
