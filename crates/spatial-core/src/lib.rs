//! What every estimator in the `spatial` crates shares.
//!
//! - [`Seed`] and [`Stream`] make random work reproducible on any number of threads.
//! - [`Monitor`] reports the progress of long work and cancels it.
//! - [`Warning`] reports a concern that does not stop the work.
//! - [`Table`] holds named columns, and [`Formula`] turns them into a design matrix as R does.
//! - [`maths`] has vectorised functions, with the instructions chosen at run time.
//!
//! ```
//! use spatial_core::{Formula, Table};
//!
//! let table = Table::new()
//!     .with_numbers("zinc", [100.0, 1000.0, 10.0])?
//!     .with_numbers("dist", [4.0, 9.0, 16.0])?
//!     .with_cells("soil", ["clay", "sand", "clay"])?;
//! let formula: Formula = "log10(zinc) ~ sqrt(dist) + soil".parse()?;
//! assert_eq!(formula.response(&table)?, [2.0, 3.0, 1.0]);
//!
//! let design = formula.design(&table)?;
//! assert_eq!(design.names(), ["(Intercept)", "sqrt(dist)", "soilsand"]);
//! assert_eq!(design.matrix(&table)?.row(1).to_vec(), [1.0, 3.0, 1.0]);
//! # Ok::<(), spatial_core::Error>(())
//! ```

mod coefficient;
mod error;
mod formula;
#[doc(hidden)]
pub mod internal;
pub mod maths;
mod monitor;
mod random;
mod remedy;
mod rows;
mod table;
mod warning;

pub use coefficient::Coefficient;
pub use error::{Error, InvalidArgument, TooLarge};
pub use formula::{Design, Formula};
pub use monitor::{Cancelled, Monitor, Progress, Task};
pub use ndarray;
pub use random::{Seed, Stream};
pub use remedy::Remedy;
pub use rows::Rows;
pub use table::Table;
pub use warning::{Warning, WarningKind};
