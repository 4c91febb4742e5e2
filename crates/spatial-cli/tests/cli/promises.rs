//! Holds the flags and the JSON keys to the lists in `tests/promised`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

pub(crate) fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/promised").join(name)
}

/// Whether what is new should join the lists.
pub(crate) fn is_accepting() -> bool {
    std::env::var_os("SPATIAL_ACCEPT").is_some()
}

/// The command itself, each of its flags, and each value that its help lists for one.
pub(crate) fn flags(command: &str, help: &str) -> Vec<String> {
    let command = command.trim();
    let mut entries: Vec<(Vec<&str>, String)> = Vec::new();
    for line in help.split("Example:").next().unwrap().lines() {
        if line.starts_with("  -") || line.starts_with("      --") {
            let names = line.split_whitespace().take_while(|word| word.starts_with('-'));
            entries.push((names.map(|name| name.trim_end_matches(',')).collect(), String::new()));
        }
        if let Some((_, text)) = entries.last_mut() {
            *text += &format!("{}\n", line.trim());
        }
    }
    let mut found = Vec::from_iter((!command.is_empty()).then(|| command.to_owned()));
    for (names, text) in entries {
        let joined = text.replace('\n', " ");
        let inline =
            joined.split_once("[possible values: ").and_then(|(_, rest)| rest.split(']').next());
        let listed = text.split_once("Possible values:\n").map_or("", |(_, rest)| rest).lines();
        let listed = listed.filter_map(|line| line.strip_prefix("- ")?.split(':').next());
        let values =
            Vec::from_iter(listed.chain(inline.into_iter().flat_map(|list| list.split(", "))));
        for name in names {
            let flag = format!("{command} {name}").trim().to_owned();
            found.extend(values.iter().map(|value| format!("{flag} {value}")));
            found.push(flag);
        }
    }
    found
}

/// Each value in `value` that is neither a list nor an object, after its path.
pub(crate) fn leaves<'a>(path: &str, value: &'a Value) -> Vec<(String, &'a Value)> {
    match value {
        Value::Array(items) if !items.is_empty() => {
            items.iter().flat_map(|item| leaves(&format!("{path}[]"), item)).collect()
        }
        Value::Object(members) if !members.is_empty() => {
            members.iter().flat_map(|(key, item)| leaves(&format!("{path}.{key}"), item)).collect()
        }
        _ => vec![(path.to_owned(), value)],
    }
}

/// The paths of the keys in the result of a command line.
pub(crate) fn keys(line: &str, result: &Value) -> Vec<String> {
    let command = Vec::from_iter(line.split_whitespace().take(2)).join(" ");
    // Whether there is a warning is no promise.
    let paths =
        leaves("", result).into_iter().map(|(path, _)| match path.split_once("warnings[]") {
            Some((start, _)) => format!("{start}warnings"),
            None => path,
        });
    let paths = BTreeSet::from_iter(paths);
    paths.iter().map(|path| format!("{command} {}", path.trim_end_matches("[]"))).collect()
}

#[track_caller]
pub(crate) fn assert_kept(list: &str, found: Vec<String>) {
    let (file, found) = (path(list), BTreeSet::from_iter(found));
    let kept = std::fs::read_to_string(&file).unwrap();
    let kept = BTreeSet::from_iter(kept.lines().map(String::from));
    let lost = Vec::from_iter(kept.difference(&found));
    assert!(lost.is_empty(), "programs rely on these, so restore them: {lost:#?}");
    if is_accepting() {
        std::fs::write(file, String::from_iter(found.iter().map(|line| format!("{line}\n"))))
            .unwrap();
    } else {
        let gained = Vec::from_iter(found.difference(&kept));
        assert!(gained.is_empty(), "set SPATIAL_ACCEPT=1 to promise these for good: {gained:#?}");
    }
}
