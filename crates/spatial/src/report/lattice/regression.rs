//! Least squares, its diagnostics, and the spatial model that they point to.

use spatial_core::{Coefficient, Formula};
use spatial_lattice::{ChiSquareTest, Impact, RegressionFit, RegressionModel};

use super::study::{Study, inherit};
use crate::error::Error;
use crate::lattice::{Regress, Test};
use crate::report::coefficients::{self, Term};
use crate::report::page::Page;
use crate::report::section::{Section, defined};
use crate::report::wording::{LEVEL, chance, p_is, rounded};
use crate::settings::choice::Choice;

/// The Lagrange multiplier tests of a regression, and their labels.
const MULTIPLIERS: [(&str, &str); 4] = [
    ("lm-error", "Error"),
    ("lm-lag", "Lag"),
    ("robust-lm-error", "Error, robust to a lag"),
    ("robust-lm-lag", "Lag, robust to an error"),
];

pub(super) fn report(page: &mut Page, study: &Study<'_>, formula: &Formula) {
    let needed = page.section("regression", "Do the covariates explain the pattern?", |section| {
        least_squares(section, study, formula)
    });
    if let Some((model, aic)) = needed.flatten() {
        page.section("model", "What does a spatial model say?", |section| {
            spatial(section, study, formula, model, aic)
        });
    }
    page.assume(
        "The regressions are linear, with normal errors of one variance. They show association, not cause, and a \
         missing covariate can look like spatial dependence.",
    );
}

/// Gives the spatial model that is needed, if one is, and the AIC to beat.
fn least_squares(
    section: &mut Section,
    study: &Study<'_>,
    formula: &Formula,
) -> Result<Option<(RegressionModel, f64)>, Error> {
    let plain = section.run(
        &inherit!(study, Regress::new(formula.to_string())),
        study.data,
        &["formula"],
    )?;
    let moran = section.run(
        &inherit!(study, Test::of_residuals(formula.to_string())),
        study.data,
        &["formula"],
    )?;
    let fit = plain.fit();
    let terms = coefficients::terms("coefficients", fit.coefficients())?;
    // Least squares leaves out the areas without a response, so there is a residual for each response.
    let freedom = Some(fit.residuals().len() as f64 - terms.len() as f64);
    coefficients::tabulate(section, &format!("Least squares: {formula}"), &terms, freedom);
    let row = |(name, label): (&str, &str)| {
        fit.test(name)
            .map(|test| vec![label.into(), rounded(test.statistic()), chance(test.p_value())])
    };
    section.table(
        "Lagrange multiplier tests",
        &["Dependence", "Statistic", "p"],
        MULTIPLIERS.into_iter().filter_map(row),
    );

    let (p, statistic) = (
        defined("p_value", moran.test().p_value())?,
        defined("statistic", moran.test().statistic())?,
    );
    let residuals = format!("Moran's I of the residuals is {} ({})", rounded(statistic), p_is(p));
    section.figures.extend(moran.figure()?.split());
    let [error, lag, robust_error, robust_lag] =
        MULTIPLIERS.map(|(name, _)| fit.test(name).map(ChiSquareTest::p_value));
    let (Some(error), Some(lag), Some(model)) = (error, lag, plain.favoured_model()) else {
        return Err(Error::data(
            "the residuals cannot be tested for dependence; check that the fit is not exact",
        ));
    };
    if p.min(error).min(lag) > LEVEL {
        let signs = terms.iter().filter_map(|term| term.verdict(freedom));
        section.finding = format!(
            "Beside the covariates there is no evidence of spatial dependence, so least squares will do: \
             {residuals}.{}",
            coefficients::associations(&study.value, signs)
        );
        return Ok(None);
    }
    let name = model.to_name();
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
    let [error_rejects, lag_rejects] =
        [robust_error, robust_lag].map(|p| p.is_some_and(|p| p <= LEVEL));
    let favoured_rejects = if model == RegressionModel::Lag { lag_rejects } else { error_rejects };
    if error_rejects && lag_rejects {
        section.note(section.say(
            "Both robust tests reject, so a richer model may be needed: try ⟦model durbin⟧ or sac in `lattice \
             regress`.",
        ));
    } else if !favoured_rejects {
        section.note(
            "Neither robust test rejects, so these data hardly tell a lag from an error model.",
        );
    }
    Ok(Some((model, defined("aic", fit.aic())?)))
}

fn spatial(
    section: &mut Section,
    study: &Study<'_>,
    formula: &Formula,
    model: RegressionModel,
    plain_aic: f64,
) -> Result<(), Error> {
    let step = inherit!(study, Regress::new(formula.to_string()).model(model));
    let result = section.run(&step, study.data, &["formula", "model"])?;
    let (fit, name, is_lag) = (result.fit(), model.to_name(), model == RegressionModel::Lag);
    let (coefficient, key, symbol) =
        if is_lag { (fit.rho(), "rho", "ρ") } else { (fit.lambda(), "lambda", "λ") };
    let dependence = Term {
        name: symbol.into(),
        estimate: defined(key, coefficient.map(Coefficient::estimate))?,
        std_error: coefficient.and_then(|coefficient| Term::from(coefficient).std_error),
    };
    let ratio = fit
        .test("likelihood-ratio")
        .map(|test| format!(" (likelihood ratio test, {})", p_is(test.p_value())));
    section.finding = format!(
        "The spatial {name} model has {symbol} = {}{}, and an AIC of {:.1} against {plain_aic:.1} for least squares.",
        rounded(dependence.estimate),
        ratio.unwrap_or_default(),
        defined("aic", fit.aic())?
    );
    let mut terms = coefficients::terms("coefficients", fit.coefficients())?;
    coefficients::tabulate(
        section,
        &format!("Spatial {name} model: {formula}"),
        &[terms.clone(), vec![dependence]].concat(),
        None,
    );
    if is_lag {
        terms = impacts(section, fit)?;
    } else {
        section.note("Here the errors of neighbours are correlated, and the coefficients read as in least squares.");
    }
    section.finding += &coefficients::associations(
        &study.value,
        terms.iter().filter_map(|term| term.verdict(None)),
    );
    section.notes.extend(fit.test("lm-residual").map(|test| match test.p_value() <= LEVEL {
        true => format!(
            "The residuals are still autocorrelated ({}), so this model is not enough.",
            p_is(test.p_value())
        ),
        false => format!(
            "There is no evidence of autocorrelation left in the residuals ({}).",
            p_is(test.p_value())
        ),
    }));
    // The map of the residuals and their scatterplot follow any map of predictions.
    section.figures.extend(result.figure()?.split().into_iter().rev().take(2).rev());
    Ok(())
}

/// Gives each covariate's total impact.
fn impacts(section: &mut Section, fit: &RegressionFit) -> Result<Vec<Term>, Error> {
    let row = |impact: &Impact| {
        let parts = coefficients::terms(
            "impacts",
            &[impact.direct(), impact.indirect(), impact.total()].map(Clone::clone),
        )?;
        Ok([impact.name().into()].into_iter().chain(parts.iter().map(Term::with_error)).collect())
    };
    let rows = fit.impacts().iter().map(row).collect::<Result<Vec<_>, Error>>()?;
    section.table("Impacts (std. error)", &["Term", "Direct", "Indirect", "Total"], rows);
    section.note(
        "In a lag model a change spreads to the neighbours and back, so read the impacts, and not the coefficients. \
         The direct impact of one more unit in an area is on that area, and the indirect one on all the others \
         together.",
    );
    Ok(fit
        .impacts()
        .iter()
        .map(|impact| Term { name: impact.name().into(), ..impact.total().into() })
        .collect())
}
