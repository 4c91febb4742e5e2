//! Simulated patterns, as they are told, written and drawn.

use serde_json::{Map, Value, json};
use spatial_core::Seed;
use spatial_core::internal::text::{count, list};
use spatial_geom::{Sites, Window};
use spatial_mcmc::Chains;
use spatial_plot::{Chart, Figure};
use spatial_pp::PointPattern;

use crate::error::Error;
use crate::outcome::{Contents, Forms, columns, fields, outcome};
use crate::output::Kind;
use crate::pp::input::with_pattern;
use crate::pp::windows::window_json;
use crate::run::Context;

pub(super) const KINDS: &[Kind] = &[Kind::Table, Kind::Features];

/// The patterns that a simulation drew. They are written as a table, features or `.json`, and the figure shows three.
#[derive(Clone, Debug)]
pub struct SimulateResult {
    pub(super) process: String,
    pub(super) window: Window,
    pub(super) seed: Seed,
    pub(super) patterns: Vec<PointPattern>,
    pub(super) chains: Option<Chains>,
    pub(super) context: Context,
}

impl SimulateResult {
    /// The patterns, on the plane of the analysis. Pattern *i* comes from stream *i* of the seed.
    pub fn patterns(&self) -> &[PointPattern] {
        &self.patterns
    }

    /// The chains that were followed, if a trace was asked for.
    pub fn chains(&self) -> Option<&Chains> {
        self.chains.as_ref()
    }

    fn counts(&self) -> Vec<usize> {
        self.patterns.iter().map(PointPattern::len).collect()
    }
}

outcome!(SimulateResult);

impl Forms for SimulateResult {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        let Self { process, window, seed, patterns, chains, .. } = self;
        let (runs, counts) = (count(patterns.len(), "simulation"), list(&self.counts(), 10));
        let trace = chains.as_ref().map(|chains| format!("\n\n{chains}")).unwrap_or_default();
        format!("{runs} of {process}, seed {seed}\nWindow: {window}\nPoints: {counts}{trace}")
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let summary = json!({"process": self.process, "window": window_json(&self.window), "seed": self.seed, "counts": self.counts()});
        fields(summary, self.chains.as_ref().map(|chains| json!({"trace": chains})))
    }

    fn saved_json(&self) -> Result<Contents, Error> {
        self.file(Kind::Json)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        let sites =
            Sites::from_points(self.patterns.iter().flat_map(|pattern| pattern.sites().iter()))?;
        let numbers = self
            .patterns
            .iter()
            .zip(1u32..)
            .flat_map(|(pattern, rank)| std::iter::repeat_n(f64::from(rank), pattern.len()));
        let axes = [("x", sites.x()), ("y", sites.y()), ("z", sites.z())]
            .into_iter()
            .take(self.window.dimensions());
        let all = axes
            .map(|(name, values)| (name, values.to_vec()))
            .chain([("simulation", numbers.collect())]);
        let types = Vec::from_iter(
            self.patterns
                .iter()
                .flat_map(|pattern| (0..pattern.len()).filter_map(|index| pattern.type_of(index))),
        );
        if kind == Kind::Json {
            let points = all
                .map(|(name, values)| (name, Value::from(values)))
                .chain((!types.is_empty()).then(|| ("type", types.into())));
            return fields(self.json()?.into(), Value::from_iter(points)).map(Contents::Object);
        }
        let mut table = columns(all)?;
        if !types.is_empty() {
            table = table.with_text("type", types.into_iter().map(Some))?;
        }
        Ok(Contents::Points(table, sites))
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let map = |index: usize| {
            with_pattern(
                spatial_plot::Map::new(format!("Simulation {}", index + 1)),
                &self.patterns[index],
            )
            .axes(context.length_label("x"), context.length_label("y"))
        };
        let maps = (1..self.patterns.len().min(3)).map(map).fold(map(0).into(), Figure::beside);
        let Some(chains) = &self.chains else { return Ok(maps) };
        let mut chart = Chart::new("Trace", "draw", "points, with those beyond the window");
        for (chain, draws) in chains.draws().outer_iter().enumerate() {
            chart = chart.line(
                &format!("chain {}", chain + 1),
                (1..=draws.nrows()).map(|draw| draw as f64),
                draws.column(0).to_vec(),
            );
        }
        Ok(maps.beside(chart))
    }
}
