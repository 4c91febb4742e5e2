use spatial_core::internal::parallel;
use spatial_core::internal::text::count;
use spatial_core::{Warning, WarningKind};

use crate::SummaryFunction;

/// The ratio of the summed numerators to the summed denominators, with the delta method's standard error
/// (Baddeley, Moyeed, Howard and Boyde, 1993). Each curve comes with its pattern's number of points.
pub(super) fn pool(curves: &[(&SummaryFunction, usize)]) -> Option<SummaryFunction> {
    let first = curves.first()?.0;
    let power = f64::from(first.pooling.power);
    let at = |k: usize, values: &dyn Fn(&SummaryFunction) -> Option<&Vec<f64>>| {
        let term = |&(curve, points): &(&SummaryFunction, usize)| {
            let weight = curve.pooling.weight.unwrap_or(points as f64);
            let value = *values(curve)?.get(k)?;
            Some((weight, if power == 1.0 { value } else { value.powf(power) }))
                .filter(|(_, value)| !value.is_nan())
        };
        let terms: Vec<(f64, f64)> = curves.iter().filter_map(term).collect();
        let (total, m) = (terms.iter().map(|term| term.0).sum::<f64>(), terms.len() as f64);
        let mean = terms.iter().map(|(weight, value)| weight * value).sum::<f64>() / total;
        let squares: f64 =
            terms.iter().map(|(weight, value)| (weight * (value - mean) / total).powi(2)).sum();
        let (root, error) = (mean.powf(power.recip()), (squares * m / (m - 1.0)).sqrt());
        let error = if error == 0.0 { 0.0 } else { error / (power * root.powf(power - 1.0)) };
        (root, if m > 1.0 { error } else { f64::NAN })
    };
    let (estimate, errors): (Vec<f64>, Vec<f64>) = parallel::each(0..first.r.len())
        .map(|k| at(k, &|curve| Some(&curve.estimate)))
        .into_iter()
        .unzip();
    let theoretical =
        || parallel::each(0..first.r.len()).map(|k| at(k, &|curve| curve.theoretical.as_ref()).0);
    let undefined = errors.iter().any(|error| error.is_nan()).then(|| {
        let message = "a pooled value needs one pattern, and its standard error two, with a value at that distance";
        Warning::new(WarningKind::UndefinedValues, message)
    });
    let pooled = format!("pooled over {}", count(curves.len(), "pattern"));
    Some(SummaryFunction {
        estimate,
        theoretical: first.theoretical.as_ref().map(|_| theoretical()),
        std_error: Some(errors),
        detail: Some(first.detail.iter().chain([&pooled]).cloned().collect::<Vec<_>>().join(", ")),
        hazard: None,
        bandwidth: first
            .bandwidth
            .filter(|_| curves.iter().all(|(curve, _)| curve.bandwidth == first.bandwidth)),
        warnings: Vec::from_iter(undefined),
        ..first.clone()
    })
}
