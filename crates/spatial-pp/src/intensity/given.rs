use std::fmt;
use std::sync::Arc;

use spatial_core::internal::check;
use spatial_core::{Monitor, Warning};
use spatial_geom::{Raster, Sites};

use super::KernelIntensity;
use crate::{Error, PointPattern};

/// Where an inhomogeneous summary gets the intensity at each point.
///
/// ```
/// use spatial_pp::{Binomial, Intensity, KFunction, Seed, Window};
///
/// let pattern = Binomial::new(100).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let plain = KFunction::new([0.1]).estimate(&pattern)?.values()[0];
/// let given = KFunction::new([0.1]).intensity(Intensity::function(|_| 100.0)).estimate(&pattern)?;
/// assert!((given.values()[0] / plain - 0.99).abs() < 1e-12); // n (n - 1) against n².
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone)]
pub struct Intensity {
    source: Source,
    renormalise: bool,
}

#[derive(Clone)]
enum Source {
    Values(Sites, Vec<f64>),
    Function(Arc<dyn Fn([f64; 2]) -> f64 + Send + Sync>),
    Kernel { settings: KernelIntensity, leave_one_out: bool },
}

impl Intensity {
    fn from(source: Source) -> Self {
        Self { source, renormalise: false }
    }

    /// A value for each point of `pattern`. It serves no other pattern, and so no envelope.
    pub fn values(pattern: &PointPattern, values: impl IntoIterator<Item = f64>) -> Self {
        Self::from(Source::Values(pattern.sites().clone(), values.into_iter().collect()))
    }

    /// A function of place.
    pub fn function(at: impl Fn([f64; 2]) -> f64 + Send + Sync + 'static) -> Self {
        Self::from(Source::Function(Arc::new(at)))
    }

    /// The value of the cell under each point.
    pub fn raster(raster: Raster) -> Self {
        Self::function(move |place| raster.value_at(place).unwrap_or(f64::NAN))
    }

    /// The leave-one-out kernel estimate, made afresh for each pattern, simulated ones included.
    pub fn leave_one_out(settings: KernelIntensity) -> Self {
        Self::from(Source::Kernel { settings, leave_one_out: true })
    }

    /// The kernel estimate with each point's own contribution, which biases K downwards.
    pub fn smoothed(settings: KernelIntensity) -> Self {
        Self::from(Source::Kernel { settings, leave_one_out: false })
    }

    /// Scales the intensities so that their reciprocals sum to the window's area, as spatstat does with
    /// `normpower = 2`. By default they are used as they are.
    #[must_use]
    pub fn renormalise(self, renormalise: bool) -> Self {
        Self { renormalise, ..self }
    }

    /// The reciprocal of the intensity at each point, and any new doubts.
    pub(crate) fn reciprocals(
        &self,
        pattern: &PointPattern,
        monitor: &Monitor,
    ) -> Result<(Vec<f64>, Vec<Warning>), Error> {
        let mut warnings = Vec::new();
        let mut values: Vec<f64> = match &self.source {
            Source::Values(sites, values) => {
                let expected =
                    "a function, a raster or an estimate for any other pattern than the data";
                check::that(sites == pattern.sites(), "intensity", expected, "a list of values")?;
                check::length("intensity", values.len(), pattern.len())?;
                values.clone()
            }
            Source::Function(at) => pattern.sites().iter().map(|[x, y, _]| at([x, y])).collect(),
            Source::Kernel { settings, leave_one_out } => {
                let smoothed = settings.clone().monitor(monitor).fit(pattern)?;
                warnings.extend_from_slice(&smoothed.warnings()[pattern.warnings().len()..]);
                if *leave_one_out { smoothed.leave_one_out() } else { smoothed.at_points() }?
                    .to_vec()
            }
        };
        let rows = pattern
            .sites()
            .rows((0..values.len()).filter(|&i| !(1e-120..1e120).contains(&values[i])));
        if !rows.is_empty() {
            return Err(Error::InvalidIntensity { rows });
        }
        values.iter_mut().for_each(|value| *value = value.recip());
        if self.renormalise {
            let scale = pattern.window().area() / values.iter().sum::<f64>();
            values.iter_mut().for_each(|value| *value *= scale);
        }
        Ok((values, warnings))
    }
}

impl fmt::Debug for Intensity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Intensity").field("renormalise", &self.renormalise).finish_non_exhaustive()
    }
}
