//! `spatial lattice correlogram`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use spatial_lattice::{Autocorrelation, AutocorrelationTest};
use spatial_plot::Chart;

use super::areas::{AreaOptions, explain};
use super::test::{COLUMNS, Tested};
use super::variable::{Null, RateOption, Variable};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::{self, Side};
use crate::output::Kind;
use crate::report::fields;

#[derive(Clone, Copy, ValueEnum)]
enum Statistic {
    Moran,
    Geary,
}

/// Test areas that are one, two and more steps apart, to see how far likeness reaches
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice correlogram datasets/columbus.geojson --value CRIME --plot orders.png")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The column to test, or an expression such as "log(CRIME)"
    #[arg(long, value_name = "COL")]
    value: String,
    #[command(flatten)]
    rates: RateOption,
    /// The most steps
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = options::count)]
    orders: usize,
    /// The statistic
    #[arg(long, default_value = "moran")]
    stat: Statistic,
    /// The null hypothesis behind the variance
    #[arg(long, default_value = "randomisation")]
    assume: Null,
    /// Take the p-values from this many permutations; 0 takes them from the normal approximation
    #[arg(long, value_name = "N", default_value_t = 0)]
    permutations: usize,
    /// The side to test; greater means that the areas are alike
    #[arg(long, default_value = "two-sided")]
    alternative: Side,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table])?;
        let source = self.areas.places.read(&self.file, context)?;
        let variable = Variable::new(&self.value, self.rates.population.as_deref(), &source);
        let areas = self.areas.load(&source, &variable.columns(), context)?;
        areas.expect_equal_links("a correlogram")?;
        let (settings, name) = match self.stat {
            Statistic::Moran => (Autocorrelation::moran(), "Moran's I"),
            Statistic::Geary => (Autocorrelation::geary(), "Geary's c"),
        };
        let table = settings
            .assume(self.assume.into())
            .permutations(self.permutations)
            .alternative(self.alternative.into())
            .seed(context.seed())
            .monitor(&context.monitor)
            .correlogram(
                variable.values(&source, &areas)?,
                areas.weights.graph(),
                areas.weights.style(),
                self.orders,
            )
            .map_err(explain)?;
        context.warn(table.warnings());
        let tests = table.tests();
        let mut json = fields(areas.json(), json!({"order": Vec::from_iter(1..=tests.len())}))?;
        json.extend(
            COLUMNS.map(|(key, pick)| (key.into(), Value::from_iter(tests.iter().map(pick)))),
        );
        json.extend(fields(json!({}), &table)?);

        let orders = || (1..=tests.len()).map(|order| order as f64);
        let limit = |sign: f64| {
            tests.iter().map(move |test| test.expected() + sign * 1.96 * test.variance().sqrt())
        };
        let chart = Chart::new(format!("Correlogram of {}", variable.label()), "steps apart", name)
            .band("95% by chance", orders(), limit(-1.0), limit(1.0))
            .reference("expected", orders(), limit(0.0))
            .points("observed", orders(), tests.iter().map(AutocorrelationTest::statistic));
        let text = format!("{}\n{}: {table}", areas.heading(), variable.label());
        context.deliver(&Tested { text, json, tests, figure: &|_| Ok(chart.clone().into()) })
    }
}
