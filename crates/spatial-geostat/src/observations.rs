use ndarray::ArrayView1;
use spatial_core::internal::check;
use spatial_core::{Formula, Table};
use spatial_geom::Sites;

use crate::Error;

/// A finite value at each of some sites, from a field with a constant unknown mean.
#[derive(Clone, Debug, PartialEq)]
pub struct Observations {
    pub(crate) sites: Sites,
    pub(crate) values: Vec<f64>,
}

impl Observations {
    /// Pairs the sites with their values.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each site, naming the rows that have none.
    pub fn new(sites: Sites, values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let values: Vec<f64> = values.into_iter().collect();
        check::length("values", values.len(), sites.len())?;
        let is_usable = |index: usize| values[index].abs() < 1e50;
        let rows = sites.rows((0..values.len()).filter(|&index| !is_usable(index)));
        if rows.is_empty() {
            Ok(Self { sites, values })
        } else {
            Err(Error::InvalidValues { rows })
        }
    }

    /// Takes the values from a formula such as `log(zinc) ~ 1`, with a row of `table` for each site.
    ///
    /// # Errors
    /// Fails if the response cannot be evaluated, or the right-hand side is not `1`.
    pub fn from_formula(sites: Sites, formula: &Formula, table: &Table) -> Result<Self, Error> {
        let values = formula.response(table)?;
        let is_constant = formula.has_intercept() && formula.terms().is_empty();
        let expected = "of the form `response ~ 1`, since the mean is taken as constant";
        check::that(is_constant, "formula", expected, format_args!("`{formula}`"))?;
        Self::new(sites, values)
    }

    /// The sites.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    /// The values.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.values)
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.values.iter().all(|&value| value == self.values[0])
    }
}
