//! Minimises the weighted squares of `Σ h(x_i) - ∫ h λ` over more test functions `h` than there are coefficients.

use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use spatial_core::Monitor;
use spatial_linalg::internal::bounded_newton_step;

use super::problem::Problem;
use crate::Error;

/// The trend's own equations are all but imposed, so that the fit has the data's number of points.
const TREND_WEIGHT: f64 = 1e4;

/// Returns the estimate, the combinations of the test functions that it sets to zero, and whether it converged. Each
/// function is scaled by its standard deviation at `start`.
pub(super) fn minimise(
    problem: &Problem<'_>,
    start: Array1<f64>,
    uses_model_statistics: bool,
    monitor: &Monitor,
) -> Result<(Array1<f64>, Array2<f64>, bool), Error> {
    let (rows, unknowns, upper) = (&problem.rows, start.len(), problem.upper());
    let masses =
        |theta: &Array1<f64>| problem.intensities(theta) * ArrayView1::from(&problem.nodes.weights);
    let mut weights = masses(&start)
        .dot(&rows.pow2())
        .mapv(|variance| if variance > 0.0 { variance.recip() } else { 0.0 });
    weights.slice_mut(s![..problem.trend_columns()]).map_inplace(|weight| *weight *= TREND_WEIGHT);
    weights
        .slice_mut(s![problem.trend_columns()..unknowns])
        .map_inplace(|weight| *weight *= f64::from(uses_model_statistics));
    let (mut theta, mut combinations) = (start, Array2::zeros((0, 0)));
    for _ in 0..100 {
        monitor.task("fit", 0).advance(0)?;
        let masses = masses(&theta);
        let misfits = &problem.totals - masses.dot(rows);
        let slopes = (&rows.slice(s![.., ..unknowns]) * &masses.insert_axis(Axis(1))).t().dot(rows);
        combinations = &slopes * &weights;
        let (gradient, curvature) = (combinations.dot(&misfits), combinations.dot(&slopes.t()));
        let step = bounded_newton_step(theta.view(), gradient.view(), curvature.view(), &upper)
            .map_err(|column| Error::Collinear { term: problem.name(column) })?;
        // The heavy equations make a valley too narrow for a line search, so long steps are only shortened.
        let longest = step.fold(0.0, |most, part| part.abs().max(most));
        theta = (theta + step / (2.0 * longest).max(1.0))
            .into_iter()
            .zip(&upper)
            .map(|(coefficient, most)| coefficient.min(*most))
            .collect();
        if longest < 1e-7 {
            return Ok((theta, combinations, true));
        }
    }
    Ok((theta, combinations, false))
}
