use approx::assert_relative_eq;
use spatial_pp::*;

use crate::{CENSORINGS, Outcome, WEIGHTS, all_pairs, loosened, sample};

fn trend(pattern: &PointPattern) -> Intensity {
    let mean = pattern.intensity();
    Intensity::function(move |[x, y, _]| mean * (0.5 * x - 0.3 * y).exp())
}

#[test]
fn summaries_between_types_match_spatstat() -> Outcome {
    for case in spatial_datasets::cases("types", 22) {
        let (pattern, r) = (loosened(case.text("pattern"))?, case.numbers("r"));
        let (from, to, fun) = (case.text("from"), case.text("to"), case.text("fun"));
        let check = |key: &str, summary: &dyn Summary, tolerance: f64| -> Outcome {
            if case.has(key) {
                case.assert_matches(
                    key,
                    summary.evaluate(&pattern, &r, &Monitor::new())?.values().to_vec(),
                    tolerance,
                );
            }
            Ok(())
        };
        let thinned = || trend(&pattern).lower_bound(case.number("least"));
        for (key, edge) in WEIGHTS {
            let k = KFunction::default().correction(edge);
            match fun {
                "Kcross" => check(key, &k.cross(from, to), 1e-9),
                "Kdot" => check(key, &k.dot(from), 1e-9),
                "Kcross.inhom" => check(key, &k.cross(from, to).intensity(trend(&pattern)), 1e-9),
                "Kdot.inhom" => check(key, &k.dot(from).intensity(trend(&pattern)), 1e-9),
                // spatstat smooths binned distances.
                "pcfcross" => {
                    check(key, &PairCorrelation::default().correction(edge).cross(from, to), 3e-3)
                }
                _ => Ok(()),
            }?;
        }
        for (key, edge) in CENSORINGS {
            let g = GFunction::default().correction(edge);
            match fun {
                "Gcross" => check(key, &g.cross(from, to), 1e-9),
                "Gdot" => check(key, &g.dot(from), 1e-9),
                "GmultiInhom" => check(key, &g.cross(from, to).intensity(thinned()), 1e-9),
                "Ginhom" => check(key, &g.intensity(thinned()), 1e-9),
                // spatstat takes F from pixels, and from a coarser grid when it is inhomogeneous.
                "Jcross" => check(key, &JFunction::default().cross(from, to), 1e-2),
                "Finhom" => check(key, &FFunction::default().intensity(thinned()), 1e-2),
                _ => Ok(()),
            }?;
        }
    }
    Ok(())
}

/// The pines in a polygon with a hole, in three types.
fn typed() -> Result<PointPattern, Error> {
    let pattern = sample("holed")?;
    let types =
        Vec::from_iter((0..pattern.len()).map(|k| ["a", "b", "b", "c", "c", "c", "c"][k % 7]));
    pattern.with_types(types)
}

fn sloping() -> Intensity {
    Intensity::function(|[x, _, _]| 0.01 + 3e-5 * x)
}

#[test]
fn cross_and_dot_pair_correlations_match_their_definition_in_a_polygon() -> Outcome {
    let (pattern, r, half_width) = (typed()?, 20.0, 2.0 * 5f64.sqrt());
    let (window, counts, n) = (pattern.window(), pattern.type_counts(), pattern.len() as f64);
    let share =
        |name: Option<&str>| name.map_or(1.0, |name| counts[usize::from(name == "b")] as f64 / n);
    for (to, is_varying) in [Some("b"), None].into_iter().flat_map(|to| [(to, false), (to, true)]) {
        let pairs = all_pairs(&pattern).into_iter().filter(|&([i, j], _, d)| {
            pattern.type_of(i) == Some("a")
                && (to.is_none() || pattern.type_of(j) == to)
                && (d - r).abs() < half_width
        });
        let term = |([i, j], _, d): ([usize; 2], _, f64)| {
            let [x, y] = [pattern.sites().x(), pattern.sites().y()];
            let squared = match is_varying {
                true => share(Some("a")) * (0.01 + 3e-5 * x[i]) * share(to) * (0.01 + 3e-5 * x[j]),
                false => share(Some("a")) * n * share(to) * n / window.area().powi(2),
            };
            let kernel = 0.75 / half_width * (1.0 - ((d - r) / half_width).powi(2));
            kernel / window.circle_fraction([x[i], y[i]], d) / squared
        };
        let expected = pairs.map(term).sum::<f64>() / (std::f64::consts::TAU * r * window.area());
        let mut g = PairCorrelation::new([r]).bandwidth(2.0);
        g = if let Some(to) = to { g.cross("a", to) } else { g.dot("a") };
        g = if is_varying { g.intensity(sloping()) } else { g };
        assert_relative_eq!(g.estimate(&pattern)?.values()[0], expected, max_relative = 1e-10);
    }
    Ok(())
}

#[test]
fn all_pairs_at_once_equal_each_pair_alone() -> Outcome {
    let (pattern, r) = (typed()?, [3.0, 9.0, 14.0]);
    let smoothed = Intensity::leave_one_out(KernelIntensity::new(Bandwidth::Fixed(40.0)));
    type Make<'a> = Box<dyn Fn(&str, &str) -> Box<dyn Summary> + 'a>;
    let mut makers: Vec<Make<'_>> = vec![
        Box::new(|from, to| {
            Box::new(PairCorrelation::new(r).bandwidth(1.0).intensity(sloping()).cross(from, to))
        }),
        Box::new(|from, to| Box::new(JFunction::new(r).resolution(20).cross(from, to))),
    ];
    for (_, edge) in WEIGHTS {
        let k = KFunction::new(r).correction(edge);
        let varying = k.clone().intensity(smoothed.clone());
        makers.push(Box::new(move |from, to| Box::new(k.clone().cross(from, to).into_l())));
        makers.push(Box::new(move |from, to| Box::new(varying.clone().cross(from, to))));
    }
    for make in makers {
        let table = Tabulator::new().type_pairs(true).run(&pattern, &*make("a", "a"))?;
        assert_eq!(table.entries().len(), 9);
        for entry in table.entries() {
            let [from, to] = entry.types().map(Option::unwrap);
            let alone = make(from, to).evaluate(&pattern, &r, &Monitor::new())?;
            for (together, alone) in entry.function().unwrap().values().iter().zip(alone.values()) {
                assert_relative_eq!(together, alone, max_relative = 1e-10);
            }
        }
    }
    Ok(())
}

#[test]
fn every_way_to_give_the_types_intensities_agrees() -> Outcome {
    let pattern = typed()?;
    let shares = Vec::from_iter(
        pattern.type_counts().into_iter().map(|count| count as f64 / pattern.len() as f64),
    );
    let intensity_of = |code: usize| {
        let share = shares[code];
        move |[x, _, _]: [f64; 3]| share * (0.01 + 3e-5 * x)
    };
    let by_type = Intensity::by_type(
        ["a", "b", "c"].into_iter().zip((0..3).map(intensity_of).map(Intensity::function)),
    );
    let code = |index| {
        pattern.type_names().iter().position(|name| pattern.type_of(index) == Some(name)).unwrap()
    };
    let values = Intensity::values(
        &pattern,
        pattern.sites().iter().enumerate().map(|(i, point)| intensity_of(code(i))(point)),
    );
    for k in [KFunction::new([15.0]).cross("c", "a"), KFunction::new([15.0]).dot("b")] {
        let expected = k.clone().intensity(sloping()).estimate(&pattern)?.values()[0];
        for intensity in [&by_type, &values] {
            assert_relative_eq!(
                k.clone().intensity(intensity.clone()).estimate(&pattern)?.values()[0],
                expected,
                max_relative = 1e-12
            );
        }
    }
    // The intensity of all points is not that of a type.
    let total = Intensity::values(&pattern, vec![pattern.intensity(); pattern.len()]);
    let k = KFunction::new([15.0]).cross("a", "b").intensity(total).estimate(&pattern)?;
    assert!(
        k.warnings()
            .iter()
            .any(|warning| warning.to_string().contains("check their units and types"))
    );
    Ok(())
}

#[test]
fn thinning_to_a_constant_intensity_leaves_the_plain_functions() -> Outcome {
    let (pattern, r) = (typed()?, [2.0, 5.0, 9.0]);
    for edge in [Censoring::Border, Censoring::Uncorrected] {
        let j = JFunction::new(r).correction(edge).resolution(40);
        for j in [j.clone(), j.clone().dot("a"), j.clone().cross("b", "b"), j.cross("a", "c")] {
            let thinned = j.clone().intensity(Intensity::function(|_| 0.013)).estimate(&pattern)?;
            for (thinned, plain) in thinned.values().iter().zip(j.estimate(&pattern)?.values()) {
                assert_relative_eq!(thinned, plain, max_relative = 1e-10);
            }
        }
    }
    let refused = GFunction::new(r)
        .correction(Censoring::KaplanMeier)
        .intensity(sloping())
        .estimate(&pattern);
    assert!(refused.unwrap_err().to_string().contains("border or none"));
    let high = GFunction::new(r).intensity(sloping().lower_bound(0.012)).estimate(&pattern)?;
    assert!(
        high.warnings().iter().any(|warning| warning.to_string().contains("lower bound exceeds"))
    );
    Ok(())
}

#[test]
fn missing_types_are_errors_that_name_them() -> Outcome {
    let cells = sample("cells")?;
    assert!(matches!(KFunction::default().dot("a").estimate(&cells), Err(Error::Unmarked { .. })));
    let cells = cells.with_types((0..42).map(|k| if k == 0 { "lone" } else { "rest" }))?;
    assert!(matches!(
        GFunction::default().cross("rest", "x").estimate(&cells),
        Err(Error::UnknownType { .. })
    ));
    let alone = KFunction::default().cross("lone", "lone").estimate(&cells);
    assert!(matches!(alone, Err(Error::TooFewOfType { found: 1, .. })));
    assert!(KFunction::default().cross("rest", "lone").estimate(&cells)?.values()[512] > 0.0);
    Ok(())
}
