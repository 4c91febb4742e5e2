//! The errors of predicting each site from the others.

use spatial_core::internal::sample::Sample;
use spatial_plot::{Chart, Figure};

use super::model::Candidate;
use super::study::{Study, inherit};
use crate::error::Error;
use crate::geostat::CrossValidate;
use crate::report::section::{Section, defined};
use crate::report::wording::{percent, rounded};

const COVERAGE: f64 = 0.95;
/// A miss smaller than this does no harm, however many sites show it.
const HARMLESS: f64 = 0.02;

pub(super) fn check(
    section: &mut Section,
    study: &Study<'_>,
    fit: &Candidate,
) -> Result<(), Error> {
    let step = CrossValidate { approx: study.approximation(), ..CrossValidate::new(fit.text()) };
    let step = inherit!(study, step).search(study.search());
    let result = section.run(&step, study.data, &["model", "approx", "neighbours"])?;
    let scores = result.validation();
    let rmse = defined("rmse", scores.rmse())?;
    let coverage = defined("coverage", scores.coverage(COVERAGE)?)?;
    let by_chance = 2.0 * (COVERAGE * (1.0 - COVERAGE) / study.sites() as f64).sqrt();
    let verdict = match coverage - COVERAGE {
        miss if miss.abs() <= by_chance.max(HARMLESS) => "about as they should",
        miss if miss < 0.0 => "so they are too narrow",
        _ => "so they are wider than most sites need",
    };
    section.finding = format!(
        "Predicting each site from the others gives a typical error of {}, against {} from {} alone. The 95% intervals \
         cover {} of the sites, {verdict}.",
        rounded(rmse),
        rounded(Sample::new(study.survey.observations.residuals()).sd()),
        study.mean(),
        percent(coverage)
    );
    section.note(
        "The typical error is the root mean square. A standardised residual is an error over its kriging standard error. \
         Under a good model they are standard normal, and show no pattern on the map.",
    );
    section.note("Places further from a site than the sites are from each other will be predicted less well.");
    let rows = [
        ("Mean error", defined("mean_error", scores.mean_error())?, "0"),
        (
            "Mean squared standardised residual",
            defined("mean_square_standardised", scores.mean_square_standardised())?,
            "1",
        ),
        ("Coverage of 95% intervals", coverage, "0.95"),
    ];
    let row =
        |(name, value, ideal): (&str, f64, &str)| vec![name.into(), rounded(value), ideal.into()];
    section.table("Leave-one-out scores", &["Score", "Value", "Ideal"], rows.map(row));
    let standardised = Sample::new(scores.standardised());
    section
        .figures
        .extend(result.figure()?.split().into_iter().rev().chain([quantile_plot(&standardised)]));
    Ok(())
}

fn quantile_plot(residuals: &Sample) -> Figure {
    let scores = Vec::from_iter(residuals.normal_scores());
    let ends = Vec::from_iter(scores.first().into_iter().chain(scores.last()).copied());
    Chart::new("Calibration", "normal quantile", "standardised residual")
        .points("sites", scores, residuals.sorted().iter().copied())
        .reference("standard normal", ends.clone(), ends)
        .into()
}
