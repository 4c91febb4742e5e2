//! Whether the points attract or repel each other.

use super::Study;
use crate::failure::Failure;
use crate::page::LEVEL;
use crate::page::envelope::Departures;
use crate::page::section::Section;
use crate::page::step::Step;
use crate::page::wording::{length, p_is, rounded};

pub(super) fn envelope(section: &mut Section, step: Step) -> Result<Departures, Failure> {
    let test = section.run(step)?;
    section.figures.extend(test.last_figure());
    Departures::of(&test, ["r", "estimate"])
}

pub(super) fn nearest(section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
    let g = envelope(
        section,
        study.unmarked("envelope").with("fun", "G").with("nsim", study.simulations),
    )?;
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
        let test =
            study.unmarked("test").with("method", "clark-evans").with("nsim", study.simulations);
        let test = section.run(test.drawn(false))?;
        section.note(format!(
            "The mean distance is {} times that of random points (Clark and Evans's test, {}).",
            rounded(test.number("statistic")?),
            p_is(test.number("p_value")?)
        ));
    }
    Ok(())
}

pub(super) fn pairs(section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
    let l = envelope(section, study.of_pairs(study.unmarked("envelope"), "L"))?;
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
) -> Result<(), Failure> {
    // The bandwidth is the default of both commands.
    let l =
        envelope(section, study.of_pairs(study.unmarked("envelope").switch("inhom", true), "L"))?;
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
    section.note(
        "Variation much finer than the bandwidth counts as clustering, and coarser as trend, so another --sigma may \
         change the answer. The test is approximate: it rejects a true trend about twice as often as its level says.",
    );
    Ok(())
}
