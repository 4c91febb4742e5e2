//! The variogram, against those of shuffled values.

use super::{MOST_PAIRED, Study};
use crate::failure::Failure;
use crate::page::LEVEL;
use crate::page::envelope::Departures;
use crate::page::section::Section;
use crate::page::wording::p_is;

pub(super) fn test(section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
    let shuffles = match study.sites() {
        0..=2000 => 999,
        2001..=MOST_PAIRED => 199,
        _ => 39,
    };
    let test = section.run(study.binned("variogram").with("permutations", shuffles))?;
    section.figures.extend(test.last_figure());
    let curve = Departures::of(&test, ["distance", "gamma"])?;
    let (subject, p) = (study.subject(), p_is(curve.p_value));
    section.finding = match curve.told(["less alike", "more alike"], study.unit()) {
        _ if curve.p_value > LEVEL => {
            format!("The variogram gives no evidence that nearby {subject} are alike ({p}).")
        }
        Some(departures) => format!(
            "The {subject} are spatially dependent ({p}): compared with shuffled ones, pairs are {departures}."
        ),
        None => curve.borderline("independence"),
    };
    section.note(format!(
        "The semivariance is half the mean squared difference between two {subject}. If nearby ones are alike, it starts \
         low and rises with distance. The band is a 95% global envelope of {shuffles} shuffles among the sites{}.",
        if study.has_trend() { ", which for residuals is approximate" } else { "" }
    ));
    Ok(())
}
