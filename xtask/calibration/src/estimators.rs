//! Each estimator of a point process model, on patterns from known parameters in a square of side 2.

use spatial_geostat::{Component, Family};
use spatial_lattice::{AutoModel, GibbsSampler, GridNeighbours, MarkovLikelihood};
use spatial_pp::*;

use crate::run::Fallible;
use crate::study::{Outcome, Study};

/// A coefficient, a parameter, or `log` and a parameter.
fn outcome(fit: &PatternFit, name: &str) -> Fallible<Outcome> {
    let plain = name.strip_prefix("log ");
    let coefficient = fit
        .coefficients()
        .iter()
        .chain(fit.parameters())
        .find(|candidate| candidate.name() == plain.unwrap_or(name))
        .ok_or("no such parameter")?;
    Ok(match plain {
        Some(_) => (
            coefficient.estimate().ln(),
            coefficient.std_error().map(|error| error / coefficient.estimate()),
        ),
        None => (coefficient.estimate(), coefficient.std_error()),
    })
}

fn study(
    [name, method]: [&'static str; 2],
    runs: u64,
    process: impl PointProcess + 'static,
    truths: &[(&'static str, f64)],
    fit: impl Fn(&PointPattern, Seed) -> Result<PatternFit, Error> + Sync + 'static,
) -> Fallible<Study> {
    let (window, names) = (
        Window::rectangle([0.0, 2.0], [0.0, 2.0])?,
        Vec::from_iter(truths.iter().map(|truth| truth.0)),
    );
    let trial = move |stream: &mut Stream| {
        let found = fit(&process.simulate(&window, stream)?, stream.bits().into())?;
        names.iter().map(|name| outcome(&found, name)).collect()
    };
    Ok(Study { process: name, method, runs, truths: truths.to_vec(), trial: Box::new(trial) })
}

fn gibbs(settings: GibbsFitter) -> impl Fn(&PointPattern, Seed) -> Result<PatternFit, Error> {
    move |pattern, seed| settings.clone().seed(seed).fit(pattern)
}

fn clusters(settings: ClusterFitter) -> impl Fn(&PointPattern, Seed) -> Result<PatternFit, Error> {
    move |pattern, _| settings.clone().quadrature(64).max_distance(0.15).fit(pattern)
}

fn gibbs_studies(slope: &TrendFormula, trend: &Trend) -> Fallible<Vec<Study>> {
    let plain =
        |name, beta: f64, interaction: Interaction, strengths: &[f64], names: &[&'static str]| {
            let truths = Vec::from_iter(
                [("beta", beta)]
                    .into_iter()
                    .chain(names.iter().copied().zip(strengths.iter().copied())),
            );
            let process = GibbsProcess::new(beta, interaction.clone(), strengths.to_vec());
            study(
                [name, "Pseudolikelihood"],
                200,
                process,
                &truths,
                gibbs(GibbsFitter::new(interaction)),
            )
        };
    let poisson = |name, method| {
        study(
            ["Poisson", name],
            200,
            InhomogeneousPoisson::new(trend.clone()),
            &[("x", 0.5)],
            gibbs(GibbsFitter::poisson().trend(slope.clone()).method(method)),
        )
    };
    let strauss = |name, method| {
        let settings = GibbsFitter::new(Interaction::strauss(0.06))
            .trend(slope.clone())
            .method(method)
            .draws(300);
        study(
            ["Strauss", name],
            200,
            GibbsProcess::strauss(trend.clone(), 0.4, 0.06),
            &[("(Intercept)", 4.5), ("x", 0.5), ("gamma", 0.4)],
            gibbs(settings),
        )
    };
    let pairs = Interaction::multitype_strauss([(["a", "a"], 0.08), (["a", "b"], 0.05)]);
    let profile = |pattern: &PointPattern, _| {
        GibbsFitter::poisson().quadrature(128).profile(
            pattern,
            (8..=16).map(|k| 0.005 * f64::from(k)),
            Interaction::strauss,
        )
    };
    Ok(vec![
        poisson("Likelihood", GibbsMethod::Pseudolikelihood)?,
        poisson("Logistic", GibbsMethod::Logistic)?,
        strauss("Pseudolikelihood", GibbsMethod::Pseudolikelihood)?,
        strauss("Logistic", GibbsMethod::Logistic)?,
        strauss("Takacs–Fiksel", GibbsMethod::TakacsFiksel)?,
        strauss("Monte Carlo likelihood", GibbsMethod::MonteCarlo)?,
        study(
            ["Strauss", "Profile"],
            100,
            GibbsProcess::strauss(150.0, 0.4, 0.06),
            &[("radius", 0.06)],
            profile,
        )?,
        plain("Hard core", 300.0, Interaction::hard_core(0.07), &[], &[])?,
        plain(
            "Strauss with hard core",
            100.0,
            Interaction::strauss_hard_core(0.08, 0.04),
            &[1.2],
            &["gamma"],
        )?,
        plain(
            "Piecewise",
            200.0,
            Interaction::piecewise([0.04, 0.08]),
            &[0.3, 0.7],
            &["gamma1", "gamma2"],
        )?,
        study(
            ["Multitype Strauss", "Pseudolikelihood"],
            200,
            GibbsProcess::new(100.0, pairs.clone(), [0.3, 0.6]),
            &[("gamma_a_a", 0.3), ("gamma_a_b", 0.6)],
            gibbs(GibbsFitter::new(pairs)),
        )?,
        plain("Geyer", 50.0, Interaction::geyer(0.04, 2.0), &[1.5], &["gamma"])?,
        plain("Area interaction", 50.0, Interaction::area(0.04), &[4.0], &["eta"])?,
    ])
}

fn cluster_studies(slope: &TrendFormula, trend: &Trend) -> Fallible<Vec<Study>> {
    let thomas = |name, method, least| {
        let process = NeymanScott::thomas(30.0, 0.03, 1.0).intensity(trend.clone());
        study(
            ["Thomas", name],
            200,
            process,
            &[("x", 0.5), ("kappa", 30.0), ("sigma", 0.03)],
            clusters(
                ClusterFitter::thomas().trend(slope.clone()).method(method).min_distance(least),
            ),
        )
    };
    let scattered = |name, dispersal: Dispersal, scale| {
        let process = NeymanScott::new(30.0, dispersal.clone(), 0.02, ClusterSize::poisson(5.0));
        study(
            [name, "Contrast on K"],
            200,
            process,
            &[("kappa", 30.0), (scale, 0.02), ("log intensity", 150f64.ln())],
            clusters(ClusterFitter::neyman_scott(dispersal)),
        )
    };
    let cox = |name, method| {
        let (process, field) = (
            LogGaussianCox::new(trend.clone(), "exponential(1, 0.05)".parse()?).resolution(256),
            Component::new(Family::Exponential, 1.0, 1.0),
        );
        let settings = ClusterFitter::log_gaussian(field).trend(slope.clone()).method(method);
        study(
            ["Log-Gaussian Cox", name],
            100,
            process,
            &[("x", 0.5), ("variance", 1.0), ("scale", 0.05)],
            clusters(settings),
        )
    };
    Ok(vec![
        thomas("Contrast on K", ClusterMethod::ContrastK, 0.0)?,
        // Within its kernel's half-width of 0 the estimate of g is too high, which makes σ 6% too small.
        thomas("Contrast on g from 0.015", ClusterMethod::ContrastPairCorrelation, 0.015)?,
        thomas("Composite likelihood", ClusterMethod::CompositeLikelihood, 0.0)?,
        thomas("Palm likelihood", ClusterMethod::PalmLikelihood, 0.0)?,
        scattered("Matérn cluster", Dispersal::disc(), "radius")?,
        scattered("Exponential clusters, simulated K", Dispersal::exponential(), "scale")?,
        cox("Contrast on K", ClusterMethod::ContrastK)?,
        cox("Composite likelihood", ClusterMethod::CompositeLikelihood)?,
    ])
}

pub(crate) fn studies() -> Fallible<Vec<Study>> {
    let slope = TrendFormula::new("x".parse()?);
    let trend = Trend::log_linear(&slope, [4.5, 0.5], &Window::rectangle([0.0, 2.0], [0.0, 2.0])?)?;
    let smoother = |bandwidth| KernelIntensity::new(Bandwidth::Fixed(bandwidth));
    let thinned = Thinned::new(
        GibbsProcess::strauss(200.0, 0.4, 0.05),
        Trend::function(|[x, _]| 1.0 - 0.3 * x, 1.0),
    );
    let fit_thinned = move |pattern: &PointPattern, seed| {
        Ok(ThinnedStraussFitter::new([0.05])
            .smoother(smoother(0.4))
            .draws(600)
            .seed(seed)
            .fit(pattern)?
            .fit()
            .clone())
    };
    let independent = InhomogeneousPoisson::new(trend.clone());
    let bootstrap = move |stream: &mut Stream| {
        let settings = ThinnedStraussFitter::new([0.05])
            .smoother(smoother(0.25))
            .draws(200)
            .bootstrap(19)
            .seed(stream.bits());
        let found = settings.fit(&independent.simulate(&Window::unit_square(), stream)?)?;
        Ok(vec![(
            f64::from(found.bootstrap().ok_or("no test")?.likelihood_ratio_p_value() <= 0.05),
            None,
        )])
    };
    let field = AutoModel::autologistic()
        .interaction("interaction", GridNeighbours::rook().graph(20, 20)?)
        .field()?;
    let autologistic = move |stream: &mut Stream| {
        let states =
            GibbsSampler::new(1).sweeps(200).seed(stream.bits()).simulate(&field, [-1.2, 0.6])?;
        let fit = MarkovLikelihood::new().sweeps(300).seed(stream.bits()).fit(&field, states)?;
        Ok(vec![(fit.coefficients()[1].estimate(), fit.coefficients()[1].std_error())])
    };
    let others = [
        study(
            ["Thinned Strauss", "Monte Carlo likelihood"],
            100,
            thinned,
            &[("gamma", 0.4)],
            fit_thinned,
        )?,
        Study {
            process: "Poisson, unit square",
            method: "Its bootstrap test",
            runs: 200,
            truths: vec![("rejected", 0.05)],
            trial: Box::new(bootstrap),
        },
        Study {
            process: "Autologistic, 20 by 20 cells",
            method: "Monte Carlo likelihood",
            runs: 200,
            truths: vec![("interaction", 0.6)],
            trial: Box::new(autologistic),
        },
    ];
    Ok(gibbs_studies(&slope, &trend)?
        .into_iter()
        .chain(cluster_studies(&slope, &trend)?)
        .chain(others)
        .collect())
}
