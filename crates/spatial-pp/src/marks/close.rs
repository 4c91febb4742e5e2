use spatial_core::internal::text::{count, number};
use spatial_core::internal::{check, parallel};
use spatial_geom::NeighbourIndex;

use super::TestFunction;
use crate::inference::monte_carlo_setters;
use crate::nearest::from_points;
use crate::{BarnardTest, Error, NullModel, PatternTest, PointPattern};

/// Guan's test of whether marks depend on the locations: is the mean mark of the points with a close
/// neighbour like that of any points?
///
/// A point is chosen if a later one is within the radius, so each close pair gives one point and correlation
/// between its two marks hardly matters. Points are ordered by their coordinates, since the rows might be
/// sorted by mark. Against [`RandomLabels`](crate::RandomLabels) the test is exact.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CloseMarksTest {
    radius: Option<f64>,
    test: BarnardTest,
}

impl CloseMarksTest {
    /// Prepares a test with this many simulations.
    pub fn new(simulations: usize) -> Self {
        Self { radius: None, test: BarnardTest::new(simulations) }
    }

    /// Sets what counts as close. The default is the lower quartile of the nearest-neighbour distances.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    monte_carlo_setters!(test);

    /// Runs the test, with the mean mark of the chosen points as the statistic.
    ///
    /// # Errors
    /// Fails without numeric marks, if no two points are close, or as [`BarnardTest::run`] does.
    pub fn run(&self, pattern: &PointPattern, null: &dyn NullModel) -> Result<PatternTest, Error> {
        pattern.require_marks()?;
        let mut nearest: Vec<f64> =
            from_points(pattern, &self.test.monitor)?.iter().map(|seen| seen.nearest).collect();
        nearest.sort_unstable_by(f64::total_cmp);
        let radius =
            check::non_negative("radius", self.radius.unwrap_or(nearest[nearest.len() / 4]))?;
        let observed = chosen(pattern, radius);
        if observed.is_empty() {
            let cause = format!(
                "no two points are within {}; use a radius of at least {}",
                number(radius),
                nearest[0]
            );
            return Err(Error::UnusableMarks { cause });
        }
        let mean_mark = |simulated: &PointPattern| {
            let fresh = (!simulated.shares_sites(pattern)).then(|| chosen(simulated, radius));
            let (points, marks) = (fresh.as_ref().unwrap_or(&observed), simulated.require_marks()?);
            // Sorting gives equal sets of marks equal sums, so that ties count.
            let mut sorted: Vec<f64> = points.iter().map(|&index| marks[index]).collect();
            sorted.sort_unstable_by(f64::total_cmp);
            if sorted.is_empty() {
                Err(Error::TooFewPoints { needed: 1, found: 0 })
            } else {
                Ok(super::mean(&sorted))
            }
        };
        let mut test = self.test.run(pattern, mean_mark, null)?;
        test.method = format!(
            "Mean mark of {} within {} of a later one",
            count(observed.len(), "point"),
            number(radius)
        );
        test.meaning = TestFunction::first().meaning();
        Ok(test)
    }
}

fn chosen(pattern: &PointPattern, radius: f64) -> Vec<usize> {
    let (index, place) = (NeighbourIndex::new(pattern.sites()), |i: usize| (pattern.point(i), i));
    let has_later = |found: &mut Vec<_>, point: usize| {
        index.within(&pattern.point(point), radius, found);
        found.iter().any(|other| place(other.index()) > place(point)).then_some(point)
    };
    parallel::each(0..pattern.len()).map_with(Vec::new, has_later).into_iter().flatten().collect()
}
