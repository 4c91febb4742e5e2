//! The search over a strength and a scale, whose loss often has a long flat valley and several local minima.

use std::f64::consts::PI;

use spatial_core::{Monitor, Warning, WarningKind};
use spatial_linalg::{Minimiser, Minimum};

use super::family::{Curves, Family};
use crate::{Error, PointPattern};

/// The grid of starts is this many a side, and the best few are followed.
const GRID: u32 = 10;
const STARTS: usize = 4;
/// Clustering counts only if the fitted excess somewhere reaches this many standard deviations of K under randomness.
const DETECTION_THRESHOLD: f64 = 3.0;

pub(super) fn minimise(
    family: &Family,
    pattern: &PointPattern,
    reach: f64,
    loss: &dyn Fn(&Curves<'_>) -> f64,
    monitor: &Monitor,
) -> Result<([f64; 2], Vec<Warning>), Error> {
    let ranges = [
        family.strengths(pattern.len() as f64, pattern.window().area()),
        [reach / 2000.0, 20.0 * reach],
    ];
    family.at([ranges[0][0], reach])?;
    let [lower, upper] = [0, 1].map(|side| ranges.map(|range| range[side].ln()));
    let value = |logs: &[f64]| {
        family.at([logs[0].exp(), logs[1].exp()]).map_or(f64::NAN, |curves| loss(&curves))
    };
    let along = |k: usize, step: u32| {
        lower[k] + (f64::from(step) + 0.5) / f64::from(GRID) * (upper[k] - lower[k])
    };
    let grid = (0..GRID * GRID).map(|k| [along(0, k % GRID), along(1, k / GRID)]);
    let mut starts = Vec::from_iter(
        grid.map(|start| (value(&start), start)).filter(|start| start.0.is_finite()),
    );
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let follow = |&(_, start): &(f64, [f64; 2])| {
        Minimiser::new(start)
            .lower(lower)
            .upper(upper)
            .tolerance(1e-10)
            .monitor(monitor)
            .minimise(value)
    };
    let minima: Vec<Minimum> = starts.iter().take(STARTS).map(follow).collect::<Result<_, _>>()?;
    let best = minima.iter().min_by(|a, b| a.value().total_cmp(&b.value()));
    let best = best.ok_or_else(|| {
        spatial_core::internal::check::invalid("contrast", "finite for some parameters", "not")
    })?;
    let found = [0, 1].map(|k| best.point()[k].exp());

    let (names, mut warnings) = (family.structure(found, None)?.1, Vec::new());
    let is_weak = !is_detectable(&family.at(found)?, pattern, reach);
    let remedy = if is_weak {
        "a Poisson model may suffice"
    } else {
        "try other distances, or a trend for variation on a large scale"
    };
    for &k in best.at_bounds() {
        let message = format!(
            "`{}` is at the end of its range, so the data do not determine it; {remedy}",
            names[k].0
        );
        warnings.push(Warning::new(WarningKind::ParameterAtBound, message));
    }
    let message = format!("the search for the cluster parameters did not converge; {remedy}");
    warnings.extend((!best.converged()).then(|| Warning::new(WarningKind::NotConverged, message)));
    let message = "the fitted clustering is within the noise of a random pattern, so its parameters mean little; a Poisson model may suffice";
    warnings.extend(is_weak.then(|| Warning::new(WarningKind::NoSpatialStructure, message)));
    Ok((found, warnings))
}

/// Whether the fitted K stands out from that of a random pattern, by Ripley's (1988) approximation to the variance of
/// the isotropic estimate.
fn is_detectable(curves: &Curves<'_>, pattern: &PointPattern, reach: f64) -> bool {
    let (area, perimeter, intensity) =
        (pattern.window().area(), pattern.window().perimeter(), pattern.intensity());
    let radii = Vec::from_iter((1..=64).map(|k| reach * f64::from(k) / 64.0));
    curves.k(&radii).iter().zip(&radii).any(|(k, r)| {
        // One more pair is allowed, since at short distances the count is too skewed for its deviation to mean much.
        let pair = 2.0 / (intensity * intensity * area);
        let variance =
            pair * (PI * r * r + (0.96 + 0.13 * intensity * r * r) * perimeter * r.powi(3) / area);
        k - PI * r * r > DETECTION_THRESHOLD * variance.sqrt() + pair
    })
}
