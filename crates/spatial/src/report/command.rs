//! The command that repeats an analysis, made from its settings.

use serde::Serialize;
use serde_json::Value;

use super::shell;
use crate::data::Data;
use crate::error::Error;
use crate::run::Analysis;

/// Lists each setting with its value, going into the groups that analyses share.
fn leaves(settings: Value, all: &mut Vec<(String, Value)>) {
    let Value::Object(fields) = settings else { return };
    for (name, value) in fields {
        let is_value = ["contents", "format"].iter().any(|key| value.get(key).is_some());
        if value.is_object() && !is_value { leaves(value, all) } else { all.push((name, value)) }
    }
}

fn listed(settings: &impl Serialize) -> Result<Vec<(String, Value)>, Error> {
    let mut all = Vec::new();
    leaves(serde_json::to_value(settings)?, &mut all);
    Ok(all)
}

/// A value as it is typed. What is only in memory gets a word that stands for its file.
fn typed(name: &str, value: &Value) -> String {
    match value {
        Value::String(mark) if name == "separator" && mark == "\t" => "tab".into(),
        Value::String(mark) if name == "separator" && mark == " " => "space".into(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) => {
            let is_named = items.first().is_some_and(Value::is_string);
            let items = Vec::from_iter(items.iter().map(|item| typed(name, item)));
            items.join(if is_named { "=" } else { "," })
        }
        Value::Object(_) => match value["path"].as_str() {
            Some(path) => path.into(),
            None => format!("{}_FILE", name.to_uppercase()),
        },
        other => other.to_string(),
    }
}

/// The words of one setting. A list of numbers is one value, and any other list repeats its flag.
fn words(name: &str, value: &Value) -> Vec<String> {
    let flag = format!("--{}", name.replace('_', "-"));
    match value {
        Value::Null | Value::Bool(false) => Vec::new(),
        Value::Bool(true) => vec![flag],
        Value::Array(items) if !items.first().is_some_and(Value::is_number) => {
            items.iter().flat_map(|item| with_value(&flag, typed(name, item))).collect()
        }
        _ => with_value(&flag, typed(name, value)),
    }
}

fn with_value(flag: &str, value: String) -> Vec<String> {
    if value.starts_with('-') { vec![format!("{flag}={value}")] } else { vec![flag.into(), value] }
}

fn file_word(data: &Data) -> String {
    match data.path().map(|path| path.to_string_lossy()) {
        None => "DATA_FILE".into(),
        Some(path) if path.starts_with('-') && !data.is_standard_input() => format!("./{path}"),
        Some(path) => path.into(),
    }
}

fn assemble(
    command: &str,
    data: &Data,
    [settings, defaults]: [Vec<(String, Value)>; 2],
    stated: &[&str],
) -> String {
    let inherited = settings
        .iter()
        .filter(|setting| !defaults.contains(setting) && !stated.contains(&setting.0.as_str()));
    let stated = stated.iter().filter_map(|name| settings.iter().find(|(known, _)| known == name));
    let start = ["spatial"].into_iter().chain(command.split(' ')).map(String::from);
    let flags = inherited.chain(stated).flat_map(|(name, value)| words(name, value));
    shell::line(start.chain([file_word(data)]).chain(flags))
}

/// Gives every setting that is not at its default. The `stated` ones come last, in that order, whatever their values.
pub(super) fn line<A: Analysis>(
    settings: &A,
    data: &Data,
    stated: &[&str],
) -> Result<String, Error> {
    Ok(assemble(A::COMMAND, data, [listed(settings)?, listed(&A::default())?], stated))
}
