//! The covariance of the spatial part, given the coefficients and under its sum-to-zero constraints.
//!
//! An extra diagonal term ties one area of each constrained component to 0, so that the matrix is well conditioned even
//! where there are no data. The constraint and the removal of the tie are then each a correction of rank one, and since
//! the components are independent, two solves serve them all. The result is exact.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1, Axis, s};
use spatial_linalg::SparseMatrix;
use spatial_linalg::internal::Factors;

use crate::Error;
use crate::latent::model::Structure;

/// The covariance is `P⁻¹ - Σ a aᵀ + Σ b bᵀ`, summed over the groups.
pub(super) struct Spatial<'a> {
    groups: &'a [Vec<usize>],
    factors: Factors,
    /// The vector `a`, which imposes the constraint. It is `P⁻¹ 1` over the square root of its sum.
    constraint: Array1<f64>,
    /// The vector `b`, which removes the tie.
    release: Array1<f64>,
    pub(super) log_determinant: f64,
}

fn dot(group: &[usize], a: &Array1<f64>, b: ArrayView1<'_, f64>) -> f64 {
    group.iter().map(|&area| a[area] * b[area]).sum()
}

fn total(group: &[usize], x: ArrayView1<'_, f64>) -> f64 {
    group.iter().map(|&area| x[area]).sum()
}

impl<'a> Spatial<'a> {
    /// Adds `diagonal` to the prior's precision. Also gives the covariance times `columns`.
    pub(super) fn new(
        structure: &'a Structure,
        prior: &SparseMatrix,
        mut diagonal: Array1<f64>,
        columns: ArrayView2<'_, f64>,
    ) -> Result<(Self, Array2<f64>), Error> {
        let (groups, (areas, width)) = (structure.groups.as_slice(), columns.dim());
        let mut right = Array2::zeros((areas, width + 2 * groups.len().min(1)));
        right.slice_mut(s![.., ..width]).assign(&columns);
        let tie = |group: &[usize]| prior.get([group[0]; 2]);
        for group in groups {
            diagonal[group[0]] += tie(group);
            group.iter().for_each(|&area| right[(area, width)] = 1.0);
            right[(group[0], width + 1)] = 1.0;
        }
        let tied = prior.map(|[i, j], value| if i == j { value + diagonal[i] } else { value });
        let factors = Factors::new(&structure.analysis, &tied, true)?;
        let mut solved = factors.solve(right.view(), false)?;
        let (mut constraint, mut release) = (Array1::zeros(areas), Array1::zeros(areas));
        let mut log_determinant = factors.log_determinant();
        for group in groups {
            let of_sum = total(group, solved.column(width));
            group.iter().for_each(|&area| constraint[area] = solved[(area, width)] / of_sum.sqrt());
            let with_tied =
                |area: usize| solved[(area, width + 1)] - constraint[area] * constraint[group[0]];
            let slack = tie(group).recip() - with_tied(group[0]);
            group.iter().for_each(|&area| release[area] = with_tied(area) / slack.sqrt());
            log_determinant += (of_sum / group.len() as f64 * slack * tie(group)).ln();
            for (column, mut product) in columns.columns().into_iter().zip(solved.columns_mut()) {
                let [a, b] = [&constraint, &release].map(|vector| dot(group, vector, column));
                group
                    .iter()
                    .for_each(|&area| product[area] += b * release[area] - a * constraint[area]);
            }
        }
        solved.slice_collapse(s![.., ..width]);
        Ok((Self { groups, factors, constraint, release, log_determinant }, solved))
    }

    pub(super) fn variances(&self) -> Array1<f64> {
        let variances = self.factors.selected_inverse().diagonal() - self.constraint.pow2()
            + self.release.pow2();
        variances.mapv_into(|variance| variance.max(0.0))
    }

    /// The length of the white noise that makes a draw.
    pub(super) fn noise_length(&self) -> usize {
        self.constraint.len() + self.groups.len()
    }

    pub(super) fn correlate(&self, noise: ArrayView1<'_, f64>) -> Result<Array1<f64>, Error> {
        let (of_areas, of_groups) = noise.split_at(Axis(0), self.constraint.len());
        let mut x = self.factors.correlate(of_areas.insert_axis(Axis(1)))?.remove_axis(Axis(1));
        for (group, extra) in self.groups.iter().zip(of_groups) {
            let excess = total(group, x.view()) / total(group, self.constraint.view());
            group.iter().for_each(|&area| {
                x[area] += extra * self.release[area] - excess * self.constraint[area]
            });
        }
        Ok(x)
    }

    /// Writes the transpose of [`Spatial::correlate`], applied to `x`.
    pub(super) fn correlate_transposed(
        &self,
        mut x: Array1<f64>,
        out: ArrayViewMut1<'_, f64>,
    ) -> Result<(), Error> {
        let (mut of_areas, of_groups) = out.split_at(Axis(0), x.len());
        for (group, extra) in self.groups.iter().zip(of_groups) {
            *extra = dot(group, &self.release, x.view());
            let level =
                dot(group, &self.constraint, x.view()) / total(group, self.constraint.view());
            group.iter().for_each(|&area| x[area] -= level);
        }
        of_areas
            .assign(&self.factors.correlate_transposed(x.view().insert_axis(Axis(1)))?.column(0));
        Ok(())
    }
}
