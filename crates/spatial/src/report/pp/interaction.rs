//! Whether the points attract or repel each other.

use super::study::Study;
use crate::error::Error;
use crate::pp::{Envelope, Function, TestMethod};
use crate::report::envelope::Departures;
use crate::report::section::{Section, defined};
use crate::report::wording::{LEVEL, length, p_is, rounded};

/// The settings that the printed command of every envelope states.
pub(super) const STATED: &[&str] = &["fun", "rmax", "nsim"];

pub(super) fn departures(
    section: &mut Section,
    study: &Study<'_>,
    step: &Envelope,
    stated: &[&str],
) -> Result<Departures, Error> {
    let result = section.run(step, study.data, stated)?;
    section.show_last_panel(&result)?;
    let test = result.test()?;
    Departures::of(test.envelope(), test.observed().radii(), test.observed().values())
}

pub(super) fn nearest(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let g = departures(section, study, &study.envelope(study.unmarked(), Function::G), STATED)?;
    let p = p_is(g.p_value);
    section.finding = match (&g.above, &g.below) {
        _ if g.p_value > LEVEL => {
            format!("Distances to the nearest neighbour are consistent with random points ({p}).")
        }
        (Some(_), None) => format!("Nearest neighbours are closer than among random points ({p})."),
        (None, Some(_)) => {
            format!("Nearest neighbours are further apart than among random points ({p}).")
        }
        (Some(_), Some(_)) => format!(
            "Distances to the nearest neighbour are unlike those of random points, though neither all shorter nor all longer ({p})."
        ),
        (None, None) => g.borderline("complete randomness"),
    };
    let place = g.told(["above the envelope", "below the envelope"], study.unit());
    section.note(format!(
        "G(r) is the share of points with a neighbour within r, corrected for edges by Kaplan and Meier's method. It is {}.",
        place.unwrap_or("inside the envelope throughout".into())
    ));
    if study.is_planar() {
        let step = study.test().method(TestMethod::ClarkEvans).nsim(study.simulations);
        let result = section.run(&step, study.data, &["method", "nsim"])?;
        let test = result.test()?;

        section.note(format!(
            "The mean distance is {} times that of random points (Clark and Evans's test, {}).",
            rounded(defined("statistic", test.statistic())?),
            p_is(defined("p_value", test.p_value())?)
        ));
    }
    Ok(())
}

pub(super) fn pairs(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let l = departures(section, study, &study.of_pairs(study.unmarked(), Function::L), STATED)?;
    let p = p_is(l.p_value);
    section.finding = match l.told(["clustered", "regular"], study.unit()) {
        _ if l.p_value > LEVEL => {
            format!("The pattern is consistent with complete spatial randomness ({p}).")
        }
        Some(departures) => format!("The pattern is not random ({p}): it is {departures}."),
        None => l.borderline("complete randomness"),
    };
    section.note(
        "L(r) − r is near 0 for random points. Above the envelope, points have more neighbours within r than chance \
         gives, and below it fewer.",
    );
    if l.p_value <= LEVEL {
        section.note(
            "L counts every neighbour up to r, so a departure carries on beyond the distances that cause it. It does \
             not give the size of a cluster.",
        );
    }
    Ok(())
}

pub(super) fn beyond_trend(
    section: &mut Section,
    study: &Study<'_>,
    bandwidth: f64,
) -> Result<(), Error> {
    // The bandwidth is the default of both analyses.
    let mut step = study.of_pairs(study.unmarked(), Function::L);
    step.function.inhom = true;
    let l = departures(section, study, &step, &[&["inhom"], STATED].concat())?;
    let p = p_is(l.p_value);
    section.finding = match l.told(["more clustered", "more regular"], study.unit()) {
        _ if l.p_value > LEVEL => {
            format!(
                "A varying intensity is enough to explain the pattern: beside it there is no evidence of interaction ({p})."
            )
        }
        Some(departures) => {
            format!(
                "A smooth trend does not explain the pattern ({p}): against independent points with that trend, it is {departures}."
            )
        }
        None => l.borderline("independent points with that trend"),
    };
    section.note(format!(
        "The inhomogeneous L weights each pair by the intensity at its points. The simulations are independent points \
         from the intensity smoothed with a bandwidth of {}, and each is smoothed again.",
        length(bandwidth, study.unit())
    ));
    section.note(section.say(
        "Variation much finer than the bandwidth counts as clustering, and coarser as trend, so another ⟦sigma⟧ may \
         change the answer. The test is approximate: it rejects a true trend about twice as often as its level says.",
    ));
    Ok(())
}
