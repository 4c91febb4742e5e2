//! Finds files of a crate that import each other in a circle.
//!
//! A file imports the one that defines an item which it names, however often that item is re-exported on the
//! way. Calls of methods and macros name no path, and are not seen.

mod names;
mod tokens;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::Path;

use self::names::{Names, Segments};
use crate::Fallible;

/// Glob imports may lead back to where they began, so a name is followed only this far.
const MOST_REEXPORTS: usize = 8;

/// The names in each file, by the path of its module.
struct Modules<'a>(BTreeMap<Segments<'a>, Names<'a>>);

fn module_of(file: &str) -> Segments<'_> {
    let mut module = Vec::from_iter(file.trim_end_matches(".rs").split('/'));
    if matches!(module[..], ["lib" | "main"] | [.., "mod"]) {
        module.pop();
    }
    module
}

impl<'a> Modules<'a> {
    /// The module that `path` leads to from `module`, or that defines the item it leads to. It is none for an
    /// item of another crate.
    fn resolve(&self, module: &[&'a str], path: &[&'a str], steps: usize) -> Option<Segments<'a>> {
        let (names, steps_left) = (self.0.get(module)?, steps.checked_sub(1)?);
        let [first, rest @ ..] = path else { return Some(module.into()) };
        let child = [module, &[first]].concat();
        match *first {
            "crate" => self.resolve(&[], rest, steps),
            "self" => self.resolve(module, rest, steps),
            "super" => self.resolve(module.split_last()?.1, rest, steps),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest, steps),
            _ if names.defined.contains(first) => Some(module.into()),
            _ => names.imported.iter().find_map(|(name, source)| {
                let tail = if *name == "*" { path } else { (name == first).then_some(rest)? };
                self.resolve(module, &[source, tail].concat(), steps_left)
            }),
        }
    }
}

type Imports<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

fn imports(files: &[(String, String)]) -> Imports<'_> {
    let modules =
        Modules(files.iter().map(|(file, source)| (module_of(file), Names::of(source))).collect());
    let file_of = BTreeMap::from_iter(files.iter().map(|(file, _)| (module_of(file), &file[..])));
    let imports = modules.0.iter().map(|(module, names)| {
        let targets =
            names.used.iter().filter_map(|path| modules.resolve(module, path, MOST_REEXPORTS));
        let others = targets.filter(|target| target != module);
        (file_of[module], others.map(|target| file_of[&target]).collect())
    });
    imports.collect()
}

/// The shortest chain of imports that leads from `start` back to it.
fn shortest_circle<'a>(imports: &Imports<'a>, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut chains, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(chain) = chains.pop_front() {
        for &next in &imports[chain.last()?] {
            let longer = [&chain[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            chains.extend(seen.insert(next).then_some(longer));
        }
    }
    None
}

/// Enough circles to show every file that lies on one.
fn circles(files: &[(String, String)]) -> Vec<String> {
    let (imports, mut circles) = (imports(files), Vec::<Vec<&str>>::new());
    for file in imports.keys() {
        if !circles.iter().any(|circle| circle.contains(file)) {
            circles.extend(shortest_circle(&imports, file));
        }
    }
    circles.iter().map(|circle| circle.join(" -> ")).collect()
}

/// Each source file under `folder` with its text. Its name starts with `prefix`.
fn sources(folder: &Path, prefix: &str) -> Fallible<Vec<(String, String)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(|cause| format!("{}: {cause}", folder.display()))? {
        let entry = entry?;
        let (path, name) = (entry.path(), format!("{prefix}{}", entry.file_name().display()));
        if path.is_dir() {
            files.extend(sources(&path, &format!("{name}/"))?);
        } else if name.ends_with(".rs") {
            files.push((name, fs::read_to_string(path)?));
        }
    }
    Ok(files)
}

/// A message for each circle in the package `name`, such as `spatial-io`.
pub(crate) fn faults(name: &str) -> Fallible<Vec<String>> {
    let circles = circles(&sources(Path::new(&format!("crates/{name}/src")), "")?);
    Ok(circles.iter().map(|circle| format!("{name} imports in a circle: {circle}")).collect())
}

#[cfg(test)]
mod tests {
    /// The circles of a crate in which `reader.rs` imports `table/csv.rs`, whose source is given.
    fn circles(csv: &str) -> Vec<String> {
        let files = [
            ("lib.rs", "mod reader; mod table; pub use reader::Reader;"),
            ("reader.rs", "use crate::table; pub struct Reader; fn read() { table::parse() }"),
            ("table/mod.rs", "mod csv; pub(crate) use self::csv::*; struct Cell;"),
            ("table/csv.rs", &format!("pub(crate) fn parse() {{}} {csv}")),
        ];
        super::circles(&files.map(|(file, source)| (file.into(), source.into())))
    }

    #[test]
    fn a_circle_is_found_however_the_import_is_spelt() {
        for csv in [
            "use crate::Reader;",
            "use crate::{table::{Cell}, reader::{self as source, Reader},};",
            "fn new(_: &super::super::Reader) {}",
            "use crate::*; fn new(_: &Reader) {}",
            "mod inner { use super::super::super::reader::Reader; }",
        ] {
            assert_eq!(circles(csv), ["reader.rs -> table/csv.rs -> reader.rs"], "{csv}");
        }
    }

    #[test]
    fn reexports_tests_comments_and_other_crates_make_no_circle() {
        for csv in [
            "use super::Cell;",
            "#[cfg(test)] mod tests { fn new() {} use crate::Reader; }",
            "/// See [`crate::Reader`].\nconst NAME: &str = \"crate::Reader\";",
            "use calamine::Reader; fn new(_: &Reader) {}",
            "pub(in crate::reader) fn new(reader: u8) {}",
        ] {
            assert_eq!(circles(csv), [""; 0], "{csv}");
        }
    }
}
