//! Textbook algebra on full matrices, which shares nothing with the sparse code.

use ndarray::{Array1, Array2, Axis, concatenate, s};
use spatial_lattice::{RegressionModel, Weights};

pub(crate) fn matrix(
    order: usize,
    entries: impl Iterator<Item = ([usize; 2], f64)>,
) -> Array2<f64> {
    let mut full = Array2::zeros((order, order));
    entries.for_each(|(place, value)| full[place] = value);
    full
}

/// The inverse, and the logarithm of the determinant's size, by Gauss–Jordan elimination.
pub(crate) fn invert(matrix: &Array2<f64>) -> (Array2<f64>, f64) {
    let order = matrix.nrows();
    let (mut both, mut log_determinant) = (concatenate![Axis(1), *matrix, Array2::eye(order)], 0.0);
    for k in 0..order {
        let best = (k..order).max_by(|&a, &b| both[(a, k)].abs().total_cmp(&both[(b, k)].abs()));
        (0..2 * order).for_each(|column| both.swap((k, column), (best.unwrap(), column)));
        log_determinant += both[(k, k)].abs().ln();
        let pivot = &both.row(k) / both[(k, k)];
        for mut row in both.rows_mut() {
            let multiple = row[k];
            row.scaled_add(-multiple, &pivot);
        }
        both.row_mut(k).assign(&pivot);
    }
    (both.slice(s![.., order..]).to_owned(), log_determinant)
}

#[track_caller]
pub(crate) fn assert_close<'a>(
    ours: impl IntoIterator<Item = &'a f64>,
    exact: impl IntoIterator<Item = &'a f64>,
    tolerance: f64,
) {
    let (ours, exact) = (Vec::from_iter(ours), Vec::from_iter(exact));
    let size = exact.iter().fold(0.0, |size, value| value.abs().max(size));
    let agree = ours.iter().zip(&exact).all(|(a, b)| (*a - *b).abs() <= tolerance * size);
    assert!(agree && ours.len() == exact.len(), "\n ours: {ours:?}\nexact: {exact:?}");
}

#[derive(Clone)]
pub(crate) struct Normal {
    pub(crate) mean: Array1<f64>,
    pub(crate) covariance: Array2<f64>,
}

impl Normal {
    /// The law of the response under a model.
    pub(crate) fn of(
        model: RegressionModel,
        weights: &Weights,
        trend: &Array1<f64>,
        [rho, lambda, variance]: [f64; 3],
    ) -> Self {
        let areas = trend.len();
        let (w, identity) = (matrix(areas, weights.iter()), Array2::<f64>::eye(areas));
        let square = |root: Array2<f64>| root.dot(&root.t());
        let errors = match model {
            // With equal links, the greatest weight of a row is 1 over what it was divided by.
            RegressionModel::Car => {
                invert(&(&identity - lambda * &w)).0
                    * w.fold_axis(Axis(1), 0.0, |most, weight| weight.max(*most))
            }
            RegressionModel::Sma | RegressionModel::Sarma => square(&identity + lambda * &w),
            _ => square(invert(&(&identity - lambda * &w)).0),
        };
        let spread = invert(&(identity - rho * w)).0;
        Self {
            mean: spread.dot(trend),
            covariance: variance * spread.dot(&errors).dot(&spread.t()),
        }
    }

    /// The law of some combinations, one in each row.
    pub(crate) fn image(&self, rows: &Array2<f64>) -> Self {
        Self { mean: rows.dot(&self.mean), covariance: rows.dot(&self.covariance).dot(&rows.t()) }
    }

    pub(crate) fn given(&self, rows: &Array2<f64>, values: &Array1<f64>) -> Self {
        let seen = self.image(rows);
        let gain = self.covariance.dot(&rows.t()).dot(&invert(&seen.covariance).0);
        Self {
            mean: &self.mean + gain.dot(&(values - seen.mean)),
            covariance: &self.covariance - gain.dot(rows).dot(&self.covariance),
        }
    }

    pub(crate) fn log_density(&self, values: &Array1<f64>) -> f64 {
        let ((precision, log_determinant), gap) = (invert(&self.covariance), values - &self.mean);
        -(gap.len() as f64 * std::f64::consts::TAU.ln()
            + log_determinant
            + gap.dot(&precision.dot(&gap)))
            / 2.0
    }

    /// Requires each mean and covariance of the rows to be within five standard errors.
    #[track_caller]
    pub(crate) fn assert_drew(&self, draws: &Array2<f64>) {
        let (count, gaps, exact) = (draws.nrows() as f64, draws - &self.mean, &self.covariance);
        for (i, sum) in gaps.sum_axis(Axis(0)).indexed_iter() {
            assert!(sum.abs() <= 5.0 * (count * exact[(i, i)].abs()).sqrt() + 1e-8, "mean {i}");
        }
        for ((i, j), sum) in gaps.t().dot(&gaps).indexed_iter() {
            let variance = (exact[(i, i)] * exact[(j, j)]).abs() + exact[(i, j)].powi(2);
            assert!(
                (sum - count * exact[(i, j)]).abs() <= 5.0 * (count * variance).sqrt() + 1e-8,
                "{i}, {j}"
            );
        }
    }
}
