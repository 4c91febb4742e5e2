//! Spells types and signatures so that only what a caller can rely on shows.
//!
//! Parameters lose their names, generic ones are named by position, and bounds are sorted into one `where` clause.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::crates::{Crates, Identity, Item, elements, text, variant};

/// Stands for a type or trait of ours that has no public path.
pub(super) const UNNAMEABLE: &str = "{hidden}";
/// Marks a form of rustdoc's JSON that is not known here. It could hide a change, so it stops the check.
pub(super) const UNKNOWN: &str = "{unknown}";
/// The standard library has several items of each of these names.
const AMBIGUOUS: [&str; 6] = ["Error", "IntoIter", "Iter", "Ordering", "Result", "Write"];

/// Names an item of another project without its private modules, which may change in any version.
pub(super) fn foreign_name(identity: &Identity) -> String {
    match &Vec::from_iter(identity.path.iter().map(String::as_str))[..] {
        ["std" | "core" | "alloc", module, .., name]
            if AMBIGUOUS.contains(name) && *module != "result" =>
        {
            format!("{module}::{name}")
        }
        ["std" | "core" | "alloc", .., name] => (*name).into(),
        ["serde_core", .., name] => format!("serde::{name}"),
        [krate, .., name] => format!("{krate}::{name}"),
        other => other.concat(),
    }
}

pub(super) fn unknown(form: &str) -> String {
    format!("{UNKNOWN} {form}")
}

/// Lists the pieces between `open` and `close`. Without pieces the text is empty.
fn enclosed(open: &str, pieces: impl IntoIterator<Item = String>, close: &str) -> String {
    let inside = Vec::from_iter(pieces).join(", ");
    if inside.is_empty() { inside } else { format!("{open}{inside}{close}") }
}

/// What is in scope where a signature is written.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    crates: &'a Crates<'a>,
    item: Item<'a>,
    /// The item whose promises are being listed, which is spelt `Self`.
    owner: Option<Identity>,
    /// The spelling of each generic parameter, and of `Self` within an `impl` block.
    parameters: BTreeMap<&'a str, String>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(crates: &'a Crates<'a>, item: Item<'a>, owner: Option<Identity>) -> Self {
        Self { crates, item, owner, parameters: BTreeMap::new() }
    }

    /// Adds the parameters of `generics`. Also returns their list in brackets, and their `where` clause.
    pub(super) fn with_generics(&self, generics: &'a Value) -> (Self, String, String) {
        let mut scope = self.clone();
        let is_written = |parameter: &&Value| {
            parameter["kind"]["type"]["is_synthetic"] != true && parameter["name"] != "'_"
        };
        let parameters = Vec::from_iter(elements(&generics["params"]).iter().filter(is_written));
        for name in parameters.iter().map(|parameter| text(&parameter["name"])) {
            let prefix = if name.starts_with('\'') { "'l" } else { "T" };
            let earlier = scope.parameters.values().filter(|spelling| spelling.starts_with(prefix));
            scope.parameters.insert(name, format!("{prefix}{}", earlier.count() + 1));
        }
        let (mut list, mut clauses) = (Vec::new(), BTreeSet::new());
        let mut require = |subject: &str, bounds: &Value| {
            let bounds = elements(bounds).iter();
            clauses.extend(bounds.map(|bound| format!("{subject}: {}", scope.bound(bound))));
        };
        for parameter in parameters {
            let (name, (kind, details)) =
                (scope.parameter(&parameter["name"]), variant(&parameter["kind"]));
            require(&name, details.get("bounds").unwrap_or(&details["outlives"]));
            list.push(match (kind, &details["default"]) {
                ("const", _) => format!("const {name}: {}", scope.of_type(&details["type"])),
                (_, Value::Null) => name,
                (_, default) => format!("{name} = {}", scope.of_type(default)),
            });
        }
        for predicate in elements(&generics["where_predicates"]) {
            match variant(predicate) {
                ("bound_predicate", clause) => {
                    require(&scope.of_type(&clause["type"]), &clause["bounds"]);
                }
                ("lifetime_predicate", clause) => {
                    require(&scope.parameter(&clause["lifetime"]), &clause["outlives"]);
                }
                (other, _) => list.push(unknown(other)),
            }
        }
        (scope, enclosed("<", list, ">"), enclosed(" where ", clauses, ""))
    }

    /// Has `Self` stand for the type that an `impl` block is for.
    pub(super) fn with_self(mut self, spelling: String) -> Self {
        self.parameters.insert("Self", spelling);
        self
    }

    fn parameter(&self, name: &Value) -> String {
        self.parameters.get(text(name)).cloned().unwrap_or_else(|| text(name).into())
    }

    fn bound(&self, bound: &Value) -> String {
        match variant(bound) {
            ("trait_bound", bound) if bound["modifier"] == "maybe" => {
                format!("?{}", self.path(&bound["trait"]))
            }
            ("trait_bound", bound) => self.path(&bound["trait"]),
            ("outlives", lifetime) => self.parameter(lifetime),
            ("use", captured) => {
                let names = elements(captured).iter().map(|name| self.parameter(variant(name).1));
                format!("use<{}>", enclosed("", names, ""))
            }
            (_, Value::Null) => self.parameter(bound),
            (other, _) => unknown(other),
        }
    }

    pub(super) fn bounds(&self, bounds: &Value) -> String {
        let sorted = BTreeSet::from_iter(elements(bounds).iter().map(|bound| self.bound(bound)));
        Vec::from_iter(sorted).join(" + ")
    }

    pub(super) fn path(&self, path: &Value) -> String {
        let name = match self.item.identify(&path["id"]) {
            Some(identity) if self.owner.as_ref() == Some(&identity) => "Self".into(),
            Some(identity) if !self.crates.is_ours(&identity) => foreign_name(&identity),
            identity => {
                let public = identity.and_then(|identity| self.crates.names.get(&identity));
                public.map_or(UNNAMEABLE.into(), String::clone)
            }
        };
        name + &self.arguments(&path["args"])
    }

    fn arguments(&self, arguments: &Value) -> String {
        match variant(arguments) {
            ("", _) => String::new(),
            ("parenthesized", call) => {
                format!("({}){}", self.types(&call["inputs"]), self.output(&call["output"]))
            }
            ("angle_bracketed", given) => {
                let plain =
                    elements(&given["args"]).iter().map(|argument| match variant(argument) {
                        ("type", argument) => self.of_type(argument),
                        ("lifetime", lifetime) => self.parameter(lifetime),
                        ("const", constant) => self.parameter(&constant["expr"]),
                        (other, _) => unknown(other),
                    });
                let constraints = elements(&given["constraints"]).iter().map(|constraint| {
                    let name = text(&constraint["name"]);
                    match variant(&constraint["binding"]) {
                        ("equality", term) => format!("{name} = {}", self.of_type(&term["type"])),
                        (_, bounds) => format!("{name}: {}", self.bounds(bounds)),
                    }
                });
                enclosed("<", plain.filter(|argument| argument != "'_").chain(constraints), ">")
            }
            (other, _) => unknown(other),
        }
    }

    fn types(&self, types: &Value) -> String {
        enclosed("", elements(types).iter().map(|element| self.of_type(element)), "")
    }

    fn output(&self, output: &Value) -> String {
        if output.is_null() { String::new() } else { format!(" -> {}", self.of_type(output)) }
    }

    /// The types that a function takes and returns.
    pub(super) fn signature(&self, signature: &Value) -> String {
        let inputs = elements(&signature["inputs"]).iter().map(|input| {
            let spelling = self.of_type(&input[1]);
            // Only a receiver allows the call to be written as a method.
            if input[0] == "self" { format!("self: {spelling}") } else { spelling }
        });
        format!("({}){}", enclosed("", inputs, ""), self.output(&signature["output"]))
    }

    pub(super) fn of_type(&self, written: &Value) -> String {
        let (form, parts) = variant(written);
        match form {
            "resolved_path" => self.path(parts),
            "generic" => self.parameter(parts),
            "primitive" => text(parts).into(),
            "tuple" if elements(parts).len() == 1 => format!("({},)", self.types(parts)),
            "tuple" => format!("({})", self.types(parts)),
            "slice" => format!("[{}]", self.of_type(parts)),
            "array" => {
                format!("[{}; {}]", self.of_type(&parts["type"]), self.parameter(&parts["len"]))
            }
            "impl_trait" => format!("impl {}", self.bounds(parts)),
            "function_pointer" => format!("fn{}", self.signature(&parts["sig"])),
            "borrowed_ref" => {
                let lifetime = match self.parameter(&parts["lifetime"]) {
                    name if name.is_empty() || name == "'_" => String::new(),
                    name => name + " ",
                };
                let access = if parts["is_mutable"] == true { "mut " } else { "" };
                format!("&{lifetime}{access}{}", self.of_type(&parts["type"]))
            }
            "dyn_trait" => {
                let traits =
                    elements(&parts["traits"]).iter().map(|bound| self.path(&bound["trait"]));
                let lifetime =
                    parts["lifetime"].is_string().then(|| self.parameter(&parts["lifetime"]));
                let sorted = BTreeSet::from_iter(traits.chain(lifetime));
                format!("dyn {}", Vec::from_iter(sorted).join(" + "))
            }
            "qualified_path" => {
                let (subject, name) = (self.of_type(&parts["self_type"]), text(&parts["name"]));
                format!("<{subject}>::{name}{}", self.arguments(&parts["args"]))
            }
            other => unknown(other),
        }
    }
}
