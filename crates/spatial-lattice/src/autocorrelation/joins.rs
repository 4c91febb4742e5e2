use std::collections::HashMap;

use spatial_core::internal::check;
use spatial_core::internal::text::natural_order;

use super::global::{linked_areas, varying};
use super::links::{Links, Sums};
use super::permutation::{Null, Sampling, sampling_setters};
use crate::{AutocorrelationTable, Error, Weights};

const MOST_CLASSES: usize = 50;

/// Counts the joins between areas of each two classes, and tests the counts under randomisation.
///
/// A link of weight `w` is `w / 2` of a join, so binary weights count each pair of neighbours once. Islands count
/// towards the classes' sizes, which makes the moments exact.
///
/// ```
/// use spatial_lattice::{GridNeighbours, JoinCounts, Style, Weights};
///
/// let chain = Weights::new(GridNeighbours::rook().graph(5, 1)?, Style::Binary);
/// let joins = JoinCounts::new().test(["a", "a", "a", "b", "b"], &chain)?;
/// let counts = joins.tests().iter().map(|test| (test.name(), test.statistic()));
/// assert_eq!(Vec::from_iter(counts), [("same class", 3.0), ("a:a", 2.0), ("b:b", 1.0), ("a:b", 1.0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Cliff and Ord (1981), *Spatial Processes: Models and Applications*, Pion.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("joincount.test", "joincount.multi", "joincount.mc", "Join_Counts"))]
pub struct JoinCounts {
    sampling: Sampling,
}

impl JoinCounts {
    /// Prepares two-sided analytic tests.
    pub fn new() -> Self {
        Self::default()
    }

    sampling_setters!(
        "[`Greater`](crate::Alternative::Greater) looks for more joins of each kind than expected."
    );

    /// Tests all the joins within classes together, then those within each class, then those between each two.
    ///
    /// # Errors
    /// Fails unless each area has a class, there are 2 to 50 classes, at least four areas have neighbours, and the
    /// counts depend on the arrangement.
    pub fn test(
        &self,
        classes: impl IntoIterator<Item = impl AsRef<str>>,
        weights: &Weights,
    ) -> Result<AutocorrelationTable, Error> {
        let classes = Vec::from_iter(classes);
        check::length("classes", classes.len(), weights.graph().areas())?;
        linked_areas(weights)?;
        let mut sizes = HashMap::new();
        classes.iter().for_each(|class| *sizes.entry(class.as_ref()).or_insert(0.0) += 1.0);
        let mut levels: Vec<(&str, f64)> = sizes.into_iter().collect();
        let count = levels.len();
        check::that(
            (2..=MOST_CLASSES).contains(&count),
            "classes",
            format_args!("2 to {MOST_CLASSES} in number"),
            count,
        )?;
        levels.sort_by(|a, b| natural_order(a.0, b.0).then(a.0.cmp(b.0)));
        let code = |class: &str| levels.iter().take_while(|level| level.0 != class).count() as f64;
        let codes = Vec::from_iter(classes.iter().map(|class| code(class.as_ref())));

        let between = (0..count).flat_map(|b| (0..b).map(move |a| [a, b]));
        let pairs = Vec::from_iter((0..count).map(|a| [a, a]).chain(between));
        let links = Links::new(weights);
        let sums = links.sums();
        let moments = |kinds: &[[usize; 2]]| {
            let [mean, variance] = sums.moments(
                indicator(
                    kinds.iter().map(|&[a, b]| (levels[a].1, (a != b).then_some(levels[b].1))),
                ),
                codes.len() as f64,
            );
            [mean / 2.0, variance / 4.0]
        };
        let null = |name: String, moments: [f64; 2]| Null {
            name,
            expected: moments[0],
            variance: varying(moments).map_or(0.0, |moments| moments[1]),
            is_reversed: false,
        };
        let mut nulls = vec![null("same class".into(), varying(moments(&pairs[..count]))?)];
        nulls.extend(
            pairs.iter().map(|&[a, b]| {
                null(format!("{}:{}", levels[a].0, levels[b].0), moments(&[[a, b]]))
            }),
        );
        let measure = |codes: &[f64], joins: &mut [f64]| {
            joins.fill(0.0);
            for (link, weight) in links.iter() {
                let [a, b] = link.map(|area| codes[area] as usize);
                let (a, b) = (a.min(b), a.max(b));
                joins[1 + if a == b { a } else { count + b * (b - 1) / 2 + a }] += weight / 2.0;
            }
            joins[0] = joins[1..=count].iter().sum();
        };
        let tests = self.sampling.test(&codes, nulls, measure)?;
        Ok(AutocorrelationTable {
            name: "Join counts".into(),
            tests,
            warnings: weights.graph().warnings().to_vec(),
        })
    }
}

/// The sums of the matrix that is 1 for some kinds of join, which share no class. Each kind has the size of a class,
/// and that of the second if it differs.
fn indicator(kinds: impl Iterator<Item = (f64, Option<f64>)>) -> Sums {
    let (mut ones, mut row_squares) = (0.0, 0.0);
    for kind in kinds {
        let (more, squares) = match kind {
            (size, None) => (size * (size - 1.0), size * (size - 1.0).powi(2)),
            (a, Some(b)) => (2.0 * a * b, a * b * (a + b)),
        };
        (ones, row_squares) = (ones + more, row_squares + squares);
    }
    Sums { s0: ones, s1: 2.0 * ones, s2: 4.0 * row_squares }
}
