use std::fmt;

use spatial_core::internal::text::{count, number, table};
use spatial_core::{Warning, WarningKind};

use super::Prediction;

/// The running summary of a map that is predicted tile by tile, so that no more than a tile is ever held.
///
/// A tile gives the same values alone as within the whole map: to the last bit under Vecchia's approximation or a
/// neighbourhood, and otherwise to rounding.
///
/// ```
/// use spatial_geostat::{Bounds, Grid, Kriging, Observations, Overview, Sites, Targets};
///
/// let data = Observations::new(Sites::from_points([[0.2, 0.2], [0.7, 0.9]])?, [1.0, 3.0])?;
/// let predictor = Kriging::new("exponential(1, 0.5)".parse()?).fit(&data)?;
/// let (grid, mut overview) = (Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 100, 100)?, Overview::new());
/// for first in (0..grid.cells()).step_by(2500) {
///     let tile = predictor.predict(Targets::cells(grid, first..first + 2500)?)?;
///     overview.add(&tile); // And write it out.
/// }
/// assert!(overview.to_string().contains("10000 targets"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Overview {
    /// The first tile's description of its method, and the size of that tile.
    method: (String, usize),
    targets: usize,
    missing: usize,
    negative: usize,
    /// The least, the sum and the greatest of the means, and of the variances.
    ranges: Option<[[f64; 3]; 2]>,
    warnings: Vec<Warning>,
}

impl Overview {
    /// Starts with no tile.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes in a tile. The order does not matter but for rounding.
    pub fn add(&mut self, tile: &Prediction) {
        let ranges = self.ranges.get_or_insert([[f64::NAN, 0.0, f64::NAN]; 2]);
        for ([least, sum, greatest], values) in ranges.iter_mut().zip([&tile.mean, &tile.variance])
        {
            for &value in values.iter().filter(|value| !value.is_nan()) {
                (*least, *sum, *greatest) = (value.min(*least), *sum + value, value.max(*greatest));
            }
        }
        // Only the whole map can be out of the data's range.
        let is_far = |warning: &Warning| warning.kind() == WarningKind::BeyondValidRange;
        self.warnings.retain(|warning| !is_far(warning) || tile.warnings.iter().any(is_far));
        for warning in &tile.warnings {
            match warning.kind() {
                WarningKind::UndefinedValues => self.missing += warning.rows().len(),
                WarningKind::NegativePredictions => self.negative += warning.rows().len(),
                kind if self.targets == 0
                    || !is_far(warning)
                        && self.warnings.iter().all(|known| known.kind() != kind) =>
                {
                    self.warnings.push(warning.clone());
                }
                _ => {}
            }
        }
        if self.targets == 0 {
            self.method = (tile.method.clone(), tile.mean.len());
        }
        self.targets += tile.mean.len();
    }

    /// The tiles' warnings, with their counts added up and without their rows.
    pub fn warnings(&self) -> Vec<Warning> {
        let counted = [
            (
                self.missing,
                WarningKind::UndefinedValues,
                super::warnings::missing_message(self.missing, ""),
            ),
            (
                self.negative,
                WarningKind::NegativePredictions,
                super::warnings::negative_message(self.negative),
            ),
        ];
        let counted = counted
            .into_iter()
            .filter(|&(total, ..)| total > 0)
            .map(|(_, kind, message)| Warning::new(kind, message));
        self.warnings.iter().cloned().chain(counted).collect()
    }
}

impl fmt::Display for Overview {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (method, first) = &self.method;
        let total = |method: String, noun| {
            method.replacen(
                &format!("at {}", count(*first, noun)),
                &format!("at {}", count(self.targets, noun)),
                1,
            )
        };
        writeln!(f, "{}", ["target", "block"].into_iter().fold(method.clone(), total))?;
        let row = |(name, [least, sum, greatest]): (&str, [f64; 3])| {
            vec![
                name.into(),
                number(least),
                number(sum / (self.targets - self.missing) as f64),
                number(greatest),
            ]
        };
        table(
            f,
            &["", "least", "average", "greatest"],
            ["mean", "variance"].into_iter().zip(self.ranges.into_iter().flatten()).map(row),
        )
    }
}
