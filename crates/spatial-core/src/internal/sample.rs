//! Descriptive statistics of a sample.

/// The distribution of some values. What they are too few or too alike to define is NaN.
#[derive(Clone, Debug)]
pub struct Sample {
    sorted: Vec<f64>,
}

impl Sample {
    /// Takes the finite values.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let mut sorted = Vec::from_iter(values.into_iter().filter(|value| value.is_finite()));
        sorted.sort_unstable_by(f64::total_cmp);
        Self { sorted }
    }

    /// The values, from the least.
    pub fn sorted(&self) -> &[f64] {
        &self.sorted
    }

    /// Interpolates between the values, as R does by default.
    pub fn quantile(&self, probability: f64) -> f64 {
        let place = probability * (self.size() - 1.0);
        match [place.floor(), place.ceil()].map(|rank| self.sorted.get(rank as usize)) {
            [Some(low), Some(high)] => low + place.fract() * (high - low),
            _ => f64::NAN,
        }
    }

    /// The arithmetic mean.
    pub fn mean(&self) -> f64 {
        self.sorted.iter().sum::<f64>() / self.size()
    }

    /// The standard deviation, with n − 1.
    pub fn sd(&self) -> f64 {
        (self.moment(2) * self.size() / (self.size() - 1.0)).sqrt()
    }

    /// The third central moment, over the second to the power 1.5.
    pub fn skewness(&self) -> f64 {
        let varies = self.sorted.first() != self.sorted.last();
        if varies { self.moment(3) / self.moment(2).powf(1.5) } else { f64::NAN }
    }

    /// The normal quantile of each sorted value's rank.
    pub fn normal_scores(&self) -> impl Iterator<Item = f64> {
        let score = |rank: usize| crate::maths::normal_quantile((rank as f64 + 0.5) / self.size());
        (0..self.sorted.len()).map(score)
    }

    fn size(&self) -> f64 {
        self.sorted.len() as f64
    }

    fn moment(&self, order: i32) -> f64 {
        let mean = self.mean();
        self.sorted.iter().map(|value| (value - mean).powi(order)).sum::<f64>() / self.size()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_values_worked_on_paper() {
        // The deviations are -2, -1, -1 and 4, so the moments are 22 / 4 and 54 / 4.
        let sample = Sample::new([7.0, 2.0, f64::NAN, 1.0, 2.0]);
        assert_eq!([0.0, 0.25, 0.75, 1.0].map(|p| sample.quantile(p)), [1.0, 1.75, 3.25, 7.0]);
        assert_eq!((sample.mean(), sample.sd()), (3.0, (22.0f64 / 3.0).sqrt()));
        assert!((sample.skewness() - 13.5 / 5.5f64.powf(1.5)).abs() < 1e-15);
        assert!(Sample::new([]).quantile(0.5).is_nan());
        assert!(Sample::new([0.1; 3]).skewness().is_nan());
    }
}
