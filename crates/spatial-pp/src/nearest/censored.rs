//! The one estimator of a distance's distribution when the window's edge censors it, behind G, F and J.

use rayon::slice::ParallelSliceMut;
use spatial_geom::Window;

/// How to allow for a nearest point that may lie outside the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Censoring {
    /// No correction, which makes distances too long. It is harmless in a Monte Carlo test.
    Uncorrected,
    /// At each r, only the locations at least r from the boundary count.
    Border,
    /// Kaplan–Meier: a distance beyond that to the boundary is censored there. It also gives the hazard.
    #[default]
    KaplanMeier,
    /// Hanisch's estimator for G, and Chiu and Stoyan's for F: each uncensored distance d is divided by the area that
    /// lies at least d from the boundary.
    Hanisch,
}

impl Censoring {
    pub(super) fn name(self, function: &str) -> &'static str {
        match self {
            Self::Uncorrected => "no",
            Self::Border => "border",
            Self::KaplanMeier => "Kaplan–Meier",
            Self::Hanisch if function == "F" => "Chiu–Stoyan",
            Self::Hanisch => "Hanisch",
        }
    }
}

/// A location's distances to the nearest point and to the boundary.
#[derive(Clone, Copy)]
pub(crate) struct CensoredDistance {
    pub(crate) nearest: f64,
    pub(crate) boundary: f64,
}

impl CensoredDistance {
    pub(super) fn is_uncensored(&self) -> bool {
        self.nearest <= self.boundary
    }
}

/// The distribution function at `radii`, with NaN where nothing informs it.
pub(super) fn distribution(
    distances: &[CensoredDistance],
    radii: &[f64],
    censoring: Censoring,
    window: &Window,
) -> Vec<f64> {
    let bin = |distance: f64| radii.partition_point(|&r| r < distance);
    let running_sums = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
        let mut sums = vec![0.0; radii.len() + 1];
        terms.for_each(|(bin, term)| sums[bin] += term);
        (1..sums.len()).for_each(|k| sums[k] += sums[k - 1]);
        sums
    };
    let seen = distances.iter().filter(|observation| observation.is_uncensored());
    let shares =
        |sums: Vec<f64>| sums[..radii.len()].iter().map(|sum| sum / sums[radii.len()]).collect();
    match censoring {
        Censoring::Uncorrected => {
            shares(running_sums(&mut distances.iter().map(|s| (bin(s.nearest), 1.0))))
        }
        Censoring::Hanisch => {
            // A distance that only one place could show would otherwise take all the weight.
            let least = window.size() * 1e-6;
            shares(running_sums(
                &mut seen.map(|s| (bin(s.nearest), 1.0 / window.eroded_size(s.nearest).max(least))),
            ))
        }
        Censoring::Border => {
            let leaves =
                |observation: &CensoredDistance| (bin(observation.boundary.next_up()), -1.0);
            let hits = running_sums(&mut seen.flat_map(|s| [(bin(s.nearest), 1.0), leaves(s)]));
            let gone = running_sums(&mut distances.iter().map(leaves));
            (0..radii.len()).map(|k| hits[k] / (distances.len() as f64 + gone[k])).collect()
        }
        Censoring::KaplanMeier => {
            let mut steps = kaplan_meier(distances).peekable();
            let mut survival = 1.0;
            let at = |&r: &f64| {
                while let Some((_, left)) = steps.next_if(|&(distance, _)| distance <= r) {
                    survival = left;
                }
                1.0 - survival
            };
            radii.iter().map(at).collect()
        }
    }
}

/// Each observed distance in increasing order, with the probability of exceeding it.
pub(crate) fn kaplan_meier(distances: &[CensoredDistance]) -> impl Iterator<Item = (f64, f64)> {
    // The bits of distances sort as they do, and the spare bit puts events before censorings.
    let key = |s: &CensoredDistance| {
        s.nearest.min(s.boundary).abs().to_bits() << 1 | u64::from(!s.is_uncensored())
    };
    let mut keys: Vec<u64> = distances.iter().map(key).collect();
    keys.par_sort_unstable();
    keys.into_iter().zip((1..=distances.len()).rev()).scan(1.0, |survival, (key, at_risk)| {
        if key & 1 == 0 {
            *survival *= 1.0 - 1.0 / at_risk as f64;
        }
        Some((f64::from_bits(key >> 1), *survival))
    })
}

/// The mean hazard rate between each distance and the next; NaN at the last, and once nothing survives.
pub(super) fn hazard(radii: &[f64], distribution: &[f64]) -> Vec<f64> {
    let rate = |k: usize| {
        let drop = ((1.0 - distribution[k]) / (1.0 - distribution.get(k + 1)?)).ln();
        Some(drop / (radii[k + 1] - radii[k])).filter(|rate| rate.is_finite())
    };
    (0..radii.len()).map(|k| rate(k).unwrap_or(f64::NAN)).collect()
}
