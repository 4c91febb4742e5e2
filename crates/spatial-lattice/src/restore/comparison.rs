use std::fmt;

use ndarray::Zip;
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_geom::Raster;

use super::RestoredImage;
use super::prior::nearest;
use crate::Error;

/// How far an image was from a known truth, before and after its restoration.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TruthComparison {
    before: f64,
    after: f64,
    filled: Option<f64>,
    misclassified: Option<f64>,
    covered: Option<f64>,
}

/// The mean of `term` over the pixels that are known in both the image and the truth.
fn mean_of(image: &Raster, truth: &Raster, term: impl Fn((usize, usize), f64, f64) -> f64) -> f64 {
    let add =
        |[sum, count]: [f64; 2], place, value: &f64, truth: &f64| match (value - truth).is_nan() {
            true => [sum, count],
            false => [sum + term(place, *value, *truth), count + 1.0],
        };
    let [sum, count] = Zip::indexed(image.values()).and(truth.values()).fold([0.0; 2], add);
    sum / count
}

impl RestoredImage {
    /// Compares the data and the restored image with the true scene, wherever that is not missing.
    ///
    /// # Errors
    /// Fails unless the truth has the image's rows and columns, is never infinite, and is known at some known pixel.
    pub fn compare(&self, truth: &Raster) -> Result<TruthComparison, Error> {
        let size = |raster: &Raster| {
            format!("{} by {} pixels", raster.grid().columns(), raster.grid().rows())
        };
        check::that(size(truth) == size(&self.image), "truth", size(&self.image), size(truth))?;
        let (observed, mut parts) = (self.observed.values(), [[0.0; 2]; 3]);
        Zip::from(observed).and(self.image.values()).and(truth.values()).for_each(
            |datum, restored, truth| {
                let errors =
                    [(0, datum - truth), (1 + usize::from(datum.is_nan()), restored - truth)];
                for (k, error) in errors.into_iter().filter(|(_, error)| !error.is_nan()) {
                    parts[k] = [parts[k][0] + error * error, parts[k][1] + 1.0];
                }
            },
        );
        let [before, after, filled] = parts.map(|[squares, count]| (squares / count).sqrt());
        let filled = Some(filled).filter(|error| !error.is_nan());
        let expected = "finite, and known at some pixel that the image has";
        check::that(
            (before + after + filled.unwrap_or(0.0)).is_finite(),
            "truth",
            expected,
            "not",
        )?;
        let misclassified = self.classes.as_ref().map(|classes| {
            mean_of(&self.image, truth, |at, _, truth| {
                f64::from(classes[at] != nearest(&self.levels, truth))
            })
        });
        let covered = self.sd.as_ref().filter(|_| self.levels.is_empty()).map(|sd| {
            let sd = sd.values();
            mean_of(&self.image, truth, |at, restored, truth| {
                f64::from((restored - truth).abs() <= 2.0 * sd[at])
            })
        });
        Ok(TruthComparison { before, after, filled, misclassified, covered })
    }
}

impl TruthComparison {
    /// The root mean square error of the data, over their known pixels.
    pub fn before(&self) -> f64 {
        self.before
    }

    /// The root mean square error of the restored image, over the pixels that the data have.
    pub fn after(&self) -> f64 {
        self.after
    }

    /// The root mean square error over the pixels that were missing, if any were.
    pub fn filled(&self) -> Option<f64> {
        self.filled
    }

    /// Under the Potts prior, the share of pixels whose class is not that of the level nearest to the truth.
    pub fn misclassified(&self) -> Option<f64> {
        self.misclassified
    }

    /// After Gibbs sampling under any other prior, the share of true values within two standard deviations of the mean.
    pub fn covered(&self) -> Option<f64> {
        self.covered
    }
}

impl fmt::Display for TruthComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Root mean square error: {} before, {} after",
            number(self.before),
            number(self.after)
        )?;
        self.filled.map_or(Ok(()), |error| write!(f, ", {} in the gaps", number(error)))?;
        for (share, meaning) in
            [(self.misclassified, "in the wrong class"), (self.covered, "within 2 sd of the truth")]
        {
            share
                .map_or(Ok(()), |share| write!(f, "; {:.2}% of pixels {meaning}", 100.0 * share))?;
        }
        Ok(())
    }
}
