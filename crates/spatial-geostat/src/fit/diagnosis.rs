//! What a variogram leaves undetermined about the model fitted to it.

use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};

use crate::{Model, Template};

/// `lags` are the least and the greatest distance in the variogram.
pub(super) fn doubts(
    template: &Template,
    model: &Model,
    [nearest, furthest]: [f64; 2],
) -> Vec<Warning> {
    if model.semivariance(nearest) >= 0.99 * model.total_sill() {
        let message = format!(
            "the fit shows no spatial structure from distance {} on, so a kriged map will be flat \
             between the sites; try a shorter cutoff or more bins",
            number(nearest)
        );
        return vec![Warning::new(WarningKind::NoSpatialStructure, message)];
    }
    let mut messages = Vec::new();
    for (term, component) in template.terms.iter().zip(model.components()) {
        let family = component.family();
        if term.sill.is_none() && component.sill() == 0.0 {
            messages.push(format!(
                "the sill of the {family} component is at its bound of 0; the model fits as well without it"
            ));
        } else if term.has_free_range() && component.share(furthest) < 0.75 {
            messages.push(format!(
                "the variogram does not level off by distance {}, so the {family} range and sill are \
                 not identified; raise the cutoff, or remove a trend from the values",
                number(furthest)
            ));
        } else if term.has_free_range() && component.share(nearest) >= 0.99 {
            messages.push(format!(
                "the {family} range is shorter than the first bin at distance {}, so it acts as a \
                 nugget; use narrower bins, or leave it out",
                number(nearest)
            ));
        }
    }
    messages
        .into_iter()
        .map(|message| Warning::new(WarningKind::ParameterAtBound, message))
        .collect()
}
