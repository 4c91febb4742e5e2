//! What the result for one pattern says of itself.

use std::any::Any;
use std::fmt::Debug;
use std::path::Path;

use serde_json::Value;
use spatial_core::{Table, Warning};
use spatial_geom::Sites;
use spatial_plot::Figure;

use super::input::Captions;
use crate::error::Error;
use crate::outcome::Contents;
use crate::output::Kind;
use crate::run::Context;

pub(super) type Columns = Vec<(String, Vec<f64>)>;

/// The result for one pattern.
pub(super) trait PatternForms: Any + Debug + Send + Sync {
    fn warnings(&self) -> Vec<Warning>;

    fn text(&self) -> String;

    /// The few numbers that stand for it in a list of many.
    fn headline(&self) -> Vec<(&str, f64)> {
        Vec::new()
    }

    fn json(&self) -> Result<Value, Error>;

    fn columns(&self) -> Columns;

    /// Whether the columns `x` and `y` are coordinates.
    fn has_places(&self) -> bool {
        false
    }

    /// The contents of a raster or a JSON file, if they are more than the object that is printed.
    fn other_file(&self, _: Kind) -> Result<Option<Contents>, Error> {
        Ok(None)
    }

    /// Refuses a file that cannot hold this result, though the analysis offers its kind.
    fn check_file(&self, _: Kind, _: &Path) -> Result<(), Error> {
        Ok(())
    }

    /// Adds its pictures to the map of the pattern.
    fn figure(&self, map: Figure, captions: &Captions, context: &Context) -> Figure;
}

pub(super) fn named<const N: usize>(columns: [(&str, Vec<f64>); N]) -> Columns {
    columns.map(|(name, values)| (name.into(), values)).into()
}

/// With `has_places`, the columns `x` and `y` are coordinates. A row without them is a pattern without a result.
pub(super) fn contents(table: Table, has_places: bool) -> Result<Contents, Error> {
    if !has_places || table.find("x").is_none() {
        return Ok(Contents::Table(table));
    }
    let axis = |name| {
        Ok(Vec::from_iter(
            table.numbers(name)?.iter().map(|value| if value.is_nan() { 0.0 } else { *value }),
        ))
    };
    let axes: Vec<_> = ["x", "y"].into_iter().map(axis).collect::<Result<_, Error>>()?;
    Ok(Contents::Points(table, Sites::from_axes(axes)?))
}
