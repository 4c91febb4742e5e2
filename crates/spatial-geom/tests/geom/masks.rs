use approx::assert_abs_diff_eq;
use spatial_core::Seed;
use spatial_geom::internal::wrapped_overlap;
use spatial_geom::{Bounds, Grid, Raster, Window};

use crate::Outcome;

#[test]
fn a_speckled_mask_is_exactly_its_cells() -> Outcome {
    let (grid, mut stream) =
        (Grid::new(Bounds::new([5.0, 11.0], [-2.0, 1.0])?, 12, 9)?, Seed::new(3).stream(0));
    let raster =
        Raster::new(grid, (0..108).map(|_| [0.0, f64::NAN, 1.0, -2.0, 0.5][stream.up_to(4)]))?;
    let (mask, [width, height]) = (Window::mask(&raster)?, grid.cell_size());
    let is_inside = |place| raster.value_at(place).is_some_and(|value| value != 0.0);
    let cells = Vec::from_iter(
        grid.centres().iter().map(|[x, y, _]| [x, y]).filter(|&place| is_inside(place)),
    );
    assert_abs_diff_eq!(mask.area(), cells.len() as f64 * width * height, epsilon = 1e-12);
    for _ in 0..300 {
        let place = [4.5 + 7.0 * stream.uniform(), -2.5 + 4.0 * stream.uniform()];
        assert_eq!(mask.contains(place), is_inside(place));
        let [x, y, _] = mask.sample(&mut stream);
        assert!(is_inside([x, y]));

        let shift @ [dx, dy] = [14.0, 7.0].map(|span| span * (stream.uniform() - 0.5));
        let shared = |a: &[f64; 2], b: &[f64; 2]| {
            (width - (a[0] + dx - b[0]).abs()).max(0.0)
                * (height - (a[1] + dy - b[1]).abs()).max(0.0)
        };
        let overlap: f64 = cells.iter().flat_map(|a| cells.iter().map(move |b| shared(a, b))).sum();
        assert_abs_diff_eq!(mask.overlap_area(shift), overlap, epsilon = 1e-11);
    }
    assert!(Window::mask(&Raster::new(grid, [0.0; 108])?).is_err());
    assert!(Window::mask(&Raster::new(grid, [1.0; 108])?)?.is_rectangle());
    Ok(())
}

#[test]
fn the_overlap_on_the_torus_is_that_of_the_four_copies() -> Outcome {
    let window = Window::polygon(
        [[0.0, 0.0], [4.0, 1.0], [3.0, 3.0], [0.5, 2.5]],
        [[[1.0, 1.0], [2.0, 1.0], [2.0, 2.0]]],
    )?;
    let copies = [[1.3, 0.7], [-2.7, 0.7], [1.3, -2.3], [-2.7, -2.3]]
        .map(|shift| window.overlap_area(shift));
    assert_abs_diff_eq!(
        wrapped_overlap(&window, [1.3, 0.7])?.area(),
        copies.iter().sum::<f64>(),
        epsilon = 1e-7
    );
    Ok(())
}
