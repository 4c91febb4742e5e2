//! Choosing the form of a model.

use spatial_core::internal::text::list;
use spatial_core::{Monitor, Warning, WarningKind};

use super::Candidate;
use crate::{
    CrossValidation, Error, Family, Fit, Kriging, Observations, Parameter, Template, Term,
};

/// From this many sites on, each is predicted from its neighbours.
const MANY_SITES: usize = 1000;

pub(super) fn choose(
    auto: &Template,
    data: &Observations,
    monitor: &Monitor,
    fit: impl Fn(Template) -> Result<Fit, Error>,
) -> Result<Fit, Error> {
    let noise = Term::new(if data.require_distinct(false).is_ok() {
        Family::Nugget
    } else {
        Family::Error
    });
    let (mut candidates, mut failures) = (Vec::new(), Vec::new());
    let mut best_of = |forms: Vec<Vec<Term>>| -> Result<Option<(f64, Fit, Vec<Term>)>, Error> {
        let mut best: Option<(f64, Fit, Vec<Term>)> = None;
        for structures in forms {
            let mut template = Template::new([noise.clone()].into_iter().chain(structures.clone()));
            template.deformation.clone_from(&auto.deformation);
            match fit(template.clone()).and_then(|fit| Ok((score(&fit, data, monitor)?, fit))) {
                Ok((score, fit)) => {
                    candidates.push(Candidate { template: template.to_string(), score });
                    if best.as_ref().is_none_or(|best| score < best.0) {
                        best = Some((score, fit, structures));
                    }
                }
                Err(error @ (Error::Cancelled(_) | Error::TooLarge(_))) => return Err(error),
                // A form that the sites do not allow, or cannot tell apart, is no candidate.
                Err(error) => failures.push((format!("`{template}`"), error)),
            }
        }
        Ok(best)
    };
    let families = [Family::Exponential, Family::Spherical, Family::Gaussian, Family::Matern];
    let mut best = best_of(
        [Vec::new()].into_iter().chain(families.map(|family| vec![Term::new(family)])).collect(),
    )?;
    if let Some(structure) = best.as_ref().and_then(|best| best.2.first()).cloned() {
        let stretched = structure.clone().anisotropic();
        let stretched = if data.sites.dimensions() == 3 {
            stretched.estimate(Parameter::VerticalRatio)
        } else {
            stretched
        };
        let richer =
            best_of(vec![vec![stretched], vec![structure, Term::new(Family::Exponential)]])?;
        best = best.into_iter().chain(richer).min_by(|a, b| a.0.total_cmp(&b.0));
    }
    let (skipped, errors): (Vec<String>, Vec<Error>) = failures.into_iter().unzip();
    let (_, mut fit, _) =
        best.ok_or_else(|| errors.into_iter().next().unwrap_or(Error::NoVariation {}))?;
    let message = format!(
        "left out {}, which these data do not allow; fit one alone to see why",
        list(&skipped, usize::MAX)
    );
    fit.warnings
        .extend((!skipped.is_empty()).then(|| Warning::new(WarningKind::Assumption, message)));
    Ok(Fit { candidates, ..fit })
}

fn score(fit: &Fit, data: &Observations, monitor: &Monitor) -> Result<f64, Error> {
    if let Some(aic) = fit.aic {
        return Ok(aic);
    }
    let (kriging, n) = (Kriging::new(fit.model.clone()).monitor(monitor), data.values.len());
    let validation = CrossValidation::new()
        .run(&if n >= MANY_SITES { kriging.neighbours(32) } else { kriging }, data)?;
    let score = 2.0 * (n as f64 * validation.log_score() + fit.parameters.len() as f64);
    Ok(if score.is_nan() { f64::INFINITY } else { score })
}
