//! Vecchia's log-likelihood, with its gradient and expected information in one pass (Guinness, 2021).
//!
//! Within a site's set let `z` be the whitened residuals and `t = L⁻¹ C' b`, and write `z₀` and `t₀` for their last
//! entries. The site adds `z₀ z·t - t₀ (1 + z₀²) / 2` to the gradient, and `t·u - t₀ u₀ / 2` to the information between
//! two unknowns. Under REML each orthonormal term of the trend counts as more residuals.

use ndarray::{Array1, Array2, Axis, s};
use spatial_core::Monitor;
use spatial_core::internal::lanes::LANES;
use spatial_core::internal::parallel;
use spatial_linalg::internal::{Score, Scored};

use super::Space;
use super::profiled::{Columns, Profiled};
use crate::batch::{Batch, dot};
use crate::model::Kernel;
use crate::vecchia::{Ordered, PIECE, Sets};
use crate::{Error, Family, Observations};

/// The data in max–min order.
pub(super) struct Arranged {
    pub(super) ordered: Ordered,
    columns: Columns,
    errors: Vec<f64>,
    is_geographic: bool,
}

pub(super) struct Conditionals<'a> {
    pub(super) space: &'a Space,
    pub(super) data: &'a Arranged,
    pub(super) sets: Sets,
    pub(super) monitor: Monitor,
}

impl Arranged {
    /// The sites of `data` are as the model sees them.
    pub(super) fn new(data: &Observations, ordered: Ordered, is_restricted: bool) -> Self {
        let order = Vec::from_iter(ordered.tree.sources.iter().map(|&site| site as usize));
        let errors = order.iter().map(|&site| data.error_variance(site)).collect();
        Self {
            columns: Columns::new(data, &order, is_restricted),
            ordered,
            errors,
            is_geographic: data.sites.is_geographic(),
        }
    }
}

impl Conditionals<'_> {
    fn covariance(&self, point: &[f64]) -> (Kernel, impl Fn(usize) -> f64 + Sync) {
        let model = self.space.model(point);
        let (error, errors) = (model.measurement_error(), &self.data.errors);
        (
            Kernel::new(&model, 0.0, self.data.is_geographic, &self.space.unknowns),
            move |site: usize| error + errors[site],
        )
    }
}

impl Scored for Conditionals<'_> {
    type Error = Error;
    type State = Profiled;

    fn value(&self, point: &[f64]) -> Result<Option<(f64, Profiled)>, Error> {
        let (Arranged { ordered, columns, .. }, (kernel, noise)) =
            (self.data, self.covariance(point));
        let found =
            ordered.whiten(&self.sets, &kernel, &noise, columns.values.view(), &self.monitor)?;
        Ok(found.and_then(|(log_determinant, whitened)| {
            columns.profile(log_determinant, whitened.view())
        }))
    }

    fn score(&self, point: &[f64], state: Profiled) -> Result<Score, Error> {
        let (Arranged { ordered, columns, .. }, (kernel, noise)) =
            (self.data, self.covariance(point));
        let (terms, size, count) = (state.shares.len(), self.sets.size, point.len());
        let mut combinations =
            Array2::ones((terms + 1, 1 + usize::from(columns.is_restricted) * terms));
        combinations.slice_mut(s![..terms, 0]).assign(&-state.correction());
        if columns.is_restricted {
            combinations.slice_mut(s![..terms, 1..]).assign(state.root());
            combinations.slice_mut(s![terms, 1..]).fill(0.0);
        }
        let sides = columns.values.dot(&combinations);
        let is_error = Vec::from_iter(
            (0..count).map(|index| self.space.factor(index).family == Family::Error),
        );
        let task = self.monitor.task("sites", self.sets.weights.len());
        let piece = |batches: std::ops::Range<usize>| {
            let (mut batch, mut products) =
                (Batch::new(size, sides.ncols()), vec![[0.0; LANES]; count * size]);
            let mut sum = Score {
                gradient: Array1::zeros(count),
                information: Array2::zeros((count, count)),
            };
            for first in batches.map(|index| index * LANES) {
                let weights = &self.sets.weights[first..self.sets.weights.len().min(first + LANES)];
                let members = &self.sets.members[first * size..][..weights.len() * size];
                batch.factor_sets(&kernel, members, &ordered.points, &noise, sides.view());
                batch.differentiate(&kernel, &self.space.unknowns, &is_error, &mut products);
                let total = |of: &dyn Fn(usize) -> f64| {
                    (0..weights.len()).map(|lane| weights[lane] * of(lane)).sum::<f64>()
                };
                for (index, product) in products.chunks(size).enumerate() {
                    let last = product[size - 1];
                    sum.gradient[index] -= 0.5 * total(&|lane| last[lane]);
                    for side in (0..sides.ncols()).map(|side| batch.systems.side(side)) {
                        let (inner, z) = (dot(side, product), side[size - 1]);
                        sum.gradient[index] +=
                            total(&|lane| z[lane] * (inner[lane] - 0.5 * last[lane] * z[lane]));
                    }
                    for (earlier, other) in products.chunks(size).take(index + 1).enumerate() {
                        let inner = dot(product, other);
                        sum.information[(index, earlier)] +=
                            total(&|lane| inner[lane] - 0.5 * last[lane] * other[size - 1][lane]);
                    }
                }
                task.advance(weights.len())?;
            }
            Ok::<_, Error>(sum)
        };
        let add = |sum: &mut Score, more: Score| {
            sum.gradient += &more.gradient;
            sum.information += &more.information;
        };
        let Score { gradient, information } =
            parallel::reduce(0..self.sets.weights.len().div_ceil(LANES), PIECE / 2, &piece, &add)?;
        let slopes = Array1::from_iter(
            point.iter().enumerate().map(|(index, &x)| self.space.slope(index, x)),
        );
        let whole =
            Array2::from_shape_fn((count, count), |(i, j)| information[(i.max(j), i.min(j))]);
        Ok(Score {
            information: whole * &slopes * slopes.view().insert_axis(Axis(1)),
            gradient: gradient * slopes,
        })
    }
}
