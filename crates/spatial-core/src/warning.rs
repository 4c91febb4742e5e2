use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Remedy, Rows};

/// A concern that did not stop the work, carried on its result.
///
/// Programs should match on [`Warning::kind`]: the wording of a message may improve.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Warning {
    kind: WarningKind,
    message: String,
    #[serde(default, skip_serializing_if = "Rows::is_empty")]
    rows: Rows,
    #[serde(skip)]
    remedy: Option<Remedy>,
}

/// The remedy is left out, since the message already states it and JSON does not keep it.
impl PartialEq for Warning {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, &self.message, &self.rows) == (other.kind, &other.message, &other.rows)
    }
}

impl Eq for Warning {}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Some locations occur more than once.
    DuplicateLocations,
    /// Rows were left out.
    RowsDropped,
    /// Part of the input was not used.
    InputIgnored,
    /// Something that was not given had to be assumed.
    Assumption,
    /// Some results are undefined, and given as NaN.
    UndefinedValues,
    /// Some results lie beyond the range where the estimator is unbiased.
    BeyondValidRange,
    /// There are too few simulations for the level or the precision wanted.
    FewSimulations,
    /// An estimate lies at the edge of its allowed range.
    ParameterAtBound,
    /// The data show no spatial structure.
    NoSpatialStructure,
    /// An iterative method stopped before it converged.
    NotConverged,
    /// Rounding error may be large.
    IllConditioned,
    /// Data that are never negative gave negative predictions.
    NegativePredictions,
    /// Some areas have no neighbours.
    Islands,
    /// Some areas only just touch, or only just fail to.
    NearContact,
    /// Equal distances left a choice of neighbours.
    TiedNeighbours,
    /// Data simulated from a fitted model are unlike the real ones.
    PoorFit,
    /// Markov chains disagree, or move too slowly for their length.
    PoorMixing,
}

impl Warning {
    /// Makes a warning. The message should name the cause and the remedy.
    pub fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), rows: Rows::default(), remedy: None }
    }

    /// Attaches the rows concerned.
    #[must_use]
    pub fn with_rows(self, rows: Rows) -> Self {
        Self { rows, ..self }
    }

    /// Attaches the remedy that the message proposes.
    #[must_use]
    pub fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// The remedy that the message proposes, if it is a change to how a file is read.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    /// What the warning is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// Every row concerned; the message lists only the first few.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
