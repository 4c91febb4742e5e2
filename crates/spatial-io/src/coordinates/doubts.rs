//! Warns where coordinates that are taken as planar may give wrong distances.

use spatial_core::{Remedy, Warning, WarningKind};
use spatial_geom::Sites;

use crate::Crs;
use crate::layer::could_be_degrees;

/// Local systems stretch distances by under a hundredth, and continental ones by a few.
const MOST_STRETCH: f64 = 0.1;

/// Whether the sites lie well away from the origin, where plots and simulations start, yet within the range of degrees.
fn look_like_degrees(sites: &Sites) -> Option<bool> {
    let bounds = sites.bounds()?;
    let clearance = |[low, high]: [f64; 2]| low.max(-high);
    let is_aside = clearance(bounds.y()) > (1.2 * bounds.height()).max(10.0)
        || clearance(bounds.x()) > bounds.width().max(30.0)
        || bounds.x()[1] < -30.0 && clearance(bounds.y()) > 0.0
        || bounds.y()[1] < -5.0 && clearance(bounds.x()) > 10.0;
    let is_fine = |values: &[f64]| values.iter().any(|value| (4.0 * value).fract() != 0.0);
    Some(could_be_degrees(bounds) && is_aside && is_fine(sites.y()))
}

pub(super) fn of_distances(sites: &Sites, crs: Option<&Crs>) -> Option<Warning> {
    let bounds = sites.bounds()?;
    let warning = |message| Warning::new(WarningKind::Assumption, message);
    let Some(crs) = crs else {
        let message = "the coordinates are taken as planar, but look like longitude and latitude; if they are, declare their system";
        return look_like_degrees(sites)?
            .then(|| warning(message.into()).with_remedy(Remedy::DeclareSystem));
    };
    if !crs.is_defined() {
        return Some(warning(format!(
            "{crs} is not in the register, so its coordinates are taken as planar; if they are degrees, state the system as well-known text"
        )));
    }
    if could_be_degrees(bounds) && look_like_degrees(sites)? && crs.metres_per_unit().is_some() {
        return Some(warning(format!(
            "the coordinates are said to be in {crs} and are taken as planar, but look like longitude and latitude; if they are, correct the file's system"
        )));
    }
    let middle = [bounds.x(), bounds.y()].map(|[low, high]| low.midpoint(high));
    let remedy = "use longitude and latitude, or a local system";
    if crs.is_web_mercator() {
        let stretch = (middle[1] / 6_378_137.0).cosh();
        return Some(warning(format!(
            "{crs} makes distances here {stretch:.2} times too long; {remedy}"
        )));
    }
    let [least, greatest] = crs.scales_at(middle)?;
    ((1.0 - least).max(greatest - 1.0) > MOST_STRETCH).then(|| {
        warning(format!("{crs} makes distances here {least:.2} to {greatest:.2} times their true length; {remedy}"))
    })
}
