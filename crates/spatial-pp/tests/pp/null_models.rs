use spatial_pp::*;

use crate::{Outcome, in_unit_square, loosened, sample, uniform};

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values
}

#[test]
fn a_rare_type_in_tissue_with_gaps_looks_clustered_until_the_labels_are_shuffled() -> Outcome {
    let cells = uniform(5000, &Window::unit_square(), 1)?;
    let tissue = in_unit_square(
        cells.sites().iter().map(|[x, y, _]| [0.15 * x + if x < 0.5 { 0.1 } else { 0.7 }, y]),
    )?;
    let tissue =
        tissue.with_types((0..5000).map(|cell| if cell < 50 { "rare" } else { "other" }))?;
    let uniform = Csr::new().draw(&tissue, &mut Seed::new(1).stream(0))?;
    assert_eq!((uniform.type_counts(), uniform.window().area()), (vec![4950, 50], 1.0));
    let (test, l) =
        (EnvelopeTest::new(199), KFunction::new([0.05, 0.1]).cross("rare", "rare").into_l());
    assert!(test.run(&tissue, &l, &Csr::new())?.p_value().is_some_and(|p| p <= 0.01));
    assert!(test.run(&tissue, &l, &RandomLabels::new())?.p_value().is_some_and(|p| p > 0.05));
    Ok(())
}

#[test]
fn relabelling_keeps_the_points_and_permuting_keeps_the_marks() -> Outcome {
    let (pines, mut stream) = (loosened("longleaf")?, Seed::new(1).stream(0));
    let field = GeostatisticalMarks::fit(&pines, &Monitor::new())?;
    let nulls: [(&dyn NullModel, bool); 3] = [
        (&RandomLabels::new(), true),
        (&RandomLabels::new().resample(true), false),
        (&field, true),
    ];
    let mut correlations = Vec::new();
    for (null, keeps_marks) in nulls {
        let drawn = null.draw(&pines, &mut stream)?;
        assert!(drawn.sites() == pines.sites() && drawn.marks() != pines.marks());
        assert_eq!(sorted(drawn.marks().unwrap()) == sorted(pines.marks().unwrap()), keeps_marks);
        correlations.push(NeighbourMarks::new().estimate(&drawn)?.correlation());
    }
    // Only the field keeps neighbours alike.
    assert!(
        correlations[0].abs() < 0.2 && correlations[1].abs() < 0.2 && correlations[2] > 0.5,
        "{correlations:?}"
    );
    assert!(RandomLabels::new().draw(&sample("cells")?, &mut stream).is_err());
    Ok(())
}

#[test]
fn a_shift_moves_one_type_as_a_whole() -> Outcome {
    let (cells, mut stream) = (loosened("amacrine")?, Seed::new(1).stream(0));
    let shifted = ToroidalShift::new("on").within(0.1).draw(&cells, &mut stream)?;
    assert_eq!(shifted.of_type("off")?.sites().x(), cells.of_type("off")?.sites().x());
    let sides = [cells.window().bounds().width(), 1.0];
    let (before, after) = (cells.of_type("on")?, shifted.of_type("on")?);
    let step = |(from, to): ([f64; 3], [f64; 3])| {
        [0, 1].map(|k| (to[k] - from[k] + 0.5).rem_euclid(sides[k]) - 0.5)
    };
    let steps = Vec::from_iter(before.sites().iter().zip(after.sites().iter()).map(step));
    assert!(steps.len() == 152 && (1e-3..=0.1).contains(&steps[0][0].hypot(steps[0][1])));
    assert!(steps.iter().all(|[x, y]| (x - steps[0][0]).hypot(y - steps[0][1]) < 1e-12));
    Ok(())
}

#[test]
fn shifts_find_twins_in_every_kind_of_window() -> Outcome {
    let grid = Grid::new(Bounds::new([0.0, 200.0], [0.0, 200.0])?, 5, 5)?;
    let mask = Window::mask(&Raster::new(grid, (0..25).map(|cell| f64::from(cell % 6 > 0)))?)?;
    for window in [sample("longleaf")?.window().clone(), sample("holed")?.window().clone(), mask] {
        let first = uniform(80, &window, 0)?;
        let twins =
            Sites::from_points(first.sites().iter().flat_map(|[x, y, _]| [[x, y], [x + 1e-3, y]]))?;
        let twins = PointPattern::from_sites(twins, window)?
            .with_types((0..160).map(|k| ["a", "b"][k % 2]))?;
        let test = EnvelopeTest::new(39).run(
            &twins,
            &KFunction::new([8.0]).cross("a", "b"),
            &ToroidalShift::new("b"),
        )?;
        let (mean, theoretical) =
            (test.envelope().mean()[0], test.observed().theoretical().unwrap()[0]);
        assert!(
            test.p_value().is_some_and(|p| p <= 0.05) && (mean / theoretical - 1.0).abs() < 0.15,
            "{test}"
        );
    }
    Ok(())
}

#[test]
fn independent_types_keep_their_own_trends() -> Outcome {
    let woods = loosened("lansing")?;
    let smoothed = KernelIntensity::new(Bandwidth::Fixed(0.05)).fit(&woods.of_type("maple")?)?;
    let drawn = IndependentTypes::new()
        .with("maple", smoothed)
        .with("misc", Csr::new())
        .draw(&woods, &mut Seed::new(1).stream(0))?;
    assert_eq!(drawn.type_counts(), woods.type_counts());
    let heights =
        |pattern: &PointPattern, name| pattern.of_type(name).unwrap().sites().y().to_vec();
    assert_eq!(heights(&drawn, "hickory"), heights(&woods, "hickory"));
    let [before, after] =
        [&woods, &drawn].map(|pattern| heights(pattern, "maple").iter().sum::<f64>() / 514.0);
    assert!(before < 0.42 && before != after && (before - after).abs() < 0.04, "{before} {after}");
    Ok(())
}

#[test]
fn the_order_of_rows_does_not_change_a_simulation() -> Outcome {
    let rows = Vec::from_iter(uniform(80, &Window::unit_square(), 2)?.sites().iter().zip(0..));
    let build = |rows: Vec<&([f64; 3], u32)>| {
        let pattern = in_unit_square(rows.iter().map(|([x, y, _], _)| [*x, *y]))?;
        pattern.with_marks(rows.iter().map(|([x, ..], k)| x + f64::from(k % 7) / 20.0))
    };
    let means = |pattern: PointPattern| -> Result<Vec<f64>, Error> {
        let (field, smoothed) = (
            GeostatisticalMarks::fit(&pattern, &Monitor::new())?,
            KernelIntensity::default().fit(&pattern)?,
        );
        let nulls: [&dyn NullModel; 6] = [
            &Csr::new(),
            &Poisson::new(70.0),
            &RandomLabels::new(),
            &RandomLabels::new().resample(true),
            &field,
            &smoothed,
        ];
        let summary = KFunction::new([0.1]).mark_weighted(TestFunction::product());
        nulls
            .iter()
            .map(|null| {
                Ok(EnvelopeTest::new(19).run(&pattern, &summary, *null)?.envelope().mean()[0])
            })
            .collect()
    };
    let (forwards, backwards) =
        (means(build(rows.iter().collect())?)?, means(build(rows.iter().rev().collect())?)?);
    forwards
        .iter()
        .zip(&backwards)
        .for_each(|(a, b)| approx::assert_relative_eq!(a, b, max_relative = 1e-12));
    Ok(())
}
