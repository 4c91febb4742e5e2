use spatial_core::internal::check;

use crate::ball::Ball;
use crate::{Error, PointPattern};

const DEFAULT_STEPS: u32 = 512;

/// The distances at which to estimate a summary function.
///
/// The default is 513 even steps from 0 up to a quarter of the window's shorter side, or up to the
/// radius that holds 1000 points on average if that is less; G, F and J have their own
/// limits. Arrays, slices and vectors convert.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Radii(Choice);

#[derive(Clone, Debug, Default, PartialEq)]
enum Choice {
    #[default]
    Automatic,
    UpTo(f64),
    Listed(Vec<f64>),
}

impl Radii {
    /// 513 even steps from 0 to `greatest`.
    pub fn up_to(greatest: f64) -> Self {
        Self(Choice::UpTo(greatest))
    }

    /// The distances for `pattern`.
    ///
    /// # Errors
    /// Fails unless they are finite, increasing and not negative, and there is at least one.
    pub fn resolve(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        let crowded = Ball::of(pattern).radius(1000.0 / pattern.intensity());
        self.resolve_or(crowded.min(pattern.window().shortest_side() / 4.0))
    }

    /// The distances, with a summary's own default for the greatest.
    pub(crate) fn resolve_or(&self, default: f64) -> Result<Vec<f64>, Error> {
        let greatest = match &self.0 {
            Choice::Listed(radii) => return check_radii(radii).map(|()| radii.clone()),
            Choice::UpTo(greatest) => check::positive("rmax", *greatest)?,
            Choice::Automatic => default,
        };
        let step = greatest / f64::from(DEFAULT_STEPS);
        let radii: Vec<f64> = (0..=DEFAULT_STEPS).map(|k| f64::from(k) * step).collect();
        check_radii(&radii).map(|()| radii)
    }
}

pub(crate) fn check_radii(radii: &[f64]) -> Result<(), Error> {
    check::that(!radii.is_empty(), "r", "at least one distance", "empty")?;
    for &radius in radii {
        check::non_negative("r", radius)?;
    }
    for [earlier, later] in radii.array_windows() {
        check::that(earlier < later, "r", "increasing", format_args!("{earlier} before {later}"))?;
    }
    Ok(())
}

impl FromIterator<f64> for Radii {
    fn from_iter<I: IntoIterator<Item = f64>>(radii: I) -> Self {
        Self(Choice::Listed(radii.into_iter().collect()))
    }
}

impl From<Vec<f64>> for Radii {
    fn from(radii: Vec<f64>) -> Self {
        Self(Choice::Listed(radii))
    }
}

impl From<&[f64]> for Radii {
    fn from(radii: &[f64]) -> Self {
        radii.to_vec().into()
    }
}

impl<const N: usize> From<[f64; N]> for Radii {
    fn from(radii: [f64; N]) -> Self {
        radii.to_vec().into()
    }
}
