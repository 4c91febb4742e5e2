//! Cross-validation.

use std::f64::consts::PI;
use std::fmt;

use ndarray::{Array1, ArrayView1};
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::maths::normal_cdf;
use spatial_core::{Seed, Warning, WarningKind};

use crate::kriging::{half_width, missing_warning};
use crate::{Error, Kriging, Observations};

/// Predicts each datum from the others, with the model held fixed.
///
/// By default one datum is left out at a time, which for global kriging takes a single factorisation.
///
/// ```
/// use spatial_geostat::{CrossValidation, Kriging, Observations, Sites};
///
/// let data = Observations::new(Sites::from_points([[0.0], [1.0], [2.0]])?, [1.0, 5.0, 3.0])?;
/// let result = CrossValidation::new().run(&Kriging::new("linear(1)".parse()?), &data)?;
/// assert!((result.residuals()[1] - 3.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("krige.cv", "xvalid"))]
pub struct CrossValidation {
    folds: Option<usize>,
    block: Option<f64>,
    seed: Seed,
}

impl CrossValidation {
    /// Prepares to leave out one datum at a time.
    pub fn new() -> Self {
        Self::default()
    }

    /// Deals the data, or the blocks, at random into this many folds, and leaves out each fold in turn.
    pub fn folds(self, folds: usize) -> Self {
        Self { folds: Some(folds), ..self }
    }

    /// Keeps the data in each square or cube of this side together, which tests prediction across gaps. The blocks
    /// are dealt into 10 folds unless told otherwise.
    pub fn blocks(self, side: f64) -> Self {
        Self { block: Some(side), ..self }
    }

    /// Sets the seed of the folds. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Runs the validation.
    ///
    /// # Errors
    /// Fails unless there are from two folds to one for each datum or block, or as kriging does.
    pub fn run(&self, kriging: &Kriging, data: &Observations) -> Result<Validation, Error> {
        let n = data.values.len();
        if n < 2 {
            return Err(Error::TooFewSites { needed: 2, found: n });
        }
        data.require_distinct(kriging.model.measurement_error() > 0.0)?;
        let (mut predicted, mut variance, mut warnings) =
            (vec![0.0; n], vec![0.0; n], Vec::<Warning>::new());
        let mut keep = |sites: &mut dyn Iterator<Item = usize>, prediction: crate::Prediction| {
            for (site, target) in sites.zip(0..) {
                let noise = kriging.model.measurement_error() + data.error_variance(site);
                (predicted[site], variance[site]) =
                    (prediction.mean()[target], prediction.variance()[target] + noise);
            }
            for warning in prediction.warnings {
                let is_of_targets = matches!(
                    warning.kind(),
                    WarningKind::UndefinedValues
                        | WarningKind::NegativePredictions
                        | WarningKind::BeyondValidRange
                );
                if !is_of_targets && warnings.iter().all(|other| other.kind() != warning.kind()) {
                    warnings.push(warning);
                }
            }
        };
        let (method, fold) = match self.assign_folds(data)? {
            None => {
                keep(&mut (0..n), kriging.fit(data)?.leave_one_out()?);
                ("Leave-one-out cross-validation".into(), None)
            }
            Some((folds, fold)) => {
                let (task, quiet) = (
                    kriging.monitor.task("folds", folds),
                    kriging.clone().monitor(&kriging.monitor.silent()),
                );
                for held_out in 1..=folds {
                    let prediction = quiet
                        .fit(&data.subset(|site| fold[site] != held_out))?
                        .predict_held_out(&data.subset(|site| fold[site] == held_out))?;
                    keep(&mut (0..n).filter(|&site| fold[site] == held_out), prediction);
                    task.advance(1)?;
                }
                let blocks = self
                    .block
                    .map(|side| format!(" of blocks {} wide", number(side)))
                    .unwrap_or_default();
                (
                    format!("Cross-validation in {folds} folds{blocks} (seed {})", self.seed),
                    Some(fold),
                )
            }
        };
        warnings.extend(missing_warning(&data.sites, &predicted));
        let residual = Vec::from_iter(
            data.values.iter().zip(&predicted).map(|(value, predicted)| value - predicted),
        );
        let mut result = Validation {
            method,
            predicted,
            residual,
            variance,
            fold,
            scores: Scores::default(),
            warnings,
        };
        result.scores = Scores {
            mean_error: result.average(|residual, _| residual),
            rmse: result.average(|residual, _| residual * residual).sqrt(),
            mean_square_standardised: result
                .average(|residual, spread| (residual / spread).powi(2)),
            crps: result.average(|residual, spread| {
                let z = residual / spread;
                spread
                    * (z * (2.0 * normal_cdf(z) - 1.0) + (2.0 / PI).sqrt() * (-0.5 * z * z).exp()
                        - 1.0 / PI.sqrt())
            }),
            log_score: result.average(|residual, spread| {
                0.5 * ((2.0 * PI).ln() + (residual / spread).powi(2)) + spread.ln()
            }),
            coverage: result.coverage(0.95)?,
        };
        Ok(result)
    }

    /// Returns the number of folds, and each datum's fold from 1. Units are assigned in order of place, so row order
    /// does not matter.
    fn assign_folds(&self, data: &Observations) -> Result<Option<(usize, Vec<usize>)>, Error> {
        let points = Vec::from_iter(data.sites.iter());
        let units: Vec<[f64; 4]> = match self.block {
            None if self.folds.is_none_or(|folds| folds == points.len()) => return Ok(None),
            None => points
                .iter()
                .zip(&data.values)
                .map(|(&[x, y, z], &value)| [x, y, z, value])
                .collect(),
            Some(side) => {
                let (side, corner) = (
                    check::positive("block", side)?,
                    [0, 1, 2].map(|axis| {
                        points.iter().fold(f64::INFINITY, |least, point| least.min(point[axis]))
                    }),
                );
                points
                    .iter()
                    .map(|point| {
                        std::array::from_fn(|axis| {
                            point.get(axis).map_or(0.0, |at| ((at - corner[axis]) / side).floor())
                        })
                    })
                    .collect()
            }
        };
        let mut order = Vec::from_iter(0..points.len());
        order
            .sort_by(|&a, &b| units[a].partial_cmp(&units[b]).unwrap_or(std::cmp::Ordering::Equal));
        let mut groups = Vec::from_iter(order.chunk_by(|&a, &b| units[a] == units[b]));
        let folds = self.folds.unwrap_or(groups.len().min(10));
        let expected = format_args!(
            "from 2 to the number of {}, {}",
            if self.block.is_some() { "blocks with data" } else { "sites" },
            groups.len()
        );
        check::that((2..=groups.len()).contains(&folds), "folds", expected, folds)?;
        self.seed.stream(0).shuffle(&mut groups);
        let mut fold = vec![0; points.len()];
        groups
            .iter()
            .enumerate()
            .for_each(|(rank, group)| group.iter().for_each(|&site| fold[site] = 1 + rank % folds));
        Ok(Some((folds, fold)))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
struct Scores {
    mean_error: f64,
    rmse: f64,
    mean_square_standardised: f64,
    crps: f64,
    log_score: f64,
    coverage: f64,
}

/// The result of a [`CrossValidation`], in the data's order. Scores leave out data that have no prediction.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Validation {
    method: String,
    predicted: Vec<f64>,
    residual: Vec<f64>,
    variance: Vec<f64>,
    fold: Option<Vec<usize>>,
    #[serde(flatten)]
    scores: Scores,
    warnings: Vec<Warning>,
}

impl Validation {
    fn average(&self, of: impl Fn(f64, f64) -> f64) -> f64 {
        let known =
            self.residual.iter().zip(&self.variance).filter(|(residual, _)| !residual.is_nan());
        known.clone().map(|(&residual, variance)| of(residual, variance.sqrt())).sum::<f64>()
            / known.count() as f64
    }

    /// The predictions.
    pub fn predicted(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.predicted)
    }

    /// The observed values less the predicted ones.
    pub fn residuals(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.residual)
    }

    /// The variances of the residuals, which include each datum's measurement error.
    pub fn variances(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.variance)
    }

    /// The residuals over their standard deviations. Under the right model they are standard normal.
    pub fn standardised(&self) -> Array1<f64> {
        &self.residuals() / &self.variances().mapv(f64::sqrt)
    }

    /// Each datum's fold, from 1, unless they were left out one at a time.
    pub fn folds(&self) -> Option<&[usize]> {
        self.fold.as_deref()
    }

    /// The root mean squared residual.
    pub fn rmse(&self) -> f64 {
        self.scores.rmse
    }

    /// The mean continuous ranked probability score of the normal predictions. Lower is better.
    pub fn crps(&self) -> f64 {
        self.scores.crps
    }

    /// The mean of the residuals, which is near 0 for an unbiased model.
    pub fn mean_error(&self) -> f64 {
        self.scores.mean_error
    }

    /// The mean square of the standardised residuals, which is near 1 if the variances are right.
    pub fn mean_square_standardised(&self) -> f64 {
        self.scores.mean_square_standardised
    }

    /// The mean of minus the logarithm of their density at the data. Lower is better.
    pub fn log_score(&self) -> f64 {
        self.scores.log_score
    }

    /// The share of the data inside their prediction intervals of probability `level`.
    ///
    /// # Errors
    /// Fails unless that is between 0 and 1.
    pub fn coverage(&self, level: f64) -> Result<f64, Error> {
        half_width(level).map(|reach| {
            self.average(|residual, spread| f64::from(residual.abs() <= reach * spread))
        })
    }

    /// Warnings of ill-conditioning, and of data without a prediction.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Scores { mean_error, rmse, mean_square_standardised, crps, coverage, .. } = self.scores;
        let [mean_error, rmse, squares, crps, coverage] =
            [mean_error, rmse, mean_square_standardised, crps, 100.0 * coverage].map(number);
        writeln!(f, "{} of {}", self.method, count(self.residual.len(), "site"))?;
        writeln!(f, "RMSE {rmse}, mean error {mean_error}, CRPS {crps}")?;
        write!(
            f,
            "The standardised residuals have mean square {squares}, and 95% intervals cover {coverage}%.\nIf the model's variances are right, those are near 1 and 95%."
        )
    }
}
