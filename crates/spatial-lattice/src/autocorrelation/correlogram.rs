//! Autocorrelation by the number of steps between areas.

use spatial_core::internal::check;
use spatial_core::{Warning, WarningKind};

use crate::{Autocorrelation, AutocorrelationTable, Error, Graph, Style, Weights};

impl Autocorrelation {
    /// Tests `values` between areas that are 1, 2, … `orders` steps apart in `graph`. It stops early, with a warning,
    /// at an order with too few links.
    ///
    /// # Errors
    /// Fails as [`Autocorrelation::test`] does at the first order.
    #[doc(alias = "sp.correlogram")]
    pub fn correlogram(
        &self,
        values: impl IntoIterator<Item = f64>,
        graph: &Graph,
        style: Style,
        orders: usize,
    ) -> Result<AutocorrelationTable, Error> {
        let values = Vec::from_iter(values);
        let (mut tests, mut warnings) = (Vec::new(), graph.warnings().to_vec());
        for order in 1..=check::at_least("orders", orders, 1)? {
            match self.test(values.iter().copied(), &Weights::new(graph.of_order(order)?, style)) {
                Ok(mut test) => {
                    test.name = format!("order {order}");
                    test.warnings.retain(|warning| !graph.warnings().contains(warning));
                    tests.push(test);
                }
                Err(Error::TooFewAreas { .. } | Error::NoVariance { .. }) if order > 1 => {
                    let message = format!(
                        "too few areas are {order} steps apart, so the correlogram ends before that"
                    );
                    warnings.push(Warning::new(WarningKind::UndefinedValues, message));
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(AutocorrelationTable {
            name: format!("Correlogram of {}", self.statistic.name()),
            tests,
            warnings,
        })
    }
}
