//! Formulas against R's `model.matrix`, and their errors.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use spatial_core::{Error, Formula, Table};

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn design_matrices_match_r() -> Outcome {
    let meuse = spatial_datasets::layer("meuse.csv").table().filter(|row| row % 9 == 0);
    let landuse = meuse.source_rows().iter().map(|row| ["Ah", "Fw", "W"][(row + 1) % 4 % 3]);
    let mut table = Table::new().with_cells("landuse", landuse)?;
    for name in meuse.names().iter().filter(|name| *name != "landuse") {
        table = table.with_numbers(name, meuse.numbers(name)?.to_vec())?;
    }
    for case in spatial_datasets::cases("formulas", 16) {
        let design = case.text("formula").parse::<Formula>()?.design(&table)?;
        let (matrix, mut theirs) = (design.matrix(&table)?, case.texts("names"));
        // R moves interactions after the main effects, so columns are matched by name.
        let column = |name: &&str| {
            matrix.column(design.names().iter().position(|column| column == name).expect(name))
        };
        case.assert_matches("values", theirs.iter().flat_map(column).copied(), 1e-13);
        theirs.dedup();
        assert_eq!(design.names().len(), theirs.len());
    }
    Ok(())
}

fn sample() -> Result<Table, Error> {
    Table::new()
        .with_numbers("z", [1.0, 0.0, 3.0])?
        .with_cells("soil type", ["clay", "sand", "clay"])?
        .with_cells("depth", ["1", "2", "n/a"])
}

#[test]
fn terms_keep_their_written_order() -> Outcome {
    let formula: Formula = "log(z) ~ x:y + `soil type` + I(x^2) + x".parse()?;
    assert_eq!(formula.terms(), ["x:y", "`soil type`", "I(x^2)", "x"]);
    assert_eq!(formula.columns(), ["z", "x", "y", "soil type"]);
    assert_eq!(serde_json::from_str::<Formula>(&serde_json::to_string(&formula)?)?, formula);
    Ok(())
}

#[test]
fn new_data_use_the_levels_that_were_learnt() -> Outcome {
    let design = "~ `soil type`".parse::<Formula>()?.design(&sample()?)?;
    let new = |level| Table::new().with_cells("soil type", [level]);
    assert_eq!(design.matrix(&new("sand")?)?.row(0).to_vec(), [1.0, 1.0]);
    assert!(matches!(design.matrix(&new("peat")?), Err(Error::UnknownLevel { .. })));
    Ok(())
}

#[test]
fn faults_name_their_cause() -> Outcome {
    let deep = format!("z ~ {}", "(".repeat(100_000));
    let faults = [
        ("log(z) ~ 1", "`log(z)` is not finite in row 2"),
        ("zinc ~ 1", "no column `zinc`"),
        ("z ~ depth", "row 3 has \"n/a\""),
        ("z ~ z^2", "write I(z^2)"),
        ("z ~ poly(z)", "the functions are"),
        ("z ~ 2*z", "inside I()"),
        ("z ~ (z", "expected `)`"),
        ("z ~ z ~ z", "expected an operator"),
        ("z", "no response"),
        (deep.as_str(), "shorten it"),
    ];
    let table = sample()?;
    for (text, expected) in faults {
        let attempt = |formula: Formula| formula.response(&table).and(formula.design(&table));
        let message = text.parse().and_then(attempt).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 5000, ..Default::default() })]

    #[test]
    fn any_text_is_refused_or_gives_a_whole_matrix(
        text in "(z|é|`soil type`|log\\(|factor\\(z\\)|1e|[-+*/:^~()`012. ]){0,7}"
    ) {
        let table = sample().unwrap();
        if let Ok(design) = text.parse().and_then(|formula: Formula| formula.design(&table))
            && let Ok(matrix) = design.matrix(&table)
        {
            prop_assert_eq!(matrix.dim(), (3, design.names().len()));
        }
    }
}
