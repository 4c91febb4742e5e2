//! Local indicators.

use ndarray::Array1;
use spatial_core::internal::parallel::with_threads;
use spatial_lattice::*;

use crate::{Fallible, columbus, column, weights_of};

#[test]
fn statistics_and_adjustments_match_spdep() -> Fallible {
    for case in spatial_datasets::cases("local", 8) {
        let settings = match case.text("stat") {
            "moran" => LocalAutocorrelation::moran(),
            "geary" => LocalAutocorrelation::geary(),
            "g" => LocalAutocorrelation::getis_ord(),
            _ => LocalAutocorrelation::getis_ord_star(),
        };
        let tests =
            settings.permutations(0).test(column("columbus", "CRIME")?, &weights_of(&case)?)?;
        case.assert_matches("statistic", tests.statistics().to_vec(), 1e-10);
        if case.has("p_value") {
            case.assert_matches("expected", tests.expected().to_vec(), 1e-10);
            case.assert_matches("variance", tests.variances().to_vec(), 1e-10);
            case.assert_matches("p_value", tests.p_values().to_vec(), 1e-9);
            case.assert_matches("BH", tests.adjusted_p_values().to_vec(), 1e-9);
            for (key, adjustment) in [
                ("BY", Adjustment::FalseDiscoveryDependent),
                ("holm", Adjustment::Holm),
                ("bonferroni", Adjustment::Bonferroni),
            ] {
                case.assert_matches(key, adjustment.apply(tests.p_values().to_vec()), 1e-9);
            }
        }
    }
    Ok(())
}

/// Every ordered choice of `count` of the values.
fn choices(values: &[f64], count: usize) -> Vec<Vec<f64>> {
    let starting_with = |first: usize| {
        let rest = [&values[..first], &values[first + 1..]].concat();
        choices(&rest, count - 1)
            .into_iter()
            .map(move |tail| [&[values[first]][..], &tail].concat())
    };
    if count == 0 { vec![Vec::new()] } else { (0..values.len()).flat_map(starting_with).collect() }
}

#[test]
fn conditional_permutation_matches_enumeration() -> Fallible {
    let graph = GridNeighbours::rook().graph(4, 3)?;
    let unequal = Vec::from_iter(graph.iter().map(|[from, to]| 1.0 + ((from + 2 * to) % 3) as f64));
    let weights = Weights::from_values(graph, unequal, Style::Row)?;
    let values = [1.0, 2.0, 2.0, 9.0, 0.0, 3.0, 7.0, 12.0, 1.0, 5.0, 2.0, 8.0];
    let mean = values.iter().sum::<f64>() / 12.0;
    type Term = fn(f64, f64) -> f64;
    let terms: [(_, Term); 3] = [
        (LocalAutocorrelation::moran(), |focal, other| focal * other),
        (LocalAutocorrelation::geary(), |focal, other| -(focal - other).powi(2)),
        (LocalAutocorrelation::getis_ord(), |_, other| other),
    ];
    for (settings, term) in terms {
        let tests = settings
            .alternative(Alternative::Greater)
            .permutations(99_999)
            .test(values, &weights)?;
        for area in 0..12 {
            let row = Vec::from_iter(weights.iter().filter(|link| link.0[0] == area));
            let sum = |drawn: Vec<f64>| {
                row.iter()
                    .zip(drawn)
                    .map(|(link, other)| link.1 * term(values[area] - mean, other - mean))
                    .sum::<f64>()
            };
            let observed = sum(row.iter().map(|link| values[link.0[1]]).collect());
            let all = Array1::from_iter(
                choices(&[&values[..area], &values[area + 1..]].concat(), row.len())
                    .into_iter()
                    .map(sum),
            );
            let exact = all.iter().filter(|&&other| other > observed - 1e-9).count() as f64
                / all.len() as f64;
            assert!(
                (tests.p_values()[area] - exact).abs()
                    <= 4.0 * (exact * (1.0 - exact) / 1e5).sqrt() + 1e-5
            );
            assert!(
                (tests.z_scores()[area] - (observed - all.mean().unwrap()) / all.std(0.0)).abs()
                    < 1e-10
            );
        }
    }
    Ok(())
}

#[test]
fn a_thousand_areas_get_words_both_p_values_and_a_warning() -> Fallible {
    let weights = Weights::new(GridNeighbours::queen().graph(40, 25)?, Style::Row);
    let mut stream = Seed::default().stream(0);
    let values =
        Vec::from_iter((0..1000).map(|cell| stream.normal() + if cell < 200 { 4.0 } else { 0.0 }));
    let test = |permutations| {
        LocalAutocorrelation::moran().permutations(permutations).test(values.clone(), &weights)
    };
    let few = test(999)?;
    assert_eq!(few.quadrants()[85].unwrap().to_string(), "high-high");
    assert_eq!(few.clusters()[85], Some(Cluster::HighHigh));
    assert!(few.p_values()[85] == 0.002 && few.adjusted_p_values()[85] > 0.002);
    assert!(few.warnings()[0].to_string().contains("use at least 39999"));
    assert!(test(39_999)?.warnings().is_empty());
    assert_eq!(
        with_threads(1, || test(999))??.p_values(),
        with_threads(2, || test(999))??.p_values()
    );
    Ok(())
}

#[test]
fn an_island_has_no_p_value_and_is_not_counted() -> Fallible {
    let tests = LocalAutocorrelation::moran()
        .adjustment(Adjustment::Bonferroni)
        .test(column("columbus", "CRIME")?, &columbus("islands", Style::Row)?)?;
    assert!(tests.p_values()[2].is_nan() && tests.clusters()[2].is_none());
    assert_eq!(tests.adjusted_p_values()[15], (46.0 * tests.p_values()[15]).min(1.0));
    assert!(tests.adjusted_p_values()[15] < 1.0 && tests.to_string().contains("46 areas"));
    Ok(())
}

#[test]
fn the_order_of_the_rows_changes_no_p_value() -> Fallible {
    let (values, weights) = (column("columbus", "CRIME")?, columbus("queen", Style::Row)?);
    let reversed =
        Graph::from_links(49, weights.graph().iter().map(|link| link.map(|area| 48 - area)))?;
    let back = LocalAutocorrelation::moran()
        .test(values.iter().rev().copied(), &Weights::new(reversed, Style::Row))?;
    assert!(
        LocalAutocorrelation::moran()
            .test(values, &weights)?
            .p_values()
            .iter()
            .rev()
            .eq(back.p_values())
    );
    Ok(())
}
