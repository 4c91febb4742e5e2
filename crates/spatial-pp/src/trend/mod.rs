//! Functions of place that set how many points a process has there.

mod covariate;
mod formula;
pub(crate) mod gap;
mod surface;

use std::fmt;
use std::sync::{Arc, Mutex};

use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_geom::{Raster, Window};

pub(crate) use self::covariate::Covariate;
pub(crate) use self::formula::Terms;
pub use self::formula::TrendFormula;

use crate::Error;

/// A function of place that is not negative: an intensity, the first-order term of a Gibbs process, or a probability
/// of retention. A number converts to a constant one. Cloning is cheap.
///
/// ```
/// use spatial_pp::{Trend, TrendFormula, Window};
///
/// let slope = Trend::log_linear(&TrendFormula::new("x".parse()?), [2.0, 4.0], &Window::unit_square())?;
/// assert_eq!(slope.at([0.5, 0.9]), 4f64.exp());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Trend {
    pub(crate) form: Arc<Form>,
    /// The trend's bounds in the latest window, which are cached because every simulation needs them.
    cached_bounds: Arc<Mutex<Option<TrendBounds>>>,
}

/// A trend that has been checked in a window, with its greatest and mean value there.
#[derive(Clone)]
struct TrendBounds {
    window: Window,
    trend: Trend,
    greatest: f64,
    mean: f64,
}

pub(crate) enum Form {
    Constant(f64),
    ByType(Vec<String>, Vec<f64>),
    Raster(Covariate),
    Function(Box<dyn Fn([f64; 2]) -> f64 + Send + Sync>, f64),
    LogLinear(Arc<Terms>, Vec<f64>),
}

impl Trend {
    pub(crate) fn new(form: Form) -> Self {
        Self { form: Arc::new(form), cached_bounds: Arc::default() }
    }

    /// A constant for each type of point.
    pub fn by_type(values: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let (names, values) = values.into_iter().map(|(name, value)| (name.into(), value)).unzip();
        Self::new(Form::ByType(names, values))
    }

    /// The value of the cell under each place.
    pub fn raster(raster: Raster) -> Self {
        Self::new(Form::Raster(Covariate { name: String::new(), raster, extends: false }))
    }

    /// Your own function, which never exceeds `bound` in the window. That is checked on a grid.
    pub fn function(at: impl Fn([f64; 2]) -> f64 + Send + Sync + 'static, bound: f64) -> Self {
        Self::new(Form::Function(Box::new(at), bound))
    }

    /// The exponential of a linear combination of terms, intercept first. The classes of a factor are those in `window`.
    ///
    /// # Errors
    /// Fails if the formula lacks a variable or uses types, or unless each column has a finite coefficient.
    pub fn log_linear(
        formula: &TrendFormula,
        coefficients: impl IntoIterator<Item = f64>,
        window: &Window,
    ) -> Result<Self, Error> {
        Self::of_terms(Arc::new(formula.terms(window, &[])?), coefficients.into_iter().collect())
    }

    pub(crate) fn of_terms(terms: Arc<Terms>, coefficients: Vec<f64>) -> Result<Self, Error> {
        let is_valid = coefficients.len() == terms.names.len()
            && coefficients.iter().all(|coefficient| coefficient.is_finite());
        check::that(
            is_valid,
            "coefficients",
            format_args!("a finite number for each of {:?}", terms.names),
            format_args!("{coefficients:?}"),
        )?;
        Ok(Self::new(match coefficients.as_slice() {
            [intercept] if terms.formula.terms().is_empty() && terms.types.is_empty() => {
                Form::Constant(intercept.exp())
            }
            _ => Form::LogLinear(terms, coefficients),
        }))
    }

    /// The value at a place, summed over any types; NaN where it is undefined.
    pub fn at(&self, place: [f64; 2]) -> f64 {
        (0..self.kinds()).map(|kind| self.of_kind(place, kind)).sum()
    }

    /// The types that it tells apart, if any.
    pub fn type_names(&self) -> &[String] {
        match &*self.form {
            Form::ByType(names, _) => names,
            Form::LogLinear(terms, _) => &terms.types,
            _ => &[],
        }
    }

    pub(crate) fn kinds(&self) -> u32 {
        self.type_names().len().max(1) as u32
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        if let Form::Constant(value) = *self.form { Some(value) } else { None }
    }

    #[inline]
    pub(crate) fn of_kind(&self, place: [f64; 2], kind: u32) -> f64 {
        match &*self.form {
            Form::Constant(value) => *value,
            Form::ByType(_, values) => values.get(kind as usize).copied().unwrap_or(f64::NAN),
            Form::Raster(raster) => raster.at(place),
            Form::Function(at, _) => at(place),
            Form::LogLinear(terms, coefficients) => {
                let mut sum = 0.0;
                terms.row(place, kind, |column, value| sum += coefficients[column] * value);
                sum.exp()
            }
        }
    }
}

impl From<f64> for Trend {
    fn from(value: f64) -> Self {
        Self::new(Form::Constant(value))
    }
}

impl fmt::Display for Trend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.form {
            Form::Constant(value) => f.write_str(&number(*value)),
            Form::ByType(..) => f.write_str("by type"),
            Form::Raster(_) => f.write_str("from a raster"),
            Form::Function(..) => f.write_str("from a function"),
            Form::LogLinear(terms, _) => write!(f, "log-linear in {}", terms.formula),
        }
    }
}

impl fmt::Debug for Trend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Trend({self})")
    }
}
