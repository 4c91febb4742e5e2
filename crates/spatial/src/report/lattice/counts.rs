//! Counts of cases beside those expected: their ratios, and smoothed relative risks.

use spatial_core::internal::sample::Sample;
use spatial_lattice::{Hyperparameter, Marginal, Posterior};

use super::study::{MANY_AREAS, Study, inherit};
use crate::error::Error;
use crate::lattice::{Rates, Smooth};
use crate::report::distribution::span;
use crate::report::page::Page;
use crate::report::section::{Section, defined};
use crate::report::wording::{counted, percent, rounded, whole};
use crate::report::{coefficients, command};

pub(super) fn describe(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let step = Rates {
        expected: study.expected.clone(),
        ..Rates::new([&study.value]).population(&study.population)
    };
    let rates =
        section.run(&inherit!(study, step), study.data, &["cases", "expected", "population"])?;
    section.finding = format!(
        "There are {} in {}. Their ratio to the number expected runs {}.",
        counted(study.region.values.iter().sum::<f64>() as usize, "case"),
        counted(study.areas(), "area"),
        span(&Sample::new(rates.ratios().iter().copied()))
    );
    section.note(format!(
        "Where few cases are expected, a ratio is mostly noise. Shrunk towards the overall ratio by empirical Bayes, \
         they run {}.",
        span(&Sample::new(rates.smoothed_ratios().iter().copied()))
    ));
    if study.is_mapped() {
        section.figures.extend(rates.figure()?.split());
    }
    Ok(())
}

pub(super) fn report(page: &mut Page, study: &Study<'_>) {
    page.section("risk", "Where is the risk high or low?", |section| smooth(section, study));
    page.assume(match &study.population {
        Some(name) => {
            format!("Expected counts are {name} times the overall rate, with no allowance for age or other strata.")
        }
        None => "The expected counts are known without error, and a relative risk of 1 is their reference rate.".into(),
    });
    page.assume(
        "Moran's I and the clusters are those of rates standardised by empirical Bayes, so that small areas do not \
         dominate. The model takes counts as Poisson, with the default priors of `lattice smooth`.",
    );
}

fn smooth(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let is_bare = study.value.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !study.value.starts_with(|letter: char| !letter.is_ascii_alphabetic());
    let formula = match &study.formula {
        Some(formula) => formula.to_string(),
        None if is_bare => format!("{} ~ 1", study.value),
        None => format!("`{}` ~ 1", study.value),
    };
    let (expected, population) = (study.expected.clone(), study.population.clone());
    let step = inherit!(study, Smooth { expected, population, ..Smooth::new(formula) });
    let stated = ["formula", "expected", "population"];
    if study.areas() > MANY_AREAS {
        section.finding = format!(
            "To save time beyond {} areas, risks are not smoothed; the command below does it.",
            whole(MANY_AREAS)
        );
        section.commands.push(command::line(&step, study.data, &stated)?);
        return Ok(());
    }
    let fit = section.run(&step, study.data, &stated)?;
    let [lower, upper] = fit.intervals();
    let above = lower.iter().filter(|&&end| end > 1.0).count();
    let below = upper.iter().filter(|&&end| end < 1.0).count();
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
        span(&Sample::new(fit.posterior().fitted().mean().iter().copied()))
    );
    parameters(section, fit.posterior())?;
    section.note("The intervals hold for each area on its own. Smoothing can hide a single area of high risk.");
    if study.is_mapped() {
        section.figures.extend(fit.figure()?.split().into_iter().take(2));
    }
    Ok(())
}

/// A parameter's posterior mean and its credible interval.
struct Estimate<'a> {
    name: &'a str,
    mean: f64,
    lower: f64,
    upper: f64,
}

impl<'a> Estimate<'a> {
    /// Fails if the marginal is missing or undefined. `key` is its name in the step's JSON.
    fn of(key: &str, marginal: Option<&'a Marginal>) -> Result<Self, Error> {
        let [lower, upper] =
            [0, 1].map(|end| defined(key, marginal.map(|marginal| marginal.interval()[end])));
        let mean = defined(key, marginal.map(Marginal::mean))?;
        Ok(Self { name: marginal.map_or("", Marginal::name), mean, lower: lower?, upper: upper? })
    }
}

fn parameters(section: &mut Section, posterior: &Posterior) -> Result<(), Error> {
    let terms = posterior
        .coefficients()
        .iter()
        .map(|marginal| Estimate::of("coefficients", Some(marginal)));
    let terms = terms.collect::<Result<Vec<_>, _>>()?;
    let sign = |term: &Estimate<'_>| f64::from(term.lower > 0.0) - f64::from(term.upper < 0.0);
    section.finding +=
        &coefficients::associations("the risk", terms.iter().map(|term| (term.name, sign(term))));
    let sigma =
        Estimate::of("hyperparameters/sigma", posterior.hyperparameter(Hyperparameter::Sigma))?;
    let mixing =
        Estimate::of("hyperparameters/mixing", posterior.hyperparameter(Hyperparameter::Mixing))?;
    section.note(format!(
        "A BYM2 model lets each area borrow strength from its neighbours. Beside any covariates, the log risks have a \
         standard deviation (sigma) of {}, and between {} and {} of their variance is spatial (mixing).",
        rounded(sigma.mean),
        percent(mixing.lower),
        percent(mixing.upper)
    ));
    let row = |term: &Estimate<'_>| {
        vec![
            term.name.into(),
            rounded(term.mean),
            format!("{} to {}", rounded(term.lower), rounded(term.upper)),
        ]
    };
    section.table(
        "The posterior, for the log relative risk",
        &["Term", "Mean", "95% interval"],
        terms.iter().chain([&sigma, &mixing]).map(row),
    );
    Ok(())
}
