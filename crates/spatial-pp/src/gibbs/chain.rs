//! The birth–death–move sampler of Geyer and Møller (1994).

use std::f64::consts::PI;

use spatial_core::internal::lanes::Simd;
use spatial_core::internal::memory;
use spatial_core::{Monitor, Stream, vectorised};
use spatial_geom::Window;

use super::{Cells, Frame, Kind, Rule, Scratch, Slot, factor};
use crate::Error;

/// The number of steps between checks of the monitor and the memory.
const BATCH: u64 = 1 << 14;
/// The default run, in steps for each point: a pilot that finds how many there are, and the run proper.
const PILOT: f64 = 40.0;
const RUN: f64 = 200.0;
/// The limit on a point's neighbours, since an interaction that is not pairwise takes time in their square.
const MOST_NEIGHBOURS: f64 = 250.0;

/// Where points may be, and their first-order term.
#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub(crate) frame: Frame,
    /// The region in which points may lie, or `None` for the whole frame.
    pub(crate) region: Option<&'a Window>,
    pub(crate) kinds: u32,
    /// The greatest activity of any one type.
    pub(crate) greatest: f64,
    /// The activity at a place and for a type, or `None` if it is `greatest` everywhere.
    pub(crate) activity: Option<&'a (dyn Fn([f64; 2], u32) -> f64 + Sync)>,
}

impl Space<'_> {
    pub(crate) fn measure(&self) -> f64 {
        self.region.map_or(self.frame.area(), Window::area) * f64::from(self.kinds)
    }

    #[inline]
    pub(crate) fn sample(&self, stream: &mut Stream) -> ([f64; 2], u32) {
        let place = match self.region {
            None => self.frame.sample(stream),
            Some(window) => {
                let [x, y, _] = window.sample(stream);
                [x, y]
            }
        };
        (place, if self.kinds == 1 { 0 } else { stream.up_to(self.kinds as usize - 1) as u32 })
    }

    #[inline]
    pub(crate) fn activity(&self, place: [f64; 2], kind: u32) -> f64 {
        self.activity.map_or(self.greatest, |at| at(place, kind))
    }
}

#[derive(Clone)]
pub(crate) struct Chain<'a> {
    space: Space<'a>,
    rule: &'a Rule,
    coefficients: &'a [f64],
    /// The factor for each number of neighbours, where nothing else matters.
    powers: Option<[f64; 64]>,
    /// The share of steps that are moves.
    pub(crate) moves: f64,
    cells: Cells,
    /// The points that may move or die, with their activities.
    free: Vec<(Slot, f64)>,
    /// The interaction's statistics for the free points, given the fixed ones.
    pub(crate) totals: Vec<f64>,
    /// Whether no factor is above 1 and nobody wants the totals, so that most deaths need no search.
    skips_sure_deaths: bool,
    /// The changes in the statistics from the point that would leave, and from the one that would come.
    changes: [Vec<f64>; 2],
    scratch: Scratch,
}

impl<'a> Chain<'a> {
    pub(crate) fn new(
        space: Space<'a>,
        rule: &'a Rule,
        coefficients: &'a [f64],
    ) -> Result<Self, Error> {
        let powers = match rule.interaction.0 {
            Kind::Strauss { .. } => {
                Some(std::array::from_fn(|count| factor(coefficients, &[count as f64])))
            }
            Kind::HardCore { .. } => Some(std::array::from_fn(|count| f64::from(count == 0))),
            _ => None,
        };
        let zeros = vec![0.0; coefficients.len()];
        Ok(Self {
            cells: Cells::new(&space.frame, rule.range, space.greatest * space.measure())?,
            space,
            rule,
            coefficients,
            powers,
            moves: 0.2,
            free: Vec::new(),
            changes: [zeros.clone(), zeros.clone()],
            totals: zeros,
            skips_sure_deaths: false,
            scratch: Scratch::default(),
        })
    }

    /// Stops keeping the totals up to date, for speed. The simulated points are the same.
    pub(crate) fn abandon_totals(&mut self) {
        self.skips_sure_deaths = self.rule.is_pairwise()
            && self.coefficients.iter().all(|&coefficient| coefficient <= 0.0);
    }

    /// Adds a point that never moves or dies. All such points must come before any free one.
    pub(crate) fn fix(&mut self, place: [f64; 2], kind: u32) {
        self.cells.insert(place, kind);
    }

    /// Adds a free point, unless it is impossible there.
    pub(crate) fn add(&mut self, place: [f64; 2], kind: u32) -> bool {
        let activity = self.space.activity(place, kind);
        let is_possible =
            activity * vectorised!(simd => self.weigh(simd, place, kind, None, 1)) > 0.0;
        if is_possible {
            self.admit(place, kind, activity);
        }
        is_possible
    }

    pub(crate) fn points(&self) -> impl ExactSizeIterator<Item = ([f64; 2], u32)> {
        self.free.iter().map(|&(slot, _)| self.cells.point(slot))
    }

    /// The interaction's factor at a place, as if `left_out` were gone. `left_out` must be at that very place.
    #[inline(always)]
    fn weigh<S: Simd>(
        &mut self,
        simd: S,
        place: [f64; 2],
        kind: u32,
        left_out: Option<Slot>,
        side: usize,
    ) -> f64 {
        let change = &mut self.changes[side];
        if let Some(powers) = &self.powers {
            let count = self.cells.count_with(simd, place) - usize::from(left_out.is_some());
            change.first_mut().into_iter().for_each(|change| *change = count as f64);
            return powers.get(count).copied().unwrap_or_else(|| powers[1].powi(count as i32));
        }
        self.cells.gather(place, left_out, &mut self.scratch.near);
        if self.rule.change(kind, &mut self.scratch, change) {
            factor(self.coefficients, change)
        } else {
            0.0
        }
    }

    #[inline(always)]
    fn admit(&mut self, place: [f64; 2], kind: u32, activity: f64) {
        self.free.push((self.cells.insert(place, kind), activity));
        self.totals.iter_mut().zip(&self.changes[1]).for_each(|(total, change)| *total += change);
    }

    #[inline(always)]
    fn forget(&mut self, index: usize) {
        self.free.swap_remove(index);
        self.totals.iter_mut().zip(&self.changes[0]).for_each(|(total, change)| *total -= change);
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, measure: f64, stream: &mut Stream) {
        let (choice, chance, count) = (stream.uniform(), stream.uniform(), self.free.len());
        if 2.0 * choice >= 1.0 + self.moves {
            let (place, kind) = self.space.sample(stream);
            let activity = self.space.activity(place, kind);
            if chance * ((count + 1) as f64)
                < measure * activity * self.weigh(simd, place, kind, None, 1)
            {
                self.admit(place, kind, activity);
            }
            return;
        }
        let Some(last) = count.checked_sub(1) else { return };
        let index = stream.up_to(last);
        let (slot, activity) = self.free[index];
        let (place, kind) = self.cells.point(slot);
        if choice >= self.moves {
            let (bar, count) = (chance * measure * activity, count as f64);
            if self.skips_sure_deaths && bar < count
                || bar * self.weigh(simd, place, kind, Some(slot), 0) < count
            {
                self.cells.remove(slot);
                self.forget(index);
            }
            return;
        }
        let before = activity * self.weigh(simd, place, kind, Some(slot), 0);
        let moved = self
            .space
            .frame
            .wrap(place.map(|part| part + (stream.uniform() - 0.5) * self.rule.range));
        if self.space.region.is_some_and(|window| !window.contains(moved)) {
            return;
        }
        self.cells.remove(slot);
        let activity = self.space.activity(moved, kind);
        if chance * before < activity * self.weigh(simd, moved, kind, None, 1) {
            self.forget(index);
            self.admit(moved, kind, activity);
        } else {
            self.free[index].0 = self.cells.insert(place, kind);
        }
    }

    pub(crate) fn run(
        &mut self,
        steps: u64,
        stream: &mut Stream,
        monitor: &Monitor,
    ) -> Result<(), Error> {
        // A local copy lets the generator's state stay in registers.
        let (measure, mut local, task) =
            (self.space.measure(), stream.clone(), monitor.task("steps", steps as usize));
        for done in (0..steps).step_by(BATCH as usize) {
            let batch = BATCH.min(steps - done);
            vectorised!(simd => for _ in 0..batch {
            self.step(simd, measure, &mut local);
            });
            memory::room_for(
                12.0 * self.free.len() as f64,
                "the simulated points",
                "weaken the attraction, or lower the trend",
            )?;
            let neighbours =
                self.free.len() as f64 * (PI * self.rule.range.powi(2) / measure).min(1.0);
            if neighbours > MOST_NEIGHBOURS && !self.rule.is_pairwise() {
                let cause = "each simulated point has hundreds of neighbours, which would take too long; weaken the attraction, or lower the trend or the radius";
                return Err(Error::TooCrowded { cause: cause.into() });
            }
            task.advance(batch as usize)?;
        }
        *stream = local;
        Ok(())
    }

    /// The steps in which each point is about once replaced. Where most births fail, that takes more than the points.
    pub(crate) fn sweep(&self) -> f64 {
        let points = self.free.len() as f64 + 20.0;
        points.max((self.space.greatest * self.space.measure()).min(10.0 * points))
    }

    /// Runs until the number of points has stopped growing, and gives the length of a default run from there.
    pub(crate) fn pilot(&mut self, stream: &mut Stream, monitor: &Monitor) -> Result<u64, Error> {
        let (mut done, silent) = (0.0, monitor.silent());
        while done < PILOT * self.sweep() {
            let steps = (1.1 * PILOT * self.sweep() - done).ceil();
            self.run(steps as u64, stream, &silent)?;
            done += steps;
        }
        Ok((RUN * self.sweep()) as u64)
    }
}
