//! `spatial lattice restore`.

mod blur;
mod model;
mod picture;
mod report;

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;
use spatial_core::{Seed, Warning};
use spatial_geom::Raster;
use spatial_lattice::{Blur, RestoredImage};

use self::blur::BlurOption;
use self::model::{ModelOptions, explain};
use self::picture::Picture;
use self::report::{Outcome, class_map};
use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::options::refuse_unused;
use crate::output::{Contents, Kind, expect_kind};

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
    #[arg(long, value_name = "KERNEL", value_parser = BlurOption::parse)]
    blur: Option<BlurOption>,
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

const IMAGES: [Kind; 2] = [Kind::Png, Kind::Raster];

type Layer = fn(&RestoredImage) -> Option<Raster>;

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Png, Kind::Raster, Kind::Table])?;
        let settings = self.model.settings()?.monitor(&context.monitor);
        self.check_outputs(context)?;
        let observed = Picture::read(&self.file, context)?;
        self.check_colour(&observed, context)?;
        let truth =
            self.truth.as_deref().map(|path| read_truth(path, &observed, context)).transpose()?;
        let (blur, blur_text) = match &self.blur {
            Some(given) => given.load(context)?,
            None => (Blur::default(), "none (assumed; see --blur)".into()),
        };
        let (grid, seed) = (observed.grid(), context.seed());
        let kernel = Vec::from_iter(blur.weights().outer_iter().rev().map(|row| row.to_vec()));
        let (settings, mut results) = (settings.blur(blur), Vec::new());
        for (k, (channel, name)) in (0..).zip(observed.channels.iter().zip(observed.names())) {
            let own = settings.clone().seed(Seed::new(seed.value().wrapping_add(k)));
            let result = own.restore(channel).map_err(explain)?;
            let is_grey = observed.channels.len() == 1;
            for warning in result.warnings() {
                let named =
                    Warning::new(warning.kind(), format!("in the {name} channel, {warning}"));
                context.warn([if is_grey { warning } else { &named }]);
            }
            results.push(result);
        }
        let compare = |truth: Picture| {
            let truths = truth.channels.iter().cycle();
            results.iter().zip(truths).map(|(own, truth)| own.compare(truth)).collect()
        };
        let outcome = Outcome {
            heading: format!(
                "{}: {} by {} pixels, {}; seed {seed}\nBlur: {blur_text}",
                self.file.display(),
                grid.columns(),
                grid.rows(),
                observed.kind()
            ),
            settings: json!({"columns": grid.columns(), "rows": grid.rows(), "seed": seed, "blur": kernel}),
            comparisons: Option::<Result<_, _>>::transpose(truth.map(compare))?,
            images: self.images(&observed, &results, context)?,
            observed,
            results,
        };
        context.deliver(&outcome)
    }

    /// The maps that were asked for beside the image.
    fn maps(&self) -> impl Iterator<Item = (&'static str, &Path, Layer)> {
        let all: [(_, _, Layer); 3] = [
            ("--spread", &self.spread, |own| own.sd().cloned()),
            ("--class-map", &self.class_map, class_map),
            ("--certainty", &self.certainty, |own| own.certainty().cloned()),
        ];
        all.into_iter().filter_map(|(option, path, layer)| Some((option, path.as_deref()?, layer)))
    }

    fn check_outputs(&self, context: &mut Context) -> Result<(), Failure> {
        let [spread, classes, certainty] =
            [&self.spread, &self.class_map, &self.certainty].map(Option::is_some);
        let (is_gibbs, is_potts) = (self.model.is_gibbs(), self.model.is_potts());
        refuse_unused(
            &[("spread", spread, is_gibbs), ("certainty", certainty, is_gibbs)],
            "a method other than gibbs",
        )?;
        refuse_unused(
            &[("class-map", classes, is_potts), ("certainty", certainty, is_potts)],
            "a prior other than potts",
        )?;
        self.maps().try_for_each(|(option, path, _)| expect_kind(option, path, &IMAGES))?;
        let inputs = [
            Some(&*self.file),
            self.truth.as_deref(),
            self.blur.as_ref().and_then(BlurOption::path),
        ];
        inputs.into_iter().flatten().try_for_each(|path| context.protect(path))?;
        let shared =
            context.globals.output.iter().chain(&context.globals.plot).map(PathBuf::as_path);
        context.expect_free(shared.chain(self.maps().map(|own| own.1)))
    }

    fn check_colour(&self, observed: &Picture, context: &Context) -> Result<(), Failure> {
        let mut outputs =
            context.globals.output.as_deref().into_iter().chain(self.maps().map(|own| own.1));
        let fault = match observed.channels.len() {
            1 => return Ok(()),
            _ if self.model.is_potts() => {
                "the Potts prior takes grey levels; make it grey, or choose another prior"
            }
            _ if outputs.any(|path| extension(path) == "asc") => {
                "an .asc grid holds one channel; write .png or .tif"
            }
            _ => return Ok(()),
        };
        Err(Failure::data(format!("the image has colours, but {fault}")).within(&self.file))
    }

    fn images(
        &self,
        observed: &Picture,
        results: &[RestoredImage],
        context: &mut Context,
    ) -> Result<Vec<(PathBuf, Contents)>, Failure> {
        let main = context
            .globals
            .output
            .clone()
            .filter(|path| Kind::of(path).is_some_and(|kind| IMAGES.contains(&kind)));
        let main =
            main.map(|path| (path, observed.depth, (|own| Some(own.image().clone())) as Layer));
        let encode = |(path, depth, layer): (PathBuf, _, Layer)| {
            let picture = Picture { channels: results.iter().filter_map(layer).collect(), depth };
            picture.encode(&path, context).map(|contents| (path, contents))
        };
        main.into_iter()
            .chain(self.maps().map(|(_, path, layer)| (path.into(), None, layer)))
            .map(encode)
            .collect()
    }
}

fn read_truth(path: &Path, observed: &Picture, context: &mut Context) -> Result<Picture, Failure> {
    let truth = Picture::read(path, context)?;
    let size = |own: &Picture| [own.grid().columns(), own.grid().rows()];
    let differs_in_depth = truth.depth.zip(observed.depth).is_some_and(|(a, b)| a != b);
    if size(&truth) != size(observed)
        || truth.channels.len() > observed.channels.len()
        || differs_in_depth
    {
        let [theirs, ours] = [&truth, observed]
            .map(|own| format!("{} of {} by {}", own.kind(), size(own)[0], size(own)[1]));
        let message =
            format!("the truth is {theirs}, but the image is {ours}; give one that matches");
        return Err(Failure::data(message).within(path));
    }
    Ok(truth)
}
