use ndarray::ArrayView2;
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, Seed};
use spatial_geom::Raster;

use super::conditional::MOST_CLASSES;
use super::{Blur, Holdout, ImagePrior, RestorationMethod, RestoredImage};
use crate::Error;

/// Restores an image from a known blur and Gaussian noise, and fills in its missing pixels.
///
/// Given data z, the posterior density of the scene x is proportional to exp(−U), with the energy
///
/// `U = Σ_i (z_i − (Hx)_i)² / 2σ² + β Σ_{i~j} c_ij φ(x_i − x_j)`
///
/// H is the [`Blur`], σ the noise's standard deviation, β the weight and φ the cost under the [`ImagePrior`]. The first
/// sum is over the known pixels. The second is over pairs of neighbours, with c = 1 along rows and columns and 1/√2
/// along diagonals. The scene extends beyond the image as far as the blur reaches, so nothing is assumed about the
/// borders. Memory and the time of a sweep are proportional to the pixels.
///
/// ```
/// use spatial_lattice::{Bounds, Grid, ImagePrior, Raster, Restoration, Seed};
///
/// let grid = Grid::new(Bounds::new([0.0, 32.0], [0.0, 32.0])?, 32, 32)?;
/// let (step, mut stream) = (|cell: usize| if cell % 32 < 16 { 0.0 } else { 5.0 }, Seed::new(7).stream(0));
/// let noisy = Raster::new(grid, (0..1024).map(|cell| step(cell) + stream.normal()))?;
/// let restored = Restoration::new(ImagePrior::Huber).restore(&noisy)?;
/// assert!((restored.noise() - 1.0).abs() < 0.15);
/// assert!(restored.compare(&Raster::new(grid, (0..1024).map(step))?)?.after() < 0.3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Geman and Geman (1984), Stochastic relaxation, Gibbs distributions, and the Bayesian restoration of images, *IEEE
/// Transactions on Pattern Analysis and Machine Intelligence* 6, 721–741. Besag (1986), On the statistical analysis of
/// dirty pictures, *JRSS B* 48, 259–302. Geman and Reynolds (1992), Constrained restoration and the recovery of
/// discontinuities, *IEEE Transactions on Pattern Analysis and Machine Intelligence* 14, 367–383.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Restoration {
    pub(super) prior: ImagePrior,
    pub(super) method: RestorationMethod,
    pub(super) blur: Blur,
    pub(super) noise: Option<f64>,
    pub(super) weight: Option<f64>,
    pub(super) holdout: Option<Holdout>,
    pub(super) threshold: Option<f64>,
    pub(super) range: Option<[f64; 2]>,
    pub(super) levels: Option<Vec<f64>>,
    pub(super) classes: Option<usize>,
    pub(super) lacks_diagonals: bool,
    pub(super) sweeps: Option<usize>,
    pub(super) tolerance: Option<f64>,
    pub(super) temperatures: Option<[f64; 2]>,
    pub(super) chains: Option<usize>,
    pub(super) draws: Option<usize>,
    pub(super) burn_in: Option<usize>,
    pub(super) thin: Option<usize>,
    pub(super) cells: Vec<usize>,
    pub(super) seed: Seed,
    pub(super) monitor: Monitor,
}

pub(super) const CHAINS: usize = 4;
pub(super) const DRAWS: usize = 500;

/// Converts between the image's units and those in which the noise is 1.
#[derive(Clone, Copy)]
pub(super) struct Units {
    pub(super) centre: f64,
    pub(super) noise: f64,
}

impl Units {
    pub(super) fn standardise(self, value: f64) -> f64 {
        (value - self.centre) / self.noise
    }

    pub(super) fn unstandardise(self, value: f64) -> f64 {
        self.centre + self.noise * value
    }
}

/// The least and the greatest value that is not missing.
pub(super) fn extremes(values: ArrayView2<'_, f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| {
        [low.min(value), high.max(value)]
    })
}

impl Restoration {
    /// Prepares a restoration under this prior.
    pub fn new(prior: ImagePrior) -> Self {
        Self { prior, ..Self::default() }
    }

    /// Sets the method. The default is [`RestorationMethod::Icm`].
    pub fn method(self, method: RestorationMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets the blur. By default there is none.
    pub fn blur(self, blur: Blur) -> Self {
        Self { blur, ..self }
    }

    /// Sets the noise's standard deviation. By default it comes from the median size of the image's second differences,
    /// which fine texture inflates.
    pub fn noise(self, sd: f64) -> Self {
        Self { noise: Some(sd), ..self }
    }

    /// Sets the weight β. By default it is cross-validated with brief runs of the method.
    pub fn weight(self, weight: f64) -> Self {
        Self { weight: Some(weight), ..self }
    }

    /// Sets what cross-validation holds out. The default is [`Holdout::Pixels`] with the Potts prior or a blur
    /// whose squared weights sum to at most 0.36, and otherwise [`Holdout::Noise`].
    pub fn holdout(self, holdout: Holdout) -> Self {
        Self { holdout: Some(holdout), ..self }
    }

    /// Sets the difference δ from which a step counts as an edge, in the image's units. The default is σ/4 for Huber's
    /// prior, and 4σ for Geman and Reynolds's.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold: Some(threshold), ..self }
    }

    /// Sets the values that Geman and Reynolds's prior allows. The default is the data's range, with half as much
    /// again and σ on each side.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// Sets the 2 to 32 levels of the Potts prior, in rising order.
    pub fn levels(self, levels: impl IntoIterator<Item = f64>) -> Self {
        Self { levels: Some(levels.into_iter().collect()), ..self }
    }

    /// Estimates this many levels of the Potts prior, by least squares in turn with conditional modes.
    pub fn classes(self, classes: usize) -> Self {
        Self { classes: Some(classes), ..self }
    }

    /// Sets whether pixels that meet at a corner are neighbours, as they are by default.
    pub fn diagonals(self, diagonals: bool) -> Self {
        Self { lacks_diagonals: !diagonals, ..self }
    }

    /// Sets the most sweeps of conditional modes, by default 2,000, or the sweeps of annealing, by default 500.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps: Some(sweeps), ..self }
    }

    /// Stops conditional modes once no pixel moves by more than this many σ in a sweep. The default is 0.005. Under
    /// the Potts prior they stop when none moves.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Sets the temperatures between which annealing cools geometrically. The defaults are 2 and 0.02.
    pub fn temperatures(self, first: f64, last: f64) -> Self {
        Self { temperatures: Some([first, last]), ..self }
    }

    /// Sets the number of Gibbs chains. The default is 4.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains: Some(chains), ..self }
    }

    /// Sets the draws of each chain, at least 8. The default is 500.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// Sets the sweeps that each chain discards. The default is 200.
    pub fn burn_in(self, burn_in: usize) -> Self {
        Self { burn_in: Some(burn_in), ..self }
    }

    /// Sets the sweeps from one draw to the next. The default is 1.
    pub fn thin(self, thin: usize) -> Self {
        Self { thin: Some(thin), ..self }
    }

    /// Keeps every draw of these cells, numbered as in a [`Grid`](spatial_geom::Grid), in [`RestoredImage::chains`].
    pub fn trace(self, cells: impl IntoIterator<Item = usize>) -> Self {
        Self { cells: cells.into_iter().collect(), ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Restores an image, in which NaN marks a missing pixel.
    ///
    /// # Errors
    /// Fails if a setting is out of range or does not go with the prior or the method, if a pixel is infinite or fewer
    /// than two are known, if the image cannot tell the noise, weight or levels that were not given, if the work would
    /// not fit in memory, or if cancelled.
    pub fn restore(&self, image: &Raster) -> Result<RestoredImage, Error> {
        self.check_fit()?;
        self.check_values()?;
        self.check_image(image)?;
        self.estimate(image)
    }

    /// Refuses settings that would have no effect.
    fn check_fit(&self) -> Result<(), Error> {
        let is_potts = self.prior == ImagePrior::Potts;
        let is_bounded = self.prior == ImagePrior::GemanReynolds;
        let is_gibbs = self.method == RestorationMethod::Gibbs;
        let all = [
            ("threshold", self.threshold.is_some(), is_bounded || self.prior == ImagePrior::Huber),
            ("range", self.range.is_some(), is_bounded),
            ("levels", self.levels.is_some(), is_potts),
            ("classes", self.classes.is_some(), is_potts),
            ("sweeps", self.sweeps.is_some(), !is_gibbs),
            ("tolerance", self.tolerance.is_some(), !is_gibbs && !is_potts),
            (
                "temperatures",
                self.temperatures.is_some(),
                self.method == RestorationMethod::Annealing,
            ),
            ("chains", self.chains.is_some(), is_gibbs),
            ("draws", self.draws.is_some(), is_gibbs),
            ("burn_in", self.burn_in.is_some(), is_gibbs),
            ("thin", self.thin.is_some(), is_gibbs),
            ("trace", !self.cells.is_empty(), is_gibbs),
        ];
        for (name, is_given, applies) in all {
            check::that(
                !is_given || applies,
                name,
                "left out with this prior and method",
                "given",
            )?;
        }
        let is_needed = self.weight.is_none() || self.holdout.is_none();
        check::that(is_needed, "holdout", "left out when the weight is given", "not")?;
        let found = if self.classes.is_some() { "given with them" } else { "not" };
        let has_one = self.levels.is_some() != self.classes.is_some();
        let expected = "given for the Potts prior, or else its levels";
        Ok(check::that(!is_potts || has_one, "classes", expected, found)?)
    }

    fn check_values(&self) -> Result<(), Error> {
        let [first, last] = self.temperatures.map_or([None; 2], |both| both.map(Some));
        let scales = [
            ("noise", self.noise, 100),
            ("threshold", self.threshold, 100),
            ("tolerance", self.tolerance, 100),
            ("weight", self.weight, 12),
            ("first temperature", first, 12),
            ("last temperature", last, 12),
        ];
        for (name, value, power) in scales {
            let (value, most) = (value.unwrap_or(1.0), 10f64.powi(power));
            let expected = format_args!("between 1e-{power} and 1e{power}");
            check::that(
                (most.recip()..=most).contains(&value),
                name,
                expected,
                format_args!("{value:?}"),
            )?;
        }
        check::that(last <= first, "last temperature", "at most the first", "higher")?;
        let counts = [
            ("sweeps", self.sweeps, 1),
            ("chains", self.chains, 1),
            ("draws", self.draws, 8),
            ("thin", self.thin, 1),
        ];
        for (name, count, least) in counts {
            check::at_least(name, count.unwrap_or(least), least)?;
        }
        let classes = self.class_count().unwrap_or(2);
        let expected = format_args!("from 2 to {MOST_CLASSES}");
        Ok(check::that((2..=MOST_CLASSES).contains(&classes), "classes", expected, classes)?)
    }

    fn class_count(&self) -> Option<usize> {
        self.classes.or(self.levels.as_ref().map(Vec::len))
    }

    fn check_image(&self, image: &Raster) -> Result<(), Error> {
        let (values, cells) = (image.values(), image.grid().cells());
        if let Some(value) = values.iter().find(|value| value.abs() > 1e100) {
            let expected = "missing, or finite and below 1e100";
            return Err(check::invalid("pixel", expected, format_args!("{value:e}")).into());
        }
        check::at_least("known pixels", values.iter().filter(|value| !value.is_nan()).count(), 2)?;
        let last = self.cells.iter().copied().max().unwrap_or(0);
        check::that(last < cells, "trace", format_args!("of cells below {cells}"), last)?;

        let ((rows, columns), (height, width)) = (values.dim(), self.blur.weights().dim());
        let framed = (rows + 2 * height) as f64 * (columns + 2 * width) as f64;
        let classes = self.class_count().unwrap_or(0) as f64;
        let is_gibbs = self.method == RestorationMethod::Gibbs;
        let chains = if is_gibbs { self.chains.unwrap_or(CHAINS) as f64 } else { 0.0 };
        let folds = self.weight.map_or(super::validation::fold_count(image), |_| 0) as f64;
        let images = 14.0 + 2.0 * classes + (18.0 * folds).max(chains * (7.0 + classes / 2.0));
        let traces =
            chains * self.draws.unwrap_or(DRAWS) as f64 * (2 * self.cells.len() + 16) as f64;
        let remedy = if is_gibbs { "use fewer chains or draws, or crop it" } else { "crop it" };
        let what = format_args!("restoring an image of {columns} by {rows} pixels");
        Ok(memory::room_for(framed * images + traces, what, remedy)?)
    }
}
