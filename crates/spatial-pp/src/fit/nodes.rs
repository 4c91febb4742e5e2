//! The places at which a fit evaluates its model: the data, and dummy points that stand for the rest of the window.

use spatial_core::Stream;
use spatial_core::internal::{check, memory};
use spatial_geom::{Grid, Window};

use crate::trend::Terms;
use crate::trend::gap::Gap;
use crate::{Error, PointPattern};

/// The samples along each side of a cell that the boundary may cross.
const SAMPLES: u32 = 4;

/// The nodes of a quadrature. The data come first, in their canonical order.
#[derive(Default)]
pub(crate) struct Nodes {
    pub(crate) places: Vec<[f64; 2]>,
    pub(crate) kinds: Vec<u32>,
    /// The area that each node stands for.
    pub(crate) weights: Vec<f64>,
    /// The index of each data point in its pattern.
    pub(crate) data: Vec<usize>,
}

impl Nodes {
    /// The default number of cells a side. Such cells hold few points each, and resolve the interaction and the
    /// rasters.
    pub(crate) fn default_cells(
        pattern: &PointPattern,
        range: f64,
        terms: Option<&Terms>,
    ) -> usize {
        let bounds = pattern.window().bounds();
        let crowded = 8.0 * (pattern.intensity() * bounds.width() * bounds.height()).sqrt();
        let ranges =
            if range > 0.0 { 3.0 * bounds.width().max(bounds.height()) / range } else { 0.0 };
        let pixels = terms.iter().flat_map(|terms| &terms.covariates).map(|covariate| {
            let [width, height] = covariate.raster.grid().cell_size();
            (2.0 * (bounds.width() / width).max(bounds.height() / height)).min(1024.0)
        });
        pixels.fold(crowded.max(ranges), f64::max).clamp(256.0, 2048.0) as usize
    }

    fn start(
        pattern: &PointPattern,
        kinds: &[u32],
        types: usize,
        cells: usize,
    ) -> Result<(Self, Grid), Error> {
        let nodes = (check::at_least("quadrature", cells, 2)? as f64).powi(2) * types as f64;
        memory::room_for(
            24.0 * nodes,
            format_args!("a quadrature of {cells} cells a side"),
            "use fewer",
        )?;
        let data = pattern.canonical_order().to_vec();
        let (places, kinds) =
            data.iter().map(|&index| (pattern.place(index), kinds[index])).unzip();
        Ok((
            Self { places, kinds, weights: vec![0.0; data.len()], data },
            Grid::new(pattern.window().bounds(), cells, cells)?,
        ))
    }

    /// Berman and Turner's scheme: a dummy point of each type in each cell, which shares the cell's area with the data.
    pub(crate) fn on_grid(
        pattern: &PointPattern,
        kinds: &[u32],
        types: usize,
        cells: usize,
    ) -> Result<Self, Error> {
        let ((mut nodes, grid), window) =
            (Self::start(pattern, kinds, types, cells)?, pattern.window());
        let mut parts = Vec::from_iter(
            grid.centres().iter().map(|[x, y, _]| part_inside(window, [x, y], grid.cell_size())),
        );
        let homes =
            Vec::from_iter(nodes.places.iter().map(|&place| grid.cell_at(place).unwrap_or(0)));
        let mut sharers = vec![0u32; types * grid.cells()];
        for (&home, &kind) in homes.iter().zip(&nodes.kinds) {
            sharers[kind as usize * grid.cells() + home] += 1;
            parts[home].0 = parts[home].0.max(0.5 / f64::from(SAMPLES * SAMPLES));
        }
        let area = window.area() / parts.iter().map(|part| part.0).sum::<f64>();
        let weight = |cell: usize, kind: u32| {
            let (share, dummy) = parts[cell];
            area * share
                / f64::from(
                    sharers[kind as usize * grid.cells() + cell] + u32::from(dummy.is_some()),
                )
        };
        nodes.weights =
            homes.iter().zip(&nodes.kinds).map(|(&home, &kind)| weight(home, kind)).collect();
        for kind in 0..types as u32 {
            for (cell, place) in
                parts.iter().enumerate().filter_map(|(cell, part)| Some((cell, part.1?)))
            {
                nodes.push(place, kind, weight(cell, kind));
            }
        }
        Ok(nodes)
    }

    /// A uniform dummy point of each type in each cell, which takes the cell's whole area.
    pub(crate) fn stratified(
        pattern: &PointPattern,
        kinds: &[u32],
        types: usize,
        cells: usize,
        stream: &mut Stream,
    ) -> Result<Self, Error> {
        let (mut nodes, grid) = Self::start(pattern, kinds, types, cells)?;
        let ([width, height], centres) = (grid.cell_size(), grid.centres());
        for (kind, [x, y, _]) in
            (0..types as u32).flat_map(|kind| centres.iter().map(move |centre| (kind, centre)))
        {
            let place =
                [x + (stream.uniform() - 0.5) * width, y + (stream.uniform() - 0.5) * height];
            if pattern.window().contains(place) {
                nodes.push(place, kind, width * height);
            }
        }
        Ok(nodes)
    }

    fn push(&mut self, place: [f64; 2], kind: u32, weight: f64) {
        self.places.push(place);
        self.kinds.push(kind);
        self.weights.push(weight);
    }

    pub(crate) fn len(&self) -> usize {
        self.places.len()
    }

    /// The point that a node's own conditional intensity leaves out: itself, if it is one of the data.
    pub(crate) fn left_out(&self, node: usize) -> &[usize] {
        self.data.get(node..=node).unwrap_or_default()
    }

    /// Keeps the nodes at these indices, which must be increasing.
    pub(crate) fn select(&self, kept: &[usize]) -> Self {
        Self {
            places: kept.iter().map(|&node| self.places[node]).collect(),
            kinds: kept.iter().map(|&node| self.kinds[node]).collect(),
            weights: kept.iter().map(|&node| self.weights[node]).collect(),
            data: kept.iter().map_while(|&node| self.data.get(node).copied()).collect(),
        }
    }

    /// Refuses a model that has no value at some nodes, and says how much of the data and of the window that is.
    pub(crate) fn require_defined(
        &self,
        pattern: &PointPattern,
        is_defined: impl Fn(usize) -> bool,
        fault: impl Fn([f64; 2], u32) -> Gap,
    ) -> Result<(), Error> {
        let gaps = Vec::from_iter((0..self.len()).filter(|&node| !is_defined(node)));
        let Some(&first) = gaps.first() else { return Ok(()) };
        let mut indices =
            Vec::from_iter(gaps.iter().map_while(|&node| self.data.get(node).copied()));
        indices.sort_unstable();
        let share = gaps.iter().map(|&node| self.weights[node]).sum::<f64>()
            / self.weights.iter().sum::<f64>();
        Err(fault(self.places[first], self.kinds[first])
            .into_error(pattern.sites().rows(indices), share))
    }
}

/// The share of a cell that is in the window, and a place there near its centre.
fn part_inside(
    window: &Window,
    centre @ [x, y]: [f64; 2],
    [width, height]: [f64; 2],
) -> (f64, Option<[f64; 2]>) {
    let is_inside = window.is_rectangle() || window.contains(centre);
    if window.is_rectangle() || window.boundary_distance(centre) > width.hypot(height) / 2.0 {
        return (f64::from(is_inside), is_inside.then_some(centre));
    }
    let step = |k: u32| (f64::from(k) + 0.5) / f64::from(SAMPLES) - 0.5;
    let samples = (0..SAMPLES * SAMPLES)
        .map(|k| [x + step(k % SAMPLES) * width, y + step(k / SAMPLES) * height]);
    let inside = Vec::from_iter(samples.filter(|&place| window.contains(place)));
    let away = |[a, b]: &[f64; 2]| (a - x).hypot(b - y);
    let nearest = inside.iter().copied().min_by(|a, b| away(a).total_cmp(&away(b)));
    (
        inside.len() as f64 / f64::from(SAMPLES * SAMPLES),
        nearest.map(|place| if is_inside { centre } else { place }),
    )
}
