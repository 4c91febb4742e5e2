//! The choice among covariance models.

use spatial_geostat::Component;

use super::study::{MANY_SITES, Study, inherit};
use crate::error::Error;
use crate::geostat::{Fit, FitApproximation, FitMethod, FitResult};
use crate::report::coefficients::{self, Term};
use crate::report::section::{Section, defined};
use crate::report::wording::{length, percent, rounded};

/// From rough to smooth, each with its name and its term in a model. The last is not valid on the sphere.
const FAMILIES: [(&str, &str); 3] = [
    ("exponential", "exponential"),
    ("spherical", "spherical"),
    ("Matérn", "matern(smoothness=1.5)"),
];
/// The fall in AIC that spatial structure must earn. The best of several families gains a little by chance.
const LEAST_GAIN: f64 = 2.0;

pub(super) struct Candidate {
    pub(super) family: &'static str,
    pub(super) term: String,
    pub(super) aic: f64,
    pub(super) log_likelihood: f64,
    result: FitResult,
}

impl Candidate {
    /// Fits noise, and `term` unless that is empty.
    pub(super) fn new(
        section: &mut Section,
        study: &Study<'_>,
        family: &'static str,
        term: &str,
    ) -> Result<Self, Error> {
        // Two values at one place can differ only by measurement error.
        let noise = if study.survey.observations.sites().coincident().is_empty() {
            "nugget"
        } else {
            "error"
        };
        let template = if term.is_empty() { noise.to_owned() } else { format!("{noise} + {term}") };
        let approx = study.is_approximate().then_some(FitApproximation::Vecchia);
        let step = inherit!(study, Fit { approx, ..Fit::default() });
        let step = step.bins(study.bins()).model(template).method(FitMethod::Reml);
        let result =
            section.try_out(&step, study.data, &["cutoff", "model", "method", "approx"])?;
        let aic = defined("aic", result.fit().and_then(|fit| fit.aic()))?;
        let log_likelihood =
            defined("log_likelihood", result.fit().and_then(|fit| fit.log_likelihood()))?;
        Ok(Self { family, term: term.into(), aic, log_likelihood, result })
    }

    /// Later steps take the model as text, so that their commands need no file from another.
    pub(super) fn text(&self) -> String {
        format!("{:.6}", self.result.model())
    }

    /// The component that is not noise.
    pub(super) fn structure(&self) -> Option<&Component> {
        self.result.model().components().get(1)
    }

    /// Adds its plot, its tables and its warnings.
    pub(super) fn show(&self, section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
        section.heed(&self.result);
        section.show_last_panel(&self.result)?;
        let Some(fit) = self.result.fit() else { return Ok(()) };
        let row = |term: &Term| vec![term.name.clone(), term.with_error()];
        let parameters = coefficients::terms("parameters", fit.parameters())?;
        section.table(
            "The model's parameters",
            &["Parameter", "Estimate (std. error)"],
            parameters.iter().map(row),
        );
        if study.has_trend() {
            let terms = coefficients::terms("coefficients", fit.coefficients())?;
            coefficients::tabulate(section, "The trend", &terms, None);
            let signs = terms.iter().filter_map(|term| term.verdict(None));
            section.finding += &coefficients::associations(&study.survey.response(), signs);
        }
        Ok(())
    }
}

/// Gives the best isotropic model, unless noise does as well.
pub(super) fn choose(section: &mut Section, study: &Study<'_>) -> Result<Option<Candidate>, Error> {
    let noise = Candidate::new(section, study, "noise alone", "")?;
    let mut fits = structured(section, study)?;
    fits.sort_by(|a, b| a.aic.total_cmp(&b.aic));
    let row =
        |fit: &Candidate| vec![fit.family.into(), format!("{:.1}", fit.aic).replace('-', "−")];
    section.table(
        "Models tried, of which a lower AIC is better",
        &["Model", "AIC"],
        fits.iter().chain([&noise]).map(row),
    );
    section.note(format!(
        "Each model is fitted to the data by restricted maximum likelihood, and not to the binned points, so it may \
         stray from them at long distances. It must lower the AIC of noise alone by {LEAST_GAIN}."
    ));
    let Some(best) = fits.into_iter().next().filter(|best| best.aic < noise.aic - LEAST_GAIN)
    else {
        section.finding = format!(
            "No spatial model fits clearly better than independent noise, so no map is drawn: the best prediction at a \
             new place is {}.",
            study.mean()
        );
        return noise.show(section, study).map(|()| None);
    };
    section.finding = format!(
        "The {} model fits best, with an AIC {} below that of noise alone. {}",
        best.family,
        rounded(noise.aic - best.aic),
        reach(&best, study)
    );
    best.show(section, study).map(|()| Some(best))
}

/// Fails only if every family does.
fn structured(section: &mut Section, study: &Study<'_>) -> Result<Vec<Candidate>, Error> {
    let tried = match study.survey.observations.sites() {
        sites if sites.len() > MANY_SITES => 1,
        sites if sites.is_geographic() => 2,
        _ => FAMILIES.len(),
    };
    let (mut fits, mut errors) = (Vec::new(), Vec::new());
    for &(family, term) in &FAMILIES[..tried] {
        match Candidate::new(section, study, family, term) {
            Ok(fit) => fits.push(fit),
            Err(error) => errors.push((family, error)),
        }
    }
    for (family, error) in errors {
        if fits.is_empty() {
            return Err(error);
        }
        section.note(format!("The {family} model could not be fitted: {}", section.tell(&error)));
    }
    Ok(fits)
}

/// A range beyond half the region is an extrapolation, and so is its sill.
fn reach(fit: &Candidate, study: &Study<'_>) -> String {
    let half = study.survey.observations.sites().diagonal() / 2.0;
    let noise = fit.result.model().components()[0].sill();
    match fit.structure().and_then(|structure| Some((structure.practical_range()?, structure.sill()))) {
        Some((range, sill)) if range <= half => format!(
            "Correlation fades out by a distance of about {}, and {} of the variance is noise or too fine to resolve (the nugget).",
            length(range, study.unit()),
            percent(noise / (noise + sill))
        ),
        _ => "It is still rising halfway across the region, so its range and sill are poorly known; a trend in the formula may help.".into(),
    }
}
