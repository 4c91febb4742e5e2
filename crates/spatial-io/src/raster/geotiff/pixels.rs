//! Decodes the strips or tiles of one image.

use std::borrow::Cow;
use std::io::Cursor;

use spatial_core::internal::memory::room_for;
use tiff::TiffError;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::directory::{Directory, malformed};
use crate::{Error, limits};

const ZSTANDARD: usize = 50000;
const READ_COMPRESSIONS: [usize; 6] = [1, 5, 8, 32773, 32946, ZSTANDARD];
const OTHER_COMPRESSIONS: [(usize, &str); 9] = [
    (2, "CCITT"),
    (3, "CCITT"),
    (4, "CCITT"),
    (6, "JPEG"),
    (7, "JPEG"),
    (34887, "LERC"),
    (34925, "LZMA"),
    (50001, "WebP"),
    (50002, "JPEG XL"),
];

fn unsupported(what: impl std::fmt::Display) -> Error {
    let reason = format!(
        "a GeoTIFF with {what} is not read; convert it with `gdal_translate -ot Float64 -co COMPRESS=DEFLATE FILE out.tif`"
    );
    Error::Unsupported { reason }
}

fn undecodable(fault: TiffError) -> Error {
    match fault {
        TiffError::UnsupportedError(what) => unsupported(format_args!("this layout ({what})")),
        other => malformed(other),
    }
}

/// How the samples lie in strips or tiles.
pub(super) struct Layout {
    pub(super) size: [usize; 2],
    chunk: [usize; 2],
    pub(super) bands: usize,
    bits: usize,
    /// Whether the samples are floats of less than double precision.
    pub(super) in_single: bool,
    /// Whether each band has chunks of its own.
    is_planar: bool,
    /// The compressed size of each chunk. GDAL may leave out those that hold nothing.
    lengths: Vec<u64>,
}

impl Layout {
    pub(super) fn new(image: &Directory<'_>) -> Result<Self, Error> {
        let tags = [
            Tag::SamplesPerPixel,
            Tag::BitsPerSample,
            Tag::PlanarConfiguration,
            Tag::Compression,
            Tag::SampleFormat,
        ];
        let [bands, bits, planes, compression, format] =
            tags.map(|tag| image.whole(tag).unwrap_or(1));
        if !READ_COMPRESSIONS.contains(&compression) {
            let name =
                OTHER_COMPRESSIONS.iter().find(|known| known.0 == compression).map(|known| known.1);
            return Err(unsupported(format_args!("{} compression", name.unwrap_or("this"))));
        } else if format > 4 {
            return Err(unsupported("complex numbers"));
        } else if !bits.is_power_of_two() || bits > 64 {
            return Err(unsupported(format_args!("samples of {bits} bits")));
        }
        let (size, file_size) = (image.size(), image.file.len());
        let (chunk, lengths) = match [Tag::TileWidth, Tag::TileLength].map(|tag| image.whole(tag)) {
            [Some(width), Some(height)] => ([width, height], Tag::TileByteCounts),
            _ => (
                [size[0], image.whole(Tag::RowsPerStrip).unwrap_or(size[1]).min(size[1])],
                Tag::StripByteCounts,
            ),
        };
        let lengths = image.numbers(lengths).into_iter().map(|length| length as u64).collect();
        let (in_single, is_planar) = (format == 3 && bits < 64, planes == 2);
        let layout = Self { size, chunk, bands, bits, in_single, is_planar, lengths };
        let greatest_compression = match compression {
            1 => 1.0,
            ZSTANDARD => 4e4,
            _ => 4096.0,
        };
        let samples = |[x, y]: [usize; 2], bands: usize| x as f64 * y as f64 * bands as f64;
        let stored = layout.lengths.iter().filter(|&&length| length > 0).count() as f64
            / layout.lengths.len() as f64;
        let is_plausible = !chunk.contains(&0)
            && (1..=usize::from(u16::MAX)).contains(&bands)
            && samples(size, bands) < 1e15
            && layout.lengths.len() == layout.chunks_in_band() * if is_planar { bands } else { 1 }
            && layout.lengths.iter().map(|&length| length as f64).sum::<f64>() <= file_size as f64
            && stored * samples(size, bands) * bits as f64 / 8.0
                <= 2.0 * greatest_compression * file_size as f64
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

    /// Decodes the `wanted` bands, in the order of the file's rows. The cells of omitted chunks are `omitted`.
    pub(super) fn read(
        &self,
        image: &Directory<'_>,
        wanted: &[usize],
        omitted: f64,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let contents = image.as_stored().map_or(Cow::Borrowed(image.file), Cow::Owned);
        // The layout has vouched for the size of a chunk.
        let mut limits = Limits::default();
        (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (usize::MAX, usize::MAX);
        let mut decoder =
            Decoder::new(Cursor::new(&contents[..])).map_err(undecodable)?.with_limits(limits);
        let mut bands = vec![vec![omitted; self.size[0] * self.size[1]]; wanted.len()];
        let (across, interleaved) =
            (self.size[0].div_ceil(self.chunk[0]), if self.is_planar { 1 } else { self.bands });
        let in_row = self.chunk[0] * interleaved;
        let is_whole =
            usize::from(decoder.colortype().map_err(undecodable)?.num_samples()) >= interleaved;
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
                .map_err(undecodable)?;
            let samples = numbers(decoded, self.bits, in_row);
            if samples.len() < in_row * height || !is_whole {
                return Err(unsupported("pixels of this kind"));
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
