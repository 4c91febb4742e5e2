//! Delivers a result: the files asked for, the warnings, and the summary or its JSON.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::{Map, Value};
use spatial_core::Table;
use spatial_io::Layer;
use spatial_plot::Figure;

use crate::context::{Context, extension};
use crate::failure::Failure;

/// A command's result in each of its forms. Only those that are asked for get made.
pub(crate) trait Report {
    /// The summary for people.
    fn text(&self) -> String;

    /// The JSON object. Its warnings are replaced by all those of the run.
    fn json(&self) -> Result<Map<String, Value>, Failure>;

    /// The JSON object for a file, which may add what is too long to print.
    fn saved_json(&self) -> Result<Map<String, Value>, Failure> {
        self.json()
    }

    /// The contents of a file in a format that the command declared, or none for the JSON object.
    fn file(&self, format: &str) -> Result<Option<String>, Failure>;

    /// Files that are already made, such as images. One of them may be that of `-o`.
    fn ready_files(&self) -> &[(PathBuf, Vec<u8>)] {
        &[]
    }

    /// The picture.
    fn figure(&self, context: &Context) -> Result<Figure, Failure>;
}

/// The fields of a library result, after some of the command's own.
pub(crate) fn fields(own: Value, result: impl Serialize) -> Result<Map<String, Value>, Failure> {
    let objects = [own, serde_json::to_value(result)?].into_iter();
    Ok(objects
        .flat_map(|object| if let Value::Object(fields) = object { fields } else { Map::new() })
        .collect())
}

/// A table of numbers, ready to write.
pub(crate) fn columns<'a>(
    columns: impl IntoIterator<Item = (&'a str, Vec<f64>)>,
) -> Result<Layer, Failure> {
    let add = |table: Table, (name, values)| table.with_numbers(name, values);
    Ok(Layer::new(columns.into_iter().try_fold(Table::new(), add)?))
}

/// Two to a row.
pub(crate) fn panels(figures: impl IntoIterator<Item = Figure>) -> Result<Figure, Failure> {
    let mut figures = figures.into_iter();
    let rows = std::iter::from_fn(|| {
        figures.next().map(|first| figures.next().into_iter().fold(first, Figure::beside))
    });
    rows.reduce(Figure::above).ok_or_else(|| Failure::data("there is nothing to draw"))
}

impl Context {
    pub(crate) fn deliver(&self, report: &impl Report) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        if let Some(listener) = &self.listener {
            return listener(report, self);
        }
        let json = |mut fields: Map<String, Value>| -> Result<String, Failure> {
            fields.insert("warnings".into(), serde_json::to_value(&self.warnings)?);
            Ok(Value::Object(fields).to_string() + "\n")
        };
        let mut notes = self.warning_lines();
        let ready = report.ready_files();
        for (path, contents) in ready {
            notes += &self.save(path, contents.clone())?;
        }
        let is_pending = |path: &&PathBuf| ready.iter().all(|own| own.0 != **path);
        if let Some(path) = self.globals.output.as_ref().filter(is_pending) {
            let contents =
                report.file(&extension(path))?.map_or_else(|| json(report.saved_json()?), Ok)?;
            notes += &self.save(path, contents.into())?;
        }
        if let Some(path) = &self.globals.plot {
            let figure = report.figure(self)?;
            let picture =
                if extension(path) == "png" { figure.to_png()? } else { figure.to_svg()?.into() };
            notes += &self.save(path, picture)?;
        }
        let summary = if self.globals.json { json(report.json()?)? } else { report.text() + "\n" };
        print(std::io::stdout(), &summary)?;
        print(std::io::stderr(), &notes)
    }

    /// The summary of a command that has written `-o` itself.
    pub(crate) fn deliver_written(
        &self,
        text: &str,
        path: &Path,
        existed: bool,
    ) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        print(std::io::stdout(), &format!("{text}\n"))?;
        print(std::io::stderr(), &(self.warning_lines() + &self.announcement(path, existed)))
    }

    /// With `--json` they are in the object instead.
    fn warning_lines(&self) -> String {
        self.warnings
            .iter()
            .filter(|_| !self.globals.json)
            .map(|warning| format!("warning: {warning}\n"))
            .collect()
    }

    /// Writes a file, and returns the line that says so.
    fn save(&self, path: &Path, contents: Vec<u8>) -> Result<String, Failure> {
        let existed = path.exists();
        spatial_io::write_file(path, contents)?;
        Ok(self.announcement(path, existed))
    }

    fn announcement(&self, path: &Path, existed: bool) -> String {
        match (existed, self.globals.quiet) {
            (true, _) => format!("Replaced {}\n", path.display()),
            (false, false) => format!("Wrote {}\n", path.display()),
            (false, true) => String::new(),
        }
    }
}

/// A reader that has stopped listening, such as `head`, is no failure.
fn print(mut stream: impl Write, text: &str) -> Result<(), Failure> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::data(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}
