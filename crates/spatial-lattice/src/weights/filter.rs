//! `I - cW` for many coefficients `c`, on one symbolic factorisation.
//!
//! Weights that were symmetric before their rows were divided by `D` are similar to the symmetric `D^½ W D^-½`,
//! which Cholesky's method factorises. Others get an LU factorisation.

use ndarray::{Array1, Array2, ArrayView2, Axis};
use spatial_core::internal::parallel;
use spatial_linalg::internal::{Factors, extreme_eigenvalues, spectral_radius};
use spatial_linalg::{SparseMatrix, SymbolicCholesky};

use crate::{Error, Style, Weights};

pub(crate) struct Filter {
    pub(crate) matrix: SparseMatrix,
    pub(crate) transpose: SparseMatrix,
    pub(crate) divisors: Array1<f64>,
    pub(crate) range: [f64; 2],
    /// `D^½`, where the weights are similar to symmetric ones.
    roots: Option<Array1<f64>>,
    analysis: SymbolicCholesky,
}

/// `(I - cW)⁻¹`.
pub(crate) struct Inverse<'a> {
    factors: Factors,
    roots: Option<&'a Array1<f64>>,
}

fn roots(weights: &Weights) -> Option<Array1<f64>> {
    weights
        .require_symmetry()
        .ok()
        .map(|()| weights.divisors().iter().map(|divisor| divisor.sqrt()).collect())
}

impl Weights {
    /// The open interval of `ρ` around 0 in which `I - ρW` can be inverted, and an autoregression exists.
    ///
    /// Its ends are the reciprocals of the least and greatest eigenvalues. If the weights were not symmetric before
    /// they were standardised, eigenvalues can be complex, and the interval is ± the reciprocal of the spectral radius.
    ///
    /// # Errors
    /// Fails if there are no links.
    pub fn valid_range(&self) -> Result<[f64; 2], Error> {
        range(self, &self.to_matrix()?)
    }
}

fn range(weights: &Weights, matrix: &SparseMatrix) -> Result<[f64; 2], Error> {
    let (graph, is_stochastic) = (weights.graph(), weights.style() == Style::Row);
    if graph.links() == 0 {
        return Err(Error::TooFewAreas { needed: 2, found: 0 });
    }
    let Some(roots) = roots(weights) else {
        let radius = if is_stochastic { 1.0 } else { spectral_radius(matrix) };
        return Ok([-1.0 / radius, 1.0 / radius]);
    };
    // Row-standardised weights have the eigenvalue 1, and also -1 if a component needs just two colours.
    if is_stochastic {
        let mut greatest = vec![0; graph.areas()];
        for (component, colour) in graph.component_labels().into_iter().zip(graph.colours()) {
            greatest[component] = colour.max(greatest[component]);
        }
        if greatest.contains(&1) {
            return Ok([-1.0, 1.0]);
        }
    }
    let [least, greatest] =
        extreme_eigenvalues(&matrix.map(|[i, j], weight| weight * roots[i] / roots[j]));
    Ok([1.0 / least, if is_stochastic { 1.0 } else { 1.0 / greatest }])
}

impl Filter {
    pub(crate) fn new(weights: &Weights) -> Result<Self, Error> {
        let matrix = weights.to_matrix()?;
        let others = || (range(weights, &matrix), roots(weights), matrix.transpose());
        let (analysis, (range, roots, transpose)) =
            parallel::join(|| SymbolicCholesky::new(&matrix), others);
        let divisors = weights.divisors().iter().copied().collect();
        Ok(Self { range: range?, analysis: analysis?, matrix, transpose, divisors, roots })
    }

    pub(crate) fn areas(&self) -> usize {
        self.matrix.order()
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.roots.is_some()
    }

    /// `I - cW` itself.
    pub(crate) fn at(&self, coefficient: f64) -> SparseMatrix {
        self.matrix.map(|[i, j], weight| f64::from(i == j) - coefficient * weight)
    }

    /// `(I - cW) X`, or with the transpose of `W`.
    pub(crate) fn apply(
        &self,
        coefficient: f64,
        x: ArrayView2<'_, f64>,
        transposed: bool,
    ) -> Result<Array2<f64>, Error> {
        if coefficient == 0.0 {
            return Ok(x.to_owned());
        }
        let mut filtered =
            if transposed { &self.transpose } else { &self.matrix }.dot_columns(x)?;
        filtered.zip_mut_with(&x, |lag, value| *lag = value - coefficient * *lag);
        Ok(filtered)
    }

    pub(crate) fn inverse(&self, coefficient: f64) -> Result<Inverse<'_>, Error> {
        let similar = match &self.roots {
            Some(roots) => self.matrix.map(|[i, j], weight| {
                f64::from(i == j) - coefficient * weight * roots[i] / roots[j]
            }),
            None => self.at(coefficient),
        };
        Ok(Inverse {
            factors: Factors::new(&self.analysis, &similar, self.is_symmetric())?,
            roots: self.roots.as_ref(),
        })
    }
}

impl Inverse<'_> {
    /// The log-determinant of `I - cW`.
    pub(crate) fn log_determinant(&self) -> f64 {
        self.factors.log_determinant()
    }

    pub(crate) fn apply(
        &self,
        x: ArrayView2<'_, f64>,
        transposed: bool,
    ) -> Result<Array2<f64>, Error> {
        let Some(roots) = self.roots.map(|roots| roots.view().insert_axis(Axis(1))) else {
            return Ok(self.factors.solve(x, transposed)?);
        };
        Ok(match transposed {
            false => self.factors.solve((&x * &roots).view(), false)? / roots,
            true => self.factors.solve((&x / &roots).view(), false)? * roots,
        })
    }

    /// Gives white noise the precision `D (I - cW)`, for weights that are similar to symmetric ones.
    pub(crate) fn correlate(&self, noise: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        let draws = self.factors.correlate(noise)?;
        Ok(self
            .roots
            .into_iter()
            .fold(draws, |draws, roots| draws / roots.view().insert_axis(Axis(1))))
    }
}
