//! The errors and warnings for a covariance matrix that is singular, or nearly so.

use spatial_core::internal::text::number;
use spatial_core::{Rows, Warning, WarningKind};
use spatial_geom::{NeighbourIndex, Sites};

use crate::Error;

/// The condition numbers from which to warn, and from which to refuse.
const WARNING_CONDITION: f64 = 1e10;
pub(crate) const REFUSED_CONDITION: f64 = 1e15;

fn closest_pair(sites: &Sites) -> (Rows, f64) {
    let others = NeighbourIndex::new(sites).nearest_others();
    let closest =
        others.iter().enumerate().min_by(|a, b| a.1.distance().total_cmp(&b.1.distance()));
    closest.map_or_else(Default::default, |(site, other)| {
        (sites.rows([site, other.index()]), other.distance())
    })
}

pub(crate) fn ill_conditioned(sites: &Sites) -> Error {
    let (closest, distance) = closest_pair(sites);
    Error::IllConditioned { closest, distance }
}

/// Explains a failed factorisation.
pub(crate) fn explain(sites: &Sites) -> impl Fn(spatial_linalg::Error) -> Error {
    |error| match error {
        spatial_linalg::Error::NotPositiveDefinite { .. } => ill_conditioned(sites),
        other => other.into(),
    }
}

pub(crate) fn warning(sites: &Sites, condition: f64) -> Option<Warning> {
    (condition > WARNING_CONDITION).then(|| {
        let (rows, distance) = closest_pair(sites);
        let message = format!(
            "the kriging system is ill-conditioned (about {condition:.0e}), so predictions may be \
             erratic; the closest sites are {rows}, {} apart. Add a small nugget, or choose a \
             rougher model",
            number(distance)
        );
        Warning::new(WarningKind::IllConditioned, message).with_rows(rows)
    })
}
