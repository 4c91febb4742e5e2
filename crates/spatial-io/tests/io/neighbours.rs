//! GAL and GWT files, and their join to the data.

use spatial_core::Table;
use spatial_geom::Graph;
use spatial_io::{Error, gal, gwt};

use crate::Outcome;

fn ids(cells: &[&str]) -> Result<Table, Error> {
    Ok(Table::new().with_cells("id", cells.iter().copied())?)
}

#[test]
fn shuffled_rows_are_joined_by_id_and_strays_are_listed() -> Outcome {
    let file = gal::read(b"0 3 map id\n1 1\n2\n2 2\n1 10\n10 1\n2\n")?;
    assert_eq!(file.id_column(), Some("id"));
    assert_eq!(file.join(&ids(&["10", "1", "2"])?, "id")?.graph().neighbours(2), [0, 1]);
    for (cells, expected) in [
        (["1", "2", "3"], "the data lack 10 (line 6), and the neighbours lack 3"),
        (["1", "2", "2"], "the data repeat 2"),
        (["1", "2", "010"], "leading zeros"),
        (["1", "", "10"], "none in row 2"),
    ] {
        let message = file.join(&ids(&cells)?, "id").unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    Ok(())
}

#[test]
fn every_style_of_gal_is_read_and_its_ids_explained() -> Outcome {
    let expected = Graph::from_neighbours([vec![2], vec![], vec![0]])?;
    for (text, matching) in [
        ("3\n1 1\n3\n2 0\n\n3 1\n1\n", "row numbers from 1"),
        ("\u{feff}3\r\n2 1\r\n0\r\n1 0\r\n0 1\r\n2", "row numbers from 0"),
        ("0 3 map name\nx 1\nz\ny 0\n\nz 1\nx\n", "order of the rows"),
    ] {
        let joined = gal::read(text.as_bytes())?.by_position(3)?;
        assert!(joined.graph() == &expected && joined.matching().contains(matching), "{text}");
    }
    Ok(())
}

#[test]
fn round_trips_keep_ids_islands_and_weights() -> Outcome {
    let (graph, table) =
        (Graph::from_neighbours([vec![2], vec![], vec![0]])?, ids(&["007", "b", "7"])?);
    let joined =
        gal::read(gal::write(&graph, Some((&table, "id")))?.as_bytes())?.join(&table, "id")?;
    assert!(joined.graph() == &graph && joined.warnings().is_empty());
    let file = gwt::read(gwt::write(&graph, [0.1, 1.0 / 3.0], Some((&table, "id")))?.as_bytes())?;
    let joined = file.join(&ids(&["7", "b", "007"])?, "id")?;
    assert_eq!((joined.graph(), joined.weights()), (&graph, Some(&[1.0 / 3.0, 0.1][..])));
    assert!(
        joined.warnings()[0]
            .to_string()
            .contains("restored from the data without neighbours: row 2")
    );
    Ok(())
}

#[test]
fn faults_are_given_their_line() -> Outcome {
    let unknown = gwt::read(b"2\na b 1\nb q 1\n")?.join(&ids(&["a", "b"])?, "id").map(drop);
    let (gal, gwt) = (
        |text: &str| gal::read(text.as_bytes()).map(drop),
        |text: &str| gwt::read(text.as_bytes()).map(drop),
    );
    for (outcome, expected) in [
        (unknown, "q (line 3)"),
        (gwt("2\na b 1\na b 2\n"), "line 3 repeats"),
        (gwt("2\na b -1\n"), "line 2 should be"),
        (gal("2\na 2\nb\nb 1\na\n"), "line 2 gives a 2 neighbours"),
        (gal("2\na 1\nc\nb 0\n"), "line 3 names c"),
        (gal("99999999999\na 0\n"), "cut short"),
        (gal(""), "first line"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    Ok(())
}

#[test]
fn gal_ids_must_be_distinct_words() -> Outcome {
    let graph = Graph::from_neighbours([[1], [0]])?;
    let write = |ids| gal::write(&graph, Some((&Table::new().with_cells("fips", ids)?, "fips")));
    assert_eq!(write(["01", "b"])?, "0 2 areas fips\n01 1\nb\nb 1\n01\n");
    assert!(
        write(["a", "a"]).is_err() && write(["a b", "c"]).is_err() && write(["", "c"]).is_err()
    );
    Ok(())
}
