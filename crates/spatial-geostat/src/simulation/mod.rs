//! Gaussian random fields. Each method draws the field at some points; conditioning then adds the kriged misfit at
//! the data, so it serves them all.

mod circulant;
mod convolution;
mod dense;
mod fields;
mod method;
mod posterior;
mod request;
mod sequential;

use std::collections::HashMap;

use ndarray::{Array2, Axis};
use spatial_core::internal::text::count;
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, Seed, Warning, WarningKind};
use spatial_geom::Grid;

pub use self::fields::Fields;
pub use self::method::SimulationMethod;
use self::request::{Purpose, Request};
use crate::kriging::{Nodes, missing_warning};
use crate::model::Kernel;
use crate::{
    Approximation, Error, Kriging, Model, ModelDraws, Neighbourhood, Observations, Prior, Targets,
};

/// Up to this many points, the automatic method is Cholesky's.
const FEW_POINTS: usize = 2000;
const NEIGHBOURS: usize = 32;

/// Draws Gaussian random fields, with or without data to honour.
///
/// Fields include the nugget, unless they are block means, and never measurement error. The k-th field depends on
/// the seed, but not on the threads or on how many are drawn.
///
/// ```
/// use spatial_geostat::{Observations, Simulation, Sites};
///
/// let data = Observations::new(Sites::from_points([[0.0], [9.0]])?, [1.0, 5.0])?;
/// let line = Sites::from_points((0..10).map(|k| [f64::from(k)]))?;
/// let fields = Simulation::new("exponential(1, 3)".parse()?).count(20).conditional(&data, &line)?;
/// assert_eq!(fields.values().dim(), (20, 10));
/// assert!(fields.values().column(9).iter().all(|value| (value - 5.0).abs() < 1e-12));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Chilès and Delfiner (2012), *Geostatistics*, Wiley, chapter 7. Wood and Chan (1994), *Journal of Computational
/// and Graphical Statistics* 3, 409–432.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("grf", "SRF"))]
pub struct Simulation {
    kriging: Kriging,
    posterior: Option<ModelDraws>,
    method: SimulationMethod,
    count: usize,
    seed: Seed,
}

impl Simulation {
    /// Prepares to draw one field.
    pub fn new(model: Model) -> Self {
        Self {
            kriging: Kriging::new(model),
            posterior: None,
            method: SimulationMethod::Auto,
            count: 1,
            seed: Seed::default(),
        }
    }

    /// Sets the method.
    pub fn method(self, method: SimulationMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets the number of fields.
    #[doc(alias = "nsim")]
    pub fn count(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Sets the mean. Otherwise it is 0 without data; with data it is unknown, and the fields vary with its
    /// uncertainty.
    pub fn mean(self, mean: f64) -> Self {
        Self { kriging: self.kriging.mean(mean), ..self }
    }

    /// Puts priors on the trend of conditional fields, as [`Kriging::coefficient_priors`] does.
    pub fn coefficient_priors(self, priors: impl IntoIterator<Item = Prior>) -> Self {
        Self { kriging: self.kriging.coefficient_priors(priors), ..self }
    }

    /// Conditions each target on its own neighbourhood, not on all the data.
    pub fn neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { kriging: self.kriging.neighbourhood(neighbourhood), ..self }
    }

    /// Conditions on the data as [`Kriging::approximation`] predicts from them. A reduced rank is refused.
    pub fn approximation(self, approximation: Approximation) -> Self {
        Self { kriging: self.kriging.approximation(approximation), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { kriging: self.kriging.monitor(monitor), ..self }
    }

    /// Draws fields at `targets`. An intrinsic field has no level of its own, so it equals the mean at the first.
    ///
    /// # Errors
    /// Fails if the model or the method does not suit the targets, or the fields would not fit in memory.
    #[doc(alias("sim.rf", "fast_Gp_sim"))]
    pub fn unconditional(&self, targets: impl Into<Targets>) -> Result<Fields, Error> {
        let (targets, mean) = (targets.into(), self.kriging.mean.unwrap_or(0.0));
        if let Some(posterior) = &self.posterior {
            return self.under_posterior(posterior, None, &targets);
        }
        check::that(mean.abs() < 1e50, "mean", "finite", mean)?;
        let mut fields = self.draw(&targets, None)?.0;
        for mut field in fields.values.rows_mut() {
            field += if self.kriging.model.is_intrinsic() { mean - field[0] } else { mean };
        }
        Ok(fields)
    }

    /// Draws fields at `targets` given the data. Their mean and variance are those of kriging.
    ///
    /// # Errors
    /// Also fails as kriging does.
    #[doc(alias("CondSRF", "cond_sim", "sim.Krig"))]
    pub fn conditional(
        &self,
        data: &Observations,
        targets: impl Into<Targets>,
    ) -> Result<Fields, Error> {
        if let Some(posterior) = &self.posterior {
            let expected = "left out, since the posterior has its own trend";
            self.kriging.mean.map_or(Ok(()), |mean| Err(check::invalid("mean", expected, mean)))?;
            return self.under_posterior(posterior, Some(data), &targets.into());
        }
        let (targets, predictor) = (targets.into(), self.kriging.fit(data)?);
        let (mut fields, at_sites) = self.draw(&targets, Some(data))?;
        predictor.add_predictions(
            &targets,
            (&data.values() - &at_sites).view(),
            Purpose::Trend.noise(self.seed, self.count, predictor.prior.values.len()),
            &mut fields.values,
        )?;
        fields.method += &format!(", given {}", self.kriging.describe(data.values.len()));
        fields.warnings.extend(
            predictor
                .data
                .warnings
                .iter()
                .cloned()
                .chain(missing_warning(&targets.sites, &fields.values.row(0).to_vec())),
        );
        Ok(fields)
    }

    /// Fields of mean zero at the targets, and with measurement error at the data's sites.
    fn draw(
        &self,
        targets: &Targets,
        data: Option<&Observations>,
    ) -> Result<(Fields, Array2<f64>), Error> {
        let (m, n) = (
            check::at_least("targets", targets.sites.len(), 1)?,
            data.map_or(0, |data| data.values.len()),
        );
        let (find_nodes, mut model) = (
            targets.nodes(data.map_or(&targets.sites, |data| &data.sites))?,
            self.kriging.model.clone(),
        );
        let room = |points: usize| {
            memory::room_for(
                (3.0 * self.count as f64 + 12.0) * points as f64,
                format_args!("{} at {points} points", count(self.count, "field")),
                "ask for fewer",
            )
        };
        check::at_least("fields", self.count, 1)?;
        room(m + n)?;
        if !targets.are_points() {
            // A nugget averages out of a block, but is still in the data.
            model = model.nugget_as_error();
        }
        // Each place is drawn once, the targets' first.
        let is_whole_grid = targets.grid.is_some() && targets.are_points();
        let (mut points, mut known, mut members, mut nodes) =
            (Vec::new(), HashMap::new(), Vec::new(), Nodes::new());
        let mut index_of = |points: &mut Vec<[f64; 3]>, place: [f64; 3]| {
            let cell = targets
                .grid
                .filter(|_| is_whole_grid)
                .and_then(|grid| grid.cell_at([place[0], place[1]]))
                .filter(|&cell| points[cell] == place);
            cell.unwrap_or_else(|| {
                *known.entry(place.map(|part| (part + 0.0).to_bits())).or_insert_with(|| {
                    points.push(place);
                    points.len() - 1
                })
            })
        };
        if is_whole_grid {
            points.extend(targets.sites.iter());
        }
        for target in 0..if is_whole_grid { 0 } else { m } {
            find_nodes(target, &mut nodes);
            if target == 0 {
                room(m * nodes.len() + n)?;
            }
            members.extend(
                nodes.iter().map(|&(place, weight)| (target, index_of(&mut points, place), weight)),
            );
        }
        let of_targets = points.len();
        let of_sites = Vec::from_iter(
            data.iter()
                .flat_map(|data| data.sites.iter())
                .map(|place| index_of(&mut points, place)),
        );
        let sites = targets.sites.with_points(points)?;
        model.check_valid_for(&sites)?;
        let placed = model.place(&sites)?;
        let kernel = Kernel::new(&model, placed.diagonal(), sites.is_geographic(), &[]);
        let request = Request {
            model: &model,
            kernel,
            sites: &placed,
            count: self.count,
            seed: self.seed,
            monitor: &self.kriging.monitor,
        };
        let mut warnings = Vec::new();
        let (name, values) = self.run(&request, targets, of_targets, &mut warnings)?;

        let mut at_sites = values.select(Axis(1), &of_sites);
        let spread = |site: usize| {
            (model.measurement_error() + data.map_or(0.0, |data| data.error_variance(site))).sqrt()
        };
        at_sites +=
            &(request.noise(Purpose::Errors, n) * ndarray::Array1::from_iter((0..n).map(spread)));
        let values = match is_whole_grid {
            true if n == 0 => values,
            true => values.slice(ndarray::s![.., ..m]).to_owned(),
            false => {
                let mut means = Array2::zeros((self.count, m));
                for (mut means, values) in means.rows_mut().into_iter().zip(values.rows()) {
                    members.iter().for_each(|&(target, point, weight)| {
                        means[target] += weight * values[point]
                    });
                }
                means
            }
        };
        let method = format!(
            "{} at {} by {name}",
            count(self.count, "field"),
            count(m, if targets.are_points() { "target" } else { "block" })
        );
        Ok((Fields { method, seed: self.seed, values, warnings }, at_sites))
    }

    /// Draws the fields by the chosen method, and names it. The first `of_targets` points belong to the targets.
    fn run(
        &self,
        request: &Request<'_>,
        targets: &Targets,
        of_targets: usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<(String, Array2<f64>), Error> {
        let n = request.sites.len();
        let sequential = |neighbours: usize| {
            Ok((
                format!("sequential simulation from {neighbours} neighbours"),
                sequential::draw(request, neighbours, None)?,
            ))
        };
        match self.method {
            _ if request.kernel.variance == 0.0 => {
                Ok(("a model without a field".into(), Array2::zeros((self.count, n))))
            }
            SimulationMethod::Auto if n <= FEW_POINTS => {
                Ok(("Cholesky factorisation".into(), dense::cholesky(request, warnings)?))
            }
            SimulationMethod::Cholesky => {
                Ok(("Cholesky factorisation".into(), dense::cholesky(request, warnings)?))
            }
            SimulationMethod::Sequential { neighbours } => sequential(neighbours),
            SimulationMethod::KarhunenLoeve { terms } => Ok((
                "a truncated Karhunen–Loève expansion".into(),
                dense::karhunen_loeve(request, terms, warnings)?,
            )),
            SimulationMethod::Convolution => {
                Ok(("process convolution".into(), convolution::draw(request)?))
            }
            SimulationMethod::Auto | SimulationMethod::Circulant => {
                let is_stationary =
                    !request.model.is_intrinsic() && request.model.deformation.is_none();
                let grid =
                    (targets.are_points() && is_stationary && request.sites.dimensions() == 2)
                        .then(|| targets.grid.or_else(|| Grid::detect(&targets.sites)))
                        .flatten();
                let embedding = grid.map(|grid| circulant::Embedding::new(request, grid));
                let embedding = match (self.method, embedding) {
                    (SimulationMethod::Auto, Some(Ok(embedding))) if embedding.is_exact() => embedding,
                    (SimulationMethod::Auto, _) => return sequential(NEIGHBOURS),
                    (_, embedding) => embedding.ok_or_else(|| check::invalid("method", "another, unless the targets are points on a planar grid and the model is stationary", "circulant"))??,
                };
                if !embedding.is_exact() {
                    let message = format!(
                        "the circulant embedding is approximate even after padding: covariances are off by up to {:.1e} of the sill; use another method if that matters",
                        embedding.error
                    );
                    warnings.push(Warning::new(WarningKind::Assumption, message));
                }
                let on_grid = embedding.draw(request, of_targets, targets.grid.is_some())?;
                Ok((
                    "circulant embedding".into(),
                    if of_targets == n {
                        on_grid
                    } else {
                        sequential::draw(request, NEIGHBOURS, Some(on_grid))?
                    },
                ))
            }
        }
    }
}
