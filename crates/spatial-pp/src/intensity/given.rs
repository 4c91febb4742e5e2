use std::fmt;
use std::sync::Arc;

use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_core::{Monitor, Warning, WarningKind};
use spatial_geom::{Raster, Sites};

use super::KernelIntensity;
use super::smoother::Surface;
use crate::{Error, PointPattern};

/// Where an inhomogeneous summary gets the intensity at each point.
///
/// A summary between types needs each type's own intensity. Each constructor says how it supplies that.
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
    lower_bound: Option<f64>,
}

/// The points whose intensity is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Among {
    AllPoints,
    Type(u32),
    /// All points, in a summary between types.
    AnyType,
}

#[derive(Clone)]
enum Source {
    Values(Sites, Vec<f64>),
    Function(Arc<dyn Fn([f64; 3]) -> f64 + Send + Sync>),
    Kernel { settings: KernelIntensity, leave_one_out: bool },
    ByType(Vec<(String, Intensity)>),
}

impl Intensity {
    fn from(source: Source) -> Self {
        Self { source, renormalise: false, lower_bound: None }
    }

    /// A value for each point of `pattern`. Between types, it is the intensity of the point's own type. It
    /// serves no other locations, and so no envelope that moves the points.
    pub fn values(pattern: &PointPattern, values: impl IntoIterator<Item = f64>) -> Self {
        Self::from(Source::Values(pattern.sites().clone(), values.into_iter().collect()))
    }

    /// A function of place, whose third coordinate is zero in the plane. It is the intensity of all points, which
    /// types share in proportion to their numbers.
    pub fn function(at: impl Fn([f64; 3]) -> f64 + Send + Sync + 'static) -> Self {
        Self::from(Source::Function(Arc::new(at)))
    }

    /// The value of the cell under each point, taken as [`Intensity::function`] is.
    pub fn raster(raster: Raster) -> Self {
        Self::function(move |[x, y, _]| raster.value_at([x, y]).unwrap_or(f64::NAN))
    }

    /// The leave-one-out kernel estimate, made afresh for each type and each pattern, simulated ones included.
    pub fn leave_one_out(settings: KernelIntensity) -> Self {
        Self::from(Source::Kernel { settings, leave_one_out: true })
    }

    /// The kernel estimate with each point's own contribution, which biases K downwards.
    pub fn smoothed(settings: KernelIntensity) -> Self {
        Self::from(Source::Kernel { settings, leave_one_out: false })
    }

    /// A separate source for each type, which is applied to the points of that type alone.
    pub fn by_type(sources: impl IntoIterator<Item = (impl Into<String>, Self)>) -> Self {
        Self::from(Source::ByType(
            sources.into_iter().map(|(name, source)| (name.into(), source)).collect(),
        ))
    }

    /// Sets the constant intensity to which G, F and J thin the pattern. By default it is the least
    /// intensity at a point. Above that a warning says so: the Poisson value still holds, but estimates are noisier.
    #[must_use]
    pub fn lower_bound(self, lower_bound: f64) -> Self {
        Self { lower_bound: Some(lower_bound), ..self }
    }

    /// Scales the intensities so that their reciprocals sum to the window's area, as spatstat does with
    /// `normpower = 2`. By default they are used as they are.
    #[must_use]
    pub fn renormalise(self, renormalise: bool) -> Self {
        Self { renormalise, ..self }
    }

    pub(crate) fn least(&self, reciprocals: &[f64]) -> Result<(f64, Option<Warning>), Error> {
        let least = reciprocals.iter().copied().fold(0.0, f64::max).recip();
        let bound = check::positive("lower bound", self.lower_bound.unwrap_or(least))?;
        let warning = (bound > least * (1.0 + 1e-12)).then(|| {
            let message = format!("the lower bound exceeds the least intensity at a point, {}, so the estimate is noisy; lower it", number(least));
            Warning::new(WarningKind::BeyondValidRange, message)
        });
        Ok((bound, warning))
    }

    /// The reciprocal of the intensity at each of some points, in order. New warnings are added to `warnings`.
    pub(crate) fn reciprocals(
        &self,
        pattern: &PointPattern,
        among: Among,
        monitor: &Monitor,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<f64>, Error> {
        let codes = pattern.require_types().map_or(&[][..], |types| &types.codes);
        let is_wanted = |index: usize| !matches!(among, Among::Type(code) if codes[index] != code);
        let wanted: Vec<usize> = (0..pattern.len()).filter(|&index| is_wanted(index)).collect();
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let shares: Vec<f64> = pattern
            .type_counts()
            .iter()
            .map(|&count| count as f64 / pattern.len() as f64)
            .collect();
        let share = |index: usize| shares[codes[index] as usize];
        let mut new_warnings = Vec::new();
        let mut values: Vec<f64> = match &self.source {
            Source::Values(sites, values) => {
                let expected =
                    "a function, a raster or an estimate for any other pattern than the data";
                check::that(sites == pattern.sites(), "intensity", expected, "a list of values")?;
                check::length("intensity", values.len(), pattern.len())?;
                wanted
                    .iter()
                    .map(|&i| values[i] / if among == Among::AnyType { share(i) } else { 1.0 })
                    .collect()
            }
            Source::Function(at) => {
                let share = if let Among::Type(_) = among { share(wanted[0]) } else { 1.0 };
                wanted.iter().map(|&index| share * at(pattern.point(index))).collect()
            }
            Source::Kernel { settings, leave_one_out } => {
                let smoothed = settings.clone().monitor(monitor).fit(&pattern.subset(is_wanted))?;
                new_warnings.extend_from_slice(smoothed.warnings());
                if *leave_one_out { smoothed.leave_one_out() } else { smoothed.at_points() }?
                    .to_vec()
            }
            Source::ByType(sources) => {
                let mut all = vec![f64::NAN; pattern.len()];
                for (name, code) in pattern.require_types()?.names.iter().zip(0..) {
                    let members = wanted.iter().filter(|&&index| codes[index] == code);
                    if members.clone().next().is_none() {
                        continue;
                    }
                    let missing = || {
                        check::invalid(
                            "intensity",
                            "given for each type",
                            format_args!("not for `{name}`"),
                        )
                    };
                    let (_, source) =
                        sources.iter().find(|(known, _)| known == name).ok_or_else(missing)?;
                    let of_type = source.reciprocals(
                        &pattern.of_type(name)?,
                        Among::AllPoints,
                        monitor,
                        &mut new_warnings,
                    )?;
                    for (&index, reciprocal) in members.zip(of_type) {
                        all[index] = 1.0
                            / (reciprocal
                                * if among == Among::Type(code) { 1.0 } else { share(index) });
                    }
                }
                wanted.iter().map(|&index| all[index]).collect()
            }
        };
        let unusable =
            wanted.iter().zip(&values).filter(|(_, value)| !(1e-120..1e120).contains(*value));
        let rows = pattern.sites().rows(unusable.map(|(&index, _)| index));
        if !rows.is_empty() {
            return Err(Error::InvalidIntensity { rows });
        }
        values.iter_mut().for_each(|value| *value = value.recip());
        let excess = values.iter().sum::<f64>() / pattern.window().size();
        if self.renormalise {
            values.iter_mut().for_each(|value| *value /= excess);
        } else if values.len() >= 30 && !(0.55..1.8).contains(&excess) {
            let message = format!(
                "the reciprocal intensities sum to {} times the window's size instead of about once, so the \
                 estimate may be far off; check their units and types, widen the bandwidth, or renormalise",
                number(excess)
            );
            new_warnings.push(Warning::new(WarningKind::Assumption, message));
        }
        new_warnings.retain(|warning| !warnings.contains(warning));
        warnings.extend(new_warnings);
        Ok(values)
    }

    /// The intensity of all points anywhere in a planar window.
    pub(crate) fn surface(
        &self,
        pattern: &PointPattern,
        monitor: &Monitor,
        warnings: &mut Vec<Warning>,
    ) -> Result<Surface, Error> {
        let scale = match self.renormalise {
            true => {
                let plain = self.clone().renormalise(false).reciprocals(
                    pattern,
                    Among::AllPoints,
                    monitor,
                    &mut Vec::new(),
                )?;
                plain.iter().sum::<f64>() / pattern.window().size()
            }
            false => 1.0,
        };
        match self.source.clone() {
            Source::Function(at) => Ok(Box::new(move |place, _| scale * at(place))),
            Source::Kernel { settings, leave_one_out } => {
                let smoothed = settings.monitor(monitor).fit(pattern)?;
                warnings.extend_from_slice(&smoothed.warnings()[pattern.warnings().len()..]);
                let at = smoothed.surface()?;
                Ok(Box::new(move |place, point| scale * at(place, point.filter(|_| leave_one_out))))
            }
            Source::Values(..) | Source::ByType(_) => {
                let expected =
                    "a function, a raster or an estimate, which is known between the points";
                Err(check::invalid("intensity", expected, "given only at them or by type").into())
            }
        }
    }
}

impl fmt::Debug for Intensity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Intensity").field("renormalise", &self.renormalise).finish_non_exhaustive()
    }
}
