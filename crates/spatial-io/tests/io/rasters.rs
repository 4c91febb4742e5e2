use spatial_geom::{Bounds, Grid, Raster};
use spatial_io::{Bands, Crs, Reader, ascii_grid};

use crate::{Outcome, assert_refused};

#[test]
fn an_ascii_header_is_read_by_its_keys() -> Outcome {
    let expected = Raster::new(
        Grid::new(Bounds::new([0.0, 20.0], [0.0, 20.0])?, 2, 2)?,
        [3.0, 4.0, 1.0, 2.0],
    )?;
    let headers = [
        "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\nNODATA_value -9999",
        "ncols 2\nnrows 2\nxllcenter 5\nyllcenter 5\ncellsize 10",
        "DY 10\r\nYllCorner 0\r\nNROWS 2\r\ndx 10\r\nXLLCENTER 5\r\nNCols 2",
    ];
    for header in headers {
        assert_eq!(ascii_grid::read(format!("{header}\n1 2\n3 4\n").as_bytes())?, expected);
    }
    let claim = headers[1].replace(" 2\n", " 2000000000\n") + "\n1 2 3";
    assert_refused(ascii_grid::read(claim.as_bytes()), "but 3 follow");
    Ok(())
}

#[test]
fn a_written_raster_keeps_its_digits_its_place_and_its_system() -> Outcome {
    let grid = Grid::new(Bounds::new([0.0, 0.005], [0.0, 0.0075])?, 2, 3)?;
    let raster = Raster::new(grid, [1.0 / 3.0, -9999.0, f64::NAN, 4.0, 5.0, 6.0])?;
    let text = ascii_grid::write(&raster);
    assert!(text.contains("cellsize 0.0025\nNODATA_value -99999\n5 6\n-99999 4\n"), "{text}");
    let folder = tempfile::tempdir()?;
    for name in
        ["grid.asc", "grid.tif"].into_iter().take(if cfg!(feature = "geotiff") { 2 } else { 1 })
    {
        let path = folder.path().join(name);
        Bands::new("depth", raster.clone())
            .with_crs(Some(Crs::wgs84()))
            .to_files(&path)?
            .write()?;
        let copy = Reader::new().read(&path)?.into_bands()?;
        assert_eq!(
            (ascii_grid::write(copy.first()), copy.crs()),
            (text.clone(), Some(&Crs::wgs84()))
        );
    }
    Ok(())
}
