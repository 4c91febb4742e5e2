//! Whether the points are denser in some places than in others.

use spatial_core::internal::sample::Sample;
use spatial_mcmc::Alternative;

use super::study::{MANY_POINTS, Study, USUAL_SIMULATIONS};
use crate::error::Error;
use crate::pp::{Density, Test};
use crate::report::distribution;
use crate::report::section::{Section, defined};
use crate::report::wording::{LEVEL, length, p_is, rounded};

const POINTS_PER_QUADRAT: f64 = 5.0;
const MOST_QUADRATS: f64 = 36.0;

/// Gives the map's bandwidth, if the counts are uneven.
pub(super) fn vary(section: &mut Section, study: &Study<'_>) -> Result<Option<f64>, Error> {
    let [columns, rows] = quadrats(study);
    // Among many points the chi-square approximation is as good as simulation.
    let simulations = (study.pattern.len() <= MANY_POINTS).then_some(USUAL_SIMULATIONS);
    let step = Test { nsim: simulations, ..study.test() }
        .quadrats([columns, rows])
        .alternative(Alternative::Greater);
    let result = section.run(&step, study.data, &["quadrats", "alternative", "nsim"])?;
    let test = result.test()?;
    let (p, dispersion) = (
        defined("p_value", test.p_value())?,
        defined("dispersion_index", test.dispersion_index())?,
    );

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
        rounded(defined("statistic", test.statistic())?)
    ));
    section.show_last_panel(&result)?;

    let step = Density::new().points(study.unmarked()).environment(study.environment());
    let map = section.run(&step, study.data, &[])?;
    let bandwidth = defined("bandwidth", map.bandwidth()?)?;
    section.note(format!(
        "Smoothed with a bandwidth of {}, the intensity runs {}.{}",
        length(bandwidth, study.unit()),
        distribution::span(&Sample::new(map.intensity()?.values())),
        if p <= LEVEL { "" } else { " Random points also give a map with peaks and troughs." }
    ));
    section.figures.splice(..0, map.figure()?.split().pop());
    Ok((p <= LEVEL).then_some(bandwidth))
}

/// The quadrats are nearly square, and there are at least two.
fn quadrats(study: &Study<'_>) -> [usize; 2] {
    let (window, bounds) = (study.pattern.window(), study.pattern.window().bounds());
    let wanted = (study.pattern.len() as f64 / POINTS_PER_QUADRAT).clamp(4.0, MOST_QUADRATS);
    let side = (window.area() / wanted).sqrt();
    [bounds.width(), bounds.height()]
        .map(|extent| (extent / side).round().clamp(1.0, MOST_QUADRATS) as usize)
}
