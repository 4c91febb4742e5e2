//! Masks, which mark a raster's missing cells with 0.

use crate::Error;
use crate::file::Companions;

/// Reads the `.msk` file, if there is one. It has one plane for all the bands or one for each, with 0 where cells are missing.
pub(super) fn mask_file(
    companions: Companions<'_>,
    size: [usize; 2],
) -> Result<Option<Vec<Vec<f64>>>, Error> {
    let Some(contents) = companions(".msk")? else { return Ok(None) };
    #[cfg(feature = "geotiff")]
    return super::geotiff::read_mask(&contents, size).map(Some);
    #[cfg(not(feature = "geotiff"))]
    {
        _ = (contents, size);
        Err(crate::Format::GeoTiff.unavailable())
    }
}

pub(super) fn apply_mask(values: &mut [f64], mask: &[f64]) {
    values.iter_mut().zip(mask).filter(|pair| *pair.1 == 0.0).for_each(|pair| *pair.0 = f64::NAN);
}
