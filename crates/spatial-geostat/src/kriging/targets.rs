use std::ops::Range;

use spatial_core::Table;
use spatial_core::internal::quadrature::gauss_legendre;
use spatial_core::internal::{check, memory};
use spatial_geom::internal::{EARTH_RADIUS, compass};
use spatial_geom::{Grid, Sites, Window};

use crate::Error;
use crate::model::length;

/// The places at which a mean is taken, and their weights.
pub(crate) type Nodes = Vec<([f64; 3], f64)>;

/// Where to predict or simulate: points, or blocks whose means are wanted. Sites and grids convert.
///
/// ```
/// use spatial_geostat::{Kriging, Observations, Sites, Targets};
///
/// let data = Observations::new(Sites::from_points([[0.0, 0.0], [2.0, 0.0]])?, [10.0, 20.0])?;
/// let predictor = Kriging::new("nugget(1) + spherical(1, 4)".parse()?).fit(&data)?;
/// let middle = Sites::from_points([[1.0, 0.0]])?;
/// let block = predictor.predict(Targets::new(middle.clone()).blocks([1.0, 1.0]))?;
/// assert!(block.variance()[0] < predictor.predict(&middle)?.variance()[0] - 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Targets {
    pub(crate) sites: Sites,
    pub(crate) grid: Option<Grid>,
    pub(crate) covariates: Option<Table>,
    support: Support,
    discretisation: Option<usize>,
}

#[derive(Clone, Debug)]
enum Support {
    Points,
    Blocks(Vec<f64>),
    Areas(Vec<Window>),
}

impl Targets {
    /// Some points.
    pub fn new(sites: Sites) -> Self {
        Self { sites, grid: None, covariates: None, support: Support::Points, discretisation: None }
    }

    /// The centres of a run of a grid's cells, in the grid's order: one tile of a map too large to hold.
    ///
    /// # Errors
    /// Fails unless the run lies within the grid, and fits in memory.
    pub fn cells(grid: Grid, cells: Range<usize>) -> Result<Self, Error> {
        check::that(
            cells.end <= grid.cells(),
            "cells",
            format_args!("below {}", grid.cells()),
            format_args!("{cells:?}"),
        )?;
        memory::room_for(
            8.0 * cells.len() as f64,
            format_args!("{} cells", cells.len()),
            "take fewer at a time",
        )?;
        let centres = Sites::from_points(cells.clone().filter_map(|cell| grid.centre(cell)))?;
        Ok(Self::new(centres.with_source_rows(Vec::from_iter(cells))?))
    }

    /// Planar areas. A local neighbourhood is that of the centroid, so it should be wider than the area.
    pub fn areas(areas: impl IntoIterator<Item = Window>) -> Self {
        let areas = Vec::from_iter(areas);
        let centroid = |area: &Window| {
            let [x, y] = [area.bounds().x()[0], area.bounds().y()[0]];
            let add = |sum: [f64; 2], ends: [[f64; 2]; 2]| {
                let [a, b] = ends.map(|end| [end[0] - x, end[1] - y]);
                [0, 1].map(|axis| {
                    sum[axis]
                        + (a[axis] + b[axis]) * (a[0] * b[1] - a[1] * b[0]) / (6.0 * area.area())
                })
            };
            let [east, north] = area.edges().fold([0.0; 2], add);
            [x + east, y + north]
        };
        let sites = Sites::from_points(areas.iter().map(centroid))
            .unwrap_or_else(|_| unreachable!("windows are finite"));
        Self { support: Support::Areas(areas), ..Self::new(sites) }
    }

    /// Makes each point the centre of a block with these sides: one for each dimension, or on the Earth
    /// kilometres east and north. A block's mean has no nugget.
    pub fn blocks(self, sides: impl IntoIterator<Item = f64>) -> Self {
        Self { support: Support::Blocks(sides.into_iter().collect()), ..self }
    }

    /// Sets the nodes along each side of a block or an area, up to 64. The default is 4 Gauss–Legendre nodes for a
    /// block, as in gstat, and for an area even steps that put about 16² inside.
    pub fn discretisation(self, nodes: usize) -> Self {
        Self { discretisation: Some(nodes), ..self }
    }

    /// Gives the columns that the trend reads, with a row for each target. For a block they are its own values.
    pub fn covariates(self, table: Table) -> Self {
        Self { covariates: Some(table), ..self }
    }

    /// The points, or the centres.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    pub(crate) fn are_points(&self) -> bool {
        matches!(self.support, Support::Points)
    }

    /// Checks the targets against the data's sites, and returns a function that finds each target's nodes.
    pub(crate) fn nodes(
        &self,
        data: &Sites,
    ) -> Result<impl Fn(usize, &mut Nodes) + Sync + use<'_>, Error> {
        let kind = |sites: &Sites| {
            if sites.is_geographic() {
                "on the sphere".into()
            } else {
                format!("in {} dimensions", sites.dimensions())
            }
        };
        check::that(
            kind(data) == kind(&self.sites),
            "targets",
            format_args!("{}, as the data are", kind(data)),
            kind(&self.sites),
        )?;
        self.covariates
            .iter()
            .try_for_each(|table| check::length("covariates", table.len(), self.sites.len()))?;
        let count = self.discretisation.unwrap_or(if let Support::Areas(_) = self.support {
            16
        } else {
            4
        });
        check::that((1..=64).contains(&count), "discretisation", "between 1 and 64", count)?;
        let mut offsets = vec![([0.0; 3], 1.0)];
        if let Support::Blocks(sides) = &self.support {
            check::length(
                "block",
                sides.len(),
                data.dimensions() - usize::from(data.is_geographic()),
            )?;
            for (axis, &side) in sides.iter().enumerate() {
                check::that((0.0..1e50).contains(&side), "block", "finite and not negative", side)?;
                let rule = gauss_legendre(if side > 0.0 { count } else { 1 });
                let along = |&(offset, share): &([f64; 3], f64)| {
                    rule.iter().map(move |(node, weight)| {
                        (
                            std::array::from_fn(|k| {
                                if k == axis { node * side / 2.0 } else { offset[k] }
                            }),
                            share * weight / 2.0,
                        )
                    })
                };
                offsets = offsets.iter().flat_map(along).collect();
            }
        }
        Ok(move |target: usize, nodes: &mut Nodes| {
            let centre = self.sites.get(target).unwrap_or_default();
            nodes.clear();
            match &self.support {
                Support::Points => nodes.push((centre, 1.0)),
                Support::Areas(areas) => spread_over(&areas[target], count, nodes),
                Support::Blocks(_) if self.sites.is_geographic() => {
                    let [east, north, _] = compass(centre);
                    nodes.extend(offsets.iter().map(|&([x, y, _], weight)| {
                        let moved = [0, 1, 2].map(|k| centre[k] + x * east[k] + y * north[k]);
                        (moved.map(|part| part * EARTH_RADIUS / length(moved)), weight)
                    }));
                }
                Support::Blocks(_) => {
                    nodes.extend(offsets.iter().map(|&(offset, weight)| {
                        ([0, 1, 2].map(|k| centre[k] + offset[k]), weight)
                    }))
                }
            }
        })
    }
}

/// Discretises an area by the centres of a grid that are inside it or, if it is too sparse for that, by uniform points.
fn spread_over(area: &Window, count: usize, nodes: &mut Nodes) {
    let (bounds, wanted) = (area.bounds(), count * count);
    let step = (area.area() / wanted as f64).sqrt();
    let [columns, rows] =
        [bounds.width(), bounds.height()].map(|side| (side / step).round().max(1.0) as usize);
    let grid = Grid::new(bounds, columns, rows).ok().filter(|grid| grid.cells() <= 100 * wanted);
    let centres = grid.map(|grid| grid.centres());
    nodes.extend(
        centres
            .iter()
            .flat_map(Sites::iter)
            .filter(|&centre| area.contains(centre))
            .map(|centre| (centre, 0.0)),
    );
    if 2 * nodes.len() <= wanted {
        let mut stream = spatial_core::Seed::default().stream(0);
        *nodes = (0..wanted).map(|_| (area.sample(&mut stream), 0.0)).collect();
    }
    let weight = 1.0 / nodes.len() as f64;
    nodes.iter_mut().for_each(|node| node.1 = weight);
}

impl From<Sites> for Targets {
    fn from(sites: Sites) -> Self {
        Self::new(sites)
    }
}

impl From<&Sites> for Targets {
    fn from(sites: &Sites) -> Self {
        Self::new(sites.clone())
    }
}

impl From<&Self> for Targets {
    fn from(targets: &Self) -> Self {
        targets.clone()
    }
}

/// The centres of the cells, in order.
impl From<Grid> for Targets {
    fn from(grid: Grid) -> Self {
        Self { grid: Some(grid), ..Self::new(grid.centres()) }
    }
}
