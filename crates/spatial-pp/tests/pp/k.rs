use std::f64::consts::PI;

use approx::assert_relative_eq;
use spatial_core::internal::parallel::with_threads;
use spatial_pp::Correction::{Border, Isotropic, Translation};
use spatial_pp::*;

use crate::{Outcome, in_unit_square, sample};

const CORRECTIONS: [Correction; 3] = [Isotropic, Translation, Border];

#[test]
fn k_matches_spatstat() -> Outcome {
    for case in spatial_datasets::cases("k", 21) {
        let pattern = crate::shifted(&case)?;
        assert_eq!(pattern.len() as f64, case.number("points"));
        let correction = match case.text("correction") {
            "isotropic" => Isotropic,
            "translate" => Translation,
            _ => Border,
        };
        // In a polygon spatstat takes overlaps from 128 × 128 pixels. The next test is exact.
        let from_pixels = correction == Translation && !pattern.window().is_rectangle();
        let k = KFunction::new(case.numbers("r")).correction(correction).estimate(&pattern)?;
        case.assert_matches("k", k.values().to_vec(), if from_pixels { 1e-2 } else { 1e-9 });
    }
    Ok(())
}

/// The definition, pair by pair. The geometry crate's tests check the single weights.
fn by_definition(pattern: &PointPattern, correction: Correction, r: f64) -> f64 {
    let (window, n) = (pattern.window(), pattern.len() as f64);
    let (mut sum, mut centres) = (0.0, 0.0);
    for (i, [x, y, _]) in pattern.sites().iter().enumerate() {
        let is_deep = f64::from(window.boundary_distance([x, y]) >= r);
        centres += is_deep;
        for (j, [u, v, _]) in pattern.sites().iter().enumerate() {
            let distance = ((u - x) * (u - x) + (v - y) * (v - y)).sqrt();
            if i != j && distance <= r {
                sum += match correction {
                    Isotropic => window.circle_fraction([x, y], distance).recip().min(100.0),
                    Translation => (window.area() / window.overlap_area([u - x, v - y])).min(100.0),
                    _ => is_deep,
                };
            }
        }
    }
    window.area() * sum / (n * if correction == Border { centres } else { n - 1.0 })
}

#[test]
fn k_matches_its_definition_with_ties_duplicates_and_points_on_the_boundary() -> Outcome {
    let lattice =
        in_unit_square((0..90).map(|k| [k % 9, k / 9 % 9].map(|step| f64::from(step) / 8.0)))?;
    let cases = [
        (lattice, vec![0.0, 0.125, 0.25, 0.375, 0.5]),
        (sample("holed")?, vec![1.0, 7.0, 30.0]),
        (sample("chorley")?, vec![0.0, 0.1, 0.5]),
    ];
    for (pattern, radii) in cases {
        for correction in CORRECTIONS {
            let k = KFunction::new(radii.clone()).correction(correction).estimate(&pattern)?;
            for (&r, &ours) in radii.iter().zip(k.values()) {
                assert_relative_eq!(
                    ours,
                    by_definition(&pattern, correction, r),
                    max_relative = 1e-11
                );
            }
        }
    }
    Ok(())
}

#[test]
fn k_is_unbiased_for_uniform_points_in_a_window_with_a_hole() -> Outcome {
    let (window, r) = (sample("holed")?.window().clone(), 60.0);
    for correction in [Isotropic, Translation] {
        let estimate = |index| {
            let pattern = Binomial::new(40).simulate(&window, &mut Seed::new(4).stream(index))?;
            Ok::<f64, Error>(
                KFunction::new([r]).correction(correction).estimate(&pattern)?.values()[0],
            )
        };
        let estimates: ndarray::Array1<f64> = (0..2000).map(estimate).collect::<Result<_, _>>()?;
        let error = estimates.std(1.0) / 2000f64.sqrt();
        assert!((estimates.mean().unwrap() - PI * r * r).abs() < 3.5 * error);
    }
    Ok(())
}

#[test]
fn results_have_the_same_bits_on_any_number_of_threads() -> Outcome {
    for pattern in [sample("bei")?, sample("chorley")?] {
        for correction in CORRECTIONS {
            let estimate = || KFunction::default().correction(correction).estimate(&pattern);
            let [one, two] =
                [1, 2].map(|threads| with_threads(threads, estimate).unwrap().unwrap());
            assert_eq!(one.values().mapv(f64::to_bits), two.values().mapv(f64::to_bits));
        }
    }
    Ok(())
}

#[test]
fn shifting_far_from_the_origin_changes_only_rounding() -> Outcome {
    let pattern = sample("holed")?;
    let shift = |[x, y]: [f64; 2]| [x + 5e5, y + 5e6];
    let corners: Vec<[f64; 2]> = pattern.window().edges().map(|[from, _]| shift(from)).collect();
    let window = Window::polygon(corners[..5].to_vec(), [corners[5..].to_vec()])?;
    let far = PointPattern::from_sites(
        Sites::from_points(pattern.sites().iter().map(|[x, y, _]| shift([x, y])))?,
        window,
    )?;
    for correction in CORRECTIONS {
        let k = KFunction::new([PI, 10.0 * PI]).correction(correction);
        for (near, far) in k.estimate(&pattern)?.values().iter().zip(k.estimate(&far)?.values()) {
            assert_relative_eq!(near, far, max_relative = 1e-9);
        }
    }
    Ok(())
}

#[test]
fn a_pair_counts_at_its_own_distance_whatever_the_other_radii() -> Outcome {
    let window = Window::rectangle([-20.0, 20.0], [-20.0, 20.0])?;
    let pattern = PointPattern::from_sites(Sites::from_points([[0.0, 0.0], [3.0, 4.0]])?, window)?;
    for correction in CORRECTIONS {
        let alone = KFunction::new([5.0]).correction(correction).estimate(&pattern)?.values()[0];
        let among =
            KFunction::new([0.0, 2.5, 5.0, 5.5]).correction(correction).estimate(&pattern)?;
        assert!(alone > 0.0);
        assert_eq!(among.values().to_vec(), [0.0, 0.0, alone, alone]);
    }
    Ok(())
}

#[test]
fn l_is_the_root_of_k_on_the_default_distances() -> Outcome {
    let bei = sample("bei")?;
    let (k, l) = (KFunction::default().estimate(&bei)?, LFunction::default().estimate(&bei)?);
    assert_eq!((l.radii().len(), l.radii()[512], l.theoretical()), (513, 125.0, Some(l.radii())));
    assert_eq!(l.values(), k.values().mapv(|k| (k / PI).sqrt()));
    let dense =
        Binomial::new(20_000).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
    assert_relative_eq!(Radii::default().resolve(&dense)?[512], (0.05 / PI).sqrt());
    Ok(())
}

#[test]
fn distances_beyond_an_estimators_reach_are_explained() -> Outcome {
    let pattern = in_unit_square([[0.1, 0.5], [0.15, 0.2], [0.0, 0.0], [1.0, 1.0]])?;
    let border = KFunction::new([0.1, 0.2]).correction(Border).estimate(&pattern)?;
    assert!(border.values()[0].is_finite() && border.values()[1].is_nan());
    assert!(border.warnings()[0].to_string().contains("beyond r = 0.15"));
    for correction in [Isotropic, Translation] {
        let k = KFunction::new([1.5]).correction(correction).estimate(&pattern)?;
        assert!(k.values()[0].is_finite());
        assert_eq!(k.warnings()[0].kind(), WarningKind::BeyondValidRange);
    }
    Ok(())
}

#[test]
fn bad_distances_and_tiny_patterns_are_errors() -> Outcome {
    let cells = sample("cells")?;
    let bad =
        [vec![], vec![-1.0], vec![f64::NAN], vec![0.2, 0.1], vec![0.1, 0.1], vec![f64::INFINITY]];
    for radii in bad.map(Radii::from).into_iter().chain([Radii::up_to(0.0), Radii::up_to(5e-324)]) {
        assert!(matches!(KFunction::new(radii).estimate(&cells), Err(Error::InvalidArgument(_))));
    }
    for extreme in [1e-300, 1e300, f64::MAX] {
        for correction in CORRECTIONS {
            assert_eq!(
                KFunction::new(Radii::up_to(extreme))
                    .correction(correction)
                    .estimate(&cells)?
                    .values()[0],
                0.0
            );
        }
    }
    for points in [vec![], vec![[0.5, 0.5]]] {
        assert!(matches!(
            KFunction::default().estimate(&in_unit_square(points)?),
            Err(Error::TooFewPoints { .. })
        ));
    }
    Ok(())
}

#[test]
fn a_window_of_distant_pieces_is_valid_only_within_them() -> Outcome {
    let square = |x: f64| spatial_geom::geo_types::Rect::new((x, 0.0), (x + 1.0, 1.0)).to_polygon();
    let window = Window::from_polygons(vec![square(0.0), square(100.0)])?;
    let pattern = Binomial::new(6).simulate(&window, &mut Seed::new(1).stream(0))?;
    for correction in [Isotropic, Translation] {
        let warnings = |r| {
            KFunction::new([r]).correction(correction).estimate(&pattern).unwrap().warnings().len()
        };
        assert_eq!([warnings(0.5), warnings(3.0)], [0, 1]);
    }
    Ok(())
}

#[test]
fn ohsers_correction_extends_the_isotropic_one() -> Outcome {
    let cells = sample("cells")?;
    let [ohser, isotropic] =
        [Correction::Ohser, Isotropic].map(|edge| KFunction::new([0.2, 0.7]).correction(edge));
    assert_eq!(ohser.estimate(&cells)?.values(), isotropic.estimate(&cells)?.values());
    // At these distances some circles miss the window, and the isotropic estimate is too low.
    let square = |x: f64, side: f64| {
        spatial_geom::geo_types::Rect::new((x, 0.0), (x + side, side)).to_polygon()
    };
    let pieces = Window::from_polygons(vec![square(0.0, 1.0), square(9.0, 0.45)])?;
    for (window, r) in [(Window::rectangle([0.0, 1.0], [0.0, 0.5])?, 0.78), (pieces, 0.7)] {
        let estimate = |edge, index| {
            Ok(KFunction::new([r])
                .correction(edge)
                .estimate(&crate::uniform(60, &window, index)?)?
                .values()[0])
        };
        crate::assert_unbiased(300, PI * r * r, |index| estimate(Correction::Ohser, index))?;
        let plain: Result<f64, Error> = (0..100).map(|index| estimate(Isotropic, index)).sum();
        assert!(plain? / 100.0 < 0.95 * PI * r * r);
    }
    Ok(())
}
