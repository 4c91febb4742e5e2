//! The variogram, against those of shuffled values.

use super::study::{MOST_PAIRED, Study, inherit};
use crate::error::Error;
use crate::geostat::Variogram;
use crate::report::envelope::Departures;
use crate::report::section::Section;
use crate::report::wording::{LEVEL, p_is};

pub(super) fn test(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let shuffles = match study.sites() {
        0..=2000 => 999,
        2001..=MOST_PAIRED => 199,
        _ => 39,
    };
    let step = inherit!(study, Variogram::default()).bins(study.bins()).permutations(shuffles);
    let test = section.run(&step, study.data, &["cutoff", "permutations"])?;
    section.show_last_panel(&test)?;
    let (envelope, variogram) = test
        .envelope()
        .zip(test.variogram())
        .ok_or_else(|| Error::data("the test gave no envelope"))?;
    let curve = Departures::of(envelope, variogram.distances(), variogram.values())?;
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
