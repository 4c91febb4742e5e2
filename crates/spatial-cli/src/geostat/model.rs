//! `spatial geostat model`.

use clap::Args;
use serde_json::{Map, Value, json};
use spatial_geostat::{Component, Model};
use spatial_plot::{Chart, Figure};

use super::data::{ModelChoice, warn_of_medians};
use super::variogram::curve_distances;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, columns, fields};

/// Describe a covariance model: its sills, ranges, variogram and spectral density
///
/// Curves run along the long axis, and the spectral density is that in the plane, at frequencies east. -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat model --model \"nugget(1) + exponential(sill=3, range=100)\" --plot model.png")]
pub(crate) struct Options {
    /// A file saved by `fit -o`, or a model as text
    #[arg(long, value_parser = ModelChoice::<Model>::parse)]
    model: ModelChoice<Model>,
    /// The greatest distance [default: 1.5 times the longest practical range]
    #[arg(long, value_name = "D", value_parser = options::positive)]
    cutoff: Option<f64>,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table])?;
        let saved = self.model.read(context)?;
        warn_of_medians(&saved, context);
        let model = saved.model().clone();
        let longest =
            model.components().iter().filter_map(Component::practical_range).reduce(f64::max);
        let cutoff = self.cutoff.unwrap_or(longest.map_or(1.0, |range| 1.5 * range));
        let (distances, frequencies) = (curve_distances(cutoff), curve_distances(30.0 / cutoff));
        let curves = vec![
            ("distance", distances.clone().collect()),
            ("gamma", distances.map(|h| model.semivariance(h)).collect()),
            ("frequency", frequencies.clone().collect()),
            (
                "spectral_density",
                frequencies
                    .map(|east| model.spectral_density(&[east, 0.0]).unwrap_or(f64::NAN))
                    .collect(),
            ),
        ];
        context.deliver(&Described { model, curves })
    }
}

struct Described {
    model: Model,
    curves: Vec<(&'static str, Vec<f64>)>,
}

impl Report for Described {
    fn text(&self) -> String {
        format!("{:#}\nModel: {:.6}", self.model, self.model)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let mut all = fields(json!({"total_sill": self.model.total_sill()}), &self.model)?;
        all.extend(self.curves.iter().map(|(name, values)| ((*name).into(), json!(values))));
        Ok(all)
    }

    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        let table = columns(self.curves.clone())?;
        Ok(Contents::Table(table))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let chart = |first: usize, title: &str, label: String| {
            Chart::new(title, label, title.to_lowercase()).including([0.0, 0.0]).line(
                "model",
                self.curves[first].1.clone(),
                self.curves[first + 1].1.clone(),
            )
        };
        let spectrum = self.curves[3].1[0]
            .is_finite()
            .then(|| chart(2, "Spectral density", "radians per unit of distance".into()));
        Ok(spectrum.into_iter().fold(
            chart(0, "Semivariance", context.length_label("distance"))
                .subtitle(format!("{:.4}", self.model))
                .into(),
            Figure::beside,
        ))
    }
}
