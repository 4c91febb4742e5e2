use std::fmt;
use std::sync::Arc;

use spatial_core::{Warning, WarningKind};

use super::{mean, variance};
use crate::Error;

/// The evaluations spent on the mean of a user's function.
const BUDGET: usize = 1 << 24;

/// A function of the marks at the two ends of a pair. The default is their product.
///
/// Statistics are normalised by its mean over all n² ordered pairs of marks. For your own function and more
/// than 4,096 points, that is taken over an evenly spread subset in which every mark appears equally often.
#[derive(Clone, Default)]
pub struct TestFunction(Form);

#[derive(Clone, Default)]
enum Form {
    #[default]
    Product,
    First,
    Second,
    HalfSquare,
    Custom(Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>),
}

impl TestFunction {
    /// `m₁ m₂`, which gives Stoyan's mark correlation.
    pub fn product() -> Self {
        Self(Form::Product)
    }

    /// `m₁`, which gives the r-mark function.
    pub fn first() -> Self {
        Self(Form::First)
    }

    /// `m₂`, the neighbour's mark.
    pub fn second() -> Self {
        Self(Form::Second)
    }

    /// `(m₁ - m₂)² / 2`, which gives the mark variogram.
    pub fn half_squared_difference() -> Self {
        Self(Form::HalfSquare)
    }

    /// Your own function, which must be finite for every pair of marks.
    pub fn new(function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Form::Custom(Arc::new(function)))
    }

    #[inline]
    pub(crate) fn at(&self, first: f64, second: f64) -> f64 {
        match &self.0 {
            Form::Product => first * second,
            Form::First => first,
            Form::Second => second,
            Form::HalfSquare => 0.5 * (first - second) * (first - second),
            Form::Custom(function) => function(first, second),
        }
    }

    /// The function's mean when each mark is drawn independently from its own list.
    pub(super) fn expectation(&self, sides @ [first, second]: [&[f64]; 2]) -> Result<f64, Error> {
        let expectation = match self.0 {
            Form::Product | Form::First | Form::Second => self.at(mean(first), mean(second)),
            Form::HalfSquare => {
                self.at(mean(first), mean(second)) + variance(first).midpoint(variance(second))
            }
            Form::Custom(_) => {
                let [first, second] = sides.map(|marks| {
                    let mut sorted = marks.to_vec();
                    sorted.sort_unstable_by(f64::total_cmp);
                    sorted
                });
                let (len, turns) =
                    (second.len(), (BUDGET / first.len()).max(256).min(second.len()));
                let turned = |turn: usize| {
                    let start = (2 * turn + 1) * len / (2 * turns);
                    let partner = |index: usize| second[(start + index * len / first.len()) % len];
                    first
                        .iter()
                        .enumerate()
                        .map(|(index, &mark)| self.at(mark, partner(index)))
                        .sum::<f64>()
                };
                (0..turns).map(turned).sum::<f64>() / (turns * first.len()) as f64
            }
        };
        let cause =
            "the test function is not finite for some pairs of marks; change it, or the marks";
        expectation
            .is_finite()
            .then_some(expectation)
            .ok_or_else(|| Error::UnusableMarks { cause: cause.into() })
    }

    /// The function's mean for independent marks, unless it is too near zero to divide by.
    pub(crate) fn normaliser(&self, sides: [&[f64]; 2]) -> Result<f64, Error> {
        let expectation = self.expectation(sides)?;
        let is_centred = |marks: &[f64]| mean(marks).abs() <= 1e-9 * variance(marks).sqrt();
        let is_rounding = match self.0 {
            Form::Product => sides.into_iter().any(is_centred),
            Form::First => is_centred(sides[0]),
            Form::Second => is_centred(sides[1]),
            Form::HalfSquare => expectation.sqrt() <= 1e-13 * mean(sides[0]).abs(),
            Form::Custom(_) => expectation == 0.0,
        };
        let cause = "the test function's mean for these marks is zero, so nothing can be divided by it; use \
                     marks that vary and are not centred, or do not normalise";
        if is_rounding {
            Err(Error::UnusableMarks { cause: cause.into() })
        } else {
            Ok(expectation)
        }
    }

    /// A warning if a product of these marks, or a ratio to their mean, has no plain meaning.
    pub(crate) fn sign_warning(&self, marks: &[f64]) -> Option<Warning> {
        let needs_sizes = matches!(self.0, Form::Product | Form::First | Form::Second);
        (needs_sizes && marks.iter().any(|&mark| mark < 0.0)).then(|| {
let message = "some marks are negative, so dividing by their mean may reverse or inflate this statistic; add a constant to them, or use the mark variogram or E";
Warning::new(WarningKind::BeyondValidRange, message)
})
    }

    /// The subscript of a statistic's symbol.
    pub(super) fn subscript(&self) -> &'static str {
        match self.0 {
            Form::Product => "mm",
            Form::First => "m.",
            Form::Second => ".m",
            Form::HalfSquare => "γ",
            Form::Custom(_) => "f",
        }
    }

    /// What high and low values suggest.
    pub(super) fn meaning(&self) -> Option<[&'static str; 2]> {
        match self.0 {
            Form::HalfSquare => Some(["unlike marks on neighbours", "like marks on neighbours"]),
            Form::Custom(_) => None,
            _ => Some(["larger marks near other points", "smaller marks near other points"]),
        }
    }
}

impl fmt::Debug for TestFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TestFunction").field(&self.subscript()).finish()
    }
}
