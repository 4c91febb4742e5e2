use spatial_core::InvalidArgument;
use spatial_core::internal::check;
use spatial_core::internal::text::list;

use crate::{Error, Prior};

const NAME: &str = "prior on the coefficients";

/// The prior mean and standard deviation of each named coefficient. The latter is infinite for a flat prior.
///
/// # Errors
/// Fails unless the priors are normal or flat, and are none, one for all the coefficients, or one for each.
pub fn normal_moments(priors: &[Prior], names: &[String]) -> Result<Vec<[f64; 2]>, Error> {
    check::that(
        priors.len() <= 1 || priors.len() == names.len(),
        NAME,
        format_args!("given once, or once for each of {}", list(names, 8)),
        list(priors, 8),
    )?;
    let moments = |&prior: &Prior| match prior.checked()?.as_normal() {
        Some(moments @ [mean, sd]) if mean.abs() < 1e50 && sd > 1e-50 => Ok(moments),
        _ if prior == Prior::flat() => Ok([0.0, f64::INFINITY]),
        _ => Err(unsuitable(prior).into()),
    };
    priors.iter().cycle().take(names.len()).map(moments).collect()
}

fn unsuitable(prior: Prior) -> InvalidArgument {
    check::invalid(NAME, "flat, or normal with a mean below 1e50 and an sd above 1e-50", prior)
}
