//! The patterns that were read, and what maps and JSON say of them.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use spatial_core::Table;
use spatial_core::internal::text::count;
use spatial_plot::Map;
use spatial_pp::{PatternSet, PointPattern};

use super::windows::window_json;
use crate::error::Error;
use crate::run::Context;

/// Beyond this many types a map's colours would repeat.
const COLOURS: usize = 12;
/// More types than this are surely measurements.
const MOST_TYPES: usize = 200;

/// What an analysis does with `marks`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Marks {
    Types,
    Numbers,
    Unused,
}

#[derive(Clone, Debug)]
pub(super) enum Patterns {
    One(PointPattern),
    Many { by: String, set: PatternSet },
}

/// The patterns of a file, and what to call it and its axes.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(super) patterns: Patterns,
    pub(crate) captions: Captions,
    /// The file's rows, to which the patterns' source rows refer.
    pub(super) table: Table,
}

#[derive(Clone, Debug)]
pub(crate) struct Captions {
    pub(super) name: String,
    pub(super) axes: Vec<String>,
    pub(super) marks: String,
}

impl Input {
    pub(crate) fn only_pattern(&self) -> Result<&PointPattern, Error> {
        match &self.patterns {
            Patterns::One(pattern) => Ok(pattern),
            Patterns::Many { .. } => {
                Err(Error::usage("this command takes one pattern; leave out ⟦by⟧"))
            }
        }
    }

    /// Guards an analysis of every type.
    pub(crate) fn refuse_measurements(&self) -> Result<(), Error> {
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
            return Err(Error::data(
                "the marks look like measurements, not types; group them into types, or use `pp summary ⟦fun markcorr⟧`",
            ));
        }
        Ok(())
    }
}

impl Captions {
    pub(crate) fn map(&self, title: &str, pattern: &PointPattern, context: &Context) -> Map {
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
