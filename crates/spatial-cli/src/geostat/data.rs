//! Measurements and models, from the command line.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use serde_json::{Value, json};
use spatial_core::internal::text::count;
use spatial_core::{Formula, Warning, WarningKind};
use spatial_geostat::{Error, Observations, SavedModel};
use spatial_plot::Map;

use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::input::CoordinateOptions;

/// A model as text, or the file of a saved one.
#[derive(Clone)]
pub(super) enum ModelChoice<T> {
    Text(T),
    Saved(PathBuf),
}

impl<T: FromStr<Err = Error>> ModelChoice<T> {
    pub(super) fn parse(text: &str) -> Result<Self, Error> {
        let path = Path::new(text);
        match text.parse() {
            Err(_) if extension(path) == "json" || path.is_file() => Ok(Self::Saved(path.into())),
            parsed => parsed.map(Self::Text),
        }
    }
}

pub(super) fn read_model(path: &Path, context: &Context) -> Result<SavedModel, Failure> {
    context.protect(path)?;
    let text = spatial_io::read_file(path)?;
    SavedModel::from_json(&String::from_utf8_lossy(&text))
        .map_err(|error| Failure::from(error).within(path))
}

#[derive(Args)]
pub(super) struct DataOptions {
    /// The sites and their measurements, as CSV or GeoJSON
    file: PathBuf,
    /// The quantity to analyse, as in "log(zinc) ~ 1"
    #[arg(long)]
    formula: Option<Formula>,
    #[command(flatten)]
    pub(super) coordinates: CoordinateOptions,
}

pub(super) struct Data {
    pub(super) observations: Observations,
    pub(super) formula: Formula,
    pub(super) axes: Vec<String>,
    pub(super) crs: Option<String>,
}

impl DataOptions {
    /// `saved` is the formula of a saved model, which serves if no other is given.
    pub(super) fn load(
        &self,
        saved: Option<&Formula>,
        context: &mut Context,
    ) -> Result<Data, Failure> {
        let missing =
            || Failure::usage("name the quantity to analyse, as in --formula \"log(zinc) ~ 1\"");
        let formula = self.formula.as_ref().or(saved).ok_or_else(missing)?.clone();
        if let Some(saved) = saved.filter(|saved| saved.response_name() != formula.response_name())
        {
            let message =
                format!("the model was fitted to `{saved}`, so it may not suit `{formula}`");
            context.warn([&Warning::new(WarningKind::Assumption, message)]);
        }
        let layer = context.read(&self.file)?;
        let located = self.coordinates.locate(&layer, &self.file, context)?;
        context.warn(&self.coordinates.unused_z(&layer, &formula.columns()));

        let in_file = |error: Error| Failure::from(error).within(&self.file);
        let (table, dropped) =
            layer.table().drop_incomplete(&formula.columns()).map_err(|e| in_file(e.into()))?;
        context.warn(&dropped);
        let sites = located.sites().filter(|row| table.source_rows().binary_search(&row).is_ok());
        let observations = Observations::from_formula(sites, &formula, &table).map_err(in_file)?;
        Ok(Data {
            observations,
            formula,
            axes: located.names().to_vec(),
            crs: layer.crs().map(Into::into),
        })
    }
}

impl Data {
    pub(super) fn response(&self) -> String {
        self.formula.response_name().unwrap_or_default()
    }

    pub(super) fn heading(&self) -> String {
        let sites = count(self.observations.sites().len(), "site");
        format!("{} at {sites} ({}), with a constant mean", self.response(), self.axes.join(", "))
    }

    pub(super) fn json(&self) -> Value {
        json!({"formula": self.formula, "sites": self.observations.sites().len()})
    }

    /// An empty map with these data's axes.
    pub(super) fn map(&self, title: &str, context: &Context) -> Map {
        Map::new(title)
            .axes(context.length_label(&self.axes[0]), context.length_label(&self.axes[1]))
    }

    pub(super) fn values_map(&self, context: &Context) -> Map {
        let (sites, values) = (self.observations.sites(), self.observations.values());
        self.map("Data", context)
            .subtitle(count(sites.len(), "site"))
            .legend(self.response())
            .valued_points(sites, values.to_vec())
    }
}
