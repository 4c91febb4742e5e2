use spatial_core::internal::{check, memory};
use spatial_core::{Warning, WarningKind};
use spatial_linalg::Minimiser;

use super::diagnosis::identifiability_warnings;
use super::{Bins, Space, Weighing, auto, bin_covariance};
use crate::conditioning::explain;
use crate::kriging::System;
use crate::model::Kernel;
use crate::{
    Direction, EmpiricalVariogram, Error, Estimator, Fit, Model, Observations, Parameter, Sites,
    Template, Variogram,
};

const MOST_ROUNDS: usize = 30;

/// How much each bin of a variogram counts, with `N` pairs at mean distance `h`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Weighting {
    /// All alike: ordinary least squares.
    Equal,
    /// `N`.
    Pairs,
    /// `N / h²`, as gstat does by default.
    #[default]
    PairsOverSquaredDistance,
    /// Cressie's `N / model(h)²`. The criterion is minimised as it stands, not by reweighting.
    Cressie,
    /// Generalised least squares, with the bins' exact covariance for Gaussian data under the fitted model, until
    /// that settles. It takes `n²` memory for each bin.
    Generalised,
}

/// Fits a model to the empirical variogram of the residuals by least squares.
///
/// No starting values are needed, and the units do not matter. With anisotropy the variogram is taken in four
/// directions, or nine in three dimensions, unless it has its own.
///
/// ```
/// use spatial_geostat::{LeastSquares, Observations, Sites};
///
/// let slope = Observations::new(Sites::from_points((0..50).map(|k| [f64::from(k)]))?, (0..50).map(f64::from))?;
/// let fit = LeastSquares::new("power(exponent=1.5)".parse()?).fit(&slope)?;
/// assert!(fit.converged() && fit.model().is_intrinsic());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("fit.variogram", "variofit", "fit_variogram"))]
pub struct LeastSquares {
    template: Template,
    weighting: Weighting,
    variogram: Variogram,
    iterates_trend: bool,
}

impl LeastSquares {
    /// Prepares to estimate the values that `template` leaves out.
    pub fn new(template: Template) -> Self {
        Self { template, ..Self::default() }
    }

    /// Sets the weights.
    pub fn weighting(self, weighting: Weighting) -> Self {
        Self { weighting, ..self }
    }

    /// Sets how the variogram is estimated. Its monitor serves the whole fit.
    pub fn variogram(self, variogram: Variogram) -> Self {
        Self { variogram, ..self }
    }

    /// Re-estimates the trend by generalised least squares, and the model from its residuals, until they settle.
    /// That takes `n²` memory.
    pub fn iterate_trend(self, iterates_trend: bool) -> Self {
        Self { iterates_trend, ..self }
    }

    /// Fits the model to data.
    ///
    /// # Errors
    /// Fails if the values do not vary, if there are fewer filled bins than unknowns, or if the template is not
    /// valid among the sites.
    pub fn fit(&self, data: &Observations) -> Result<Fit, Error> {
        if self.template.is_auto() {
            return auto::choose(
                &self.template,
                data,
                &self.variogram.monitor,
                |template, _| Self { template, ..self.clone() }.fit(data),
                |_, fit| Ok(fit),
            );
        }
        let placed = Observations {
            sites: self.template.skeleton().place(&data.sites)?.into_owned(),
            ..data.clone()
        };
        let settings = self.settings(&placed.sites);
        let variogram = settings.estimate(&placed)?;
        if data.is_constant() {
            return Err(Error::NoVariation {});
        }
        let mut fit = self.solve(&variogram, Some((data, &settings)))?;
        data.require_intercept(&fit.model, false)?;
        if !self.iterates_trend {
            return fit.with_least_squares_trend(data);
        }
        let mut last = data.trend.least_squares(&data.values).0;
        for round in 1..=MOST_ROUNDS {
            let (estimates, covariance) = generalised_trend(data, &fit.model)?;
            let has_converged = (&estimates - &last)
                .iter()
                .zip(covariance.diag())
                .all(|(change, variance)| change.abs() <= 1e-4 * variance.sqrt());
            if has_converged || round == MOST_ROUNDS {
                fit.coefficients = data.trend.coefficients(
                    estimates.view(),
                    Some(covariance.view()),
                    fit.model.is_intrinsic(),
                );
                fit.converged &= has_converged;
                fit.warnings.extend((!has_converged).then(|| {
                    Warning::new(WarningKind::NotConverged, "the trend did not settle; fit by REML")
                }));
                break;
            }
            let residuals = &data.values() - &data.trend.basis.dot(&estimates);
            let mut next = settings.of_residuals(&placed.sites, &residuals.to_vec())?;
            next.warnings.clone_from(&variogram.warnings);
            (fit, last) = (self.solve(&next, Some((data, &settings)))?, estimates);
        }
        Ok(Fit {
            description: format!("{}, with an iterated trend", fit.description),
            box_cox: data.box_cox,
            ..fit
        })
    }

    /// Fits the model to a variogram that is already estimated. The result has no trend.
    ///
    /// # Errors
    /// Also fails for what needs the data: generalised least squares, an iterated trend and `auto`.
    pub fn fit_variogram(&self, variogram: &EmpiricalVariogram) -> Result<Fit, Error> {
        let needs_data = self.template.is_auto()
            || self.iterates_trend
            || self.weighting == Weighting::Generalised
            || self.template.deformation.is_some();
        check::that(
            !needs_data,
            "fit",
            "given the data for `auto`, a deformation or generalised least squares",
            "given only a variogram",
        )?;
        self.solve(variogram, None)
    }

    /// The variogram, with directions if the template needs them.
    pub(crate) fn settings(&self, sites: &Sites) -> Variogram {
        let mut settings = self.variogram.clone();
        if self.is_directional()
            && settings.directions.is_empty()
            && !sites.is_geographic()
            && sites.dimensions() > 1
        {
            let level = [0.0, 45.0, 90.0, 135.0].map(|angle| Direction::new(angle, 22.5));
            let steep = [0.0, 90.0, 180.0, 270.0]
                .map(|angle| Direction::new(angle, 22.5).with_dip(45.0))
                .into_iter()
                .chain([Direction::new(0.0, 22.5).with_dip(90.0)]);
            settings = settings
                .directions(level.into_iter().chain(steep.filter(|_| sites.dimensions() == 3)));
        }
        settings
    }

    fn is_directional(&self) -> bool {
        let is_fixed = self
            .template
            .skeleton()
            .components
            .iter()
            .flat_map(|component| &component.factors)
            .any(|factor| !factor.anisotropy.is_none());
        is_fixed
            || self.template.unknowns().iter().any(|unknown| unknown.parameter.is_directional())
    }

    fn solve(
        &self,
        variogram: &EmpiricalVariogram,
        data: Option<(&Observations, &Variogram)>,
    ) -> Result<Fit, Error> {
        check::that(
            matches!(variogram.estimator, Estimator::Matheron | Estimator::Cressie),
            "estimator",
            "Matheron's or Cressie's, for a fit",
            "a covariance or correlation",
        )?;
        let (mut bins, parameters) = (Bins::new(variogram), self.template.unknowns().len());
        if bins.lags.len() < parameters.max(1) {
            return Err(Error::TooFewBins { parameters, bins: bins.lags.len() });
        }
        let space = Space::new(
            &self.template,
            bins.scale()?,
            bins.lag_range(),
            data.map(|(data, _)| &data.sites),
        )?;
        let is_directional = |unknown: &&crate::model::Unknown| unknown.parameter.is_directional();
        let most = |component: usize| {
            space
                .unknowns
                .iter()
                .filter(is_directional)
                .filter(|unknown| unknown.component == component)
                .count()
        };
        let needed = usize::from(self.is_directional())
            + (0..self.template.terms.len()).map(most).max().unwrap_or(0);
        let directions = variogram.direction.chunk_by(|a, b| a == b).count();
        check::that(
            directions >= needed,
            "directions",
            format_args!("at least {needed} for this anisotropy"),
            directions,
        )?;
        let known_error = data.map_or(0.0, |(data, _)| {
            (0..data.values.len()).map(|site| data.error_variance(site)).sum::<f64>()
                / data.values.len() as f64
        });
        bins.values.iter_mut().for_each(|value| *value -= known_error);
        let root = |(&pairs, &lag): (&f64, &f64)| match self.weighting {
            Weighting::Equal => 1.0,
            Weighting::Pairs => pairs.sqrt(),
            _ => pairs.sqrt() / lag,
        };
        let mut weighing = Weighing::Roots(bins.pairs.iter().zip(&bins.lags).map(root).collect());
        let cressie = |model: &Model| {
            let term = |((value, expected), pairs): ((&f64, f64), &f64)| {
                pairs * ((value - expected) / (expected + known_error).max(1e-300)).powi(2)
            };
            bins.values.iter().zip(bins.expected(model)).zip(&bins.pairs).map(term).sum::<f64>()
        };
        let criterion = |model: &Model, weighing: &Weighing| {
            if self.weighting == Weighting::Cressie {
                cressie(model)
            } else {
                bins.squares(model, weighing)
            }
        };
        let has_bounded_sill = space.unknowns.iter().any(|unknown| {
            unknown.parameter == Parameter::Sill
                && unknown.bounds.iter().any(|bound| bound.is_normal())
        });
        let search = |weighing: &Weighing| -> Result<(Vec<f64>, bool), Error> {
            let (start, converged) = bins.search(&space, weighing)?;
            let first = criterion(&space.model(&start), weighing);
            if start.is_empty()
                || first == 0.0
                || !has_bounded_sill && self.weighting != Weighting::Cressie
            {
                return Ok((start, converged));
            }
            let [lower, upper] =
                [0, 1].map(|side| space.bounds.iter().map(move |bounds| bounds[side]));
            let minimum = Minimiser::new(start)
                .lower(lower)
                .upper(upper)
                .tolerance(1e-12)
                .minimise(|point| criterion(&space.model(point), weighing) / first)?;
            Ok((minimum.point().to_vec(), minimum.converged()))
        };
        let (mut point, mut converged) = search(&weighing)?;
        if let (Weighting::Generalised, Some((data, settings))) = (self.weighting, data) {
            let task = settings.monitor.task("rounds", MOST_ROUNDS);
            for _ in 0..MOST_ROUNDS {
                let last = space.model(&point);
                weighing = bin_covariance::weighing(settings, &bins, data, &last)?;
                (point, converged) = search(&weighing)?;
                converged &= bins
                    .expected(&last)
                    .iter()
                    .zip(bins.expected(&space.model(&point)))
                    .all(|(last, next)| (next - last).abs() <= 1e-4 * last);
                if converged {
                    break;
                }
                task.advance(1)?;
            }
        }
        let model = space.finished(&point);
        if model.components.iter().all(|component| component.sill == 0.0) {
            return Err(Error::NoVariation {});
        }
        let mut warnings = variogram.warnings.clone();
        if bins.lags.len() < variogram.pairs.len() {
            warnings.push(Warning::new(
                WarningKind::InputIgnored,
                "the fit leaves out the first bin, whose pairs are all at distance zero",
            ));
        }
        warnings.extend(identifiability_warnings(
            &space,
            &model,
            data.is_some_and(|(data, _)| data.require_distinct(false).is_err()),
        ));
        let description = match self.weighting {
            Weighting::Equal => "Ordinary least squares",
            Weighting::Pairs => "Weighted least squares (pairs)",
            Weighting::PairsOverSquaredDistance => "Weighted least squares (pairs / distance²)",
            Weighting::Cressie => "Weighted least squares (Cressie's weights)",
            Weighting::Generalised => "Generalised least squares",
        };
        let (sum_of_squares, parameters) =
            (Some(criterion(&model, &weighing)), space.parameters(&model, &[]));
        Ok(Fit {
            sum_of_squares,
            ..Fit::new(description.into(), model, parameters, converged, warnings)
        })
    }
}

fn generalised_trend(
    data: &Observations,
    model: &Model,
) -> Result<(ndarray::Array1<f64>, ndarray::Array2<f64>), Error> {
    let n = data.values.len();
    data.require_distinct(model.measurement_error() > 0.0)?;
    memory::room_for(
        (n as f64).powi(2),
        format_args!("an iterated trend at {n} sites"),
        "keep the ordinary least squares trend",
    )?;
    let (kernel, points) = Kernel::among(model, &data.sites)?;
    let matrix =
        kernel.matrix(&points, |site| model.measurement_error() + data.error_variance(site), true);
    Ok(System::of_matrix(matrix, data.trend.basis.view(), data.values())
        .map_err(explain(&data.sites))?
        .coefficients())
}
