//! Standard errors of a model's parameters. There are none at a bound, or if the maximum is not strict.

use ndarray::{Array1, Array2, Axis};
use spatial_linalg::Cholesky;
use spatial_linalg::internal::{Optimum, Scored};

use super::Space;
use super::gaussian::Gaussian;
use crate::Error;

/// Computes standard errors from differences of the exact likelihood's gradient or, without that likelihood, from the
/// information at the optimum.
pub(super) fn standard_errors(
    gaussian: Option<&Gaussian<'_>>,
    space: &Space,
    optimum: &Optimum,
) -> Result<Vec<Option<f64>>, Error> {
    let model = space.finished(&optimum.point);
    let is_free = |&index: &usize| {
        !space.is_at_bound(index, optimum.point[index])
            && model.components[space.unknowns[index].component].sill > 0.0
    };
    let free = Vec::from_iter((0..optimum.point.len()).filter(is_free));
    let (mut information, mut jacobian) =
        (Array2::zeros((free.len(), free.len())), Array2::zeros((optimum.point.len(), free.len())));
    for (column, &index) in free.iter().enumerate() {
        let mut point = optimum.point.clone();
        let step = (1e-4 / optimum.score.information[(index, index)].sqrt()).min(1e-4)
            * if point[index] + 1e-4 > space.bounds[index][1] { -1.0 } else { 1.0 };
        point[index] += step;
        let mut change = optimum.score.information.column(index).to_owned();
        if let Some(gaussian) = gaussian {
            let Some((_, state)) = gaussian.value(&point)? else { return Ok(Vec::new()) };
            change = (&optimum.score.gradient - &gaussian.score(&point, state)?.gradient) / step;
        }
        information.column_mut(column).assign(&change.select(Axis(0), &free));
        jacobian.column_mut(column).assign(
            &((Array1::from(space.values(&space.finished(&point)))
                - Array1::from(space.values(&model)))
                / step),
        );
    }
    let Ok(factor) = Cholesky::new((&information + &information.t()) / 2.0) else {
        return Ok(Vec::new());
    };
    let whitened = factor.whiten_columns(jacobian.reversed_axes())?;
    Ok(whitened
        .columns()
        .into_iter()
        .enumerate()
        .map(|(index, column)| free.contains(&index).then(|| column.dot(&column).sqrt()))
        .collect())
}
