//! Counts of cases beside those expected: their ratios, and smoothed relative risks.

use serde::Deserialize;
use spatial_core::internal::sample::Sample;

use super::{MANY_AREAS, Study};
use crate::failure::Failure;
use crate::page::distribution::span;
use crate::page::outcome::Outcome;
use crate::page::section::Section;
use crate::page::step::Step;
use crate::page::wording::{counted, percent, rounded, whole};
use crate::page::{Page, coefficients};

#[derive(Deserialize)]
struct Marginal {
    name: String,
    mean: f64,
    lower: f64,
    upper: f64,
}

fn against_exposure(step: Step, study: &Study<'_>) -> Step {
    step.with_some("expected", study.subject.expected.as_ref())
        .with_some("population", study.subject.population.as_ref())
}

pub(super) fn describe(section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
    let step = study.given.step("rates").with("cases", &study.value);
    let rates = section.run(against_exposure(step, study).drawn(study.is_mapped()))?;
    section.finding = format!(
        "There are {} in {}. Their ratio to the number expected runs {}.",
        counted(study.region.values.iter().sum::<f64>() as usize, "case"),
        counted(study.areas(), "area"),
        span(&Sample::new(rates.numbers("ratio")?))
    );
    section.note(format!(
        "Where few cases are expected, a ratio is mostly noise. Shrunk towards the overall ratio by empirical Bayes, \
         they run {}.",
        span(&Sample::new(rates.numbers("smoothed_ratio")?))
    ));
    section.figures.extend(rates.figures);
    Ok(())
}

pub(super) fn report(page: &mut Page, study: &Study<'_>) {
    page.section("risk", "Where is the risk high or low?", |own| smooth(own, study));
    page.assume(match &study.subject.population {
        Some(name) => format!("Expected counts are {name} times the overall rate, with no allowance for age or other strata."),
        None => "The expected counts are known without error, and a relative risk of 1 is their reference rate.".into(),
    });
    page.assume(
        "Moran's I and the clusters are those of rates standardised by empirical Bayes, so that small areas do not \
         dominate. The model takes counts as Poisson, with the default priors of `lattice smooth`.",
    );
}

fn smooth(section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
    let is_bare = study
        .value
        .chars()
        .all(|own| own.is_ascii_alphabetic() || own == '_' || own.is_ascii_digit())
        && !study.value.starts_with(|own: char| !own.is_ascii_alphabetic());
    let formula = match &study.subject.formula {
        Some(formula) => formula.to_string(),
        None if is_bare => format!("{} ~ 1", study.value),
        None => format!("`{}` ~ 1", study.value),
    };
    let step = against_exposure(study.given.step("smooth").with("formula", formula), study);
    if study.areas() > MANY_AREAS {
        section.finding = format!(
            "To save time beyond {} areas, risks are not smoothed; the command below does it.",
            whole(MANY_AREAS)
        );
        section.commands.push(step.line());
        return Ok(());
    }
    let fit = section.run(step.drawn(study.is_mapped()))?;
    let above = fit.numbers("lower")?.into_iter().filter(|&end| end > 1.0).count();
    let below = fit.numbers("upper")?.into_iter().filter(|&end| end < 1.0).count();
    let verdict = match above + below {
        0 => "In no area does the 95% credible interval exclude 1".into(),
        _ => format!(
            "The 95% credible interval is wholly above 1 in {}, and wholly below in {}",
            counted(above, "area"),
            whole(below)
        ),
    };
    section.finding = format!(
        "Smoothed relative risks run {}. {verdict}.",
        span(&Sample::new(fit.numbers("fitted/mean")?))
    );
    parameters(section, &fit)?;
    section.note("The intervals hold for each area on its own. Smoothing can hide a single area of high risk.");
    section.figures.extend(fit.figures.into_iter().take(2));
    Ok(())
}

fn parameters(section: &mut Section, fit: &Outcome) -> Result<(), Failure> {
    let terms: Vec<Marginal> = fit.get("coefficients")?;
    let sign = |own: &Marginal| f64::from(own.lower > 0.0) - f64::from(own.upper < 0.0);
    section.finding += &coefficients::associations(
        "the risk",
        terms.iter().map(|own| (own.name.as_str(), sign(own))),
    );
    let [sigma, mixing]: [Marginal; 2] =
        [fit.get("hyperparameters/sigma")?, fit.get("hyperparameters/mixing")?];
    section.note(format!(
        "A BYM2 model lets each area borrow strength from its neighbours. Beside any covariates, the log risks have a \
         standard deviation (sigma) of {}, and between {} and {} of their variance is spatial (mixing).",
        rounded(sigma.mean),
        percent(mixing.lower),
        percent(mixing.upper)
    ));
    let row = |own: &Marginal| {
        vec![
            own.name.clone(),
            rounded(own.mean),
            format!("{} to {}", rounded(own.lower), rounded(own.upper)),
        ]
    };
    section.table(
        "The posterior, for the log relative risk",
        &["Term", "Mean", "95% interval"],
        terms.iter().chain([&sigma, &mixing]).map(row),
    );
    Ok(())
}
