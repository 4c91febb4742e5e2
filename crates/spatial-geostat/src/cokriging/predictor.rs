use std::ops::Range;

use ndarray::{Array1, Array2, ShapeBuilder, s};
use spatial_core::Monitor;
use spatial_core::internal::text::count;
use spatial_core::internal::{check, memory, parallel};
use spatial_linalg::Cholesky;

use crate::conditioning::REFUSED_CONDITION;
use crate::kriging::{Estimate, Nodes, Search, System, TILE, missing_warning};
use crate::model::{Kernel, Lags, Packed};
use crate::{Coregionalisation, Error, Model, Neighbourhood, Observations, Prediction, Targets};

/// Predicts a variable from its own data and those of others that are correlated with it.
///
/// Each variable has its own sites and its own unknown trend, which makes this ordinary or universal cokriging.
///
/// ```
/// use spatial_geostat::ndarray::array;
/// use spatial_geostat::{Cokriging, Component, Coregionalisation, Family, Observations, Sites};
///
/// let model = Coregionalisation::new([(Component::new(Family::Spherical, 1.0, 3.0), array![[1.0, 0.9], [0.9, 1.0]])])?;
/// let dear = Observations::new(Sites::from_points([[0.0]])?, [5.0])?;
/// let cheap = Observations::new(Sites::from_points([[0.0], [9.0]])?, [0.0, 1.0])?;
/// let prediction = Cokriging::new(model).fit(&[dear, cheap])?.predict(0, Sites::from_points([[9.0]])?)?;
/// assert!((prediction.mean()[0] - 5.9).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Cokriging {
    model: Coregionalisation,
    neighbourhood: Neighbourhood,
    monitor: Monitor,
}

/// Several variables' data and their model, ready to predict. Made by [`Cokriging::fit`].
#[derive(Clone, Debug)]
pub struct CoPredictor {
    settings: Cokriging,
    data: Vec<Observations>,
    kernels: Vec<Kernel>,
    /// Each variable is solved for in units of its standard deviation, so that none swamps another.
    spreads: Vec<f64>,
    searches: Vec<Search>,
    global: Option<Joint>,
}

/// The system of some data, each named by its variable and its site.
#[derive(Clone, Debug)]
struct Joint {
    members: Vec<[usize; 2]>,
    packed: Packed,
    system: System,
}

impl Cokriging {
    /// Prepares global cokriging.
    pub fn new(model: Coregionalisation) -> Self {
        Self { model, neighbourhood: Neighbourhood::new(), monitor: Monitor::new() }
    }

    /// Predicts each target from its own neighbourhood in each variable.
    pub fn neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { neighbourhood, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Does the work that all targets share.
    ///
    /// # Errors
    /// Fails unless each of the model's variables has data, or as [`Kriging::fit`](crate::Kriging::fit) does.
    pub fn fit(&self, data: &[Observations]) -> Result<CoPredictor, Error> {
        let shapes = &self.model.shapes;
        check::length("variables", data.len(), self.model.variables())?;
        shapes.check_space(self.model.space.as_deref(), &data[0].sites)?;
        self.neighbourhood.check()?;
        for variable in data {
            check::at_least("sites of each variable", variable.values.len(), 1)?;
            drop(Targets::from(&variable.sites).nodes(&data[0].sites)?);
            variable.require_distinct(false)?;
            variable.require_intercept(shapes, false)?;
        }
        let everywhere =
            data[0].sites.with_points(data.iter().flat_map(|variable| variable.sites.iter()))?;
        let kernel = |shape: &crate::Component| {
            Ok(Kernel::among(&Model::new([shape.clone()])?, &everywhere)?.0)
        };
        let kernels = shapes.components.iter().map(kernel).collect::<Result<Vec<_>, Error>>()?;
        let spreads = (0..data.len())
            .map(|variable| {
                self.model
                    .sills
                    .iter()
                    .zip(&kernels)
                    .map(|(sills, kernel)| sills[(variable, variable)] * kernel.variance)
                    .sum::<f64>()
                    .sqrt()
            })
            .collect();
        let mut predictor = CoPredictor {
            settings: self.clone(),
            data: data.to_vec(),
            kernels,
            spreads,
            searches: Vec::new(),
            global: None,
        };
        if data.iter().all(|variable| self.neighbourhood.takes_all(variable.values.len())) {
            memory::room_for(
                (everywhere.len() as f64).powi(2),
                format_args!("global cokriging from {} data", everywhere.len()),
                "krige from each target's nearest neighbours, such as 32",
            )?;
            let members = data.iter().enumerate().flat_map(|(variable, observations)| {
                (0..observations.values.len()).map(move |site| [variable, site])
            });
            predictor.global = Some(predictor.joint(members.collect(), &self.monitor)?);
        } else {
            let search = |variable: &Observations| {
                Search::new(
                    &self.neighbourhood,
                    shapes,
                    &variable.sites,
                    &Vec::from_iter(variable.sites.iter()),
                )
            };
            predictor.searches = data.iter().map(search).collect::<Result<_, _>>()?;
        }
        Ok(predictor)
    }
}

impl CoPredictor {
    /// Predicts one variable, counted from 0, at `targets`.
    ///
    /// # Errors
    /// Fails if there is no such variable, or as [`Predictor::predict`](crate::Predictor::predict) does.
    pub fn predict(
        &self,
        variable: usize,
        targets: impl Into<Targets>,
    ) -> Result<Prediction, Error> {
        check::that(
            variable < self.data.len(),
            "variable",
            format_args!("below {}", self.data.len()),
            variable,
        )?;
        let (targets, observations) = (targets.into(), &self.data[variable]);
        let (m, find_nodes) = (targets.sites.len(), targets.nodes(&observations.sites)?);
        let mut rows = Array2::zeros((m, self.terms(self.data.len() - 1).end));
        rows.slice_mut(s![.., self.terms(variable)])
            .assign(&observations.trend.rows(targets.covariates.as_ref(), m)?);
        let solve = |joint: &Joint, tile: Range<usize>| -> Result<Vec<Estimate>, Error> {
            let (mut covariances, mut lags, mut nodes, mut priors) = (
                Array2::zeros((joint.members.len(), tile.len()).f()),
                Lags::default(),
                Nodes::new(),
                Vec::new(),
            );
            for (target, column) in tile.clone().zip(
                covariances
                    .as_slice_memory_order_mut()
                    .unwrap_or_default()
                    .chunks_mut(joint.members.len()),
            ) {
                find_nodes(target, &mut nodes);
                nodes.iter().for_each(|&node| {
                    self.add_covariances(
                        variable,
                        node,
                        (&joint.members, &joint.packed),
                        targets.are_points(),
                        &mut lags,
                        column,
                    )
                });
                let mut prior = |kernel: &Kernel| {
                    if targets.are_points() {
                        kernel.variance
                    } else {
                        kernel.block_variance(&nodes, &mut lags)
                    }
                };
                priors.push(
                    self.kernels
                        .iter()
                        .zip(&self.settings.model.sills)
                        .map(|(kernel, sills)| sills[(variable, variable)] * prior(kernel))
                        .sum::<f64>(),
                );
            }
            let (solved, spread) = (
                joint.system.solve(covariances, rows.slice(s![tile, ..]))?,
                self.spreads[variable],
            );
            let estimate = |(target, prior): (usize, f64)| {
                let Estimate { mean, variance, multiplier } =
                    joint.system.estimate(&solved, target, prior / (spread * spread));
                Estimate {
                    mean: mean * spread,
                    variance: if variance < 1e-13 { 0.0 } else { variance * spread * spread },
                    multiplier: multiplier * spread * spread,
                }
            };
            Ok(priors.into_iter().enumerate().map(estimate).collect())
        };
        let (task, silent) =
            (self.settings.monitor.task("targets", m), self.settings.monitor.silent());
        let locally = |target: usize| {
            let (mut members, mut found) = (Vec::new(), Vec::new());
            for (variable, search) in self.searches.iter().enumerate() {
                search.find(targets.sites.get(target).unwrap_or_default(), None, &mut found);
                members.extend(found.iter().map(|site| [variable, site.index()]));
            }
            Ok(if members.is_empty() {
                Estimate::MISSING
            } else {
                solve(&self.joint(members, &silent)?, target..target + 1)?[0]
            })
        };
        let tile = |first: usize| {
            let tile = first..m.min(first + TILE);
            task.advance(tile.len())?;
            self.global.as_ref().map_or_else(
                || tile.clone().map(locally).collect(),
                |joint| solve(joint, tile.clone()),
            )
        };
        let estimates = parallel::each((0..m).step_by(TILE)).try_map::<_, Error>(tile)?.concat();
        let places = count(m, if targets.are_points() { "target" } else { "block" });
        let method = format!(
            "Cokriging of {} at {places}, each from {}",
            self.settings.model.name(variable),
            self.settings.neighbourhood.describe("the sites of each variable")
        );
        let missing = missing_warning(
            &targets.sites,
            &Vec::from_iter(estimates.iter().map(|estimate| estimate.mean)),
        );
        Ok(Prediction::new(
            method,
            &estimates,
            targets.are_points(),
            observations.warnings.iter().cloned().chain(missing).collect(),
        ))
    }

    /// A variable's columns among all the trends.
    fn terms(&self, variable: usize) -> Range<usize> {
        let first = self.data[..variable].iter().map(|earlier| earlier.trend.terms()).sum();
        first..first + self.data[variable].trend.terms()
    }

    fn add_covariances(
        &self,
        variable: usize,
        (place, weight): ([f64; 3], f64),
        (members, packed): (&[[usize; 2]], &Packed),
        with_nugget: bool,
        lags: &mut Lags,
        sums: &mut [f64],
    ) {
        for (kernel, sills) in self.kernels.iter().zip(&self.settings.model.sills) {
            let scales = Vec::from_iter(
                self.spreads
                    .iter()
                    .zip(sills.row(variable))
                    .map(|(spread, sill)| weight * sill / (spread * self.spreads[variable])),
            );
            for ((sum, value), [other, _]) in sums
                .iter_mut()
                .zip(kernel.row(lags, place, &packed.blocks, with_nugget))
                .zip(members)
            {
                *sum += scales[*other] * value;
            }
        }
    }

    fn joint(&self, members: Vec<[usize; 2]>, monitor: &Monitor) -> Result<Joint, Error> {
        let points = Vec::from_iter(
            members
                .iter()
                .map(|&[variable, site]| self.data[variable].sites.get(site).unwrap_or_default()),
        );
        let (n, packed, mut lags) = (members.len(), Packed::new(&points), Lags::default());
        let (mut matrix, mut basis) =
            (Array2::zeros((n, n).f()), Array2::zeros((n, self.terms(self.data.len() - 1).end)));
        for (member, (column, &[variable, site])) in matrix
            .as_slice_memory_order_mut()
            .unwrap_or_default()
            .chunks_mut(n)
            .zip(&members)
            .enumerate()
        {
            self.add_covariances(
                variable,
                (points[member], 1.0),
                (&members, &packed),
                true,
                &mut lags,
                column,
            );
            column[member] +=
                self.data[variable].error_variance(site) / self.spreads[variable].powi(2);
            basis
                .slice_mut(s![member, self.terms(variable)])
                .assign(&self.data[variable].trend.basis.row(site));
        }
        let singular = || {
            check::invalid(
                "cokriging system",
                "well enough conditioned to solve",
                "not; add a nugget, or leave out a variable that the others determine",
            )
            .into()
        };
        let factor = match Cholesky::monitored(matrix, monitor) {
            Err(spatial_linalg::Error::NotPositiveDefinite { .. }) => return Err(singular()),
            factor => factor?,
        };
        if factor.condition_estimate() >= REFUSED_CONDITION / 100.0 {
            return Err(singular());
        }
        let values =
            Array1::from_iter(members.iter().map(|&[variable, site]| {
                self.data[variable].values[site] / self.spreads[variable]
            }));
        Ok(Joint { system: System::new(factor, basis.view(), values.view())?, members, packed })
    }
}
