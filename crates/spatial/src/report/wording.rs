//! Numbers as a sentence gives them.

use spatial_core::internal::text::significant;

/// The level of every test.
pub(super) const LEVEL: f64 = 0.05;
const LEAST_P: f64 = 1e-4;

/// Rounds to three digits.
pub(super) fn rounded(value: f64) -> String {
    significant(value, 3).replace('-', "−")
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

/// Sets the thousands apart.
pub(super) fn whole(count: usize) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", whole(thousands), count % 1000),
    }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", whole(count), if count == 1 { "" } else { "s" })
}

pub(super) fn length(value: f64, unit: Option<&str>) -> String {
    rounded(value) + &unit.map(|unit| format!(" {unit}")).unwrap_or_default()
}

/// Writes a p-value with enough digits to show its side of the level.
pub(super) fn chance(p: f64) -> String {
    match p {
        _ if p < LEAST_P => format!("< {LEAST_P}"),
        _ if (p - LEVEL).abs() < 0.005 => significant(p, 4),
        _ => significant(p, 2),
    }
}

pub(super) fn p_is(p: f64) -> String {
    format!("p {}{}", if p < LEAST_P { "" } else { "= " }, chance(p))
}

pub(super) fn compass(bearing: f64) -> &'static str {
    let axes = ["north–south", "north-east to south-west", "east–west", "north-west to south-east"];
    axes[(bearing.rem_euclid(180.0) / 45.0).round() as usize % axes.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_hides_neither_a_thousand_nor_the_level() {
        assert_eq!([999, 1000, 1_002_003].map(whole), ["999", "1,000", "1,002,003"]);
        assert_eq!([0.0, 0.0504, 0.3333].map(p_is), ["p < 0.0001", "p = 0.0504", "p = 0.33"]);
        assert_eq!([170.0, -90.0].map(compass), ["north–south", "east–west"]);
    }
}
