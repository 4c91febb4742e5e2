use spatial_core::Table;
use spatial_geom::Sites;
use spatial_io::{Coordinates, Crs, Error, Layer};

use crate::{Outcome, assert_refused, assert_warns, cells, parse, sites};

#[test]
fn a_layer_survives_every_format() -> Outcome {
    let numbers = [0.1 + 0.2, -1e-300, 1e22, f64::NAN];
    let text = [Some("01001"), Some("a, \"b\"\nc"), None, Some("é'); DROP--")];
    let table = Table::new().with_numbers("v", numbers)?.with_text("a\"; b, c", text)?;
    let points = Sites::from_points([1.0 / 3.0, 2.0, 3.0, 4.0].map(|x| [x, 200.0]))?;
    let layer = Layer::new(table)
        .with_points(&points)?
        .with_crs(Some(Crs::from_epsg(28992)))
        .with_wkt_column("WKT");
    let folder = tempfile::tempdir()?;
    let formats = [
        ("csv", true),
        ("geojson", true),
        ("shp", cfg!(feature = "shapefile")),
        ("gpkg", cfg!(feature = "geopackage")),
    ];
    for (format, _) in formats.into_iter().filter(|format| format.1) {
        let path = folder.path().join(format!("it's a layer.{format}"));
        layer.to_files(&path)?.write()?;
        let copy = Layer::read(&path)?;
        assert_eq!(
            (sites(&copy)?, copy.crs()),
            (points.clone(), layer.crs().filter(|_| format != "csv"))
        );
        for name in layer.table().names() {
            assert_eq!(cells(&copy, name), cells(&layer, name), "{format}");
        }
    }
    Ok(())
}

#[test]
fn geojson_is_in_degrees_unless_it_says_or_shows_otherwise() -> Outcome {
    let point = |member: &str, place: &str| {
        parse(format!(r#"{{"type": "Point", {member} "coordinates": {place}}}"#))
    };
    let named = point(
        r#""crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::28992"}},"#,
        "[181072, 333611]",
    )?;
    assert_eq!((named.crs().and_then(Crs::epsg), named.warnings().len()), (Some(28992), 0));
    assert_warns(point("", "[181072, 333611]")?.warnings(), "cannot be degrees");
    assert!(matches!(sites(&point("", "[5.7, 50.9]")?), Err(Error::Geographic { .. })));
    let unknown = point(r#""crs": null,"#, "[5.7, 50.9, 3]")?;
    assert_eq!(Coordinates::new().z("z").locate(&unknown)?.sites().get(0), Some([5.7, 50.9, 3.0]));
    Ok(())
}

#[test]
fn a_null_geometry_is_reported_and_a_multipolygon_is_one_area() -> Outcome {
    let layer = parse(
        r#"{"type": "FeatureCollection", "features": [
        {"type": "Feature", "id": "gone", "properties": {"v": 1}, "geometry": null},
        {"type": "Feature", "properties": {"v": 2}, "geometry": {"type": "MultiPolygon", "coordinates":
            [[[[0,0],[1,0],[1,1],[0,0]]], [[[2,0,9],[3,0,9],[3,1,9],[2,0,9]]]]}}]}"#,
    )?;
    assert_warns(layer.warnings(), "row 1 (id gone)");
    assert_eq!(Vec::from_iter(layer.areas()?.iter().map(|area| area.0.len())), [0, 2]);
    assert_eq!((layer.table().numbers("v")?[1], layer.window()?.area()), (2.0, 1.0));
    assert!(matches!(sites(&layer), Err(Error::WrongShapes { .. })));
    Ok(())
}

#[test]
fn broken_shapes_are_errors() {
    let deep = format!(r#"{{"type": "Point", "coordinates": {}"#, "[".repeat(100_000));
    for text in ["{", "{}", r#"{"type": "Point", "coordinates": [1]}"#, &deep] {
        assert_refused(parse(text), "not valid GeoJSON");
    }
    assert_refused(parse("id,shape\n1,POINT (1 2)\n2,\"POLYGON ((0 0, 1 0\"\n"), "line 3");
    assert_refused(
        parse("id,shape\n1,SRID=4326;POINT (1 2)\n2,SRID=3857;POINT (1 2)\n"),
        "another coordinate system",
    );
}
