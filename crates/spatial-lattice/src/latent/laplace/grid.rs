//! Integration on a grid along the hyperparameters' own axes, which spreads from the mode as far as there is mass.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::Array1;
use spatial_linalg::internal::SmallCholesky;

use super::node::{Evaluator, Sum, evaluate};
use super::{Cells, Integral, Mode};
use crate::Error;

/// The grid stops spreading from points whose log density is this far below the greatest.
const DEPTH: f64 = 8.0;
/// A grid that grows beyond this starts again with longer steps.
const MOST_POINTS: usize = 6000;
/// Steps this much longer than intended are shortened, once.
const TOO_COARSE: f64 = 1.3;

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
