//! The picture of a fitted model among the binned estimates.

use spatial_core::internal::text::spread;
use spatial_geostat::{Direction, EmpiricalVariogram, Model, Posterior, Profile};
use spatial_plot::{Chart, Figure};

use crate::error::Error;
use crate::geostat::bins::{Bins, chart, curve_distances};
use crate::geostat::survey::Survey;
use crate::posterior;
use crate::run::Context;

/// The number of draws whose variograms are plotted.
const CURVES: usize = 40;
/// A factor may have more levels than one picture can hold.
const COEFFICIENTS: usize = 6;

/// Estimates the variogram along and across the model's long axis, if it has one.
fn variogram_along_axes(
    model: &Model,
    bins: &Bins,
    survey: &Survey,
    context: &Context,
) -> Result<EmpiricalVariogram, Error> {
    let mut angles = model
        .components()
        .iter()
        .map(|component| component.anisotropy())
        .filter(|anisotropy| *anisotropy != Default::default());
    let long = angles
        .next()
        .and_then(|anisotropy| anisotropy.get(spatial_geostat::Parameter::Angle))
        .filter(|_| bins.direction.is_empty() && survey.frame.axes.len() > 1);
    let variogram = long.into_iter().fold(bins.variogram(context), |variogram, long| {
        variogram.directions([long, (long + 90.0) % 180.0].map(|angle| Direction::new(angle, 22.5)))
    });
    Ok(variogram.estimate(&survey.observations)?)
}

/// The label, distances and semivariances of the model in each of the variogram's directions.
fn curves(model: &Model, variogram: &EmpiricalVariogram) -> Vec<(String, Vec<f64>, Vec<f64>)> {
    let (distances, mut directions) =
        (curve_distances(variogram.cutoff()), variogram.directions().to_vec());
    let curve = |label: String, gamma: &dyn Fn(f64) -> f64| {
        let values = distances.clone().map(|h| gamma(h) + model.measurement_error());
        (label, distances.clone().collect(), values.collect())
    };
    if directions.is_empty() {
        return vec![curve("fitted model".into(), &|h| model.semivariance(h))];
    }
    directions.dedup();
    let along = |direction: Direction| {
        // A bin holds all the angles within its tolerance, so the curve is their mean too.
        let fan = [-0.8, -0.4, 0.0, 0.4, 0.8].map(|turn| {
            Direction::new(direction.angle() + turn * direction.tolerance(), 1.0)
                .with_dip(direction.dip())
                .unit()
        });
        curve(format!("model around {:.0}°", direction.angle()), &|h| {
            fan.iter().map(|unit| model.semivariance_at(unit.map(|part| part * h))).sum::<f64>()
                / 5.0
        })
    };
    directions.into_iter().map(along).collect()
}

pub(super) fn of_estimate(
    model: &Model,
    profile: Option<&Profile>,
    bins: &Bins,
    survey: &Survey,
    context: &Context,
) -> Result<Figure, Error> {
    let variogram = variogram_along_axes(model, bins, survey, context)?;
    let mut fitted = chart(survey, &variogram, context).subtitle(format!("{model:.4}"));
    for (label, distances, values) in curves(model, &variogram) {
        fitted = fitted.line(&label, distances, values);
    }
    Ok(profile.map_or_else(|| survey.values_map(context), profile_chart).beside(fitted))
}

fn profile_chart(profile: &Profile) -> Figure {
    let values = profile.values().to_vec();
    Chart::new("Profile likelihood", profile.parameter(), "log-likelihood")
        .line("profile", values.clone(), profile.log_likelihoods().to_vec())
        .reference("95% threshold", values.clone(), values.iter().map(|_| profile.threshold()))
        .into()
}

pub(super) fn of_posterior(
    posterior: &Posterior,
    bins: &Bins,
    survey: &Survey,
    context: &Context,
) -> Result<Figure, Error> {
    let variogram = variogram_along_axes(posterior.model(), bins, survey, context)?;
    let mut fitted =
        chart(survey, &variogram, context).subtitle(format!("Medians: {:.3}", posterior.model()));
    let models = Vec::from_iter(posterior.draws().models());
    if variogram.directions().is_empty() {
        for (rank, draw) in spread(models.len(), CURVES).enumerate() {
            for (_, distances, values) in curves(&models[draw], &variogram) {
                fitted = fitted.faint_line(
                    if rank == 0 { "posterior draws" } else { "" },
                    distances,
                    values,
                );
            }
        }
    }
    for (label, distances, values) in curves(posterior.model(), &variogram) {
        fitted = fitted.line(&label, distances, values);
    }
    let coefficients = posterior.coefficients().iter().take(COEFFICIENTS);
    let rows = posterior.hyperparameters().iter().chain(coefficients).map(|marginal| {
        let trace = posterior::trace(posterior.chains(), marginal.name());
        trace.into_iter().fold(posterior::density(marginal), Figure::beside)
    });
    Ok(rows.fold(survey.values_map(context).beside(fitted), Figure::above))
}
