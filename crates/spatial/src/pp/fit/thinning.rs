//! The fitter of the thinned Strauss model.

use spatial_pp::{PointPattern, ThinnedStraussFitter};

use super::settings::Fit;
use crate::pp::optionally::Optionally;
use crate::pp::smoothing::smoother;

impl Fit {
    pub(super) fn thinned_strauss(&self, pattern: &PointPattern) -> ThinnedStraussFitter {
        let Self { radius: radii, bandwidth, kernel, retention, bootstrap, .. } = self;
        let usual = [0.2, 0.3, 0.4, 0.5, 0.6].map(|share| share / pattern.intensity().sqrt());
        ThinnedStraussFitter::new(if radii.is_empty() { usual.to_vec() } else { radii.clone() })
            .smoother(smoother(*bandwidth, *kernel, None))
            .with_some(
                (!retention.is_empty()).then(|| retention.clone()),
                ThinnedStraussFitter::retentions,
            )
            .with_some(*bootstrap, ThinnedStraussFitter::bootstrap)
    }
}
