use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::{count, number, table};
use spatial_core::{Seed, Warning};
use spatial_geom::Raster;

use super::Residual;

/// What a [`Diagnosis`](crate::Diagnosis) found. The field is not serialised.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Residuals {
    pub(super) residual: Residual,
    pub(super) total: f64,
    pub(super) bandwidth: f64,
    pub(super) simulations: usize,
    pub(super) seed: Seed,
    pub(super) at_points: Vec<f64>,
    #[serde(skip)]
    pub(super) field: Raster,
    pub(super) lurking: Vec<ResidualCurve>,
    pub(super) quantiles: Option<ResidualCurve>,
    pub(super) warnings: Vec<Warning>,
}

impl Residuals {
    /// The residual of the whole window, beyond any border.
    pub fn total(&self) -> f64 {
        self.total
    }

    /// The atom `h` at each point, in the pattern's order; NaN within the border.
    pub fn at_points(&self) -> &[f64] {
        &self.at_points
    }

    /// The smoothed residual per unit area, which is positive where there are more points than the model expects.
    pub fn field(&self) -> &Raster {
        &self.field
    }

    /// For x, y and each covariate, the residual of the region where it is at most each level.
    pub fn lurking(&self) -> &[ResidualCurve] {
        &self.lurking
    }

    /// The field's quantiles against their means in the simulations, if there were any.
    pub fn quantiles(&self) -> Option<&ResidualCurve> {
        self.quantiles.as_ref()
    }

    /// Warnings about the pattern, and about whether the model was fitted to it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// A curve of residuals, with the pointwise extremes of the simulated ones.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ResidualCurve {
    name: String,
    levels: Vec<f64>,
    observed: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl ResidualCurve {
    pub(super) fn new(
        name: &str,
        levels: Vec<f64>,
        observed: Vec<f64>,
        simulated: &[&[f64]],
    ) -> Self {
        let [lower, upper] = [f64::min, f64::max].map(|pick| {
            (0..levels.len())
                .map(|k| simulated.iter().map(|curve| curve[k]).fold(f64::NAN, pick))
                .collect()
        });
        Self { name: name.into(), levels, observed, lower, upper }
    }

    /// The variable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The variable's values.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// The data's curve.
    pub fn observed(&self) -> &[f64] {
        &self.observed
    }

    /// The least simulated value at each level; NaN without simulations.
    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    /// The greatest simulated value at each level; NaN without simulations.
    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    /// The share of levels at which the data leave the band by more than rounding. It is a description, not a test.
    pub fn share_outside(&self) -> f64 {
        let rounding = 1e-6 * self.observed.iter().fold(0.0, |most, value| value.abs().max(most));
        let is_outside = |&k: &usize| {
            self.observed[k] < self.lower[k] - rounding
                || self.observed[k] > self.upper[k] + rounding
        };
        (0..self.levels.len()).filter(is_outside).count() as f64 / self.levels.len() as f64
    }
}

impl fmt::Display for Residuals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = [f64::min, f64::max]
            .map(|pick| number(self.field.values().iter().copied().fold(f64::NAN, pick)));
        writeln!(f, "{:?} residuals: total {}", self.residual, number(self.total))?;
        write!(
            f,
            "Smoothed with bandwidth {}, they run from {low} to {high} per unit area",
            number(self.bandwidth)
        )?;
        if self.simulations == 0 {
            return Ok(());
        }
        let chance = 200.0 / (self.simulations + 1) as f64;
        writeln!(
            f,
            "\nBands from {}, seed {}; a right model leaves them for {chance:.0}% of a curve on average",
            count(self.simulations, "simulation"),
            self.seed
        )?;
        let row = |curve: &ResidualCurve| {
            vec![curve.name.clone(), format!("{:.0}%", 100.0 * curve.share_outside())]
        };
        table(f, &["curve", "outside"], self.lurking.iter().chain(&self.quantiles).map(row))
    }
}
