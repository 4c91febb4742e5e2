//! Testing the whole map for autocorrelation.

use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_core::internal::text::number;
use spatial_lattice::{
    Alternative, Assumption, Autocorrelation, AutocorrelationTable, AutocorrelationTest,
    JoinCounts, Observations, Regression, RegressionModel,
};
use spatial_plot::{Figure, Palette};

use super::area_settings::{Joining, Linking, Weighting, area_analysis};
use super::areas::{Areas, explain};
use super::neighbours::Neighbours;
use super::source::Source;
use super::test_table;
use super::variable::{Classes, Variable, moran_scatterplot};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields, outcome};
use crate::output::Kind;
use crate::run::{Context, Environment};
use crate::settings::check;
use crate::settings::choice::choice;

const KINDS: &[Kind] = &[Kind::Table];

choice! {
    /// The statistic of a [`Test`].
    pub enum TestStatistic {
        /// Moran's I.
        Moran = "moran",
        /// Geary's c.
        Geary = "geary",
        /// Getis and Ord's G, for values that are not negative.
        GetisOrd = "getis-ord",
        /// The joins within and between classes.
        JoinCounts = "join-counts" | "joincount" | "join-count",
    }
}

/// The permutations behind a p-value. A number converts into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Permutations {
    /// This many are drawn at random. With none, the p-value is from the normal approximation.
    Random(usize),
    /// Every one is tried, which only a few areas allow.
    All,
}

impl From<usize> for Permutations {
    fn from(count: usize) -> Self {
        Self::Random(count)
    }
}

impl FromStr for Permutations {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "all" => Ok(Self::All),
            _ => text
                .parse()
                .map(Self::Random)
                .map_err(|_| Error::usage("expected a whole number, or all")),
        }
    }
}

impl Serialize for Permutations {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Random(count) => count.serialize(serializer),
            Self::All => serializer.serialize_str("all"),
        }
    }
}

impl<'de> Deserialize<'de> for Permutations {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        value
            .as_str()
            .map_or_else(|| value.to_string().parse(), str::parse)
            .map_err(de::Error::custom)
    }
}

area_analysis! {
    /// Tests whether neighbouring areas are alike, in their values, their classes or a regression's residuals.
    #[doc(alias = "moran.test", alias = "moran.mc", alias = "geary.test", alias = "globalG.test")]
    #[doc(alias = "joincount.test", alias = "lm.morantest", alias = "EBImoran.mc", alias = "Moran")]
    pub struct Test {
        /// Sets the column to test, or an expression such as `log(CRIME)`.
        value: Option<String>,
        /// Tests the residuals of this regression in place of a value, assuming normal errors.
        formula: Option<String>,
        /// Takes the values as counts of cases among the numbers in this column, and tests their rates, standardised by
        /// empirical Bayes.
        population: Option<String>,
        /// Sets the statistic. The default is Moran's I.
        stat: TestStatistic = TestStatistic::Moran,
        /// Sets the null hypothesis behind the variance. The default is randomisation.
        #[serde(with = "crate::settings::choice::optional")]
        assume: Option<Assumption>,
        /// Takes the p-value from permutations. The default is 0, which takes it from the normal approximation.
        permutations: Permutations = Permutations::Random(0),
        /// Sets the side to test, where greater means that neighbours are alike. The default is both.
        #[serde(with = "crate::settings::choice")]
        alternative: Alternative = Alternative::TwoSided,
    }
    fn new(value: impl Into<String>);
    fn run(data) -> TestResult = "lattice test";
}

impl Test {
    /// Starts the settings of a test of the residuals of a regression, such as `CRIME ~ INC + HOVAL`.
    pub fn of_residuals(formula: impl Into<String>) -> Self {
        Self::default().formula(formula)
    }

    fn method(&self, context: &Context) -> Result<Autocorrelation, Error> {
        let method = match self.stat {
            _ if self.formula.is_some()
                && (self.stat != TestStatistic::Moran
                    || self.assume == Some(Assumption::Randomisation)) =>
            {
                return Err(Error::usage(
                    "residuals are tested by Moran's I under normality, or with ⟦permutations⟧; leave out \
                     ⟦stat⟧ and ⟦assume⟧",
                ));
            }
            TestStatistic::GetisOrd | TestStatistic::JoinCounts
                if self.assume == Some(Assumption::Normality) || self.population.is_some() =>
            {
                return Err(Error::usage(
                    "⟦assume normality⟧ and ⟦population⟧ need ⟦stat moran⟧ or geary",
                ));
            }
            TestStatistic::Geary => Autocorrelation::geary(),
            TestStatistic::GetisOrd => Autocorrelation::getis_ord(),
            _ => Autocorrelation::moran(),
        };
        let method = method
            .assume(self.assume.unwrap_or(Assumption::Randomisation))
            .alternative(self.alternative)
            .seed(context.seed())
            .monitor(context.monitor());
        Ok(match self.permutations {
            Permutations::Random(count) => method.permutations(count),
            Permutations::All => method.all_permutations(),
        })
    }

    fn join_counts(&self, context: &Context) -> JoinCounts {
        let method = JoinCounts::new()
            .alternative(self.alternative)
            .seed(context.seed())
            .monitor(context.monitor());
        match self.permutations {
            Permutations::Random(count) => method.permutations(count),
            Permutations::All => method.all_permutations(),
        }
    }

    fn analyse(&self, data: &Data, mut context: Context) -> Result<TestResult, Error> {
        let (value, population) = (self.value.as_deref(), self.population.as_deref());
        check::exactly_one(&[("value", value.is_some()), ("formula", self.formula.is_some())])?;
        check::excludes(
            ("formula", self.formula.is_some()),
            &[("population", population.is_some())],
        )?;
        let formula = self
            .formula
            .as_deref()
            .map(|text| check::parsed::<Formula>("formula", text))
            .transpose()?;
        let settings = self.area_settings()?;
        context.expect_output(KINDS)?;
        let method = self.method(&context)?;
        let source = settings.read(data, &mut context)?;
        if let Some(formula) = formula {
            let areas = settings.load(&source, &formula.columns(), &mut context)?;
            let observations = Observations::from_formula(&formula, &areas.table)
                .map_err(|error| source.blame(error))?;
            let test = method.test_residuals(&observations, &areas.weights).map_err(explain)?;
            context.warn(test.warnings());
            let subject = Subject::Residuals(test, observations);
            return Ok(TestResult { title: formula.to_string(), subject, source, areas, context });
        }
        let variable = Variable::new(value.unwrap_or_default(), population, &source);
        let (subject, areas) = if self.stat == TestStatistic::JoinCounts {
            source.expect_map(&context)?;
            let areas = settings.load_binary(&source, &variable.columns(), &mut context)?;
            let classes = variable.classes(&source, &areas)?;
            let names = classes.codes.iter().map(|&code| &classes.names[code]);
            let table = self.join_counts(&context).test(names, &areas.weights).map_err(explain)?;
            (Subject::Classes(table, classes), areas)
        } else {
            let areas = settings.load(&source, &variable.columns(), &mut context)?;
            let values = variable.values(&source, &areas)?;
            let test = method.test(values.iter().copied(), &areas.weights).map_err(explain)?;
            context.warn(test.warnings());
            (Subject::Values(test, values), areas)
        };
        Ok(TestResult { title: variable.label(), subject, source, areas, context })
    }
}

/// What a [`Test`] found. Its figure is the map and the Moran scatterplot.
#[derive(Clone, Debug)]
pub struct TestResult {
    title: String,
    subject: Subject,
    source: Source,
    areas: Areas,
    context: Context,
}

#[derive(Clone, Debug)]
enum Subject {
    Values(AutocorrelationTest, Vec<f64>),
    Residuals(AutocorrelationTest, Observations),
    Classes(AutocorrelationTable, Classes),
}

impl TestResult {
    /// The statistic and its p-value. For join counts, it is that of all the joins within classes.
    pub fn test(&self) -> &AutocorrelationTest {
        &self.tests()[0]
    }

    /// Every test. Only join counts have more than one.
    pub fn tests(&self) -> &[AutocorrelationTest] {
        match &self.subject {
            Subject::Values(test, _) | Subject::Residuals(test, _) => std::slice::from_ref(test),
            Subject::Classes(table, _) => table.tests(),
        }
    }

    /// The weights between the areas that took part.
    pub fn weights(&self) -> &spatial_lattice::Weights {
        &self.areas.weights
    }

    fn map_and_scatterplot(
        &self,
        legend: &str,
        values: &[f64],
        context: &Context,
    ) -> Result<Figure, Error> {
        let (Self { title, source, areas, .. }, test) = (self, self.test());
        let scatter = moran_scatterplot(legend, values, areas)?;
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
        let map =
            source.map(title, &areas.spread(source, f64::NAN, values.iter().copied()), context)?;
        Ok(Figure::from(map.subtitle(subtitle).legend(legend).palette(palette)).beside(scatter))
    }
}

outcome!(TestResult);

impl Forms for TestResult {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        let (heading, title, test) = (self.areas.heading(), &self.title, self.test());
        let Subject::Classes(table, _) = &self.subject else {
            return format!("{heading}\n{title}: {test}");
        };
        let finding = match (test.p_value() <= 0.05, test.z_score() > 0.0) {
            (true, true) => "neighbours share a class more often than chance would have it",
            (true, false) => "neighbours share a class less often than chance would have it",
            (false, _) => "the joins within classes are in line with chance",
        };
        format!("{heading}\n{title}: {table}\nAt the 5% level, {finding}.")
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let mut json = fields(self.areas.json(), self.test())?;
        if let Subject::Classes(table, _) = &self.subject {
            json.insert("tests".into(), json!(table.tests()));
        }
        Ok(json)
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
        test_table::contents(self.tests())
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        match &self.subject {
            Subject::Values(_, values) => self.map_and_scatterplot(&self.title, values, context),
            Subject::Residuals(_, observations) => {
                let fit =
                    Regression::new(RegressionModel::Ols).fit(observations, &self.areas.weights)?;
                self.map_and_scatterplot("residual", &fit.residuals().to_vec(), context)
            }
            Subject::Classes(_, classes) => {
                let same = self.test();
                let subtitle = format!(
                    "{} joins within classes against {} expected, p = {}",
                    number(same.statistic()),
                    number(same.expected()),
                    number(same.p_value())
                );
                Ok(classes
                    .map(&self.title, &self.source, &self.areas, context)?
                    .subtitle(subtitle)
                    .into())
            }
        }
    }
}
