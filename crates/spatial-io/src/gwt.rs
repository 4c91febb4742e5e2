//! GeoDa's GWT format, which has a line for each link with its weight or its length. Kernel weights (`.kwt`) are the
//! same.

use std::collections::{HashMap, HashSet};

use spatial_core::Table;
use spatial_core::internal::check;
use spatial_geom::Graph;

use crate::neighbours::{header_and_ids, open, self_link_warning};
use crate::{Error, NeighbourFile};

/// Reads a file with either kind of header. Ids are text.
///
/// # Errors
/// Fails, naming the line, unless each is two ids and a number that is not negative, and no link is repeated.
#[doc(alias("read.gwt2nb"))]
pub fn read(contents: &[u8]) -> Result<NeighbourFile, Error> {
    let mut warnings = Vec::new();
    let text = crate::encoding::decode(contents, None, "GWT", &mut warnings)?;
    let (mut file, lines) = open(&text, "GWT", warnings)?;
    let (mut indices, mut seen, mut weights, mut loops) =
        (HashMap::new(), HashSet::new(), Vec::new(), Vec::new());
    for (line, words) in lines {
        let malformed = |reason: &str| Error::malformed("GWT", format!("line {line} {reason}"));
        let weight = words
            .last()
            .and_then(|word| word.replace(',', ".").parse().ok())
            .filter(|weight| (0.0..f64::INFINITY).contains(weight));
        let (&[from, to, _], Some(weight)) = (words.as_slice(), weight) else {
            return Err(malformed(
                "should be two ids and a number that is not negative; correct it",
            ));
        };
        let link = [from, to].map(|id| {
            *indices.entry(id).or_insert_with(|| {
                file.ids.push((id.into(), line));
                file.ids.len() - 1
            })
        });
        if !seen.insert(link) {
            return Err(malformed(&format!("repeats the link from {from} to {to}; remove one")));
        } else if from == to {
            loops.push(line);
        } else {
            file.links.push(link);
            weights.push(weight);
        }
    }
    file.warnings.extend(self_link_warning(&loops));
    file.weights = Some(weights);
    Ok(file)
}

/// Writes a graph with a weight for each link, in the order of [`Graph::iter`]. Its areas are named by a column of a
/// table, or else numbered from 1.
///
/// ```
/// let graph = spatial_geom::Graph::from_neighbours([vec![1], vec![0], vec![]])?;
/// assert_eq!(spatial_io::gwt::write(&graph, [0.5, 2.0], None)?, "3\n1 2 0.5\n2 1 2\n");
/// # Ok::<(), spatial_io::Error>(())
/// ```
///
/// # Errors
/// Fails unless each link has a weight, and each area an id of its own, without spaces.
#[doc(alias("write.sn2gwt"))]
pub fn write(
    graph: &Graph,
    weights: impl IntoIterator<Item = f64>,
    ids: Option<(&Table, &str)>,
) -> Result<String, Error> {
    let ((header, ids), weights) = (header_and_ids(graph, ids)?, Vec::from_iter(weights));
    check::length("weights", weights.len(), graph.links())?;
    let lines = graph
        .iter()
        .zip(weights)
        .map(|([from, to], weight)| format!("{} {} {weight}\n", ids[from], ids[to]));
    Ok(std::iter::once(header + "\n").chain(lines).collect())
}
