//! Tests and intervals of models on areas. An interval rejects when it misses the truth.

use spatial_core::maths::{chi_square_tails, normal_cdf};
use spatial_core::{Coefficient, Monitor, Seed, Stream};
use spatial_lattice::{
    AutoModel, Autoregression, GibbsSampler, GridNeighbours, IntrinsicField, Observations,
    Pseudolikelihood, Regression, RegressionFit, RegressionModel, Style,
};

use crate::data::{AREAS, areas};
use crate::run::Fallible;
use crate::sizes::Case;

const STRENGTH: f64 = 0.5;

fn wald(estimate: Option<&Coefficient>, truth: f64) -> Fallible<f64> {
    let estimate = estimate.ok_or("no such parameter")?;
    let error = estimate.std_error().ok_or("no standard error")?;
    Ok(2.0 * normal_cdf(-(estimate.estimate() - truth).abs() / error))
}

/// Fits `model` to data from `truth`, whose trend is `1 + x` and whose spatial parameters are all `STRENGTH`.
fn regression<Test: Fn(&RegressionFit) -> Fallible<f64>>(
    truth: RegressionModel,
    model: RegressionModel,
    test: Test,
) -> Fallible<impl Fn(&mut Stream, Seed) -> Fallible<f64> + use<Test>> {
    let weights = areas(Style::Row)?.1;
    let strength = |applies: bool| if applies { STRENGTH } else { 0.0 };
    let process = Autoregression::new(truth)
        .rho(strength(truth.has_rho()))
        .lambda(strength(truth.has_lambda()));
    Ok(move |stream: &mut Stream, seed| {
        let x = Vec::from_iter((0..AREAS).map(|_| stream.normal()));
        let y =
            process.clone().trend(x.iter().map(|x| 1.0 + x)).seed(seed).simulate(1, &weights)?;
        test(
            &Regression::new(model)
                .fit(&Observations::new(y)?.with_covariate("x", x)?, &weights)?,
        )
    })
}

fn named(name: &'static str) -> impl Fn(&RegressionFit) -> Fallible<f64> {
    move |fit| Ok(fit.test(name).ok_or("no such test")?.p_value())
}

/// The squared differences between neighbours sum to a chi-square with the field's rank.
fn intrinsic_field() -> Fallible<impl Fn(&mut Stream, Seed) -> Fallible<f64>> {
    let weights = areas(Style::Binary)?.1;
    let field = IntrinsicField::new(&weights)?;
    Ok(move |_: &mut Stream, seed: Seed| {
        let draw = field.unscaled().simulate(1, seed, &Monitor::new())?;
        let squares = weights.graph().iter().map(|[i, j]| (draw[(0, i)] - draw[(0, j)]).powi(2));
        let [below, above] = chi_square_tails(squares.sum::<f64>() / 2.0, (AREAS - 1) as f64);
        Ok(2.0 * below.min(above))
    })
}

fn pseudolikelihood() -> Fallible<impl Fn(&mut Stream, Seed) -> Fallible<f64>> {
    let graph = GridNeighbours::rook().graph(20, 20)?;
    let (field, truth) =
        (AutoModel::autologistic().interaction("gamma", graph).field()?, [-1.2, 0.6]);
    Ok(move |stream: &mut Stream, seed: Seed| {
        let states =
            GibbsSampler::new(1).sweeps(100).seed(stream.bits()).simulate(&field, truth)?;
        let fit =
            Pseudolikelihood::new().bootstrap(100).sweeps(20).seed(seed).fit(&field, states)?;
        wald(fit.coefficients().last(), truth[1])
    })
}

pub(crate) fn cases() -> Fallible<Vec<Case>> {
    use RegressionModel::{Car, Durbin, Error, Lag, Ols, Sma};
    let (independent, lag) = ("Independent errors, 100 areas", "Lag model, ρ = 0.5");
    let (rho, lambda) = (
        |fit: &RegressionFit| wald(fit.rho(), STRENGTH),
        |fit: &RegressionFit| wald(fit.lambda(), STRENGTH),
    );
    let total = |fit: &RegressionFit| {
        wald(fit.impacts().first().map(|impact| impact.total()), 1.0 / (1.0 - STRENGTH))
    };
    let slope = |fit: &RegressionFit| wald(fit.coefficients().get(1), 1.0);
    Ok(vec![
        Case::approximate(
            "Lagrange multiplier, error",
            independent,
            regression(Ols, Ols, named("lm-error"))?,
        ),
        Case::approximate(
            "Lagrange multiplier, lag",
            independent,
            regression(Ols, Ols, named("lm-lag"))?,
        ),
        Case::approximate(
            "Robust Lagrange multiplier, error",
            independent,
            regression(Ols, Ols, named("robust-lm-error"))?,
        ),
        Case::approximate(
            "Robust Lagrange multiplier, lag",
            independent,
            regression(Ols, Ols, named("robust-lm-lag"))?,
        ),
        Case::approximate(
            "Lagrange multiplier, residuals",
            lag,
            regression(Lag, Lag, named("lm-residual"))?,
        ),
        Case::approximate(
            "Likelihood ratio, lag",
            independent,
            regression(Ols, Lag, named("likelihood-ratio"))?,
        ),
        Case::approximate(
            "Likelihood ratio, error",
            independent,
            regression(Ols, Error, named("likelihood-ratio"))?,
        ),
        Case::approximate("95% interval for ρ", lag, regression(Lag, Lag, rho)?),
        Case::approximate("95% interval for ρ, Durbin fit", lag, regression(Lag, Durbin, rho)?),
        Case::approximate("95% interval for a total impact", lag, regression(Lag, Lag, total)?),
        Case::approximate(
            "95% interval for a slope",
            "Error model, λ = 0.5",
            regression(Error, Error, slope)?,
        ),
        Case::approximate(
            "95% interval for λ",
            "Error model, λ = 0.5",
            regression(Error, Error, lambda)?,
        ),
        Case::approximate("95% interval for λ", "CAR, λ = 0.5", regression(Car, Car, lambda)?),
        Case::approximate(
            "95% interval for λ",
            "Moving average, λ = 0.5",
            regression(Sma, Sma, lambda)?,
        ),
        Case::exact(
            "Chi-square of a whitened field",
            "Intrinsic autoregression",
            intrinsic_field()?,
        ),
        Case::approximate(
            "95% bootstrap interval for γ",
            "Autologistic, 20 by 20 cells",
            pseudolikelihood()?,
        ),
    ])
}
