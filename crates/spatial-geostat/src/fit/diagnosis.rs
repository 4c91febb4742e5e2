//! What the data leave undetermined about the model fitted to them.

use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};

use super::Space;
use crate::{Family, Model, Parameter};

/// Warns of parameters that are at a bound or are not identified. `has_repeats` says whether some sites coincide.
pub(super) fn identifiability_warnings(
    space: &Space,
    model: &Model,
    has_repeats: bool,
) -> Vec<Warning> {
    let [nearest, furthest] = space.lags;
    let hidden = |at: f64| model.total_sill() - model.semivariance(at);
    if !model.is_intrinsic()
        && hidden(nearest) <= 0.01 * (model.total_sill() + model.measurement_error())
    {
        let message = format!(
            "the fit shows no spatial structure from distance {} on, so a kriged map will be flat \
             between the sites; for least squares, try a shorter cutoff or more bins",
            number(nearest)
        );
        return vec![Warning::new(WarningKind::NoSpatialStructure, message)];
    }
    let point = space.point(model);
    let message_for = |index: usize| {
        let unknown = space.unknowns[index];
        let (component, family) =
            (&model.components()[unknown.component], &space.factor(index).family);
        let is_given = |value: f64| {
            unknown
                .bounds
                .iter()
                .any(|bound| bound.is_normal() && (value / bound - 1.0).abs() < 1e-9)
        };
        let value = component.value(unknown.factor, unknown.parameter);
        Some(match unknown.parameter {
                        Parameter::Sill if value == 0.0 && has_repeats && *family == Family::Error => {
                "the measurement error is estimated as 0, but kriging repeated sites needs some; fix it, or fit by likelihood".into()
            }
            Parameter::Sill if value == 0.0 => format!(
                "the sill of the {family} component is at its bound of 0; the model fits as well without it"
            ),
            _ if component.sill() == 0.0 => return None,
            Parameter::Range if !is_given(value) && component.share(furthest) < 0.75 => format!(
                "the variogram does not level off by distance {}, so the {family} range and sill are \
                 not identified; put a trend in the formula, or fit a power model",
                number(furthest)
            ),
            Parameter::Range
                if !is_given(value)
                    && component.share(nearest) >= 0.99
                    && *family != Family::Wave =>
            {
                format!(
                    "the {family} range is shorter than distance {}, the least that the fit resolves, so it acts \
                 as a nugget; use narrower bins, or leave it out",
                    number(nearest)
                )
            }
            _ if space.is_at_bound(index, point[index]) => format!(
                "{} is at its bound of {}; fix it there{}",
                space.name(index),
                number(value),
                if is_given(value) { ", or give wider bounds" } else { "" }
            ),
            _ => return None,
        })
    };
    let mut messages = Vec::from_iter((0..point.len()).filter_map(message_for));
    let is_free =
        |family: Family| (0..point.len()).any(|index| space.factor(index).family == family);
    if is_free(Family::Nugget) && is_free(Family::Error) && !has_repeats {
        messages.push(
            "only the sum of the nugget and the measurement error is identified; fix one of them"
                .into(),
        );
    }
    messages
        .into_iter()
        .map(|message| Warning::new(WarningKind::ParameterAtBound, message))
        .collect()
}
