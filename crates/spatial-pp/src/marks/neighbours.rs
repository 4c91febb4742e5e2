use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};
use spatial_geom::NeighbourIndex;

use super::{TestFunction, mean, variance};
use crate::inference::monte_carlo_setters;
use crate::{BarnardTest, Error, NullModel, PatternTest, PointPattern};

/// Nearest-neighbour indices: the mean of a function of each point's mark and its nearest neighbour's.
///
/// As in spatstat, only the points whose neighbour is no further than the boundary count, since the others
/// may have a nearer one outside. Of equally near neighbours, the first by coordinates counts.
///
/// ```
/// use spatial_pp::{NeighbourMarks, PointPattern, Sites, Window};
///
/// let sites = Sites::from_points([[0.2, 0.2], [0.3, 0.2], [0.7, 0.8], [0.8, 0.8]])?;
/// let pairs = PointPattern::from_sites(sites, Window::unit_square())?.with_marks([1.0, 1.0, 3.0, 3.0])?;
/// let indices = NeighbourMarks::new().estimate(&pairs)?;
/// assert_eq!([indices.mean(), indices.normalised(), indices.correlation()], [5.0, 1.25, 1.0]);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias = "nncorr")]
pub struct NeighbourMarks {
    function: TestFunction,
    uses_all: bool,
    test: BarnardTest,
}

impl NeighbourMarks {
    /// Prepares the index of the marks' product, and its test with 999 simulations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the test function.
    pub fn function(self, function: TestFunction) -> Self {
        Self { function, ..self }
    }

    /// Sets whether to leave out the points that are nearer to the boundary than to their neighbour.
    pub fn border(self, border: bool) -> Self {
        Self { uses_all: !border, ..self }
    }

    /// Sets the number of simulations.
    pub fn simulations(mut self, simulations: usize) -> Self {
        self.test.simulations = simulations;
        self
    }

    monte_carlo_setters!(test);

    /// Computes the indices.
    ///
    /// # Errors
    /// Fails without numeric marks, or unless some point has a neighbour that counts.
    pub fn estimate(&self, pattern: &PointPattern) -> Result<NeighbourIndices, Error> {
        let (marks, neighbours) = (pattern.require_marks()?, self.neighbours(pattern)?);
        let [of_points, of_neighbours] =
            [0, 1].map(|end| Vec::from_iter(neighbours.iter().map(|ends| marks[ends[end]])));
        let [point_mean, neighbour_mean] = [mean(&of_points), mean(&of_neighbours)];
        let products = Vec::from_iter(
            of_points
                .iter()
                .zip(&of_neighbours)
                .map(|(a, b)| (a - point_mean) * (b - neighbour_mean)),
        );
        let deviation = |marks: &[f64]| {
            if marks.iter().any(|&mark| mark != marks[0]) {
                variance(marks).sqrt()
            } else {
                f64::NAN
            }
        };
        let spread = deviation(&of_points) * deviation(&of_neighbours);
        self.function.expectation([marks; 2])?;
        let index = self.index(marks, &neighbours);
        let normalised = index / self.function.normaliser([marks; 2]).unwrap_or(f64::NAN);
        let undefined = (normalised + spread).is_nan().then(|| {
            Warning::new(
                WarningKind::UndefinedValues,
                "some indices are undefined, since the marks do not vary or are centred",
            )
        });
        let warnings = pattern
            .warnings()
            .iter()
            .cloned()
            .chain(undefined)
            .chain(self.function.sign_warning(marks))
            .collect();
        Ok(NeighbourIndices {
            mean: index,
            normalised,
            correlation: mean(&products) / spread,
            warnings,
        })
    }

    /// Tests the normalised index, usually against [`RandomLabels`](crate::RandomLabels).
    ///
    /// # Errors
    /// Fails as [`NeighbourMarks::estimate`] and [`BarnardTest::run`] do, and if the index is undefined.
    pub fn run(&self, pattern: &PointPattern, null: &dyn NullModel) -> Result<PatternTest, Error> {
        let observed = self.neighbours(pattern)?;
        let index = |simulated: &PointPattern| {
            let fresh = (!simulated.shares_sites(pattern))
                .then(|| self.neighbours(simulated))
                .transpose()?;
            let marks = simulated.require_marks()?;
            Ok(self.index(marks, fresh.as_ref().unwrap_or(&observed))
                / self.function.normaliser([marks; 2])?)
        };
        let mut test = self.test.run(pattern, index, null)?;
        test.method =
            format!("Test of the nearest-neighbour index n_{}", self.function.subscript());
        let signs = self.function.sign_warning(pattern.require_marks()?);
        test.meaning = match self.function.subscript() {
            _ if signs.is_some() => None,
            "mm" => Some(["large marks beside large ones", "small marks beside large ones"]),
            _ => self.function.meaning(),
        };
        test.warnings.extend(signs);
        Ok(test)
    }

    fn index(&self, marks: &[f64], neighbours: &[[usize; 2]]) -> f64 {
        let terms =
            neighbours.iter().map(|&[point, other]| self.function.at(marks[point], marks[other]));
        terms.sum::<f64>() / neighbours.len() as f64
    }

    /// Each point that counts, and its neighbour.
    fn neighbours(&self, pattern: &PointPattern) -> Result<Vec<[usize; 2]>, Error> {
        pattern.require_points(2)?;
        let all = NeighbourIndex::new(pattern.sites()).nearest_others().into_iter().enumerate();
        let seen = all.filter(|(point, other)| {
            self.uses_all
                || other.distance() <= pattern.window().boundary_distance(pattern.point(*point))
        });
        let neighbours = Vec::from_iter(seen.map(|(point, other)| [point, other.index()]));
        let cause = "every point is nearer to the boundary than to its neighbour; turn off the edge correction";
        if neighbours.is_empty() {
            Err(Error::UnusableMarks { cause: cause.into() })
        } else {
            Ok(neighbours)
        }
    }
}

/// The result of [`NeighbourMarks::estimate`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct NeighbourIndices {
    mean: f64,
    normalised: f64,
    correlation: f64,
    warnings: Vec<Warning>,
}

impl NeighbourIndices {
    /// The mean of the test function.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The mean of the test function over its value for independent marks; NaN if that is zero.
    pub fn normalised(&self) -> f64 {
        self.normalised
    }

    /// Pearson's correlation of a point's mark and its nearest neighbour's; NaN if either is constant.
    pub fn correlation(&self) -> f64 {
        self.correlation
    }

    /// Warnings about the pattern and the indices.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for NeighbourIndices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [mean, normalised, correlation] =
            [self.mean, self.normalised, self.correlation].map(number);
        write!(
            f,
            "Nearest-neighbour index {mean}, normalised {normalised}; correlation of the two marks {correlation}"
        )
    }
}
