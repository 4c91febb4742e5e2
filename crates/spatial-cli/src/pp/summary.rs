//! `spatial pp summary`.

use clap::Args;
use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_plot::{Figure, Map};
use spatial_pp::{
    FourFunctions, FourSummaries, MomentDensity, Summary, SummaryFunction, Tabulator,
};

use super::analysis::{self, Analysis, Columns, named};
use super::estimator::{Estimator, Optionally};
use super::function::{Function, FunctionOptions};
use super::pattern::{Captions, Marks, PatternOptions};
use super::{curves, tabulated};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};

/// Estimate a summary function, such as Ripley's K
///
/// With --marks and no --from, K, L, pcf, G and J are estimated for every pair of types. With --by the
/// patterns are also pooled. -o writes .csv or .json, and for moment a raster.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp summary datasets/chorley.csv --window datasets/chorley-window.geojson --fun L")]
pub(crate) struct Options {
    #[command(flatten)]
    function: FunctionOptions,
    /// In a table of patterns or of pairs of types, the points that a curve needs of each type [default: 2]
    #[arg(long, value_name = "N", value_parser = options::count)]
    min_points: Option<usize>,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        let (options, function) = (&self.function, self.function.function());
        context.expect_output(if function == Function::Moment {
            &[Kind::Table, Kind::Raster]
        } else {
            &[Kind::Table]
        })?;
        options.check()?;
        let is_typed = self.pattern.marks.is_some() && self.pattern.only.is_none();
        let type_pairs = is_typed && options.has_type_pairs() && options.from.is_none();
        let is_curve = !matches!(function, Function::All | Function::Moment);
        let is_table = is_curve && (type_pairs || self.pattern.by.is_some());
        if self.min_points.is_some() && !is_table {
            return Err(Failure::usage(
                "--min-points applies only to a table of curves, by --by or --marks; leave it out",
            ));
        }
        let data =
            self.pattern.load(if type_pairs { Marks::Types } else { options.marks() }, context)?;
        let estimator = Estimator::new(options, &data, context)?;
        if is_table {
            let tabulator = Tabulator::new()
                .type_pairs(type_pairs)
                .with_some(self.min_points, Tabulator::min_points);
            return tabulated::run(
                &data,
                &tabulator.monitor(&context.monitor),
                &estimator,
                type_pairs,
                context,
            );
        }
        match function {
            Function::All => analysis::run(&data, context, |pattern, monitor| {
                let (weights, censoring) = (
                    options.weights().unwrap_or_default(),
                    options.censoring().unwrap_or_default(),
                );
                FourSummaries::new(options.radii())
                    .corrections(weights, censoring)
                    .monitor(monitor)
                    .estimate(pattern)
            }),
            Function::Moment => analysis::run(&data, context, |pattern, monitor| {
                estimator.second_moment(pattern).monitor(monitor).estimate(pattern)
            }),
            _ => analysis::run(&data, context, |pattern, monitor| {
                estimator.evaluate(pattern, &estimator.radii(pattern)?, monitor)
            }),
        }
    }
}

impl Analysis for SummaryFunction {
    fn warnings(&self) -> Vec<Warning> {
        self.warnings().to_vec()
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn json(&self) -> Result<Value, Failure> {
        Ok(json!(self))
    }

    fn columns(&self) -> Columns {
        curves::columns(self, None)
    }

    fn figure(&self, map: Figure, _: &Captions, context: &Context) -> Figure {
        map.beside(curves::chart(self, context))
    }
}

impl Analysis for FourFunctions {
    fn warnings(&self) -> Vec<Warning> {
        self.iter().flat_map(SummaryFunction::warnings).cloned().collect()
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn json(&self) -> Result<Value, Failure> {
        Ok(json!(self))
    }

    fn columns(&self) -> Columns {
        let own = |function: &SummaryFunction| {
            let columns = curves::columns(function, None).into_iter();
            Vec::from_iter(
                columns.map(|(name, values)| (format!("{}_{name}", function.name()), values)),
            )
        };
        self.iter().flat_map(own).collect()
    }

    fn figure(&self, map: Figure, _: &Captions, context: &Context) -> Figure {
        let [f, g, j, k] = [self.f(), self.g(), self.j(), self.k()]
            .map(|function| curves::chart(function, context));
        Figure::from(f).beside(g).above(Figure::from(j).beside(k)).beside(map)
    }
}

impl Analysis for MomentDensity {
    fn warnings(&self) -> Vec<Warning> {
        self.warnings().to_vec()
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn json(&self) -> Result<Value, Failure> {
        Ok(json!(self))
    }

    fn columns(&self) -> Columns {
        let (offsets, values) = (self.raster().grid().centres(), self.raster().values());
        named([
            ("dx", offsets.x().to_vec()),
            ("dy", offsets.y().to_vec()),
            ("density", values.iter().copied().collect()),
        ])
    }

    fn other_file(&self, kind: Kind) -> Result<Option<Contents>, Failure> {
        Ok((kind == Kind::Raster).then(|| Contents::Lags("density", self.raster().clone())))
    }

    fn figure(&self, map: Figure, _: &Captions, context: &Context) -> Figure {
        let density = Map::new("Second-moment density")
            .subtitle("1 for independent points")
            .legend("density");
        map.beside(
            density
                .axes(context.length_label("dx"), context.length_label("dy"))
                .raster(self.raster()),
        )
    }
}
