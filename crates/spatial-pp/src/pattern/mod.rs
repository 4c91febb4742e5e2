//! The pattern itself.

mod duplicates;
mod marks;
mod operations;
mod types;

use std::fmt;
use std::sync::{Arc, OnceLock};

use ndarray::ArrayView2;
use spatial_core::internal::text::{count, list, number};
use spatial_core::internal::{check, parallel};
use spatial_core::{Warning, WarningKind};
use spatial_geom::{Sites, Window};

pub(crate) use self::types::Types;
use crate::Error;

/// Points, and the window in which they were looked for. Each point may have a type and a numeric mark.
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
#[doc(alias("ppp", "pp3"))]
pub struct PointPattern {
    sites: Arc<Sites>,
    window: Window,
    types: Option<Types>,
    marks: Option<Vec<f64>>,
    warnings: Vec<Warning>,
    /// See [`PointPattern::canonical_order`]. It must be reset with the sites, types or marks.
    order: Arc<OnceLock<Vec<usize>>>,
}

impl PointPattern {
    /// Takes an array with a row for each point.
    ///
    /// # Errors
    /// Fails unless there is a column of finite numbers for each of the window's dimensions, and every
    /// point is in the window.
    pub fn new(points: ArrayView2<'_, f64>, window: Window) -> Result<Self, Error> {
        Self::from_sites(Sites::new(points)?, window)
    }

    /// Takes the points as sites.
    ///
    /// # Errors
    /// Fails unless the sites have the window's dimensions and are all in it.
    pub fn from_sites(sites: Sites, window: Window) -> Result<Self, Error> {
        let outside = outside(&sites, &window)?;
        if !outside.is_empty() {
            let points = outside.iter().filter_map(|&index| sites.get(index));
            let furthest = points.map(|point| window.boundary_distance(point)).fold(0.0, f64::max);
            return Err(Error::OutsideWindow { rows: sites.rows(outside), furthest });
        }
        Ok(Self::unchecked(sites, &window).noting_duplicates())
    }

    /// Keeps the sites that are in the window, with a warning that lists the others.
    ///
    /// # Errors
    /// Fails unless the sites have the window's dimensions.
    pub fn clipped(sites: Sites, window: Window) -> Result<Self, Error> {
        let outside = outside(&sites, &window)?;
        let kept = sites.filter(|index| outside.binary_search(&index).is_err());
        let (mut pattern, rows) = (Self::unchecked(kept, &window), sites.rows(outside));
        pattern.warnings.extend((!rows.is_empty()).then(|| {
            let message =
                format!("left out {} outside the window: {rows}", count(rows.len(), "point"));
            Warning::new(WarningKind::RowsDropped, message).with_rows(rows)
        }));
        Ok(pattern.noting_duplicates())
    }

    /// Keeps the points whose index passes `keep`, in the same window and with their types and marks.
    #[must_use]
    pub fn filter(&self, keep: impl FnMut(usize) -> bool) -> Self {
        let kept = self.subset(keep);
        let had_copies = kept.warnings.iter().any(|w| w.kind() == WarningKind::DuplicateLocations);
        if had_copies { kept.noting_duplicates() } else { kept }
    }

    /// Keeps points as [`PointPattern::filter`] does, but with the warnings of the whole pattern.
    pub(crate) fn subset(&self, keep: impl FnMut(usize) -> bool) -> Self {
        let is_kept: Vec<bool> = (0..self.len()).map(keep).collect();
        let kept: Vec<usize> = (0..self.len()).filter(|&index| is_kept[index]).collect();
        let points = Self::unchecked(self.sites.filter(|index| is_kept[index]), &self.window);
        Self { warnings: self.warnings.clone(), ..points.marked_as(self, &kept) }
    }

    fn unchecked(sites: Sites, window: &Window) -> Self {
        let (sites, window) = (Arc::new(sites), window.clone());
        Self {
            sites,
            window,
            types: None,
            marks: None,
            warnings: Vec::new(),
            order: Arc::default(),
        }
    }

    /// Makes a pattern of points that are in the window by construction.
    pub(crate) fn simulated(
        points: impl Iterator<Item = [f64; 3]>,
        window: &Window,
    ) -> Result<Self, Error> {
        let sites = match window.dimensions() {
            2 => Sites::from_points(points.map(|[x, y, _]| [x, y])),
            _ => Sites::from_points(points),
        };
        Ok(Self::unchecked(sites?, window))
    }

    /// Keeps the simulated points that are in a planar window. Their kinds index `types`, unless there are none.
    pub(crate) fn clipped_draw(
        points: impl IntoIterator<Item = ([f64; 2], u32)>,
        types: &[String],
        window: &Window,
    ) -> Result<Self, Error> {
        let (places, kinds): (Vec<_>, Vec<_>) =
            points.into_iter().filter(|(place, _)| window.contains(*place)).unzip();
        let pattern = Self::unchecked(Sites::from_points(places)?, window);
        if types.is_empty() {
            return Ok(pattern);
        }
        Ok(pattern.with_type_codes(Types::sorted(types, kinds)))
    }

    pub(crate) fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    pub(crate) fn place(&self, index: usize) -> [f64; 2] {
        [self.sites.x()[index], self.sites.y()[index]]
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

    pub(crate) fn point(&self, index: usize) -> [f64; 3] {
        self.sites.get(index).unwrap_or([f64::NAN; 3])
    }

    /// The indices by location, type and mark. Simulations go by it, so that the order of rows changes nothing.
    pub(crate) fn canonical_order(&self) -> &[usize] {
        self.order.get_or_init(|| {
            let key = |&index: &usize| {
                (self.point(index), self.type_of(index), self.marks().map(|marks| marks[index]))
            };
            let mut order = Vec::from_iter(0..self.len());
            order.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
            order
        })
    }

    /// Whether one pattern is a relabelling of the other, so that work on the points can be reused.
    pub(crate) fn shares_sites(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.sites, &other.sites)
    }

    /// The window.
    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The mean number of points per unit area or volume.
    pub fn intensity(&self) -> f64 {
        self.len() as f64 / self.window.size()
    }

    /// Coincident and dropped points, or a simulation that was too short. Results computed from the pattern repeat these.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn require_points(&self, needed: usize) -> Result<(), Error> {
        match self.len() {
            found if found < needed => Err(Error::TooFewPoints { needed, found }),
            _ => Ok(()),
        }
    }

    pub(crate) fn require_planar(&self, method: &'static str) -> Result<(), Error> {
        if self.window.dimensions() == 2 { Ok(()) } else { Err(Error::NotPlanar { method }) }
    }
}

fn outside(sites: &Sites, window: &Window) -> Result<Vec<usize>, Error> {
    let expected = if window.dimensions() == 2 { "2 in a planar window" } else { "3 in a box" };
    check::that(
        sites.dimensions() == window.dimensions(),
        "dimensions",
        expected,
        sites.dimensions(),
    )?;
    let is_outside = |index: usize| sites.get(index).is_some_and(|point| !window.contains(point));
    let outside = parallel::each(0..sites.len()).at_least(1024).map(is_outside);
    Ok((0..sites.len()).filter(|&index| outside[index]).collect())
}

impl fmt::Display for PointPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (points, intensity) = (count(self.len(), "point"), number(self.intensity()));
        let unit = if self.window.dimensions() == 2 { "area" } else { "volume" };
        write!(f, "{points}, intensity {intensity} per unit {unit}\nWindow: {}", self.window)?;
        if !self.type_names().is_empty() {
            let types = self.type_names().iter().zip(self.type_counts());
            let types: Vec<String> =
                types.map(|(name, count)| format!("{name} ({count})")).collect();
            write!(f, "\nTypes: {}", list(&types, 12))?;
        }
        if let Some(marks) = self.marks().filter(|marks| !marks.is_empty()) {
            let [least, greatest] =
                [f64::min, f64::max].map(|pick| number(marks.iter().copied().fold(f64::NAN, pick)));
            let mean = number(marks.iter().sum::<f64>() / marks.len() as f64);
            write!(f, "\nMarks: from {least} to {greatest}, mean {mean}")?;
        }
        Ok(())
    }
}
