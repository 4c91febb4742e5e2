//! The terms of a fitted model, as a table and as a sentence.

use spatial_core::Coefficient;
use spatial_core::internal::text::list;
use spatial_core::maths::{normal_cdf, student_t_tails};

use super::section::{Section, defined};
use super::wording::{LEVEL, chance, rounded};
use crate::error::Error;

const INTERCEPT: &str = "(Intercept)";
const MOST_NAMED: usize = 6;

#[derive(Clone)]
pub(super) struct Term {
    pub(super) name: String,
    pub(super) estimate: f64,
    pub(super) std_error: Option<f64>,
}

impl From<&Coefficient> for Term {
    fn from(coefficient: &Coefficient) -> Self {
        let std_error = coefficient.std_error().filter(|error| error.is_finite());
        Self { name: coefficient.name().into(), estimate: coefficient.estimate(), std_error }
    }
}

/// Fails if an estimate is undefined. `key` names the list in the step's JSON.
pub(super) fn terms(key: &str, coefficients: &[Coefficient]) -> Result<Vec<Term>, Error> {
    let term = |coefficient: &Coefficient| {
        defined(key, coefficient.estimate()).map(|_| coefficient.into())
    };
    coefficients.iter().map(term).collect()
}

impl Term {
    /// Least squares has `freedom`, and other fits the normal approximation.
    fn p_value(&self, freedom: Option<f64>) -> Option<f64> {
        let z = self.estimate / self.std_error?;
        Some(freedom.map_or(2.0 * normal_cdf(-z.abs()), |freedom| student_t_tails(z, freedom)))
    }

    /// Gives the estimate and its standard error, as in "1.2 (0.3)".
    pub(super) fn with_error(&self) -> String {
        rounded(self.estimate)
            + &self.std_error.map(|error| format!(" ({})", rounded(error))).unwrap_or_default()
    }

    /// Its name, and its sign if that is clear or else 0. A term without a standard error has no verdict.
    pub(super) fn verdict(&self, freedom: Option<f64>) -> Option<(&str, f64)> {
        let is_clear = self.p_value(freedom)? <= LEVEL;
        Some((&self.name, if is_clear { self.estimate.signum() } else { 0.0 }))
    }
}

pub(super) fn tabulate(section: &mut Section, caption: &str, terms: &[Term], freedom: Option<f64>) {
    let row = |term: &Term| {
        let optional = [term.std_error.map(rounded), term.p_value(freedom).map(chance)];
        let optional = optional.map(|cell| cell.unwrap_or("none".into()));
        [term.name.clone(), rounded(term.estimate)].into_iter().chain(optional).collect()
    };
    section.table(caption, &["Term", "Estimate", "Std. error", "p"], terms.iter().map(row));
}

/// Gives a sentence with a space before it, or nothing if there is only an intercept.
pub(super) fn associations<'a>(
    response: &str,
    signs: impl IntoIterator<Item = (&'a str, f64)>,
) -> String {
    let signs = Vec::from_iter(signs.into_iter().filter(|(name, _)| *name != INTERCEPT));
    let clause = |(sign, verb): (f64, &str)| {
        let names =
            Vec::from_iter(signs.iter().filter(|(_, found)| *found == sign).map(|(name, _)| *name));
        (!names.is_empty()).then(|| format!("{verb} {}", list(&names, MOST_NAMED)))
    };
    let verbs = [(1.0, "rises with"), (-1.0, "falls with"), (0.0, "has no clear link with")];
    match Vec::from_iter(verbs.into_iter().filter_map(clause)) {
        clauses if clauses.is_empty() => String::new(),
        clauses => format!(" Other things being equal, {response} {}.", clauses.join("; it ")),
    }
}
