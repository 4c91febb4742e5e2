//! Holds the text and the JSON of the manual's commands to those in `tests/recorded`, one file for each page.

use std::path::Path;

use serde_json::{Value, json};

use crate::{Folder, promises};

/// A list with more values than this is recorded as a digest, since all of them would take 12 MB.
const MOST_VALUES: usize = 200;
/// The system's mathematical functions may differ in their last bits.
const TOLERANCE: f64 = 1e-9;

/// Runs a command for its summary, and again for its JSON.
pub(crate) fn run(folder: &Folder, command: &str) -> Value {
    let datasets = spatial_datasets::path("");
    let portable = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes).replace(&*datasets.to_string_lossy(), "datasets/")
    };
    let output = folder.run(command);
    assert!(output.status.success(), "{command}\n{}", portable(&output.stderr));
    let object = folder.text(&format!("{} --json", command.replace(" --json", "")));
    json!({
        "command": Vec::from_iter(command.split_whitespace()).join(" "),
        "text": if command.contains(" --json") { String::new() } else { portable(&output.stdout) },
        "notes": portable(&output.stderr),
        "json": serde_json::from_str::<Value>(&portable(object.as_bytes())).unwrap(),
    })
}

fn flatten(value: &Value, all: &mut Vec<Value>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| flatten(item, all)),
        Value::Object(members) => members.iter().for_each(|(key, item)| {
            all.push(key.as_str().into());
            flatten(item, all);
        }),
        other => all.push(other.clone()),
    }
}

/// Each place has a weight of its own, so that values which move are noticed too. The checksum covers all but numbers.
fn digest(items: usize, values: &[Value]) -> Value {
    let (mut weighted, mut size, mut checksum) = (0.0, 0.0, 0_u32);
    for (place, value) in values.iter().enumerate() {
        let number = value.as_f64().unwrap_or(0.0);
        weighted += (1.0 + (place as f64 * 0.618034).fract()) * number;
        size += number.abs();
        let text = if value.is_number() { "#".into() } else { value.to_string() };
        checksum =
            text.bytes().fold(checksum, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    }
    // The share is kept away from zero, where a relative tolerance would mean nothing.
    let share = 2.0 + if size > 0.0 { weighted / size } else { 0.0 };
    json!({"items": items, "checksum": checksum, "size": size, "weighted_share": share})
}

fn abridged(value: &Value) -> Value {
    match value {
        Value::Object(members) => {
            members.iter().map(|(key, item)| (key.clone(), abridged(item))).collect()
        }
        Value::Array(items) => {
            let mut values = Vec::new();
            flatten(value, &mut values);
            match values.len() > MOST_VALUES {
                true => digest(items.len(), &values),
                false => items.iter().map(abridged).collect(),
            }
        }
        other => other.clone(),
    }
}

/// Describes the first place where two records differ.
fn difference(then: &Value, now: &Value) -> Option<String> {
    let [then, now] = [then, now].map(|record| promises::leaves("", record));
    let is_same = |then: &Value, now: &Value| match (then.as_f64(), now.as_f64()) {
        (Some(a), Some(b)) if then.is_f64() => (a - b).abs() <= TOLERANCE * a.abs() + 1e-13,
        _ => then == now,
    };
    let found = then.iter().zip(&now).find(|(a, b)| a.0 != b.0 || !is_same(a.1, b.1));
    let told = found.map(|(a, b)| format!("{} was {}, and {} is {}", a.0, a.1, b.0, b.1));
    told.or((then.len() != now.len()).then(|| "keys were gained or lost".into()))
}

/// Elsewhere the last bits differ, and Markov chains then take other paths.
fn has_recorded_arithmetic() -> bool {
    #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
    return is_x86_feature_detected!("fma") && std::env::var_os("SPATIAL_SIMD").is_none();
    #[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
    false
}

pub(crate) fn assert_unchanged(page: &str, records: &[Value]) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/recorded/{page}.jsonl"));
    let records = Vec::from_iter(records.iter().map(abridged));
    if records.is_empty() || !has_recorded_arithmetic() {
        return;
    }
    if promises::is_accepting() {
        let lines = String::from_iter(records.iter().map(|record| format!("{record}\n")));
        return std::fs::write(file, lines).unwrap();
    }
    let (kept, remedy) = (std::fs::read_to_string(file), "if that is meant, set SPATIAL_ACCEPT=1");
    let kept = kept.unwrap_or_default();
    assert_eq!(kept.lines().count(), records.len(), "{page} has other commands; {remedy}");
    for (line, now) in kept.lines().zip(&records) {
        let change = difference(&serde_json::from_str(line).unwrap(), now);
        assert!(change.is_none(), "{}: {}; {remedy}", now["command"], change.unwrap());
    }
}

#[test]
fn a_small_change_or_a_swap_in_a_long_list_is_noticed() {
    let values = Vec::from_iter((0..1000).map(|k| f64::from(k).sin()));
    let changed = |change: fn(&mut Vec<f64>)| {
        let mut other = values.clone();
        change(&mut other);
        difference(&abridged(&json!(values)), &abridged(&json!(other))).is_some()
    };
    assert!(!changed(|_| ()) && changed(|all| all[500] += 1e-5) && changed(|all| all.swap(3, 4)));
    assert!(changed(|all| all[0] = f64::NAN));
}
