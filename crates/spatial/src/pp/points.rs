//! How the rows of a table become one point pattern or many.

use std::collections::{BTreeSet, HashMap};

use spatial_core::internal::text::{list, natural_order};
use spatial_core::{Table, WarningKind};
use spatial_geom::{Sites, Window};
use spatial_io::{Crs, Located};
use spatial_pp::{PatternSet, PointPattern};

use super::input::{Captions, Input, Marks, Patterns};
use super::window::{WindowChoice, WindowSource};
use super::windows::{Windows, drawn_inside, needless_projection};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::columns;
use crate::run::Context;
use crate::settings::{check, settings};

/// How far apart, in metres, two versions or machines may project one point.
const PROJECTION_ROUNDING: f64 = 0.01;

settings! {
    /// How the rows of the data become one point pattern or many.
    ///
    /// Each analysis has shortcuts for the commonest of these. A [`PointPattern`] converts into its own settings and
    /// into [`Data`], so that `.points(&pattern).run(&pattern)` analyses it in its window and with its marks.
    pub struct Points {
        /// Sets where points were looked for. The default is the points' bounding rectangle, with a warning.
        window: Option<WindowSource>,
        /// Sets the column of each point's type, or for a mark statistic its number.
        marks: Option<String>,
        /// Uses only the points of this type. Messages and serialised settings call it `type`.
        #[serde(rename = "type")]
        of_type: Option<String>,
        /// Analyses one pattern for each value of this column. Polygons with the same column give each its own window.
        by: Option<String>,
        /// Leaves out the points that are outside the window, with a warning. By default they are an error.
        drop_outside: bool,
        /// Keeps only the first point of each type at each location.
        merge_duplicates: bool,
        /// Moves each point that coincides with an earlier one by up to this distance.
        jitter: Option<f64>,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
        /// Sets the system to project longitude and latitude to, such as `EPSG:32631`. The default is metres on a local
        /// equal-area map.
        project: Option<String>,
    }
}

/// Gives an analysis with a field `points` the commonest of those setters.
macro_rules! point_shortcuts {
    ($analysis:ident) => {
        impl $analysis {
            /// Sets where points were looked for, as [`Points::window`] does.
            pub fn window(self, window: impl Into<$crate::pp::WindowSource>) -> Self {
                Self { points: self.points.window(window), ..self }
            }

            /// Sets the column of each point's type or number, as [`Points::marks`] does.
            pub fn marks(self, marks: impl Into<String>) -> Self {
                Self { points: self.points.marks(marks), ..self }
            }

            /// Sets which columns are the coordinates, as [`Points::coordinates`] does.
            pub fn coordinates(self, coordinates: $crate::data::Coordinates) -> Self {
                Self { points: self.points.coordinates(coordinates), ..self }
            }
        }
    };
}

pub(crate) use point_shortcuts;

/// These are the settings that read the pattern's own [`Data`].
impl From<&PointPattern> for Points {
    fn from(pattern: &PointPattern) -> Self {
        let z = (pattern.sites().dimensions() == 3).then(|| "z".into());
        let types = (!pattern.type_names().is_empty()).then_some("type");
        let marks = pattern.marks().map(|_| "mark").or(types).map(Into::into);
        Self { marks, ..Self::new() }
            .window(pattern.window())
            .coordinates(Coordinates { z, ..Coordinates::new() })
    }
}

/// The columns are `x`, `y` and perhaps `z`, `type` and `mark`. The window goes with [`Points`].
impl From<&PointPattern> for Data {
    fn from(pattern: &PointPattern) -> Self {
        let table = || -> Result<Table, Error> {
            let sites = pattern.sites();
            let axes = [("x", sites.x()), ("y", sites.y()), ("z", sites.z())]
                .into_iter()
                .take(sites.dimensions());
            let numbers = axes.chain(pattern.marks().map(|marks| ("mark", marks)));
            let table = columns(numbers.map(|(name, values)| (name, values.to_vec())))?;
            match pattern.type_names().is_empty() {
                true => Ok(table),
                false => Ok(table
                    .with_text("type", (0..sites.len()).map(|index| pattern.type_of(index)))?),
            }
        };
        // The columns have one length and different names, so no table is refused.
        table().unwrap_or_else(|_| Table::new()).into()
    }
}

impl Points {
    fn check(&self, marks: Marks) -> Result<(), Error> {
        check::needs(("type", self.of_type.is_some()), ("marks", self.marks.is_some()))?;
        check::positive("jitter", self.jitter)?;
        check::excludes(
            ("jitter", self.jitter.is_some()),
            &[("merge_duplicates", self.merge_duplicates)],
        )?;
        check::excludes(
            ("project", self.project.is_some()),
            &[("planar", self.coordinates.planar)],
        )?;
        Err(Error::usage(match (marks, &self.marks, &self.of_type) {
            (Marks::Types, None, _) => "this analysis needs types; name their column with ⟦marks⟧",
            (Marks::Numbers, None, _) => {
                "this analysis needs numeric marks; name their column with ⟦marks⟧"
            }
            (Marks::Types | Marks::Numbers, _, Some(_)) => {
                "⟦type⟧ goes only with analyses of unmarked points; leave it out"
            }
            _ => return Ok(()),
        }))
    }

    /// Reads the patterns. The `known` window of a model or of another pattern serves unless one is set.
    pub(crate) fn load(
        &self,
        data: &Data,
        marks: Marks,
        known: Option<&Window>,
        context: &mut Context,
    ) -> Result<Input, Error> {
        self.check(marks)?;
        let window = self
            .window
            .as_ref()
            .map(WindowSource::choice)
            .transpose()?
            .or_else(|| known.cloned().map(WindowChoice::Known));
        let wanted =
            self.project.as_deref().map(|crs| check::parsed::<Crs>("project", crs)).transpose()?;
        let layer = context.read(data)?;
        let (layer, located) = context.locate_points(
            &self.coordinates,
            spatial_io::Coordinates::new(),
            layer,
            data,
        )?;
        let columns = Vec::from_iter(self.marks.iter().chain(&self.by).map(String::as_str));
        context.warn(&self.coordinates.unused_z(&layer, &columns));
        let name = data.stem();
        let projected = self
            .projected(&located, window.as_ref(), wanted.as_ref(), context)
            .map_err(|error| error.within(data))?;
        let mut axes = located.names().to_vec();
        if projected.is_some() {
            axes.splice(..2, ["x".into(), "y".into()]);
        }
        let captions = Captions { name, axes, marks: self.marks.clone().unwrap_or_default() };
        let windows = match &window {
            Some(choice) => choice.read(located.sites(), self.by.as_deref(), context)?,
            None => Windows::Bounding,
        };
        let mut sites = projected.unwrap_or_else(|| located.into_sites());
        if let (Some(WindowChoice::Known(window)), Some(projection)) =
            (&window, &context.system.projection)
        {
            let reach = PROJECTION_ROUNDING / projection.target().metres_per_unit().unwrap_or(1.0);
            sites = drawn_inside(&sites, window, reach)?;
        }
        context.system.extent = windows.extent(&sites);
        if windows.dimensions().is_some_and(|dimensions| dimensions != sites.dimensions()) {
            return Err(Error::usage(
                "⟦z⟧ goes with a box, ⟦window xmin,xmax,ymin,ymax,zmin,zmax⟧, and a box with ⟦z⟧",
            ));
        }
        context.is_solid = sites.dimensions() == 3;
        let table = layer.into_table();
        let in_file = |error: Error| error.within(data);
        if !columns.is_empty() {
            let (complete, dropped) =
                table.drop_incomplete(&columns).map_err(|error| in_file(error.into()))?;
            let rows = sites.rows(0..sites.len());
            sites = sites.filter(|index| {
                complete.source_rows().binary_search(&rows.indices()[index]).is_ok()
            });
            context.warn(&dropped);
        }
        if let (Marks::Unused, Some(column), None) = (marks, &self.marks, &self.of_type) {
            let message = format!(
                "this analysis takes all points together, whatever their `{column}`; ⟦type⟧ picks one type"
            );
            context.warn_that(WarningKind::InputIgnored, &message);
        }
        let patterns = self.split(sites, &table, &windows, marks, context).map_err(in_file)?;
        Ok(Input { patterns, captions, table })
    }

    /// The sites on a plane, if they are not on one yet.
    fn projected(
        &self,
        located: &Located,
        window: Option<&WindowChoice>,
        wanted: Option<&Crs>,
        context: &mut Context,
    ) -> Result<Option<Sites>, Error> {
        let is_begun =
            !self.coordinates.planar && context.system.projection_from(located.crs()).is_some();
        if !located.is_geographic() && !is_begun {
            return wanted.map_or(Ok(None), |_| Err(needless_projection()));
        }
        if !is_begun && matches!(window, Some(WindowChoice::Known(_))) {
            let message = "these are longitude and latitude, but the model or the first pattern is planar; give both alike";
            return Err(Error::data(message).see("⟦planar⟧"));
        }
        context.choose_plane(located.sites(), wanted)?;
        Ok(context
            .system
            .projection_from(None)
            .map(|projection| projection.sites(located.sites()))
            .transpose()?)
    }

    fn split(
        &self,
        sites: Sites,
        table: &Table,
        windows: &Windows,
        marks: Marks,
        context: &mut Context,
    ) -> Result<Patterns, Error> {
        let column = self.marks.as_deref();
        let numbers = column
            .filter(|_| marks == Marks::Numbers)
            .map(|name| table.numbers(name))
            .transpose()?;
        let types = column.filter(|_| marks == Marks::Types || self.of_type.is_some());
        let (types, seed) = (types.map(|name| table.text(name)).transpose()?, context.seed());
        if let (Some(types), Some(only)) = (&types, &self.of_type)
            && !types.contains(&self.of_type)
        {
            let known = Vec::from_iter(BTreeSet::from_iter(types.iter().flatten()));
            return Err(Error::data(format!(
                "there is no type `{only}`; choose from {}",
                list(&known, 20)
            )));
        }
        let build = |sites: Sites, window| -> Result<PointPattern, Error> {
            let make =
                if self.drop_outside { PointPattern::clipped } else { PointPattern::from_sites };
            let mut pattern =
                make(sites, window).map_err(|error| Error::from(error).see("⟦drop_outside⟧"))?;
            let rows = column.map(|_| pattern.sites().rows(0..pattern.len())).unwrap_or_default();
            if let Some(numbers) = &numbers {
                pattern = pattern.with_marks(rows.indices().iter().map(|&row| numbers[row]))?;
            }
            if let Some(types) = &types {
                pattern = pattern.with_types(
                    rows.indices().iter().map(|&row| types[row].as_deref().unwrap_or_default()),
                )?;
            }
            if self.of_type.is_some() {
                pattern = pattern.filter(|index| pattern.type_of(index) == self.of_type.as_deref());
            }
            Ok(match self.jitter {
                Some(radius) => pattern.with_jittered_duplicates(radius, seed)?,
                None if self.merge_duplicates => pattern.without_duplicates(),
                None => pattern,
            })
        };
        let Some(by) = self.by.clone() else {
            let window = windows.of("", &sites).map_err(Error::data)?;
            windows.warn_if_assumed(|| format!("the points' bounding {window}"), context);
            return Ok(Patterns::One(build(sites, window)?));
        };
        windows.warn_if_assumed(|| "each pattern's bounding rectangle".into(), context);
        let mut set = PatternSet::new();
        for (name, sites) in groups(&sites, &table.text(&by)?, windows)? {
            set = match windows.of(&name, &sites) {
                Ok(window) => set.with(name, build(sites, window)?),
                Err(reason) => set.with_missing(name, context.say(&reason)),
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
) -> Result<Vec<(String, Sites)>, Error> {
    let mut members: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, &row) in sites.rows(0..sites.len()).indices().iter().enumerate() {
        members.entry(names[row].as_deref().unwrap_or_default()).or_default().push(index);
    }
    if let Windows::ByPattern(windows) = windows {
        windows.keys().for_each(|name| _ = members.entry(name).or_default());
    }
    let mut members = Vec::from_iter(members);
    members.sort_by(|a, b| natural_order(a.0, b.0));
    let group = |(name, indices): (&str, Vec<usize>)| {
        let axes = [sites.x(), sites.y(), sites.z()].into_iter().take(sites.dimensions());
        let chosen = Sites::from_axes(
            axes.map(|axis| Vec::from_iter(indices.iter().map(|&index| axis[index]))),
        )?;
        Ok((name.into(), chosen.with_source_rows(sites.rows(indices).indices())?))
    };
    members.into_iter().map(group).collect()
}
