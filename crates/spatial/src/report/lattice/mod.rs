//! The report on values in areas.

mod autocorrelation;
mod clusters;
mod counts;
mod neighbours;
mod regression;
mod study;

use spatial_core::Formula;
use spatial_core::internal::sample::Sample;

use self::study::Study;
use super::distribution;
use super::page::{KINDS, Page};
use super::section::Section;
use super::wording::counted;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::lattice::{Joining, Linking, Neighbours, Region, Weighting, area_analysis};
use crate::run::{Context, Environment};
use crate::settings::check;

area_analysis! {
    /// Maps values in areas, tests them for autocorrelation and finds clusters.
    ///
    /// A formula adds regressions, and counts add a map of smoothed risks.
    pub struct LatticeReport {
        /// Sets the column to analyse, or an expression such as `log(CRIME)`.
        value: Option<String>,
        /// Sets a response and its covariates in place of a value, as in `CRIME ~ INC + HOVAL`.
        formula: Option<String>,
        /// Takes the values as counts of cases, and this column as the counts expected.
        expected: Option<String>,
        /// Takes the values as counts of cases among the numbers in this column.
        population: Option<String>,
    }
    fn new(value: impl Into<String>);
    fn run(data) -> Page = "lattice report";
}

impl LatticeReport {
    /// Starts the settings of a report on a response and its covariates, such as `CRIME ~ INC + HOVAL`.
    pub fn of_formula(formula: impl Into<String>) -> Self {
        Self::default().formula(formula)
    }

    fn analyse(&self, data: &Data, mut context: Context) -> Result<Page, Error> {
        check::exactly_one(&[
            ("value", self.value.is_some()),
            ("formula", self.formula.is_some()),
        ])?;
        check::excludes(
            ("population", self.population.is_some()),
            &[("expected", self.expected.is_some())],
        )?;
        let formula = self
            .formula
            .as_deref()
            .map(|text| check::parsed::<Formula>("formula", text))
            .transpose()?;
        let settings = self.area_settings()?;
        context.expect_output(KINDS)?;
        let (value, data) = (self.subject(formula.as_ref())?, &context.hold(data)?);
        let covariates = Vec::from_iter(formula.iter().flat_map(Formula::covariates));
        let exposure = self.expected.as_deref().or(self.population.as_deref());
        let region = Region::read(&settings, data, &value, &covariates, exposure, &mut context)?;
        let whole = self.clone().environment(context.for_next_step());
        let mut page = Page::new(&value, &whole, data, context)?;
        let Self {
            expected,
            population,
            neighbours,
            id,
            linking,
            weighting,
            coordinates,
            joining,
            environment,
            ..
        } = whole;
        let study = &Study {
            data,
            region,
            value,
            formula,
            expected,
            population,
            neighbours,
            id,
            linking,
            weighting,
            coordinates,
            joining,
            environment,
        };
        let are_counts = study.exposure().is_some();
        page.section("data", "What are the data?", |section| {
            if are_counts {
                return counts::describe(section, study);
            }
            describe(section, study);
            Ok(())
        });
        page.section("neighbours", "Which areas are neighbours?", |section| {
            neighbours::describe(section, study)
        });
        page.section("autocorrelation", "Are neighbours alike?", |section| {
            autocorrelation::test(section, study)
        });
        page.section("clusters", "Where are the clusters?", |section| {
            clusters::find(section, study)
        });
        page.assume(
            "Every result depends on who counts as a neighbour, and on how the region was cut into areas. Try another \
             ⟦neighbours⟧ to see whether a finding holds. What is true of areas need not be true of the people in \
             them.",
        );
        if are_counts {
            counts::report(&mut page, study);
        } else {
            page.assume(
                "The values are equally precise in all areas. Rates from small populations are not: give the counts, \
                 with ⟦population⟧ or ⟦expected⟧.",
            );
            if let Some(formula) =
                study.formula.as_ref().filter(|formula| !formula.terms().is_empty())
            {
                regression::report(&mut page, study, formula);
            }
        }
        page.finish()
    }

    /// The column or the expression to analyse.
    fn subject(&self, formula: Option<&Formula>) -> Result<String, Error> {
        let response = formula.and_then(Formula::response_name);
        let column =
            |name: String| match name.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) {
                Some(inside) if !inside.contains('`') => inside.into(),
                _ => name,
            };
        let missing = || {
            Error::usage(
                "the formula has no response; write one before a `~`, as in \"CRIME ~ INC\"",
            )
        };
        self.value.clone().or(response.map(column)).ok_or_else(missing)
    }
}

fn describe(section: &mut Section, study: &Study<'_>) {
    let values = Sample::new(study.region.values.iter().copied());
    let areas = counted(study.areas(), "area");
    section.finding =
        format!("Over {areas}, {} runs {}.", study.value, distribution::span(&values));
    distribution::mention_skewness(section, "values", &values, &values);
    section.figures.extend(study.region.map.clone());
    distribution::show(section, &study.value, &values, "areas");
}
