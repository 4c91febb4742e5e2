//! The kriged map, and its standard error.

use spatial_core::internal::sample::Sample;
use spatial_core::internal::text::list;

use super::model::Candidate;
use super::study::{Study, inherit};
use crate::data::Data;
use crate::error::Error;
use crate::geostat::{Krige, Survey, Targets};
use crate::report::distribution::span;
use crate::report::section::Section;

/// The grid has this many cells along its longer side.
const CELLS: f64 = 100.0;

pub(super) fn krige(
    section: &mut Section,
    study: &Study<'_>,
    fit: &Candidate,
    at: Option<&Data>,
) -> Result<(), Error> {
    let survey = &study.survey;
    if let Some(obstacle) = obstacle(survey).filter(|_| at.is_none()) {
        section.finding = section.say(&format!("No map is drawn, because {obstacle}."));
        return Ok(());
    }
    let cells = |share: f64| (CELLS * share.min(1.0)).ceil() as usize;
    let grid = || Targets::new().grid([aspect(survey), aspect(survey).recip()].map(cells));
    let step = Krige::new(fit.text(), at.map_or_else(grid, Targets::from));
    let step = inherit!(study, Krige { approx: study.approximation(), ..step });
    let step = step.search(study.search()).back_transform(survey.transformation().is_ok());
    let stated = ["model", "approx", "neighbours", "at", "grid", "back_transform"];
    let map = section.run(&step, study.data, &stated)?;
    section.finding = format!(
        "The kriged {} runs {}, with standard errors {}.",
        survey.response(),
        span(&Sample::new(map.prediction().mean().iter().copied())),
        span(&Sample::new(map.prediction().variance().mapv(f64::sqrt)))
    );
    section.note("Trust the map least where its standard error is high. It is smoother than the truth, so it understates the extremes.");
    if at.is_none() {
        section.note(section.say(
            "The grid fills the rectangle round the sites, so parts of it may be outside the region that was sampled. \
             ⟦at FILE⟧ gives your own places.",
        ));
    }
    if let Some(back) = map.back_transformed() {
        let medians = Sample::new(back.median().iter().copied());
        section.finding +=
            &format!(" On the original scale, the median prediction runs {}.", span(&medians));
        section.note(
            "The back-transformed mean is not the median: it also depends on the kriging variance.",
        );
    }
    section.figures.extend(map.figure()?.split());
    Ok(())
}

/// The width of the mapped sites over their height.
fn aspect(survey: &Survey) -> f64 {
    survey.shown.bounds().map_or(0.0, |bounds| bounds.width() / bounds.height())
}

/// Says why a grid will not do.
fn obstacle(survey: &Survey) -> Option<String> {
    let is_axis =
        |name: &&str| survey.frame.axes.iter().any(|axis| axis.eq_ignore_ascii_case(name));
    let unknown =
        Vec::from_iter(survey.formula.covariates().into_iter().filter(|name| !is_axis(name)));
    if !unknown.is_empty() {
        let names = list(&unknown, usize::MAX);
        return Some(format!(
            "the trend needs {names} at each place; give a file of such places with ⟦at⟧"
        ));
    }
    let is_flat = survey.frame.axes.len() == 2 && aspect(survey).is_normal();
    (!is_flat).then(|| "the sites do not span a plane; give the places to predict with ⟦at⟧".into())
}
