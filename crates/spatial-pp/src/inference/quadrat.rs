use spatial_core::internal::check;
use spatial_core::internal::text::count;
use spatial_core::maths::chi_square_tails;
use spatial_core::{Warning, WarningKind};
use spatial_geom::{Bounds, Grid, Raster};

use super::scalar::monte_carlo_setters;
use crate::{BarnardTest, Csr, Error, PatternTest, PointPattern};

/// Tests complete randomness by counting the points in a grid of quadrats.
///
/// `X² = Σ (count - expected)² / expected`
///
/// The grid covers the window's bounding rectangle. Each quadrat expects points in proportion to its
/// exact area inside the window, and those outside are left out. A point between two quadrats goes to
/// the west or south one, as in spatstat. Large values mean clustering or a varying intensity.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("quadrat.test", "QStatistic"))]
pub struct QuadratTest {
    cells: [usize; 2],
    test: BarnardTest,
}

impl QuadratTest {
    /// Prepares the chi-square test on `columns` by `rows` quadrats.
    pub fn new(columns: usize, rows: usize) -> Self {
        Self { cells: [columns, rows], test: BarnardTest::new(0) }
    }

    /// Takes the p-value from this many simulations, which is exact however small the counts. The
    /// default, 0, takes it from the chi-square distribution.
    pub fn simulations(mut self, simulations: usize) -> Self {
        self.test.simulations = simulations;
        self
    }

    monte_carlo_setters!(test);

    /// The count in each quadrat, with NaN for those outside the window.
    ///
    /// # Errors
    /// Fails if there are no quadrats, or too many to hold.
    #[doc(alias = "quadratcount")]
    pub fn counts(&self, pattern: &PointPattern) -> Result<Raster, Error> {
        let quadrats = Quadrats::new(self.cells, pattern)?;
        let counts = quadrats.counts(pattern).into_iter().zip(&quadrats.shares);
        Ok(Raster::new(
            quadrats.grid,
            counts.map(|(count, &share)| if share > 0.0 { count } else { f64::NAN }),
        )?)
    }

    /// Runs the test.
    ///
    /// # Errors
    /// Fails with fewer than two points, or fewer than two quadrats in the window.
    pub fn run(&self, pattern: &PointPattern) -> Result<PatternTest, Error> {
        pattern.require_points(2)?;
        let quadrats = Quadrats::new(self.cells, pattern)?;
        let used = check::at_least(
            "quadrats",
            quadrats.shares.iter().filter(|&&share| share > 0.0).count(),
            2,
        )?;
        let n = pattern.len() as f64;
        let statistic = |pattern: &PointPattern| {
            let cells = quadrats
                .counts(pattern)
                .into_iter()
                .zip(&quadrats.shares)
                .filter(|(_, share)| **share > 0.0);
            Ok(cells.map(|(count, share)| (count - n * share).powi(2) / (n * share)).sum())
        };
        let mut test = if self.test.simulations > 0 {
            self.test.run(pattern, statistic, &Csr::new())?
        } else {
            let observed = statistic(pattern)?;
            let [below, above] = chi_square_tails(observed, (used - 1) as f64);
            let mut test = self.test.approximate(
                pattern,
                observed,
                self.test.alternative.p_value(below, above),
            );
            test.is_high = Some(above < below);
            let sparse =
                quadrats.shares.iter().filter(|&&share| share > 0.0 && n * share < 5.0).count();
            test.warnings.extend((sparse > 0).then(|| {
                let message = format!(
                    "fewer than 5 points are expected in {}, so the chi-square p-value is rough; use \
                     simulations, or fewer quadrats",
                    count(sparse, "quadrat")
                );
                Warning::new(WarningKind::BeyondValidRange, message)
            }));
            test
        };
        test.method = format!("Chi-square test on {} by {} quadrats", self.cells[0], self.cells[1]);
        test.degrees_of_freedom = Some(used - 1);
        test.dispersion_index = Some(test.statistic() / (used - 1) as f64);
        test.meaning = Some(["clustering or a varying intensity", "regularity"]);
        Ok(test)
    }
}

struct Quadrats {
    grid: Grid,
    edges: [Vec<f64>; 2],
    /// Each quadrat's share of the window's area.
    shares: Vec<f64>,
}

impl Quadrats {
    fn new([columns, rows]: [usize; 2], pattern: &PointPattern) -> Result<Self, Error> {
        pattern.require_planar("the quadrat test")?;
        let (window, bounds) = (pattern.window(), pattern.window().bounds());
        let grid = Grid::new(bounds, columns, rows)?;
        let edges = [(bounds.x(), columns), (bounds.y(), rows)].map(|([low, high], cells)| {
            let step = (high - low) / cells as f64;
            (0..cells).map(|k| low + k as f64 * step).chain([high]).collect::<Vec<_>>()
        });
        let share = |cell: usize| {
            let [x, y] = [(0, cell % columns), (1, cell / columns)]
                .map(|(axis, k)| [edges[axis][k], edges[axis][k + 1]]);
            let share = window.area_within(Bounds::new(x, y)?) / window.area();
            Ok::<f64, Error>(if share * grid.cells() as f64 > 1e-9 { share } else { 0.0 })
        };
        Ok(Self { grid, shares: (0..grid.cells()).map(share).collect::<Result<_, _>>()?, edges })
    }

    fn counts(&self, pattern: &PointPattern) -> Vec<f64> {
        let mut counts = vec![0.0; self.shares.len()];
        let (columns, rows) = (self.grid.columns(), self.grid.rows());
        for point in pattern.sites().iter() {
            let [column, row] = [0, 1].map(|axis| {
                let edges = &self.edges[axis];
                edges[1..edges.len() - 1].partition_point(|&edge| edge < point[axis])
            });
            // A point on the boundary may border a quadrat that is otherwise outside.
            let around = [[0, 0], [1, 0], [0, 1], [1, 1], [-1, 0], [0, -1]].into_iter().filter_map(
                |[east, north]| {
                    let (column, row) =
                        (column.checked_add_signed(east)?, row.checked_add_signed(north)?);
                    (column < columns && row < rows).then_some(row * columns + column)
                },
            );
            let inside = around.into_iter().find(|&cell| self.shares[cell] > 0.0);
            counts[inside.unwrap_or(row * columns + column)] += 1.0;
        }
        counts
    }
}
