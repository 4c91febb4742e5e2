//! Graphs of neighbours, and the rules that make them.

mod cells;
mod contiguity;
mod delaunay;
mod derived;
mod islands;
mod proximity;

use std::fmt;

use serde::{Serialize, Serializer};
use spatial_core::internal::group::grouped;
use spatial_core::internal::text::{count, number};
use spatial_core::internal::{check, memory};
use spatial_core::{Rows, Warning};

pub use self::cells::{Boundary, GridNeighbours};
pub use self::contiguity::Contiguity;
pub use self::proximity::Proximity;
use crate::{Error, Sites};

/// What a [`Graph`] does with areas that have no neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IslandPolicy {
    /// They stay, without links.
    #[default]
    Keep,
    /// They are left out: see [`Graph::dropping_islands`].
    Drop,
    /// They are linked to the nearest area: see [`Graph::linking_islands`].
    Nearest,
}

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
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "nb")]
pub struct Graph {
    starts: Vec<usize>,
    neighbours: Vec<usize>,
    source_rows: Option<Vec<usize>>,
    policy: IslandPolicy,
    /// The areas' sites, which are kept only if the policy for islands needs them.
    sites: Option<Sites>,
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
        let graph = Self::unchecked(lists);
        let areas = graph.areas();
        check::that(areas < 1 << 31, "areas", "fewer than 2³¹", areas)?;
        if let Some([from, to]) = graph.iter().find(|&[from, to]| to == from || to >= areas) {
            return Err(Error::InvalidLink { from, to, areas });
        }
        Ok(graph.noting_islands())
    }

    fn unchecked(lists: impl IntoIterator<Item = impl IntoIterator<Item = usize>>) -> Self {
        let (mut starts, mut neighbours, mut sorted) = (vec![0], Vec::new(), Vec::new());
        for list in lists {
            sorted.extend(list);
            sorted.sort_unstable();
            sorted.dedup();
            neighbours.append(&mut sorted);
            starts.push(neighbours.len());
        }
        Self {
            starts,
            neighbours,
            source_rows: None,
            policy: IslandPolicy::Keep,
            sites: None,
            warnings: Vec::new(),
        }
    }

    /// Takes links as `[from, to]`, in any order. A repeated link counts once.
    ///
    /// # Errors
    /// Fails if a link leads to its own area, or has an end that is not below `areas`.
    pub fn from_links(
        areas: usize,
        links: impl IntoIterator<Item = [usize; 2]>,
    ) -> Result<Self, Error> {
        memory::room_for(3.0 * areas as f64, format_args!("{areas} areas"), "use fewer")?;
        let mut links = Vec::from_iter(links);
        if let Some(&[from, to]) = links.iter().find(|link| link[0] >= areas) {
            return Err(Error::InvalidLink { from, to, areas });
        }
        Self::from_neighbours(by_area(areas, &mut links))
    }

    /// Makes a graph of the same areas with other links. The policy for islands stays, but is not applied.
    fn relinked(&self, lists: impl IntoIterator<Item = impl IntoIterator<Item = usize>>) -> Self {
        let (source_rows, sites) = (self.source_rows.clone(), self.sites.clone());
        Self {
            source_rows,
            sites,
            policy: self.policy,
            warnings: self.warnings.clone(),
            ..Self::unchecked(lists)
        }
        .noting_islands()
    }

    fn with_warning(mut self, warning: Option<Warning>) -> Self {
        self.warnings.extend(warning);
        self
    }

    /// The data rows of the areas with these indices. They differ once areas have been left out.
    pub fn rows(&self, areas: impl IntoIterator<Item = usize>) -> Rows {
        let source = |area: usize| self.source_rows.as_ref()?.get(area).copied();
        areas.into_iter().map(|area| source(area).unwrap_or(area)).collect()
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

    /// A link's place in the order of [`Graph::iter`], if there is such a link.
    pub fn position(&self, [from, to]: [usize; 2]) -> Option<usize> {
        self.neighbours(from).binary_search(&to).ok().map(|place| self.starts[from] + place)
    }

    /// A link without its reverse, unless the graph is symmetric.
    pub fn one_way_link(&self) -> Option<[usize; 2]> {
        self.iter().find(|&[from, to]| self.position([to, from]).is_none())
    }

    /// Whether every link has its reverse.
    #[doc(alias = "is.symmetric.nb")]
    pub fn is_symmetric(&self) -> bool {
        self.one_way_link().is_none()
    }

    /// The areas that have no neighbours.
    pub fn islands(&self) -> Vec<usize> {
        (0..self.areas()).filter(|&area| self.neighbours(area).is_empty()).collect()
    }

    /// The number of connected components, following links both ways. An island is one.
    #[doc(alias("n.comp.nb", "n_components"))]
    pub fn components(&self) -> usize {
        self.component_labels().into_iter().max().map_or(0, |last| last + 1)
    }

    /// The connected component of each area, numbered from 0 in order of their first areas.
    pub fn component_labels(&self) -> Vec<usize> {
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
        let mut fresh = 0..;
        for area in 0..parents.len() {
            let parent = parents[area];
            parents[area] =
                if parent == area { fresh.next().unwrap_or(0) } else { parents[parent] };
        }
        parents
    }

    /// A colour for each area, numbered from 0, such that linked areas differ. It is greedy, in breadth-first
    /// order, so a component that needs only two colours gets two.
    pub fn colours(&self) -> Vec<usize> {
        let mutual = if self.is_symmetric() { self } else { &self.symmetric_union() };
        let (mut colours, mut queued) = (vec![usize::MAX; self.areas()], vec![false; self.areas()]);
        let (mut queue, mut taken) = (std::collections::VecDeque::new(), Vec::new());
        for first in 0..self.areas() {
            queue.extend((!std::mem::replace(&mut queued[first], true)).then_some(first));
            while let Some(area) = queue.pop_front() {
                let neighbours = mutual.neighbours(area);
                taken.clear();
                taken.resize(neighbours.len() + 1, false);
                for &other in neighbours {
                    taken.get_mut(colours[other]).into_iter().for_each(|taken| *taken = true);
                    queue.extend((!std::mem::replace(&mut queued[other], true)).then_some(other));
                }
                colours[area] = taken.iter().take_while(|&&taken| taken).count();
            }
        }
        colours
    }

    /// Warnings of islands, ties, and areas that only just fail to touch.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Sorts the links by the area that they start from, and gives each area's neighbours.
fn by_area(
    areas: usize,
    links: &mut [[usize; 2]],
) -> impl Iterator<Item = impl Iterator<Item = usize>> {
    let (starts, ends) = grouped(areas, links.iter().map(|link| (link[0], link[1])));
    links.iter_mut().zip(ends).for_each(|(link, end)| link[1] = end);
    let links = &*links;
    (0..areas).map(move |area| links[starts[area]..starts[area + 1]].iter().map(|link| link[1]))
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
