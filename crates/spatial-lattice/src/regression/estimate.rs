use ndarray::{Array2, s};
use spatial_core::internal::text::count;
use spatial_core::internal::{check, parallel};
use spatial_core::{Coefficient, Monitor, Warning, WarningKind};

use super::hypotheses::{ChiSquareTest, lagrange_multipliers};
use super::inference::Inference;
use super::model::Errors;
use super::profile::Profile;
use super::search::{Optimum, Search};
use super::{Information, RegressionFit, RegressionModel};
use crate::weights::Filter;
use crate::{Error, Observations, Weights};

/// Fits a Gaussian regression on areas by exact maximum likelihood.
///
/// Every log-determinant comes from a sparse factorisation, and about twenty are needed for one spatial parameter.
/// An area without a response stays in the model: the likelihood is that of the other responses, and
/// [`RegressionFit::predict`] fills it in.
///
/// ```
/// use spatial_lattice::{Autoregression, GridNeighbours, RegressionModel, Observations, Regression, Style, Weights};
///
/// let weights = Weights::new(GridNeighbours::rook().graph(40, 40)?, Style::Row);
/// let fields = Autoregression::new(RegressionModel::Lag).rho(0.6).simulate(1, &weights)?;
/// let fit = Regression::new(RegressionModel::Lag).fit(&Observations::new(fields)?, &weights)?;
/// assert!(fit.rho().is_some_and(|rho| (rho.estimate() - 0.6).abs() < 0.07));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Ord (1975), Estimation methods for models of spatial interaction, *JASA* 70, 120–126.
///
/// Anselin (1988), *Spatial Econometrics: Methods and Models*, Kluwer.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("spatialreg", "spreg"))]
pub struct Regression {
    model: RegressionModel,
    information: Information,
    monitor: Monitor,
}

impl Regression {
    /// Prepares a fit of `model`.
    pub fn new(model: RegressionModel) -> Self {
        Self { model, information: Information::default(), monitor: Monitor::new() }
    }

    /// Sets the source of the standard errors.
    pub fn information(self, information: Information) -> Self {
        Self { information, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Fits the model.
    ///
    /// # Errors
    /// Fails unless the data have a row for each area and there are links; if the terms are collinear or fit exactly;
    /// and if a conditional autoregression's weights are not symmetric.
    pub fn fit(&self, data: &Observations, weights: &Weights) -> Result<RegressionFit, Error> {
        let (model, unlagged_terms) = (self.model, data.names.len());
        check::length("data", data.values.len(), weights.graph().areas())?;
        if model.errors() == Errors::Conditional {
            weights.require_symmetry()?;
        }
        let data = if model.lags_covariates() { &data.with_lags(weights)? } else { data };
        let (ols, filter) = parallel::join(|| data.least_squares(), || Filter::new(weights));
        let (ols, filter, missing) = (ols?, filter?, data.missing());
        let ranges = model.ranges(filter.range);
        let free = Vec::from_iter((0..2).filter_map(|index| Some((index, ranges[index]?))));
        let mut profile = Profile::new(&filter, model, &ols, &missing, &self.monitor)?;
        let optimum = Search { profile: &mut profile, free: free.clone() }.run()?;
        let information = if missing.is_empty() { self.information } else { Information::Observed };
        let inference =
            Inference::new(Search { profile: &mut profile, free }, &optimum, information)?;

        let (point, terms) = (&optimum.point, data.names.len());
        let mut transform = Array2::eye(inference.covariance.nrows());
        transform.slice_mut(s![..terms, ..terms]).assign(&ols.transform);
        // Zero times a missing variance must not spread to the coefficients.
        let known = inference.covariance.mapv(|entry| if entry.is_nan() { 0.0 } else { entry });
        let covariance = transform.dot(&known).dot(&transform.t()) + 0.0 * &inference.covariance;
        let estimates = ols.transform.dot(&point.coordinates);
        let coefficient = |name: &str, estimate: f64, index: usize| {
            Coefficient::new(name, estimate, Some(covariance[(index, index)].sqrt()))
        };

        let null = profile.at([0.0; 2])?.log_likelihood;
        let spatial = covariance.nrows() - terms;
        let ratio = ChiSquareTest::new(
            "likelihood-ratio",
            2.0 * (point.log_likelihood - null),
            spatial.max(1),
        );
        let mut tests =
            Vec::from_iter(ratio.filter(|_| spatial > 0).into_iter().chain(inference.remaining));
        if missing.is_empty() {
            tests.extend(lagrange_multipliers(&ols, &filter)?);
        }
        let mut warnings = weights.graph().warnings().to_vec();
        warnings.extend(search_warning(&optimum, covariance.is_any_nan()));
        if !missing.is_empty() {
            let rows = weights.graph().rows(missing.iter().copied());
            let message = format!(
                "{} without a response, kept in the model as unobserved: {rows}",
                count(rows.len(), "area")
            );
            warnings.push(Warning::new(WarningKind::Assumption, message).with_rows(rows));
        }
        Ok(RegressionFit {
            model,
            coefficients: (0..terms)
                .map(|term| coefficient(&data.names[term], estimates[term], term))
                .collect(),
            rho: model.has_rho().then(|| coefficient("rho", point.spatial[0], terms)),
            lambda: model
                .has_lambda()
                .then(|| coefficient("lambda", point.spatial[1], terms + spatial - 1)),
            ranges,
            variance: inference.variance,
            log_likelihood: point.log_likelihood,
            responses: profile.responses(),
            tests,
            impacts: inference.multipliers.map_or_else(Vec::new, |all| {
                all.impacts(&data.names, unlagged_terms, &estimates, &covariance)
            }),
            covariance,
            residuals: inference.residuals,
            is_cholesky: filter.is_symmetric(),
            information,
            probes: inference.probes,
            warnings,
        })
    }
}

fn search_warning(optimum: &Optimum, is_flat: bool) -> Option<Warning> {
    let (kind, message) = match optimum {
        Optimum { is_at_edge: true, .. } => (
            WarningKind::ParameterAtBound,
            "a spatial parameter is at the end of its valid range, so it has no standard error and the others take it as known; add a trend, or try another model",
        ),
        Optimum { converged: false, .. } => (
            WarningKind::NotConverged,
            "the search for the maximum did not converge; try a model with one spatial parameter",
        ),
        _ if is_flat => (
            WarningKind::IllConditioned,
            "the data do not determine the spatial parameters, so they have no standard errors and the others take them as known; try a model with fewer",
        ),
        _ => return None,
    };
    Some(Warning::new(kind, message))
}
