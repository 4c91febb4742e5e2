//! Expands the right-hand side of a formula into a list of terms.

use super::expression::Expression;

const MOST_TERMS: usize = 2000;

/// The increasing indices of the variables that a term multiplies.
pub(super) type Term = Vec<usize>;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Terms {
    pub(super) intercept: bool,
    /// The variables, in order of first appearance.
    pub(super) variables: Vec<Expression>,
    pub(super) terms: Vec<Term>,
}

impl Terms {
    pub(super) fn expand(right: &Expression) -> Result<Self, String> {
        let mut model = Self { intercept: true, variables: Vec::new(), terms: Vec::new() };
        model.terms = model.terms_of(right, true)?;
        Ok(model)
    }

    /// `adding` is false under a minus sign, where `1` removes the intercept.
    fn terms_of(&mut self, expression: &Expression, adding: bool) -> Result<Vec<Term>, String> {
        match expression {
            &Expression::Number(value) if value == 0.0 || value == 1.0 => {
                self.intercept = (value == 1.0) == adding;
                Ok(Vec::new())
            }
            Expression::Number(value) => {
                Err(format!("{value} is not a term; put arithmetic inside I()"))
            }
            Expression::Comparison(..) => {
                Err(format!("`{expression}` is not a term; put a comparison inside I()"))
            }
            Expression::Group(inner) => self.terms_of(inner, adding),
            Expression::Negative(inner) => self.terms_of(inner, !adding).map(|_| Vec::new()),
            Expression::Binary('^', base, order) => self.power(base, order, adding),
            Expression::Binary(operator, left, right) => {
                let left = self.terms_of(left, adding)?;
                let right = self.terms_of(right, adding != (*operator == '-'))?;
                match operator {
                    '+' => distinct(left.into_iter().chain(right)),
                    '-' => Ok(left.into_iter().filter(|term| !right.contains(term)).collect()),
                    _ if left.is_empty() || right.is_empty() => {
                        Err(format!("`{expression}` is not a term; put arithmetic inside I()"))
                    }
                    ':' => distinct(products(&left, &right)),
                    '*' => {
                        distinct(left.iter().chain(&right).cloned().chain(products(&left, &right)))
                    }
                    _ => distinct(left.iter().cloned().chain(products(&[left.concat()], &right))),
                }
            }
            Expression::Column(_) | Expression::Call(..) => {
                if expression.declared_factor().is_none() {
                    expression.check_numeric()?;
                }
                let known = self.variables.iter().position(|other| other == expression);
                Ok(vec![vec![known.unwrap_or_else(|| {
                    self.variables.push(expression.clone());
                    self.variables.len() - 1
                })]])
            }
        }
    }

    fn power(
        &mut self,
        base: &Expression,
        order: &Expression,
        adding: bool,
    ) -> Result<Vec<Term>, String> {
        let terms = self.terms_of(base, adding)?;
        match *order {
            // R reads x^2 as x, which is never what was meant.
            Expression::Number(whole)
                if whole >= 1.0 && whole.fract() == 0.0 && terms.len() > 1 =>
            {
                (1..(whole as usize).min(terms.len())).try_fold(terms.clone(), |lower, _| {
                    distinct(lower.iter().cloned().chain(products(&lower, &terms)))
                })
            }
            _ => Err(format!("`^` crosses a sum of terms; for a power write I({base}^{order})")),
        }
    }
}

fn products<'a>(left: &'a [Term], right: &'a [Term]) -> impl Iterator<Item = Term> + 'a {
    left.iter().flat_map(move |a| {
        right.iter().map(move |b| {
            let mut product = [a.as_slice(), b].concat();
            product.sort_unstable();
            product.dedup();
            product
        })
    })
}

fn distinct(terms: impl Iterator<Item = Term>) -> Result<Vec<Term>, String> {
    let mut seen = std::collections::HashSet::new();
    let kept: Vec<Term> =
        terms.filter(|term| seen.insert(term.clone())).take(MOST_TERMS + 1).collect();
    if kept.len() > MOST_TERMS {
        return Err(format!("it expands to more than {MOST_TERMS} terms; cross fewer variables"));
    }
    Ok(kept)
}
