//! The crate's error, and the remedies that it proposes.

use std::path::PathBuf;
use std::sync::Arc;

use spatial_core::internal::text::list;
use spatial_core::{InvalidArgument, Remedy, Rows, TooLarge};

/// Why a file could not be read, understood or written.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// The file cannot be read.
    #[error("cannot read `{}`: {cause}; check the path", path.display())]
    #[non_exhaustive]
    Read { path: PathBuf, cause: Arc<std::io::Error> },
    /// The file cannot be written.
    #[error("cannot write `{}`: {cause}; choose a file in a folder that exists, is writable and has room", path.display())]
    #[non_exhaustive]
    Write { path: PathBuf, cause: Arc<std::io::Error> },
    /// The contents are not valid in their format.
    #[error("not valid {format}: {reason}")]
    #[non_exhaustive]
    Malformed { format: &'static str, reason: String, remedy: Option<Remedy> },
    /// The format, or something in the file, is not supported, or its cargo feature is off.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsupported { reason: String },
    /// A number may have a decimal mark or a mark for thousands, and nothing in its table says which.
    #[error(
        "line {line} has \"{text}\" in `{column}`, which is {} if that mark sets off thousands and {} if it is the decimal mark; state the decimal mark",
        text.replace(['.', ','], ""), text.replace(',', ".")
    )]
    #[non_exhaustive]
    AmbiguousNumber { column: String, line: usize, text: String },
    /// The file has several layers and none was named, or it lacks the sheet, layer or band that was.
    #[error("{}; name one of: {}", match named {
        Some(name) => format!("there is no {kind} `{name}`"),
        None => format!("there is more than one {kind}"),
    }, list(available, 30))]
    #[non_exhaustive]
    UnknownPart { kind: &'static str, named: Option<String>, available: Vec<String> },
    /// The table is wider than any that is read.
    #[error(
        "the table has {found} columns, above the limit of {most}; check the line ends and the separator, or keep fewer"
    )]
    #[non_exhaustive]
    TooManyColumns { found: usize, most: usize },
    /// The contents would not fit in memory.
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    /// No columns have the usual names of coordinates.
    #[error("found no coordinate columns among {}; name the x and y columns", list(columns, 30))]
    #[non_exhaustive]
    NoCoordinates { columns: Vec<String> },
    /// A coordinate is marked as missing. The row counts from 0.
    #[error(
        "the coordinate `{column}` must be a number, but line {line} (row {}) has \"{text}\"; fill in or remove {rows}",
        row + 1
    )]
    #[non_exhaustive]
    MissingCoordinate { column: String, line: usize, row: usize, text: String, rows: Rows },
    /// The coordinates are degrees, between which planar distances are wrong.
    #[error(
        "{evidence}, but distances need planar coordinates; project them first, or declare them planar"
    )]
    #[non_exhaustive]
    Geographic { evidence: String },
    /// A coordinate system is not understood.
    #[error("cannot use the coordinate system `{text:.80}`: {reason}")]
    #[non_exhaustive]
    InvalidCrs { text: String, reason: &'static str },
    /// Two layers are in different coordinate systems.
    #[error("it is in {found}, but the other data are in {expected}; project both to one system")]
    #[non_exhaustive]
    MixedSystems { expected: String, found: String },
    /// Coordinates cannot be projected.
    #[error("cannot project: {reason}")]
    #[non_exhaustive]
    Projection { reason: String },
    /// A table without shapes was given where they are needed.
    #[error(
        "the file holds a table without shapes; give a GeoJSON file, a shapefile, a GeoPackage or a column of WKT"
    )]
    #[non_exhaustive]
    NoShapes {},
    /// Some rows have another kind of shape than the one needed.
    #[error(
        "each feature must be a {needed}, but is not in {rows}, the first of which has {found}; remove or convert those features"
    )]
    #[non_exhaustive]
    WrongShapes { needed: &'static str, rows: Rows, found: &'static str },
    /// Some shapes have circular arcs.
    #[error(
        "there are true curves (circular arcs) in {rows}; make them straight segments with `ogr2ogr -nlt CONVERT_TO_LINEAR`"
    )]
    #[non_exhaustive]
    Curves { rows: Rows },
    /// The ids of the data are not one for each area, or are not those of the neighbours.
    #[error("cannot use the ids in `{column}`: {reason}")]
    #[non_exhaustive]
    UnmatchedIds { column: String, reason: String, differ_in_padding: bool },
    /// A column cannot be used.
    #[error(transparent)]
    Table(#[from] spatial_core::Error),
    /// The shapes or coordinates are invalid.
    #[error(transparent)]
    Geometry(#[from] spatial_geom::Error),
    /// An argument is outside its allowed range.
    #[error(transparent)]
    InvalidArgument(#[from] InvalidArgument),
}

impl Error {
    /// The remedy that the message proposes, if it is a change to how a file is read.
    ///
    /// ```
    /// use spatial_core::Remedy;
    ///
    /// let error = spatial_io::Reader::new().parse(b"x\ty\n1,234\t5\n").unwrap_err();
    /// assert_eq!(error.remedy(), Some(Remedy::StateDecimalMark));
    /// ```
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Malformed { remedy, .. } => *remedy,
            Self::AmbiguousNumber { .. } => Some(Remedy::StateDecimalMark),
            Self::UnknownPart { .. } => Some(Remedy::NamePart),
            Self::NoCoordinates { .. } => Some(Remedy::NameCoordinates),
            Self::UnmatchedIds { differ_in_padding: true, .. } => Some(Remedy::PadIds),
            Self::Table(spatial_core::Error::DetectionLimits { .. }) => {
                Some(Remedy::SubstituteBelowLimit)
            }
            _ => None,
        }
    }

    /// Reports a fault in the contents, which no way of reading them would mend.
    pub(crate) fn malformed(format: &'static str, reason: String) -> Self {
        Self::Malformed { format, reason, remedy: None }
    }
}
