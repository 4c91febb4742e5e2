use ndarray::Array2;
use spatial_core::internal::check;
use spatial_core::{Formula, Table};

use crate::observations::INTERCEPT;
use crate::weights::require_mutual;
use crate::{Error, Graph, MarkovField, Potential};

/// Builds the usual [`MarkovField`]s, with a trend and interactions between pairs of neighbours.
///
/// Below, `x_i` are an area's covariates, and the second sum is over each pair of neighbours once. The parameters are
/// those of the trend, and then one for each interaction; several make the field anisotropic.
///
/// ```
/// use spatial_lattice::{AutoModel, GridNeighbours};
///
/// let along = |offset| GridNeighbours::offsets([offset]).graph(3, 2);
/// let field = AutoModel::autologistic().interaction("east", along([1, 0])?).interaction("north", along([0, 1])?).field()?;
/// assert_eq!(field.statistics([1, 1, 1, 0, 1, 0])?.to_vec(), [4.0, 2.0, 1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Besag (1974), Spatial interaction and the statistical analysis of lattice systems, *JRSS B* 36, 192–236.
#[derive(Clone, Debug)]
#[must_use]
pub struct AutoModel {
    family: Family,
    interactions: Vec<(String, Graph)>,
    trend: Option<Result<NamedColumns, spatial_core::Error>>,
}

type NamedColumns = (Vec<String>, Array2<f64>);

#[derive(Clone, Debug)]
enum Family {
    Autologistic,
    Ising,
    Potts(Vec<String>),
}

impl AutoModel {
    /// `log p = Σ x_iᵀβ z_i + γ Σ z_i z_j` for states 0 and 1, so an area's log-odds rise by `γ` for each neighbour at 1.
    pub fn autologistic() -> Self {
        Self { family: Family::Autologistic, interactions: Vec::new(), trend: None }
    }

    /// `log p = Σ x_iᵀβ s_i + γ Σ s_i s_j`, where the states 0 and 1 are the spins -1 and 1. On a large square grid
    /// with four neighbours, long-range order sets in at `γ = 0.4407`.
    pub fn ising() -> Self {
        Self { family: Family::Ising, ..Self::autologistic() }
    }

    /// `log p = Σ x_iᵀβ(z_i) + γ Σ 1{z_i = z_j}`, for states with these names. The first has `β = 0`.
    pub fn potts(states: impl IntoIterator<Item = impl ToString>) -> Self {
        Self {
            family: Family::Potts(states.into_iter().map(|state| state.to_string()).collect()),
            ..Self::autologistic()
        }
    }

    /// Adds a parameter for the pairs of neighbours in `graph`.
    pub fn interaction(mut self, name: impl Into<String>, graph: Graph) -> Self {
        self.interactions.push((name.into(), graph));
        self
    }

    /// Takes the covariates from the terms of `formula`, with a row of `table` for each area. The default is an intercept.
    pub fn trend(self, formula: &Formula, table: &Table) -> Self {
        let terms = formula
            .design(table)
            .and_then(|design| Ok((design.names().to_vec(), design.matrix(table)?)));
        Self { trend: Some(terms), ..self }
    }

    /// Builds the family.
    ///
    /// # Errors
    /// Fails unless there is an interaction, every graph is symmetric and on the same areas, and the trend can be
    /// evaluated at each of them.
    pub fn field(&self) -> Result<MarkovField, Error> {
        let areas = self
            .interactions
            .first()
            .ok_or_else(|| check::invalid("interactions", "at least 1", 0))?
            .1
            .areas();
        let (names, design) = self
            .trend
            .clone()
            .unwrap_or_else(|| Ok((vec![INTERCEPT.into()], Array2::ones((areas, 1)))))?;
        check::length("trend", design.nrows(), areas)?;
        let (labels, low) = match &self.family {
            Family::Potts(states) => {
                (Vec::from_iter(states.iter().map(|state| format!("{state}:"))), 0.0)
            }
            Family::Autologistic => (vec![String::new(); 2], 0.0),
            Family::Ising => (vec![String::new(); 2], -1.0),
        };
        check::that(
            (2..=256).contains(&labels.len()),
            "states",
            "2 to 256 in number",
            labels.len(),
        )?;
        let mut potentials = Vec::new();
        for (labelled_state, label) in labels.iter().enumerate().skip(1) {
            for (name, covariate) in names.iter().zip(design.columns()) {
                let single = Potential::new(
                    format!("{label}{name}"),
                    (0..areas).map(|area| [area]),
                    move |[state]| if state == labelled_state { 1.0 } else { low },
                );
                potentials.push(if name == INTERCEPT {
                    single
                } else {
                    single.weighted(covariate.iter().copied())
                });
            }
        }
        let pair: fn([usize; 2]) -> f64 = match self.family {
            Family::Autologistic => |[a, b]| (a * b) as f64,
            Family::Ising => |[a, b]| if a == b { 1.0 } else { -1.0 },
            Family::Potts(_) => |[a, b]| f64::from(a == b),
        };
        for (name, graph) in &self.interactions {
            check::length("graph", graph.areas(), areas)?;
            require_mutual(graph)?;
            potentials.push(Potential::new(
                name,
                graph.iter().filter(|[from, to]| from < to),
                pair,
            ));
        }
        MarkovField::new(areas, labels.len(), potentials)
    }
}
