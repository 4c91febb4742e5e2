use std::fmt;

use serde::Serialize;

/// What a [`Restoration`](crate::Restoration) expects of the scene: the cost φ of a difference d between neighbours.
///
/// Below, σ is the standard deviation of the noise and δ the [threshold](crate::Restoration::threshold).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ImagePrior {
    /// φ = d²/2σ², for smooth scenes. The posterior is Gaussian.
    Gaussian,
    /// φ = d²/2σ² up to δ, and δ(|d| − δ/2)/σ² beyond. It preserves edges, and has no false modes.
    #[default]
    Huber,
    /// φ = |d|/(δ + |d|), for flat regions between sharp edges, which cost about the same however high. It has many
    /// modes. Being bounded, it is a distribution only on a bounded [range](crate::Restoration::range) of values.
    GemanReynolds,
    /// φ = 1 unless d = 0, for scenes that take only a few [levels](crate::Restoration::levels).
    Potts,
}

impl fmt::Display for ImagePrior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gaussian => "Gaussian",
            Self::Huber => "Huber",
            Self::GemanReynolds => "Geman-Reynolds",
            Self::Potts => "Potts",
        })
    }
}

/// A prior with its settings.
#[derive(Clone)]
pub(super) enum Penalty {
    Gaussian,
    Huber { threshold: f64 },
    GemanReynolds { threshold: f64, range: [f64; 2] },
    Potts { levels: Vec<f64> },
}

#[inline(always)]
pub(super) fn huber(difference: f64, threshold: f64) -> f64 {
    let size = difference.abs();
    let slope = if size < threshold { size } else { threshold };
    slope * (size - 0.5 * slope)
}

#[inline(always)]
pub(super) fn geman_reynolds(difference: f64, threshold: f64) -> f64 {
    difference.abs() / (threshold + difference.abs())
}

/// The index of the level nearest to a value.
pub(super) fn nearest(levels: &[f64], value: f64) -> usize {
    levels.array_windows().filter(|[low, high]| value - low > high - value).count()
}

impl Penalty {
    #[inline]
    pub(super) fn cost(&self, difference: f64) -> f64 {
        match *self {
            Self::Gaussian => 0.5 * difference * difference,
            Self::Huber { threshold } => huber(difference, threshold),
            Self::GemanReynolds { threshold, .. } => geman_reynolds(difference, threshold),
            Self::Potts { .. } => f64::from(difference != 0.0),
        }
    }

    pub(super) fn is_convex(&self) -> bool {
        matches!(self, Self::Gaussian | Self::Huber { .. })
    }

    pub(super) fn threshold(&self) -> Option<f64> {
        match *self {
            Self::Huber { threshold } | Self::GemanReynolds { threshold, .. } => Some(threshold),
            Self::Gaussian | Self::Potts { .. } => None,
        }
    }

    /// The levels of a Potts prior. Other priors have none.
    pub(super) fn levels(&self) -> &[f64] {
        if let Self::Potts { levels } = self { levels } else { &[] }
    }

    /// The nearest value that the prior allows.
    pub(super) fn allowed(&self, value: f64) -> f64 {
        match self {
            Self::Gaussian | Self::Huber { .. } => value,
            Self::GemanReynolds { range: [low, high], .. } => value.clamp(*low, *high),
            Self::Potts { levels } => levels[nearest(levels, value)],
        }
    }

    /// A weight of the right order, for a blur of this sharpness.
    pub(super) fn usual_weight(&self, sharpness: f64) -> f64 {
        match *self {
            Self::Gaussian => 0.25 * sharpness,
            Self::Huber { threshold } => 0.5 * sharpness / threshold.min(2.0),
            Self::GemanReynolds { threshold, .. } => 0.5 * sharpness * threshold,
            Self::Potts { .. } => 1.0,
        }
    }
}
