//! Puts values and rates on a common scale before they are tested.

use ndarray::Array1;
use spatial_core::Rows;
use spatial_core::internal::check;

use crate::Error;
use crate::rates::pooled;

/// Deviations from the mean, scaled so that their squares sum to 1.
pub(super) fn unit_deviations(mut values: Vec<f64>) -> Result<Vec<f64>, Error> {
    // Halving keeps the difference of any two finite numbers finite.
    let first = values.first().copied().unwrap_or(0.0);
    values.iter_mut().for_each(|value| *value = *value / 2.0 - first / 2.0);
    let widest = values.iter().fold(0.0, |widest, value| value.abs().max(widest));
    if widest == 0.0 {
        return Err(Error::ConstantValues { value: first });
    }
    let mean = values.iter().map(|value| value / widest).sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value = *value / widest - mean);
    let length = values.iter().map(|z| z * z).sum::<f64>().sqrt();
    values.iter_mut().for_each(|z| *z /= length);
    Ok(values)
}

/// Standardises the rates `cases / population`, so that those of small populations do not dominate a test.
///
/// `z_i = (r_i - b) / √(a + b / population_i)`
///
/// Here `b` is the overall rate, and `a` the moment estimate of the variance of the true rates, or 0 if that is
/// negative. Moran's I of these values is the empirical Bayes index, spdep's `EBImoran.mc`.
///
/// # Errors
/// Fails, naming the rows, unless cases are not negative and populations are positive; and if there are no cases.
///
/// # References
/// Assunção and Reis (1999), A new proposal to adjust Moran's I for population density, *Statistics in Medicine*
/// 18, 2147–2162.
#[doc(alias("EBImoran.mc", "Moran_Rate"))]
pub fn standardised_rates(
    cases: impl IntoIterator<Item = f64>,
    population: impl IntoIterator<Item = f64>,
) -> Result<Array1<f64>, Error> {
    let (cases, population) = (Array1::from_iter(cases), Array1::from_iter(population));
    check::length("population", population.len(), cases.len())?;
    for (name, values, least, expected) in [
        ("cases", &cases, 0.0, "finite and not negative"),
        ("population", &population, 1e-100, "finite and positive"),
    ] {
        let rows: Rows =
            (0..values.len()).filter(|&row| !(least..1e100).contains(&values[row])).collect();
        check::that(rows.is_empty(), name, expected, format_args!("not in {rows}"))?;
    }
    if cases.sum() == 0.0 {
        return Err(Error::ConstantValues { value: 0.0 });
    }
    let [overall, between] = pooled(cases.view(), population.view());
    Ok((cases / &population - overall) / (between + overall / population).sqrt())
}
