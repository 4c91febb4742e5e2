//! Reads a model from text such as `nugget(0.05) + spherical(sill=0.59, range=897)`.

use std::str::FromStr;

use spatial_core::internal::text::list;

use super::template::UNBOUNDED;
use super::{Family, Model, Parameter, Template, Term};
use crate::Error;

impl FromStr for Template {
    type Err = Error;

    fn from_str(source: &str) -> Result<Self, Error> {
        if source.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::auto());
        }
        let template = Self::new(
            parse(source).map_err(|reason| Error::InvalidModel { text: source.into(), reason })?,
        );
        template.terms.iter().try_for_each(Term::check).map(|()| template)
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let template: Template = text.parse()?;
        let invalid = |lack: String| Error::InvalidModel {
            text: text.into(),
            reason: format!(
                "{lack}; give every value, as in `nugget(0.05) + spherical(sill=0.59, range=897)`, or fit the model first"
            ),
        };
        if template.is_auto() {
            return Err(invalid("it names no family".into()));
        }
        let skeleton = template.skeleton();
        match template.unknowns().first() {
            None => Self::new(skeleton.components),
            Some(unknown) => {
                let family = &skeleton.components[unknown.component].factors[unknown.factor].family;
                Err(invalid(format!(
                    "the {family} component has no {}",
                    unknown.parameter.name(family)
                )))
            }
        }
    }
}

/// The parts between the separators that are outside brackets.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut inside = false;
    let separates = |c: char| {
        inside = c == '(' || inside && c != ')';
        c == separator && !inside
    };
    text.split(separates).map(str::trim).collect()
}

fn parse(text: &str) -> Result<Vec<Term>, String> {
    let product = |text: &str| {
        let mut factors = split(text, '*').into_iter().map(factor);
        let first = factors.next().unwrap_or_else(|| factor(""))?;
        factors.try_fold(first, |product, next| {
            let next = next?;
            let has_sill = next.component.sill != 1.0
                || next.unknowns.iter().any(|unknown| {
                    unknown.parameter == Parameter::Sill && unknown.bounds != UNBOUNDED
                });
            let is_free =
                product.unknowns.iter().any(|unknown| unknown.parameter == Parameter::Sill);
            if has_sill && (is_free || next.component.sill == 1.0) {
                return Err("a product has one sill; give it on the first factor".to_owned());
            }
            Ok(product.times(next))
        })
    };
    split(text, '+').into_iter().map(product).collect()
}

/// Parses a value as bounds, which are equal for a fixed value.
fn value(text: &str) -> Result<[f64; 2], String> {
    let number = |text: &str| text.trim().parse().map_err(|_| format!("`{text}` is not a number"));
    let bound = |text: &str, side: usize| {
        if text.trim().is_empty() { Ok(UNBOUNDED[side]) } else { number(text) }
    };
    match text.split_once("..") {
        _ if text == "?" => Ok(UNBOUNDED),
        Some((least, greatest)) => Ok([bound(least, 0)?, bound(greatest, 1)?]),
        None => number(text).map(|value| [value; 2]),
    }
}

fn factor(text: &str) -> Result<Term, String> {
    let (name, arguments) = match text.split_once('(') {
        None => (text, ""),
        Some((name, rest)) => {
            (name.trim(), rest.strip_suffix(')').ok_or("expected `)` at the end of a component")?)
        }
    };
    let family = Family::named(name)?;
    let mut term = Term::new(family.clone());
    let arguments =
        Vec::from_iter(arguments.split(',').map(str::trim).filter(|argument| !argument.is_empty()));
    if arguments.contains(&"zonal") {
        term = term.zonal();
    }
    let parameters = Vec::from_iter(
        Parameter::ALL.into_iter().filter(|&parameter| term.component.factors[0].has(parameter)),
    );
    let names = Vec::from_iter(parameters.iter().map(|parameter| parameter.name(&family)));
    let mut positional = parameters
        .iter()
        .filter(|parameter| !parameter.is_directional())
        .map(|parameter| parameter.name(&family));
    let mut given: Vec<(Parameter, &str, [f64; 2])> = Vec::new();
    for argument in arguments.into_iter().filter(|&argument| argument != "zonal") {
        let pairs = match argument.split_once('=') {
            Some((key, value)) => vec![(key.trim(), value.trim())],
            None if argument == "anisotropic" => vec![("angle", "?"), ("ratio", "?")],
            None => vec![(positional.next().unwrap_or("a further value"), argument)],
        };
        for (key, text) in pairs {
            let plain = match key {
                "psill" | "slope" | "variance" => "sill",
                "practical_range" | "scaled_range" => "range",
                "nu" | "kappa" | "alpha" | "shape" | "power" => Parameter::Shape.name(&family),
                "azimuth" => "angle",
                other => other,
            };
            let Some(position) = names
                .iter()
                .position(|&name| name == plain)
                .filter(|_| key != "scaled_range" || family == Family::Matern)
            else {
                return Err(format!("{name} takes only {}, not {key}", list(&names, usize::MAX)));
            };
            if given.iter().any(|(parameter, ..)| *parameter == parameters[position]) {
                return Err(format!("{name} is given its {plain} twice; remove one"));
            }
            given.push((parameters[position], key, value(text)?));
        }
    }
    // The other forms of the range depend on the shape.
    given.sort_by_key(|(parameter, ..)| *parameter == Parameter::Range);
    for (parameter, key, bounds) in given {
        let unit = match key {
            "practical_range" | "scaled_range"
                if term.unknowns.iter().any(|unknown| unknown.parameter == Parameter::Shape) =>
            {
                return Err(format!(
                    "{key} needs a fixed {}; give that, or use range",
                    Parameter::Shape.name(&family)
                ));
            }
            "practical_range" => term.component.clone().with_practical_range(1.0).factors[0].range,
            "scaled_range" => term.component.clone().with_scaled_range(1.0).factors[0].range,
            _ => 1.0,
        };
        term = match bounds.map(|bound| bound * unit) {
            [least, greatest] if least.to_bits() == greatest.to_bits() => {
                term.fix(parameter, least)
            }
            [least, greatest] => term.bound(parameter, least, greatest),
        };
    }
    Ok(term)
}
