//! Results with a value for each row of the input.

use serde_json::{Map, Value};
use spatial_core::{Table, Warning, WarningKind};
use spatial_lattice::ndarray::ArrayView2;
use spatial_plot::Figure;

use super::areas::Areas;
use super::source::Source;
use crate::context::Context;
use crate::failure::Failure;
use crate::output::{Contents, Kind};
use crate::report::Report;

enum Column {
    Numbers(Vec<f64>),
    Words(Vec<Option<String>>),
}

pub(super) struct Sheet<'a> {
    source: &'a Source,
    columns: Vec<(String, Column)>,
    /// The columns before the simulations, which go only to files.
    in_json: usize,
    /// JSON gathers the columns that begin with one of these under it.
    stems: &'static [&'static str],
}

impl<'a> Sheet<'a> {
    /// Refuses outputs that could not be made, before any long work.
    pub(super) fn new(source: &'a Source, context: &Context) -> Result<Self, Failure> {
        match context.output_kind() {
            Some(Kind::Raster) if source.cells.is_none() => {
                Err(Failure::data("the areas are not cells of a grid; write a table or features"))
            }
            kind if (kind == Some(Kind::Features) || context.globals.wkt)
                && !source.has_places() =>
            {
                Err(Failure::data("the areas have no polygons or coordinates; write plain .csv"))
            }
            _ => Ok(Self { source, columns: Vec::new(), in_json: 0, stems: &[] }),
        }
    }

    pub(super) fn numbers(
        &mut self,
        name: &str,
        areas: &Areas,
        values: impl IntoIterator<Item = f64>,
    ) {
        self.columns
            .push((name.into(), Column::Numbers(areas.spread(self.source, f64::NAN, values))));
        self.in_json = self.columns.len();
    }

    pub(super) fn words(
        &mut self,
        name: &str,
        areas: &Areas,
        words: impl IntoIterator<Item = Option<impl ToString>>,
    ) {
        let words = words.into_iter().map(|word| Some(word?.to_string()));
        self.columns.push((name.into(), Column::Words(areas.spread(self.source, None, words))));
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
                Column::Numbers(areas.spread(self.source, f64::NAN, field.iter().copied())),
            ));
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&[f64]> {
        self.columns.iter().find_map(|column| match column {
            (own, Column::Numbers(values)) if own == name => Some(values.as_slice()),
            _ => None,
        })
    }

    /// The columns join `json`, where they replace any keys of their names.
    pub(super) fn deliver(
        &self,
        text: String,
        json: Map<String, Value>,
        figure: impl Fn(&Context) -> Result<Figure, Failure>,
        context: &mut Context,
    ) -> Result<(), Failure> {
        let kind = context.output_kind();
        for (name, _) in &self.columns {
            let free = self.free_name(name);
            if free != *name && matches!(kind, Some(Kind::Table | Kind::Features)) {
                let message = format!(
                    "the input has a column `{name}`, so the result is written as `{free}`"
                );
                context.warn([&Warning::new(WarningKind::Assumption, message)]);
            }
        }
        let words = self.columns.iter().filter(|column| matches!(column.1, Column::Words(_)));
        for (name, _) in words.filter(|_| kind == Some(Kind::Raster)) {
            let message =
                format!("a raster cannot hold the words of `{name}`; .csv holds every result");
            context.warn([&Warning::new(WarningKind::Assumption, message)]);
        }
        context.deliver(&Filled { sheet: self, text, json, figure: &figure })
    }

    fn free_name(&self, name: &str) -> String {
        let mut free = name.to_owned();
        while self.source.table().find(&free).is_some() {
            free += "_new";
        }
        free
    }

    fn table(&self) -> Result<Table, Failure> {
        let add = |table: Table, (name, column): &(String, Column)| match column {
            Column::Numbers(values) => table.with_numbers(self.free_name(name), values.clone()),
            Column::Words(words) => {
                table.with_text(self.free_name(name), words.iter().map(Option::as_deref))
            }
        };
        Ok(self.columns.iter().try_fold(self.source.table().clone(), add)?)
    }
}

struct Filled<'a> {
    sheet: &'a Sheet<'a>,
    text: String,
    json: Map<String, Value>,
    figure: &'a dyn Fn(&Context) -> Result<Figure, Failure>,
}

impl Filled<'_> {
    fn with_columns(&self, count: usize) -> Result<Map<String, Value>, Failure> {
        let mut json = self.json.clone();
        for (name, column) in &self.sheet.columns[..count] {
            let list = match column {
                Column::Numbers(values) => Value::from(values.as_slice()),
                Column::Words(words) => Value::from(words.as_slice()),
            };
            match name.rsplit_once('_').filter(|(stem, _)| self.sheet.stems.contains(stem)) {
                Some((stem, part)) => json.entry(stem).or_insert(Value::Null)[part] = list,
                None => _ = json.insert(name.clone(), list),
            }
        }
        Ok(json)
    }
}

impl Report for Filled<'_> {
    fn text(&self) -> String {
        self.text.clone()
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        self.with_columns(self.sheet.in_json)
    }

    fn saved_json(&self) -> Result<Contents, Failure> {
        self.with_columns(self.sheet.columns.len()).map(Contents::Object)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        let source = self.sheet.source;
        if kind == Kind::Raster {
            let band = |(name, _): &(String, Column)| {
                Some((name.clone(), source.raster(self.sheet.get(name)?)?))
            };
            return Ok(Contents::Rasters(self.sheet.columns.iter().filter_map(band).collect()));
        }
        let table = self.sheet.table()?;
        Ok(match source.shown() {
            _ if source.layer.has_shapes() => {
                Contents::Layer(source.layer.clone().with_table(table)?)
            }
            Ok(sites) => Contents::Points(table, sites.clone()),
            Err(_) => Contents::Table(table),
        })
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        (self.figure)(context)
    }
}
