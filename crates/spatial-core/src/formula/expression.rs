//! The syntax tree of a formula, and its meaning as arithmetic.

use std::fmt;

use crate::{Error, Table};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expression {
    Number(f64),
    Column(String),
    Call(String, Box<Self>),
    Group(Box<Self>),
    Negative(Box<Self>),
    Binary(char, Box<Self>, Box<Self>),
    /// A comparison of two sides, whose sign is given by its index in [`COMPARISONS`].
    Comparison(usize, Box<[Self; 2]>),
}

/// Each sign, and whether it holds for less, equal and greater. The longer signs come first.
pub(super) const COMPARISONS: [(&str, [bool; 3]); 6] = [
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("==", [false, true, false]),
    ("!=", [true, false, true]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
];

pub(super) type Transform = fn(f64) -> f64;

const TRANSFORMS: [(&str, Transform); 11] = [
    ("I", std::convert::identity),
    ("log", f64::ln),
    ("log2", f64::log2),
    ("log10", f64::log10),
    ("log1p", f64::ln_1p),
    ("exp", f64::exp),
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
];

pub(super) fn transform(name: &str) -> Option<Transform> {
    TRANSFORMS.iter().find(|(known, _)| *known == name).map(|&(_, function)| function)
}

pub(super) fn apply(operator: char, a: f64, b: f64) -> f64 {
    match operator {
        '+' => a + b,
        '-' => a - b,
        '*' => a * b,
        '/' => a / b,
        _ if b == 2.0 => a * a,
        _ => a.powf(b),
    }
}

pub(super) fn compare(holds: [bool; 3], a: f64, b: f64) -> f64 {
    a.partial_cmp(&b).map_or(f64::NAN, |order| f64::from(holds[(order as isize + 1) as usize]))
}

/// Whether a column's name can be written without backticks.
pub(super) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_') && name.chars().all(is_name_part)
}

pub(super) fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '.' || c == '_'
}

impl Expression {
    /// The column inside `factor(...)`.
    pub(super) fn declared_factor(&self) -> Option<&str> {
        match self {
            Self::Call(name, inner) if name == "factor" || name == "as.factor" => match &**inner {
                Self::Column(column) => Some(column),
                _ => None,
            },
            _ => None,
        }
    }

    /// Checks that the expression has a meaning as arithmetic.
    pub(super) fn check_numeric(&self) -> Result<(), String> {
        match self {
            Self::Number(_) | Self::Column(_) => Ok(()),
            Self::Call(name, _) if transform(name).is_none() => Err(format!(
                "`{self}` is not arithmetic; the functions are {}, and factor(column) as a term",
                TRANSFORMS.map(|(name, _)| name).join(", ")
            )),
            Self::Call(_, inner) | Self::Group(inner) | Self::Negative(inner) => {
                inner.check_numeric()
            }
            Self::Binary(':', ..) => Err(format!("`{self}` is not arithmetic; multiply with `*`")),
            Self::Binary(_, left, right) => left.check_numeric().and(right.check_numeric()),
            Self::Comparison(_, sides) => sides.iter().try_for_each(Self::check_numeric),
        }
    }

    pub(super) fn collect_columns<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Self::Column(name) if !names.contains(&name.as_str()) => names.push(name),
            Self::Column(_) | Self::Number(_) => {}
            Self::Call(_, inner) | Self::Group(inner) | Self::Negative(inner) => {
                inner.collect_columns(names);
            }
            Self::Binary(_, left, right) => {
                left.collect_columns(names);
                right.collect_columns(names);
            }
            Self::Comparison(_, sides) => sides.iter().for_each(|side| side.collect_columns(names)),
        }
    }

    /// The value in each row, which must be finite.
    pub(super) fn evaluate(&self, table: &Table) -> Result<Vec<f64>, Error> {
        let values = self.compute(table)?;
        match table.rows_where(|index| !values[index].is_finite()) {
            rows if rows.is_empty() => Ok(values),
            rows => Err(Error::UndefinedTerm { term: self.to_string(), rows }),
        }
    }

    fn compute(&self, table: &Table) -> Result<Vec<f64>, Error> {
        Ok(match self {
            Self::Number(value) => vec![*value; table.len()],
            Self::Column(name) => table.finite_numbers(name)?.into_owned(),
            Self::Group(inner) => inner.compute(table)?,
            Self::Negative(inner) => inner.compute(table)?.into_iter().map(|x| -x).collect(),
            Self::Call(name, inner) => {
                let function = transform(name).unwrap_or(|_| f64::NAN);
                inner.compute(table)?.into_iter().map(function).collect()
            }
            Self::Binary(operator, left, right) => {
                let apply = |(a, b): (f64, f64)| apply(*operator, a, b);
                left.compute(table)?.into_iter().zip(right.compute(table)?).map(apply).collect()
            }
            Self::Comparison(sign, sides) => {
                let compare = |(a, b): (f64, f64)| compare(COMPARISONS[*sign].1, a, b);
                sides[0]
                    .compute(table)?
                    .into_iter()
                    .zip(sides[1].compute(table)?)
                    .map(compare)
                    .collect()
            }
        })
    }
}

/// Operators are spaced as R prints them, so that coefficients have the same names.
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => write!(f, "{value}"),
            Self::Column(name) if is_plain_name(name) => f.write_str(name),
            Self::Column(name) => write!(f, "`{name}`"),
            Self::Call(name, inner) => write!(f, "{name}({inner})"),
            Self::Group(inner) => write!(f, "({inner})"),
            Self::Negative(inner) => write!(f, "-{inner}"),
            Self::Binary(sign @ ('+' | '-' | '*'), left, right) => {
                write!(f, "{left} {sign} {right}")
            }
            Self::Binary(sign, left, right) => write!(f, "{left}{sign}{right}"),
            Self::Comparison(sign, sides) => {
                write!(f, "{} {} {}", sides[0], COMPARISONS[*sign].0, sides[1])
            }
        }
    }
}
