use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::{check, text};

use crate::Error;
use crate::pairs::{Pairing, Sides};

/// An estimated function of distance, beside its value for independent points and marks.
#[derive(Clone, Debug, Serialize)]
#[doc(alias = "fv")]
pub struct SummaryFunction {
    #[serde(rename = "function")]
    pub(crate) name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) from: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) to: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) sector: Option<[f64; 2]>,
    pub(crate) correction: Option<&'static str>,
    pub(crate) inhomogeneous: bool,
    pub(crate) r: Vec<f64>,
    pub(crate) estimate: Vec<f64>,
    pub(crate) theoretical: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) hazard: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bandwidth: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) std_error: Option<Vec<f64>>,
    /// Words for the title, before and after the name.
    #[serde(skip)]
    pub(crate) kind: &'static str,
    #[serde(skip)]
    pub(crate) detail: Option<String>,
    #[serde(skip)]
    pub(crate) argument: &'static str,
    #[serde(skip)]
    pub(crate) pooling: Pooling,
    /// What values above and below the theoretical ones suggest.
    #[serde(skip)]
    pub(crate) meaning: Option<[&'static str; 2]>,
    pub(crate) warnings: Vec<Warning>,
}

/// How a curve is averaged with those of other patterns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pooling {
    /// The estimator's denominator; none stands for the number of points.
    pub(crate) weight: Option<f64>,
    /// The power of the curve that is a ratio of sums.
    pub(crate) power: i32,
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
            from: None,
            to: None,
            sector: None,
            std_error: None,
            kind: "",
            detail: None,
            argument: "r",
            pooling: Pooling { weight: None, power: 1 },
            meaning: None,
            warnings: Vec::new(),
        })
    }

    /// A curve between the two sides of a pairing, unless that has a fault.
    pub(crate) fn of_pairs(
        name: &str,
        sides: &Sides<'_>,
        pairing: &Pairing,
        radii: &[f64],
        values: Vec<f64>,
    ) -> Result<Self, Error> {
        pairing.fault.clone().map_or(Ok(()), Err)?;
        let [from, to] = pairing.names.clone();
        Ok(Self {
            from,
            to,
            inhomogeneous: sides.is_inhomogeneous,
            meaning: Some(pairing.meaning()),
            pooling: Pooling { weight: Some(pairing.pairs()), power: 1 },
            ..Self::new(name, radii.iter().copied(), values)?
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

    /// The symbol of its argument: `r`, or `t` for a distance rescaled by the intensity.
    pub fn argument(&self) -> &str {
        self.argument
    }

    /// The types that it looks from and to, with none for every type.
    pub fn types(&self) -> [Option<&str>; 2] {
        [self.from.as_deref(), self.to.as_deref()]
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

    /// For an estimate pooled from several patterns, its standard error from the differences between them.
    pub fn std_errors(&self) -> Option<ArrayView1<'_, f64>> {
        self.std_error.as_ref().map(ArrayView1::from)
    }

    /// Warnings about the pattern and about this estimate.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What the function is, in words that may improve between versions.
    pub fn title(&self) -> String {
        let types = self
            .from
            .as_ref()
            .map(|from| format!("from {from} to {}", self.to.as_deref().unwrap_or("any type")));
        let kind = match (self.inhomogeneous, self.kind) {
            (true, kind) => format!("Inhomogeneous {}", kind.to_lowercase()),
            (false, kind) => kind.into(),
        };
        let words = [kind.trim_end(), &self.name, "function"]
            .into_iter()
            .chain(types.as_deref())
            .chain(self.detail.as_deref());
        Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
    }

    /// The title and the method.
    pub(crate) fn heading(&self) -> String {
        let correction = self.correction.map(|name| format!(", {name} edge correction"));
        let bandwidth = self.bandwidth.map(|sd| format!(", bandwidth {}", text::number(sd)));
        self.title() + &correction.unwrap_or_default() + &bandwidth.unwrap_or_default()
    }

    /// Writes a few rows of the estimate, with further columns.
    pub(crate) fn write_table(
        &self,
        f: &mut fmt::Formatter<'_>,
        more: &[(&str, ArrayView1<'_, f64>)],
    ) -> fmt::Result {
        let mut columns = vec![(self.argument, self.radii()), ("estimate", self.values())];
        columns.extend(self.std_errors().map(|values| ("std. error", values)));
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
        writeln!(f, "{}", self.heading())?;
        self.write_table(f, &[])?;
        self.meaning.map_or(Ok(()), |[above, below]| {
            write!(f, "\nValues above the theoretical ones suggest {above}, and values below them {below}.")
        })
    }
}
