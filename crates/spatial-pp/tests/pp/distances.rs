use approx::{assert_abs_diff_eq, assert_relative_eq};
use spatial_pp::Censoring::{Border, Hanisch, KaplanMeier, Uncorrected};
use spatial_pp::*;

use crate::{Outcome, in_unit_square, sample};

const CORRECTIONS: [(&str, Censoring); 4] =
    [("raw", Uncorrected), ("rs", Border), ("km", KaplanMeier), ("han", Hanisch)];

#[test]
fn g_and_f_match_spatstat() -> Outcome {
    for case in spatial_datasets::cases("distances", 6) {
        let (pattern, r) = (crate::shifted(&case)?, case.numbers("r"));
        for (key, correction) in CORRECTIONS.into_iter().filter(|(key, _)| case.has(key)) {
            let ours = match case.text("fun") {
                "G" => GFunction::new(r.clone()).correction(correction).estimate(&pattern)?,
                _ => FFunction::new(r.clone()).correction(correction).estimate(&pattern)?,
            };
            let tolerance = match (case.text("fun"), correction, pattern.window().is_rectangle()) {
                // spatstat takes F, and a polygon's eroded areas, from pixels.
                ("F", ..) | (_, Hanisch, false) => 1e-2,
                // It takes each eroded area at the edge of one of its million bins.
                (_, Hanisch, true) => 1e-6,
                _ => 1e-9,
            };
            case.assert_matches(key, ours.values().to_vec(), tolerance);
        }
    }
    Ok(())
}

/// Each correction from its definition, given distances to the nearest point and to the boundary.
fn by_definition(seen: &[[f64; 2]], correction: Censoring, r: f64) -> f64 {
    let sum = |term: &dyn Fn(f64, f64) -> f64| seen.iter().map(|&[d, b]| term(d, b)).sum::<f64>();
    let weight = |d: f64, b: f64| if d <= b { (1.0 - 2.0 * d).powi(-2) } else { 0.0 };
    match correction {
        Uncorrected => sum(&|d, _| f64::from(d <= r)) / seen.len() as f64,
        Border => sum(&|d, b| f64::from(d <= r && r <= b)) / sum(&|_, b| f64::from(r <= b)),
        Hanisch => sum(&|d, b| f64::from(d <= r) * weight(d, b)) / sum(&weight),
        _ => {
            let mut events: Vec<f64> =
                seen.iter().filter(|[d, b]| d <= b && *d <= r).map(|s| s[0]).collect();
            events.sort_by(f64::total_cmp);
            events.dedup();
            let survives = |&t: &f64| {
                1.0 - sum(&|d, b| f64::from(d == t && t <= b))
                    / sum(&|d, b| f64::from(d.min(b) >= t))
            };
            1.0 - events.iter().map(survives).product::<f64>()
        }
    }
}

#[test]
fn g_f_and_j_match_their_definitions_with_ties_and_duplicates() -> Outcome {
    let mut stream = Seed::new(3).stream(0);
    let points: Vec<[f64; 2]> =
        (0..60).map(|_| [(); 2].map(|()| stream.up_to(16) as f64 / 16.0)).collect();
    let pattern = in_unit_square(points.clone())?;
    let look = |left_out: Option<usize>, [x, y]: [f64; 2]| {
        let others = points.iter().enumerate().filter(|&(index, _)| Some(index) != left_out);
        let nearest = others
            .map(|(_, p)| ((p[0] - x).powi(2) + (p[1] - y).powi(2)).sqrt())
            .fold(9.0, f64::min);
        [nearest, x.min(y).min(1.0 - x).min(1.0 - y)]
    };
    let from_points: Vec<_> =
        points.iter().enumerate().map(|(index, &point)| look(Some(index), point)).collect();
    let from_grid: Vec<_> = (0..1024)
        .map(|k| look(None, [k % 32, k / 32].map(|c| (f64::from(c) + 0.5) / 32.0)))
        .collect();
    let r = [0.0, 0.0625, 0.1, 0.125];
    for (_, correction) in CORRECTIONS {
        let g = GFunction::new(r).correction(correction).estimate(&pattern)?;
        let f = FFunction::new(r).correction(correction).resolution(32).estimate(&pattern)?;
        let j = JFunction::new(r).correction(correction).resolution(32).estimate(&pattern)?;
        for (k, r) in r.into_iter().enumerate() {
            let [true_g, true_f] =
                [&from_points, &from_grid].map(|seen| by_definition(seen, correction, r));
            assert_abs_diff_eq!(g.values()[k], true_g, epsilon = 1e-13);
            assert_abs_diff_eq!(f.values()[k], true_f, epsilon = 1e-13);
            assert_relative_eq!(
                j.values()[k],
                (1.0 - true_g) / (1.0 - true_f),
                max_relative = 1e-11
            );
        }
    }
    Ok(())
}

#[test]
fn the_hazard_of_a_poisson_process_is_the_circumference_times_the_intensity() -> Outcome {
    let pattern =
        Binomial::new(40_000).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
    let g = GFunction::new([0.002, 0.003]).estimate(&pattern)?;
    // About 11,000 distances fall in this interval, so the standard error is near 1.3%.
    assert_relative_eq!(
        g.hazard().unwrap()[0],
        40_000.0 * std::f64::consts::TAU * 0.0025,
        max_relative = 0.045
    );
    Ok(())
}

#[test]
fn nearest_neighbour_distances_span_the_published_ranges() -> Outcome {
    for (name, least, greatest) in
        [("japanesepines", 0.010_000_0, 0.120_415_9), ("cells", 0.083_630_14, 0.154_495_95)]
    {
        let r = [least - 1e-7, least + 1e-7, greatest - 1e-7, greatest + 1e-7];
        let g =
            GFunction::new(r).correction(Uncorrected).estimate(&sample(name)?)?.values().to_vec();
        assert!(g[0] == 0.0 && g[1] > 0.0 && g[2] < 1.0 && g[3] == 1.0, "{g:?}");
    }
    Ok(())
}

#[test]
fn the_g_test_gives_the_published_p_values() -> Outcome {
    let p_value = |name, simulations| {
        let test = EnvelopeTest::new(simulations)
            .rule(EnvelopeRule::new(EnvelopeKind::IntegratedDeviation));
        test.run(&sample(name)?, &GFunction::default().correction(Uncorrected), &Csr::new())
            .map(|test| test.p_value().unwrap())
    };
    assert_eq!([p_value("cells", 99)?, p_value("redwood", 99)?], [0.01, 0.01]);
    // The published 0.65 comes from 99 simulations, so it has a standard error of 0.05.
    assert_abs_diff_eq!(p_value("japanesepines", 999)?, 0.65, epsilon = 0.15);
    Ok(())
}

#[test]
fn undefined_values_are_explained() -> Outcome {
    let corners = in_unit_square([[0.0, 0.1], [1.0, 0.9]])?;
    for correction in [Border, Hanisch] {
        let g = GFunction::new([0.2]).correction(correction).estimate(&corners)?;
        assert!(g.values()[0].is_nan() && g.warnings()[0].kind() == WarningKind::UndefinedValues);
    }
    let j = JFunction::new([0.5]).estimate(&sample("cells")?)?;
    assert!(j.values()[0].is_nan() && j.warnings()[0].to_string().contains("from r = 0.5"));
    assert!(FFunction::default().resolution(0).estimate(&corners).is_err());
    assert!(matches!(
        FFunction::default().estimate(&in_unit_square([])?),
        Err(Error::TooFewPoints { .. })
    ));
    Ok(())
}
