//! Distances of whole curves from a reference curve.

use ndarray::ArrayView2;

use crate::Alternative;

/// Curves and their reference, at the arguments where all are defined.
pub(crate) struct Deviations<'a> {
    pub(crate) curves: ArrayView2<'a, f64>,
    pub(crate) defined: &'a [usize],
    pub(crate) reference: Vec<f64>,
    pub(crate) alternative: Alternative,
}

impl Deviations<'_> {
    /// One curve's deviations, positive in the direction tested.
    fn of(&self, row: usize) -> impl Iterator<Item = f64> {
        self.defined.iter().map(move |&k| {
            let deviation = self.curves[(row, k)] - self.reference[k];
            match self.alternative {
                Alternative::TwoSided => deviation.abs(),
                Alternative::Greater => deviation,
                Alternative::Less => -deviation,
            }
        })
    }

    pub(crate) fn greatest(&self) -> Vec<f64> {
        (0..self.curves.nrows()).map(|row| self.of(row).fold(f64::NEG_INFINITY, f64::max)).collect()
    }

    /// Integrals of the squares by the trapezoidal rule. A single argument has weight 1.
    pub(crate) fn integrated(&self, arguments: Option<&[f64]>) -> Vec<f64> {
        let last = self.defined.len() - 1;
        let at = |place: usize| {
            let k = self.defined[place.min(last)];
            arguments.map_or(k as f64, |arguments| arguments[k])
        };
        let weight = |place: usize| {
            if last == 0 { 1.0 } else { (at(place + 1) - at(place.saturating_sub(1))) / 2.0 }
        };
        let weights: Vec<f64> = (0..=last).map(weight).collect();
        let integral =
            |row| self.of(row).zip(&weights).map(|(d, weight)| d.max(0.0).powi(2) * weight).sum();
        (0..self.curves.nrows()).map(integral).collect()
    }
}

/// For each statistic, the number that are at least as large, within rounding.
pub(crate) fn as_extreme(statistics: &[f64]) -> Vec<usize> {
    let mut sorted = statistics.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let count = |&statistic: &f64| {
        sorted.len() - sorted.partition_point(|&other| other < statistic - 1e-12 * statistic.abs())
    };
    statistics.iter().map(count).collect()
}
