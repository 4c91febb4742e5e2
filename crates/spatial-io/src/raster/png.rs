//! PNG images as rasters, with the feature `png`. A pixel is a unit square, and the bottom left corner is the origin.
//!
//! ```
//! use spatial_geom::{Bounds, Grid, Raster};
//! use spatial_io::png::{self, Depth};
//!
//! let raster = Raster::new(Grid::new(Bounds::new([0.0, 2.0], [0.0, 1.0])?, 2, 1)?, [1000.0, f64::NAN])?;
//! let image = png::read(&png::write(&[raster], Depth::Sixteen)?)?;
//! assert_eq!(image.channels()[0].value_at([0.5, 0.5]), Some(1000.0));
//! assert_eq!(image.channels()[0].value_at([1.5, 0.5]), None);
//! # Ok::<(), spatial_io::Error>(())
//! ```

use std::fmt::Display;
use std::io::Cursor;

use png::{BitDepth, ColorType, Decoder, Encoder, Info, Limits, Transformations};
use spatial_core::internal::text::{count, list};
use spatial_core::internal::{check, memory};
use spatial_core::{Warning, WarningKind};
use spatial_geom::{Bounds, Grid, Raster};

use crate::Error;

/// Deflate cannot shrink anything by more than this factor.
const GREATEST_COMPRESSION: f64 = 1032.0;

/// The bits of each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// Values from 0 to 255.
    Eight,
    /// Values from 0 to 65,535.
    Sixteen,
}

impl Depth {
    /// The greatest value.
    pub fn white(self) -> f64 {
        if self == Self::Eight { 255.0 } else { 65535.0 }
    }
}

/// The contents of a PNG file.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    channels: Vec<Raster>,
    depth: Depth,
    warnings: Vec<Warning>,
}

impl Image {
    /// One raster if every pixel is grey, and otherwise red, green and blue.
    pub fn channels(&self) -> &[Raster] {
        &self.channels
    }

    /// Takes the [channels](Self::channels) without copying them.
    pub fn into_channels(self) -> Vec<Raster> {
        self.channels
    }

    /// The bits of each value. Files of fewer than 8 bits are scaled up to 8.
    pub fn depth(&self) -> Depth {
        self.depth
    }

    /// A warning if the file says more about how to show its values than the rasters keep.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

fn malformed(reason: impl Display) -> Error {
    let reason = reason.to_string();
    let reason = format!("{}; export the file again", reason.trim_end_matches('.'));
    Error::malformed("as a PNG image", reason)
}

/// Reads grey, colour and palette images of any depth. Transparent pixels are missing.
///
/// # Errors
/// Fails if the file is damaged or animated, if a pixel is partly transparent, or, before allocating, if the header
/// claims more pixels than the file or the memory could hold.
pub fn read(contents: &[u8]) -> Result<Image, Error> {
    let mut decoder = Decoder::new_with_limits(Cursor::new(contents), Limits::default());
    decoder.set_transformations(Transformations::EXPAND);
    check_size(decoder.read_header_info().map_err(malformed)?, contents.len())?;
    let mut reader = decoder.read_info().map_err(malformed)?;
    let frames = reader.info().animation_control.map_or(1, |animation| animation.num_frames);
    check::that(frames == 1, "image", "one frame", format_args!("an animation of {frames}"))?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut bytes).map_err(malformed)?;

    let (depth, size) = match frame.bit_depth {
        BitDepth::Sixteen => (Depth::Sixteen, 2),
        _ => (Depth::Eight, 1),
    };
    let samples = frame.color_type.samples();
    let pixels = || {
        let rows = bytes[..frame.buffer_size()].chunks(frame.line_size).rev();
        rows.flat_map(|row| row.chunks(samples * size))
    };
    let sample = |pixel: &[u8], k: usize| {
        pixel[k * size..][..size].iter().fold(0.0, |high, &low| 256.0 * high + f64::from(low))
    };
    let opacity = |pixel| if samples % 2 == 0 { sample(pixel, samples - 1) } else { depth.white() };
    let partial = pixels().filter(|pixel| ![0.0, depth.white()].contains(&opacity(pixel))).count();
    check::that(
        partial == 0,
        "alpha",
        "opaque for a value or clear for a missing one",
        format_args!("neither in {}; flatten the image first", count(partial, "pixel")),
    )?;
    let is_grey =
        |pixel| opacity(pixel) == 0.0 || (1..3).all(|k| sample(pixel, k) == sample(pixel, 0));
    let colours = if samples < 3 || pixels().all(is_grey) { 1 } else { 3 };
    let bounds = Bounds::new([0.0, frame.width.into()], [0.0, frame.height.into()])?;
    let grid = Grid::new(bounds, frame.width as usize, frame.height as usize)?;
    let channel = |k: usize| {
        let value = |pixel| if opacity(pixel) == 0.0 { f64::NAN } else { sample(pixel, k) };
        Raster::new(grid, pixels().map(value))
    };
    let channels = (0..colours).map(channel).collect::<Result<_, _>>()?;
    Ok(Image { channels, depth, warnings: Vec::from_iter(ignored_chunks_warning(reader.info())) })
}

fn check_size(header: &Info<'_>, length: usize) -> Result<(), Error> {
    let (width, height) = header.size();
    let pixels = f64::from(width) * f64::from(height);
    if pixels * header.bits_per_pixel() as f64 / 8.0 > GREATEST_COMPRESSION * length as f64 {
        return Err(malformed(format_args!(
            "its header claims {width} by {height} pixels, which {length} bytes cannot hold"
        )));
    }
    let is_grey = matches!(header.color_type, ColorType::Grayscale | ColorType::GrayscaleAlpha);
    let what = format_args!("an image of {width} by {height} pixels");
    memory::room_for(pixels * if is_grey { 3.0 } else { 6.0 }, what, "crop it or scale it down")
        .map_err(|error| Error::Geometry(error.into()))
}

fn ignored_chunks_warning(info: &Info<'_>) -> Option<Warning> {
    let is_unusual = |gamma: png::ScaledFloat| (gamma.into_value() - 1.0 / 2.2).abs() > 0.01;
    let all = [
        (info.icc_profile.is_some(), "colour profile"),
        (info.gama_chunk.is_some_and(is_unusual), "gamma"),
        (info.exif_metadata.is_some(), "Exif data"),
    ];
    let found = Vec::from_iter(all.iter().filter(|chunk| chunk.0).map(|chunk| chunk.1));
    (!found.is_empty()).then(|| {
        let message = format!(
            "the values are read as stored, without the image's {}, so a copy may look different; convert it to \
             plain sRGB first if that matters",
            list(&found, 3)
        );
        Warning::new(WarningKind::InputIgnored, message)
    })
}

/// Writes one grey raster, or a red, a green and a blue one. Values are rounded, and a pixel with a missing value is
/// transparent.
///
/// # Errors
/// Fails unless there are one or three rasters of one shape, whose rounded values lie between 0 and [`Depth::white`].
pub fn write(channels: &[Raster], depth: Depth) -> Result<Vec<u8>, Error> {
    check::that(matches!(channels.len(), 1 | 3), "channels", "1 or 3", channels.len())?;
    let all = Vec::from_iter(channels.iter().map(Raster::values));
    let shape @ (rows, columns) = all[0].dim();
    check::that(
        all.iter().all(|channel| channel.dim() == shape),
        "channels",
        "of one shape",
        "not",
    )?;
    let has_gaps = all.iter().flatten().any(|value| value.is_nan());
    let mut bytes = Vec::new();
    for place in (0..rows).rev().flat_map(|row| (0..columns).map(move |column| [row, column])) {
        let is_missing = all.iter().any(|channel| channel[place].is_nan());
        let values =
            all.iter().map(|channel| if is_missing { 0.0 } else { channel[place].round() });
        for value in values.chain(has_gaps.then_some(f64::from(!is_missing) * depth.white())) {
            let expected = format_args!("between 0 and {}", depth.white());
            check::that((0.0..=depth.white()).contains(&value), "pixel", expected, value)?;
            bytes.extend(&(value as u16).to_be_bytes()[usize::from(depth == Depth::Eight)..]);
        }
    }
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, columns as u32, rows as u32);
    encoder.set_depth(if depth == Depth::Eight { BitDepth::Eight } else { BitDepth::Sixteen });
    encoder.set_color(match (channels.len(), has_gaps) {
        (1, false) => ColorType::Grayscale,
        (1, true) => ColorType::GrayscaleAlpha,
        (_, false) => ColorType::Rgb,
        (_, true) => ColorType::Rgba,
    });
    let mut writer = encoder.write_header().map_err(malformed)?;
    writer.write_image_data(&bytes).and_then(|()| writer.finish()).map_err(malformed)?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    type Settings<'a, 'b> = &'a mut Encoder<'static, &'b mut Vec<u8>>;

    fn file(
        size: [u32; 2],
        kind: (ColorType, BitDepth),
        data: &[u8],
        set: fn(Settings<'_, '_>),
    ) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = Encoder::new(&mut file, size[0], size[1]);
        encoder.set_color(kind.0);
        encoder.set_depth(kind.1);
        set(&mut encoder);
        let mut writer = encoder.write_header().unwrap();
        if !data.is_empty() {
            writer.write_image_data(data).unwrap();
        }
        drop(writer);
        file
    }

    fn values(file: &[u8]) -> String {
        let values = |channel: &Raster| Vec::from_iter(channel.values().iter().copied());
        format!("{:?}", Vec::from_iter(read(file).unwrap().channels().iter().map(values)))
    }

    #[test]
    fn each_kind_is_read_with_its_top_row_last_and_survives_a_round_trip() {
        use {BitDepth::*, ColorType::*};
        let palette = |encoder: Settings<'_, '_>| {
            encoder.set_palette(&[9, 9, 9, 1, 2, 3]);
            encoder.set_trns(&[255, 0]);
        };
        let all = [
            (file([1, 2], (Grayscale, Eight), &[7, 200], |_| ()), "[[200.0, 7.0]]"),
            (file([1, 2], (Grayscale, Sixteen), &[1, 2, 255, 255], |_| ()), "[[65535.0, 258.0]]"),
            (file([2, 1], (Grayscale, One), &[0b0100_0000], |_| ()), "[[0.0, 255.0]]"),
            (file([2, 1], (GrayscaleAlpha, Eight), &[5, 0, 6, 255], |_| ()), "[[NaN, 6.0]]"),
            (file([1, 1], (Rgb, Eight), &[1, 2, 3], |_| ()), "[[1.0], [2.0], [3.0]]"),
            (file([1, 1], (Rgba, Eight), &[4, 4, 4, 255], |_| ()), "[[4.0]]"),
            (file([2, 1], (Indexed, Eight), &[0, 1], palette), "[[9.0, NaN]]"),
        ];
        for (file, expected) in all {
            assert_eq!(values(&file), expected);
            let image = read(&file).unwrap();
            assert_eq!(values(&write(image.channels(), image.depth()).unwrap()), expected);
            assert!(image.warnings().is_empty());
        }
    }

    #[test]
    fn what_cannot_be_kept_is_refused_or_announced() {
        let grey = (ColorType::Grayscale, BitDepth::Eight);
        let whole = file([2, 1], grey, &[1, 2], |_| ());
        let veiled = file([1, 1], (ColorType::GrayscaleAlpha, BitDepth::Eight), &[5, 9], |_| ());
        let faults = [
            (file([20_000, 20_000], grey, &[], |_| ()), "claims 20000 by 20000 pixels"),
            (veiled, "neither in 1 pixel"),
            (
                file([1, 1], grey, &[1], |encoder| encoder.set_animated(2, 0).unwrap()),
                "an animation of 2",
            ),
            (whole[..45].to_vec(), "not valid as a PNG"),
            (b"GIF89a".to_vec(), "not valid as a PNG"),
        ];
        for (file, expected) in faults {
            let message = read(&file).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
        let linear = file([1, 1], grey, &[1], |encoder| {
            encoder.set_source_gamma(png::ScaledFloat::new(1.0))
        });
        assert!(read(&linear).unwrap().warnings()[0].to_string().contains("gamma"));
        let grid = read(&whole).unwrap().channels()[0].grid();
        let bright = write(&[Raster::new(grid, [0.0, 255.6]).unwrap()], Depth::Eight);
        assert!(bright.unwrap_err().to_string().contains("between 0 and 255, but is 256"));
    }
}
