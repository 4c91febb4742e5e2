//! The settings that choose the prior and the method of a restoration.

use spatial_lattice::{Holdout, ImagePrior, Restoration, RestorationMethod};

use super::blur::BlurKernel;
use super::maps::RestoreMaps;
use super::result::RestoreResult;
use crate::data::Data;
use crate::error::Error;
use crate::posterior::Sampling;
use crate::run::{Environment, analysis};
use crate::settings::check::{self, refuse_unused};
use crate::settings::choice::{Choice, choice};

choice! {
    impl ImagePrior {
        /// For smooth scenes.
        Gaussian = "gaussian",
        /// Edge-preserving, with one mode.
        Huber = "huber" | "edge-preserving" | "edge",
        /// For flat regions between sharp edges, with many modes.
        GemanReynolds = "geman-reynolds",
        /// For a few grey levels.
        Potts = "potts",
    }
}

choice! {
    impl RestorationMethod {
        /// The nearest mode, by iterated conditional modes.
        Icm = "icm",
        /// The highest mode, by simulated annealing.
        Annealing = "anneal",
        /// The posterior mean and spread, from 4 chains of 500 draws after 200.
        Gibbs = "gibbs",
    }
}

choice! {
    /// The pixels that the prior of an image compares.
    pub enum PixelNeighbours {
        /// The 4 pixels that share a side.
        Rook = "rook",
        /// Also the 4 that share a corner, with weight 1/√2.
        Queen = "queen",
    }
}

choice! {
    impl Holdout {
        /// Random tenths of the pixels.
        Pixels = "pixels",
        /// An independent copy of the noise, split off by simulation.
        Noise = "noise",
    }
}

analysis! {
    /// Restores an image or a raster from noise and a known blur, and fills in its gaps.
    ///
    /// The data are a raster, or the path of a `.png` if the feature `png` is on. Transparent pixels are missing, and
    /// each channel of a colour image is restored alone.
    #[doc(alias = "denoise", alias = "deblur", alias = "deconvolve", alias = "inpaint")]
    pub struct Restore {
        /// Sets the blur, such as `gaussian:1` or `box:3`. By default there is none.
        blur: Option<BlurKernel>,
        /// Sets the true image, to measure the error before and after.
        truth: Option<Data>,
        /// Names the files that the maps are meant for, so that a bad one is refused before any long work. Like a
        /// [`Destination`](crate::Destination), this writes nothing and is not serialised.
        #[serde(skip)]
        maps: RestoreMaps,
        /// Sets what the scene is like. The default is Huber's prior, or Potts's if there are classes or levels.
        #[serde(with = "crate::settings::choice::optional")]
        prior: Option<ImagePrior>,
        /// Sets the standard deviation of the noise, in the image's units. By default it is estimated.
        noise: Option<f64>,
        /// Sets the weight of the prior, where more is smoother. By default it is cross-validated.
        weight: Option<f64>,
        /// Sets what cross-validation tests on. The default is pixels with a blur or classes, and otherwise noise.
        #[serde(with = "crate::settings::choice::optional")]
        holdout: Option<Holdout>,
        /// Sets the step that counts as an edge. The default is a quarter of the noise for Huber's prior, and four
        /// times the noise for Geman and Reynolds's.
        threshold: Option<f64>,
        /// Sets the values that Geman and Reynolds's prior allows. The default is twice the data's range.
        range: Option<[f64; 2]>,
        /// Sets the number of Potts levels to estimate, from 2 to 32.
        classes: Option<usize>,
        /// Sets the Potts levels themselves, in rising order.
        levels: Vec<f64>,
        /// Sets the pixels that the prior compares. The default is all eight.
        neighbours: PixelNeighbours = PixelNeighbours::Queen,
        /// Sets what to estimate. The default is the nearest mode.
        #[serde(with = "crate::settings::choice")]
        method: RestorationMethod = RestorationMethod::Icm,
        /// Sets the most sweeps towards the nearest mode, by default 2000, or the sweeps of annealing, by default 500.
        sweeps: Option<usize>,
        /// Stops once no pixel moves by more than this many standard deviations of the noise. The default is 0.005.
        tolerance: Option<f64>,
        /// Sets the temperatures between which annealing cools. The default is from 2 to 0.02.
        temperatures: Option<[f64; 2]>,
        /// Sets how the chains of the Gibbs sampler are run.
        sampling: Sampling,
    }
    fn new();
    fn run(data) -> RestoreResult = "lattice restore";
}

fn with<T>(
    settings: Restoration,
    value: Option<T>,
    set: fn(Restoration, T) -> Restoration,
) -> Restoration {
    value.into_iter().fold(settings, set)
}

impl Restore {
    fn has_levels(&self) -> bool {
        self.classes.is_some() || !self.levels.is_empty()
    }

    pub(super) fn chosen_prior(&self) -> ImagePrior {
        self.prior.unwrap_or(if self.has_levels() { ImagePrior::Potts } else { ImagePrior::Huber })
    }

    fn is_potts(&self) -> bool {
        self.chosen_prior() == ImagePrior::Potts
    }

    fn is_gibbs(&self) -> bool {
        self.method == RestorationMethod::Gibbs
    }

    fn check(&self) -> Result<(), Error> {
        let (prior, method) = (self.chosen_prior(), format!("⟦method {}⟧", self.method.to_name()));
        check::excludes(("holdout", self.holdout.is_some()), &[("weight", self.weight.is_some())])?;
        check::excludes(
            ("classes", self.classes.is_some()),
            &[("levels", !self.levels.is_empty())],
        )?;
        check::finite("range", self.range.into_iter().flatten())?;
        check::finite("levels", self.levels.iter().copied())?;
        let by_prior = [
            (
                "threshold",
                self.threshold.is_some(),
                matches!(prior, ImagePrior::Huber | ImagePrior::GemanReynolds),
            ),
            ("range", self.range.is_some(), prior == ImagePrior::GemanReynolds),
            ("classes", self.classes.is_some(), self.is_potts()),
            ("levels", !self.levels.is_empty(), self.is_potts()),
            ("tolerance", self.tolerance.is_some(), !self.is_potts()),
        ];
        refuse_unused(&by_prior, &format!("⟦prior {}⟧", prior.to_name()))?;
        let by_method = [
            ("sweeps", self.sweeps.is_some(), !self.is_gibbs()),
            ("tolerance", self.tolerance.is_some(), !self.is_gibbs()),
            (
                "temperatures",
                self.temperatures.is_some(),
                self.method == RestorationMethod::Annealing,
            ),
        ];
        refuse_unused(&by_method, &method)?;
        if self.is_potts() && !self.has_levels() {
            return Err(Error::usage("the Potts prior needs ⟦classes N⟧, or ⟦levels A,B,..⟧"));
        }
        if self.is_gibbs() { Ok(()) } else { self.sampling.refuse(&method) }
    }

    pub(super) fn restoration(&self) -> Result<Restoration, Error> {
        self.check()?;
        let mut method = Restoration::new(self.chosen_prior())
            .method(self.method)
            .diagonals(self.neighbours == PixelNeighbours::Queen);
        method = with(method, self.noise, Restoration::noise);
        method = with(method, self.weight, Restoration::weight);
        method = with(method, self.holdout, Restoration::holdout);
        method = with(method, self.threshold, Restoration::threshold);
        method = with(method, self.range, |method, [low, high]| method.range(low, high));
        method = with(method, self.classes, Restoration::classes);
        method = with(
            method,
            (!self.levels.is_empty()).then(|| self.levels.clone()),
            Restoration::levels,
        );
        method = with(method, self.sweeps, Restoration::sweeps);
        method = with(method, self.tolerance, Restoration::tolerance);
        method = with(method, self.temperatures, |method, [first, last]| {
            method.temperatures(first, last)
        });
        method = with(method, self.sampling.chains, Restoration::chains);
        method = with(method, self.sampling.draws, Restoration::draws);
        method = with(method, self.sampling.burn_in, Restoration::burn_in);
        Ok(with(method, self.sampling.thin, Restoration::thin))
    }
}
