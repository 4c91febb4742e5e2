//! Chains and likelihoods against R's posterior package and closed forms.

use spatial_mcmc::ndarray::{Array2, Axis};
use spatial_mcmc::{
    Annealing, Diagnostics, Error, ImportanceSample, Monitor, MonteCarloLikelihood, Sampler, Seed,
    Stream, Transition, WarningKind,
};

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[test]
fn diagnostics_match_posterior() -> Outcome {
    for case in spatial_datasets::cases("chains", 5) {
        let (mut state, mut level) = (1u64, 0.0);
        let draws = Array2::from_shape_fn((4, case.number("length") as usize), |(chain, step)| {
            state = state * 16807 % 2_147_483_647;
            level = case.number("memory") * if step == 0 { 0.0 } else { level }
                + (state as f64 / 2_147_483_647.0 - 0.5);
            let draw = level + case.number("drift") * (chain + 1) as f64;
            if case.flag("rounding") { draw.floor() } else { draw }
        });
        let ours = Diagnostics::new(draws.view())?;
        let ours = [ours.r_hat(), ours.bulk_size(), ours.tail_size(), ours.monte_carlo_error()];
        for (ours, theirs) in ours.iter().zip(case.numbers("diagnostics")) {
            assert!((ours / theirs - 1.0).abs() < 1e-9, "{ours} against {theirs} in {case:?}");
        }
    }
    Ok(())
}

/// The first is gamma with shape 3; given it, the second is normal with mean 100 times it and variance 400.
fn skewed(p: &[f64]) -> f64 {
    2.0 * p[0].ln() - p[0] - (p[1] - 100.0 * p[0]).powi(2) / 800.0
}

#[test]
fn every_kernel_samples_a_skewed_and_correlated_target() -> Outcome {
    let second = || Transition::gibbs(|p, _, stream| p[1] = 100.0 * p[0] + 20.0 * stream.normal());
    for kernel in [
        Transition::metropolis(0..2),
        Transition::slice(0..2),
        second().then(Transition::slice([0])),
        Transition::mixture([(1.0, second()), (3.0, Transition::metropolis(0..2))]),
    ] {
        let chains = Sampler::new(kernel.clone())
            .burn_in(3000)
            .thin(30)
            .draws(1500)
            .run(&skewed, [1.0, 0.0])?;
        for (variable, [mean, sd]) in
            chains.diagnostics().iter().zip([[3.0, 3f64.sqrt()], [300.0, 30_400f64.sqrt()]])
        {
            assert!(
                (variable.mean() - mean).abs() < 3.5 * variable.monte_carlo_error(),
                "{kernel:?}\n{chains}"
            );
            // A gamma's variance has a relative error of √(4 / n), and its root half that.
            assert!(
                (variable.sd() / sd - 1.0).abs() < 3.5 / variable.bulk_size().sqrt(),
                "{kernel:?}\n{chains}"
            );
        }
        assert!(chains.warnings().is_empty(), "{kernel:?}\n{chains}");
    }
    Ok(())
}

#[test]
fn metropolis_learns_scales_that_differ_a_millionfold() -> Outcome {
    let target = |p: &[f64]| {
        -0.5 * ((p[0] / 1e-3).powi(2) + (p[1] / 1e3).powi(2) + (p[2] - p[1] / 1e3).powi(2))
    };
    let chains = Sampler::new(Transition::metropolis(0..3))
        .burn_in(20_000)
        .draws(5000)
        .run(&target, [0.0; 3])?;
    assert!(chains.diagnostics().iter().all(|variable| variable.bulk_size() > 1000.0), "{chains}");
    Ok(())
}

#[test]
fn chains_in_different_modes_draw_a_warning_and_annealing_finds_the_higher() -> Outcome {
    let target = |p: &[f64]| f64::max(-(p[0] + 8.0).powi(2), 1.0 - 4.0 * (p[0] - 8.0).powi(2));
    let sampler = Sampler::new(Transition::slice([0])).chains(8);
    let chains = sampler.run_from(&target, |stream| vec![8f64.copysign(stream.normal())])?;
    assert_eq!(chains.warnings()[0].kind(), WarningKind::PoorMixing);
    let best = Annealing::new(Transition::metropolis([0]))
        .temperatures(50.0, 1e-5)
        .run(&target, [-8.0])?;
    assert!((best.point()[0] - 8.0).abs() < 1e-3 && best.log_density() > 0.9999, "{best}");
    Ok(())
}

#[test]
fn draws_do_not_depend_on_the_threads_and_thinning_keeps_every_kth() -> Outcome {
    let sampler = Sampler::new(Transition::metropolis(0..2)).burn_in(100).draws(60);
    let on = |threads| {
        spatial_core::internal::parallel::with_threads(threads, || sampler.run(&skewed, [1.0, 0.0]))
    };
    let all = on(1)??;
    assert_eq!(all.draws(), on(3)??.draws());
    let thinned = sampler.clone().draws(20).thin(3).run(&skewed, [1.0, 0.0])?;
    assert_eq!(thinned.draws(), all.draws().select(Axis(1), &Vec::from_iter((2..60).step_by(3))));
    Ok(())
}

#[test]
fn bad_settings_are_named() {
    let fault = |sampler: Sampler, start: [f64; 2]| {
        sampler.run(&skewed, start).map(drop).unwrap_err().to_string()
    };
    let (usual, monitor) = (Sampler::new(Transition::slice(0..2)), Monitor::new());
    monitor.cancel();
    assert!(fault(usual.clone(), [-1.0, 0.0]).contains("start where it is finite"));
    assert!(fault(usual.clone().names(["one"]), [1.0, 0.0]).contains("`names`"));
    assert!(fault(usual.clone().draws(usize::MAX), [1.0, 0.0]).contains("thin more"));
    assert!(fault(usual.monitor(&monitor), [1.0, 0.0]).contains("cancelled"));
    assert!(fault(Sampler::new(Transition::metropolis([2])), [1.0, 0.0]).contains("below 2"));
    assert!(fault(Sampler::new(Transition::mixture([])), [1.0, 0.0]).contains("empty"));
}

/// The sum and the sum of squares of 50 normals, whose natural parameters are μ / σ² and -1 / 2σ².
fn normals(theta: &[f64], stream: &mut Stream) -> Result<Array2<f64>, Error> {
    let (variance, mut sums) = (-0.5 / theta[1], Array2::zeros((1500, 2)));
    for mut row in sums.rows_mut() {
        for x in (0..50).map(|_| theta[0] * variance + variance.sqrt() * stream.normal()) {
            (row[0], row[1]) = (row[0] + x, row[1] + x * x);
        }
    }
    Ok(sums)
}

#[test]
fn the_search_reaches_a_far_maximum_and_respects_a_bound() -> Outcome {
    // The data have mean 2 and variance 1/4.
    let search = MonteCarloLikelihood::new([100.0, 212.5]);
    let free = search.maximise([0.0, -0.5], normals)?;
    assert!(free.rounds() > 5 && free.warnings().is_empty(), "{free}");
    for (k, exact) in [8.0, -2.0].into_iter().enumerate() {
        assert!((free.estimates()[k] - exact).abs() < 3.5 * free.monte_carlo_errors()[k], "{free}");
    }
    // The variance of -1 / 2σ² is 1 / (2 n σ⁴); 6,000 draws estimate it to a few percent.
    assert!((free.covariance()[(1, 1)] / 0.16 - 1.0).abs() < 0.1, "{free}");
    let cut_short = search.clone().max_rounds(2).maximise([0.0, -0.5], normals)?;
    assert!(cut_short.rounds() == 2 && !cut_short.warnings().is_empty(), "{cut_short}");
    let held = search.upper([4.0, f64::INFINITY]).maximise([0.0, -0.5], normals)?;
    let variance = -0.5 / held.estimates()[1];
    assert!(
        held.estimates()[0] == 4.0 && (16.0 * variance * variance + variance - 4.25).abs() < 0.02,
        "{held}"
    );
    Ok(())
}

#[test]
fn bridges_add_up_to_the_ratio_of_normalising_constants() -> Outcome {
    let at = |step: u32| {
        let theta = [0.2 * f64::from(step), -0.5];
        ImportanceSample::new(theta, normals(&theta, &mut Seed::new(1).stream(step.into()))?)
    };
    let samples: Vec<_> = (0..=5).map(at).collect::<Result<_, _>>()?;
    // Each of five bridges has an error of about 0.03.
    assert!((samples.array_windows().map(|[a, b]| a.bridge(b)).sum::<f64>() - 25.0).abs() < 0.25);
    assert!(
        (samples[0].log_normaliser_ratio(&[1.0, -0.5]) - 25.0).abs() > 2.0,
        "one sample does not reach that far"
    );
    Ok(())
}
