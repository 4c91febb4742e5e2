//! Latent Gaussian models on a 6 by 5 grid, a pair and an island, with one covariate and one response missing.

use spatial_core::maths::normal_cdf;
use spatial_core::{Monitor, Stream};
use spatial_lattice::ndarray::Array1;
use spatial_lattice::*;

use crate::ranks::{Experiment, place};
use crate::run::Fallible;

const AREAS: usize = 33;
/// The area whose predictor is checked, and the one without a response.
const WATCHED: [usize; 2] = [8, 0];
const THIN: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Poisson,
    NegativeBinomial,
    Binary,
    Probit,
    Gaussian,
    Censored,
}

fn weights() -> Fallible<Weights> {
    let grid = GridNeighbours::rook().graph(6, 5)?;
    Ok(Weights::new(Graph::from_links(AREAS, grid.iter().chain([[30, 31], [31, 30]]))?, Style::Row))
}

fn prior_and_draw(which: Hyperparameter, stream: &mut Stream) -> Fallible<(Prior, f64)> {
    Ok(match which {
        Hyperparameter::Mixing => {
            (Prior::beta(0.5, 0.5), (stream.uniform() * std::f64::consts::FRAC_PI_2).sin().powi(2))
        }
        Hyperparameter::Rho => (Prior::uniform(-0.5, 0.9), 1.4 * stream.uniform() - 0.5),
        Hyperparameter::Dispersion => {
            (Prior::penalised(1.0, 0.01), (stream.exponential() / 100f64.ln()).powi(2))
        }
        Hyperparameter::Noise => (Prior::gamma(4.0, 8.0), stream.gamma(4.0)? / 8.0),
        _ => (Prior::half_normal(0.7), 0.7 * stream.normal().abs()),
    })
}

/// Draws the effect with the crate's other simulators, which share only the factorisation with the fit.
fn effects(
    effect: Effect,
    truth: &[f64],
    weights: &Weights,
    stream: &mut Stream,
) -> Fallible<Array1<f64>> {
    let (white, seed) = (Array1::from_shape_simple_fn(AREAS, || stream.normal()), stream.bits());
    let draw = |field: GaussianField| {
        Ok::<_, Error>(field.simulate(1, seed, &Monitor::new())?.row(0).to_owned())
    };
    let intrinsic = || draw(IntrinsicField::new(weights)?.scaled()?);
    let (sigma, other) = (truth[0], truth.get(1).copied().unwrap_or_default());
    Ok(sigma
        * match effect {
            Effect::Besag => intrinsic()?,
            Effect::Bym => intrinsic()? + white * (other / sigma),
            Effect::Bym2 => intrinsic()? * other.sqrt() + white * (1.0 - other).sqrt(),
            Effect::Leroux => {
                let laplacian = IntrinsicField::new(weights)?.unscaled().precision().clone();
                draw(GaussianField::from_precision(
                    laplacian
                        .map(|[i, j], entry| other * entry + (1.0 - other) * f64::from(i == j)),
                )?)?
            }
            Effect::Car => draw(GaussianField::car(weights, other)?)?,
            Effect::Sar => Autoregression::new(RegressionModel::Error)
                .lambda(other)
                .seed(seed)
                .simulate(1, weights)?
                .row(0)
                .to_owned(),
            _ => white,
        })
}

fn likelihood(family: Family) -> ResponseFamily {
    match family {
        Family::Poisson => ResponseFamily::poisson([2.0; AREAS]),
        Family::NegativeBinomial => ResponseFamily::negative_binomial([5.0; AREAS]),
        Family::Binary => ResponseFamily::binomial([1.0; AREAS]),
        Family::Probit => ResponseFamily::probit([5.0; AREAS]),
        Family::Gaussian => ResponseFamily::gaussian(),
        Family::Censored => ResponseFamily::censored(0.5),
    }
}

fn fitted(family: Family, eta: f64) -> f64 {
    match family {
        Family::Poisson | Family::NegativeBinomial => eta.exp(),
        Family::Binary => 1.0 / (1.0 + (-eta).exp()),
        Family::Probit => normal_cdf(eta),
        Family::Gaussian => eta,
        Family::Censored => eta.max(0.0).powi(2),
    }
}

fn response(family: Family, eta: f64, nuisance: f64, stream: &mut Stream) -> Fallible<f64> {
    let mean = fitted(family, eta);
    Ok(match family {
        Family::Poisson => stream.poisson(2.0 * mean)? as f64,
        Family::NegativeBinomial => {
            let multiplier = stream.gamma(nuisance.recip())? * nuisance;
            stream.poisson(5.0 * mean * multiplier)? as f64
        }
        Family::Binary => f64::from(stream.uniform() < mean),
        Family::Probit => (0..5).map(|_| f64::from(stream.uniform() < mean)).sum(),
        Family::Gaussian | Family::Censored => fitted(family, eta + nuisance * stream.normal()),
    })
}

fn trial(
    family: Family,
    effect: Effect,
    is_sampled: bool,
    stream: &mut Stream,
) -> Fallible<Vec<f64>> {
    let (weights, x) = (weights()?, Array1::from_shape_fn(AREAS, |area| (area as f64).cos()));
    let mut model =
        LatentModel::new(likelihood(family), effect).coefficient_priors([Prior::normal(0.3, 0.5)]);
    let mut truth = vec![0.3 + 0.5 * stream.normal(), 0.3 + 0.5 * stream.normal()];
    for which in model.hyperparameters() {
        let (prior, value) = prior_and_draw(which, stream)?;
        model = model.prior(which, prior);
        truth.push(value);
    }
    let eta = effects(effect, &truth[2..], &weights, stream)? + &x * truth[1] + truth[0];
    let respond = |&eta: &f64| response(family, eta, truth[truth.len() - 1], stream);
    let mut values = eta.iter().map(respond).collect::<Fallible<Vec<_>>>()?;
    values[WATCHED[1]] = f64::NAN;
    if family == Family::Censored && values[1..].iter().all(|&amount| amount == 0.0) {
        // Selecting on the data alone leaves the ranks uniform.
        return trial(family, effect, is_sampled, stream);
    }
    let data = Observations::new(values)?.with_covariate("x", x)?;
    if is_sampled {
        let fit = BlockSampler::new()
            .chains(1)
            .burn_in(100)
            .draws(99)
            .thin(THIN)
            .seed(stream.bits())
            .fit(&model, &data, &weights)?;
        let (chains, predictors) = fit.chains().zip(fit.predictor_draws()).ok_or("no draws")?;
        let parameters = truth.iter().enumerate().map(|(k, &value)| {
            (value, Vec::from_iter((0..99).map(|draw| chains.draws()[(0, draw, k)])))
        });
        let all =
            parameters.chain(WATCHED.map(|area| (eta[area], predictors.column(area).to_vec())));
        return Ok(all.map(|(truth, draws)| place(truth, draws, stream)).collect());
    }
    let fit = Laplace::new().fit(&model, &data, &weights)?;
    let marginals = fit.coefficients().iter().chain(fit.hyperparameters());
    let mut places = Vec::from_iter(
        marginals.zip(truth).map(|(marginal, truth)| 1.0 - marginal.exceedance(truth)),
    );
    for area in WATCHED {
        let (value, below) =
            (fitted(family, eta[area]), |value| Ok::<_, Error>(1.0 - fit.exceedance(value)?[area]));
        places.push(below(value)? * if value == 0.0 { stream.uniform() } else { 1.0 });
    }
    Ok(places)
}

pub(crate) fn experiments() -> Fallible<Vec<Experiment>> {
    let models: [(_, _, _, &[&str]); 7] = [
        ("Poisson, BYM2", Family::Poisson, Effect::Bym2, &["σ", "φ"]),
        ("Poisson, BYM", Family::Poisson, Effect::Bym, &["σ", "independent σ"]),
        ("Negative binomial, intrinsic", Family::NegativeBinomial, Effect::Besag, &["σ", "d"]),
        ("Binary logit, Leroux", Family::Binary, Effect::Leroux, &["σ", "φ"]),
        ("Binomial probit, SAR", Family::Probit, Effect::Sar, &["σ", "ρ"]),
        ("Gaussian, CAR", Family::Gaussian, Effect::Car, &["σ", "ρ", "noise"]),
        ("Censored, intrinsic", Family::Censored, Effect::Besag, &["σ", "noise"]),
    ];
    let both = |(model, family, effect, names): (_, _, _, &[&'static str])| {
        [("block MCMC", true), ("Laplace", false)].map(|(method, is_sampled)| Experiment {
            model,
            method,
            runs: 500,
            quantities: [&["β₀", "β₁"], names, &["η", "missing η"]].concat(),
            trial: Box::new(move |stream| trial(family, effect, is_sampled, stream)),
        })
    };
    Ok(models.into_iter().flat_map(both).collect())
}
