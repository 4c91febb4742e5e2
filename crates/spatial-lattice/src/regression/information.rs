use serde::Serialize;

/// The information matrix behind standard errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Information {
    /// Fisher's information, as in spatialreg's default method. Beyond 1,500 areas, one small term of it is estimated
    /// from fixed random vectors unless the weights are symmetric.
    #[default]
    Expected,
    /// The curvature of the likelihood, as in spatialreg's sparse methods. It is always used if responses are missing.
    Observed,
}
