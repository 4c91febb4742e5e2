//! Testing areas that are one, two and more steps apart.

use serde_json::{Map, Value, json};
use spatial_lattice::{
    Alternative, Assumption, Autocorrelation, AutocorrelationTable, AutocorrelationTest,
};
use spatial_plot::{Chart, Figure};

use super::area_settings::{Joining, Linking, Weighting, area_analysis};
use super::areas::{Areas, explain};
use super::neighbours::Neighbours;
use super::test_table::{self, COLUMNS};
use super::variable::Variable;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields, outcome};
use crate::output::Kind;
use crate::run::{Context, Environment};
use crate::settings::check;
use crate::settings::choice::choice;

const KINDS: &[Kind] = &[Kind::Table];

choice! {
    /// The statistic of a [`Correlogram`]: Moran's I or Geary's c.
    pub enum CorrelogramStatistic {
        Moran = "moran",
        Geary = "geary",
    }
}

area_analysis! {
    /// Tests areas that are one, two and more steps apart, to see how far likeness reaches.
    #[doc(alias = "sp.correlogram")]
    pub struct Correlogram {
        /// Sets the column to test, or an expression such as `log(CRIME)`.
        value: Option<String>,
        /// Takes the values as counts of cases among the numbers in this column, and tests their rates, standardised by
        /// empirical Bayes.
        population: Option<String>,
        /// Sets the most steps. The default is 6.
        orders: usize = 6,
        /// Sets the statistic. The default is Moran's I.
        stat: CorrelogramStatistic = CorrelogramStatistic::Moran,
        /// Sets the null hypothesis behind the variance. The default is randomisation.
        #[serde(with = "crate::settings::choice")]
        assume: Assumption = Assumption::Randomisation,
        /// Takes the p-values from this many permutations. The default is 0, which uses the normal approximation.
        permutations: usize,
        /// Sets the side to test, where greater means that the areas are alike. The default is both.
        #[serde(with = "crate::settings::choice")]
        alternative: Alternative = Alternative::TwoSided,
    }
    fn new(value: impl Into<String>);
    fn run(data) -> CorrelogramResult = "lattice correlogram";
}

impl Correlogram {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<CorrelogramResult, Error> {
        let value = check::required("value", self.value.as_deref())?;
        check::count("orders", [self.orders])?;
        let settings = self.area_settings()?;
        context.expect_output(KINDS)?;
        let source = settings.read(data, &mut context)?;
        let variable = Variable::new(value, self.population.as_deref(), &source);
        let areas = settings.load(&source, &variable.columns(), &mut context)?;
        areas.expect_equal_links("a correlogram")?;
        let (method, name) = match self.stat {
            CorrelogramStatistic::Moran => (Autocorrelation::moran(), "Moran's I"),
            CorrelogramStatistic::Geary => (Autocorrelation::geary(), "Geary's c"),
        };
        let table = method
            .assume(self.assume)
            .permutations(self.permutations)
            .alternative(self.alternative)
            .seed(context.seed())
            .monitor(context.monitor())
            .correlogram(
                variable.values(&source, &areas)?,
                areas.weights.graph(),
                areas.weights.style(),
                self.orders,
            )
            .map_err(explain)?;
        context.warn(table.warnings());
        Ok(CorrelogramResult {
            label: variable.label(),
            statistic_name: name,
            table,
            areas,
            context,
        })
    }
}

/// What a [`Correlogram`] found.
#[derive(Clone, Debug)]
pub struct CorrelogramResult {
    label: String,
    statistic_name: &'static str,
    table: AutocorrelationTable,
    areas: Areas,
    context: Context,
}

impl CorrelogramResult {
    /// The test for each number of steps, beginning with one.
    pub fn tests(&self) -> &[AutocorrelationTest] {
        self.table.tests()
    }
}

outcome!(CorrelogramResult);

impl Forms for CorrelogramResult {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        format!("{}\n{}: {}", self.areas.heading(), self.label, self.table)
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let tests = self.tests();
        let mut json =
            fields(self.areas.json(), json!({"order": Vec::from_iter(1..=tests.len())}))?;
        json.extend(
            COLUMNS.map(|(key, pick)| (key.into(), Value::from_iter(tests.iter().map(pick)))),
        );
        json.extend(fields(json!({}), &self.table)?);
        Ok(json)
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
        test_table::contents(self.tests())
    }

    fn draw(&self, _: &Context) -> Result<Figure, Error> {
        let tests = self.tests();
        let orders = || (1..=tests.len()).map(|order| order as f64);
        let limit = |sign: f64| {
            tests.iter().map(move |test| test.expected() + sign * 1.96 * test.variance().sqrt())
        };
        let chart = Chart::new(
            format!("Correlogram of {}", self.label),
            "steps apart",
            self.statistic_name,
        )
        .band("95% by chance", orders(), limit(-1.0), limit(1.0))
        .reference("expected", orders(), limit(0.0))
        .points("observed", orders(), tests.iter().map(AutocorrelationTest::statistic));
        Ok(chart.into())
    }
}
