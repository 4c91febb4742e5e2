use std::ops::Range;

use ndarray::{Array1, Array2, ShapeBuilder, s};
use spatial_core::Coefficient;
use spatial_core::internal::text::count;
use spatial_core::internal::{check, memory};
use spatial_geom::Neighbour;

use super::solver::{Prepared, Solver};
use super::system::Solved;
use super::{Estimate, Kriging, Nodes, Prediction, System, Targets};
use crate::model::{Kernel, Lags, Packed};
use crate::trend_prior::TrendPrior;
use crate::{Error, Observations};

/// Data and a model, ready to predict at any targets. Made by [`Kriging::fit`].
#[derive(Clone, Debug)]
pub struct Predictor {
    pub(crate) settings: Kriging,
    pub(crate) data: Observations,
    pub(super) kernel: Kernel,
    /// The sites, as the model sees them.
    pub(super) points: Vec<[f64; 3]>,
    /// Each datum's error variance.
    pub(crate) noise: Vec<f64>,
    /// The constant that was taken off the values.
    pub(super) origin: f64,
    pub(super) centred: Array1<f64>,
    /// The unknown part of the trend.
    pub(super) basis: Array2<f64>,
    /// The prior on the unknown part of the trend, less the origin.
    pub(crate) prior: TrendPrior,
    /// The size of the covariances.
    pub(super) scale: f64,
    pub(super) solver: Solver,
}

type FindNodes<'a> = dyn Fn(usize, &mut Nodes) + Sync + 'a;

/// Targets that have been checked against the data, with their rows of the trend's basis.
pub(super) struct Job<'a> {
    pub(super) targets: &'a Targets,
    nodes: Box<FindNodes<'a>>,
    pub(super) rows: Array2<f64>,
}

impl Kriging {
    /// Does the work that all targets share.
    ///
    /// # Errors
    /// Fails without data, if the model is not valid among the sites, if two sites without measurement error
    /// coincide, if a prior does not suit the other settings, and if the system is too ill-conditioned or would not fit in memory.
    pub fn fit(&self, data: &Observations) -> Result<Predictor, Error> {
        let (model, n) = (&self.model, data.sites.len());
        if n == 0 {
            return Err(Error::TooFewSites { needed: 1, found: 0 });
        }
        self.neighbourhood.check()?;
        let (kernel, points) = Kernel::among(model, &data.sites)?;
        data.require_distinct(model.measurement_error() > 0.0)?;
        data.require_intercept(model, self.mean.is_some())?;
        let (origin, basis) = match self.mean {
            Some(mean) => {
                check::that(mean.abs() < 1e50, "mean", "finite", mean)?;
                check::that(
                    data.trend.is_constant(),
                    "formula",
                    "`response ~ 1` when the mean is known",
                    "a trend",
                )?;
                (mean, Array2::zeros((n, 0)))
            }
            None => (
                f64::from(data.trend.has_intercept) * data.values().sum() / n as f64,
                data.trend.basis.clone(),
            ),
        };
        let prior = self.trend_prior(data)?;
        let (conflict, prior) = (prior.conflict(data), prior.less(origin));
        let centred = Array1::from_iter(data.values.iter().map(|value| value - origin));
        let noise = Vec::from_iter(
            (0..n).map(|site| model.measurement_error() + data.error_variance(site)),
        );
        let (basis_view, centred_view) = (basis.view(), centred.view());
        let given = Prepared {
            data,
            kernel: &kernel,
            points: &points,
            noise: &noise,
            basis: basis_view,
            centred: centred_view,
            prior: &prior,
        };
        let solver = Solver::new(self, &given)?;
        let scale = kernel.variance + model.measurement_error();
        let mut data = data.clone();
        data.warnings.extend(conflict);
        Ok(Predictor {
            settings: self.clone(),
            data,
            prior,
            kernel,
            points,
            noise,
            origin,
            centred,
            basis,
            scale,
            solver,
        })
    }

    fn trend_prior(&self, data: &Observations) -> Result<TrendPrior, Error> {
        let prior = TrendPrior::new(&self.coefficient_priors, data)?;
        let expected = match self.mean {
            Some(_) if self.coefficient_priors.is_empty() => return Ok(TrendPrior::flat(0)),
            Some(_) => "left out when the mean is known",
            _ if prior.is_flat() => return Ok(prior),
            _ if !self.neighbourhood.takes_all(data.sites.len()) => {
                "flat for local kriging, where each target has its own trend"
            }
            _ if self.model.is_intrinsic() && prior.has_first_term() => {
                "flat for the intercept of a power or linear model, which has no mean"
            }
            _ => return Ok(prior),
        };
        let found = spatial_core::internal::text::list(&self.coefficient_priors, 8);
        Err(check::invalid("prior on the coefficients", expected, found).into())
    }
}

impl Predictor {
    /// The generalised least squares estimate of the trend, or its posterior under a prior; none for simple or local kriging.
    pub fn coefficients(&self) -> Vec<Coefficient> {
        let Some((mut estimates, covariance)) =
            self.solver.coefficients().filter(|_| self.basis.ncols() > 0)
        else {
            return Vec::new();
        };
        estimates[0] += self.origin;
        self.data.trend.coefficients(
            estimates.view(),
            Some(covariance.view()),
            self.settings.model.is_intrinsic(),
        )
    }

    /// Estimates the mean itself at `targets`, with the variance of that estimate.
    ///
    /// # Errors
    /// Fails as [`Predictor::predict`] does, for local kriging, and for an intrinsic model, which has no mean.
    pub fn trend(&self, targets: impl Into<Targets>) -> Result<Prediction, Error> {
        let (estimates, covariance) =
            match self.solver.shared_trend().and(self.solver.coefficients()) {
                Some(found) => found,
                None => self.global("estimating the trend")?.0.coefficients(),
            };
        self.require_mean()?;
        let targets = targets.into();
        let job = self.job(&targets, None)?;
        let estimate = |row: ndarray::ArrayView1<'_, f64>| {
            let variance = row.dot(&covariance.dot(&row));
            Estimate { mean: self.origin + row.dot(&estimates), variance, multiplier: variance }
        };
        let name = if self.prior.is_flat() { "Generalised least squares" } else { "Posterior" };
        let method = format!("{name} trend at {}", count(targets.sites.len(), "target"));
        Ok(Prediction::new(
            method,
            &Vec::from_iter(job.rows.rows().into_iter().map(estimate)),
            false,
            self.data.warnings.clone(),
        ))
    }

    pub(super) fn require_mean(&self) -> Result<(), Error> {
        let expected = "one with a sill, for the mean to exist";
        Ok(check::that(!self.settings.model.is_intrinsic(), "model", expected, "intrinsic")?)
    }

    /// The covariance matrix of the prediction errors at `targets`.
    ///
    /// # Errors
    /// Fails as [`Predictor::predict`] does, for local kriging, or if it would not fit in memory.
    pub fn covariance(&self, targets: impl Into<Targets>) -> Result<Array2<f64>, Error> {
        let (targets, (system, packed)) = (targets.into(), self.global("the joint covariance")?);
        let (job, m) = (self.job(&targets, None)?, targets.sites.len());
        memory::room_for(
            m as f64 * (3 * m + self.points.len()) as f64,
            format_args!("the covariance of {m} targets"),
            "use fewer, or simulate",
        )?;
        let nodes = Vec::from_iter((0..m).map(|target| {
            let mut nodes = Nodes::new();
            self.place_nodes(&job, target, &mut nodes);
            nodes
        }));
        let all_nodes = Packed::new(&Vec::from_iter(nodes.iter().flatten().map(|node| node.0)));
        let (mut prior, mut lags, task) =
            (Array2::zeros((m, m)), Lags::default(), self.settings.monitor.task("targets", m));
        for (target_nodes, mut row) in nodes.iter().zip(prior.rows_mut()) {
            for &(place, weight) in target_nodes {
                let mut values = self
                    .kernel
                    .row(&mut lags, place, &all_nodes.blocks, targets.are_points())
                    .iter();
                for (entry, others) in row.iter_mut().zip(&nodes) {
                    *entry += weight
                        * others
                            .iter()
                            .zip(&mut values)
                            .map(|(other, value)| other.1 * value)
                            .sum::<f64>();
                }
            }
            task.advance(1)?;
        }
        Ok(self.solve_tile(system, packed, &job, 0..m, self.basis.ncols())?.condition(prior))
    }

    fn global(&self, purpose: &str) -> Result<(&System, &Packed), Error> {
        match &self.solver {
            Solver::Global { system, packed, .. } => Ok((system, packed)),
            Solver::Vecchia { .. } | Solver::Reduced { .. } => Err(self.unapproximated(purpose)),
            Solver::Local(_) => Err(check::invalid(
                "neighbourhood",
                format_args!("all the sites, for {purpose}"),
                "local",
            )
            .into()),
        }
    }

    pub(super) fn unapproximated(&self, purpose: &str) -> Error {
        check::invalid(
            "approximation",
            format_args!("exact, for {purpose}"),
            &self.settings.approximation,
        )
        .into()
    }

    /// Checks the targets. `rows` are their rows of the trend's basis, if those are already known.
    pub(super) fn job<'a>(
        &self,
        targets: &'a Targets,
        rows: Option<&Array2<f64>>,
    ) -> Result<Job<'a>, Error> {
        let nodes = Box::new(targets.nodes(&self.data.sites)?);
        self.settings.model.place(&targets.sites)?;
        let rows = match rows {
            _ if self.basis.ncols() == 0 => Array2::zeros((targets.sites.len(), 0)),
            Some(rows) => rows.clone(),
            None => self.data.trend.rows(targets.covariates.as_ref(), targets.sites.len())?,
        };
        Ok(Job { targets, nodes, rows })
    }

    pub(super) fn solve_tile(
        &self,
        system: &System,
        packed: &Packed,
        job: &Job<'_>,
        tile: Range<usize>,
        terms: usize,
    ) -> Result<Solved, Error> {
        let (mut matrix, mut lags, mut nodes) =
            (Array2::zeros((packed.len, tile.len()).f()), Lags::default(), Nodes::new());
        for (column, target) in matrix
            .as_slice_memory_order_mut()
            .unwrap_or_default()
            .chunks_mut(packed.len)
            .zip(tile.clone())
        {
            self.place_nodes(job, target, &mut nodes);
            for &(place, weight) in &nodes {
                let row =
                    self.kernel.row(&mut lags, place, &packed.blocks, job.targets.are_points());
                column
                    .iter_mut()
                    .zip(row)
                    .for_each(|(entry, covariance)| *entry += weight * covariance);
            }
        }
        Ok(system.solve(matrix, job.rows.slice(s![tile, ..terms]))?)
    }

    pub(super) fn estimate_tile(
        &self,
        system: &System,
        packed: &Packed,
        job: &Job<'_>,
        tile: Range<usize>,
        estimates: &mut [Estimate],
    ) -> Result<(), Error> {
        let (solved, mut lags, mut nodes) = (
            self.solve_tile(system, packed, job, tile.clone(), self.basis.ncols())?,
            Lags::default(),
            Nodes::new(),
        );
        for (column, (target, estimate)) in tile.zip(estimates).enumerate() {
            self.place_nodes(job, target, &mut nodes);
            *estimate = system.estimate(&solved, column, self.prior(job, &nodes, &mut lags));
            estimate.mean += self.origin;
            if estimate.variance < 1e-6 * self.scale {
                *estimate = (0..packed.len)
                    .find_map(|site| self.datum_at(job, target, nodes[0].0, site))
                    .unwrap_or(*estimate);
            }
        }
        Ok(())
    }

    /// Fills `sites` with a target's neighbours, of which any that coincides with it is first.
    pub(super) fn neighbours(
        &self,
        centre: [f64; 3],
        omit: Option<usize>,
        scratch: &mut Vec<Neighbour>,
        sites: &mut Vec<usize>,
    ) {
        sites.clear();
        match &self.solver {
            Solver::Vecchia { scales, .. } => scales.find(centre, omit, sites),
            Solver::Local(search) => {
                search.find(centre, omit, scratch);
                sites.extend(scratch.iter().map(Neighbour::index));
            }
            _ => sites.extend(0..self.points.len()),
        }
    }

    pub(super) fn centre(&self, job: &Job<'_>, target: usize) -> [f64; 3] {
        self.kernel.place(job.targets.sites.get(target).unwrap_or_default())
    }

    pub(super) fn place_nodes(&self, job: &Job<'_>, target: usize, nodes: &mut Nodes) {
        (job.nodes)(target, nodes);
        nodes.iter_mut().for_each(|node| node.0 = self.kernel.place(node.0));
    }

    pub(super) fn prior(&self, job: &Job<'_>, nodes: &Nodes, lags: &mut Lags) -> f64 {
        if job.targets.are_points() {
            self.kernel.variance
        } else {
            self.kernel.block_variance(nodes, lags)
        }
    }

    /// The datum itself, if a target is exactly that site.
    pub(super) fn datum_at(
        &self,
        job: &Job<'_>,
        target: usize,
        place: [f64; 3],
        site: usize,
    ) -> Option<Estimate> {
        let has_same_terms = || {
            job.rows.row(target).iter().zip(self.basis.row(site)).all(|(a, b)| (a - b).abs() < 1e-9)
        };
        let is_same = place == self.points[site]
            && job.targets.are_points()
            && self.noise[site] == 0.0
            && has_same_terms();
        is_same.then(|| Estimate { mean: self.data.values[site], variance: 0.0, multiplier: 0.0 })
    }
}
