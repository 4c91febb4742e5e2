//! Expected counts, standardised ratios and empirical Bayes rates.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use spatial_core::Rows;
use spatial_core::internal::check;
use spatial_core::maths::chi_square_tails;
use spatial_geom::Graph;

use crate::Error;

/// Refuses cases that are not counts, and sizes that are negative or leave cases unexplained. Rows are areas.
fn check_counts(
    cases: ArrayView2<'_, f64>,
    name: &'static str,
    sizes: ArrayView2<'_, f64>,
) -> Result<(), Error> {
    check::length(name, sizes.nrows(), cases.nrows())?;
    check::that(
        sizes.ncols() == cases.ncols(),
        name,
        format_args!("in {} strata", cases.ncols()),
        sizes.ncols(),
    )?;
    let rows_where = |is_bad: fn(f64, f64) -> bool| {
        let is_bad = |&row: &usize| {
            cases.row(row).iter().zip(sizes.row(row)).any(|(&y, &size)| is_bad(y, size))
        };
        Some(Rows::from_iter((0..cases.nrows()).filter(is_bad))).filter(|rows| !rows.is_empty())
    };
    if let Some(rows) = rows_where(|y, _| !is_count(y)) {
        return Err(Error::NotCounts { rows });
    }
    if let Some(rows) = rows_where(|_, size| !(0.0..1e50).contains(&size)) {
        return Err(check::invalid(
            name,
            "finite and not negative",
            format_args!("not in {rows}; correct it"),
        )
        .into());
    }
    rows_where(|y, size| y > 0.0 && size == 0.0)
        .map_or(Ok(()), |rows| Err(Error::UnexpectedCases { rows }))
}

pub(crate) fn is_count(value: f64) -> bool {
    (0.0..1e15).contains(&value) && value.fract() == 0.0
}

/// The rate in each stratum, such as an age group, over all areas together. Rows are areas and columns are strata.
/// A stratum without people has rate 0.
///
/// # Errors
/// Fails, naming the rows, unless the cases are counts among populations that are not negative.
pub fn stratum_rates(
    cases: ArrayView2<'_, f64>,
    populations: ArrayView2<'_, f64>,
) -> Result<Array1<f64>, Error> {
    check_counts(cases, "population", populations)?;
    Ok(cases.sum_axis(Axis(0))
        / populations.sum_axis(Axis(0)).mapv(|people| people.max(f64::MIN_POSITIVE)))
}

/// Indirect standardisation: the cases that each area would have at these rates. Rows are areas and columns are strata.
///
/// ```
/// use spatial_lattice::{expected_counts, ndarray::array, stratum_rates};
///
/// // The second area has more cases only because it is older.
/// let (cases, people) = (array![[3.0, 10.0], [1.0, 30.0]], array![[300.0, 100.0], [100.0, 300.0]]);
/// let expected = expected_counts(people.view(), stratum_rates(cases.view(), people.view())?)?;
/// assert_eq!(expected, array![13.0, 31.0]);
/// # Ok::<(), spatial_lattice::Error>(())
/// ```
///
/// # Errors
/// Fails unless there is a rate for each stratum, and all numbers are finite and not negative.
pub fn expected_counts(
    populations: ArrayView2<'_, f64>,
    rates: impl IntoIterator<Item = f64>,
) -> Result<Array1<f64>, Error> {
    let rates = rates
        .into_iter()
        .map(|rate| check::non_negative("rate", rate))
        .collect::<Result<Array1<_>, _>>()?;
    check::length("rates", rates.len(), populations.ncols())?;
    check_counts(Array2::zeros(populations.dim()).view(), "population", populations)?;
    Ok(populations.dot(&rates))
}

/// Cases over a size for each area: standardised ratios if the sizes are expected counts, and rates if they are
/// populations.
///
/// ```
/// let rates = spatial_lattice::Rates::new([0.0, 10.0, 90.0], [1.0, 20.0, 60.0])?;
/// assert_eq!(rates.raw().to_vec(), [0.0, 0.5, 1.5]);
/// // One expected case says little, so the first area moves most of the way to the overall ratio.
/// assert!(rates.empirical_bayes()[0] > 1.0);
/// # Ok::<(), spatial_lattice::Error>(())
/// ```
///
/// # References
/// Marshall (1991), Mapping disease and mortality rates using empirical Bayes estimators, *Applied Statistics* 40,
/// 283–294.
#[derive(Clone, Debug, PartialEq)]
pub struct Rates {
    cases: Array1<f64>,
    sizes: Array1<f64>,
}

/// The overall rate, and the moment estimate of the true rates' variance, or 0 if that is negative.
pub(crate) fn pooled(cases: ArrayView1<'_, f64>, sizes: ArrayView1<'_, f64>) -> [f64; 2] {
    let overall = cases.sum() / sizes.sum();
    let at_risk = cases.iter().zip(sizes).filter(|(_, size)| **size > 0.0);
    let excess: f64 = at_risk.map(|(y, size)| size * (y / size - overall).powi(2) - overall).sum();
    [overall, excess.max(0.0) / sizes.sum()]
}

/// The value that a gamma variable of unit scale has `tail` beyond, on the low (0) or high (1) side.
fn gamma_quantile(shape: f64, side: usize, tail: f64) -> f64 {
    let bisect = |[low, high]: [f64; 2], _| match low.midpoint(high) {
        middle if (chi_square_tails(2.0 * middle, 2.0 * shape)[side] < tail) == (side == 0) => {
            [middle, high]
        }
        middle => [low, middle],
    };
    let reach = 10.0 * shape.sqrt() + 40.0;
    (0..55).fold([(shape - reach).max(0.0), shape + reach], bisect)[0]
}

impl Rates {
    /// Takes each area's cases and size.
    ///
    /// # Errors
    /// Fails, naming the rows, if cases are negative or fractional, or occur where the size is 0; and if all sizes are.
    pub fn new(
        cases: impl IntoIterator<Item = f64>,
        sizes: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        let (cases, sizes) = (Array1::from_iter(cases), Array1::from_iter(sizes));
        check_counts(
            cases.view().insert_axis(Axis(1)),
            "expected",
            sizes.view().insert_axis(Axis(1)),
        )?;
        check::that(sizes.sum() > 0.0, "expected", "positive somewhere", "0 everywhere")?;
        Ok(Self { cases, sizes })
    }

    /// Cases over size. It is NaN where the size is 0.
    #[doc(alias = "SMR")]
    pub fn raw(&self) -> Array1<f64> {
        &self.cases / &self.sizes
    }

    /// The lower and upper ends of Garwood's exact Poisson intervals. They are NaN where the size is 0.
    ///
    /// # Errors
    /// Fails unless the level is between 0 and 1.
    pub fn intervals(&self, level: f64) -> Result<[Array1<f64>; 2], Error> {
        check::that(level > 0.0 && level < 1.0, "level", "between 0 and 1", level)?;
        Ok([0, 1].map(|side| {
            let end = |(&y, &size): (&f64, &f64)| match y + side as f64 {
                _ if size == 0.0 => f64::NAN,
                0.0 => 0.0,
                shape => gamma_quantile(shape, side, (1.0 - level) / 2.0) / size,
            };
            self.cases.iter().zip(&self.sizes).map(end).collect()
        }))
    }

    fn shrunk(&self, area: usize, [overall, between]: [f64; 2]) -> f64 {
        let (cases, size) = (self.cases[area], self.sizes[area]);
        if between > 0.0 {
            overall + between * (cases - overall * size) / (between * size + overall)
        } else {
            overall
        }
    }

    /// Shrinks each rate towards the overall one, the more so the smaller its area. This is spdep's `EBest`.
    #[doc(alias("EBest", "Empirical_Bayes"))]
    pub fn empirical_bayes(&self) -> Array1<f64> {
        let prior = pooled(self.cases.view(), self.sizes.view());
        (0..self.cases.len()).map(|area| self.shrunk(area, prior)).collect()
    }

    /// Shrinks each rate towards that of its area's neighbourhood, itself included. This is spdep's `EBlocal` with
    /// `geoda = TRUE`. An island keeps its raw rate, and a neighbourhood of size 0 gives NaN.
    ///
    /// # Errors
    /// Fails unless the graph has the same areas.
    #[doc(alias("EBlocal", "Spatial_Empirical_Bayes"))]
    pub fn local_empirical_bayes(&self, graph: &Graph) -> Result<Array1<f64>, Error> {
        check::length("cases", self.cases.len(), graph.areas())?;
        let one = |area: usize| {
            let near = [graph.neighbours(area), &[area]].concat();
            self.shrunk(
                area,
                pooled(
                    self.cases.select(Axis(0), &near).view(),
                    self.sizes.select(Axis(0), &near).view(),
                ),
            )
        };
        Ok((0..graph.areas()).map(one).collect())
    }
}
