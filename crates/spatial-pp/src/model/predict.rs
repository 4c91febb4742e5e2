use spatial_core::Seed;
use spatial_core::internal::parallel;
use spatial_geom::{Grid, Raster};

use super::PatternModel;
use crate::gibbs::{Conditional, Rule, Scratch, factor};
use crate::{Error, PointPattern, Window};

/// The number of simulated patterns behind a Gibbs model's intensity.
const SIMULATIONS: usize = 100;

/// A model's conditional intensity given one pattern.
pub(crate) struct ConditionalIntensity<'a> {
    model: &'a PatternModel,
    interaction: Option<(Conditional, Vec<f64>)>,
    scratch: Scratch,
    change: Vec<f64>,
}

impl ConditionalIntensity<'_> {
    /// The conditional intensity at a place, given the pattern less the points `without`.
    pub(crate) fn at(&mut self, place: [f64; 2], kind: u32, without: &[usize]) -> f64 {
        let trend = self.model.trend.of_kind(place, kind);
        let Some((conditional, coefficients)) = &self.interaction else { return trend };
        let is_allowed =
            conditional.change(place, kind, without, &mut self.scratch, &mut self.change);
        trend * if is_allowed { factor(coefficients, &self.change) } else { 0.0 }
    }

    fn at_cells(&mut self, grid: Grid, window: &Window) -> Vec<f64> {
        let kinds = self.model.trend.kinds();
        let at = |[x, y, _]: [f64; 3]| {
            if window.contains([x, y]) {
                (0..kinds).map(|kind| self.at([x, y], kind, &[])).sum()
            } else {
                f64::NAN
            }
        };
        grid.centres().iter().map(at).collect()
    }
}

impl PatternModel {
    pub(crate) fn given(&self, pattern: &PointPattern) -> Result<ConditionalIntensity<'_>, Error> {
        pattern.require_planar("a fitted model")?;
        let prepare = |(interaction, strengths, edges)| {
            let rule = Rule::new(&interaction, self.trend.type_names())?;
            let coefficients = rule.coefficients(strengths)?;
            Ok::<_, Error>((
                Conditional::new(
                    rule,
                    pattern,
                    &pattern.kinds_among(self.trend.type_names())?,
                    edges,
                )?,
                coefficients,
            ))
        };
        let interaction = self.interaction().map(prepare).transpose()?;
        let change =
            vec![0.0; interaction.as_ref().map_or(0, |(_, coefficients)| coefficients.len())];
        Ok(ConditionalIntensity { model: self, interaction, scratch: Scratch::default(), change })
    }

    /// The trend at the centre of each cell, summed over any types, and NaN outside the window.
    #[doc(alias = "predict.ppm")]
    pub fn predict_trend(&self, grid: Grid) -> Raster {
        let mut alone = ConditionalIntensity {
            model: self,
            interaction: None,
            scratch: Scratch::default(),
            change: Vec::new(),
        };
        Raster::new(grid, alone.at_cells(grid, &self.window))
            .unwrap_or_else(|_| unreachable!("each cell has a value"))
    }

    /// The intensity of a further point given `pattern`, in its window. Only in a Gibbs model does it differ from the trend.
    ///
    /// # Errors
    /// Fails if the pattern is not planar, or lacks the model's types.
    pub fn predict_conditional(&self, pattern: &PointPattern, grid: Grid) -> Result<Raster, Error> {
        Ok(Raster::new(grid, self.given(pattern)?.at_cells(grid, pattern.window()))?)
    }

    /// The expected points per unit area. For a Gibbs model that is the mean conditional intensity of 100 simulations, which
    /// is unbiased but noisy from cell to cell; otherwise it is the trend.
    ///
    /// # Errors
    /// Fails as a simulation does.
    pub fn predict_intensity(&self, grid: Grid, seed: impl Into<Seed>) -> Result<Raster, Error> {
        let Some(process) = self.gibbs_process() else { return Ok(self.predict_trend(grid)) };
        // Points beyond an open edge also act on those inside.
        let (seed, task) = (seed.into(), self.monitor.task("simulations", SIMULATIONS));
        let one = |runs: std::ops::Range<usize>| {
            let pattern =
                process.with_surroundings(&self.window, &mut seed.stream(runs.start as u64))?;
            task.advance(1)?;
            Ok::<_, Error>(self.given(&pattern)?.at_cells(grid, &self.window))
        };
        let sums = parallel::reduce(0..SIMULATIONS, 1, &one, &|all, more| {
            all.iter_mut().zip(more).for_each(|(sum, value)| *sum += value)
        })?;
        Ok(Raster::new(grid, sums.into_iter().map(|sum| sum / SIMULATIONS as f64))?)
    }
}
