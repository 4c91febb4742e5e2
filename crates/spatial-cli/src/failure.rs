//! Why the command stops.

use std::fmt::Display;

use spatial::{ErrorKind, Setting};

/// The status for bad data or a failed computation.
const BAD_DATA: u8 = 1;
/// The status for a command line that could not work on any data, which clap uses too.
const BAD_USAGE: u8 = 2;

pub(crate) struct Failure {
    pub(crate) message: String,
    pub(crate) status: u8,
}

impl Failure {
    pub(crate) fn data(message: impl Display) -> Self {
        Self { message: message.to_string(), status: BAD_DATA }
    }
}

impl From<spatial::Error> for Failure {
    fn from(error: spatial::Error) -> Self {
        let status = if error.kind() == ErrorKind::Settings { BAD_USAGE } else { BAD_DATA };
        Self { message: error.worded(Setting::to_flag), status }
    }
}
