//! All that the crates promise now, and how that differs from what they promised before.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::Value;

use super::crates::{Crates, Export, Identity};
use super::item;
use super::signature::{Scope, UNKNOWN, foreign_name};
use crate::Fallible;

pub(super) struct Surface {
    /// The lines of each crate. Each starts with the path of its item within the crate.
    lines: BTreeMap<String, BTreeSet<String>>,
    synonyms: BTreeMap<String, String>,
}

pub(super) struct Changes {
    pub(super) lost: Vec<String>,
    pub(super) gained: Vec<String>,
}

impl Surface {
    /// Reads rustdoc's JSON for all the crates at once, since they re-export and extend each other's items.
    pub(super) fn new(json: &[Value]) -> Fallible<Self> {
        let crates = Crates::new(json)?;
        let mut implemented = HashMap::<Identity, Vec<String>>::new();
        for &block in crates.impls.iter().filter(|block| block.is_public()) {
            let mut mentioned =
                item::mentioned(block).into_iter().filter_map(|id| block.identify(id));
            if let Some(owner) = mentioned.find(|identity| crates.names.contains_key(identity)) {
                let scope = Scope::new(&crates, block, Some(owner.clone()));
                implemented.entry(owner).or_default().extend(item::implementation(&scope, block));
            }
        }
        let mut lines = BTreeMap::<String, BTreeSet<String>>::new();
        for (whole, export) in &crates.exports {
            let (krate, path) = whole.split_once("::").unwrap_or_default();
            let promises = match export {
                Export::Borrowed(identity) => vec![format!("use {}", foreign_name(identity))],
                Export::Item(item) => {
                    let scope = Scope::new(&crates, *item, item.identity());
                    let name = path.rsplit("::").next().unwrap_or(path);
                    let blocks = item.identity().and_then(|identity| implemented.get(&identity));
                    [item::promises(&scope, *item, name), blocks.cloned().unwrap_or_default()]
                        .concat()
                }
            };
            let list = lines.entry(krate.into()).or_default();
            list.extend(promises.iter().map(|line| format!("{path}: {line}")));
        }
        let unread = lines.values().flatten().find(|line| line.contains(UNKNOWN));
        if let Some(line) = unread {
            return Err(format!(
                "rustdoc's JSON has a new form in `{line}`; add it to xtask/src/api"
            )
            .into());
        }
        Ok(Self { lines, synonyms: crates.synonyms() })
    }

    /// Renames each type in a promised line as signatures now name it, which differs if the type has moved.
    fn respelt(&self, line: &str) -> String {
        let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
        let respell = |piece: &str| {
            let path = piece.trim_end_matches(|c| c == ':' || !is_in_path(c));
            let name = self.synonyms.get(path).map_or(path, String::as_str);
            format!("{name}{}", &piece[path.len()..])
        };
        line.split_inclusive(|c| !is_in_path(c)).map(respell).collect()
    }

    /// Compares the crate `name` with the list of its promises.
    pub(super) fn changes(&self, name: &str, promised: &str) -> Changes {
        let found = self.lines.get(name).cloned().unwrap_or_default();
        let kept = BTreeSet::from_iter(promised.lines().map(|line| self.respelt(line)));
        let lost = promised.lines().filter(|line| !found.contains(&self.respelt(line)));
        Changes {
            lost: lost.map(String::from).collect(),
            gained: found.difference(&kept).cloned().collect(),
        }
    }
}
