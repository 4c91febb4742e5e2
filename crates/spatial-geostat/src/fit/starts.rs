//! Where searches for a likelihood's maximum begin.

use super::Space;
use crate::{Family, Model, Parameter};

/// Chooses starting points whose ranges run from long to short, staggered among nested structures, and whose angles
/// turn from one to the next.
pub(super) fn starting_points(space: &Space) -> Vec<Vec<f64>> {
    let unknowns = 0..space.unknowns.len();
    let has = |parameter: Parameter| {
        unknowns
            .clone()
            .filter(|&index| space.unknowns[index].parameter == parameter)
            .collect::<Vec<_>>()
    };
    let (ranges, sills) = (has(Parameter::Range), has(Parameter::Sill));
    // The likelihood of these families has many local maxima in the range.
    let is_multimodal = ranges.iter().any(|&index| {
        matches!(space.factor(index).family, Family::Spherical | Family::Circular | Family::Wave)
    });
    let count = if is_multimodal {
        12
    } else if ranges.len() > 1 || !has(Parameter::Angle).is_empty() {
        6
    } else {
        1 + 2 * ranges.len()
    };
    let shortest = (4.0 * space.lags[0] / space.lags[1]).clamp(0.02, 0.2).ln();
    let coordinate = |start: usize, index: usize| match space.unknowns[index].parameter {
        Parameter::Sill if space.factor(index).family.is_noise() => 0.2,
        Parameter::Sill => -(sills.len() as f64 - 1.0).max(1.0).ln(),
        Parameter::Range => {
            let rank = ranges.iter().position(|&other| other == index).unwrap_or(0);
            shortest * (start as f64 + 0.5) / count as f64
                + 1.5
                    * (rank as f64 - (ranges.len() - 1) as f64 / 2.0)
                    * if start.is_multiple_of(2) { 1.0 } else { -1.0 }
        }
        Parameter::Angle => (60.0 * start as f64 + 30.0 * (start / 3) as f64).to_radians(),
        Parameter::Shape => -0.2,
        Parameter::Ratio | Parameter::VerticalRatio => -0.5,
        _ => 0.0,
    };
    (0..count)
        .map(|start| unknowns.clone().map(|index| coordinate(start, index)).collect())
        .collect()
}

/// Moves a start to the values of a model whose components come first in this one. An isotropic one has no direction to
/// hand on, and a structure that vanished could not grow back.
pub(super) fn inherit(space: &Space, start: &mut [f64], parent: &Model) {
    for (index, unknown) in space.unknowns.iter().enumerate() {
        let Some(component) = parent.components.get(unknown.component) else { continue };
        let is_present = component.sill > 0.0 || component.family().is_noise();
        if is_present && !(unknown.parameter.is_directional() && component.anisotropy().is_none()) {
            start[index] =
                space.coordinate(index, component.value(unknown.factor, unknown.parameter));
        }
    }
}
