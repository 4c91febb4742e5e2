//! The work that all targets share, for each way of kriging.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, concatenate};
use spatial_core::internal::{check, memory};
use spatial_geom::NeighbourIndex;
use spatial_linalg::Cholesky;

use super::approximate::{Scales, SharedTrend};
use super::{Kriging, Search, System, TILE};
use crate::conditioning::{REFUSED_CONDITION, explain, ill_conditioned};
use crate::model::{Kernel, Packed};
use crate::reduced::{Knots, Woodbury};
use crate::trend_prior::TrendPrior;
use crate::vecchia::{Ordered, screening};
use crate::{Approximation, Error, Neighbourhood, Observations};

#[derive(Clone, Debug)]
pub(super) enum Solver {
    Global { system: Box<System>, packed: Packed, condition: f64 },
    Local(Box<Search>),
    Vecchia { scales: Box<Scales>, trend: SharedTrend },
    Reduced { woodbury: Box<Woodbury>, trend: SharedTrend, index: NeighbourIndex },
}

/// The data, as every solver takes them.
pub(super) struct Prepared<'a> {
    pub(super) data: &'a Observations,
    pub(super) kernel: &'a Kernel,
    pub(super) points: &'a [[f64; 3]],
    pub(super) noise: &'a [f64],
    pub(super) basis: ArrayView2<'a, f64>,
    pub(super) centred: ArrayView1<'a, f64>,
    pub(super) prior: &'a TrendPrior,
}

impl Solver {
    pub(super) fn new(settings: &Kriging, given: &Prepared<'_>) -> Result<Self, Error> {
        let (Kriging { model, neighbourhood, approximation, monitor, .. }, sites) =
            (settings, &given.data.sites);
        let Prepared { kernel, points, noise, basis, centred, prior, .. } = *given;
        approximation.check(model)?;
        let is_plain =
            *approximation == Approximation::Exact || *neighbourhood == Neighbourhood::new();
        check::that(
            is_plain,
            "neighbourhood",
            format_args!("left out under {approximation}"),
            "given",
        )?;
        let columns = || concatenate![Axis(1), basis, centred.insert_axis(Axis(1))];
        let trend = |whitened: &Array2<f64>| {
            SharedTrend::new(
                whitened.view(),
                prior.rows.view(),
                prior.values.view().insert_axis(Axis(1)),
            )
        };
        Ok(match approximation {
            Approximation::Exact if neighbourhood.takes_all(points.len()) => {
                Self::global(settings, given)?
            }
            Approximation::Exact => {
                Self::Local(Box::new(Search::new(neighbourhood, model, sites, points)?))
            }
            Approximation::Vecchia(vecchia) => {
                let dimensions = sites.dimensions() - usize::from(sites.is_geographic());
                let scales =
                    Scales::new(Ordered::max_min(points, screening(model)), vecchia, dimensions);
                let whitened = scales.whiten(kernel, noise, columns().view(), monitor)?;
                Self::Vecchia {
                    trend: trend(&whitened.ok_or_else(|| ill_conditioned(sites))?),
                    scales: Box::new(scales),
                }
            }
            Approximation::ReducedRank(reduced) => {
                let placed = model.place(sites)?;
                let knots = Knots::new(reduced, &placed, model)?;
                let woodbury = knots.solve(
                    (model, kernel),
                    points,
                    &|site| noise[site],
                    columns().view(),
                    monitor,
                )?;
                Self::Reduced {
                    trend: trend(&woodbury.whitened),
                    woodbury: Box::new(woodbury),
                    index: NeighbourIndex::new(&placed),
                }
            }
            _ => {
                return Err(check::invalid(
                    "approximation",
                    "exact, Vecchia's or of reduced rank, for kriging",
                    approximation,
                )
                .into());
            }
        })
    }

    fn global(settings: &Kriging, given: &Prepared<'_>) -> Result<Self, Error> {
        let (n, sites) = (given.points.len(), &given.data.sites);
        let numbers = n as f64 * (n + TILE * rayon::current_num_threads()) as f64;
        let remedy = "use Vecchia's approximation, or krige from each target's nearest neighbours, such as 32";
        memory::room_for(numbers, format_args!("global kriging from {n} sites"), remedy)?;
        let matrix = given.kernel.matrix(given.points, |site| given.noise[site], false);
        let factor = Cholesky::monitored(matrix, &settings.monitor).map_err(explain(sites))?;
        let condition = factor.condition_estimate();
        if condition >= REFUSED_CONDITION {
            return Err(ill_conditioned(sites));
        }
        let system = Box::new(System::with_prior(factor, given.basis, given.centred, given.prior)?);
        Ok(Self::Global { system, packed: Packed::new(given.points), condition })
    }

    /// The trend of an approximation.
    pub(super) fn shared_trend(&self) -> Option<&SharedTrend> {
        match self {
            Self::Vecchia { trend, .. } | Self::Reduced { trend, .. } => Some(trend),
            _ => None,
        }
    }

    /// The coefficients of the basis and their covariance, if there is one trend and the sites identify it.
    pub(super) fn coefficients(&self) -> Option<(ndarray::Array1<f64>, Array2<f64>)> {
        match self {
            Self::Global { system, .. } => {
                (!system.trend.is_kept.contains(&false)).then(|| system.coefficients())
            }
            _ => {
                let trend = self.shared_trend().filter(|trend| trend.is_known())?;
                Some((trend.coefficients.column(0).to_owned(), trend.root.dot(&trend.root.t())))
            }
        }
    }
}
