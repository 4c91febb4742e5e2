//! The pages that list the methods must name only what exists.

use std::collections::BTreeSet;
use std::fs::read_to_string;

use crate::promises;

/// What a page sets as code.
fn code(page: &str) -> Vec<String> {
    let text = read_to_string(spatial_datasets::path("../docs").join(page)).unwrap();
    text.split('`').skip(1).step_by(2).map(String::from).collect()
}

#[test]
fn the_listed_commands_flags_and_values_exist() {
    let promised = read_to_string(promises::path("flags.txt")).unwrap();
    let promised = BTreeSet::from_iter(promised.lines());
    let mut named = Vec::new();
    for span in ["methods.md", "equivalents.md"].into_iter().flat_map(code) {
        let words = Vec::from_iter(span.split(' '));
        let [family @ ("pp" | "geostat" | "lattice"), verb, rest @ ..] = &words[..] else {
            continue;
        };
        let (command, mut flag) = (format!("{family} {verb}"), String::new());
        for word in rest {
            if word.starts_with('-') {
                flag = format!("{command} {word}");
                named.push(flag.clone());
            } else {
                named.push(format!("{flag} {word}"));
            }
        }
        named.push(command);
    }
    assert!(named.len() > 200, "{}", named.len());
    named.retain(|name| !promised.contains(name.as_str()));
    assert!(named.is_empty(), "{named:#?}");
}

#[test]
fn the_listed_items_exist() {
    let lists = spatial_datasets::path("../.ci/api").read_dir().unwrap();
    let api = String::from_iter(lists.map(|list| read_to_string(list.unwrap().path()).unwrap()));
    let exists = |path: &str| {
        let (item, member) = path.split_once("::").unwrap_or((path, ""));
        let mut lines = api.lines().filter_map(|line| line.strip_prefix(item)?.strip_prefix(": "));
        lines.any(|line| {
            let rest = line.split_once("fn ").map_or(line, |(_, rest)| rest);
            member.is_empty() || rest.split(['(', '<', ' ']).next() == Some(member)
        })
    };
    let mut named = code("methods.md");
    named.retain(|span| !span.contains([' ', '-']));
    assert!(named.len() > 100, "{}", named.len());
    named.retain(|path| !exists(path));
    assert!(named.is_empty(), "{named:#?}");
}
