//! A Gaussian Markov random field, with its variances and draws.

use serde_json::{Map, Value, json};
use spatial_core::internal::text::{count, number};
use spatial_lattice::GaussianField;
use spatial_lattice::ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use spatial_plot::{Figure, Palette};

use super::law::Law;
use crate::error::Error;
use crate::lattice::areas::Areas;
use crate::lattice::sheet::{Sheet, sheet_outcome};
use crate::outcome::{fields, panels};
use crate::run::Context;

/// What [`Field`](super::Field) found. Its table adds the means, the variances and any draws to the input.
#[derive(Clone, Debug)]
pub struct FieldResult {
    pub(super) law: Law,
    pub(super) parameters: (String, Value),
    pub(super) field: GaussianField,
    pub(super) variances: Array1<f64>,
    /// A column comes with the log-density of its values.
    pub(super) density: Option<(String, f64)>,
    pub(super) simulations: Option<Array2<f64>>,
    pub(super) sheet: Sheet,
    pub(super) areas: Areas,
    pub(super) context: Context,
}

sheet_outcome!(FieldResult);

impl FieldResult {
    /// The field under its conditions and constraints. It gives the mean, and further draws and densities.
    pub fn field(&self) -> &GaussianField {
        &self.field
    }

    /// The variance in each area that took part.
    pub fn variances(&self) -> ArrayView1<'_, f64> {
        self.variances.view()
    }

    /// The log-density of the column that `density` named.
    pub fn log_density(&self) -> Option<f64> {
        self.density.as_ref().map(|(_, log_density)| *log_density)
    }

    /// The draws that `nsim` asked for, one to a row.
    pub fn simulations(&self) -> Option<ArrayView2<'_, f64>> {
        self.simulations.as_ref().map(|simulations| simulations.view())
    }

    fn summary(&self) -> String {
        let [least, most] = [f64::min, f64::max]
            .map(|pick| number(self.variances.iter().copied().fold(f64::NAN, pick)));
        let heading = if self.law.sets_links() {
            count(self.areas.rows.len(), "area")
        } else {
            self.areas.heading()
        };
        let mut text = format!(
            "{heading}\n{}\nParameters: {}\nIt varies in {}, with variances from {least} to {most}",
            self.law.text(),
            self.parameters.0,
            count(self.field.dimension(), "dimension")
        );
        if let Some((column, log_density)) = &self.density {
            text += &format!("\nLog-density of {column}: {log_density:.4}");
        }
        if let Some(draws) = &self.simulations {
            let (draws, seed) = (count(draws.nrows(), "draw"), self.context.seed());
            text +=
                &self.context.say(&format!("\n{draws} with seed {seed}; ⟦output⟧ writes them."));
        }
        text
    }

    fn summary_json(&self) -> Result<Map<String, Value>, Error> {
        let areas = if self.law.sets_links() {
            json!({"areas": self.areas.rows.len()})
        } else {
            self.areas.json()
        };
        let mut json = fields(areas, self.law.json())?;
        json.insert("parameters".into(), self.parameters.1.clone());
        json.insert("dimension".into(), self.field.dimension().into());
        json.extend(
            self.log_density().map(|log_density| ("log_density".into(), log_density.into())),
        );
        json.extend(
            self.simulations.is_some().then(|| ("seed".into(), json!(self.context.seed()))),
        );
        Ok(json)
    }

    fn panels(&self, context: &Context) -> Result<Figure, Error> {
        let Self { field, sheet, parameters: (described, _), .. } = self;
        let is_level = field.mean().iter().all(|mean| (mean - field.mean()[0]).abs() < 1e-12);

        let panel = |(name, title, palette): (&str, &str, Palette)| {
            let values = sheet.get(name).filter(|_| name != "mean" || !is_level)?;
            Some(
                sheet
                    .source
                    .map(title, values, context)
                    .map(|map| Figure::from(map.palette(palette).subtitle(described))),
            )
        };
        let all = [
            ("mean", "Mean", Palette::Sequential),
            ("variance", "Variance", Palette::Heat),
            ("sim1", "Draw 1", Palette::Sequential),
            ("sim2", "Draw 2", Palette::Sequential),
        ];
        panels(all.into_iter().filter_map(panel).collect::<Result<Vec<_>, _>>()?)
    }
}
