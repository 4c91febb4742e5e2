//! The value of `--blur`.

use std::path::{Path, PathBuf};

use spatial_core::internal::text::number;
use spatial_lattice::Blur;
use spatial_lattice::ndarray::Array2;

use super::picture::Picture;
use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::options;

#[derive(Clone)]
pub(super) enum BlurOption {
    /// With its description.
    Named(Blur, String),
    File(PathBuf),
}

impl BlurOption {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let (blur, description) = match text.split_once(':') {
            Some(("gaussian", sd)) => {
                (Blur::gaussian(options::positive(sd)?), format!("Gaussian, sd {sd} pixels"))
            }
            Some(("box", side)) => {
                (Blur::square(options::count(side)?), format!("box, {side} pixels a side"))
            }
            _ if text == "none" => (Ok(Blur::default()), "none".into()),
            _ if ["csv", "txt", "asc", "tif", "tiff", "png"]
                .contains(&extension(text.as_ref()).as_str()) =>
            {
                return Ok(Self::File(text.into()));
            }
            _ => {
                return Err(
                    "expected gaussian:SD, box:SIDE, none, or a .csv, .txt, .asc, .tif or .png file"
                        .into(),
                );
            }
        };
        Ok(Self::Named(blur.map_err(|error| error.to_string())?, description))
    }

    pub(super) fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// The blur and its description.
    pub(super) fn load(&self, context: &mut Context) -> Result<(Blur, String), Failure> {
        let path = match self {
            Self::Named(blur, description) => return Ok((blur.clone(), description.clone())),
            Self::File(path) => path,
        };
        let weights = if ["csv", "txt"].contains(&extension(path).as_str()) {
            let text = context.read_bytes(path)?;
            rows_of_numbers(&String::from_utf8_lossy(&text)).map_err(|fault| fault.within(path))?
        } else {
            match Picture::read(path, context)?.channels.as_slice() {
                [grey] => grey.values().to_owned(),
                _ => {
                    return Err(
                        Failure::data("a blur cannot have colours; make it grey").within(path)
                    );
                }
            }
        };
        let blur = Blur::new(weights.view()).map_err(|error| Failure::from(error).within(path))?;
        let ((rows, columns), sum) = (weights.dim(), number(weights.sum()));
        Ok((
            blur,
            format!(
                "{columns} by {rows} weights from {}, divided by their sum of {sum}",
                path.display()
            ),
        ))
    }
}

/// The first line is the top row, as in an image.
fn rows_of_numbers(text: &str) -> Result<Array2<f64>, Failure> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for (line, text) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
        let fault = |what: &str| {
            Failure::data(format!(
                "line {line} {what}; write the blur as equal rows of numbers, with no header"
            ))
        };
        let words = text.split([',', ' ', '\t']).filter(|word| !word.is_empty());
        let row = words.map(|word| word.parse().map_err(|_| fault(&format!("has `{word:.40}`"))));
        let row: Vec<f64> = row.collect::<Result<_, _>>()?;
        match rows.first() {
            _ if row.is_empty() => {}
            Some(first) if first.len() != row.len() => return Err(fault("differs in length")),
            _ => rows.push(row),
        }
    }
    rows.reverse();
    Ok(Array2::from_shape_vec((rows.len(), rows.first().map_or(0, Vec::len)), rows.concat())?)
}
