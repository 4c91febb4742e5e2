//! Moran's I against spdep, enumeration and calibration.

use approx::assert_relative_eq;
use spatial_core::internal::parallel::with_threads;
use spatial_lattice::*;

use crate::{Fallible, column, graph};

#[test]
fn moran_matches_spdep() -> Fallible<()> {
    for case in spatial_datasets::cases("moran", 16) {
        let (full, islands) =
            (graph(case.text("data"), Contiguity::queen())?, case.number("islands") as usize);
        let kept = |area: usize| {
            full.neighbours(area).iter().copied().filter(move |&other| area.min(other) >= islands)
        };
        let style = if case.text("style") == "W" { Style::Row } else { Style::Binary };
        let weights = Weights::new(Graph::from_neighbours((0..full.areas()).map(kept))?, style);
        let assumption = if case.flag("randomisation") {
            Assumption::Randomisation
        } else {
            Assumption::Normality
        };
        let alternative = match case.text("alternative") {
            "greater" => Alternative::Greater,
            "less" => Alternative::Less,
            _ => Alternative::TwoSided,
        };
        let values = column(case.text("data"), case.text("column"))?;
        let test = Autocorrelation::moran()
            .assume(assumption)
            .alternative(alternative)
            .test(values, &weights)?;
        case.assert_matches("moments", [test.statistic(), test.expected(), test.variance()], 1e-11);
        case.assert_matches("p_value", [test.p_value()], 1e-9);
        assert_eq!(test.areas_used(), full.areas() - islands);
        assert_eq!(test.warnings().is_empty(), islands == 0);
    }
    Ok(())
}

#[test]
fn moments_and_permutation_p_values_match_full_enumeration() -> Fallible<()> {
    let one_way = [vec![1, 2], vec![0], vec![3, 4, 5], vec![2, 1], vec![5], vec![0, 4]];
    let weights = Weights::new(Graph::from_neighbours(one_way)?, Style::Row);
    let values = [1.0, 1.0, 2.0, 5.0, 9.0, 4.0];
    let arrangement = |mut code: usize| {
        let mut pool = values.to_vec();
        (1..=6).rev().map(move |left| {
            let pick = code % left;
            code /= left;
            pool.remove(pick)
        })
    };
    let statistic =
        |code| Autocorrelation::moran().test(arrangement(code), &weights).unwrap().statistic();
    let all: ndarray::Array1<f64> = (0..720).map(statistic).collect();
    let test = Autocorrelation::moran()
        .alternative(Alternative::Greater)
        .permutations(99_999)
        .test(values, &weights)?;
    assert_relative_eq!(test.expected(), all.mean().unwrap(), max_relative = 1e-12);
    assert_relative_eq!(test.variance(), all.var(0.0), max_relative = 1e-12);
    let exact =
        all.iter().filter(|&&other| other >= test.statistic() - 1e-12).count() as f64 / 720.0;
    assert!((test.p_value() - exact).abs() < 3.5 * (exact * (1.0 - exact) / 1e5).sqrt());
    Ok(())
}

#[test]
fn both_tests_reject_a_true_null_at_their_level() -> Fallible<()> {
    let weights = Weights::new(graph("nc-sids", Contiguity::queen())?, Style::Row);
    let mut rejections = [0; 2];
    for index in 0..2000 {
        let mut stream = Seed::new(u64::MAX).stream(index);
        let test = Autocorrelation::moran()
            .permutations(39)
            .seed(index)
            .test((0..100).map(|_| stream.normal()), &weights)?;
        rejections[0] += usize::from(test.p_value() <= 0.05);
        rejections[1] += usize::from(test.analytic_p_value() <= 0.05);
    }
    // These limits hold the central 99.9% of the binomial distribution.
    assert!(rejections.iter().all(|count| (69..=133).contains(count)), "{rejections:?}");
    Ok(())
}

#[test]
fn results_ignore_the_threads_and_the_scale_of_the_values() -> Fallible<()> {
    let weights = Weights::new(graph("columbus", Contiguity::rook())?, Style::Row);
    let values = column("columbus", "HOVAL")?;
    let test = || Autocorrelation::moran().permutations(999).test(values.clone(), &weights);
    assert_eq!(with_threads(1, test)??, with_threads(2, test)??);
    for scale in [1e-300, 1e300] {
        let scaled =
            Autocorrelation::moran().test(values.iter().map(|value| value * scale), &weights)?;
        assert_relative_eq!(scaled.z_score(), test()?.z_score(), max_relative = 1e-12);
    }
    Ok(())
}

#[test]
fn untestable_input_is_an_error() -> Fallible<()> {
    let weights = |reach: usize| {
        let near = |area: usize| {
            (0..5).filter(move |&other| other != area && area.abs_diff(other) <= reach)
        };
        Weights::new(Graph::from_neighbours((0..5).map(near)).unwrap(), Style::Row)
    };
    let test =
        |values: &[f64], reach| Autocorrelation::moran().test(values.to_vec(), &weights(reach));
    let rising = [1.0, 2.0, 3.0, 4.0, 6.0];
    assert!(matches!(test(&[0.1; 5], 1), Err(Error::ConstantValues { .. })));
    assert!(matches!(test(&rising, 0), Err(Error::TooFewAreas { .. })));
    assert!(matches!(test(&rising, 4), Err(Error::NoVariance { .. })));
    assert!(matches!(test(&rising[1..], 1), Err(Error::InvalidArgument(_))));
    assert!(test(&[1.0, f64::NAN, 3.0, 4.0, 5.0], 1).unwrap_err().to_string().contains("row 2"));
    Ok(())
}

#[test]
fn islands_with_skewed_values_still_get_a_variance() -> Fallible<()> {
    let chain = |area: usize| (0..17).filter(move |&other| area < 17 && area.abs_diff(other) == 1);
    let weights = Weights::new(Graph::from_neighbours((0..20).map(chain))?, Style::Row);
    // With one outlier, its 20 places are all the arrangements that there are.
    let test = |place: usize| {
        Autocorrelation::moran()
            .test((0..20).map(|area| f64::from(area == place)), &weights)
            .unwrap()
    };
    let all: ndarray::Array1<f64> = (0..20).map(|place| test(place).statistic()).collect();
    assert_relative_eq!(test(5).variance(), all.var(0.0), max_relative = 1e-10);
    assert!(test(5).warnings()[1].to_string().contains("exact moments"));
    Ok(())
}
