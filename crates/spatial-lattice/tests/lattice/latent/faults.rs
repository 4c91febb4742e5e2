use spatial_lattice::*;

use super::{archipelago, assert_moments, pairs};
use crate::{Fallible, assert_error};

fn fit(likelihood: ResponseFamily, values: [f64; 4]) -> Result<Posterior, Error> {
    let weights = Weights::new(GridNeighbours::rook().graph(2, 2)?, Style::Row);
    Laplace::new().fit(
        &LatentModel::new(likelihood, Effect::Besag),
        &Observations::new(values)?,
        &weights,
    )
}

fn counts() -> Observations {
    Observations::new((0..18).map(|area| f64::from(area * 7 % 11))).unwrap()
}

fn poisson(effect: Effect) -> LatentModel {
    LatentModel::new(ResponseFamily::poisson([4.0; 18]), effect)
}

#[test]
fn responses_that_do_not_suit_the_likelihood_are_named() -> Fallible {
    let poisson = |expected: f64| ResponseFamily::poisson([1.0, 1.0, expected, 1.0]);
    assert_error(
        fit(poisson(1.0), [1.0, -2.0, 0.0, 2.5]),
        "whole numbers that are not negative, but are not in rows 2 and 4",
    );
    assert_error(fit(poisson(0.0), [1.0; 4]), "there are cases in row 3");
    assert_error(fit(poisson(-1.0), [1.0; 4]), "not in row 3");
    assert_error(fit(poisson(f64::NAN), [1.0; 4]), "not in row 3");
    assert_error(fit(ResponseFamily::poisson([1.0; 3]), [1.0; 4]), "of length 4");
    assert_error(
        fit(ResponseFamily::binomial([2.0; 4]), [1.0, 3.0, 0.0, 0.0]),
        "at most the number of trials",
    );
    assert_error(fit(ResponseFamily::censored(0.5), [1.0, -3.0, 0.0, 0.0]), "not in row 2");
    assert_error(fit(ResponseFamily::gaussian(), [2.0; 4]), "a response that varies");
    assert_error(fit(poisson(1.0), [f64::NAN; 4]), "at least 2");

    let empty = fit(poisson(0.0), [1.0, 2.0, 0.0, 4.0])?;
    assert_eq!(empty.warnings()[0].rows().indices(), [2]);
    assert_eq!(empty.predictor(), fit(poisson(1.0), [1.0, 2.0, f64::NAN, 4.0])?.predictor());
    Ok(())
}

#[test]
fn no_cases_at_all_need_a_proper_prior() -> Fallible {
    let none = Observations::new([0.0; 18])?;
    assert!(
        Laplace::new().fit(&poisson(Effect::Bym2), &none, &archipelago())?.quantile(0.9)?[0] < 0.1
    );
    let flat = poisson(Effect::Bym2).coefficient_priors([Prior::flat()]);
    assert_error(Laplace::new().fit(&flat, &none, &archipelago()), "no clear mode");
    Ok(())
}

#[test]
fn only_the_simultaneous_effect_takes_one_way_links() -> Fallible {
    let ring =
        Weights::new(Graph::from_neighbours((0..18).map(|area| [(area + 1) % 18]))?, Style::Row);
    for effect in [Effect::Besag, Effect::Bym, Effect::Bym2, Effect::Leroux, Effect::Car] {
        assert_error(
            Laplace::new().fit(&poisson(effect), &counts(), &ring),
            "row 1 has row 2 as a neighbour and not the reverse",
        );
    }
    assert_eq!(Laplace::new().fit(&poisson(Effect::Sar), &counts(), &ring)?.warnings(), []);
    Ok(())
}

#[test]
fn priors_that_do_not_suit_are_refused() {
    let refuses = |effect, which, prior, expected| {
        assert_error(
            Laplace::new().fit(&poisson(effect).prior(which, prior), &counts(), &archipelago()),
            expected,
        );
    };
    refuses(Effect::Besag, Hyperparameter::Mixing, Prior::flat(), "of this model (sigma)");
    refuses(Effect::Besag, Hyperparameter::Sigma, Prior::flat(), "a proper distribution");
    refuses(Effect::Besag, Hyperparameter::Sigma, Prior::fixed(-1.0), "between 0 and");
    refuses(Effect::Leroux, Hyperparameter::Mixing, Prior::penalised(0.5, 0.5), "beta or uniform");
    refuses(Effect::Car, Hyperparameter::Rho, Prior::fixed(1.0), "between -1 and 1");
    let gamma = poisson(Effect::Besag).coefficient_priors([Prior::gamma(1.0, 1.0)]);
    assert_error(Laplace::new().fit(&gamma, &counts(), &archipelago()), "flat, or normal");
}

/// Without data the posterior is the prior, in which every effect's variance is known.
#[test]
fn a_pair_and_a_triangle_sum_to_zero_and_an_island_is_independent() -> Fallible {
    let data =
        Observations::new((0..18).map(|area| if area < 12 { f64::from(area) } else { f64::NAN }))?;
    let model = poisson(Effect::Bym2)
        .prior(Hyperparameter::Sigma, Prior::fixed(1.0))
        .prior(Hyperparameter::Mixing, Prior::fixed(0.25));
    let fit = Laplace::new().fit(&model, &data, &archipelago())?;
    assert_moments(pairs(fit.effect()).split_off(12), [[0.0, 1.0]; 6], 1e-9);
    assert_moments(pairs(fit.spatial_effect()).split_off(12), [[0.0, 0.5]; 6], 1e-9);
    let sampled = BlockSampler::new().draws(50).fit(&model, &counts(), &archipelago())?;
    for group in [0..12, 12..14, 14..17] {
        assert!(group.map(|area| sampled.spatial_effect().mean()[area]).sum::<f64>().abs() < 1e-12);
    }
    Ok(())
}

#[test]
fn a_car_model_keeps_and_predicts_the_middle_of_a_chain() -> Fallible {
    let chain = Weights::new(GridNeighbours::rook().graph(3, 1)?, Style::Row);
    let model = LatentModel::new(ResponseFamily::poisson([50.0; 3]), Effect::Car);
    let data = Observations::new([40.0, f64::NAN, 70.0])?;
    let vague = Laplace::new().fit(&model, &data, &chain)?;
    assert!((0.8..1.4).contains(&vague.quantile(0.5)?[1]));
    // Two responses leave σ and ρ so open that the risk has no mean.
    assert!(vague.prediction().mean()[1].is_nan());
    assert_eq!(vague.warnings()[0].rows().indices(), [1]);
    let known = model
        .prior(Hyperparameter::Sigma, Prior::fixed(0.2))
        .prior(Hyperparameter::Rho, Prior::fixed(0.9));
    assert!(
        (45.0..65.0).contains(&Laplace::new().fit(&known, &data, &chain)?.prediction().mean()[1])
    );
    Ok(())
}

#[test]
fn short_chains_warn_and_cancelled_work_stops() -> Fallible {
    let short =
        BlockSampler::new().draws(10).fit(&poisson(Effect::Bym2), &counts(), &archipelago())?;
    assert_eq!(short.warnings()[0].kind(), WarningKind::PoorMixing);
    assert_error(
        BlockSampler::new().draws(usize::MAX).fit(
            &poisson(Effect::Bym2),
            &counts(),
            &archipelago(),
        ),
        "memory limit",
    );
    let monitor = Monitor::new();
    monitor.cancel();
    assert_error(
        Laplace::new().monitor(&monitor).fit(&poisson(Effect::Bym2), &counts(), &archipelago()),
        "cancelled",
    );
    Ok(())
}
