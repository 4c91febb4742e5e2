//! Measurements and models, from the command line.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use serde_json::{Value, json};
use spatial_core::internal::text::{count, number};
use spatial_core::{Formula, Table, Warning, WarningKind};
use spatial_geostat::{BoxCox, Error, Model, Observations, SavedModel, Sites};
use spatial_io::{Coordinates, Layer, Located};
use spatial_plot::{Chart, Figure, Map};

use crate::context::{Context, extension};
use crate::coordinates::CoordinateOptions;
use crate::failure::Failure;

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

pub(super) fn read_model(path: &Path, context: &mut Context) -> Result<SavedModel, Failure> {
    let text = context.read_bytes(path)?;
    let text = String::from_utf8_lossy(&text);
    if spatial_geostat::Coregionalisation::from_json(&text).is_ok() {
        return Err(Failure::data(
            "it is a model of several variables; use it with `geostat cokrige`",
        )
        .within(path));
    }
    SavedModel::from_json(&text).map_err(|error| Failure::from(error).within(path))
}

/// Says so, if a command that takes one model is given a posterior.
pub(super) fn warn_of_medians(saved: &SavedModel, context: &mut Context) {
    let message = "the model is a posterior, and only its medians are used here; `krige` and `simulate` use its draws";
    context.warn(&saved.to_draws().map(|_| Warning::new(WarningKind::Assumption, message)));
}

impl ModelChoice<Model> {
    pub(super) fn read(&self, context: &mut Context) -> Result<SavedModel, Failure> {
        match self {
            Self::Text(model) => Ok(SavedModel::new(model.clone())?),
            Self::Saved(path) => read_model(path, context),
        }
    }
}

#[derive(Args)]
pub(super) struct DataOptions {
    /// The sites and their measurements: a table, points or a raster; - reads standard input
    file: PathBuf,
    /// The quantity to analyse and its trend, as in "log(zinc) ~ 1" or "log(zinc) ~ sqrt(dist)"
    #[arg(long)]
    formula: Option<Formula>,
    #[command(flatten)]
    pub(super) sites: SiteOptions,
}

#[derive(Args)]
pub(super) struct SiteOptions {
    /// Analyse the Box-Cox transformation with this exponent; 0 is the logarithm
    #[arg(long, allow_negative_numbers = true)]
    pub(super) lambda: Option<f64>,
    /// The column of each row's variance of measurement error
    #[arg(long, value_name = "COL")]
    error_variance: Option<String>,
    /// Replace the values at each shared location by their mean
    #[arg(long)]
    average_duplicates: bool,
    #[command(flatten)]
    pub(super) coordinates: CoordinateOptions,
    /// The sites lie along a line or in time, with --x their only coordinate
    #[arg(long, conflicts_with_all = ["y", "z"])]
    line: bool,
    /// For longitude and latitude, measure straight through the Earth, which allows any model
    #[arg(long, conflicts_with = "planar")]
    chordal: bool,
}

pub(super) struct Data {
    pub(super) observations: Observations,
    pub(super) formula: Formula,
    pub(super) box_cox: Option<BoxCox>,
    /// The sites as the file gives them.
    pub(super) shown: Sites,
    pub(super) frame: Frame,
}

/// What the coordinates are.
#[derive(Clone)]
pub(super) struct Frame {
    pub(super) axes: Vec<String>,
    pub(super) is_geographic: bool,
}

impl DataOptions {
    /// A saved model's formula and transformation serve if no others are given.
    pub(super) fn load(
        &self,
        saved: Option<&SavedModel>,
        context: &mut Context,
    ) -> Result<Data, Failure> {
        self.sites.load(&self.file, self.formula.as_ref(), saved, context)
    }

    /// Another variable from the same file.
    pub(super) fn load_other(
        &self,
        formula: &Formula,
        context: &mut Context,
    ) -> Result<Data, Failure> {
        self.sites.load(&self.file, Some(formula), None, context)
    }
}

/// Lets a trend read coordinates that are not columns.
pub(super) fn with_axes(table: Table, axes: &[String], sites: &Sites) -> Result<Table, Failure> {
    let add = |table: Table, (name, values): (&String, &[f64])| {
        if table.find(name).is_some() {
            Ok(table)
        } else {
            table.with_numbers(name, values.to_vec())
        }
    };
    Ok(axes.iter().zip([sites.x(), sites.y(), sites.z()]).try_fold(table, add)?)
}

impl SiteOptions {
    pub(super) fn locate(
        &self,
        coordinates: &CoordinateOptions,
        layer: &Layer,
        path: &Path,
        context: &mut Context,
    ) -> Result<(Located, Frame), Failure> {
        let located =
            coordinates.locate(Coordinates::new().line(self.line), layer, path, context)?;
        let frame =
            Frame { axes: located.names().to_vec(), is_geographic: located.is_geographic() };
        Ok((located, frame))
    }

    /// Puts degrees on the sphere.
    pub(super) fn place(&self, shown: &Sites, frame: &Frame) -> Result<Sites, Failure> {
        match (frame.is_geographic, self.chordal) {
            (false, true) => {
                Err(Failure::usage("--chordal needs longitude and latitude; leave it out"))
            }
            (false, false) => Ok(shown.clone()),
            (true, false) => Ok(shown.on_sphere()?),
            (true, true) => Ok(shown.on_sphere()?.chordal()),
        }
    }

    pub(super) fn load(
        &self,
        file: &Path,
        formula: Option<&Formula>,
        saved: Option<&SavedModel>,
        context: &mut Context,
    ) -> Result<Data, Failure> {
        let missing =
            || Failure::usage("name the quantity to analyse, as in --formula \"log(zinc) ~ 1\"");
        let (fitted, lambda) =
            (saved.and_then(SavedModel::formula), saved.and_then(SavedModel::box_cox));
        let (formula, box_cox) = (
            formula.or(fitted).ok_or_else(missing)?.clone(),
            self.lambda.map(BoxCox::new).transpose()?.or(lambda),
        );
        if let Some(fitted) = fitted.filter(|fitted| **fitted != formula || box_cox != lambda) {
            let message = format!(
                "the model was fitted to `{fitted}`, so it may not suit another formula or transformation"
            );
            context.warn([&Warning::new(WarningKind::Assumption, message)]);
        }
        let layer = context.read(file)?;
        let (located, frame) = self.locate(&self.coordinates, &layer, file, context)?;
        let mut used = formula.columns();
        used.extend(self.error_variance.as_deref());
        context.warn(&self.coordinates.unused_z(&layer, &used));
        if frame.is_geographic {
            let path =
                if self.chordal { "straight through the Earth" } else { "along great circles" };
            context.warn([&Warning::new(
                WarningKind::Assumption,
                format!(
                    "the coordinates are longitude and latitude, so distances are kilometres {path}"
                ),
            )]);
        }
        let mut build = || -> Result<(Observations, Sites), Failure> {
            let (table, dropped) = with_axes(layer.table().clone(), &frame.axes, located.sites())?
                .drop_incomplete(&used)?;
            context.warn(&dropped);
            let sites =
                located.sites().filter(|row| table.source_rows().binary_search(&row).is_ok());
            let mut data =
                Observations::from_formula(self.place(&sites, &frame)?, &formula, &table)?;
            data = box_cox.map_or_else(|| Ok(data.clone()), |box_cox| data.transformed(box_cox))?;
            if let Some(column) = &self.error_variance {
                data = data.with_error_variances(table.numbers(column)?.iter().copied())?;
            }
            data = if self.average_duplicates { data.averaged() } else { data };
            let kept = data.sites().rows(0..data.sites().len());
            Ok((data, located.sites().filter(|row| kept.indices().binary_search(&row).is_ok())))
        };
        let (observations, shown) = build().map_err(|failure| failure.within(file))?;
        let mismatch = |error| Failure::from(error).see("--z, --line, --planar or --chordal");
        saved
            .map_or(Ok(()), |saved| saved.check_space_of(observations.sites()))
            .map_err(mismatch)?;
        context.warn(observations.warnings());
        Ok(Data { observations, formula, box_cox, shown, frame })
    }
}

/// Names the option that helps.
pub(super) fn explain(error: Error) -> Failure {
    match error {
        Error::TooLarge(_) => Failure::from(error).see("--approx vecchia, or --neighbours K"),
        Error::DuplicateSites { .. } => {
            Failure::from(error).see("--average-duplicates, or an `error` component")
        }
        other => other.into(),
    }
}

impl Frame {
    pub(super) fn distance_label(&self, context: &Context) -> String {
        if self.is_geographic { "distance (km)".into() } else { context.length_label("distance") }
    }

    /// Values along a line as a chart, and otherwise as a map.
    pub(super) fn picture(
        &self,
        [title, legend]: [&str; 2],
        context: &Context,
        sites: &Sites,
        values: Vec<f64>,
        draw: impl FnOnce(Map, Vec<f64>) -> Map,
    ) -> Figure {
        let label = |axis: usize| {
            if self.is_geographic {
                format!("{} (degrees)", self.axes[axis])
            } else {
                context.length_label(&self.axes[axis])
            }
        };
        match self.axes.len() {
            1 => Chart::new(title, label(0), legend).points("", sites.x().to_vec(), values).into(),
            _ => draw(Map::new(title).axes(label(0), label(1)).legend(legend), values).into(),
        }
    }
}

impl Data {
    pub(super) fn response(&self) -> String {
        let name = self.formula.response_name().unwrap_or_default();
        self.box_cox
            .map_or_else(|| name.clone(), |own| format!("boxcox({name}, {})", number(own.lambda())))
    }

    /// What undoes the transformation, or the formula's logarithm.
    pub(super) fn transformation(&self) -> Result<BoxCox, Failure> {
        let name = self.formula.response_name().unwrap_or_default();
        let is_log = name
            .strip_prefix("log(")
            .and_then(|rest| rest.strip_suffix(')'))
            .is_some_and(|inside| !inside.contains([')', ',']));
        self.box_cox.or(is_log.then_some(BoxCox::LOG)).ok_or_else(|| {
            Failure::usage("--back-transform needs a response such as log(zinc), or --lambda")
        })
    }

    pub(super) fn heading(&self) -> String {
        let (sites, terms) = (count(self.shown.len(), "site"), self.formula.terms());
        let mean = match (terms.is_empty(), self.formula.has_intercept()) {
            (true, true) => "a constant mean".into(),
            (true, false) => "mean 0".into(),
            _ => format!("a trend in {}", terms.join(" + ")),
        };
        format!("{} at {sites} ({}), with {mean}", self.response(), self.frame.axes.join(", "))
    }

    /// Records what a model was fitted to.
    pub(super) fn saved(&self, model: SavedModel) -> SavedModel {
        let model =
            model.with_formula(self.formula.clone()).with_space_of(self.observations.sites());
        self.box_cox.into_iter().fold(model, SavedModel::with_box_cox)
    }

    pub(super) fn json(&self) -> Value {
        json!({"formula": self.formula, "sites": self.shown.len()})
    }

    pub(super) fn values_map(&self, context: &Context) -> Figure {
        let draw = |map: Map, values| {
            map.subtitle(count(self.shown.len(), "site")).valued_points(&self.shown, values)
        };
        self.frame.picture(
            ["Data", &self.response()],
            context,
            &self.shown,
            self.observations.values().to_vec(),
            draw,
        )
    }
}
