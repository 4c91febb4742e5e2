//! `spatial pp test`.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};
use spatial_geom::Raster;
use spatial_plot::Figure;
use spatial_pp::{ClarkEvans, ClarkEvansCorrection, PatternTest, QuadratTest};

use super::pattern::{NamedPattern, PatternOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::{self, Side};
use crate::report::{Report, columns, fields};

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// The chi-square statistic of counts in a grid; greater means clustering
    Quadrat,
    /// The mean nearest-neighbour distance over its expected value; less means clustering
    ClarkEvans,
}

#[derive(Clone, Copy, ValueEnum)]
enum Edge {
    Donnelly,
    #[value(alias = "cdf")]
    Km,
    #[value(alias = "raw")]
    None,
}

/// Test complete randomness with a single statistic
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp test datasets/longleaf.csv --window 0,200,0,200 --method quadrat --quadrats 6,6")]
pub(crate) struct Options {
    /// The statistic
    #[arg(long, default_value = "quadrat")]
    method: Method,
    /// For quadrat, the columns and rows [default: 5,5]
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    quadrats: Option<[usize; 2]>,
    /// For clark-evans, the edge correction [default: donnelly in a rectangle, and otherwise km]
    #[arg(long, ignore_case = true)]
    correction: Option<Edge>,
    /// The number of simulations, or 0 for an approximate p-value [default: 0 for quadrat, 999 for
    /// clark-evans]
    #[arg(long, value_name = "N")]
    nsim: Option<usize>,
    /// The side of the statistic to test
    #[arg(long, default_value = "two-sided")]
    alternative: Side,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&["csv"])?;
        let data = self.pattern.load(context)?;
        let (side, seed, nsim) = (self.alternative.into(), context.seed(), self.nsim.into_iter());
        let (test, counts) = match (self.method, self.quadrats, self.correction) {
            (Method::Quadrat, cells, None) => {
                let [columns, rows] = cells.unwrap_or([5, 5]);
                let test = QuadratTest::new(columns, rows)
                    .alternative(side)
                    .seed(seed)
                    .monitor(&context.monitor);
                let test = nsim.fold(test, QuadratTest::simulations);
                (test.run(&data.pattern)?, Some(test.counts(&data.pattern)?))
            }
            (Method::ClarkEvans, None, edge) => {
                let correction = edge.map(|edge| match edge {
                    Edge::Donnelly => ClarkEvansCorrection::Donnelly,
                    Edge::Km => ClarkEvansCorrection::KaplanMeier,
                    Edge::None => ClarkEvansCorrection::Raw,
                });
                let test = ClarkEvans::new().alternative(side).seed(seed).monitor(&context.monitor);
                let test = correction.into_iter().fold(test, ClarkEvans::correction);
                (nsim.fold(test, ClarkEvans::simulations).run(&data.pattern)?, None)
            }
            _ => {
                return Err(Failure::usage(
                    "--quadrats goes only with quadrat, and --correction only with clark-evans",
                ));
            }
        };
        context.warn(test.warnings());
        context.deliver(&Tested { data, test, counts })
    }
}

struct Tested {
    data: NamedPattern,
    test: PatternTest,
    counts: Option<Raster>,
}

impl Report for Tested {
    fn text(&self) -> String {
        format!("{}\n{}", self.data.pattern, self.test)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let counts =
            self.counts.as_ref().map(|counts| json!({"counts": Vec::from_iter(counts.values())}));
        fields(fields(self.data.json(), &self.test)?.into(), counts)
    }

    fn file(&self, format: &str) -> Result<Option<String>, Failure> {
        let table = columns([
            ("statistic", vec![self.test.statistic()]),
            ("p_value", vec![self.test.p_value()]),
        ])?;
        Ok((format == "csv").then(|| table.to_csv()))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let counts = self.counts.iter().map(|counts| {
            self.data.blank_map("Quadrat counts", context).legend("points").raster(counts)
        });
        Ok(counts.fold(self.data.map(context).into(), Figure::beside))
    }
}
