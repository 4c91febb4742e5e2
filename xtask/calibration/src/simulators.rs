//! Each point process simulator, against what is known of it.

use std::f64::consts::PI;

use spatial_pp::*;

use crate::data::polygon;
use crate::run::Fallible;
use crate::study::Study;

const RUNS: u64 = 4000;

/// Counts are divided by the true intensity, which makes the estimate of K unbiased.
fn moments(
    name: &'static str,
    process: impl PointProcess + 'static,
    intensity: impl Into<Trend>,
) -> Fallible<Study> {
    let (window, intensity) = (polygon()?, intensity.into());
    let (setting, trend) = (
        if intensity.at([0.0; 2]) == intensity.at([1.0; 2]) {
            "Polygon with a hole"
        } else {
            "The same, with a trend"
        },
        intensity.clone(),
    );
    let k = KFunction::new([0.06])
        .correction(Correction::Translation)
        .intensity(Intensity::function(move |[x, y, _]| trend.at([x, y])));
    let truths = vec![
        ("intensity / theory", 1.0),
        ("1000 K(0.06)", 1e3 * process.k_function(0.06).ok_or("no K")?),
    ];
    let trial = move |stream: &mut Stream| {
        let pattern = process.simulate(&window, stream)?;
        let share = pattern.sites().iter().map(|[x, y, _]| 1.0 / intensity.at([x, y])).sum::<f64>()
            / window.area();
        Ok(vec![(share, None), (1e3 * k.estimate(&pattern)?.values()[0], None)])
    };
    Ok(Study { process: name, method: setting, runs: RUNS, truths, trial: Box::new(trial) })
}

/// By the Georgii–Nguyen–Zessin identity the mean conditional intensity is the intensity. Taking one from the middle and the
/// other from the whole square also shows any edge effect.
fn balance(
    name: &'static str,
    interaction: &str,
    strengths: &[f64],
    beta: f64,
    types: &str,
) -> Fallible<Study> {
    let model = PatternModel::from_json(&format!(
        r#"{{"format": 1, "point_process": {{"window": [[[[0, 0], [1, 0], [1, 1], [0, 1]]]],
            "structure": {{"kind": "gibbs", "interaction": {{{interaction}}}, "strengths": {strengths:?}, "edges": "open"}},
            "trend": {{"kind": "log_linear", "formula": "1", "coefficients": [{}], "types": [{types}], "classes": {{}}, "covariates": []}}}}}}"#,
        beta.ln()
    ))?;
    let middle = Grid::new(Bounds::new([0.1, 0.9], [0.1, 0.9])?, 30, 30)?;
    let trial = move |stream: &mut Stream| {
        let pattern = model.simulate(model.window(), stream)?;
        Ok(vec![(
            pattern.intensity()
                - model.predict_conditional(&pattern, middle)?.values().sum() / 900.0,
            None,
        )])
    };
    Ok(Study {
        process: name,
        method: "Metropolis–Hastings",
        runs: RUNS / 2,
        truths: vec![("points less ∫λ", 0.0)],
        trial: Box::new(trial),
    })
}

fn against_exact(name: &'static str, process: GibbsProcess) -> Fallible<Study> {
    let (window, k) = (polygon()?, KFunction::new([0.06]).correction(Correction::Translation));
    let trial = move |stream: &mut Stream| {
        let (chain, exact) = (
            process.simulate(&window, stream)?,
            process.clone().exact(true).simulate(&window, stream)?,
        );
        Ok(vec![
            (chain.len() as f64 - exact.len() as f64, None),
            (1e3 * (k.estimate(&chain)?.values()[0] - k.estimate(&exact)?.values()[0]), None),
        ])
    };
    let truths = vec![("points", 0.0), ("1000 K(0.06)", 0.0)];
    Ok(Study {
        process: name,
        method: "The chain less an exact draw",
        runs: RUNS,
        truths,
        trial: Box::new(trial),
    })
}

pub(crate) fn studies() -> Fallible<Vec<Study>> {
    let sloping = Trend::function(|[x, _]| 100.0 + 200.0 * x.clamp(0.0, 1.0), 300.0);
    let (first, second) =
        (MaternHardCore::first(300.0, 0.035), MaternHardCore::second(600.0, 0.04));
    let (window, inhibition) = (polygon()?, SequentialInhibition::new(0.05));
    let covered = move |stream: &mut Stream| {
        Ok(vec![(inhibition.simulate(&window, stream)?.intensity() * PI * 0.025 * 0.025, None)])
    };
    let pairs = r#""name": "multitype_strauss", "pairs": [[["a", "a"], 0.08], [["a", "b"], 0.04]]"#;
    Ok(vec![
        moments("Thomas", NeymanScott::thomas(50.0, 0.04, 4.0), 200.0)?,
        moments("Matérn cluster", NeymanScott::matern(50.0, 0.08, 4.0), 200.0)?,
        moments(
            "Cauchy clusters of 4",
            NeymanScott::new(50.0, Dispersal::cauchy(), 0.03, ClusterSize::fixed(4)),
            200.0,
        )?,
        moments(
            "Shot noise, exponential kernel",
            NeymanScott::shot_noise(50.0, Dispersal::exponential(), 0.02, 4.0, 1.0),
            200.0,
        )?,
        moments("Matérn hard core I", first.clone(), first.intensity())?,
        moments("Matérn hard core II", second.clone(), second.intensity())?,
        moments("Poisson", InhomogeneousPoisson::new(sloping.clone()), sloping.clone())?,
        moments(
            "Thomas",
            NeymanScott::thomas(50.0, 0.04, 1.0).intensity(sloping.clone()),
            sloping.clone(),
        )?,
        moments(
            "Log-Gaussian Cox",
            LogGaussianCox::new(sloping.clone(), "exponential(1, 0.1)".parse()?),
            sloping.clone(),
        )?,
        moments("Cell", CellProcess::new(sloping.clone(), 12, 12), sloping.clone())?,
        Study {
            process: "Sequential inhibition",
            method: "Saturated",
            runs: RUNS,
            truths: vec![("share covered", 0.547_073_5)],
            trial: Box::new(covered),
        },
        balance("Strauss", r#""name": "strauss", "radius": 0.06"#, &[0.3], 200.0, "")?,
        balance("Hard core", r#""name": "hard_core", "hard_core": 0.08"#, &[], 500.0, "")?,
        balance(
            "Strauss with hard core",
            r#""name": "strauss_hard_core", "radius": 0.07, "hard_core": 0.04"#,
            &[1.3],
            80.0,
            "",
        )?,
        balance(
            "Piecewise",
            r#""name": "piecewise", "radii": [0.04, 0.08]"#,
            &[0.2, 0.7],
            200.0,
            "",
        )?,
        balance("Multitype Strauss", pairs, &[0.3, 0.5], 100.0, r#""a", "b""#)?,
        balance("Geyer", r#""name": "geyer", "radius": 0.04, "saturation": 2"#, &[1.5], 50.0, "")?,
        balance("Area interaction", r#""name": "area", "radius": 0.04"#, &[4.0], 50.0, "")?,
        against_exact("Strauss", GibbsProcess::strauss(200.0, 0.4, 0.05))?,
        against_exact("Hard core, with a trend", GibbsProcess::hard_core(sloping, 0.04))?,
    ])
}
