//! Spatial weights, which put a number on each link of a graph.

mod decay;
mod filter;

use std::fmt;

use ndarray::Array1;
use serde::Serialize;
use spatial_core::internal::check;
use spatial_geom::Graph;
use spatial_linalg::SparseMatrix;

pub use self::decay::{Decay, Kernel};
pub(crate) use self::filter::{Filter, Inverse};
use crate::Error;

/// How links become weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Style {
    /// Each area's weights are scaled to sum to 1; spdep's style `W`.
    #[default]
    Row,
    /// Each link has weight 1; spdep's style `B`.
    Binary,
    /// All weights are scaled alike, to sum to the number of areas with neighbours; spdep's style `C`.
    Global,
    /// The weights stay as they are given.
    Raw,
}

impl fmt::Display for Style {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Row => "row-standardised",
            Self::Binary => "binary",
            Self::Global => "globally standardised",
            Self::Raw => "unstandardised",
        })
    }
}

/// A sparse matrix `W` with a weight for each link of a graph. An island's row is zero.
///
/// ```
/// use spatial_lattice::{Graph, Style, Weights};
///
/// let chain = Weights::new(Graph::from_neighbours([vec![1], vec![0, 2], vec![1]])?, Style::Row);
/// assert_eq!(chain.lag([1.0, 5.0, 3.0])?.to_vec(), [5.0, 2.0, 5.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[doc(alias("listw", "nb2listw", "W"))]
pub struct Weights {
    #[serde(rename = "neighbours")]
    graph: Graph,
    style: Style,
    /// The weights, in the order of the graph's links.
    weights: Vec<f64>,
    /// What row-standardising divided each area's weights by, and otherwise 1.
    #[serde(skip)]
    divisors: Vec<f64>,
}

impl Weights {
    /// Weights the links of `graph` equally, before `style` scales them.
    pub fn new(graph: Graph, style: Style) -> Self {
        Self::styled(vec![1.0; graph.links()], graph, style)
    }

    /// Takes a weight for each link, in the order of [`Graph::iter`], before `style` scales them. Links of weight 0
    /// are removed.
    ///
    /// # Errors
    /// Fails unless each link has a weight that is finite and not negative.
    pub fn from_values(
        graph: Graph,
        weights: impl IntoIterator<Item = f64>,
        style: Style,
    ) -> Result<Self, Error> {
        let mut weights = Vec::from_iter(weights);
        check::length("weights", weights.len(), graph.links())?;
        if let Some((link, weight)) =
            graph.iter().zip(&weights).find(|(_, weight)| !(0.0..1e100).contains(*weight))
        {
            let found = format_args!("{weight} between {}", graph.rows(link));
            return Err(check::invalid("weight", "at least 0 and below 1e100", found).into());
        }
        let graph = match weights.contains(&0.0) {
            true => graph.filter_links(|link| {
                graph.position(link).is_some_and(|place| weights[place] > 0.0)
            }),
            false => graph,
        };
        weights.retain(|&weight| weight > 0.0);
        Ok(Self::styled(weights, graph, style))
    }

    fn styled(mut weights: Vec<f64>, graph: Graph, style: Style) -> Self {
        let mut divisors = vec![1.0; graph.areas()];
        match style {
            Style::Raw => {}
            Style::Binary => weights.fill(1.0),
            Style::Global => {
                let mean =
                    weights.iter().sum::<f64>() / (graph.areas() - graph.islands().len()) as f64;
                weights.iter_mut().for_each(|weight| *weight /= mean);
            }
            Style::Row => {
                let mut rest = weights.as_mut_slice();
                for area in (0..graph.areas()).filter(|&area| !graph.neighbours(area).is_empty()) {
                    let row =
                        rest.split_off_mut(..graph.neighbours(area).len()).unwrap_or_default();
                    divisors[area] = row.iter().sum();
                    row.iter_mut().for_each(|weight| *weight /= divisors[area]);
                }
            }
        }
        Self { graph, style, weights, divisors }
    }

    /// The neighbours.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// How the links were weighted.
    pub fn style(&self) -> Style {
        self.style
    }

    /// Every link as `[from, to]` with its weight, in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = ([usize; 2], f64)> + '_ {
        self.graph.iter().zip(self.weights.iter().copied())
    }

    /// The weights of an area's links, in the order of its neighbours.
    pub(crate) fn row(&self, area: usize) -> &[f64] {
        let neighbours = self.graph.neighbours(area);
        let start = neighbours.first().and_then(|&first| self.graph.position([area, first]));
        &self.weights[start.unwrap_or(0)..][..neighbours.len()]
    }

    /// The matrix `W`. Its zero diagonal is stored, so that `I - ρW` has the same sparsity pattern.
    ///
    /// # Errors
    /// Fails with 2³¹ links or more.
    #[doc(alias = "listw2mat")]
    pub fn to_matrix(&self) -> Result<SparseMatrix, Error> {
        let diagonal = (0..self.graph.areas()).map(|area| ([area, area], 0.0));
        Ok(SparseMatrix::from_entries(self.graph.areas(), self.iter().chain(diagonal))?)
    }

    /// The graph's Laplacian, from the weights before any row-standardising, with 1 for an island.
    pub(crate) fn laplacian(&self) -> Result<SparseMatrix, Error> {
        Ok(self.to_matrix()?.map(|[i, j], weight| match self.row(i) {
            [] => 1.0,
            row if i == j => self.divisors[i] * row.iter().sum::<f64>(),
            _ => -self.divisors[i] * weight,
        }))
    }

    pub(crate) fn divisors(&self) -> &[f64] {
        &self.divisors
    }

    /// Requires that the weights were symmetric before they were standardised.
    pub(crate) fn require_symmetry(&self) -> Result<(), Error> {
        require_mutual(&self.graph)?;
        let given = |link: [usize; 2]| {
            Some(self.divisors[link[0]] * self.weights[self.graph.position(link)?])
        };
        let differs = |&[from, to]: &[usize; 2]| {
            from < to
                && given([from, to])
                    .zip(given([to, from]))
                    .is_some_and(|(a, b)| (a - b).abs() > 1e-12 * a)
        };
        self.graph
            .iter()
            .find(differs)
            .map_or(Ok(()), |link| Err(Error::AsymmetricWeights { rows: self.graph.rows(link) }))
    }

    /// The spatial lag `W x`: with row-standardised weights, the mean of each area's neighbours.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each area.
    #[doc(alias("lag.listw", "lag_spatial"))]
    pub fn lag(&self, values: impl IntoIterator<Item = f64>) -> Result<Array1<f64>, Error> {
        let values = self.checked(values)?;
        let mut lag = Array1::zeros(values.len());
        self.iter().for_each(|([from, to], weight)| lag[from] += weight * values[to]);
        Ok(lag)
    }

    pub(crate) fn checked(&self, values: impl IntoIterator<Item = f64>) -> Result<Vec<f64>, Error> {
        let values: Vec<f64> = values.into_iter().collect();
        check::length("values", values.len(), self.graph.areas())?;
        let rows = self.graph.rows((0..values.len()).filter(|&area| !values[area].is_finite()));
        if rows.is_empty() { Ok(values) } else { Err(Error::MissingValues { rows }) }
    }
}

pub(crate) fn require_mutual(graph: &Graph) -> Result<(), Error> {
    let Some(link) = graph.one_way_link() else { return Ok(()) };
    let [from, to] = link.map(|area| graph.rows([area]).indices()[0]);
    Err(Error::OneWayLink { from, to })
}

impl fmt::Display for Weights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nWeights: {}", self.graph, self.style)
    }
}
