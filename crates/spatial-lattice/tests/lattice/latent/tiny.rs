//! Three areas, whose posterior is found by summing over a grid of their predictors.

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use ndarray::array;
use spatial_core::maths::{ln_gamma, normal_cdf};
use spatial_lattice::*;

use super::{assert_moments, intrinsic_covariance, pairs};
use crate::Fallible;
use crate::dense::invert;

const NODES: usize = 91;

/// The probability or density of a response at a predictor.
type Chance = fn(f64, f64) -> f64;

fn poisson(y: f64, eta: f64) -> f64 {
    (y * eta - eta.exp() - ln_gamma(y + 1.0)).exp()
}

/// The negative binomial probability, with size 2.
fn negative_binomial(y: f64, eta: f64) -> f64 {
    let failure = eta.exp() / (2.0 + eta.exp());
    (y + 1.0) * failure.powf(y) * (1.0 - failure).powi(2)
}

/// The probability of a count among 4 trials.
fn binomial(y: f64, chance: f64) -> f64 {
    [1.0, 4.0, 6.0, 4.0, 1.0][y as usize] * chance.powf(y) * (1.0 - chance).powf(4.0 - y)
}

/// The square of a normal variable of sd 0.5, or 0.
fn rainfall(y: f64, eta: f64) -> f64 {
    match y {
        0.0 => normal_cdf(-2.0 * eta),
        _ => (-2.0 * (y.sqrt() - eta).powi(2)).exp() / (TAU * y).sqrt(),
    }
}

fn node(k: usize) -> f64 {
    (k as f64 - 45.0) * 0.14
}

fn chain() -> Weights {
    Weights::new(GridNeighbours::rook().graph(3, 1).unwrap(), Style::Row)
}

fn model(likelihood: ResponseFamily) -> LatentModel {
    let model =
        LatentModel::new(likelihood, Effect::Bym2).coefficient_priors([Prior::normal(0.0, 0.8)]);
    let fix = |model: LatentModel, which| {
        model.prior(which, Prior::fixed(if which == Hyperparameter::Sigma { 0.9 } else { 0.5 }))
    };
    model.hyperparameters().into_iter().fold(model.clone(), fix)
}

/// For each area, the joint density of its predictor and the *other* responses, times the step.
fn cavities(chance: Chance, values: [f64; 3]) -> [[f64; NODES]; 3] {
    let covariance = (intrinsic_covariance(chain().graph()) + ndarray::Array2::<f64>::eye(3))
        * (0.81 * 0.5)
        + 0.64;
    let (precision, log_determinant) = invert(&covariance);
    let scale = 0.14f64.powi(3) / (TAU.powi(3) * log_determinant.exp()).sqrt();
    let chances = values.map(|y| {
        Vec::from_iter((0..NODES).map(|k| if y.is_nan() { 1.0 } else { chance(y, node(k)) }))
    });
    let mut all = [[0.0; NODES]; 3];
    for code in 0..NODES.pow(3) {
        let at = [code % NODES, code / NODES % NODES, code / NODES / NODES];
        let square: f64 =
            (0..9).map(|k| node(at[k / 3]) * precision[(k / 3, k % 3)] * node(at[k % 3])).sum();
        let prior = scale * (-0.5 * square).exp();
        for (area, [j, k]) in [[1, 2], [0, 2], [0, 1]].into_iter().enumerate() {
            all[area][at[area]] += prior * chances[j][at[j]] * chances[k][at[k]];
        }
    }
    all
}

fn integral(weights: &[f64; NODES], of: impl Fn(f64) -> f64) -> f64 {
    weights.iter().enumerate().map(|(k, weight)| weight * of(node(k))).sum()
}

fn families() -> [(ResponseFamily, Chance); 5] {
    [
        (ResponseFamily::poisson([1.0; 3]), poisson),
        (ResponseFamily::negative_binomial([1.0; 3]), negative_binomial),
        (ResponseFamily::binomial([4.0; 3]), |y, eta| binomial(y, 1.0 / (1.0 + (-eta).exp()))),
        (ResponseFamily::probit([4.0; 3]), |y, eta| binomial(y, normal_cdf(eta))),
        (ResponseFamily::censored(0.5), rainfall),
    ]
}

#[test]
fn both_methods_match_the_sums_for_every_likelihood() -> Fallible {
    let values = [0.0, 1.0, 3.0];
    for (index, (likelihood, chance)) in families().into_iter().enumerate() {
        let (model, data, cavities) =
            (model(likelihood), Observations::new(values)?, cavities(chance, values));
        let evidence = integral(&cavities[0], |eta| chance(values[0], eta));
        let mean = |area: usize, of: &dyn Fn(f64) -> f64| {
            integral(&cavities[area], |eta| chance(values[area], eta) * of(eta)) / evidence
        };
        let exact = [0, 1, 2].map(|area| {
            let centre = mean(area, &|eta| eta);
            [centre, mean(area, &|eta| (eta - centre).powi(2)).sqrt()]
        });
        let sampler = BlockSampler::new().draws(5000);
        // Expectation propagation errs by up to 0.01 here, and 20,000 draws by about 0.007.
        for fit in
            [Laplace::new().fit(&model, &data, &chain())?, sampler.fit(&model, &data, &chain())?]
        {
            assert_moments(pairs(fit.predictor()), exact, 0.025);
            assert_abs_diff_eq!(
                fit.criteria().log_marginal_likelihood().unwrap(),
                evidence.ln(),
                epsilon = 0.01
            );
            for area in 0..3 {
                let (y, mass) = (values[area], integral(&cavities[area], |_| 1.0));
                assert_abs_diff_eq!(fit.cpo()[area].ln(), (evidence / mass).ln(), epsilon = 0.05);
                let rank = |eta: f64| match index {
                    4 if y > 0.0 => normal_cdf(2.0 * (y.sqrt() - eta)),
                    _ => {
                        (0..y as usize).map(|less| chance(less as f64, eta)).sum::<f64>()
                            + chance(y, eta) / 2.0
                    }
                };
                assert_abs_diff_eq!(
                    fit.pit()[area],
                    integral(&cavities[area], rank) / mass,
                    epsilon = 0.015
                );
            }
            // The threshold is midway between two nodes.
            let eta = 0.07f64;
            let threshold =
                [eta.exp(), eta.exp(), 1.0 / (1.0 + (-eta).exp()), normal_cdf(eta), eta * eta]
                    [index];
            assert_abs_diff_eq!(
                fit.exceedance(threshold)?[1],
                mean(1, &|node| f64::from(node > eta)),
                epsilon = 0.012
            );
        }
    }
    Ok(())
}

#[test]
fn missing_responses_are_predicted_with_their_sampling_variation() -> Fallible {
    let values = [0.0, f64::NAN, 3.0];
    for (index, (likelihood, chance)) in families().into_iter().enumerate() {
        let posterior = cavities(chance, values)[1];
        let outcomes: Vec<(f64, f64)> = match index {
            0 | 1 => (0..2000).map(|y| (f64::from(y), 1.0)).collect(),
            2 | 3 => (0..=4).map(|y| (f64::from(y), 1.0)).collect(),
            _ => (0..800)
                .map(|k| (f64::from(k) + 0.5) / 100.0)
                .map(|root| (root * root, root / 50.0))
                .collect(),
        };
        let [first, second] = [1, 2].map(|order| {
            let moment = |eta| {
                outcomes.iter().map(|&(y, width)| width * chance(y, eta) * y.powi(order)).sum()
            };
            integral(&posterior, moment) / integral(&posterior, |_| 1.0)
        });
        let fit = Laplace::new().fit(&model(likelihood), &Observations::new(values)?, &chain())?;
        // The approximation's normal tail is a little heavy for a count's variance.
        assert_moments(
            [pairs(fit.prediction())[1]],
            [[first, (second - first * first).sqrt()]],
            0.04,
        );
        assert!(fit.prediction().mean()[0].is_nan() && fit.cpo()[1].is_nan());
    }
    Ok(())
}

#[test]
fn the_plain_gaussian_is_biased_for_small_counts() -> Fallible {
    let values = array![0.0, 1.0, 3.0];
    let posterior = cavities(poisson, [0.0, 1.0, 3.0])[1];
    let risk = integral(&posterior, |eta| poisson(1.0, eta) * eta.exp())
        / integral(&posterior, |eta| poisson(1.0, eta));
    let (model, data) = (model(ResponseFamily::poisson([1.0; 3])), Observations::new(values)?);
    let error = |correction| {
        Laplace::new().correction(correction).fit(&model, &data, &chain()).unwrap().fitted().mean()
            [1]
            / risk
            - 1.0
    };
    assert!(
        error(LaplaceCorrection::None) > 0.15 && error(LaplaceCorrection::Moments).abs() < 0.005
    );
    Ok(())
}
