//! Ordinary kriging.
//!
//! With the data's correlation matrix `R = L Lᵀ`, every quantity is an inner product of the whitened
//! vectors `L⁻¹1`, `L⁻¹z` and `L⁻¹r`, where `r` holds a target's correlations with the data. The
//! global and the local solver differ only in how they get those.

mod global;
mod local;
mod prediction;

use rayon::prelude::*;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::{Monitor, Rows, Warning, WarningKind};
use spatial_geom::{NeighbourIndex, Sites};

use self::global::Global;
use self::local::Local;
pub use self::prediction::Prediction;
use crate::{Error, Model, Observations};

/// Condition numbers from which to warn, and to refuse.
const DOUBTFUL: f64 = 1e10;
const HOPELESS: f64 = 1e15;
/// Targets are solved in tiles of fixed size, so that the threads cannot affect rounding.
const TILE: usize = 256;

/// Ordinary kriging: the best linear unbiased prediction of a field whose constant mean is unknown.
///
/// At a data site the prediction is the datum, with variance 0. By default every site informs every
/// target, which takes `n²` memory, `n³ / 3` operations once and `n²` for each target. With `k`
/// [neighbours](Kriging::neighbours) each target takes `k³ / 3`, and memory grows with `n`.
///
/// ```
/// use spatial_geostat::{Kriging, Observations, Sites};
///
/// let data = Observations::new(Sites::from_points([[0.0], [2.0]])?, [10.0, 20.0])?;
/// let predictor = Kriging::new("spherical(sill=1, range=4)".parse()?).fit(&data)?;
/// let prediction = predictor.predict(&Sites::from_points([[1.0], [2.0]])?)?;
/// assert!((prediction.mean()[0] - 15.0).abs() < 1e-12);
/// assert_eq!((prediction.mean()[1], prediction.variance()[1]), (20.0, 0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Cressie (1993), *Statistics for Spatial Data*, Wiley.
#[derive(Clone, Debug)]
#[must_use]
pub struct Kriging {
    model: Model,
    neighbours: Option<usize>,
    monitor: Monitor,
}

impl Kriging {
    /// Prepares global kriging with this covariance.
    pub fn new(model: Model) -> Self {
        Self { model, neighbours: None, monitor: Monitor::new() }
    }

    /// Predicts each target from this many nearest sites, with a mean of its own. Sites equally far
    /// away are taken in order of x, then y, then z.
    pub fn neighbours(self, neighbours: usize) -> Self {
        Self { neighbours: Some(neighbours), ..self }
    }

    /// Reports the progress of fitting and predicting to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Does the work that all targets share.
    ///
    /// # Errors
    /// Fails without data, if two sites coincide, and if the system is too ill-conditioned or would not
    /// fit in memory.
    pub fn fit(&self, data: &Observations) -> Result<Predictor, Error> {
        if data.sites.is_empty() {
            return Err(Error::TooFewSites { needed: 1, found: 0 });
        }
        let shared = data.sites.coincident();
        if let Some(first) = shared.first() {
            let rows = data.sites.rows(first.iter().copied());
            return Err(Error::DuplicateSites { rows, locations: shared.len() });
        }
        let neighbours =
            self.neighbours.map(|k| check::at_least("neighbours", k, 1)).transpose()?;
        let solver = match neighbours.filter(|&k| k < data.sites.len()) {
            Some(neighbours) => Solver::Local(Local::new(data, neighbours)?),
            None => Solver::Global(Global::new(data, &self.model, &self.monitor)?),
        };
        Ok(Predictor { settings: self.clone(), data: data.clone(), solver })
    }
}

/// Data and a model, ready to predict at any targets. Made by [`Kriging::fit`].
#[derive(Clone, Debug)]
pub struct Predictor {
    settings: Kriging,
    data: Observations,
    solver: Solver,
}

#[derive(Clone, Debug)]
enum Solver {
    Global(Global),
    Local(Local),
}

impl Predictor {
    /// Predicts at `targets`, on the current thread pool.
    ///
    /// # Errors
    /// Fails if the targets differ from the data in dimension, if a local system is too
    /// ill-conditioned, or if cancelled.
    pub fn predict(&self, targets: &Sites) -> Result<Prediction, Error> {
        let (Kriging { model, monitor, .. }, data) = (&self.settings, &self.data);
        let (wanted, found) = (data.sites.dimensions(), targets.dimensions());
        check::that(
            wanted == found,
            "dimensions",
            format_args!("{wanted}, as for the data"),
            found,
        )?;
        let (mut mean, mut variance) = (vec![0.0; targets.len()], vec![0.0; targets.len()]);
        let task = monitor.task("targets", targets.len());
        let solve = |(index, (mean, variance)): (usize, (&mut [f64], &mut [f64]))| {
            let points: Vec<[f64; 3]> =
                (0..mean.len()).filter_map(|k| targets.get(index * TILE + k)).collect();
            let (estimates, condition) = match &self.solver {
                Solver::Global(global) => global.solve(data, model, &points)?,
                Solver::Local(local) => local.solve(data, model, &points, monitor)?,
            };
            for ((mean, variance), estimate) in mean.iter_mut().zip(variance).zip(estimates) {
                // A negative variance larger than rounding means that the solve has broken down.
                let is_sound =
                    condition < HOPELESS && estimate.variance > -1e-6 && estimate.mean.is_finite();
                if !is_sound {
                    return Ok(f64::INFINITY);
                }
                (*mean, *variance) =
                    (estimate.mean, estimate.variance.max(0.0) * model.total_sill());
            }
            task.advance(points.len())?;
            Ok::<f64, Error>(condition)
        };
        let tiles = mean.par_chunks_mut(TILE).zip(variance.par_chunks_mut(TILE)).with_max_len(1);
        let condition = tiles.enumerate().map(solve).try_reduce(|| 1.0, |a, b| Ok(a.max(b)))?;
        if condition >= HOPELESS {
            return Err(ill_conditioned(&data.sites));
        }
        let warnings = self.warnings(targets, &mean, condition);
        let neighbours =
            matches!(self.solver, Solver::Local(_)).then_some(self.settings.neighbours).flatten();
        Ok(Prediction { sites: data.sites.len(), neighbours, mean, variance, warnings })
    }

    fn warnings(&self, targets: &Sites, mean: &[f64], condition: f64) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if condition > DOUBTFUL {
            let (rows, distance) = closest_pair(&self.data.sites);
            let message = format!(
                "the kriging system is ill-conditioned (about {condition:.0e}), so predictions may be \
                 erratic; the closest sites are {rows}, {} apart. Add a small nugget, or choose a \
                 rougher model",
                number(distance)
            );
            warnings.push(Warning::new(WarningKind::IllConditioned, message).with_rows(rows));
        }
        let model = &self.settings.model;
        let is_noise =
            model.components().iter().all(|part| part.range().is_none() || part.sill() == 0.0);
        if is_noise || self.data.is_constant() {
            let cause =
                if is_noise { "the model is pure nugget" } else { "the values do not vary" };
            let message = format!("{cause}, so the map is flat");
            warnings.push(Warning::new(WarningKind::NoSpatialStructure, message));
        }
        let reach =
            model.components().iter().filter_map(|part| part.practical_range()).fold(0.0, f64::max);
        if let (Some(data), Some(wanted), false) =
            (self.data.sites.bounds(), targets.bounds(), is_noise)
        {
            let gap = |a: [f64; 2], b: [f64; 2]| (a[0] - b[1]).max(b[0] - a[1]).max(0.0);
            if gap(data.x(), wanted.x()).hypot(gap(data.y(), wanted.y())) > reach {
                let message = format!(
                    "the targets in {wanted} are all out of range of the data in {data}, so the map is \
                     flat; check that both have the same units and axes"
                );
                warnings.push(Warning::new(WarningKind::BeyondValidRange, message));
            }
        }
        let negative = targets.rows((0..mean.len()).filter(|&target| mean[target] < 0.0));
        if !negative.is_empty() && self.data.values.iter().all(|&value| value >= 0.0) {
            let message = format!(
                "{} below zero although no datum is; if the quantity cannot be negative, krige its \
                 logarithm or square root",
                count(negative.len(), "prediction")
            );
            warnings
                .push(Warning::new(WarningKind::NegativePredictions, message).with_rows(negative));
        }
        warnings
    }
}

/// A prediction, with its variance as a share of the total sill.
#[derive(Clone, Copy)]
struct Estimate {
    mean: f64,
    variance: f64,
}

/// Inner products of the whitened ones, values and target correlations.
#[derive(Clone, Copy)]
struct Products {
    ones_ones: f64,
    ones_values: f64,
    target_ones: f64,
    target_values: f64,
    target_target: f64,
}

impl Estimate {
    fn exactly(datum: f64) -> Self {
        Self { mean: datum, variance: 0.0 }
    }

    /// `origin` was subtracted from the values before they were whitened.
    fn new(origin: f64, products: Products) -> Self {
        let Products { ones_ones, ones_values, target_ones, target_values, target_target } =
            products;
        let weight_on_mean = 1.0 - target_ones;
        Self {
            mean: origin + target_values + weight_on_mean * ones_values / ones_ones,
            variance: 1.0 - target_target + weight_on_mean * weight_on_mean / ones_ones,
        }
    }
}

fn closest_pair(sites: &Sites) -> (Rows, f64) {
    let others = NeighbourIndex::new(sites).nearest_others();
    let closest =
        others.iter().enumerate().min_by(|a, b| a.1.distance().total_cmp(&b.1.distance()));
    closest.map_or_else(Default::default, |(site, other)| {
        (sites.rows([site, other.index()]), other.distance())
    })
}

fn ill_conditioned(sites: &Sites) -> Error {
    let (closest, distance) = closest_pair(sites);
    Error::IllConditioned { closest, distance }
}
