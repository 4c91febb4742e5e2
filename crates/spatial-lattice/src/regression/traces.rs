//! Traces of `G(c) = W (I - cW)⁻¹` and of its products, without forming it.
//!
//! For few areas they are summed over the columns of `G`. For many, `tr G` and `tr G²` are derivatives of the exact
//! log-determinant. That leaves `tr GᵀG = tr G² + ½ ‖G - Gᵀ‖²`, whose last and small term vanishes for symmetric
//! weights, and is otherwise estimated from random vectors of signs (Hutchinson, 1989).

use ndarray::{Array1, Array2, ArrayView2};
use spatial_core::Seed;
use spatial_core::internal::parallel;

use super::profile::Profile;
use crate::Error;
use crate::weights::Inverse;

const MOST_EXACT_AREAS: usize = 1500;
const AT_ONCE: usize = 16;
/// Areas times probes, which sets the estimate's precision.
const PROBED_ENTRIES: usize = 400_000;

/// The traces, indexed in the order of the coefficients that were asked for.
pub(super) struct Traces {
    pub(super) single: Array1<f64>,
    /// `tr G(a) G(b)`.
    pub(super) product: Array2<f64>,
    /// `⟨G(a) - G(a)ᵀ, G(b) - G(b)ᵀ⟩`.
    skew: Array2<f64>,
    pub(super) probes: Option<usize>,
}

impl Traces {
    /// `inverses` has each coefficient's `(I - cW)⁻¹`, unless it is 0. Without `needs_skew` only the other traces hold.
    pub(super) fn new(
        profile: &mut Profile<'_>,
        coefficients: &[f64],
        inverses: &[Option<Inverse<'_>>],
        needs_skew: bool,
    ) -> Result<Self, Error> {
        let (areas, count) = (profile.filter.areas(), coefficients.len());
        let square = || Array2::zeros((count, count));
        let mut traces =
            Self { single: Array1::zeros(count), product: square(), skew: square(), probes: None };
        if areas <= MOST_EXACT_AREAS {
            for first in (0..areas).step_by(AT_ONCE) {
                let units = Array2::from_shape_fn((areas, AT_ONCE), |(area, k)| {
                    f64::from(area == first + k)
                });
                traces.add(profile, inverses, units.view())?;
            }
            return Ok(traces);
        }
        if needs_skew && profile.filter.matrix.asymmetry().is_some() {
            let (probes, mut stream) = (
                PROBED_ENTRIES.div_ceil(areas).next_multiple_of(AT_ONCE / 2),
                Seed::default().stream(0),
            );
            for first in (0..probes).step_by(AT_ONCE) {
                let sign = || if stream.bits() & 1 == 0 { 1.0 } else { -1.0 };
                traces.add(
                    profile,
                    inverses,
                    Array2::from_shape_simple_fn((areas, AT_ONCE.min(probes - first)), sign).view(),
                )?;
            }
            traces.skew /= probes as f64;
            traces.probes = Some(probes);
        }
        traces.differentiate(profile, coefficients)?;
        Ok(traces)
    }

    fn add(
        &mut self,
        profile: &Profile<'_>,
        inverses: &[Option<Inverse<'_>>],
        probes: ArrayView2<'_, f64>,
    ) -> Result<(), Error> {
        profile.task.advance(0)?;
        let lags = [
            profile.filter.matrix.dot_columns(probes)?,
            profile.filter.transpose.dot_columns(probes)?,
        ];
        let images = |inverse: &Option<Inverse<'_>>| -> Result<_, Error> {
            let Some(inverse) = inverse else { return Ok(lags.clone()) };
            let (plain, transposed) = parallel::join(
                || inverse.apply(lags[0].view(), false),
                || inverse.apply(lags[1].view(), true),
            );
            Ok([plain?, transposed?])
        };
        let images: Vec<[Array2<f64>; 2]> =
            inverses.iter().map(images).collect::<Result<_, _>>()?;
        let inner = |a: ArrayView2<'_, f64>, b: &Array2<f64>| {
            ndarray::Zip::from(a).and(b).fold(0.0, |sum, a, b| sum + a * b)
        };
        let skews = Vec::from_iter(images.iter().map(|[plain, transposed]| plain - transposed));
        for (a, [plain, transposed]) in images.iter().enumerate() {
            self.single[a] += inner(probes, plain);
            for (b, [other, _]) in images.iter().enumerate() {
                self.product[(a, b)] += inner(transposed.view(), other);
                self.skew[(a, b)] += inner(skews[a].view(), &skews[b]);
            }
        }
        Ok(())
    }

    fn differentiate(
        &mut self,
        profile: &mut Profile<'_>,
        coefficients: &[f64],
    ) -> Result<(), Error> {
        let (matrix, [low, high]) = (&profile.filter.matrix, profile.filter.range);
        let step = |c: f64| 1e-3 * (c - low).min(high - c);
        for (a, &c) in coefficients.iter().enumerate() {
            (self.single[a], self.product[(a, a)]) = if c == 0.0 {
                (0.0, matrix.iter().map(|([i, j], weight)| weight * matrix.get([j, i])).sum())
            } else {
                let h = step(c);
                let (ahead, behind) =
                    (profile.log_determinant(c + h)?, profile.log_determinant(c - h)?);
                (
                    (behind - ahead) / (2.0 * h),
                    (2.0 * profile.log_determinant(c)? - ahead - behind) / (h * h),
                )
            };
            // By the resolvent identity, G(a) - G(b) = (a - b) G(a) G(b).
            for (b, &other) in coefficients[..a].iter().enumerate() {
                let product = match (c - other).abs() > 3.0 * step(c) {
                    true => (self.single[a] - self.single[b]) / (c - other),
                    false => self.product[(a, a)].midpoint(self.product[(b, b)]),
                };
                (self.product[(a, b)], self.product[(b, a)]) = (product, product);
            }
        }
        Ok(())
    }

    /// `tr G(a) G(b) + tr G(a)ᵀ G(b)`.
    pub(super) fn both_ways(&self, a: usize, b: usize) -> f64 {
        2.0 * self.product[(a, b)] + self.skew[(a, b)] / 2.0
    }
}
