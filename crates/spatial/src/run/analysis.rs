//! How an analysis is declared.

use serde::Serialize;

use crate::data::Data;
use crate::error::Error;

/// An analysis of some data, as a report calls it and prints its command.
pub(crate) trait Analysis: Default + Serialize {
    /// The words that name it to the command.
    const COMMAND: &'static str;
    type Output;

    fn run_on(&self, data: &Data) -> Result<Self::Output, Error>;
}

/// Declares the settings of one command as `builder` does, and adds the environment, `new` and `run`.
///
/// The arguments of `new` go to the setters of their names. `run` calls a method that is written by hand:
/// `fn analyse(&self, data: &Data, context: Context) -> Result<Output, Error>`, without `data` if `run` takes none.
macro_rules! analysis {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {$($fields:tt)*}
        fn new($($argument:ident: $type:ty),*);
        fn run($($data:ident)?) -> $output:ty = $command:literal;
    ) => {
        $crate::settings::builder! {
            $(#[$attribute])*
            ///
            #[doc = concat!("This is the command `spatial ", $command, "`.")]
            pub struct $name {
                $($fields)*
                /// Sets all that surrounds the analysis at once. This replaces any earlier seed and monitor.
                environment: Environment,
            }
        }

        impl $name {
            /// Starts the settings, with the command's defaults.
            pub fn new($($argument: $type),*) -> Self {
                Self::default()$(.$argument($argument))*
            }

            /// Sets the seed of any random numbers.
            #[inline]
            pub fn seed(mut self, seed: impl Into<spatial_core::Seed>) -> Self {
                self.environment.seed = seed.into();
                self
            }

            /// Sets the monitor that hears of progress, and can cancel the work.
            #[inline]
            pub fn monitor(mut self, monitor: &spatial_core::Monitor) -> Self {
                self.environment.monitor = monitor.clone();
                self
            }
        }

        $crate::run::analysis!(@run $name($($data)?) -> $output = $command);
    };
    (@run $name:ident($data:ident) -> $output:ty = $command:literal) => {
        impl $name {
            /// Runs the analysis on data in memory, or on the file of a path.
            ///
            /// # Errors
            /// Fails, naming the cause and the remedy, if the settings are invalid or the data do not suit them.
            pub fn run(&self, data: impl Into<$crate::data::Data>) -> Result<$output, $crate::error::Error> {
                $crate::run::Analysis::run_on(self, &data.into())
            }
        }

        impl $crate::run::Analysis for $name {
            const COMMAND: &'static str = $command;
            type Output = $output;

            fn run_on(&self, data: &$crate::data::Data) -> Result<$output, $crate::error::Error> {
                $crate::run::Context::run(&self.environment, |context| self.analyse(data, context))
            }
        }
    };
    (@run $name:ident() -> $output:ty = $command:literal) => {
        impl $name {
            /// Runs the analysis.
            ///
            /// # Errors
            /// Fails, naming the cause and the remedy, if the settings are invalid or any data do not suit them.
            pub fn run(&self) -> Result<$output, $crate::error::Error> {
                $crate::run::Context::run(&self.environment, |context| self.analyse(context))
            }
        }
    };
}

pub(crate) use analysis;
