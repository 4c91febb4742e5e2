//! What a column of text would be as numbers.

/// Laboratories write these for a result below a limit that they do not state.
const UNDETECTED: [&str; 11] =
    ["nd", "bdl", "bd", "lod", "loq", "dl", "mdl", "bld", "blq", "notdetected", "nondetect"];
const MISSING: [&str; 7] = ["na", "nan", "null", "none", "nil", "missing", "nodata"];

fn letters(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether the cell is a number in some country's spelling.
pub fn is_numeral(cell: &str) -> bool {
    let unsigned = cell.trim().trim_start_matches(['-', '+', '−']);
    cell.trim().parse::<f64>().is_ok()
        || unsigned.contains(|c: char| c.is_ascii_digit())
            && unsigned
                .chars()
                .all(|c| c.is_ascii_digit() || c.is_whitespace() || ".,'’".contains(c))
}

fn marks_a_gap(cell: &str) -> bool {
    let letters = letters(cell);
    letters.is_empty() || cell.starts_with('#') || MISSING.contains(&letters.as_str())
}

/// Splits a result such as `<0.05` into whether it lies below its limit, and that limit.
pub fn stated_limit(cell: &str) -> Option<(bool, &str)> {
    let limit = cell.strip_prefix(['<', '≤', '>', '≥'])?.trim_start_matches(['=', ' ']);
    is_numeral(limit).then_some((cell.starts_with(['<', '≤']), limit))
}

fn is_undetected(cell: &str) -> bool {
    UNDETECTED.contains(&letters(cell).as_str())
}

/// The number of results beyond a detection limit, if the column holds only those and measurements. Classes such as
/// `<5`, `5-10` and `>10` give 0.
pub fn detection_limits(cells: &[Option<String>]) -> usize {
    let (mut limits, mut measurements) = (0, 0);
    for cell in cells.iter().flatten() {
        match () {
            () if is_numeral(cell) => measurements += 1,
            () if stated_limit(cell).is_some() || is_undetected(cell) => limits += 1,
            () if marks_a_gap(cell) => {}
            () => return 0,
        }
    }
    if measurements > 0 { limits } else { 0 }
}

/// Whether the column is meant to hold numbers, so that taking it as a factor would be a mistake.
pub fn are_measurements(cells: &[Option<String>]) -> bool {
    let filled = || cells.iter().flatten().filter(|cell| !marks_a_gap(cell));
    2 * filled().filter(|cell| is_numeral(cell)).count() > filled().count()
        || detection_limits(cells) > 0
}

/// The cell to blame if the column is not numbers. Other spellings of numbers and gaps are only blamed last, since a
/// reader would have understood them.
pub fn culprit(cells: &[Option<String>]) -> Option<usize> {
    let first = |test: &dyn Fn(&str) -> bool| {
        cells.iter().position(|cell| cell.as_deref().is_some_and(test))
    };
    let is_word = |cell: &str| !is_numeral(cell) && !marks_a_gap(cell);
    first(&|cell| is_word(cell) && stated_limit(cell).is_none())
        .or_else(|| first(&is_word))
        .or_else(|| first(&|cell| cell.trim().parse::<f64>().is_err()))
}
