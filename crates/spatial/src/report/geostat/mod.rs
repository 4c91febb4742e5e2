//! The report on measurements at sites.

mod dependence;
mod direction;
mod map;
mod model;
mod study;
mod validation;

use spatial_core::internal::sample::Sample;

use self::study::{FEW_NEIGHBOURS, MANY_SITES, MOST_EXACT, MOST_PAIRED, Study};
use super::distribution;
use super::page::{KINDS, Page};
use super::section::Section;
use super::wording::{counted, length, whole};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::geostat::{Loader, Measurements};
use crate::run::{Context, Environment, analysis};

analysis! {
    /// Tests measurements at sites for dependence, chooses and checks a model, and kriges a map.
    pub struct GeostatReport {
        /// Sets the places to map, with the trend's covariates. The default is a grid round the sites.
        at: Option<Data>,
        /// Sets the quantity to analyse and its trend, as in `log(zinc) ~ 1`.
        formula: Option<String>,
        /// Sets how the rows become measurements.
        measurements: Measurements,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
    }
    fn new(formula: impl Into<String>);
    fn run(data) -> Page = "geostat report";
}

impl GeostatReport {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<Page, Error> {
        context.expect_output(KINDS)?;
        let (measurements, coordinates) = (&self.measurements, &self.coordinates);
        let (loader, data) = (Loader::new(measurements, coordinates)?, &context.hold(data)?);
        let survey = loader.load(data, self.formula.as_deref(), None, &mut context)?;
        // A mistyped name should not wait for the fits.
        self.at.iter().try_for_each(|at| context.read(at).map(drop))?;
        let whole = self.clone().environment(context.for_next_step());
        let mut page = Page::new(&survey.response(), &whole, data, context.clone())?;
        let formula = self.formula.as_deref().unwrap_or_default();
        let study = &Study { data, survey, formula, measurements, coordinates, context };
        page.section("data", "What are the data?", |section| {
            describe(section, study);
            Ok(())
        });
        page.section("dependence", "Are nearby values alike?", |section| {
            dependence::test(section, study)
        });
        let chosen = page.section("model", "Which model describes the dependence?", |section| {
            model::choose(section, study)
        });
        if let Some(mut fit) = chosen.flatten() {
            if study.survey.frame.axes.len() > 1 && !study.survey.frame.is_geographic {
                let turned = page.section("anisotropy", "Does direction matter?", |section| {
                    direction::test(section, study, &fit)
                });
                fit = turned.flatten().unwrap_or(fit);
            }
            page.section("validation", "How well does the model predict?", |section| {
                validation::check(section, study, &fit)
            });
            page.section("kriging", "What lies between the sites?", |section| {
                map::krige(section, study, &fit, self.at.as_ref())
            });
        }
        state_assumptions(study, &mut page);
        page.finish()
    }
}

fn describe(section: &mut Section, study: &Study<'_>) {
    let (observations, response) = (&study.survey.observations, study.survey.response());
    let values = Sample::new(observations.values().iter().copied());
    let sites = counted(study.sites(), "site");
    section.finding = format!("At {sites}, {response} runs {}.", distribution::span(&values));
    let residuals = Sample::new(observations.residuals());
    distribution::mention_skewness(section, study.subject(), &residuals, &values);
    section.note(format!("The formula is {}.", study.survey.formula));
    section.figures.push(study.survey.values_map(&study.context));
    distribution::show(section, &response, &values, "sites");
}

fn state_assumptions(study: &Study<'_>, page: &mut Page) {
    page.assume(format!(
            "The {} have one mean and one variogram throughout the region. The likelihood and the intervals also take \
             them as Gaussian.",
            study.subject()
        ));
    page.assume("The sites were chosen without regard to their values. Sampling more where values are high biases the map.");
    page.assume(
            "Kriging and cross-validation take the fitted model as known, though it was chosen from the same data. \
             Their errors are therefore somewhat too small, most of all with few sites.",
        );
    if study.survey.frame.is_geographic {
        page.assume("Direction is not examined in longitude and latitude. To allow for it, project the sites first.");
    }
    if study.survey.frame.axes.len() == 3 {
        page.assume("A vertical distance counts as much as a horizontal one. In layered ground, fit a vertical_ratio.");
    }
    if study.is_approximate() {
        page.assume(format!("To save time beyond {MOST_EXACT} sites, fits and predictions are by Vecchia's approximation."));
    }
    if let Some(cutoff) = study.cutoff() {
        page.assume(format!(
            "To save time beyond {} sites, variograms stop at {}. The fits do not depend on that.",
            whole(MOST_PAIRED),
            length(cutoff, study.unit())
        ));
    }
    if study.sites() > MANY_SITES {
        page.assume(format!(
                "To save time beyond {} sites, only the exponential family is fitted, and each prediction uses {FEW_NEIGHBOURS} neighbours.",
                whole(MANY_SITES)
            ));
    }
}
