//! The choice among covariance models.

use spatial_geostat::{Component, Model};

use super::{MANY_SITES, Study};
use crate::failure::Failure;
use crate::page::coefficients::{self, Term};
use crate::page::outcome::Outcome;
use crate::page::section::Section;
use crate::page::wording::{length, percent, rounded};

/// From rough to smooth, each with its name and the term of `--model`. The last is not valid on the sphere.
const FAMILIES: [(&str, &str); 3] = [
    ("exponential", "exponential"),
    ("spherical", "spherical"),
    ("Matérn", "matern(smoothness=1.5)"),
];
/// The fall in AIC that spatial structure must earn. The best of several families gains a little by chance.
const LEAST_GAIN: f64 = 2.0;

pub(super) struct Fit {
    pub(super) family: &'static str,
    pub(super) term: String,
    pub(super) model: Model,
    pub(super) aic: f64,
    pub(super) outcome: Outcome,
}

impl Fit {
    /// Fits noise, and `term` unless that is empty.
    pub(super) fn new(
        section: &mut Section,
        study: &Study<'_>,
        family: &'static str,
        term: &str,
    ) -> Result<Self, Failure> {
        // Two values at one place can differ only by measurement error.
        let noise = if study.survey.observations.sites().coincident().is_empty() {
            "nugget"
        } else {
            "error"
        };
        let template = if term.is_empty() { noise.into() } else { format!("{noise} + {term}") };
        let step = study.binned("fit").with("model", template).with("method", "reml");
        let outcome = section.try_out(step.with_some("approx", study.approximation()))?;
        Ok(Self {
            family,
            term: term.into(),
            model: outcome.whole()?,
            aic: outcome.number("aic")?,
            outcome,
        })
    }

    /// The component that is not noise.
    pub(super) fn structure(&self) -> Option<&Component> {
        self.model.components().get(1)
    }

    /// Adds its plot, its tables and its warnings.
    pub(super) fn show(&self, section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
        section.heed(&self.outcome);
        section.figures.extend(self.outcome.last_figure());
        let row = |term: &Term| vec![term.name.clone(), term.with_error()];
        let parameters: Vec<Term> = self.outcome.get("parameters")?;
        section.table(
            "The model's parameters",
            &["Parameter", "Estimate (std. error)"],
            parameters.iter().map(row),
        );
        if study.has_trend() {
            let terms: Vec<Term> = self.outcome.get("coefficients")?;
            coefficients::tabulate(section, "The trend", &terms, None);
            let signs = terms.iter().filter_map(|term| term.verdict(None));
            section.finding += &coefficients::associations(&study.survey.response, signs);
        }
        Ok(())
    }
}

/// Gives the best isotropic model, unless noise does as well.
pub(super) fn choose(section: &mut Section, study: &Study<'_>) -> Result<Option<Fit>, Failure> {
    let noise = Fit::new(section, study, "noise alone", "")?;
    let mut fits = structured(section, study)?;
    fits.sort_by(|a, b| a.aic.total_cmp(&b.aic));
    let row = |fit: &Fit| vec![fit.family.into(), format!("{:.1}", fit.aic).replace('-', "−")];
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
fn structured(section: &mut Section, study: &Study<'_>) -> Result<Vec<Fit>, Failure> {
    let tried = match study.survey.observations.sites() {
        sites if sites.len() > MANY_SITES => 1,
        sites if sites.is_geographic() => 2,
        _ => FAMILIES.len(),
    };
    let (mut fits, mut failures) = (Vec::new(), Vec::new());
    for &(family, term) in &FAMILIES[..tried] {
        match Fit::new(section, study, family, term) {
            Ok(fit) => fits.push(fit),
            Err(failure) => failures.push((family, failure)),
        }
    }
    for (family, failure) in failures {
        if fits.is_empty() {
            return Err(failure);
        }
        section.note(format!("The {family} model could not be fitted: {}", failure.message));
    }
    Ok(fits)
}

/// A range beyond half the region is an extrapolation, and so is its sill.
fn reach(fit: &Fit, study: &Study<'_>) -> String {
    let half = study.survey.observations.sites().diagonal() / 2.0;
    let noise = fit.model.components()[0].sill();
    match fit.structure().and_then(|own| Some((own.practical_range()?, own.sill()))) {
        Some((range, sill)) if range <= half => format!(
            "Correlation fades out by a distance of about {}, and {} of the variance is noise or too fine to resolve (the nugget).",
            length(range, study.unit()),
            percent(noise / (noise + sill))
        ),
        _ => "It is still rising halfway across the region, so its range and sill are poorly known; a trend in the formula may help.".into(),
    }
}
