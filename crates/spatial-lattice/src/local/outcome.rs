use std::collections::BTreeMap;
use std::fmt;

use ndarray::ArrayView1;
use serde::{Serialize, Serializer};
use spatial_core::internal::text::{count, table};
use spatial_core::{Seed, Warning};
use spatial_mcmc::Alternative;

use crate::Adjustment;

/// How an area stands to its neighbours. It prints and serialises as words, such as `high-high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Cluster {
    /// A high value among high ones.
    HighHigh,
    /// A low value among low ones.
    LowLow,
    /// A high value among low ones.
    HighLow,
    /// A low value among high ones.
    LowHigh,
    /// Close to its neighbours by local Geary, though on the other side of the mean.
    Similar,
    /// Far from its neighbours by local Geary.
    Dissimilar,
    /// Among high values by Getis and Ord's G.
    HotSpot,
    /// Among low values by Getis and Ord's G.
    ColdSpot,
    /// None of these at the chosen level.
    NotSignificant,
}

impl fmt::Display for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::HighHigh => "high-high",
            Self::LowLow => "low-low",
            Self::HighLow => "high-low",
            Self::LowHigh => "low-high",
            Self::Similar => "similar",
            Self::Dissimilar => "dissimilar",
            Self::HotSpot => "hot spot",
            Self::ColdSpot => "cold spot",
            Self::NotSignificant => "not significant",
        })
    }
}

impl Serialize for Cluster {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// A test for each area, in their order. An island has no p-value, quadrant or cluster.
#[derive(Clone, Debug, Serialize)]
pub struct LocalTests {
    pub(super) name: &'static str,
    pub(super) statistic: Vec<f64>,
    pub(super) expected: Vec<f64>,
    pub(super) variance: Vec<f64>,
    pub(super) z_score: Vec<f64>,
    pub(super) p_value: Vec<f64>,
    pub(super) adjusted_p_value: Vec<f64>,
    pub(super) quadrant: Vec<Option<Cluster>>,
    pub(super) cluster: Vec<Option<Cluster>>,
    pub(super) alternative: Alternative,
    pub(super) adjustment: Adjustment,
    pub(super) significance: f64,
    pub(super) permutations: Option<usize>,
    pub(super) seed: Option<Seed>,
    pub(super) areas_used: usize,
    pub(super) warnings: Vec<Warning>,
}

impl LocalTests {
    /// The statistic's name.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The statistics. Getis and Ord's are standard scores.
    pub fn statistics(&self) -> ArrayView1<'_, f64> {
        self.statistic.as_slice().into()
    }

    /// The statistics' means when each area's own value is held fixed.
    pub fn expected(&self) -> ArrayView1<'_, f64> {
        self.expected.as_slice().into()
    }

    /// The statistics' variances when each area's own value is held fixed.
    pub fn variances(&self) -> ArrayView1<'_, f64> {
        self.variance.as_slice().into()
    }

    /// The statistics in standard deviations from their means; Geary's with the sign changed.
    pub fn z_scores(&self) -> ArrayView1<'_, f64> {
        self.z_score.as_slice().into()
    }

    /// The p-values before adjustment.
    pub fn p_values(&self) -> ArrayView1<'_, f64> {
        self.p_value.as_slice().into()
    }

    /// The p-values after adjustment.
    pub fn adjusted_p_values(&self) -> ArrayView1<'_, f64> {
        self.adjusted_p_value.as_slice().into()
    }

    /// Each area's quadrant of the Moran scatterplot, significant or not.
    pub fn quadrants(&self) -> &[Option<Cluster>] {
        &self.quadrant
    }

    /// Each area's kind of cluster, by its adjusted p-value.
    pub fn clusters(&self) -> &[Option<Cluster>] {
        &self.cluster
    }

    /// Warnings about the graph and the number of permutations.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for LocalTests {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} at {}, {}, from ",
            self.name,
            count(self.areas_used, "area"),
            self.alternative
        )?;
        match self.permutations.zip(self.seed) {
            Some((permutations, seed)) => {
                writeln!(f, "{}, seed {seed}", count(permutations, "conditional permutation"))?
            }
            None => writeln!(f, "the normal approximation")?,
        }
        writeln!(f, "Clusters at level {} ({}):", self.significance, self.adjustment)?;
        let mut counts = BTreeMap::new();
        self.cluster.iter().flatten().for_each(|cluster| *counts.entry(cluster).or_insert(0) += 1);
        table(
            f,
            &["cluster", "areas"],
            counts.iter().map(|(cluster, areas)| vec![cluster.to_string(), areas.to_string()]),
        )?;
        let raw = self.p_value.iter().filter(|&&p| p <= self.significance).count();
        let by_chance = self.significance * self.areas_used as f64;
        write!(
            f,
            "\nBefore adjustment, {raw} reach that level; chance alone would give about {by_chance:.0}."
        )
    }
}
