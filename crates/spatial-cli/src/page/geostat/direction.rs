//! Whether dependence reaches further one way than another.

use spatial_core::maths::chi_square_tails;
use spatial_geostat::Parameter;

use super::Study;
use super::model::Fit;
use crate::failure::Failure;
use crate::page::LEVEL;
use crate::page::section::Section;
use crate::page::wording::{compass, p_is, rounded};

/// The angle and the ratio.
const FREEDOM: f64 = 2.0;

/// Gives the anisotropic model, if it is clearly the better.
pub(super) fn test(
    section: &mut Section,
    study: &Study<'_>,
    plain: &Fit,
) -> Result<Option<Fit>, Failure> {
    let fan =
        section.run(study.binned("variogram").with("direction", "0,45,90,135").with("bins", 8))?;
    section.figures.extend(fan.last_figure());
    let term = match plain.term.strip_suffix(')') {
        Some(open) => format!("{open}, anisotropic)"),
        None => format!("{}(anisotropic)", plain.term),
    };
    let turned = Fit::new(section, study, plain.family, &term)?;
    let ratio = 2.0
        * (turned.outcome.number("log_likelihood")? - plain.outcome.number("log_likelihood")?);
    let [_, p] = chi_square_tails(ratio, FREEDOM);
    section.note(format!(
        "Directions are in degrees clockwise from north, and their variograms differ somewhat by chance. The test lets \
         the {} model's range vary with direction as an ellipse: the likelihood ratio is {} on {FREEDOM} degrees of freedom.",
        plain.family,
        rounded(ratio.max(0.0))
    ));
    let axes = turned.structure().map(|own| own.anisotropy());
    let axes = axes.and_then(|own| own.get(Parameter::Angle).zip(own.get(Parameter::Ratio)));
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
