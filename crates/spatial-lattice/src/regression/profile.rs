//! The log-likelihood as a function of `ρ` and `λ`, with the coefficients and `σ²` at their best.

use std::collections::HashMap;
use std::f64::consts::TAU;

use ndarray::{Array1, Array2};
use spatial_core::{Monitor, Task};
use spatial_linalg::Cholesky;

use super::dependence::Dependence;
use super::{RegressionModel, column, vector};
use crate::Error;
use crate::observations::LeastSquares;
use crate::weights::Filter;

pub(super) struct Profile<'a> {
    pub(super) filter: &'a Filter,
    pub(super) model: RegressionModel,
    pub(super) ols: &'a LeastSquares,
    pub(super) missing: &'a [usize],
    pub(super) task: Task<'a>,
    /// `Wy`, as coordinates in the basis and the rest.
    lag: [Array1<f64>; 2],
    log_determinants: HashMap<u64, f64>,
    /// The latest weighted design, which is reused while only `ρ` changes.
    latest: Option<Weighted<'a>>,
}

struct Weighted<'a> {
    dependence: Dependence<'a>,
    /// `ΩX`, and the factor of `XᵀΩX`.
    basis: Array2<f64>,
    gram: Cholesky,
    log_scale: f64,
}

/// The best fit at some `ρ` and `λ`.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) spatial: [f64; 2],
    pub(super) log_likelihood: f64,
    pub(super) coordinates: Array1<f64>,
    pub(super) variance: f64,
}

impl<'a> Profile<'a> {
    pub(super) fn new(
        filter: &'a Filter,
        model: RegressionModel,
        ols: &'a LeastSquares,
        missing: &'a [usize],
        monitor: &'a Monitor,
    ) -> Result<Self, Error> {
        let lagged =
            filter.matrix.dot((ols.basis.dot(&ols.coordinates) + &ols.residuals).view())?;
        let mut known = lagged.clone();
        missing.iter().for_each(|&area| known[area] = 0.0);
        let coordinates = known.dot(&ols.basis);
        let rest = lagged - ols.basis.dot(&coordinates);
        let usual_evaluations = if model.has_rho() && model.has_lambda() { 100 } else { 20 };
        Ok(Self {
            filter,
            model,
            ols,
            missing,
            task: monitor.task("likelihoods", usual_evaluations),
            lag: [coordinates, rest],
            log_determinants: HashMap::new(),
            latest: None,
        })
    }

    pub(super) fn responses(&self) -> usize {
        self.filter.areas() - self.missing.len()
    }

    /// `log |I - cW|`.
    pub(super) fn log_determinant(&mut self, coefficient: f64) -> Result<f64, Error> {
        if coefficient == 0.0 {
            return Ok(0.0);
        } else if let Some(&known) = self.log_determinants.get(&coefficient.to_bits()) {
            return Ok(known);
        }
        let found = self.filter.inverse(coefficient)?.log_determinant();
        self.log_determinants.insert(coefficient.to_bits(), found);
        Ok(found)
    }

    fn weighted(&mut self, spatial @ [rho, lambda]: [f64; 2]) -> Result<Weighted<'a>, Error> {
        let fits = |kept: &Weighted<'_>| {
            kept.dependence.lambda == lambda
                && (self.missing.is_empty() || kept.dependence.rho == rho)
        };
        if let Some(kept) = self.latest.take().filter(fits) {
            return Ok(kept);
        }
        let dependence = Dependence::new(self.filter, self.model.errors(), spatial, self.missing)?;
        let basis = dependence.weigh_observed(self.ols.basis.view())?;
        let gram = Cholesky::of_lower_triangle(self.ols.basis.t().dot(&basis), &Monitor::new())?;
        let log_scale = dependence.log_scale(|coefficient| self.log_determinant(coefficient))?;
        Ok(Weighted { dependence, basis, gram, log_scale })
    }

    /// The dependence at these values of `ρ` and `λ`, and the inverse of `XᵀΩX`.
    pub(super) fn parts(
        &mut self,
        spatial: [f64; 2],
    ) -> Result<(Dependence<'a>, Array2<f64>), Error> {
        let Weighted { mut dependence, gram, .. } = self.weighted(spatial)?;
        dependence.rho = spatial[0];
        Ok((dependence, gram.inverse()?))
    }

    pub(super) fn at(&mut self, spatial @ [rho, _]: [f64; 2]) -> Result<Point, Error> {
        self.task.advance(1)?;
        let (weighted, jacobian) = (self.weighted(spatial)?, self.log_determinant(rho)?);
        let filtered = &self.ols.residuals - rho * &self.lag[1];
        let shift = weighted.gram.solve(filtered.dot(&weighted.basis).view())?;
        let errors = filtered - self.ols.basis.dot(&shift);
        let n = self.responses() as f64;
        let variance =
            errors.dot(&vector(weighted.dependence.weigh_observed(column(&errors))?)) / n;
        let log_likelihood =
            jacobian + weighted.log_scale - n / 2.0 * ((TAU * variance).ln() + 1.0);
        self.latest = Some(weighted);
        Ok(Point {
            spatial,
            log_likelihood,
            coordinates: shift + &self.ols.coordinates - rho * &self.lag[0],
            variance,
        })
    }
}
