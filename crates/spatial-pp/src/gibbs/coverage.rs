//! How much of a disc other discs cover, by Green's theorem along the arcs that bound that part.

use std::f64::consts::{PI, TAU};

use super::Neighbour;

/// The share of a disc that its neighbours' discs cover. All have one radius, and the neighbours are within two radii.
pub(super) fn covered_share(near: &[Neighbour], radius: f64, arcs: &mut Vec<[f64; 2]>) -> f64 {
    let centre = |other: &Neighbour| other.offset.map(|part| part / radius);
    if near.iter().any(|other| other.square() < 1e-24 * radius * radius) {
        return 1.0;
    }
    // The bare part is bounded by the disc's own bare arcs, and inside it by the others' bare arcs, run backwards.
    let mut twice_bare = 0.0;
    open_arcs([0.0, TAU], near.iter().map(centre), arcs, |[from, to]| twice_bare += to - from);
    for (index, disc @ [x, y]) in near.iter().map(centre).enumerate() {
        let (towards, half) = ((-y).atan2(-x), half_angle([x, y]));
        let others = near.iter().map(centre).enumerate().filter(|&(other, _)| other != index);
        // Of coincident discs, only the first counts.
        if others.clone().any(|(other, place)| other < index && place == disc) {
            continue;
        }
        let offsets = others.filter(|&(_, place)| place != disc).map(|(_, [a, b])| [a - x, b - y]);
        open_arcs([towards - half, towards + half], offsets, arcs, |[from, to]| {
            twice_bare -= to - from + x * (to.sin() - from.sin()) - y * (to.cos() - from.cos());
        });
    }
    (1.0 - twice_bare / TAU).clamp(0.0, 1.0)
}

/// Half the angle of a unit circle that a unit disc at this offset covers.
fn half_angle([x, y]: [f64; 2]) -> f64 {
    ((x * x + y * y).sqrt() / 2.0).min(1.0).acos()
}

/// Visits the parts of an arc of the unit circle that no unit disc at these offsets covers.
fn open_arcs(
    [start, end]: [f64; 2],
    offsets: impl Iterator<Item = [f64; 2]>,
    covered: &mut Vec<[f64; 2]>,
    mut visit: impl FnMut([f64; 2]),
) {
    covered.clear();
    for offset @ [x, y] in offsets.filter(|[x, y]| x * x + y * y < 4.0) {
        let half = half_angle(offset);
        let from = start + (y.atan2(x) - half - start + 4.0 * PI) % TAU;
        covered.extend(
            [from, from - TAU]
                .map(|from| [from, from + 2.0 * half])
                .into_iter()
                .filter(|&[a, b]| b > start && a < end),
        );
    }
    covered.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let mut reached = start;
    for &[from, to] in covered.iter().chain(&[[end, end]]) {
        if from > reached {
            visit([reached, from]);
        }
        reached = reached.max(to);
    }
}

#[cfg(test)]
mod tests {
    use spatial_core::Seed;

    use super::*;

    #[test]
    fn shares_agree_with_counting_a_fine_spiral() {
        let mut stream = Seed::new(1).stream(0);
        for case in 0..40 {
            let mut offset = || [(); 2].map(|()| (stream.uniform() - 0.5) * 5.6);
            let mut near = Vec::from_iter((0..case % 8).map(|slot| Neighbour {
                offset: offset(),
                kind: 0,
                slot,
            }));
            near.extend(near.first().copied());
            let is_covered = |k: &u32| {
                let (r, angle) = (
                    2.0 * ((f64::from(*k) + 0.5) / 1e5).sqrt(),
                    f64::from(*k) * PI * (3.0 - 5f64.sqrt()),
                );
                near.iter().any(|other| {
                    (other.offset[0] - r * angle.cos()).hypot(other.offset[1] - r * angle.sin())
                        < 2.0
                })
            };
            let counted = (0..100_000).filter(is_covered).count() as f64 / 1e5;
            // The spiral's own error is about its points to the power -3/4.
            assert!(
                (covered_share(&near, 2.0, &mut Vec::new()) - counted).abs() < 5e-4,
                "case {case}"
            );
        }
    }
}
