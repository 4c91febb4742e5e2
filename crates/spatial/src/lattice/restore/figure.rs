//! An image beside its restoration, with what is known of its errors.

use spatial_core::internal::text::number;
use spatial_geom::Raster;
use spatial_lattice::{RestoredImage, TruthComparison};
use spatial_plot::{Chart, Figure, Palette};

use super::picture::Picture;
use crate::posterior;
use crate::run::Context;

/// Draws the panels of one channel.
pub(super) fn of_channel(
    observed: &Picture,
    channel: usize,
    result: &RestoredImage,
    truth: Option<&TruthComparison>,
    context: &Context,
) -> Vec<Figure> {
    let is_grey = observed.channels.len() == 1;
    let titled = |title: &str| match is_grey {
        true => title.to_owned(),
        false => format!("{title}: {}", observed.names()[channel]),
    };
    let map = |title: &str, raster: &Raster| {
        let [x, y] = ["x", "y"].map(|axis| match observed.depth {
            Some(_) => format!("{axis} (pixels)"),
            None => context.length_label(axis),
        });
        spatial_plot::Map::new(titled(title)).axes(x, y).raster(raster)
    };
    let both = [&observed.channels[channel], result.image()];
    let [low, high] = Picture { channels: both.map(Raster::clone).into(), depth: None }.extremes();
    let palette = if observed.depth.is_some() { Palette::Grey } else { Palette::Sequential };
    let image = |title, raster, note: String, error: Option<f64>| {
        let error = error.map_or_else(String::new, |error| format!("; error {}", number(error)));
        let map = map(title, raster).palette(palette).including(low).including(high);
        Figure::from(map.legend("value").subtitle(note + &error))
    };
    let weight = result.weight();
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
        (Some(certainty), _) => {
            Some(map("Certainty of the class", certainty).including(1.0).legend("probability"))
        }
        (_, sd) => sd.map(|sd| map("Posterior spread", sd).including(0.0).legend("sd")),
    };
    all.extend(spread.map(|map| map.palette(Palette::Heat).into()));
    let curve = result.cross_validation();
    if let Some([_, least]) = curve.iter().find(|point| point[0] == weight) {
        let chart =
            Chart::new(titled("Cross-validation"), "log10 of the weight", "error on unseen data")
                .line(
                    "",
                    curve.iter().map(|point| point[0].log10()),
                    curve.iter().map(|point| point[1]),
                )
                .points("chosen", [weight.log10()], [*least]);
        all.push(chart.into());
    }
    if is_grey && all.len() % 2 == 1 {
        all.extend(result.chains().and_then(|chains| posterior::trace(chains, "roughness")));
    }
    all
}
