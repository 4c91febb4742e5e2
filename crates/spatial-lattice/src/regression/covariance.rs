//! The covariance of the estimates: the basis's coordinates, and then the free spatial parameters.

use ndarray::{Array1, Array2, Axis, concatenate, s};
use spatial_linalg::Cholesky;

use super::dependence::Dependence;
use super::model::Errors;
use super::profile::{Point, Profile};
use super::search::Derivatives;
use super::traces::Traces;
use crate::Error;

/// Inverts an information matrix, or returns `None` unless it is positive definite beyond rounding.
fn inverted(information: Array2<f64>) -> Option<Array2<f64>> {
    let scales = information.diag().sqrt().recip();
    let scales = super::column(&scales).dot(&super::column(&scales).t());
    let scaled = information * &scales;
    let inverse = Cholesky::new((&scaled + &scaled.t()) / 2.0).ok()?.inverse().ok()?;
    inverse.diag().iter().all(|&inflation| inflation < 1e9).then(|| inverse * scales)
}

/// The inverse of Fisher's information (Ord, 1975). `drift` is `G(ρ) Xβ`, by which `ρ` moves the mean.
pub(super) fn expected(
    profile: &Profile<'_>,
    point: &Point,
    dependence: &Dependence<'_>,
    drift: Option<Array1<f64>>,
    traces: &Traces,
) -> Result<Option<Array2<f64>>, Error> {
    let (basis, model) = (&profile.ols.basis, profile.model);
    let (terms, spatial) =
        (basis.ncols(), usize::from(model.has_rho()) + usize::from(model.has_lambda()));
    let regressors = drift.map_or_else(
        || basis.clone(),
        |drift| concatenate![Axis(1), *basis, drift.insert_axis(Axis(1))],
    );
    let mut information = Array2::zeros((terms + spatial, terms + spatial));
    let of_mean =
        regressors.t().dot(&dependence.weigh_observed(regressors.view())?) / point.variance;
    information.slice_mut(s![..regressors.ncols(), ..regressors.ncols()]).assign(&of_mean);
    for (a, b) in (0..spatial).flat_map(|a| (0..spatial).map(move |b| (a, b))) {
        // The second term is what estimating σ² takes away.
        let lost = traces.single[a] * traces.single[b] / basis.nrows() as f64;
        information[(terms + a, terms + b)] += match model.errors() {
            Errors::Conditional => (traces.product[(a, b)] - lost) / 2.0,
            _ => traces.both_ways(a, b) - 2.0 * lost,
        };
    }
    Ok(inverted(information))
}

/// The inverse of the observed information, from the profile's curvature and from how the estimates move along it.
/// `fixed` is the coordinates' covariance if the spatial parameters were known.
pub(super) fn observed(fixed: &Array2<f64>, derivatives: Derivatives) -> Option<Array2<f64>> {
    let mut covariance =
        derivatives.estimates.dot(&inverted(-derivatives.hessian)?).dot(&derivatives.estimates.t());
    covariance.slice_mut(s![..fixed.nrows(), ..fixed.nrows()]).scaled_add(1.0, fixed);
    Some(covariance)
}
