//! Integration by the three-point Gauss–Hermite rule along each principal axis, for a nearly normal posterior.
//!
//! The same points give the best-fitting quadratic. If that is far from the one assumed, the rule is laid out again.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, Axis};
use spatial_linalg::internal::SmallCholesky;

use super::mode::inverse_root;
use super::node::{Evaluated, Evaluator, Sum, evaluate};
use super::{Integral, Mode};
use crate::Error;
use crate::latent::spline::Spline;

const ROUNDS: usize = 4;
/// How far, in the log density's root mean square, the posterior may be from its quadratic.
const ROUGHNESS: f64 = 0.35;

pub(super) fn integrate(evaluator: &Evaluator<'_>, mode: &Mode<'_>) -> Result<Integral, Error> {
    let size = mode.point.len();
    let node = |code: usize| {
        let z = Array1::from_shape_fn(size, |axis| {
            [0.0, -1.0, 1.0][code / 3usize.pow(axis as u32) % 3] * 3f64.sqrt()
        });
        (z.iter().map(|&z| if z == 0.0 { 2.0 / 3.0 } else { 1.0 / 6.0 }).product::<f64>(), z)
    };
    let rule = Vec::from_iter((0..3usize.pow(size as u32)).map(node));
    let (base, mut mean, mut root) =
        (mode.approximation.log_posterior, mode.point.clone(), mode.root.clone());
    let mut round = 0;
    loop {
        let (mut sum, mut total, mut values) = (Sum::default(), 0.0, Vec::new());
        let mut add = |k: usize, mut found: Evaluated| {
            let (weight, z) = &rule[k];
            let weight = weight * (found.log_posterior - base + 0.5 * z.dot(z)).exp();
            sum.add(weight, &mut found);
            total += weight;
            values.push(found.log_posterior - base);
        };
        let known = usize::from(round == 0);
        (0..known).for_each(|k| add(k, evaluator.summarise(&mode.approximation)));
        let near = mode.approximation.sites.as_slice();
        let points =
            Vec::from_iter(rule[known..].iter().map(|(_, z)| (&mean + &root.dot(z), near)));
        let task = evaluator.approximator.monitor.task("integration points", points.len());
        evaluate(evaluator, &points, &task, |k, found| add(known + k, found))?;
        if values.len() < rule.len() || !total.is_finite() {
            return Err(Error::NoMode {});
        }

        // The Hermite polynomials are orthogonal under the rule.
        let (mut level, mut slope, mut curvature) =
            (0.0, Array1::zeros(size), Array2::zeros((size, size)));
        for ((weight, z), value) in rule.iter().zip(&values) {
            let square = z.view().insert_axis(Axis(1)).dot(&z.view().insert_axis(Axis(0)))
                - Array2::<f64>::eye(size);
            level += weight * value;
            slope.scaled_add(weight * value, z);
            curvature.scaled_add(-weight * value, &square);
        }
        let fitted = |z: &Array1<f64>| {
            level + slope.dot(z) - 0.5 * (z.dot(&curvature.dot(z)) - curvature.diag().sum())
        };
        let misfit = rule
            .iter()
            .zip(&values)
            .map(|((weight, z), value)| weight * (value - fitted(z)).powi(2))
            .sum::<f64>();
        let factor =
            SmallCholesky::new(root.dot(&root.t()).view()).map_err(|_| Error::NoMode {})?;
        let log_evidence =
            base + total.ln() + factor.lower().diag().ln().sum() + 0.5 * size as f64 * TAU.ln();

        let change = inverse_root(&curvature)?;
        let shift = change.dot(&slope.dot(&change));
        let is_placed = shift.dot(&shift) < 0.5
            && (curvature - Array2::<f64>::eye(size)).iter().all(|x| x.abs() < 0.4);
        mean += &(root.dot(&shift) / (shift.dot(&shift).sqrt() / 3.0).max(1.0));
        (root, round) = (root.dot(&change), round + 1);
        if is_placed || round == ROUNDS {
            let covariance = root.dot(&root.t());
            let margin = |axis: usize| {
                let sd = covariance[(axis, axis)].sqrt();
                let logs = (-10..=10).map(|z| -0.125 * f64::from(z * z)).collect();
                (
                    [mean[axis] - 5.0 * sd, mean[axis] + 5.0 * sd],
                    Spline::new(mean[axis] - 5.0 * sd, sd / 2.0, logs),
                )
            };
            let (margins, is_trusted) =
                ((0..size).map(margin).collect(), is_placed && misfit.sqrt() < ROUGHNESS);
            return Ok(Integral {
                margins,
                log_evidence,
                points: rule.len(),
                cells: None,
                is_trusted,
                mean,
                covariance,
                total,
                sum,
            });
        }
    }
}
