//! The residual measure: an atom at each point, less the fitted intensity everywhere.

use ndarray::Array2;
use spatial_core::internal::check;
use spatial_geom::{Grid, Raster};
use spatial_linalg::internal::convolve;

use super::Residual;
use crate::fit::Nodes;
use crate::{Edges, Error, PatternModel, PointPattern};

pub(super) struct Measure {
    /// The quadrature nodes that lie beyond the border.
    pub(super) nodes: Nodes,
    /// The residual at each node.
    pub(super) masses: Vec<f64>,
    /// The atom at each point of the pattern; NaN within the border.
    pub(super) atoms: Vec<f64>,
    /// The integral of the intensity.
    pub(super) expected: f64,
}

impl Measure {
    pub(super) fn new(
        model: &PatternModel,
        pattern: &PointPattern,
        residual: Residual,
        cells: usize,
    ) -> Result<Self, Error> {
        let (trend, mut given) = (model.trend(), model.given(pattern)?);
        let all = Nodes::on_grid(
            pattern,
            &pattern.kinds_among(trend.type_names())?,
            trend.kinds() as usize,
            cells,
        )?;
        let intensities = Vec::from_iter(
            (0..all.len())
                .map(|node| given.at(all.places[node], all.kinds[node], all.left_out(node))),
        );
        all.require_defined(
            pattern,
            |node| intensities[node].is_finite(),
            |place, kind| trend.fault_at(place, kind),
        )?;
        let border = model
            .interaction()
            .filter(|(.., edges)| *edges == Edges::Open)
            .map_or(0.0, |(interaction, ..)| interaction.range());
        let kept = Vec::from_iter((0..all.len()).filter(|&node| {
            border == 0.0 || pattern.window().boundary_distance(all.places[node]) >= border
        }));
        check::that(
            !kept.is_empty(),
            "window",
            "wider than twice the interaction's range",
            pattern.window(),
        )?;
        let nodes = all.select(&kept);
        pattern.require_allowed(
            nodes
                .data
                .iter()
                .zip(&kept)
                .filter(|&(_, &node)| intensities[node] == 0.0)
                .map(|(&index, _)| index),
        )?;
        let weight = |intensity: f64| match residual {
            _ if intensity == 0.0 => 0.0,
            Residual::Raw => 1.0,
            Residual::Inverse => intensity.recip(),
            Residual::Pearson => intensity.sqrt().recip(),
        };
        let mut atoms = vec![f64::NAN; pattern.len()];
        nodes
            .data
            .iter()
            .zip(&kept)
            .for_each(|(&index, &node)| atoms[index] = weight(intensities[node]));
        let mass = |&node: &usize| {
            weight(intensities[node])
                * (f64::from(node < all.data.len()) - all.weights[node] * intensities[node])
        };
        let expected = kept.iter().map(|&node| all.weights[node] * intensities[node]).sum();
        Ok(Self { expected, masses: kept.iter().map(mass).collect(), nodes, atoms })
    }

    /// The kernel-weighted mean residual per unit area, in the cells that hold nodes.
    pub(super) fn smoothed(&self, grid: Grid, bandwidth: f64, kinds: u32) -> Result<Raster, Error> {
        let [mut masses, mut areas] =
            [(); 2].map(|()| Array2::<f64>::zeros((grid.rows(), grid.columns())));
        let mut has_dummy = vec![false; grid.cells()];
        for (node, &place) in self.nodes.places.iter().enumerate() {
            let cell = grid.cell_at(place).unwrap_or(0);
            masses[(cell / grid.columns(), cell % grid.columns())] += self.masses[node];
            areas[(cell / grid.columns(), cell % grid.columns())] +=
                self.nodes.weights[node] / f64::from(kinds);
            has_dummy[cell] |= node >= self.nodes.data.len();
        }
        let [across, up] = grid.cell_size().map(|size| size / bandwidth);
        let kernel = |[row, column]: [isize; 2]| {
            (-((row as f64 * up).powi(2) + (column as f64 * across).powi(2)) / 2.0).exp()
        };
        let [masses, areas] = [masses, areas].map(|binned| {
            convolve(binned.view(), [up, across].map(|step| (5.0 / step) as usize), kernel)
        });
        Ok(Raster::new(
            grid,
            (masses / areas)
                .into_iter()
                .zip(has_dummy)
                .map(|(value, is_inside)| if is_inside { value } else { f64::NAN }),
        )?)
    }

    /// The residual of the part of the window where a variable is at most each of some increasing levels.
    pub(super) fn cumulative(
        &self,
        variable: impl Fn([f64; 2]) -> f64,
        levels: &[f64],
    ) -> Vec<f64> {
        let mut sums = vec![0.0; levels.len()];
        for (&place, mass) in self.nodes.places.iter().zip(&self.masses) {
            let value = variable(place);
            sums[levels.partition_point(|&level| level < value).min(levels.len() - 1)] += mass;
        }
        (1..sums.len()).for_each(|k| sums[k] += sums[k - 1]);
        sums
    }
}
