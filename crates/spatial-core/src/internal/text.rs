//! Numbers, lists and tables as people read them.

use std::fmt::{self, Display};

/// A number to `digits` significant digits, or more if its whole part has more.
pub fn significant(value: f64, digits: usize) -> String {
    if value.is_nan() {
        return "NA".into();
    }
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-4..1e12).contains(&value.abs()) {
        let text = format!("{value:.*e}", digits.saturating_sub(1));
        return match text.split_once('e') {
            Some((mantissa, exponent)) => format!("{}e{exponent}", trim_zeros(mantissa)),
            None => text,
        };
    }
    let decimals = digits as f64 - 1.0 - value.abs().log10().floor();
    trim_zeros(&format!("{value:.*}", decimals.max(0.0) as usize)).into()
}

fn trim_zeros(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

/// A number to four significant digits.
pub fn number(value: f64) -> String {
    significant(value, 4)
}

/// A location, with enough digits to find it in projected coordinates.
pub fn location([x, y]: [f64; 2]) -> String {
    format!("({}, {})", significant(x, 9), significant(y, 9))
}

/// A count and its noun: "1 point", "2 points".
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Numbers by value, and then other names by their characters.
pub fn natural_order(a: &str, b: &str) -> std::cmp::Ordering {
    let value = |name: &str| name.parse().unwrap_or(f64::INFINITY);
    value(a).total_cmp(&value(b)).then_with(|| a.cmp(b))
}

/// A size in memory.
pub fn bytes(size: f64) -> String {
    let (unit, name) = if size >= 1e9 { (1e9, "GB") } else { (1e6, "MB") };
    format!("{} {name}", significant(size / unit, 3))
}

/// "a, b and c", or the first `most` items and a count of the rest.
pub fn list(items: &[impl Display], most: usize) -> String {
    let mut words: Vec<String> = items.iter().take(most).map(ToString::to_string).collect();
    if items.len() > most {
        words.push(format!("{} more", items.len() - most));
    }
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// Text that stays text in HTML or XML, as content or in a quoted attribute. Characters that neither allows become spaces.
pub fn markup(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\n' | '\t' => safe.push(character),
            '\u{fffe}' | '\u{ffff}' => safe.push(' '),
            _ => safe.push(if character.is_control() { ' ' } else { character }),
        }
    }
    safe
}

/// Writes right-aligned columns under their headings, without a final line break.
pub fn table(
    f: &mut impl fmt::Write,
    headings: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> fmt::Result {
    let headings = headings.iter().map(ToString::to_string).collect();
    let rows: Vec<Vec<String>> = std::iter::once(headings).chain(rows).collect();
    let width = |column| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell: &String| cell.chars().count())
            .max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    for (index, row) in rows.iter().enumerate() {
        if index > 0 {
            writeln!(f)?;
        }
        for (cell, width) in row.iter().zip(&widths) {
            write!(f, "  {cell:>width$}")?;
        }
    }
    Ok(())
}

/// At most `most` evenly spread indices below `len`, with the first and the last.
pub fn spread(len: usize, most: usize) -> impl Iterator<Item = usize> {
    let shown = len.min(most);
    (0..shown).map(move |step| step * (len - 1) / (shown - 1).max(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_four_digits_and_their_whole_part() {
        let shown =
            [0.5, 299.573, 123456.7, -0.00123456, 1.5e-9, 1000.0, f64::INFINITY].map(number);
        assert_eq!(shown, ["0.5", "299.6", "123457", "-0.001235", "1.5e-9", "1000", "inf"]);
    }

    #[test]
    fn long_lists_count_the_rest() {
        assert_eq!(list(&[1, 2, 3], 3), "1, 2 and 3");
        assert_eq!(list(&[1, 2, 3, 4], 2), "1, 2 and 2 more");
        assert_eq!(list(&[1], 2), "1");
    }
}
