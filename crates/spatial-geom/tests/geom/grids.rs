use spatial_core::Seed;
use spatial_geom::{Bounds, Error, Grid, Raster, Sites};

use crate::Outcome;

#[test]
fn a_grid_is_recognised_from_some_of_its_centres() -> Outcome {
    let grid = Grid::new(Bounds::new([100.0, 140.0], [-6.0, 0.0])?, 4, 3)?;
    let some = grid.centres().filter(|cell| ![1, 5, 9].contains(&cell));
    let raster = Raster::detect(&some, some.x().iter().copied()).unwrap();
    assert_eq!(raster.grid(), grid);
    assert_eq!(raster.value_at([140.0, 0.0]), Some(135.0));
    assert_eq!(raster.value_at([115.0, -1.0]), None);
    Ok(())
}

#[test]
fn scattered_sites_are_no_grid() -> Outcome {
    let mut stream = Seed::new(1).stream(0);
    let sites = Sites::from_points((0..50).map(|_| [stream.uniform(), stream.uniform()]))?;
    assert_eq!(Grid::detect(&sites), None);
    Ok(())
}

#[test]
fn a_huge_grid_is_refused_before_allocating() -> Outcome {
    let bounds = Bounds::new([0.0, 1.0], [0.0, 1.0])?;
    assert!(matches!(Grid::new(bounds, usize::MAX, usize::MAX), Err(Error::TooLarge(_))));
    Ok(())
}
