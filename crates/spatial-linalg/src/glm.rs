//! Generalised linear models with a canonical link, by Newton's method.

use std::convert::Infallible;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, s};
use spatial_core::internal::parallel;
use spatial_core::{Monitor, maths};

use crate::small::bounded_newton_step;

const MOST_STEPS: usize = 80;
const ROWS_AT_ONCE: usize = 2048;

/// How the linear predictor gives the mean.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, clippy::exhaustive_enums, reason = "it is internal")]
pub enum Link {
    Log,
    Logit,
}

/// The log-likelihood `totals · θ − Σ weight × b(row · θ)`, where `b` is `exp` or `log(1 + exp)`.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, clippy::exhaustive_structs, reason = "it is internal")]
pub struct Glm<'a> {
    pub link: Link,
    /// The design matrix, whose entries should be about 1 in size. Contiguous columns are quickest.
    pub design: ArrayView2<'a, f64>,
    pub weights: &'a [f64],
    /// The offset is added to every linear predictor inside `b`.
    pub offset: f64,
    /// The sufficient statistics: the design's columns times the responses.
    pub totals: ArrayView1<'a, f64>,
}

/// The log-likelihood and its first two derivatives at a point.
#[derive(Clone, Debug)]
#[allow(missing_docs, clippy::exhaustive_structs, reason = "it is internal")]
pub struct GlmFit {
    pub point: Array1<f64>,
    pub value: f64,
    pub gradient: Array1<f64>,
    pub information: Array2<f64>,
}

/// Why there is no maximum: a redundant column, or a direction in which it rises for ever.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, clippy::exhaustive_enums, reason = "it is internal")]
pub enum GlmFailure {
    Collinear(usize),
    Unbounded(Array1<f64>),
    Cancelled,
}

impl Glm<'_> {
    /// Evaluates the log-likelihood. The sums do not depend on the threads.
    pub fn at(&self, point: Array1<f64>) -> GlmFit {
        let count = point.len();
        let some = |rows: std::ops::Range<usize>| {
            let design = self.design.slice(s![rows.clone(), ..]);
            let mut means = Array1::from_elem(rows.len(), self.offset);
            design.columns().into_iter().zip(&point).for_each(|(x, &p)| means.scaled_add(p, &x));
            maths::exp(means.as_slice_mut().unwrap_or_default());
            let weights = ArrayView1::from(&self.weights[rows]);
            let (value, variances) = match self.link {
                Link::Log => {
                    means *= &weights;
                    (means.sum(), means.clone())
                }
                Link::Logit => {
                    let (value, rest) =
                        (means.mapv(f64::ln_1p).dot(&weights), 1.0 / (1.0 + &means));
                    means = means * &rest * weights;
                    (value, &means * &rest)
                }
            };
            let mut information = Array2::zeros((count, count));
            for k in 0..count {
                let weighted = &variances * &design.column(k);
                for l in 0..=k {
                    information[(k, l)] = weighted.dot(&design.column(l));
                    information[(l, k)] = information[(k, l)];
                }
            }
            let expected = Array1::from_iter(design.columns().into_iter().map(|x| x.dot(&means)));
            Ok::<_, Infallible>((value, expected, information))
        };
        let Ok((value, expected, information)) =
            parallel::reduce(0..self.weights.len(), ROWS_AT_ONCE, &some, &|all, more| {
                all.0 += more.0;
                all.1 += &more.1;
                all.2 += &more.2;
            });
        let value = self.totals.dot(&point) - value;
        GlmFit { value, gradient: &self.totals - &expected, information, point }
    }

    /// Finds the maximum of the log-likelihood, subject to upper bounds on the coefficients.
    ///
    /// # Errors
    /// Fails if there is none, or if cancelled.
    pub fn maximise(
        &self,
        start: Array1<f64>,
        upper: &[f64],
        monitor: &Monitor,
    ) -> Result<GlmFit, GlmFailure> {
        let (mut here, mut last) = (self.at(start), Array1::zeros(upper.len()));
        for iteration in 0..MOST_STEPS {
            if monitor.is_cancelled() {
                return Err(GlmFailure::Cancelled);
            }
            let GlmFit { point, gradient, information, .. } = &here;
            let mut step =
                match bounded_newton_step(point.view(), gradient.view(), information.view(), upper)
                {
                    Ok(step) => step,
                    Err(column) if iteration == 0 => return Err(GlmFailure::Collinear(column)),
                    Err(_) => break,
                };
            let after = |step: &Array1<f64>| {
                self.at((point + step)
                    .into_iter()
                    .zip(upper)
                    .map(|(x, most)| x.min(*most))
                    .collect())
            };
            // Where there is no maximum the gain vanishes too, but the steps stay long.
            if step.iter().all(|part| part.abs() < 1e-6) {
                return Ok(after(&step));
            }
            let is_gain = |next: &GlmFit| next.value >= here.value - 1e-12 * here.value.abs();
            let mut trials = (0..60).map(|_| {
                let next = after(&step);
                step /= 2.0;
                next
            });
            let Some(next) = trials.find(is_gain) else { break };
            last = &next.point - point;
            here = next;
        }
        Err(GlmFailure::Unbounded(last))
    }
}
