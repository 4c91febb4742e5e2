use super::{awkward, column};
use crate::Folder;

/// The values of a raster from the south-west, and the place of the first.
fn cells(folder: &Folder, file: &str) -> String {
    folder.text(&format!("lattice local {file} --value value --permutations 0 -o out.csv"));
    let text = folder.read("out.csv");
    format!(
        "{} at {} {}",
        column(&text, "value").join(" "),
        column(&text, "x")[0],
        column(&text, "y")[0]
    )
}

#[test]
fn whatever_decides_a_value_or_a_place_is_honoured() {
    let single = "1.0000000200408773e20";
    let header = "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 5\nNODATA_value 1e20";
    let folder =
        awkward().with("rounded.asc", &format!("{header}\n{single} {single} {single}\n4 8 20\n"));
    let expected = [
        ("heights.tif", "102 104 110 100 100 100"),
        ("accents.tif", "102 104 110 100 100 100"),
        ("beside.tif", "102 104 110 NA NA NA"),
        ("mask-file.tif", "4 8 20 NA NA NA"),
        ("mask-inside.tif", "4 8 20 NA NA NA"),
        ("alpha.tif", "4 8 20 NA NA NA"),
        ("sparse.tif", "4 8 20 0 0 0"),
        ("sparse-code.tif", "4 8 20 NA NA NA"),
        ("rounded.asc", "4 8 20 NA NA NA"),
    ];
    for (file, values) in expected {
        assert_eq!(cells(&folder, file), format!("{values} at 1002.5 2002.5"), "{file}");
    }
}

#[test]
fn replacing_a_raster_removes_its_side_files() {
    let folder = awkward();
    for (name, ending) in [("mask-file.tif", ".msk"), ("beside.tif", ".aux.xml")] {
        let output = folder
            .run(&format!("lattice local sparse.tif --value value --permutations 0 -o {name}"));
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(&format!("Removed {name}{ending}"))
        );
        assert!(!folder.path(&format!("{name}{ending}")).exists());
    }
}
