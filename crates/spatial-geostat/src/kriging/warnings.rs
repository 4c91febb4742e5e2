//! The warnings that go with predictions.

use spatial_core::internal::text::count;
use spatial_core::{Warning, WarningKind};
use spatial_geom::Sites;

use crate::{Model, Observations, conditioning};

pub(super) fn of(
    model: &Model,
    data: &Observations,
    targets: &Sites,
    mean: &[f64],
    condition: f64,
) -> Vec<Warning> {
    let mut warnings = data.warnings.clone();
    warnings.extend(
        conditioning::warning(&data.sites, condition).into_iter().chain(missing(targets, mean)),
    );
    let flat = if data.trend.is_constant() { "flat" } else { "only the trend" };
    let is_noise = model.structures().next().is_none();
    if is_noise || data.is_constant() {
        let cause = if is_noise { "the model is pure nugget" } else { "the values do not vary" };
        warnings.push(Warning::new(
            WarningKind::NoSpatialStructure,
            format!("{cause}, so the map is {flat}"),
        ));
    }
    let reach = model.structures().map(|part| {
        part.practical_range().filter(|_| !part.anisotropy().is_zonal()).unwrap_or(f64::INFINITY)
    });
    if let (Some(sites), Some(wanted), Some(reach), None) =
        (data.sites.bounds(), targets.bounds(), reach.reduce(f64::max), &model.deformation)
    {
        let gap = |a: [f64; 2], b: [f64; 2]| (a[0] - b[1]).max(b[0] - a[1]).max(0.0);
        if gap(sites.x(), wanted.x()).hypot(gap(sites.y(), wanted.y())) > reach {
            let [wanted, sites] = [wanted, sites].map(|bounds| {
                if targets.is_geographic() { String::new() } else { format!(" in {bounds}") }
            });
            let message = format!(
                "the targets{wanted} are all out of range of the data{sites}, so the map is {flat}; check that both have the same units and axes"
            );
            warnings.push(Warning::new(WarningKind::BeyondValidRange, message));
        }
    }
    warnings.extend(negative(data, targets, mean));
    warnings
}

pub(super) fn negative(data: &Observations, targets: &Sites, mean: &[f64]) -> Option<Warning> {
    let rows = targets.rows((0..mean.len()).filter(|&target| mean[target] < 0.0));
    (!rows.is_empty() && data.box_cox.is_none() && data.values.iter().all(|&value| value >= 0.0))
        .then(|| {
            Warning::new(WarningKind::NegativePredictions, negative_message(rows.len()))
                .with_rows(rows)
        })
}

pub(super) fn negative_message(predictions: usize) -> String {
    format!(
        "{} below zero although no datum is; if the quantity cannot be negative, krige its logarithm or square root, or clip them",
        count(predictions, "prediction")
    )
}

pub(super) fn missing_message(targets: usize, which: &str) -> String {
    format!(
        "no prediction at {}, whose neighbourhood has too few sites, or too few to estimate the trend there{which}; widen \
         any search, or merge the rare levels of a factor",
        count(targets, "target")
    )
}

pub(crate) fn missing(targets: &Sites, mean: &[f64]) -> Option<Warning> {
    let rows = targets.rows((0..mean.len()).filter(|&target| mean[target].is_nan()));
    (!rows.is_empty()).then(|| {
        let message = missing_message(rows.len(), &format!(": {rows}"));
        Warning::new(WarningKind::UndefinedValues, message).with_rows(rows)
    })
}
