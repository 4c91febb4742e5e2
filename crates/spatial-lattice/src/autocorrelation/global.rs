use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};

use super::links::{Links, Sums};
use super::permutation::{Null, Sampling, sampling_setters};
use super::unit_deviations;
use crate::{Assumption, AutocorrelationTest, Error, Weights};

/// Tests whether neighbouring areas are more alike than chance allows.
///
/// Below, `z` are the values less their mean, and `S₀` is the sum of the weights. The test is two-sided and analytic,
/// under randomisation, unless set otherwise. Time and memory grow with the number of links, and time also with the
/// number of permutations.
///
/// ```
/// use spatial_lattice::{Alternative, Autocorrelation, GridNeighbours, Style, Weights};
///
/// let chain = Weights::new(GridNeighbours::rook().graph(6, 1)?, Style::Binary);
/// let geary = Autocorrelation::geary().alternative(Alternative::Greater).all_permutations();
/// // Only the sorted order and its reverse are this smooth.
/// assert_eq!(geary.test([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], &chain)?.p_value(), 2.0 / 720.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Cliff and Ord (1981), *Spatial Processes: Models and Applications*, Pion.
#[derive(Clone, Debug)]
#[must_use]
pub struct Autocorrelation {
    pub(super) statistic: Statistic,
    assumption: Assumption,
    pub(super) sampling: Sampling,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Statistic {
    Moran,
    Geary,
    GetisOrd,
}

impl Statistic {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Moran => "Moran's I",
            Self::Geary => "Geary's c",
            Self::GetisOrd => "Getis and Ord's G",
        }
    }
}

impl Autocorrelation {
    /// Moran's `I = n / S₀ * Σ w_ij z_i z_j / Σ z_i²`, which has mean `-1 / (n - 1)` without autocorrelation.
    ///
    /// As in spdep, islands count towards the mean and the sum of squares, but not towards `n`.
    #[doc(alias("moran.test", "moran.mc"))]
    pub fn moran() -> Self {
        Self {
            statistic: Statistic::Moran,
            assumption: Assumption::default(),
            sampling: Sampling::default(),
        }
    }

    /// Geary's `c = (n - 1) / (2 S₀) * Σ w_ij (z_i - z_j)² / Σ z_i²`, which is below 1 if neighbours are alike.
    ///
    /// Islands count towards `n`, which keeps the mean at 1; spdep does so with `adjust.n = FALSE`.
    #[doc(alias("geary.test", "geary.mc"))]
    pub fn geary() -> Self {
        Self { statistic: Statistic::Geary, ..Self::moran() }
    }

    /// Getis and Ord's `G = Σ w_ij x_i x_j / Σ_{i≠j} x_i x_j`, which is large if high values are neighbours. It is for
    /// values that are not negative, under randomisation.
    #[doc(alias = "globalG.test")]
    pub fn getis_ord() -> Self {
        Self { statistic: Statistic::GetisOrd, ..Self::moran() }
    }

    /// Sets the null hypothesis behind the variance.
    pub fn assume(self, assumption: Assumption) -> Self {
        Self { assumption, ..self }
    }

    sampling_setters!(
        "[`Greater`](crate::Alternative::Greater) looks for neighbours that are alike, also with Geary's c."
    );

    /// Tests `values`, given in the order of the areas.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each area, the values vary, at least four areas have neighbours,
    /// and the statistic depends on the arrangement.
    pub fn test(
        &self,
        values: impl IntoIterator<Item = f64>,
        weights: &Weights,
    ) -> Result<AutocorrelationTest, Error> {
        let values = weights.checked(values)?;
        let (linked, links) = (linked_areas(weights)?, Links::new(weights));
        let z = unit_deviations(values.clone())?;
        let (sums, all) = (links.sums(), z.len() as f64);
        let kurtosis = |n: f64| match self.assumption {
            Assumption::Randomisation => all * z.iter().map(|z| z.powi(4)).sum::<f64>(),
            // The moments are linear in the kurtosis, so the mean kurtosis of normal samples gives the mean moments.
            Assumption::Normality => 3.0 * (n - 1.0) / (n + 1.0),
        };
        let mut warnings = weights.graph().warnings().to_vec();
        let (name, mut areas_used) = (self.statistic.name().into(), z.len());
        let (arranged, scale, moments) = match self.statistic {
            Statistic::Moran => {
                let moments = |n: f64| {
                    let fourth = kurtosis(n) / n;
                    sums.moments(Sums { s0: -1.0, s1: 2.0 - 2.0 * fourth, s2: 4.0 * fourth }, n)
                };
                // Counting the islands gives the exact moments; spdep's convention only comes near them.
                let (conventional, exact, scale) =
                    (moments(linked as f64), varying(moments(all))?, linked as f64 / sums.s0);
                warnings.extend(island_warning(
                    scale * scale * conventional[1],
                    scale * scale * exact[1],
                ));
                areas_used = linked;
                (z, scale, if conventional[1] > 0.0 { conventional } else { exact })
            }
            Statistic::Geary => {
                let tails = kurtosis(all);
                let squares =
                    Sums { s0: 2.0 * all, s1: 4.0 * tails + 12.0, s2: 4.0 * all * (tails + 3.0) };
                (z, (all - 1.0) / (2.0 * sums.s0), varying(sums.moments(squares, all))?)
            }
            Statistic::GetisOrd => {
                let (x, products) = self.products(values, weights)?;
                (x, 1.0 / products.s0, varying(sums.moments(products, all))?)
            }
        };
        let is_reversed = self.statistic == Statistic::Geary;
        let null = Null {
            name,
            expected: scale * moments[0],
            variance: scale * scale * moments[1],
            is_reversed,
        };
        let measure = |z: &[f64], statistic: &mut [f64]| {
            statistic[0] = scale
                * if is_reversed {
                    links.sum(z, |a, b| (a - b) * (a - b))
                } else {
                    links.sum(z, |a, b| a * b)
                };
        };
        let test = self.sampling.test(&arranged, vec![null], measure)?.remove(0);
        Ok(AutocorrelationTest { assumption: self.assumption, areas_used, warnings, ..test })
    }

    /// Returns the values divided by the greatest of them, and the sums of the matrix of their products.
    fn products(&self, mut x: Vec<f64>, weights: &Weights) -> Result<(Vec<f64>, Sums), Error> {
        let is_random = self.assumption == Assumption::Randomisation;
        check::that(is_random, "assumption", "randomisation for Getis and Ord's G", "normality")?;
        let rows = weights.graph().rows((0..x.len()).filter(|&area| x[area] < 0.0));
        check::that(
            rows.is_empty(),
            "value",
            "at least 0 for Getis and Ord's G",
            format_args!("negative in {rows}"),
        )?;
        let greatest = x.iter().copied().fold(0.0, f64::max);
        x.iter_mut().for_each(|x| *x /= greatest);
        let [p1, p2, p3, p4] =
            [1, 2, 3, 4].map(|power| x.iter().map(|x| x.powi(power)).sum::<f64>());
        Ok((
            x,
            Sums {
                s0: p1 * p1 - p2,
                s1: 2.0 * (p2 * p2 - p4),
                s2: 4.0 * (p1 * p1 * p2 - 2.0 * p1 * p3 + p4),
            },
        ))
    }
}

/// The number of areas with neighbours, if there are enough for the moments.
pub(super) fn linked_areas(weights: &Weights) -> Result<usize, Error> {
    let found = weights.graph().areas() - weights.graph().islands().len();
    if found < 4 { Err(Error::TooFewAreas { needed: 4, found }) } else { Ok(found) }
}

/// Refuses a variance that is no more than rounding error.
pub(super) fn varying([mean, variance]: [f64; 2]) -> Result<[f64; 2], Error> {
    if variance > 1e-12 * mean * mean { Ok([mean, variance]) } else { Err(Error::NoVariance {}) }
}

fn island_warning(conventional: f64, exact: f64) -> Option<Warning> {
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
