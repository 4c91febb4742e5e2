//! The quantity or the classes that an analysis is of.

use std::collections::BTreeSet;

use spatial_core::internal::text::{natural_order, number};
use spatial_core::{Formula, Table};
use spatial_lattice::{Assumption, MoranScatter, standardised_rates};
use spatial_plot::{Chart, Map};

use super::areas::Areas;
use super::source::Source;
use crate::error::Error;
use crate::run::Context;
use crate::settings::choice::choice;

choice! {
    impl Assumption {
        /// Every arrangement of the values is equally likely.
        Randomisation = "randomisation" | "randomization",
        /// The values are independent and normal.
        Normality = "normality",
    }
}

/// A column, or an expression such as `log(CRIME)`.
pub(super) struct Variable {
    name: String,
    expression: Option<Formula>,
    population: Option<String>,
}

impl Variable {
    pub(super) fn new(name: &str, population: Option<&str>, source: &Source) -> Self {
        let expression = source
            .table()
            .find(name)
            .is_none()
            .then(|| format!("{name} ~ 1").parse().ok())
            .flatten();
        Self { name: name.into(), expression, population: population.map(Into::into) }
    }

    pub(super) fn label(&self) -> String {
        match &self.population {
            Some(population) => format!("{} per {population}, standardised", self.name),
            None => self.name.clone(),
        }
    }

    pub(super) fn columns(&self) -> Vec<&str> {
        let columns =
            self.expression.as_ref().map_or_else(|| vec![self.name.as_str()], Formula::columns);
        columns.into_iter().chain(self.population.as_deref()).collect()
    }

    fn evaluate(&self, table: &Table) -> Result<Vec<f64>, spatial_core::Error> {
        match &self.expression {
            Some(formula) => formula.response(table),
            None => table.finite_numbers(&self.name).map(|values| values.into_owned()),
        }
    }

    pub(super) fn values(&self, source: &Source, areas: &Areas) -> Result<Vec<f64>, Error> {
        let values = self.evaluate(&areas.table).map_err(|error| source.blame(error))?;
        let Some(column) = &self.population else { return Ok(values) };
        let population =
            areas.table.finite_numbers(column).map_err(|error| source.blame(error))?.into_owned();
        let rates = standardised_rates(values.clone(), population.clone());
        // With the other rows filled in, the error counts rows as the file does.
        let in_rows = |_| {
            standardised_rates(
                areas.spread(source, 0.0, values),
                areas.spread(source, 1.0, population),
            )
        };
        Ok(rates.or_else(in_rows).map_err(|error| source.blame(error))?.to_vec())
    }

    pub(super) fn classes(&self, source: &Source, areas: &Areas) -> Result<Classes, Error> {
        let words: Vec<String> = match self.expression {
            Some(_) => self.values(source, areas)?.iter().map(f64::to_string).collect(),
            None => areas.table.text(&self.name)?.iter().flatten().cloned().collect(),
        };
        let mut names = Vec::from_iter(BTreeSet::from_iter(&words).into_iter().cloned());
        if !(2..=50).contains(&names.len()) || names.len() == words.len() {
            let message = format!(
                "`{}` has {} different values among {} areas; choose a column of 2 to 50 classes",
                self.name,
                names.len(),
                words.len()
            );
            return Err(source.blame(Error::data(message)));
        }
        names.sort_by(|a, b| natural_order(a, b));
        let codes = words
            .iter()
            .map(|word| names.iter().take_while(|&name| name != word).count())
            .collect();
        Ok(Classes { names, codes })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Classes {
    pub(super) names: Vec<String>,
    pub(super) codes: Vec<usize>,
}

impl Classes {
    pub(super) fn map(
        &self,
        title: &str,
        source: &Source,
        areas: &Areas,
        context: &Context,
    ) -> Result<Map, Error> {
        let map = source.map(
            title,
            &areas.spread(source, f64::NAN, self.codes.iter().map(|&code| code as f64)),
            context,
        )?;
        Ok(self.names.iter().fold(map, Map::category))
    }
}

pub(super) fn moran_scatterplot(
    label: &str,
    values: &[f64],
    areas: &Areas,
) -> Result<Chart, Error> {
    let scatter = MoranScatter::new(values.iter().copied(), &areas.weights)?;
    let ends =
        |values: &[f64]| [f64::min, f64::max].map(|pick| values.iter().copied().fold(0.0, pick));
    let (x, y) = (scatter.values().to_vec(), scatter.lags().to_vec());
    let (across, up) = (ends(&x), ends(&y));
    Ok(Chart::new("Moran scatterplot", format!("{label} (standard deviations)"), "spatial lag")
        .subtitle(format!("Slope {}", number(scatter.slope())))
        .faint_line("", across, [0.0; 2])
        .faint_line("", [0.0; 2], up)
        .points("", x, y)
        .reference("", across, across.map(|x| scatter.intercept() + scatter.slope() * x)))
}
