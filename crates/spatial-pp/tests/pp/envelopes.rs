use spatial_core::internal::parallel::with_threads;
use spatial_pp::*;

use crate::{Outcome, in_unit_square, sample};

#[test]
fn the_classic_patterns_get_their_known_verdicts() -> Outcome {
    let verdicts = [
        ("redwood", "suggests clustering"),
        ("cells", "suggests regularity"),
        ("japanesepines", "is consistent"),
    ];
    for (name, expected) in verdicts {
        let test =
            EnvelopeTest::default().run(&sample(name)?, &LFunction::default(), &Csr::new())?;
        assert!(test.verdict().contains(expected), "{}", test.verdict());
        assert_eq!(test.p_value().map(|p| p <= 0.05), Some(name != "japanesepines"));
    }
    Ok(())
}

#[test]
fn the_rank_test_rejects_a_true_null_at_its_level() -> Outcome {
    let window = sample("holed")?.window().clone();
    let summary = LFunction::new([10.0, 20.0, 30.0, 40.0, 50.0]);
    let mut rejections = 0;
    for index in 0..1000 {
        let pattern =
            Binomial::new(30).simulate(&window, &mut Seed::new(u64::MAX).stream(index))?;
        let test = EnvelopeTest::new(39).seed(index).run(&pattern, &summary, &Csr::new())?;
        rejections += usize::from(test.p_value().ok_or("no p-value")? <= 0.05);
    }
    // These limits hold the central 99.9% of the binomial distribution.
    assert!((29..=74).contains(&rejections), "{rejections}");
    Ok(())
}

#[test]
fn an_envelope_has_the_same_bits_on_any_number_of_threads() -> Outcome {
    let longleaf = sample("longleaf")?;
    let run = || EnvelopeTest::new(39).run(&longleaf, &LFunction::default(), &Csr::new());
    let [one, eight] =
        [1, 8].map(|threads| serde_json::to_string(&with_threads(threads, run).unwrap().unwrap()));
    assert_eq!(one?, eight?);
    Ok(())
}

#[test]
fn ranges_of_replicates_that_travel_as_json_merge_to_the_bits_of_one_run() -> Outcome {
    let (longleaf, test, null) = (sample("longleaf")?, EnvelopeTest::new(99).seed(7), Csr::new());
    // The border correction leaves the last distances undefined, and those must travel too.
    let summary = KFunction::new(Radii::up_to(110.0)).correction(Correction::Border);
    let sent = |range, threads| -> Result<Replicates, Box<dyn std::error::Error>> {
        let part = with_threads(threads, || test.simulate(&longleaf, &summary, &null, range));
        Ok(serde_json::from_str(&serde_json::to_string(&part.unwrap()?)?)?)
    };
    let merged = sent(40..41, 1)?.merge(sent(41..99, 3)?)?.merge(sent(0..40, 2)?)?;
    assert!(merged.values().iter().any(|value| value.is_nan()));
    let bits = |result: SummaryEnvelope| {
        let band = result.envelope();
        let curves =
            [band.lower(), band.upper(), band.mean()].map(|curve| curve.mapv(f64::to_bits));
        (curves, result.p_value().map(f64::to_bits))
    };
    assert_eq!(
        bits(test.assess(&longleaf, &summary, &null, &merged)?),
        bits(test.run(&longleaf, &summary, &null)?)
    );
    Ok(())
}

#[test]
fn envelopes_cope_with_gaps_and_with_simulations_that_have_too_few_points() -> Outcome {
    let pattern = in_unit_square([[0.5, 0.5], [0.4, 0.6], [0.1, 0.1]])?;
    let summary = KFunction::new(Radii::up_to(0.45)).correction(Correction::Border);
    let rule = EnvelopeRule::new(EnvelopeKind::Pointwise);
    let test = EnvelopeTest::new(39).rule(rule).run(&pattern, &summary, &Poisson::new(3.0))?;
    assert!(test.envelope().upper()[0].is_finite() && test.envelope().upper()[512].is_nan());
    assert_eq!((test.envelope().significance(), test.p_value()), (0.05, None));
    assert_eq!(test.warnings()[0].kind(), WarningKind::UndefinedValues);
    let hopeless = EnvelopeTest::new(9).run(&pattern, &summary, &Binomial::new(1));
    assert!(matches!(hopeless, Err(Error::TooFewPoints { .. })));
    Ok(())
}

#[test]
fn cancellation_and_foreign_replicates_are_errors() -> Outcome {
    let (cells, k, monitor) = (sample("cells")?, KFunction::default(), Monitor::new());
    let part = EnvelopeTest::new(19).simulate(&cells, &k, &Csr::new(), 0..10)?;
    assert!(EnvelopeTest::new(19).assess(&cells, &k, &Csr::new(), &part).is_err());
    monitor.cancel();
    let stopped = EnvelopeTest::new(19).monitor(&monitor).simulate(&cells, &k, &Csr::new(), 0..19);
    assert!(matches!(stopped, Err(Error::Cancelled(_))));
    Ok(())
}
