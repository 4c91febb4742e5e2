//! Whether the points are denser in some places than in others.

use spatial_core::internal::sample::Sample;

use super::{MANY_POINTS, Study};
use crate::failure::Failure;
use crate::page::section::Section;
use crate::page::wording::{length, p_is, rounded};
use crate::page::{LEVEL, distribution};

const POINTS_PER_QUADRAT: f64 = 5.0;
const MOST_QUADRATS: f64 = 36.0;

/// Gives the map's bandwidth, if the counts are uneven.
pub(super) fn vary(section: &mut Section, study: &Study<'_>) -> Result<Option<f64>, Failure> {
    let [columns, rows] = quadrats(study);
    // Among many points the chi-square approximation is as good as simulation.
    let simulations = (study.pattern.len() <= MANY_POINTS).then_some("999");
    let test = study.unmarked("test").with("quadrats", format!("{columns},{rows}"));
    let test = section.run(test.with("alternative", "greater").with_some("nsim", simulations))?;
    let (p, dispersion) = (test.number("p_value")?, test.number("dispersion_index")?);
    section.finding = match p <= LEVEL {
        true => format!(
            "The points are spread unevenly: counts in quadrats vary {} times as much as chance would have them ({}). \
             A trend or clustering could each cause that.",
            rounded(dispersion),
            p_is(p)
        ),
        false => format!(
            "Counts in quadrats give no evidence that the points are spread unevenly ({}).",
            p_is(p)
        ),
    };
    section.note(format!(
        "Pearson's chi-square is {} on {columns} by {rows} quadrats, each set against its own area in the window.",
        rounded(test.number("statistic")?)
    ));
    section.figures.extend(test.last_figure());

    let map = section.run(study.unmarked("density"))?;
    let bandwidth = map.number("bandwidth")?;
    section.note(format!(
        "Smoothed with a bandwidth of {}, the intensity runs {}.{}",
        length(bandwidth, study.unit()),
        distribution::span(&Sample::new(map.numbers("intensity")?)),
        if p <= LEVEL { "" } else { " Random points also give a map with peaks and troughs." }
    ));
    section.figures.splice(..0, map.last_figure());
    Ok((p <= LEVEL).then_some(bandwidth))
}

/// Nearly square, and at least two.
fn quadrats(study: &Study<'_>) -> [usize; 2] {
    let (window, bounds) = (study.pattern.window(), study.pattern.window().bounds());
    let wanted = (study.pattern.len() as f64 / POINTS_PER_QUADRAT).clamp(4.0, MOST_QUADRATS);
    let side = (window.area() / wanted).sqrt();
    [bounds.width(), bounds.height()]
        .map(|own| (own / side).round().clamp(1.0, MOST_QUADRATS) as usize)
}
