use std::f64::consts::PI;

use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_geom::Window;

use super::candidates;
use crate::{Dispersal, Error, PointPattern, PointProcess, Trend};

/// The distribution of the number of a parent's offspring.
#[derive(Clone, Debug, PartialEq)]
pub struct ClusterSize(Size);

#[derive(Clone, Debug, PartialEq)]
enum Size {
    Poisson(f64),
    Gamma { mean: f64, shape: f64 },
    Fixed(usize),
    Weights(Vec<f64>),
}

impl ClusterSize {
    /// Poisson with this mean.
    pub fn poisson(mean: f64) -> Self {
        Self(Size::Poisson(mean))
    }

    /// Poisson with a mean that is itself gamma, which is negative binomial. A small shape makes clusters unequal.
    pub fn gamma(mean: f64, shape: f64) -> Self {
        Self(Size::Gamma { mean, shape })
    }

    /// Always this many.
    pub fn fixed(size: usize) -> Self {
        Self(Size::Fixed(size))
    }

    /// The sizes 0, 1, 2 and so on, in proportion to these weights.
    pub fn weighted(weights: impl IntoIterator<Item = f64>) -> Self {
        Self(Size::Weights(weights.into_iter().collect()))
    }

    /// The mean of N and of N (N − 1).
    fn moments(&self) -> Result<[f64; 2], Error> {
        Ok(match &self.0 {
            &Size::Poisson(mean) => [check::positive("mu", mean)?, mean * mean],
            &Size::Gamma { mean, shape } => [
                check::positive("mu", mean)?,
                mean * mean * (1.0 + 1.0 / check::positive("shape", shape)?),
            ],
            &Size::Fixed(size) => {
                [check::at_least("size", size, 1)? as f64, size as f64 * (size - 1) as f64]
            }
            Size::Weights(weights) => {
                weights
                    .iter()
                    .try_for_each(|&weight| check::non_negative("weight", weight).map(drop))?;
                let mean = |of: fn(f64) -> f64| {
                    weights
                        .iter()
                        .zip(0..)
                        .map(|(weight, n)| weight * of(f64::from(n)))
                        .sum::<f64>()
                        / weights.iter().sum::<f64>()
                };
                [check::positive("mean size", mean(|n| n))?, mean(|n| n * (n - 1.0))]
            }
        })
    }

    /// The number of siblings of a typical point, whose cluster is drawn in proportion to its size.
    fn siblings(&self, stream: &mut Stream) -> Result<u64, Error> {
        Ok(match &self.0 {
            &Size::Poisson(mean) => stream.poisson(mean)?,
            &Size::Gamma { mean, shape } => {
                let strength = stream.gamma(shape + 1.0)? * mean / shape;
                stream.poisson(strength)?
            }
            &Size::Fixed(size) => size as u64 - 1,
            Size::Weights(weights) => {
                let biased =
                    weights.iter().zip(0..).map(|(weight, n)| weight * f64::from(n)).skip(1);
                let mut left = stream.uniform() * biased.clone().sum::<f64>();
                let is_passed = |weight: &f64| {
                    left -= weight;
                    left >= 0.0
                };
                biased.take_while(is_passed).count() as u64
            }
        })
    }
}

/// Clusters of offspring round Poisson parents, which are not themselves in the pattern.
///
/// `K(r) = π r² + E[N (N - 1)] H(r) / (κ (E N)²)`
///
/// Here κ is the parents' intensity, N a cluster's size and H the distribution of the distance between siblings.
/// Simulation is exact however far offspring go: it draws a typical point, then its parent and siblings, and keeps the
/// cluster with probability one over its points in the bounding rectangle.
///
/// # References
/// Neyman and Scott (1958), Statistical approach to problems of cosmology, *JRSS B* 20, 1–43. Møller (2003), Shot noise
/// Cox processes, *Advances in Applied Probability* 35, 614–640.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("rNeymanScott", "PoissonClusterPointProcess"))]
pub struct NeymanScott {
    kappa: f64,
    dispersal: Dispersal,
    scale: f64,
    size: ClusterSize,
    intensity: Option<Trend>,
}

impl NeymanScott {
    /// The general process, with `kappa` parents per unit area.
    pub fn new(kappa: f64, dispersal: Dispersal, scale: f64, size: ClusterSize) -> Self {
        Self { kappa, dispersal, scale, size, intensity: None }
    }

    /// A Poisson number of offspring with mean `mu`, each coordinate off by a normal of standard deviation `sigma`.
    #[doc(alias = "rThomas")]
    pub fn thomas(kappa: f64, sigma: f64, mu: f64) -> Self {
        Self::new(kappa, Dispersal::gaussian(), sigma, ClusterSize::poisson(mu))
    }

    /// A Poisson number of offspring with mean `mu`, uniform in a disc of this radius.
    #[doc(alias = "rMatClust")]
    pub fn matern(kappa: f64, radius: f64, mu: f64) -> Self {
        Self::new(kappa, Dispersal::disc(), radius, ClusterSize::poisson(mu))
    }

    /// The shot-noise Cox process: its random intensity has a kernel at each parent, with a gamma weight of mean `mu`.
    pub fn shot_noise(kappa: f64, dispersal: Dispersal, scale: f64, mu: f64, shape: f64) -> Self {
        Self::new(kappa, dispersal, scale, ClusterSize::gamma(mu, shape))
    }

    /// Makes the mean size of clusters vary so that the process has this intensity. The mean given is then ignored, and
    /// sizes must be Poisson or gamma.
    pub fn intensity(self, intensity: impl Into<Trend>) -> Self {
        Self { intensity: Some(intensity.into()), ..self }
    }

    /// The area that clustering adds to K at long distances.
    fn excess(&self) -> Option<f64> {
        let [mean, pairs] =
            self.size.moments().ok().filter(|_| self.kappa > 0.0 && self.scale > 0.0)?;
        Some(pairs / (self.kappa * mean * mean))
    }
}

impl PointProcess for NeymanScott {
    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        let (kappa, scale) = (
            check::positive("kappa", self.kappa)?,
            check::positive(self.dispersal.scale_name(), self.scale)?,
        );
        let constant = kappa * self.size.moments()?[0];
        let surface =
            self.intensity.clone().unwrap_or(constant.into()).over(window)?.without_types()?;
        let size = match (&self.size.0, surface.greatest / kappa) {
            _ if self.intensity.is_none() => self.size.clone(),
            (Size::Poisson(_), mean) => ClusterSize::poisson(mean),
            (&Size::Gamma { shape, .. }, mean) => ClusterSize::gamma(mean, shape),
            _ => {
                return Err(check::invalid(
                    "size",
                    "Poisson or gamma under a given intensity",
                    "not",
                )
                .into());
            }
        };
        let (bounds, mut points) = (window.bounds(), Vec::new());
        let frame = Window::rectangle(bounds.x(), bounds.y())?;
        for _ in
            0..candidates(surface.greatest * frame.area(), surface.greatest * frame.area(), stream)?
        {
            let ([x, y, _], [dx, dy]) = (frame.sample(stream), self.dispersal.draw(stream));
            let (start, allowed) = (points.len(), (1.0 / (1.0 - stream.uniform())) as usize);
            points.push(([x, y], 0));
            for _ in 0..size.siblings(stream)? {
                let [ex, ey] = self.dispersal.draw(stream);
                let place = [x + scale * (ex - dx), y + scale * (ey - dy)];
                points.extend(bounds.contains(place).then_some((place, 0)));
                if points.len() - start > allowed {
                    points.truncate(start);
                    break;
                }
            }
        }
        points.retain(|&(place, _)| surface.keeps(place, 0, stream));
        PointPattern::clipped_draw(points, &[], window)
    }

    fn description(&self) -> String {
        let title = match self.size.0 {
            Size::Poisson(_) => self.dispersal.title(false),
            Size::Gamma { .. } => self.dispersal.title(true),
            _ => "a Neyman–Scott process",
        };
        format!(
            "{title} with kappa {} and {} {}",
            number(self.kappa),
            self.dispersal.scale_name(),
            number(self.scale)
        )
    }

    fn k_function(&self, distance: f64) -> Option<f64> {
        Some(
            PI * distance * distance
                + self.excess()? * self.dispersal.siblings(distance / self.scale)[0],
        )
    }

    fn pair_correlation(&self, distance: f64) -> Option<f64> {
        Some(
            1.0 + self.excess()? * self.dispersal.siblings(distance / self.scale)[1]
                / self.scale.powi(2),
        )
    }
}
