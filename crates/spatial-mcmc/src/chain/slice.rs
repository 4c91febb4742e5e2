//! Neal's (2003) slice sampler for one coordinate, by stepping out and shrinking.

use spatial_core::Stream;

use super::ChainState;

/// The most widths that an interval may span.
const MOST_WIDTHS: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Slice {
    pub(super) coordinate: usize,
    width: f64,
}

impl Slice {
    pub(super) fn new(coordinate: usize) -> Self {
        Self { coordinate, width: 1.0 }
    }

    pub(super) fn step(&mut self, state: &mut ChainState<'_>, stream: &mut Stream) {
        let start = state.point[self.coordinate];
        let level = state.log_density - state.temperature * stream.exponential();
        let mut log_density_at = |place: f64| {
            state.point[self.coordinate] = place;
            state.evaluate()
        };
        let mut low = start - self.width * stream.uniform();
        let (mut high, leftward) = (low + self.width, stream.up_to(MOST_WIDTHS - 1));
        for (end, stride, steps) in
            [(&mut low, -self.width, leftward), (&mut high, self.width, MOST_WIDTHS - 1 - leftward)]
        {
            for _ in 0..steps {
                if log_density_at(*end) < level {
                    break;
                }
                *end += stride;
            }
        }
        let (place, found) = loop {
            let place = low + stream.uniform() * (high - low);
            match log_density_at(place) {
                found if found >= level || place == start => break (place, found),
                _ if place < start => low = place,
                _ => high = place,
            }
        };
        state.log_density = found;
        if state.is_adapting {
            self.width = (0.9 * self.width + 0.3 * (place - start).abs()).clamp(1e-150, 1e150);
        }
    }
}
