//! Whether types or measurements depend on their neighbours'.

use spatial_core::internal::text::{list, significant};
use spatial_pp::Bandwidth;

use super::interaction::{STATED, departures};
use super::study::Study;
use crate::error::Error;
use crate::pp::{Function, Null, Risk};
use crate::report::page::Page;
use crate::report::section::Section;
use crate::report::wording::{LEVEL, chance, counted, p_is, whole};

const MOST_TYPES: usize = 6;
const LEAST_POINTS: usize = 5;
/// Cross-validating a bandwidth is slow beyond this many points.
const MOST_VALIDATED: usize = 5000;

pub(super) fn report(page: &mut Page, study: &Study<'_>, name: &str) {
    let Some(marks) = study.pattern.marks() else {
        page.section("types", "Do the types keep apart?", |section| types(section, study));
        return;
    };
    page.section("mark-variogram", "Do nearby points have similar marks?", |section| {
        likeness(section, study, name)
    });
    // Products suit only sizes.
    if marks.iter().all(|&mark| mark >= 0.0) {
        page.section(
            "mark-correlation",
            "Are marks larger or smaller near other points?",
            |section| size(section, study, name),
        );
    }
    page.assume(format!(
        "The marks are tested by shuffling them among the points. That does not say why they depend on each other: \
         a trend in {name} would do, and so would an effect of crowding."
    ));
}

fn likeness(section: &mut Section, study: &Study<'_>, name: &str) -> Result<(), Error> {
    let curve = departures(
        section,
        study,
        &study.of_pairs(study.points.clone(), Function::Markvario),
        STATED,
    )?;
    let p = p_is(curve.p_value);
    section.finding = match curve.told(["less alike", "more alike"], study.unit()) {
        _ if curve.p_value > LEVEL => {
            format!("There is no evidence that nearby points are alike in {name} ({p}).")
        }
        Some(departures) => format!(
            "Compared with shuffled values of {name}, pairs of points are {departures} ({p})."
        ),
        None => curve.borderline("independent marks"),
    };
    section.note("The mark variogram is half the mean squared difference between the marks of two points r apart.");
    Ok(())
}

fn size(section: &mut Section, study: &Study<'_>, name: &str) -> Result<(), Error> {
    let curve = departures(
        section,
        study,
        &study.of_pairs(study.points.clone(), Function::Markcorr),
        STATED,
    )?;
    let p = p_is(curve.p_value);
    section.finding = match curve.told(["larger", "smaller"], study.unit()) {
        _ if curve.p_value > LEVEL => format!(
            "There is no evidence that {name} is larger or smaller near another point ({p})."
        ),
        Some(departures) => format!(
            "Compared with shuffled values, the product of a pair's {name} is {departures} ({p})."
        ),
        None => curve.borderline("independent marks"),
    };
    section.note(
        "Stoyan's mark correlation is the mean product of the marks of two points r apart, over that of any two. \
         Below 1 at short range, close points tend to have small marks, as when they compete.",
    );
    Ok(())
}

fn types(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let (names, tested) = (study.pattern.type_names(), testable(study));
    if names.len() < 2 || tested.is_empty() {
        section.finding = format!(
            "The types are not compared, which takes two of them, and {LEAST_POINTS} points of one."
        );
        return Ok(());
    }
    let level = LEVEL / tested.len() as f64;
    let (mut together, mut apart, mut otherwise, mut rows) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for &(name, count) in &tested {
        let mut step = study.of_pairs(study.points.clone(), Function::L).null(Null::Labels);
        step.function = step.function.from(name).to(name);
        // The level is rounded, so that the printed command is short.
        step.significance = significant(level, 4).parse().unwrap_or(level);
        let l = departures(
            section,
            study,
            &step,
            &[&["from", "to", "null"], STATED, &["significance"]].concat(),
        )?;

        let (group, verdict) = match (&l.above, &l.below) {
            _ if l.p_value > level => (None, "as if shuffled"),
            (Some(_), None) => (Some(&mut together), "together"),
            (None, Some(_)) => (Some(&mut apart), "spread out"),
            _ => (Some(&mut otherwise), "mixed"),
        };
        group.into_iter().for_each(|group| group.push(name));
        rows.push(vec![name.into(), whole(count), chance(l.p_value), verdict.into()]);
    }
    section.table("Each type against shuffled labels", &["Type", "Points", "p", "Lies"], rows);
    let groups = [
        (&together, "keep together"),
        (&apart, "are spread out"),
        (&otherwise, "depart from chance in no one direction"),
    ];
    let told = |(names, verb): (&Vec<&str>, &str)| {
        (!names.is_empty()).then(|| format!("those of {} {verb}", list(names, MOST_TYPES)))
    };
    section.finding = match Vec::from_iter(groups.into_iter().filter_map(told)) {
        clauses if clauses.is_empty() => {
            "There is no evidence that the types are other than mixed at random among the points."
                .into()
        }
        clauses => {
            format!("The types are not mixed at random among the points: {}.", clauses.join("; "))
        }
    };
    section.note(format!(
        "Each type's own L is compared with that after shuffling the types among the same points, so gaps and clusters \
         that all types share do not count. With {}, each is at the level {} (Bonferroni).",
        counted(tested.len(), "test"),
        significant(level, 2)
    ));
    if tested.len() < names.len() {
        section.note(format!(
            "Of {} types only the commonest are tested, and none with fewer than {LEAST_POINTS} points.",
            names.len()
        ));
    }
    match together.first().filter(|_| study.is_planar()) {
        Some(first) => shares(section, study, first),
        None => Ok(()),
    }
}

/// The commonest types and their counts, as many as the simulations can test at a shared level.
fn testable<'a>(study: &Study<'a>) -> Vec<(&'a str, usize)> {
    let all =
        study.pattern.type_names().iter().map(String::as_str).zip(study.pattern.type_counts());
    let mut types = Vec::from_iter(all.filter(|(_, count)| *count >= LEAST_POINTS));
    types.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    types.truncate(MOST_TYPES.min((LEVEL * (study.simulations + 1) as f64).round() as usize));
    types
}

/// Maps every type's share, or if one map says enough or all would be too many, that of `first`.
fn shares(section: &mut Section, study: &Study<'_>, first: &str) -> Result<(), Error> {
    let is_alone = !(3..=MOST_TYPES).contains(&study.pattern.type_names().len());
    let step = Risk { case: is_alone.then(|| first.into()), ..Risk::default() }
        .points(study.points.clone())
        .environment(study.environment());
    let maps = match study.pattern.len() > MOST_VALIDATED {
        true => {
            section.run(&step.bandwidth(Bandwidth::Scott), study.data, &["case", "bandwidth"])?
        }
        false => section.run(&step, study.data, &["case"])?,
    };
    section.figures.extend(maps.figure()?.split().into_iter().skip(1));

    section.note(
        "A map of probability gives the smoothed share of a type among the points near each place.",
    );
    Ok(())
}
