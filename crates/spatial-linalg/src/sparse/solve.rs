//! Solves with the factors, for several right-hand sides at once.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis};
use spatial_core::internal::{check, parallel};

use super::Factors;
use crate::Error;

/// The number of right-hand sides that share one pass over the factor.
const SIDES_AT_ONCE: usize = 8;

#[inline(always)]
fn subtract<const K: usize>(from: &mut [f64; K], times: f64, other: &[f64; K]) {
    (0..K).for_each(|lane| from[lane] -= times * other[lane]);
}

impl Factors {
    /// Solves `A X = B`, or `Aᵀ X = B`.
    ///
    /// # Errors
    /// Fails unless `b` has as many rows as `A`.
    pub fn solve(&self, b: ArrayView2<'_, f64>, transposed: bool) -> Result<Array2<f64>, Error> {
        let first = usize::from(transposed) * (self.triangles - 1);
        self.substitute(b, Some(first), Some(self.triangles - 1 - first))
    }

    /// Turns columns of independent standard normal draws into draws of covariance `A⁻¹`, for a symmetric `A`.
    ///
    /// # Errors
    /// Fails unless `noise` has as many rows as `A`.
    pub fn correlate(&self, noise: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        self.substitute(noise, None, Some(0))
    }

    /// Applies the transpose of the linear map [`Factors::correlate`].
    ///
    /// # Errors
    /// Fails unless `b` has as many rows as `A`.
    pub fn correlate_transposed(&self, b: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        self.substitute(b, Some(0), None)
    }

    fn substitute(
        &self,
        b: ArrayView2<'_, f64>,
        down: Option<usize>,
        up: Option<usize>,
    ) -> Result<Array2<f64>, Error> {
        check::length("b", b.nrows(), self.symbolic.rows.len())?;
        let mut x = b.as_standard_layout().into_owned();
        let groups = Vec::from_iter(x.axis_chunks_iter_mut(Axis(1), SIDES_AT_ONCE));
        parallel::each(groups).for_each(|group| match group.ncols() {
            1 => self.in_place::<1>(group, down, up),
            2..=4 => self.in_place::<4>(group, down, up),
            _ => self.in_place::<SIDES_AT_ONCE>(group, down, up),
        });
        Ok(x)
    }

    fn in_place<const K: usize>(
        &self,
        mut b: ArrayViewMut2<'_, f64>,
        down: Option<usize>,
        up: Option<usize>,
    ) {
        let rows = &self.symbolic.rows;
        let read = |&row: &u32| {
            std::array::from_fn(|lane| b.get((row as usize, lane)).copied().unwrap_or(0.0))
        };
        let mut x: Vec<[f64; K]> = rows.iter().map(read).collect();
        down.into_iter().for_each(|triangle| self.forward(&mut x, triangle));
        up.into_iter().for_each(|triangle| self.backward(&mut x, triangle));
        for (&row, solved) in rows.iter().zip(x) {
            (0..b.ncols()).for_each(|lane| b[(row as usize, lane)] = solved[lane]);
        }
    }

    fn forward<const K: usize>(&self, x: &mut [[f64; K]], triangle: usize) {
        let mut front = Vec::new();
        for (index, node) in self.symbolic.nodes.iter().enumerate() {
            let (panel, layout) = self.panel(node);
            self.gather(x, index, &mut front);
            for pivot in 0..node.width {
                let column = layout.column(panel, pivot, triangle);
                let solved = front[pivot].map(|value| value / column[pivot]);
                x[node.first + pivot] = solved;
                front[pivot + 1..]
                    .iter_mut()
                    .zip(&column[pivot + 1..])
                    .for_each(|(x, &entry)| subtract(x, entry, &solved));
            }
            self.symbolic
                .below(index)
                .iter()
                .zip(&front[node.width..])
                .for_each(|(&step, value)| x[step as usize] = *value);
        }
    }

    fn backward<const K: usize>(&self, x: &mut [[f64; K]], triangle: usize) {
        let mut front = Vec::new();
        for (index, node) in self.symbolic.nodes.iter().enumerate().rev() {
            let (panel, layout) = self.panel(node);
            self.gather(x, index, &mut front);
            for pivot in (0..node.width).rev() {
                let (column, mut rest) = (layout.column(panel, pivot, triangle), front[pivot]);
                front[pivot + 1..]
                    .iter()
                    .zip(&column[pivot + 1..])
                    .for_each(|(x, &entry)| subtract(&mut rest, entry, x));
                front[pivot] = rest.map(|value| value / column[pivot]);
                x[node.first + pivot] = front[pivot];
            }
        }
    }

    #[inline]
    fn gather<const K: usize>(&self, x: &[[f64; K]], index: usize, front: &mut Vec<[f64; K]>) {
        let node = &self.symbolic.nodes[index];
        front.clear();
        front.extend_from_slice(&x[node.first..node.first + node.width]);
        front.extend(self.symbolic.below(index).iter().map(|&step| x[step as usize]));
    }
}
