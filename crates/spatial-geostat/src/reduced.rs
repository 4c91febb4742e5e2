//! Reduced-rank covariances `B Bᵀ + D`, with D diagonal, and the Woodbury identity that inverts them.

use ndarray::{Array2, ArrayView2, Axis, ShapeBuilder, s};
use spatial_core::Monitor;
use spatial_core::internal::{memory, parallel};
use spatial_geom::Sites;
use spatial_geom::internal::{RankedTree, bounding_box};
use spatial_linalg::Cholesky;
use spatial_linalg::internal::symmetric_eigen;

use crate::approximation::BasisKind;
use crate::model::{Kernel, Lags, Packed};
use crate::{Error, Model, ReducedRank};

/// The share of the variance that is added among the knots, and that D is at least.
const STABILISER: f64 = 1e-9;
/// Where the squared kernels sum to less than this, as beyond the lattice, the field fades into independent noise.
const OUT_OF_REACH: f64 = 0.01;
const ROWS_AT_ONCE: usize = 512;

/// The places of the basis functions, which do not depend on the model's values.
#[derive(Clone, Debug)]
pub(crate) struct Knots {
    kind: BasisKind,
    points: Vec<[f64; 3]>,
    dimensions: usize,
    is_geographic: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Basis {
    knots: Packed,
    functions: Functions,
}

#[derive(Clone, Debug)]
enum Functions {
    Kriged(Box<(Kernel, Cholesky)>),
    /// Each structure's sill and smoothing kernel.
    Smoothed(Vec<(f64, Kernel)>),
}

/// The Woodbury factorisation of a reduced-rank covariance, and the data's columns solved with it.
#[derive(Clone, Debug)]
pub(crate) struct Woodbury {
    pub(crate) basis: Basis,
    /// `L Lᵀ = I + Bᵀ D⁻¹ B`.
    pub(crate) factor: Cholesky,
    /// `L⁻¹ Bᵀ D⁻¹` times the columns.
    pub(crate) projected: Array2<f64>,
    /// A few rows with the same inner products as the whitened columns.
    pub(crate) whitened: Array2<f64>,
    pub(crate) log_determinant: f64,
}

/// About `count` points in even steps, reaching a step beyond the sites.
fn lattice(sites: &Sites, count: usize) -> Vec<[f64; 3]> {
    let [low, high] = bounding_box(sites.iter());
    let counts = |step: f64| {
        [0, 1, 2].map(|k| {
            if k < sites.dimensions() { ((high[k] - low[k]) / step).ceil() + 3.0 } else { 1.0 }
        })
    };
    let steps = (0..).map(|k| sites.diagonal().max(f64::MIN_POSITIVE) * 0.98f64.powi(k)).take(1000);
    let step =
        steps.take_while(|&step| counts(step).iter().product::<f64>() <= count as f64).last();
    let step = step.unwrap_or(sites.diagonal());
    let counts = counts(step);
    let [x, y, z] = counts.map(|count| count as usize);
    let place = |k: usize, index: usize| {
        low[k].midpoint(high[k]) + step * (index as f64 - (counts[k] - 1.0) / 2.0)
    };
    (0..x * y * z).map(|k| [place(0, k % x), place(1, k / x % y), place(2, k / x / y)]).collect()
}

impl Knots {
    /// Places the knots among the sites, which must be as the model sees them.
    pub(crate) fn new(settings: &ReducedRank, sites: &Sites, model: &Model) -> Result<Self, Error> {
        let functions = (settings.knots * model.components.len()) as f64;
        let numbers = functions
            * (functions * 24.0 + 3.0 * ROWS_AT_ONCE as f64)
            * rayon::current_num_threads() as f64;
        memory::room_for(numbers, format_args!("{} knots", settings.knots), "use fewer")?;
        let points = match settings.basis {
            BasisKind::Convolution => lattice(sites, settings.knots),
            BasisKind::PredictiveProcess => {
                let tree = RankedTree::new(sites.iter());
                let chosen = tree
                    .max_min(settings.knots)
                    .into_iter()
                    .map(|site| tree.points()[site as usize]);
                // Coincident knots add nothing, and the order of a tree puts them side by side.
                let mut points = RankedTree::new(chosen).points().to_vec();
                points.dedup();
                points
            }
        };
        Ok(Self {
            kind: settings.basis,
            points,
            dimensions: sites.dimensions(),
            is_geographic: sites.is_geographic(),
        })
    }

    fn basis(&self, model: &Model, kernel: &Kernel) -> Result<Basis, Error> {
        let functions = match self.kind {
            BasisKind::PredictiveProcess => {
                let smooth =
                    Kernel::new(&model.clone().nugget_as_error(), 0.0, self.is_geographic, &[]);
                let matrix =
                    smooth.matrix(&self.points, |_| STABILISER * kernel.variance.max(1e-200), true);
                Functions::Kriged(Box::new((
                    smooth,
                    Cholesky::of_lower_triangle(matrix, &Monitor::new())?,
                )))
            }
            BasisKind::Convolution => {
                let smoother = |component: &crate::Component| {
                    let root = component.convolution_root(self.dimensions).filter(|_| !self.is_geographic).ok_or_else(|| Error::InvalidModel {
                        text: format!("{component:.4}"),
                        reason: "it has no smooth convolution kernel; use a Gaussian model, or a Matérn whose smoothness is \
                            held above half the dimension, on projected sites".into(),
                    })?;
                    Ok((component.sill, Kernel::new(&Model::new([root])?, 0.0, false, &[])))
                };
                Functions::Smoothed(model.structures().map(smoother).collect::<Result<_, Error>>()?)
            }
        };
        Ok(Basis { knots: Packed::new(&self.points), functions })
    }

    /// Factorises the covariance and whitens `columns`. `noise` is each site's measurement error.
    pub(crate) fn solve(
        &self,
        (model, kernel): (&Model, &Kernel),
        points: &[[f64; 3]],
        noise: &(impl Fn(usize) -> f64 + Sync),
        columns: ArrayView2<'_, f64>,
        monitor: &Monitor,
    ) -> Result<Woodbury, Error> {
        let (basis, task) = (self.basis(model, kernel)?, monitor.task("sites", points.len()));
        let piece = |sites: std::ops::Range<usize>| {
            let functions = basis.at(&points[sites.clone()])?;
            let mut both =
                ndarray::concatenate![Axis(0), functions, columns.slice(s![sites.clone(), ..]).t()];
            let mut log_determinant = 0.0;
            for ((mut column, at_site), site) in
                both.columns_mut().into_iter().zip(functions.columns()).zip(sites.clone())
            {
                let rest = (kernel.variance - at_site.dot(&at_site) + noise(site))
                    .max(STABILISER * kernel.variance);
                column /= rest.sqrt();
                log_determinant += rest.ln();
            }
            task.advance(sites.len())?;
            Ok::<_, Error>((both.dot(&both.t()), log_determinant))
        };
        let add = |sum: &mut (Array2<f64>, f64), more: (Array2<f64>, f64)| {
            sum.0 += &more.0;
            sum.1 += more.1;
        };
        let (products, of_diagonal) =
            parallel::reduce(0..points.len(), ROWS_AT_ONCE, &piece, &add)?;
        let rank = products.nrows() - columns.ncols();
        let factor = Cholesky::of_lower_triangle(
            Array2::eye(rank) + products.slice(s![..rank, ..rank]),
            &Monitor::new(),
        )?;
        let projected = factor.whiten_columns(products.slice(s![..rank, rank..]).to_owned())?;
        // Each column is scaled to length 1 first, so that the responses' unit cannot swamp the trend.
        let inner = &products.slice(s![rank.., rank..]) - &projected.t().dot(&projected);
        let lengths = inner.diag().mapv(|square| square.max(f64::MIN_POSITIVE).sqrt());
        let (values, vectors) =
            symmetric_eigen((&inner / &lengths / lengths.view().insert_axis(Axis(1))).view())?;
        let whitened = Array2::from_shape_fn(inner.dim(), |(row, k)| {
            values[row].max(0.0).sqrt() * vectors[(k, row)] * lengths[k]
        });
        Ok(Woodbury {
            log_determinant: of_diagonal + factor.log_determinant(),
            basis,
            factor,
            projected,
            whitened,
        })
    }
}

impl Basis {
    /// The functions' values, with a column for each point.
    pub(crate) fn at(&self, points: &[[f64; 3]]) -> Result<Array2<f64>, Error> {
        let (count, mut lags) = (self.knots.len, Lags::default());
        let mut row = |kernel: &Kernel, point| {
            ndarray::aview1(&kernel.row(&mut lags, point, &self.knots.blocks, false)[..count])
                .to_owned()
        };
        match &self.functions {
            Functions::Kriged(kriged) => {
                let (kernel, factor) = &**kriged;
                let mut all = Array2::zeros((count, points.len()).f());
                all.columns_mut()
                    .into_iter()
                    .zip(points)
                    .for_each(|(mut column, &point)| column.assign(&row(kernel, point)));
                Ok(factor.whiten_columns(all)?)
            }
            Functions::Smoothed(smoothers) => {
                // A pure nugget has one function, which is zero.
                let mut all = Array2::zeros(((count * smoothers.len()).max(1), points.len()).f());
                for (mut column, &point) in all.columns_mut().into_iter().zip(points) {
                    for (mut part, (sill, kernel)) in
                        column.exact_chunks_mut(count).into_iter().zip(smoothers)
                    {
                        let weights = row(kernel, point);
                        part.scaled_add(
                            (sill / weights.dot(&weights).max(OUT_OF_REACH)).sqrt(),
                            &weights,
                        );
                    }
                }
                Ok(all)
            }
        }
    }
}
