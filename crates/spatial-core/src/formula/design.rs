//! Turns the terms of a formula into a design matrix.

use ndarray::Array2;

use super::expression::Expression;
use super::terms::{Term, Terms};
use crate::internal::{cells, memory};
use crate::{Error, Table};

/// The columns of a design matrix, with the factor levels of the data that it was learnt from.
///
/// Made by [`Formula::design`](crate::Formula::design), and applied to the same or to new data.
/// Factors have treatment contrasts against their first level, as in R. Levels are sorted as
/// numbers if the column is numeric, and otherwise by code point.
#[derive(Clone, Debug)]
pub struct Design {
    pub(super) variables: Vec<Variable>,
    /// Each column is a product of parts; the intercept's is empty.
    pub(super) columns: Vec<Vec<Part>>,
    names: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Variable {
    Unused,
    Numeric(Expression),
    Factor { column: String, levels: Vec<String> },
}

/// A numeric variable, or the indicator of one level of a factor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub(super) variable: usize,
    pub(super) level: Option<usize>,
}

impl Design {
    pub(super) fn learn(model: &Terms, table: &Table) -> Result<Self, Error> {
        let learn = |(index, expression)| match model.terms.iter().any(|t| t.contains(&index)) {
            true => Variable::learn(expression, table),
            false => Ok(Variable::Unused),
        };
        let variables: Vec<Variable> =
            model.variables.iter().enumerate().map(learn).collect::<Result<_, _>>()?;

        let mut columns = if model.intercept { vec![Vec::new()] } else { Vec::new() };
        for term in &model.terms {
            let mut products: Vec<Vec<Part>> = vec![Vec::new()];
            for &variable in term {
                let levels: Vec<Option<usize>> = match &variables[variable] {
                    Variable::Factor { levels, .. } => {
                        let first = usize::from(has_baseline(model, &variables, term, variable));
                        (first..levels.len()).map(Some).collect()
                    }
                    _ => vec![None],
                };
                let width = (products.len() as f64) * levels.len() as f64;
                check_size(table.len().max(32), width + columns.len() as f64)?;
                let extend = |level| {
                    let part = [Part { variable, level }];
                    products.iter().map(move |parts| [parts.as_slice(), &part].concat())
                };
                products = levels.into_iter().flat_map(extend).collect();
            }
            columns.extend(products);
        }

        let label = |part: &Part| match (&variables[part.variable], part.level) {
            (Variable::Factor { levels, .. }, Some(level)) => {
                format!("{}{}", model.variables[part.variable], levels[level])
            }
            _ => model.variables[part.variable].to_string(),
        };
        let name = |parts: &Vec<Part>| match parts.as_slice() {
            [] => "(Intercept)".to_owned(),
            parts => parts.iter().map(label).collect::<Vec<_>>().join(":"),
        };
        Ok(Self { names: columns.iter().map(name).collect(), variables, columns })
    }

    /// The names of the columns, intercept first, spelt as R spells them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The design matrix, with a row for each row of `table`.
    ///
    /// # Errors
    /// Fails with the rows where a variable is missing, not finite or at an unknown level.
    #[doc(alias("model.matrix", "dmatrix"))]
    pub fn matrix(&self, table: &Table) -> Result<Array2<f64>, Error> {
        check_size(table.len(), self.columns.len() as f64)?;
        let values: Vec<Vec<f64>> =
            self.variables.iter().map(|v| v.evaluate(table)).collect::<Result<_, _>>()?;
        let entry = |(row, column): (usize, usize)| {
            let value = |part: &Part| match (values[part.variable][row], part.level) {
                (code, Some(level)) => f64::from(code == level as f64),
                (value, None) => value,
            };
            self.columns[column].iter().map(value).product()
        };
        Ok(Array2::from_shape_fn((table.len(), self.columns.len()), entry))
    }
}

fn check_size(rows: usize, columns: f64) -> Result<(), Error> {
    let what = format_args!("a design matrix of {columns} columns");
    Ok(memory::room_for(rows as f64 * columns, what, "use factors with fewer levels")?)
}

/// Whether the model already spans `term` without `factor`, whose first level is then left out.
fn has_baseline(model: &Terms, variables: &[Variable], term: &Term, factor: usize) -> bool {
    let mut by_order: Vec<&Term> = model.terms.iter().collect();
    by_order.sort_by_key(|term| term.len());
    let mut earlier = by_order.into_iter().take_while(|&other| other != term);
    if term.len() == 1 {
        // Without an intercept the first factor stands in for it.
        return model.intercept
            || earlier.any(|other| matches!(variables[other[0]], Variable::Factor { .. }));
    }
    earlier.any(|other| term.iter().all(|part| *part == factor || other.contains(part)))
}

impl Variable {
    fn learn(expression: &Expression, table: &Table) -> Result<Self, Error> {
        let column = match (expression.declared_factor(), expression) {
            (Some(column), _) => column,
            (None, Expression::Column(column)) if !table.is_numeric(column) => {
                if cells::are_measurements(&table.text(column)?) {
                    table.numbers(column)?;
                }
                column
            }
            _ => return Ok(Self::Numeric(expression.clone())),
        };
        let mut levels = complete_text(table, column)?;
        levels.sort_unstable();
        levels.dedup();
        if table.is_numeric(column) {
            let value = |level: &String| level.parse().unwrap_or(f64::NAN);
            levels.sort_by(|a, b| value(a).total_cmp(&value(b)));
        }
        if levels.len() < 2 {
            return Err(Error::ConstantFactor { factor: column.into() });
        }
        Ok(Self::Factor { column: column.into(), levels })
    }

    /// The values of a numeric variable, or the indices of a factor's levels.
    fn evaluate(&self, table: &Table) -> Result<Vec<f64>, Error> {
        let (column, levels) = match self {
            Self::Unused => return Ok(Vec::new()),
            Self::Numeric(expression) => return expression.evaluate(table),
            Self::Factor { column, levels } => (column, levels),
        };
        let codes: std::collections::HashMap<&String, usize> = levels.iter().zip(0..).collect();
        let cells = complete_text(table, column)?;
        let code = |cell: &String| {
            codes.get(cell).map(|&code| code as f64).ok_or_else(|| Error::UnknownLevel {
                factor: column.clone(),
                level: cell.clone(),
                rows: table.rows_where(|index| cells[index] == *cell),
                known: levels.clone(),
            })
        };
        cells.iter().map(code).collect()
    }
}

fn complete_text(table: &Table, column: &str) -> Result<Vec<String>, Error> {
    let cells = table.text(column)?;
    cells.iter().cloned().collect::<Option<_>>().ok_or_else(|| Error::MissingValues {
        column: column.into(),
        rows: table.rows_where(|index| cells[index].is_none()),
    })
}
