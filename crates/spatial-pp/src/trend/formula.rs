use std::collections::BTreeMap;
use std::fmt;

use spatial_core::internal::text::list;
use spatial_core::internal::{RowDesign, check};
use spatial_core::{Formula, Table};
use spatial_geom::{Raster, Window};

use super::covariate::Covariate;
use super::gap::Gap;
use crate::Error;

/// The variables that come before the covariates. `marks` is spatstat's name for `type`.
const BUILT_IN: [&str; 4] = ["x", "y", "type", "marks"];
const MOST_COVARIATES: usize = 60;
const MOST_LEVELS: usize = 200;

/// The terms of a log-linear trend: a [`Formula`] in `x`, `y`, `type` and any named rasters.
///
/// A raster gives the value of the cell under each place, and `factor(name)` reads its values as classes. Missing
/// cells whose centres lie just outside the window take the nearest value; any other gap is an error.
///
/// ```
/// use spatial_pp::{Bounds, Grid, Raster, TrendFormula};
///
/// let soil = Raster::new(Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 2, 1)?, [1.0, 2.0])?;
/// let trend = TrendFormula::new("x + I(x^2) + factor(soil)".parse()?).covariate("soil", soil);
/// assert_eq!(trend.to_string(), "x + I(x^2) + factor(soil)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct TrendFormula {
    pub(crate) formula: Formula,
    pub(crate) covariates: Vec<Covariate>,
    fills: bool,
}

impl Default for TrendFormula {
    /// A constant.
    fn default() -> Self {
        Self::new("1".parse().unwrap_or_else(|_| unreachable!("it is a formula")))
    }
}

impl TrendFormula {
    /// Takes a list of terms, without a response.
    pub fn new(formula: Formula) -> Self {
        Self { formula, covariates: Vec::new(), fills: false }
    }

    /// Supplies a variable of the formula.
    pub fn covariate(mut self, name: impl Into<String>, raster: Raster) -> Self {
        self.covariates.push(Covariate { name: name.into(), raster, extends: false });
        self
    }

    /// Gives every place without a value that of the nearest cell with one. By default gaps are errors.
    pub fn fill_missing(self, fills: bool) -> Self {
        Self { fills, ..self }
    }

    /// Whether it tells types apart.
    pub fn uses_types(&self) -> bool {
        self.formula.covariates().iter().any(|name| BUILT_IN[2..].contains(name))
    }

    /// Fixes the columns for a window and some types.
    pub(crate) fn terms(&self, window: &Window, types: &[String]) -> Result<Terms, Error> {
        let (used, given) = (
            self.formula.covariates(),
            Vec::from_iter(self.covariates.iter().map(|covariate| covariate.name.as_str())),
        );
        check::that(
            self.formula.response_name().is_none(),
            "trend",
            "terms alone, such as `x + y`",
            &self.formula,
        )?;
        for (place, name) in given.iter().enumerate() {
            let is_new = !BUILT_IN.contains(name) && !given[..place].contains(name);
            check::that(is_new, "covariate", "named once, and not x, y, type or marks", name)?;
        }
        if let Some(name) =
            used.iter().find(|name| !BUILT_IN.contains(name) && !given.contains(name))
        {
            let known = list(&[&BUILT_IN[..3], &given].concat(), 20);
            return Err(check::invalid(
                "trend",
                format_args!("in {known}, or given another covariate"),
                format_args!("in `{name}`"),
            )
            .into());
        }
        if self.uses_types() && types.is_empty() {
            return Err(Error::Unmarked { needed: "a type" });
        }
        let prepare = |covariate: &Covariate| {
            if self.fills { covariate.filled() } else { covariate.with_rim(window) }
        };
        let covariates = Vec::from_iter(
            self.covariates
                .iter()
                .filter(|covariate| used.contains(&covariate.name.as_str()))
                .map(prepare),
        );
        let mut classes = BTreeMap::new();
        for covariate in covariates.iter().filter(|covariate| {
            self.formula.terms().concat().contains(&format!("factor({})", covariate.name))
        }) {
            let centres = covariate.raster.grid().centres();
            let inside = covariate
                .raster
                .values()
                .into_iter()
                .zip(centres.iter())
                .filter(|(value, centre)| !value.is_nan() && window.contains(*centre));
            let mut values = Vec::from_iter(inside.map(|(&value, _)| value));
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            let found = format_args!("`{}` with {}", covariate.name, values.len());
            check::that(
                (2..=MOST_LEVELS).contains(&values.len()),
                "factor",
                "a raster with 2 to 200 classes in the window",
                found,
            )?;
            classes.insert(covariate.name.clone(), values);
        }
        Terms::new(self.formula.clone(), covariates, classes, types.to_vec())
    }
}

impl fmt::Display for TrendFormula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.formula.fmt(f)
    }
}

/// The columns of a trend, as functions of place and type.
#[derive(Debug)]
pub(crate) struct Terms {
    pub(crate) formula: Formula,
    pub(crate) covariates: Vec<Covariate>,
    /// The levels of each raster that is a factor.
    pub(crate) classes: BTreeMap<String, Vec<f64>>,
    /// The names of the types, or none if types play no part.
    pub(crate) types: Vec<String>,
    pub(crate) names: Vec<String>,
    rows: RowDesign,
}

impl Terms {
    pub(crate) fn new(
        formula: Formula,
        covariates: Vec<Covariate>,
        classes: BTreeMap<String, Vec<f64>>,
        types: Vec<String>,
    ) -> Result<Self, Error> {
        check::that(
            covariates.len() <= MOST_COVARIATES,
            "covariates",
            "at most 60",
            covariates.len(),
        )?;
        let inputs = Vec::from_iter(
            BUILT_IN.into_iter().chain(covariates.iter().map(|covariate| covariate.name.as_str())),
        );
        // A table in which every level occurs is all that a design needs to learn from.
        let length = classes.values().map(Vec::len).fold(types.len().max(1), usize::max);
        let mut table = Table::new();
        for &name in &inputs {
            let levels = classes.get(name).map_or(&[0.0][..], Vec::as_slice);
            table = match BUILT_IN[2..].contains(&name) && !types.is_empty() {
                // The prefix keeps types that are numbers from being read as such.
                true => table.with_text(
                    name,
                    types
                        .iter()
                        .cycle()
                        .take(length)
                        .map(|type_name| Some(format!("\0{type_name}"))),
                )?,
                false => table.with_numbers(name, levels.iter().copied().cycle().take(length))?,
            };
        }
        let design = formula.design(&table)?;
        let code = |_: &str, level: &str| match level.strip_prefix('\0') {
            Some(name) => {
                types.iter().position(|known| known == name).map_or(f64::NAN, |code| code as f64)
            }
            None => level.parse().unwrap_or(f64::NAN),
        };
        let rows = RowDesign::new(&design, &inputs, code);
        let names = design.names().iter().map(|name| name.replace('\0', "")).collect();
        Ok(Self { formula, covariates, classes, types, names, rows })
    }

    /// Visits the value of each column, which is NaN where it is undefined.
    #[inline]
    pub(crate) fn row(&self, place: [f64; 2], kind: u32, mut visit: impl FnMut(usize, f64)) {
        let mut evaluate = |inputs: &mut [f64]| {
            inputs[..4].copy_from_slice(&[place[0], place[1], kind.into(), kind.into()]);
            inputs[4..]
                .iter_mut()
                .zip(&self.covariates)
                .for_each(|(input, covariate)| *input = covariate.at(place));
            self.rows.row(inputs).enumerate().for_each(|(column, value)| visit(column, value));
        };
        match self.covariates.len() {
            ..=4 => evaluate(&mut [0.0; 8]),
            _ => evaluate(&mut [0.0; 4 + MOST_COVARIATES]),
        }
    }

    /// What is undefined at a place, in words.
    pub(crate) fn fault_at(&self, place: [f64; 2], kind: u32) -> Gap {
        let mut fault = self
            .covariates
            .iter()
            .find(|covariate| covariate.at(place).is_nan())
            .map(|covariate| Gap::MissingCovariate(covariate.name.clone()));
        self.row(place, kind, |column, value| {
            if !value.is_finite() {
                fault.get_or_insert_with(|| Gap::UndefinedTerm(self.names[column].clone()));
            }
        });
        fault.unwrap_or(Gap::Overflow)
    }
}
