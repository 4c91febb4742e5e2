//! Markov fields whose areas each take one of a few states.

mod auto;
mod field;
mod fit;
mod gibbs;
mod likelihood;
mod maximise;
mod potential;
mod pseudolikelihood;

pub use auto::AutoModel;
pub use field::MarkovField;
pub use fit::MarkovFit;
pub use gibbs::GibbsSampler;
pub use likelihood::MarkovLikelihood;
pub use potential::Potential;
pub use pseudolikelihood::Pseudolikelihood;
