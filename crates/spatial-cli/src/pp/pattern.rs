//! A point pattern and its window, from the command line.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};
use spatial_core::internal::text::count;
use spatial_core::{Table, Warning, WarningKind};
use spatial_geom::{Bounds, Sites, Window};
use spatial_plot::Map;
use spatial_pp::PointPattern;

use crate::context::Context;
use crate::failure::Failure;
use crate::input::{CoordinateOptions, in_file, same_system};
use crate::options;

#[derive(Clone)]
pub(super) enum WindowChoice {
    Rectangle(Bounds),
    Hull,
    File(PathBuf),
}

impl WindowChoice {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let is_list = text.contains(',') && !std::path::Path::new(text).exists();
        match text {
            "hull" => Ok(Self::Hull),
            _ if is_list => options::rectangle(text).map(Self::Rectangle),
            _ => Ok(Self::File(text.into())),
        }
    }

    /// `data` are the points, if there are any, and their coordinate system.
    pub(super) fn resolve(
        &self,
        data: Option<(&Sites, Option<&str>)>,
        context: &mut Context,
    ) -> Result<Window, Failure> {
        match (self, data) {
            (Self::Rectangle(bounds), _) => Ok(Window::rectangle(bounds.x(), bounds.y())?),
            (Self::Hull, Some((sites, _))) => {
                Window::convex_hull(sites).map_err(|_| no_area(sites))
            }
            (Self::Hull, None) => Err(Failure::usage(
                "there are no points to take the hull of; give a rectangle or a file",
            )),
            (Self::File(path), _) => {
                let layer = context.read(path)?;
                same_system(data.and_then(|(_, crs)| crs), &layer, path)?;
                layer.window().map_err(|error| in_file(error, path))
            }
        }
    }
}

fn no_area(sites: &Sites) -> Failure {
    let points = count(sites.len(), "point");
    Failure::data(format!(
        "too few points to enclose an area: the file has {points}, with none out of line; add points, or give --window"
    ))
}

#[derive(Args)]
pub(super) struct PatternOptions {
    /// The points, as CSV or GeoJSON
    file: PathBuf,
    /// Where points were looked for: xmin,xmax,ymin,ymax, a file of polygons, or hull [default: the
    /// points' bounding rectangle]
    #[arg(long, allow_hyphen_values = true, value_parser = WindowChoice::parse)]
    window: Option<WindowChoice>,
    /// Leave out the points that are outside the window, with a warning
    #[arg(long)]
    drop_outside: bool,
    #[command(flatten)]
    coordinates: CoordinateOptions,
}

/// A pattern, and what to call it and its axes.
pub(super) struct NamedPattern {
    pub(super) pattern: PointPattern,
    name: String,
    axes: Vec<String>,
    table: Table,
}

impl PatternOptions {
    pub(super) fn load(&self, context: &mut Context) -> Result<NamedPattern, Failure> {
        if self.coordinates.z.is_some() {
            return Err(Failure::usage("point patterns are planar; leave out --z"));
        }
        let layer = context.read(&self.file)?;
        let located = self.coordinates.locate(&layer, &self.file, context)?;
        context.warn(&self.coordinates.unused_z(&layer, &[]));
        let (axes, sites) = (located.names().to_vec(), located.into_sites());
        let window = match &self.window {
            Some(choice) => choice.resolve(Some((&sites, layer.crs())), context)?,
            None => {
                let window = Window::bounding(&sites).map_err(|_| no_area(&sites))?;
                let message = format!(
                    "no --window was given, so the points' bounding {window} is assumed; any part of it \
                     that was not surveyed will look like clustering"
                );
                context.warn([&Warning::new(WarningKind::Assumption, message)]);
                window
            }
        };
        let build =
            if self.drop_outside { PointPattern::clipped } else { PointPattern::from_sites };
        let pattern = build(sites, window)
            .map_err(|error| Failure::from(error).see("--drop-outside").within(&self.file))?;
        Ok(NamedPattern {
            pattern,
            name: self.file.file_stem().unwrap_or_default().to_string_lossy().into(),
            table: layer.table().clone(),
            axes,
        })
    }
}

impl NamedPattern {
    /// A column's value at each point.
    pub(super) fn column(&self, name: &str) -> Result<Vec<f64>, Failure> {
        let rows = self.pattern.sites().rows(0..self.pattern.len());
        let kept = self.table.filter(|row| rows.indices().binary_search(&row).is_ok());
        Ok(kept.finite_numbers(name)?.into_owned())
    }

    pub(super) fn json(&self) -> Value {
        json!({"points": self.pattern.len(), "intensity": self.pattern.intensity(), "window": window_json(self.pattern.window())})
    }

    pub(super) fn map(&self, context: &Context) -> Map {
        with_pattern(self.blank_map(&self.name, context), &self.pattern)
    }

    pub(super) fn blank_map(&self, title: &str, context: &Context) -> Map {
        Map::new(title)
            .axes(context.length_label(&self.axes[0]), context.length_label(&self.axes[1]))
    }
}

pub(super) fn window_json(window: &Window) -> Value {
    json!({"x": window.bounds().x(), "y": window.bounds().y(), "area": window.area(), "rectangle": window.is_rectangle()})
}

pub(super) fn with_pattern(map: Map, pattern: &PointPattern) -> Map {
    map.subtitle(count(pattern.len(), "point")).window(pattern.window()).points(pattern.sites())
}
