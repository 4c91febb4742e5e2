//! The intensity of a pattern, by kernel smoothing.

use spatial_pp::SmoothedIntensity;

use super::bandwidth::KernelBandwidth;
use super::input::Marks;
use super::per_pattern::{PerPattern, other_kind, per_pattern_result};
use super::points::{Points, point_shortcuts};
use super::smoothing::Smoothing;
use super::surfaces::{Smoother, Surface, Surfaces, Values};
use crate::data::Data;
use crate::error::Error;
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};

const KINDS: &[Kind] = Kind::MAPPED;

analysis! {
    /// Estimates how the intensity varies, by kernel smoothing.
    #[doc(alias = "density.ppp", alias = "bw.diggle", alias = "bw.ppl", alias = "kde")]
    pub struct Density {
        /// Sets the kernel's standard deviation, or the rule that chooses it. The default is an eighth of the window's
        /// shorter side.
        bandwidth: Option<KernelBandwidth>,
        /// Sets the kernel, the edge correction and where to estimate.
        smoothing: Smoothing,
        /// Counts each point towards its own estimate, where the estimates are at the points.
        keep_own: bool,
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new();
    fn run(data) -> DensityResult = "pp density";
}

point_shortcuts!(Density);

per_pattern_result! {
    /// What a [`Density`] estimated. It is written as a table, features, a raster or `.json`.
    pub struct DensityResult;
}

impl DensityResult {
    /// The intensity, in points per unit area.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn intensity(&self) -> Result<&Surface, Error> {
        self.results.only::<Surfaces>()?.surfaces.first().ok_or_else(other_kind)
    }

    /// The bandwidth that was given or chosen.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn bandwidth(&self) -> Result<f64, Error> {
        Ok(self.results.only::<Surfaces>()?.bandwidth())
    }

    /// The smoother, which can give the intensity elsewhere and simulate from it.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn smoothed(&self) -> Result<&SmoothedIntensity, Error> {
        match &self.results.only::<Surfaces>()?.fit {
            Smoother::Points(fit) => Ok(fit),
            Smoother::Types(_) => Err(other_kind()),
        }
    }
}

impl Density {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<DensityResult, Error> {
        KernelBandwidth::check("bandwidth", self.bandwidth)?;
        self.smoothing.check(&context)?;
        if self.keep_own && !self.smoothing.is_at_points() {
            return Err(Error::usage("⟦keep_own⟧ goes only with ⟦at points⟧"));
        }
        let data = self.points.load(data, Marks::Unused, None, &mut context)?;
        let legend = context.unit_label("points per area", "⁻²");
        let results = PerPattern::run(data, KINDS, &mut context, |pattern, monitor| {
            let smoothed = self.smoothing.smoother(self.bandwidth).monitor(monitor).fit(pattern)?;
            let mut warnings = smoothed.warnings().to_vec();
            let values = if self.smoothing.is_at_points() {
                Values::AtPoints(
                    if self.keep_own { smoothed.at_points() } else { smoothed.leave_one_out() }?
                        .to_vec(),
                )
            } else {
                let [columns, rows] = self.smoothing.cells(pattern.window());
                let raster = smoothed.raster(columns, rows)?;
                warnings.extend(smoothed.resolution_warning(&raster));
                Values::OnGrid(raster)
            };
            let surface = Surface {
                key: "intensity",
                name: None,
                title: "Intensity".into(),
                legend: legend.clone(),
                values,
            };
            Ok(Surfaces {
                pattern: pattern.clone(),
                fit: Smoother::Points(smoothed.into()),
                surfaces: vec![surface],
                warnings,
            })
        })?;
        Ok(DensityResult { results, context })
    }
}
