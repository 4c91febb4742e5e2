use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::quadrature::gauss_legendre;
use spatial_core::{Warning, WarningKind};

use super::mixture::{Mixture, pooled};
use super::{Prediction, half_width, write_ranges};
use crate::{BoxCox, Error};

/// Predictions on the scale that the values had before they were transformed.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct BackTransformed {
    median: Vec<f64>,
    mean: Vec<f64>,
    variance: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    warnings: Vec<Warning>,
}

impl Prediction {
    /// Undoes a logarithm or another Box–Cox transformation, with intervals of probability `level`.
    ///
    /// The median and the interval are the transformed ones turned back. The mean and the variance are those of
    /// the normal prediction turned back, after lowering it by the Lagrange multiplier. For logarithms that is
    /// Cressie's unbiased lognormal kriging, `exp(ŷ + σ²/2 - m)`, and otherwise it is unbiased to second order.
    /// Under a normal prior on the trend, or a posterior, nothing is lowered: they are the predictive distribution's own.
    ///
    /// ```
    /// use spatial_geostat::{BoxCox, Kriging, Observations, Sites};
    ///
    /// let logs = Observations::new(Sites::from_points([[0.0]])?, [5.0])?.transformed(BoxCox::LOG)?;
    /// let far = Kriging::new("spherical(1, 1)".parse()?).mean(0.0).fit(&logs)?.predict(Sites::from_points([[9.0]])?)?;
    /// let back = far.back_transformed(BoxCox::LOG, 0.95)?;
    /// assert_eq!([back.median()[0], back.mean()[0], back.variance()[0]].map(|x| (1e3 * x).round()), [1000.0, 1649.0, 4671.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless `level` is between 0 and 1, and for blocks, since the mean of logarithms is not the logarithm
    /// of the mean.
    #[doc(alias = "krigeTg")]
    pub fn back_transformed(&self, box_cox: BoxCox, level: f64) -> Result<BackTransformed, Error> {
        let found =
            "blocks, whose means do not; simulate points, transform them back and average them";
        let multipliers = self
            .multipliers
            .as_ref()
            .ok_or_else(|| check::invalid("targets", "points, to transform back", found))?;
        let (reach, lambda, rule) = (half_width(level)?, box_cox.lambda(), gauss_legendre(96));
        let quantile = |z: f64| self.each(|_, mixture| box_cox.invert(mixture.quantile(z)));
        let moments = |centre: f64, variance: f64| {
            if lambda == 0.0 || variance == 0.0 {
                let mean = box_cox.invert(centre) * (variance / 2.0).exp();
                return (mean, mean * mean * variance.exp_m1());
            }
            // The rule starts where the back-transform leaves zero.
            let spread = variance.sqrt();
            let [low, high] = [
                ((-1.0 / lambda - centre) / spread).clamp(-9.0, 9.0),
                9.0 + (2.0 * spread).min(2.0 / lambda),
            ];
            let (median, mut sums) = (box_cox.invert(centre), [0.0; 2]);
            for (node, weight) in &rule {
                let z = low.midpoint(high) + node * (high - low) / 2.0;
                let mass = weight * (high - low) / 2.0 * (-0.5 * z * z).exp()
                    / std::f64::consts::TAU.sqrt();
                let gap = box_cox.invert(centre + z * spread) - median;
                sums = [sums[0] + mass * gap, sums[1] + mass * gap * gap];
            }
            let below = spatial_core::maths::normal_cdf(low);
            let [shift, square] = [sums[0] - below * median, sums[1] + below * median * median];
            if lambda < 0.0 {
                (f64::NAN, f64::NAN)
            } else {
                (median + shift, (square - shift * shift).max(0.0))
            }
        };
        let pool = |target: usize, Mixture(parts): Mixture<'_>| {
            let back =
                |&[mean, variance]: &[f64; 2]| moments(mean - multipliers[target], variance).into();
            pooled(&Vec::from_iter(parts.iter().map(back)))
        };
        let (mean, variance) =
            self.each(pool).into_iter().map(|[mean, variance]| (mean, variance)).unzip();
        let undefined = (lambda < 0.0).then(|| {
            Warning::new(WarningKind::UndefinedValues, "with a negative Box–Cox exponent the back-transform has no finite mean or variance; use the median and the interval")
        });
        let inherited = self
            .warnings
            .iter()
            .filter(|warning| warning.kind() != WarningKind::NegativePredictions);
        Ok(BackTransformed {
            median: quantile(0.0),
            mean,
            variance,
            lower: quantile(-reach),
            upper: quantile(reach),
            warnings: inherited.cloned().chain(undefined).collect(),
        })
    }
}

impl BackTransformed {
    /// The medians.
    pub fn median(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.median)
    }

    /// The means.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.mean)
    }

    /// The variances.
    pub fn variance(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.variance)
    }

    /// The lower and upper ends of the intervals.
    pub fn intervals(&self) -> [ArrayView1<'_, f64>; 2] {
        [&self.lower, &self.upper].map(ArrayView1::from)
    }

    /// The prediction's warnings, and one for moments that do not exist.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for BackTransformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_ranges(
            f,
            [
                ("median", &self.median[..]),
                ("mean", &self.mean),
                ("variance", &self.variance),
                ("lower", &self.lower),
                ("upper", &self.upper),
            ],
        )
    }
}
