//! The settings that every analysis has.

use spatial_core::{Monitor, Seed};

use crate::data::Reading;
use crate::message::{Setting, Spelling};
use crate::output::Destination;
use crate::settings::settings;

settings! {
    /// What surrounds any analysis. A program that runs many can set it up once, and give it to each.
    ///
    /// The last three settings belong to this process, and are not serialised. Threads come from the caller's `rayon`
    /// pool, and their number never changes a result.
    pub struct Environment {
        /// Sets the unit of the coordinates, such as `m`, for labels. By default it is that of their system.
        unit: Option<String>,
        /// Sets the seed of all random numbers.
        seed: Seed,
        /// Sets how to read the files that are given by name. The layout is that of the first file, and later ones
        /// get it only if they cannot be read without.
        reading: Reading,
        /// Sets the monitor that hears of progress, and can cancel the work.
        #[serde(skip)]
        monitor: Monitor,
        /// Names the files that the result is meant for, so that a bad one is refused before any long work.
        #[serde(skip)]
        destination: Destination,
        /// Sets how warnings and summaries spell the settings that they mention.
        #[serde(skip)]
        spelling: Option<Spelling>,
    }
}

impl Environment {
    pub(crate) fn spelling_or_rust(&self) -> Spelling {
        self.spelling.unwrap_or(Setting::to_string)
    }
}
