//! The distribution of one pixel, given the data and all the others.

use spatial_core::Stream;

use super::prior::{Penalty, geman_reynolds, huber};

pub(super) const MOST_CLASSES: usize = 32;
/// The over-relaxation factor. Any step short of twice the way to a parabola's minimum descends, and long steps remove
/// smooth errors faster.
const OVER_RELAXATION: f64 = 1.7;
/// Rounding must not make a pixel swap for ever between values that are equally good.
const LEAST_GAIN: f64 = 1e-9;
/// Odds this far below the best, in logarithms, are below the rounding of their sum.
const NEGLIGIBLE: f64 = 37.0;

pub(super) struct Conditional {
    pub(super) value: f64,
    /// `score` is the first derivative of the log-likelihood at `value`, and `precision` is minus the second.
    pub(super) score: f64,
    pub(super) precision: f64,
    pub(super) neighbours: [f64; 8],
    /// The weight of each neighbour, which is 0 for those that are not there.
    pub(super) bonds: [f64; 8],
}

impl Conditional {
    /// The sum of a function of each neighbour, times its bond.
    #[inline(always)]
    fn over(&self, term: impl Fn(f64) -> f64) -> f64 {
        let (n, b) = (&self.neighbours, &self.bonds);
        let even =
            (b[0] * term(n[0]) + b[2] * term(n[2])) + (b[4] * term(n[4]) + b[6] * term(n[6]));
        let odd = (b[1] * term(n[1]) + b[3] * term(n[3])) + (b[5] * term(n[5]) + b[7] * term(n[7]));
        even + odd
    }

    #[inline(always)]
    fn energy(&self, value: f64, cost: impl Fn(f64) -> f64) -> f64 {
        let step = value - self.value;
        step * (0.5 * self.precision * step - self.score) + self.over(|other| cost(value - other))
    }

    /// The minimum of the parabola that touches the energy from above at `from`, which is Geman and Reynolds's
    /// half-quadratic step. `stiffness` is φ′(d)/d.
    #[inline(always)]
    fn surrogate_minimum(&self, from: f64, stiffness: impl Fn(f64) -> f64) -> f64 {
        let mut force = self.score - self.precision * (from - self.value);
        let mut curvature = self.precision;
        for k in 0..8 {
            let gap = self.neighbours[k] - from;
            let spring = self.bonds[k] * stiffness(gap);
            (force, curvature) = (force + spring * gap, curvature + spring);
        }
        from + force / curvature
    }

    /// A value of lower energy, or the present one if that is the mode.
    #[inline]
    pub(super) fn improved(&self, penalty: &Penalty) -> f64 {
        let over_relaxed = |surrogate_minimum: f64| {
            self.value + OVER_RELAXATION * (surrogate_minimum - self.value)
        };
        match *penalty {
            Penalty::Gaussian => over_relaxed(self.surrogate_minimum(self.value, |_| 1.0)),
            Penalty::Huber { threshold } => {
                over_relaxed(self.surrogate_minimum(self.value, |gap| {
                    threshold / if gap.abs() > threshold { gap.abs() } else { threshold }
                }))
            }
            Penalty::GemanReynolds { threshold, range: [low, high] } => {
                // The modes are at the cusps, where the pixel equals a neighbour, or at smooth minima between them.
                let stiffness =
                    |gap: f64| threshold / ((threshold + gap.abs()).powi(2) * (gap.abs() + 1e-9));
                let fitted = self.value + self.score / self.precision.max(1e-12);
                let smooth_minima = [self.value, fitted.clamp(low, high)]
                    .map(|from| self.surrogate_minimum(from, stiffness).clamp(low, high));
                let cusps = (0..8).filter(|&k| self.bonds[k] > 0.0).map(|k| self.neighbours[k]);
                self.best(cusps.chain(smooth_minima), |gap| geman_reynolds(gap, threshold))
            }
            Penalty::Potts { ref levels } => {
                self.best(levels.iter().copied(), |gap| f64::from(gap != 0.0))
            }
        }
    }

    #[inline(always)]
    fn best(&self, candidates: impl Iterator<Item = f64>, cost: impl Fn(f64) -> f64 + Copy) -> f64 {
        let (mut best, mut least) = (self.value, self.energy(self.value, cost) - LEAST_GAIN);
        for candidate in candidates.filter(|&value| value != self.value) {
            let energy = self.energy(candidate, cost);
            if energy < least {
                (best, least) = (candidate, energy);
            }
        }
        best
    }

    /// A move that keeps the distribution to the power 1/`temperature`. For the Gaussian and Potts priors it is an
    /// independent draw.
    #[inline]
    pub(super) fn drawn(&self, penalty: &Penalty, temperature: f64, stream: &mut Stream) -> f64 {
        let bonds = self.over(|_| 1.0);
        // A slice's width may depend on anything but the pixel's own value.
        let centre = || self.over(|other| other) / bonds;
        let width = |prior_scale: f64| {
            let centre = centre();
            let scale = prior_scale + self.over(|other| (other - centre).abs()) / bonds;
            6.0 * scale.min((temperature / self.precision).sqrt())
        };
        match *penalty {
            Penalty::Gaussian => {
                let sd = (temperature / (self.precision + bonds)).sqrt();
                self.surrogate_minimum(self.value, |_| 1.0) + sd * stream.normal()
            }
            Penalty::Huber { threshold } => {
                let heat = temperature / bonds;
                let energy = |value| self.energy(value, |gap| huber(gap, threshold));
                self.slice(energy, width(heat.sqrt() + heat / threshold), temperature, stream)
            }
            Penalty::GemanReynolds { threshold, range: [low, high] } => {
                let energy = |value| match value >= low && value <= high {
                    true => self.energy(value, |gap| geman_reynolds(gap, threshold)),
                    false => f64::INFINITY,
                };
                // Now and then the slice is wide enough to reach every mode.
                let width = match stream.up_to(15) {
                    0 => 2.0 * (high - low),
                    _ => width(2.0 * temperature * threshold / bonds),
                };
                self.slice(energy, width, temperature, stream)
            }
            Penalty::Potts { ref levels } => self.drawn_level(levels, temperature, stream),
        }
    }

    /// Neal's (2003) slice sampler, shrinking an interval that is placed at random.
    #[inline(always)]
    fn slice(
        &self,
        energy: impl Fn(f64) -> f64,
        width: f64,
        temperature: f64,
        stream: &mut Stream,
    ) -> f64 {
        let ceiling = energy(self.value) + temperature * stream.exponential();
        let mut left = self.value - width * stream.uniform();
        let mut right = left + width;
        // After this many rejections the interval has shrunk to the present value.
        for _ in 0..200 {
            let value = left + (right - left) * stream.uniform();
            if energy(value) <= ceiling {
                return value;
            }
            *(if value < self.value { &mut left } else { &mut right }) = value;
        }
        self.value
    }

    fn drawn_level(&self, levels: &[f64], temperature: f64, stream: &mut Stream) -> f64 {
        let (mut odds, mut least, mut total) = ([0.0; MOST_CLASSES], f64::INFINITY, 0.0);
        for (energy, &level) in odds.iter_mut().zip(levels) {
            *energy = self.energy(level, |gap| f64::from(gap != 0.0)) / temperature;
            least = least.min(*energy);
        }
        let running = &mut odds[..levels.len()];
        for entry in running.iter_mut() {
            total += if *entry - least < NEGLIGIBLE { (least - *entry).exp() } else { 0.0 };
            *entry = total;
        }
        let drawn = total * stream.uniform();
        levels[running[..levels.len() - 1].iter().filter(|&&sum| sum <= drawn).count()]
    }
}
