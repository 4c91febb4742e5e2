//! The report on measurements at sites.

mod dependence;
mod direction;
mod map;
mod model;
mod validation;

use spatial_core::Formula;
use spatial_core::internal::sample::Sample;
use spatial_core::internal::text::significant;
use spatial_geostat::Observations;
use spatial_plot::Figure;

use super::given::Given;
use super::step::Step;
use super::wording::{counted, length, whole};
use super::{Page, distribution};
use crate::context::Context;
use crate::failure::Failure;

/// Several fits are compared, so exact likelihoods give way sooner than in `geostat fit`.
const MOST_EXACT: usize = 500;
/// Beyond this many sites, the variogram's cutoff shrinks to keep the number of pairs.
const MOST_PAIRED: usize = 10_000;
/// Beyond this many, one family is fitted, and predictions use `FEW_NEIGHBOURS`.
const MANY_SITES: usize = 50_000;
const FEW_NEIGHBOURS: &str = "30";

/// The data, as the `geostat` commands read them.
pub(crate) struct Survey<'a> {
    pub(crate) observations: &'a Observations,
    pub(crate) formula: &'a Formula,
    pub(crate) response: String,
    /// The names of the coordinates.
    pub(crate) axes: &'a [String],
    pub(crate) is_geographic: bool,
    /// Whether predictions can be taken back to the original scale.
    pub(crate) is_transformed: bool,
    /// Width over height, as mapped.
    pub(crate) aspect: f64,
    pub(crate) map: Figure,
}

struct Study<'a> {
    given: Given,
    survey: Survey<'a>,
    unit: Option<String>,
    cutoff: Option<f64>,
}

pub(crate) fn report(survey: Survey<'_>, context: &mut Context) -> Result<(), Failure> {
    let study = Study::new(survey, context)?;
    let mut page = Page::new(&study.survey.response, &study.given, context);
    study.describe(&mut page);
    page.section("dependence", "Are nearby values alike?", |own| dependence::test(own, &study));
    let chosen = page.section("model", "Which model describes the dependence?", |own| {
        model::choose(own, &study)
    });
    if let Some(mut fit) = chosen.flatten() {
        if study.survey.axes.len() > 1 && !study.survey.is_geographic {
            let turned = page.section("anisotropy", "Does direction matter?", |own| {
                direction::test(own, &study, &fit)
            });
            fit = turned.flatten().unwrap_or(fit);
        }
        page.section("validation", "How well does the model predict?", |own| {
            validation::check(own, &study, &fit)
        });
        page.section("kriging", "What lies between the sites?", |own| {
            map::krige(own, &study, &fit)
        });
    }
    study.state_assumptions(&mut page);
    page.deliver(context)
}

impl<'a> Study<'a> {
    fn new(survey: Survey<'a>, context: &Context) -> Result<Self, Failure> {
        let (given, sites) = (Given::read(&["at"])?, survey.observations.sites());
        let shrinkage =
            (MOST_PAIRED as f64 / sites.len() as f64).powf(2.0 / survey.axes.len() as f64);
        let cutoff = (shrinkage < 1.0).then(|| shrinkage * sites.diagonal() / 3.0);
        let unit =
            if survey.is_geographic { Some("km".into()) } else { context.unit().map(Into::into) };
        Ok(Self { given, survey, unit, cutoff })
    }

    fn sites(&self) -> usize {
        self.survey.observations.sites().len()
    }

    fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    fn has_trend(&self) -> bool {
        !self.survey.formula.terms().is_empty()
    }

    /// What varies in space, once any trend is taken off.
    fn subject(&self) -> &'static str {
        if self.has_trend() { "residuals from the trend" } else { "values" }
    }

    fn mean(&self) -> &'static str {
        if self.has_trend() { "the trend" } else { "the mean" }
    }

    /// A command that computes a variogram.
    fn binned(&self, name: &str) -> Step {
        self.given.step(name).with_some("cutoff", self.cutoff.map(|cutoff| significant(cutoff, 3)))
    }

    fn approximation(&self) -> Option<&'static str> {
        (self.sites() > MOST_EXACT).then_some("vecchia")
    }

    /// A command that predicts. It is given the model as text, so that it needs no file from another.
    fn predictor(&self, name: &str, fit: &model::Fit) -> Step {
        let step = self.given.step(name).with("model", format!("{:.6}", fit.model));
        step.with_some("approx", self.approximation())
            .with_some("neighbours", (self.sites() > MANY_SITES).then_some(FEW_NEIGHBOURS))
    }

    fn describe(&self, page: &mut Page) {
        let Survey { observations, response, map, .. } = &self.survey;
        page.section("data", "What are the data?", |section| {
            let values = Sample::new(observations.values().iter().copied());
            let sites = counted(self.sites(), "site");
            section.finding =
                format!("At {sites}, {response} runs {}.", distribution::span(&values));
            distribution::doubt_skewness(
                section,
                self.subject(),
                &Sample::new(observations.residuals()),
                &values,
            );
            section.note(format!("The formula is {}.", self.survey.formula));
            section.figures.push(map.clone());
            distribution::show(section, response, &values, "sites");
            Ok(())
        });
    }

    fn state_assumptions(&self, page: &mut Page) {
        page.assume(format!(
            "The {} have one mean and one variogram throughout the region. The likelihood and the intervals also take \
             them as Gaussian.",
            self.subject()
        ));
        page.assume("The sites were chosen without regard to their values. Sampling more where values are high biases the map.");
        page.assume(
            "Kriging and cross-validation take the fitted model as known, though it was chosen from the same data. \
             Their errors are therefore somewhat too small, most of all with few sites.",
        );
        if self.survey.is_geographic {
            page.assume("Direction is not examined in longitude and latitude. To allow for it, project the sites first.");
        }
        if self.survey.axes.len() == 3 {
            page.assume("A vertical distance counts as much as a horizontal one. In layered ground, fit a vertical_ratio.");
        }
        if self.approximation().is_some() {
            page.assume(format!("To save time beyond {MOST_EXACT} sites, fits and predictions are by Vecchia's approximation."));
        }
        if let Some(cutoff) = self.cutoff {
            page.assume(format!(
                "To save time beyond {} sites, variograms stop at {}. The fits do not depend on that.",
                whole(MOST_PAIRED),
                length(cutoff, self.unit())
            ));
        }
        if self.sites() > MANY_SITES {
            page.assume(format!(
                "To save time beyond {} sites, only the exponential family is fitted, and each prediction uses {FEW_NEIGHBOURS} neighbours.",
                whole(MANY_SITES)
            ));
        }
    }
}
