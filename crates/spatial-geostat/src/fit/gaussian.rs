//! The Gaussian log-likelihood of groups of sites taken as independent, with their common trend profiled out.
//! One group gives the exact likelihood.
//!
//! With `a = C⁻¹ r`, the derivative in a parameter is `(aᵀ C' a - tr(C⁻¹ C')) / 2`; under REML the trend's part is
//! taken off `C⁻¹`. The curvature is the average information of Gilmour, Thompson and Cullis (1995).

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use spatial_core::Monitor;
use spatial_core::internal::lanes::LANES;
use spatial_core::internal::parallel;
use spatial_linalg::Cholesky;
use spatial_linalg::internal::{Score, Scored};

use super::Space;
use super::profiled::{Columns, Profiled};
use crate::model::{Kernel, Lags, Packed};
use crate::vecchia::LEAST_PIVOT;
use crate::{Error, Family, Observations};

/// Columns are summed in bands of fixed width, so that the threads cannot affect rounding.
const BAND: usize = 64;

pub(super) struct Gaussian<'a> {
    space: &'a Space,
    is_geographic: bool,
    diagonal: f64,
    groups: Vec<Range<usize>>,
    points: Vec<[f64; 3]>,
    errors: Vec<f64>,
    columns: Columns,
    monitor: Monitor,
}

pub(super) struct State {
    kernel: Kernel,
    factors: Vec<Cholesky>,
    pub(super) profiled: Profiled,
}

/// Halves `sites` across their longest side until no part has more than `size`.
fn split(
    sites: &mut [usize],
    points: &[[f64; 3]],
    size: usize,
    start: usize,
    groups: &mut Vec<Range<usize>>,
) {
    if sites.len() <= size {
        return groups.push(start..start + sites.len());
    }
    let extent = |axis: usize| {
        let along = sites.iter().map(|&site| points[site][axis]);
        along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min)
    };
    let axis = (0..3).max_by(|&a, &b| extent(a).total_cmp(&extent(b))).unwrap_or(0);
    let key = |site: usize| [0, 1, 2].map(|turn| points[site][(axis + turn) % 3]);
    sites.sort_by(|&a, &b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    let parts = sites.len().div_ceil(size);
    let (low, high) = sites.split_at_mut(sites.len() * (parts / 2) / parts);
    split(low, points, size, start, groups);
    split(high, points, size, start + low.len(), groups);
}

impl<'a> Gaussian<'a> {
    /// The sites of `data` are as the model sees them.
    pub(super) fn new(
        space: &'a Space,
        data: &Observations,
        size: usize,
        is_restricted: bool,
        monitor: &Monitor,
    ) -> Self {
        let points = Vec::from_iter(data.sites.iter());
        let (mut order, mut groups) = (Vec::from_iter(0..points.len()), Vec::new());
        split(&mut order, &points, size, 0, &mut groups);
        Self {
            space,
            is_geographic: data.sites.is_geographic(),
            diagonal: data.sites.diagonal(),
            groups,
            errors: order.iter().map(|&site| data.error_variance(site)).collect(),
            columns: Columns::new(data, &order, is_restricted),
            points: order.iter().map(|&site| points[site]).collect(),
            monitor: monitor.silent(),
        }
    }

    /// One group's derivatives, and the whitened `C' a` of each unknown. `sides` are the whitened residuals,
    /// followed under REML by the orthonormal trend.
    fn differentiate(
        &self,
        kernel: &Kernel,
        group: &Range<usize>,
        factor: &Cholesky,
        sides: ArrayView2<'_, f64>,
    ) -> Result<(Array1<f64>, Array2<f64>), Error> {
        let (points, unknowns) = (&self.points[group.clone()], &self.space.unknowns);
        let (n, packed, inverse) = (points.len(), Packed::new(points), factor.inverse()?);
        let solved = factor.finish_columns(sides.to_owned())?.t().as_standard_layout().into_owned();
        let band = |band: usize| {
            let (mut gradient, mut products, mut lags) = (
                Array1::<f64>::zeros(unknowns.len()),
                Array2::<f64>::zeros((unknowns.len(), n)),
                Lags::default(),
            );
            for site in band * BAND..n.min((band + 1) * BAND) {
                let (mut weights, a): (Array1<f64>, ndarray::ArrayView1<'_, f64>) =
                    (inverse.slice(s![site.., site]).to_owned(), solved.slice(s![0, site..]));
                solved
                    .rows()
                    .into_iter()
                    .for_each(|side| weights.scaled_add(-side[site], &side.slice(s![site..])));
                weights[0] /= 2.0;
                kernel.push(
                    lags.clear(),
                    &points[site].map(|coordinate| [coordinate; LANES]),
                    &packed.blocks[site / LANES..],
                );
                kernel.derivatives(&mut lags, unknowns, |index, values| {
                    let values =
                        ndarray::aview1(&values.as_flattened()[site % LANES..][..n - site]);
                    let is_error = f64::from(self.space.factor(index).family == Family::Error);
                    gradient[index] -= weights.dot(&values) + is_error * weights[0];
                    products.slice_mut(s![index, site..]).scaled_add(a[0], &values);
                    products[(index, site)] += a.dot(&values) + (is_error - values[0]) * a[0];
                });
            }
            (gradient, products)
        };
        let bands = parallel::each(0..n.div_ceil(BAND)).singly().map(band);
        let (gradient, products) =
            bands.into_iter().reduce(|a, b| (a.0 + b.0, a.1 + b.1)).unwrap_or_default();
        Ok((gradient, factor.whiten_columns(products.reversed_axes())?))
    }
}

impl Scored for Gaussian<'_> {
    type Error = Error;
    type State = State;

    fn value(&self, point: &[f64]) -> Result<Option<(f64, State)>, Error> {
        let model = self.space.model(point);
        let kernel = Kernel::new(&model, self.diagonal, self.is_geographic, &self.space.unknowns);
        let factorise = |group: &Range<usize>| {
            let matrix = kernel.matrix(
                &self.points[group.clone()],
                |site| model.measurement_error() + self.errors[group.start + site],
                true,
            );
            Cholesky::of_lower_triangle(matrix, &self.monitor)
        };
        self.monitor.task("likelihood", 1).advance(1)?;
        let factors: Vec<Cholesky> = match parallel::each(&self.groups).try_map(factorise) {
            Err(spatial_linalg::Error::NotPositiveDefinite { .. }) => return Ok(None),
            factors => factors?,
        };
        // Rounding in so small a pivot could pass for a better likelihood.
        if factors.iter().any(|factor| {
            factor.lower().diag().iter().any(|pivot| pivot * pivot < LEAST_PIVOT * kernel.variance)
        }) {
            return Ok(None);
        }
        let mut whitened = self.columns.values.clone();
        for (group, factor) in self.groups.iter().zip(&factors) {
            whitened.slice_mut(s![group.clone(), ..]).assign(
                &factor
                    .whiten_columns(self.columns.values.slice(s![group.clone(), ..]).to_owned())?,
            );
        }
        let found = self
            .columns
            .profile(factors.iter().map(Cholesky::log_determinant).sum(), whitened.view());
        Ok(found.map(|(value, profiled)| (value, State { kernel, factors, profiled })))
    }

    fn score(
        &self,
        point: &[f64],
        State { kernel, factors, profiled: Profiled { trend, residuals, .. } }: State,
    ) -> Result<Score, Error> {
        let count = 1 + usize::from(self.columns.is_restricted) * trend.basis.ncols();
        let sides = Array2::from_shape_fn((residuals.len(), count), |(site, side)| {
            if side == 0 { residuals[site] } else { trend.basis[(site, side - 1)] }
        });
        let one = |(group, factor): (&Range<usize>, &Cholesky)| {
            self.differentiate(&kernel, group, factor, sides.slice(s![group.clone(), ..]))
        };
        let parts = parallel::each(self.groups.iter().zip(&factors)).try_map(one)?;
        let (mut gradient, mut products) =
            (Array1::zeros(point.len()), Array2::zeros((residuals.len(), point.len())));
        for (group, part) in self.groups.iter().zip(parts) {
            gradient += &part.0;
            products.slice_mut(s![group.clone(), ..]).assign(&part.1);
        }
        let slopes = Array1::from_iter(
            point
                .iter()
                .enumerate()
                .map(|(index, &coordinate)| self.space.slope(index, coordinate)),
        );
        let products = (&products - &trend.basis.dot(&trend.basis.t().dot(&products)))
            * slopes.view().insert_axis(Axis(0));
        Ok(Score { gradient: gradient * slopes, information: 0.5 * products.t().dot(&products) })
    }
}
