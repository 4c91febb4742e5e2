use std::fmt;

use ndarray::{Array2, Array3, ArrayView2, ArrayView3};
use serde::{Serialize, Serializer};
use spatial_core::Warning;
use spatial_core::internal::text::{count, list, number};
use spatial_geom::Raster;
use spatial_mcmc::Chains;

use super::{Holdout, ImagePrior, RestorationMethod};

/// The result of a [`Restoration`](crate::Restoration). The images themselves are not serialised.
#[derive(Clone, Debug, Serialize)]
pub struct RestoredImage {
    pub(super) prior: ImagePrior,
    pub(super) method: RestorationMethod,
    pub(super) noise: f64,
    #[serde(rename = "noise_estimated")]
    pub(super) is_noise_estimated: bool,
    pub(super) weight: f64,
    pub(super) holdout: Option<Holdout>,
    pub(super) cross_validation: Vec<[f64; 2]>,
    pub(super) threshold: Option<f64>,
    pub(super) range: Option<[f64; 2]>,
    pub(super) levels: Vec<f64>,
    #[serde(rename = "levels_estimated")]
    pub(super) are_levels_estimated: bool,
    pub(super) missing: usize,
    pub(super) sweeps: usize,
    pub(super) energy: Option<f64>,
    pub(super) residual: f64,
    #[serde(rename = "diagnostics", serialize_with = "diagnostics")]
    pub(super) chains: Option<Chains>,
    #[serde(rename = "unmixed_pixels")]
    pub(super) unmixed: Option<usize>,
    pub(super) warnings: Vec<Warning>,
    #[serde(skip)]
    pub(super) observed: Raster,
    #[serde(skip)]
    pub(super) image: Raster,
    #[serde(skip)]
    pub(super) sd: Option<Raster>,
    #[serde(skip)]
    pub(super) classes: Option<Array2<usize>>,
    #[serde(skip)]
    pub(super) probabilities: Option<Array3<f64>>,
    #[serde(skip)]
    pub(super) certainty: Option<Raster>,
}

fn diagnostics<S: Serializer>(chains: &Option<Chains>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(
        chains.iter().flat_map(|chains| chains.names().iter().zip(chains.diagnostics())),
    )
}

impl RestoredImage {
    /// The image as it came, for the steps of a restoration to fill in.
    pub(super) fn unchanged(observed: &Raster) -> Self {
        Self {
            prior: ImagePrior::default(),
            method: RestorationMethod::default(),
            noise: 0.0,
            is_noise_estimated: false,
            weight: 0.0,
            holdout: None,
            cross_validation: Vec::new(),
            threshold: None,
            range: None,
            levels: Vec::new(),
            are_levels_estimated: false,
            missing: 0,
            sweeps: 0,
            energy: None,
            residual: 0.0,
            chains: None,
            unmixed: None,
            warnings: Vec::new(),
            observed: observed.clone(),
            image: observed.clone(),
            sd: None,
            classes: None,
            probabilities: None,
            certainty: None,
        }
    }

    /// The mode that was found, or after Gibbs sampling the posterior mean. No pixel is missing.
    pub fn image(&self) -> &Raster {
        &self.image
    }

    /// Each pixel's posterior standard deviation, after Gibbs sampling.
    pub fn sd(&self) -> Option<&Raster> {
        self.sd.as_ref()
    }

    /// Under the Potts prior, each pixel's index in [`RestoredImage::levels`], by row from the south and column. After
    /// Gibbs sampling it is the pixel's most probable class.
    pub fn classes(&self) -> Option<ArrayView2<'_, usize>> {
        self.classes.as_ref().map(|classes| classes.view())
    }

    /// Posterior probabilities by class, row and column, after Gibbs sampling under the Potts prior.
    pub fn probabilities(&self) -> Option<ArrayView3<'_, f64>> {
        self.probabilities.as_ref().map(|probabilities| probabilities.view())
    }

    /// The greatest of each pixel's [probabilities](RestoredImage::probabilities).
    pub fn certainty(&self) -> Option<&Raster> {
        self.certainty.as_ref()
    }

    /// The noise's standard deviation, as given or estimated.
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// The weight, as given or cross-validated.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Each weight that was tried, in rising order, and its root mean square error in predicting unseen data.
    pub fn cross_validation(&self) -> &[[f64; 2]] {
        &self.cross_validation
    }

    /// The threshold of an edge-preserving prior.
    pub fn threshold(&self) -> Option<f64> {
        self.threshold
    }

    /// The levels of the Potts prior in rising order, and none for other priors.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// The energy U of a mode. Lower is more probable.
    pub fn energy(&self) -> Option<f64> {
        self.energy
    }

    /// The root mean square of the data less the blurred mode, or less the blurred draws.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The sweeps of the search, or of each chain.
    pub fn sweeps(&self) -> usize {
        self.sweeps
    }

    /// The draws of `misfit` and `roughness`, which are the energy's two sums, and then of the
    /// [traced](crate::Restoration::trace) cells. Their own warnings are stricter than means and spreads need.
    pub fn chains(&self) -> Option<&Chains> {
        self.chains.as_ref()
    }

    /// Warnings about the result. Mixing is poor if either sum of the energy has an R-hat above 1.05, or over 1% of the
    /// pixels that vary have a split R-hat above 1.1.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for RestoredImage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = |is_estimated| if is_estimated { "estimated" } else { "given" };
        write!(f, "Prior: {}", self.prior)?;
        if let Some(threshold) = self.threshold {
            write!(f, ", edge-preserving, with threshold {}", number(threshold))?;
        }
        if let Some([low, high]) = self.range {
            write!(f, ", on values from {} to {}", number(low), number(high))?;
        }
        if !self.levels.is_empty() {
            let levels = Vec::from_iter(self.levels.iter().copied().map(number));
            write!(
                f,
                ", with levels {} ({})",
                list(&levels, 32),
                source(self.are_levels_estimated)
            )?;
        }
        writeln!(f, "\nNoise: sd {} ({})", number(self.noise), source(self.is_noise_estimated))?;
        let choice = match self.holdout {
            None => "given",
            Some(Holdout::Pixels) => "by cross-validation on hidden pixels",
            Some(Holdout::Noise) => "by cross-validation on split noise",
        };
        writeln!(f, "Weight: {} ({choice})", number(self.weight))?;
        if self.missing > 0 {
            writeln!(f, "Filled in: {}", count(self.missing, "missing pixel"))?;
        }
        let sweeps = count(self.sweeps, "sweep");
        match self.method {
            RestorationMethod::Icm => write!(f, "Mode by iterated conditional modes, in {sweeps}")?,
            RestorationMethod::Annealing => write!(f, "Mode by simulated annealing, in {sweeps}")?,
            RestorationMethod::Gibbs => {
                write!(f, "Posterior mean by Gibbs sampling, in {sweeps} a chain")?
            }
        }
        if let Some(energy) = self.energy {
            write!(f, "; energy {energy:.1}")?;
        }
        write!(f, "\nResiduals: root mean square {}", number(self.residual))?;
        if let (Some(sd), Some(chains)) = (&self.sd, &self.chains) {
            let mean = sd.values().sum() / sd.grid().cells() as f64;
            write!(f, "\nPosterior sd: {} on average\n\n{chains}", number(mean))?;
        }
        Ok(())
    }
}
