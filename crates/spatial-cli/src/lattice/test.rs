//! `spatial lattice test`.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};
use serde_json::{Map, Value, json};
use spatial_core::internal::text::number;
use spatial_core::{Formula, Table};
use spatial_lattice::{
    Autocorrelation, AutocorrelationTest, JoinCounts, Observations, Regression, RegressionModel,
};
use spatial_plot::{Figure, Palette};

use super::areas::{AreaOptions, Areas, explain};
use super::source::Source;
use super::variable::{Null, RateOption, Variable, moran_scatterplot};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::Side;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Statistic {
    /// Moran's I
    Moran,
    /// Geary's c
    Geary,
    /// Getis and Ord's G, for values that are not negative
    GetisOrd,
    /// The joins within and between classes
    #[value(alias = "joincount", alias = "join-count")]
    JoinCounts,
}

#[derive(Clone, Copy)]
enum Permutations {
    Random(usize),
    All,
}

fn permutations(text: &str) -> Result<Permutations, &'static str> {
    match text {
        "all" => Ok(Permutations::All),
        _ => text.parse().map(Permutations::Random).map_err(|_| "expected a whole number, or all"),
    }
}

/// Test whether neighbouring areas are alike
///
/// -o writes .csv or .json. --plot draws the map and the Moran scatterplot.
#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true), after_help = "Example:
  spatial lattice test datasets/columbus.geojson --value CRIME --permutations 999")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The column to test, or an expression such as "log(CRIME)"
    #[arg(long, value_name = "COL", group = "subject")]
    value: Option<String>,
    /// Test the residuals of this regression, as in "CRIME ~ INC + HOVAL", assuming normal errors
    #[arg(long, group = "subject", conflicts_with = "population")]
    formula: Option<Formula>,
    #[command(flatten)]
    rates: RateOption,
    /// The statistic
    #[arg(long, default_value = "moran")]
    stat: Statistic,
    /// The null hypothesis behind the variance [default: randomisation]
    #[arg(long)]
    assume: Option<Null>,
    /// Take the p-value from this many permutations, or from all; 0 takes it from the normal approximation
    #[arg(long, value_name = "N", default_value = "0", value_parser = permutations)]
    permutations: Permutations,
    /// The side to test; greater means that neighbours are alike
    #[arg(long, default_value = "two-sided")]
    alternative: Side,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table])?;
        let settings = match self.stat {
            _ if self.formula.is_some()
                && (self.stat != Statistic::Moran || self.assume == Some(Null::Randomisation)) =>
            {
                return Err(Failure::usage(
                    "residuals are tested by Moran's I under normality, or with --permutations; leave out --stat and --assume",
                ));
            }
            Statistic::GetisOrd | Statistic::JoinCounts
                if self.assume == Some(Null::Normality) || self.rates.population.is_some() =>
            {
                return Err(Failure::usage(
                    "--assume normality and --population need --stat moran or geary",
                ));
            }
            Statistic::Geary => Autocorrelation::geary(),
            Statistic::GetisOrd => Autocorrelation::getis_ord(),
            _ => Autocorrelation::moran(),
        };
        let settings = settings
            .assume(self.assume.unwrap_or(Null::Randomisation).into())
            .alternative(self.alternative.into())
            .seed(context.seed())
            .monitor(&context.monitor);
        let settings = match self.permutations {
            Permutations::Random(count) => settings.permutations(count),
            Permutations::All => settings.all_permutations(),
        };
        let source = self.areas.places.read(&self.file, context)?;
        if let Some(formula) = &self.formula {
            let areas = self.areas.load(&source, &formula.columns(), context)?;
            let data = Observations::from_formula(formula, &areas.table)
                .map_err(|error| source.blame(error))?;
            let test = settings.test_residuals(&data, &areas.weights).map_err(explain)?;
            let residuals = || {
                Ok(Regression::new(RegressionModel::Ols)
                    .fit(&data, &areas.weights)?
                    .residuals()
                    .to_vec())
            };
            return report(
                &formula.to_string(),
                "residual",
                &test,
                residuals,
                &source,
                &areas,
                context,
            );
        }
        let variable = Variable::new(
            self.value.as_deref().unwrap_or_default(),
            self.rates.population.as_deref(),
            &source,
        );
        if self.stat == Statistic::JoinCounts {
            return self.count_joins(&variable, &source, context);
        }
        let areas = self.areas.load(&source, &variable.columns(), context)?;
        let values = variable.values(&source, &areas)?;
        let test = settings.test(values.iter().copied(), &areas.weights).map_err(explain)?;
        report(
            &variable.label(),
            &variable.label(),
            &test,
            || Ok(values.clone()),
            &source,
            &areas,
            context,
        )
    }

    fn count_joins(
        &self,
        variable: &Variable,
        source: &Source,
        context: &mut Context,
    ) -> Result<(), Failure> {
        source.expect_map(context)?;
        let areas = self.areas.load_binary(source, &variable.columns(), context)?;
        let classes = variable.classes(source, &areas)?;
        let settings = JoinCounts::new()
            .alternative(self.alternative.into())
            .seed(context.seed())
            .monitor(&context.monitor);
        let settings = match self.permutations {
            Permutations::Random(count) => settings.permutations(count),
            Permutations::All => settings.all_permutations(),
        };
        let table = settings
            .test(classes.codes.iter().map(|&code| &classes.names[code]), &areas.weights)
            .map_err(explain)?;
        let same = &table.tests()[0];
        let subtitle = format!(
            "{} joins within classes against {} expected, p = {}",
            number(same.statistic()),
            number(same.expected()),
            number(same.p_value())
        );
        let finding = match (same.p_value() <= 0.05, same.z_score() > 0.0) {
            (true, true) => "neighbours share a class more often than chance would have it",
            (true, false) => "neighbours share a class less often than chance would have it",
            (false, _) => "the joins within classes are in line with chance",
        };
        context.deliver(&Tested {
            text: format!(
                "{}\n{}: {table}\nAt the 5% level, {finding}.",
                areas.heading(),
                variable.label()
            ),
            json: fields(fields(areas.json(), same)?.into(), json!({"tests": table.tests()}))?,
            tests: table.tests(),
            figure: &|context| {
                Ok(classes
                    .map(&variable.label(), source, &areas, context)?
                    .subtitle(&subtitle)
                    .into())
            },
        })
    }
}

fn report(
    title: &str,
    legend: &str,
    test: &AutocorrelationTest,
    values: impl Fn() -> Result<Vec<f64>, Failure>,
    source: &Source,
    areas: &Areas,
    context: &mut Context,
) -> Result<(), Failure> {
    context.warn(test.warnings());
    let figure = |context: &Context| {
        let values = values()?;
        let scatter = moran_scatterplot(legend, &values, areas)?;
        if !source.has_places() {
            return Ok(scatter.into());
        }
        let subtitle = format!(
            "{} = {}, p = {} ({})",
            test.name(),
            number(test.statistic()),
            number(test.p_value()),
            test.alternative()
        );
        let palette = if title == legend { Palette::Sequential } else { Palette::Diverging };
        let map = source.map(title, &areas.spread(source, f64::NAN, values), context)?;
        Ok(Figure::from(map.subtitle(subtitle).legend(legend).palette(palette)).beside(scatter))
    };
    let text = format!("{}\n{title}: {test}", areas.heading());
    context.deliver(&Tested {
        text,
        json: fields(areas.json(), test)?,
        tests: std::slice::from_ref(test),
        figure: &figure,
    })
}

pub(super) struct Tested<'a> {
    pub(super) text: String,
    pub(super) json: Map<String, Value>,
    pub(super) tests: &'a [AutocorrelationTest],
    pub(super) figure: &'a dyn Fn(&Context) -> Result<Figure, Failure>,
}

type Pick = fn(&AutocorrelationTest) -> f64;

pub(super) const COLUMNS: [(&str, Pick); 5] = [
    ("statistic", AutocorrelationTest::statistic),
    ("expected", AutocorrelationTest::expected),
    ("variance", AutocorrelationTest::variance),
    ("z_score", AutocorrelationTest::z_score),
    ("p_value", AutocorrelationTest::p_value),
];

impl Report for Tested<'_> {
    fn text(&self) -> String {
        self.text.clone()
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        Ok(self.json.clone())
    }

    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        let names =
            Table::new().with_text("name", self.tests.iter().map(|test| Some(test.name())))?;
        let add = |table: Table, (name, pick): (&str, Pick)| {
            table.with_numbers(name, Vec::from_iter(self.tests.iter().map(pick)))
        };
        let table = COLUMNS.into_iter().try_fold(names, add)?;
        Ok(Contents::Table(table))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        (self.figure)(context)
    }
}
