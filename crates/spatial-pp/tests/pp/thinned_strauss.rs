//! The thinned Strauss process against Baddeley, Møller and Waagepetersen's table and known parameters.

use rayon::prelude::*;
use spatial_pp::*;

use crate::{Outcome, assert_refused, sample, stream, uniform};

#[test]
fn every_first_parameter_of_the_papers_table_is_reproduced() -> Outcome {
    // For each log α: θ₁ and θ₂ at the radii 0.02, 0.03, 0.04 and 0.05.
    let table: [(f64, [[f64; 2]; 4]); 5] = [
        (4.96, [[5.08, -0.57], [5.19, -0.41], [5.34, -0.36], [5.27, -0.16]]),
        (5.06, [[5.19, -0.54], [5.32, -0.40], [5.49, -0.36], [5.40, -0.16]]),
        (5.18, [[5.33, -0.54], [5.46, -0.40], [5.67, -0.36], [5.57, -0.16]]),
        (5.31, [[5.49, -0.56], [5.64, -0.39], [5.88, -0.37], [5.77, -0.16]]),
        (5.47, [[5.67, -0.56], [5.85, -0.39], [6.18, -0.40], [5.95, -0.15]]),
    ];
    let gap = |row: usize| {
        let ((log_alpha, cells), radius) = (table[row / 4], 0.02 + 0.01 * (row % 4) as f64);
        let [first, second] = cells[row % 4];
        let settings = ThinnedStraussFitter::new([radius]).margin(0.1).draws(1000);
        Ok((settings.solve_beta(&Window::unit_square(), log_alpha.exp(), (2.0 * second).exp())?[0]
            .ln()
            - first)
            .abs())
    };
    let gaps: Vec<f64> = (0..20).into_par_iter().map(gap).collect::<Result<_, Error>>()?;
    assert!(gaps.iter().all(|&gap| gap < 0.04), "{gaps:.3?}");
    Ok(())
}

#[test]
fn without_thinning_it_is_the_strauss_likelihood() -> Outcome {
    // A kernel this wide gives a flat intensity, so nothing in the window was removed.
    let pattern =
        GibbsProcess::strauss(250.0, 0.4, 0.04).simulate(&Window::unit_square(), &mut stream(0))?;
    let flat = KernelIntensity::new(Bandwidth::Fixed(5.0));
    let thinned =
        ThinnedStraussFitter::new([0.02, 0.04, 0.06]).smoother(flat).draws(2000).fit(&pattern)?;
    let plain = GibbsFitter::new(Interaction::strauss(0.04))
        .method(GibbsMethod::MonteCarlo)
        .border(0.0)
        .draws(1000)
        .fit(&pattern)?;
    let (ours, theirs) =
        (thinned.fit().parameter("gamma").ok_or("none")?, plain.parameter("gamma").ok_or("none")?);
    let [error, other] = [ours, theirs].map(|estimate| estimate.std_error().unwrap_or(f64::NAN));
    // They differ in what lies beyond the edge.
    assert!(
        (ours.estimate() - theirs.estimate()).abs() < 0.5 * error
            && (error / other - 1.0).abs() < 0.25,
        "{thinned}\n{plain}"
    );
    // Near a quadratic, twice the log ratio is Wald's statistic; this one is skewed towards the Poisson side.
    let best = thinned.best();
    assert!(
        best.radius() == 0.04
            && (1.0..1.8).contains(&(2.0 * best.log_likelihood_ratio() / best.wald())),
        "{thinned}"
    );
    Ok(())
}

#[test]
fn the_bootstrap_tells_a_thinned_strauss_pattern_from_a_clustered_one() -> Outcome {
    let process = Thinned::new(
        GibbsProcess::strauss(250.0, 0.15, 0.05),
        Trend::function(|[x, _]| 1.0 - 0.6 * x, 1.0),
    );
    let pattern = process.simulate(&Window::unit_square(), &mut stream(0))?;
    let settings = ThinnedStraussFitter::new([0.05])
        .smoother(KernelIntensity::new(Bandwidth::Fixed(0.25)))
        .draws(400)
        .bootstrap(9);
    let found = settings.clone().retentions([1.0, 0.8]).fit(&pattern)?;
    let test = found.bootstrap().ok_or("no test")?;
    assert_eq!(
        [test.likelihood_ratio_p_value(), test.wald_p_value(), test.gamma_p_value()],
        [0.1; 3],
        "{found}"
    );
    let [full, partial] = [0, 1].map(|row| &found.table()[row]);
    assert!(
        (full.log_likelihood_ratio() / partial.log_likelihood_ratio() - 1.0).abs() < 0.25
            && partial.beta() > full.beta(),
        "{found}"
    );
    let clustered = settings.fit(&sample("redwood")?)?;
    assert_eq!(
        (clustered.best().gamma(), clustered.bootstrap().map(ThinnedBootstrap::wald_p_value)),
        (1.0, Some(1.0))
    );
    assert_refused(
        settings.retentions([1.2]).fit(&uniform(9, &Window::unit_square(), 0)?),
        "`retention`",
    );
    Ok(())
}
