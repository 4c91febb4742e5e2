//! Files that R and GDAL wrote, by `xtask/r/files.R`.

use std::path::{Path, PathBuf};

use geo::Area;
use proptest::prelude::*;
use spatial_geom::{Bounds, Grid, Sites};
use spatial_io::{Crs, Layer, Reader};

use crate::properties::{damage, damaged, seeded};
use crate::{Outcome, assert_refused, cells, sites};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/foreign").join(name)
}

fn ending_in(endings: &[&str]) -> Vec<PathBuf> {
    let all = path("").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut found = Vec::from_iter(
        all.filter(|path| endings.iter().any(|end| path.extension().unwrap() == *end)),
    );
    found.sort();
    found
}

#[test]
fn points_are_alike_in_every_format() -> Outcome {
    let expected =
        Sites::from_points([[181072.0, 333611.0], [181025.5, 333558.25], [181165.0, 333537.0]])?;
    let tables = ["r.csv", "r-semicolons.csv", "r-spaces.txt", "points.xlsx", "points-wkt.csv"]
        .map(|name| (name, None));
    let layers = ["points.shp", "points.geojson", "points-zm.gpkg"].map(|name| (name, Some(28992)));
    for (name, code) in tables.into_iter().chain(layers) {
        let layer = Layer::read(path(name))?;
        assert_eq!(
            (sites(&layer)?, layer.crs().and_then(Crs::epsg)),
            (expected.clone(), code),
            "{name}"
        );
        assert_eq!(
            [cells(&layer, "zinc"), cells(&layer, "name")],
            [["1022.5", "-", "-0.125"], ["Zoë", "a, \"b\"", "-"]],
            "{name}"
        );
    }
    Ok(())
}

#[test]
fn holes_parts_and_empty_shapes_stay_with_their_rows() -> Outcome {
    assert_refused(Layer::read(path("areas.gpkg")), "name one of: areas and points");
    for name in ["areas.gpkg", "areas.shp.zip"] {
        let layer = Reader::new().part("areas").read(path(name))?.into_layer()?;
        assert_eq!(
            Vec::from_iter(layer.areas()?.iter().map(Area::unsigned_area)),
            [96.0, 4.0, 0.0]
        );
        assert_eq!(
            (cells(&layer, "id").join(" "), layer.crs()),
            ("01001 01003 01005".into(), Some(&Crs::wgs84()))
        );
    }
    Ok(())
}

#[test]
fn rasters_are_alike_in_every_layout() -> Outcome {
    let (files, grid) = (
        ending_in(&["tif", "asc"]),
        Grid::new(Bounds::new([5e5, 500_200.0], [4e6, 4_000_400.0])?, 20, 20)?,
    );
    assert_eq!(files.len(), 10);
    for file in files {
        let bands = Reader::new().read(&file)?.into_bands()?;
        assert_eq!(
            (bands.grid(), bands.crs().and_then(Crs::epsg)),
            (grid, Some(32631)),
            "{file:?}"
        );
        for (cell, &value) in bands.iter().flat_map(|band| band.1.values().into_iter().enumerate())
        {
            let (row, column) = (cell / 20, cell % 20);
            assert!(
                if row + column == 0 { value.is_nan() } else { value == (column + 3 * row) as f64 },
                "{file:?}"
            );
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_binary_file_is_refused_or_read(
        file in prop::sample::select(ending_in(&["tif", "shp", "gpkg", "zip", "xlsx"])),
        changes in damage(),
    ) {
        match Reader::new().parse_layer(&damaged(&std::fs::read(file)?, &changes)) {
            Ok(layer) => prop_assert!(layer.to_csv().lines().count() > layer.table().len()),
            Err(error) => prop_assert!(error.to_string().contains(' ')),
        }
    }
}
