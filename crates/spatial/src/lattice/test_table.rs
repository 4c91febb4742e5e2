//! Tests of autocorrelation as the rows of a table.

use spatial_core::Table;
use spatial_lattice::AutocorrelationTest;

use crate::error::Error;
use crate::outcome::Contents;

type Pick = fn(&AutocorrelationTest) -> f64;

pub(super) const COLUMNS: [(&str, Pick); 5] = [
    ("statistic", AutocorrelationTest::statistic),
    ("expected", AutocorrelationTest::expected),
    ("variance", AutocorrelationTest::variance),
    ("z_score", AutocorrelationTest::z_score),
    ("p_value", AutocorrelationTest::p_value),
];

pub(super) fn contents(tests: &[AutocorrelationTest]) -> Result<Contents, Error> {
    let names = Table::new().with_text("name", tests.iter().map(|test| Some(test.name())))?;
    let add =
        |table: Table, (name, pick): (&str, Pick)| table.with_numbers(name, tests.iter().map(pick));
    Ok(Contents::Table(COLUMNS.into_iter().try_fold(names, add)?))
}
