//! Whether dependence reaches further one way than another.

use spatial_core::maths::chi_square_tails;
use spatial_geostat::Parameter;

use super::model::Candidate;
use super::study::{Study, inherit};
use crate::error::Error;
use crate::geostat::Variogram;
use crate::report::section::Section;
use crate::report::wording::{LEVEL, compass, p_is, rounded};

/// Anisotropy adds two parameters, the angle and the ratio.
const FREEDOM: f64 = 2.0;

/// Gives the anisotropic model, if it is clearly the better.
pub(super) fn test(
    section: &mut Section,
    study: &Study<'_>,
    plain: &Candidate,
) -> Result<Option<Candidate>, Error> {
    let bins = study.bins().direction([0.0, 45.0, 90.0, 135.0]).bins(8);
    let step = inherit!(study, Variogram::default()).bins(bins);
    let fan = section.run(&step, study.data, &["cutoff", "direction", "bins"])?;
    section.show_last_panel(&fan)?;
    let term = match plain.term.strip_suffix(')') {
        Some(open) => format!("{open}, anisotropic)"),
        None => format!("{}(anisotropic)", plain.term),
    };
    let turned = Candidate::new(section, study, plain.family, &term)?;
    let ratio = 2.0 * (turned.log_likelihood - plain.log_likelihood);
    let [_, p] = chi_square_tails(ratio, FREEDOM);
    section.note(format!(
        "Directions are in degrees clockwise from north, and their variograms differ somewhat by chance. The test lets \
         the {} model's range vary with direction as an ellipse: the likelihood ratio is {} on {FREEDOM} degrees of freedom.",
        plain.family,
        rounded(ratio.max(0.0))
    ));
    let axes = turned.structure().map(|component| component.anisotropy());
    let axes = axes.and_then(|axes| axes.get(Parameter::Angle).zip(axes.get(Parameter::Ratio)));
    let Some((angle, share)) = axes.filter(|_| p <= LEVEL) else {
        section.finding = format!(
            "There is no evidence that the dependence differs with direction ({}).",
            p_is(p)
        );
        return Ok(None);
    };
    section.finding = format!(
        "Dependence reaches {} times as far along the bearing {angle:.0}°, roughly {}, as across it ({}). The \
         predictions allow for that.",
        rounded(share.recip()),
        compass(angle),
        p_is(p)
    );
    turned.show(section, study).map(|()| Some(turned))
}
