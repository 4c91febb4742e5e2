use std::fmt;

use ndarray::{Array2, ArrayView1, ArrayView2};
use serde::{Serialize, Serializer};
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::{Warning, WarningKind};

use super::{Kriging, Targets, write_ranges};
use crate::{Error, Observations};

/// Estimates the probability that the field is at most each of some thresholds, by kriging indicators.
///
/// Kriged indicators need not lie between 0 and 1 or grow with the threshold. They are clipped, and then replaced
/// by the mean of an upward and a downward pass that each keep them in order (Deutsch and Journel, 1998).
///
/// ```
/// use spatial_geostat::{IndicatorKriging, Kriging, Observations, Sites};
///
/// let data = Observations::new(Sites::from_points([[0.0], [2.0]])?, [10.0, 20.0])?;
/// let kriging = Kriging::new("spherical(0.25, 4)".parse()?);
/// let below = IndicatorKriging::new([(15.0, kriging)]).predict(&data, Sites::from_points([[0.0], [1.0]])?)?;
/// assert!(below.values()[(0, 0)] == 1.0 && (below.values()[(1, 0)] - 0.5).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct IndicatorKriging {
    thresholds: Vec<(f64, Kriging)>,
}

impl Observations {
    /// 1 where the value is at most `threshold`, and otherwise 0, with the same trend.
    ///
    /// # Errors
    /// Fails unless the threshold has values on both sides, and if the data have error variances.
    pub fn indicators(&self, threshold: f64) -> Result<Self, Error> {
        let below = self.values.iter().filter(|&&value| value <= threshold).count();
        let [least, greatest] =
            [f64::min, f64::max].map(|pick| self.values.iter().copied().fold(f64::NAN, pick));
        check::that(
            below > 0 && below < self.values.len(),
            "threshold",
            format_args!("from {least} to below {greatest}, on the scale that is kriged"),
            threshold,
        )?;
        let is_exact = (0..self.values.len()).all(|site| self.error_variance(site) == 0.0);
        check::that(is_exact, "error variances", "left out for indicators", "given")?;
        self.clone().with_values(self.values.iter().map(|&value| f64::from(value <= threshold)))
    }
}

impl IndicatorKriging {
    /// Takes increasing thresholds, each with the kriging of its [indicators](Observations::indicators).
    pub fn new(thresholds: impl IntoIterator<Item = (f64, Kriging)>) -> Self {
        Self { thresholds: thresholds.into_iter().collect() }
    }

    /// Predicts at `targets`.
    ///
    /// # Errors
    /// Fails unless there are increasing thresholds within the values, or as kriging does.
    pub fn predict(
        &self,
        data: &Observations,
        targets: impl Into<Targets>,
    ) -> Result<Probabilities, Error> {
        let (targets, thresholds) =
            (targets.into(), Vec::from_iter(self.thresholds.iter().map(|entry| entry.0)));
        check::that(
            !thresholds.is_empty() && thresholds.is_sorted_by(|a, b| a < b),
            "thresholds",
            "increasing",
            format_args!("{thresholds:?}"),
        )?;
        let (mut values, mut warnings) =
            (Array2::zeros((targets.sites.len(), thresholds.len())), Vec::new());
        for ((threshold, kriging), mut column) in self.thresholds.iter().zip(values.columns_mut()) {
            let prediction = kriging.fit(&data.indicators(*threshold)?)?.predict(&targets)?;
            column.assign(&prediction.mean());
            let is_new = |warning: &Warning| {
                warning.kind() != WarningKind::NegativePredictions && !warnings.contains(warning)
            };
            let more = Vec::from_iter(prediction.warnings.into_iter().filter(is_new));
            warnings.extend(more);
        }
        let (mut corrected, mut greatest_correction) = (0, 0f64);
        for mut row in values.rows_mut() {
            let raw = row.to_vec();
            let [mut rising, mut falling] =
                [(); 2].map(|()| Vec::from_iter(raw.iter().map(|value| value.clamp(0.0, 1.0))));
            (1..raw.len()).for_each(|k| rising[k] = rising[k].max(rising[k - 1]));
            (1..raw.len()).rev().for_each(|k| falling[k - 1] = falling[k - 1].min(falling[k]));
            (0..raw.len())
                .filter(|&k| !raw[k].is_nan())
                .for_each(|k| row[k] = rising[k].midpoint(falling[k]));
            let change = row
                .iter()
                .zip(&raw)
                .fold(0f64, |most, (now, before)| most.max((now - before).abs()));
            (corrected, greatest_correction) =
                (corrected + usize::from(change > 1e-12), greatest_correction.max(change));
        }
        Ok(Probabilities {
            thresholds,
            probability: values,
            corrected,
            greatest_correction,
            warnings,
        })
    }
}

/// The result of [`IndicatorKriging`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Probabilities {
    thresholds: Vec<f64>,
    #[serde(serialize_with = "by_column")]
    probability: Array2<f64>,
    corrected: usize,
    greatest_correction: f64,
    warnings: Vec<Warning>,
}

fn by_column<S: Serializer>(values: &Array2<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(values.columns().into_iter().map(|column| column.to_vec()))
}

impl Probabilities {
    /// The thresholds.
    pub fn thresholds(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.thresholds)
    }

    /// The probability of being at most each threshold, with a row for each target.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.probability.view()
    }

    /// The number of targets whose probabilities had to be corrected.
    pub fn corrected(&self) -> usize {
        self.corrected
    }

    /// The warnings of the kriging at all thresholds.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Probabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (targets, most) =
            (count(self.probability.nrows(), "target"), number(self.greatest_correction));
        writeln!(
            f,
            "Indicator kriging at {targets}; {} needed correcting, by at most {most}",
            self.corrected
        )?;
        let columns = self.thresholds.iter().zip(self.probability.columns());
        let columns =
            Vec::from_iter(columns.map(|(threshold, values)| {
                (format!("P(≤ {})", number(*threshold)), values.to_vec())
            }));
        write_ranges(f, columns.iter().map(|(name, values)| (name.as_str(), values.as_slice())))
    }
}
