use ndarray::{Array2, ArrayView2};
use rayon::slice::ParallelSliceMut;
use spatial_core::Rows;
use spatial_core::internal::check;

use crate::bounds::{extent, is_usable};
use crate::{Bounds, Error};

/// Locations in one, two or three Euclidean dimensions, or [on the Earth](Sites::geographic). Every coordinate is finite.
///
/// ```
/// use spatial_geom::Sites;
///
/// let sites = Sites::from_points([[0.0, 0.0], [3.0, 4.0], [0.0, 0.0]])?;
/// assert_eq!(sites.diagonal(), 5.0);
/// assert_eq!(sites.coincident(), [[0, 2]]);
/// assert!(Sites::from_points([[0.0, f64::NAN]]).is_err());
/// # Ok::<(), spatial_geom::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Sites {
    /// Axes beyond the dimension are empty.
    axes: [Vec<f64>; 3],
    dimensions: usize,
    source_rows: Option<Vec<usize>>,
    is_geographic: bool,
}

impl Sites {
    /// Takes an array with a row for each site and a column for each axis.
    ///
    /// # Errors
    /// Fails unless there are one to three columns of finite numbers.
    pub fn new(coordinates: ArrayView2<'_, f64>) -> Result<Self, Error> {
        Self::from_axes(coordinates.columns().into_iter().map(|column| column.to_vec()))
    }

    /// Takes the sites one by one.
    ///
    /// # Errors
    /// Fails unless each has one to three finite coordinates.
    pub fn from_points<const D: usize>(
        points: impl IntoIterator<Item = [f64; D]>,
    ) -> Result<Self, Error> {
        let points = points.into_iter();
        let mut axes: [Vec<f64>; D] =
            std::array::from_fn(|_| Vec::with_capacity(points.size_hint().0));
        for point in points {
            axes.iter_mut().zip(point).for_each(|(axis, coordinate)| axis.push(coordinate));
        }
        Self::from_axes(axes)
    }

    /// Takes all the x coordinates, then all the y and z, if there are any.
    ///
    /// # Errors
    /// Fails unless there are one to three equally long axes of finite numbers.
    pub fn from_axes(axes: impl IntoIterator<Item = impl Into<Vec<f64>>>) -> Result<Self, Error> {
        let mut axes: Vec<Vec<f64>> = axes.into_iter().map(Into::into).collect();
        let dimensions = axes.len();
        check::that((1..=3).contains(&dimensions), "dimensions", "1, 2 or 3", dimensions)?;
        let len = axes[0].len();
        check::that(u32::try_from(len).is_ok(), "sites", "fewer than 2³²", len)?;
        for (name, axis) in ["y", "z"].into_iter().zip(&axes[1..]) {
            check::length(name, axis.len(), len)?;
        }
        if !axes.iter().flatten().all(|&coordinate| is_usable(coordinate)) {
            let rows = (0..len).filter(|&i| axes.iter().any(|axis| !is_usable(axis[i]))).collect();
            return Err(Error::InvalidCoordinates { rows });
        }
        // Negative zero becomes zero, so that equal coordinates sort together.
        axes.iter_mut().flatten().for_each(|coordinate| *coordinate += 0.0);
        let axes = std::array::from_fn(|k| axes.get_mut(k).map(std::mem::take).unwrap_or_default());
        Ok(Self { axes, dimensions, source_rows: None, is_geographic: false })
    }

    /// Takes the centroid of each area, all its pieces together.
    ///
    /// # Errors
    /// Fails with the rows whose area has no polygon, or coordinates that are not finite.
    pub fn centroids(areas: &[geo_types::MultiPolygon]) -> Result<Self, Error> {
        let centroid = |area: &geo_types::MultiPolygon| {
            geo::Centroid::centroid(area).map_or([f64::NAN; 2], geo_types::Point::into)
        };
        Self::from_points(areas.iter().map(centroid))
    }

    /// Records the data row that each site came from, which errors and warnings then name.
    ///
    /// # Errors
    /// Fails unless there is one row for each site.
    pub fn with_source_rows(self, rows: impl Into<Vec<usize>>) -> Result<Self, Error> {
        let rows = rows.into();
        check::length("rows", rows.len(), self.len())?;
        let renumbered = rows.iter().enumerate().any(|(index, &row)| index != row);
        Ok(Self { source_rows: renumbered.then_some(rows), ..self })
    }

    /// The data rows of the sites with these indices.
    pub fn rows(&self, indices: impl IntoIterator<Item = usize>) -> Rows {
        let source = |index: usize| self.source_rows.as_ref()?.get(index).copied();
        indices.into_iter().map(|index| source(index).unwrap_or(index)).collect()
    }

    /// The number of sites.
    pub fn len(&self) -> usize {
        self.axes[0].len()
    }

    /// Whether there are no sites.
    pub fn is_empty(&self) -> bool {
        self.axes[0].is_empty()
    }

    /// The number of coordinates of each site.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// Whether the sites were made from longitudes and latitudes.
    pub fn is_geographic(&self) -> bool {
        self.is_geographic
    }

    pub(crate) fn with_sphere(self, is_geographic: bool) -> Self {
        Self { is_geographic, ..self }
    }

    /// The first coordinates.
    pub fn x(&self) -> &[f64] {
        &self.axes[0]
    }

    /// The second coordinates; empty in one dimension.
    pub fn y(&self) -> &[f64] {
        &self.axes[1]
    }

    /// The third coordinates; empty in fewer than three dimensions.
    pub fn z(&self) -> &[f64] {
        &self.axes[2]
    }

    /// One site, with zeros for the dimensions that it lacks.
    #[inline]
    pub fn get(&self, index: usize) -> Option<[f64; 3]> {
        (index < self.len()).then(|| self.point(index))
    }

    /// The sites in order, with zeros for the dimensions that they lack.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + Clone + '_ {
        (0..self.len()).map(|index| self.point(index))
    }

    #[inline]
    pub(crate) fn point(&self, index: usize) -> [f64; 3] {
        self.axes.each_ref().map(|axis| axis.get(index).copied().unwrap_or(0.0))
    }

    /// The distance between two sites, along a great circle if they are on the Earth; none if either is absent.
    pub fn distance(&self, pair: [usize; 2]) -> Option<f64> {
        let (a, b) = (self.get(pair[0])?, self.get(pair[1])?);
        let straight = (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt();
        Some(if self.is_geographic { crate::sphere::arc(straight) } else { straight })
    }

    /// The coordinates, with a row for each site.
    pub fn to_array(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.len(), self.dimensions), |(site, axis)| self.axes[axis][site])
    }

    /// Keeps the sites whose index passes `keep`. They remember their data rows.
    #[must_use]
    pub fn filter(&self, mut keep: impl FnMut(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.len()).filter(|&index| keep(index)).collect();
        let pick = |axis: &Vec<f64>| kept.iter().filter_map(|&i| axis.get(i).copied()).collect();
        Self {
            axes: self.axes.each_ref().map(pick),
            dimensions: self.dimensions,
            is_geographic: self.is_geographic,
            source_rows: Some(self.rows(kept).indices().to_vec()),
        }
    }

    /// The smallest rectangle that holds the first two coordinates, unless there are no sites.
    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.iter().map(|[x, y, _]| [x, y]))
    }

    /// The diagonal of the bounding box, in all dimensions.
    pub fn diagonal(&self) -> f64 {
        self.extents().iter().map(|[low, high]| (high - low).powi(2)).sum::<f64>().sqrt()
    }

    pub(crate) fn extents(&self) -> [[f64; 2]; 3] {
        let range = |axis: &Vec<f64>| match axis.is_empty() {
            true => [0.0; 2],
            false => extent(axis.iter().copied()),
        };
        self.axes.each_ref().map(range)
    }

    /// The groups of indices that share a location exactly, in order of their first site.
    #[doc(alias = "zerodist")]
    pub fn coincident(&self) -> Vec<Vec<usize>> {
        let bits = |index: u32| self.point(index as usize).map(f64::to_bits);
        let mut order: Vec<(u64, u32)> = self.x().iter().map(|x| x.to_bits()).zip(0..).collect();
        order.par_sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| (bits(a.1), a.1).cmp(&(bits(b.1), b.1)))
        });
        let mut groups: Vec<Vec<usize>> = order
            .chunk_by(|a, b| a.0 == b.0 && bits(a.1) == bits(b.1))
            .filter(|group| group.len() > 1)
            .map(|group| group.iter().map(|&(_, index)| index as usize).collect())
            .collect();
        groups.sort_unstable();
        groups
    }
}
