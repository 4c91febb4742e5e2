use std::fmt;

use serde::Serialize;

/// How p-values allow for the number of tests.
///
/// ```
/// let adjusted = spatial_lattice::Adjustment::FalseDiscovery.apply([0.01, f64::NAN, 0.5, 0.02]);
/// assert_eq!([adjusted[0], adjusted[2], adjusted[3]], [0.03, 0.5, 0.03]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias("p.adjust", "fdr"))]
pub enum Adjustment {
    /// Benjamini and Hochberg's (1995) control of the false discovery rate.
    #[default]
    FalseDiscovery,
    /// Benjamini and Yekutieli's (2001) control of that rate, which is stricter and holds under any dependence.
    FalseDiscoveryDependent,
    /// Holm's (1979) control of the chance of any false discovery.
    Holm,
    /// The p-value times the number of tests.
    Bonferroni,
    /// No adjustment.
    None,
}

impl Adjustment {
    /// The adjusted p-values. Those that are NaN stay so, and do not count as tests.
    pub fn apply(self, p_values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut adjusted = Vec::from_iter(p_values);
        let mut rising = Vec::from_iter(adjusted.iter_mut().filter(|p| !p.is_nan()));
        rising.sort_unstable_by(|a, b| a.total_cmp(b));
        let (tests, first) = (rising.len() as f64, self.of_smallest(rising.len()));
        let ranked = rising.into_iter().enumerate().map(|(before, p)| (before as f64, p));
        match self {
            Self::Bonferroni | Self::None => ranked.for_each(|(_, p)| *p = (first * *p).min(1.0)),
            Self::Holm => {
                let mut most = 0.0;
                for (before, p) in ranked {
                    most = ((tests - before) * *p).max(most).min(1.0);
                    *p = most;
                }
            }
            Self::FalseDiscovery | Self::FalseDiscoveryDependent => {
                let mut least = 1.0;
                for (before, p) in ranked.rev() {
                    least = (first / (before + 1.0) * *p).min(least);
                    *p = least;
                }
            }
        }
        adjusted
    }

    /// The factor by which the smallest p-value is multiplied, if the others are large.
    pub(super) fn of_smallest(self, tests: usize) -> f64 {
        match self {
            Self::None => 1.0,
            Self::FalseDiscoveryDependent => {
                (1..=tests).map(|rank| tests as f64 / rank as f64).sum()
            }
            _ => tests as f64,
        }
    }
}

impl fmt::Display for Adjustment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::FalseDiscovery => "false discovery rate",
            Self::FalseDiscoveryDependent => "false discovery rate under dependence",
            Self::Holm => "Holm's adjustment",
            Self::Bonferroni => "Bonferroni's adjustment",
            Self::None => "no adjustment",
        })
    }
}
