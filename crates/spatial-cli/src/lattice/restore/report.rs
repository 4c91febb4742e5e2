//! A restoration as text, JSON, files and a picture.

use std::path::PathBuf;

use serde_json::{Map, Value, json};
use spatial_core::internal::text::number;
use spatial_geom::Raster;
use spatial_lattice::{RestoredImage, TruthComparison};
use spatial_plot::{Chart, Figure, Palette};

use super::picture::Picture;
use crate::context::Context;
use crate::failure::Failure;
use crate::output::{Contents, Kind};
use crate::posterior;
use crate::report::{Report, columns, fields, panels};

pub(super) struct Outcome {
    pub(super) heading: String,
    pub(super) settings: Value,
    pub(super) observed: Picture,
    /// One of each for every channel.
    pub(super) results: Vec<RestoredImage>,
    pub(super) comparisons: Option<Vec<TruthComparison>>,
    pub(super) images: Vec<(PathBuf, Contents)>,
}

fn cells(raster: &Raster) -> Vec<f64> {
    raster.values().iter().copied().collect()
}

/// Classes count from 1, in the order of the levels.
pub(super) fn class_map(result: &RestoredImage) -> Option<Raster> {
    Raster::new(result.image().grid(), result.classes()?.iter().map(|&class| class as f64 + 1.0))
        .ok()
}

impl Outcome {
    fn comparison(&self, channel: usize) -> Option<&TruthComparison> {
        self.comparisons.as_ref().map(|all| &all[channel])
    }

    /// Everything that one channel has for each pixel.
    fn layers(&self, channel: usize) -> Vec<(String, Vec<f64>)> {
        let result = &self.results[channel];
        let named = [
            ("observed", Some(cells(&self.observed.channels[channel]))),
            ("restored", Some(cells(result.image()))),
            ("sd", result.sd().map(cells)),
            ("class", class_map(result).as_ref().map(cells)),
            ("certainty", result.certainty().map(cells)),
        ];
        let mut all =
            Vec::from_iter(named.into_iter().filter_map(|(name, own)| Some((name.into(), own?))));
        if let Some(probabilities) = result.probabilities() {
            for (class, own) in (1..).zip(probabilities.outer_iter()) {
                all.push((format!("probability_{class}"), own.iter().copied().collect()));
            }
        }
        all
    }

    fn object(&self, has_pixels: bool) -> Result<Map<String, Value>, Failure> {
        let channel = |(k, name): (usize, &&str)| {
            let mut own = fields(json!({"name": name}), &self.results[k])?;
            own.shift_remove("warnings");
            own.insert("truth".into(), serde_json::to_value(self.comparison(k))?);
            if has_pixels {
                let layers = self.layers(k).into_iter().map(|(name, values)| (name, values.into()));
                own.insert("pixels".into(), Value::Object(layers.collect()));
            }
            Ok(own)
        };
        let channels: Result<Vec<_>, Failure> =
            self.observed.names().iter().enumerate().map(channel).collect();
        fields(self.settings.clone(), json!({"channels": channels?}))
    }

    fn panels(&self, channel: usize, context: &Context) -> Vec<Figure> {
        let (result, is_grey) = (&self.results[channel], self.results.len() == 1);
        let titled = |title: &str| match is_grey {
            true => title.to_owned(),
            false => format!("{title}: {}", self.observed.names()[channel]),
        };
        let map = |title: &str, raster: &Raster| {
            let [x, y] = ["x", "y"].map(|axis| match self.observed.depth {
                Some(_) => format!("{axis} (pixels)"),
                None => context.length_label(axis),
            });
            spatial_plot::Map::new(titled(title)).axes(x, y).raster(raster)
        };
        let both = [&self.observed.channels[channel], result.image()];
        let [low, high] =
            Picture { channels: both.map(Raster::clone).into(), depth: None }.extremes();
        let palette =
            if self.observed.depth.is_some() { Palette::Grey } else { Palette::Sequential };
        let image = |title, raster, note: String, error: Option<f64>| {
            let error = error.map_or_else(String::new, |own| format!("; error {}", number(own)));
            let map = map(title, raster).palette(palette).including(low).including(high);
            Figure::from(map.legend("value").subtitle(note + &error))
        };
        let (truth, weight) = (self.comparison(channel), result.weight());
        let title = if result.sd().is_some() { "Posterior mean" } else { "Restored" };
        let mut all = vec![
            image(
                "Observed",
                both[0],
                format!("Noise sd {}", number(result.noise())),
                truth.map(TruthComparison::before),
            ),
            image(
                title,
                both[1],
                format!("Weight {}", number(weight)),
                truth.map(TruthComparison::after),
            ),
        ];
        let spread = match (result.certainty(), result.sd()) {
            (Some(own), _) => {
                Some(map("Certainty of the class", own).including(1.0).legend("probability"))
            }
            (_, sd) => sd.map(|own| map("Posterior spread", own).including(0.0).legend("sd")),
        };
        all.extend(spread.map(|map| map.palette(Palette::Heat).into()));
        let curve = result.cross_validation();
        if let Some([_, least]) = curve.iter().find(|own| own[0] == weight) {
            let chart = Chart::new(
                titled("Cross-validation"),
                "log10 of the weight",
                "error on unseen data",
            )
            .line("", curve.iter().map(|own| own[0].log10()), curve.iter().map(|own| own[1]))
            .points("chosen", [weight.log10()], [*least]);
            all.push(chart.into());
        }
        if is_grey && all.len() % 2 == 1 {
            all.extend(result.chains().and_then(|chains| posterior::trace(chains, "roughness")));
        }
        all
    }
}

impl Report for Outcome {
    fn text(&self) -> String {
        let mut text = self.heading.clone();
        for (channel, result) in self.results.iter().enumerate() {
            if self.results.len() > 1 {
                text += &format!("\n\nThe {} channel", self.observed.names()[channel]);
            }
            text += &format!("\n{result}");
            text.extend(self.comparison(channel).map(|own| format!("\n\n{own}")));
        }
        text
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        self.object(false)
    }

    fn saved_json(&self) -> Result<Contents, Failure> {
        self.object(true).map(Contents::Object)
    }

    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        let centres = self.observed.grid().centres();
        let (mut names, mut values) =
            (vec!["x".into(), "y".into()], vec![centres.x().into(), centres.y().into()]);
        for (channel, colour) in self.observed.names().iter().enumerate() {
            for (name, own) in self.layers(channel) {
                names.push(if self.results.len() == 1 { name } else { format!("{name}_{colour}") });
                values.push(own);
            }
        }
        Ok(Contents::Points(columns(names.iter().map(String::as_str).zip(values))?, centres))
    }

    fn ready_files(&self) -> &[(PathBuf, Contents)] {
        &self.images
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        if self.results.len() == 1 {
            return panels(self.panels(0, context));
        }
        let row = |channel| self.panels(channel, context).into_iter().reduce(Figure::beside);
        (0..self.results.len()).filter_map(row).reduce(Figure::above).map_or_else(|| panels([]), Ok)
    }
}
