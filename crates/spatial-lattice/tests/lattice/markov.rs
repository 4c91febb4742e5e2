//! Markov fields on classes, against enumeration and logistic regression.

use ndarray::Array1;
use spatial_core::internal::parallel::with_threads;
use spatial_core::maths::chi_square_tails;
use spatial_lattice::*;

use crate::{Fallible, assert_error, columbus, column, table};

/// Compares the frequency of every configuration with its probability, given as a logarithm less a constant.
#[track_caller]
fn assert_samples(
    field: &MarkovField,
    parameters: &[f64],
    log_weight: impl Fn(&[usize]) -> f64,
) -> Fallible {
    const DRAWS: usize = 30_000;
    let (areas, states) = (field.areas() as u32, field.states());
    let digits = |code: usize| {
        Vec::from_iter((0..areas).rev().map(|place| code / states.pow(place) % states))
    };
    let odds =
        Array1::from_iter((0..states.pow(areas)).map(|code| log_weight(&digits(code)).exp()));
    let (expected, mut seen) =
        (DRAWS as f64 / odds.sum() * &odds, Array1::<f64>::zeros(odds.len()));
    for draw in GibbsSampler::new(DRAWS).sweeps(15).simulate(field, parameters.to_vec())?.rows() {
        seen[draw.fold(0, |code, state| code * states + state)] += 1.0;
    }
    let statistic = ((seen - &expected).pow2() / expected).sum();
    let tails = chi_square_tails(statistic, odds.len() as f64 - 1.0);
    assert!(tails.iter().all(|&tail| tail > 1e-4), "{statistic} on {} cells", odds.len());
    Ok(())
}

/// Sums over each pair of neighbours once.
fn pair_sum(graph: &Graph, z: &[usize], term: fn(usize, usize) -> f64) -> f64 {
    graph.iter().map(|[from, to]| term(z[from], z[to]) / 2.0).sum()
}

#[test]
fn an_anisotropic_autologistic_field_with_a_covariate_matches_enumeration() -> Fallible {
    let (east, north) = (
        GridNeighbours::offsets([[1, 0]]).graph(3, 3)?,
        GridNeighbours::offsets([[0, 1]]).graph(3, 3)?,
    );
    let x = Array1::linspace(-1.0, 1.0, 9);
    let model = AutoModel::autologistic()
        .trend(&"~ x".parse()?, &Table::new().with_numbers("x", x.to_vec())?);
    let field =
        model.interaction("east", east.clone()).interaction("north", north.clone()).field()?;
    let both = |a, b| (a * b) as f64;
    assert_samples(&field, &[-0.2, 0.4, 0.6, -0.4], |z| {
        let trend: f64 = z.iter().zip(&x).map(|(&z, x)| z as f64 * (0.4 * x - 0.2)).sum();
        trend + 0.6 * pair_sum(&east, z, both) - 0.4 * pair_sum(&north, z, both)
    })
}

#[test]
fn ising_and_potts_fields_match_enumeration() -> Fallible {
    let torus = GridNeighbours::rook().boundary(Boundary::Periodic).graph(3, 3)?;
    assert_samples(
        &AutoModel::ising().interaction("pair", torus.clone()).field()?,
        &[0.05, 0.15],
        |z| {
            let spins: f64 = z.iter().map(|&z| 2.0 * z as f64 - 1.0).sum();
            0.05 * spins + 0.15 * pair_sum(&torus, z, |a, b| if a == b { 1.0 } else { -1.0 })
        },
    )?;
    let queen = GridNeighbours::queen().graph(3, 2)?;
    assert_samples(
        &AutoModel::potts(["a", "b", "c"]).interaction("pair", queen.clone()).field()?,
        &[0.2, -0.1, 0.35],
        |z| {
            z.iter().map(|&z| [0.0, 0.2, -0.1][z]).sum::<f64>()
                + 0.35 * pair_sum(&queen, z, |a, b| f64::from(a == b))
        },
    )
}

#[test]
fn a_potential_on_triples_matches_enumeration() -> Fallible {
    let rises = |[a, b, c]: [usize; 3]| f64::from(a < b && b <= c);
    let field = MarkovField::new(
        5,
        3,
        [Potential::new("rise", (0..3).map(|k| [k, k + 1, k + 2]), rises)
            .weighted([1.0, 2.0, -1.0])],
    )?;
    assert_samples(&field, &[0.7], |z| {
        z.array_windows().zip([0.7, 1.4, -0.7]).map(|(&three, weight)| weight * rises(three)).sum()
    })
}

/// Onsager's correlation of neighbours, here on a torus large enough to be shared among threads.
#[test]
fn a_large_ising_field_has_the_exact_energy_on_any_threads() -> Fallible {
    let field = AutoModel::ising()
        .interaction("pair", GridNeighbours::rook().boundary(Boundary::Periodic).graph(200, 200)?)
        .field()?;
    let draw = || GibbsSampler::new(1).sweeps(60).simulate(&field, [0.0, 0.3]);
    let spins = with_threads(2, draw)??;
    assert_eq!(with_threads(1, draw)??, spins);
    let (tanh, modulus) = (0.6f64.tanh(), 2.0 * 0.6f64.sinh() / 0.6f64.cosh().powi(2));
    let (mut a, mut b) = (1.0, (1.0 - modulus * modulus).sqrt());
    (0..8).for_each(|_| (a, b) = ((a + b) / 2.0, f64::sqrt(a * b)));
    let exact = (1.0 + (2.0 * tanh * tanh - 1.0) / a) / (2.0 * tanh);
    // The standard deviation is 0.0045.
    assert!((field.statistics(spins)?[1] / 80_000.0 - exact).abs() < 0.016);
    Ok(())
}

#[test]
fn autologistic_pseudolikelihood_is_a_logistic_regression() -> Fallible {
    let high = Vec::from_iter(
        column("columbus", "CRIME")?.into_iter().map(|crime| usize::from(crime > 40.0)),
    );
    for case in spatial_datasets::cases("autologistic", 2) {
        let model =
            AutoModel::autologistic().trend(&case.text("trend").parse()?, &table("columbus"));
        let field =
            model.interaction("pair", columbus("queen", Style::Binary)?.graph().clone()).field()?;
        let fit = Pseudolikelihood::new().bootstrap(0).fit(&field, high.clone())?;
        case.assert_matches(
            "coefficients",
            fit.coefficients().iter().map(Coefficient::estimate),
            1e-9,
        );
        case.assert_matches("log_likelihood", [fit.log_pseudolikelihood()], 1e-11);
        case.assert_matches("fitted", fit.probabilities().column(1).to_vec(), 1e-9);
    }
    Ok(())
}

#[test]
fn potts_estimates_are_unbiased_and_the_bootstrap_gives_their_spread() -> Fallible {
    let field = AutoModel::potts(0..3)
        .interaction("pair", GridNeighbours::rook().graph(20, 20)?)
        .field()?;
    let (truth, draws) = ([0.2, -0.2, 0.5], GibbsSampler::new(200).sweeps(25).seed(3));
    let draws = draws.simulate(&field, truth)?;
    let fit = |row: usize, replicates| {
        Pseudolikelihood::new()
            .bootstrap(replicates)
            .sweeps(25)
            .fit(&field, draws.row(row).to_vec())
            .unwrap()
    };
    let (fits, bootstrapped) = (Vec::from_iter((0..200).map(|row| fit(row, 0))), fit(0, 200));
    for (k, truth) in truth.into_iter().enumerate() {
        let estimates = Array1::from_iter(fits.iter().map(|fit| fit.coefficients()[k].estimate()));
        assert!((estimates.mean().unwrap() - truth).abs() < 0.25 * estimates.std(1.0));
        assert!(
            (0.75..1.33).contains(
                &(bootstrapped.coefficients()[k].std_error().unwrap() / estimates.std(1.0))
            )
        );
    }
    Ok(())
}

#[test]
fn data_without_an_estimate_are_refused() -> Fallible {
    let field = AutoModel::autologistic()
        .interaction("pair", GridNeighbours::rook().graph(6, 6)?)
        .field()?;
    assert_error(
        Pseudolikelihood::new().fit(&field, (0..36).map(|cell| usize::from(cell < 18))),
        "no maximum",
    );
    assert_error(Pseudolikelihood::new().fit(&field, [2; 36]), "below 2");
    assert_error(GibbsSampler::new(1).simulate(&field, [0.0]), "parameters");
    assert_error(
        AutoModel::ising()
            .interaction("pair", columbus("nearest", Style::Row)?.graph().clone())
            .field(),
        "symmetrise",
    );
    Ok(())
}

#[test]
fn the_monte_carlo_maximum_solves_the_likelihood_equations_by_enumeration() -> Fallible {
    let field = AutoModel::autologistic()
        .interaction("interaction", GridNeighbours::rook().graph(4, 4)?)
        .field()?;
    let data = [1, 1, 0, 0, 1, 1, 0, 1, 1, 0, 0, 0, 0, 0, 0, 1];
    let fit = MarkovLikelihood::new().sweeps(10_000).fit(&field, data)?;
    let theta = Array1::from_iter(fit.coefficients().iter().map(Coefficient::estimate));
    let (observed, mut sums) = (field.statistics(data)?, [0.0; 6]);
    for code in 0..1 << 16 {
        let gap = field.statistics((0..16).map(|area| code >> area & 1))? - &observed;
        let terms = [1.0, gap[0], gap[1], gap[0] * gap[0], gap[0] * gap[1], gap[1] * gap[1]];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * gap.dot(&theta).exp());
    }
    let [_, a, b, aa, ab, bb] = sums.map(|sum| sum / sums[0]);
    let (aa, ab, bb) = (aa - a * a, ab - a * b, bb - b * b);
    let determinant = aa * bb - ab * ab;
    for (k, [step, variance]) in
        [[bb * a - ab * b, bb], [aa * b - ab * a, aa]].into_iter().enumerate()
    {
        assert!((step / determinant).abs() < 3.5 * fit.monte_carlo_errors()[k], "{fit}");
        // 36,000 sweeps give a standard deviation to about 1%.
        assert!(
            fit.coefficients()[k].std_error().is_some_and(|error| (error
                / (variance / determinant).sqrt()
                - 1.0)
                .abs()
                < 0.03),
            "{fit}"
        );
    }
    Ok(())
}
