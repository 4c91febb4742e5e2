//! The items of our crates as rustdoc's JSON gives them, and the public paths that lead to each.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde_json::Value;

use crate::Fallible;

/// The flags that have rustdoc write JSON. Hidden items are kept, since another crate may make one public.
pub(super) const RUSTDOC_FLAGS: [&str; 3] =
    ["-Zunstable-options", "--output-format=json", "--document-hidden-items"];

/// The elements of an array, or none for any other value.
pub(super) fn elements(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// The name and the contents of an enum's variant, as serde writes one.
pub(super) fn variant(value: &Value) -> (&str, &Value) {
    let tagged = value.as_object().and_then(|object| object.iter().next());
    tagged.map_or((text(value), &Value::Null), |(name, contents)| (name, contents))
}

/// What tells an item from all others: its kind, and the path at which it is defined.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Identity {
    kind: String,
    pub(super) path: Vec<String>,
}

/// An item, with the crate whose ids it uses.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    krate: &'a Value,
    json: &'a Value,
}

impl<'a> Item<'a> {
    pub(super) fn name(self) -> &'a str {
        text(&self.json["name"])
    }

    /// The item's kind, such as `struct`, and what rustdoc knows of it.
    pub(super) fn inner(self) -> (&'a str, &'a Value) {
        variant(&self.json["inner"])
    }

    fn has_attribute(self, name: &str) -> bool {
        let mut attributes = elements(&self.json["attrs"]).iter();
        attributes.any(|attribute| attribute == name || attribute["other"] == name)
    }

    pub(super) fn is_non_exhaustive(self) -> bool {
        self.has_attribute("non_exhaustive")
    }

    pub(super) fn is_public(self) -> bool {
        ["public", "default"].contains(&text(&self.json["visibility"]))
            && !self.has_attribute("#[doc(hidden)]")
    }

    /// The item of the same crate that has this id.
    pub(super) fn get(self, id: &Value) -> Option<Self> {
        Some(Self { json: self.krate["index"].get(id.to_string())?, ..self })
    }

    /// The public items among `ids`.
    pub(super) fn members(self, ids: &Value) -> Vec<Self> {
        elements(ids).iter().filter_map(|id| self.get(id)).filter(|item| item.is_public()).collect()
    }

    /// The identity of whatever this item's crate knows by `id`.
    pub(super) fn identify(self, id: &Value) -> Option<Identity> {
        let summary = self.krate["paths"].get(id.to_string())?;
        let path = elements(&summary["path"]).iter().map(|segment| text(segment).into());
        Some(Identity { kind: text(&summary["kind"]).into(), path: path.collect() })
    }

    pub(super) fn identity(self) -> Option<Identity> {
        self.identify(&self.json["id"])
    }
}

/// What a public path leads to.
pub(super) enum Export<'a> {
    Item(Item<'a>),
    /// A whole crate, or an item of a crate that is not ours. Its members are not listed here.
    Borrowed(Identity),
}

pub(super) struct Crates<'a> {
    definitions: HashMap<Identity, Item<'a>>,
    /// Every public path, which starts with the name of its crate.
    pub(super) exports: Vec<(String, Export<'a>)>,
    /// The one public path by which signatures name each of our items.
    pub(super) names: HashMap<Identity, String>,
    /// Every `impl` block, but for the copies of blanket ones that rustdoc gives each type.
    pub(super) impls: Vec<Item<'a>>,
}

pub(super) fn read(folder: &Path, name: &str) -> Fallible<Value> {
    let file = folder.join(format!("{name}.json"));
    let json = std::fs::read(&file).map_err(|cause| format!("{}: {cause}", file.display()))?;
    Ok(serde_json::from_slice(&json)?)
}

impl<'a> Crates<'a> {
    pub(super) fn new(crates: &'a [Value]) -> Fallible<Self> {
        let (mut definitions, mut impls, mut roots) = (HashMap::new(), Vec::new(), Vec::new());
        for krate in crates {
            let index = krate["index"].as_object().ok_or("rustdoc's JSON has changed its form")?;
            for json in index.values().filter(|json| json["crate_id"] == 0) {
                let item = Item { krate, json };
                match item.inner() {
                    ("impl", block) => {
                        impls.extend(block["blanket_impl"].is_null().then_some(item))
                    }
                    _ => definitions.extend(item.identity().zip(Some(item))),
                }
                roots.extend((json["id"] == krate["root"]).then_some(item));
            }
        }
        let mut all = Self { definitions, exports: Vec::new(), names: HashMap::new(), impls };
        roots.into_iter().for_each(|root| all.export_members(root, root.name()));
        all.choose_names();
        Ok(all)
    }

    pub(super) fn is_ours(&self, identity: &Identity) -> bool {
        self.definitions.contains_key(&Identity {
            kind: "module".into(),
            path: identity.path.iter().take(1).cloned().collect(),
        })
    }

    fn export_members(&mut self, module: Item<'a>, prefix: &str) {
        let (_, contents) = module.inner();
        for member in module.members(contents.get("items").unwrap_or(&contents["variants"])) {
            let ("use", import) = member.inner() else {
                self.export(member, format!("{prefix}::{}", member.name()));
                continue;
            };
            let path = format!("{prefix}::{}", text(&import["name"]));
            let identity = module.identify(&import["id"]);
            let ours = identity.as_ref().and_then(|identity| self.definitions.get(identity));
            match (ours.copied().or_else(|| module.get(&import["id"])), identity) {
                (Some(target), _) if import["is_glob"] == true => {
                    self.export_members(target, prefix)
                }
                (Some(target), _) if target.inner().1["is_crate"] != true => {
                    self.export(target, path);
                }
                (_, identity) => {
                    self.exports
                        .extend(identity.map(|identity| (path, Export::Borrowed(identity))));
                }
            }
        }
    }

    fn export(&mut self, item: Item<'a>, path: String) {
        if item.inner().0 == "module" {
            self.export_members(item, &path);
        }
        self.exports.push((path, Export::Item(item)));
    }

    /// The public paths of our types and traits, which are all that a signature can name.
    fn type_paths(&self) -> impl Iterator<Item = (&String, Identity)> {
        self.exports
            .iter()
            .filter_map(|(path, export)| match export {
                Export::Item(item) => Some((path, item.identity()?)),
                Export::Borrowed(_) => None,
            })
            .filter(|(_, identity)| {
                ["struct", "enum", "trait", "type_alias"].contains(&&*identity.kind)
            })
    }

    /// Names each item by its shortest public path, in the crate that defines it if that has one.
    fn choose_names(&mut self) {
        let mut paths = Vec::from_iter(self.type_paths());
        paths.sort_by_key(|&(path, ref identity)| {
            let is_at_home = path.split("::").next() == identity.path.first().map(String::as_str);
            std::cmp::Reverse((!is_at_home, path.matches("::").count(), path))
        });
        self.names = paths.into_iter().map(|(path, identity)| (identity, path.clone())).collect();
    }

    /// For each public path of a type or a trait, the path by which signatures now name it.
    pub(super) fn synonyms(&self) -> BTreeMap<String, String> {
        self.type_paths()
            .map(|(path, identity)| (path.clone(), self.names[&identity].clone()))
            .collect()
    }
}
