//! What a covariance model implies.

use serde_json::{Map, Value, json};
use spatial_geostat::{Component, Model};
use spatial_plot::{Chart, Figure};

use super::bins::curve_distances;
use super::model::GivenModel;
use crate::error::Error;
use crate::outcome::{Contents, Forms, columns, fields, outcome};
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;

analysis! {
    /// Describes a covariance model: its sills, ranges, variogram and spectral density.
    ///
    /// Curves run along the long axis, and the spectral density is that in the plane, at frequencies east.
    #[doc(alias = "vgm", alias = "variogramLine")]
    pub struct Describe {
        /// Sets the model: a fit, a saved one, or text such as `nugget(0.05) + spherical(sill=0.59, range=897)`.
        model: Option<ModelSource>,
        /// Sets the greatest distance. The default is 1.5 times the longest practical range.
        cutoff: Option<f64>,
    }
    fn new(model: impl Into<ModelSource>);
    fn run() -> DescribeResult = "geostat model";
}

/// What [`Describe`] found. Its table holds the curves.
#[derive(Clone, Debug)]
pub struct DescribeResult {
    model: Model,
    curves: Vec<(&'static str, Vec<f64>)>,
    context: Context,
}

impl Describe {
    fn analyse(&self, mut context: Context) -> Result<DescribeResult, Error> {
        check::positive("cutoff", self.cutoff)?;
        context.expect_output(&[Kind::Table])?;
        let given = GivenModel::read(self.model.as_ref(), &mut context)?;
        given.warn_of_medians(&mut context);
        let model = given.saved.model().clone();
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
        Ok(DescribeResult { model, curves, context })
    }
}

impl DescribeResult {
    /// The model, which for a posterior is its medians.
    pub fn model(&self) -> &Model {
        &self.model
    }
}

outcome!(DescribeResult);

impl Forms for DescribeResult {
    fn kinds(&self) -> &[Kind] {
        &[Kind::Table]
    }

    fn text(&self) -> String {
        format!("{:#}\nModel: {:.6}", self.model, self.model)
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let mut all = fields(json!({"total_sill": self.model.total_sill()}), &self.model)?;
        all.extend(self.curves.iter().map(|(name, values)| ((*name).into(), json!(values))));
        Ok(all)
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
        columns(self.curves.clone()).map(Contents::Table)
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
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
