//! A model made ready for the covariances of many pairs, and their derivatives.

use ndarray::{Array2, ShapeBuilder};
use spatial_core::internal::lanes::{self, Block, LANES, Select, Simd, SimdBase, SimdFloat, f64x8};
use spatial_core::internal::parallel;
use spatial_core::vectorised;
use spatial_geom::Sites;
use spatial_geom::internal::{EARTH_RADIUS, arc};

use super::curve::Curve;
use super::{Anisotropy, Deformation, Family, Matrix, Model, Parameter, Unknown};
use crate::Error;

/// Eight points, by axis.
pub(crate) type Points = [Block; 3];

/// Points in blocks.
#[derive(Clone, Debug)]
pub(crate) struct Packed {
    pub(crate) blocks: Vec<Points>,
    pub(crate) len: usize,
}

impl Packed {
    pub(crate) fn new(points: &[[f64; 3]]) -> Self {
        let pack = |some: &[[f64; 3]]| {
            [0, 1, 2].map(|axis| std::array::from_fn(|lane| some[lane.min(some.len() - 1)][axis]))
        };
        Self { blocks: points.chunks(LANES).map(pack).collect(), len: points.len() }
    }
}

/// The pairs at which to evaluate a [`Kernel`], and room to do so.
#[derive(Default)]
pub(crate) struct Lags {
    distances: Vec<Block>,
    /// The offsets of the pairs, which are kept only under anisotropy.
    offsets: Vec<Points>,
    stretched: Vec<Block>,
    product: Vec<Block>,
    factor: Vec<Block>,
    values: Vec<Block>,
    parts: Vec<Vec<[Block; 3]>>,
}

impl Lags {
    pub(crate) fn clear(&mut self) -> &mut Self {
        self.distances.clear();
        self.offsets.clear();
        self
    }
}

#[derive(Clone, Debug)]
struct Factor {
    curve: Curve,
    range: f64,
    anisotropy: Option<Anisotropy>,
}

#[derive(Clone, Debug)]
struct Part {
    sill: f64,
    family: Family,
    factors: Vec<Factor>,
}

/// The field's covariance, which leaves out measurement error. An intrinsic variogram is subtracted from a constant
/// that makes the result positive definite among the sites; no estimate with an unknown mean depends on it.
#[derive(Clone, Debug)]
pub(crate) struct Kernel {
    parts: Vec<Part>,
    level: f64,
    /// The covariance at distance zero.
    pub(crate) variance: f64,
    needs_offsets: bool,
    is_geographic: bool,
    deformation: Option<Deformation>,
}

impl Kernel {
    /// Checks the model among `sites`, and gives them as the model sees them.
    pub(crate) fn among(model: &Model, sites: &Sites) -> Result<(Self, Vec<[f64; 3]>), Error> {
        model.check_valid_for(sites)?;
        let placed = model.place(sites)?;
        let kernel = Self::new(model, placed.diagonal(), sites.is_geographic(), &[]);
        Ok((kernel, placed.iter().collect()))
    }

    /// Prepares a model for sites whose bounding box has this `diagonal`. `unknowns` are those whose derivatives will
    /// be wanted.
    pub(crate) fn new(
        model: &Model,
        diagonal: f64,
        is_geographic: bool,
        unknowns: &[Unknown],
    ) -> Self {
        let span = if is_geographic {
            arc(diagonal).max(diagonal.min(4.0 * EARTH_RADIUS))
        } else {
            diagonal
        };
        let (mut parts, mut level) = (Vec::new(), 0.0);
        for (index, component) in model.components.iter().enumerate() {
            let factor = |(position, source): (usize, &super::Factor)| {
                let turns = |unknown: &Unknown| {
                    (unknown.component, unknown.factor) == (index, position)
                        && unknown.parameter.is_directional()
                };
                let anisotropy = Some(source.anisotropy)
                    .filter(|anisotropy| !anisotropy.is_none() || unknowns.iter().any(turns));
                Factor {
                    curve: Curve::new(&source.family, source.exponent()),
                    range: source.range,
                    anisotropy,
                }
            };
            let factors = component.factors.iter().enumerate().map(factor).collect();
            parts.push(Part { sill: component.sill, family: component.family().clone(), factors });
            if component.family().is_intrinsic() {
                // This exceeds the bound of Gneiting, Sasvári and Schlather (2001).
                let reach = if span > 0.0 { span * component.anisotropy().stretch() } else { 1.0 };
                level += component.sill
                    * component.share(reach)
                    * (1.0 + 3.0 / (2.0 - component.factors[0].exponent()));
            }
        }
        let stationary = model.field().filter(|component| !component.family().is_intrinsic());
        Self {
            level,
            variance: stationary.fold(level, |sum, component| sum + component.sill),
            needs_offsets: parts
                .iter()
                .flat_map(|part| &part.factors)
                .any(|factor| factor.anisotropy.is_some()),
            parts,
            is_geographic,
            deformation: model.deformation.clone(),
        }
    }

    /// A point as the model sees it.
    pub(crate) fn place(&self, point: [f64; 3]) -> [f64; 3] {
        self.deformation.as_ref().map_or(point, |deformation| deformation.0(point))
    }

    /// Adds the lags from each lane's origin to that lane's other points.
    #[inline]
    pub(crate) fn push(&self, lags: &mut Lags, origin: &Points, others: &[Points]) {
        let start = lags.distances.len();
        lags.distances.resize(start + others.len(), [0.0; LANES]);
        vectorised!(simd => {
            let origin = load(simd, origin);
            for (distance, other) in lags.distances[start..].iter_mut().zip(others) {
                let [x, y, z] = load(simd, other);
                let offset @ [x, y, z] = [x - origin[0], y - origin[1], z - origin[2]];
                (x * x + y * y + z * z).sqrt().store_array(distance);
                if self.needs_offsets {
                    lags.offsets.push([offset[0].to_array(), offset[1].to_array(), offset[2].to_array()]);
                }
            }
        });
        if self.is_geographic {
            arcs(&mut lags.distances[start..]);
        }
    }

    /// Adds the lags of the lower triangle among `places`, row by row.
    pub(crate) fn push_triangle(&self, lags: &mut Lags, places: &[Points]) {
        (0..places.len()).for_each(|rank| self.push(lags, &places[rank], &places[..=rank]));
    }

    /// Writes the covariance at each lag. A mean over a block has no nugget.
    pub(crate) fn covariances(&self, lags: &mut Lags, with_nugget: bool, sums: &mut [Block]) {
        let Lags { distances, offsets, stretched, product, factor: correlations, .. } = lags;
        sums.fill([self.level; LANES]);
        let is_wanted = |part: &&Part| {
            part.sill > 0.0
                && part.family != Family::Error
                && (with_nugget || part.family != Family::Nugget)
        };
        for part in self.parts.iter().filter(is_wanted) {
            if let [factor] = part.factors.as_slice() {
                factor.curve.add(
                    factor.distances(distances, offsets, stretched),
                    1.0 / factor.range,
                    part.sill,
                    sums,
                );
                continue;
            }
            product.clear();
            product.resize(distances.len(), [part.sill; LANES]);
            for factor in &part.factors {
                correlations.clear();
                correlations.resize(distances.len(), [0.0; LANES]);
                factor.curve.add(
                    factor.distances(distances, offsets, stretched),
                    1.0 / factor.range,
                    1.0,
                    correlations,
                );
                product
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(correlations.as_flattened())
                    .for_each(|(product, correlation)| *product *= correlation);
            }
            sums.as_flattened_mut()
                .iter_mut()
                .zip(product.as_flattened())
                .for_each(|(sum, product)| *sum += product);
        }
    }

    /// The covariances of one point with others, followed by some padding.
    pub(crate) fn row<'l>(
        &self,
        lags: &'l mut Lags,
        point: [f64; 3],
        others: &[Points],
        with_nugget: bool,
    ) -> &'l [f64] {
        self.push(lags.clear(), &point.map(|coordinate| [coordinate; LANES]), others);
        let mut values = std::mem::take(&mut lags.values);
        values.resize(others.len(), [0.0; LANES]);
        self.covariances(lags, with_nugget, &mut values);
        lags.values = values;
        lags.values.as_flattened()
    }

    /// The variance of a weighted mean over a block's nodes.
    pub(crate) fn block_variance(&self, nodes: &[([f64; 3], f64)], lags: &mut Lags) -> f64 {
        let packed = Packed::new(&Vec::from_iter(nodes.iter().map(|node| node.0)));
        let with_all = |&(place, weight): &([f64; 3], f64)| {
            weight
                * nodes
                    .iter()
                    .zip(self.row(lags, place, &packed.blocks, false))
                    .map(|(other, covariance)| other.1 * covariance)
                    .sum::<f64>()
        };
        nodes.iter().map(with_all).sum()
    }

    /// The covariance matrix in column-major order, with `noise` added to its diagonal; with `is_lower`, only
    /// its lower triangle is right.
    pub(crate) fn matrix(
        &self,
        points: &[[f64; 3]],
        noise: impl Fn(usize) -> f64 + Sync,
        is_lower: bool,
    ) -> Array2<f64> {
        let (n, packed) = (points.len(), Packed::new(points));
        let mut matrix = Array2::zeros((n, n).f());
        let columns = matrix.as_slice_memory_order_mut().unwrap_or_default().chunks_mut(n.max(1));
        parallel::each(columns.enumerate()).at_least(128).map_with(
            Lags::default,
            |lags, (site, column)| {
                let first = if is_lower { site / LANES } else { 0 };
                column[first * LANES..].copy_from_slice(
                    &self.row(lags, points[site], &packed.blocks[first..], true)
                        [..n - first * LANES],
                );
                column[site] += noise(site);
            },
        );
        matrix
    }

    /// Hands each unknown's index and the derivative of the covariance in it at each lag to `take`. That is zero
    /// for measurement error, and leaves out the constant of an intrinsic model.
    pub(crate) fn derivatives(
        &self,
        lags: &mut Lags,
        unknowns: &[Unknown],
        mut take: impl FnMut(usize, &[Block]),
    ) {
        let Lags { distances, offsets, stretched, values, parts, .. } = lags;
        values.resize(distances.len(), [0.0; LANES]);
        let mut prepared = None;
        for (index, unknown) in unknowns.iter().enumerate() {
            let part = &self.parts[unknown.component];
            if part.family.is_noise() {
                values.fill([0.0; LANES]);
                part.factors[0].curve.add(
                    distances,
                    1.0,
                    1.0 - f64::from(part.family == Family::Error),
                    values,
                );
                take(index, values);
                continue;
            }
            if prepared.replace(unknown.component) != Some(unknown.component) {
                parts.resize(parts.len().max(part.factors.len()), Vec::new());
                for (factor, parts) in part.factors.iter().zip(parts.iter_mut()) {
                    factor.curve.derivatives(
                        factor.distances(distances, offsets, stretched),
                        1.0 / factor.range,
                        parts,
                    );
                }
            }
            let factor = &part.factors[unknown.factor];
            let (which, scale) = match unknown.parameter {
                Parameter::Sill => (0, 1.0),
                Parameter::Range => (1, -part.sill / factor.range),
                Parameter::Shape => (2, part.sill),
                _ => (1, part.sill),
            };
            let turn = factor.anisotropy.filter(|_| unknown.parameter.is_directional());
            let turn = turn
                .map(|anisotropy| [anisotropy.matrix(), anisotropy.derivative(unknown.parameter)]);
            vectorised!(simd => for (lag, value) in values.iter_mut().enumerate() {
                let mut product = lanes::splat(simd, scale);
                for (position, parts) in parts[..part.factors.len()].iter().enumerate() {
                    product *= lanes::load(simd, &parts[lag][if position == unknown.factor { which } else { 0 }]);
                }
                if let Some([matrix, derivative]) = &turn {
                    let (offset, change) = (apply(simd, matrix, &offsets[lag]), apply(simd, derivative, &offsets[lag]));
                    let square = dot(offset, offset);
                    product *= square.simd_gt(0.0).select(dot(offset, change) / square, square);
                }
                product.store_array(value);
            });
            take(index, values);
        }
    }
}

impl Model {
    /// The sites after any deformation.
    pub(crate) fn place<'s>(&self, sites: &'s Sites) -> Result<std::borrow::Cow<'s, Sites>, Error> {
        let Some(deformation) = &self.deformation else {
            return Ok(std::borrow::Cow::Borrowed(sites));
        };
        let images = Vec::from_iter(sites.iter().map(&*deformation.0));
        let dimensions = (sites.dimensions()..3)
            .rfind(|&axis| images.iter().any(|image| image[axis] != 0.0))
            .map_or(sites.dimensions(), |axis| axis + 1);
        let placed = Sites::from_axes(
            (0..dimensions).map(|axis| Vec::from_iter(images.iter().map(|image| image[axis]))),
        )?;
        Ok(std::borrow::Cow::Owned(placed.with_source_rows(sites.rows(0..sites.len()).indices())?))
    }
}

impl Factor {
    fn distances<'l>(
        &self,
        plain: &'l [Block],
        offsets: &[Points],
        stretched: &'l mut Vec<Block>,
    ) -> &'l [Block] {
        let Some(matrix) = self.anisotropy.as_ref().map(Anisotropy::matrix) else { return plain };
        stretched.resize(offsets.len(), [0.0; LANES]);
        vectorised!(simd => for (distance, offset) in stretched.iter_mut().zip(offsets) {
            let offset = apply(simd, &matrix, offset);
            dot(offset, offset).sqrt().store_array(distance);
        });
        stretched
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [x, y, z]: &Points) -> [f64x8<S>; 3] {
    [lanes::load(simd, x), lanes::load(simd, y), lanes::load(simd, z)]
}

#[inline(always)]
fn apply<S: Simd>(simd: S, [a, b, c]: &Matrix, offset: &Points) -> [f64x8<S>; 3] {
    let [x, y, z] = load(simd, offset);
    [x * a[0] + y * a[1] + z * a[2], x * b[0] + y * b[1] + z * b[2], x * c[0] + y * c[1] + z * c[2]]
}

#[inline(always)]
fn dot<S: Simd>(a: [f64x8<S>; 3], b: [f64x8<S>; 3]) -> f64x8<S> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Turns chords into arcs. Up to about 600 km the arcsine's series is exact to rounding, and fills a vector.
fn arcs(distances: &mut [Block]) {
    const SHORT: f64 = 0.1 * EARTH_RADIUS;
    const SERIES: [f64; 6] =
        [63.0 / 2816.0, 35.0 / 1152.0, 15.0 / 336.0, 3.0 / 40.0, 1.0 / 6.0, 1.0];
    vectorised!(simd => for block in distances.iter_mut() {
        let (chords, chord) = (*block, lanes::load(simd, block));
        let square = chord * chord * (0.25 / (EARTH_RADIUS * EARTH_RADIUS));
        let mut sum = lanes::splat(simd, SERIES[0]);
        for term in &SERIES[1..] {
            sum = sum * square + *term;
        }
        (sum * chord).store_array(block);
        if chords.iter().fold(false, |any, &chord| any | (chord > SHORT)) {
            block.iter_mut().zip(chords).filter(|&(_, chord)| chord > SHORT).for_each(|(distance, chord)| *distance = arc(chord));
        }
    });
}
