//! Dominated coupling from the past (Kendall and Møller 2000), for pairwise processes that only repel.
//!
//! A Poisson birth–death process, run back from time 0, bounds every chain. Run forward again, an upper and a lower chain
//! each judge a birth by the other's points, so that they enclose all chains. Where they meet, the state is exact.

use spatial_core::internal::memory;
use spatial_core::{Monitor, Stream};

use super::{Cells, Rule, Scratch, Slot, Space, factor};
use crate::Error;

/// The mean lifetimes into the past after which the chains are taken never to meet.
const LONGEST: f64 = 256.0;

struct Point {
    place: [f64; 2],
    kind: u32,
    /// The point is born if the interaction's factor exceeds this.
    threshold: f64,
}

/// A birth or a death, as seen forwards in time.
#[derive(Clone, Copy)]
enum Event {
    Birth(u32),
    Death(u32),
}

pub(super) fn draw(
    space: Space<'_>,
    rule: &Rule,
    coefficients: &[f64],
    stream: &mut Stream,
    monitor: &Monitor,
) -> Result<Vec<([f64; 2], u32)>, Error> {
    let mean = space.greatest * space.measure();
    let room = |span: f64| {
        memory::room_for(10.0 * mean * (1.0 + span), "exact simulation", "use Metropolis–Hastings")
    };
    let new_point = |points: &mut Vec<Point>, stream: &mut Stream| {
        let (place, kind) = space.sample(stream);
        points.push(Point {
            place,
            kind,
            threshold: stream.uniform() * space.greatest / space.activity(place, kind),
        });
        points.len() as u32 - 1
    };
    room(0.0)?;
    let (mut points, mut events, mut time, mut span) =
        (Vec::new(), Vec::new(), 0.0, mean.max(2.0).ln());
    let mut alive =
        Vec::from_iter((0..stream.poisson(mean)?).map(|_| new_point(&mut points, stream)));
    let (mut scratch, mut change) = (Scratch::default(), vec![0.0; coefficients.len()]);
    while span <= LONGEST {
        room(span)?;
        monitor.task("coupling", 0).advance(0)?;
        loop {
            let rate = mean + alive.len() as f64;
            time += stream.exponential() / rate;
            if time > span || rate == 0.0 {
                break;
            }
            events.push(match stream.uniform() * rate < mean {
                true => {
                    alive.push(new_point(&mut points, stream));
                    Event::Death(points.len() as u32 - 1)
                }
                false => Event::Birth(alive.swap_remove(stream.up_to(alive.len() - 1))),
            });
        }
        let mut upper = Cells::new(&space.frame, rule.range, mean)?;
        let mut lower = upper.clone();
        let mut slots: Vec<[Option<Slot>; 2]> = vec![[None; 2]; points.len()];
        for index in alive.iter().map(|&index| index as usize) {
            slots[index][0] = Some(upper.insert(points[index].place, points[index].kind));
        }
        for &event in events.iter().rev() {
            match event {
                Event::Death(index) => {
                    let [above, below] = std::mem::take(&mut slots[index as usize]);
                    above.into_iter().for_each(|slot| upper.remove(slot));
                    below.into_iter().for_each(|slot| lower.remove(slot));
                }
                Event::Birth(index) => {
                    let Point { place, kind, threshold } = points[index as usize];
                    let mut admits = |cells: &Cells| {
                        cells.gather(place, None, &mut scratch.near);
                        rule.change(kind, &mut scratch, &mut change)
                            && threshold < factor(coefficients, &change)
                    };
                    if admits(&lower) {
                        let below = admits(&upper).then(|| lower.insert(place, kind));
                        slots[index as usize] = [Some(upper.insert(place, kind)), below];
                    }
                }
            }
        }
        if slots.iter().all(|[above, below]| above.is_some() == below.is_some()) {
            return Ok(slots
                .iter()
                .filter_map(|[above, _]| Some(upper.point((*above)?)))
                .collect());
        }
        (time, span) = (span, 2.0 * span);
    }
    let cause = "the process is too dense for exact simulation, whose bounding chains did not meet; use Metropolis–Hastings";
    Err(Error::TooCrowded { cause: cause.into() })
}
