//! Process convolution (Higdon, 2002). Lengths are in units of each component's range, after its anisotropy.

use ndarray::{Array2, Axis};
use spatial_core::internal::{memory, parallel};

use super::request::{Purpose, Request};
use crate::model::{length, times};
use crate::{Component, Error, Family};

/// A kernel and the lattice of noise that it smooths.
struct Smoother {
    /// The kernel's shape, or `None` for the indicator of a ball.
    shape: Option<Component>,
    dimensions: usize,
    reach: f64,
    step: f64,
    first: usize,
    corner: [f64; 3],
    counts: [usize; 3],
}

fn stretched(component: &Component, point: [f64; 3]) -> [f64; 3] {
    let anisotropy = component.anisotropy();
    if anisotropy.is_none() { point } else { times(&anisotropy.matrix(), point) }
        .map(|part| part / component.factors[0].range)
}

impl Smoother {
    /// Lays out the lattice for a component, whose noise starts at node `first`.
    fn new(request: &Request<'_>, component: &Component, first: usize) -> Result<Self, Error> {
        let anisotropy = component.anisotropy();
        let is_tilted = [crate::Parameter::Dip, crate::Parameter::Roll]
            .iter()
            .any(|&angle| anisotropy.get(angle) != Some(0.0));
        let dimensions = if is_tilted {
            3
        } else {
            request.sites.dimensions().max(if anisotropy.is_none() { 1 } else { 2 })
        };
        let mut unit = component.clone().with_anisotropy(Default::default());
        unit.factors[0].range = 1.0;
        let root = unit.convolution_root(dimensions);
        let (shape, dimensions, reach, steps) = match (
            component.family(),
            component.factors.len() == 1 && !request.sites.is_geographic(),
        ) {
            (Family::Gaussian, true) => (root, dimensions, 2.4, 9.0),
            (Family::Spherical, true) => (None, 3, 0.5, 10.0),
            (Family::Circular, true) => (None, 2, 0.5, 30.0),
            (Family::Matern, true) if root.is_some() => {
                let reach = (2.0
                    * root.as_ref().and_then(Component::practical_range).unwrap_or(1.0))
                .max(5.0);
                (root, dimensions, reach, if dimensions == 3 { 12.0 } else { 24.0 })
            }
            _ => {
                let reason = "it has no bounded convolution kernel; use a Gaussian, spherical, circular or smooth Matérn model on projected sites, or another method";
                return Err(Error::InvalidModel {
                    text: format!("{component:.4}"),
                    reason: reason.into(),
                });
            }
        };
        let (step, points) =
            (reach / steps, request.sites.iter().map(|point| stretched(component, point)));
        let (mut corner, mut counts) = ([0.0; 3], [1.0; 3]);
        for axis in 0..dimensions {
            corner[axis] = points.clone().map(|point| point[axis]).fold(f64::MAX, f64::min) - reach;
            counts[axis] = ((points.clone().map(|point| point[axis]).fold(f64::MIN, f64::max)
                + reach
                - corner[axis])
                / step)
                .floor()
                + 1.0;
        }
        memory::room_for(
            2.0 * request.count as f64 * (first as f64 + counts.iter().product::<f64>()),
            "the lattice of noise",
            "use another method for so short a range",
        )?;
        Ok(Self {
            shape,
            dimensions,
            reach,
            step,
            first,
            corner,
            counts: counts.map(|count| count as usize),
        })
    }

    /// The nodes around a point, with weights whose squares sum to 1.
    fn weights(&self, point: [f64; 3]) -> Vec<(usize, f64)> {
        let near = |axis: usize| {
            let [low, high] = [-self.reach, self.reach]
                .map(|reach| ((point[axis] + reach - self.corner[axis]) / self.step) as usize);
            (low..self.counts[axis].min(high + 1)).map(move |node| {
                (
                    node,
                    if axis < self.dimensions {
                        self.corner[axis] + node as f64 * self.step - point[axis]
                    } else {
                        0.0
                    },
                )
            })
        };
        let mut weights = Vec::new();
        for ((k, z), (j, y)) in near(2).flat_map(|layer| near(1).map(move |row| (layer, row))) {
            for (i, distance) in near(0)
                .map(|(i, x)| (i, length([x, y, z])))
                .filter(|&(_, distance)| distance <= self.reach)
            {
                weights.push((
                    self.first + (k * self.counts[1] + j) * self.counts[0] + i,
                    self.shape.as_ref().map_or(1.0, |shape| 1.0 - shape.share(distance)),
                ));
            }
        }
        let length = weights.iter().map(|(_, weight)| weight * weight).sum::<f64>().sqrt();
        weights.iter_mut().for_each(|(_, weight)| *weight /= length);
        weights
    }
}

pub(super) fn draw(request: &Request<'_>) -> Result<Array2<f64>, Error> {
    let (mut smoothers, mut nodes) = (Vec::new(), 0);
    for component in request.model.structures() {
        let smoother = Smoother::new(request, component, nodes)?;
        nodes += smoother.counts.iter().product::<usize>();
        smoothers.push((component, smoother));
    }
    let (noise, task) =
        (request.noise(Purpose::Basis, nodes), request.monitor.task("points", request.sites.len()));
    let mut fields = request.noise(Purpose::Points, request.sites.len()) * request.nugget().sqrt();
    parallel::each(Vec::from_iter(fields.axis_iter_mut(Axis(1)).zip(request.sites.iter())))
        .try_for_each(|(mut column, point)| {
            for (component, smoother) in &smoothers {
                let weights = smoother.weights(stretched(component, point));
                for (value, noise) in column.iter_mut().zip(noise.rows()) {
                    *value += component.sill.sqrt()
                        * weights.iter().map(|&(node, weight)| weight * noise[node]).sum::<f64>();
                }
            }
            task.advance(1)
        })?;
    Ok(fields)
}
