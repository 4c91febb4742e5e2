//! What every step of the report on a point pattern shares.

use std::f64::consts::PI;

use spatial_core::internal::text::significant;
use spatial_pp::PointPattern;

use crate::data::Data;
use crate::pp::{Envelope, Function, Points, Test};
use crate::run::{Context, Environment};

/// Beyond this many points, curves stop where a point has `NEIGHBOURS` others on average.
pub(super) const MANY_POINTS: usize = 20_000;
pub(super) const NEIGHBOURS: f64 = 100.0;
pub(super) const USUAL_SIMULATIONS: usize = 999;

pub(super) struct Study<'a> {
    pub(super) data: &'a Data,
    pub(super) points: &'a Points,
    pub(super) pattern: &'a PointPattern,
    pub(super) simulations: usize,
    pub(super) reach: Option<f64>,
    context: Context,
}

impl<'a> Study<'a> {
    pub(super) fn new(
        data: &'a Data,
        points: &'a Points,
        pattern: &'a PointPattern,
        context: Context,
    ) -> Self {
        let simulations = match pattern.len() {
            0..=2000 => USUAL_SIMULATIONS,
            2001..=MANY_POINTS => 199,
            _ if pattern.len() <= 10 * MANY_POINTS => 99,
            _ => 39,
        };
        let room = NEIGHBOURS / pattern.intensity() / PI;
        let reach =
            if pattern.window().dimensions() == 3 { (0.75 * room).cbrt() } else { room.sqrt() };
        let is_shorter =
            pattern.len() > MANY_POINTS && reach < pattern.window().shortest_side() / 4.0;
        Self { data, points, pattern, simulations, reach: is_shorter.then_some(reach), context }
    }

    pub(super) fn is_planar(&self) -> bool {
        self.pattern.window().dimensions() == 2
    }

    pub(super) fn unit(&self) -> Option<&str> {
        self.context.unit()
    }

    pub(super) fn environment(&self) -> Environment {
        self.context.for_next_step()
    }

    /// The settings that take the points together, whatever their marks.
    pub(super) fn unmarked(&self) -> Points {
        let marks = self.points.marks.clone().filter(|_| self.points.of_type.is_some());
        Points { marks, ..self.points.clone() }
    }

    pub(super) fn test(&self) -> Test {
        Test::new().points(self.unmarked()).environment(self.environment())
    }

    pub(super) fn envelope(&self, points: Points, function: Function) -> Envelope {
        Envelope::new()
            .points(points)
            .fun(function)
            .nsim(self.simulations)
            .environment(self.environment())
    }

    /// The envelope of a function of pairs of points. Its reach is rounded, so that the printed command is short.
    pub(super) fn of_pairs(&self, points: Points, function: Function) -> Envelope {
        let reach = self.reach.and_then(|reach| significant(reach, 3).parse().ok());
        reach.into_iter().fold(self.envelope(points, function), Envelope::rmax)
    }
}
