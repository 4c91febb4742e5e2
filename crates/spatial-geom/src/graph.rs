use std::fmt;

use serde::{Serialize, Serializer};
use spatial_core::internal::text::{count, number};
use spatial_core::{Rows, Warning, WarningKind};

use crate::Error;

/// Which areas are neighbours of which. Links are directed, and no area neighbours itself.
///
/// It serialises as a list of each area's neighbours.
///
/// ```
/// use spatial_geom::Graph;
///
/// let graph = Graph::from_neighbours([vec![1], vec![0], vec![]])?;
/// assert_eq!((graph.areas(), graph.links(), graph.components()), (3, 2, 2));
/// assert_eq!(graph.islands(), [2]);
/// assert_eq!(graph.warnings().len(), 1);
/// # Ok::<(), spatial_geom::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    starts: Vec<usize>,
    neighbours: Vec<usize>,
    warnings: Vec<Warning>,
}

impl Graph {
    /// Takes the indices of each area's neighbours, in any order. A repeated link counts once.
    ///
    /// # Errors
    /// Fails if an area lists itself, or an area that does not exist.
    pub fn from_neighbours(
        lists: impl IntoIterator<Item = impl IntoIterator<Item = usize>>,
    ) -> Result<Self, Error> {
        let mut graph = Self { starts: vec![0], neighbours: Vec::new(), warnings: Vec::new() };
        let mut sorted = Vec::new();
        for list in lists {
            sorted.extend(list);
            sorted.sort_unstable();
            sorted.dedup();
            graph.neighbours.append(&mut sorted);
            graph.starts.push(graph.neighbours.len());
        }
        let areas = graph.areas();
        if let Some([from, to]) = graph.iter().find(|&[from, to]| to == from || to >= areas) {
            return Err(Error::InvalidLink { from, to, areas });
        }
        let rows: Rows = graph.islands().into_iter().collect();
        if !rows.is_empty() {
            let islands = count(rows.len(), "area");
            let message = format!("{islands} without neighbours, kept as islands: {rows}");
            graph.warnings.push(Warning::new(WarningKind::Islands, message).with_rows(rows));
        }
        Ok(graph)
    }

    pub(crate) fn with_warning(mut self, warning: Option<Warning>) -> Self {
        self.warnings.extend(warning);
        self
    }

    /// The number of areas.
    pub fn areas(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of directed links: two for each pair of mutual neighbours.
    pub fn links(&self) -> usize {
        self.neighbours.len()
    }

    /// An area's neighbours in increasing order; none if there is no such area.
    pub fn neighbours(&self, area: usize) -> &[usize] {
        match self.starts.get(area..) {
            Some(&[start, end, ..]) => &self.neighbours[start..end],
            _ => &[],
        }
    }

    /// Every link as `[from, to]`, in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        (0..self.areas()).flat_map(|from| self.neighbours(from).iter().map(move |&to| [from, to]))
    }

    /// Whether every link has its reverse.
    pub fn is_symmetric(&self) -> bool {
        self.iter().all(|[from, to]| self.neighbours(to).binary_search(&from).is_ok())
    }

    /// The areas that have no neighbours.
    pub fn islands(&self) -> Vec<usize> {
        (0..self.areas()).filter(|&area| self.neighbours(area).is_empty()).collect()
    }

    /// The number of connected components, following links both ways. An island is one.
    pub fn components(&self) -> usize {
        let mut parents: Vec<usize> = (0..self.areas()).collect();
        for link in self.iter() {
            let [a, b] = link.map(|mut area| {
                while parents[area] != area {
                    parents[area] = parents[parents[area]];
                    area = parents[area];
                }
                area
            });
            parents[a.max(b)] = a.min(b);
        }
        parents.iter().enumerate().filter(|&(area, &parent)| area == parent).count()
    }

    /// Islands, and areas that only just fail to touch.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Serialize for Graph {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.areas()).map(|area| self.neighbours(area)))
    }
}

impl fmt::Display for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let degrees = || (0..self.areas()).map(|area| self.neighbours(area).len());
        writeln!(
            f,
            "{}, {}, {}, {}",
            count(self.areas(), "area"),
            count(self.links(), "directed link"),
            count(self.islands().len(), "island"),
            count(self.components(), "connected component"),
        )?;
        let mean = number(self.links() as f64 / self.areas() as f64);
        let (least, most) = (degrees().min().unwrap_or(0), degrees().max().unwrap_or(0));
        write!(f, "Neighbours per area: {least} to {most}, mean {mean}")
    }
}
