//! White noise for simulations, with a stream for each.

use ndarray::{Array2, ArrayView2, s};
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, Seed};

use crate::Error;

/// This many simulations share each pass over a Cholesky factor.
const AT_ONCE: usize = 16;

/// Draws `count` fields, one in each row. `shape` turns columns of white noise into columns of fields.
pub(crate) fn fields(
    [count, areas]: [usize; 2],
    seed: Seed,
    monitor: &Monitor,
    shape: impl Fn(ArrayView2<'_, f64>) -> Result<Array2<f64>, Error>,
) -> Result<Array2<f64>, Error> {
    check::at_least("simulations", count, 1)?;
    memory::room_for(
        count as f64 * (areas + 1) as f64,
        format_args!("{count} simulations"),
        "run fewer",
    )?;
    let (mut fields, task) = (Array2::zeros((count, areas)), monitor.task("simulations", count));
    for first in (0..count).step_by(AT_ONCE) {
        let mut some = fields.slice_mut(s![first..count.min(first + AT_ONCE), ..]);
        for (mut field, index) in some.rows_mut().into_iter().zip(first as u64..) {
            let mut stream = seed.stream(index);
            field.map_inplace(|value| *value = stream.normal());
        }
        let shaped = shape(some.t())?;
        some.assign(&shaped.t());
        task.advance(some.nrows())?;
    }
    Ok(fields)
}
