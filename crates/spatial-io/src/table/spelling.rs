//! Tells when numbers in a text file may be codes, such as `1.10` beside `1.9`, whose spelling must be kept.

/// A classification seldom has more sections under one heading, while measured hundredths go up to 99.
const MOST_SECTIONS: u8 = 30;

/// What the spellings of a column's numbers have shown so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Spellings {
    decimals: Option<usize>,
    /// Whether the number of decimals varies. If it does not, a last zero is only padding.
    is_ragged: bool,
    has_last_zero: bool,
    /// Whether some number has a sign, or a fraction such as `.05` or `.75`, as no section of a code would.
    is_measured: bool,
    /// Whether some number is spelt as only a code would be, as in `01.1` or `12E3`.
    has_code: bool,
}

impl Spellings {
    /// Takes note of a cell that is a number.
    pub(super) fn add(&mut self, cell: &str) {
        if self.is_measured {
            return;
        }
        let fraction = cell.split_once('.').map(|parts| parts.1);
        let decimals = fraction.map_or(0, str::len);
        self.is_ragged |= *self.decimals.get_or_insert(decimals) != decimals;
        self.has_last_zero |= fraction.is_some_and(|digits| digits.ends_with('0'));
        self.has_code |= matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..])
            || fraction.is_none() && cell.contains('E');
        let is_section = |digits: &str| {
            !digits.starts_with('0')
                && digits.parse().is_ok_and(|section: u8| section <= MOST_SECTIONS)
        };
        self.is_measured = cell.contains(['-', '+'])
            || decimals > 3
            || !self.has_code && !fraction.is_none_or(is_section);
    }

    pub(super) fn may_be_codes(self) -> bool {
        !self.is_measured && (self.has_code || self.is_ragged && self.has_last_zero)
    }
}
