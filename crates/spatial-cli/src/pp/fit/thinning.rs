//! The options of the thinned Strauss fit.

use clap::Args;
use spatial_pp::{Bandwidth, PointPattern, ThinnedStraussFitter};

use crate::options;
use crate::pp::estimator::Optionally;
use crate::pp::smoothing::{Shape, bandwidth, smoother};

#[derive(Args)]
#[command(next_help_heading = "The thinned Strauss model")]
pub(super) struct ThinningOptions {
    /// The kernel's standard deviation, or diggle, likelihood, cvl or scott [default: an eighth of the shorter side]
    #[arg(long, value_name = "B", value_parser = bandwidth)]
    pub(super) bandwidth: Option<Bandwidth>,
    /// The kernel [default: gaussian]
    #[arg(long)]
    pub(super) kernel: Option<Shape>,
    /// The greatest probabilities of retention to tabulate; the first is used [default: 1]
    #[arg(long, value_name = "P,...", value_delimiter = ',', value_parser = options::positive)]
    pub(super) retention: Vec<f64>,
    /// Test for interaction against this many Poisson patterns
    #[arg(long, value_name = "N", value_parser = options::count)]
    pub(super) bootstrap: Option<usize>,
}

impl ThinningOptions {
    pub(super) fn settings(&self, pattern: &PointPattern, radii: &[f64]) -> ThinnedStraussFitter {
        let Self { bandwidth, kernel, retention, bootstrap } = self;
        let usual = [0.2, 0.3, 0.4, 0.5, 0.6].map(|share| share / pattern.intensity().sqrt());
        ThinnedStraussFitter::new(if radii.is_empty() { usual.to_vec() } else { radii.to_vec() })
            .smoother(smoother(*bandwidth, *kernel, None))
            .with_some(
                (!retention.is_empty()).then(|| retention.clone()),
                ThinnedStraussFitter::retentions,
            )
            .with_some(*bootstrap, ThinnedStraussFitter::bootstrap)
    }
}
