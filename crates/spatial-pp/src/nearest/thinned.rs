//! Van Lieshout's inhomogeneous F and G.
//!
//! Keeping each point with probability λ_min / λ leaves a constant intensity. The chance that a place then
//! has no point within r is the product of `1 - λ_min / λ` over the points that it has now.

use spatial_core::internal::parallel;
use spatial_core::{Cancelled, Monitor};
use spatial_geom::NeighbourIndex;

use crate::PointPattern;

pub(super) struct Thinning<'a> {
    pub(super) pattern: &'a PointPattern,
    /// The chance that each point is kept.
    pub(super) kept: Vec<f64>,
}

pub(super) struct Centre {
    pub(super) place: [f64; 3],
    pub(super) weight: f64,
    /// The centre's index among the points looked to, if it is one of them. It is not its own neighbour.
    pub(super) left_out: Option<usize>,
}

impl Thinning<'_> {
    /// The distribution function at `radii`; with `border`, only from the centres at least r from the boundary.
    pub(super) fn distribution(
        &self,
        centres: &[Centre],
        radii: &[f64],
        border: bool,
        monitor: &Monitor,
    ) -> Result<Vec<f64>, Cancelled> {
        let index = NeighbourIndex::new(self.pattern.sites());
        let (task, reach) = (monitor.task("neighbourhoods", centres.len()), radii[radii.len() - 1]);
        let bin = |distance: f64| radii.partition_point(|&r| r < distance);
        // Each bin gets the step in the weighted probabilities, and the weight of the centres that leave there.
        let visit = |some: std::ops::Range<usize>| {
            let (mut sums, mut found) = (vec![[0.0; 2]; radii.len() + 1], Vec::new());
            for Centre { place, weight, left_out } in &centres[some.clone()] {
                let depth =
                    if border { self.pattern.window().boundary_distance(*place) } else { reach };
                index.within(place, depth.min(reach), &mut found);
                let mut alone = *weight;
                for neighbour in
                    found.iter().filter(|neighbour| Some(neighbour.index()) != *left_out)
                {
                    let step = alone * self.kept[neighbour.index()];
                    sums[bin(neighbour.distance())][0] += step;
                    alone -= step;
                }
                let exit = &mut sums[bin(depth.next_up())];
                *exit = [exit[0] - (weight - alone), exit[1] + weight];
            }
            task.advance(some.len()).map(|()| sums)
        };
        let merge = |sums: &mut Vec<[f64; 2]>, more: Vec<[f64; 2]>| {
            sums.as_flattened_mut()
                .iter_mut()
                .zip(more.into_flattened())
                .for_each(|(sum, more)| *sum += more);
        };
        let mut sums = parallel::reduce(0..centres.len(), 1024, &visit, &merge)?;
        (0..radii.len()).rev().for_each(|bin| sums[bin][1] += sums[bin + 1][1]);
        let mut chances = 0.0;
        let share = |[[step, _], [_, remaining]]: &[[f64; 2]; 2]| {
            chances += step;
            if *remaining > 0.0 { (chances / remaining).clamp(0.0, 1.0) } else { f64::NAN }
        };
        Ok(sums.array_windows().map(share).collect())
    }
}
