//! Choosing the form of a model: the best single family, and then one enrichment at a time for as long as it pays.

use spatial_core::internal::text::list;
use spatial_core::{Monitor, Warning, WarningKind};

use super::Candidate;
use crate::{
    CrossValidation, Error, Family, Fit, Kriging, Model, Observations, Parameter, Template, Term,
};

/// From this many sites on, each is predicted from its neighbours.
const MANY_SITES: usize = 1000;
const MOST_STRUCTURES: usize = 3;

/// Each structure's family, and whether it is anisotropic.
type Form = Vec<(Family, bool)>;

/// The forms with one more anisotropy, or one more structure.
fn richer(form: &Form, data: &Observations) -> Vec<Form> {
    let allows_anisotropy = data.sites.dimensions() > 1 && !data.sites.is_geographic();
    let anisotropic =
        (0..form.len()).filter(|&index| allows_anisotropy && !form[index].1).map(|index| {
            let mut next = form.clone();
            next[index].1 = true;
            next
        });
    let nested = (1..MOST_STRUCTURES)
        .contains(&form.len())
        .then(|| [form.clone(), vec![(Family::Exponential, false)]].concat());
    anisotropic.chain(nested).collect()
}

/// Chooses a form of model by forward selection. `fit` fits each candidate, and is given the model that its form
/// enriches. `refine` may improve the winner's fit.
pub(super) fn choose(
    auto: &Template,
    data: &Observations,
    monitor: &Monitor,
    fit: impl Fn(Template, Option<&Model>) -> Result<Fit, Error>,
    refine: impl FnOnce(Template, Fit) -> Result<Fit, Error>,
) -> Result<Fit, Error> {
    let noise = Term::new(if data.require_distinct(false).is_ok() {
        Family::Nugget
    } else {
        Family::Error
    });
    let template_of = |form: &Form| {
        let term = |(family, is_anisotropic): &(Family, bool)| match (
            Term::new(family.clone()),
            is_anisotropic,
        ) {
            (term, true) if data.sites.dimensions() == 3 => {
                term.anisotropic().estimate(Parameter::VerticalRatio)
            }
            (term, true) => term.anisotropic(),
            (term, false) => term,
        };
        let mut template = Template::new([noise.clone()].into_iter().chain(form.iter().map(term)));
        template.deformation.clone_from(&auto.deformation);
        template
    };
    let families = [Family::Exponential, Family::Spherical, Family::Gaussian, Family::Matern];
    let mut forms = Vec::from_iter(
        [Vec::new()].into_iter().chain(families.map(|family| vec![(family, false)])),
    );
    let (mut candidates, mut failures, mut best) =
        (Vec::new(), Vec::new(), None::<(f64, Fit, Form)>);
    while !forms.is_empty() {
        let parent = best.as_ref().map(|best| best.1.model.clone());
        for form in std::mem::take(&mut forms) {
            let template = template_of(&form);
            match fit(template.clone(), parent.as_ref())
                .and_then(|fit| Ok((score(&fit, data, monitor)?, fit)))
            {
                Ok((score, fit)) => {
                    candidates.push(Candidate { template: template.to_string(), score });
                    if best.as_ref().is_none_or(|best| score < best.0) {
                        forms = richer(&form, data);
                        best = Some((score, fit, form));
                    }
                }
                Err(error @ (Error::Cancelled(_) | Error::TooLarge(_))) => return Err(error),
                // A form that the sites do not allow, or cannot tell apart, is no candidate.
                Err(error) => failures.push((format!("`{template}`"), error)),
            }
        }
    }
    let (skipped, errors): (Vec<String>, Vec<Error>) = failures.into_iter().unzip();
    let (_, fit, form) =
        best.ok_or_else(|| errors.into_iter().next().unwrap_or(Error::NoVariation {}))?;
    let mut fit = refine(template_of(&form), fit)?;
    let message = format!(
        "left out {}, which these data do not allow; fit one alone to see why",
        list(&skipped, usize::MAX)
    );
    fit.warnings
        .extend((!skipped.is_empty()).then(|| Warning::new(WarningKind::Assumption, message)));
    let message =
        "no anisotropy was tried, since the sphere has none; for a region, project the sites first";
    fit.warnings
        .extend(data.sites.is_geographic().then(|| Warning::new(WarningKind::Assumption, message)));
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
