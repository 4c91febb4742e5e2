//! The family's errors, with the settings that carry out their remedies.

use spatial_pp::Error as MethodError;

use crate::error::Error;

/// Names the settings that carry out a remedy.
pub(super) fn explain(error: MethodError) -> Error {
    match error {
        MethodError::UndefinedTrend { missing_covariate: Some(_), .. } => {
            Error::from(error).see("⟦window⟧, or ⟦fill_covariates⟧ where the covariate is named")
        }
        MethodError::Unmarked { .. } => Error::from(error).see("⟦marks⟧"),
        _ => unwrapped(error),
    }
}

/// Takes back an error of this crate that went through one of the family's callbacks, so that it keeps its settings.
pub(super) fn unwrapped(error: MethodError) -> Error {
    if let MethodError::Custom { 0: inner, .. } = &error
        && let Some(ours) = inner.downcast_ref::<Error>()
    {
        return ours.clone();
    }
    error.into()
}
