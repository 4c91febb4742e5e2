//! A trend that has been checked in a window, bounded there and continued beyond it.

use spatial_core::internal::check;
use spatial_core::{Rows, Stream};
use spatial_geom::Window;

use super::gap::Gap;
use super::{Covariate, Form, Trend, TrendBounds};
use crate::Error;

/// The steps along each side of the grid on which a trend is checked, unless a raster is finer.
const STEPS: usize = 256;
/// A log-linear trend may peak between those places.
const HEADROOM: f64 = 1.05;

/// Outside the window the trend is taken at the nearest place in the bounding rectangle, and is its mean where that
/// is undefined. It never exceeds its greatest value in the window.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    pub(crate) trend: Trend,
    ranges: [[f64; 2]; 2],
    /// The greatest and the mean value of any one type.
    pub(crate) greatest: f64,
    pub(crate) mean: f64,
}

impl Surface {
    #[inline]
    pub(crate) fn at(&self, [x, y]: [f64; 2], kind: u32) -> f64 {
        let [[left, right], [bottom, top]] = self.ranges;
        match self.trend.of_kind([x.clamp(left, right), y.clamp(bottom, top)], kind) {
            value if value >= 0.0 => value.min(self.greatest),
            _ => self.mean,
        }
    }

    /// Thins a point of the constant process at the greatest value.
    pub(crate) fn keeps(&self, place: [f64; 2], kind: u32, stream: &mut Stream) -> bool {
        self.trend.constant().is_some() || stream.uniform() * self.greatest < self.at(place, kind)
    }

    pub(crate) fn without_types(self) -> Result<Self, Error> {
        check::that(
            self.trend.type_names().is_empty(),
            "trend",
            "without types for this process",
            &self.trend,
        )?;
        Ok(self)
    }
}

impl Trend {
    pub(crate) fn over(&self, window: &Window) -> Result<Surface, Error> {
        if window.dimensions() != 2 {
            return Err(Error::NotPlanar { method: "this model" });
        }
        let is_same = |cached: &TrendBounds| {
            cached.window.bounds() == window.bounds() && cached.window.area() == window.area()
        };
        let mut known =
            self.cached_bounds.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let TrendBounds { trend, greatest, mean, .. } = match known.clone().filter(is_same) {
            Some(cached) => cached,
            None => known.insert(self.bounds_in(window)?).clone(),
        };
        Ok(Surface { trend, ranges: [window.bounds().x(), window.bounds().y()], greatest, mean })
    }

    fn bounds_in(&self, window: &Window) -> Result<TrendBounds, Error> {
        // The copy gets a fresh cache, since a trend's cache must not hold the trend itself.
        let trend = match &*self.form {
            Form::Raster(raster) => Self::new(Form::Raster(raster.with_rim(window))),
            _ => Self { form: self.form.clone(), cached_bounds: std::sync::Arc::default() },
        };
        let rasters: &[Covariate] = match &*trend.form {
            Form::Raster(raster) => std::slice::from_ref(raster),
            Form::LogLinear(terms, _) => &terms.covariates,
            _ => &[],
        };
        let is_flat = matches!(*self.form, Form::Constant(_) | Form::ByType(..));
        let bounds = window.bounds();
        let steps = [(0, bounds.width()), (1, bounds.height())].map(|(axis, side)| {
            let cells = rasters.iter().map(|covariate| {
                (1.1 * side / covariate.raster.grid().cell_size()[axis]).min(4096.0) as usize
            });
            if is_flat { 1 } else { cells.fold(STEPS, usize::max) }
        });
        let step = [bounds.width() / steps[0] as f64, bounds.height() / steps[1] as f64];
        let place = |i: usize, j: usize| {
            [bounds.x()[0] + (i as f64 + 0.5) * step[0], bounds.y()[0] + (j as f64 + 0.5) * step[1]]
        };
        let (mut greatest, mut sum, mut inside, mut gaps, mut fault) =
            (0.0f64, 0.0, 0.0, 0.0, None);
        for place in (0..steps[1]).flat_map(|j| (0..steps[0]).map(move |i| place(i, j))) {
            let is_inside = is_flat || window.contains(place);
            if !is_inside && window.boundary_distance(place) > step[0].hypot(step[1]) {
                continue;
            }
            for kind in 0..trend.kinds() {
                let value = trend.of_kind(place, kind);
                greatest = greatest.max(if value.is_finite() { value } else { 0.0 });
                if is_inside && value.is_nan() && !is_flat {
                    gaps += 1.0;
                    fault.get_or_insert_with(|| trend.fault_at(place, kind));
                } else if is_inside {
                    (sum, inside) = (sum + check::non_negative("intensity", value)?, inside + 1.0);
                }
            }
        }
        if let Some(fault) = fault {
            return Err(fault.into_error(Rows::default(), gaps / (gaps + inside)));
        }
        let bound = match &*self.form {
            Form::Function(_, bound) => {
                check::that(
                    bound.is_finite() && *bound >= greatest,
                    "bound",
                    format_args!("at least the function's {greatest}"),
                    bound,
                )?;
                *bound
            }
            Form::LogLinear(..) => {
                let rim = (0..=steps[0])
                    .flat_map(|i| bounds.y().map(|y| [bounds.x()[0] + i as f64 * step[0], y]));
                let rim = rim.chain(
                    (0..=steps[1])
                        .flat_map(|j| bounds.x().map(|x| [x, bounds.y()[0] + j as f64 * step[1]])),
                );
                let values = rim.filter(|&place| window.contains(place)).flat_map(|place| {
                    (0..trend.kinds()).map(move |kind| self.of_kind(place, kind))
                });
                let peak = values.fold(greatest, f64::max);
                check::that(
                    peak.is_finite(),
                    "trend",
                    "bounded in the window, to be simulated",
                    "infinite on its edge",
                )?;
                HEADROOM * peak
            }
            _ => greatest,
        };
        Ok(TrendBounds {
            window: window.clone(),
            trend,
            greatest: bound,
            mean: if inside > 0.0 { sum / inside } else { greatest },
        })
    }

    pub(crate) fn fault_at(&self, place: [f64; 2], kind: u32) -> Gap {
        match &*self.form {
            Form::LogLinear(terms, _) => terms.fault_at(place, kind),
            _ => Gap::MissingTrend,
        }
    }
}
