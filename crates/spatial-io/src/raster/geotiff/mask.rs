//! Reads the masks that a TIFF holds or implies.

use super::directory::Directory;
use super::pixels::Layout;
use crate::Error;

pub(super) fn mask_planes(image: &Directory<'_>, size: [usize; 2]) -> Result<Vec<Vec<f64>>, Error> {
    let layout = Layout::new(image)?;
    if layout.size != size {
        let reason =
            "its .msk file is of another size, and so of another raster; remove that file".into();
        return Err(Error::malformed("as a raster", reason));
    }
    layout.read(image, &Vec::from_iter(0..layout.bands), 0.0)
}

pub(in crate::raster) fn read_mask(
    contents: &[u8],
    size: [usize; 2],
) -> Result<Vec<Vec<f64>>, Error> {
    mask_planes(&Directory::all(contents)?[0], size)
}

/// The mask of cells at which every band has its code in GDAL's `NODATA_VALUES`.
pub(super) fn joint_mask(
    codes: &str,
    layout: &Layout,
    image: &Directory<'_>,
) -> Result<Vec<f64>, Error> {
    let codes =
        Vec::from_iter(codes.split_whitespace().filter_map(|code| code.parse::<f64>().ok()));
    let bands = layout.read(image, &Vec::from_iter(0..layout.bands), 0.0)?;
    let is_missing = |cell: usize| bands.iter().map(|band| band[cell]).eq(codes.iter().copied());
    Ok((0..bands[0].len()).map(|cell| f64::from(!is_missing(cell))).collect())
}
