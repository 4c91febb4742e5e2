//! What the text of one cell means.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

const MISSING_ANYWHERE: [&str; 8] = ["", "NA", "N/A", "#N/A", "NULL", "<NA>", "\\N", "NaN"];
/// These mark a missing number in any letter case. In a column of text they may be real values.
const MISSING_NUMBERS: [&str; 22] = [
    "na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "nil", "missing", "nodata",
    "no data", "-", "--", "---", "–", "—", ".", "..", "...", "?", "*",
];
const SPREADSHEET_ERRORS: [&str; 9] =
    ["#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#NV", "#WERT!", "#N/D"];

/// Removes invisible padding and composes accents, so that what looks equal is equal.
pub(crate) fn tidy(cell: &str) -> Cow<'_, str> {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}".contains(c));
    if cell.is_ascii() || unicode_normalization::is_nfc(cell) {
        cell.into()
    } else {
        cell.nfc().collect::<String>().into()
    }
}

pub(super) fn is_missing_text(cell: &str) -> bool {
    MISSING_ANYWHERE.contains(&cell)
}

pub(crate) fn is_missing_number(cell: &str) -> bool {
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && (is_missing_text(cell)
            || SPREADSHEET_ERRORS.contains(&cell)
            || MISSING_NUMBERS.iter().any(|mark| mark.eq_ignore_ascii_case(cell)))
}

/// Whether the cell is digits that reading as a number would alter, as with leading zeros or a long id.
pub(super) fn is_code(cell: &str) -> bool {
    (cell.len() > 15 || cell.len() > 1 && cell.starts_with('0'))
        && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the cell begins as a number does, like `36.6N` or `<0.5`.
pub(super) fn starts_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '−', '.', ',', '<', '>', ' ']).starts_with(char::is_numeric)
}

pub(super) fn is_word(cell: &str) -> bool {
    !starts_as_number(cell) && !is_missing_number(cell)
}

/// Whether a spreadsheet would run the text as a formula, once any apostrophes were gone.
pub(super) fn looks_like_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'').trim_start();
    bare.len() > 1 && bare.starts_with(['=', '+', '-', '@']) && bare.parse::<f64>().is_err()
}

/// Removes the apostrophe that is written before text that looks like a formula.
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}

/// Parses a number with this decimal mark, whose thousands may be set off by the other mark, a space or an apostrophe.
pub(crate) fn number(cell: &str, decimal: char) -> Option<f64> {
    if (decimal == '.' || !cell.contains('.'))
        && let Ok(value) = cell.parse()
    {
        return Some(value);
    }
    if cell.len() > 100 || cell.starts_with(char::is_alphabetic) {
        return None;
    }
    let other = if decimal == '.' { ',' } else { '.' };
    let fold = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        '−' | '–' => '-',
        '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' => ' ',
        _ => c,
    };
    // Fortran writes an exponent as D+02.
    let text = String::from_iter(cell.chars().map(fold)).replace("D+", "e+").replace("D-", "e-");
    let (sign, text) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    let (whole, rest) = text.split_at(text.find([decimal, 'e', 'E']).unwrap_or(text.len()));
    let groups = Vec::from_iter(whole.split([other, ' ']));
    if let [first, middle @ .., last] = groups.as_slice() {
        // India groups by twos before the last three digits.
        let are_even = [2, 3].iter().any(|&size| {
            (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size)
        });
        if !are_even || last.len() != 3 || first.starts_with('0') {
            return None;
        }
    }
    let is_plain = !rest.contains(other) && !whole.contains(['-', '+']);
    format!("{sign}{}{}", groups.concat(), rest.replace(decimal, "."))
        .parse()
        .ok()
        .filter(|_| is_plain)
}

pub(super) fn is_number(cell: &str) -> bool {
    number(cell, '.').or_else(|| number(cell, ',')).is_some()
}
