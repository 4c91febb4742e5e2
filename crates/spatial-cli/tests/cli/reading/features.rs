use serde_json::{Value, json};

use super::{assert_warns, awkward, collection, polygon, warnings};
use crate::{Folder, numbers};

/// The square in column `k` of a row of them.
fn square(k: usize) -> Value {
    polygon([500.0 + k as f64, 501.0 + k as f64], [500.0, 501.0])
}

#[test]
fn collections_and_surfaces_give_their_polygons_and_curves_are_named() {
    let sliver = json!({"type": "LineString", "coordinates": [[500, 500], [509, 509]]});
    let wrapped = |k| json!({"type": "GeometryCollection", "geometries": [square(k), sliver]});
    let text = "v,WKT\n1,\"GEOMETRYCOLLECTION (POINT (9 9), POLYGON ((0 0,1 0,1 1,0 1,0 0)))\"\n\
                2,\"MULTISURFACE Z (CURVEPOLYGON (COMPOUNDCURVE ((1 0 5,2 0 5,2 1 5),(2 1 5,1 1 5,1 0 5))))\"\n";
    let folder = awkward()
        .with("mixed.geojson", &collection((0..4).map(|k| (json!({"v": k}), wrapped(k)))))
        .with("text.csv", text);
    let mixed = folder.json("lattice weights mixed.geojson");
    assert_warns(&mixed, "only their polygons");
    assert_eq!(mixed["links"], 6);
    assert_eq!(folder.json("lattice weights surfaces.gpkg.gz")["links"], 2);
    assert_eq!(folder.json("lattice weights text.csv")["links"], 2);
    for line in [
        "lattice weights curves.gpkg.gz",
        "lattice weights curves.gpkg.gz --neighbours knn:1",
        "pp summary curves.gpkg.gz",
    ] {
        folder.assert_fails(line, 1, "true curves (circular arcs) in row 3");
    }
}

#[test]
fn a_row_without_a_geometry_is_left_out_in_every_family() {
    let folder = awkward().with("clean.csv", "x,y,v\n0,0,0\n1,3,4\n4,1,9\n5,5,16\n");
    let lines = [
        ("pp summary FILE --window 0,5,0,5 --fun markcorr --marks v", "points"),
        ("geostat krige FILE --formula v~x --model nugget(1)+spherical(1,4) --at FILE", "mean"),
        ("lattice test FILE --value v --neighbours knn:1", "statistic"),
        (
            "lattice local FILE --value v --neighbours distance:5 --decay inverse --plot map.svg",
            "links",
        ),
    ];
    for (line, key) in lines {
        let [gap, clean] =
            ["gap.gpkg.gz", "clean.csv"].map(|file| folder.json(&line.replace("FILE", file)));
        assert!(gap[key] == clean[key] && !gap[key].is_null(), "{line}");
        assert_warns(&gap, "left out 1 row without a geometry: row 2");
    }
}

#[test]
fn polygons_that_repeat_draw_a_warning() {
    let years =
        |count: usize| collection((0..5 * count).map(|k| (json!({"v": k * k}), square(k % 5))));
    let folder = Folder::new().with("once.geojson", &years(1)).with("thrice.geojson", &years(3));
    assert_warns(&folder.json("lattice test thrice.geojson --value v"), "10 polygons repeat");
    assert!(!warnings(&folder.json("lattice test once.geojson --value v")).contains("repeat"));
}

#[test]
fn a_window_is_the_union_of_its_pieces_or_the_inside_of_a_closed_line() {
    let pieces = [[0.0, 600.3], [600.1, 1000.0]].map(|x| (json!({}), polygon(x, [0.1, 700.1])));
    let fence = json!({"type": "LineString", "coordinates": polygon([0.0, 1000.0], [0.1, 700.1])["coordinates"][0]});
    let folder = Folder::new()
        .with("trees.csv", "x,y\n0,0.1\n600.2,700.1\n1000,350\n")
        .with("pieces.geojson", &collection(pieces))
        .with("fence.geojson", &collection([(json!({}), fence)]));
    let [merged, fenced] = ["pieces", "fence"]
        .map(|name| folder.json(&format!("pp summary trees.csv --window {name}.geojson")));
    assert_warns(&merged, "overlap, by an area of 140");
    assert_eq!(
        [&merged, &fenced].map(|result| result["window"]["area"].as_f64()),
        [Some(700_000.0); 2]
    );
}

#[test]
fn outlines_and_multipoints_are_points_with_their_nested_properties() {
    let class = |name| json!({"classification": {"name": name, "colour": [9, 0, 0]}});
    let several = json!({"type": "MultiPoint", "coordinates": [[400, 450], [600, 650]]});
    let cells =
        [(class("Tumour"), square(0)), (class("Stroma"), several), (class("Tumour"), square(7))];
    let folder = Folder::new().with("cells.geojson", &collection(cells));
    let result = folder.json("pp modify cells.geojson --marks classification.name --thin 1");
    assert_eq!(
        [numbers(&result["x"]), numbers(&result["y"])],
        [[500.5, 400.0, 600.0, 507.5], [500.5, 450.0, 650.0, 500.5]]
    );
    assert_eq!(result["types"], json!({"Stroma": 2, "Tumour": 2}));
    assert_warns(&result, "the centroids of 2 outlines");
    assert_warns(&result, "each point of 1 multipoint");
}

#[test]
fn lines_are_named_where_they_cannot_serve_and_kept_where_they_can() {
    let road = |k: usize| {
        (
            json!({"v": k * k}),
            json!({"type": "LineString", "coordinates": [[500 + k * k, 500], [500 + k * k, 520]]}),
        )
    };
    let folder = Folder::new().with("roads.geojson", &collection((0..5).map(road)));
    folder.assert_fails("pp summary roads.geojson", 1, "the first of which has a line");
    folder.assert_fails("lattice weights roads.geojson", 1, "row 1 is a line");
    let options = "--value v --neighbours knn:1 --permutations 0";
    for name in ["copy.shp", "copy.gpkg", "copy.parquet"] {
        folder.text(&format!("lattice local roads.geojson {options} -o {name}"));
        folder.text(&format!("lattice local {name} {options} --wkt -o copy.csv"));
        assert!(folder.read("copy.csv").contains("LINESTRING(516 500,516 520)"), "{name}");
    }
}
