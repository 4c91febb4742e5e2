//! Results with a value for each row of the input.

use serde_json::{Map, Value};
use spatial_core::{Table, Warning, WarningKind};
use spatial_lattice::ndarray::ArrayView2;

use super::areas::Areas;
use super::source::Source;
use crate::error::Error;
use crate::outcome::Contents;
use crate::output::Kind;
use crate::run::Context;

#[derive(Clone, Debug)]
enum Column {
    Numbers(Vec<f64>),
    Words(Vec<Option<String>>),
}

#[derive(Clone, Debug)]
pub(super) struct Sheet {
    pub(super) source: Source,
    columns: Vec<(String, Column)>,
    /// The columns before the simulations, which go only to files.
    in_json: usize,
    /// JSON gathers the columns that begin with one of these under it.
    stems: &'static [&'static str],
}

impl Source {
    /// Refuses the announced files that a sheet could not be written as, before any long work.
    pub(super) fn expect_sheet(&self, context: &Context) -> Result<(), Error> {
        self.expect_kind(context.destination().kind(), context.destination().wkt)
    }

    fn expect_kind(&self, kind: Option<Kind>, has_wkt: bool) -> Result<(), Error> {
        if kind == Some(Kind::Raster) && self.cells.is_none() {
            return Err(Error::data(
                "the areas are not cells of a grid; write a table or features",
            ));
        }
        if (kind == Some(Kind::Features) || has_wkt) && !self.has_places() {
            return Err(Error::data("the areas have no polygons or coordinates; write plain .csv"));
        }
        Ok(())
    }
}

impl Sheet {
    pub(super) fn new(source: Source) -> Self {
        Self { source, columns: Vec::new(), in_json: 0, stems: &[] }
    }

    pub(super) fn numbers(
        &mut self,
        name: &str,
        areas: &Areas,
        values: impl IntoIterator<Item = f64>,
    ) {
        self.columns
            .push((name.into(), Column::Numbers(areas.spread(&self.source, f64::NAN, values))));
        self.in_json = self.columns.len();
    }

    pub(super) fn words(
        &mut self,
        name: &str,
        areas: &Areas,
        words: impl IntoIterator<Item = Option<impl ToString>>,
    ) {
        let words = words.into_iter().map(|word| Some(word?.to_string()));
        self.columns.push((name.into(), Column::Words(areas.spread(&self.source, None, words))));
        self.in_json = self.columns.len();
    }

    /// Has JSON give columns such as `fitted_mean` and `fitted_sd` as `fitted: {mean, sd}`.
    pub(super) fn nest(&mut self, stems: &'static [&'static str]) {
        self.stems = stems;
    }

    /// Adds `sim1`, `sim2` and so on, from the rows of `fields`.
    pub(super) fn simulations(&mut self, areas: &Areas, fields: ArrayView2<'_, f64>) {
        for (field, rank) in fields.rows().into_iter().zip(1..) {
            self.columns.push((
                format!("sim{rank}"),
                Column::Numbers(areas.spread(&self.source, f64::NAN, field.iter().copied())),
            ));
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&[f64]> {
        self.columns.iter().find_map(|column| match column {
            (known, Column::Numbers(values)) if known == name => Some(values.as_slice()),
            _ => None,
        })
    }

    fn free_name(&self, name: &str) -> String {
        let mut free = name.to_owned();
        while self.source.table().find(&free).is_some() {
            free += "_new";
        }
        free
    }

    pub(super) fn table(&self) -> Result<Table, Error> {
        let add = |table: Table, (name, column): &(String, Column)| match column {
            Column::Numbers(values) => table.with_numbers(self.free_name(name), values.clone()),
            Column::Words(words) => {
                table.with_text(self.free_name(name), words.iter().map(Option::as_deref))
            }
        };
        Ok(self.columns.iter().try_fold(self.source.table().clone(), add)?)
    }

    /// Adds the columns to `json`, where they replace any keys of their names.
    pub(super) fn added_to(
        &self,
        mut json: Map<String, Value>,
        has_simulations: bool,
    ) -> Map<String, Value> {
        let count = if has_simulations { self.columns.len() } else { self.in_json };
        for (name, column) in &self.columns[..count] {
            let list = match column {
                Column::Numbers(values) => Value::from(values.as_slice()),
                Column::Words(words) => Value::from(words.as_slice()),
            };
            match name.rsplit_once('_').filter(|(stem, _)| self.stems.contains(stem)) {
                Some((stem, part)) => json.entry(stem).or_insert(Value::Null)[part] = list,
                None => _ = json.insert(name.clone(), list),
            }
        }
        json
    }

    pub(super) fn file(&self, kind: Kind, warnings: &mut Vec<Warning>) -> Result<Contents, Error> {
        let source = &self.source;
        source.expect_kind(Some(kind), false)?;
        let change = |(name, column): &(String, Column)| match (kind, column, self.free_name(name))
        {
            (Kind::Raster, Column::Numbers(_), _) => None,
            (Kind::Raster, ..) => {
                Some(format!("a raster cannot hold the words of `{name}`; .csv holds every result"))
            }
            (.., free) if free == *name => None,
            (.., free) => Some(format!(
                "the input has a column `{name}`, so the result is written as `{free}`"
            )),
        };
        let changes = self.columns.iter().filter_map(change);
        warnings.extend(changes.map(|message| Warning::new(WarningKind::Assumption, message)));
        if kind == Kind::Raster {
            let band = |(name, _): &(String, Column)| {
                Some((name.clone(), source.raster(self.get(name)?)?))
            };
            return Ok(Contents::Rasters(self.columns.iter().filter_map(band).collect()));
        }
        let table = self.table()?;
        Ok(match source.shown() {
            _ if source.layer.has_shapes() => {
                Contents::Layer(source.layer.clone().with_table(table)?)
            }
            Ok(sites) => Contents::Points(table, sites.clone()),
            Err(_) => Contents::Table(table),
        })
    }
}

/// Makes a result of a sheet an outcome, as `outcome` does.
///
/// The result has the fields `sheet` and `areas`, and the methods `summary`, `summary_json` and `panels`.
macro_rules! sheet_outcome {
    ($name:ident) => {
        $crate::outcome::outcome!($name);

        const _: () = {
            use serde_json::{Map, Value};
            use $crate::error::Error;
            use $crate::outcome::{Contents, Forms};
            use $crate::output::Kind;
            use $crate::run::Context;

            impl $name {
                /// The row of the input, counted from 0, of each area that took part.
                pub fn source_rows(&self) -> &[usize] {
                    &self.areas.rows
                }

                /// The numbers that the result adds to its table under this name.
                ///
                /// There is one for each row of the input, and NaN for a row that took no part.
                pub fn column(&self, name: &str) -> Option<&[f64]> {
                    self.sheet.get(name)
                }
            }

            impl Forms for $name {
                fn kinds(&self) -> &[Kind] {
                    Kind::MAPPED
                }

                fn text(&self) -> String {
                    self.summary()
                }

                fn json(&self) -> Result<Map<String, Value>, Error> {
                    Ok(self.sheet.added_to(self.summary_json()?, false))
                }

                fn saved_json(&self) -> Result<Contents, Error> {
                    Ok(Contents::Object(self.sheet.added_to(self.summary_json()?, true)))
                }

                fn file_at(
                    &self,
                    kind: Kind,
                    _: &std::path::Path,
                    warnings: &mut Vec<spatial_core::Warning>,
                ) -> Result<Contents, Error> {
                    self.sheet.file(kind, warnings)
                }

                fn rows(&self, _: &Context) -> Result<spatial_core::Table, Error> {
                    self.sheet.table()
                }

                fn draw(&self, context: &Context) -> Result<spatial_plot::Figure, Error> {
                    self.panels(context)
                }
            }
        };
    };
}

pub(super) use sheet_outcome;
