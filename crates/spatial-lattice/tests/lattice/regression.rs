//! Regressions against spatialreg, and their faults.

use spatial_core::internal::parallel::with_threads;
use spatial_lattice::*;

use crate::{Fallible, assert_error, columbus, crime, table, weights_of};

#[test]
fn fits_match_spatialreg() -> Fallible {
    for case in spatial_datasets::cases("regression", 26) {
        let model = match case.text("model") {
            "lag" => RegressionModel::Lag,
            "durbin" => RegressionModel::Durbin,
            "error" => RegressionModel::Error,
            "durbin-error" => RegressionModel::DurbinError,
            "sac" => RegressionModel::Sac,
            "sma" => RegressionModel::Sma,
            "car" => RegressionModel::Car,
            _ => RegressionModel::Ols,
        };
        let fit = Regression::new(model).fit(&crime()?, &weights_of(&case)?)?;
        if model == RegressionModel::Ols {
            case.assert_matches(
                "statistics",
                fit.tests().iter().map(ChiSquareTest::statistic),
                1e-9,
            );
            case.assert_matches("p_values", fit.tests().iter().map(ChiSquareTest::p_value), 1e-9);
            continue;
        }
        // A search on function values finds a maximum only to the square root of their precision, which for
        // spatialreg's search in two dimensions is 1e-10.
        let tolerance = if model == RegressionModel::Sac { 1e-4 } else { 1e-5 };
        let (terms, spatial) = (fit.coefficients(), || fit.rho().into_iter().chain(fit.lambda()));
        assert_eq!(Vec::from_iter(terms.iter().map(Coefficient::name)), case.texts("names"));
        case.assert_matches("log_likelihood", [fit.log_likelihood()], 1e-10);
        case.assert_matches("coefficients", terms.iter().map(Coefficient::estimate), tolerance);
        case.assert_matches("spatial", spatial().map(Coefficient::estimate), tolerance);
        case.assert_matches("variance", [fit.variance()], tolerance);
        let errors = terms.iter().chain(spatial()).flat_map(Coefficient::std_error);
        let statistic = |name: &str| Vec::from_iter(fit.test(name).map(ChiSquareTest::statistic));
        let impacts = [Impact::direct, Impact::indirect, Impact::total]
            .into_iter()
            .flat_map(|part| fit.impacts().iter().map(part));
        for (key, ours) in [
            ("errors", errors.clone().collect()),
            ("trend_errors", errors.take(terms.len()).collect()),
            ("fitted", (&crime()?.values() - &fit.residuals()).into_iter().take(10).collect()),
            ("ratio", statistic("likelihood-ratio")),
            ("remaining_score", statistic("lm-residual").into_iter().map(f64::sqrt).collect()),
            ("impacts", impacts.map(Coefficient::estimate).collect()),
        ] {
            if case.has(key) {
                case.assert_matches(key, ours, tolerance);
            }
        }
    }
    Ok(())
}

#[test]
fn new_areas_are_predicted_as_by_spatialreg_and_need_weights() -> Fallible {
    let (all, formula) = (columbus("queen", Style::Row)?, "CRIME ~ INC + HOVAL".parse()?);
    for case in spatial_datasets::cases("lag_prediction", 2) {
        let (table, old) = (table("columbus"), case.number("old") as usize);
        let weights = Weights::new(all.graph().subset(|area| area < old), Style::Row);
        let fit = Regression::new(RegressionModel::Lag).fit(
            &Observations::from_formula(&formula, &table.filter(|row| row < old))?,
            &weights,
        )?;
        let mut known = table.numbers("CRIME")?.to_vec();
        known[old..].fill(f64::NAN);
        let joint = Observations::new(known)?
            .with_covariate("INC", table.numbers("INC")?.to_vec())?
            .with_covariate("HOVAL", table.numbers("HOVAL")?.to_vec())?;
        let prediction = fit.predict(&joint, &all)?;
        let mean =
            if case.text("type") == "BP" { prediction.mean() } else { prediction.marginal_mean() };
        case.assert_matches("mean", mean.iter().skip(old).copied(), 1e-6);
        assert_error(fit.predict(&joint, &weights), "weights that cover the old and new areas");
    }
    Ok(())
}

#[test]
fn seventy_thousand_areas_stay_sparse_and_the_method_is_named() -> Fallible {
    let weights = Weights::new(GridNeighbours::rook().graph(900, 80)?, Style::Row);
    let mut stream = Seed::new(5).stream(0);
    let x = Vec::from_iter((0..72_000).map(|_| stream.normal()));
    let y = Autoregression::new(RegressionModel::Lag)
        .rho(0.5)
        .trend(x.clone())
        .simulate(1, &weights)?;
    let data = Observations::new(y)?.with_covariate("x", x)?;
    let fit = Regression::new(RegressionModel::Lag).fit(&data, &weights)?;
    for (coefficient, truth) in
        [(fit.rho().unwrap(), 0.5), (&fit.coefficients()[1], 1.0), (fit.impacts()[0].total(), 2.0)]
    {
        assert!(
            (coefficient.estimate() - truth).abs() < 3.5 * coefficient.std_error().unwrap()
                && coefficient.std_error().is_some_and(|error| error < 0.02)
        );
    }
    let text = fit.to_string();
    assert!(text.contains("Exact likelihood by sparse Cholesky") && text.contains("approximated"));
    Ok(())
}

#[test]
fn a_fit_is_the_same_on_any_threads() -> Fallible {
    let weights = Weights::new(GridNeighbours::queen().graph(60, 50)?, Style::Row);
    let data = Observations::new(
        Autoregression::new(RegressionModel::Error).lambda(0.7).simulate(1, &weights)?,
    )?;
    let fit = || Regression::new(RegressionModel::Error).fit(&data, &weights);
    let (one, two) = (with_threads(1, fit)??, with_threads(2, fit)??);
    assert_eq!((one.lambda(), one.covariance()), (two.lambda(), two.covariance()));
    Ok(())
}

#[test]
fn impossible_models_are_refused() -> Fallible {
    let (queen, nearest) = (columbus("queen", Style::Row)?, columbus("nearest", Style::Binary)?);
    let [from, to] = nearest.graph().one_way_link().unwrap().map(|area| area + 1);
    let one_way = format!(
        "row {from} has row {to} as a neighbour and not the reverse; symmetrise the graph by union or intersection"
    );
    assert_error(Regression::new(RegressionModel::Car).fit(&crime()?, &nearest), &one_way);
    let fit = |formula: &str| {
        Regression::new(RegressionModel::Lag).fit(
            &Observations::from_formula(&formula.parse().unwrap(), &table("columbus"))?,
            &queen,
        )
    };
    assert_error(fit("CRIME ~ INC + I(2 * INC)"), "combination of the terms before it");
    assert_error(fit("CRIME ~ I(2 * CRIME)"), "fit the response exactly");
    assert_error(
        Autoregression::new(RegressionModel::Lag).rho(1.0).simulate(1, &queen),
        "strictly between -1.53",
    );
    assert_error(
        Autoregression::new(RegressionModel::Lag).lambda(0.1).simulate(1, &queen),
        "this model has none",
    );
    let monitor = Monitor::new();
    monitor.cancel();
    assert!(matches!(
        Regression::new(RegressionModel::Lag).monitor(&monitor).fit(&crime()?, &queen),
        Err(Error::Cancelled(_))
    ));
    Ok(())
}
