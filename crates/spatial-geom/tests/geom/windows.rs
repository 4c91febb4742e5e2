use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use geo::{Area, BooleanOps, Contains, Translate};
use spatial_core::Seed;
use spatial_core::internal::lanes;
use spatial_geom::geo_types::{LineString, MultiPolygon, Point, Polygon, Rect};
use spatial_geom::internal::{Arcs, Overlaps};
use spatial_geom::{Error, Sites, Window};

use crate::Outcome;

fn square(low: f64, high: f64) -> Vec<[f64; 2]> {
    vec![[low, low], [high, low], [high, high], [low, high]]
}

fn rectangle(x: [f64; 2], y: [f64; 2]) -> Polygon {
    Rect::new((x[0], y[0]), (x[1], y[1])).to_polygon()
}

/// A jagged star with a hole, and a separate triangle.
fn archipelago() -> MultiPolygon {
    let mut stream = Seed::new(5).stream(0);
    let star = (0..60).map(|k| {
        let (angle, radius) = (TAU * f64::from(k) / 60.0, 2.0 + 3.0 * stream.uniform());
        [radius * angle.cos(), radius * angle.sin()]
    });
    let star = Polygon::new(star.collect(), vec![square(-0.5, 1.0).into()]);
    let triangle = Polygon::new(vec![[5.5, 0.0], [7.0, 1.0], [6.0, 3.0]].into(), Vec::new());
    MultiPolygon::new(vec![star, triangle])
}

/// Cuts the circle at every crossing with an edge, and tests the middle of each arc.
fn fraction_by_cutting(shape: &MultiPolygon, [x, y]: [f64; 2], radius: f64) -> f64 {
    let mut cuts = vec![-PI, PI];
    for edge in geo::LinesIter::lines_iter(shape) {
        let (px, py, dx, dy) = (edge.start.x - x, edge.start.y - y, edge.dx(), edge.dy());
        let (a, b, c) = (dx * dx + dy * dy, px * dx + py * dy, px * px + py * py - radius * radius);
        let roots = [-1.0, 1.0].map(|sign| (-b + sign * (b * b - a * c).sqrt()) / a);
        let on_edge = roots.into_iter().filter(|t| (0.0..=1.0).contains(t));
        cuts.extend(on_edge.map(|t| (py + t * dy).atan2(px + t * dx)));
    }
    cuts.sort_by(f64::total_cmp);
    let inside = |arc: &&[f64]| {
        let angle = arc[0].midpoint(arc[1]);
        shape.contains(&Point::new(x + radius * angle.cos(), y + radius * angle.sin()))
    };
    cuts.windows(2).filter(inside).map(|arc| (arc[1] - arc[0]) / TAU).sum()
}

#[test]
fn rings_may_wind_either_way_and_be_open_or_closed() -> Outcome {
    for variant in 0..8 {
        let mut rings = [square(0.0, 10.0), square(4.0, 6.0)];
        for (bit, ring) in rings.iter_mut().enumerate() {
            if variant >> bit & 1 == 1 {
                ring.reverse();
            }
            if variant >= 4 {
                ring.push(ring[0]);
            }
        }
        let [outline, hole] = rings;
        let window = Window::polygon(outline, [hole])?;
        assert_eq!((window.area(), window.perimeter()), (96.0, 48.0));
        assert!(window.contains([4.0, 5.0]) && !window.contains([4.1, 5.0]));
    }
    Ok(())
}

#[test]
fn invalid_windows_say_where() {
    let bow_tie = Window::simple_polygon([[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]);
    assert!(bow_tie.unwrap_err().to_string().contains("crosses itself at (1, 1)"));
    let stray_hole = Window::polygon(square(0.0, 1.0), [square(2.0, 4.0)]);
    assert!(matches!(stray_hole, Err(Error::RingsMisplaced { place: [3.0, 3.0], .. })));
    let nested = vec![rectangle([0.0, 3.0], [0.0, 3.0]), rectangle([1.0, 2.0], [1.0, 2.0])];
    assert!(matches!(Window::from_polygons(nested), Err(Error::RingsMisplaced { .. })));
    let in_line = Window::simple_polygon([[0.0, 0.0], [1.0, 1.0], [3.0, 3.0]]);
    assert!(matches!(in_line, Err(Error::EmptyWindow { .. })));
    assert!(matches!(Window::simple_polygon([]), Err(Error::EmptyWindow { .. })));
    assert!(Window::rectangle([1.0, 0.0], [0.0, 1.0]).is_err());
    assert!(Window::simple_polygon([[0.0, 0.0], [1.0, f64::NAN], [1.0, 0.0]]).is_err());
}

#[test]
fn shared_borders_vanish_even_without_shared_vertices() -> Outcome {
    let pieces = vec![rectangle([0.0, 1.0], [0.0, 3.0]), rectangle([1.0, 2.0], [1.0, 2.0])];
    let window = Window::from_polygons(pieces)?;
    assert_eq!((window.area(), window.perimeter()), (4.0, 10.0));
    assert_eq!(window.boundary_distance([1.0, 1.5]), 0.5);
    Ok(())
}

#[test]
fn containment_and_distance_match_geo() -> Outcome {
    let shape = archipelago();
    let window = Window::from_polygons(shape.clone())?;
    assert_abs_diff_eq!(window.area(), shape.unsigned_area(), epsilon = 1e-12);
    let mut stream = Seed::new(1).stream(0);
    for _ in 0..2000 {
        let point = [14.0 * stream.uniform() - 6.0, 12.0 * stream.uniform() - 6.0];
        assert_eq!(window.contains(point), shape.contains(&Point::from(point)));
        let to_edge = |edge| geo::Distance::distance(&geo::Euclidean, &Point::from(point), &edge);
        let nearest = geo::LinesIter::lines_iter(&shape).map(to_edge).fold(f64::MAX, f64::min);
        assert_abs_diff_eq!(window.boundary_distance(point), nearest, epsilon = 1e-13);
    }
    assert!(!window.contains([f64::NAN, 0.0]));
    assert!(Window::simple_polygon(square(-1e6, 1e6))?.contains([0.0, 0.0]));
    Ok(())
}

#[test]
fn a_hull_contains_points_along_its_edges() -> Outcome {
    let along = (0..=100).map(|k| [5e5 + 0.1 * f64::from(k), 5e6 + 0.07 * f64::from(k)]);
    let sites = Sites::from_points(along.chain([[5e5, 5e6 + 9.0]]))?;
    let hull = Window::convex_hull(&sites)?;
    assert!(sites.iter().all(|[x, y, _]| hull.contains([x, y])));
    Ok(())
}

#[test]
fn samples_are_uniform() -> Outcome {
    let shape = archipelago();
    let window = Window::from_polygons(shape.clone())?;
    let mut stream = Seed::new(2).stream(0);
    let points: Vec<[f64; 2]> =
        (0..50_000).map(|_| window.sample(&mut stream)).map(|[x, y, _]| [x, y]).collect();
    assert!(points.iter().all(|&point| window.contains(point)));
    let (mut chi_square, mut cells) = (0.0, 0.0);
    for (x, y) in (-5..7).flat_map(|x| (-5..5).map(move |y| (f64::from(x), f64::from(y)))) {
        let area = shape.intersection(&rectangle([x, x + 1.0], [y, y + 1.0])).unsigned_area();
        let expected = area / window.area() * points.len() as f64;
        let seen = points.iter().filter(|p| [p[0].floor(), p[1].floor()] == [x, y]).count();
        if expected > 5.0 {
            chi_square += (seen as f64 - expected).powi(2) / expected;
            cells += 1.0;
        }
    }
    assert!(chi_square < cells + 3.5 * f64::sqrt(2.0 * cells), "{chi_square} on {cells}");
    Ok(())
}

#[test]
fn circle_fractions_match_cutting_the_circle() -> Outcome {
    for shape in [archipelago(), rectangle([0.0, 3.0], [0.0, 1.0]).into()] {
        let window = Window::from_polygons(shape.clone())?;
        let mut stream = Seed::new(3).stream(0);
        let mut centres: Vec<[f64; 2]> =
            (0..30).map(|_| window.sample(&mut stream)).map(|[x, y, _]| [x, y]).collect();
        for [from, to] in window.edges().step_by(3) {
            centres.extend([from, [0, 1].map(|k| from[k] + 0.3 * (to[k] - from[k]))]);
        }
        let (mut arcs, mut blocks) = (Arcs::new(&window), Vec::new());
        for centre in centres {
            let radii: Vec<f64> = (0..21).map(|_| 6.0 * stream.uniform()).collect();
            lanes::blocks(radii.iter().copied(), 0.0, &mut blocks);
            arcs.centre_on([centre[0], centre[1], 0.0], 6.0);
            for (&radius, &batched) in radii.iter().zip(arcs.fractions(&blocks).as_flattened()) {
                let expected = fraction_by_cutting(&shape, centre, radius);
                assert_abs_diff_eq!(batched, expected, epsilon = 1e-11);
                assert_abs_diff_eq!(
                    window.circle_fraction(centre, radius),
                    expected,
                    epsilon = 1e-11
                );
            }
        }
        let outside = fraction_by_cutting(&shape, [0.2, -0.1], 2.5);
        assert_abs_diff_eq!(window.circle_fraction([0.2, -0.1], 2.5), outside, epsilon = 1e-11);
    }
    Ok(())
}

#[test]
fn overlaps_match_polygon_clipping() -> Outcome {
    let shape = archipelago();
    let window = Window::from_polygons(shape.clone())?;
    let mut stream = Seed::new(4).stream(0);
    let [dx, dy] = [(); 2].map(|()| (0..150).map(|_| 3.0 * stream.normal()).collect::<Vec<_>>());
    let batched = Overlaps::new(&window).areas(&dx, &dy).to_vec();
    for ((&dx, &dy), batched) in dx.iter().zip(&dy).zip(batched) {
        // geo clips on an integer lattice with 2³⁰ steps a side.
        let clipped = shape.intersection(&shape.translate(dx, dy)).unsigned_area();
        assert_abs_diff_eq!(batched, clipped, epsilon = 1e-6);
        assert_abs_diff_eq!(window.overlap_area([dx, dy]), batched, epsilon = 1e-12);
    }
    Ok(())
}

#[test]
fn overlaps_match_closed_forms_far_from_the_origin() -> Outcome {
    let far = |ring: Vec<[f64; 2]>| ring.into_iter().map(|[x, y]| [x + 5e5, y + 5e6]);
    let triangle: LineString = far(vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]).collect();
    let triangle = Window::from_polygons(Polygon::new(triangle, Vec::new()))?;
    assert_abs_diff_eq!(triangle.overlap_area([0.2, 0.3]), 0.125, epsilon = 1e-15);
    assert_abs_diff_eq!(triangle.overlap_area([-0.2, 0.3]), 0.245, epsilon = 1e-15);
    let holed = Window::polygon(far(square(0.0, 10.0)), [far(square(4.0, 6.0))])?;
    assert_abs_diff_eq!(holed.overlap_area([1.0, 0.0]), 90.0 - 6.0, epsilon = 1e-13);
    assert_abs_diff_eq!(holed.overlap_area([0.0, -3.0]), 70.0 - 8.0, epsilon = 1e-13);
    assert_eq!(Window::unit_square().overlap_area([-0.5, 0.75]), 0.125);
    Ok(())
}

#[test]
fn areas_within_rectangles_match_polygon_clipping() -> Outcome {
    let shape = archipelago();
    let window = Window::from_polygons(shape.clone())?;
    for (x, y) in
        (-3..4).flat_map(|x| (-3..3).map(move |y| (2.0 * f64::from(x), 1.7 * f64::from(y))))
    {
        let (x, y) = ([x, x + 2.0], [y, y + 1.7]);
        let clipped = shape.intersection(&rectangle(x, y)).unsigned_area();
        // geo clips on an integer lattice with 2³⁰ steps a side.
        assert_abs_diff_eq!(
            window.area_within(spatial_geom::Bounds::new(x, y)?),
            clipped,
            epsilon = 1e-6
        );
    }
    Ok(())
}

#[test]
fn eroded_areas_match_closed_forms() -> Outcome {
    assert_eq!([0.25, 0.6].map(|depth| Window::unit_square().eroded_size(depth)), [0.25, 0.0]);
    let holed = Window::polygon(square(0.0, 10.0), [square(4.0, 6.0)])?;
    for depth in [0.0, 0.1, 0.7, 1.9] {
        let exact =
            (10.0 - 2.0 * depth) * (10.0 - 2.0 * depth) - (4.0 + 8.0 * depth + PI * depth * depth);
        assert_abs_diff_eq!(holed.eroded_size(depth), exact, epsilon = 0.002 * 96.0);
    }
    Ok(())
}
