use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::maths::normal_cdf;
use spatial_core::{Monitor, Seed, Warning, WarningKind};
use spatial_mcmc::Alternative;

use super::conditional::Conditional;
use crate::{Adjustment, Cluster, Error, LocalTests, MoranScatter, Weights};

/// Finds the areas that resemble their neighbours, or differ from them, more than chance allows.
///
/// Each test holds an area's own value fixed and permutes the others. By default it is two-sided with 9,999
/// permutations, and clusters are declared at a false discovery rate of 5%. Below, `z` are the values less their
/// mean. Time is proportional to the links times the permutations; memory grows with each, not with their product.
///
/// ```
/// use spatial_lattice::{Cluster, GridNeighbours, LocalAutocorrelation, Style, Weights};
///
/// let weights = Weights::new(GridNeighbours::queen().graph(10, 10)?, Style::Row);
/// let hill = (0..100).map(|cell| -f64::from(cell % 10 - 5).hypot(f64::from(cell / 10 - 5)));
/// assert_eq!(LocalAutocorrelation::moran().test(hill, &weights)?.clusters()[55], Some(Cluster::HighHigh));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Anselin (1995), Local indicators of spatial association, *Geographical Analysis* 27, 93–115.
///
/// Ord and Getis (1995), Local spatial autocorrelation statistics, *Geographical Analysis* 27, 286–306.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias = "LISA")]
pub struct LocalAutocorrelation {
    indicator: Indicator,
    alternative: Alternative,
    permutations: usize,
    adjustment: Adjustment,
    significance: f64,
    seed: Seed,
    monitor: Monitor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Indicator {
    Moran,
    Geary,
    GetisOrd,
    GetisOrdStar,
}

/// One area's statistic.
struct Local {
    statistic: f64,
    expected: f64,
    variance: f64,
    z_score: f64,
    /// 1 if "greater" means a larger sum over the neighbours, and -1 if a smaller.
    sense: f64,
}

impl LocalAutocorrelation {
    /// Local Moran, `I_i = n z_i Σ_j w_ij z_j / Σ z²`.
    #[doc(alias("localmoran", "localmoran_perm", "Moran_Local"))]
    pub fn moran() -> Self {
        Self {
            indicator: Indicator::Moran,
            alternative: Alternative::default(),
            permutations: 9999,
            adjustment: Adjustment::default(),
            significance: 0.05,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }

    /// Local Geary, `c_i = (n - 1) Σ_j w_ij (z_i - z_j)² / Σ z²`.
    #[doc(alias("localC", "Geary_Local"))]
    pub fn geary() -> Self {
        Self { indicator: Indicator::Geary, ..Self::moran() }
    }

    /// Getis and Ord's `G_i`: the weighted sum of the neighbours' values, in standard deviations from its mean.
    #[doc(alias("localG", "G_Local"))]
    pub fn getis_ord() -> Self {
        Self { indicator: Indicator::GetisOrd, ..Self::moran() }
    }

    /// Getis and Ord's `G_i*`, whose sum includes the area itself, with the weight of its heaviest link. Its
    /// permutation p-values are those of `G_i`.
    pub fn getis_ord_star() -> Self {
        Self { indicator: Indicator::GetisOrdStar, ..Self::moran() }
    }

    /// Sets the side. [`Alternative::Greater`] looks for neighbours that are alike, or with `G` for high values.
    pub fn alternative(self, alternative: Alternative) -> Self {
        Self { alternative, ..self }
    }

    /// Sets the number of permutations. With 0 the p-values are from the normal approximation, which is poor for few
    /// neighbours and skewed values.
    pub fn permutations(self, permutations: usize) -> Self {
        Self { permutations, ..self }
    }

    /// Sets how the p-values allow for the number of areas.
    pub fn adjustment(self, adjustment: Adjustment) -> Self {
        Self { adjustment, ..self }
    }

    /// Sets the adjusted p-value at or below which an area is part of a cluster.
    pub fn significance(self, significance: f64) -> Self {
        Self { significance, ..self }
    }

    /// Sets the seed of the permutations. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Tests each area, with `values` in the order of the areas.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each area, the values vary, at least three areas have neighbours,
    /// and the level is between 0 and 1.
    pub fn test(
        &self,
        values: impl IntoIterator<Item = f64>,
        weights: &Weights,
    ) -> Result<LocalTests, Error> {
        check::that(
            self.significance > 0.0 && self.significance < 1.0,
            "significance",
            "between 0 and 1",
            self.significance,
        )?;
        let (graph, values) = (weights.graph(), weights.checked(values)?);
        let tested = graph.areas() - graph.islands().len();
        if tested < 3 {
            return Err(Error::TooFewAreas { needed: 3, found: tested });
        }
        let scatter = MoranScatter::new(values, weights)?;
        let (z, of_squares) = (scatter.values().to_vec(), self.indicator == Indicator::Geary);
        let mut sums = scatter.lags().to_vec();
        if of_squares {
            sums.fill(0.0);
            weights
                .iter()
                .for_each(|([from, to], weight)| sums[from] += weight * (z[from] - z[to]).powi(2));
        }
        let powers = [3, 4].map(|power| z.iter().map(|z| z.powi(power)).sum());
        let locals = Vec::from_iter((0..z.len()).map(|area| {
            self.local(z[area], sums[area], weights.row(area), z.len() as f64, powers)
        }));
        let conditional = Conditional { z: &z, weights, sums: &sums, of_squares };
        let tails = (self.permutations > 0)
            .then(|| conditional.tails(self.permutations, self.seed, &self.monitor))
            .transpose()?;

        let p_value = |(area, local): (usize, &Local)| match &tails {
            _ if graph.neighbours(area).is_empty() => f64::NAN,
            _ if local.z_score.is_nan() => 1.0,
            Some(tails) => {
                let [low, high] =
                    tails[area].map(|count| (count + 1.0) / (self.permutations as f64 + 1.0));
                if local.sense > 0.0 {
                    self.alternative.p_value(low, high)
                } else {
                    self.alternative.p_value(high, low)
                }
            }
            None => self.alternative.p_value(normal_cdf(local.z_score), normal_cdf(-local.z_score)),
        };
        let p_values = Vec::from_iter(locals.iter().enumerate().map(p_value));
        let adjusted = self.adjustment.apply(p_values.iter().copied());
        let quadrant = |area: usize| (!p_values[area].is_nan()).then(|| scatter.quadrant(area));
        let cluster = |area: usize| {
            let quadrant = quadrant(area)?;
            Some(if adjusted[area] <= self.significance {
                self.cluster(quadrant, locals[area].z_score)
            } else {
                Cluster::NotSignificant
            })
        };
        let fixed = graph.rows(
            (0..z.len()).filter(|&area| locals[area].z_score.is_nan() && !p_values[area].is_nan()),
        );
        let mut warnings = graph.warnings().to_vec();
        warnings.extend(self.too_few_permutations(tested));
        warnings.extend((!fixed.is_empty()).then(|| {
            let message = format!(
                "no permutation changes the statistic in {fixed}, so there is no z-score and p is 1"
            );
            Warning::new(WarningKind::UndefinedValues, message).with_rows(fixed)
        }));
        let column = |pick: fn(&Local) -> f64| locals.iter().map(pick).collect();
        Ok(LocalTests {
            name: ["Local Moran's I", "Local Geary's c", "Getis and Ord's G", "Getis and Ord's G*"]
                [self.indicator as usize],
            statistic: column(|local| local.statistic),
            expected: column(|local| local.expected),
            variance: column(|local| local.variance),
            z_score: column(|local| local.z_score),
            quadrant: (0..z.len()).map(quadrant).collect(),
            cluster: (0..z.len()).map(cluster).collect(),
            p_value: p_values,
            adjusted_p_value: adjusted,
            alternative: self.alternative,
            adjustment: self.adjustment,
            significance: self.significance,
            permutations: tails.is_some().then_some(self.permutations),
            seed: tails.is_some().then_some(self.seed),
            areas_used: tested,
            warnings,
        })
    }

    /// Computes one area's statistic. `z` is its standardised value, so that the squares of all `n` sum to `n - 1`.
    fn local(&self, z: f64, sum: f64, row: &[f64], n: f64, [third, fourth]: [f64; 2]) -> Local {
        let (total, squares, others) =
            (row.iter().sum::<f64>(), row.iter().map(|w| w * w).sum::<f64>(), n - 1.0);
        // These are the first two moments of what a neighbour adds to the sum.
        let [first, second] = match self.indicator {
            Indicator::Geary => [
                others + n * z * z,
                fourth - 4.0 * z * third + 6.0 * z * z * others + n * z.powi(4),
            ],
            _ => [-z, others - z * z],
        }
        .map(|moment| moment / others);
        let beyond_rounding = |whole: f64, part: f64| {
            if whole - part > 1e-12 * whole.max(part) { whole - part } else { 0.0 }
        };
        let scatter = if second < 1e-12 { 0.0 } else { beyond_rounding(second, first * first) };
        let (mean, variance) = (
            total * first,
            scatter * beyond_rounding(others * squares, total * total) / (others - 1.0),
        );
        let score = |excess: f64, variance: f64| {
            if variance > 0.0 { excess / variance.sqrt() } else { f64::NAN }
        };
        let scaled = |by: f64, sense: f64| Local {
            statistic: by * sum,
            expected: by * mean,
            variance: by * by * variance,
            z_score: sense * score(by.abs() * (sum - mean), by * by * variance),
            sense,
        };
        let standard = |z_score: f64| Local {
            statistic: z_score,
            expected: 0.0,
            variance: 1.0,
            z_score,
            sense: 1.0,
        };
        match self.indicator {
            Indicator::Moran => {
                scaled(if z.abs() < 1e-14 { 0.0 } else { z * n / others }, z.signum())
            }
            Indicator::Geary => scaled(1.0, -1.0),
            Indicator::GetisOrd => standard(score(sum - mean, variance)),
            Indicator::GetisOrdStar => {
                let heaviest = row.iter().copied().fold(0.0, f64::max);
                let spread = beyond_rounding(
                    n * (squares + heaviest * heaviest),
                    (total + heaviest).powi(2),
                );
                standard(score(sum + heaviest * z, spread / n))
            }
        }
    }

    fn cluster(&self, quadrant: Cluster, z_score: f64) -> Cluster {
        match (self.indicator, quadrant, z_score > 0.0) {
            (Indicator::Moran, ..)
            | (Indicator::Geary, Cluster::HighHigh | Cluster::LowLow, true) => quadrant,
            (Indicator::Geary, _, true) => Cluster::Similar,
            (Indicator::Geary, _, false) => Cluster::Dissimilar,
            (.., true) => Cluster::HotSpot,
            (.., false) => Cluster::ColdSpot,
        }
    }

    fn too_few_permutations(&self, tested: usize) -> Option<Warning> {
        let sides = if self.alternative == Alternative::TwoSided { 2.0 } else { 1.0 };
        let needed =
            (sides * self.adjustment.of_smallest(tested) / self.significance - 1.0 - 1e-6).ceil();
        (1.0..needed).contains(&(self.permutations as f64)).then(|| {
            let message = format!(
                "with {} no p-value is below {}, so a lone cluster among {} cannot reach the adjusted level; use at least {needed}",
                count(self.permutations, "permutation"),
                number(sides / (self.permutations as f64 + 1.0)),
                count(tested, "area"),
            );
            Warning::new(WarningKind::FewSimulations, message)
        })
    }
}
