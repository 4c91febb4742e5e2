//! GeoDa's GAL format for lists of neighbours, which spdep and PySAL also read.

use std::collections::HashSet;

use spatial_core::Table;
use spatial_core::internal::check;
use spatial_geom::Graph;

use crate::Error;

/// Writes a graph whose areas are numbered from 1.
///
/// ```
/// let graph = spatial_geom::Graph::from_neighbours([vec![1], vec![0], vec![]])?;
/// assert_eq!(spatial_io::gal::write(&graph), "3\n1 1\n2\n2 1\n1\n3 0\n\n");
/// # Ok::<(), spatial_geom::Error>(())
/// ```
pub fn write(graph: &Graph) -> String {
    let numbers: Vec<String> = (1..=graph.areas()).map(|number| number.to_string()).collect();
    format!("{}\n{}", graph.areas(), records(graph, &numbers))
}

/// Writes a graph whose areas are named by a column of `table`.
///
/// # Errors
/// Fails unless each area has an id of its own, without spaces.
pub fn write_with_ids(graph: &Graph, table: &Table, column: &str) -> Result<String, Error> {
    let ids: Vec<String> =
        table.text(column)?.iter().map(|id| id.clone().unwrap_or_default()).collect();
    check::length("ids", ids.len(), graph.areas())?;
    let mut seen = HashSet::new();
    for (id, row) in ids.iter().zip(table.source_rows()) {
        let found =
            format_args!("\"{id}\" in row {} of `{column}`; choose another column", row + 1);
        check::that(!id.is_empty() && !id.contains(char::is_whitespace), "id", "one word", found)?;
        check::that(
            seen.insert(id),
            "id",
            "different for each area",
            format_args!("again {found}"),
        )?;
    }
    let column = column.replace(char::is_whitespace, "_");
    Ok(format!("0 {} areas {column}\n{}", graph.areas(), records(graph, &ids)))
}

fn records(graph: &Graph, ids: &[String]) -> String {
    let record = |(area, id): (usize, &String)| {
        let neighbours: Vec<&str> =
            graph.neighbours(area).iter().map(|&other| ids[other].as_str()).collect();
        format!("{id} {}\n{}\n", neighbours.len(), neighbours.join(" "))
    };
    ids.iter().enumerate().map(record).collect()
}
