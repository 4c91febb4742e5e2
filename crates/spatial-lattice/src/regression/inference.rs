//! Standard errors, residuals and multipliers at the maximum.

use ndarray::{Array1, Array2};

use super::dependence::Dependence;
use super::hypotheses::ChiSquareTest;
use super::impacts::Multipliers;
use super::model::Errors;
use super::profile::{Point, Profile};
use super::search::{Optimum, Search};
use super::traces::Traces;
use super::{Information, column, covariance, vector};
use crate::Error;
use crate::weights::Inverse;

pub(super) struct Inference {
    /// The covariance of the coordinates and the spatial parameters. It is NaN where it is unknown.
    pub(super) covariance: Array2<f64>,
    pub(super) variance: f64,
    pub(super) residuals: Array1<f64>,
    pub(super) multipliers: Option<Multipliers>,
    /// The test for autocorrelation left in a lag model's residuals.
    pub(super) remaining: Option<ChiSquareTest>,
    pub(super) probes: Option<usize>,
}

impl Inference {
    pub(super) fn new(
        mut search: Search<'_, '_>,
        optimum: &Optimum,
        information: Information,
    ) -> Result<Self, Error> {
        let (point, spatial) = (&optimum.point, search.free.len());
        let is_regular = spatial > 0 && !optimum.is_at_edge;
        let is_expected = is_regular && information == Information::Expected;
        let derivatives = if is_regular && !is_expected {
            search.derivatives(&optimum.position, point)?
        } else {
            None
        };
        let profile = search.profile;
        let (filter, model, terms) = (profile.filter, profile.model, point.coordinates.len());
        let (dependence, unscaled) = profile.parts(point.spatial)?;
        let residuals = residuals(profile, point, &dependence)?;
        // Least squares keeps its unbiased variance.
        let responses = profile.responses() as f64;
        let variance = point.variance
            * if spatial == 0 { responses / (responses - terms as f64) } else { 1.0 };
        let fixed = variance * unscaled;

        // The traces are indexed by ρ, then λ. A lag model has 0 in place of λ, for the test of its residuals.
        let sign = if model.errors() == Errors::MovingAverage { -1.0 } else { 1.0 };
        let mut coefficients = Vec::from_iter(model.has_rho().then_some(point.spatial[0]));
        coefficients.extend(is_expected.then_some(sign * point.spatial[1]));
        let inverse = |&c: &f64| (c != 0.0).then(|| filter.inverse(c)).transpose();
        let inverses: Vec<Option<Inverse<'_>>> =
            coefficients.iter().map(inverse).collect::<Result<_, _>>()?;
        let traces = Traces::new(
            profile,
            &coefficients,
            &inverses,
            is_expected && model.errors() != Errors::Conditional,
        )?;
        let spillover = |x: &Array1<f64>| -> Result<Array1<f64>, Error> {
            let lag = filter.matrix.dot(x.view())?;
            match inverses.first().filter(|_| model.has_rho()) {
                Some(Some(inverse)) => Ok(vector(inverse.apply(column(&lag), false)?)),
                _ => Ok(lag),
            }
        };

        let found = if is_expected {
            let drift = model
                .has_rho()
                .then(|| spillover(&profile.ols.basis.dot(&point.coordinates)))
                .transpose()?;
            covariance::expected(profile, point, &dependence, drift, &traces)?
        } else {
            derivatives.and_then(|derivatives| covariance::observed(&fixed, derivatives))
        };
        let covariance = found.unwrap_or_else(|| {
            Array2::from_shape_fn((terms + spatial, terms + spatial), |place| {
                fixed.get(place).copied().unwrap_or(f64::NAN)
            })
        });
        let mut multipliers = None;
        if model.has_rho() || model.lags_covariates() {
            let (once, areas) = (spillover(&Array1::ones(filter.areas()))?, filter.areas() as f64);
            let direct =
                if model.has_rho() { [traces.single[0], traces.product[(0, 0)]] } else { [0.0; 2] };
            multipliers = Some(Multipliers {
                rho: model.has_rho().then_some(point.spatial[0]),
                direct: direct.map(|trace| trace / areas),
                total: [once.sum() / areas, spillover(&once)?.sum() / areas],
            });
        }
        let mut remaining = None;
        if is_expected && !model.has_lambda() {
            let score = residuals.dot(&filter.matrix.dot(residuals.view())?) / variance;
            let spread = traces.both_ways(1, 1)
                - traces.both_ways(0, 1).powi(2) * covariance[(terms, terms)];
            remaining = ChiSquareTest::new("lm-residual", score * score / spread, 1)
                .filter(|_| spread > 0.0);
        }
        Ok(Self { covariance, variance, residuals, multipliers, remaining, probes: traces.probes })
    }
}

fn residuals(
    profile: &Profile<'_>,
    point: &Point,
    dependence: &Dependence<'_>,
) -> Result<Array1<f64>, Error> {
    let (ols, filter, rho) = (profile.ols, profile.filter, point.spatial[0]);
    let response = ols.basis.dot(&ols.coordinates) + &ols.residuals;
    let mut errors =
        filter.apply(rho, column(&response), false)? - column(&ols.basis.dot(&point.coordinates));
    errors += &filter.apply(rho, dependence.corrections(errors.view())?.view(), false)?;
    let mut residuals = vector(dependence.innovations(errors.view())?);
    profile.missing.iter().for_each(|&area| residuals[area] = f64::NAN);
    Ok(residuals)
}
