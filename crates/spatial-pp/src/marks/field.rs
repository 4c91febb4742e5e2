use ndarray::{Array1, Array2, s};
use spatial_core::internal::{check, memory};
use spatial_core::maths::normal_quantile;
use spatial_core::{Monitor, Stream};
use spatial_geostat::{LeastSquares, Model, Observations, Template, Variogram};
use spatial_linalg::Cholesky;

use crate::{Error, NullModel, PointPattern};

/// Geostatistical marking: the marks are a random field's values at the points, so they may be correlated
/// with each other but do not depend on where the other points are.
///
/// As in Schlather, Ribeiro and Diggle (2004), the field is Gaussian after a monotone transformation. A nugget
/// and an exponential model are fitted to the marks' normal scores. Each simulation draws that field and deals
/// out the observed marks in the order of its values. Since the model is estimated, tests are approximate.
///
/// Fitting takes time in n³ and memory in n².
#[derive(Clone, Debug)]
pub struct GeostatisticalMarks {
    pattern: PointPattern,
    /// The points in order of their marks.
    by_mark: Vec<usize>,
    factor: Cholesky,
    model: Model,
}

impl GeostatisticalMarks {
    /// Fits the field to a pattern's marks, reporting to `monitor`.
    ///
    /// # Errors
    /// Fails without numeric marks that vary, or with too few points for a variogram or too many for memory.
    pub fn fit(pattern: &PointPattern, monitor: &Monitor) -> Result<Self, Error> {
        let (marks, n) = (pattern.require_marks()?, pattern.len());
        pattern.require_points(10)?;
        let remedy = "use part of the window, or random labelling";
        memory::room_for(2.0 * (n as f64).powi(2), format_args!("a field at {n} points"), remedy)?;
        let by_mark = order(marks);
        let (mut scores, mut below) = (vec![0.0; n], 0);
        for ties in by_mark.chunk_by(|&a, &b| marks[a] == marks[b]) {
            let score = normal_quantile((below as f64 + ties.len() as f64 / 2.0) / n as f64);
            ties.iter().for_each(|&index| scores[index] = score);
            below += ties.len();
        }
        let unusable = |cause: &dyn std::fmt::Display| match monitor.task("field", 0).advance(0) {
            Err(cancelled) => cancelled.into(),
            Ok(()) => Error::UnusableMarks { cause: format!("no field fits the marks: {cause}") },
        };
        let fitted = Observations::new(pattern.sites().clone(), scores).and_then(|scores| {
            let variogram =
                Variogram::new().cutoff(pattern.window().diagonal() / 4.0).monitor(monitor);
            LeastSquares::new(Template::default()).fit_variogram(&variogram.estimate(&scores)?)
        });
        let model = fitted.map_err(|error| unusable(&error))?.model().clone();
        // Coincident points have their own nuggets, and a little more keeps the matrix definite.
        let covariance = |(i, j): (usize, usize)| {
            let [a, b] = [i, j].map(|row| pattern.point(pattern.canonical_order()[row]));
            let distance = (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt();
            if i == j {
                model.total_sill() * (1.0 + 1e-8)
            } else {
                model.covariance(distance.max(f64::MIN_POSITIVE))
            }
        };
        let factor = Cholesky::monitored(Array2::from_shape_fn((n, n), covariance), monitor)
            .map_err(|error| unusable(&error))?;
        Ok(Self { pattern: pattern.clone(), by_mark, factor, model })
    }

    /// The covariance of the normal scores.
    pub fn model(&self) -> &Model {
        &self.model
    }
}

fn order(values: &[f64]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}

impl NullModel for GeostatisticalMarks {
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        let is_fitted = observed.sites() == self.pattern.sites();
        check::that(is_fitted, "pattern", "the one that the field was fitted to", "another")?;
        let (noise, lower) =
            (Array1::from_shape_simple_fn(observed.len(), || stream.normal()), self.factor.lower());
        let mut field = Array1::zeros(observed.len());
        for (k, &draw) in noise.iter().enumerate() {
            field.slice_mut(s![k..]).scaled_add(draw, &lower.slice(s![k.., k]));
        }
        let (marks, mut dealt) = (self.pattern.require_marks()?, vec![0.0; observed.len()]);
        for (row, &source) in order(&field.to_vec()).into_iter().zip(&self.by_mark) {
            dealt[self.pattern.canonical_order()[row]] = marks[source];
        }
        observed.clone().with_marks(dealt)
    }

    fn description(&self) -> String {
        "marking by a random field that is independent of the points".into()
    }
}
