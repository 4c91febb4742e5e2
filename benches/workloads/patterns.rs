//! The summaries of point patterns.

use spatial_core::{Seed, Table};
use spatial_geom::Window;
use spatial_pp::{
    Bandwidth, Binomial, Correction, Csr, EnvelopeTest, GFunction, KFunction, KernelIntensity,
    LFunction, PairCorrelation, PatternSet, PointPattern, Radii, Tabulator,
};

use crate::inputs::table;
use crate::{Fallible, Workload};

pub(crate) fn k(
    pattern: PointPattern,
    greatest: f64,
    correction: Correction,
) -> Fallible<Workload> {
    let k = KFunction::new(Radii::up_to(greatest)).correction(correction);
    Workload::new(table(pattern.sites())?, move || Ok(k.estimate(&pattern)?.values().to_vec()))
}

pub(crate) fn envelope() -> Fallible<Workload> {
    let bei =
        PointPattern::from_sites(spatial_datasets::sites("bei"), spatial_datasets::window("bei"))?;
    Workload::new(table(bei.sites())?, move || {
        let test = EnvelopeTest::new(199).run(&bei, &LFunction::default(), &Csr::new())?;
        // Beyond a few metres the mean of 199 simulations is precise enough to compare.
        Ok(test.envelope().mean().iter().skip(40).copied().collect())
    })
}

pub(crate) fn pair_correlation(pattern: PointPattern) -> Fallible<Workload> {
    let g = PairCorrelation::new(Radii::up_to(0.02)).correction(Correction::Translation);
    // Near zero the peer's binning dominates.
    Workload::new(table(pattern.sites())?, move || {
        Ok(g.estimate(&pattern)?.values().to_vec().split_off(40))
    })
}

pub(crate) fn nearest(pattern: PointPattern) -> Fallible<Workload> {
    let g = GFunction::new(Radii::up_to(0.002));
    Workload::new(table(pattern.sites())?, move || Ok(g.estimate(&pattern)?.values().to_vec()))
}

pub(crate) fn intensity(pattern: PointPattern) -> Fallible<Workload> {
    let smoother = KernelIntensity::new(Bandwidth::Fixed(0.01));
    Workload::new(table(pattern.sites())?, move || {
        Ok(smoother.fit(&pattern)?.leave_one_out()?.to_vec())
    })
}

/// The last value of each pattern's K.
pub(crate) fn many(patterns: u64, points: usize) -> Fallible<Workload> {
    let (mut set, mut all) = (PatternSet::new(), Vec::new());
    for index in 0..patterns {
        let pattern = Binomial::new(points)
            .simulate(&Window::unit_square(), &mut Seed::default().stream(index))?;
        all.extend(pattern.sites().iter());
        set = set.with(index.to_string(), pattern);
    }
    let input = Table::new()
        .with_numbers("x", all.iter().map(|point| point[0]))?
        .with_numbers("y", all.iter().map(|point| point[1]))?;
    Workload::new(input, move || {
        let curves = Tabulator::new().run_each(&set, &KFunction::new(Radii::up_to(0.25)))?;
        Ok(curves
            .entries()
            .iter()
            .filter_map(|entry| entry.function()?.values().last().copied())
            .collect())
    })
}
