//! Angles in degrees, minutes and seconds, and with the letters of hemispheres.

use super::cell;
use crate::coordinates::names::angles;

const DEGREE_SIGNS: [char; 3] = ['°', 'º', '˚'];
const OTHER_MARKS: &str = "'′’´`\"″”:dms_-";

/// Splits off the letter of a hemisphere, which may stand at either end.
pub(crate) fn hemisphere(text: &str) -> (Option<char>, &str) {
    // In `41d10m09s` the last letter means seconds.
    let is_letter = |c: char| "NSEWnew".contains(c) || c == 's' && !text.contains('m');
    let (first, last) = (text.chars().next(), text.chars().next_back());
    match (text.strip_prefix(is_letter), text.strip_suffix(is_letter)) {
        (Some(rest), _) => (first.map(|c| c.to_ascii_uppercase()), rest.trim()),
        (_, Some(rest)) => (last.map(|c| c.to_ascii_uppercase()), rest.trim()),
        _ => (None, text),
    }
}

/// Reads an angle such as `12°01'36.5"E`, `S 41 10.16` or `-3:42:09`, in degrees east or north.
pub(crate) fn degrees(text: &str) -> Option<f64> {
    let (letter, rest) = hemisphere(text);
    let unsigned = rest.trim_start_matches(['-', '−', '+']);
    let is_mark =
        |c: char| c.is_whitespace() || DEGREE_SIGNS.contains(&c) || OTHER_MARKS.contains(c);
    let part = |text: &str| {
        let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
        is_plain.then(|| text.replace(',', ".").parse::<f64>().ok()).flatten()
    };
    let parts: Vec<f64> =
        unsigned.split(is_mark).filter(|part| !part.is_empty()).map(part).collect::<Option<_>>()?;
    let (_, leading) = parts.split_last()?;
    let size: f64 = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, unit)| part / unit).sum();
    // Rounding can leave 60 seconds, but never more.
    let is_valid = parts.len() <= 3
        && leading.iter().all(|part| part.fract() == 0.0)
        && parts[1..].iter().all(|&part| part <= 60.0)
        && size <= if matches!(letter, Some('N' | 'S')) { 90.0 } else { 360.0 };
    let is_negative = rest.starts_with(['-', '−']) || matches!(letter, Some('S' | 'W'));
    is_valid.then_some(if is_negative { -size } else { size })
}

/// Whether the text shows by itself that it is a longitude or a latitude.
pub(crate) fn is_marked(text: &str) -> bool {
    let (letter, rest) = hemisphere(text);
    let after_degrees = rest.split_once(DEGREE_SIGNS).map(|parts| parts.1);
    rest.contains(char::is_numeric)
        && after_degrees
            .is_some_and(|minutes| letter.is_some() || minutes.contains(char::is_numeric))
}

/// Reads a column of angles. Without signs for degrees it must be named as a longitude or a latitude, since times and
/// codes look alike.
pub(super) fn column(name: &str, cells: &[Option<String>]) -> Option<Vec<f64>> {
    let value = |cell: &Option<String>| match cell.as_deref().unwrap_or_default() {
        text if cell::is_missing_number(text) => Some(f64::NAN),
        text => degrees(text),
    };
    let is_named = angles(name).contains(&true);
    let says_so = |text: &String| is_marked(text) || is_named && text.parse::<f64>().is_err();
    let values = cells.iter().map(value).collect::<Option<_>>()?;
    cells.iter().flatten().any(says_so).then_some(values)
}
