use std::fmt;
use std::sync::Arc;

use spatial_core::internal::check;
use spatial_core::internal::text::significant;

use super::{Anisotropy, Component, Deformation, Family, Model, Parameter};
use crate::Error;

/// A parameter to estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unknown {
    pub(crate) component: usize,
    pub(crate) factor: usize,
    pub(crate) parameter: Parameter,
    /// The bounds that the user gave. Either may be infinite.
    pub(crate) bounds: [f64; 2],
}

pub(super) const UNBOUNDED: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// One component of a [`Template`], whose parameters are each fixed, bounded or free.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Term {
    /// The component, in which each unknown holds a placeholder.
    pub(super) component: Component,
    pub(super) unknowns: Vec<Unknown>,
}

impl Term {
    /// An isotropic term whose sill and range are free, and also its shape unless the family has a default.
    pub fn new(family: Family) -> Self {
        let term = Self::from(Component::new(family, 1.0, 1.0));
        let factor = term.component.factors[0].clone();
        let is_free = |&parameter: &Parameter| {
            factor.has(parameter) && (parameter != Parameter::Shape || factor.shape.is_none())
        };
        [Parameter::Sill, Parameter::Range, Parameter::Shape]
            .into_iter()
            .filter(is_free)
            .fold(term, Self::estimate)
    }

    /// Holds a parameter at a value.
    pub fn fix(mut self, parameter: Parameter, value: f64) -> Self {
        self.unknowns.retain(|unknown| (unknown.factor, unknown.parameter) != (0, parameter));
        *self.component.slot(0, parameter) = value;
        self
    }

    /// Estimates a parameter.
    pub fn estimate(self, parameter: Parameter) -> Self {
        self.bound(parameter, UNBOUNDED[0], UNBOUNDED[1])
    }

    /// Estimates a parameter between two values, either of which may be infinite.
    pub fn bound(self, parameter: Parameter, least: f64, greatest: f64) -> Self {
        let placeholder = match parameter {
            Parameter::Shape => 0.5,
            _ => f64::from(!parameter.is_angle()),
        };
        let mut term = self.fix(parameter, placeholder);
        term.unknowns.push(Unknown {
            component: 0,
            factor: 0,
            parameter,
            bounds: [least, greatest],
        });
        term.unknowns.sort_by_key(|unknown| (unknown.factor, unknown.parameter as usize));
        term
    }

    /// Estimates the angle and the ratio of a geometric anisotropy.
    pub fn anisotropic(self) -> Self {
        self.estimate(Parameter::Angle).estimate(Parameter::Ratio)
    }

    /// Makes the anisotropy [zonal](Anisotropy::zonal), along the angle and the dip.
    pub fn zonal(mut self) -> Self {
        self.component.factors[0].anisotropy.zonal = true;
        self
    }

    /// The product with another term. It has one sill, which is this term's times any that the other has fixed.
    pub fn times(mut self, other: Self) -> Self {
        let earlier = self.component.factors.len();
        let others =
            other.unknowns.into_iter().filter(|unknown| unknown.parameter != Parameter::Sill);
        self.unknowns
            .extend(others.map(|unknown| Unknown { factor: unknown.factor + earlier, ..unknown }));
        Self { component: self.component.times(other.component), ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        self.component.check()?;
        let first = &self.component.factors[0];
        check::that(
            first.family.has_range() || first.range == 1.0,
            "range",
            format_args!("left out for the {} family", first.family),
            first.range,
        )?;
        for &Unknown { factor, parameter, bounds: bounds @ [least, greatest], .. } in &self.unknowns
        {
            let factor = &self.component.factors[factor];
            let (name, family) = (parameter.name(&factor.family), &factor.family);
            let can_vary = factor.has(parameter)
                && (parameter, family) != (Parameter::Shape, &Family::Wendland);
            check::that(
                can_vary,
                name,
                format_args!("fixed or left out for this {family} component"),
                "to be estimated",
            )?;
            check::that(
                least < greatest,
                name,
                "bounded by a lower and then a higher value",
                format_args!("{least} to {greatest}"),
            )?;
            // A lower bound of zero only says that the parameter is positive.
            let is_binding = |&(side, bound): &(usize, f64)| {
                bound != UNBOUNDED[side] && (side, bound) != (0, 0.0)
            };
            bounds
                .into_iter()
                .enumerate()
                .filter(is_binding)
                .try_for_each(|(_, bound)| factor.check_value(parameter, bound))?;
        }
        Ok(())
    }
}

/// Every parameter is fixed.
impl From<Component> for Term {
    fn from(component: Component) -> Self {
        Self { component, unknowns: Vec::new() }
    }
}

/// The form of a model to fit. Values that are given stay fixed, and the rest are estimated.
///
/// As text it is a sum of families, or of products written with `*`. Each takes optional arguments:
///
/// | Argument | Meaning |
/// |---|---|
/// | `sill`, `range`, `smoothness` or `exponent` | By name, or in that order |
/// | `practical_range`, `scaled_range` | Instead of `range`; the second is the ρ of a Matérn in `√(2ν) h / ρ` |
/// | `angle`, `ratio`, `dip`, `roll`, `vertical_ratio` | The [`Anisotropy`] |
/// | `anisotropic` | Short for `angle=?, ratio=?` |
/// | `zonal` | Only offsets along `angle` and `dip` count |
///
/// A value is a number, `?` to estimate it, or bounds such as `100..900` or `..900`. Families may be cut to gstat's
/// three letters. The text `auto` is [`Template::auto`], and the default is `nugget + exponential`.
///
/// ```
/// use spatial_geostat::{Component, Family, Parameter, Template, Term};
///
/// let structure = Term::new(Family::Spherical).bound(Parameter::Range, 100.0, 900.0);
/// let built = Template::new([Component::nugget(0.1).into(), structure]);
/// assert_eq!("nugget(0.1) + spherical(range=100..900)".parse::<Template>()?, built);
/// # Ok::<(), spatial_geostat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Template {
    pub(crate) terms: Vec<Term>,
    is_auto: bool,
    pub(crate) deformation: Option<Deformation>,
}

impl Template {
    /// The sum of some terms.
    pub fn new(terms: impl IntoIterator<Item = Term>) -> Self {
        Self { terms: terms.into_iter().collect(), is_auto: false, deformation: None }
    }

    /// Leaves the choice to the fit. It tries noise alone and with an exponential, spherical, Gaussian or Matérn
    /// structure, and then the best of those with anisotropy and with a second structure.
    pub fn auto() -> Self {
        Self { is_auto: true, ..Self::new([]) }
    }

    /// Fits the model in a deformed space: see [`Model::with_deformation`].
    pub fn with_deformation(
        self,
        image: impl Fn([f64; 3]) -> [f64; 3] + Send + Sync + 'static,
    ) -> Self {
        Self { deformation: Some(Deformation(Arc::new(image))), ..self }
    }

    /// Whether it is [`Template::auto`].
    pub fn is_auto(&self) -> bool {
        self.is_auto
    }

    /// Whether it has a power or linear term, and so no sill.
    pub fn is_intrinsic(&self) -> bool {
        self.skeleton().is_intrinsic()
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        check::that(
            self.is_auto || (1..=8).contains(&self.terms.len()),
            "components",
            "between 1 and 8",
            self.terms.len(),
        )?;
        self.terms.iter().try_for_each(Term::check)
    }

    /// Fixes an unknown.
    pub(crate) fn hold(&mut self, unknown: &Unknown, value: f64) {
        let term = &mut self.terms[unknown.component];
        term.unknowns
            .retain(|other| (other.factor, other.parameter) != (unknown.factor, unknown.parameter));
        *term.component.slot(unknown.factor, unknown.parameter) = value;
    }

    /// The model with placeholders for the unknowns.
    pub(crate) fn skeleton(&self) -> Model {
        Model {
            components: self.terms.iter().map(|term| term.component.clone()).collect(),
            deformation: self.deformation.clone(),
        }
    }

    pub(crate) fn unknowns(&self) -> Vec<Unknown> {
        let of_term = |(component, term): (usize, &Term)| {
            Vec::from_iter(term.unknowns.iter().map(|&unknown| Unknown { component, ..unknown }))
        };
        self.terms.iter().enumerate().flat_map(of_term).collect()
    }
}

impl Default for Template {
    fn default() -> Self {
        Self::new([Family::Nugget, Family::Exponential].map(Term::new))
    }
}

/// Every parameter is fixed.
impl From<&Model> for Template {
    fn from(model: &Model) -> Self {
        Self {
            deformation: model.deformation.clone(),
            ..Self::new(model.components.iter().cloned().map(Term::from))
        }
    }
}

/// A precision, as in `{:.4}`, counts significant digits. Without one every digit is kept.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision();
        let show = |value: f64| match digits {
            _ if value.is_infinite() => String::new(),
            Some(digits) => significant(value, digits),
            None => value.to_string(),
        };
        for (index, factor) in self.component.factors.iter().enumerate() {
            let plain = Self::new(factor.family.clone());
            let argument = |parameter: Parameter| {
                let find = |term: &Self, index| {
                    term.unknowns
                        .iter()
                        .find(|unknown| (unknown.factor, unknown.parameter) == (index, parameter))
                        .map(|unknown| unknown.bounds)
                };
                let value = self.component.value(index, parameter);
                let text = match (find(self, index), find(&plain, 0)) {
                    (Some(UNBOUNDED), Some(_)) => return None,
                    (Some(UNBOUNDED), None) => "?".into(),
                    (Some([least, greatest]), _) => format!("{}..{}", show(least), show(greatest)),
                    _ if !factor.has(parameter) || parameter == Parameter::Sill && index > 0 => {
                        return None;
                    }
                    _ if Anisotropy::default().get(parameter) == Some(value) => return None,
                    _ => show(value),
                };
                Some(if factor.family.is_noise() {
                    text
                } else {
                    format!("{}={text}", parameter.name(&factor.family))
                })
            };
            let arguments = Vec::from_iter(
                Parameter::ALL
                    .into_iter()
                    .filter_map(argument)
                    .chain(factor.anisotropy.zonal.then(|| "zonal".into())),
            );
            write!(f, "{}{}", if index > 0 { " * " } else { "" }, factor.family)?;
            if !arguments.is_empty() {
                write!(f, "({})", arguments.join(", "))?;
            }
        }
        Ok(())
    }
}

/// A precision counts significant digits, as for a [`Term`].
impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_auto { "auto" } else { "" })?;
        self.terms.iter().enumerate().try_for_each(|(index, term)| {
            f.write_str(if index > 0 { " + " } else { "" })?;
            term.fmt(f)
        })
    }
}

/// A precision, as in `{:.4}`, counts significant digits. Without one every digit is kept.
impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Term::from(self.clone()).fmt(f)
    }
}

/// A precision, as in `{:.4}`, counts significant digits. Without one every digit is kept. The alternate form,
/// `{:#}`, is a table of sills and ranges.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() { self.write_table(f) } else { Template::from(self).fmt(f) }
    }
}
