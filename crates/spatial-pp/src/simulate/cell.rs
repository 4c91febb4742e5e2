use spatial_core::Stream;
use spatial_geom::{Grid, Window};

use super::check_room;
use super::poisson::without_interaction;
use crate::{Error, PointPattern, PointProcess, Trend};

/// The places along each side of a cell at which a varying intensity is integrated.
const NODES: u32 = 16;

/// A process that has the K function of a Poisson process but looks nothing like one.
///
/// Each cell of a grid gets a count whose variance equals its mean, made of parts that are 0, 1 or 10, and that many
/// independent points.
///
/// # References
/// Baddeley, Møller and Waagepetersen (2000), Non- and semi-parametric estimation of interaction in inhomogeneous point
/// patterns, *Statistica Neerlandica* 54, 329–350, section 2.4.
#[derive(Clone, Debug)]
#[doc(alias = "rcell")]
pub struct CellProcess {
    intensity: Trend,
    cells: [usize; 2],
}

impl CellProcess {
    /// The cells divide the window's bounding rectangle. About one point to a cell is the most striking.
    pub fn new(intensity: impl Into<Trend>, columns: usize, rows: usize) -> Self {
        Self { intensity: intensity.into(), cells: [columns, rows] }
    }
}

/// A count with mean and variance `mean`, which is at most 1.
fn part(mean: f64, stream: &mut Stream) -> usize {
    match stream.uniform() {
        draw if draw < mean * mean / 90.0 => 10,
        draw => usize::from(draw < mean - mean * mean / 10.0),
    }
}

impl PointProcess for CellProcess {
    without_interaction!();

    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        let surface = self.intensity.over(window)?.without_types()?;
        let grid = Grid::new(window.bounds(), self.cells[0], self.cells[1])?;
        let ([width, height], mut points) = (grid.cell_size(), Vec::new());
        check_room(surface.greatest * width * height * grid.cells() as f64)?;
        let nodes = if self.intensity.constant().is_some() { 1 } else { NODES };
        for [x, y, _] in grid.centres().iter() {
            let place = |u: f64, v: f64| [x + (u - 0.5) * width, y + (v - 0.5) * height];
            let middle = |k: u32| (f64::from(k) + 0.5) / f64::from(nodes);
            let sum: f64 = (0..nodes * nodes)
                .map(|k| surface.at(place(middle(k % nodes), middle(k / nodes)), 0))
                .sum();
            let mean = sum / f64::from(nodes * nodes) * width * height;
            let mut wanted = (0..mean as usize).map(|_| part(1.0, stream)).sum::<usize>()
                + part(mean.fract(), stream);
            while wanted > 0 {
                let place = place(stream.uniform(), stream.uniform());
                if surface.keeps(place, 0, stream) {
                    points.push((place, 0));
                    wanted -= 1;
                }
            }
        }
        PointPattern::clipped_draw(points, &[], window)
    }

    fn description(&self) -> String {
        format!(
            "a cell process of intensity {} on {} by {} cells",
            self.intensity, self.cells[0], self.cells[1]
        )
    }
}
