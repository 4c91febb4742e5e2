//! What one item promises, as lines that may each be kept or lost alone.

use serde_json::Value;

use super::crates::{Item, elements, variant};
use super::signature::{Scope, UNNAMEABLE, unknown};

/// Of the traits that the compiler implements unasked, only these are promised.
const PROMISED_AUTO_TRAITS: [&str; 2] = ["Send", "Sync"];
/// Derives implement these traits, which callers cannot name.
const UNSTABLE_TRAITS: [&str; 2] = ["StructuralPartialEq", "TrivialClone"];

/// The lines of a function, a constant or a type that is known by `name`.
fn member<'a>(scope: &Scope<'a>, item: Item<'a>, name: &str) -> Vec<String> {
    let (kind, details) = item.inner();
    let (scope, generics, clause) = scope.with_generics(&details["generics"]);
    match kind {
        "function" => {
            let has = |keyword: &str| details["header"][format!("is_{keyword}")] == true;
            let keywords = ["async", "unsafe"].into_iter().filter(|keyword| has(keyword));
            let keywords = String::from_iter(keywords.map(|keyword| format!("{keyword} ")));
            let signature = scope.signature(&details["sig"]);
            let mut lines = vec![format!("{keywords}fn {name}{generics}{signature}{clause}")];
            // Being constant is a promise of its own, so that a function may become so.
            lines.extend(has("const").then(|| format!("const fn {name}")));
            lines
        }
        "constant" | "assoc_const" => {
            vec![format!("const {name}: {}", scope.of_type(&details["type"]))]
        }
        "static" => vec![format!("static {name}: {}", scope.of_type(&details["type"]))],
        "assoc_type" if details["type"].is_null() => {
            vec![format!("type {name}{generics}: [{}]{clause}", scope.bounds(&details["bounds"]))]
        }
        "type_alias" | "assoc_type" => {
            vec![format!("type {name}{generics} = {}{clause}", scope.of_type(&details["type"]))]
        }
        "macro" => vec![format!("macro {name}")],
        "module" => vec![format!("mod {name}")],
        other => vec![unknown(other)],
    }
}

/// The lines of a struct or a variant. If callers can build it or match all its fields, no field may be added.
fn record(scope: &Scope<'_>, item: Item<'_>, head: &str, name: &str) -> Vec<String> {
    let (form, layout) = variant(&item.inner().1["kind"]);
    let ids = layout.get("fields").unwrap_or(layout);
    let fields = item.members(ids);
    let is_open = item.is_non_exhaustive()
        || layout["has_stripped_fields"] == true
        || fields.len() < elements(ids).len();
    let mut names = Vec::from_iter(fields.iter().map(|field| field.name()));
    names.sort_unstable();
    let built = match form {
        "tuple" => format!("{name}({})", names.join(", ")),
        _ if layout.is_null() => name.into(),
        _ => format!("{name} {{ {} }}", names.join(", ")),
    };
    let field = |field: &Item<'_>| {
        format!("field {name}.{}: {}", field.name(), scope.of_type(field.inner().1))
    };
    let exhaustive = (!is_open).then(|| format!("exhaustive {built}"));
    [head.into()].into_iter().chain(exhaustive).chain(fields.iter().map(field)).collect()
}

/// What an implementation of a trait must supply. One more such member would break every implementation.
fn required(item: Item<'_>) -> Vec<&str> {
    let members = elements(&item.inner().1["items"]).iter().filter_map(|id| item.get(id));
    let is_required = |member: &Item<'_>| match member.inner() {
        ("function", function) => function["has_body"] != true,
        ("assoc_const", constant) => constant["value"].is_null(),
        (_, associated) => associated["type"].is_null(),
    };
    let mut names = Vec::from_iter(members.filter(is_required).map(Item::name));
    names.sort_unstable();
    names
}

/// The lines of an item that is known by `name`, without those of its `impl` blocks.
pub(super) fn promises<'a>(outer: &Scope<'a>, item: Item<'a>, name: &str) -> Vec<String> {
    let (kind, details) = item.inner();
    let (scope, generics, clause) = outer.with_generics(&details["generics"]);
    let head = format!("{kind} {name}{generics}{clause}");
    match kind {
        "struct" | "variant" => record(&scope, item, &head, name),
        "enum" => {
            let variants = item.members(&details["variants"]);
            let mut names = Vec::from_iter(variants.iter().map(|variant| variant.name()));
            names.sort_unstable();
            let mut lines = vec![head];
            if !item.is_non_exhaustive() {
                lines.push(format!("exhaustive enum {name} {{ {} }}", names.join(", ")));
            }
            let of_variant =
                |variant: &Item<'_>| record(&scope, *variant, variant.name(), variant.name());
            lines.extend(variants.iter().flat_map(of_variant));
            lines
        }
        "trait" => {
            let supertraits = scope.bounds(&details["bounds"]);
            let mut lines = vec![head];
            let nameable =
                supertraits.split(" + ").filter(|bound| !["", UNNAMEABLE].contains(bound));
            lines.extend(nameable.map(|bound| format!("implies {bound}")));
            // Callers cannot implement a sealed trait, so it may ask for more.
            if !supertraits.contains(UNNAMEABLE) {
                let required = required(item).join(", ");
                lines.push(format!("implementable with [{supertraits}] and [{required}]"));
            }
            lines.extend((details["is_dyn_compatible"] == true).then(|| format!("dyn {name}")));
            let members = item.members(&details["items"]).into_iter();
            lines.extend(members.flat_map(|item| member(&scope, item, item.name())));
            lines
        }
        _ => member(outer, item, name),
    }
}

/// The ids of all that an `impl` block's header names: first its type, then its trait's arguments, then its trait.
pub(super) fn mentioned(block: Item<'_>) -> Vec<&Value> {
    fn ids(value: &Value) -> Vec<&Value> {
        match value {
            Value::Object(object) => {
                object.get("id").into_iter().chain(object.values().flat_map(ids)).collect()
            }
            _ => elements(value).iter().flat_map(ids).collect(),
        }
    }
    let (_, header) = block.inner();
    [ids(&header["for"]), ids(&header["trait"]["args"]), vec![&header["trait"]["id"]]].concat()
}

/// The lines of an `impl` block.
pub(super) fn implementation<'a>(scope: &Scope<'a>, block: Item<'a>) -> Vec<String> {
    let (_, header) = block.inner();
    let (scope, generics, clause) = scope.with_generics(&header["generics"]);
    let subject = scope.of_type(&header["for"]);
    let scope = scope.with_self(subject.clone());
    let members = block.members(&header["items"]).into_iter();
    let lines = |item: Item<'a>| member(&scope, item, item.name());
    if header["trait"].is_null() {
        let head = format!("impl{generics} {subject}{clause}: ");
        let head = if head == "impl Self: " { "" } else { &head };
        return members.flat_map(lines).map(|line| format!("{head}{line}")).collect();
    }
    let name = scope.path(&header["trait"]);
    let head = format!("impl{generics} {name} for {subject}{clause}");
    if header["is_negative"] == true
        || header["is_synthetic"] == true && !PROMISED_AUTO_TRAITS.contains(&&*name)
        || UNSTABLE_TRAITS.contains(&&*name)
        || format!("{name}{subject}").contains(UNNAMEABLE)
    {
        return Vec::new();
    }
    // The trait fixes the methods, but the block chooses the associated types.
    let types = members.filter(|item| item.inner().0 == "assoc_type").flat_map(lines);
    types.map(|line| format!("{head}: {line}")).chain([head.clone()]).collect()
}
