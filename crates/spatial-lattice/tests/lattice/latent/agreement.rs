//! Real data: the approximation against mgcv, and against the sampler.

use approx::assert_abs_diff_eq;
use spatial_core::internal::parallel::with_threads;
use spatial_lattice::*;

use super::{assert_moments, pairs, summaries};
use crate::{Fallible, column, graph};

fn counties() -> Fallible<Weights> {
    Ok(Weights::new(graph("nc-sids", Contiguity::queen())?, Style::Row))
}

fn everything(fit: &Posterior) -> Vec<[f64; 2]> {
    [
        summaries(fit.coefficients()),
        summaries(fit.hyperparameters()),
        pairs(fit.fitted()),
        pairs(fit.spatial_effect()),
    ]
    .concat()
}

#[test]
fn the_mode_and_curvature_match_a_penalised_regression_in_mgcv() -> Fallible {
    let (data, births) =
        (Observations::new(column("nc-sids", "SID74")?)?, column("nc-sids", "BIR74")?);
    for case in spatial_datasets::cases("penalised", 4) {
        let besag = |likelihood| {
            LatentModel::new(likelihood, Effect::Besag).coefficient_priors([Prior::flat()])
        };
        let model = match case.text("family") {
            "poisson" => besag(ResponseFamily::poisson(births.clone())),
            "binomial" => besag(ResponseFamily::binomial(births.clone())),
            "probit" => besag(ResponseFamily::probit(births.clone())),
            _ => besag(ResponseFamily::negative_binomial(births.clone()))
                .prior(Hyperparameter::Dispersion, Prior::fixed(0.125)),
        };
        let model = model.prior(Hyperparameter::Sigma, Prior::fixed(0.4));
        let fit =
            Laplace::new().correction(LaplaceCorrection::None).fit(&model, &data, &counties()?)?;
        // Both iterations stop at a tolerance.
        case.assert_matches("mode", fit.predictor().mean().to_vec(), 1e-7);
        // For other links mgcv reports the expected curvature, not the observed.
        if ["poisson", "binomial"].contains(&case.text("family")) {
            case.assert_matches("sd", fit.predictor().sd().to_vec(), 1e-6);
        }
        assert_eq!(fit.criteria().log_marginal_likelihood(), None);
    }
    Ok(())
}

#[test]
fn all_methods_agree_on_the_oral_cancer_data() -> Fallible {
    let data = Observations::new(column("oral", "cases")?)?;
    let weights = Weights::new(graph("oral", Contiguity::queen())?, Style::Row);
    let model =
        LatentModel::new(ResponseFamily::poisson(column("oral", "expected")?), Effect::Bym2);
    let fit = Laplace::new().fit(&model, &data, &weights)?;
    let sampled = BlockSampler::new().burn_in(50).draws(400).fit(&model, &data, &weights)?;
    assert_moments(everything(&sampled), everything(&fit), 0.15);
    assert!(
        sampled
            .chains()
            .unwrap()
            .diagnostics()
            .iter()
            .all(|diagnostics| diagnostics.bulk_size() > 600.0)
    );
    let [ours, theirs] =
        [&fit, &sampled].map(|fit| fit.criteria().log_marginal_likelihood().unwrap());
    assert_abs_diff_eq!(ours, theirs, epsilon = 0.3);
    let quick = Laplace::new().integration(Integration::Quadrature).fit(&model, &data, &weights)?;
    // Nine points cannot follow the mixing's long tail towards 1, which holds a tenth of the mass
    // and moves a risk by up to 0.03.
    assert_moments(pairs(quick.fitted()), pairs(fit.fitted()), 0.05);
    assert_moments(summaries(quick.hyperparameters()), summaries(fit.hyperparameters()), 0.15);
    assert_abs_diff_eq!(quick.criteria().log_marginal_likelihood().unwrap(), ours, epsilon = 0.15);
    Ok(())
}

#[test]
fn the_correction_mends_the_hyperparameters_for_binary_data() -> Fallible {
    let rates = column("nc-sids", "SID74")?.into_iter().zip(column("nc-sids", "BIR74")?);
    let data = Observations::new(rates.map(|(deaths, births)| f64::from(deaths > 0.002 * births)))?;
    let model = LatentModel::new(ResponseFamily::binomial([1.0; 100]), Effect::Besag);
    let sampled = BlockSampler::new().draws(1000).fit(&model, &data, &counties()?)?;
    assert_moments(
        everything(&Laplace::new().fit(&model, &data, &counties()?)?),
        everything(&sampled),
        0.1,
    );
    let plain =
        Laplace::new().correction(LaplaceCorrection::None).fit(&model, &data, &counties()?)?;
    let [mean, sd] = summaries(sampled.hyperparameters())[0];
    assert!(plain.hyperparameters()[0].mean() < mean - 0.15 * sd);
    Ok(())
}

#[test]
fn results_ignore_the_number_of_threads() -> Fallible {
    let (data, weights) = (Observations::new(column("nc-sids", "SID74")?)?, counties()?);
    let model =
        LatentModel::new(ResponseFamily::poisson(column("nc-sids", "BIR74")?), Effect::Bym2);
    let both = || {
        let fits = [
            Laplace::new().fit(&model, &data, &weights),
            BlockSampler::new().burn_in(10).draws(20).fit(&model, &data, &weights),
        ];
        fits.map(|fit| format!("{:?}", fit.unwrap()))
    };
    assert!(with_threads(1, both)? == with_threads(3, both)?);
    Ok(())
}
