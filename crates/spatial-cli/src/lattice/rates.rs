//! `spatial lattice rates`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use spatial_core::internal::text::{count, number};
use spatial_core::{Warning, WarningKind};
use spatial_lattice::ndarray::{Array1, Array2, Axis};
use spatial_lattice::{Error, Rates, expected_counts, stratum_rates};
use spatial_plot::Figure;

use super::areas::{AreaOptions, Areas};
use super::sheet::Sheet;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::Kind;
use crate::report::{fields, panels};

/// Find expected counts, standardised ratios and empirical Bayes rates
///
/// Several columns of population are strata, such as age groups. -o adds the results to the input, as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice rates datasets/nc-sids.geojson --cases SID74 --population BIR74")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The cases in each stratum; with --rates or --expected their total will do
    #[arg(long, value_name = "COL,...", value_delimiter = ',', required = true)]
    cases: Vec<String>,
    /// The numbers at risk in each stratum
    #[arg(
        long,
        value_name = "COL,...",
        value_delimiter = ',',
        required_unless_present = "expected"
    )]
    population: Vec<String>,
    /// The reference rate in each stratum [default: that of all the areas together]
    #[arg(long, value_name = "RATE,...", value_delimiter = ',', value_parser = options::non_negative)]
    rates: Vec<f64>,
    /// Expected counts that are already known
    #[arg(long, value_name = "COL", conflicts_with_all = ["population", "rates"])]
    expected: Option<String>,
    /// Shrink towards each area's neighbourhood, rather than the whole map
    #[arg(long)]
    local: bool,
    /// The confidence of the ratios' exact intervals
    #[arg(long, value_name = "P", default_value_t = 0.95, value_parser = options::probability)]
    level: f64,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        let given = if self.rates.is_empty() { self.cases.len() } else { self.rates.len() };
        if self.expected.is_none() && given != self.population.len() {
            return Err(Failure::usage(
                "give one column of --cases, or one of --rates, for each column of --population",
            ));
        }
        let source = self.areas.places.read(&self.file, context)?;
        source.expect_map(context)?;
        let mut sheet = Sheet::new(&source, context)?;
        let sizes =
            if self.expected.is_some() { self.expected.as_slice() } else { &self.population };
        let needed = Vec::from_iter(self.cases.iter().chain(sizes).map(String::as_str));
        let areas = match self.local {
            true => self.areas.load(&source, &needed, context)?,
            false => Areas::unlinked(&source, &needed, context)?,
        };
        // Rows that take no part hold zeros, so that errors count rows as the file does.
        let strata = |names: &[String]| {
            let mut all = Array2::zeros((source.table().len(), names.len()));
            for (name, mut column) in names.iter().zip(all.columns_mut()) {
                let values =
                    areas.table.finite_numbers(name).map_err(|error| source.blame(error))?;
                column.assign(&Array1::from(areas.spread(&source, 0.0, values.iter().copied())));
            }
            Ok::<_, Failure>(all)
        };
        let (cases, sizes) = (strata(&self.cases)?, strata(sizes)?);
        let (reference, expected) =
            self.standardise(&cases, &sizes).map_err(|error| source.blame(error))?;
        let [cases, people, expected] =
            [cases.sum_axis(Axis(1)), sizes.sum_axis(Axis(1)), expected]
                .map(|own| own.select(Axis(0), &areas.rows));
        let smooth = |rates: &Rates| match self.local {
            true => rates.local_empirical_bayes(areas.weights.graph()),
            false => Ok(rates.empirical_bayes()),
        };
        let ratios = Rates::new(cases.clone(), expected.clone())?;
        let (raw, smoothed, [lower, upper]) =
            (ratios.raw(), smooth(&ratios)?, ratios.intervals(self.level)?);
        let empty = areas.weights.graph().rows((0..raw.len()).filter(|&area| raw[area].is_nan()));
        if !empty.is_empty() {
            let message = format!("no case is expected in {empty}, so there is no ratio there");
            context.warn([&Warning::new(WarningKind::UndefinedValues, message).with_rows(empty)]);
        }

        let range = |all: &Array1<f64>| {
            [f64::min, f64::max]
                .map(|pick| number(all.iter().copied().fold(f64::NAN, pick)))
                .join(" to ")
        };
        let text = format!(
            "{}\n{} cases, and {} expected.\nThe standardised ratios run from {}. Their exact {}% intervals, with no \
             allowance for their number, are above 1 in {} and below it in {}.\nShrunk by empirical Bayes towards {}, \
             they run from {}.",
            areas.heading(),
            cases.sum(),
            number(expected.sum()),
            range(&raw),
            number(100.0 * self.level),
            count(lower.iter().filter(|&&end| end > 1.0).count(), "area"),
            upper.iter().filter(|&&end| end < 1.0).count(),
            if self.local { "their neighbourhoods'" } else { "the overall ratio" },
            range(&smoothed),
        );
        let mut columns =
            vec![("smoothed_ratio", smoothed), ("ratio", raw), ("lower", lower), ("upper", upper)];
        if self.expected.is_none() {
            let rates = Rates::new(cases, people)?;
            columns.extend([
                ("expected", expected),
                ("rate", rates.raw()),
                ("smoothed_rate", smooth(&rates)?),
            ]);
        }
        columns.into_iter().for_each(|(name, values)| sheet.numbers(name, &areas, values));
        let json =
            fields(areas.json(), json!({ "level": self.level, "reference_rates": reference }))?;
        let figure = |context: &Context| {
            let map = |(name, title)| {
                Ok(Figure::from(
                    source
                        .map(title, sheet.get(name).unwrap_or_default(), context)?
                        .legend("ratio"),
                ))
            };
            let maps = [
                ("ratio", "Cases over those expected"),
                ("smoothed_ratio", "Shrunk by empirical Bayes"),
            ];
            panels(maps.into_iter().map(map).collect::<Result<Vec<_>, Failure>>()?)
        };
        sheet.deliver(text, json, figure, context)
    }

    /// The reference rates, and the expected counts once they are known to suit the cases.
    fn standardise(
        &self,
        cases: &Array2<f64>,
        sizes: &Array2<f64>,
    ) -> Result<(Vec<f64>, Array1<f64>), Error> {
        let reference = match self.expected.is_none() && self.rates.is_empty() {
            true => stratum_rates(cases.view(), sizes.view())?.to_vec(),
            false => self.rates.clone(),
        };
        let expected = match self.expected {
            Some(_) => sizes.column(0).to_owned(),
            None => expected_counts(sizes.view(), reference.clone())?,
        };
        cases
            .columns()
            .into_iter()
            .try_for_each(|own| Rates::new(own.to_vec(), expected.clone()).map(drop))?;
        Ok((reference, expected))
    }
}
