use ndarray::{Array2, ArrayView2, Axis};
use spatial_core::internal::check;

use crate::Error;

const LONGEST_SIDE: usize = 301;

/// A point spread function: the picture that one bright pixel makes. Its weights sum to 1.
///
/// A sweep's cost for each pixel grows with the kernel's side if it is a column times a row, as Gaussian and box
/// kernels are, and otherwise with its area. The default is no blur.
///
/// ```
/// use spatial_lattice::{Blur, ndarray::array};
///
/// assert_eq!(Blur::new(array![[1.0, 2.0, 1.0]].view())?.weights(), array![[0.25, 0.5, 0.25]]);
/// assert_eq!(Blur::gaussian(1.0)?.weights().dim(), (7, 7));
/// # Ok::<(), spatial_lattice::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Blur {
    weights: Array2<f64>,
}

/// Some rows of a kernel that are multiples of one another. No row is in two strips.
#[derive(Clone)]
pub(super) struct Strip {
    /// Each row, and its multiple.
    pub(super) rows: Vec<(usize, f64)>,
    pub(super) profile: Vec<f64>,
}

impl Blur {
    /// Takes weights centred on the middle one, and divides them by their sum. They are indexed as
    /// [`Raster::values`](spatial_geom::Raster::values) is, by row from the south and then by column.
    ///
    /// # Errors
    /// Fails unless both sides are odd and at most 301, no weight is negative or missing, and one is positive.
    pub fn new(weights: ArrayView2<'_, f64>) -> Result<Self, Error> {
        let (rows, columns) = weights.dim();
        check::that(
            [rows, columns].iter().all(|&side| side % 2 == 1 && side <= LONGEST_SIDE),
            "blur",
            format_args!(
                "an odd number of pixels each way, to have a middle, up to {LONGEST_SIDE}"
            ),
            format_args!("{columns} by {rows}"),
        )?;
        weights
            .iter()
            .try_for_each(|&weight| check::non_negative("blur weight", weight).map(drop))?;
        Ok(Self { weights: &weights / check::positive("sum of blur weights", weights.sum())? })
    }

    /// The Gaussian density at the pixels' centres, out to three times `sd`, which is in pixels.
    ///
    /// # Errors
    /// Fails unless `sd` is positive and at most 50.
    pub fn gaussian(sd: f64) -> Result<Self, Error> {
        check::that(sd > 0.0 && sd <= 50.0, "blur sd", "above 0 and at most 50 pixels", sd)?;
        let radius = (3.0 * sd).ceil();
        let density = |k: usize| (-0.5 * ((k as f64 - radius) / sd).powi(2)).exp();
        let side = 2 * radius as usize + 1;
        Self::new(Array2::from_shape_fn((side, side), |(i, j)| density(i) * density(j)).view())
    }

    /// The box blur: the mean over a square of `side` pixels each way.
    ///
    /// # Errors
    /// Fails unless `side` is odd and at most 301.
    pub fn square(side: usize) -> Result<Self, Error> {
        let is_valid = side % 2 == 1 && side <= LONGEST_SIDE;
        check::that(is_valid, "blur side", format_args!("odd and at most {LONGEST_SIDE}"), side)?;
        Self::new(Array2::ones((side, side)).view())
    }

    /// The weights, by row from the south and then by column.
    pub fn weights(&self) -> ArrayView2<'_, f64> {
        self.weights.view()
    }

    /// The share of white noise's standard deviation that the blur lets through.
    pub(super) fn sharpness(&self) -> f64 {
        self.weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt()
    }

    pub(super) fn strips(&self) -> Vec<Strip> {
        let [across, down] = [0, 1].map(|axis| self.weights.sum_axis(Axis(axis)));
        let is_product = |((i, j), weight): ((usize, usize), &f64)| {
            (weight - down[i] * across[j]).abs() <= 1e-13 * weight
        };
        let rows = down.iter().copied().enumerate().filter(|row| row.1 > 0.0);
        if self.weights.indexed_iter().all(is_product) {
            return vec![Strip { rows: rows.collect(), profile: across.to_vec() }];
        }
        let alone =
            |(row, _)| Strip { rows: vec![(row, 1.0)], profile: self.weights.row(row).to_vec() };
        rows.map(alone).collect()
    }
}

impl Default for Blur {
    fn default() -> Self {
        Self { weights: Array2::ones((1, 1)) }
    }
}
