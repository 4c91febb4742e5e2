//! The kriged map, and its standard error.

use spatial_core::internal::sample::Sample;
use spatial_core::internal::text::list;

use super::model::Fit;
use super::{Study, Survey};
use crate::failure::Failure;
use crate::page::distribution::span;
use crate::page::section::Section;

/// Along the longer side.
const CELLS: f64 = 100.0;

pub(super) fn krige(section: &mut Section, study: &Study<'_>, fit: &Fit) -> Result<(), Failure> {
    let (survey, targets) = (&study.survey, study.given.value("at"));
    if let Some(obstacle) = obstacle(survey).filter(|_| targets.is_none()) {
        section.finding = format!("No map is drawn, because {obstacle}.");
        return Ok(());
    }
    let [columns, rows] =
        [survey.aspect, survey.aspect.recip()].map(|share| (CELLS * share.min(1.0)).ceil());
    let grid = targets.is_none().then(|| format!("{columns},{rows}"));
    let step = study.predictor("krige", fit).with_some("at", targets).with_some("grid", grid);
    let map = section.run(step.switch("back-transform", survey.is_transformed))?;
    section.finding = format!(
        "The kriged {} runs {}, with standard errors {}.",
        survey.response,
        span(&Sample::new(map.numbers("mean")?)),
        span(&Sample::new(map.numbers("variance")?.into_iter().map(f64::sqrt)))
    );
    section.note("Trust the map least where its standard error is high. It is smoother than the truth, so it understates the extremes.");
    if targets.is_none() {
        section.note(
            "The grid fills the rectangle round the sites, so parts of it may be outside the region that was sampled. \
             --at FILE gives your own places.",
        );
    }
    if survey.is_transformed {
        let medians = Sample::new(map.numbers("back_transformed/median")?);
        section.finding +=
            &format!(" On the original scale, the median prediction runs {}.", span(&medians));
        section.note(
            "The back-transformed mean is not the median: it also depends on the kriging variance.",
        );
    }
    section.figures.extend(map.figures);
    Ok(())
}

/// Why a grid will not do.
fn obstacle(survey: &Survey<'_>) -> Option<String> {
    let is_axis = |name: &&str| survey.axes.iter().any(|axis| axis.eq_ignore_ascii_case(name));
    let unknown =
        Vec::from_iter(survey.formula.covariates().into_iter().filter(|name| !is_axis(name)));
    if !unknown.is_empty() {
        let names = list(&unknown, usize::MAX);
        return Some(format!(
            "the trend needs {names} at each place; give a file of such places with --at"
        ));
    }
    let is_flat = survey.axes.len() == 2 && survey.aspect.is_normal();
    (!is_flat).then(|| "the sites do not span a plane; give the places to predict with --at".into())
}
