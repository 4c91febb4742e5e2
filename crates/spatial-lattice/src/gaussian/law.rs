//! The distribution of a field's unknown values, before any linear constraints.
//!
//! Where the precision leaves the level of a group of areas free, the diagonal entry of one of them is doubled. That
//! ties it to 0, makes the matrix invertible and changes no contrast. Centring the group afterwards gives exactly the
//! generalised inverse.

use ndarray::{Array1, Array2, ArrayView2, Axis};
use spatial_linalg::{SparseCholesky, SparseMatrix};

use crate::Error;

#[derive(Clone, Debug)]
pub(super) struct Law {
    /// The areas that are not known, in order.
    free: Vec<usize>,
    floating: Vec<Vec<usize>>,
    factor: SparseCholesky,
    /// The log-determinant of the precision on the support.
    pub(super) log_determinant: f64,
}

impl Law {
    /// Each of `floating` is a whole block of the precision, with constant null vector and no known area.
    pub(super) fn new(
        precision: &SparseMatrix,
        is_known: &[bool],
        floating: Vec<Vec<usize>>,
    ) -> Result<Self, Error> {
        let mut is_tied = vec![false; precision.order()];
        floating.iter().for_each(|group| is_tied[group[0]] = true);
        let tied =
            precision.map(|[i, j], value| if i == j && is_tied[i] { 2.0 * value } else { value });
        let factor = SparseCholesky::new(&tied.subset(|area| !is_known[area]))?;
        // The matrix-tree theorem gives each group's determinant without its tie.
        let untied =
            floating.iter().map(|group| (group.len() as f64 / precision.get([group[0]; 2])).ln());
        let log_determinant = factor.log_determinant() + untied.sum::<f64>();
        let free = (0..precision.order()).filter(|&area| !is_known[area]).collect();
        Ok(Self { free, floating, factor, log_determinant })
    }

    pub(super) fn floating(&self) -> &[Vec<usize>] {
        &self.floating
    }

    /// The dimension of the support.
    pub(super) fn dimension(&self) -> usize {
        self.free.len() - self.floating.len()
    }

    /// Applies `work` to the rows of the unknown areas, and leaves zeros in the others.
    fn on_free(
        &self,
        x: ArrayView2<'_, f64>,
        work: impl FnOnce(ArrayView2<'_, f64>) -> Result<Array2<f64>, spatial_linalg::Error>,
    ) -> Result<Array2<f64>, Error> {
        if self.free.len() == x.nrows() {
            return Ok(work(x)?);
        }
        let (some, mut all) = (work(x.select(Axis(0), &self.free).view())?, Array2::zeros(x.dim()));
        self.free.iter().zip(some.rows()).for_each(|(&area, row)| all.row_mut(area).assign(&row));
        Ok(all)
    }

    fn centred(&self, mut x: Array2<f64>) -> Array2<f64> {
        for mut column in x.columns_mut() {
            for group in &self.floating {
                let mean = group.iter().map(|&area| column[area]).sum::<f64>() / group.len() as f64;
                group.iter().for_each(|&area| column[area] -= mean);
            }
        }
        x
    }

    /// The orthogonal projection on the directions in which the field can vary.
    pub(super) fn project(&self, x: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        Ok(self.centred(self.on_free(x, |some| Ok(some.to_owned()))?))
    }

    /// The covariance matrix times `x`.
    pub(super) fn covariance(&self, x: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        Ok(self.centred(
            self.on_free(self.centred(x.to_owned()).view(), |some| {
                self.factor.solve_columns(some)
            })?,
        ))
    }

    /// Turns white noise into deviations from the mean.
    pub(super) fn correlate(&self, noise: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        Ok(self.centred(self.on_free(noise, |some| self.factor.correlate(some))?))
    }

    pub(super) fn variances(&self, areas: usize) -> Result<Array1<f64>, Error> {
        let mut variances = Array1::zeros(areas);
        self.free
            .iter()
            .zip(self.factor.selected_inverse().diagonal())
            .for_each(|(&area, variance)| variances[area] = variance);
        if !self.floating.is_empty() {
            // The groups are independent, so one solve gives each area's covariance with its own group's sum.
            let with_sum = self
                .on_free(Array2::ones((areas, 1)).view(), |some| self.factor.solve_columns(some))?;
            for group in &self.floating {
                let (size, of_sum) = (
                    group.len() as f64,
                    group.iter().map(|&area| with_sum[(area, 0)]).sum::<f64>(),
                );
                group.iter().for_each(|&area| {
                    variances[area] += (of_sum / size - 2.0 * with_sum[(area, 0)]) / size
                });
            }
        }
        Ok(variances)
    }
}
