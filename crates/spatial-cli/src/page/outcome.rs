//! What a step gave: its JSON, its plots and its warnings.

use serde::Deserialize;
use serde_json::{Map, Value};
use spatial_core::Warning;
use spatial_plot::Figure;

use crate::failure::Failure;

pub(super) struct Outcome {
    json: Value,
    /// Each chart and map, in the order of the command's `--plot`.
    pub(super) figures: Vec<Figure>,
    pub(super) warnings: Vec<Warning>,
}

impl Outcome {
    pub(super) fn new(
        json: Map<String, Value>,
        figure: Option<Figure>,
        warnings: Vec<Warning>,
    ) -> Self {
        Self { json: json.into(), figures: figure.map(Figure::split).unwrap_or_default(), warnings }
    }

    /// The value at a key, or at keys joined by `/`. No finding may rest on one that is undefined.
    pub(super) fn get<'a, T: Deserialize<'a>>(&'a self, path: &str) -> Result<T, Failure> {
        let value = self.json.pointer(&format!("/{path}")).unwrap_or(&Value::Null);
        T::deserialize(value).map_err(|_| {
            Failure::data(format!(
                "`{path}` is undefined for these data; run the command to see why"
            ))
        })
    }

    pub(super) fn whole<'a, T: Deserialize<'a>>(&'a self) -> Result<T, Failure> {
        Ok(T::deserialize(&self.json)?)
    }

    pub(super) fn number(&self, path: &str) -> Result<f64, Failure> {
        self.get(path)
    }

    /// With NaN for those that are undefined.
    pub(super) fn numbers(&self, path: &str) -> Result<Vec<f64>, Failure> {
        let values: Vec<Option<f64>> = self.get(path)?;
        Ok(values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
    }

    /// Most commands draw the data first, and their own result last.
    pub(super) fn last_figure(&self) -> Option<Figure> {
        self.figures.last().cloned()
    }
}
