use spatial_geom::{Bounds, Grid, Raster, Sites, Window};
use spatial_io::{Crs, Projection};

use crate::{Outcome, assert_refused};

#[test]
fn projections_match_proj() -> Outcome {
    // PROJ 9.1.0, by sf::st_transform from EPSG:4326, printed to a thousandth. It picks among several shifts of datum.
    let cases = [
        (32631, [5.7, 50.9], [689_850.557, 5_642_177.213], 1e-3),
        (3035, [5.7, 50.9], [4_018_694.795, 3_096_504.897], 1e-3),
        (2264, [-79.0, 35.5], [2_000_000.0, 636_902.681], 1e-3),
        (5070, [-79.0, 35.5], [1_520_641.734, 1_519_130.746], 1e-3),
        (28992, [5.7, 50.9], [177_005.699, 323_405.569], 0.1),
        (27700, [-1.5, 52.5], [434_039.457, 289_239.281], 0.1),
    ];
    for (code, degrees, [x, y], tolerance) in cases {
        let found = Projection::new(&Crs::wgs84(), &Crs::from_epsg(code))?
            .sites(&Sites::from_points([degrees])?)?;
        assert!((found.x()[0] - x).hypot(found.y()[0] - y) < tolerance, "{code}: {found:?}");
    }
    assert_refused(Crs::from_epsg(32631).expect_same(&Crs::from_epsg(32632)), "UTM zone 32N");
    Ok(())
}

#[test]
fn the_local_plane_keeps_areas_and_the_points_on_a_windows_edge() -> Outcome {
    let degrees = Sites::from_points([[179.0, 50.0], [180.333, 50.0], [180.5, 51.0]])?;
    let projection = Projection::local(&Crs::wgs84(), &degrees)?;
    let window = projection.window(&Window::rectangle([179.0, 181.0], [50.0, 51.0])?, &degrees)?;
    // The area between two parallels of the ellipsoid.
    let e = (1.0 - (1.0 - 1.0 / 298.257_223_563_f64).powi(2)).sqrt();
    let zone = |latitude: f64| {
        let sine = latitude.to_radians().sin();
        6_378_137f64.powi(2) * (1.0 - e * e) / 2.0
            * (sine / (1.0 - (e * sine).powi(2)) + (e * sine).atanh() / e)
    };
    assert!((window.area() / (2f64.to_radians() * (zone(51.0) - zone(50.0))) - 1.0).abs() < 1e-6);
    let plane = projection.sites(&degrees)?;
    assert!(plane.iter().all(|[x, y, _]| window.contains([x, y])));

    let halves =
        Raster::new(Grid::new(Bounds::new([179.0, 181.0], [50.0, 51.0])?, 2, 1)?, [1.0, 2.0])?;
    let warped = projection.raster(&halves, window.bounds())?;
    assert_eq!(
        Vec::from_iter(plane.iter().map(|[x, y, _]| warped.value_at([x, y]))),
        [1.0, 2.0, 2.0].map(Some)
    );
    Ok(())
}
