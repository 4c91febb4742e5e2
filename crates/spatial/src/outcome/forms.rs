//! What each result says of itself, from which its public methods are made.

use std::path::Path;

use serde_json::{Map, Value};
use spatial_core::{Table, Warning};
use spatial_plot::Figure;

use super::contents::Contents;
use crate::error::Error;
use crate::output::Kind;
use crate::run::Context;

/// A result in each of its forms. Only those that are asked for get made.
pub(crate) trait Forms {
    /// The kinds of file, besides JSON, that it can be written as.
    fn kinds(&self) -> &[Kind];

    /// The summary for people.
    fn text(&self) -> String;

    /// The JSON object. Its warnings are replaced by all those of the run.
    fn json(&self) -> Result<Map<String, Value>, Error>;

    /// The contents of a JSON file, which may add what is too long to print.
    fn saved_json(&self) -> Result<Contents, Error> {
        self.json().map(Contents::Object)
    }

    /// The contents of a file of one of its kinds.
    fn file(&self, _: Kind) -> Result<Contents, Error> {
        self.saved_json()
    }

    /// The same for a result that must know the format, or must warn of what the file cannot hold.
    fn file_at(&self, kind: Kind, _: &Path, _: &mut Vec<Warning>) -> Result<Contents, Error> {
        self.file(kind)
    }

    /// The table, which by default is what a `.csv` file holds.
    fn rows(&self, context: &Context) -> Result<Table, Error> {
        let has_table = self.kinds().contains(&Kind::Table);
        let contents =
            if has_table { self.file(Kind::Table)? } else { Contents::Bytes(Vec::new()) };
        contents.into_table(context)
    }

    /// The figure.
    fn draw(&self, context: &Context) -> Result<Figure, Error>;
}
