//! Holds the public API to the lists in `.ci/api`.
//!
//! The API is read from rustdoc's pages, since its JSON needs a nightly compiler.

mod html;
mod item;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::{Fallible, cargo, layers, run};

/// Every promise of the crate whose pages are in `folder`, each after the path of its item.
fn promises(folder: &Path) -> Fallible<BTreeSet<String>> {
    let mut lines = BTreeSet::new();
    let all = fs::read_to_string(folder.join("all.html"))?;
    let lists = html::between(&all, "<ul class=\"all-items\">", "</ul>");
    for link in lists.flat_map(|list| html::between(list, "<a href=\"", "</a>")) {
        let (file, name) = link.split_once("\">").ok_or("rustdoc's list of items has changed")?;
        let page = fs::read_to_string(folder.join(file))?;
        lines.extend(item::promises(&page).iter().map(|line| format!("{name}: {line}")));
    }
    let index = fs::read_to_string(folder.join("index.html"))?;
    let uses = html::between(&index, "<code>pub use ", "</code>");
    lines.extend(uses.map(|path| format!("pub use {}", html::text(path))));
    Ok(lines)
}

/// With `accept`, additions join the lists. A loss is an error either way.
pub(crate) fn check(accept: bool) -> Fallible {
    run(cargo().args(["doc", "--quiet", "--locked", "--workspace", "--no-deps"]))?;
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or("target".into(), PathBuf::from);
    let mut faults = Vec::new();
    for name in layers::libraries() {
        let found = promises(&target.join(format!("doc/spatial_{name}")))?;
        let list = format!(".ci/api/{name}.txt");
        let kept = fs::read_to_string(&list).map_err(|cause| format!("{list}: {cause}"))?;
        let kept = BTreeSet::from_iter(kept.lines().map(String::from));
        faults.extend(kept.difference(&found).map(|line| format!("{name} has lost {line}")));
        if accept {
            fs::write(list, String::from_iter(kept.union(&found).map(|line| format!("{line}\n"))))?;
        } else {
            faults.extend(found.difference(&kept).map(|line| format!("{name} has gained {line}")));
        }
    }
    if faults.is_empty() {
        return Ok(());
    }
    let remedy = "restore what is lost, and promise what is gained with `cargo xtask api --accept`";
    Err(format!("the public API has changed; {remedy}\n{}", faults.join("\n")).into())
}
