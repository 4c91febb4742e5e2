use spatial_geom::{Raster, Window};

/// A named raster that a trend reads.
#[derive(Clone, Debug)]
pub(crate) struct Covariate {
    pub(crate) name: String,
    pub(crate) raster: Raster,
    /// Whether the outer cells stand for everything beyond them.
    pub(crate) extends: bool,
}

impl Covariate {
    /// The covariate's value at a place, or NaN where it has none.
    pub(crate) fn at(&self, place: [f64; 2]) -> f64 {
        let (grid, bounds) = (self.raster.grid(), self.raster.grid().bounds());
        let inside =
            [(0, bounds.x()), (1, bounds.y())].map(|(k, [low, high])| place[k].clamp(low, high));
        // A header's few digits may leave a raster a hair short of its window.
        let is_covered =
            || (0..2).all(|k| (inside[k] - place[k]).abs() <= 1e-3 * grid.cell_size()[k]);
        self.raster
            .value_at(inside)
            .filter(|_| self.extends || inside == place || is_covered())
            .unwrap_or(f64::NAN)
    }

    pub(crate) fn filled(&self) -> Self {
        Self { name: self.name.clone(), raster: self.raster.filled(), extends: true }
    }

    /// A raster that was masked by the window lacks the cells whose centres are just outside it, though the window
    /// reaches into them. This gives those the nearest value.
    pub(crate) fn with_rim(&self, window: &Window) -> Self {
        let (grid, values) = (self.raster.grid(), self.raster.values());
        if window.is_rectangle() || !values.iter().any(|value| value.is_nan()) {
            return self.clone();
        }
        let (reach, filled, centres) =
            (grid.cell_size()[0].hypot(grid.cell_size()[1]), self.raster.filled(), grid.centres());
        let value = |((&cell, &near), centre): ((&f64, &f64), [f64; 3])| {
            let is_rim = cell.is_nan()
                && window.boundary_distance(centre) <= reach
                && !window.contains(centre);
            if is_rim { near } else { cell }
        };
        let patched =
            Raster::new(grid, values.iter().zip(filled.values()).zip(centres.iter()).map(value));
        Self {
            raster: patched.unwrap_or_else(|_| unreachable!("the grid is the same")),
            ..self.clone()
        }
    }
}
