use std::f64::consts::TAU;
use std::fmt;

use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::{number, table};

use crate::Error;

const CURVE_POINTS: usize = 128;

/// The posterior distribution of one unknown. Only its summary is serialised.
///
/// ```
/// use spatial_mcmc::Marginal;
///
/// let even = Marginal::from_draws("share", (0..=1000).map(|k| f64::from(k) / 1000.0))?;
/// assert!((even.interval()[0] - 0.025).abs() < 1e-12);
/// assert!((even.exceedance(0.9) - 0.1).abs() < 1e-12);
/// # Ok::<(), spatial_mcmc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Marginal {
    name: String,
    mean: f64,
    sd: f64,
    lower: f64,
    median: f64,
    upper: f64,
    #[serde(skip)]
    level: f64,
    /// Values and their cumulative probabilities, both increasing.
    #[serde(skip)]
    cumulative: Vec<[f64; 2]>,
    #[serde(skip)]
    density: Vec<[f64; 2]>,
}

/// Interpolates column `to` linearly, at the place where column `from` has the value `x`.
fn interpolate(points: &[[f64; 2]], [from, to]: [usize; 2], x: f64) -> f64 {
    match points.partition_point(|point| point[from] <= x) {
        _ if x.is_nan() => f64::NAN,
        0 => points[0][to],
        next if next == points.len() => points[next - 1][to],
        next => {
            let (a, b) = (points[next - 1], points[next]);
            a[to] + (b[to] - a[to]) * (x - a[from]) / (b[from] - a[from])
        }
    }
}

impl Marginal {
    /// Summarises draws. Quantiles interpolate between them, as R's do by default.
    ///
    /// # Errors
    /// Fails unless there are two or more, all finite.
    pub fn from_draws(
        name: impl Into<String>,
        draws: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        let mut draws = Vec::from_iter(draws);
        let count = check::at_least("draws", draws.len(), 2)? as f64;
        check::that(draws.iter().all(|draw| draw.is_finite()), "draws", "finite", "not")?;
        draws.sort_by(f64::total_cmp);
        let mean = draws.iter().sum::<f64>() / count;
        let sd = (draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
        let cumulative =
            draws.iter().zip(0..).map(|(&x, rank)| [x, f64::from(rank) / (count - 1.0)]);
        let marginal = Self::summarised(name.into(), [mean, sd], cumulative.collect(), Vec::new());
        Ok(Self { density: marginal.smoothed(&draws), ..marginal })
    }

    /// Takes the mean and sd, and two or more rows of a value, its cumulative probability and its density.
    #[doc(hidden)]
    pub fn from_table(name: impl Into<String>, moments: [f64; 2], rows: &[[f64; 3]]) -> Self {
        let shown = rows.iter().filter(|row| (5e-4..=1.0 - 5e-4).contains(&row[1]));
        let density = shown.map(|row| [row[0], row[2]]).collect();
        Self::summarised(
            name.into(),
            moments,
            rows.iter().map(|row| [row[0], row[1]]).collect(),
            density,
        )
    }

    fn summarised(
        name: String,
        [mean, sd]: [f64; 2],
        cumulative: Vec<[f64; 2]>,
        density: Vec<[f64; 2]>,
    ) -> Self {
        let [lower, median, upper] =
            [0.025, 0.5, 0.975].map(|p| interpolate(&cumulative, [1, 0], p));
        Self { name, mean, sd, lower, median, upper, level: 0.95, cumulative, density }
    }

    /// Silverman's kernel estimate, reflected at the extreme draws so that a bounded parameter keeps its edge.
    fn smoothed(&self, sorted: &[f64]) -> Vec<[f64; 2]> {
        let spread = self.sd.min((self.quantile(0.75) - self.quantile(0.25)) / 1.34);
        let (count, ends) = (sorted.len() as f64, [sorted[0], sorted[sorted.len() - 1]]);
        let (width, [low, high]) =
            (0.9 * spread * count.powf(-0.2), [0.002, 0.998].map(|p| self.quantile(p)));
        let near = |x: f64| {
            let [first, last] =
                [-5.0, 5.0].map(|side| sorted.partition_point(|&draw| draw < x + side * width));
            sorted[first..last]
                .iter()
                .map(|draw| (-0.5 * ((draw - x) / width).powi(2)).exp())
                .sum::<f64>()
        };
        let point = |index: usize| {
            let x = low + (high - low) * index as f64 / (CURVE_POINTS - 1) as f64;
            [
                x,
                (near(x) + near(2.0 * ends[0] - x) + near(2.0 * ends[1] - x))
                    / (count * width * TAU.sqrt()),
            ]
        };
        if width > 0.0 { (0..CURVE_POINTS).map(point).collect() } else { Vec::new() }
    }

    /// Sets the probability of the [interval](Marginal::interval), which is 0.95 at first.
    ///
    /// # Errors
    /// Fails unless it is between 0 and 1.
    pub fn with_level(self, level: f64) -> Result<Self, Error> {
        check::that(level > 0.0 && level < 1.0, "level", "between 0 and 1", level)?;
        let [lower, upper] = [-level, level].map(|side| self.quantile(0.5 + side / 2.0));
        Ok(Self { lower, upper, level, ..self })
    }

    /// The unknown's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The posterior mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The posterior standard deviation.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The credible interval with equal tails.
    pub fn interval(&self) -> [f64; 2] {
        [self.lower, self.upper]
    }

    /// The value that the unknown is below with this probability; NaN unless that is from 0 to 1.
    pub fn quantile(&self, probability: f64) -> f64 {
        match probability {
            0.0..=1.0 => interpolate(&self.cumulative, [1, 0], probability),
            _ => f64::NAN,
        }
    }

    /// The probability that the unknown is above `threshold`.
    pub fn exceedance(&self, threshold: f64) -> f64 {
        1.0 - interpolate(&self.cumulative, [0, 1], threshold)
    }

    /// Points `[value, density]` for a plot. There are none if most draws are the same.
    pub fn density(&self) -> &[[f64; 2]] {
        &self.density
    }

    /// Writes marginals as a table under `heading`, without a final line break.
    #[doc(hidden)]
    pub fn write_table(f: &mut impl fmt::Write, heading: &str, all: &[Self]) -> fmt::Result {
        let level = all.first().map_or(0.95, |first| first.level);
        let [low, high] = [-level, level].map(|side| format!("{}%", number(50.0 + 50.0 * side)));
        let row = |marginal: &Self| {
            let numbers =
                [marginal.mean, marginal.sd, marginal.lower, marginal.median, marginal.upper]
                    .map(number);
            [marginal.name.clone()].into_iter().chain(numbers).collect()
        };
        table(f, &[heading, "mean", "sd", &low, "median", &high], all.iter().map(row))
    }
}

impl fmt::Display for Marginal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Self::write_table(f, "", std::slice::from_ref(self))
    }
}
