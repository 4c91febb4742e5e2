use spatial_geom::{Bounds, Grid, Raster, Sites, Window};
use spatial_io::{Crs, Projection};

use crate::properties::{damage, damaged, seeded};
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

#[test]
fn each_notation_gives_the_same_system() -> Outcome {
    let second_version = r#"PROJCRS["x",BASEGEOGCRS["NAD83",DATUM["North American Datum 1983",
        ELLIPSOID["GRS 1980",6378137,298.257222101]]],CONVERSION["y",METHOD["Transverse Mercator"],
        PARAMETER["Longitude of natural origin",-90,ANGLEUNIT["grad",0.015707963267949]],
        PARAMETER["Scale factor at natural origin",0.9996],
        PARAMETER["False easting",500,LENGTHUNIT["kilometre",1000]]],CS[Cartesian,2],
        AXIS["N",north],AXIS["E",east],LENGTHUNIT["metre",1]]"#;
    let arcinfo = "Projection    UTM\nZone          17\nDatum         NAD83\nUnits         METERS";
    for text in [second_version, arcinfo, "+proj=utm +zone=17 +datum=NAD83", "EPSG:26917+5703"] {
        assert_eq!(text.parse::<Crs>()?.epsg(), Some(26917), "{text}");
    }
    assert_ne!(
        "+proj=utm +zone=17 +datum=NAD83 +units=us-ft".parse::<Crs>()?,
        Crs::from_epsg(26917)
    );
    Ok(())
}

#[test]
fn a_system_of_the_register_reads_back_from_its_text_without_its_code() -> Outcome {
    let systems = (2000..33000).step_by(41).map(Crs::from_epsg).filter(|crs| crs.wkt().is_some());
    let mut count = 0;
    for crs in systems {
        let text = crs.wkt().unwrap().replace("AUTHORITY", "REMARK");
        assert_eq!(text.parse::<Crs>()?, crs, "{text}");
        count += 1;
    }
    assert!(count > 150, "{count}");
    Ok(())
}

proptest::proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_damaged_definition_is_refused_or_used(code in proptest::sample::select(&[2056, 3857, 5513, 27572][..]), changes in damage()) {
        let text = damaged(Crs::from_epsg(code).wkt().unwrap().as_bytes(), &changes);
        if let Ok(crs) = String::from_utf8_lossy(&text).parse::<Crs>()
            && let Ok(projection) = Projection::new(&Crs::wgs84(), &crs)
            && let Ok(sites) = projection.sites(&Sites::from_points([[9.0, 47.0]])?)
        {
            proptest::prop_assert!(sites.x()[0].is_finite() && crs.identifier().parse::<Crs>().is_ok());
        }
    }
}

#[test]
fn a_shift_of_a_systems_own_is_kept_and_used() -> Outcome {
    let text = Crs::from_epsg(2100).wkt().unwrap().replace("AUTHORITY", "REMARK");
    let unshifted: Crs = text.replace("298.257222101]", "298.257222101],TOWGS84[0,0,0]").parse()?;
    assert!(unshifted.identifier().contains("TOWGS84"));
    // On the central meridian the easting is the false one, unless the datum is shifted.
    let sites =
        Projection::new(&Crs::wgs84(), &unshifted)?.sites(&Sites::from_points([[24.0, 38.0]])?)?;
    assert!((sites.x()[0] - 500_000.0).abs() < 1e-6);
    Ok(())
}

#[test]
fn a_shift_without_a_published_accuracy_draws_a_warning() -> Outcome {
    let projection = Projection::near(&Crs::wgs84(), &Crs::from_epsg(31700), [25.0, 46.0])?;
    crate::assert_warns(projection.warning().as_slice(), "no published accuracy");
    Ok(())
}
