//! GeoDa's GAL format for lists of neighbours, which spdep and PySAL also read, and INLA's graph files.

use std::collections::HashMap;

use spatial_core::Table;
use spatial_geom::Graph;

use crate::neighbours::{header_and_ids, open, self_link_warning};
use crate::{Error, NeighbourFile};

fn malformed(line: usize, reason: String) -> Error {
    Error::malformed("GAL", format!("line {line} {reason}"))
}

/// Reads a file with either kind of header, or INLA's graph. Ids are text, and an island's blank line may be absent.
///
/// # Errors
/// Fails, naming the line, if a count is wrong, an id has two records, or a neighbour has none.
#[doc(alias("read.gal", "inla.read.graph"))]
pub fn read(contents: &[u8]) -> Result<NeighbourFile, Error> {
    let mut warnings = Vec::new();
    let text = crate::encoding::decode(contents, None, "GAL", &mut warnings)?;
    let (mut file, mut lines) = open(&text, "GAL", warnings)?;
    let (mut records, mut lists) = (HashMap::new(), Vec::new());
    while let Some((line, words)) = lines.next() {
        let (Some(&id), Some(Ok(count))) =
            (words.first(), words.get(1).map(|count| count.parse::<usize>()))
        else {
            return Err(malformed(
                line,
                "should be an id and its number of neighbours; correct it".into(),
            ));
        };
        if records.insert(id, records.len()).is_some() {
            return Err(malformed(line, format!("starts a second record for {id}; remove one")));
        }
        let list = match &words[2..] {
            [] if count > 0 => lines.next().unwrap_or_default(),
            // INLA keeps the neighbours on the same line.
            rest => (line, rest.to_vec()),
        };
        if list.1.len() != count {
            return Err(malformed(
                line,
                format!(
                    "gives {id} {count} neighbours, but {} follow; correct the count",
                    list.1.len()
                ),
            ));
        }
        file.ids.push((id.into(), line));
        lists.push(list);
    }
    if lists.len() != file.areas {
        return Err(malformed(
            1,
            format!(
                "promises {} areas, but there are {}; the file may be cut short",
                file.areas,
                lists.len()
            ),
        ));
    }
    let mut loops = Vec::new();
    for (from, (line, list)) in lists.into_iter().enumerate() {
        for id in list {
            match records.get(id) {
                None => {
                    return Err(malformed(
                        line,
                        format!("names {id}, which has no record; add one, or remove the link"),
                    ));
                }
                Some(&to) if to == from => loops.push(line),
                Some(&to) => file.links.push([from, to]),
            }
        }
    }
    file.warnings.extend(self_link_warning(&loops));
    Ok(file)
}

/// Writes a graph whose areas are named by a column of a table, or else numbered from 1.
///
/// ```
/// let graph = spatial_geom::Graph::from_neighbours([vec![1], vec![0], vec![]])?;
/// assert_eq!(spatial_io::gal::write(&graph, None)?, "3\n1 1\n2\n2 1\n1\n3 0\n\n");
/// # Ok::<(), spatial_io::Error>(())
/// ```
///
/// # Errors
/// Fails unless each area has an id of its own, without spaces.
#[doc(alias("write.nb.gal"))]
pub fn write(graph: &Graph, ids: Option<(&Table, &str)>) -> Result<String, Error> {
    let (header, ids) = header_and_ids(graph, ids)?;
    let record = |(area, id): (usize, &String)| {
        let neighbours =
            Vec::from_iter(graph.neighbours(area).iter().map(|&other| ids[other].as_str()));
        format!("{id} {}\n{}\n", neighbours.len(), neighbours.join(" "))
    };
    Ok(std::iter::once(header + "\n").chain(ids.iter().enumerate().map(record)).collect())
}
