//! What spatialreg lacks or approximates, against the dense normal law.

use approx::assert_relative_eq;
use ndarray::{Array1, Array2, Axis, s};
use spatial_lattice::*;

use crate::dense::{Normal, assert_close, invert, matrix};
use crate::{Fallible, columbus, column};

const MODELS: [RegressionModel; 6] = [
    RegressionModel::Lag,
    RegressionModel::Error,
    RegressionModel::Car,
    RegressionModel::Sma,
    RegressionModel::Sarma,
    RegressionModel::Sac,
];

/// A fit of crime on income, whose parameters are listed with the variance last.
struct Fitted {
    fit: RegressionFit,
    data: Observations,
    weights: Weights,
    income: Array1<f64>,
    estimates: Array1<f64>,
    steps: Array2<f64>,
}

impl Fitted {
    fn new(settings: Regression, graph: &str, missing: &[usize]) -> Fallible<Self> {
        let (mut values, income) = (column("columbus", "CRIME")?, column("columbus", "INC")?);
        missing.iter().for_each(|&area| values[area] = f64::NAN);
        let (data, weights) = (
            Observations::new(values)?.with_covariate("INC", income.clone())?,
            columbus(graph, Style::Row)?,
        );
        let fit = settings.fit(&data, &weights)?;
        let all = || fit.coefficients().iter().chain(fit.rho()).chain(fit.lambda());
        let estimates = all().map(Coefficient::estimate).chain([fit.variance()]).collect();
        let errors =
            Array1::from_iter(all().flat_map(Coefficient::std_error).chain([fit.variance() / 5.0]));
        Ok(Self {
            data,
            weights,
            income: income.into(),
            estimates,
            steps: Array2::from_diag(&(1e-3 * errors)),
            fit,
        })
    }

    fn law(&self, parameters: &Array1<f64>) -> Normal {
        let (model, mut rest) = (self.fit.model(), parameters.iter().skip(2).copied());
        let others = [model.has_rho(), model.has_lambda(), true]
            .map(|has| if has { rest.next().unwrap() } else { 0.0 });
        Normal::of(model, &self.weights, &(parameters[0] + parameters[1] * &self.income), others)
    }

    /// The rows that pick the known responses, and those.
    fn known(&self) -> (Array2<f64>, Array1<f64>) {
        let known = Vec::from_iter((0..49).filter(|area| !self.data.missing().contains(area)));
        (Array2::eye(49).select(Axis(0), &known), self.data.values().select(Axis(0), &known))
    }

    fn log_likelihood(&self, shift: Array1<f64>) -> f64 {
        let (rows, values) = self.known();
        self.law(&(shift + &self.estimates)).image(&rows).log_density(&values)
    }

    /// `information` is per step, squared.
    #[track_caller]
    fn assert_covariance(&self, information: impl Fn((usize, usize)) -> f64) {
        let count = self.estimates.len();
        let exact = invert(&Array2::from_shape_fn((count, count), information)).0;
        let unscale = invert(&self.steps).0.slice_move(s![..-1, ..-1]);
        // Both sides use differences.
        assert_close(
            &unscale.dot(&self.fit.covariance()).dot(&unscale),
            exact.slice(s![..-1, ..-1]),
            2e-4,
        );
    }
}

#[test]
fn every_model_maximises_the_likelihood_of_the_known_responses() -> Fallible {
    for (model, missing) in
        MODELS.into_iter().flat_map(|model| [(model, &[][..]), (model, &[4, 5, 7, 30])])
    {
        let graph =
            if model == RegressionModel::Car || missing.is_empty() { "queen" } else { "nearest" };
        let fitted =
            Fitted::new(Regression::new(model).information(Information::Observed), graph, missing)?;
        let (step, at) =
            (|k: usize| fitted.steps.row(k).to_owned(), |shift| fitted.log_likelihood(shift));
        assert_relative_eq!(fitted.fit.log_likelihood(), at(0.0 * step(0)), max_relative = 1e-12);
        for k in 0..fitted.estimates.len() {
            // The tolerance is a slope of 1e-4 per standard error.
            assert!((at(step(k)) - at(-step(k))).abs() < 2e-7, "{model} {k}");
        }
        fitted.assert_covariance(|(a, b)| {
            let (sum, gap) = (step(a) + step(b), step(a) - step(b));
            (at(-&gap) + at(gap) - at(-&sum) - at(sum)) / 4.0
        });
        if !missing.is_empty() {
            let (prediction, (rows, values)) =
                (fitted.fit.predict(&fitted.data, &fitted.weights)?, fitted.known());
            let exact = fitted.law(&fitted.estimates).given(&rows, &values);
            assert_close(prediction.mean(), &exact.mean, 1e-10);
            assert_close(prediction.variance(), exact.covariance.diag(), 1e-10);
        }
    }
    Ok(())
}

#[test]
fn default_errors_are_from_the_fisher_information() -> Fallible {
    for model in MODELS {
        let fitted = Fitted::new(Regression::new(model), "queen", &[])?;
        let precision = invert(&fitted.law(&fitted.estimates).covariance).0;
        let slopes = Vec::from_iter(fitted.steps.rows().into_iter().map(|step| {
            let [ahead, behind] =
                [1.0, -1.0].map(|sign| fitted.law(&(sign * &step + &fitted.estimates)));
            (
                (ahead.mean - behind.mean) / 2.0,
                precision.dot(&(ahead.covariance - behind.covariance)) / 2.0,
            )
        }));
        fitted.assert_covariance(|(a, b)| {
            slopes[a].0.dot(&precision.dot(&slopes[b].0))
                + slopes[a].1.dot(&slopes[b].1).diag().sum() / 2.0
        });
    }
    Ok(())
}

#[test]
fn impacts_and_their_errors_follow_from_the_full_multiplier() -> Fallible {
    for (graph, style) in [("islands", Style::Row), ("nearest", Style::Binary)] {
        let (weights, income) = (columbus(graph, style)?, column("columbus", "INC")?);
        let data =
            Observations::new(column("columbus", "CRIME")?)?.with_covariate("INC", income)?;
        let (fit, w) = (
            Regression::new(RegressionModel::Durbin).fit(&data, &weights)?,
            matrix(49, weights.iter()),
        );
        let effects = |parameters: Array1<f64>| {
            let all = invert(&(Array2::eye(49) - parameters[3] * &w))
                .0
                .dot(&(parameters[1] * Array2::eye(49) + parameters[2] * &w))
                / 49.0;
            ndarray::array![all.diag().sum(), all.sum() - all.diag().sum(), all.sum()]
        };
        let estimates = Array1::from_iter(
            fit.coefficients().iter().chain(fit.rho()).map(Coefficient::estimate),
        );
        let slopes = Array2::from_shape_fn((3, 4), |(effect, k)| {
            let step = 1e-6 * &Array2::<f64>::eye(4).row(k);
            (effects(&estimates + &step) - effects(&estimates - step))[effect] / 2e-6
        });
        let ours =
            [Impact::direct, Impact::indirect, Impact::total].map(|part| part(&fit.impacts()[0]));
        assert_close(&ours.map(Coefficient::estimate), &effects(estimates), 1e-11);
        assert_close(
            &ours.map(|impact| impact.std_error().unwrap()),
            &slopes.dot(&fit.covariance()).dot(&slopes.t()).diag().sqrt(),
            1e-7,
        );
    }
    Ok(())
}

/// Copies of one map have its estimates, and that many times its information.
#[test]
fn large_maps_get_the_traces_of_small_ones() -> Fallible {
    const COPIES: usize = 64;
    for (model, graph) in
        MODELS.map(|model| (model, "queen")).into_iter().chain([(RegressionModel::Lag, "nearest")])
    {
        let small = Fitted::new(Regression::new(model), graph, &[])?;
        let links = (0..COPIES).flat_map(|copy| {
            small.weights.graph().iter().map(move |link| link.map(|area| area + 49 * copy))
        });
        let data = Observations::new(small.data.values().to_vec().repeat(COPIES))?
            .with_covariate("INC", small.income.to_vec().repeat(COPIES))?;
        let large = Regression::new(model)
            .fit(&data, &Weights::new(Graph::from_links(49 * COPIES, links)?, Style::Row))?;
        let ratios =
            (&large.covariance().diag() * COPIES as f64 / small.fit.covariance().diag()).sqrt();
        // One term of the information is estimated from random vectors.
        assert_close(&ratios, &Array1::ones(ratios.len()), 2e-3);
        for (ours, exact) in large.impacts().iter().zip(small.fit.impacts()) {
            assert_relative_eq!(
                ours.direct().estimate(),
                exact.direct().estimate(),
                max_relative = 1e-6
            );
        }
    }
    Ok(())
}

#[test]
fn simulations_have_the_law_of_their_model() -> Fallible {
    let weights = Weights::new(GridNeighbours::queen().graph(4, 2)?, Style::Row);
    let trend = Array1::linspace(-1.0, 3.0, 8);
    for model in MODELS {
        let (rho, lambda) = (0.5 * f64::from(model.has_rho()), 0.7 * f64::from(model.has_lambda()));
        let process =
            Autoregression::new(model).rho(rho).lambda(lambda).variance(2.0).trend(trend.clone());
        let draws = process.simulate(20_000, &weights)?;
        Normal::of(model, &weights, &trend, [rho, lambda, 2.0]).assert_drew(&draws);
        assert_close(&process.simulate(3, &weights)?, draws.slice(s![..3, ..]), 1e-14);
    }
    Ok(())
}
