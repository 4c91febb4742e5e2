//! Reads a model from text such as `nugget(0.05) + spherical(sill=0.59, range=897)`.

use spatial_core::internal::text::list;

use super::Family;
use super::template::Term;

pub(super) fn parse(text: &str) -> Result<Vec<Term>, String> {
    // A plus inside brackets belongs to an exponent.
    let mut inside = false;
    let separates = |c: char| {
        inside = c == '(' || inside && c != ')';
        c == '+' && !inside
    };
    text.split(separates).map(|part| term(part.trim())).collect()
}

fn term(text: &str) -> Result<Term, String> {
    let (name, arguments) = match text.split_once('(') {
        None => (text, ""),
        Some((name, rest)) => {
            (name.trim(), rest.strip_suffix(')').ok_or("expected `)` at the end of a component")?)
        }
    };
    let lower = name.to_lowercase();
    let is_meant = |family: &Family| {
        let full = family.to_string();
        lower == full || lower == full[..3]
    };
    let family = Family::ALL.into_iter().find(is_meant).ok_or_else(|| {
        format!("`{name}` is not a family; the families are {}", list(&Family::ALL, usize::MAX))
    })?;

    let mut term = Term { family, sill: None, range: None };
    for (position, argument) in
        arguments.split(',').enumerate().filter(|(_, a)| !a.trim().is_empty())
    {
        let by_position = ["sill", "range"].get(position).copied().unwrap_or("a third value");
        let (key, value) = argument.split_once('=').unwrap_or((by_position, argument));
        let (key, value) = (key.trim(), value.trim());
        let value: f64 = value.parse().map_err(|_| format!("`{value}` is not a number"))?;
        let (slot, value) = match (key, term.family.has_range()) {
            ("sill" | "psill", _) => (&mut term.sill, value),
            ("range", true) => (&mut term.range, value),
            ("practical_range", true) => (&mut term.range, value / term.family.practical_factor()),
            (_, true) => {
                return Err(format!(
                    "{name} takes sill, and range or practical_range, but not {key}"
                ));
            }
            (_, false) => return Err(format!("a nugget takes only its sill, not {key}")),
        };
        if slot.replace(value).is_some() {
            return Err(format!("{name} is given its {key} twice; remove one"));
        }
    }
    Ok(term)
}
