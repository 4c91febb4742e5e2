use std::f64::consts::TAU;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use spatial_core::internal::check;
use spatial_core::internal::text::significant;
use spatial_core::{Monitor, Seed};
use spatial_linalg::internal::Orthonormal;
use spatial_linalg::{Cholesky, SparseMatrix};

use super::law::Law;
use crate::{Error, Weights, draws};

/// A Gaussian Markov random field: a normal vector with a sparse precision matrix `Q`.
///
/// It is factorised once. A draw or a density then costs one pass over the factor, and all the variances about three
/// factorisations. Each linear constraint stores one number for each area.
///
/// ```
/// use spatial_lattice::{GaussianField, GridNeighbours, Style, Weights};
///
/// let chain = Weights::new(GridNeighbours::rook().graph(3, 1)?, Style::Binary);
/// let given_ends = GaussianField::car(&chain, 0.4)?.conditional([(0, 1.0), (2, 4.0)])?;
/// assert!((given_ends.mean()[1] - 2.0).abs() < 1e-15);
/// assert_eq!(given_ends.variances()?.to_vec(), [0.0, 1.0, 0.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Rue and Held (2005), *Gaussian Markov Random Fields*, Chapman & Hall.
#[derive(Clone, Debug)]
#[doc(alias = "GMRF")]
pub struct GaussianField {
    given: Specification,
    law: Law,
    constraints: Option<Constraints>,
    mean: Array1<f64>,
}

#[derive(Clone, Debug)]
struct Specification {
    precision: SparseMatrix,
    /// The mean before any conditions.
    centre: Array1<f64>,
    known: Vec<Option<f64>>,
    /// The coefficients of each constraint, and its value.
    combinations: Vec<(Array1<f64>, f64)>,
}

/// Conditioning by kriging on `Aᵀx = e`, with `A` made orthonormal on the law's support.
#[derive(Clone, Debug)]
struct Constraints {
    directions: Array2<f64>,
    /// `covariances` is `ΣA`, and `gains` is `ΣA (AᵀΣA)⁻¹`.
    covariances: Array2<f64>,
    gains: Array2<f64>,
    log_determinant: f64,
}

fn finite(
    name: &'static str,
    values: impl IntoIterator<Item = f64>,
    areas: usize,
) -> Result<Array1<f64>, Error> {
    let values = Array1::from_iter(values);
    check::length(name, values.len(), areas)?;
    let rows: spatial_core::Rows = (0..areas).filter(|&area| !values[area].is_finite()).collect();
    check::that(rows.is_empty(), name, "finite", format_args!("not in {rows}"))?;
    Ok(values)
}

impl GaussianField {
    /// The field with mean 0 and this precision matrix.
    ///
    /// # Errors
    /// Fails unless the matrix is symmetric and positive definite.
    pub fn from_precision(precision: SparseMatrix) -> Result<Self, Error> {
        Self::floating(precision, Vec::new())
    }

    /// The field in which, given all the others, `x_i` has mean `Σ b_ij x_j` and variance `v_i`.
    ///
    /// # Errors
    /// Fails unless the coefficients have a zero diagonal, `b_ij / v_i = b_ji / v_j`, and they define a proper field.
    pub fn from_conditionals(
        coefficients: &SparseMatrix,
        variances: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        let variances = finite("variances", variances, coefficients.order())?;
        variances
            .iter()
            .try_for_each(|&variance| check::positive("variance", variance).map(drop))?;
        check::that(
            coefficients.diagonal().iter().all(|&coefficient| coefficient == 0.0),
            "coefficients",
            "0 on the diagonal",
            "not",
        )?;
        let diagonal =
            variances.indexed_iter().map(|(area, variance)| ([area, area], variance.recip()));
        let entries = coefficients.iter().map(|([i, j], value)| ([i, j], -value / variances[i]));
        let precision = SparseMatrix::from_entries(variances.len(), entries.chain(diagonal))?;
        match precision.asymmetry() {
            Some(link) => Err(check::invalid(
                "coefficients",
                "symmetric once divided by the variances",
                format_args!("not for {}", spatial_core::Rows::from_iter(link)),
            )
            .into()),
            None => Self::from_precision(precision),
        }
    }

    /// The conditional autoregression of [`RegressionModel::Car`](crate::RegressionModel::Car), with `σ² = 1`.
    ///
    /// # Errors
    /// Fails unless the weights were symmetric before they were standardised, and `lambda` is in their
    /// [valid range](Weights::valid_range).
    pub fn car(weights: &Weights, lambda: f64) -> Result<Self, Error> {
        weights.require_symmetry()?;
        let coefficients = weights.to_matrix()?.map(|_, weight| lambda * weight);
        match Self::from_conditionals(
            &coefficients,
            weights.divisors().iter().map(|divisor| divisor.recip()),
        ) {
            Err(Error::Numerical(_) | Error::InvalidArgument(_)) => {
                let [low, high] = weights.valid_range()?.map(|end| significant(end, 6));
                Err(check::invalid(
                    "lambda",
                    format_args!("strictly between {low} and {high} for these weights"),
                    lambda,
                )
                .into())
            }
            field => field,
        }
    }

    /// The intrinsic field in which each of `groups` sums to zero about its mean. [`Law::new`] says what a group must
    /// be.
    pub(super) fn floating(
        precision: SparseMatrix,
        groups: Vec<Vec<usize>>,
    ) -> Result<Self, Error> {
        let areas = precision.order();
        let law = Law::new(&precision, &vec![false; areas], groups)?;
        Self::assemble(
            Specification {
                precision,
                centre: Array1::zeros(areas),
                known: vec![None; areas],
                combinations: Vec::new(),
            },
            law,
        )
    }

    /// The log-determinant of the precision on the support, before any linear constraints.
    pub(super) fn log_determinant(&self) -> f64 {
        self.law.log_determinant
    }

    fn assemble(given: Specification, law: Law) -> Result<Self, Error> {
        let start = Array1::from_iter(
            given.known.iter().zip(&given.centre).map(|(known, &centre)| known.unwrap_or(centre)),
        );
        let pull =
            given.precision.dot_columns((&start - &given.centre).insert_axis(Axis(1)).view())?;
        let mut mean = start - law.covariance(pull.view())?.column(0);
        let mut constraints = None;
        if !given.combinations.is_empty() {
            let asked =
                Array2::from_shape_fn((mean.len(), given.combinations.len()), |(area, k)| {
                    given.combinations[k].0[area]
                });
            let length = |k: usize| asked.column(k).dot(&asked.column(k)).sqrt();
            let basis = Orthonormal::new(law.project(asked.view())?.view(), |k| 1e-9 * length(k));
            if let Some(k) = basis.is_kept.iter().position(|is_kept| !is_kept) {
                let found = format_args!(
                    "not so for number {}, whose value is already settled; remove it",
                    k + 1
                );
                return Err(check::invalid(
                    "constraint",
                    "independent of the others and of the known values",
                    found,
                )
                .into());
            }
            let covariances = law.covariance(basis.basis.view())?;
            let factor =
                Cholesky::of_lower_triangle(basis.basis.t().dot(&covariances), &Monitor::new())?;
            let gains = covariances.dot(&factor.inverse()?);
            let shortfall = Array1::from_iter(
                given.combinations.iter().map(|(row, value)| value - row.dot(&mean)),
            );
            mean += &gains.dot(&shortfall.dot(&basis.transform));
            constraints = Some(Constraints {
                directions: basis.basis,
                covariances,
                gains,
                log_determinant: factor.log_determinant(),
            });
        }
        Ok(Self { given, law, constraints, mean })
    }

    /// Sets the mean that the field has before any conditions and constraints.
    ///
    /// # Errors
    /// Fails unless there is a finite value for each area.
    pub fn with_mean(self, mean: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        Self::assemble(
            Specification { centre: finite("mean", mean, self.mean.len())?, ..self.given },
            self.law,
        )
    }

    /// Multiplies the covariance matrix by `factor`.
    ///
    /// # Errors
    /// Fails unless that is positive.
    pub fn scaled(mut self, factor: f64) -> Result<Self, Error> {
        check::positive("factor", factor)?;
        self.given.precision = self.given.precision.map(|_, value| value / factor);
        self.conditional([])
    }

    /// The field given its values at some areas, as `(index, value)`. In an intrinsic field they set the level of their
    /// component, which then need not sum to zero.
    ///
    /// # Errors
    /// Fails if an area does not exist or is given twice, a value is not finite, or the values settle a constraint.
    pub fn conditional(
        self,
        values: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Self, Error> {
        let mut given = self.given;
        for (area, value) in values {
            let is_new =
                given.known.get_mut(area).is_some_and(|known| known.replace(value).is_none());
            check::that(
                is_new,
                "area",
                format_args!("an index below {}, given once", given.known.len()),
                area,
            )?;
            check::that(value.is_finite(), "value", "finite", value)?;
        }
        let is_known = Vec::from_iter(given.known.iter().map(Option::is_some));
        let floating =
            self.law.floating().iter().filter(|group| !group.iter().any(|&area| is_known[area]));
        let law = Law::new(&given.precision, &is_known, floating.cloned().collect())?;
        Self::assemble(given, law)
    }

    /// The field given that `combinations · x = values`, with a row for each constraint.
    ///
    /// # Errors
    /// Fails unless the shapes agree, all is finite, and each constraint says something new.
    pub fn constrained(
        mut self,
        combinations: ArrayView2<'_, f64>,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        for (row, value) in
            combinations.rows().into_iter().zip(finite("values", values, combinations.nrows())?)
        {
            self.given
                .combinations
                .push((finite("constraint", row.iter().copied(), self.mean.len())?, value));
        }
        Self::assemble(self.given, self.law)
    }

    /// The precision matrix before any conditions and constraints.
    pub fn precision(&self) -> &SparseMatrix {
        &self.given.precision
    }

    /// The mean.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        self.mean.view()
    }

    /// The number of directions in which the field can vary.
    pub fn dimension(&self) -> usize {
        self.law.dimension() - self.given.combinations.len()
    }

    /// The variance at each area, by selected inversion.
    ///
    /// # Errors
    /// Fails only if the factorisation's solves do.
    #[doc(alias = "inla.qinv")]
    pub fn variances(&self) -> Result<Array1<f64>, Error> {
        let mut variances = self.law.variances(self.mean.len())?;
        if let Some(Constraints { covariances, gains, .. }) = &self.constraints {
            variances -= &(covariances * gains).sum_axis(Axis(1));
        }
        Ok(variances.mapv(|variance| variance.max(0.0)))
    }

    /// The covariance of each area with one.
    ///
    /// # Errors
    /// Fails if there is no such area.
    pub fn covariances(&self, area: usize) -> Result<Array1<f64>, Error> {
        check::that(
            area < self.mean.len(),
            "area",
            format_args!("an index below {}", self.mean.len()),
            area,
        )?;
        let unit =
            Array2::from_shape_fn((self.mean.len(), 1), |(other, _)| f64::from(other == area));
        Ok(self.kriged(self.law.covariance(unit.view())?).remove_axis(Axis(1)))
    }

    /// Moves columns of deviations onto the constraints.
    fn kriged(&self, deviations: Array2<f64>) -> Array2<f64> {
        match &self.constraints {
            Some(Constraints { directions, gains, .. }) => {
                &deviations - gains.dot(&directions.t().dot(&deviations))
            }
            None => deviations,
        }
    }

    /// The logarithm of the density, with all constants. Under conditions and constraints it is the density on the flat
    /// that they leave, and minus infinity off it.
    ///
    /// # Errors
    /// Fails unless there is a finite value for each area.
    pub fn log_density(&self, values: impl IntoIterator<Item = f64>) -> Result<f64, Error> {
        let values = finite("values", values, self.mean.len())?;
        let deviations = &values - &self.mean;
        let mut allowed =
            self.law.project(deviations.view().insert_axis(Axis(1)))?.remove_axis(Axis(1));
        let mut log_determinant = self.law.log_determinant;
        if let Some(constraints) = &self.constraints {
            allowed -= &constraints.directions.dot(&allowed.dot(&constraints.directions));
            log_determinant += constraints.log_determinant;
        }
        if (&deviations - &allowed).pow2().sum()
            > 1e-16 * (values.dot(&values) + self.mean.dot(&self.mean))
        {
            return Ok(f64::NEG_INFINITY);
        }
        let square = allowed.dot(&self.given.precision.dot(allowed.view())?);
        Ok((log_determinant - square - self.dimension() as f64 * TAU.ln()) / 2.0)
    }

    /// Draws `count` exact realisations, one in each row. Row `i` uses stream `i` of the seed.
    ///
    /// # Errors
    /// Fails if there are none, or too many to hold, or if `monitor` is cancelled.
    #[doc(alias = "inla.qsample")]
    pub fn simulate(
        &self,
        count: usize,
        seed: impl Into<Seed>,
        monitor: &Monitor,
    ) -> Result<Array2<f64>, Error> {
        let shape = |noise: ArrayView2<'_, f64>| {
            Ok(self.kriged(self.law.correlate(noise)?) + self.mean.view().insert_axis(Axis(1)))
        };
        draws::fields([count, self.mean.len()], seed.into(), monitor, shape)
    }
}
