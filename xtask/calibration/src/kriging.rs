//! Bayesian kriging: the parameters, the trend, the recovered field and prediction at new sites.

use spatial_core::Stream;
use spatial_geostat::{
    Anisotropy, Bayes, BayesianKriging, Component, Family, Model, Observations, Prior, Simulation,
    Sites, Table, Targets,
};

use crate::ranks::{Experiment, place};
use crate::run::Fallible;

const SITES: usize = 30;
/// The number of draws in each of two chains.
const DRAWS: usize = 50;
const COEFFICIENTS: [[f64; 2]; 2] = [[1.0, 2.0], [0.0, 0.5]];

/// A model from the prior, and the values of its unknowns.
type Truth = fn(&mut Stream) -> Fallible<(Model, Vec<f64>)>;

/// The variance whose root is above `threshold` with probability 0.05.
fn penalised_variance(threshold: f64, stream: &mut Stream) -> f64 {
    (threshold * stream.exponential() / 20f64.ln()).powi(2)
}

/// A practical range in the plane, below 0.15 with probability 0.05. The sites span √2, so it is cut off at 140.
fn penalised_range(stream: &mut Stream) -> f64 {
    1.0 / (1.0 / 140.0 + stream.exponential() / (0.15 * 20f64.ln()))
}

fn penalised(template: &str) -> Fallible<Bayes> {
    Ok(Bayes::new(template.parse()?)
        .nugget_prior(Prior::penalised(1.0, 0.05))
        .sill_prior(Prior::penalised(3.0, 0.05))
        .range_prior(Prior::penalised(0.15, 0.05)))
}

fn trial(bayes: &Bayes, truth: Truth, stream: &mut Stream) -> Fallible<Vec<f64>> {
    let (model, mut values) = truth(stream)?;
    let trend = COEFFICIENTS.map(|[mean, sd]| mean + sd * stream.normal());
    values.extend(trend);
    // The data, and then two new sites close together.
    let scattered = (2..SITES).map(|_| [stream.uniform(), stream.uniform()]);
    let all = Sites::from_points(scattered.chain([[0.0; 2], [1.0; 2], [0.5, 0.5], [0.55, 0.5]]))?;
    let smooth = Simulation::new(model.clone().nugget_as_error()).seed(stream.bits());
    let field = smooth.unconditional(&all)?.into_values();
    let signal =
        Vec::from_iter(field.iter().zip(all.x()).map(|(value, x)| value + trend[0] + trend[1] * x));
    let spread = model.components()[0].sill().sqrt();
    let noisy = Vec::from_iter(signal.iter().map(|value| value + spread * stream.normal()));
    let part = |rows: std::ops::Range<usize>| -> Fallible<_> {
        let table = Table::new()
            .with_numbers("x", all.x()[rows.clone()].to_vec())?
            .with_numbers("z", noisy[rows.clone()].to_vec())?;
        Ok((all.filter(|site| rows.contains(&site)), table))
    };
    let targets = |rows| part(rows).map(|(sites, table)| Targets::new(sites).covariates(table));
    let (sites, table) = part(0..SITES)?;
    let data = Observations::from_formula(sites, &"z ~ x".parse()?, &table)?;

    let posterior = bayes
        .clone()
        .coefficient_priors(COEFFICIENTS.map(|[mean, sd]| Prior::normal(mean, sd)))
        .chains(2)
        .draws(DRAWS)
        .seed(stream.bits())
        .fit(&data)?;
    let (draws, chains) = (posterior.draws().clone(), posterior.chains().draws());
    let columns = chains.axis_iter(spatial_geostat::ndarray::Axis(2));
    let mut places = Vec::from_iter(
        values
            .iter()
            .zip(columns)
            .map(|(&truth, column)| place(truth, column.iter().copied(), stream)),
    );
    let recovered =
        BayesianKriging::new(draws.clone().nugget_as_error()).predict(&data, targets(0..1)?)?;
    let predicted =
        BayesianKriging::new(draws.clone()).predict(&data, targets(SITES..SITES + 1)?)?;
    places.extend(
        [(recovered, signal[0]), (predicted, noisy[SITES])]
            .map(|(predictive, truth)| 1.0 - predictive.exceedance(truth)[0]),
    );
    let joint = Simulation::from_draws(draws).count(DRAWS).seed(stream.bits());
    let fields = joint.conditional(&data, targets(SITES..SITES + 2)?)?.into_values();
    let differences = fields.rows().into_iter().map(|draw| draw[1] - draw[0]);
    places.push(place(noisy[SITES + 1] - noisy[SITES], differences, stream));
    Ok(places)
}

fn experiment(
    model: &'static str,
    runs: u64,
    unknowns: &[&'static str],
    bayes: Bayes,
    truth: Truth,
) -> Experiment {
    let others = ["intercept", "slope", "recovered field", "new site", "difference of two"];
    // Ranks need draws that are nearly independent.
    let bayes = bayes.thin(3 * unknowns.len().pow(2));
    Experiment {
        model,
        method: "Bayesian kriging",
        runs,
        quantities: [unknowns, &others].concat(),
        trial: Box::new(move |stream| trial(&bayes, truth, stream)),
    }
}

pub(crate) fn experiments() -> Fallible<Vec<Experiment>> {
    let conjugate = Bayes::new("nugget + spherical".parse()?)
        .nugget_prior(Prior::inverse_gamma(3.0, 0.4))
        .sill_prior(Prior::inverse_gamma(3.0, 2.0))
        .range_prior(Prior::uniform(0.1, 1.0));
    let turned = penalised("nugget + exponential(angle=0..90, ratio=?)")?;
    Ok(vec![
        experiment(
            "Exponential, penalised-complexity priors",
            500,
            &["nugget", "sill", "range"],
            penalised("nugget + exponential")?,
            |stream| {
                let [nugget, sill] = [1.0, 3.0].map(|most| penalised_variance(most, stream));
                let range = penalised_range(stream) / 20f64.ln();
                let structure = Component::new(Family::Exponential, sill, range);
                Ok((Model::new([Component::nugget(nugget), structure])?, vec![nugget, sill, range]))
            },
        ),
        experiment(
            "Spherical, inverse gamma and uniform priors",
            500,
            &["nugget", "sill", "range"],
            conjugate,
            |stream| {
                let (nugget, sill) = (0.4 / stream.gamma(3.0)?, 2.0 / stream.gamma(3.0)?);
                let range = 0.1 + 0.9 * stream.uniform();
                let structure = Component::new(Family::Spherical, sill, range);
                Ok((Model::new([Component::nugget(nugget), structure])?, vec![nugget, sill, range]))
            },
        ),
        experiment(
            "Anisotropic exponential",
            250,
            &["nugget", "sill", "range", "angle", "ratio"],
            turned,
            |stream| {
                let [nugget, sill] = [1.0, 3.0].map(|most| penalised_variance(most, stream));
                let range = penalised_range(stream) / 20f64.ln();
                let (angle, ratio) = (90.0 * stream.uniform(), stream.uniform().max(1e-6).sqrt());
                let structure = Component::new(Family::Exponential, sill, range)
                    .with_anisotropy(Anisotropy::new(angle, ratio));
                let model = Model::new([Component::nugget(nugget), structure])?;
                Ok((model, vec![nugget, sill, range, angle, ratio]))
            },
        ),
    ])
}
