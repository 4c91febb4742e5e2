//! Chooses the two columns that hold the coordinates.

use spatial_core::internal::check;
use spatial_core::internal::text::list;
use spatial_core::{Remedy, Table, Warning, WarningKind};

use super::names;
use crate::Error;

type Pair<'a> = [&'a str; 2];

/// Whether the column only counts the rows. R saves row names as `X`, and they keep their gaps if rows were dropped.
fn counts_rows(table: &Table, name: &str) -> bool {
    let Ok(values) = table.numbers(name) else { return false };
    let is_step = |step: f64| step == 1.0 || name == "X" && step > 1.0 && step.fract() == 0.0;
    values.len() > 2
        && (values[0] == 0.0 || values[0] == 1.0 || name == "X" && values[0].fract() == 0.0)
        && values[values.len() - 1] <= 100.0 * values.len() as f64
        && values.windows(2).all(|pair| is_step(pair[1] - pair[0]))
}

/// Whether one name is in capitals and the other is not, as is hardly ever so with a real pair.
fn differ_in_case(pair: Pair<'_>) -> bool {
    pair[0].starts_with(char::is_uppercase) != pair[1].starts_with(char::is_uppercase)
}

/// Every pair of columns with the names of coordinates, in order of preference. A `given` name stands in each.
fn candidates<'a>(
    table: &'a Table,
    given: [Option<&'a str>; 2],
    prefers_degrees: bool,
) -> Vec<Pair<'a>> {
    let all = || table.names().iter().map(String::as_str);
    let simple = Vec::from_iter(all().map(names::simplified));
    let named = |usual: &str| {
        let mut found =
            Vec::from_iter(all().zip(&simple).filter(|pair| pair.1 == usual).map(|pair| pair.0));
        found.sort_by_key(|name| (*name != usual, name.len()));
        found.truncate(3);
        found
    };
    let mut pairs = Vec::new();
    for usual in names::usual_pairs(prefers_degrees) {
        let [xs, ys] =
            [0, 1].map(|axis| given[axis].map_or_else(|| named(usual[axis]), |name| vec![name]));
        pairs.extend(xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])));
    }
    let worded = all().filter_map(|name| Some((name, names::axis_words(name)?)));
    let worded = Vec::from_iter(worded.take(200));
    for (x, x_words) in &worded {
        let twins = worded.iter().filter(|y| names::are_twins(x_words, &y.1)).map(|y| [*x, y.0]);
        let fits = |pair: &Pair<'_>| {
            (0..2).all(|axis| given[axis].is_none_or(|name| table.find(name) == Some(pair[axis])))
        };
        pairs.extend(twins.filter(fits));
    }
    pairs
}

/// The columns of x and y, and a warning if others could have been meant.
pub(super) fn choose(
    table: &Table,
    given: [Option<&str>; 2],
    prefers_degrees: bool,
) -> Result<([String; 2], Option<Warning>), Error> {
    let mut pairs = candidates(table, given, prefers_degrees);
    let counter = |pair: Pair<'_>| pair.into_iter().position(|name| counts_rows(table, name));
    if given == [None; 2] && pairs.len() > 1 {
        let has_text = |pair: Pair<'_>| pair.iter().any(|name| !table.is_numeric(name));
        pairs.sort_by_cached_key(|&pair| {
            (counter(pair).is_some(), differ_in_case(pair), has_text(pair))
        });
    }
    let &[x, y] = pairs.first().ok_or_else(|| Error::NoCoordinates {
        columns: table.names().iter().map(|name| format!("`{name}`")).collect(),
    })?;
    let are_two = x.to_lowercase() != y.to_lowercase();
    check::that(are_two, "y", "another column than x", format_args!("also `{y}`"))?;
    let (mut used, mut rivals) = (vec![x, y], Vec::new());
    for pair in pairs.iter().filter(|_| given == [None; 2]) {
        if !pair.iter().any(|name| used.contains(name)) {
            used.extend(pair);
            rivals.push(format!("`{}` and `{}`", pair[0], pair[1]));
        }
    }
    let doubt = match counter([x, y]).filter(|_| given == [None; 2] && differ_in_case([x, y])) {
        Some(axis) => Some(format!("`{}` seems only to count the rows", [x, y][axis])),
        None => (!rivals.is_empty()).then(|| format!("the table also has {}", list(&rivals, 4))),
    };
    let warning = doubt.map(|doubt| {
        let message = format!(
            "`{x}` and `{y}` are taken as the coordinates, but {doubt}; name the right ones"
        );
        Warning::new(WarningKind::Assumption, message).with_remedy(Remedy::NameCoordinates)
    });
    Ok(([x.into(), y.into()], warning))
}
