use std::fmt;

use ndarray::ArrayView2;
use rayon::prelude::*;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::{Warning, WarningKind};
use spatial_geom::{Sites, Window};

use crate::Error;

/// Points, and the window in which they were looked for.
///
/// Every point is in the window or on its boundary. Coincident points are kept, with a warning.
///
/// ```
/// use spatial_pp::ndarray::array;
/// use spatial_pp::{Error, PointPattern, Window};
///
/// let points = array![[1.0, 0.5], [1.2, 0.5]];
/// let error = PointPattern::new(points.view(), Window::unit_square()).unwrap_err();
/// assert!(error.to_string().contains("by up to 0.2: row 2"));
/// ```
#[derive(Clone, Debug)]
pub struct PointPattern {
    sites: Sites,
    window: Window,
    warnings: Vec<Warning>,
}

impl PointPattern {
    /// Takes an array with a row for each point.
    ///
    /// # Errors
    /// Fails unless there are two columns of finite numbers, and every point is in the window.
    pub fn new(points: ArrayView2<'_, f64>, window: Window) -> Result<Self, Error> {
        Self::from_sites(Sites::new(points)?, window)
    }

    /// Takes the points as sites.
    ///
    /// # Errors
    /// Fails unless the sites are planar and all in the window.
    pub fn from_sites(sites: Sites, window: Window) -> Result<Self, Error> {
        let outside = outside(&sites, &window)?;
        if !outside.is_empty() {
            let distance = |&i: &usize| window.boundary_distance([sites.x()[i], sites.y()[i]]);
            let furthest = outside.iter().map(distance).fold(0.0, f64::max);
            return Err(Error::OutsideWindow { rows: sites.rows(outside), furthest });
        }
        Ok(Self { warnings: duplicates_warning(&sites).into_iter().collect(), sites, window })
    }

    /// Keeps the sites that are in the window, with a warning that lists the others.
    ///
    /// # Errors
    /// Fails unless the sites are planar.
    pub fn clipped(sites: Sites, window: Window) -> Result<Self, Error> {
        let outside = outside(&sites, &window)?;
        let kept = sites.filter(|index| outside.binary_search(&index).is_err());
        let rows = sites.rows(outside);
        let dropped = (!rows.is_empty()).then(|| {
            let message =
                format!("left out {} outside the window: {rows}", count(rows.len(), "point"));
            Warning::new(WarningKind::RowsDropped, message).with_rows(rows)
        });
        let warnings = dropped.into_iter().chain(duplicates_warning(&kept)).collect();
        Ok(Self { sites: kept, window, warnings })
    }

    /// Keeps only the first point at each location.
    #[must_use]
    pub fn without_duplicates(&self) -> Self {
        let copies = copies(&self.sites);
        let sites = self.sites.filter(|index| copies.binary_search(&index).is_err());
        let others = self
            .warnings
            .iter()
            .filter(|warning| warning.kind() != WarningKind::DuplicateLocations);
        Self { sites, window: self.window.clone(), warnings: others.cloned().collect() }
    }

    /// For points that are in the window by construction.
    pub(crate) fn simulated(sites: Sites, window: &Window) -> Self {
        Self { sites, window: window.clone(), warnings: Vec::new() }
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.sites.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.sites.is_empty()
    }

    /// The points.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    /// The window.
    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The mean number of points per unit area.
    pub fn intensity(&self) -> f64 {
        self.len() as f64 / self.window.area()
    }

    /// Coincident and dropped points. Results computed from the pattern repeat these.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn require_points(&self, needed: usize) -> Result<(), Error> {
        match self.len() {
            found if found < needed => Err(Error::TooFewPoints { needed, found }),
            _ => Ok(()),
        }
    }
}

fn outside(sites: &Sites, window: &Window) -> Result<Vec<usize>, Error> {
    check::that(sites.dimensions() == 2, "dimensions", "2 in a planar window", sites.dimensions())?;
    let is_outside = |&index: &usize| !window.contains([sites.x()[index], sites.y()[index]]);
    Ok((0..sites.len()).into_par_iter().with_min_len(1024).filter(is_outside).collect())
}

/// The indices, in order, of the sites at the location of an earlier one.
fn copies(sites: &Sites) -> Vec<usize> {
    let mut copies: Vec<usize> =
        sites.coincident().iter().flat_map(|group| &group[1..]).copied().collect();
    copies.sort_unstable();
    copies
}

fn duplicates_warning(sites: &Sites) -> Option<Warning> {
    let rows = sites.rows(copies(sites));
    (!rows.is_empty()).then(|| {
        let message = format!(
            "kept {} at the location of an earlier one: {rows}. Copies look like clustering at \
             short distances; merge or jitter them if they come from rounding or repeated records",
            count(rows.len(), "point"),
        );
        Warning::new(WarningKind::DuplicateLocations, message).with_rows(rows)
    })
}

impl fmt::Display for PointPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{}, intensity {} per unit area",
            count(self.len(), "point"),
            number(self.intensity())
        )?;
        write!(f, "Window: {}", self.window)
    }
}
