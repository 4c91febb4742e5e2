//! A restoration as text, JSON and files.

use std::path::Path;

use serde_json::{Map, Value, json};
use spatial_core::Warning;
use spatial_geom::Raster;
use spatial_io::Files;
use spatial_lattice::{Blur, ImagePrior, RestorationMethod, RestoredImage, TruthComparison};
use spatial_plot::Figure;

use super::figure;
use super::maps::{IMAGES, RestoreMaps, class_map};
use super::picture::Picture;
use crate::data::Data;
use crate::error::Error;
use crate::outcome::{Contents, Forms, PendingFiles, columns, fields, outcome, panels};
use crate::output::{Destination, Kind};
use crate::run::Context;

pub(super) const KINDS: &[Kind] = &[Kind::Png, Kind::Raster, Kind::Table];

/// What [`Restore`](super::Restore) found. It is written as `.png` or a raster, or with everything about each pixel
/// as `.csv` or `.json`.
#[derive(Clone, Debug)]
pub struct RestoreResult {
    pub(super) data: Data,
    pub(super) prior: ImagePrior,
    pub(super) method: RestorationMethod,
    pub(super) blur: Blur,
    pub(super) blur_text: String,
    pub(super) observed: Picture,
    /// There is one of each for every channel.
    pub(super) results: Vec<RestoredImage>,
    pub(super) comparisons: Option<Vec<TruthComparison>>,
    pub(super) context: Context,
}

fn cells(raster: &Raster) -> Vec<f64> {
    raster.values().iter().copied().collect()
}

impl RestoreResult {
    /// The one channel of a grey image or a raster, or else red, green and blue.
    ///
    /// Each has its restored image, and any map of its spread, its classes and their certainty.
    pub fn channels(&self) -> &[RestoredImage] {
        &self.results
    }

    /// The error of each channel before and after, if the truth was given.
    pub fn comparisons(&self) -> Option<&[TruthComparison]> {
        self.comparisons.as_deref()
    }

    /// Writes some maps, all or none, and returns what their formats could not hold.
    ///
    /// # Errors
    /// Fails as [`to_files_with_maps`](Self::to_files_with_maps) does, or if a file cannot be written.
    pub fn write_maps(&self, maps: &RestoreMaps) -> Result<Vec<Warning>, Error> {
        self.to_files_with_maps(&Destination::new(), maps)?.write()
    }

    /// Makes the files of a destination and of some maps as one set, without writing them yet.
    ///
    /// # Errors
    /// Fails if the prior and the method give no such map, a format does not suit, or a file is an input.
    pub fn to_files_with_maps(
        &self,
        destination: &Destination,
        maps: &RestoreMaps,
    ) -> Result<PendingFiles, Error> {
        destination.check(KINDS)?;
        maps.check(self.prior, self.method)?;
        self.context.expect_free(destination.paths().chain(maps.paths()))?;
        let (mut rest, mut files, mut warnings) = (destination.clone(), Files::new(), Vec::new());
        let is_image = destination.kind().is_some_and(|kind| IMAGES.contains(&kind));
        let image = rest.output.take_if(|_| is_image);
        let image = image.as_deref().map(|path| (path, self.picture()));
        let maps = maps.wanted().map(|(_, path, layer)| {
            (
                path,
                Picture { channels: self.results.iter().filter_map(layer).collect(), depth: None },
            )
        });
        for (path, picture) in image.into_iter().chain(maps) {
            picture.expect_room(path, &self.data)?;
            files = files.and(picture.encode(path, &mut warnings)?.encode(
                path,
                false,
                &self.context,
            )?);
        }
        // A JSON file lists the warnings of the maps too.
        let mut context = self.context.clone();
        context.warn(&warnings);
        PendingFiles::beside(files, warnings, self, &context, &rest)
    }

    fn picture(&self) -> Picture {
        let channels = self.results.iter().map(|result| result.image().clone()).collect();
        Picture { channels, depth: self.observed.depth }
    }

    fn comparison(&self, channel: usize) -> Option<&TruthComparison> {
        self.comparisons.as_ref().map(|all| &all[channel])
    }

    /// Lists everything that one channel has for each pixel.
    fn layers(&self, channel: usize) -> Vec<(String, Vec<f64>)> {
        let result = &self.results[channel];
        let named = [
            ("observed", Some(cells(&self.observed.channels[channel]))),
            ("restored", Some(cells(result.image()))),
            ("sd", result.sd().map(cells)),
            ("class", class_map(result).as_ref().map(cells)),
            ("certainty", result.certainty().map(cells)),
        ];
        let mut all = Vec::from_iter(
            named.into_iter().filter_map(|(name, values)| Some((name.into(), values?))),
        );
        if let Some(probabilities) = result.probabilities() {
            for (class, chances) in (1..).zip(probabilities.outer_iter()) {
                all.push((format!("probability_{class}"), chances.iter().copied().collect()));
            }
        }
        all
    }

    fn object(&self, has_pixels: bool) -> Result<Map<String, Value>, Error> {
        let channel = |(k, name): (usize, &&str)| {
            let mut object = fields(json!({"name": name}), &self.results[k])?;
            object.shift_remove("warnings");
            object.insert("truth".into(), serde_json::to_value(self.comparison(k))?);
            if has_pixels {
                let layers = self.layers(k).into_iter().map(|(name, values)| (name, values.into()));
                object.insert("pixels".into(), Value::Object(layers.collect()));
            }
            Ok(object)
        };
        let channels: Result<Vec<_>, Error> =
            self.observed.names().iter().enumerate().map(channel).collect();
        let (grid, seed) = (self.observed.grid(), self.context.seed());
        let kernel = Vec::from_iter(self.blur.weights().outer_iter().rev().map(|row| row.to_vec()));
        let settings =
            json!({"columns": grid.columns(), "rows": grid.rows(), "seed": seed, "blur": kernel});
        fields(settings, json!({"channels": channels?}))
    }
}

outcome!(RestoreResult);

impl Forms for RestoreResult {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        let grid = self.observed.grid();
        let mut text = format!(
            "{}: {} by {} pixels, {}; seed {}\nBlur: {}",
            self.data,
            grid.columns(),
            grid.rows(),
            self.observed.kind(),
            self.context.seed(),
            self.blur_text
        );
        for (channel, result) in self.results.iter().enumerate() {
            if self.results.len() > 1 {
                text += &format!("\n\nThe {} channel", self.observed.names()[channel]);
            }
            text += &format!("\n{result}");
            text.extend(self.comparison(channel).map(|errors| format!("\n\n{errors}")));
        }
        text
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        self.object(false)
    }

    fn saved_json(&self) -> Result<Contents, Error> {
        self.object(true).map(Contents::Object)
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
        let centres = self.observed.grid().centres();
        let (mut names, mut values) =
            (vec!["x".into(), "y".into()], vec![centres.x().into(), centres.y().into()]);
        for (channel, colour) in self.observed.names().iter().enumerate() {
            for (name, layer) in self.layers(channel) {
                names.push(if self.results.len() == 1 { name } else { format!("{name}_{colour}") });
                values.push(layer);
            }
        }
        Ok(Contents::Points(columns(names.iter().map(String::as_str).zip(values))?, centres))
    }

    fn file_at(
        &self,
        kind: Kind,
        path: &Path,
        warnings: &mut Vec<Warning>,
    ) -> Result<Contents, Error> {
        if !IMAGES.contains(&kind) {
            return self.file(kind);
        }
        self.observed.expect_room(path, &self.data)?;
        self.picture().encode(path, warnings)
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let of_channel = |channel: usize| {
            figure::of_channel(
                &self.observed,
                channel,
                &self.results[channel],
                self.comparison(channel),
                context,
            )
        };
        if self.results.len() == 1 {
            return panels(of_channel(0));
        }
        let row = |channel| of_channel(channel).into_iter().reduce(Figure::beside);
        (0..self.results.len()).filter_map(row).reduce(Figure::above).map_or_else(|| panels([]), Ok)
    }
}
