use ndarray::{Array1, Axis, array};
use spatial_lattice::*;

use crate::{Fallible, assert_error, column, graph};

#[test]
fn rates_match_spdep_and_exact_poisson_intervals() -> Fallible {
    let peers = spatial_datasets::cases("smoothed_rates", 4);
    let (cases, births) = (column("nc-sids", "SID74")?, column("nc-sids", "BIR74")?);
    let rates = Rates::new(cases.clone(), births.clone())?;
    peers[0].assert_matches("rates", rates.empirical_bayes(), 1e-9);
    peers[1].assert_matches(
        "rates",
        rates.local_empirical_bayes(&graph("nc-sids", Contiguity::queen())?)?,
        1e-9,
    );
    let [lower, upper] = rates.intervals(0.9)?;
    peers[3].assert_matches("lower", lower, 1e-9);
    peers[3].assert_matches("upper", upper, 1e-9);

    let [strata, people] =
        [&cases, &births].map(|column| Array1::from(column.clone()).insert_axis(Axis(1)));
    let expected = expected_counts(people.view(), stratum_rates(strata.view(), people.view())?)?;
    peers[2].assert_matches("expected", expected.clone(), 1e-9);
    peers[2].assert_matches("ratios", Rates::new(cases, expected)?.raw(), 1e-9);
    Ok(())
}

#[test]
fn impossible_counts_are_refused_by_row_and_empty_areas_are_not() -> Fallible {
    assert_error(Rates::new([1.0, -1.0, 0.5], [1.0; 3]), "rows 2 and 3");
    assert_error(Rates::new([1.0, 2.0], [1.0, 0.0]), "cases in row 2");
    assert_error(Rates::new([0.0], [0.0]), "positive somewhere");
    assert_error(expected_counts(array![[1.0, 2.0]].view(), [0.1]), "of length 2");
    assert_error(
        stratum_rates(array![[1.0, 2.0]].view(), array![[5.0, -2.0]].view()),
        "not in row 1",
    );
    let rates = Rates::new([0.0, 2.0, 30.0], [0.0, 10.0, 10.0])?;
    assert!(rates.raw()[0].is_nan());
    assert_eq!(rates.empirical_bayes()[0], 1.6);
    Ok(())
}
