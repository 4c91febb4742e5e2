//! Areas and their weights, from the command line.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use spatial_geom::geo_types::MultiPolygon;
use spatial_io::Layer;
use spatial_lattice::{Contiguity, Style, Weights};
use spatial_plot::Map;

use crate::context::Context;
use crate::failure::Failure;
use crate::input::in_file;
use crate::options;

#[derive(Clone, Copy, ValueEnum)]
enum Rule {
    /// Areas that share at least a point
    Queen,
    /// Areas that share a stretch of border
    Rook,
}

#[derive(Clone, Copy, ValueEnum)]
enum Weighting {
    /// Each area's weights sum to 1
    #[value(alias = "W")]
    Row,
    /// Each link has weight 1
    #[value(alias = "B")]
    Binary,
}

#[derive(Args)]
pub(super) struct AreaOptions {
    /// The areas, as GeoJSON polygons
    pub(super) file: PathBuf,
    /// Which areas are neighbours
    #[arg(long, alias = "neighbors", default_value = "queen")]
    neighbours: Rule,
    /// The widest gap that counts as touching [default: 1e-9 of the map's diagonal]
    #[arg(long, value_name = "D", allow_negative_numbers = true, value_parser = options::non_negative)]
    tolerance: Option<f64>,
    /// How links are weighted
    #[arg(long, default_value = "row")]
    style: Weighting,
    /// The column that names the areas in written weights [default: their numbers, from 1]
    #[arg(long, value_name = "COL")]
    pub(super) id: Option<String>,
}

pub(super) struct Areas {
    pub(super) layer: Layer,
    pub(super) polygons: Vec<MultiPolygon>,
    pub(super) weights: Weights,
    pub(super) rule: &'static str,
}

impl AreaOptions {
    pub(super) fn load(&self, context: &mut Context) -> Result<Areas, Failure> {
        let layer = context.read(&self.file)?;
        let polygons = layer.areas().map_err(|error| in_file(error, &self.file))?;
        if polygons.is_empty() {
            return Err(
                Failure::data("there are no features; give a map of areas").within(&self.file)
            );
        }
        if let Some(id) = &self.id {
            layer.table().text(id).map_err(|error| in_file(error.into(), &self.file))?;
        }
        let (rule, contiguity) = match self.neighbours {
            Rule::Queen => ("queen", Contiguity::queen()),
            Rule::Rook => ("rook", Contiguity::rook()),
        };
        let contiguity = self.tolerance.into_iter().fold(contiguity, Contiguity::tolerance);
        let graph = contiguity.monitor(&context.monitor).graph(&polygons)?;
        let style = match self.style {
            Weighting::Row => Style::Row,
            Weighting::Binary => Style::Binary,
        };
        Ok(Areas { layer, polygons, weights: Weights::new(graph, style), rule })
    }
}

impl Areas {
    pub(super) fn heading(&self) -> String {
        format!("Neighbours by {} contiguity: {}", self.rule, self.weights)
    }

    pub(super) fn json(&self) -> Value {
        let graph = self.weights.graph();
        json!({
            "areas": graph.areas(),
            "links": graph.links(),
            "islands": graph.islands().len(),
            "components": graph.components(),
            "neighbours": self.rule,
            "style": self.weights.style(),
        })
    }

    /// An empty map.
    pub(super) fn map(title: &str, context: &Context) -> Map {
        Map::new(title).axes(context.length_label("x"), context.length_label("y"))
    }
}
