//! The covariance of Matheron's estimates for Gaussian data: `2 tr(A C B C)` for quadratic forms A and B.

use ndarray::{Array2, Zip};
use spatial_core::internal::{check, memory, parallel};
use spatial_linalg::Cholesky;
use spatial_linalg::internal::Orthonormal;

use super::{Bins, Weighing};
use crate::model::Kernel;
use crate::variogram::{Binning, pairs};
use crate::{Error, Estimator, Model, Observations, Variogram};

/// The matrix that whitens the bins' estimates if the model is right.
pub(super) fn weighing(
    settings: &Variogram,
    bins: &Bins,
    data: &Observations,
    model: &Model,
) -> Result<Weighing, Error> {
    let (n, count) = (data.values.len(), bins.cells.len());
    check::that(
        settings.estimator == Estimator::Matheron && settings.bandwidth.is_none(),
        "estimator",
        "Matheron's, unsmoothed, for generalised least squares",
        "another",
    )?;
    memory::room_for(
        (count + 4) as f64 * (n as f64).powi(2),
        format_args!("generalised least squares on {n} sites"),
        "use weighted least squares",
    )?;
    let (placed, (kernel, points)) =
        (model.place(&data.sites)?, Kernel::among(model, &data.sites)?);
    let (binning, trend) = (
        Binning::new(settings, &placed)?,
        Orthonormal::new(data.trend.basis.view(), |_| 1e-9).basis,
    );
    let mut covariance =
        kernel.matrix(&points, |site| model.measurement_error() + data.error_variance(site), false);
    for _ in 0..2 {
        covariance = (&covariance - &trend.dot(&trend.t().dot(&covariance))).reversed_axes();
    }
    let covariance = covariance.as_standard_layout();
    let add = |cells: &mut Vec<Vec<[usize; 2]>>, pair: pairs::Pair| {
        binning.each_cell(pair, |cell, _| cells[cell].push(pair.sites))
    };
    let merge = |cells: &mut Vec<Vec<_>>, more: Vec<Vec<_>>| {
        cells.iter_mut().zip(more).for_each(|(cell, more)| cell.extend(more))
    };
    let members = pairs::fold(
        &placed,
        binning.reach(),
        &settings.monitor.silent(),
        || vec![Vec::new(); binning.cells()],
        add,
        merge,
    )?;
    let product = |&cell: &usize| {
        let (mut product, weight) =
            (Array2::<f64>::zeros((n, n)), 0.5 / members[cell].len() as f64);
        for [site, other] in members[cell].iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            Zip::from(product.row_mut(site))
                .and(covariance.row(site))
                .and(covariance.row(other))
                .for_each(|sum, a, b| *sum += weight * (a - b));
        }
        product
    };
    let products: Vec<Array2<f64>> = parallel::each(&bins.cells).map(product);
    let row = |bin: usize| {
        let transposed = products[bin].t().as_standard_layout().into_owned();
        Vec::from_iter(products[..=bin].iter().map(|other| {
            2.0 * Zip::from(other).and(&transposed).fold(0.0, |sum, a, b| sum + a * b)
        }))
    };
    let rows: Vec<Vec<f64>> = parallel::each(0..count).map(row);
    let singular = |_| {
        check::invalid(
            "bins",
            "not so alike that their covariance is singular",
            "so; use fewer, or weighted least squares",
        )
    };
    let factor =
        Cholesky::new(Array2::from_shape_fn((count, count), |(a, b)| rows[a.max(b)][a.min(b)]))
            .map_err(singular)?;
    Ok(Weighing::Matrix(factor.whiten_columns(Array2::eye(count))?))
}
