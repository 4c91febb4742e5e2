//! Types, marks, windows and many patterns, from the command line.

use serde_json::Value;

use crate::{Folder, numbers, warning_kinds};

const AMACRINE: &str = "datasets/amacrine.csv --window 0,1.6012,0,1 --marks type";
const PINES: &str = "datasets/longleaf.csv --window 0,200,0,200";

fn entries(result: &Value) -> &[Value] {
    result["entries"].as_array().unwrap()
}

/// Three images: a full one, one with a single B cell, and one with a single cell. One row has no type.
fn images() -> Folder {
    let cell = |k: u32| {
        let (image, kind) =
            (if k < 30 { 10 } else { 9 }, if k < 31 && k.is_multiple_of(2) { "B" } else { "T" });
        format!(
            "{},{},{image},{kind}\n",
            (f64::from(k) * 0.618).fract(),
            (f64::from(k) * 0.414).fract()
        )
    };
    let cells = String::from_iter((0..60).map(cell)) + "0.5,0.5,lone,T\n0.2,0.2,10,\n";
    Folder::new().with("cells.csv", &format!("x,y,image,kind\n{cells}"))
}

#[test]
fn every_function_has_a_table_and_a_picture() {
    let folder = Folder::new();
    let plain = [
        "K --sector 0,90",
        "K --correction ohser",
        "all",
        "moment",
        "rescaled-G",
        "rescaled-F",
        "F --inhom",
    ];
    let marked = [
        "markcorr --mark-function equal",
        "rmark",
        "markvario",
        "E",
        "V",
        "Kmark",
        "Lmark --mark-function first",
    ];
    let lines = plain
        .map(String::from)
        .into_iter()
        .chain(marked.map(|fun| format!("{fun} --marks diameter")));
    let tables = lines.map(|fun| {
        folder.text(&format!("pp summary {PINES} --fun {fun} -o out.csv --plot out.svg"));
        assert!(folder.read("out.svg").contains("longleaf"));
        folder.read("out.csv")
    });
    assert_eq!(std::collections::BTreeSet::from_iter(tables).len(), 14);
}

#[test]
fn all_pairs_hold_the_cross_function_and_one_type_is_a_pattern() {
    let folder = Folder::new();
    let run = |options: &str| {
        folder.json(&format!("pp summary {AMACRINE} --fun G --r 0.05,0.1 {options}"))
    };
    let all = run("");
    assert_eq!((&entries(&all)[2]["from"], &entries(&all)[2]["to"]), (&"on".into(), &"off".into()));
    assert_eq!(entries(&all)[2]["estimate"], run("--from on --to off")["estimate"]);
    assert_eq!(entries(&all)[3]["estimate"], run("--type on")["estimate"]);
    assert!(
        numbers(&run("--from on")["estimate"])[0]
            > numbers(&run("--from on --to off")["estimate"])[0]
    );
}

#[test]
fn the_default_null_for_types_offers_label_shuffling() {
    let folder = Folder::new();
    let run = |null: &str| {
        folder.json(&format!("pp envelope {AMACRINE} --from on --to off --nsim 39 --r 0.05 {null}"))
    };
    let message = run("")["warnings"][0]["message"].to_string();
    assert!(
        message.contains("gaps alone look like clustering") && message.contains("--null labels")
    );
    let (labels, shift) = (run("--null labels"), run("--null shift"));
    assert!(
        warning_kinds(&labels).is_empty()
            && labels["p_value"] == 0.05
            && shift["p_value"].as_f64() > Some(0.05)
    );
}

#[test]
fn small_images_and_types_are_missing_with_a_reason() {
    let folder = images();
    let table = folder
        .json("pp summary cells.csv --window 0,1,0,1 --by image --marks kind --r 0.2 -o tidy.csv");
    let missing = Vec::from_iter(
        entries(&table)
            .iter()
            .map(|entry| (entry["pattern"].as_str().unwrap(), !entry["reason"].is_null())),
    );
    let expected = [
        [("9", true), ("9", true), ("9", true), ("9", false)],
        [("10", false); 4],
        [("lone", true); 4],
    ];
    assert_eq!(missing, expected.concat());
    assert!(warning_kinds(&table).starts_with(&["rows_dropped", "undefined_values"]));
    let tidy = folder.read("tidy.csv");
    assert!(tidy.starts_with("pattern,pooled,from,to,r,estimate,theoretical,std_error,reason\n"));
    assert_eq!(tidy.lines().count(), 1 + 12 + 4);

    let tests = folder.json("pp test cells.csv --window hull --by image --method clark-evans --nsim 19 -o tests.csv --plot tests.svg");
    assert!(
        entries(&tests)[0]["p_value"].is_f64()
            && entries(&tests)[2]["reason"].to_string().contains("too few points")
    );
    assert_eq!(folder.read("tests.csv").lines().count(), 4);
}

#[test]
fn each_image_can_have_its_own_window() {
    let windows = "image,x,y\n9,0,0\n9,1,0\n9,1,1\n9,0,1\n10,0,0\n10,2,0\n10,2,1\n10,0,1\nbare,0,0\nbare,1,0\nbare,1,1\n";
    let result = images()
        .with("windows.csv", windows)
        .json("pp test cells.csv --window windows.csv --by image");
    let areas = Vec::from_iter(
        entries(&result)
            .iter()
            .map(|entry| (entry["window"]["area"].as_f64(), entry["reason"].is_null())),
    );
    assert_eq!(areas, [(Some(1.0), true), (Some(2.0), true), (Some(0.5), false), (None, false)]);
}

#[test]
fn a_z_column_is_used_or_said_to_be_ignored() {
    let folder = Folder::new();
    let solid =
        folder.json("pp summary datasets/osteo.csv --z z --window 0,82,0,100,-100,0 --r 30");
    assert_eq!((solid["window"]["volume"].as_f64(), warning_kinds(&solid).len()), (Some(82e4), 0));
    assert!((numbers(&solid["theoretical"])[0] - 113_097.3).abs() < 0.1);
    assert_eq!(
        warning_kinds(&folder.json("pp summary datasets/osteo.csv --window 0,82,0,100 --r 5")),
        ["input_ignored"]
    );
    folder.assert_fails(
        "pp summary datasets/osteo.csv --z z --window 0,82,0,100",
        2,
        "goes with a box",
    );
    folder.text("pp simulate --model binomial --param n=5 --window 0,1,0,1,2,3 -o box.csv");
    assert_eq!(folder.json("pp summary box.csv --z z --window 0,1,0,1,2,3")["points"], 5);
}

#[test]
fn masks_and_the_remedies_for_duplicates() {
    let mask = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n0 1\n1 1\n";
    let folder = Folder::new()
        .with("mask.asc", mask)
        .with("p.csv", "x,y\n0.5,0.5\n0.5,0.5\n1.5,1.5\n1.5,0.2\n");
    let run = |options: &str| {
        folder.json(&format!("pp summary p.csv --window mask.asc --r 0,0.1 {options}"))
    };
    let [kept, merged, jittered] = ["", "--merge-duplicates", "--jitter 0.05"].map(run);
    assert_eq!((kept["window"]["area"].as_f64(), merged["points"].as_u64()), (Some(3.0), Some(3)));
    assert_eq!(
        [&kept, &merged, &jittered].map(|result| numbers(&result["estimate"])),
        [[0.5, 0.5], [0.0, 0.0], [0.0, 0.5]]
    );
    assert_eq!(
        [&kept, &merged, &jittered].map(warning_kinds),
        [["duplicate_locations"], ["rows_dropped"], ["assumption"]]
    );
}

#[test]
fn risk_gives_probabilities_that_sum_to_one_and_their_ratio() {
    let folder = Folder::new();
    let run = |options: &str| folder.json(&format!("pp risk {AMACRINE} --bandwidth 0.2 {options}"));
    for places in ["--at points", "--grid 40,25"] {
        let (all, ratio) = (run(places), run(&format!("{places} --case on --control off")));
        let [on, off, ratio] =
            [&all["probability"]["on"], &all["probability"]["off"], &ratio["relative_risk"]]
                .map(numbers);
        assert!(
            on.len() >= 294
                && (0..on.len()).all(|k| (on[k] + off[k] - 1.0).abs()
                    + (on[k] / off[k] - ratio[k]).abs()
                    < 1e-9)
        );
    }
}

#[test]
fn options_that_do_not_go_together_are_refused() {
    let folder = Folder::new();
    for (line, status, expected) in [
        (format!("summary {PINES} --fun markcorr"), 2, "name their column with --marks"),
        (format!("summary {PINES} --marks diameter"), 1, "look like measurements"),
        (format!("summary {AMACRINE} --fun E"), 1, "\"on\""),
        (format!("summary {AMACRINE} --from up"), 1, "choose from off and on"),
        (format!("summary {AMACRINE} --fun F --from on"), 2, "--from does not apply to --fun F"),
        (format!("summary {PINES} --fun G --inhom --correction km"), 2, "border or none"),
        (format!("risk {PINES} --marks diameter"), 1, "look like measurements"),
        (format!("summary {AMACRINE} --by type --type up"), 1, "choose from off and on"),
        (format!("envelope {PINES} --null labels"), 2, "needs --marks"),
        (format!("envelope {AMACRINE} --from on --to on --null shift"), 2, "two different types"),
        (format!("envelope {PINES} --fun all"), 2, "single curve"),
        (format!("test {PINES} --method barnard"), 2, "one distance"),
        (format!("test {PINES} --rmax 3"), 2, "--rmax does not apply to --method quadrat"),
    ] {
        folder.assert_fails(&format!("pp {line}"), status, expected);
    }
}
