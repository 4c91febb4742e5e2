//! Reads the bands of a GeoTIFF, and where they lie.

use std::borrow::Cow;
use std::io::Cursor;

use spatial_core::internal::memory::room_for;
use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};
use spatial_geom::{Bounds, Grid, Raster};
use tiff::decoder::{ChunkType, DecodingResult, Limits};
use tiff::tags::Tag;

use super::GDAL_METADATA;
use super::keys::Keys;
use crate::bytes::Bytes;
use crate::file::Companions;
use crate::options::ReadOptions;
use crate::{Bands, Error, limits};

type Decoder<'a> = tiff::decoder::Decoder<Cursor<&'a [u8]>>;

fn malformed(reason: impl std::fmt::Display) -> Error {
    Error::malformed(
        "as a GeoTIFF",
        format!("{reason}; export it again, compressed by Deflate or LZW"),
    )
}

/// Copies an image that has a palette or is white-is-zero, and declares it plain grey. The decoder would refuse
/// the first kind and invert the second, but the data are the stored numbers.
fn as_stored(contents: &[u8]) -> Option<Vec<u8>> {
    let at = |offset: usize| {
        Some(Bytes { rest: contents.get(offset..)?, is_little_endian: contents.starts_with(b"II") })
    };
    let (word, count_size) = if at(2)?.unsigned(2)? == 43 { (8, 8) } else { (4, 2) };
    let start = at(word)?.unsigned(word)? as usize;
    let entries = (0..at(start)?.unsigned(count_size)? as usize)
        .map(|index| start + count_size + index * (4 + 2 * word));
    let tags = entries.map_while(|entry| Some((at(entry)?.unsigned(2)?, entry + 4 + word)));
    let place =
        { tags }.find(|entry| entry.0 == u64::from(Tag::PhotometricInterpretation.to_u16()))?.1;
    [0, 3].contains(&at(place)?.unsigned(2)?).then(|| {
        let grey = if contents.starts_with(b"II") { [1, 0] } else { [0, 1] };
        [&contents[..place], &grey, &contents[place + 2..]].concat()
    })
}

/// The west and north edges, and a pixel's width and height. The height is negative if the first row is the southern.
fn placement(
    decoder: &mut Decoder<'_>,
    keys: &Keys,
    companions: Companions<'_>,
) -> Result<Option<[f64; 4]>, Error> {
    let [scale, ties, matrix] =
        [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag, Tag::ModelTransformationTag]
            .map(|tag| decoder.get_tag_f64_vec(tag).unwrap_or_default());
    let world = String::from_utf8_lossy(&companions("tfw")?.unwrap_or_default()).into_owned();
    let world = Vec::from_iter(world.split_whitespace().map_while(|word| word.parse::<f64>().ok()));
    let ([x, y, dx, dy], is_centre) = match (&scale[..], &ties[..], &matrix[..], &world[..]) {
        (&[dx, dy, ..], &[column, row, _, x, y, ..], ..) => {
            ([x - column * dx, y + row * dy, dx, dy], keys.ties_centres())
        }
        (_, _, &[dx, 0.0, _, x, 0.0, dy, _, y, ..], _) => ([x, y, dx, -dy], keys.ties_centres()),
        (_, [], [], &[dx, 0.0, 0.0, dy, x, y]) => ([x, y, dx, -dy], true),
        (_, [], [], []) => return Ok(None),
        _ => {
            let reason = "the raster is rotated, or placed by control points; warp it to a north-up grid first".into();
            return Err(Error::Unsupported { reason });
        }
    };
    let shift = if is_centre { 0.5 } else { 0.0 };
    Ok(Some([x - shift * dx, y + shift * dy, dx, dy]))
}

/// How the samples lie in strips or tiles.
struct Layout {
    size: [usize; 2],
    chunk: [usize; 2],
    bands: usize,
    bits: usize,
    /// Whether each band has chunks of its own.
    is_planar: bool,
    /// The compressed size of each chunk. GDAL leaves out those that are all missing.
    lengths: Vec<u64>,
}

impl Layout {
    fn new(decoder: &mut Decoder<'_>, file_size: usize) -> Result<Self, Error> {
        let mut first = |tag| {
            decoder
                .find_tag_unsigned_vec::<u16>(tag)
                .ok()
                .flatten()
                .and_then(|all| all.first().copied())
                .map_or(1, usize::from)
        };
        let [bands, bits, planes, compression] =
            [Tag::SamplesPerPixel, Tag::BitsPerSample, Tag::PlanarConfiguration, Tag::Compression]
                .map(&mut first);
        let is_tiled = decoder.get_chunk_type() == ChunkType::Tile;
        let lengths = decoder
            .get_tag_u64_vec(if is_tiled { Tag::TileByteCounts } else { Tag::StripByteCounts })
            .map_err(malformed)?;
        let [size, chunk] = [decoder.dimensions().map_err(malformed)?, decoder.chunk_dimensions()]
            .map(|(x, y)| [x as usize, y as usize]);
        let chunk = [chunk[0], if is_tiled { chunk[1] } else { chunk[1].min(size[1]) }];
        let layout = Self { size, chunk, bands, bits, is_planar: planes == 2, lengths };
        let greatest_compression = match compression {
            1 => 1.0,
            // This code stands for Zstandard.
            50000 => 4e4,
            _ => 4096.0,
        };
        let samples = |[x, y]: [usize; 2], bands: usize| x as f64 * y as f64 * bands as f64;
        let stored = layout.lengths.iter().filter(|&&length| length > 0).count() as f64
            / layout.lengths.len() as f64;
        let is_plausible = !chunk.contains(&0)
            && bands > 0
            && layout.lengths.len()
                == layout.chunks_in_band() * if layout.is_planar { bands } else { 1 }
            && layout.lengths.iter().map(|&length| length as f64).sum::<f64>() <= file_size as f64
            && stored * samples(size, bands) * bits as f64 / 8.0
                <= greatest_compression * file_size as f64
            && samples(chunk, 1) <= (4.0 * samples(size, 1)).max(2e7);
        if !is_plausible {
            return Err(malformed(format!(
                "its header claims {} by {} pixels, which a file of {file_size} bytes does not hold",
                size[0], size[1]
            )));
        }
        limits::cells(0, bands)?;
        room_for(
            2.0 * (samples(size, bands) + samples(chunk, bands)),
            "the raster",
            "crop it, or resample it to larger cells",
        )?;
        Ok(layout)
    }

    fn chunks_in_band(&self) -> usize {
        self.size[0].div_ceil(self.chunk[0]) * self.size[1].div_ceil(self.chunk[1])
    }

    /// Decodes the `wanted` bands, in the order of the file's rows.
    fn read(&self, decoder: &mut Decoder<'_>, wanted: &[usize]) -> Result<Vec<Vec<f64>>, Error> {
        let mut bands = vec![vec![f64::NAN; self.size[0] * self.size[1]]; wanted.len()];
        let (across, interleaved) =
            (self.size[0].div_ceil(self.chunk[0]), if self.is_planar { 1 } else { self.bands });
        let in_row = self.chunk[0] * interleaved;
        let is_whole =
            usize::from(decoder.colortype().map_err(malformed)?.num_samples()) >= interleaved;
        for index in (0..self.lengths.len()).filter(|&index| self.lengths[index] > 0) {
            let (plane, place) = (index / self.chunks_in_band(), index % self.chunks_in_band());
            if self.is_planar && !wanted.contains(&plane) {
                continue;
            }
            let corner = [place % across * self.chunk[0], place / across * self.chunk[1]];
            let [width, height] =
                [0, 1].map(|axis| self.chunk[axis].min(self.size[axis] - corner[axis]));
            // With its padding a chunk is decoded in one go. Row by row, the LZW decoder can stop short of the end.
            let mut decoded = DecodingResult::U8(Vec::new());
            decoder
                .read_chunk_to_buffer(&mut decoded, index as u32, (in_row * self.bits).div_ceil(8))
                .map_err(malformed)?;
            let samples = numbers(decoded, self.bits, in_row);
            if samples.len() < in_row * height || !is_whole {
                return Err(malformed("its pixels are of a kind that is not read"));
            }
            for (values, &band) in
                bands.iter_mut().zip(wanted).filter(|band| !self.is_planar || *band.1 == plane)
            {
                for (row, samples) in samples.chunks(in_row).take(height).enumerate() {
                    let cells =
                        &mut values[(corner[1] + row) * self.size[0] + corner[0]..][..width];
                    cells
                        .iter_mut()
                        .zip(samples.chunks(interleaved))
                        .for_each(|(cell, pixel)| *cell = pixel[band % interleaved]);
                }
            }
        }
        Ok(bands)
    }
}

/// Converts samples to doubles. Those of under eight bits are packed, with each row of `in_row` starting on a byte.
fn numbers(decoded: DecodingResult, bits: usize, in_row: usize) -> Vec<f64> {
    fn widen<T: Into<f64>>(values: Vec<T>) -> Vec<f64> {
        values.into_iter().map(Into::into).collect()
    }
    match decoded {
        DecodingResult::U8(bytes) if [1, 2, 4].contains(&bits) => {
            let sample = |row: &[u8], bit: usize| {
                Some(f64::from(row.get(bit / 8)? >> (8 - bits - bit % 8) & ((1 << bits) - 1)))
            };
            bytes
                .chunks((in_row * bits).div_ceil(8))
                .flat_map(|row| (0..in_row).filter_map(move |k| sample(row, k * bits)))
                .collect()
        }
        _ if ![8, 16, 32, 64].contains(&bits) => Vec::new(),
        DecodingResult::U8(values) => widen(values),
        DecodingResult::U16(values) => widen(values),
        DecodingResult::U32(values) => widen(values),
        DecodingResult::I8(values) => widen(values),
        DecodingResult::I16(values) => widen(values),
        DecodingResult::I32(values) => widen(values),
        DecodingResult::F16(values) => widen(values),
        DecodingResult::F32(values) => widen(values),
        DecodingResult::F64(values) => values,
        DecodingResult::U64(values) => values.into_iter().map(|value| value as f64).collect(),
        DecodingResult::I64(values) => values.into_iter().map(|value| value as f64).collect(),
    }
}

/// An item of GDAL's metadata for a band.
fn item(metadata: &str, band: usize, role: &str) -> Option<String> {
    let (sample, role) = (format!("sample=\"{band}\""), format!("role=\"{role}\""));
    let mut items =
        metadata.split("<Item").filter_map(|item| item.split_once("</Item>")?.0.split_once('>'));
    let text = items.find(|item| item.0.contains(&sample) && item.0.contains(&role))?.1;
    // GDAL escapes twice.
    let unescape = |text: &str| {
        text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
    };
    Some(unescape(&unescape(text))).filter(|text| !text.is_empty())
}

/// Whether one of the first further images is a mask of the valid pixels.
fn has_mask(decoder: &mut Decoder<'_>) -> bool {
    let mut next = || {
        (decoder.more_images() && decoder.next_image().is_ok())
            .then(|| decoder.get_tag_u32(Tag::NewSubfileType).unwrap_or(0))
    };
    std::iter::from_fn(&mut next).take(20).any(|kind| kind & 4 != 0)
}

pub(crate) fn read(
    contents: &[u8],
    companions: Companions<'_>,
    options: &ReadOptions,
) -> Result<Bands, Error> {
    let contents = as_stored(contents).map_or(Cow::Borrowed(contents), Cow::Owned);
    let mut decoder = Decoder::new(Cursor::new(&contents)).map_err(malformed)?;
    let layout = Layout::new(&mut decoder, contents.len())?;
    let mut text = |tag| decoder.get_tag_ascii_string(tag).unwrap_or_default();
    let [metadata, missing, citations] =
        [GDAL_METADATA, Tag::GdalNodata, Tag::GeoAsciiParamsTag].map(&mut text);
    let directory = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let keys = Keys::new(
        &directory,
        &decoder.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap_or_default(),
        citations,
    );
    let mut warnings = Vec::new();
    let crs = match keys.crs(&mut warnings) {
        None if directory.is_empty() && companions("tfw")?.is_some() => {
            crate::crs::of_companion(companions, &mut warnings)?
        }
        stated => stated,
    };
    let mut assume =
        |message: String| warnings.push(Warning::new(WarningKind::Assumption, message));
    let [columns, rows] = layout.size;
    let [west, top, dx, dy] = placement(&mut decoder, &keys, companions)?.unwrap_or_else(|| {
        assume(
            "the TIFF does not say where it lies, so its pixels are unit squares from (0, 0)"
                .into(),
        );
        [0.0, rows as f64, 1.0, 1.0]
    });
    let bottom = top - rows as f64 * dy;
    let grid = Grid::new(
        Bounds::new([west, west + columns as f64 * dx], [top.min(bottom), top.max(bottom)])?,
        columns,
        rows,
    )?;

    let unnamed =
        |band: usize| if layout.bands == 1 { "value".into() } else { format!("band{}", band + 1) };
    let names = Vec::from_iter(
        (0..layout.bands)
            .map(|band| item(&metadata, band, "description").unwrap_or_else(|| unnamed(band))),
    );
    let wanted = options
        .choose(&names, "band")?
        .map_or_else(|| (0..layout.bands).collect(), |band| vec![band]);
    let missing = missing.trim().parse().unwrap_or(f64::NAN);
    let is_single = layout.bits == 32
        && decoder
            .find_tag_unsigned_vec::<u16>(Tag::SampleFormat)
            .ok()
            .flatten()
            .is_some_and(|formats| formats.contains(&3));
    let is_missing = |value: f64| {
        value == missing
            || is_single
                && (value == f64::from(missing as f32)
                    || missing.abs() > 1e38 && (value / missing - 1.0).abs() < 1e-5)
    };
    // The layout has vouched for the size of a chunk.
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (usize::MAX, usize::MAX);
    let mut bands = Vec::new();
    for (mut values, &band) in layout
        .read(
            &mut Decoder::new(Cursor::new(&contents)).map_err(malformed)?.with_limits(limits),
            &wanted,
        )?
        .into_iter()
        .zip(&wanted)
    {
        let [scale, offset] = [("scale", 1.0), ("offset", 0.0)].map(|(role, usual)| {
            item(&metadata, band, role).and_then(|text| text.parse().ok()).unwrap_or(usual)
        });
        if [scale, offset] != [1.0, 0.0] {
            assume(format!(
                "`{}` is read as {} times its stored values plus {}, as the file says",
                names[band],
                number(scale),
                number(offset)
            ));
        }
        values.iter_mut().for_each(|value| {
            *value = if is_missing(*value) { f64::NAN } else { *value * scale + offset }
        });
        let raster = if dy > 0.0 {
            Raster::new(grid, values.chunks(columns).rev().flatten().copied())
        } else {
            Raster::new(grid, values)
        };
        bands.push((names[band].clone(), raster?));
    }
    if missing.is_nan() && has_mask(&mut decoder) {
        assume("the raster's mask of valid pixels is not read; export it with a code for missing values".into());
    }
    Bands::read(bands, crs, options, warnings)
}
