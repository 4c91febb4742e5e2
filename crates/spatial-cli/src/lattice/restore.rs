//! `spatial lattice restore`.

use std::path::PathBuf;

use clap::Args;
use spatial::lattice::{
    BlurKernel, Holdout, ImagePrior, PixelNeighbours, RestorationMethod, Restore, RestoreMaps,
};

use crate::bridge::{checked, choice, default, set};
use crate::failure::Failure;
use crate::groups::ChainOptions;
use crate::options;
use crate::terminal::Terminal;

/// Restore an image or a raster from noise and a known blur, and fill in its gaps
///
/// -o writes the image as .png or a raster, or everything about each pixel as .csv or .json. Transparent pixels are missing,
/// and each channel of a colour image is restored alone.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice restore datasets/shapes-noisy.png --blur gaussian:1 -o clean.png")]
pub(crate) struct Options {
    /// The image: .png or a raster
    file: PathBuf,
    /// The blur in pixels: gaussian:SD, box:SIDE, or a file of weights (rows of numbers in .csv or .txt, a raster or .png)
    /// [default: none]
    #[arg(long, value_name = "KERNEL", value_parser = checked::<BlurKernel>)]
    blur: Option<String>,
    /// The true image, to measure the error before and after
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// With gibbs, write each pixel's posterior standard deviation, as a raster or .png
    #[arg(long, value_name = "FILE")]
    spread: Option<PathBuf>,
    /// With potts, write each pixel's class, from 1 for the lowest level, as a raster or .png
    #[arg(long, value_name = "FILE")]
    class_map: Option<PathBuf>,
    /// With potts and gibbs, write the probability of that class, as a raster or .png
    #[arg(long, value_name = "FILE")]
    certainty: Option<PathBuf>,
    #[command(flatten)]
    model: ModelOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Model")]
struct ModelOptions {
    /// What the scene is like [default: huber, or potts with --classes or --levels]
    #[arg(long, value_parser = choice::<ImagePrior>())]
    prior: Option<ImagePrior>,
    /// The standard deviation of the noise, in the image's units [default: estimated]
    #[arg(long, value_name = "SD", value_parser = options::positive)]
    noise: Option<f64>,
    /// The weight of the prior; more is smoother [default: cross-validated]
    #[arg(long, value_name = "W", value_parser = options::positive)]
    weight: Option<f64>,
    /// What cross-validation tests on [default: pixels with a blur or potts, and otherwise noise]
    #[arg(long, conflicts_with = "weight", value_parser = choice::<Holdout>())]
    holdout: Option<Holdout>,
    /// The step that counts as an edge [default: noise/4 for huber, 4 × noise for geman-reynolds]
    #[arg(long, value_name = "D", value_parser = options::positive)]
    threshold: Option<f64>,
    /// The values that geman-reynolds allows [default: twice the data's range]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = options::two_numbers)]
    range: Option<[f64; 2]>,
    /// The number of Potts levels to estimate
    #[arg(long, value_name = "N", conflicts_with = "levels", value_parser = clap::value_parser!(u8).range(2..=32))]
    classes: Option<u8>,
    /// The Potts levels, in rising order
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', allow_hyphen_values = true, value_parser = options::finite)]
    levels: Option<Vec<f64>>,
    /// The pixels that the prior compares
    #[arg(long, default_value = default::<Restore>("neighbours"), value_parser = choice::<PixelNeighbours>())]
    neighbours: PixelNeighbours,
    /// What to estimate
    #[arg(long, help_heading = "Method", default_value = default::<Restore>("method"), value_parser = choice::<RestorationMethod>())]
    method: RestorationMethod,
    /// The most sweeps of icm, or the sweeps of anneal [default: 2000, or 500]
    #[arg(long, help_heading = "Method", value_name = "N", value_parser = options::count)]
    sweeps: Option<usize>,
    /// Stop once no pixel moves by more than this many noise sds [default: 0.005]
    #[arg(long, help_heading = "Method", value_name = "T", value_parser = options::positive)]
    tolerance: Option<f64>,
    /// The temperatures between which anneal cools [default: 2,0.02]
    #[arg(long, help_heading = "Method", value_name = "FIRST,LAST", value_parser = options::two_numbers)]
    temperatures: Option<[f64; 2]>,
    #[command(flatten)]
    sampling: ChainOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let maps = set!(RestoreMaps::new(), self; spread?, class_map?, certainty?);
        let restore = set!(set!(Restore::new(), self; blur?, truth?), self.model;
            prior?, noise?, weight?, holdout?, threshold?, range?, levels?, neighbours, method, sweeps?, tolerance?,
            temperatures?);
        let restore =
            self.model.classes.map(usize::from).into_iter().fold(restore, Restore::classes);
        let restore = restore.maps(maps.clone()).sampling(self.model.sampling.settings());
        let result = restore.environment(terminal.environment()).run(self.file)?;
        terminal.deliver_with(&result, result.to_files_with_maps(&terminal.destination(), &maps)?)
    }
}
