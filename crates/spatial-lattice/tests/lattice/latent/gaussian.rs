//! With a Gaussian likelihood everything has a closed form in dense matrices.

use std::f64::consts::TAU;

use approx::assert_abs_diff_eq;
use ndarray::{Array1, Array2, Axis, concatenate, s};
use spatial_core::maths::normal_cdf;
use spatial_lattice::*;

use super::{archipelago, assert_moments, intrinsic_covariance, laplacian, pairs, summaries};
use crate::Fallible;
use crate::dense::{Normal, invert};

const AREAS: usize = 18;
/// One cell of the grid, and the whole pair.
const MISSING: [usize; 3] = [5, 12, 13];

fn covariate() -> Array1<f64> {
    Array1::from_shape_fn(AREAS, |area| 3.0 + (area as f64 * 2.3).cos())
}

fn data() -> Observations {
    let value = |area: usize| {
        if MISSING.contains(&area) {
            f64::NAN
        } else {
            covariate()[area] + (area as f64 * 0.9).sin()
        }
    };
    Observations::new((0..AREAS).map(value)).unwrap().with_covariate("x", covariate()).unwrap()
}

/// The joint law of the two coefficients, the spatial effects, the independent ones and the noise.
struct Joint {
    prior: Normal,
    /// Rows that pick out the predictors, and the responses.
    predictors: Array2<f64>,
    responses: Array2<f64>,
}

impl Joint {
    fn new(spatial: Array2<f64>, independent: f64, noise: f64) -> Self {
        let variances =
            [vec![4.0; 2], vec![0.0; AREAS], vec![independent; AREAS], vec![noise * noise; AREAS]]
                .concat();
        let mut covariance = Array2::from_diag(&Array1::from(variances));
        covariance.slice_mut(s![2..2 + AREAS, 2..2 + AREAS]).assign(&spatial);
        let mean = Array1::from_shape_fn(covariance.nrows(), |k| if k < 2 { 0.5 } else { 0.0 });
        let (eye, ones) = (Array2::eye(AREAS), Array2::ones((AREAS, 1)));
        let rows = |noise: f64| {
            concatenate![Axis(1), ones, covariate().insert_axis(Axis(1)), eye, eye, &eye * noise]
        };
        Self { prior: Normal { mean, covariance }, predictors: rows(0.0), responses: rows(1.0) }
    }

    /// The posterior, and the log marginal likelihood.
    fn without(&self, left_out: &[usize]) -> (Normal, f64) {
        let known = Vec::from_iter(
            (0..AREAS).filter(|area| !MISSING.contains(area) && !left_out.contains(area)),
        );
        let (rows, values) =
            (self.responses.select(Axis(0), &known), data().values().select(Axis(0), &known));
        (self.prior.given(&rows, &values), self.prior.image(&rows).log_density(&values))
    }
}

fn marginals(law: &Normal) -> Vec<[f64; 2]> {
    law.mean
        .iter()
        .zip(law.covariance.diag())
        .map(|(&mean, variance)| [mean, variance.sqrt()])
        .collect()
}

fn model(effect: Effect) -> LatentModel {
    LatentModel::new(ResponseFamily::gaussian(), effect)
        .coefficient_priors([Prior::normal(0.5, 2.0)])
}

#[test]
fn every_effect_is_exact_with_islands_and_a_component_without_data() -> Fallible {
    let (weights, eye, noise) = (archipelago(), Array2::<f64>::eye(AREAS), 0.4);
    let (graph, intrinsic) = (weights.graph(), intrinsic_covariance(weights.graph()));
    let of_model =
        |model| Normal::of(model, &weights, &Array1::zeros(AREAS), [0.0, 0.7, 1.0]).covariance;
    let mut car = of_model(RegressionModel::Car);
    car[(AREAS - 1, AREAS - 1)] = 1.0;
    let cases = [
        (Effect::None, &eye * 0.0, 0.0),
        (Effect::Independent, &eye * 0.0, 1.0),
        (Effect::Besag, intrinsic.clone(), 0.0),
        (Effect::Bym, intrinsic.clone(), 0.49 / 0.64),
        (Effect::Bym2, &intrinsic * 0.7, 0.3),
        (Effect::Leroux, invert(&(laplacian(graph) * 0.7 + &eye * 0.3)).0, 0.0),
        (Effect::Car, car, 0.0),
        (Effect::Sar, of_model(RegressionModel::Error), 0.0),
    ];
    for (effect, spatial, independent) in cases {
        let fix = |model: LatentModel, which| match which {
            Hyperparameter::Sigma => model.prior(which, Prior::fixed(0.8)),
            Hyperparameter::Noise => model.prior(which, Prior::fixed(noise)),
            _ => model.prior(which, Prior::fixed(0.7)),
        };
        let fit = Laplace::new().fit(
            &model(effect).hyperparameters().into_iter().fold(model(effect), fix),
            &data(),
            &weights,
        )?;
        let joint = Joint::new(spatial * 0.64, independent * 0.64, noise);
        let (exact, log_evidence) = joint.without(&[]);
        let (all, predictors) = (marginals(&exact), marginals(&exact.image(&joint.predictors)));
        assert_moments(summaries(fit.coefficients()), all[..2].to_vec(), 1e-9);
        assert_moments(pairs(fit.fitted()), predictors.clone(), 1e-9);
        if effect.is_spatial() {
            assert_moments(pairs(fit.spatial_effect()), all[2..2 + AREAS].to_vec(), 1e-9);
            let mut effects = joint.predictors.clone();
            effects.slice_mut(s![.., ..2]).fill(0.0);
            assert_moments(pairs(fit.effect()), marginals(&exact.image(&effects)), 1e-9);
        }
        let responses = marginals(&exact.image(&joint.responses));
        assert_moments(
            MISSING.map(|area| pairs(fit.prediction())[area]),
            MISSING.map(|area| responses[area]),
            1e-9,
        );
        assert_abs_diff_eq!(
            fit.criteria().log_marginal_likelihood().unwrap(),
            log_evidence,
            epsilon = 1e-9
        );
        assert_abs_diff_eq!(
            fit.quantile(normal_cdf(1.5))?[7],
            predictors[7][0] + 1.5 * predictors[7][1],
            epsilon = 1e-9
        );
        assert_abs_diff_eq!(
            fit.exceedance(3.0)?[7],
            normal_cdf((predictors[7][0] - 3.0) / predictors[7][1]),
            epsilon = 1e-9
        );

        let log_normal =
            |gap: f64, variance: f64| -0.5 * (gap * gap / variance + (TAU * variance).ln());
        let [mut dic, mut waic] = [0.0; 2];
        for area in (0..AREAS).filter(|area| !MISSING.contains(area)) {
            let (y, [mean, sd]) = (data().values()[area], predictors[area]);
            let (share, misfit) = ((sd / noise).powi(2), ((y - mean) / noise).powi(2));
            dic += 2.0 * (share - log_normal(y - mean, noise * noise));
            waic += 2.0
                * (share * (share / 2.0 + misfit) - log_normal(y - mean, noise * noise + sd * sd));
            let [mean, sd] = marginals(&joint.without(&[area]).0.image(&joint.responses))[area];
            assert_abs_diff_eq!(
                fit.cpo()[area].ln(),
                log_normal(y - mean, sd * sd),
                epsilon = 1e-9
            );
            assert_abs_diff_eq!(fit.pit()[area], normal_cdf((y - mean) / sd), epsilon = 1e-9);
        }
        assert_abs_diff_eq!(fit.criteria().dic(), dic, epsilon = 1e-8);
        // The mean likelihood is by twelve-point quadrature.
        assert_abs_diff_eq!(fit.criteria().waic(), waic, epsilon = 1e-3);
    }
    Ok(())
}

#[test]
fn both_methods_match_brute_force_integration_over_the_hyperparameters() -> Fallible {
    let (weights, nodes) = (archipelago(), spatial_core::internal::quadrature::gauss_legendre(36));
    let intrinsic = intrinsic_covariance(weights.graph());
    let (mut mass, mut sums) = (0.0, Array2::<f64>::zeros((2, 4)));
    for (&(a, first), &(b, second)) in nodes.iter().flat_map(|a| nodes.iter().map(move |b| (a, b)))
    {
        let (sigma, mixing) = (1.5 * (a + 1.0), (b + 1.0) / 2.0);
        let prior = (2.0 / TAU.sqrt() * (-0.5 * sigma * sigma).exp()) * (2.0 * mixing);
        let joint =
            Joint::new(&intrinsic * (sigma * sigma * mixing), sigma * sigma * (1.0 - mixing), 0.4);
        let (exact, log_evidence) = joint.without(&[]);
        let weight = 0.75 * first * second * prior * log_evidence.exp();
        let conditional = [
            [sigma, 0.0],
            [mixing, 0.0],
            marginals(&exact)[1],
            marginals(&exact.image(&joint.predictors))[5],
        ];
        mass += weight;
        sums += &Array2::from_shape_fn((2, 4), |(row, k)| {
            weight * [conditional[k][0], conditional[k][0].powi(2) + conditional[k][1].powi(2)][row]
        });
    }
    let exact = Vec::from_iter(
        (sums / mass)
            .columns()
            .into_iter()
            .map(|moments| [moments[0], (moments[1] - moments[0] * moments[0]).sqrt()]),
    );
    let model = model(Effect::Bym2)
        .prior(Hyperparameter::Sigma, Prior::half_normal(1.0))
        .prior(Hyperparameter::Mixing, Prior::beta(2.0, 1.0))
        .prior(Hyperparameter::Noise, Prior::fixed(0.4));
    // The grid leaves out tails of about 1e-4; the sampler's 6,000 draws have errors of about 0.02.
    for (fit, tolerance) in [
        (Laplace::new().fit(&model, &data(), &weights)?, 3e-3),
        (BlockSampler::new().fit(&model, &data(), &weights)?, 0.06),
    ] {
        let ours = [
            summaries(fit.hyperparameters()),
            summaries(&fit.coefficients()[1..]),
            vec![pairs(fit.fitted())[5]],
        ];
        assert_moments(ours.concat(), exact.clone(), tolerance);
        assert_abs_diff_eq!(
            fit.criteria().log_marginal_likelihood().unwrap(),
            mass.ln(),
            epsilon = tolerance
        );
        assert_eq!(fit.warnings(), []);
    }
    Ok(())
}

#[test]
fn the_default_priors_ignore_units_and_origins() -> Fallible {
    let model = LatentModel::new(ResponseFamily::gaussian(), Effect::Besag);
    let moved = Observations::new(data().values().mapv(|y| 1e6 + 1e3 * y))?
        .with_covariate("x", covariate() * 1e-4 + 5.0)?;
    let [plain, moved] =
        [data(), moved].map(|data| Laplace::new().fit(&model, &data, &archipelago()).unwrap());
    let restored =
        pairs(moved.fitted()).into_iter().map(|[mean, sd]| [(mean - 1e6) / 1e3, sd / 1e3]);
    assert_moments(restored, pairs(plain.fitted()), 1e-4);
    Ok(())
}

#[test]
fn each_coefficient_may_have_its_own_prior() -> Fallible {
    let (x, y) = ([0.0, 1.0, 2.0, 5.0], [1.0, 2.5, 2.0, 6.0]);
    let data = Observations::new(y)?.with_covariate("x", x)?;
    let weights = Weights::new(GridNeighbours::rook().graph(4, 1)?, Style::Row);
    let known = model(Effect::None).prior(Hyperparameter::Noise, Prior::fixed(1.0));
    let fit = |priors: &[Prior]| {
        Laplace::new().fit(&known.clone().coefficient_priors(priors.to_vec()), &data, &weights)
    };
    // A flat intercept leaves the centred sums, 14 and 13.5, to which the slope's prior adds 4 and 12.
    let posterior = fit(&[Prior::flat(), Prior::normal(3.0, 0.5)])?;
    let (slope, variance) = (25.5 / 18.0, 1.0 / 18f64);
    let expected =
        [[2.875 - 2.0 * slope, (0.25 + 4.0 * variance).sqrt()], [slope, variance.sqrt()]];
    assert_moments(summaries(posterior.coefficients()), expected.to_vec(), 1e-9);
    assert_eq!(posterior.criteria().log_marginal_likelihood(), None);
    crate::assert_error(fit(&[Prior::flat(); 3]), "once for each of");
    Ok(())
}
