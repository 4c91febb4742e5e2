use std::f64::consts::PI;

use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_geom::Window;

use super::{candidates, ring_integral};
use crate::gibbs::{Cells, Frame};
use crate::{Error, PointPattern, PointProcess};

/// Matérn's thinnings of a Poisson process, which leave no two points within a radius.
///
/// Points outside the window thin those inside, so there is no edge effect.
///
/// ```
/// use spatial_pp::MaternHardCore;
///
/// // However many are proposed, the second kind leaves at most one point to a disc.
/// assert!((MaternHardCore::second(1e6, 0.1).intensity() * 0.01 * std::f64::consts::PI - 1.0).abs() < 1e-9);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MaternHardCore {
    kappa: f64,
    radius: f64,
    keeps_eldest: bool,
}

impl MaternHardCore {
    /// Of `kappa` points per unit area, deletes every one that has a neighbour.
    #[doc(alias = "rMaternI")]
    pub fn first(kappa: f64, radius: f64) -> Self {
        Self { kappa, radius, keeps_eldest: false }
    }

    /// Gives `kappa` points per unit area random ages, and deletes every one that has an older neighbour.
    #[doc(alias = "rMaternII")]
    pub fn second(kappa: f64, radius: f64) -> Self {
        Self { kappa, radius, keeps_eldest: true }
    }

    /// The points that are left per unit area.
    pub fn intensity(&self) -> f64 {
        let disc = PI * self.radius * self.radius;
        match self.keeps_eldest {
            true => -(-self.kappa * disc).exp_m1() / disc,
            false => self.kappa * (-self.kappa * disc).exp(),
        }
    }
}

impl PointProcess for MaternHardCore {
    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        let (kappa, radius) =
            (check::positive("kappa", self.kappa)?, check::positive("radius", self.radius)?);
        let crowd = kappa * PI * radius * radius;
        check::that(
            crowd <= 1e3,
            "radius",
            "short enough for at most 1000 points to a disc; check its unit",
            format_args!("one for {crowd:.0}"),
        )?;
        let frame = Frame::around(window, 1.01 * radius)?;
        let count = candidates(kappa * frame.area(), 8.0 * kappa * frame.area(), stream)?;
        let (mut cells, mut points) = (Cells::new(&frame, radius, count as f64)?, Vec::new());
        for _ in 0..count {
            let place = frame.sample(stream);
            points.extend((cells.count(place) == 0).then_some((place, 0)));
            cells.insert(place, 0);
        }
        points.retain(|&(place, _)| self.keeps_eldest || cells.count(place) == 1);
        PointPattern::clipped_draw(points, &[], window)
    }

    fn description(&self) -> String {
        let kind = if self.keeps_eldest { "II" } else { "I" };
        format!(
            "a Matérn hard core process {kind} with kappa {} and radius {}",
            number(self.kappa),
            number(self.radius)
        )
    }

    fn k_function(&self, distance: f64) -> Option<f64> {
        self.pair_correlation(distance)?;
        let (radius, g) = (self.radius, |r| self.pair_correlation(r).unwrap_or(f64::NAN));
        let beyond = PI * (distance * distance - 4.0 * radius * radius).max(0.0);
        Some(ring_integral([radius, distance.min(2.0 * radius)], radius / 16.0, g) + beyond)
    }

    fn pair_correlation(&self, distance: f64) -> Option<f64> {
        let Self { kappa, radius, keeps_eldest } = *self;
        let (disc, z) = (PI * radius * radius, (distance / (2.0 * radius)).min(1.0));
        let union = 2.0 * disc - 2.0 * radius * radius * (z.acos() - z * (1.0 - z * z).sqrt());
        let eldest = |area: f64| -(-kappa * area).exp_m1() / area;
        (kappa > 0.0 && radius > 0.0).then(|| match keeps_eldest {
            _ if distance <= radius => 0.0,
            true => 2.0 * (eldest(disc) - eldest(union)) / ((union - disc) * eldest(disc).powi(2)),
            false => (kappa * (2.0 * disc - union)).exp(),
        })
    }
}
