use crate::Rows;
use crate::internal::text::{bytes, count, list};

/// Why a table or a formula could not be used.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// The table has no column of this name.
    #[error("there is no column `{name}`; choose one of: {}", list(available, 30))]
    #[non_exhaustive]
    MissingColumn { name: String, available: Vec<String> },
    /// Two columns have the same name.
    #[error("two columns are named `{name}`; rename one of them")]
    #[non_exhaustive]
    DuplicateColumn { name: String },
    /// A column is longer or shorter than the table.
    #[error("column `{name}` has {found} values, but the table has {expected} rows")]
    #[non_exhaustive]
    ColumnLength { name: String, expected: usize, found: usize },
    /// A column that must hold numbers holds text.
    #[error(
        "column `{column}` must hold numbers, but {} has \"{text}\"; {}",
        place(*row, *line), number_remedy(text)
    )]
    #[non_exhaustive]
    NotNumeric { column: String, row: usize, line: Option<usize>, text: String },
    /// A column of measurements holds results beyond a detection limit, such as `<0.05`.
    #[error(
        "column `{column}` has {} beyond a detection limit, such as \"{text}\" on {}; leaving them out would drop its \
         lowest values, so {}",
        count(*limits, "result"), place(*row, *line), limit_remedy(text)
    )]
    #[non_exhaustive]
    DetectionLimits { column: String, limits: usize, row: usize, line: Option<usize>, text: String },
    /// A column that must be complete has gaps.
    #[error("column `{column}` is missing or not finite in {rows}; fill in or remove those rows")]
    #[non_exhaustive]
    MissingValues { column: String, rows: Rows },
    /// A formula cannot be read or does not suit its use.
    #[error("cannot use the formula `{formula}`: {reason}")]
    #[non_exhaustive]
    InvalidFormula { formula: String, reason: String },
    /// A transform is undefined for some rows, such as the logarithm of zero.
    #[error("`{term}` is not finite in {rows}; choose another transform or remove those rows")]
    #[non_exhaustive]
    UndefinedTerm { term: String, rows: Rows },
    /// A factor takes only one value, so it has no effect to estimate.
    #[error("the factor `{factor}` has fewer than two levels; remove it from the formula")]
    #[non_exhaustive]
    ConstantFactor { factor: String },
    /// New data hold a level that the design has never seen.
    #[error(
        "`{factor}` is \"{level}\" in {rows}, which the original data never had; use one of: {}",
        list(known, 30)
    )]
    #[non_exhaustive]
    UnknownLevel { factor: String, level: String, rows: Rows, known: Vec<String> },
    /// The design matrix would not fit in memory.
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
}

fn number_remedy(text: &str) -> &'static str {
    match text.replace(',', ".").parse::<f64>() {
        Ok(_) => "write numbers with a decimal point and no commas",
        Err(_) => "correct it, or write NA for a missing value",
    }
}

fn limit_remedy(text: &str) -> &'static str {
    match crate::internal::cells::stated_limit(text) {
        Some(_) => "read them as a substitute, such as half the limit",
        None => {
            "write each with its limit, as in <0.05, and read them as a substitute, such as half the limit"
        }
    }
}

fn place(row: usize, line: Option<usize>) -> String {
    match line {
        Some(line) => format!("line {line} (row {})", row + 1),
        None => format!("row {}", row + 1),
    }
}

/// An argument is outside its allowed range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{name}` must be {expected}, but is {found}")]
pub struct InvalidArgument {
    pub(crate) name: &'static str,
    pub(crate) expected: String,
    pub(crate) found: String,
}

impl InvalidArgument {
    /// The name of the argument at fault.
    pub fn name(&self) -> &str {
        self.name
    }
}

/// A request was refused before allocating, because it would not fit in memory.
///
/// The limit is three quarters of the machine's memory on Linux, or of what its container, batch job
/// or `ulimit` allows if that is less, and 12 GB elsewhere. The environment variable `SPATIAL_MEMORY_GB` replaces it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(
    "{what} would need {}, above the memory limit of {} (SPATIAL_MEMORY_GB); {remedy}",
    bytes(*needed), bytes(*limit)
)]
pub struct TooLarge {
    pub(crate) what: String,
    pub(crate) needed: f64,
    pub(crate) limit: f64,
    pub(crate) remedy: &'static str,
}

impl TooLarge {
    /// The number of bytes that the request would need.
    pub fn bytes_needed(&self) -> f64 {
        self.needed
    }
}

/// Converts a lower crate's error into the caller's `Error`. The variants that both have are carried
/// over, so that a cancellation looks the same wherever it happened.
#[doc(hidden)]
#[macro_export]
macro_rules! lift_errors {
    ($lower:ty => $wrapper:ident: $($shared:ident),*) => {
        impl From<$lower> for Error {
            fn from(error: $lower) -> Self {
                type Lower = $lower;
                match error {
                    $(Lower::$shared(cause) => Self::$shared(cause),)*
                    other => Self::$wrapper(other),
                }
            }
        }
    };
}
