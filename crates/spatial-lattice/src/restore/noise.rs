//! The noise's standard deviation, from contrasts in which a smooth scene cancels.

use ndarray::{Array2, ArrayView2, arr2};
use spatial_core::internal::check;
use spatial_core::maths::normal_quantile;
use spatial_core::{Warning, WarningKind};

use crate::Error;

/// A median of this many has an error of about a fifth.
const FEWEST_CONTRASTS: usize = 30;

/// Returns the sizes of a contrast of unit variance in each complete block that varies, and the number of constant
/// blocks.
fn contrasts(image: ArrayView2<'_, f64>, mask: &Array2<f64>) -> (Vec<f64>, usize) {
    let (norm, mut sizes, mut flat) = (mask.pow2().sum().sqrt(), Vec::new(), 0);
    for block in image.windows(mask.dim()) {
        let sum: f64 = block.iter().zip(mask).map(|(value, weight)| value * weight).sum();
        if block.iter().all(|&value| value == block[[0, 0]]) {
            flat += 1;
        } else if !sum.is_nan() {
            sizes.push(sum.abs() / norm);
        }
    }
    (sizes, flat)
}

/// The median size of the second difference both ways, which edges hardly move. Where missing pixels leave too few
/// blocks for that, smaller contrasts serve.
pub(super) fn estimate(
    image: ArrayView2<'_, f64>,
    warnings: &mut Vec<Warning>,
) -> Result<f64, Error> {
    let masks = [
        arr2(&[[1.0, -2.0, 1.0], [-2.0, 4.0, -2.0], [1.0, -2.0, 1.0]]),
        arr2(&[[1.0, -1.0], [-1.0, 1.0]]),
        arr2(&[[1.0, -1.0]]),
        arr2(&[[1.0], [-1.0]]),
    ];
    let needed = FEWEST_CONTRASTS.max(image.iter().filter(|value| !value.is_nan()).count() / 50);
    let mut all = masks.iter().map(|mask| contrasts(image, mask));
    let Some((mut sizes, flat)) = all.find(|(sizes, flat)| sizes.len() + flat >= needed) else {
        let expected = "given if too few known pixels are neighbours to estimate it";
        return Err(check::invalid("noise", expected, "not").into());
    };
    let rounding = 1e-14 * image.fold(0.0, |largest, value| value.abs().max(largest));
    let middle = sizes.len() / 2;
    if sizes.len() > flat {
        let median = *sizes.select_nth_unstable_by(middle, f64::total_cmp).1;
        if median > rounding {
            return Ok(median / normal_quantile(0.75));
        }
    }
    let squares: f64 = sizes.iter().map(|size| size * size).sum();
    let sd = (squares / (sizes.len() + flat) as f64).sqrt();
    check::that(sd > rounding, "noise", "given for an image that shows none", "not")?;
    warnings.push(Warning::new(
        WarningKind::Assumption,
        "most of the image shows no noise, so the estimate of the noise is doubtful; give its standard deviation",
    ));
    Ok(sd)
}
