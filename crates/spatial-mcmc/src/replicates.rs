use std::ops::Range;

use ndarray::ArrayView2;
use serde::{Deserialize, Serialize};
use spatial_core::Seed;
use spatial_core::internal::check;

use crate::{Alternative, Error};

/// The statistics of a range of replicates, made by [`MonteCarlo`](crate::MonteCarlo).
///
/// The serialised form has a `format` number, and holds each value's 64 bits as an integer, so that
/// no format's handling of NaN or of decimals can change a result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Replicates {
    seed: Seed,
    first: usize,
    width: usize,
    values: Vec<f64>,
}

impl Replicates {
    pub(crate) fn new(seed: Seed, first: usize, width: usize, values: Vec<f64>) -> Self {
        Self { seed, first, width, values }
    }

    /// The seed of the run.
    pub fn seed(&self) -> Seed {
        self.seed
    }

    /// The replicates held.
    pub fn range(&self) -> Range<usize> {
        self.first..self.first + self.values.len() / self.width
    }

    /// The statistics, with a row for each replicate.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        ArrayView2::from_shape((self.range().len(), self.width), &self.values)
            .unwrap_or_else(|_| unreachable!("the values fill whole rows"))
    }

    /// Joins two adjacent ranges, given in either order.
    ///
    /// # Errors
    /// Fails if they differ in seed or width, overlap, or leave a gap.
    pub fn merge(self, other: Self) -> Result<Self, Error> {
        let (mut early, late) =
            if self.first <= other.first { (self, other) } else { (other, self) };
        let reason = if early.seed != late.seed {
            format!("have the seeds {} and {}", early.seed, late.seed)
        } else if early.width != late.width {
            format!("hold {} and {} statistics", early.width, late.width)
        } else if early.range().end != late.first {
            format!("cover {:?} and {:?}", early.range(), late.range())
        } else {
            early.values.extend(late.values);
            return Ok(early);
        };
        Err(Error::Unmergeable { reason })
    }

    /// The Monte Carlo p-value of a single statistic: `(1 + as extreme) / (replicates + 1)`.
    ///
    /// Ties count as extreme. So do values within 10⁻¹² of the statistics' typical size, since equal
    /// sums taken in another order differ by rounding.
    ///
    /// # Errors
    /// Fails unless each replicate is one number, and neither it nor `observed` is NaN.
    pub fn p_value(&self, observed: f64, alternative: Alternative) -> Result<f64, Error> {
        check::that(self.width == 1, "width", "1 for a single p-value", self.width)?;
        let mut sizes: Vec<f64> = self.values.iter().chain([&observed]).map(|v| v.abs()).collect();
        if sizes.iter().any(|size| size.is_nan()) {
            return Err(Error::UndefinedStatistic {});
        }
        let typical = *sizes.select_nth_unstable_by(self.values.len() / 2, f64::total_cmp).1;
        let slack = if typical.is_finite() { 1e-12 * typical } else { 0.0 };
        let share = |extreme: usize| (1 + extreme) as f64 / (self.values.len() + 1) as f64;
        let at_most = self.values.iter().filter(|&&value| value <= observed + slack).count();
        let at_least = self.values.iter().filter(|&&value| value >= observed - slack).count();
        Ok(alternative.p_value(share(at_most), share(at_least)))
    }
}

/// Compares bits, so that a set with NaN in it equals itself.
impl PartialEq for Replicates {
    fn eq(&self, other: &Self) -> bool {
        (self.seed, self.first, self.width) == (other.seed, other.first, other.width)
            && self.values.iter().map(|v| v.to_bits()).eq(other.values.iter().map(|v| v.to_bits()))
    }
}

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u32,
    seed: Seed,
    first: usize,
    width: usize,
    bits: Vec<u64>,
}

impl From<Replicates> for Stored {
    fn from(Replicates { seed, first, width, values }: Replicates) -> Self {
        Self {
            format: FORMAT,
            seed,
            first,
            width,
            bits: values.into_iter().map(f64::to_bits).collect(),
        }
    }
}

impl TryFrom<Stored> for Replicates {
    type Error = String;

    fn try_from(Stored { format, seed, first, width, bits }: Stored) -> Result<Self, String> {
        if format != FORMAT {
            return Err(format!(
                "these replicates have format {format}, but this version reads {FORMAT}; upgrade it"
            ));
        }
        if bits.is_empty()
            || !bits.len().is_multiple_of(width)
            || first.checked_add(bits.len()).is_none()
        {
            return Err(format!(
                "{} values are not whole replicates of {width}; compute them again",
                bits.len()
            ));
        }
        Ok(Self { seed, first, width, values: bits.into_iter().map(f64::from_bits).collect() })
    }
}
