//! The report on values in areas.

mod autocorrelation;
mod clusters;
mod counts;
mod neighbours;
mod regression;

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use spatial_core::Formula;
use spatial_core::internal::sample::Sample;
use spatial_plot::Figure;

use super::given::Given;
use super::step::Step;
use super::wording::counted;
use super::{Page, distribution};
use crate::context::Context;
use crate::failure::Failure;

/// Beyond this many areas, the slowest steps are cut down or left out.
const MANY_AREAS: usize = 100_000;

#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true))]
pub(crate) struct Subject {
    /// The areas: polygons, points, a table or a grid
    pub(crate) file: PathBuf,
    /// The column to analyse, or an expression such as "log(CRIME)"
    #[arg(long, value_name = "COL", group = "subject")]
    value: Option<String>,
    /// The response and its covariates, as in "CRIME ~ INC + HOVAL", which adds a regression
    #[arg(long, group = "subject")]
    formula: Option<Formula>,
    /// The values are counts of cases, and these are the counts expected
    #[arg(long, value_name = "COL")]
    expected: Option<String>,
    /// The values are counts of cases among this many
    #[arg(long, value_name = "COL", conflicts_with = "expected")]
    population: Option<String>,
}

/// The data, as the `lattice` commands read them.
pub(crate) struct Region {
    pub(crate) values: Vec<f64>,
    /// The id or the number of each row of the input.
    pub(crate) names: Vec<String>,
    pub(crate) are_links_equal: bool,
    /// None, if the areas have no places.
    pub(crate) map: Option<Figure>,
}

struct Study<'a> {
    given: Given,
    subject: &'a Subject,
    region: Region,
    value: String,
}

impl Subject {
    /// The column or the expression to analyse.
    pub(crate) fn value(&self) -> Result<String, Failure> {
        let response = self.formula.as_ref().and_then(Formula::response_name);
        let column =
            |name: String| match name.strip_prefix('`').and_then(|own| own.strip_suffix('`')) {
                Some(inside) if !inside.contains('`') => inside.into(),
                _ => name,
            };
        let missing = || {
            Failure::usage(
                "the formula has no response; write one before a `~`, as in \"CRIME ~ INC\"",
            )
        };
        self.value.clone().or(response.map(column)).ok_or_else(missing)
    }

    /// The column that counts are set against.
    pub(crate) fn exposure(&self) -> Option<&str> {
        self.expected.as_deref().or(self.population.as_deref())
    }

    pub(crate) fn covariates(&self) -> Vec<&str> {
        self.formula.iter().flat_map(Formula::covariates).collect()
    }
}

pub(crate) fn report(
    subject: &Subject,
    region: Region,
    context: &mut Context,
) -> Result<(), Failure> {
    let given = Given::read(&["value", "formula", "expected", "population"])?;
    let study = Study { given, subject, region, value: subject.value()? };
    let mut page = Page::new(&study.value, &study.given, context);
    let are_counts = subject.exposure().is_some();
    page.section("data", "What are the data?", |section| {
        if are_counts {
            return counts::describe(section, &study);
        }
        let values = Sample::new(study.region.values.iter().copied());
        let areas = counted(study.areas(), "area");
        section.finding =
            format!("Over {areas}, {} runs {}.", study.value, distribution::span(&values));
        distribution::doubt_skewness(section, "values", &values, &values);
        section.figures.extend(study.region.map.clone());
        distribution::show(section, &study.value, &values, "areas");
        Ok(())
    });
    page.section("neighbours", "Which areas are neighbours?", |own| {
        neighbours::describe(own, &study)
    });
    page.section("autocorrelation", "Are neighbours alike?", |own| {
        autocorrelation::test(own, &study)
    });
    page.section("clusters", "Where are the clusters?", |own| clusters::find(own, &study));
    page.assume(
        "Every result depends on who counts as a neighbour, and on how the region was cut into areas. Try another \
         --neighbours to see whether a finding holds. What is true of areas need not be true of the people in them.",
    );
    if are_counts {
        counts::report(&mut page, &study);
    } else {
        page.assume(
            "The values are equally precise in all areas. Rates from small populations are not: give the counts, with \
             --population or --expected.",
        );
        if let Some(formula) = subject.formula.as_ref().filter(|own| !own.terms().is_empty()) {
            regression::report(&mut page, &study, formula);
        }
    }
    page.deliver(context)
}

impl Study<'_> {
    fn areas(&self) -> usize {
        self.region.values.len()
    }

    fn is_mapped(&self) -> bool {
        self.region.map.is_some()
    }

    /// A command on the values, or for counts on their standardised rates.
    fn on_values(&self, name: &str) -> Step {
        self.given
            .step(name)
            .with("value", &self.value)
            .with_some("population", self.subject.exposure())
    }

    fn quantity(&self) -> String {
        match self.subject.exposure() {
            Some(_) => format!("the rate of {}", self.value),
            None => self.value.clone(),
        }
    }
}
