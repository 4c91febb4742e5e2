//! Tests of autocorrelation, on areas with unequal numbers of neighbours.

use spatial_core::{Seed, Stream};
use spatial_lattice::{
    Autocorrelation, JoinCounts, LocalAutocorrelation, Observations, Style, Weights,
    standardised_rates,
};

use crate::data::{AREAS, areas};
use crate::run::Fallible;
use crate::sizes::{Case, SIMULATIONS};

const LOGNORMAL: &str = "Lognormal, 100 areas";

fn lognormal(stream: &mut Stream) -> Vec<f64> {
    (0..AREAS).map(|_| stream.normal().exp()).collect()
}

fn global(
    test: Autocorrelation,
    weights: &Weights,
) -> impl Fn(&mut Stream, Seed) -> Fallible<f64> + use<> {
    let weights = weights.clone();
    move |stream, seed| Ok(test.clone().seed(seed).test(lognormal(stream), &weights)?.p_value())
}

/// One area's p-value, before adjustment.
fn local(
    test: LocalAutocorrelation,
    weights: &Weights,
) -> impl Fn(&mut Stream, Seed) -> Fallible<f64> + use<> {
    let weights = weights.clone();
    move |stream, seed| {
        let tests = test.clone().seed(seed).test(lognormal(stream), &weights)?;
        Ok(tests.p_values()[stream.up_to(AREAS - 1)])
    }
}

fn joins(
    test: JoinCounts,
    weights: &Weights,
) -> impl Fn(&mut Stream, Seed) -> Fallible<f64> + use<> {
    let weights = weights.clone();
    move |stream, seed| {
        let classes = (0..AREAS).map(|_| ["a", "a", "b", "c"][stream.up_to(3)]);
        Ok(test.clone().seed(seed).test(classes, &weights)?.tests()[0].p_value())
    }
}

/// The covariates are smooth, which biases the plain test of the residuals.
fn residuals(test: Autocorrelation) -> Fallible<impl Fn(&mut Stream, Seed) -> Fallible<f64>> {
    let (sites, weights) = areas(Style::Row)?;
    Ok(move |stream: &mut Stream, seed| {
        let data = Observations::new((0..AREAS).map(|_| stream.normal()))?
            .with_covariate("x", sites.iter().map(|site| site[0]))?
            .with_covariate("y", sites.iter().map(|site| site[1]))?;
        Ok(test.clone().seed(seed).test_residuals(&data, &weights)?.p_value())
    })
}

/// The risk is the same everywhere, and populations grow a hundredfold from west to east.
fn rates(standardises: bool) -> Fallible<impl Fn(&mut Stream, Seed) -> Fallible<f64>> {
    let (sites, weights) = areas(Style::Row)?;
    let population = Vec::from_iter(sites.iter().map(|site| 200.0 * 100f64.powf(site[0])));
    Ok(move |stream: &mut Stream, seed| {
        let cases = population.iter().map(|size| Ok(stream.poisson(0.005 * size)? as f64));
        let cases = cases.collect::<Fallible<Vec<_>>>()?;
        let values = if standardises {
            standardised_rates(cases, population.clone())?.to_vec()
        } else {
            cases.iter().zip(&population).map(|(cases, size)| cases / size).collect()
        };
        let test = Autocorrelation::moran().permutations(SIMULATIONS).seed(seed);
        Ok(test.test(values, &weights)?.p_value())
    })
}

pub(crate) fn cases() -> Fallible<Vec<Case>> {
    let (row, binary) = (areas(Style::Row)?.1, areas(Style::Binary)?.1);
    let permuted = |test: Autocorrelation| test.permutations(SIMULATIONS);
    let conditional = |test: LocalAutocorrelation, count| local(test.permutations(count), &row);
    let (classes, trend, counts) =
        ("Three independent classes", "Normal, with a trend", "Equal risks, unequal populations");
    let any_cluster = {
        let (weights, test) = (row.clone(), LocalAutocorrelation::moran());
        move |stream: &mut Stream, seed| {
            let tests = test.clone().seed(seed).test(lognormal(stream), &weights)?;
            Ok(tests.adjusted_p_values().iter().copied().fold(1.0, f64::min))
        }
    };
    Ok(vec![
        Case::exact(
            "Moran's I, permutations",
            LOGNORMAL,
            global(permuted(Autocorrelation::moran()), &row),
        ),
        Case::exact(
            "Geary's c, permutations",
            LOGNORMAL,
            global(permuted(Autocorrelation::geary()), &row),
        ),
        Case::exact(
            "Getis–Ord G, permutations",
            LOGNORMAL,
            global(permuted(Autocorrelation::getis_ord()), &binary),
        ),
        Case::exact(
            "Join counts, permutations",
            classes,
            joins(JoinCounts::new().permutations(SIMULATIONS), &row),
        ),
        Case::exact(
            "Local Moran, permutations",
            LOGNORMAL,
            conditional(LocalAutocorrelation::moran(), SIMULATIONS),
        ),
        Case::exact(
            "Local Geary, permutations",
            LOGNORMAL,
            conditional(LocalAutocorrelation::geary(), SIMULATIONS),
        ),
        Case::exact(
            "Local G*, permutations",
            LOGNORMAL,
            conditional(LocalAutocorrelation::getis_ord_star(), SIMULATIONS),
        ),
        Case::approximate(
            "Moran's I, normal approximation",
            LOGNORMAL,
            global(Autocorrelation::moran(), &row),
        ),
        Case::approximate(
            "Geary's c, normal approximation",
            LOGNORMAL,
            global(Autocorrelation::geary(), &row),
        ),
        Case::approximate(
            "Getis–Ord G, normal approximation",
            LOGNORMAL,
            global(Autocorrelation::getis_ord(), &binary),
        ),
        Case::approximate(
            "Join counts, normal approximation",
            classes,
            joins(JoinCounts::new(), &binary),
        ),
        Case::approximate(
            "Local Moran, normal approximation",
            LOGNORMAL,
            conditional(LocalAutocorrelation::moran(), 0),
        ),
        Case::approximate(
            "Any local Moran cluster, at a 5% false discovery rate",
            LOGNORMAL,
            any_cluster,
        ),
        Case::approximate(
            "Moran's I of residuals, normal approximation",
            trend,
            residuals(Autocorrelation::moran())?,
        ),
        Case::approximate(
            "Moran's I of residuals, permutations",
            trend,
            residuals(permuted(Autocorrelation::moran()))?,
        ),
        Case::approximate("Moran's I of raw rates, permutations", counts, rates(false)?),
        Case::approximate("Moran's I of standardised rates, permutations", counts, rates(true)?),
    ])
}
