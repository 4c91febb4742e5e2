//! The numbers inside a rule for neighbours or a blur, such as the 6 of `knn:6`.

fn number_where(text: &str, holds: fn(f64) -> bool, expected: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|&value: &f64| value.is_finite() && holds(value));
    number.ok_or_else(|| format!("expected {expected}"))
}

pub(super) fn positive(text: &str) -> Result<f64, String> {
    number_where(text, |value| value > 0.0, "a number above 0")
}

pub(super) fn non_negative(text: &str) -> Result<f64, String> {
    number_where(text, |value| value >= 0.0, "a number that is not negative")
}

pub(super) fn count(text: &str) -> Result<usize, String> {
    let count = text.trim().parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| "expected a whole number above 0".into())
}
