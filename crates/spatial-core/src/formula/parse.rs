//! Parses the text of a formula into a syntax tree, by precedence climbing.

use super::expression::{COMPARISONS, Expression, is_name_part, is_plain_name};

/// This limit bounds the depth of the tree, and so of every recursion over it.
const MOST_OPERANDS: usize = 500;

/// The response, if any, and the right-hand side.
pub(super) fn formula(text: &str) -> Result<(Option<Expression>, Expression), String> {
    let mut parser = Parser { rest: text, operands: 0 };
    let first = if parser.peek() == Some('~') { None } else { Some(parser.expression(0)?) };
    let sides = match (first, parser.take('~')) {
        (Some(terms), false) => (None, terms),
        (response, _) => (response, parser.expression(0)?),
    };
    match parser.peek() {
        None => Ok(sides),
        Some(_) => Err(parser.expected("an operator such as `+`")),
    }
}

/// How tightly an operator holds its left and its right operand.
fn binding(operator: char) -> Option<(u8, u8)> {
    match operator {
        '+' | '-' => Some((1, 2)),
        '*' | '/' => Some((3, 4)),
        ':' => Some((5, 6)),
        '^' => Some((9, 8)),
        _ => None,
    }
}

const NEGATION: u8 = 7;

struct Parser<'a> {
    rest: &'a str,
    operands: usize,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn take(&mut self, symbol: char) -> bool {
        let found = self.peek() == Some(symbol);
        if found {
            self.advance(symbol.len_utf8());
        }
        found
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn expected(&self, what: &str) -> String {
        match self.rest {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} before `{rest}`"),
        }
    }

    fn expression(&mut self, tightness: u8) -> Result<Expression, String> {
        let mut left = self.operand()?;
        while let Some(operator) = self.peek()
            && let Some((on_left, on_right)) = binding(operator)
            && on_left >= tightness
        {
            self.advance(1);
            let right = self.expression(on_right)?;
            left = Expression::Binary(operator, Box::new(left), Box::new(right));
        }
        let sign =
            COMPARISONS.iter().position(|(sign, _)| tightness == 0 && self.rest.starts_with(sign));
        let Some(sign) = sign else { return Ok(left) };
        self.advance(COMPARISONS[sign].0.len());
        Ok(Expression::Comparison(sign, Box::new([left, self.expression(1)?])))
    }

    fn bracketed(&mut self) -> Result<Box<Expression>, String> {
        let inner = self.expression(0)?;
        if self.take(')') { Ok(Box::new(inner)) } else { Err(self.expected("`)`")) }
    }

    fn operand(&mut self) -> Result<Expression, String> {
        self.operands += 1;
        if self.operands > MOST_OPERANDS {
            return Err(format!("it has more than {MOST_OPERANDS} parts; shorten it"));
        }
        if self.take('-') {
            return Ok(Expression::Negative(Box::new(self.expression(NEGATION)?)));
        }
        if self.take('(') {
            return self.bracketed().map(Expression::Group);
        }
        if self.take('`') {
            let end = self.rest.find('`').ok_or("a name in backticks is never closed")?;
            return Ok(Expression::Column(self.advance(end + 1)[..end].into()));
        }
        let word_end = |text: &str| text.find(|c| !is_name_part(c)).unwrap_or(text.len());
        let mut end = word_end(self.rest);
        if is_plain_name(&self.rest[..end]) {
            let name = self.advance(end).to_owned();
            return Ok(match self.take('(') {
                true => Expression::Call(name, self.bracketed()?),
                false => Expression::Column(name),
            });
        }
        if self.rest[..end].ends_with(['e', 'E']) && self.rest[end..].starts_with(['+', '-']) {
            end += 1 + word_end(&self.rest[end + 1..]);
        }
        let value = self.rest[..end].parse().map_err(|_| self.expected("a column or a number"))?;
        self.advance(end);
        Ok(Expression::Number(value))
    }
}
