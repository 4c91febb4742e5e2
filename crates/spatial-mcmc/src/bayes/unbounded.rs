use spatial_core::internal::check;

use super::Prior;
use crate::Error;

/// A parameter and its prior, carried to the whole line by a logarithm or a logit. The prior is truncated to the
/// parameter's range, and renormalised.
#[derive(Clone, Copy, Debug)]
pub struct Unbounded {
    prior: Prior,
    low: f64,
    high: f64,
    log_mass: f64,
}

impl Unbounded {
    /// Truncates `prior` to `range`, whose lower end must be finite. Errors call the prior by `name`.
    ///
    /// # Errors
    /// Fails unless the prior is a proper, continuous distribution with some mass in the range.
    pub fn new(name: &'static str, prior: Prior, range: [f64; 2]) -> Result<Self, Error> {
        let support = prior.checked()?.support();
        let (low, high) = (range[0].max(support[0]), range[1].min(support[1]));
        let mass = prior.cumulative(high) - prior.cumulative(low);
        let expected =
            format_args!("a proper distribution with some mass from {} to {}", range[0], range[1]);
        check::that(low < high && mass > 1e-12 && mass.is_finite(), name, expected, prior)?;
        Ok(Self { prior, low, high, log_mass: mass.ln() })
    }

    /// The parameter's value at a point of the line, of which it is an increasing function.
    pub fn value(&self, point: f64) -> f64 {
        match self.high.is_finite() {
            true => self.low + (self.high - self.low) / (1.0 + (-point).exp()),
            false => self.low + point.exp(),
        }
    }

    /// The point for a value, or one well inside the range if the value is not.
    pub fn point(&self, value: f64) -> f64 {
        match self.high.is_finite() {
            true => {
                let share = (value - self.low) / (self.high - self.low);
                let share = if share > 0.0 && share < 1.0 { share } else { 0.5 };
                (share / (1.0 - share)).ln()
            }
            false if value > self.low => (value - self.low).ln(),
            false => 0.0,
        }
    }

    /// The logarithm of the derivative of [`Unbounded::value`].
    pub fn log_slope(&self, point: f64) -> f64 {
        match self.high.is_finite() {
            true => (self.high - self.low).ln() - point.abs() - 2.0 * (-point.abs()).exp().ln_1p(),
            false => point,
        }
    }

    /// The logarithm of the prior's density on the line. It is minus infinity where the value rounds to an end.
    pub fn log_density(&self, point: f64) -> f64 {
        match self.value(point) {
            value if value > self.low && value < self.high => {
                self.prior.log_density(value) + self.log_slope(point) - self.log_mass
            }
            _ => f64::NEG_INFINITY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_truncated_prior_integrates_to_one() -> Result<(), Error> {
        let forms = "normal:0.3,2 half-normal:0.7 log-normal:-1,0.5 exponential:3 gamma:2.5,4 \
            inverse-gamma:3,1 precision-gamma:2,0.5 beta:2,0.9 uniform:-3,0.6 pc:1,0.01";
        for text in forms.split(' ') {
            for range in [[0.0, f64::INFINITY], [0.2, 0.9], [-1.0, 1.0]] {
                let prior: Prior = text.parse()?;
                let line = Unbounded::new("prior", prior, range)?;
                let density = |step| line.log_density(f64::from(step) / 100.0).exp();
                let total = (-3000..3000).map(density).sum::<f64>() / 100.0;
                // Half-normal and other densities jump at 0, but never inside the line.
                assert!((total - 1.0).abs() < 1e-9, "{text} on {range:?}: {total}");
                assert!((line.point(line.value(0.3)) - 0.3).abs() < 1e-12);
                assert_eq!(prior.to_string(), text);
            }
        }
        Ok(())
    }

    #[test]
    fn improper_and_misplaced_priors_are_refused() {
        assert!(Unbounded::new("prior", Prior::flat(), [0.0, 1.0]).is_ok());
        assert!(Unbounded::new("prior", Prior::flat(), [0.0, f64::INFINITY]).is_err());
        assert!(Unbounded::new("prior", Prior::uniform(2.0, 3.0), [0.0, 1.0]).is_err());
        assert!(Unbounded::new("prior", Prior::gamma(f64::NAN, 1.0), [0.0, 1.0]).is_err());
    }
}
