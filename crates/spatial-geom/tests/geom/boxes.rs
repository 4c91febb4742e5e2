use approx::assert_abs_diff_eq;
use spatial_core::Seed;
use spatial_geom::Window;

use crate::Outcome;

#[test]
fn sphere_fractions_match_slices_of_circles() -> Outcome {
    let (brick, mut stream) =
        (Window::cuboid([0.0, 2.0], [1.0, 2.0], [-1.5, 0.0])?, Seed::new(1).stream(0));
    for case in 0..60 {
        let centre @ [x, y, z] = if case < 5 { [2.0, 1.3, 0.0] } else { brick.sample(&mut stream) };
        let radius = 2.0 * stream.uniform();
        // By Archimedes' theorem, equal steps in height hold equal shares of a sphere.
        let [low, high] = [(-1.5 - z).max(-radius), (-z).min(radius)];
        let slice = |step: u32| {
            let height = low + (f64::from(step) + 0.5) / 4000.0 * (high - low);
            brick.circle_fraction([x, y], (radius * radius - height * height).sqrt())
        };
        let sliced = (0..4000).map(slice).sum::<f64>() / 4000.0 * (high - low) / (2.0 * radius);
        assert_abs_diff_eq!(brick.sphere_fraction(centre, radius), sliced, epsilon = 1e-5);
    }
    assert!(brick.sphere_fraction([1.0, 1.5, 0.1], 1.0).is_nan());
    Ok(())
}

#[test]
fn a_box_has_heights_and_a_planar_window_ignores_them() -> Outcome {
    let brick = Window::cuboid([0.0, 4.0], [0.0, 4.0], [0.0, 2.0])?;
    let points =
        [[2.0, 2.0, 1.5], [0.25, 2.0, 1.0], [2.0, 2.0, 2.0], [2.0, 2.0, -3.0], [7.0, 2.0, 6.0]];
    assert_eq!(points.map(|point| brick.boundary_distance(point)), [0.5, 0.25, 0.0, 3.0, 5.0]);
    assert_eq!(points.map(|point| brick.contains(point)), [true, true, true, false, false]);
    assert!(
        !brick.contains([1.0, 1.0, f64::NAN]) && Window::unit_square().contains([0.5, 0.5, 9.0])
    );
    assert_eq!((brick.eroded_size(0.5), brick.diagonal(), brick.shortest_side()), (9.0, 6.0, 2.0));
    assert!(Window::cuboid([0.0, 1.0], [0.0, 1.0], [1.0, 1.0]).is_err());
    Ok(())
}

#[test]
fn reaching_shares_match_the_distance_to_the_furthest_corner() -> Outcome {
    let mut stream = Seed::new(2).stream(0);
    let triangle = [[0.0, 0.0], [2.0, 0.0], [0.5, 1.0]];
    let windows = [
        (Window::rectangle([0.0, 2.0], [0.0, 1.0])?, 0.004),
        (Window::simple_polygon(triangle)?, 0.01),
        (Window::cuboid([0.0, 2.0], [0.0, 1.0], [0.0, 0.7])?, 0.01),
    ];
    for (window, tolerance) in windows {
        let heights = window.ranges().nth(2).unwrap_or([0.0; 2]);
        let corners =
            Vec::from_iter(window.edges().flat_map(|[[x, y], _]| heights.map(|z| [x, y, z])));
        let furthest = |[x, y, z]: [f64; 3]| {
            corners.iter().map(|[u, v, w]| (u - x).hypot(v - y).hypot(w - z)).fold(0.0, f64::max)
        };
        let reaches = Vec::from_iter((0..200_000).map(|_| furthest(window.sample(&mut stream))));
        for distance in [0.0, 1.0, 1.2, 1.5, 1.9, 2.1, 2.2, 3.0] {
            let share = reaches.iter().filter(|&&reach| reach >= distance).count() as f64 / 2e5;
            assert_abs_diff_eq!(window.reaching_share(distance), share, epsilon = tolerance);
        }
    }
    Ok(())
}
