//! Integration on a grid along the hyperparameters' own axes, which spreads from the mode as far as there is mass.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::{Array1, Array2};
use spatial_core::Stream;
use spatial_linalg::internal::SmallCholesky;

use super::node::{Evaluator, Sum};
use super::{Integral, Mode, evaluate};
use crate::Error;
use crate::latent::spline::Spline;

/// The grid stops spreading from points whose log density is this far below the greatest.
const DEPTH: f64 = 8.0;
/// A grid that grows beyond this starts again with longer steps.
const MOST_POINTS: usize = 6000;
/// Steps this much longer than intended are shortened, once.
const TOO_COARSE: f64 = 1.3;

/// The probability of each cell of the grid.
pub(in crate::latent) struct Cells {
    origin: Array1<f64>,
    steps: Array1<f64>,
    masses: BTreeMap<Vec<i32>, f64>,
}

impl Cells {
    fn centre(&self, index: &[i32]) -> Array1<f64> {
        &self.origin + &self.steps * Array1::from_iter(index.iter().map(|&k| f64::from(k)))
    }

    pub(in crate::latent) fn draw(&self, stream: &mut Stream) -> Array1<f64> {
        let mut left = stream.uniform();
        let is_chosen = |(_, mass): &(&Vec<i32>, &f64)| {
            left -= **mass;
            left < 0.0
        };
        let centre = self
            .masses
            .iter()
            .find(is_chosen)
            .map_or(self.origin.clone(), |cell| self.centre(cell.0));
        centre + self.steps.mapv(|step| step * (stream.uniform() - 0.5))
    }

    pub(in crate::latent) fn density(&self, point: &Array1<f64>) -> f64 {
        let index =
            Vec::from_iter(((point - &self.origin) / &self.steps).iter().map(|k| k.round() as i32));
        self.masses.get(&index).map_or(0.0, |mass| mass / self.steps.product())
    }

    /// The length of a step in conditional standard deviations, from the mean curvature. A curved ridge is narrower
    /// than the curvature at its mode suggests.
    fn coarseness(&self, axis: usize) -> f64 {
        let curvature = |(index, mass): (&Vec<i32>, &f64)| {
            let beside = |side: i32| {
                let mut next = index.clone();
                next[axis] += side;
                Some((self.masses.get(&next)? / mass).ln())
            };
            Some(-mass * (beside(-1)? + beside(1)?)).filter(|curvature| curvature.is_finite())
        };
        self.masses.iter().filter_map(curvature).sum::<f64>().max(0.0).sqrt()
    }

    fn margin(&self, axis: usize) -> Option<([f64; 2], Spline)> {
        let (mut sums, step) = (BTreeMap::new(), self.steps[axis]);
        self.masses
            .iter()
            .for_each(|(index, mass)| *sums.entry(index[axis]).or_insert(1e-30) += mass);
        let first = self.origin[axis] + step * f64::from(*sums.keys().next()?);
        let ends = [first, first + step * (sums.len() - 1) as f64];
        (sums.len() > 1)
            .then(|| (ends, Spline::new(first, step, sums.into_values().map(f64::ln).collect())))
    }

    fn mean_and_covariance(&self) -> (Array1<f64>, Array2<f64>) {
        let (size, all) = (self.steps.len(), || {
            self.masses.iter().map(|(index, &mass)| (self.centre(index), mass))
        });
        let mean = all().fold(Array1::zeros(size), |mean, (centre, mass)| mean + centre * mass);
        let entry = |(i, j): (usize, usize)| {
            all().map(|(x, mass)| mass * (x[i] - mean[i]) * (x[j] - mean[j])).sum()
        };
        let covariance = Array2::from_shape_fn((size, size), entry);
        (mean, covariance)
    }
}

pub(super) fn integrate(evaluator: &Evaluator<'_>, mode: &Mode<'_>) -> Result<Integral, Error> {
    let covariance = mode.root.dot(&mode.root.t());
    let curvature = SmallCholesky::new(covariance.view()).map_err(|_| Error::NoMode {})?.inverse();
    // The trapezoid rule is all but exact for a normal density at steps of one conditional standard deviation.
    let stretch = [1.0, 0.6, 1.0, 1.2][mode.point.len().min(3)];
    let mut steps = curvature.diag().mapv(|precision| stretch * precision.sqrt().recip().min(1.0));
    let first = loop {
        match flood_fill(evaluator, mode, steps.clone())? {
            Some(integral) => break integral,
            None => steps *= 1.5,
        }
    };
    let excess = |axis| {
        first.cells.as_ref().map_or(1.0, |cells| (cells.coarseness(axis) / stretch).max(1.0))
    };
    let excess = Array1::from_shape_fn(steps.len(), excess);
    if excess.iter().all(|&ratio| ratio < TOO_COARSE) {
        return Ok(first);
    }
    let is_trusted = excess.iter().all(|&ratio| ratio * stretch < 2.0);
    Ok(flood_fill(evaluator, mode, steps / excess)?.unwrap_or(Integral { is_trusted, ..first }))
}

fn flood_fill(
    evaluator: &Evaluator<'_>,
    mode: &Mode<'_>,
    steps: Array1<f64>,
) -> Result<Option<Integral>, Error> {
    let (size, mut centre) = (steps.len(), evaluator.summarise(&mode.approximation));
    let (base, mut greatest, mut sum) =
        (centre.log_posterior, centre.log_posterior, Sum::default());
    sum.add(1.0, &mut centre);
    let mut cells =
        Cells { origin: mode.point.clone(), steps, masses: BTreeMap::from([(vec![0; size], 1.0)]) };
    let (mut seen, mut front) = (BTreeSet::from([vec![0; size]]), vec![(vec![0; size], centre)]);
    let task = evaluator.approximator.monitor.task("integration points", 12usize.pow(size as u32));
    while !front.is_empty() {
        let mut wave = Vec::new();
        for (index, parent) in
            front.iter().filter(|(_, node)| node.log_posterior > greatest - DEPTH)
        {
            for (axis, side) in (0..size).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                let mut next = index.clone();
                next[axis] += side;
                wave.extend(seen.insert(next.clone()).then_some((next, parent.sites.as_slice())));
            }
        }
        if seen.len() > MOST_POINTS {
            return Ok(None);
        }
        let mut reached = Vec::new();
        let points = Vec::from_iter(wave.iter().map(|(index, near)| (cells.centre(index), *near)));
        evaluate(evaluator, &points, &task, |k, mut found| {
            let weight = (found.log_posterior - base).exp();
            greatest = greatest.max(found.log_posterior);
            sum.add(weight, &mut found);
            cells.masses.insert(wave[k].0.clone(), weight);
            reached.push((wave[k].0.clone(), found));
        })?;
        front = reached;
    }
    let total: f64 = cells.masses.values().sum();
    cells.masses.values_mut().for_each(|mass| *mass /= total);
    let margins = (0..size).map(|axis| cells.margin(axis)).collect::<Option<_>>();
    let (mean, covariance) = cells.mean_and_covariance();
    Ok(Some(Integral {
        margins: margins.filter(|_| total.is_finite()).ok_or(Error::NoMode {})?,
        log_evidence: base + total.ln() + cells.steps.ln().sum(),
        points: cells.masses.len(),
        cells: Some(cells),
        is_trusted: true,
        mean,
        covariance,
        total,
        sum,
    }))
}
