//! Fits a model's trend and strengths again, as the simulations behind its diagnostics need.

use super::{PatternModel, Smoothing, Source};
use crate::{Bandwidth, Error, GibbsFitter, KernelIntensity, PointPattern};

impl PatternModel {
    /// What residuals depend on, estimated again from another pattern: the trend, and any interaction's strengths.
    pub(crate) fn refitted(&self, pattern: &PointPattern, cells: usize) -> Result<Self, Error> {
        match &self.source {
            Source::LogLinear(terms, _) => {
                let fit = self
                    .interaction()
                    .map_or_else(GibbsFitter::poisson, |(interaction, _, edges)| {
                        GibbsFitter::new(interaction).edges(edges)
                    });
                fit.quadrature(cells).monitor(&self.monitor.silent()).refit(pattern, terms.clone())
            }
            &Source::Smoothed(_, Smoothing { bandwidth, kernel, correction }) => {
                let smoother = KernelIntensity::new(Bandwidth::Fixed(bandwidth))
                    .kernel(kernel)
                    .correction(correction);
                let (smoothing, intensity, _) = Smoothing::estimate(&smoother, pattern)?;
                Ok(Self::smoothed(pattern.window(), intensity, smoothing, self.structure.clone()))
            }
        }
    }
}
