use std::fmt;

use ndarray::Array1;
use serde::Serialize;
use spatial_core::internal::check;
use spatial_geom::Graph;

use crate::Error;

/// How links become weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Style {
    /// Each area's weights are equal and sum to 1; spdep's style `W`.
    #[default]
    Row,
    /// Each link has weight 1; spdep's style `B`.
    Binary,
}

impl fmt::Display for Style {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Row => "row-standardised",
            Self::Binary => "binary",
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
pub struct Weights {
    #[serde(rename = "neighbours")]
    graph: Graph,
    style: Style,
    /// In the order of the graph's links.
    weights: Vec<f64>,
}

impl Weights {
    /// Weights the links of `graph`.
    pub fn new(graph: Graph, style: Style) -> Self {
        let weight = |[from, _]: [usize; 2]| match style {
            Style::Row => 1.0 / graph.neighbours(from).len() as f64,
            Style::Binary => 1.0,
        };
        Self { weights: graph.iter().map(weight).collect(), graph, style }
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

    /// The spatial lag `W x`: with row-standardised weights, the mean of each area's neighbours.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each area.
    pub fn lag(&self, values: impl IntoIterator<Item = f64>) -> Result<Array1<f64>, Error> {
        let values = self.checked(values)?;
        let mut lag = Array1::zeros(values.len());
        self.iter().for_each(|([from, to], weight)| lag[from] += weight * values[to]);
        Ok(lag)
    }

    pub(crate) fn checked(&self, values: impl IntoIterator<Item = f64>) -> Result<Vec<f64>, Error> {
        let values: Vec<f64> = values.into_iter().collect();
        check::length("values", values.len(), self.graph.areas())?;
        let rows: spatial_core::Rows =
            (0..values.len()).filter(|&i| !values[i].is_finite()).collect();
        if rows.is_empty() { Ok(values) } else { Err(Error::MissingValues { rows }) }
    }
}

impl fmt::Display for Weights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nWeights: {}", self.graph, self.style)
    }
}
