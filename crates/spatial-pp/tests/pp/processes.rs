//! Processes that are drawn directly, against their moments.

use std::f64::consts::PI;

use spatial_pp::*;

use crate::{Outcome, all_pairs, assert_refused, assert_unbiased, notched, stream, uniform};

/// The mean count and the mean of K's unbiased estimator, in a window whose edges would show any bias.
#[track_caller]
fn assert_moments(process: &dyn PointProcess, intensity: Trend, r: f64) -> Outcome {
    let window = notched()?;
    let patterns: Vec<_> = (0..300)
        .map(|run| process.simulate(&window, &mut stream(run)))
        .collect::<Result<_, _>>()?;
    let reciprocal = |pattern: &PointPattern| {
        pattern.sites().iter().map(|[x, y, _]| 1.0 / intensity.at([x, y])).sum()
    };
    assert_unbiased(300, window.area(), |run| Ok(reciprocal(&patterns[run as usize])))?;
    let trend = intensity.clone();
    let k = KFunction::new([r])
        .correction(Correction::Translation)
        .intensity(Intensity::function(move |[x, y, _]| trend.at([x, y])));
    assert_unbiased(300, process.k_function(r).ok_or("no K")?, |run| {
        Ok(k.estimate(&patterns[run as usize])?.values()[0])
    })
}

fn sloping() -> Trend {
    Trend::function(|[x, y]| 100.0 + 200.0 * x * y, 300.0)
}

#[test]
fn cluster_processes_have_their_intensity_and_k() -> Outcome {
    let general = |dispersal, size| NeymanScott::new(50.0, dispersal, 0.04, size);
    for process in [
        NeymanScott::thomas(50.0, 0.04, 4.0),
        NeymanScott::thomas(5.0, 2.0, 40.0),
        NeymanScott::matern(50.0, 0.09, 4.0),
        general(Dispersal::cauchy(), ClusterSize::fixed(4)),
        general(Dispersal::exponential(), ClusterSize::weighted([1.0, 0.0, 0.0, 0.0, 0.0, 4.0])),
        NeymanScott::shot_noise(50.0, Dispersal::gaussian(), 0.04, 4.0, 0.7),
    ] {
        assert_moments(&process, 200.0.into(), 0.08)?;
    }
    assert_moments(&NeymanScott::thomas(50.0, 0.04, 1.0).intensity(sloping()), sloping(), 0.08)
}

#[test]
fn other_processes_have_their_intensity_and_k() -> Outcome {
    for process in [MaternHardCore::first(300.0, 0.03), MaternHardCore::second(900.0, 0.04)] {
        assert_moments(&process, process.intensity().into(), 0.055)?;
    }
    assert_moments(&InhomogeneousPoisson::new(sloping()), sloping(), 0.08)?;
    assert_moments(&CellProcess::new(sloping(), 12, 12), sloping(), 0.08)?;
    assert_moments(&LogGaussianCox::new(sloping(), "spherical(1, 0.2)".parse()?), sloping(), 0.08)?;
    let retention = Trend::function(|[x, y]| (1.0 + 2.0 * x * y) / 3.0, 1.0);
    assert_moments(&Thinned::new(NeymanScott::matern(60.0, 0.09, 5.0), retention), sloping(), 0.08)
}

#[test]
fn each_pair_correlation_is_the_slope_of_its_k() -> Outcome {
    let cluster =
        |dispersal| Box::new(NeymanScott::new(10.0, dispersal, 0.04, ClusterSize::poisson(3.0)));
    let processes: [Box<dyn PointProcess>; 7] = [
        cluster(Dispersal::gaussian()),
        cluster(Dispersal::disc()),
        cluster(Dispersal::cauchy()),
        cluster(Dispersal::exponential()),
        Box::new(MaternHardCore::first(300.0, 0.03)),
        Box::new(MaternHardCore::second(300.0, 0.03)),
        Box::new(LogGaussianCox::new(1.0, "exponential(2, 0.05)".parse()?)),
    ];
    for (process, r) in
        processes.iter().flat_map(|process| [0.01, 0.045, 0.07].map(|r| (process, r)))
    {
        let [below, above] =
            [r - 1e-6, r + 1e-6].map(|r| process.k_function(r).unwrap_or(f64::NAN));
        approx::assert_relative_eq!(
            (above - below) / (4e-6 * PI * r),
            process.pair_correlation(r).ok_or("no g")?,
            max_relative = 1e-5
        );
    }
    Ok(())
}

#[test]
fn the_simulated_curve_of_exponential_dispersal_matches_its_integral() -> Outcome {
    // The offset of two siblings has the density d² K₂(d) / 16π, whose integral is 1 - d³ K₃(d) / 8.
    let bessel = |x: f64| {
        (0..4000)
            .map(|k| (f64::from(k) + 0.5) / 400.0)
            .map(|t| (-x * t.cosh()).exp() * (3.0 * t).cosh() / 400.0)
            .sum::<f64>()
    };
    let process = NeymanScott::new(1.0, Dispersal::exponential(), 1.0, ClusterSize::poisson(1.0));
    for d in [0.3f64, 1.0, 2.5, 6.0, 12.0] {
        // 400,000 pairs give a standard error of at most 0.0008.
        assert!(
            (process.k_function(d).ok_or("no K")?
                - PI * d * d
                - (1.0 - d.powi(3) * bessel(d) / 8.0))
                .abs()
                < 0.0025,
            "{d}"
        );
    }
    Ok(())
}

#[test]
fn the_cell_process_has_cells_of_none_one_or_ten() -> Outcome {
    let pattern =
        CellProcess::new(900.0, 30, 30).simulate(&Window::unit_square(), &mut stream(0))?;
    let counts = QuadratTest::new(30, 30).counts(&pattern)?;
    let seen =
        std::collections::BTreeSet::from_iter(counts.values().iter().map(|&count| count as u32));
    assert_eq!(Vec::from_iter(seen), [0, 1, 10]);
    Ok(())
}

#[test]
fn saturated_inhibition_covers_the_jamming_share_up_to_the_edge() -> Outcome {
    let (window, process) = (notched()?, SequentialInhibition::new(0.06));
    // Zhang and Torquato (2013) give 0.5470735 for discs in the plane.
    assert_unbiased(200, 0.547_073_5, |run| {
        Ok(process.simulate(&window, &mut stream(run))?.intensity() * PI * 0.03 * 0.03)
    })?;
    let pattern = process.simulate(&window, &mut stream(0))?;
    assert!(all_pairs(&pattern).iter().all(|pair| pair.2 > 0.06));
    Ok(())
}

#[test]
fn operations_keep_types_and_the_window() -> Outcome {
    let typed = |index, name| uniform(200, &notched()?, index)?.with_types([name; 200]);
    let both = typed(0, "b")?.superposed(&typed(1, "a")?)?;
    assert_eq!((both.type_counts(), both.type_of(0)), (vec![200, 200], Some("b")));
    assert_eq!(
        both.thinned(Trend::by_type([("b", 0.0), ("a", 1.0)]), &mut stream(2))?.type_counts(),
        [200, 0]
    );
    let shaken = both.jittered(0.05, &mut stream(3))?;
    let steps = Vec::from_iter(
        both.sites()
            .iter()
            .zip(shaken.sites().iter())
            .map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])),
    );
    assert!(
        steps.iter().all(|&step| step > 0.0 && step <= 0.05)
            && shaken.sites().iter().all(|point| both.window().contains(point))
    );
    assert_refused(both.superposed(&uniform(3, &notched()?, 0)?), "having types or marks");
    Ok(())
}

#[test]
fn impossible_processes_are_refused() -> Outcome {
    let draw =
        |process: &dyn PointProcess| process.simulate(&Window::unit_square(), &mut stream(0));
    assert_refused(draw(&NeymanScott::thomas(10.0, f64::NAN, 4.0)), "`sigma` must be positive");
    assert_refused(draw(&NeymanScott::thomas(1e12, 0.1, 1e3)), "ask for fewer");
    assert_refused(
        draw(&InhomogeneousPoisson::new(Trend::function(|[x, _]| x - 0.5, 1.0))),
        "not negative",
    );
    assert_refused(
        draw(&InhomogeneousPoisson::new(Trend::function(|[x, _]| 9.0 * x, 1.0))),
        "`bound`",
    );
    assert_refused(
        draw(&LogGaussianCox::new(10.0, "nugget(1) + exponential(1, 0.1)".parse()?)),
        "no nugget",
    );
    assert_refused(
        NeymanScott::thomas(1.0, 1.0, 1.0)
            .simulate(&spatial_datasets::window("osteo"), &mut stream(0)),
        "only in the plane",
    );
    Ok(())
}
