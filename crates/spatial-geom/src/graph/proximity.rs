use spatial_core::internal::text::count;
use spatial_core::internal::{check, parallel};
use spatial_core::{Monitor, Warning, WarningKind};

use super::derived::room_for_links;
use super::{Graph, delaunay};
use crate::{Error, Neighbour, NeighbourIndex, Sites, sphere};

/// Distances that differ by less than this share are equal but for rounding.
const TIE: f64 = 1e-9;

/// Finds neighbours from the distances between sites, which are great circles in kilometres on the Earth.
///
/// No rule depends on the order of the sites. Time is about n log n, plus the number of links.
///
/// ```
/// use spatial_geom::{Proximity, Sites};
///
/// let sites = Sites::from_points([[0.0, 0.0], [1.0, 0.0], [3.0, 0.0]])?;
/// assert_eq!(Proximity::nearest(1).graph(&sites)?.one_way_link(), Some([2, 1]));
/// assert_eq!(Proximity::within(2.0).graph(&sites)?.neighbours(1), [0, 2]);
/// # Ok::<(), spatial_geom::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Proximity {
    rule: Rule,
    keeps_ties: bool,
    monitor: Monitor,
}

#[derive(Clone, Copy, Debug)]
enum Rule {
    Nearest(usize),
    Band(Option<f64>, f64),
    Delaunay,
}

impl Proximity {
    /// Each site's neighbours are the `count` nearest, so links may go one way.
    ///
    /// A tie for the last place goes to the site with the least x, then y, then z, and draws a warning. Sites that
    /// share a location cannot be told apart, so all of them are kept or none.
    #[doc(alias("knearneigh", "knn2nb", "KNN"))]
    pub fn nearest(count: usize) -> Self {
        Self::new(Rule::Nearest(count))
    }

    /// Neighbours are at most `distance` apart.
    #[doc(alias("dnearneigh", "DistanceBand"))]
    pub fn within(distance: f64) -> Self {
        Self::new(Rule::Band(None, distance))
    }

    /// Neighbours are more than `beyond` and at most `within` apart.
    #[doc(alias = "dnearneigh")]
    pub fn band(beyond: f64, within: f64) -> Self {
        Self::new(Rule::Band(Some(beyond), within))
    }

    /// Neighbours share an edge of the Delaunay triangulation, in the plane or on the Earth. Sites that share a
    /// location neighbour each other, and have the same other neighbours.
    #[doc(alias("tri2nb", "Delaunay"))]
    pub fn delaunay() -> Self {
        Self::new(Rule::Delaunay)
    }

    fn new(rule: Rule) -> Self {
        Self { rule, keeps_ties: false, monitor: Monitor::new() }
    }

    /// Keeps every site that ties for the last of the nearest places.
    pub fn keep_ties(self, keeps_ties: bool) -> Self {
        Self { keeps_ties, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Builds the graph.
    ///
    /// # Errors
    /// Fails unless the count is positive and below the number of sites, or the distances increase from 0; if a
    /// triangulation is not in two dimensions; and if the links would not fit in memory.
    pub fn graph(&self, sites: &Sites) -> Result<Graph, Error> {
        let straight =
            |distance: f64| if sites.is_geographic() { sphere::chord(distance) } else { distance };
        match self.rule {
            Rule::Delaunay => delaunay::graph(sites),
            Rule::Nearest(count) => {
                let expected = format_args!("at least 1, and fewer than the {} sites", sites.len());
                check::that((1..sites.len()).contains(&count), "neighbours", expected, count)?;
                self.search(sites, |index, site, found| {
                    nearest(index, sites, site, count, self.keeps_ties, found)
                })
            }
            Rule::Band(beyond, within) => {
                check::non_negative("distance", within)?;
                if let Some(beyond) = beyond {
                    let expected = format_args!("at least 0 and below {within}");
                    check::that((0.0..within).contains(&beyond), "beyond", expected, beyond)?;
                }
                let [inner, outer] = [beyond.map_or(-1.0, straight), straight(within)]
                    .map(|radius| radius * (1.0 + TIE));
                self.search(sites, |index, site, found| {
                    index.within(&sites.point(site), outer, found);
                    found.retain(|other| other.index() != site && other.distance() > inner);
                    false
                })
            }
        }
    }

    /// `find` gives a site's neighbours, and whether it met a tie.
    fn search(
        &self,
        sites: &Sites,
        find: impl Fn(&NeighbourIndex, usize, &mut Vec<Neighbour>) -> bool + Sync,
    ) -> Result<Graph, Error> {
        let (index, mut found) = (NeighbourIndex::new(sites), Vec::new());
        let degree = |site: usize| {
            find(&index, site, &mut found);
            found.len()
        };
        let sample = sites.len().min(64);
        let links =
            spatial_core::internal::text::spread(sites.len(), sample).map(degree).sum::<usize>();
        room_for_links(
            links * sites.len() / sample.max(1),
            sites.len(),
            sites.len(),
            "narrow the rule for neighbours",
        )?;

        let task = self.monitor.task("sites", sites.len());
        let search = |some: std::ops::Range<usize>| {
            let (mut found, mut lists, mut tied) = (Vec::new(), Vec::new(), Vec::new());
            for site in some.clone() {
                tied.extend(find(&index, site, &mut found).then_some(site));
                lists.push(Vec::from_iter(found.iter().map(Neighbour::index)));
            }
            task.advance(some.len()).map(|()| (lists, tied))
        };
        let (lists, tied) = parallel::reduce(0..sites.len(), 1024, &search, &|all, more| {
            all.0.extend(more.0);
            all.1.extend(more.1);
        })?;
        let graph = Graph::from_neighbours(lists)?;
        let warning = (!tied.is_empty()).then(|| {
            let rule = match self.keeps_ties {
                true => "all were kept",
                false => "the least x and then y was taken, with any other sites at that location",
            };
            let rows = graph.rows(tied);
            let message = format!(
                "{} had a tie for the last neighbour, and {rule}: {rows}",
                count(rows.len(), "site")
            );
            Warning::new(WarningKind::TiedNeighbours, message).with_rows(rows)
        });
        Ok(graph.with_warning(warning))
    }
}

/// Fills `found` with a site's nearest others, and says whether the last place was tied.
pub(super) fn nearest(
    index: &NeighbourIndex,
    sites: &Sites,
    site: usize,
    count: usize,
    keeps_ties: bool,
    found: &mut Vec<Neighbour>,
) -> bool {
    let point = sites.point(site);
    index.nearest(&point, count + 2, found);
    found.retain(|other| other.index() != site);
    let last = found[count - 1].distance();
    if found.get(count).is_none_or(|next| next.distance() > last * (1.0 + TIE)) {
        found.truncate(count);
        return false;
    }
    index.within(&point, last * (1.0 + TIE), found);
    found.retain(|other| other.index() != site);
    if !keeps_ties {
        let place = |other: &Neighbour| sites.point(other.index());
        let nearer = found.partition_point(|other| other.distance() < last * (1.0 - TIE));
        found[nearer..]
            .sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
        let twins = found[count..]
            .iter()
            .take_while(|other| place(other) == place(&found[count - 1]))
            .count();
        found.truncate(count + twins);
    }
    true
}
