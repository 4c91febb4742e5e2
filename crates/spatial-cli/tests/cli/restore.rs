//! `spatial lattice restore`.

use spatial::geom::{Bounds, Grid, Raster};
use spatial::io::ascii_grid;
use spatial::io::png::{self, Depth};

use crate::{Folder, numbers, warning_kinds};

const SHAPES: &str = "lattice restore datasets/shapes-noisy.png";

fn image(folder: &Folder, name: &str) -> png::Image {
    png::read(&std::fs::read(folder.path(name)).unwrap()).unwrap()
}

/// A step from `low` to `high`, with a ripple and one gap.
fn step(low: f64, high: f64) -> Raster {
    let grid = Grid::new(Bounds::new([100.0, 180.0], [0.0, 60.0]).unwrap(), 8, 6).unwrap();
    let value = |cell: usize| match cell {
        9 => f64::NAN,
        _ => (if cell % 8 < 4 { low } else { high }) + (cell * cell % 7) as f64,
    };
    Raster::new(grid, (0..48).map(value)).unwrap()
}

fn with_files() -> Folder {
    let folder = Folder::new().with("step.asc", &ascii_grid::write(&step(10.0, 50.0)));
    let colours = [step(1000.0, 1100.0), step(300.0, 200.0), step(9.0, 9.0)];
    std::fs::write(folder.path("colour.png"), png::write(&colours, Depth::Sixteen).unwrap())
        .unwrap();
    std::fs::write(
        folder.path("stark.png"),
        png::write(&[step(0.0, 249.0)], Depth::Eight).unwrap(),
    )
    .unwrap();
    folder
}

#[test]
fn the_written_image_is_nearer_the_truth_and_the_assumptions_are_stated() {
    let folder = Folder::new();
    let result = folder
        .json(&format!("{SHAPES} --blur gaussian:1 --truth datasets/shapes.png -o clean.png"));
    let (channel, clean) = (&result["channels"][0], image(&folder, "clean.png"));
    let truth = png::read(&std::fs::read(spatial_datasets::path("shapes.png")).unwrap()).unwrap();
    let error = (&clean.channels()[0].values() - &truth.channels()[0].values())
        .pow2()
        .mean()
        .unwrap()
        .sqrt();
    let [before, after] = ["before", "after"].map(|key| channel["truth"][key].as_f64().unwrap());
    assert!((error - after).abs() < 0.05 && after < 0.55 * before, "{channel}");
    assert!(
        (channel["noise"].as_f64().unwrap() - 15.0).abs() < 0.75
            && warning_kinds(&result).is_empty()
    );
    let text = folder.text(SHAPES);
    for expected in ["Blur: none (assumed", "(estimated)", "by cross-validation", "8-bit grey"] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_raster_keeps_its_place_and_each_map_agrees_with_the_table() {
    let folder = with_files();
    let line = "lattice restore step.asc --classes 2 --noise 15 --weight 0.3 --method gibbs";
    folder.text(&format!(
        "{line} -o all.csv --spread sd.asc --class-map class.asc --certainty certainty.asc"
    ));
    folder.text(&format!("{line} -o restored.asc --plot plot.svg"));
    let table = spatial::io::Layer::read(folder.path("all.csv")).unwrap().into_table();
    for name in ["restored", "sd", "class", "certainty"] {
        let raster = ascii_grid::read(folder.read(&format!("{name}.asc")).as_bytes()).unwrap();
        assert_eq!(raster.grid(), step(0.0, 0.0).grid());
        assert_eq!(raster.values().as_slice().unwrap(), &*table.finite_numbers(name).unwrap());
    }
    assert_eq!(table.numbers("class").unwrap()[8..16], [1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0]);
    assert!(table.numbers("probability_2").unwrap()[9] < 0.5);
    assert!(folder.read("plot.svg").contains("Certainty of the class"));
}

#[test]
fn colours_and_depth_are_kept_and_other_changes_are_announced() {
    let folder = with_files().with("kernel.txt", "0 1 0\n1 4 0\n0 0 2\n");
    let result =
        folder.json("lattice restore colour.png --noise 2 --weight 1 -o out.png --plot plot.svg");
    let out = image(&folder, "out.png");
    assert_eq!((out.depth(), &result["channels"][2]["missing"]), (Depth::Sixteen, &1.into()));
    for (channel, level) in out.channels().iter().zip([1000.0, 300.0, 9.0]) {
        assert!((0.0..=6.0).contains(&(channel.values()[[1, 1]] - level)));
    }
    let sharpened = folder
        .json("lattice restore stark.png --blur kernel.txt --noise 2 --weight 0.01 -o out.png");
    assert!(sharpened["warnings"].to_string().contains("clipped to the range 0 to 255"));
    assert_eq!(numbers(&sharpened["blur"][2]), [0.0, 0.0, 0.25]);
    let stretched = folder.json("lattice restore step.asc --weight 1 -o out.png");
    assert!(stretched["warnings"].to_string().contains("runs from black at"));
}

#[test]
fn mistakes_are_refused() {
    let folder = with_files()
        .with("even.csv", "1,1\n1,1\n")
        .with("head.csv", "a,b,c\n")
        .with("bad.png", "text");
    let all = [
        ("step.asc --spread sd.asc", 2, "--spread does not go with"),
        ("step.asc --draws 100", 2, "--draws does not go with --method icm"),
        (
            "step.asc --prior gaussian --threshold 1",
            2,
            "--threshold does not go with --prior gaussian",
        ),
        ("step.asc --prior potts", 2, "needs --classes"),
        ("step.asc --blur box:4", 2, "must be odd"),
        ("step.asc --method gibbs --spread step.asc", 2, "is an input"),
        ("step.asc --method gibbs --spread a.asc -o ./a.asc", 2, "is named for two outputs"),
        ("step.asc --method gibbs --spread no/a.asc", 1, "no folder `no`"),
        ("stark.png -o stark.png", 2, "is an input"),
        ("step.asc --blur even.csv", 1, "an odd number"),
        ("step.asc --blur head.csv", 1, "line 1 has `a`"),
        ("step.asc --levels 5,1", 1, "(--levels)"),
        ("step.asc --truth datasets/shapes.png", 1, "give one that matches"),
        ("colour.png --classes 2", 1, "takes grey levels"),
        ("colour.png -o out.asc", 1, "holds one channel"),
        ("bad.png", 1, "not valid as a PNG"),
        ("even.csv", 1, "must be a .png, .tif or .asc"),
    ];
    for (line, status, expected) in all {
        folder.assert_fails(&format!("lattice restore {line}"), status, expected);
    }
}
