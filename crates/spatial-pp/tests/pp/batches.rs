use approx::assert_relative_eq;
use spatial_pp::*;

use crate::{Outcome, sample, uniform};

fn subjects() -> Result<PatternSet, Box<dyn std::error::Error>> {
    let (all, layer) = (sample("pyramidal")?, spatial_datasets::layer("pyramidal.csv"));
    let subjects = layer.table().numbers("subject")?;
    let add = |set: PatternSet, id: u32| {
        set.with(id.to_string(), all.filter(|row| subjects[row] == f64::from(id)))
    };
    Ok((1..=31).fold(PatternSet::new(), add))
}

#[test]
fn pooled_k_matches_spatstat_and_l_is_its_root() -> Outcome {
    let case = &spatial_datasets::cases("pooled", 1)[0];
    let k = KFunction::new(case.numbers("r"));
    let [k, l] = [&k as &dyn Summary, &k.clone().into_l()]
        .map(|summary| Tabulator::new().run_each(&subjects().unwrap(), summary).unwrap());
    let (k, l) = (&k.pooled()[0], &l.pooled()[0]);
    case.assert_matches("k", k.values().to_vec(), 1e-9);
    case.assert_matches("std_error", k.std_errors().unwrap().to_vec(), 1e-9);
    assert_relative_eq!(
        l.values()[2].powi(2) * std::f64::consts::PI,
        k.values()[2],
        max_relative = 1e-12
    );
    let relative =
        |function: &SummaryFunction| function.std_errors().unwrap()[2] / function.values()[2];
    assert_relative_eq!(2.0 * relative(l), relative(k), max_relative = 1e-12);
    Ok(())
}

#[test]
fn of_200_images_only_the_type_with_a_single_cell_is_missing() -> Outcome {
    let mut images = PatternSet::new();
    for image in 0..200 {
        let rare = if image == 17 { 1 } else { 8 };
        let types = (0..40).map(|cell| if cell < rare { "B" } else { "T" });
        images = images.with(
            image.to_string(),
            uniform(40, &Window::unit_square(), image)?.with_types(types)?,
        );
    }
    let table = Tabulator::new().type_pairs(true).run_each(&images, &KFunction::new([0.1, 0.2]))?;
    let missing = Vec::from_iter(table.entries().iter().filter(|entry| entry.function().is_none()));
    assert_eq!(missing.len(), 3);
    for entry in missing {
        assert!(entry.pattern() == Some("17") && entry.types().contains(&Some("B")));
        assert!(
            entry.reason().unwrap().contains("of type `B` must be present, but the pattern has 1")
        );
    }
    let tidy = table.to_table()?;
    assert_eq!(tidy.len(), 2 * (797 + 4) + 3);
    assert_eq!(tidy.text("reason")?.iter().flatten().count(), 3);
    let one = Tabulator::new().run_each(&images, &GFunction::default().cross("T", "B"))?;
    assert_eq!(one.entries().iter().position(|entry| entry.reason().is_some()), Some(17));
    Ok(())
}

#[test]
fn small_patterns_get_reasons_but_bad_settings_stop_the_run() -> Outcome {
    let set = subjects()?
        .with("empty", uniform(0, &Window::unit_square(), 0)?)
        .with_missing("lost", "no slide");
    let table =
        Tabulator::new().min_points(10).run_each(&set, &JFunction::default().resolution(16))?;
    let reasons = Vec::from_iter(table.entries().iter().filter_map(SummaryEntry::reason));
    assert!(
        reasons.len() > 2
            && reasons[0].contains("at least 10 points")
            && reasons.ends_with(&["no slide"])
    );
    let radii = table.pooled()[0].radii();
    assert!(
        table
            .entries()
            .iter()
            .filter_map(SummaryEntry::function)
            .all(|curve| curve.radii() == radii)
    );
    assert!(matches!(
        Tabulator::new().run_each(&set, &KFunction::new([-1.0])),
        Err(Error::InvalidArgument(_))
    ));
    let none = Tabulator::new().min_points(1000).run_each(&set, &KFunction::default());
    assert!(matches!(none, Err(Error::NothingToTabulate { .. })));
    assert!(Tabulator::new().run_each(&PatternSet::new(), &KFunction::default()).is_err());
    Ok(())
}

#[test]
fn four_summaries_equal_the_separate_ones() -> Outcome {
    let (pattern, r) = (sample("holed")?, [2.0, 6.0]);
    let all = FourSummaries::new(r)
        .corrections(Correction::Translation, Censoring::Hanisch)
        .estimate(&pattern)?;
    let separate = [
        FFunction::new(r).correction(Censoring::Hanisch).estimate(&pattern)?,
        GFunction::new(r).correction(Censoring::Hanisch).estimate(&pattern)?,
        JFunction::new(r).correction(Censoring::Hanisch).estimate(&pattern)?,
        KFunction::new(r).correction(Correction::Translation).estimate(&pattern)?,
    ];
    all.iter()
        .zip(&separate)
        .for_each(|(together, alone)| assert_eq!(together.values(), alone.values()));
    Ok(())
}
