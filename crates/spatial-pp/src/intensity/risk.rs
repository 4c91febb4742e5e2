//! How the proportions of the types vary in space.

use std::fmt;

use ndarray::{Array2, Axis};
use serde::Serialize;
use spatial_core::internal::text::{count, number};
use spatial_core::{Warning, WarningKind};
use spatial_geom::Raster;

use super::selection::{limit_warning, maximise};
use super::{Bandwidth, IntensityCorrection, KernelIntensity, SmoothedIntensity, sums};
use crate::{Error, PointPattern};

/// A share of the greatest intensity below which a transform leaves only rounding.
const NEGLIGIBLE: f64 = 1e-10;

/// Estimates the probability of each type at each place, and the relative risk of one type to another, as
/// ratios of kernel intensities with one bandwidth (Kelsall and Diggle, 1995).
///
/// [`Bandwidth::Likelihood`], the default here, cross-validates the likelihood of the types given the
/// locations. The other rules apply to all the points together.
///
/// ```
/// use spatial_pp::{Binomial, RelativeRisk, Seed, Window};
///
/// let pattern = Binomial::new(300).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let sides: Vec<_> = pattern.sites().x().iter().map(|&x| if x < 0.5 { "west" } else { "east" }).collect();
/// let fit = RelativeRisk::default().fit(&pattern.with_types(sides)?)?;
/// assert!(fit.probability("west", 64, 64)?.value_at([0.2, 0.5]).is_some_and(|probability| probability > 0.99));
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias = "relrisk")]
pub struct RelativeRisk {
    smoother: KernelIntensity,
}

impl Default for RelativeRisk {
    fn default() -> Self {
        Self::new(KernelIntensity::new(Bandwidth::Likelihood))
    }
}

impl RelativeRisk {
    /// Takes the bandwidth, kernel, edge correction and monitor of `smoother`. Only Diggle's correction
    /// matters, since the uniform one cancels.
    pub fn new(mut smoother: KernelIntensity) -> Self {
        if smoother.correction == IntensityCorrection::Uniform {
            smoother.correction = IntensityCorrection::Uncorrected;
        }
        Self { smoother }
    }

    /// Settles the bandwidth.
    ///
    /// # Errors
    /// Fails as [`KernelIntensity::fit`] does, and unless two types have points.
    pub fn fit(&self, pattern: &PointPattern) -> Result<TypeProbabilities, Error> {
        pattern.require_planar("relative risk")?;
        let types = pattern.require_types()?;
        let counts = types.counts();
        if counts.iter().filter(|&&count| count > 0).count() < 2 {
            let cause =
                "relative risk needs points of two types or more; check the column of types".into();
            return Err(Error::UnusableMarks { cause });
        }
        let (mut smoother, mut at_limit) = (self.smoother.clone(), false);
        if smoother.bandwidth == Bandwidth::Likelihood {
            // No bandwidth could predict the only point of a type.
            let points =
                types.codes.iter().enumerate().filter(|(_, code)| counts[**code as usize] > 1);
            let bandwidth;
            (bandwidth, at_limit) = maximise(pattern, |bandwidth| {
                let shares = from_others(&smoother, pattern, bandwidth)?;
                let score: f64 =
                    points.clone().map(|(index, &code)| shares[(index, code as usize)].ln()).sum();
                Ok(if score.is_nan() { f64::NEG_INFINITY } else { score })
            })?;
            smoother.bandwidth = Bandwidth::Fixed(bandwidth);
        }
        let all = smoother.fit(pattern)?;
        let warnings = all
            .warnings()
            .iter()
            .cloned()
            .chain(at_limit.then(|| limit_warning(all.bandwidth())))
            .collect();
        Ok(TypeProbabilities {
            bandwidth: all.bandwidth(),
            kernel: smoother.kernel,
            all,
            smoother,
            pattern: pattern.clone(),
            warnings,
        })
    }
}

/// Each type's share, in its column, of the kernel sum over the other points.
fn from_others(
    smoother: &KernelIntensity,
    pattern: &PointPattern,
    bandwidth: f64,
) -> Result<Array2<f64>, Error> {
    let types = pattern.require_types()?;
    let factors = smoother.with_bandwidth(pattern, bandwidth).factors(IntensityCorrection::Diggle);
    let what = format_args!("{} types at {} points", types.names.len(), pattern.len());
    spatial_core::internal::memory::room_for(
        2.0 * types.names.len() as f64 * pattern.len() as f64,
        what,
        "merge some types",
    )?;
    let mut shares = Array2::zeros((pattern.len(), types.names.len()));
    for (mut column, code) in shares.columns_mut().into_iter().zip(0..) {
        let weights: Vec<f64> = factors
            .iter()
            .zip(&types.codes)
            .map(|(factor, &type_code)| factor * f64::from(type_code == code))
            .collect();
        let sums = sums::from_others(
            pattern.sites(),
            &weights,
            smoother.kernel,
            bandwidth,
            &smoother.monitor,
        )?;
        column.iter_mut().zip(sums).for_each(|(share, sum)| *share = sum);
    }
    let totals = shares.sum_axis(Axis(1)).insert_axis(Axis(1));
    Ok(shares / totals)
}

/// The smoothed proportions of the types, made by [`RelativeRisk::fit`].
///
/// Values are NaN where the kernel reaches no point of their denominator: see
/// [`TypeProbabilities::gap_warning`] and [`TypeProbabilities::point_gap_warning`].
#[derive(Clone, Debug, Serialize)]
pub struct TypeProbabilities {
    bandwidth: f64,
    kernel: super::Kernel,
    #[serde(skip)]
    all: SmoothedIntensity,
    #[serde(skip)]
    smoother: KernelIntensity,
    #[serde(skip)]
    pattern: PointPattern,
    warnings: Vec<Warning>,
}

impl TypeProbabilities {
    /// The kernel's standard deviation.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth
    }

    /// Warnings about the pattern and the bandwidth.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The exact probabilities at each point from the other points, with a column for each of the pattern's
    /// type names.
    ///
    /// # Errors
    /// Fails if cancelled.
    pub fn leave_one_out(&self) -> Result<Array2<f64>, Error> {
        from_others(&self.smoother, &self.pattern, self.bandwidth)
    }

    /// The probability that a point is of this type, on a grid as in [`SmoothedIntensity::raster`].
    ///
    /// # Errors
    /// Fails if there is no such type, no cells, or too many to hold.
    pub fn probability(&self, name: &str, columns: usize, rows: usize) -> Result<Raster, Error> {
        let others = self.pattern.subset(|index| self.pattern.type_of(index) != Some(name));
        let (of_type, others) = (
            self.map(&self.pattern.of_type(name)?, columns, rows)?,
            self.map(&others, columns, rows)?,
        );
        ratio(&of_type, Vec::from_iter(&of_type.values() + &others.values()))
    }

    /// The intensity of the cases over that of the controls, on such a grid.
    ///
    /// # Errors
    /// Fails as [`TypeProbabilities::probability`] does.
    pub fn ratio(
        &self,
        case: &str,
        control: &str,
        columns: usize,
        rows: usize,
    ) -> Result<Raster, Error> {
        let [cases, controls] =
            [case, control].map(|name| self.map(&self.pattern.of_type(name)?, columns, rows));
        ratio(&cases?, controls?.values().iter().copied().collect())
    }

    /// A warning if the cells of `raster` are too coarse, or some in the window have no value.
    pub fn gap_warning(&self, raster: &Raster) -> Option<Warning> {
        let centres = raster.grid().centres();
        let is_gap = |(value, centre): &(&f64, [f64; 3])| {
            value.is_nan() && self.pattern.window().contains(*centre)
        };
        let gaps = raster.values().into_iter().zip(centres.iter()).filter(is_gap).count();
        let message = format!(
            "there is no value in {}, too far from the points; widen the bandwidth",
            count(gaps, "cell")
        );
        self.all
            .resolution_warning(raster)
            .or((gaps > 0).then(|| Warning::new(WarningKind::UndefinedValues, message)))
    }

    /// A warning if some of the `values`, one for each point, are not finite.
    pub fn point_gap_warning(&self, values: impl IntoIterator<Item = f64>) -> Option<Warning> {
        let gaps = values.into_iter().enumerate().filter(|(_, value)| !value.is_finite());
        let rows = self.pattern.sites().rows(gaps.map(|(index, _)| index));
        (!rows.is_empty()).then(|| {
            let message = format!(
                "there is no value at {}, too far from the others: {rows}. Widen the bandwidth",
                count(rows.len(), "point")
            );
            Warning::new(WarningKind::UndefinedValues, message).with_rows(rows)
        })
    }

    fn map(&self, points: &PointPattern, columns: usize, rows: usize) -> Result<Raster, Error> {
        self.smoother.with_bandwidth(points, self.bandwidth).raster(columns, rows)
    }
}

fn ratio(numerator: &Raster, denominator: Vec<f64>) -> Result<Raster, Error> {
    let least = NEGLIGIBLE * denominator.iter().copied().fold(0.0, f64::max);
    let divide = |(above, below): (&f64, f64)| if below > least { above / below } else { f64::NAN };
    Ok(Raster::new(numerator.grid(), numerator.values().into_iter().zip(denominator).map(divide))?)
}

impl fmt::Display for TypeProbabilities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_diggle = self.smoother.correction == IntensityCorrection::Diggle;
        let correction = if is_diggle { ", Diggle's edge correction" } else { "" };
        write!(
            f,
            "{} kernel, bandwidth (standard deviation) {}{correction}",
            self.kernel.name(),
            number(self.bandwidth)
        )
    }
}
