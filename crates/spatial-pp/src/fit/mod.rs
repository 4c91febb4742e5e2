//! Estimates of point process models.

mod cluster;
mod gibbs;
mod nodes;
mod result;
mod thinned;

pub use self::cluster::{ClusterFitter, ClusterMethod};
pub use self::gibbs::{GibbsFitter, GibbsMethod};
pub(crate) use self::nodes::Nodes;
pub use self::result::PatternFit;
pub use self::thinned::{
    ThinnedBootstrap, ThinnedEstimate, ThinnedStraussFit, ThinnedStraussFitter,
};
