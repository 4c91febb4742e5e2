//! The tags of each image in a TIFF. The `tiff` crate refuses text that is not UTF-8, and cannot open a mask.

use tiff::tags::Tag;

use crate::Error;
use crate::bytes::Bytes;
use crate::raster::sidecar::decoded;

pub(super) const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// A raster has a few overviews, each with a mask. More images are the pages of a stack.
const MOST_IMAGES: usize = 64;

pub(super) fn malformed(reason: impl std::fmt::Display) -> Error {
    Error::malformed(
        "as a GeoTIFF",
        format!("{reason}; export it again, compressed by Deflate or LZW"),
    )
}

#[derive(Clone, Copy)]
struct Entry {
    tag: u16,
    kind: u64,
    count: usize,
    /// Where the values start in the file.
    offset: usize,
}

#[derive(Clone)]
pub(super) struct Directory<'a> {
    pub(super) file: &'a [u8],
    start: usize,
    entries: Vec<Entry>,
}

fn size_of(kind: u64) -> usize {
    match kind {
        3 | 8 => 2,
        4 | 9 | 11 | 13 => 4,
        5 | 10 | 12 | 16..=18 => 8,
        _ => 1,
    }
}

fn cursor(file: &[u8], offset: usize) -> Option<Bytes<'_>> {
    Some(Bytes { rest: file.get(offset..)?, is_little_endian: file.starts_with(b"II") })
}

/// The size of an offset, which is also where the first one stands.
fn word_size(file: &[u8]) -> usize {
    if file.get(2..4).is_some_and(|version| version.contains(&43)) { 8 } else { 4 }
}

impl<'a> Directory<'a> {
    /// Reads the directory at `start`, and where the next one is.
    fn at(file: &'a [u8], start: usize) -> Option<(Self, usize)> {
        let (word, mut bytes) = (word_size(file), cursor(file, start)?);
        let count = bytes.unsigned(if word == 8 { 8 } else { 2 })?;
        let mut entry = || {
            let (tag, kind, count) =
                (bytes.unsigned(2)? as u16, bytes.unsigned(2)?, bytes.unsigned(word)? as usize);
            let (here, pointer) = (file.len() - bytes.rest.len(), bytes.unsigned(word)? as usize);
            let is_inline = count.saturating_mul(size_of(kind)) <= word;
            Some(Entry { tag, kind, count, offset: if is_inline { here } else { pointer } })
        };
        let entries = (0..count).map(|_| entry()).collect::<Option<_>>()?;
        Some((Self { file, start, entries }, bytes.unsigned(word).unwrap_or(0) as usize))
    }

    /// The first images of a file. There is at least one.
    pub(super) fn all(file: &'a [u8]) -> Result<Vec<Self>, Error> {
        let word = word_size(file);
        let first =
            cursor(file, word).and_then(|mut bytes| Self::at(file, bytes.unsigned(word)? as usize));
        let first = first.filter(|_| file.starts_with(b"II") || file.starts_with(b"MM"));
        let first = first.ok_or_else(|| malformed("it lacks a TIFF's header, or is cut short"))?;
        let next =
            |(_, start): &(Self, usize)| Self::at(file, Some(*start).filter(|&start| start > 0)?);
        Ok(std::iter::successors(Some(first), next)
            .take(MOST_IMAGES)
            .map(|found| found.0)
            .collect())
    }

    fn entry(&self, tag: Tag) -> Option<Entry> {
        self.entries.iter().find(|entry| entry.tag == tag.to_u16()).copied()
    }

    fn bytes(&self, entry: Entry) -> Option<&'a [u8]> {
        self.file.get(entry.offset..)?.get(..entry.count.checked_mul(size_of(entry.kind))?)
    }

    /// A tag's unsigned integers or floats, of which there are none if it is absent.
    pub(super) fn numbers(&self, tag: Tag) -> Vec<f64> {
        let read = |entry: Entry| {
            let mut bytes = Bytes { rest: self.bytes(entry)?, ..cursor(self.file, 0)? };
            let number = |_| match (entry.kind, bytes.unsigned(size_of(entry.kind))?) {
                (11, bits) => Some(f32::from_bits(bits as u32).into()),
                (12, bits) => Some(f64::from_bits(bits)),
                (_, whole) => Some(whole as f64),
            };
            (0..entry.count).map(number).collect()
        };
        self.entry(tag).and_then(read).unwrap_or_default()
    }

    pub(super) fn whole(&self, tag: Tag) -> Option<usize> {
        self.numbers(tag).first().map(|&number| number as usize)
    }

    pub(super) fn text(&self, tag: Tag) -> String {
        let bytes = self.entry(tag).and_then(|entry| self.bytes(entry)).unwrap_or_default();
        decoded(bytes).replace('\0', "")
    }

    pub(super) fn size(&self) -> [usize; 2] {
        [Tag::ImageWidth, Tag::ImageLength].map(|tag| self.whole(tag).unwrap_or(0))
    }

    /// A copy of the file that starts with this image and declares it plain grey, unless the file is already so. The
    /// decoder would refuse a palette or a mask and invert white-is-zero, but the data are the stored numbers.
    pub(super) fn as_stored(&self) -> Option<Vec<u8>> {
        let (word, is_little) = (word_size(self.file), self.file.starts_with(b"II"));
        let colours = self
            .entry(Tag::PhotometricInterpretation)
            .filter(|entry| entry.kind == 3 && entry.count == 1)?;
        let is_first = cursor(self.file, word)?.unsigned(word)? as usize == self.start;
        if is_first && ![0, 3, 4].contains(&self.whole(Tag::PhotometricInterpretation)?) {
            return None;
        }
        let mut copy = self.file.to_vec();
        for (offset, length, value) in [(colours.offset, 2, 1), (word, word, self.start as u64)] {
            let place = copy.get_mut(offset..offset + length)?;
            place.copy_from_slice(&value.to_le_bytes()[..length]);
            if !is_little {
                place.reverse();
            }
        }
        Some(copy)
    }
}
