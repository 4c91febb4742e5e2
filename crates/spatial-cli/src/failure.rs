use std::fmt::Display;
use std::path::Path;

/// Why the command stops, and its exit status.
#[derive(Clone)]
pub(crate) struct Failure {
    pub(crate) message: String,
    pub(crate) status: u8,
}

impl Failure {
    /// Bad data or a failed computation.
    pub(crate) fn data(message: impl Display) -> Self {
        Self { message: message.to_string(), status: 1 }
    }

    /// A command line that could not work on any data.
    pub(crate) fn usage(message: impl Display) -> Self {
        Self { message: message.to_string(), status: 2 }
    }

    /// Names the file that the failure is in.
    pub(crate) fn within(self, path: &Path) -> Self {
        Self { message: format!("{}: {}", path.display(), self.message), ..self }
    }

    /// Names the options that carry out the library's remedy.
    pub(crate) fn see(self, options: &str) -> Self {
        Self { message: format!("{} ({options})", self.message), ..self }
    }
}

impl<E: std::error::Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        if let Some(error) = (&error as &dyn std::any::Any).downcast_ref::<spatial::Error>() {
            let status = if error.kind() == spatial::ErrorKind::Settings { 2 } else { 1 };
            return Self { message: error.worded(spatial::Setting::to_flag), status };
        }
        Self::data(error)
    }
}
