//! A model at given `ρ` and `λ`, in units of `σ²`.
//!
//! With `A = I - ρW`, the errors `Ay - Xβ` have precision `Ω`, and the response has precision `Q = AᵀΩA`.

use ndarray::{Array2, ArrayView2, Axis};
use spatial_core::internal::memory;
use spatial_linalg::{SparseCholesky, SparseMatrix};

use super::model::Errors;
use crate::Error;
use crate::weights::{Filter, Inverse};

/// This many columns of `Q` are computed together.
const AT_ONCE: usize = 16;

pub(super) struct Dependence<'a> {
    filter: &'a Filter,
    errors: Errors,
    pub(super) rho: f64,
    pub(super) lambda: f64,
    /// `(I + λW)⁻¹`, for a moving average.
    inverse_average: Option<Inverse<'a>>,
    /// The areas without a response, and their block of `Q`.
    missing: Option<(&'a [usize], SparseCholesky)>,
}

impl<'a> Dependence<'a> {
    pub(super) fn new(
        filter: &'a Filter,
        errors: Errors,
        [rho, lambda]: [f64; 2],
        missing: &'a [usize],
    ) -> Result<Self, Error> {
        let inverse_average =
            (errors == Errors::MovingAverage).then(|| filter.inverse(-lambda)).transpose()?;
        let complete = Self { filter, errors, rho, lambda, inverse_average, missing: None };
        if missing.is_empty() {
            return Ok(complete);
        }
        Ok(Self {
            missing: Some((missing, SparseCholesky::new(&complete.block(missing)?)?)),
            ..complete
        })
    }

    /// The part of the log-likelihood that is `½ log |Ω| - ½ log |Q_missing|`, given a way to get `log |I - cW|`.
    pub(super) fn log_scale(
        &self,
        log_determinant: impl FnOnce(f64) -> Result<f64, Error>,
    ) -> Result<f64, Error> {
        let of_errors = match (&self.inverse_average, self.errors) {
            (Some(inverse), _) => -inverse.log_determinant(),
            (_, Errors::Conditional) => {
                (log_determinant(self.lambda)? + self.filter.divisors.ln().sum()) / 2.0
            }
            _ => log_determinant(self.lambda)?,
        };
        Ok(of_errors
            - self.missing.as_ref().map_or(0.0, |(_, block)| block.log_determinant() / 2.0))
    }

    /// What is left of errors when the neighbours' part is taken out.
    pub(super) fn innovations(&self, errors: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        match &self.inverse_average {
            Some(inverse) => inverse.apply(errors, false),
            None => self.filter.apply(self.lambda, errors, false),
        }
    }

    /// Multiplies by the errors' precision, giving `Ω X`.
    fn weigh(&self, x: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        let innovations = self.innovations(x)?;
        match (&self.inverse_average, self.errors) {
            (Some(inverse), _) => inverse.apply(innovations.view(), true),
            (_, Errors::Independent) => Ok(innovations),
            (_, Errors::Conditional) => Ok(innovations * super::column(&self.filter.divisors)),
            _ => self.filter.apply(self.lambda, innovations.view(), true),
        }
    }

    /// The changes to the missing responses that make columns of errors most likely; zero elsewhere.
    pub(super) fn corrections(&self, errors: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        let mut corrections = Array2::zeros(errors.dim());
        if let Some((areas, block)) = &self.missing {
            let score = self
                .filter
                .apply(self.rho, self.weigh(errors)?.view(), true)?
                .select(Axis(0), areas);
            let solved = block.solve_columns(score.view())?;
            areas
                .iter()
                .zip(solved.rows())
                .for_each(|(&area, row)| corrections.row_mut(area).assign(&-&row));
        }
        Ok(corrections)
    }

    /// `Ω X` with the missing responses integrated out.
    pub(super) fn weigh_observed(&self, x: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        match self.missing {
            None => self.weigh(x),
            Some(_) => self.weigh(
                (self.filter.apply(self.rho, self.corrections(x)?.view(), false)? + x).view(),
            ),
        }
    }

    /// The variance of each missing response given the others.
    pub(super) fn missing_variances(&self) -> Vec<f64> {
        self.missing.iter().flat_map(|(_, block)| block.selected_inverse().diagonal()).collect()
    }

    fn block(&self, areas: &[usize]) -> Result<SparseMatrix, Error> {
        let filter = self.filter;
        let is_missing = |area: usize| areas.binary_search(&area).is_ok();
        // Only the missing columns of a root matter, so the rest of `Q` is never formed.
        let picked = SparseMatrix::from_entries(
            filter.areas(),
            areas.iter().map(|&area| ([area, area], 1.0)),
        )?;
        let filtered = |coefficient: f64, root: SparseMatrix| {
            if coefficient == 0.0 { Ok(root) } else { filter.at(coefficient).product(&root) }
        };
        let block = match self.errors {
            Errors::MovingAverage => self.dense_block(areas)?,
            Errors::Conditional => filter
                .at(self.lambda)
                .map(|[i, _], value| filter.divisors[i] * value)
                .subset(is_missing),
            _ => {
                let root = filtered(self.lambda, filtered(self.rho, picked)?)?;
                root.transpose().product(&root)?.subset(is_missing)
            }
        };
        Ok(block.map(|[i, j], value| value.midpoint(block.get([j, i]))))
    }

    /// Builds the block of `Q` column by column, since a moving average has no sparse precision.
    fn dense_block(&self, areas: &[usize]) -> Result<SparseMatrix, Error> {
        let what = format_args!("a moving average with {} missing responses", areas.len());
        memory::room_for(
            12.0 * (areas.len() as f64).powi(2),
            what,
            "use an autoregression, or leave those areas out",
        )?;
        let mut entries = Vec::new();
        for (some, first) in areas.chunks(AT_ONCE).zip((0..).step_by(AT_ONCE)) {
            let units = Array2::from_shape_fn((self.filter.areas(), some.len()), |(area, k)| {
                f64::from(area == some[k])
            });
            let weighed = self.weigh(self.filter.apply(self.rho, units.view(), false)?.view())?;
            let columns = self.filter.apply(self.rho, weighed.view(), true)?.select(Axis(0), areas);
            entries
                .extend(columns.indexed_iter().map(|((row, k), &value)| ([row, first + k], value)));
        }
        Ok(SparseMatrix::from_entries(areas.len(), entries)?)
    }
}
