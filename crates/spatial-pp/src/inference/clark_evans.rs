use std::f64::consts::PI;

use spatial_core::internal::check;
use spatial_core::maths::normal_cdf;

use super::scalar::monte_carlo_setters;
use crate::nearest::{from_points, kaplan_meier};
use crate::{BarnardTest, Csr, Error, PatternTest, PointPattern};

/// How the Clark–Evans index allows for neighbours outside the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClarkEvansCorrection {
    /// No correction, which biases the index upwards.
    Uncorrected,
    /// Donnelly's adjustment of the expected distance, for rectangles.
    Donnelly,
    /// The mean of the Kaplan–Meier estimate of G.
    KaplanMeier,
}

/// The Clark–Evans index R and its test: the mean distance to the nearest neighbour, over its expected
/// value under complete randomness, `1 / (2 √λ)`.
///
/// R below 1 suggests clustering, and above 1 regularity.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("clarkevans", "clarkevans.test"))]
pub struct ClarkEvans {
    correction: Option<ClarkEvansCorrection>,
    test: BarnardTest,
}

impl ClarkEvans {
    /// Prepares the Monte Carlo test with 999 simulations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the edge correction. The default is Donnelly's in a rectangle, and otherwise Kaplan–Meier.
    pub fn correction(self, correction: ClarkEvansCorrection) -> Self {
        Self { correction: Some(correction), ..self }
    }

    /// Sets the number of simulations. With 0 the p-value comes from a normal approximation, which the
    /// Kaplan–Meier correction lacks, and which rejects too often without a correction.
    pub fn simulations(mut self, simulations: usize) -> Self {
        self.test.simulations = simulations;
        self
    }

    monte_carlo_setters!(test);

    fn correction_for(&self, pattern: &PointPattern) -> Result<ClarkEvansCorrection, Error> {
        pattern.require_planar("the Clark–Evans index")?;
        match (self.correction, pattern.window().is_rectangle()) {
            (Some(ClarkEvansCorrection::Donnelly), false) => {
                Err(check::invalid("correction", "Kaplan–Meier or none in a polygon", "Donnelly's")
                    .into())
            }
            (Some(chosen), _) => Ok(chosen),
            (None, true) => Ok(ClarkEvansCorrection::Donnelly),
            (None, false) => Ok(ClarkEvansCorrection::KaplanMeier),
        }
    }

    /// The index R.
    ///
    /// # Errors
    /// Fails with fewer than two points, or with Donnelly's correction in a polygon.
    pub fn index(&self, pattern: &PointPattern) -> Result<f64, Error> {
        let correction = self.correction_for(pattern)?;
        let distances = from_points(pattern, &self.test.monitor.silent())?;
        let mean = if correction == ClarkEvansCorrection::KaplanMeier {
            let add_step = |(area, last, survival), (distance, left): (f64, f64)| {
                (area + survival * (distance - last), distance, left)
            };
            kaplan_meier(&distances).fold((0.0, 0.0, 1.0), add_step).0
        } else {
            distances.iter().map(|observation| observation.nearest).sum::<f64>()
                / distances.len() as f64
        };
        Ok(mean / moments(pattern, correction)[0])
    }

    /// Tests complete randomness, with R as the statistic.
    ///
    /// # Errors
    /// Fails as [`ClarkEvans::index`] does, and without simulations under the Kaplan–Meier correction.
    pub fn run(&self, pattern: &PointPattern) -> Result<PatternTest, Error> {
        let correction = self.correction_for(pattern)?;
        let mut test = if self.test.simulations > 0
            || correction == ClarkEvansCorrection::KaplanMeier
        {
            self.test.run(pattern, |pattern| self.index(pattern), &Csr::new())?
        } else {
            let (index, [mean, variance]) = (self.index(pattern)?, moments(pattern, correction));
            let z = (index - 1.0) * mean / variance.sqrt();
            let mut test = self.test.approximate(
                pattern,
                index,
                self.test.alternative.p_value(normal_cdf(z), normal_cdf(-z)),
            );
            test.is_high = Some(z > 0.0);
            test
        };
        let name = match correction {
            ClarkEvansCorrection::Uncorrected => "no",
            ClarkEvansCorrection::Donnelly => "Donnelly's",
            ClarkEvansCorrection::KaplanMeier => "Kaplan–Meier",
        };
        test.method = format!("Clark–Evans test with {name} edge correction");
        test.meaning = Some(["regularity", "clustering"]);
        Ok(test)
    }
}

/// The mean and variance of the mean distance under complete randomness.
fn moments(pattern: &PointPattern, correction: ClarkEvansCorrection) -> [f64; 2] {
    let (n, area) = (pattern.len() as f64, pattern.window().area());
    let plain = 0.5 * (area / n).sqrt();
    if correction != ClarkEvansCorrection::Donnelly {
        return [plain, (4.0 - PI) / (4.0 * PI) * area / (n * n)];
    }
    let perimeter = pattern.window().perimeter();
    [
        plain + (0.0514 + 0.0412 / n.sqrt()) * perimeter / n,
        0.0703 * area / (n * n) + 0.037 * perimeter * (area / n.powi(5)).sqrt(),
    ]
}
