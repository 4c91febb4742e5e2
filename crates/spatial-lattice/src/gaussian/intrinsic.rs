use spatial_linalg::SparseMatrix;

use super::GaussianField;
use crate::{Error, Weights};

/// The intrinsic conditional autoregression, whose density depends only on `Σ w_ij (x_i - x_j)²`.
///
/// The weights are those from before any row-standardising. Each connected component sums to zero, exactly and with no
/// jitter on the diagonal. An island is an independent standard normal value.
///
/// ```
/// use spatial_lattice::{Graph, IntrinsicField, Style, Weights};
///
/// let pair_and_island = Weights::new(Graph::from_links(3, [[0, 1], [1, 0]])?, Style::Row);
/// let intrinsic = IntrinsicField::new(&pair_and_island)?;
/// assert_eq!((intrinsic.components(), intrinsic.rank()), (2, 1));
/// assert!((intrinsic.scaling_factors()[0] - 0.25).abs() < 1e-15);
/// assert!(intrinsic.scaled()?.variances()?.iter().all(|variance| (variance - 1.0).abs() < 1e-14));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Freni-Sterrantino, Ventrucci and Rue (2018), A note on intrinsic conditional autoregressive models for disconnected
/// graphs, *Spatial and Spatio-temporal Epidemiology* 26, 25–34.
#[derive(Clone, Debug)]
#[doc(alias = "ICAR")]
pub struct IntrinsicField {
    unscaled: GaussianField,
    labels: Vec<usize>,
    groups: Vec<Vec<usize>>,
    scaling_factors: Vec<f64>,
    /// The sum of the scaled field's variances.
    trace: f64,
}

impl IntrinsicField {
    /// Builds the field, and finds its scaling factors.
    ///
    /// # Errors
    /// Fails unless the weights were symmetric before they were standardised.
    pub fn new(weights: &Weights) -> Result<Self, Error> {
        weights.require_symmetry()?;
        let labels = weights.graph().component_labels();
        let mut groups = vec![Vec::new(); labels.iter().max().map_or(0, |last| last + 1)];
        labels.iter().enumerate().for_each(|(area, &label)| groups[label].push(area));
        let linked = Vec::from_iter(groups.iter().filter(|group| group.len() > 1).cloned());
        let unscaled = GaussianField::floating(weights.laplacian()?, linked.clone())?;
        let variances = unscaled.variances()?;
        let typical = |group: &Vec<usize>| {
            (group.iter().map(|&area| variances[area].ln()).sum::<f64>() / group.len() as f64).exp()
        };
        let scaling_factors = Vec::from_iter(groups.iter().map(typical));
        Ok(Self {
            trace: variances
                .iter()
                .zip(&labels)
                .map(|(variance, &label)| variance / scaling_factors[label])
                .sum(),
            scaling_factors,
            unscaled,
            labels,
            groups: linked,
        })
    }

    /// The number of connected components, of which an island is one.
    pub fn components(&self) -> usize {
        self.scaling_factors.len()
    }

    /// The rank of the structure matrix: the areas less the components.
    pub fn rank(&self) -> usize {
        self.labels.len() - self.components()
    }

    /// The geometric mean of the unscaled variances in each component, in the order of
    /// [`Graph::component_labels`](crate::Graph::component_labels). An island's is 1.
    pub fn scaling_factors(&self) -> &[f64] {
        &self.scaling_factors
    }

    /// The field whose precision is the graph's Laplacian.
    pub fn unscaled(&self) -> &GaussianField {
        &self.unscaled
    }

    /// The field whose variances have a geometric mean of 1 in each component.
    ///
    /// # Errors
    /// Fails if there is no room for its factorisation.
    #[doc(alias = "inla.scale.model")]
    pub fn scaled(&self) -> Result<GaussianField, Error> {
        GaussianField::floating(self.scaled_precision(), self.groups.clone())
    }

    pub(crate) fn scaled_precision(&self) -> SparseMatrix {
        self.unscaled.precision().map(|[i, _], value| value * self.scaling_factors[self.labels[i]])
    }

    /// The components of more than one area.
    pub(crate) fn groups(&self) -> &[Vec<usize>] {
        &self.groups
    }

    /// The log-determinant of the scaled field's precision on its support, and the trace of its covariance.
    pub(crate) fn scaled_log_determinant_and_trace(&self) -> [f64; 2] {
        let scaled = |group: &Vec<usize>| {
            (group.len() - 1) as f64 * self.scaling_factors[self.labels[group[0]]].ln()
        };
        [self.unscaled.log_determinant() + self.groups.iter().map(scaled).sum::<f64>(), self.trace]
    }
}
