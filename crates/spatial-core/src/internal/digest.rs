//! Condenses the warnings of many analyses into one of each kind.

use super::text::count;
use crate::Warning;

/// The first warning of each kind, naming the `noun` that it is about and counting the rest.
pub fn by_kind<'a>(
    noun: &str,
    warnings: impl IntoIterator<Item = (&'a str, Warning)>,
) -> Vec<Warning> {
    let mut seen: Vec<(&str, Warning, usize)> = Vec::new();
    for (name, warning) in warnings {
        match seen.iter_mut().find(|(_, first, _)| first.kind() == warning.kind()) {
            Some((.., more)) => *more += 1,
            None => seen.push((name, warning, 0)),
        }
    }
    let summarise = |(name, first, more): (&str, Warning, usize)| {
        let more =
            (more > 0).then(|| format!(" (and {} of this kind)", count(more, "more warning")));
        let message = format!("in {noun} `{name}`, {first}{}", more.unwrap_or_default());
        Warning::new(first.kind(), message).with_rows(first.rows().clone())
    };
    seen.into_iter().map(summarise).collect()
}
