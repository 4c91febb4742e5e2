//! Numbers that stand for missing values.

use spatial_core::internal::text::{count, list, significant};
use spatial_core::{Remedy, Warning, WarningKind};

use super::cell;

/// The ends of the integer types, and the code of well logs.
const OTHER_CODES: [f64; 9] =
    [127.0, 128.0, 255.0, 999.25, 32767.0, 32768.0, 65535.0, 2_147_483_647.0, 4_294_967_295.0];
/// Surveys have a code for each reason that a value is missing.
const MOST_CODES: usize = 9;

/// The significant digits of a number, to the precision of a file of single floats.
fn digits(value: f64) -> Vec<u8> {
    let text = format!("{:.5e}", value.abs());
    let mut digits = Vec::from_iter(text.bytes().take(7).filter(u8::is_ascii_digit));
    while digits.pop_if(|digit| *digit == b'0').is_some() {}
    digits
}

/// Whether a number is spelt as codes are: as one digit repeated, as nines but for the last digit, or as a vast size.
fn is_usual_code(value: f64) -> bool {
    let (size, digits) = (value.abs(), digits(value));
    let Some((last, leading)) = digits.split_last() else { return false };
    // Rounding to six digits turns 666666666 into 666667, and 9999999 into a power of ten.
    let is_repeated = leading.iter().all(|digit| *digit == digits[0])
        && (*last == digits[0] || digits[0] == b'9' || digits.len() == 6);
    let is_round =
        size >= 999_999.5 && digits == b"1" && (value < 0.0 || size % 10.0 == 9.0 || size >= 1e9);
    let is_long = digits.len() >= 2 && size >= 9.0 && size % 10.0 != 0.0;
    size.is_finite()
        && (size >= 1e15
            || is_repeated && is_long
            || is_round
            || OTHER_CODES.iter().any(|&code| code as f32 == size as f32))
}

/// Whether a code lies too far from the range of the other values to be one of them.
fn stands_apart(code: f64, [low, high]: [f64; 2], others: usize) -> bool {
    let (gap, spread) = ((low - code).max(code - high), high - low);
    let is_far = |times: f64| spread > 0.0 && gap > times * spread;
    match code {
        _ if code.abs() >= 1e15 => low.abs().max(high.abs()) < 1e-6 * code.abs(),
        ..=-99.0 if is_usual_code(code) => low >= 0.0 || is_far(1.0),
        ..0.0 if is_usual_code(code) || code >= -9.0 => low >= 0.0 && others >= 8 && is_far(1.0),
        ..0.0 => low >= 0.0 && others >= 8 && is_far(10.0),
        900.0.. => is_far(3.0),
        _ => others >= 8 && is_far(8.0),
    }
}

/// The distinct values from one end, for as long as they could be codes, and then the next. `sign` is 1 from the top.
fn outermost(values: &[f64], sign: f64) -> Vec<f64> {
    let next = |bound: f64| {
        let within = values.iter().map(|value| sign * value).filter(|&value| value < bound);
        within.reduce(f64::max).map(|value| sign * value)
    };
    let could_be_code = |value: f64| {
        is_usual_code(value) && sign * value > 0.0
            || sign < 0.0 && value < 0.0 && value.fract() == 0.0
    };
    let inwards = |&value: &f64| could_be_code(value).then(|| next(sign * value)).flatten();
    std::iter::successors(next(f64::INFINITY), inwards).take(MOST_CODES + 1).collect()
}

/// The most values at the two ends that together stand apart from the rest.
fn suspects(values: &[f64]) -> Vec<f64> {
    let [lows, highs] = [-1.0, 1.0].map(|sign| outermost(values, sign));
    let splits =
        (0..lows.len()).rev().flat_map(|low| (0..highs.len()).rev().map(move |high| (low, high)));
    let is_clean = |&(low, high): &(usize, usize)| {
        let range = [lows[low], highs[high]];
        let is_other = |value: &&f64| (range[0]..=range[1]).contains(value);
        let others = values.iter().filter(is_other).take(8).count();
        let mut codes = lows[..low].iter().chain(&highs[..high]);
        others > 0 && codes.all(|&code| stands_apart(code, range, others))
    };
    { splits }
        .find(is_clean)
        .map_or_else(Vec::new, |(low, high)| [&lows[..low], &highs[..high]].concat())
}

/// Blanks the `declared` codes, and warns of likely ones that stand apart from the other values of `subject`.
pub(crate) fn apply(values: &mut [f64], subject: &str, declared: &[String]) -> Option<Warning> {
    for code in
        declared.iter().filter_map(|mark| cell::number(mark, '.').or(cell::number(mark, ',')))
    {
        // A file of single precision holds the code rounded.
        let may_be_rounded = code.fract() != 0.0 || code.abs() > 1.6e7;
        let is_code =
            |value: f64| value == code || may_be_rounded && value == f64::from(code as f32);
        values.iter_mut().filter(|value| is_code(**value)).for_each(|value| *value = f64::NAN);
    }
    let describe = |code: f64| {
        let times = count(values.iter().filter(|&&value| value == code).count(), "time");
        // The user must be able to copy the code from here.
        match code.abs() {
            1e15.. => format!("{code:e} {times}"),
            _ if code.fract() == 0.0 => format!("{code} {times}"),
            _ => format!("{} {times}", significant(code, 7)),
        }
    };
    let codes = Vec::from_iter(suspects(values).into_iter().map(describe));
    let remedy = match codes.len() {
        0 => return None,
        1 => "if that means missing, declare it as a missing code",
        _ => "if those mean missing, declare each as a missing code",
    };
    let message = format!("{subject} is {}, far from its other values; {remedy}", list(&codes, 20));
    Some(Warning::new(WarningKind::Assumption, message).with_remedy(Remedy::DeclareMissingCode))
}
