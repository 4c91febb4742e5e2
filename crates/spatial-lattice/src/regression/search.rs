//! Maximises the profile likelihood by Newton's method on finite differences.
//!
//! Each free parameter is `middle + half-width · tanh t`, since estimates often lie very near an end of their range.

use ndarray::{Array1, Array2};
use spatial_linalg::internal::symmetric_eigen;

use super::profile::{Point, Profile};
use crate::Error;
use crate::newton::{self, Iterate, Objective, Termination, Trial};

/// The bound on `|t|`, which keeps a parameter about a millionth of its range from the end.
const BOUND: f64 = 7.5;
const DIFFERENCE: f64 = 5e-4;
/// The search ends with a step this short, since the error after a Newton step is about the square of its length.
const STEP_TOLERANCE: f64 = 1e-4;
/// Beyond this many areas the likelihood is costly, and sharp enough for a coarser scan.
const MANY_AREAS: usize = 10_000;

pub(super) struct Search<'p, 'a> {
    pub(super) profile: &'p mut Profile<'a>,
    /// The index and range of each free parameter.
    pub(super) free: Vec<(usize, [f64; 2])>,
}

pub(super) struct Optimum {
    pub(super) point: Point,
    pub(super) position: Array1<f64>,
    pub(super) converged: bool,
    pub(super) is_at_edge: bool,
}

/// Derivatives with respect to `t`.
pub(super) struct Derivatives {
    gradient: Array1<f64>,
    pub(super) hessian: Array2<f64>,
    /// The derivatives of the coordinates and then of the free parameters, with a column for each free parameter.
    pub(super) estimates: Array2<f64>,
}

impl Search<'_, '_> {
    /// The profile at `position`, or `None` where the model does not exist.
    fn at(&mut self, position: &Array1<f64>) -> Result<Option<Point>, Error> {
        let mut spatial = [0.0; 2];
        for (&(index, [low, high]), t) in self.free.iter().zip(position) {
            spatial[index] = low.midpoint(high) + (high - low) / 2.0 * t.tanh();
        }
        match self.profile.at(spatial) {
            Err(Error::Numerical(_)) => Ok(None),
            outcome => Ok(Some(outcome?).filter(|point| point.log_likelihood.is_finite())),
        }
    }

    /// Runs Newton's method from each local maximum of a scan. A maximum inside the range is preferred to one at its
    /// end, where the likelihood of a moving average can grow without limit.
    pub(super) fn run(&mut self) -> Result<Optimum, Error> {
        let (side, spacing) =
            if self.profile.filter.areas() > MANY_AREAS { (3, 0.7) } else { (9, 0.5) };
        let dimensions = self.free.len() as u32;
        let cell = |index: usize| {
            Array1::from_iter(
                (0..dimensions).map(|axis| (index / usize::pow(side, axis) % side) as f64),
            )
        };
        let position = |index: usize| (cell(index) - (side / 2) as f64) * spacing;
        let scan: Vec<Option<Point>> = (0..side.pow(dimensions))
            .map(|index| self.at(&position(index)))
            .collect::<Result<_, _>>()?;
        let height = |index: usize| {
            scan[index].as_ref().map_or(f64::NEG_INFINITY, |point| point.log_likelihood)
        };
        let mut best: Option<Optimum> = None;
        for (index, point) in
            scan.iter().enumerate().filter_map(|(index, point)| Some((index, point.as_ref()?)))
        {
            let is_near =
                |&other: &usize| (cell(other) - cell(index)).iter().all(|gap| gap.abs() <= 1.0);
            if (0..scan.len()).filter(is_near).all(|other| height(other) <= height(index)) {
                let optimum = self.refine(position(index), point.clone())?;
                let merit = |optimum: &Optimum| (!optimum.is_at_edge, optimum.point.log_likelihood);
                best = best.filter(|best| merit(best) >= merit(&optimum)).or(Some(optimum));
            }
        }
        best.ok_or(Error::PerfectFit {})
    }

    /// Runs Newton's method from one point of the scan.
    fn refine(&mut self, position: Array1<f64>, point: Point) -> Result<Optimum, Error> {
        if position.is_empty() {
            return Ok(Optimum { point, position, converged: true, is_at_edge: false });
        }
        let mut current = Iterate { position, value: point };
        let termination = newton::maximise(self, &mut current)?;
        let converged = !matches!(termination, Termination::OutOfSteps);
        // The differences fail only where the model is about to stop existing.
        let is_blocked = matches!(termination, Termination::NoStep);
        // The last step is taken even if rounding hides its gain.
        if let Termination::Converged(Trial { position, .. }) = termination
            && let Some(value) = self.at(&position)?
        {
            current = Iterate { position, value };
        }
        let Iterate { position, value: point } = current;
        let is_at_edge = is_blocked || position.iter().any(|t| t.abs() >= BOUND);
        Ok(Optimum { point, position, converged, is_at_edge })
    }

    pub(super) fn derivatives(
        &mut self,
        position: &Array1<f64>,
        centre: &Point,
    ) -> Result<Option<Derivatives>, Error> {
        let count = position.len();
        let mut directions =
            Vec::from_iter(Array2::eye(count).rows().into_iter().map(|row| row.to_owned()));
        directions.extend((count == 2).then(|| Array1::ones(2)));
        let (mut gradient, mut hessian) = (Array1::zeros(count), Array2::zeros((count, count)));
        let mut estimates = Array2::zeros((centre.coordinates.len() + count, count));
        for (axis, direction) in directions.into_iter().enumerate() {
            let step = DIFFERENCE * direction;
            let (Some(ahead), Some(behind)) =
                (self.at(&(position + &step))?, self.at(&(position - &step))?)
            else {
                return Ok(None);
            };
            let second_derivative = (ahead.log_likelihood + behind.log_likelihood
                - 2.0 * centre.log_likelihood)
                / DIFFERENCE.powi(2);
            if axis == count {
                let mixed = (second_derivative - hessian.diag().sum()) / 2.0;
                (hessian[(0, 1)], hessian[(1, 0)]) = (mixed, mixed);
                break;
            }
            gradient[axis] = (ahead.log_likelihood - behind.log_likelihood) / (2.0 * DIFFERENCE);
            hessian[(axis, axis)] = second_derivative;
            let all = |point: Point| {
                Array1::from_iter(
                    point
                        .coordinates
                        .into_iter()
                        .chain(self.free.iter().map(|free| point.spatial[free.0])),
                )
            };
            estimates.column_mut(axis).assign(&((all(ahead) - all(behind)) / (2.0 * DIFFERENCE)));
        }
        Ok(Some(Derivatives { gradient, hessian, estimates }))
    }
}

impl Objective for Search<'_, '_> {
    type Value = Point;
    type Derivatives = ();

    const MOST_STEPS: usize = 60;
    const STEP_DIVISOR: f64 = 3.0;

    fn newton_step(
        &mut self,
        current: &Iterate<Point>,
    ) -> Result<Option<(Array1<f64>, ())>, Error> {
        let Some(derivatives) = self.derivatives(&current.position, &current.value)? else {
            return Ok(None);
        };
        Ok(Some((uphill_step(derivatives, &current.position)?, ())))
    }

    fn project(position: Array1<f64>) -> Array1<f64> {
        position.clamp(-BOUND, BOUND)
    }

    fn has_converged(&self, current: &Iterate<Point>, trial: &Trial<()>) -> bool {
        (&trial.position - &current.position).iter().all(|part| part.abs() < STEP_TOLERANCE)
    }

    fn accept(
        &mut self,
        current: &Iterate<Point>,
        trial: &Trial<()>,
    ) -> Result<Option<Point>, Error> {
        let next = self.at(&trial.position)?;
        Ok(next.filter(|next| next.log_likelihood > current.value.log_likelihood))
    }
}

/// Returns a step that is always uphill, and at most 1 along each eigenvector of the Hessian. A parameter that presses
/// on its bound stays there.
fn uphill_step(
    Derivatives { mut gradient, mut hessian, .. }: Derivatives,
    position: &Array1<f64>,
) -> Result<Array1<f64>, Error> {
    for axis in 0..position.len() {
        if position[axis].abs() >= BOUND && position[axis] * gradient[axis] > 0.0 {
            gradient[axis] = 0.0;
            hessian.row_mut(axis).fill(0.0);
            hessian.column_mut(axis).fill(0.0);
        }
    }
    let (eigenvalues, axes) = symmetric_eigen(hessian.view())?;
    let along =
        gradient.dot(&axes).into_iter().zip(eigenvalues).map(|(slope, second_derivative)| {
            slope / second_derivative.abs().max(slope.abs()).max(1e-300)
        });
    Ok(axes.dot(&Array1::from_iter(along)))
}
