//! Compares a model with the bins of a variogram, and searches for the model that fits them best.
//!
//! For given ranges, shapes and anisotropy the best sills follow from a linear problem. So those are scanned on a
//! grid, and the best few refined.

use ndarray::Array2;
use spatial_core::internal::quadrature::gauss_legendre;
use spatial_core::internal::{check, parallel};
use spatial_linalg::Minimiser;
use spatial_linalg::internal::non_negative_least_squares;

use super::Space;
use crate::{Component, Direction, EmpiricalVariogram, Error, Model, Parameter};

const GRID_POINTS: usize = 4096;
const STARTS: usize = 8;

/// The weights of least squares, which turn misfits into terms whose squares are summed.
pub(crate) enum Weighing {
    Roots(Vec<f64>),
    Matrix(Array2<f64>),
}

impl Weighing {
    fn apply(&self, values: &[f64]) -> Vec<f64> {
        match self {
            Self::Roots(roots) => {
                roots.iter().zip(values).map(|(root, value)| root * value).collect()
            }
            Self::Matrix(matrix) => matrix.dot(&ndarray::aview1(values)).to_vec(),
        }
    }
}

/// The bins at positive distances.
pub(crate) struct Bins {
    pub(crate) lags: Vec<f64>,
    pub(crate) values: Vec<f64>,
    pub(crate) pairs: Vec<f64>,
    pub(super) cells: Vec<usize>,
    /// Unit vectors across each bin's tolerance, and their weights.
    fans: Vec<Vec<([f64; 3], f64)>>,
}

impl Bins {
    pub(crate) fn new(variogram: &EmpiricalVariogram) -> Self {
        let kept =
            Vec::from_iter((0..variogram.pairs.len()).filter(|&bin| variogram.distance[bin] > 0.0));
        let fan = |direction: &Direction| {
            let turned = |(node, weight): (f64, f64)| {
                (
                    Direction::new(direction.angle() + node * direction.tolerance(), 1.0)
                        .with_dip(direction.dip())
                        .unit(),
                    weight / 2.0,
                )
            };
            gauss_legendre(3).into_iter().map(turned).collect()
        };
        Self {
            lags: kept.iter().map(|&bin| variogram.distance[bin]).collect(),
            values: kept.iter().map(|&bin| variogram.gamma[bin]).collect(),
            pairs: kept.iter().map(|&bin| variogram.pairs[bin] as f64).collect(),
            cells: kept.iter().map(|&bin| variogram.cells[bin]).collect(),
            fans: kept.iter().filter_map(|&bin| variogram.direction.get(bin)).map(fan).collect(),
        }
    }

    pub(crate) fn lag_range(&self) -> [f64; 2] {
        [
            self.lags.iter().copied().fold(f64::INFINITY, f64::min),
            self.lags.iter().copied().fold(0.0, f64::max),
        ]
    }

    /// The greatest value, which serves as the unit of sills.
    pub(super) fn scale(&self) -> Result<f64, Error> {
        let greatest = self.values.iter().copied().fold(0.0, f64::max);
        if greatest == 0.0 {
            return Err(Error::NoVariation {});
        }
        check::that(
            greatest > 1e-120,
            "semivariance",
            "above 1e-120 somewhere",
            format_args!("at most {greatest:e}; rescale the values"),
        )?;
        Ok(greatest)
    }

    /// The share of a component's sill in each bin.
    pub(crate) fn shares(&self, component: &Component) -> Vec<f64> {
        let is_isotropic = component.factors.iter().all(|factor| factor.anisotropy.is_none());
        let share = |(bin, &lag): (usize, &f64)| match self.fans.get(bin).filter(|_| !is_isotropic)
        {
            Some(fan) => fan
                .iter()
                .map(|(unit, weight)| weight * component.share_at(unit.map(|part| part * lag)))
                .sum(),
            None => component.share(lag),
        };
        self.lags.iter().enumerate().map(share).collect()
    }

    pub(super) fn expected(&self, model: &Model) -> Vec<f64> {
        let mut sums = vec![0.0; self.lags.len()];
        for component in &model.components {
            sums.iter_mut()
                .zip(self.shares(component))
                .for_each(|(sum, share)| *sum += component.sill * share);
        }
        sums
    }

    pub(super) fn squares(&self, model: &Model, weighing: &Weighing) -> f64 {
        let misfits = Vec::from_iter(
            self.values.iter().zip(self.expected(model)).map(|(value, expected)| value - expected),
        );
        weighing.apply(&misfits).iter().map(|term| term * term).sum()
    }

    /// The point with the best sills for the other coordinates, and its sum of squares relative to that of zero.
    fn with_best_sills(
        &self,
        space: &Space,
        weighing: &Weighing,
        others: &[f64],
    ) -> (Vec<f64>, f64) {
        let (is_sill, mut others) =
            (|index: usize| space.unknowns[index].parameter == Parameter::Sill, others.iter());
        let mut point =
            Vec::from_iter((0..space.unknowns.len()).map(|index| {
                if is_sill(index) { 0.0 } else { others.next().copied().unwrap_or(0.0) }
            }));
        let (model, sills) =
            (space.model(&point), Vec::from_iter((0..point.len()).filter(|&index| is_sill(index))));
        let length = weighing.apply(&self.values).into_iter().fold(0.0, f64::hypot);
        let scaled = |values: &[f64]| {
            Vec::from_iter(weighing.apply(values).into_iter().map(|term| term / length))
        };
        let (mut target, mut columns) = (scaled(&self.values), Vec::new());
        for (index, component) in model.components.iter().enumerate() {
            let column = scaled(&self.shares(component));
            match sills.iter().any(|&sill| space.unknowns[sill].component == index) {
                true => columns.push(column),
                false => target
                    .iter_mut()
                    .zip(column)
                    .for_each(|(rest, unit)| *rest -= component.sill * unit),
            }
        }
        let (best, squares) = non_negative_least_squares(&columns, &target);
        sills
            .iter()
            .zip(best)
            .for_each(|(&index, sill)| point[index] = space.coordinate(index, sill));
        (point, squares)
    }

    /// The best point, and whether the search for it converged. Bounds on sills are met only by clamping.
    pub(super) fn search(
        &self,
        space: &Space,
        weighing: &Weighing,
    ) -> Result<(Vec<f64>, bool), Error> {
        let others = Vec::from_iter(
            (0..space.unknowns.len())
                .filter(|&index| space.unknowns[index].parameter != Parameter::Sill),
        );
        let objective = |others: &[f64]| self.with_best_sills(space, weighing, others).1;
        let mut best = (f64::INFINITY, Vec::new(), others.is_empty());
        let starts = if others.is_empty() {
            Vec::new()
        } else {
            grid_minima(&levels(space, &others), objective)
        };
        let refine = |start: Vec<f64>| {
            let [lower, upper] =
                [0, 1].map(|side| others.iter().map(move |&index| space.bounds[index][side]));
            Minimiser::new(start).lower(lower).upper(upper).tolerance(1e-12).minimise(objective)
        };
        for minimum in parallel::each(starts).try_map(refine)? {
            if minimum.value() < best.0 * (1.0 - 1e-9) {
                best = (minimum.value(), minimum.point().to_vec(), minimum.converged());
            }
        }
        Ok((self.with_best_sills(space, weighing, &best.1).0, best.2))
    }
}

/// The coordinates to try for each of some unknowns.
fn levels(space: &Space, unknowns: &[usize]) -> Vec<Vec<f64>> {
    let given = |index: usize| -> &[f64] {
        match space.unknowns[index].parameter {
            Parameter::Range => &[],
            Parameter::Shape => &[0.3, 0.8, 1.7],
            Parameter::Angle => &[0.0, 45.0, 90.0, 135.0],
            Parameter::Dip | Parameter::Roll => &[-45.0, 0.0, 45.0],
            _ => &[0.25, 0.6],
        }
    };
    let ranges = unknowns.iter().filter(|&&index| given(index).is_empty()).count();
    let rest: f64 = unknowns.iter().map(|&index| given(index).len().max(1) as f64).product();
    let side = ((GRID_POINTS as f64 / rest).powf(1.0 / ranges as f64).round() as usize)
        .clamp(3, if rest > 1.0 { 32 } else { 128 });
    let levels_of = |&index: &usize| match (given(index), space.bounds[index]) {
        ([], [low, high]) => {
            (0..side).map(|step| low + (step as f64 + 0.5) * (high - low) / side as f64).collect()
        }
        (values, _) => values.iter().map(|&value| space.coordinate(index, value)).collect(),
    };
    unknowns.iter().map(levels_of).collect()
}

/// The lowest local minima on the grid of all levels. They lead to distinct minima, as the lowest cells may not.
fn grid_minima(levels: &[Vec<f64>], objective: impl Fn(&[f64]) -> f64 + Sync) -> Vec<Vec<f64>> {
    let cells = levels.iter().fold(1usize, |cells, axis| cells.saturating_mul(axis.len()));
    let mut found = Vec::new();
    if cells > 4 * GRID_POINTS {
        let mut stream = spatial_core::Seed::default().stream(0);
        let points = (0..GRID_POINTS)
            .map(|_| Vec::from_iter(levels.iter().map(|axis| axis[stream.up_to(axis.len() - 1)])));
        found.extend(points.map(|point| (objective(&point), point)));
    } else {
        let strides = Vec::from_iter(
            levels
                .iter()
                .scan(1, |stride, axis| Some(std::mem::replace(stride, *stride * axis.len()))),
        );
        let point = |cell: usize| {
            Vec::from_iter(
                levels.iter().zip(&strides).map(|(axis, stride)| axis[cell / stride % axis.len()]),
            )
        };
        let objectives: Vec<f64> = parallel::each(0..cells).map(|cell| objective(&point(cell)));
        let is_local_minimum = |&cell: &usize| {
            levels.iter().zip(&strides).all(|(axis, &stride)| {
                let place = cell / stride % axis.len();
                (place == 0 || objectives[cell] <= objectives[cell - stride])
                    && (place + 1 == axis.len() || objectives[cell] <= objectives[cell + stride])
            })
        };
        found.extend(
            (0..cells).filter(is_local_minimum).map(|cell| (objectives[cell], point(cell))),
        );
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.dedup_by(|a, b| (a.0 - b.0).abs() <= 1e-12 * b.0);
    found.into_iter().take(STARTS).map(|(_, point)| point).collect()
}
