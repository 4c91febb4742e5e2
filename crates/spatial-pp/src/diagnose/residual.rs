use serde::Serialize;

/// The weight `h` in the residual `Σ h(x_i) - ∫ h λ`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Residual {
    /// 1: points observed less points expected.
    #[default]
    Raw,
    /// `1 / λ`, which gives Stoyan and Grabarnik's residual.
    Inverse,
    /// `1 / √λ`, whose variance does not depend on a Poisson intensity.
    Pearson,
}
