use spatial_core::internal::text::number;
use spatial_core::maths::normal_cdf;
use spatial_core::{Monitor, Seed, Stream, Warning, WarningKind};
use spatial_mcmc::{Alternative, MonteCarlo};

use super::links::{Links, Sums};
use crate::{Assumption, AutocorrelationTest, Error, Weights};

/// Tests for spatial autocorrelation with Moran's I.
///
/// `I = n / S₀ * Σ w_ij z_i z_j / Σ z_i²`
///
/// Here `z` are the values less their mean, and `S₀` is the sum of the weights. Without
/// autocorrelation I has mean `-1 / (n - 1)`. As in spdep, islands count towards the mean and the sum
/// of squares, but not towards `n`. Time and memory grow with the number of links, and time also with
/// the number of permutations.
///
/// # References
/// Cliff and Ord (1981), *Spatial Processes: Models and Applications*, Pion.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Moran {
    assumption: Assumption,
    alternative: Alternative,
    permutations: usize,
    seed: Seed,
    monitor: Monitor,
}

impl Moran {
    /// Prepares the two-sided analytic test under randomisation.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the null hypothesis behind the variance.
    pub fn assume(self, assumption: Assumption) -> Self {
        Self { assumption, ..self }
    }

    /// Sets the side. [`Alternative::Greater`] looks for neighbours that are alike.
    pub fn alternative(self, alternative: Alternative) -> Self {
        Self { alternative, ..self }
    }

    /// Takes the p-value from this many random permutations of the values. The default, 0, takes it
    /// from the normal approximation.
    pub fn permutations(self, permutations: usize) -> Self {
        Self { permutations, ..self }
    }

    /// Sets the seed of the permutations. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Tests `values`, given in the order of the areas.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each area, the values vary, at least four areas have
    /// neighbours, and the statistic depends on the arrangement.
    pub fn test(
        &self,
        values: impl IntoIterator<Item = f64>,
        weights: &Weights,
    ) -> Result<AutocorrelationTest, Error> {
        let values = weights.checked(values)?;
        let areas_used = values.len() - weights.graph().islands().len();
        if areas_used < 4 {
            return Err(Error::TooFewAreas { needed: 4, found: areas_used });
        }
        let z = unit_deviations(values)?;
        let links = Links::new(weights);
        let (sums, n) = (links.sums(), areas_used as f64);
        let scale = n / sums.s0;
        let statistic = scale * links.cross_product(&z);

        let kurtosis = z.len() as f64 * z.iter().map(|z| z.powi(4)).sum::<f64>();
        let moments = |areas: f64| {
            let (mean, rescale) = (-1.0 / (areas - 1.0), n / areas);
            let variance = second_moment(self.assumption, areas, &sums, kurtosis) - mean * mean;
            (mean * rescale, variance * rescale * rescale)
        };
        // Counting the islands gives the exact moments; spdep's convention only comes near them.
        let (conventional, exact) = (moments(n), moments(z.len() as f64));
        if exact.1 <= 1e-10 * exact.0 * exact.0 {
            return Err(Error::NoVariance {});
        }
        let (expected, variance) = if conventional.1 > 0.0 { conventional } else { exact };
        let mut warnings = weights.graph().warnings().to_vec();
        warnings.extend(island_doubt(conventional.1, exact.1));
        let z_score = (statistic - expected) / variance.sqrt();
        let analytic_p_value = self.alternative.p_value(normal_cdf(z_score), normal_cdf(-z_score));

        let permute = |shuffled: &mut Vec<f64>, stream: &mut Stream, statistic: &mut [f64]| {
            shuffled.clone_from(&z);
            stream.shuffle(shuffled);
            statistic[0] = scale * links.cross_product(shuffled);
            Ok::<(), Error>(())
        };
        let permuted = self.permutations > 0;
        let p_value = if permuted {
            let driver = MonteCarlo::new(self.permutations).seed(self.seed).monitor(&self.monitor);
            driver.run_with(1, Vec::new, permute)?.p_value(statistic, self.alternative)?
        } else {
            analytic_p_value
        };
        Ok(AutocorrelationTest {
            name: "Moran's I",
            statistic,
            expected,
            variance,
            z_score,
            p_value,
            analytic_p_value,
            alternative: self.alternative,
            assumption: self.assumption,
            permutations: permuted.then_some(self.permutations),
            seed: permuted.then_some(self.seed),
            areas_used,
            warnings,
        })
    }
}

fn island_doubt(conventional: f64, exact: f64) -> Option<Warning> {
    let outcome = match conventional / exact {
        0.8..=1.25 => return None,
        ..=0.0 => "so the exact moments are used".into(),
        _ => format!("against the exact {}; use permutations for the p-value", number(exact)),
    };
    let message = format!(
        "leaving the islands out of n gives a variance of {}, {outcome}",
        number(conventional)
    );
    Some(Warning::new(WarningKind::Islands, message))
}

/// Deviations from the mean, scaled so that their squares sum to 1.
fn unit_deviations(mut values: Vec<f64>) -> Result<Vec<f64>, Error> {
    // Halving keeps the difference of any two finite numbers finite.
    let first = values[0];
    values.iter_mut().for_each(|value| *value = *value / 2.0 - first / 2.0);
    let widest = values.iter().fold(0.0, |widest, value| value.abs().max(widest));
    if widest == 0.0 {
        return Err(Error::ConstantValues { value: first });
    }
    let mean = values.iter().map(|value| value / widest).sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value = *value / widest - mean);
    let length = values.iter().map(|z| z * z).sum::<f64>().sqrt();
    values.iter_mut().for_each(|z| *z /= length);
    Ok(values)
}

fn second_moment(
    assumption: Assumption,
    n: f64,
    &Sums { s0, s1, s2 }: &Sums,
    kurtosis: f64,
) -> f64 {
    let square = s0 * s0;
    match assumption {
        Assumption::Normality => (n * n * s1 - n * s2 + 3.0 * square) / ((n * n - 1.0) * square),
        Assumption::Randomisation => {
            let plain = n * ((n * n - 3.0 * n + 3.0) * s1 - n * s2 + 3.0 * square);
            let tails = kurtosis * ((n * n - n) * s1 - 2.0 * n * s2 + 6.0 * square);
            (plain - tails) / ((n - 1.0) * (n - 2.0) * (n - 3.0) * square)
        }
    }
}
