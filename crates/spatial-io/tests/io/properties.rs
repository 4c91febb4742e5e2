//! What is written reads back, and no damage makes a reader panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use spatial_core::Table;
use spatial_geom::{Bounds, Graph, Grid, Raster};
use spatial_io::{Layer, ascii_grid, gal, gwt};

use crate::{cells, parse};

const TEXTS: [&str; 9] = [
    "lon\tlat\tAs\tnote\n3°30'W\t40°15'N\t<0.05\t\"a\n3°W\t41°N\t1.10\tb\"\n",
    "WKT\n\"GEOMETRYCOLLECTION (MULTIPOINT (1 2, (3 4)), CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0)))\"\n",
    "3\n1 1 2\n2 2 1 3\n3 1 2\n",
    "Title\n\nx;y;name\n1,5;2;\"a;\"\"b\"\n3;-4e2;NA\n",
    "id,WKT\n01,\"POLYGON ((0 0, 1 0, 1 1, 0 0))\"\n02,SRID=4326;POINT Z (1 2 3)\n",
    "grid\n1 2 2 1\nv\n1\n2\n3\n4\n",
    "ncols 2\nnrows 1\nxllcorner 0\nyllcenter 5\ncellsize 10\nnodata_value -9\n1 -9\n",
    r#"{"type":"Feature","crs":null,"properties":{"v":NaN},"geometry":{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1]]]}}"#,
    "0 3 map id\na 1\nb\nb 1\na\nc 0\n\n",
];

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        cases,
        failure_persistence: None,
        ..Default::default()
    }
}

/// Places, the bytes to cut there, and those to put in.
pub(crate) fn damage() -> impl Strategy<Value = Vec<(Index, usize, Vec<u8>)>> {
    let byte = prop_oneof![any::<u8>(), select(&b"\0\xff\"\n\r,; 09e-.#"[..])];
    let swap = (any::<Index>(), byte.clone()).prop_map(|(place, byte)| (place, 1, vec![byte]));
    prop::collection::vec(
        prop_oneof![3 => swap, 1 => (any::<Index>(), 0..4usize, prop::collection::vec(byte, 0..4))],
        1..4,
    )
}

pub(crate) fn damaged(contents: &[u8], changes: &[(Index, usize, Vec<u8>)]) -> Vec<u8> {
    changes.iter().fold(contents.to_vec(), |mut bytes, (place, cut, added)| {
        let start = place.index(bytes.len());
        bytes.splice(start..bytes.len().min(start + cut), added.clone());
        bytes
    })
}

fn number() -> impl Strategy<Value = f64> {
    prop_oneof![
        -1e4..1e4,
        prop::num::f64::NORMAL,
        (-99_999..99_999).prop_map(|thousandths| f64::from(thousandths) / 1000.0),
        Just(f64::NAN)
    ]
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_table_reads_back(rows in prop::collection::vec((-1e6..1e6, number(), "[b-dé=@][b-d,;\"'\n |\\\\]{0,6}[b-d]"), 1..8)) {
        let table = Table::new()
            .with_numbers("x", rows.iter().map(|row| row.0))?
            .with_numbers("y", rows.iter().map(|row| row.1))?
            .with_text("name", rows.iter().map(|row| Some(&row.2)))?;
        let layer = Layer::new(table);
        let copy = parse(layer.to_csv())?;
        for name in ["x", "y", "name"] {
            prop_assert_eq!(cells(&copy, name), cells(&layer, name));
        }
    }

    #[test]
    fn a_grid_reads_back(columns in 1..4usize, values in prop::collection::vec(number(), 6), west in -1e6..1e6f64) {
        let grid = Grid::new(Bounds::new([west, west + 7.0], [0.0, 3.0])?, columns, 6 / columns)?;
        let copy = ascii_grid::read(ascii_grid::write(&Raster::new(grid, values.clone())?).as_bytes())?;
        prop_assert_eq!(copy.grid().bounds().x()[0], west);
        prop_assert!(copy.values().iter().map(f64::to_string).eq(values.iter().map(f64::to_string)));
    }

    #[test]
    fn neighbours_read_back(links in prop::collection::btree_set((0..6usize, 1..6usize), 1..20)) {
        let graph = Graph::from_links(6, links.iter().map(|&(from, step)| [from, (from + step) % 6]))?;
        let weights = Vec::from_iter((1..=graph.links()).map(|rank| 1.0 / rank as f64));
        let plain = gal::read(gal::write(&graph, None)?.as_bytes())?.by_position(6)?;
        let weighted = gwt::read(gwt::write(&graph, weights.clone(), None)?.as_bytes())?.by_position(6)?;
        prop_assert!(plain.graph().iter().eq(graph.iter()) && weighted.graph().iter().eq(graph.iter()));
        prop_assert_eq!(weighted.weights(), Some(&weights[..]));
    }

    #[test]
    fn damaged_text_is_refused_or_read(text in select(&TEXTS[..]), changes in damage()) {
        let bytes = damaged(text.as_bytes(), &changes);
        if let Ok(layer) = parse(&bytes) {
            prop_assert!(layer.to_csv().lines().count() > layer.table().len());
        }
        for file in [gal::read(&bytes), gwt::read(&bytes)].into_iter().flatten() {
            prop_assert!(file.by_position(3).map_or(true, |joined| joined.graph().areas() == 3));
        }
    }
}
