//! The setting that gives the blur of an image.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use spatial_core::internal::text::number;
use spatial_geom::Raster;
use spatial_lattice::Blur;
use spatial_lattice::ndarray::Array2;

use super::picture::Picture;
use crate::data::Data;
use crate::error::Error;
use crate::lattice::syntax;
use crate::output::extension;
use crate::run::Context;
use crate::settings::check;

/// The blur of an image, in pixels: text, a file of weights, or a [`Raster`] or a [`Blur`] in memory.
///
/// As text it is `gaussian:SD`, `box:SIDE` or `none`. A file is a raster, a `.png`, or rows of numbers in `.csv` or
/// `.txt` with the top row first. Weights are divided by their sum.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct BlurKernel(Given);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum Given {
    /// Text is checked only when an analysis runs, since setters cannot fail.
    Text(String),
    /// The rows run from the south.
    Rows {
        weights: Vec<Vec<f64>>,
    },
    Data(Data),
}

/// A blur whose text has been read.
pub(super) enum Kernel {
    /// It comes with its description.
    Known(Blur, String),
    Weights(Data),
}

impl BlurKernel {
    pub(super) fn kernel(&self) -> Result<Kernel, Error> {
        match &self.0 {
            Given::Text(text) => {
                Kernel::parse(text).map_err(|why| check::invalid("blur", Error::usage(why)))
            }
            Given::Rows { weights } => {
                Ok(Kernel::Known(Blur::new(matrix(weights)?.view())?, "weights from memory".into()))
            }
            Given::Data(data) => Ok(Kernel::Weights(data.clone())),
        }
    }
}

impl Kernel {
    fn parse(text: &str) -> Result<Self, String> {
        let (blur, description) = match text.split_once(':') {
            Some(("gaussian", sd)) => {
                (Blur::gaussian(syntax::positive(sd)?), format!("Gaussian, sd {sd} pixels"))
            }
            Some(("box", side)) => {
                (Blur::square(syntax::count(side)?), format!("box, {side} pixels a side"))
            }
            _ if text == "none" => (Ok(Blur::default()), "none".into()),
            _ if ["csv", "txt", "asc", "tif", "tiff", "png"]
                .contains(&extension(text.as_ref()).as_str()) =>
            {
                return Ok(Self::Weights(text.into()));
            }
            _ => {
                return Err(
                    "expected gaussian:SD, box:SIDE, none, or a .csv, .txt, .asc, .tif or .png file"
                        .into(),
                );
            }
        };
        Ok(Self::Known(blur.map_err(|error| error.to_string())?, description))
    }

    pub(super) fn path(&self) -> Option<&Path> {
        if let Self::Weights(data) = self { data.path() } else { None }
    }

    /// Gives the blur and its description.
    pub(super) fn load(self, context: &mut Context) -> Result<(Blur, String), Error> {
        let data = match self {
            Self::Known(blur, description) => return Ok((blur, description)),
            Self::Weights(data) => data,
        };
        let weights = match data.unread_path() {
            Some(path) if ["csv", "txt"].contains(&extension(path).as_str()) => {
                let text = context.read_bytes(path)?;
                rows_of_numbers(&String::from_utf8_lossy(&text))
                    .map_err(|fault| fault.within(path))?
            }
            _ => match Picture::read(&data, context)?.channels.as_slice() {
                [grey] => grey.values().to_owned(),
                _ => {
                    return Err(
                        Error::data("a blur cannot have colours; make it grey").within(&data)
                    );
                }
            },
        };
        let blur = Blur::new(weights.view()).map_err(|error| Error::from(error).within(&data))?;
        let ((rows, columns), sum) = (weights.dim(), number(weights.sum()));
        Ok((
            blur,
            format!("{columns} by {rows} weights from {data}, divided by their sum of {sum}"),
        ))
    }
}

/// The first line is the top row, as in an image.
fn rows_of_numbers(text: &str) -> Result<Array2<f64>, Error> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for (line, text) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
        let fault = |what: &str| {
            Error::data(format!(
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
    matrix(&rows)
}

fn matrix(rows: &[Vec<f64>]) -> Result<Array2<f64>, Error> {
    let columns = rows.first().map_or(0, Vec::len);
    if rows.iter().any(|row| row.len() != columns) {
        return Err(Error::usage("the rows of ⟦blur⟧ differ in length; make them equal"));
    }
    Ok(Array2::from_shape_fn((rows.len(), columns), |(row, column)| rows[row][column]))
}

impl FromStr for BlurKernel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Kernel::parse(text).map(|_| text.into()).map_err(Error::usage)
    }
}

macro_rules! conversions {
    ($(|$value:ident: $source:ty| $given:expr;)*) => {$(
        impl From<$source> for BlurKernel {
            fn from($value: $source) -> Self {
                Self($given)
            }
        }
    )*};
}

conversions! {
    |text: &str| Given::Text(text.into());
    |text: String| Given::Text(text);
    |path: &Path| Given::Data(path.into());
    |path: PathBuf| Given::Data(path.into());
    |data: Data| Given::Data(data);
    |raster: Raster| Given::Data(raster.into());
    |blur: Blur| Given::Rows { weights: blur.weights().outer_iter().map(|row| row.to_vec()).collect() };
}
