//! Expected counts, standardised ratios and empirical Bayes rates.

use serde_json::{Map, Value, json};
use spatial_core::internal::text::{count, number};
use spatial_core::{Warning, WarningKind};
use spatial_lattice::ndarray::{Array1, Array2, Axis};
use spatial_lattice::{expected_counts, stratum_rates};
use spatial_plot::Figure;

use super::area_settings::{Joining, Linking, Weighting, area_analysis};
use super::areas::Areas;
use super::neighbours::Neighbours;
use super::sheet::{Sheet, sheet_outcome};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{fields, panels};
use crate::output::Kind;
use crate::run::{Context, Environment};
use crate::settings::check;

area_analysis! {
    /// Finds expected counts, standardised ratios and empirical Bayes rates.
    ///
    /// It needs `population` or `expected`. Several columns of population are strata, such as age groups. The
    /// neighbours play a part only with `local`.
    #[doc(alias = "EBest", alias = "EBlocal", alias = "probmap", alias = "SMR", alias = "Empirical_Bayes")]
    pub struct Rates {
        /// Sets the columns of cases in each stratum. With `rates` or `expected`, their total will do.
        cases: Vec<String>,
        /// Sets the columns of the numbers at risk in each stratum.
        population: Vec<String>,
        /// Sets the reference rate in each stratum. The default is that of all the areas together.
        rates: Vec<f64>,
        /// Sets the column of expected counts that are already known.
        expected: Option<String>,
        /// Shrinks towards each area's neighbourhood, rather than the whole map.
        local: bool,
        /// Sets the confidence of the ratios' exact intervals. The default is 0.95.
        level: f64 = 0.95,
    }
    fn new(cases: impl IntoIterator<Item = impl Into<String>>);
    fn run(data) -> RatesResult = "lattice rates";
}

impl Rates {
    fn check(&self) -> Result<(), Error> {
        let expected = ("expected", self.expected.is_some());
        check::required("cases", self.cases.first())?;
        check::exactly_one(&[("population", !self.population.is_empty()), expected])?;
        check::excludes(expected, &[("rates", !self.rates.is_empty())])?;
        check::non_negative("rates", self.rates.iter().copied())?;
        check::probability("level", [self.level])
    }

    fn analyse(&self, data: &Data, mut context: Context) -> Result<RatesResult, Error> {
        self.check()?;
        let settings = self.area_settings()?;
        context.expect_output(Kind::MAPPED)?;
        let given = if self.rates.is_empty() { self.cases.len() } else { self.rates.len() };
        if self.expected.is_none() && given != self.population.len() {
            return Err(Error::usage(
                "give one column of ⟦cases⟧, or one of ⟦rates⟧, for each column of ⟦population⟧",
            ));
        }
        let source = settings.read(data, &mut context)?;
        source.expect_map(&context)?;
        source.expect_sheet(&context)?;
        let sizes =
            if self.expected.is_some() { self.expected.as_slice() } else { &self.population };
        let needed = Vec::from_iter(self.cases.iter().chain(sizes).map(String::as_str));
        let areas = match self.local {
            true => settings.load(&source, &needed, &mut context)?,
            false => Areas::unlinked(&source, &needed, &mut context)?,
        };
        // Rows that take no part hold zeros, so that errors count rows as the file does.
        let strata = |names: &[String]| {
            let mut all = Array2::zeros((source.table().len(), names.len()));
            for (name, mut column) in names.iter().zip(all.columns_mut()) {
                let values =
                    areas.table.finite_numbers(name).map_err(|error| source.blame(error))?;
                column.assign(&Array1::from(areas.spread(&source, 0.0, values.iter().copied())));
            }
            Ok::<_, Error>(all)
        };
        let (cases, sizes) = (strata(&self.cases)?, strata(sizes)?);
        let (reference, expected) =
            self.standardise(&cases, &sizes).map_err(|error| source.blame(error))?;
        let [cases, people, expected] =
            [cases.sum_axis(Axis(1)), sizes.sum_axis(Axis(1)), expected]
                .map(|totals| totals.select(Axis(0), &areas.rows));
        let smooth = |rates: &spatial_lattice::Rates| match self.local {
            true => rates.local_empirical_bayes(areas.weights.graph()),
            false => Ok(rates.empirical_bayes()),
        };
        let ratios = spatial_lattice::Rates::new(cases.clone(), expected.clone())?;
        let (raw, smoothed, [lower, upper]) =
            (ratios.raw(), smooth(&ratios)?, ratios.intervals(self.level)?);
        let empty = areas.weights.graph().rows((0..raw.len()).filter(|&area| raw[area].is_nan()));
        if !empty.is_empty() {
            let message = format!("no case is expected in {empty}, so there is no ratio there");
            context.warn([&Warning::new(WarningKind::UndefinedValues, message).with_rows(empty)]);
        }
        let totals = [cases.sum(), expected.sum()];
        let mut columns =
            vec![("smoothed_ratio", smoothed), ("ratio", raw), ("lower", lower), ("upper", upper)];
        if self.expected.is_none() {
            let rates = spatial_lattice::Rates::new(cases, people)?;
            columns.extend([
                ("expected", expected),
                ("rate", rates.raw()),
                ("smoothed_rate", smooth(&rates)?),
            ]);
        }
        let mut sheet = Sheet::new(source);
        columns.into_iter().for_each(|(name, values)| sheet.numbers(name, &areas, values));
        Ok(RatesResult {
            totals,
            reference,
            level: self.level,
            is_local: self.local,
            sheet,
            areas,
            context,
        })
    }

    /// Gives the reference rates, and the expected counts once they are known to suit the cases.
    fn standardise(
        &self,
        cases: &Array2<f64>,
        sizes: &Array2<f64>,
    ) -> Result<(Vec<f64>, Array1<f64>), spatial_lattice::Error> {
        let reference = match self.expected.is_none() && self.rates.is_empty() {
            true => stratum_rates(cases.view(), sizes.view())?.to_vec(),
            false => self.rates.clone(),
        };
        let expected = match self.expected {
            Some(_) => sizes.column(0).to_owned(),
            None => expected_counts(sizes.view(), reference.clone())?,
        };
        cases.columns().into_iter().try_for_each(|stratum| {
            spatial_lattice::Rates::new(stratum.to_vec(), expected.clone()).map(drop)
        })?;
        Ok((reference, expected))
    }
}

/// What [`Rates`] found. Its lists have a value for each row of the input, which is NaN where there is none.
///
/// With a population, its table also has the columns `expected`, `rate` and `smoothed_rate`.
#[derive(Clone, Debug)]
pub struct RatesResult {
    /// The numbers of cases that were seen, and expected.
    totals: [f64; 2],
    reference: Vec<f64>,
    level: f64,
    is_local: bool,
    sheet: Sheet,
    areas: Areas,
    context: Context,
}

sheet_outcome!(RatesResult);

impl RatesResult {
    /// The cases over those expected.
    pub fn ratios(&self) -> &[f64] {
        self.column("ratio").unwrap_or_default()
    }

    /// The ratios, shrunk by empirical Bayes.
    pub fn smoothed_ratios(&self) -> &[f64] {
        self.column("smoothed_ratio").unwrap_or_default()
    }

    /// The lower and the upper ends of the ratios' exact intervals.
    pub fn intervals(&self) -> [&[f64]; 2] {
        ["lower", "upper"].map(|end| self.column(end).unwrap_or_default())
    }

    /// The reference rate in each stratum. There are none if the expected counts were given.
    pub fn reference_rates(&self) -> &[f64] {
        &self.reference
    }

    fn summary(&self) -> String {
        let ([cases, expected], [lower, upper]) = (self.totals, self.intervals());
        let range = |all: &[f64]| {
            [f64::min, f64::max]
                .map(|pick| number(all.iter().copied().fold(f64::NAN, pick)))
                .join(" to ")
        };
        format!(
            "{}\n{} cases, and {} expected.\nThe standardised ratios run from {}. Their exact {}% intervals, with no \
             allowance for their number, are above 1 in {} and below it in {}.\nShrunk by empirical Bayes towards {}, \
             they run from {}.",
            self.areas.heading(),
            cases,
            number(expected),
            range(self.ratios()),
            number(100.0 * self.level),
            count(lower.iter().filter(|&&end| end > 1.0).count(), "area"),
            upper.iter().filter(|&&end| end < 1.0).count(),
            if self.is_local { "their neighbourhoods'" } else { "the overall ratio" },
            range(self.smoothed_ratios())
        )
    }

    fn summary_json(&self) -> Result<Map<String, Value>, Error> {
        fields(self.areas.json(), json!({ "level": self.level, "reference_rates": self.reference }))
    }

    fn panels(&self, context: &Context) -> Result<Figure, Error> {
        let map = |title, ratios| {
            self.sheet.source.map(title, ratios, context).map(|map| map.legend("ratio").into())
        };
        panels([
            map("Cases over those expected", self.ratios())?,
            map("Shrunk by empirical Bayes", self.smoothed_ratios())?,
        ])
    }
}
