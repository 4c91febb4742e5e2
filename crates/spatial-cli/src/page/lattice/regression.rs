//! Least squares, its diagnostics, and the spatial model that they point to.

use serde::Deserialize;
use spatial_core::Formula;

use super::Study;
use crate::failure::Failure;
use crate::page::coefficients::{self, Term};
use crate::page::outcome::Outcome;
use crate::page::section::Section;
use crate::page::wording::{chance, p_is, rounded};
use crate::page::{LEVEL, Page};

/// The Lagrange multiplier tests of `lattice regress`, and their labels.
const MULTIPLIERS: [(&str, &str); 4] = [
    ("lm-error", "Error"),
    ("lm-lag", "Lag"),
    ("robust-lm-error", "Error, robust to a lag"),
    ("robust-lm-lag", "Lag, robust to an error"),
];

#[derive(Clone, Copy, PartialEq)]
enum Dependence {
    Lag,
    Error,
}

#[derive(Deserialize)]
struct Test {
    name: String,
    statistic: f64,
    p_value: f64,
}

#[derive(Deserialize)]
struct Impact {
    name: String,
    direct: Term,
    indirect: Term,
    total: Term,
}

pub(super) fn report(page: &mut Page, study: &Study<'_>, formula: &Formula) {
    let needed = page.section("regression", "Do the covariates explain the pattern?", |own| {
        least_squares(own, study, formula)
    });
    if let Some((dependence, aic)) = needed.flatten() {
        page.section("model", "What does a spatial model say?", |own| {
            spatial(own, study, formula, dependence, aic)
        });
    }
    page.assume(
        "The regressions are linear, with normal errors of one variance. They show association, not cause, and a \
         missing covariate can look like spatial dependence.",
    );
}

fn find_test(fit: &Outcome, name: &str) -> Result<Option<Test>, Failure> {
    Ok(fit.get::<Vec<Test>>("tests")?.into_iter().find(|test| test.name == name))
}

/// Gives the dependence that remains, if any, and the AIC to beat.
fn least_squares(
    section: &mut Section,
    study: &Study<'_>,
    formula: &Formula,
) -> Result<Option<(Dependence, f64)>, Failure> {
    let fit = section.run(study.given.step("regress").with("formula", formula).drawn(false))?;
    let moran = section.run(study.given.step("test").with("formula", formula))?;
    let terms: Vec<Term> = fit.get("coefficients")?;
    let freedom = Some(fit.number("responses")? - terms.len() as f64);
    coefficients::tabulate(section, &format!("Least squares: {formula}"), &terms, freedom);
    let tests =
        MULTIPLIERS.iter().map(|own| find_test(&fit, own.0)).collect::<Result<Vec<_>, _>>()?;
    let row = |(test, (_, label)): (&Option<Test>, (&str, &str))| {
        test.as_ref().map(|test| vec![label.into(), rounded(test.statistic), chance(test.p_value)])
    };
    section.table(
        "Lagrange multiplier tests",
        &["Dependence", "Statistic", "p"],
        tests.iter().zip(MULTIPLIERS).filter_map(row),
    );

    let p = moran.number("p_value")?;
    let residuals = format!(
        "Moran's I of the residuals is {} ({})",
        rounded(moran.number("statistic")?),
        p_is(p)
    );
    section.figures.extend(moran.figures);
    let [Some(error), Some(lag), robust_error, robust_lag] = tests.as_slice() else {
        return Err(Failure::data(
            "the residuals cannot be tested for dependence; check that the fit is not exact",
        ));
    };
    if p.min(error.p_value).min(lag.p_value) > LEVEL {
        let signs = terms.iter().filter_map(|term| term.verdict(freedom));
        section.finding = format!(
            "Beside the covariates there is no evidence of spatial dependence, so least squares will do: {residuals}.{}",
            coefficients::associations(&study.value, signs)
        );
        return Ok(None);
    }
    // The robust statistics differ by as much as the plain ones, so both pairs favour the same model.
    let (dependence, name, robust) = match lag.statistic > error.statistic {
        true => (Dependence::Lag, "lag", robust_lag),
        false => (Dependence::Error, "error", robust_error),
    };
    let cause = if p <= LEVEL {
        String::new()
    } else {
        format!(", but the test for a spatial {name} rejects")
    };
    section.finding = format!(
        "Spatial dependence remains beside the covariates, so least squares may mislead: {residuals}{cause}. The \
         diagnostics favour a spatial {name} model."
    );
    section.note("The model with the larger Lagrange multiplier statistic is fitted next.");
    match [robust_error, robust_lag].map(|test| test.as_ref().is_some_and(|test| test.p_value <= LEVEL)) {
        [true, true] => section.note("Both robust tests reject, so a richer model may be needed: try --model durbin or sac in `lattice regress`."),
        _ if robust.as_ref().is_some_and(|test| test.p_value <= LEVEL) => {}
        _ => section.note("Neither robust test rejects, so these data hardly tell a lag from an error model."),
    }
    Ok(Some((dependence, fit.number("aic")?)))
}

fn spatial(
    section: &mut Section,
    study: &Study<'_>,
    formula: &Formula,
    dependence: Dependence,
    plain_aic: f64,
) -> Result<(), Failure> {
    let (name, key, symbol) = match dependence {
        Dependence::Lag => ("lag", "rho", "ρ"),
        Dependence::Error => ("error", "lambda", "λ"),
    };
    // The same areas as in least squares, so that the AICs compare.
    let step = study.given.step("regress").with("formula", formula).with("model", name);
    let has_gaps = study.areas() < study.region.names.len();
    let fit = section.run(step.with_some("missing", has_gaps.then_some("drop")))?;
    let own = Term {
        name: symbol.into(),
        estimate: fit.number(key)?,
        std_error: fit.get(&format!("{key}_std_error"))?,
    };
    let ratio = find_test(&fit, "likelihood-ratio")?
        .map(|test| format!(" (likelihood ratio test, {})", p_is(test.p_value)));
    section.finding = format!(
        "The spatial {name} model has {symbol} = {}{}, and an AIC of {:.1} against {plain_aic:.1} for least squares.",
        rounded(own.estimate),
        ratio.unwrap_or_default(),
        fit.number("aic")?
    );
    let mut terms: Vec<Term> = fit.get("coefficients")?;
    coefficients::tabulate(
        section,
        &format!("Spatial {name} model: {formula}"),
        &[terms.clone(), vec![own]].concat(),
        None,
    );
    if dependence == Dependence::Lag {
        terms = impacts(section, &fit)?;
    } else {
        section.note("Here the errors of neighbours are correlated, and the coefficients read as in least squares.");
    }
    section.finding += &coefficients::associations(
        &study.value,
        terms.iter().filter_map(|term| term.verdict(None)),
    );
    section.notes.extend(find_test(&fit, "lm-residual")?.map(|test| match test.p_value <= LEVEL {
        true => format!(
            "The residuals are still autocorrelated ({}), so this model is not enough.",
            p_is(test.p_value)
        ),
        false => format!(
            "There is no evidence of autocorrelation left in the residuals ({}).",
            p_is(test.p_value)
        ),
    }));
    // The map of the residuals and their scatterplot follow any map of predictions.
    section.figures.extend(fit.figures.into_iter().rev().take(2).rev());
    Ok(())
}

/// Gives each covariate's total impact.
fn impacts(section: &mut Section, fit: &Outcome) -> Result<Vec<Term>, Failure> {
    let impacts: Vec<Impact> = fit.get("impacts")?;
    let row = |own: &Impact| {
        vec![
            own.name.clone(),
            own.direct.with_error(),
            own.indirect.with_error(),
            own.total.with_error(),
        ]
    };
    section.table(
        "Impacts (std. error)",
        &["Term", "Direct", "Indirect", "Total"],
        impacts.iter().map(row),
    );
    section.note(
        "In a lag model a change spreads to the neighbours and back, so read the impacts, and not the coefficients. The \
         direct impact of one more unit in an area is on that area, and the indirect one on all the others together.",
    );
    Ok(impacts.into_iter().map(|own| Term { name: own.name, ..own.total }).collect())
}
