use spatial_core::WarningKind;
use spatial_geom::geo_types::{MultiPolygon, Polygon};
use spatial_geom::{Contiguity, Error, Graph};

use crate::Outcome;

fn rectangle([x0, x1]: [f64; 2], [y0, y1]: [f64; 2], first_vertex: usize) -> MultiPolygon {
    let mut ring = vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
    ring.rotate_left(first_vertex % 4);
    Polygon::new(ring.into(), Vec::new()).into()
}

#[test]
fn a_block_of_squares_has_the_known_links_from_any_starting_vertex() -> Outcome {
    for side in [2, 20] {
        let square = |cell: usize| {
            let [x, y] = [cell % side, cell / side].map(|k| [0.1 * k as f64, 0.1 * k as f64 + 0.1]);
            rectangle(x, y, cell)
        };
        let squares: Vec<MultiPolygon> = (0..side * side).map(square).collect();
        let (rook, queen) =
            (Contiguity::rook().graph(&squares)?, Contiguity::queen().graph(&squares)?);
        assert_eq!(rook.links(), 4 * side * (side - 1));
        assert_eq!(queen.links(), rook.links() + 4 * (side - 1) * (side - 1));
        assert!(queen.is_symmetric() && queen.components() == 1 && queen.warnings().is_empty());
    }
    Ok(())
}

#[test]
fn a_border_needs_no_shared_vertex() -> Outcome {
    let areas = [rectangle([0.0, 1.0], [0.0, 3.0], 0), rectangle([1.0, 2.0], [1.0, 2.0], 0)];
    assert_eq!(Contiguity::rook().graph(&areas)?.links(), 2);
    Ok(())
}

#[test]
fn a_tolerance_closes_gaps_and_a_near_miss_is_reported() -> Outcome {
    let pair = |gap: f64| {
        [rectangle([0.0, 1.0], [0.0, 1.0], 0), rectangle([1.0 + gap, 2.0], [0.0, 1.0], 0)]
    };
    for gap in [1e-6, -1e-6] {
        assert_eq!(Contiguity::rook().tolerance(1e-5).graph(&pair(gap))?.links(), 2);
    }
    let apart = Contiguity::rook().graph(&pair(1e-6))?;
    assert_eq!(apart.islands(), [0, 1]);
    let warning = apart.warnings().iter().find(|w| w.kind() == WarningKind::NearContact).unwrap();
    let message = warning.to_string();
    assert!(message.contains("gap is 1e-6") && message.contains("tolerance of 2e-6"), "{message}");
    Ok(())
}

#[test]
fn overlapping_areas_are_neighbours_and_empty_ones_are_islands() -> Outcome {
    let overlapping = [rectangle([0.0, 2.0], [0.0, 2.0], 0), rectangle([1.0, 3.0], [1.0, 3.0], 0)];
    let areas = [overlapping.as_slice(), &[MultiPolygon::new(Vec::new())]].concat();
    for rule in [Contiguity::queen(), Contiguity::rook()] {
        let graph = rule.graph(&areas)?;
        assert_eq!((graph.links(), graph.islands()), (2, vec![2]));
    }
    Ok(())
}

#[test]
fn bad_input_is_refused() {
    let broken = [rectangle([0.0, f64::NAN], [0.0, 1.0], 0)];
    assert!(matches!(Contiguity::queen().graph(&broken), Err(Error::InvalidCoordinates { .. })));
    assert!(Contiguity::queen().tolerance(f64::NAN).graph(&[]).is_err());
    assert!(matches!(Graph::from_neighbours([[0]]), Err(Error::InvalidLink { .. })));
    assert!(matches!(Graph::from_neighbours([[1]]), Err(Error::InvalidLink { .. })));
}

#[test]
fn a_slight_overlap_at_a_corner_is_reported_by_the_rook() -> Outcome {
    let areas = [[0.0, 1.000001], [1.0, 2.0]].map(|span| rectangle(span, span, 0));
    let graph = Contiguity::rook().graph(&areas)?;
    assert!(graph.links() == 2 && graph.warnings()[0].to_string().contains("tolerance of 3e-6"));
    assert_eq!(Contiguity::rook().tolerance(3e-6).graph(&areas)?.links(), 0);
    Ok(())
}
