//! An interval counts as a test that rejects when it misses the truth.

use spatial_core::maths::{chi_square_tails, normal_cdf};
use spatial_core::{Seed, Stream};
use spatial_geostat::{
    Bounds, EnvelopeKind, EnvelopeRule, Grid, Kriging, Likelihood, Model, Observations, Simulation,
    SimulationMethod, Sites, Targets, Template, Variogram,
};

use crate::run::Fallible;
use crate::sizes::{Case, SIMULATIONS};

const MODEL: &str = "nugget(0.1) + exponential(1, 0.15)";
const SITES: usize = 60;

fn two_sided(error: f64, variance: f64) -> f64 {
    2.0 * normal_cdf(-error.abs() / variance.sqrt())
}

/// A field at uniform sites, and one more site and its value.
fn sample(model: &Model, stream: &mut Stream) -> Fallible<(Observations, Sites, f64)> {
    let sites = Sites::from_points((0..=SITES).map(|_| [stream.uniform(), stream.uniform()]))?;
    let values =
        Simulation::new(model.clone()).seed(stream.bits()).unconditional(&sites)?.into_values();
    let data =
        Observations::new(sites.filter(|site| site < SITES), values.iter().take(SITES).copied())?;
    Ok((data, sites.filter(|site| site == SITES), values[(0, SITES)]))
}

fn interval(
    model: &str,
    kriging: fn(&Model, &Observations) -> Fallible<Kriging>,
) -> Fallible<impl Fn(&mut Stream, Seed) -> Fallible<f64> + use<>> {
    let model: Model = model.parse()?;
    Ok(move |stream: &mut Stream, _| {
        let (data, target, truth) = sample(&model, stream)?;
        let prediction = kriging(&model, &data)?.fit(&data)?.predict(target)?;
        Ok(two_sided(truth - prediction.mean()[0], prediction.variance()[0]))
    })
}

/// Under the model's covariance, the whitened field has a chi-square sum of squares.
fn covariance(
    method: SimulationMethod,
    model: &str,
) -> Fallible<impl Fn(&mut Stream, Seed) -> Fallible<f64> + use<>> {
    let (model, grid): (Model, _) =
        (model.parse()?, Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 9, 8)?);
    let (sites, kriging) = (grid.centres(), Kriging::new(model.clone()).mean(0.0));
    let given_earlier = |cell: usize| {
        let earlier = Observations::new(sites.filter(|site| site < cell), vec![0.0; cell])?;
        let (predictor, target) =
            (kriging.fit(&earlier)?, Targets::new(sites.filter(|site| site == cell)));
        Ok((predictor.weights(&target)?.remove(0), predictor.predict(&target)?.variance()[0]))
    };
    let steps = (1..sites.len()).map(given_earlier).collect::<Fallible<Vec<_>>>()?;
    Ok(move |_: &mut Stream, seed| {
        let field = Simulation::new(model.clone())
            .method(method)
            .seed(seed)
            .unconditional(grid)?
            .into_values();
        let squares = steps.iter().zip(1..).map(|((weights, variance), cell)| {
            (field[(0, cell)]
                - weights.iter().map(|(site, weight)| weight * field[(0, site)]).sum::<f64>())
            .powi(2)
                / variance
        });
        let [below, above] = chi_square_tails(squares.sum(), steps.len() as f64);
        Ok(2.0 * below.min(above))
    })
}

pub(crate) fn cases() -> Fallible<Vec<Case>> {
    let (chi_square, stretched, noise): (_, _, Model) = (
        "Chi-square of a whitened field",
        "exponential(1, 0.3, angle=30, ratio=0.5)",
        "nugget(1)".parse()?,
    );
    let global = |model: &Model, _: &Observations| Ok(Kriging::new(model.clone()));
    let fitted = |_: &Model, data: &Observations| {
        Ok(Kriging::new(
            Likelihood::new(Template::default())
                .restricted(true)
                .std_errors(false)
                .fit(data)?
                .model()
                .clone(),
        ))
    };
    Ok(vec![
        Case::exact("95% kriging interval", "True model", interval(MODEL, global)?),
        Case::exact(
            "95% kriging interval",
            "True power model",
            interval("power(sill=1, exponent=1.3)", global)?,
        ),
        Case::exact(
            "95% kriging interval",
            "True model, 8 neighbours",
            interval(MODEL, |model, _| Ok(Kriging::new(model.clone()).neighbours(8)))?,
        ),
        Case::approximate(
            "95% kriging interval",
            "Model fitted by REML to 60 sites",
            interval(MODEL, fitted)?,
        ),
        Case::exact(chi_square, "Cholesky", covariance(SimulationMethod::Cholesky, stretched)?),
        Case::exact(
            chi_square,
            "Circulant embedding",
            covariance(SimulationMethod::Circulant, stretched)?,
        ),
        Case::approximate(
            chi_square,
            "Sequential, 16 neighbours",
            covariance(SimulationMethod::sequential(16), stretched)?,
        ),
        Case::approximate(
            chi_square,
            "Process convolution",
            covariance(SimulationMethod::Convolution, "nugget(0.1) + gaussian(1, 0.2)")?,
        ),
        Case::exact("Rank envelope of the variogram", "Independent values", move |stream, seed| {
            let test = Variogram::new().bins(5).envelope(
                &sample(&noise, stream)?.0,
                SIMULATIONS,
                &EnvelopeRule::new(EnvelopeKind::Rank),
                seed,
            )?;
            Ok(test.envelope().p_value().ok_or("no p-value")?)
        }),
    ])
}
