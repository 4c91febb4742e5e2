use spatial_core::internal::text::number;
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, Warning, WarningKind};
use spatial_geom::NeighbourIndex;
use spatial_linalg::internal::{Optimum, Scored, fisher_scoring};

use super::diagnosis::identifiability_warnings;
use super::errors::standard_errors;
use super::gaussian::Gaussian;
use super::pairwise::Pairwise;
use super::profiled::TrendOptimum;
use super::starts::{inherit, starting_points};
use super::{Space, auto};
use crate::conditioning::ill_conditioned;
use crate::variogram::{mean_square, span};
use crate::{Approximation, BoxCox, Error, Fit, Model, Observations, Template};

/// The gain in log-likelihood at which a search stops.
const TOLERANCE: f64 = 1e-8;
/// With more sites than this, starting points are compared on subsets.
const FEW_SITES: usize = 400;
const STARTING_SUBSET: usize = 128;
const LAMBDAS: [f64; 2] = [-3.0, 3.0];

/// Fits a model to Gaussian data by maximum likelihood or REML, with the trend profiled out.
///
/// It maximises by Fisher scoring with analytic derivatives, from several starting points of its own. With more than
/// 400 sites those are compared on subsets, and only the best is carried on.
///
/// ```
/// use spatial_geostat::{Likelihood, Observations, Sites};
///
/// let data = Observations::new(Sites::from_points([[0.0], [1.0], [2.0], [3.0]])?, [1.0, 2.0, 3.0, 6.0])?;
/// let fit = Likelihood::new("nugget".parse()?).restricted(true).fit(&data)?;
/// assert!((fit.model().total_sill() - 14.0 / 3.0).abs() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Mardia and Marshall (1984), *Biometrika* 71, 135–146.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("likfit", "spatialProcess", "fit_model"))]
pub struct Likelihood {
    pub(super) template: Template,
    pub(super) is_restricted: bool,
    pub(super) approximation: Approximation,
    pub(super) estimates_box_cox: bool,
    wants_errors: bool,
    /// Whether a sample of many sites will do, as for comparing models.
    uses_sample: bool,
    /// A simpler model's fit, which every start shares as far as it goes.
    parent: Option<Model>,
    pub(super) monitor: Monitor,
}

impl Likelihood {
    /// Prepares to estimate the values that `template` leaves out, by exact maximum likelihood.
    pub fn new(template: Template) -> Self {
        Self {
            template,
            is_restricted: false,
            approximation: Approximation::Exact,
            estimates_box_cox: false,
            wants_errors: true,
            uses_sample: false,
            parent: None,
            monitor: Monitor::new(),
        }
    }

    /// Uses REML, which allows for the estimated trend, and which intrinsic models need. Its constant is nlme's.
    #[doc(alias("fit.variogram.reml", "REML"))]
    pub fn restricted(self, is_restricted: bool) -> Self {
        Self { is_restricted, ..self }
    }

    /// Sets the likelihood.
    pub fn approximation(self, approximation: Approximation) -> Self {
        Self { approximation, ..self }
    }

    /// Also estimates a [`BoxCox`] transformation, between -3 and 3. Standard errors take it as known.
    pub fn estimate_box_cox(self, estimates_box_cox: bool) -> Self {
        Self { estimates_box_cox, ..self }
    }

    /// Sets whether the model's parameters get standard errors from the observed information, as by default. Each
    /// costs as much as a step of the search, except under Vecchia's approximation, which uses the expected information.
    pub fn std_errors(self, wants_errors: bool) -> Self {
        Self { wants_errors, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Fits the model.
    ///
    /// # Errors
    /// Fails if the values do not vary or are too few, if sites coincide without measurement error, if the
    /// template is not valid among them, or if the fit would not fit in memory.
    pub fn fit(&self, data: &Observations) -> Result<Fit, Error> {
        match (self.template.is_auto(), self.estimates_box_cox) {
            (true, _) => {
                let uses_sample = matches!(self.approximation, Approximation::Vecchia(_))
                    && !self.estimates_box_cox;
                let compare = |template, parent: Option<&Model>| {
                    Self { template, uses_sample, parent: parent.cloned(), ..self.clone() }
                        .fit(data)
                };
                let refine = |template, fit: Fit| match uses_sample {
                    true => Self { template, ..self.clone() }.fit_from(data, Some(&fit.model)),
                    false => Ok(fit),
                };
                auto::choose(&self.template, data, &self.monitor, compare, refine)
            }
            (false, true) => self.fit_transformed(data, None),
            (false, false) => self.fit_from(data, None),
        }
    }

    /// Estimates the Box–Cox exponent by a golden-section search, in which each fit starts from the last.
    pub(super) fn fit_transformed(
        &self,
        data: &Observations,
        start: Option<&Model>,
    ) -> Result<Fit, Error> {
        check::that(
            self.approximation.is_joint(),
            "likelihood",
            "of all the data together, to estimate a transformation",
            &self.approximation,
        )?;
        let (quick, mut last) =
            (self.clone().std_errors(false), start.cloned().map(|model| (model, f64::NAN)));
        let mut at = |settings: &Self, lambda: f64| {
            let data = data.transformed(BoxCox::new(lambda)?)?;
            let variance = mean_square(&data.trend.least_squares(&data.values).1);
            let start = last.take().map(|(mut model, earlier): (Model, f64)| {
                model
                    .components
                    .iter_mut()
                    .filter(|_| !earlier.is_nan())
                    .for_each(|component| component.sill *= variance / earlier);
                model
            });
            let fit = settings.fit_from(&data, start.as_ref())?;
            last = Some((fit.model.clone(), variance));
            Ok::<Fit, Error>(fit)
        };
        let (golden, [mut low, mut high]) = ((5f64.sqrt() - 1.0) / 2.0, LAMBDAS);
        let mut best = low + golden * (high - low);
        let mut best_value = at(&quick, best)?.log_likelihood.unwrap_or(f64::NEG_INFINITY);
        while high - low > 1e-4 {
            let other = low + high - best;
            let other_value = at(&quick, other)?.log_likelihood.unwrap_or(f64::NEG_INFINITY);
            let worse =
                if other_value > best_value { std::mem::replace(&mut best, other) } else { other };
            best_value = if other_value > best_value { other_value } else { best_value };
            *(if worse < best { &mut low } else { &mut high }) = worse;
        }
        let mut fit = at(self, best)?;
        fit.aic = fit.aic.map(|aic| aic + 2.0);
        let message = format!(
            "lambda is at its bound of {}; the values may need no transformation",
            number(best)
        );
        fit.warnings.extend(
            LAMBDAS
                .iter()
                .any(|bound| (bound - best).abs() < 1e-3)
                .then(|| Warning::new(WarningKind::ParameterAtBound, message)),
        );
        Ok(fit)
    }

    pub(super) fn space(&self, data: &Observations) -> Result<(Space, Observations), Error> {
        let (n, skeleton) = (data.values.len(), self.template.skeleton());
        let needed = (data.trend.terms() + self.template.unknowns().len()).max(2);
        if n < needed || data.sites.diagonal() == 0.0 {
            return Err(Error::TooFewSites { needed, found: if n < needed { n } else { 1 } });
        }
        let variance = mean_square(&data.trend.least_squares(&data.values).1);
        if data.is_constant() {
            return Err(Error::NoVariation {});
        }
        check::that(
            variance > 1e-120,
            "variance",
            "above 1e-120",
            format_args!("{variance:e}; rescale the values"),
        )?;
        self.approximation.check(&skeleton)?;
        data.require_distinct(skeleton.measurement_error() > 0.0)?;
        data.require_intercept(&skeleton, false)?;
        let is_usable = !skeleton.is_intrinsic()
            || matches!(
                (&self.approximation, self.is_restricted),
                (Approximation::Exact, true) | (Approximation::Pairwise { .. }, _)
            );
        check::that(
            is_usable,
            "likelihood",
            "exact REML or pairwise for a power or linear model",
            "another",
        )?;
        let placed =
            Observations { sites: skeleton.place(&data.sites)?.into_owned(), ..data.clone() };
        let mut gaps = Vec::from_iter(
            NeighbourIndex::new(&placed.sites)
                .nearest_others()
                .iter()
                .map(|other| other.distance())
                .filter(|&gap| gap > 0.0),
        );
        gaps.sort_by(f64::total_cmp);
        let reach = if let Approximation::Pairwise { cutoff } = self.approximation {
            check::positive("cutoff", cutoff)?.min(span(&placed.sites))
        } else {
            span(&placed.sites)
        };
        let nearest = gaps.get(gaps.len() / 10).copied().unwrap_or(reach / n as f64).min(reach);
        Ok((Space::new(&self.template, variance, [nearest, reach], Some(&data.sites))?, placed))
    }

    pub(super) fn fit_from(
        &self,
        data: &Observations,
        start: Option<&Model>,
    ) -> Result<Fit, Error> {
        let ((space, placed), n) = (self.space(data)?, data.values.len());
        let mut starts =
            start.map_or_else(|| starting_points(&space), |model| vec![space.point(model)]);
        if let Some(parent) = self.parent.as_ref().filter(|_| start.is_none()) {
            starts.iter_mut().for_each(|start| inherit(&space, start, parent));
        }
        let name = if self.is_restricted { "REML" } else { "Maximum likelihood" };
        let (size, description) = match self.approximation {
            Approximation::Exact => (n, name.into()),
            Approximation::Vecchia(_) | Approximation::ReducedRank(_) => {
                let found = match &self.approximation {
                    Approximation::Vecchia(vecchia) => self.search_vecchia(
                        (&space, &starts),
                        &placed,
                        vecchia.neighbours,
                        if self.uses_sample { 2 } else { 3 },
                    )?,
                    Approximation::ReducedRank(reduced) => {
                        self.search_reduced((&space, &starts), &placed, reduced)?
                    }
                    _ => None,
                };
                let found = found.ok_or_else(|| ill_conditioned(&data.sites))?;
                return self.conclude(
                    format!("{name} by {}", self.approximation),
                    &space,
                    data,
                    found,
                    None,
                );
            }
            Approximation::Subsets { size } => (
                check::at_least("subset", size, 3)?.min(n),
                format!("{name} over subsets of up to {size} sites"),
            ),
            Approximation::Pairwise { cutoff } => {
                let pairwise = Pairwise {
                    space: &space,
                    data: &placed,
                    residuals: data.trend.least_squares(&data.values).1,
                    cutoff,
                    monitor: self.monitor.silent(),
                };
                let optimum = self
                    .best(&pairwise, &space, &starts, TOLERANCE)?
                    .ok_or_else(|| ill_conditioned(&data.sites))?;
                let fit = finish(
                    format!("Pairwise likelihood within {}", number(cutoff)),
                    &space,
                    data,
                    &optimum,
                    &[],
                )?;
                return Fit {
                    log_likelihood: Some(pairwise.evaluate(&optimum.point)?.1),
                    approximation: Some(self.approximation.clone()),
                    ..fit
                }
                .with_least_squares_trend(data);
            }
        };
        memory::room_for(
            3.0 * n as f64 * size as f64,
            format_args!("the likelihood of {n} sites"),
            "use Vecchia's approximation",
        )?;
        if size > FEW_SITES && starts.len() > 1 {
            let rough = Gaussian::new(
                &space,
                &placed,
                if self.template.skeleton().is_intrinsic() { FEW_SITES } else { STARTING_SUBSET },
                self.is_restricted,
                &self.monitor,
            );
            if let Some(optimum) = self.best(&rough, &space, &starts, 1e-2)? {
                // Subsets see little of long ranges and of ill-conditioning, so one plain start stays in reserve.
                starts = vec![optimum.point, starts.swap_remove(0)];
            }
        }
        let gaussian = Gaussian::new(&space, &placed, size, self.is_restricted, &self.monitor);
        let mut optimum = None;
        for starts in starts.chunks(if size > FEW_SITES { 1 } else { usize::MAX }) {
            optimum = optimum.map_or_else(
                || self.best(&gaussian, &space, starts, TOLERANCE * (size as f64 / 100.0).max(1.0)),
                |found| Ok(Some(found)),
            )?;
        }
        let optimum = optimum.ok_or_else(|| ill_conditioned(&data.sites))?;
        if size < n {
            let log_likelihood = Some(optimum.value + self.jacobian(data));
            let fit = finish(description, &space, data, &optimum, &[])?;
            return Fit { log_likelihood, approximation: Some(self.approximation.clone()), ..fit }
                .with_least_squares_trend(data);
        }
        let trend =
            gaussian.value(&optimum.point)?.ok_or_else(|| ill_conditioned(&data.sites))?.1.profiled;
        self.conclude(
            description,
            &space,
            data,
            TrendOptimum { optimum, trend, thinning: 1.0 },
            Some(&gaussian),
        )
    }

    /// What a Box–Cox transformation adds to the log-likelihood.
    fn jacobian(&self, data: &Observations) -> f64 {
        let (n, fitted) =
            (data.values.len() as f64, usize::from(self.is_restricted) * data.trend.terms());
        let of = |box_cox: BoxCox| {
            (box_cox.lambda() - 1.0)
                * data.values.iter().map(|&value| box_cox.invert(value).ln()).sum::<f64>()
        };
        data.box_cox.map_or(0.0, of) * (n - fitted as f64) / n
    }

    /// Makes the fit from the optimum of a likelihood of all the data together.
    fn conclude(
        &self,
        description: String,
        space: &Space,
        data: &Observations,
        TrendOptimum { optimum, trend, thinning }: TrendOptimum,
        exact: Option<&Gaussian<'_>>,
    ) -> Result<Fit, Error> {
        let errors =
            if self.wants_errors { standard_errors(exact, space, &optimum)? } else { Vec::new() };
        let (fit, value) = (
            finish(description, space, data, &optimum, &errors)?,
            optimum.value + self.jacobian(data),
        );
        let estimates = data.trend.least_squares(&data.values).0 + trend.correction();
        let covariance = trend.root().dot(&trend.root().t());
        Ok(Fit {
            coefficients: data.trend.coefficients(
                estimates.view(),
                Some(covariance.view()),
                fit.model.is_intrinsic(),
            ),
            box_cox: data.box_cox,
            log_likelihood: Some(value),
            // The penalty is scaled up, since a sample overfits in proportion as it is smaller than the data.
            aic: Some(
                2.0 * (thinning * (data.trend.terms() + space.unknowns.len()) as f64 - value),
            ),
            approximation: Some(self.approximation.clone()),
            ..fit
        })
    }

    pub(super) fn best(
        &self,
        likelihood: &impl Scored<Error = Error>,
        space: &Space,
        starts: &[Vec<f64>],
        tolerance: f64,
    ) -> Result<Option<Optimum>, Error> {
        let (task, mut best) = (self.monitor.task("searches", starts.len()), None::<Optimum>);
        for start in starts {
            let optimum = fisher_scoring(likelihood, start, &space.bounds, tolerance)?;
            if optimum.as_ref().is_some_and(|optimum| {
                best.as_ref().is_none_or(|best| {
                    optimum.value
                        > best.value
                            + 100.0
                                * tolerance
                                * if optimum.converged && !best.converged { -1.0 } else { 1.0 }
                })
            }) {
                best = optimum;
            }
            task.advance(1)?;
        }
        Ok(best)
    }
}

fn finish(
    description: String,
    space: &Space,
    data: &Observations,
    optimum: &Optimum,
    errors: &[Option<f64>],
) -> Result<Fit, Error> {
    let model = space.finished(&optimum.point);
    if model.components.iter().all(|component| component.sill == 0.0) {
        return Err(Error::NoVariation {});
    }
    let warnings = data
        .warnings
        .iter()
        .cloned()
        .chain(identifiability_warnings(space, &model, !data.sites.coincident().is_empty()))
        .collect();
    let parameters = space.parameters(&model, errors);
    Ok(Fit::new(description, model, parameters, optimum.converged, warnings))
}
