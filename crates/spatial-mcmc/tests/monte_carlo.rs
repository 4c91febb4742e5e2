//! Monte Carlo tests against hand enumeration and their nominal size.

use ndarray::{ArrayView1, array};
use spatial_core::WarningKind;
use spatial_core::internal::parallel::with_threads;
use spatial_mcmc::Alternative::{Greater, Less, TwoSided};
use spatial_mcmc::{EnvelopeKind, EnvelopeRule, Error, Monitor, MonteCarlo, Replicates, Stream};

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn given(width: usize, values: &[f64]) -> serde_json::Result<Replicates> {
    let bits: Vec<u64> = values.iter().map(|value| value.to_bits()).collect();
    serde_json::from_value(
        serde_json::json!({"format": 1, "seed": 1, "first": 0, "width": width, "bits": bits}),
    )
}

fn walk(stream: &mut Stream, curve: &mut [f64]) -> Result<(), Error> {
    let mut position = 0.0;
    curve.fill_with(|| {
        position += stream.normal();
        position
    });
    Ok(())
}

#[test]
fn p_values_count_ties_and_never_exceed_one() -> Outcome {
    let zeros = given(1, &[0.0; 999])?;
    let p = |observed, side| zeros.p_value(observed, side).unwrap();
    assert_eq!([p(1.0, Greater), p(1.0, TwoSided), p(1.0, Less)], [0.001, 0.002, 1.0]);
    assert_eq!([p(0.0, Greater), p(0.0, TwoSided)], [1.0, 1.0]);
    assert_eq!(given(1, &[0.3; 9])?.p_value(0.1 + 0.2, Greater)?, 1.0);
    assert!(zeros.p_value(f64::NAN, Greater).is_err());
    Ok(())
}

#[test]
fn extreme_rank_length_breaks_ties_between_extreme_ranks() -> Outcome {
    // With the data first, the sorted two-sided ranks are 112, 122, 123, 113 and 223.
    let simulated = given(3, &[1.0, 2.0, 2.0, 2.0, 3.0, 1.0, 3.0, 1.0, 5.0, 4.0, 4.0, 3.0])?;
    let observed = array![5.0, 5.0, 4.0];
    let envelope = EnvelopeRule::default().significance(0.4).apply(observed.view(), &simulated)?;
    assert_eq!(envelope.p_value(), Some(0.2));
    assert_eq!(envelope.lower(), array![1.0, 2.0, 1.0]);
    assert_eq!(envelope.upper(), array![4.0, 4.0, 3.0]);
    let from_below =
        EnvelopeRule::default().alternative(Less).apply(observed.view(), &simulated)?;
    assert_eq!(from_below.p_value(), Some(1.0));
    Ok(())
}

#[test]
fn envelopes_have_their_level_and_the_band_agrees_with_the_p_value() -> Outcome {
    // Taking each of 40 curves in turn as the data, exactly 2 must be rejected at level 0.05.
    for seed in 0..20 {
        let curves = MonteCarlo::new(40).seed(seed).run(25, walk)?;
        let all = curves.values().to_owned().into_raw_vec_and_offset().0;
        for side in [TwoSided, Greater, Less] {
            let (mut global, mut pointwise) = (0, 0);
            for (index, observed) in all.chunks(25).enumerate() {
                let others = given(25, &[&all[..25 * index], &all[25 * (index + 1)..]].concat())?;
                let apply = |kind| {
                    EnvelopeRule::new(kind)
                        .alternative(side)
                        .apply(ArrayView1::from(observed), &others)
                };
                let (rank, band) = (apply(EnvelopeKind::Rank)?, apply(EnvelopeKind::Pointwise)?);
                let leaves =
                    (0..25).any(|k| observed[k] < rank.lower()[k] || observed[k] > rank.upper()[k]);
                assert_eq!(leaves, rank.p_value().unwrap() <= 0.05);
                assert_eq!((band.significance(), band.p_value()), (0.05, None));
                global += usize::from(leaves);
                pointwise +=
                    usize::from(observed[9] < band.lower()[9] || observed[9] > band.upper()[9]);
            }
            assert_eq!((global, pointwise), (2, 2));
        }
    }
    Ok(())
}

#[test]
fn gaps_and_too_few_simulations_are_reported() -> Outcome {
    let simulated = given(2, &[1.0, f64::NAN, 2.0, 2.0])?;
    let envelope = EnvelopeRule::default().apply(array![3.0, 3.0].view(), &simulated)?;
    assert!(envelope.upper()[0].is_finite() && envelope.upper()[1].is_nan());
    let kinds: Vec<_> = envelope.warnings().iter().map(|warning| warning.kind()).collect();
    assert_eq!(kinds, [WarningKind::FewSimulations, WarningKind::UndefinedValues]);
    assert!(envelope.warnings()[0].to_string().contains("at least 19 simulations"));
    let nothing = EnvelopeRule::default().apply(array![f64::NAN, 3.0].view(), &simulated);
    assert!(matches!(nothing, Err(Error::UndefinedStatistic { .. })));
    Ok(())
}

#[test]
fn serialised_ranges_merge_to_the_bits_of_one_run_on_any_threads() -> Outcome {
    let with_gap = |stream: &mut Stream, curve: &mut [f64]| walk(stream, &mut curve[1..]);
    let part = |range| -> Result<Replicates, Box<dyn std::error::Error>> {
        let replicates = with_threads(1, || MonteCarlo::range(range).run(5, with_gap))??;
        Ok(serde_json::from_str(&serde_json::to_string(&replicates)?)?)
    };
    let whole = with_threads(3, || MonteCarlo::new(50).run(5, with_gap))??;
    assert_eq!(part(20..50)?.merge(part(0..20)?)?, whole);
    assert!(part(0..20)?.merge(part(21..50)?).is_err());
    assert!(part(0..20)?.merge(MonteCarlo::range(20..50).seed(2).run(5, with_gap)?).is_err());
    Ok(())
}

#[test]
fn bad_stored_replicates_are_refused() {
    assert!(given(0, &[1.0]).is_err() && given(2, &[1.0]).is_err() && given(1, &[]).is_err());
    let newer = r#"{"format": 2, "seed": 1, "first": 0, "width": 1, "bits": [0]}"#;
    assert!(
        serde_json::from_str::<Replicates>(newer).unwrap_err().to_string().contains("format 2")
    );
}

#[test]
fn a_run_reports_progress_and_can_be_cancelled_or_refused() {
    let switch = Monitor::new();
    let monitor = switch.clone().on_progress(move |now| {
        if now.done() >= 10 {
            switch.cancel();
        }
    });
    let cancelled = MonteCarlo::new(100_000).monitor(&monitor).run(1, walk);
    assert!(matches!(cancelled, Err(Error::Cancelled(_))));
    assert!(matches!(MonteCarlo::new(usize::MAX).run(9, walk), Err(Error::TooLarge(_))));
    assert!(matches!(MonteCarlo::new(0).run(9, walk), Err(Error::InvalidArgument(_))));
}

#[test]
fn deviation_tests_match_a_case_worked_on_paper() -> Outcome {
    let simulated = given(3, &[1.0, 1.0, 1.0, 0.0, -2.0, 0.0, 0.0, 0.0, 0.5])?;
    let apply = |kind| {
        let rule = EnvelopeRule::new(kind)
            .significance(0.25)
            .reference([0.0; 3])
            .arguments([0.0, 1.0, 5.0]);
        rule.apply(array![3.0, 0.0, 0.0].view(), &simulated)
    };
    let maximum = apply(EnvelopeKind::MaximumDeviation)?;
    assert_eq!((maximum.statistic(), maximum.p_value()), (Some(3.0), Some(0.25)));
    assert_eq!((maximum.lower()[2], maximum.upper()[2]), (-2.0, 2.0));
    // The weights are 0.5, 2.5 and 2, so the simulations have 5, 10 and 0.5.
    let integrated = apply(EnvelopeKind::IntegratedDeviation)?;
    assert_eq!((integrated.statistic(), integrated.p_value()), (Some(4.5), Some(0.75)));
    Ok(())
}
