//! Tests for spatial dependence in a regression.

use serde::Serialize;
use spatial_core::maths::chi_square_tails;

use crate::Error;
use crate::observations::LeastSquares;
use crate::weights::Filter;

/// A test whose statistic is chi-square in large samples.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ChiSquareTest {
    name: &'static str,
    statistic: f64,
    degrees_of_freedom: usize,
    p_value: f64,
}

impl ChiSquareTest {
    /// Makes the test, or returns `None` if the statistic is not finite.
    pub(super) fn new(
        name: &'static str,
        statistic: f64,
        degrees_of_freedom: usize,
    ) -> Option<Self> {
        statistic.is_finite().then(|| {
            let statistic = statistic.max(0.0);
            Self {
                name,
                statistic,
                degrees_of_freedom,
                p_value: chi_square_tails(statistic, degrees_of_freedom as f64)[1],
            }
        })
    }

    /// Which test it is: see [`RegressionFit::tests`](crate::RegressionFit::tests).
    pub fn name(&self) -> &str {
        self.name
    }

    /// The statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The degrees of freedom.
    pub fn degrees_of_freedom(&self) -> usize {
        self.degrees_of_freedom
    }

    /// The p-value, from the upper tail.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }
}

/// The score tests of Anselin, Bera, Florax and Yoon (1996), from least squares with no response missing.
pub(super) fn lagrange_multipliers(
    ols: &LeastSquares,
    filter: &Filter,
) -> Result<Vec<ChiSquareTest>, Error> {
    let LeastSquares { basis, residuals, .. } = ols;
    let (matrix, variance) = (&filter.matrix, residuals.dot(residuals) / residuals.len() as f64);
    let trace: f64 =
        matrix.iter().map(|([i, j], weight)| weight * (weight + matrix.get([j, i]))).sum();
    let drift = matrix.dot(basis.dot(&ols.coordinates).view())?;
    let unexplained = &drift - basis.dot(&drift.dot(basis));
    // The lag's score is the error's plus `extra`, whose variance is `gain`.
    let of_error = residuals.dot(&matrix.dot(residuals.view())?) / variance;
    let (extra, gain) =
        (residuals.dot(&unexplained) / variance, unexplained.dot(&unexplained) / variance);
    let (of_lag, total) = (of_error + extra, trace + gain);
    let mut tests =
        vec![("lm-error", of_error.powi(2) / trace, 1), ("lm-lag", of_lag.powi(2) / total, 1)];
    // If the lag of the fitted values adds nothing, the two alternatives cannot be told apart.
    if unexplained.dot(&unexplained) > 1e-20 * drift.dot(&drift) {
        let robust_error = (of_error * gain - trace * extra).powi(2) / (trace * gain * total);
        let robust_lag = extra.powi(2) / gain;
        tests.extend([
            ("robust-lm-error", robust_error, 1),
            ("robust-lm-lag", robust_lag, 1),
            ("lm-sarma", robust_lag + tests[0].1, 2),
        ]);
    }
    Ok(tests
        .into_iter()
        .filter_map(|(name, statistic, freedom)| ChiSquareTest::new(name, statistic, freedom))
        .collect())
}
