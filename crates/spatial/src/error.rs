//! The one error of every analysis.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spatial_core::Remedy;

use crate::message::{Message, Setting, Spelling};

/// Why an analysis stopped. Its message names the cause and the remedy.
///
/// ```
/// # #[cfg(feature = "geostat")] {
/// use spatial::{Data, ErrorKind, Setting, geostat};
///
/// let data = Data::from_columns([("x", [0.0, 1.0]), ("y", [0.0, 1.0]), ("v", [2.0, 3.0])])?;
/// let error = geostat::Fit::new("v ~ 1").subset_size(50).run(&data).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Settings);
/// assert_eq!(error.settings().next().map(Setting::name), Some("subset_size"));
/// assert_eq!(error.to_string(), "`subset_size` needs `approx = subsets`");
/// assert_eq!(error.worded(Setting::to_flag), "--subset-size needs --approx subsets");
/// # }
/// # Ok::<(), spatial::Error>(())
/// ```
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    file: Option<PathBuf>,
    cause: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// Where the fault of an [`Error`] lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The settings are incomplete, or do not go together.
    Settings,
    /// The data or a file are at fault, or the computation failed.
    Data,
    /// The work was cancelled through its [`Monitor`](spatial_core::Monitor).
    Cancelled,
}

/// What an error can lie in: a file, or data that may have come from one.
pub(crate) trait Origin {
    fn origin(&self) -> Option<&Path>;
}

impl Origin for Path {
    fn origin(&self) -> Option<&Path> {
        Some(self)
    }
}

impl Origin for PathBuf {
    fn origin(&self) -> Option<&Path> {
        Some(self)
    }
}

impl Error {
    /// Where the fault lies.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The settings that are at fault or that carry out the remedy, in the order of the message.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.message.settings()
    }

    /// The file that the message begins by naming.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The error of a lower crate that this one reports, if it has the type `E`.
    pub fn cause_as<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.cause.as_deref()?.downcast_ref()
    }

    /// The message, with each setting spelled as the caller's own users would type it.
    pub fn worded(&self, spelling: Spelling) -> String {
        self.message.worded(spelling)
    }

    /// Reports bad data or a failed computation. The message marks settings as [`Message::marked`] reads them.
    pub(crate) fn data(message: impl AsRef<str>) -> Self {
        let message = Message::marked(message.as_ref());
        Self { kind: ErrorKind::Data, message, file: None, cause: None }
    }

    /// Reports settings that could not work on any data.
    pub(crate) fn usage(message: impl AsRef<str>) -> Self {
        Self::data(message).of_kind(ErrorKind::Settings)
    }

    /// Passes on the error of another crate.
    pub(crate) fn caused_by(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        let message = Message::plain(cause.to_string());
        let has_limits =
            matches!(table_fault(&cause), Some(spatial_core::Error::DetectionLimits { .. }));
        let settings = settings_for(Remedy::SubstituteBelowLimit).filter(|_| has_limits);
        let error =
            Self { kind: ErrorKind::Data, message, file: None, cause: Some(Arc::new(cause)) };
        settings.into_iter().fold(error, Self::see)
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// Puts some words before the message.
    pub(crate) fn after(self, words: &str) -> Self {
        Self { message: Message::marked(words).then(self.message), ..self }
    }

    /// Names the file that the error is in, if there is one.
    pub(crate) fn within(self, origin: &(impl Origin + ?Sized)) -> Self {
        let Some(path) = origin.origin() else { return self };
        let message = Message::plain(format!("{}: ", path.display())).then(self.message);
        Self { message, file: Some(path.into()), ..self }
    }

    /// Names the settings that carry out the remedy.
    pub(crate) fn see(self, settings: &str) -> Self {
        Self { message: self.message.then(Message::marked(&format!(" ({settings})"))), ..self }
    }

    /// Reports an error of reading, with its file and the settings that help.
    pub(crate) fn in_reading(error: spatial_io::Error, origin: &(impl Origin + ?Sized)) -> Self {
        if let spatial_io::Error::Read { .. } = error {
            return error.into();
        }
        let settings = error.remedy().and_then(settings_for);
        settings.into_iter().fold(Self::from(error), Self::see).within(origin)
    }
}

/// The settings that carry out a remedy.
pub(crate) fn settings_for(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::NameEncoding => "⟦encoding⟧",
        Remedy::StateDecimalMark => "⟦decimal .⟧ or ⟦decimal ,⟧",
        Remedy::UseDecimalComma => "⟦decimal ,⟧",
        Remedy::DeclareMissingCode => "⟦missing CODE⟧",
        Remedy::NamePart => "⟦part⟧",
        Remedy::PadIds => "⟦pad_ids⟧",
        Remedy::NameCoordinates => "⟦x COL⟧ ⟦y COL⟧",
        Remedy::DeclareSystem => "⟦crs EPSG:4326⟧, or ⟦planar⟧ if they are not",
        Remedy::SubstituteBelowLimit => "⟦below_limit 0.5⟧",
        _ => return None,
    })
}

/// The fault of a table that an error of any crate reports, if it reports one.
fn table_fault<'a>(
    cause: &'a (dyn std::error::Error + 'static),
) -> Option<&'a spatial_core::Error> {
    match () {
        #[cfg(feature = "geostat")]
        () if let Some(spatial_geostat::Error::Table(fault)) = cause.downcast_ref() => Some(fault),
        #[cfg(feature = "lattice")]
        () if let Some(spatial_lattice::Error::Table(fault)) = cause.downcast_ref() => Some(fault),
        #[cfg(feature = "pp")]
        () if let Some(spatial_pp::Error::Formula(fault)) = cause.downcast_ref() => Some(fault),
        () => cause.downcast_ref(),
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Setting::to_string))
    }
}

/// This is what a `main` that returns the error prints, so it gives the message whole.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} [{:?}]", self.kind)
    }
}

/// There is no `source`, because the message already holds that of the cause.
impl std::error::Error for Error {}

macro_rules! causes {
    ($($(#[$condition:meta])? $cause:ty,)*) => {$(
        $(#[$condition])?
        impl From<$cause> for Error {
            fn from(cause: $cause) -> Self {
                Self::caused_by(cause)
            }
        }
    )*};
}

causes! {
    spatial_core::Cancelled,
    spatial_core::Error,
    spatial_core::InvalidArgument,
    spatial_core::TooLarge,
    spatial_geom::Error,
    #[cfg(any(feature = "geostat", feature = "pp"))]
    spatial_geostat::Error,
    spatial_io::Error,
    #[cfg(feature = "lattice")]
    spatial_lattice::Error,
    spatial_mcmc::Error,
    spatial_plot::Error,
    #[cfg(feature = "pp")]
    spatial_pp::Error,
    serde_json::Error,
}
