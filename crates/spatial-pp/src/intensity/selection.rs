//! Choosing a bandwidth from the data.

use std::f64::consts::PI;

use ndarray::ArrayView1;
use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};

use super::{Bandwidth, IntensityCorrection, KernelIntensity};
use crate::{Error, KFunction, PointPattern, Radii};

const STEP: f64 = 1.3;

impl Bandwidth {
    pub(super) fn select(
        self,
        settings: &KernelIntensity,
        pattern: &PointPattern,
    ) -> Result<(f64, Vec<Warning>), Error> {
        let bounds = pattern.window().bounds();
        let select = match self {
            Self::Fixed(bandwidth) => return Ok((bandwidth, Vec::new())),
            Self::WindowRule => return Ok((bounds.width().min(bounds.height()) / 8.0, Vec::new())),
            Self::Diggle => diggle,
            Self::Likelihood => likelihood,
            Self::CronieVanLieshout => cronie_van_lieshout,
            Self::Scott => scott,
        };
        let distinct = pattern.distinct_locations();
        distinct.require_points(2)?;
        let (bandwidth, at_limit) = select(settings, &distinct)?;
        let mut warnings = Vec::new();
        if distinct.len() < pattern.len() {
            let message = format!(
                "the bandwidth is chosen from the {} distinct locations, since copies would drive it to zero",
                distinct.len()
            );
            warnings.push(Warning::new(WarningKind::DuplicateLocations, message));
        }
        warnings.extend(at_limit.then(|| limit_warning(bandwidth)));
        Ok((bandwidth, warnings))
    }
}

pub(super) fn limit_warning(bandwidth: f64) -> Warning {
    let message = format!(
        "the bandwidth {} is at the end of the range searched; there may be no variation to show, or another selector may suit better",
        number(bandwidth)
    );
    Warning::new(WarningKind::ParameterAtBound, message)
}

/// A bandwidth, and whether it is at the end of the range searched.
type Choice = Result<(f64, bool), Error>;

fn scott(_: &KernelIntensity, pattern: &PointPattern) -> Choice {
    let [x, y] =
        [pattern.sites().x(), pattern.sites().y()].map(|axis| ArrayView1::from(axis).std(1.0));
    // Points along an axis have no spread across it.
    let spread = if x * y > 0.0 { (x * y).sqrt() } else { x.max(y) };
    Ok((spread * (pattern.len() as f64).powf(-1.0 / 6.0), false))
}

/// Berman and Diggle's criterion for a disc of radius h, whose standard deviation is h / 2.
fn diggle(settings: &KernelIntensity, pattern: &PointPattern) -> Choice {
    let k = KFunction::new(Radii::default()).monitor(&settings.monitor).estimate(pattern)?;
    let (r, k) = (k.radii(), k.values());
    let error = |step: usize| {
        let (h, disc) = (r[step], PI * r[step] * r[step]);
        let lens = |bin: usize| {
            let t = r[bin - 1].midpoint(r[bin]) / (2.0 * h);
            2.0 * h * h * (t.acos() - t * (1.0 - t * t).sqrt()) * (k[bin] - k[bin - 1])
        };
        (1.0 / pattern.intensity() - 2.0 * k[step]) / disc
            + (1..=2 * step).map(lens).sum::<f64>() / (disc * disc)
    };
    let last = (r.len() - 1) / 2;
    let best = (1..=last)
        .map(|step| (error(step), step))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(last, |best| best.1);
    Ok((r[best] / 2.0, best == 1 || best == last))
}

/// The candidate bandwidths, from far below the mean spacing up to half the window's diagonal. Small ones come first
/// because they are cheap, so that a search can stop before the costly ones.
fn candidate_bandwidths(pattern: &PointPattern) -> Vec<f64> {
    let least = 0.01 / pattern.intensity().sqrt();
    let downwards =
        std::iter::successors(Some(pattern.window().bounds().diagonal() / 2.0), |candidate| {
            Some(candidate / STEP)
        });
    let mut candidates: Vec<f64> = downwards.take_while(|&candidate| candidate > least).collect();
    candidates.reverse();
    candidates
}

fn cronie_van_lieshout(settings: &KernelIntensity, pattern: &PointPattern) -> Choice {
    let plain = settings.clone().correction(IntensityCorrection::Uncorrected);
    let is_enough = |bandwidth: f64| -> Result<bool, Error> {
        let intensities = plain.with_bandwidth(pattern, bandwidth).at_points()?;
        Ok(intensities.iter().map(|intensity| intensity.recip()).sum::<f64>()
            >= pattern.window().area())
    };
    let candidates = candidate_bandwidths(pattern);
    for &candidate in &candidates {
        if is_enough(candidate)? {
            let (mut low, mut high) = (candidate / STEP, candidate);
            for _ in 0..10 {
                let middle = low.midpoint(high);
                *(if is_enough(middle)? { &mut high } else { &mut low }) = middle;
            }
            return Ok((low.midpoint(high), false));
        }
    }
    Ok((candidates[candidates.len() - 1], true))
}

fn likelihood(settings: &KernelIntensity, pattern: &PointPattern) -> Choice {
    maximise(pattern, |bandwidth| {
        let smoothed = settings.with_bandwidth(pattern, bandwidth);
        let fit: f64 = smoothed.leave_one_out()?.iter().map(|intensity| intensity.ln()).sum();
        Ok(if fit.is_finite() { fit - smoothed.total()? } else { f64::NEG_INFINITY })
    })
}

/// Tries increasing bandwidths until the score has stopped rising, and then refines the best.
pub(super) fn maximise(
    pattern: &PointPattern,
    score: impl Fn(f64) -> Result<f64, Error>,
) -> Choice {
    const PATIENCE: usize = 5;
    let candidates = candidate_bandwidths(pattern);
    let (mut best_score, mut best) = (f64::NEG_INFINITY, 0);
    for (index, &candidate) in candidates.iter().enumerate() {
        match score(candidate)? {
            found if found >= best_score => (best_score, best) = (found, index),
            _ if index >= best + PATIENCE => break,
            _ => {}
        }
    }
    if best == 0 || best + 1 == candidates.len() {
        return Ok((candidates[best], true));
    }
    let (mut bandwidth, mut step) = (candidates[best], STEP);
    for _ in 0..6 {
        step = step.sqrt();
        for trial in [bandwidth / step, bandwidth * step] {
            let found = score(trial)?;
            if found > best_score {
                (best_score, bandwidth) = (found, trial);
            }
        }
    }
    Ok((bandwidth, false))
}
