/// A change to how a file is read, which an error or a warning proposes.
///
/// The message states the remedy in words. This value lets a program name its own option for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Name the encoding of the text.
    NameEncoding,
    /// State whether the decimal mark is a point or a comma.
    StateDecimalMark,
    /// State that the decimal mark is a comma.
    UseDecimalComma,
    /// Declare a value to be a code for missing data.
    DeclareMissingCode,
    /// Name the sheet, layer or band to read.
    NamePart,
    /// Match ids that differ only in their leading zeros.
    PadIds,
    /// Name the columns that hold the coordinates.
    NameCoordinates,
    /// Declare the coordinate system, or that the coordinates are planar.
    DeclareSystem,
    /// Read results below a detection limit as a fraction of that limit.
    SubstituteBelowLimit,
}
