//! `spatial pp simulate`.

use clap::Args;
use serde_json::{Map, Value, json};
use spatial_core::internal::memory;
use spatial_core::internal::text::{count, list};
use spatial_core::{Seed, Stream};
use spatial_geom::{Sites, Window};
use spatial_mcmc::{Chains, MonteCarlo};
use spatial_plot::{Chart, Figure};
use spatial_pp::PointPattern;

use super::analysis::explain;
use super::pattern::with_pattern;
use super::process::ProcessOptions;
use super::trend::Retention;
use super::window::{WindowChoice, window_json};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, columns, fields};

/// Simulate point patterns
///
/// -o writes the points as a table or features, and --plot shows the first three patterns.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp simulate --model strauss --param beta=200,gamma=0.5,radius=0.04 --nsim 3 -o points.csv")]
pub(crate) struct Options {
    #[command(flatten)]
    process: ProcessOptions,
    /// xmin,xmax,ymin,ymax (for a box, also zmin,zmax), a file of polygons, or a raster mask [default: a saved model's, and
    /// otherwise 0,1,0,1]
    #[arg(long, allow_hyphen_values = true, value_parser = WindowChoice::parse)]
    window: Option<WindowChoice>,
    /// Treat the window as planar whatever its file says
    #[arg(long, requires = "window")]
    planar: bool,
    /// The system to project a window in degrees to [default: metres on a local equal-area map]
    #[arg(long, value_name = "CRS", requires = "window", conflicts_with = "planar")]
    project: Option<spatial_io::Crs>,
    /// The number of patterns
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = options::count)]
    nsim: usize,
    /// Then keep each point with this probability: a number, or a raster
    #[arg(long, value_name = "P", value_parser = Retention::parse)]
    thin: Option<Retention>,
    /// For a Gibbs model, also follow four chains and report how well they mix
    #[arg(long, conflicts_with = "exact")]
    trace: bool,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table, Kind::Features])?;
        let saved = self.process.read_saved(context)?;
        let window = self
            .window
            .as_ref()
            .map(|choice| choice.read_alone(self.planar, self.project.as_ref(), context))
            .transpose()?;
        let monitor =
            if self.nsim == 1 { context.monitor.clone() } else { context.monitor.silent() };
        let (chosen, window) = self.process.build(saved, window, &monitor, context)?;
        options::refuse_unused(
            &[("trace", self.trace, chosen.gibbs().is_some())],
            "a model that is drawn without a chain",
        )?;
        context.system.extent = Some(window.bounds());
        let retention = self.thin.as_ref().map(|thin| thin.read(context)).transpose()?;
        let draw = |stream: &mut Stream| {
            let all = chosen.process().simulate(&window, stream)?;
            // Writing a point as text takes many times the room of its two numbers.
            let points = all.len() as f64 * self.nsim as f64;
            memory::room_for(
                16.0 * points,
                format_args!("{points:.0} points"),
                "ask for fewer; an intensity is per unit area",
            )?;
            retention.iter().try_fold(all, |all, retention| all.thinned(retention.clone(), stream))
        };
        let patterns = MonteCarlo::new(self.nsim)
            .seed(context.seed())
            .monitor(&context.monitor)
            .collect(draw)
            .map_err(explain)?;
        context.warn(patterns.iter().flat_map(PointPattern::warnings));
        let chains = chosen
            .gibbs()
            .filter(|_| self.trace)
            .map(|gibbs| gibbs.trace(&window, context.seed()))
            .transpose()?;
        context.warn(chains.iter().flat_map(Chains::warnings));
        let process =
            chosen.process().description() + if retention.is_some() { ", thinned" } else { "" };
        context.deliver(&Simulated { process, window, seed: context.seed(), patterns, chains })
    }
}

struct Simulated {
    process: String,
    window: Window,
    seed: Seed,
    patterns: Vec<PointPattern>,
    chains: Option<Chains>,
}

impl Simulated {
    fn counts(&self) -> Vec<usize> {
        self.patterns.iter().map(PointPattern::len).collect()
    }
}

impl Report for Simulated {
    fn text(&self) -> String {
        let Self { process, window, seed, patterns, chains } = self;
        let (runs, counts) = (count(patterns.len(), "simulation"), list(&self.counts(), 10));
        let trace = chains.as_ref().map(|chains| format!("\n\n{chains}")).unwrap_or_default();
        format!("{runs} of {process}, seed {seed}\nWindow: {window}\nPoints: {counts}{trace}")
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let own = json!({"process": self.process, "window": window_json(&self.window), "seed": self.seed, "counts": self.counts()});
        fields(own, self.chains.as_ref().map(|chains| json!({"trace": chains})))
    }

    fn saved_json(&self) -> Result<Contents, Failure> {
        self.file(Kind::Json)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        let sites = Sites::from_points(self.patterns.iter().flat_map(|p| p.sites().iter()))?;
        let numbers = self
            .patterns
            .iter()
            .zip(1u32..)
            .flat_map(|(p, k)| std::iter::repeat_n(f64::from(k), p.len()));
        let axes = [("x", sites.x()), ("y", sites.y()), ("z", sites.z())]
            .into_iter()
            .take(self.window.dimensions());
        let all = axes
            .map(|(name, values)| (name, values.to_vec()))
            .chain([("simulation", numbers.collect())]);
        let types = Vec::from_iter(
            self.patterns
                .iter()
                .flat_map(|own| (0..own.len()).filter_map(|index| own.type_of(index))),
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

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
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
