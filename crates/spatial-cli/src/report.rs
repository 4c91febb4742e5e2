//! Delivers a result: the files asked for, the warnings, and the summary or its JSON.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use serde::Serialize;
use serde_json::{Map, Value};
use spatial_core::Table;
use spatial_io::Files;
use spatial_plot::Figure;

use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::output::{Contents, Kind};

/// A command's result in each of its forms. Only those that are asked for get made.
pub(crate) trait Report {
    /// The summary for people.
    fn text(&self) -> String;

    /// The JSON object. Its warnings are replaced by all those of the run.
    fn json(&self) -> Result<Map<String, Value>, Failure>;

    /// The contents of a JSON file, which may add what is too long to print.
    fn saved_json(&self) -> Result<Contents, Failure> {
        self.json().map(Contents::Object)
    }

    /// The contents of a file of a kind that the command declared, other than JSON.
    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        self.saved_json()
    }

    /// Files that are already made, such as images. One of them may be that of `-o`.
    fn ready_files(&self) -> &[(PathBuf, Contents)] {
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
) -> Result<Table, Failure> {
    let add = |table: Table, (name, values)| table.with_numbers(name, values);
    Ok(columns.into_iter().try_fold(Table::new(), add)?)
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
    pub(crate) fn deliver(&mut self, report: &impl Report) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        if let Some(listener) = &self.listener {
            return listener(report, self);
        }
        let (ready, mut files) = (report.ready_files(), Files::new());
        for (path, contents) in ready {
            files = files.and(self.encode(contents.clone(), path)?);
        }
        let is_pending = |path: &&PathBuf| ready.iter().all(|own| own.0 != **path);
        if let Some(path) = self.globals.output.as_ref().filter(is_pending) {
            let kind = Kind::of(path).filter(|&kind| kind != Kind::Json);
            let contents = kind.map_or_else(|| report.saved_json(), |kind| report.file(kind))?;
            files = files.and(self.encode(contents, path)?);
        }
        if let Some(path) = &self.globals.plot {
            let figure = report.figure(self)?;
            let picture =
                if extension(path) == "png" { figure.to_png()? } else { figure.to_svg()?.into() };
            files = files.with(path, picture);
        }
        self.warn(files.warnings());
        let summary =
            if self.globals.json { self.json_line(report.json()?)? } else { report.text() + "\n" };
        self.conclude(&summary, files)
    }

    /// Writes the files, and prints the summary and the warnings, which with `--json` are in the object instead.
    pub(crate) fn conclude(&self, summary: &str, files: Files) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        let warnings = self.warnings.iter().filter(|_| !self.globals.json);
        let notes = String::from_iter(warnings.map(|own| format!("warning: {own}\n")))
            + &self.save(files)?;
        print(std::io::stdout(), summary)?;
        print(std::io::stderr(), &notes)
    }

    /// Adds the keys that every object has.
    pub(crate) fn json_line(&self, mut fields: Map<String, Value>) -> Result<String, Failure> {
        self.system.record(&mut fields);
        fields.insert("warnings".into(), serde_json::to_value(&self.warnings)?);
        Ok(Value::Object(fields).to_string() + "\n")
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
