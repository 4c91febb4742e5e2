//! One point pattern or many, from the command line.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};
use spatial_core::internal::text::{count, list, natural_order};
use spatial_core::{Table, Warning, WarningKind};
use spatial_geom::{Sites, Window};
use spatial_io::{Coordinates, Crs, Located};
use spatial_plot::Map;
use spatial_pp::{PatternSet, PointPattern};

use super::window::{WindowChoice, Windows, needless_projection, window_json};
use crate::context::Context;
use crate::coordinates::CoordinateOptions;
use crate::failure::Failure;
use crate::options;

/// Beyond this many types a map's colours would repeat.
const COLOURS: usize = 12;
/// More types than this are surely measurements.
const MOST_TYPES: usize = 200;

#[derive(Args, Clone)]
#[command(next_help_heading = "The pattern")]
pub(super) struct PatternOptions {
    /// The points: a table or a vector file; - reads standard input
    file: PathBuf,
    /// Where points were looked for: xmin,xmax,ymin,ymax (for a box, also zmin,zmax), a file of polygons, a raster mask, or
    /// hull [default: the points' bounding rectangle]
    #[arg(long, allow_hyphen_values = true, value_parser = WindowChoice::parse)]
    window: Option<WindowChoice>,
    /// The column of each point's type, or for a mark statistic its number
    #[arg(long, value_name = "COL")]
    pub(super) marks: Option<String>,
    /// Use only the points of this type
    #[arg(long = "type", value_name = "TYPE", requires = "marks")]
    pub(super) only: Option<String>,
    /// Analyse one pattern for each value of this column. A window file with the same column gives each
    /// its own window
    #[arg(long, value_name = "COL")]
    pub(super) by: Option<String>,
    /// Leave out the points that are outside the window, with a warning
    #[arg(long)]
    drop_outside: bool,
    /// Keep only the first point of each type at each location
    #[arg(long)]
    merge_duplicates: bool,
    /// Move each point that coincides with an earlier one by up to this distance
    #[arg(long, value_name = "R", conflicts_with = "merge_duplicates", value_parser = options::positive)]
    jitter: Option<f64>,
    #[command(flatten)]
    coordinates: CoordinateOptions,
    /// The system to project longitude and latitude to, such as EPSG:32631 [default: metres on a local equal-area map]
    #[arg(long, value_name = "CRS", conflicts_with = "planar", help_heading = "Coordinates")]
    project: Option<Crs>,
}

/// What an analysis does with --marks.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Marks {
    Types,
    Numbers,
    Unused,
}

pub(super) enum Patterns {
    One(PointPattern),
    Many { by: String, set: PatternSet },
}

/// The patterns of a file, and what to call it and its axes.
pub(super) struct Data {
    pub(super) patterns: Patterns,
    pub(super) captions: Captions,
    /// The file's rows, to which the patterns' source rows refer.
    pub(super) table: Table,
}

pub(super) struct Captions {
    pub(super) name: String,
    axes: Vec<String>,
    marks: String,
}

impl PatternOptions {
    fn check(&self, marks: Marks) -> Result<(), Failure> {
        Err(Failure::usage(match (marks, &self.marks, &self.only) {
            (Marks::Types, None, _) => "this analysis needs types; name their column with --marks",
            (Marks::Numbers, None, _) => {
                "this analysis needs numeric marks; name their column with --marks"
            }
            (Marks::Types | Marks::Numbers, _, Some(_)) => {
                "--type goes only with analyses of unmarked points; leave it out"
            }
            _ => return Ok(()),
        }))
    }

    /// Sets the window, unless one was given.
    pub(super) fn or_window(&mut self, window: &Window) {
        self.window.get_or_insert_with(|| WindowChoice::Known(window.clone()));
    }

    /// The one pattern of another file, read as this one is, in a window that is known.
    pub(super) fn load_other(
        &self,
        file: PathBuf,
        window: &Window,
        marks: Marks,
        context: &mut Context,
    ) -> Result<PointPattern, Failure> {
        Self { file, window: Some(WindowChoice::Known(window.clone())), ..self.clone() }
            .load(marks, context)?
            .only_pattern()
            .cloned()
    }

    /// The options for a file that takes no others.
    pub(super) fn plain(
        file: PathBuf,
        marks: Option<String>,
        coordinates: CoordinateOptions,
        window: &Window,
    ) -> Self {
        let window = Some(WindowChoice::Known(window.clone()));
        Self {
            file,
            window,
            marks,
            only: None,
            by: None,
            drop_outside: true,
            merge_duplicates: false,
            jitter: None,
            project: None,
            coordinates,
        }
    }

    pub(super) fn load(&self, marks: Marks, context: &mut Context) -> Result<Data, Failure> {
        self.check(marks)?;
        let layer = context.read(&self.file)?;
        let located = self.coordinates.locate(Coordinates::new(), &layer, &self.file, context)?;
        let columns = Vec::from_iter(self.marks.iter().chain(&self.by).map(String::as_str));
        context.warn(&self.coordinates.unused_z(&layer, &columns));
        let name = self.file.file_stem().unwrap_or_default().to_string_lossy().into();
        let projected =
            self.project(&located, context).map_err(|failure| failure.within(&self.file))?;
        let mut axes = located.names().to_vec();
        if projected.is_some() {
            axes.splice(..2, ["x".into(), "y".into()]);
        }
        let captions = Captions { name, axes, marks: self.marks.clone().unwrap_or_default() };
        let windows = match &self.window {
            Some(choice) => choice.read(located.sites(), self.by.as_deref(), context)?,
            None => Windows::Bounding,
        };
        let mut sites = projected.unwrap_or_else(|| located.into_sites());
        context.system.extent = windows.extent(&sites);
        if windows.dimensions().is_some_and(|dimensions| dimensions != sites.dimensions()) {
            return Err(Failure::usage(
                "--z goes with a box, --window xmin,xmax,ymin,ymax,zmin,zmax, and a box with --z",
            ));
        }
        context.is_solid = sites.dimensions() == 3;
        let table = layer.into_table();
        let in_file = |failure: Failure| failure.within(&self.file);
        if !columns.is_empty() {
            let (complete, dropped) =
                table.drop_incomplete(&columns).map_err(|error| in_file(error.into()))?;
            let rows = sites.rows(0..sites.len());
            sites = sites.filter(|index| {
                complete.source_rows().binary_search(&rows.indices()[index]).is_ok()
            });
            context.warn(&dropped);
        }
        if let (Marks::Unused, Some(column), None) = (marks, &self.marks, &self.only) {
            let message = format!(
                "this analysis takes all points together, whatever their `{column}`; --type picks one type"
            );
            context.warn([&Warning::new(WarningKind::InputIgnored, message)]);
        }
        let patterns = self.split(sites, &table, &windows, marks, context).map_err(in_file)?;
        Ok(Data { patterns, captions, table })
    }

    /// The sites on a plane, if they are not on one yet.
    fn project(&self, located: &Located, context: &mut Context) -> Result<Option<Sites>, Failure> {
        let is_begun =
            !self.coordinates.planar && context.system.projection_from(located.crs()).is_some();
        if !located.is_geographic() && !is_begun {
            return self.project.as_ref().map_or(Ok(None), |_| Err(needless_projection()));
        }
        if !is_begun && matches!(self.window, Some(WindowChoice::Known(_))) {
            let message = "these are longitude and latitude, but the model or the first pattern is planar; give both alike";
            return Err(Failure::data(message).see("--planar"));
        }
        context.choose_plane(located.sites(), self.project.as_ref())?;
        Ok(context
            .system
            .projection_from(None)
            .map(|own| own.sites(located.sites()))
            .transpose()?)
    }

    fn split(
        &self,
        sites: Sites,
        table: &Table,
        windows: &Windows,
        marks: Marks,
        context: &mut Context,
    ) -> Result<Patterns, Failure> {
        let column = self.marks.as_deref();
        let numbers = column
            .filter(|_| marks == Marks::Numbers)
            .map(|name| table.numbers(name))
            .transpose()?;
        let types = column.filter(|_| marks == Marks::Types || self.only.is_some());
        let (types, seed) = (types.map(|name| table.text(name)).transpose()?, context.seed());
        if let (Some(types), Some(only)) = (&types, &self.only)
            && !types.contains(&self.only)
        {
            let known = Vec::from_iter(BTreeSet::from_iter(types.iter().flatten()));
            return Err(Failure::data(format!(
                "there is no type `{only}`; choose from {}",
                list(&known, 20)
            )));
        }
        let build = |sites: Sites, window| -> Result<PointPattern, Failure> {
            let make =
                if self.drop_outside { PointPattern::clipped } else { PointPattern::from_sites };
            let mut pattern =
                make(sites, window).map_err(|error| Failure::from(error).see("--drop-outside"))?;
            let rows = column.map(|_| pattern.sites().rows(0..pattern.len())).unwrap_or_default();
            if let Some(numbers) = &numbers {
                pattern = pattern.with_marks(rows.indices().iter().map(|&row| numbers[row]))?;
            }
            if let Some(types) = &types {
                pattern = pattern.with_types(
                    rows.indices().iter().map(|&row| types[row].as_deref().unwrap_or_default()),
                )?;
            }
            if self.only.is_some() {
                pattern = pattern.filter(|index| pattern.type_of(index) == self.only.as_deref());
            }
            Ok(match self.jitter {
                Some(radius) => pattern.with_jittered_duplicates(radius, seed)?,
                None if self.merge_duplicates => pattern.without_duplicates(),
                None => pattern,
            })
        };
        let Some(by) = self.by.clone() else {
            let window = windows.of("", &sites).map_err(Failure::data)?;
            context.warn(&windows.assumption(|| format!("the points' bounding {window}")));
            return Ok(Patterns::One(build(sites, window)?));
        };
        context.warn(&windows.assumption(|| "each pattern's bounding rectangle".into()));
        let mut set = PatternSet::new();
        for (name, sites) in groups(&sites, &table.text(&by)?, windows)? {
            set = match windows.of(&name, &sites) {
                Ok(window) => set.with(name, build(sites, window)?),
                Err(reason) => set.with_missing(name, reason),
            };
        }
        Ok(Patterns::Many { by, set })
    }
}

/// The sites of each name, in order. A name that has only a window has none.
fn groups(
    sites: &Sites,
    names: &[Option<String>],
    windows: &Windows,
) -> Result<Vec<(String, Sites)>, Failure> {
    let mut members: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, &row) in sites.rows(0..sites.len()).indices().iter().enumerate() {
        members.entry(names[row].as_deref().unwrap_or_default()).or_default().push(index);
    }
    if let Windows::Own(windows) = windows {
        windows.keys().for_each(|name| _ = members.entry(name).or_default());
    }
    let mut members = Vec::from_iter(members);
    members.sort_by(|a, b| natural_order(a.0, b.0));
    let group = |(name, indices): (&str, Vec<usize>)| {
        let axes = [sites.x(), sites.y(), sites.z()].into_iter().take(sites.dimensions());
        let own = Sites::from_axes(
            axes.map(|axis| Vec::from_iter(indices.iter().map(|&index| axis[index]))),
        )?;
        Ok((name.into(), own.with_source_rows(sites.rows(indices).indices())?))
    };
    members.into_iter().map(group).collect()
}

impl Data {
    pub(super) fn only_pattern(&self) -> Result<&PointPattern, Failure> {
        match &self.patterns {
            Patterns::One(pattern) => Ok(pattern),
            Patterns::Many { .. } => {
                Err(Failure::usage("this command takes one pattern; leave out --by"))
            }
        }
    }

    /// Guards an analysis of every type.
    pub(super) fn refuse_measurements(&self) -> Result<(), Failure> {
        let names: BTreeSet<&String> = match &self.patterns {
            Patterns::One(pattern) => pattern.type_names().iter().collect(),
            Patterns::Many { set, .. } => set
                .iter()
                .flat_map(|(_, pattern)| pattern)
                .flat_map(PointPattern::type_names)
                .collect(),
        };
        let is_measured =
            |name: &&String| name.parse().is_ok_and(|value: f64| value.fract() != 0.0);
        if names.len() > MOST_TYPES || names.iter().any(is_measured) {
            return Err(Failure::data(
                "the marks look like measurements, not types; group them into types, or use `pp summary --fun markcorr`",
            ));
        }
        Ok(())
    }
}

impl Captions {
    pub(super) fn map(&self, title: &str, pattern: &PointPattern, context: &Context) -> Map {
        with_pattern(self.blank_map(title, context).legend(&self.marks), pattern)
    }

    pub(super) fn blank_map(&self, title: &str, context: &Context) -> Map {
        Map::new(title)
            .axes(context.length_label(&self.axes[0]), context.length_label(&self.axes[1]))
    }
}

pub(super) fn pattern_json(pattern: &PointPattern) -> Value {
    let mut json = json!({"points": pattern.len(), "intensity": pattern.intensity(), "window": window_json(pattern.window())});
    if !pattern.type_names().is_empty() {
        json["types"] = pattern.type_names().iter().cloned().zip(pattern.type_counts()).collect();
    }
    json
}

pub(super) fn with_pattern(map: Map, pattern: &PointPattern) -> Map {
    let view = if pattern.window().dimensions() == 3 { ", seen from above" } else { "" };
    let map = map.subtitle(count(pattern.len(), "point") + view).window(pattern.window());
    let types = pattern.type_names();
    let add = |map: Map, name: &String| {
        map.labelled_points(
            name,
            &pattern.sites().filter(|index| pattern.type_of(index) == Some(name)),
        )
    };
    match pattern.marks() {
        Some(marks) => map.valued_points(pattern.sites(), marks.iter().copied()),
        None if (1..=COLOURS).contains(&types.len()) => types.iter().fold(map, add),
        None => map.points(pattern.sites()),
    }
}
