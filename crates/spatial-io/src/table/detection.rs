//! Results beyond a laboratory's detection limit, such as `<0.05`.

use spatial_core::internal::cells::{detection_limits, stated_limit};
use spatial_core::internal::text::{list, number};
use spatial_core::{Warning, WarningKind};

use super::cell;
use crate::options::ReadOptions;

/// The column's numbers, if the user has chosen a substitute and it has limits, and how many those are.
pub(super) fn substituted(
    cells: &[Option<String>],
    options: &ReadOptions,
) -> Option<(Vec<f64>, usize)> {
    let (fraction, count) = (options.below_limit?, detection_limits(cells));
    let value = |text: &str, mark| match stated_limit(text) {
        _ if cell::is_missing_number(text) => Some(f64::NAN),
        Some((true, limit)) => Some(fraction * cell::number(limit, mark)?),
        Some((false, limit)) => cell::number(limit, mark),
        None => cell::number(text, mark),
    };
    let read =
        |mark| cells.iter().map(|cell| value(cell.as_deref().unwrap_or_default(), mark)).collect();
    let mut marks =
        ['.', ','].into_iter().filter(|&mark| options.decimal.is_none_or(|chosen| chosen == mark));
    (count > 0).then(|| marks.find_map(read)).flatten().map(|values| (values, count))
}

/// `columns` say how many results of which column were replaced.
pub(super) fn warning(columns: &[String], options: &ReadOptions) -> Option<Warning> {
    let fraction = number(options.below_limit.filter(|_| !columns.is_empty())?);
    let message = format!(
        "results below a detection limit are read as {fraction} times that limit, and any above one as the limit: {}",
        list(columns, 12)
    );
    Some(Warning::new(WarningKind::Assumption, message))
}
