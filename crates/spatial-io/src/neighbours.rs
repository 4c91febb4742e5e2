//! Links as a file gives them, and their join to the data.

use spatial_core::internal::check;
use spatial_core::internal::text::{count, list};
use spatial_core::{Table, Warning, WarningKind};
use spatial_geom::Graph;

use crate::Error;
use crate::ids::{self, ids};

/// The contents of a [GAL](crate::gal) or [GWT](crate::gwt) file, whose areas are still known by their ids.
///
/// ```
/// use spatial_core::Table;
///
/// let file = spatial_io::gal::read(b"3\nb 1\nc\nc 1\nb\na 0\n\n")?;
/// let data = Table::new().with_cells("name", ["a", "b", "c"])?;
/// assert_eq!(file.join(&data, "name")?.graph().neighbours(1), [2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct NeighbourFile {
    pub(crate) areas: usize,
    pub(crate) id_column: Option<String>,
    /// Each id with the line that brings it in. In GAL these are all the areas, in order.
    pub(crate) ids: Vec<(String, usize)>,
    pub(crate) links: Vec<[usize; 2]>,
    /// A GWT file has a weight for each link, and a GAL file has none.
    pub(crate) weights: Option<Vec<f64>>,
    pads_ids: bool,
    pub(crate) warnings: Vec<Warning>,
}

/// A [`NeighbourFile`] whose areas are the rows of the data.
#[derive(Clone, Debug)]
pub struct Joined {
    graph: Graph,
    weights: Option<Vec<f64>>,
    matching: String,
    warnings: Vec<Warning>,
}

impl NeighbourFile {
    /// The number of areas, according to the header.
    pub fn areas(&self) -> usize {
        self.areas
    }

    /// The column of ids that the header names, if it names one.
    pub fn id_column(&self) -> Option<&str> {
        self.id_column.as_deref()
    }

    /// Has ids match whatever their leading zeros, as if the shorter were padded.
    #[must_use]
    pub fn pad_ids(self, pads_ids: bool) -> Self {
        Self { pads_ids, ..self }
    }

    /// Matches the file's ids to a column of `table`, as text. GWT has no line for an island, so rows that it does
    /// not mention become islands, with a warning, if its header counts them.
    ///
    /// # Errors
    /// Fails with the ids that are missing, repeated, or on one side only.
    pub fn join(&self, table: &Table, column: &str) -> Result<Joined, Error> {
        let ids = ids(table, column)?;
        let found = ids::positions(self.ids.iter().map(|id| &id.0), &ids, column, self.pads_ids)?;
        let mut is_listed = vec![false; ids.len()];
        found.iter().flatten().for_each(|&row| is_listed[row] = true);
        let unknown = Vec::from_iter(
            self.ids.iter().zip(&found).filter(|pair| pair.1.is_none()).map(|pair| pair.0),
        );
        let unlisted =
            Vec::from_iter((0..ids.len()).filter(|&row| !is_listed[row]).map(|row| &ids[row]));
        let are_islands =
            self.weights.is_some() && (self.areas == ids.len() || self.areas == self.ids.len());
        if unknown.is_empty() && (unlisted.is_empty() || are_islands) {
            return self.joined_to_rows(
                ids.len(),
                &Vec::from_iter(found.into_iter().flatten()),
                format!(
                    "ids matched {} to `{column}`",
                    if self.pads_ids { "with padding" } else { "as text" }
                ),
            );
        }
        let mut faults = Vec::new();
        if !unknown.is_empty() {
            let named =
                Vec::from_iter(unknown.iter().map(|(id, line)| format!("{id} (line {line})")));
            faults.push(format!("the data lack {}", list(&named, 8)));
        }
        if !unlisted.is_empty() {
            faults.push(format!("the neighbours lack {}", list(&unlisted, 8)));
        }
        Err(ids::unmatched(
            column,
            &faults.join(", and "),
            unknown.iter().map(|id| &id.0),
            &unlisted,
        ))
    }

    /// Matches the areas to `rows` rows of data by position: ids from 0 or from 1 are row numbers, and otherwise
    /// GAL's records are taken in order.
    ///
    /// # Errors
    /// Fails if the counts differ, or a GWT file's ids are not row numbers.
    pub fn by_position(&self, rows: usize) -> Result<Joined, Error> {
        check::that(
            rows == self.areas,
            "rows",
            format_args!("the {} of the neighbours file", self.areas),
            rows,
        )?;
        for first in [1, 0] {
            let row = |(id, _): &(String, usize)| {
                let number = id.parse::<usize>().ok().filter(|number| number.to_string() == *id)?;
                number.checked_sub(first).filter(|&row| row < rows)
            };
            if let Some(found) = self.ids.iter().map(row).collect::<Option<Vec<_>>>() {
                return self.joined_to_rows(
                    rows,
                    &found,
                    format!("ids read as row numbers from {first}"),
                );
            }
        }
        check::that(
            self.weights.is_none(),
            "ids",
            "row numbers to match GWT by position",
            "not; name a column of ids",
        )?;
        self.joined_to_rows(
            rows,
            &Vec::from_iter(0..rows),
            "records taken in the order of the rows".into(),
        )
    }

    fn joined_to_rows(
        &self,
        areas: usize,
        rows: &[usize],
        matching: String,
    ) -> Result<Joined, Error> {
        let links = self.links.iter().map(|link| link.map(|end| rows[end]));
        let graph = Graph::from_links(areas, links.clone())?;
        let weights = self.weights.as_ref().map(|given| {
            let mut sorted = Vec::from_iter(links.zip(given));
            sorted.sort_unstable_by_key(|link| link.0);
            sorted.into_iter().map(|link| *link.1).collect()
        });
        let mut is_listed = vec![false; areas];
        rows.iter().for_each(|&row| is_listed[row] = true);
        let (omitted, mut warnings) =
            (graph.rows((0..areas).filter(|&row| !is_listed[row])), self.warnings.clone());
        if !omitted.is_empty() {
            let message = format!(
                "the weights file omits {}, restored from the data without neighbours: {omitted}",
                count(omitted.len(), "area")
            );
            warnings.push(Warning::new(WarningKind::Assumption, message).with_rows(omitted));
        }
        Ok(Joined { graph, weights, matching, warnings })
    }
}

impl Joined {
    /// The links, between rows of the data.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// GWT's number for each link, in the order of [`Graph::iter`].
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// How the ids were interpreted, in words.
    pub fn matching(&self) -> &str {
        &self.matching
    }

    /// Warnings about islands that were restored and links that were ignored.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// The header and the ids for writing: a column's, or else numbers from 1.
pub(crate) fn header_and_ids(
    graph: &Graph,
    named: Option<(&Table, &str)>,
) -> Result<(String, Vec<String>), Error> {
    let Some((table, column)) = named else {
        return Ok((
            graph.areas().to_string(),
            (1..=graph.areas()).map(|number| number.to_string()).collect(),
        ));
    };
    let ids = ids(table, column)?;
    check::length("ids", ids.len(), graph.areas())?;
    if let Some(id) = ids.iter().find(|id| id.contains(char::is_whitespace)) {
        return Err(check::invalid(
            "id",
            "one word",
            format_args!("\"{id}\" in `{column}`; choose another column"),
        )
        .into());
    }
    Ok((format!("0 {} areas {}", graph.areas(), column.replace(char::is_whitespace, "_")), ids))
}

/// The words of each line that has any, with its number.
pub(crate) type Lines<'a> = Box<dyn Iterator<Item = (usize, Vec<&'a str>)> + 'a>;

/// Reads the header, and returns a file without links together with the lines that remain.
pub(crate) fn open<'a>(
    text: &'a str,
    format: &'static str,
    warnings: Vec<Warning>,
) -> Result<(NeighbourFile, Lines<'a>), Error> {
    let malformed = |reason: &str| Error::malformed(format, reason.into());
    let words =
        |line: &'a str| Vec::from_iter(line.split_whitespace().map(|word| word.trim_matches('"')));
    let mut lines = (1..)
        .zip(text.lines().flat_map(|line| line.split('\r')).map(words))
        .filter(|line| line.1.first().is_some_and(|first| !first.starts_with('#')));
    let header = lines.next().unwrap_or_default().1;
    let areas = match header.as_slice() {
        [count] | ["0" | "1", count, ..] => count.parse().ok(),
        _ => None,
    };
    let areas = areas.ok_or_else(|| {
        malformed("the first line must be the number of areas, or `0 count layer column`")
    })?;
    let id_column = header.get(3..).and_then(<[_]>::last).map(ToString::to_string);
    let file = NeighbourFile {
        areas,
        id_column,
        ids: Vec::new(),
        links: Vec::new(),
        weights: None,
        pads_ids: false,
        warnings,
    };
    Ok((file, Box::new(lines)))
}

/// Says that links from areas to themselves were left out, if any were.
pub(crate) fn self_link_warning(lines: &[usize]) -> Option<Warning> {
    let message = format!(
        "ignored {} from an area to itself, first on line {}",
        count(lines.len(), "link"),
        lines.first()?
    );
    Some(Warning::new(WarningKind::InputIgnored, message))
}
