//! The natural cubic spline through evenly spaced values, which goes on straight beyond them.

pub(super) struct Spline {
    first: f64,
    step: f64,
    values: Vec<f64>,
    /// Second derivatives, in units of the step.
    second_derivatives: Vec<f64>,
}

impl Spline {
    /// Fits the spline through `values`, of which there must be at least two.
    pub(super) fn new(first: f64, step: f64, values: Vec<f64>) -> Self {
        let last = values.len() - 1;
        let (mut second_derivatives, mut carried) = (vec![0.0; last + 1], vec![0.0; last + 1]);
        for k in 1..last {
            carried[k] = 1.0 / (4.0 - carried[k - 1]);
            let curvature = values[k - 1] - 2.0 * values[k] + values[k + 1];
            second_derivatives[k] = (6.0 * curvature - second_derivatives[k - 1]) * carried[k];
        }
        (1..last)
            .rev()
            .for_each(|k| second_derivatives[k] -= carried[k] * second_derivatives[k + 1]);
        Self { first, step, values, second_derivatives }
    }

    /// The value and the slope.
    pub(super) fn at(&self, x: f64) -> [f64; 2] {
        let place = (x - self.first) / self.step;
        let k = (place.max(0.0) as usize).min(self.values.len() - 2);
        let t = (place - k as f64).clamp(0.0, 1.0);
        let (s, rise) = (1.0 - t, self.values[k + 1] - self.values[k]);
        let (left, right) =
            (self.second_derivatives[k] / 6.0, self.second_derivatives[k + 1] / 6.0);
        let value = self.values[k] + t * rise + left * (s * s * s - s) + right * (t * t * t - t);
        let slope = rise - left * (3.0 * s * s - 1.0) + right * (3.0 * t * t - 1.0);
        [value + slope * (place - k as f64 - t), slope / self.step]
    }
}
