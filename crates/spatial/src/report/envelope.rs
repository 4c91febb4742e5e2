//! Where a curve leaves its envelope.

use spatial_core::ndarray::ArrayView1;
use spatial_mcmc::Envelope;

use super::section::defined;
use super::wording::{length, p_is, rounded};
use crate::error::Error;

pub(super) struct Departures {
    pub(super) p_value: f64,
    pub(super) above: Option<Stretch>,
    pub(super) below: Option<Stretch>,
}

pub(super) struct Stretch {
    pub(super) from: f64,
    to: f64,
    is_unbroken: bool,
}

impl Departures {
    /// A curve is outside a rank envelope only if it is rejected.
    pub(super) fn of(
        test: &Envelope,
        distances: ArrayView1<'_, f64>,
        curve: ArrayView1<'_, f64>,
    ) -> Result<Self, Error> {
        let is_positive = |excess: f64| excess.is_finite() && excess > 0.0;
        let beyond = |bound: ArrayView1<'_, f64>, sign: f64| {
            let outside = Vec::from_iter(
                (0..curve.len()).filter(|&k| is_positive(sign * (curve[k] - bound[k]))),
            );
            let (&first, &last) = outside.first().zip(outside.last())?;
            let is_unbroken = last - first < outside.len();
            Some(Stretch { from: distances[first], to: distances[last], is_unbroken })
        };
        Ok(Self {
            p_value: defined("p_value", test.p_value())?,
            above: beyond(test.upper(), 1.0),
            below: beyond(test.lower(), -1.0),
        })
    }

    /// Gives "ABOVE at distances from 1 to 2, and BELOW at …", nearest first.
    pub(super) fn told(&self, [above, below]: [&str; 2], unit: Option<&str>) -> Option<String> {
        let sides = [(above, &self.above), (below, &self.below)];
        let mut sides = Vec::from_iter(
            sides.iter().filter_map(|(what, stretch)| Some((what, stretch.as_ref()?))),
        );
        sides.sort_by(|a, b| a.1.from.total_cmp(&b.1.from));
        let parts = Vec::from_iter(
            sides.iter().map(|(what, stretch)| format!("{what} {}", stretch.told(unit))),
        );
        (!parts.is_empty()).then(|| parts.join(", and "))
    }

    /// Tells of a rejection that ties with the envelope's edge, and so has no side.
    pub(super) fn borderline(&self, null: &str) -> String {
        format!(
            "The curve runs along the edge of its envelope, and so departs from {null} ({}).",
            p_is(self.p_value)
        )
    }
}

impl Stretch {
    pub(super) fn told(&self, unit: Option<&str>) -> String {
        let (from, to) = (rounded(self.from), length(self.to, unit));
        match self.is_unbroken {
            _ if from == rounded(self.to) => format!("at a distance of about {to}"),
            true => format!("at distances from {from} to {to}"),
            false => format!("at some distances between {from} and {to}"),
        }
    }
}
