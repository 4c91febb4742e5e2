//! The mean as a linear model, in a basis that is orthonormal over the sites.
//!
//! Squares of projected coordinates are nearly collinear as they stand, so everything is solved in that basis and
//! only coefficients are turned back.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use spatial_core::{Coefficient, Design, Formula, Table};
use spatial_linalg::internal::Orthonormal;

use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Trend {
    /// The design, or `None` for a constant mean.
    design: Option<Design>,
    pub(crate) has_intercept: bool,
    centres: Array1<f64>,
    /// This matrix takes the centred terms to the basis.
    transform: Array2<f64>,
    /// The basis, with a row for each site. Each column has a mean square of 1.
    pub(crate) basis: Array2<f64>,
}

impl Trend {
    pub(crate) fn constant(sites: usize) -> Self {
        Self {
            design: None,
            has_intercept: true,
            centres: Array1::zeros(1),
            transform: Array2::eye(1),
            basis: Array2::ones((sites, 1)),
        }
    }

    pub(crate) fn new(formula: &Formula, table: &Table) -> Result<Self, Error> {
        let has_intercept = formula.has_intercept();
        if has_intercept && formula.terms().is_empty() {
            return Ok(Self::constant(table.len()));
        }
        let design = formula.design(table)?;
        let terms = design.matrix(table)?;
        if terms.nrows() < terms.ncols().max(1) {
            return Err(Error::TooFewSites { needed: terms.ncols().max(1), found: terms.nrows() });
        }
        let mut centres =
            terms.sum_axis(Axis(0)) * (f64::from(has_intercept) / terms.nrows() as f64);
        centres.iter_mut().take(1).for_each(|intercept| *intercept = 0.0);
        let centred = &terms - &centres;
        let length = |column: ArrayView1<'_, f64>| column.dot(&column).sqrt();
        let floor = |term: usize| {
            (1e-14 * length(terms.column(term))).max(1e-10 * length(centred.column(term)))
        };
        let orthonormal = Orthonormal::new(centred.view(), floor);
        if let Some(redundant) = orthonormal.is_kept.iter().position(|kept| !kept) {
            let share = |other: usize| {
                (orthonormal.transform[(other, redundant)] * length(centred.column(other))).abs()
            };
            let others = (0..redundant).filter(|&other| {
                share(other) > 1e-7 * share(redundant) && share(redundant) > floor(redundant)
            });
            let name = |column: usize| format!("`{}`", design.names()[column]);
            return Err(Error::Collinear {
                term: name(redundant),
                others: others.map(name).collect(),
            });
        }
        let transform = orthonormal.transform * (terms.nrows() as f64).sqrt();
        Ok(Self {
            design: Some(design),
            has_intercept,
            basis: centred.dot(&transform),
            centres,
            transform,
        })
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.design.is_none()
    }

    pub(crate) fn terms(&self) -> usize {
        self.basis.ncols()
    }

    /// The basis at `count` other places, whose covariates are in `table`.
    pub(crate) fn rows(&self, table: Option<&Table>, count: usize) -> Result<Array2<f64>, Error> {
        match (&self.design, table) {
            (None, _) => Ok(Array2::ones((count, 1))),
            _ if self.terms() == 0 => Ok(Array2::zeros((count, 0))),
            (Some(design), Some(table)) => {
                Ok((design.matrix(table)? - &self.centres).dot(&self.transform))
            }
            (Some(_), None) => Err(spatial_core::internal::check::invalid(
                "targets",
                "given the covariates of the trend",
                "not",
            )
            .into()),
        }
    }

    pub(crate) fn subset(&self, sites: &[usize]) -> Self {
        let Self { design, centres, transform, .. } = self;
        let (design, centres, transform) = (design.clone(), centres.clone(), transform.clone());
        Self {
            design,
            centres,
            transform,
            has_intercept: self.has_intercept,
            basis: self.basis.select(Axis(0), sites),
        }
    }

    /// The ordinary least squares coefficients in the basis, and the residuals.
    pub(crate) fn least_squares(&self, values: &[f64]) -> (Array1<f64>, Vec<f64>) {
        let origin = values.first().copied().filter(|_| self.has_intercept).unwrap_or(0.0);
        let mut residuals = Array1::from_iter(values.iter().map(|value| value - origin));
        let fit = Orthonormal::new(self.basis.view(), |_| 1e-9);
        let shares = fit.basis.t().dot(&residuals);
        residuals -= &fit.basis.dot(&shares);
        let mut coefficients = fit.transform.dot(&shares);
        coefficients.iter_mut().take(1).for_each(|intercept| *intercept += origin);
        (coefficients, residuals.to_vec())
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.design
            .as_ref()
            .map_or_else(|| vec!["(Intercept)".into()], |design| design.names().to_vec())
    }

    /// The matrix that takes coefficients of the basis to those of the terms.
    pub(crate) fn to_terms(&self) -> Array2<f64> {
        let mut back = self.transform.clone();
        if self.has_intercept {
            back.row_mut(0).scaled_add(-1.0, &self.centres.dot(&self.transform));
        }
        back
    }

    /// The coefficients of the terms, from those of the basis and their covariance.
    pub(crate) fn coefficients(
        &self,
        estimates: ArrayView1<'_, f64>,
        covariance: Option<ArrayView2<'_, f64>>,
        is_intrinsic: bool,
    ) -> Vec<Coefficient> {
        let (back, names) = (self.to_terms(), self.names());
        let coefficient = |(term, row): (usize, ArrayView1<'_, f64>)| {
            // An intrinsic field has no mean to be unsure of.
            let covariance = covariance.filter(|_| term > 0 || !is_intrinsic);
            Coefficient::new(
                &names[term],
                row.dot(&estimates),
                covariance.map(|covariance| row.dot(&covariance.dot(&row)).sqrt()),
            )
        };
        back.rows().into_iter().enumerate().map(coefficient).collect()
    }

    /// What the logarithm of the determinant of `XᵀC⁻¹X` gains when X is the terms and not the basis.
    pub(crate) fn log_determinant(&self) -> f64 {
        -2.0 * self.transform.diag().iter().map(|scale| scale.abs().ln()).sum::<f64>()
    }
}
