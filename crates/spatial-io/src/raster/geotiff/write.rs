//! Writes bands as a GeoTIFF.

use std::io::Cursor;
use std::path::Path;

use tiff::TiffResult;
use tiff::encoder::compression::{CompressionAlgorithm, Deflate, DeflateLevel};
use tiff::encoder::{TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::{Tag, Type};

use super::directory::GDAL_METADATA;
use super::keys;
use crate::{Bands, Error, Files};

const CELLS_IN_STRIP: usize = 1 << 15;

/// Encodes the bands as doubles compressed by Deflate, with a plane for each band and NaN where values are missing.
pub(crate) fn write(bands: &Bands, path: &Path) -> Result<Files, Error> {
    crate::limits::cells(0, bands.iter().len())?;
    let is_big = 8.0 * bands.grid().cells() as f64 * bands.iter().len() as f64 > 4e9;
    let encoded =
        if is_big { encode::<TiffKindBig>(bands) } else { encode::<TiffKindStandard>(bands) };
    let contents = encoded.map_err(|fault| Error::Unsupported {
        reason: format!("the raster cannot be stored as a GeoTIFF ({fault}); write .asc or .csv"),
    })?;
    let lost = bands.crs().filter(|crs| keys::directory(crs).is_none());
    let warning = lost.map(|crs| {
        format!("{} cannot record {crs}, whose definition is not known", path.display())
    });
    Ok(warning.into_iter().fold(Files::new().with(path, contents), Files::with_warning))
}

fn names(bands: &Bands) -> String {
    let escape = |text: &str| {
        text.replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
            .replace('"', "&quot;")
            .replace(char::is_control, " ")
    };
    let item = |(band, (name, _))| {
        // GDAL unescapes twice.
        format!(
            "<Item name=\"DESCRIPTION\" sample=\"{band}\" role=\"description\">{}</Item>",
            escape(&escape(name))
        )
    };
    format!(
        "<GDALMetadata>{}</GDALMetadata>\0",
        String::from_iter(bands.iter().enumerate().map(item))
    )
}

fn encode<Kind: TiffKind>(bands: &Bands) -> TiffResult<Vec<u8>> {
    let (grid, count, mut out) = (bands.grid(), bands.iter().len(), Cursor::new(Vec::new()));
    let mut encoder = TiffEncoder::<_, Kind>::new_generic(&mut out)?;
    let mut image = encoder.image_directory()?;
    let rows_in_strip = CELLS_IN_STRIP.div_ceil(grid.columns()).min(grid.rows());
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for (_, raster) in bands.iter() {
        let values = raster.values();
        for rows in Vec::from_iter(values.outer_iter().rev()).chunks(rows_in_strip) {
            let (plain, mut packed) = (
                Vec::from_iter(rows.iter().flatten().flat_map(|value| value.to_ne_bytes())),
                Vec::new(),
            );
            Deflate::with_level(DeflateLevel::Fast).write_to(&mut packed, &plain)?;
            offsets.push(Kind::convert_offset(image.write_data(&packed[..])?)?);
            lengths.push(Kind::convert_offset(packed.len() as u64)?);
        }
    }
    for (tag, length) in [
        (Tag::ImageWidth, grid.columns()),
        (Tag::ImageLength, grid.rows()),
        (Tag::RowsPerStrip, rows_in_strip),
    ] {
        image.write_tag(tag, length as u32)?;
    }
    let shorts: [(Tag, Vec<u16>); 7] = [
        (Tag::BitsPerSample, vec![64; count]),
        (Tag::SampleFormat, vec![3; count]),
        (Tag::SamplesPerPixel, vec![count as u16]),
        (Tag::ExtraSamples, vec![0; count - 1]),
        (Tag::Compression, vec![8]),
        (Tag::PhotometricInterpretation, vec![1]),
        (Tag::PlanarConfiguration, vec![count.min(2) as u16]),
    ];
    for (tag, values) in shorts.iter().filter(|entry| !entry.1.is_empty()) {
        image.write_tag(*tag, &values[..])?;
    }
    image.write_tag(Tag::StripOffsets, Kind::convert_slice(&offsets))?;
    image.write_tag(Tag::StripByteCounts, Kind::convert_slice(&lengths))?;
    let [dx, dy] = grid.cell_size();
    image.write_tag(Tag::ModelPixelScaleTag, &[dx, dy, 0.0][..])?;
    image.write_tag(
        Tag::ModelTiepointTag,
        &[0.0, 0.0, 0.0, grid.bounds().x()[0], grid.bounds().y()[1], 0.0][..],
    )?;
    if let Some((directory, text)) = bands.crs().and_then(keys::directory) {
        image.write_tag(Tag::GeoKeyDirectoryTag, &directory[..])?;
        if !text.is_empty() {
            image.write_tag(Tag::GeoAsciiParamsTag, text.as_str())?;
        }
    }
    image.write_tag(Tag::GdalNodata, "nan")?;
    // GDAL keeps UTF-8 in this tag, which the encoder's text refuses.
    let entry = image.write_entry_bytes(Type::ASCII, names(bands).as_bytes())?;
    image.extend_from(&[(GDAL_METADATA, entry)].into_iter().collect());
    image.finish()?;
    Ok(out.into_inner())
}
