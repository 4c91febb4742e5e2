use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::{check, text};

use crate::Error;

/// An estimated function of distance, beside its value under complete spatial randomness.
#[derive(Clone, Debug, Serialize)]
pub struct SummaryFunction {
    #[serde(rename = "function")]
    pub(super) name: String,
    pub(super) correction: Option<&'static str>,
    pub(super) inhomogeneous: bool,
    pub(super) r: Vec<f64>,
    pub(super) estimate: Vec<f64>,
    pub(super) theoretical: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) hazard: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) bandwidth: Option<f64>,
    /// What values above and below the theoretical ones suggest.
    #[serde(skip)]
    pub(crate) meaning: Option<[&'static str; 2]>,
    pub(crate) warnings: Vec<Warning>,
}

impl SummaryFunction {
    /// Makes the result of your own [`Summary`](crate::Summary).
    ///
    /// # Errors
    /// Fails unless there is one value for each distance.
    pub fn new(
        name: impl Into<String>,
        radii: impl IntoIterator<Item = f64>,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        let (r, estimate): (Vec<f64>, Vec<f64>) =
            (radii.into_iter().collect(), values.into_iter().collect());
        check::length("values", estimate.len(), r.len())?;
        let name = name.into();
        Ok(Self {
            name,
            correction: None,
            inhomogeneous: false,
            r,
            estimate,
            theoretical: None,
            hazard: None,
            bandwidth: None,
            meaning: None,
            warnings: Vec::new(),
        })
    }

    /// Adds the value under complete spatial randomness, as a function of distance.
    #[must_use]
    pub fn with_theoretical(self, at: impl FnMut(f64) -> f64) -> Self {
        Self { theoretical: Some(self.r.iter().copied().map(at).collect()), ..self }
    }

    /// Adds warnings.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// The function's symbol, such as `K`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of the edge correction, if the function has any.
    pub fn correction(&self) -> Option<&str> {
        self.correction
    }

    /// Whether a varying intensity was taken out.
    pub fn is_inhomogeneous(&self) -> bool {
        self.inhomogeneous
    }

    /// The distances.
    pub fn radii(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.r)
    }

    /// The estimate at each distance. It is NaN where undefined, and a warning then says why.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.estimate)
    }

    /// The values under complete spatial randomness, if they are known.
    pub fn theoretical(&self) -> Option<ArrayView1<'_, f64>> {
        self.theoretical.as_ref().map(ArrayView1::from)
    }

    /// For a Kaplan–Meier estimate, the mean hazard rate from each distance to the next. It is NaN at the
    /// last distance, and once the estimate has reached 1.
    pub fn hazard(&self) -> Option<ArrayView1<'_, f64>> {
        self.hazard.as_ref().map(ArrayView1::from)
    }

    /// For a smoothed estimate, the kernel's standard deviation.
    pub fn bandwidth(&self) -> Option<f64> {
        self.bandwidth
    }

    /// Doubts about the pattern and about this estimate.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn title(&self) -> String {
        let correction = self.correction.map(|name| format!(", {name} edge correction"));
        let bandwidth = self.bandwidth.map(|sd| format!(", bandwidth {}", text::number(sd)));
        let kind = if self.inhomogeneous { "Inhomogeneous " } else { "" };
        format!(
            "{kind}{} function{}{}",
            self.name,
            correction.unwrap_or_default(),
            bandwidth.unwrap_or_default()
        )
    }

    /// Writes a few rows of the estimate, with further columns.
    pub(crate) fn write_table(
        &self,
        f: &mut fmt::Formatter<'_>,
        more: &[(&str, ArrayView1<'_, f64>)],
    ) -> fmt::Result {
        let mut columns = vec![("r", self.radii()), ("estimate", self.values())];
        columns.extend(self.theoretical().map(|values| ("theoretical", values)));
        columns.extend(more.iter().map(|(name, values)| (*name, values.view())));
        let headings: Vec<&str> = columns.iter().map(|column| column.0).collect();
        let row = |k: usize| columns.iter().map(|column| text::number(column.1[k])).collect();
        let shown = if self.r.len() <= 20 { 20 } else { 9 };
        text::table(f, &headings, text::spread(self.r.len(), shown).map(row))?;
        if self.r.len() > shown {
            write!(f, "\n  ({shown} of {} distances)", self.r.len())?;
        }
        Ok(())
    }
}

impl fmt::Display for SummaryFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.title())?;
        self.write_table(f, &[])?;
        self.meaning.map_or(Ok(()), |[above, below]| {
            write!(f, "\nValues above the theoretical ones suggest {above}, and values below them {below}.")
        })
    }
}
