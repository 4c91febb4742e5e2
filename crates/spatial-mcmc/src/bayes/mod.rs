//! What Bayesian models share: priors, and summaries of one unknown's posterior.

mod coefficients;
mod marginal;
mod prior;
mod unbounded;

pub use self::coefficients::normal_moments;
pub use self::marginal::Marginal;
pub use self::prior::Prior;
pub use self::unbounded::Unbounded;
