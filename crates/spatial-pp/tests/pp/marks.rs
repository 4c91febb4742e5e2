use approx::assert_relative_eq;
use spatial_pp::*;

use crate::{Outcome, WEIGHTS, all_pairs, in_unit_square, loosened, sample, uniform};

#[test]
fn mark_statistics_match_spatstat() -> Outcome {
    let pines = loosened("longleaf")?;
    for case in spatial_datasets::cases("marks", 9) {
        let function = match case.text("fun") {
            "Kshare" => TestFunction::new(|a, b| a / (a + 2.0 * b)),
            "nnmean" => TestFunction::second(),
            "nnvario" => TestFunction::half_squared_difference(),
            _ => TestFunction::product(),
        };
        if case.has("normalised") {
            let indices = NeighbourMarks::new().function(function).estimate(&pines)?;
            case.assert_matches("unnormalised", [indices.mean()], 1e-9);
            // For the variogram spatstat divides by the variance with divisor n - 1.
            let divisors = if case.text("fun") == "nnvario" { 583.0 / 584.0 } else { 1.0 };
            case.assert_matches("normalised", [indices.normalised() * divisors], 1e-9);
            if case.has("correlation") {
                case.assert_matches("correlation", [indices.correlation()], 1e-9);
            }
            continue;
        }
        for (key, edge) in &WEIGHTS[..2] {
            let r = case.numbers("r");
            let smoothed = match case.text("fun") {
                "markcorr" => MarkCorrelation::new(r),
                "markvario" => MarkCorrelation::variogram(r),
                "Emark" => MarkCorrelation::mean(r),
                "Vmark" => MarkCorrelation::variance(r),
                _ => {
                    let k = KFunction::new(r).correction(*edge).mark_weighted(function.clone());
                    // Here spatstat estimates the squared intensity from n², not n (n - 1).
                    case.assert_matches(key, &k.estimate(&pines)?.values() * (583.0 / 584.0), 1e-9);
                    continue;
                }
            };
            // spatstat smooths binned distances.
            case.assert_matches(
                key,
                smoothed.correction(*edge).bandwidth(1.5).estimate(&pines)?.values().to_vec(),
                1e-3,
            );
        }
    }
    Ok(())
}

fn marked(name: &str) -> Result<PointPattern, Error> {
    let pattern = sample(name)?;
    let marks = Vec::from_iter(
        pattern.sites().iter().zip(0..).map(|([x, ..], k)| 1e3 + x / 50.0 + f64::from(k).sin()),
    );
    pattern.with_marks(marks)
}

#[test]
fn any_test_function_matches_the_definition_in_a_polygon() -> Outcome {
    let (pattern, r) = (marked("holed")?, 12.0);
    let (marks, window, half_width) = (pattern.marks().unwrap(), pattern.window(), 5f64.sqrt());
    let mean_of = |f: &dyn Fn(f64, f64) -> f64| {
        let add = |[sum, all]: [f64; 2], ([i, j], [dx, dy, _], d): ([usize; 2], [f64; 3], f64)| {
            let weight = (1.0 - ((d - r) / half_width).powi(2)) / window.overlap_area([dx, dy]);
            [sum + weight * f(marks[i], marks[j]), all + weight]
        };
        let [sum, all] = all_pairs(&pattern)
            .into_iter()
            .filter(|pair| (pair.2 - r).abs() < half_width)
            .fold([0.0; 2], add);
        sum / all
    };
    let ours = |statistic: MarkCorrelation| {
        statistic
            .correction(Correction::Translation)
            .bandwidth(1.0)
            .estimate(&pattern)
            .unwrap()
            .values()[0]
    };
    let f = |a: f64, b: f64| (a - b).sin() + (a - 1e3).powi(2);
    let independent = marks.iter().flat_map(|&a| marks.iter().map(move |&b| f(a, b))).sum::<f64>()
        / (marks.len() as f64).powi(2);
    assert_relative_eq!(
        ours(MarkCorrelation::new([r]).function(TestFunction::new(f))),
        mean_of(&f) / independent,
        max_relative = 1e-10
    );
    let mean = mean_of(&|a, _| a);
    assert_relative_eq!(ours(MarkCorrelation::mean([r])), mean, max_relative = 1e-12);
    assert_relative_eq!(
        ours(MarkCorrelation::variance([r])),
        mean_of(&|a, _| (a - mean).powi(2)),
        max_relative = 1e-10
    );
    Ok(())
}

#[test]
fn a_users_function_is_normalised_closely_among_many_points() -> Outcome {
    let marks = (0..10_000).map(|k| (f64::from(k) / 2500.0).exp());
    let pattern = uniform(10_000, &Window::unit_square(), 0)?.with_marks(marks)?;
    let [exact, sampled] =
        [TestFunction::half_squared_difference(), TestFunction::new(|a, b| (a - b).powi(2) / 2.0)]
            .map(|function| {
                KFunction::new([0.01]).mark_weighted(function).estimate(&pattern).unwrap().values()
                    [0]
            });
    // 1,677 of the 10,000 rotations of the sorted marks are used, each rounded to a whole step.
    assert_relative_eq!(sampled, exact, max_relative = 1e-5);
    Ok(())
}

#[test]
fn each_test_finds_that_crowded_pines_are_thin() -> Outcome {
    let (pines, labels) = (loosened("longleaf")?, RandomLabels::new());
    let test = EnvelopeTest::new(39)
        .rule(EnvelopeRule::new(EnvelopeKind::MaximumDeviation))
        .against_theory(true);
    let r = [2.0, 5.0, 10.0];
    for deviation in [MarkDeviation::new(r), MarkDeviation::mean(r), MarkDeviation::variance(r)] {
        let result = test.run(&pines, &deviation, &labels)?;
        assert!(result.p_value() == Some(0.025) && result.observed().values()[0] < 0.0, "{result}");
    }
    let close = CloseMarksTest::new(99).alternative(Alternative::Less);
    assert_eq!(close.run(&pines, &labels)?.p_value(), 0.01);
    assert_eq!(NeighbourMarks::new().simulations(99).run(&pines, &labels)?.p_value(), 0.02);
    Ok(())
}

#[test]
fn close_points_are_chosen_whatever_the_order_of_rows() -> Outcome {
    let mut rows = [
        ([0.1, 0.1], 1.0),
        ([0.12, 0.1], 10.0),
        ([0.5, 0.5], 100.0),
        ([0.8, 0.8], 3.0),
        ([0.8, 0.82], 30.0),
    ];
    for _ in 0..2 {
        let pattern = in_unit_square(rows.iter().map(|row| row.0))?
            .with_marks(rows.iter().map(|row| row.1))?;
        assert_eq!(
            CloseMarksTest::new(9).radius(0.05).run(&pattern, &RandomLabels::new())?.statistic(),
            2.0
        );
        assert!(CloseMarksTest::new(9).radius(0.01).run(&pattern, &RandomLabels::new()).is_err());
        rows.reverse();
    }
    Ok(())
}

#[test]
fn points_near_the_boundary_count_in_neighbour_indices_only_if_asked() -> Outcome {
    let pattern =
        in_unit_square([[0.5, 0.5], [0.6, 0.5], [0.95, 0.5]])?.with_marks([1.0, 2.0, 7.0])?;
    let mean = |border| NeighbourMarks::new().border(border).estimate(&pattern).unwrap().mean();
    assert_eq!([mean(true), mean(false)], [2.0, 6.0]);
    Ok(())
}

#[test]
fn degenerate_marks_and_empty_distances_are_explained() -> Outcome {
    let cells = sample("cells")?;
    assert!(matches!(MarkCorrelation::default().estimate(&cells), Err(Error::Unmarked { .. })));
    let centred = cells.clone().with_marks((0..42).map(|k| 0.1 * (f64::from(k) - 20.5)))?;
    assert!(matches!(
        MarkCorrelation::default().estimate(&centred),
        Err(Error::UnusableMarks { .. })
    ));
    let broken = TestFunction::new(|a, _| a.ln());
    assert!(
        MarkCorrelation::default().function(broken).normalise(false).estimate(&centred).is_err()
    );
    // No two cells are closer than 0.08.
    let variogram = MarkCorrelation::variogram([0.01, 0.15]).estimate(&centred)?;
    assert!(variogram.values()[0].is_nan() && variogram.values()[1] > 0.0);
    assert_eq!(variogram.warnings()[0].kind(), WarningKind::UndefinedValues);
    let indices = NeighbourMarks::new().estimate(&cells.with_marks([0.1; 42])?)?;
    assert!(indices.correlation().is_nan() && indices.warnings().len() == 1);
    Ok(())
}

#[test]
fn negative_marks_get_a_warning_and_no_reading_unless_the_statistic_allows_them() -> Outcome {
    let pines = loosened("longleaf")?;
    let depths =
        pines.clone().with_marks(pines.marks().unwrap().iter().map(|mark| mark - 100.0))?;
    let (ratio, mean) =
        (MarkCorrelation::mean([3.0]).normalise(true), MarkCorrelation::mean([3.0]));
    let weighted = KFunction::new([3.0]).mark_weighted(TestFunction::product());
    let results = [ratio.estimate(&depths)?, weighted.estimate(&depths)?, mean.estimate(&depths)?];
    let notes =
        results.map(|result| (result.warnings().len(), result.to_string().contains("suggest")));
    assert_eq!(notes, [(1, false), (1, false), (0, true)]);
    Ok(())
}
