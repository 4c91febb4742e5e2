//! Numbers that stand for missing values.

use spatial_core::internal::text::{count, significant};
use spatial_core::{Remedy, Warning, WarningKind};

use super::cell;

const USUAL: [f64; 15] = [
    99.0, 999.0, 9999.0, 99999.0, 999_999.0, 99.9, 99.99, 999.9, 999.25, 999.99, 999.999, 9999.9,
    9999.99, 32767.0, 32768.0,
];

/// Blanks the `declared` codes, and warns of a usual one that stands apart from the other values of `subject`.
pub(crate) fn apply(values: &mut [f64], subject: &str, declared: &[String]) -> Option<Warning> {
    for code in
        declared.iter().filter_map(|mark| cell::number(mark, '.').or(cell::number(mark, ',')))
    {
        // A file of single precision holds the code rounded.
        let rounded = f64::from(code as f32);
        let is_code = |value: f64| value == code || code.fract() != 0.0 && value == rounded;
        values.iter_mut().filter(|value| is_code(**value)).for_each(|value| *value = f64::NAN);
    }
    let range = |except: f64| {
        let others = values.iter().filter(|&&value| value != except);
        others.fold([f64::NAN; 2], |[low, high], &value| [low.min(value), high.max(value)])
    };
    let stands_apart = |&code: &f64| {
        let size = code.abs();
        if !(size >= 1e20 && size.is_finite()
            || USUAL.iter().any(|&usual| usual as f32 == size as f32))
        {
            return false;
        }
        let [low, high] = range(code);
        let is_huge = size >= 1e20;
        match code < 0.0 {
            _ if is_huge => low.abs().max(high.abs()) < 1e-6 * size,
            true => low >= 0.0 || low - code > high - low && high > low,
            false => code > 900.0 && high > low && code - high > 3.0 * (high - low),
        }
    };
    let code = range(f64::NAN).into_iter().find(stands_apart)?;
    let times = count(values.iter().filter(|&&value| value == code).count(), "time");
    let message = format!(
        "{subject} is {} {times}, far from its other values; if that means missing, declare it as a missing code",
        significant(code, 7)
    );
    Some(Warning::new(WarningKind::Assumption, message).with_remedy(Remedy::DeclareMissingCode))
}
