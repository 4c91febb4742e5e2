use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::significant;
use spatial_core::{Monitor, Seed};

use super::dependence::Dependence;
use super::model::Errors;
use super::{RegressionModel, column, vector};
use crate::weights::Filter;
use crate::{Error, Observations, Weights, draws};

/// A [`RegressionModel`] with known parameters, which simulates and predicts.
///
/// ```
/// use spatial_lattice::{Autoregression, GridNeighbours, RegressionModel, Style, Weights};
///
/// let chain = Weights::new(GridNeighbours::rook().graph(3, 1)?, Style::Row);
/// let filled = Autoregression::new(RegressionModel::Car).lambda(0.5).predict([2.0, f64::NAN, 6.0], &chain)?;
/// assert!((filled.mean()[1] - 2.0).abs() < 1e-14 && (filled.variance()[1] - 0.5).abs() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Autoregression {
    model: RegressionModel,
    spatial: [f64; 2],
    variance: f64,
    trend: Option<Array1<f64>>,
    seed: Seed,
    monitor: Monitor,
}

/// The best linear predictor of each area's response, given the responses that are known.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Prediction {
    mean: Vec<f64>,
    variance: Vec<f64>,
    marginal_mean: Vec<f64>,
}

impl Prediction {
    /// The conditional means, spatialreg's predictor `BP`. A known response is its own prediction.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        self.mean.as_slice().into()
    }

    /// The conditional variances, which take the parameters as known.
    pub fn variance(&self) -> ArrayView1<'_, f64> {
        self.variance.as_slice().into()
    }

    /// The means from the covariates alone, `(I - ρW)⁻¹ Xβ`; spatialreg's predictor `TC`.
    pub fn marginal_mean(&self) -> ArrayView1<'_, f64> {
        self.marginal_mean.as_slice().into()
    }
}

impl Autoregression {
    /// Starts with `ρ`, `λ` and the trend at 0, and `σ²` at 1.
    pub fn new(model: RegressionModel) -> Self {
        Self {
            model,
            spatial: [0.0; 2],
            variance: 1.0,
            trend: None,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }

    /// Sets the coefficient of the lagged response.
    pub fn rho(self, rho: f64) -> Self {
        Self { spatial: [rho, self.spatial[1]], ..self }
    }

    /// Sets the coefficient in the errors.
    pub fn lambda(self, lambda: f64) -> Self {
        Self { spatial: [self.spatial[0], lambda], ..self }
    }

    /// Sets `σ²`.
    pub fn variance(self, variance: f64) -> Self {
        Self { variance, ..self }
    }

    /// Sets each area's `Xβ`, including any lagged terms.
    pub fn trend(self, trend: impl IntoIterator<Item = f64>) -> Self {
        Self { trend: Some(trend.into_iter().collect()), ..self }
    }

    /// Sets the seed of the simulations. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    fn prepare(&self, weights: &Weights) -> Result<(Filter, Array1<f64>), Error> {
        check::positive("variance", self.variance)?;
        if self.model.errors() == Errors::Conditional {
            weights.require_symmetry()?;
        }
        let filter = Filter::new(weights)?;
        for ((name, value), range) in
            ["rho", "lambda"].into_iter().zip(self.spatial).zip(self.model.ranges(filter.range))
        {
            match range {
                None => check::that(value == 0.0, name, "0, since this model has none", value)?,
                Some([low, high]) => {
                    let expected = format_args!(
                        "strictly between {} and {} for these weights",
                        significant(low, 6),
                        significant(high, 6)
                    );
                    check::that(low < value && value < high, name, expected, value)?;
                }
            }
        }
        let trend = self.trend.clone().unwrap_or_else(|| Array1::zeros(filter.areas()));
        Ok((filter, weights.checked(trend)?.into()))
    }

    /// Draws `count` exact realisations, one in each row. Row `i` uses stream `i` of the seed.
    ///
    /// # Errors
    /// Fails unless the parameters are in their valid ranges, and the trend has a finite value for each area.
    pub fn simulate(&self, count: usize, weights: &Weights) -> Result<Array2<f64>, Error> {
        let ((filter, trend), [rho, lambda], errors) =
            (self.prepare(weights)?, self.spatial, self.model.errors());
        let of_lag = self.model.has_rho().then(|| filter.inverse(rho)).transpose()?;
        let of_errors = matches!(errors, Errors::Simultaneous | Errors::Conditional)
            .then(|| filter.inverse(lambda))
            .transpose()?;
        let shape = |noise: ArrayView2<'_, f64>| {
            let dependent = match &of_errors {
                Some(inverse) if errors == Errors::Conditional => inverse.correlate(noise)?,
                Some(inverse) => inverse.apply(noise, false)?,
                None => filter.apply(-lambda, noise, false)?,
            };
            let driven = dependent * self.variance.sqrt() + column(&trend);
            match &of_lag {
                Some(inverse) => inverse.apply(driven.view(), false),
                None => Ok(driven),
            }
        };
        draws::fields([count, filter.areas()], self.seed, &self.monitor, shape)
    }

    /// Predicts the values that are NaN from the others.
    ///
    /// # Errors
    /// Fails unless there is a value or NaN for each area, and as [`Autoregression::simulate`] does.
    pub fn predict(
        &self,
        values: impl IntoIterator<Item = f64>,
        weights: &Weights,
    ) -> Result<Prediction, Error> {
        let data = Observations::new(values)?;
        let (areas, weighted) = (data.values.len(), weights.graph().areas());
        if areas != weighted {
            return Err(Error::WeightsNeeded { areas, weighted });
        }
        let ((filter, trend), missing, rho) =
            (self.prepare(weights)?, data.missing(), self.spatial[0]);
        let marginal = if rho == 0.0 {
            trend
        } else {
            vector(filter.inverse(rho)?.apply(column(&trend), false)?)
        };
        let dependence = Dependence::new(&filter, self.model.errors(), self.spatial, &missing)?;
        let (mut mean, mut variance) = (data.values, vec![0.0; areas]);
        missing.iter().for_each(|&area| mean[area] = marginal[area]);
        let errors = filter.apply(rho, column(&(&mean - &marginal)), false)?;
        mean += &vector(dependence.corrections(errors.view())?);
        missing
            .iter()
            .zip(dependence.missing_variances())
            .for_each(|(&area, unscaled)| variance[area] = self.variance * unscaled);
        Ok(Prediction { mean: mean.to_vec(), variance, marginal_mean: marginal.to_vec() })
    }
}
