use approx::assert_abs_diff_eq;
use spatial_pp::*;

use crate::{Outcome, in_unit_square, sample};

#[test]
fn quadrat_and_clark_evans_tests_match_spatstat() -> Outcome {
    for case in spatial_datasets::cases("pattern_tests", 11) {
        let pattern = sample(case.text("pattern"))?;
        let test = match case.text("method") {
            "quadrat" => QuadratTest::new(5, 4).run(&pattern)?,
            "none" => ClarkEvans::new()
                .correction(ClarkEvansCorrection::Uncorrected)
                .simulations(0)
                .run(&pattern)?,
            _ => ClarkEvans::new().simulations(0).run(&pattern)?,
        };
        // spatstat clips a polygon to its quadrats on an integer lattice.
        let tolerance = if pattern.window().is_rectangle() { 1e-9 } else { 1e-6 };
        case.assert_matches("statistic", [test.statistic()], tolerance);
        // spatstat takes an upper tail from 1, which loses small p-values.
        if case.has("p_value") {
            assert_abs_diff_eq!(test.p_value(), case.number("p_value"), epsilon = tolerance);
        }
    }
    Ok(())
}

#[test]
fn the_kaplan_meier_index_is_nearly_unbiased_in_a_polygon() -> Outcome {
    let window = sample("holed")?.window().clone();
    let mean_index = |correction| {
        let index = |k| {
            ClarkEvans::new()
                .correction(correction)
                .index(&Binomial::new(150).simulate(&window, &mut Seed::new(1).stream(k))?)
        };
        (0..400).map(index).sum::<Result<f64, _>>().map(|sum| sum / 400.0)
    };
    assert_abs_diff_eq!(mean_index(ClarkEvansCorrection::KaplanMeier)?, 1.0, epsilon = 0.01);
    assert!(mean_index(ClarkEvansCorrection::Uncorrected)? > 1.03);
    assert!(mean_index(ClarkEvansCorrection::Donnelly).is_err());
    Ok(())
}

#[test]
fn quadrats_outside_the_window_are_left_out_and_lose_no_point() -> Outcome {
    let ell = Window::simple_polygon([
        [1.0, 0.0],
        [2.0, 0.0],
        [2.0, 2.0],
        [0.0, 2.0],
        [0.0, 1.0],
        [1.0, 1.0],
    ])?;
    let pattern =
        PointPattern::from_sites(Sites::from_points([[1.0, 0.5], [1.0, 1.0], [0.5, 1.5]])?, ell)?;
    let counts = QuadratTest::new(2, 2).counts(&pattern)?;
    assert_eq!(
        [[0.5, 0.5], [1.5, 0.5], [0.5, 1.5]].map(|place| counts.value_at(place)),
        [None, Some(2.0), Some(1.0)]
    );
    let test = QuadratTest::new(2, 2).run(&pattern)?;
    assert_abs_diff_eq!(test.statistic(), 2.0, epsilon = 1e-14);
    assert_eq!((test.degrees_of_freedom(), test.warnings().len()), (Some(2), 1));
    assert!(
        QuadratTest::new(1, 1).run(&pattern).is_err()
            && QuadratTest::new(2, 2).run(&in_unit_square([])?).is_err()
    );
    Ok(())
}

#[test]
fn monte_carlo_tests_reject_a_true_null_at_their_level() -> Outcome {
    let window = Window::simple_polygon([[0.0, 0.0], [3.0, 0.2], [1.0, 2.0]])?;
    let mut rejections = [0; 4];
    for index in 0..1000 {
        let pattern =
            Binomial::new(25).simulate(&window, &mut Seed::new(u64::MAX).stream(index))?;
        let deviation = |kind| {
            let test = EnvelopeTest::new(19).rule(EnvelopeRule::new(kind)).seed(index);
            test.run(&pattern, &GFunction::new([0.05, 0.1, 0.15, 0.2]), &Csr::new())
                .map(|test| test.p_value().unwrap())
        };
        let p_values = [
            QuadratTest::new(3, 3).simulations(39).seed(index).run(&pattern)?.p_value(),
            ClarkEvans::new().simulations(39).seed(index).run(&pattern)?.p_value(),
            deviation(EnvelopeKind::MaximumDeviation)?,
            deviation(EnvelopeKind::IntegratedDeviation)?,
        ];
        rejections.iter_mut().zip(p_values).for_each(|(count, p)| *count += usize::from(p <= 0.05));
    }
    // These limits hold the central 99.9% of the binomial distribution.
    assert!(rejections.iter().all(|count| (29..=74).contains(count)), "{rejections:?}");
    Ok(())
}
