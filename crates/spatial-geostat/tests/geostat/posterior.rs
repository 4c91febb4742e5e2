//! The sampler against integration on a grid and against its priors, and prediction from its draws.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::{Array1, Array2, array};
use spatial_core::internal::parallel::with_threads;
use spatial_core::maths::normal_cdf;
use spatial_geostat::*;
use spatial_linalg::Cholesky;

use crate::{Fallible, Outcome, assert_close, field, noise};

const TRUTH: &str = "nugget(0.2) + exponential(1, 0.2)";

fn quick(template: &str) -> Fallible<Bayes> {
    Ok(Bayes::new(template.parse()?).chains(2).draws(50).burn_in(200))
}

/// Requires a posterior mean to be within four Monte Carlo errors of the expected one.
fn assert_mean(chains: &Chains, index: usize, of: impl Fn(f64) -> f64, expected: f64) -> Outcome {
    let draws = chains.draws().index_axis(ndarray::Axis(2), index).mapv(of);
    let diagnostics = Diagnostics::new(draws.view())?;
    let (name, error) = (&chains.names()[index], diagnostics.monte_carlo_error());
    assert!(
        (diagnostics.mean() - expected).abs() < 4.0 * error,
        "{name}: {} ± {error}, not {expected}",
        diagnostics.mean()
    );
    assert!(error < 0.04 * diagnostics.sd(), "{name} has not mixed");
    Ok(())
}

#[test]
fn the_posterior_and_the_predictive_distribution_match_a_grid() -> Outcome {
    const STEPS: usize = 24;
    let (data, target, threshold) = (field(TRUTH, 15, 2)?, [0.4, 0.6, 0.0], 0.5);
    let points = Vec::from_iter(data.sites().iter().chain([target]));
    let n = points.len() - 1;
    // A variance of 1e6 stands for the flat prior.
    for (prior, [centre, prior_variance]) in
        [(Prior::flat(), [0.0, 1e6]), (Prior::normal(1.0, 0.3), [1.0, 0.09])]
    {
        let posterior = Bayes::new("nugget + exponential".parse()?)
            .nugget_prior(Prior::penalised(1.0, 0.1))
            .sill_prior(Prior::log_normal(0.0, 0.7))
            .range_prior(Prior::penalised(0.3, 0.2))
            .coefficient_priors([prior])
            .draws(2000)
            .fit(&data)?;
        assert_eq!(posterior.warnings(), []);

        // The nodes are midpoints in each prior's probability, so that a cell's weight is its likelihood.
        let (mut sums, mut total) = (Array1::<f64>::zeros(8), 0.0);
        for cell in 0..STEPS.pow(3) {
            let [a, b, c] = [1, STEPS, STEPS * STEPS]
                .map(|stride| ((cell / stride % STEPS) as f64 + 0.5) / STEPS as f64);
            let nugget = (a.ln() / 0.1f64.ln()).powi(2);
            let sill = (0.7 * spatial_core::maths::normal_quantile(b)).exp();
            let range = 0.3 * 0.2f64.ln() / c.ln() / 20f64.ln();
            let joint = Array2::from_shape_fn([n + 1; 2], |(i, j)| {
                let distance = (points[i][0] - points[j][0]).hypot(points[i][1] - points[j][1]);
                prior_variance + sill * (-distance / range).exp() + nugget * f64::from(i == j)
            });
            let factor = Cholesky::new(joint.slice(ndarray::s![..n, ..n]).to_owned())?;
            let (values, cross) = (&data.values() - centre, joint.slice(ndarray::s![n, ..n]));
            let solved = factor.solve(values.view())?;
            let weight = (-0.5 * (factor.log_determinant() + values.dot(&solved))).exp();
            let (mean, variance) =
                (centre + cross.dot(&solved), joint[(n, n)] - cross.dot(&factor.solve(cross)?));
            let (intercept, above) = (
                centre + prior_variance * solved.sum(),
                normal_cdf((mean - threshold) / variance.sqrt()),
            );
            let spread = prior_variance
                - prior_variance * prior_variance * factor.solve(Array1::ones(n).view())?.sum();
            let terms = array![
                nugget.sqrt(),
                sill.ln(),
                1.0 / range,
                intercept,
                spread + intercept * intercept,
                mean,
                variance + mean * mean,
                above
            ];
            sums.scaled_add(weight, &terms);
            total += weight;
        }
        let (exact, chains) = (sums / total, posterior.chains());
        let summaries: [fn(f64) -> f64; 4] = [f64::sqrt, f64::ln, f64::recip, |x| x];
        for (index, of) in summaries.into_iter().enumerate() {
            assert_mean(chains, index, of, exact[index])?;
        }
        assert_mean(chains, 3, |x| x * x, exact[4])?;

        let (draws, place) = (posterior.draws().clone(), Sites::from_points([[0.4, 0.6]])?);
        let prediction = BayesianKriging::new(draws.clone()).draws(2000).predict(&data, &place)?;
        let (mean, variance) = (exact[5], exact[6] - exact[5].powi(2));
        // The draws' means differ by a fraction of the predictive sd, and their variances by about a half.
        assert_abs_diff_eq!(prediction.mean()[0], mean, epsilon = 0.02 * variance.sqrt());
        assert_relative_eq!(prediction.variance()[0], variance, max_relative = 0.04);
        assert_abs_diff_eq!(prediction.exceedance(threshold)[0], exact[7], epsilon = 0.01);
        let fields =
            Simulation::from_draws(draws).count(3000).conditional(&data, &place)?.into_values();
        assert_abs_diff_eq!(
            fields.mean().unwrap(),
            mean,
            epsilon = 4.0 * (variance / 3000.0).sqrt()
        );
        assert_relative_eq!(
            fields.var(1.0),
            variance,
            max_relative = 4.0 * (3.0f64 / 3000.0).sqrt()
        );
    }
    Ok(())
}

#[test]
fn data_that_say_nothing_return_the_priors() -> Outcome {
    let data = noise(10, 1)?.with_error_variances([1e12; 10])?;
    let bayes = Bayes::new("nugget(0.1..0.9) + powered-exponential(anisotropic)".parse()?)
        .nugget_prior(Prior::penalised(1.0, (-2f64).exp()))
        .sill_prior(Prior::precision_gamma(3.0, 2.0))
        .range_prior(Prior::penalised(0.3, 0.2))
        .prior("powered-exponential.angle", Prior::uniform(10.0, 50.0));
    let posterior = bayes.draws(500).fit(&data)?;
    let (chains, [low, high]) = (posterior.chains(), [0.1f64, 0.9].map(f64::sqrt));
    let [near, far] = [low, high].map(|end| (-2.0 * end).exp());
    assert_mean(chains, 0, f64::sqrt, 0.5 + (low * near - high * far) / (near - far))?;
    assert_mean(chains, 1, f64::recip, 1.5)?;
    assert_mean(chains, 3, |exponent| exponent, 1.05)?;
    assert_mean(chains, 4, |angle| angle, 30.0)?;
    assert_mean(chains, 5, |ratio| ratio, 2.0 / 3.0)?;
    // The threshold is for the practical range, whatever the exponent.
    let practical =
        posterior.draws().models().map(|model| model.components()[1].practical_range().unwrap());
    let short = Array1::from_iter(practical.map(|range| f64::from(range < 0.3)));
    assert_mean(&Chains::new(["short"], short.into_shape_with_order((4, 500, 1))?)?, 0, |x| x, 0.2)
}

#[test]
fn predictions_are_the_mixture_of_each_draws_kriging() -> Outcome {
    let (data, targets) = (field(TRUTH, 20, 1)?, noise(3, 9)?.sites().clone());
    let draws = quick("nugget + exponential")?.fit(&data)?.draws().clone();
    let each = draws.models().map(|model| Kriging::new(model).fit(&data)?.predict(&targets));
    let each = each.collect::<Result<Vec<_>, _>>()?;
    let average = |of: &dyn Fn(&Prediction) -> f64| each.iter().map(of).sum::<f64>() / 100.0;
    let kriging = BayesianKriging::new(draws.clone());
    let mixture = kriging.predict(&data, &targets)?;
    let ([lower, upper], back) =
        (mixture.intervals(0.9)?, mixture.back_transformed(BoxCox::LOG, 0.9)?);
    for k in 0..3 {
        let above = |x: f64| {
            average(&|drawn| normal_cdf((drawn.mean()[k] - x) / drawn.variance()[k].sqrt()))
        };
        let moment = |power: f64| {
            average(&|drawn| {
                (power * drawn.mean()[k] + power * power * drawn.variance()[k] / 2.0).exp()
            })
        };
        let found =
            array![above(lower[k]), above(upper[k]), above(back.median()[k].ln()), above(0.3)];
        assert_close(found, array![0.95, 0.05, 0.5, mixture.exceedance(0.3)[k]], 1e-10);
        assert_relative_eq!(back.mean()[k], moment(1.0), max_relative = 1e-12);
        assert_relative_eq!(
            back.variance()[k],
            moment(2.0) - moment(1.0).powi(2),
            max_relative = 1e-12
        );
    }
    let at_sites = kriging.predict(&data, data.sites())?;
    assert_eq!([at_sites.mean(), at_sites.intervals(0.9)?[1].view()], [data.values(); 2]);

    // The noise-free field is what kriging predicts a hair away from a site, less the nugget.
    let beside = Sites::from_points(data.sites().iter().map(|[x, y, _]| [x + 1e-12, y]))?;
    let signal =
        BayesianKriging::new(draws.clone().nugget_as_error()).predict(&data, data.sites())?;
    let nugget = draws.models().map(|model| model.components()[0].sill()).sum::<f64>() / 100.0;
    let near = kriging.predict(&data, &beside)?;
    assert_close(signal.mean(), near.mean(), 1e-9);
    assert_close(&signal.variance() + nugget, near.variance(), 1e-9);
    Ok(())
}

#[test]
fn results_depend_on_neither_threads_nor_units() -> Outcome {
    let (data, targets) = (field(TRUTH, 20, 1)?, noise(300, 9)?.sites().clone());
    let bayes = quick("nugget + exponential")?;
    let run = || {
        let posterior = bayes.fit(&data)?;
        let prediction =
            BayesianKriging::new(posterior.draws().clone()).draws(5).predict(&data, &targets)?;
        let fields = Simulation::from_draws(posterior.draws().clone())
            .count(2)
            .conditional(&data, &targets)?;
        Ok::<_, Error>((posterior, prediction, fields))
    };
    let results = with_threads(1, run)??;
    // A LAPACK brings its own threads, and promises nothing about them.
    assert!(cfg!(feature = "lapack") || results == with_threads(2, run)??);
    let sites = Sites::from_points(data.sites().iter().map(|[x, y, _]| [1e3 * x, 1e3 * y]))?;
    let scaled = bayes.fit(&Observations::new(sites, &data.values() * 10.0)?)?;
    for (index, factor) in [100.0, 100.0, 1e3].into_iter().enumerate() {
        let [before, after] =
            [&results.0, &scaled].map(|posterior| posterior.hyperparameters()[index].mean());
        assert_relative_eq!(after, factor * before, max_relative = 1e-6);
    }
    Ok(())
}

#[test]
fn angles_are_not_cut_at_north_and_like_structures_keep_their_order() -> Outcome {
    let data = field("exponential(1, 0.4, angle=0, ratio=0.1)", 50, 1)?;
    let posterior = quick("exponential(1, 0.4, angle=?, ratio=0.1)")?.draws(200).fit(&data)?;
    let [lower, upper] = posterior.hyperparameters()[0].interval();
    assert!(
        upper - lower < 30.0 && (lower / 180.0).floor() != (upper / 180.0).floor(),
        "{lower} to {upper}"
    );
    let nested = quick("matern + matern")?.draws(4).burn_in(20).fit(&field(TRUTH, 12, 1)?)?;
    assert!(nested.draws().models().all(|model| {
        model.components()[0]
            .range()
            .zip(model.components()[1].range())
            .is_some_and(|(first, second)| first <= second)
    }));
    Ok(())
}

#[test]
fn narrow_bounds_far_from_the_defaults_are_honoured() -> Outcome {
    let bayes = quick("nugget(0.2..0.20001) + exponential(range=..0.001)")?;
    let posterior = bayes.fit(&field(TRUTH, 12, 1)?)?;
    assert_eq!(
        posterior.priors().nth(2),
        Some(("exponential.range", Prior::penalised(3e-4, 0.05)))
    );
    for model in posterior.draws().models() {
        assert!((0.2..0.20001).contains(&model.components()[0].sill()));
        assert!(model.components()[1].range().is_some_and(|range| range < 0.001));
    }
    Ok(())
}

#[test]
fn a_saved_posterior_keeps_its_draws_and_its_warnings() -> Outcome {
    let data = field(TRUTH, 20, 1)?;
    let posterior =
        quick("nugget + exponential")?.coefficient_priors([Prior::normal(0.0, 2.0)]).fit(&data)?;
    assert_eq!(posterior.warnings()[0].kind(), WarningKind::PoorMixing);
    let text = SavedModel::from_draws(posterior.draws().clone())?.to_json();
    assert_eq!(SavedModel::from_json(&text)?.to_draws().as_ref(), Some(posterior.draws()));
    let kinds = |data: &Observations| -> Fallible<Vec<_>> {
        let prediction =
            BayesianKriging::new(posterior.draws().clone()).draws(2).predict(data, data.sites())?;
        Ok(prediction.warnings().iter().map(Warning::kind).collect())
    };
    assert_eq!(kinds(&data)?, [WarningKind::PoorMixing]);
    assert_eq!(kinds(&field(TRUTH, 20, 2)?)?, [WarningKind::Assumption, WarningKind::PoorMixing]);

    let stored = r#"{"format": 1, "components": [{"family": "gaussian", "sill": 1, "range": 3}], "posterior": {
        "coefficient_priors": ["normal:0,5"], "mixed": true, "data": {"sites": 9, "mean_square": 1.5},
        "parameters": [{"component": 0, "factor": 0, "parameter": "range", "draws": [2, 4]}]}}"#;
    let draws = SavedModel::from_json(stored)?.to_draws().unwrap();
    assert_eq!(draws.models().last(), Some("gaussian(1, 4)".parse()?));
    for (good, bad) in [
        ("[2, 4]", "[]"),
        ("[2, 4]", "[2, -4]"),
        (r#""factor": 0"#, r#""factor": 1"#),
        (r#": "range""#, r#": "shape""#),
    ] {
        let read = SavedModel::from_json(&stored.replace(good, bad));
        assert!(matches!(read, Err(Error::InvalidSavedModel { .. })), "{bad}");
    }
    Ok(())
}

#[test]
fn what_has_no_posterior_is_refused() -> Outcome {
    let (data, plain, monitor) =
        (field(TRUTH, 20, 1)?, quick("nugget + exponential")?, Monitor::new());
    monitor.cancel();
    for (bayes, expected) in [
        (quick("auto")?, "one form of model"),
        (quick("nugget + power")?, "no sill or range"),
        (quick(TRUTH)?, "nothing to sample"),
        (quick("exponential")?.nugget_prior(Prior::gamma(1.0, 1.0)), "for a nugget"),
        (plain.clone().prior("rnage", Prior::flat()), "exponential.range"),
        (plain.clone().range_prior(Prior::flat()), "proper"),
        (plain.clone().sill_prior(Prior::fixed(1.0)), "fix a value in the model"),
        (quick("exponential(range=1..2)")?.range_prior(Prior::uniform(3.0, 4.0)), "from 1 to 2"),
        (
            quick("matern")?.prior("matern.smoothness", Prior::penalised(1.0, 0.5)),
            "only sills and ranges",
        ),
        (quick("gaussian(range=1000..2000)")?, "ill-conditioned"),
        (plain.clone().chains(0), "chains"),
        (plain.clone().draws(usize::MAX), "keep fewer"),
        (plain.monitor(&monitor), "cancelled"),
    ] {
        let message = bayes.fit(&data).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    Ok(())
}
