//! Numbers from binary formats, with every read checked against the end.

/// A cursor over the bytes that are left to read.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    pub(crate) rest: &'a [u8],
    pub(crate) is_little_endian: bool,
}

impl<'a> Bytes<'a> {
    pub(crate) fn little_endian(rest: &'a [u8]) -> Self {
        Self { rest, is_little_endian: true }
    }

    pub(crate) fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..length)
    }

    /// Reads an unsigned integer of up to eight bytes.
    pub(crate) fn unsigned(&mut self, length: usize) -> Option<u64> {
        let (bytes, push) =
            (self.take(length)?.iter(), |value: u64, byte: &u8| value << 8 | u64::from(*byte));
        Some(if self.is_little_endian { bytes.rev().fold(0, push) } else { bytes.fold(0, push) })
    }

    /// Reads a count of items of at least `size` bytes each, and refuses one that the remaining bytes cannot hold.
    pub(crate) fn count(&mut self, size: usize) -> Option<usize> {
        let count = self.unsigned(4)? as usize;
        (count <= self.rest.len() / size).then_some(count)
    }

    pub(crate) fn float(&mut self) -> Option<f64> {
        self.unsigned(8).map(f64::from_bits)
    }
}
