use std::f64::consts::PI;

use approx::assert_relative_eq;
use spatial_pp::*;

use crate::{CENSORINGS, Outcome, WEIGHTS, assert_unbiased, sample, uniform};

#[test]
fn summaries_in_a_box_match_spatstat() -> Outcome {
    let brick = sample("osteo")?;
    let [k, pcf, g] = &spatial_datasets::cases("boxes", 3)[..] else { unreachable!() };
    // In a box spatstat estimates the squared intensity from n², not n (n - 1).
    let rescaled = |function: SummaryFunction| function.values().mapv(|value| value * 28.0 / 29.0);
    for (key, edge) in &WEIGHTS[..2] {
        k.assert_matches(
            key,
            rescaled(KFunction::new(k.numbers("r")).correction(*edge).estimate(&brick)?),
            1e-9,
        );
        let smoothed = PairCorrelation::new(pcf.numbers("r"))
            .bandwidth(6.0 / 5f64.sqrt())
            .divisor(Divisor::Distance);
        pcf.assert_matches(key, rescaled(smoothed.correction(*edge).estimate(&brick)?), 1e-9);
    }
    for (key, edge) in CENSORINGS {
        g.assert_matches(
            key,
            GFunction::new(g.numbers("r")).correction(edge).estimate(&brick)?.values().to_vec(),
            1e-9,
        );
    }
    Ok(())
}

#[test]
fn summaries_of_uniform_points_in_a_box_are_unbiased() -> Outcome {
    let window = Window::cuboid([0.0, 2.0], [0.0, 1.0], [5.0, 6.5])?;
    let ball = |r: f64| 4.0 / 3.0 * PI * r.powi(3);
    let check = |summary: &dyn Summary, r: f64, expected: f64| {
        assert_unbiased(200, expected, |index| {
            Ok(summary.evaluate(&uniform(200, &window, index)?, &[r], &Monitor::new())?.values()[0])
        })
    };
    for (edge, r) in [(Correction::Isotropic, 0.9), (Correction::Translation, 0.6)] {
        check(&KFunction::default().correction(edge), r, ball(r))?;
    }
    check(&PairCorrelation::default().divisor(Divisor::Distance), 0.4, 1.0)?;
    let within = |others: i32| 1.0 - (1.0 - ball(0.13) / 3.0).powi(others);
    for edge in [Censoring::Border, Censoring::KaplanMeier] {
        check(&FFunction::default().correction(edge).resolution(12), 0.13, within(200))?;
        check(&GFunction::default().correction(edge), 0.13, within(199))?;
    }
    let pattern = uniform(200, &window, 0)?;
    let [k, l] =
        [KFunction::new([0.3]).estimate(&pattern)?, LFunction::new([0.3]).estimate(&pattern)?];
    assert_relative_eq!(ball(l.values()[0]), k.values()[0], max_relative = 1e-14);
    assert_relative_eq!(k.theoretical().unwrap()[0], ball(0.3), max_relative = 1e-14);
    Ok(())
}

#[test]
fn ohsers_correction_in_a_box_matches_its_definition() -> Outcome {
    let (brick, r) = (sample("osteo")?, 110.0);
    let (window, points) = (brick.window(), Vec::from_iter(brick.sites().iter()));
    let weight = |([i, _], _, d): ([usize; 2], _, f64)| {
        window.sphere_fraction(points[i], d).recip().min(100.0) / window.reaching_share(d)
    };
    let sum: f64 =
        crate::all_pairs(&brick).into_iter().filter(|pair| pair.2 <= r).map(weight).sum();
    let k = KFunction::new([r]).correction(Correction::Ohser).estimate(&brick)?;
    assert_relative_eq!(k.values()[0], sum * window.size() / (29.0 * 28.0), max_relative = 1e-12);
    Ok(())
}

#[test]
fn empty_space_round_one_point_is_a_ball() -> Outcome {
    let cube = Window::cuboid([0.0, 1.0], [0.0, 1.0], [0.0, 1.0])?;
    let lone = PointPattern::from_sites(Sites::from_points([[0.51, 0.47, 0.5]])?, cube)?;
    let f = FFunction::new([0.4]).correction(Censoring::Uncorrected).estimate(&lone)?;
    // The grid has 40 cells a side.
    assert_relative_eq!(f.values()[0], 4.0 / 3.0 * PI * 0.064, max_relative = 3e-3);
    Ok(())
}

#[test]
fn planar_methods_refuse_a_box() -> Outcome {
    let brick = sample("osteo")?;
    let errors = [
        KernelIntensity::default().fit(&brick).err(),
        QuadratTest::new(2, 2).run(&brick).err(),
        ClarkEvans::new().index(&brick).err(),
        KFunction::default().sector(0.0, 90.0).estimate(&brick).err(),
        SecondMoment::new().estimate(&brick).err(),
        RescaledG::default().estimate(&brick).err(),
    ];
    assert!(
        errors.iter().all(|error| matches!(error, Some(Error::NotPlanar { .. }))),
        "{errors:?}"
    );
    let above =
        PointPattern::from_sites(Sites::from_points([[1.0, 1.0, 3.0]])?, brick.window().clone());
    assert!(matches!(above, Err(Error::OutsideWindow { furthest: 3.0, .. })));
    Ok(())
}
