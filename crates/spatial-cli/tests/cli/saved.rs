//! Models that a release saved must open, and give the answers that they gave then.

use serde_json::{Map, Value};

use crate::{Folder, promises};

/// A covariate on the unit square.
const GROUND: &str = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.5\n1 2\n4 3\n";

/// Sites on both sides of the date line.
const STATIONS: &str = "lon,lat,v\n170,-5,1.2\n174,3,1.9\n178,-2,2.4\n-179,6,3.1\n-175,-6,2.2\n-171,1,3.6\n\
    172,8,2\n-177,0,3\n176,-8,1.1\n-173,7,3.9\n";

/// Points on the boundary of their hull, which another shift of datum would move outside it.
const MADRID: &str =
    "lon,lat\n-3.9,40.1\n-3.2,40.3\n-3.5,40.9\n-3.6,40.4\n-3.8,40.7\n-3.4,40.5\n-3.3,40.8\n";

fn folder() -> Folder {
    Folder::new().with("stations.csv", STATIONS).with("madrid.csv", MADRID)
}

fn answer(entry: &Value, saved: &str) -> Value {
    let line = format!("{} --model model.json", entry["used_by"].as_str().unwrap());
    // The covariate is withheld, since a model holds its own copy.
    folder().with("model.json", saved).json(&line)
}

/// Saves the model of a new entry, and records the chosen keys of its answer.
fn record(name: &str, entry: &mut Value) {
    let folder = folder().with("ground.asc", GROUND);
    folder.text(&format!("{} -o model.json", entry["made_by"].as_str().unwrap()));
    let saved = folder.read("model.json");
    let answer = answer(entry, &saved);
    let keys = entry["keys"].as_array().unwrap().iter().map(|key| key.as_str().unwrap());
    entry["result"] = Map::from_iter(keys.map(|key| (key.into(), answer[key].clone()))).into();
    std::fs::write(promises::path(name), saved).unwrap();
}

#[test]
fn saved_models_open_and_give_the_same_answers() {
    let index = promises::path("models.json");
    let mut entries: Map<String, Value> =
        serde_json::from_str(&std::fs::read_to_string(&index).unwrap()).unwrap();
    if promises::is_accepting() {
        let new = entries.iter_mut().filter(|(_, entry)| entry.get("result").is_none());
        new.for_each(|(name, entry)| record(name, entry));
        std::fs::write(index, format!("{:#}\n", Value::from(entries.clone()))).unwrap();
    }
    for (name, entry) in &entries {
        let answer = answer(entry, &std::fs::read_to_string(promises::path(name)).unwrap());
        let mut numbers = 0;
        for (key, expected) in entry["result"].as_object().unwrap() {
            let found = promises::leaves(key, &answer[key]);
            let expected = promises::leaves(key, expected);
            // A result may gain keys.
            let found =
                found.iter().filter(|(path, _)| expected.iter().any(|(old, _)| old == path));
            assert_eq!(found.clone().count(), expected.len(), "{name}: {key}");
            for ((path, now), (_, then)) in found.zip(&expected) {
                if let (Some(now), Some(then)) = (now.as_f64(), then.as_f64()) {
                    let is_close = (now - then).abs() <= 1e-7 * then.abs() + 1e-12;
                    assert!(is_close, "{name}: {path} was {then}, and is {now}");
                    numbers += 1;
                } else {
                    assert_eq!(now, then, "{name}: {path}");
                }
            }
        }
        assert!(numbers > 0, "{name} records no number");
    }
}
