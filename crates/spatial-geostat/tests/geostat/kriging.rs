use approx::assert_abs_diff_eq;
use spatial_core::internal::parallel::with_threads;
use spatial_geostat::*;

use crate::{Outcome, log_zinc, noise, sample, transect};

#[test]
fn global_and_local_kriging_match_gstat() -> Outcome {
    for case in spatial_datasets::cases("kriging", 18) {
        let dimensions = if case.has("z") { 3 } else { 2 };
        let data = sample("meuse", "log(zinc) ~ 1", &["x", "y", "dist.m"][..dimensions])?;
        let targets =
            Sites::from_axes(["x", "y", "z"][..dimensions].iter().map(|axis| case.numbers(axis)))?;
        let kriging = Kriging::new(case.text("model").parse()?)
            .neighbours(case.number("neighbours") as usize);
        let prediction = kriging.fit(&data)?.predict(&targets)?;
        case.assert_matches("mean", prediction.mean().to_vec(), 1e-9);
        case.assert_matches("variance", prediction.variance().to_vec(), 1e-9);
        assert_eq!(prediction.warnings(), []);
    }
    Ok(())
}

#[test]
fn data_sites_get_their_datum_and_no_variance() -> Outcome {
    let data = log_zinc()?;
    for neighbours in [10, 155] {
        let kriging =
            Kriging::new("nugget(0.04) + exponential(0.6, 300)".parse()?).neighbours(neighbours);
        let prediction = kriging.fit(&data)?.predict(data.sites())?;
        assert_eq!(prediction.mean(), data.values());
        assert!(prediction.variance().iter().all(|&variance| variance == 0.0));
    }
    Ok(())
}

#[test]
fn pure_nugget_gives_the_sample_mean_and_says_so() -> Outcome {
    let data = transect([(0.0, 1.0), (1.0, 2.0), (2.0, 3.0), (3.0, 10.0)])?;
    let prediction =
        Kriging::new("nugget(2)".parse()?).fit(&data)?.predict(&Sites::from_points([[0.5]])?)?;
    assert_abs_diff_eq!(prediction.mean()[0], 4.0, epsilon = 1e-14);
    assert_abs_diff_eq!(prediction.variance()[0], 2.0 * (1.0 + 0.25), epsilon = 1e-14);
    assert_eq!(prediction.warnings()[0].kind(), WarningKind::NoSpatialStructure);
    Ok(())
}

#[test]
fn results_have_the_same_bits_on_any_number_of_threads() -> Outcome {
    let (data, targets) = (noise(500, 1)?, noise(1001, 2)?);
    // A LAPACK brings its own threads, and promises nothing about them.
    for neighbours in if cfg!(feature = "lapack") { vec![20] } else { vec![20, 500] } {
        let kriging =
            Kriging::new("nugget(0.1) + exponential(1, 0.2)".parse()?).neighbours(neighbours);
        let predict = || kriging.fit(&data)?.predict(targets.sites());
        assert_eq!(with_threads(1, predict)??, with_threads(2, predict)??);
    }
    Ok(())
}

#[test]
fn duplicate_sites_are_named_before_solving() -> Outcome {
    let data = transect([(0.0, 1.0), (5.0, 10.0), (2.0, 3.0), (5.0, 11.0)])?;
    let error = Kriging::new("nugget(1) + spherical(1, 4)".parse()?).fit(&data).unwrap_err();
    assert!(error.to_string().starts_with("rows 2 and 4 are at the same location"), "{error}");
    Ok(())
}

#[test]
fn ill_conditioning_names_the_closest_pair() -> Outcome {
    let (model, target): (Model, _) = ("gaussian(1, 100)".parse()?, Sites::from_points([[10.0]])?);
    for neighbours in [3, 4] {
        let predict = |gap: f64| {
            let data = transect([(900.0, 0.0), (0.0, 1.0), (gap, 2.0), (300.0, 3.0)]).unwrap();
            Kriging::new(model.clone()).neighbours(neighbours).fit(&data)?.predict(&target)
        };
        let error = predict(1e-6).unwrap_err().to_string();
        assert!(error.contains("rows 2 and 3, 1e-6 apart") && error.contains("nugget"), "{error}");
        assert_eq!(predict(1e-4)?.warnings()[0].kind(), WarningKind::IllConditioned);
    }
    Ok(())
}

#[test]
fn negative_predictions_from_positive_data_are_counted() -> Outcome {
    let data = transect([(0.0, 9.0), (1.0, 0.0), (2.0, 0.0), (3.0, 9.0)])?;
    let prediction = Kriging::new("gaussian(1, 2)".parse()?)
        .fit(&data)?
        .predict(&Sites::from_points([[0.5], [1.5]])?)?;
    assert!(prediction.mean()[1] < 0.0);
    assert_eq!(prediction.warnings()[0].rows().indices(), [1]);
    Ok(())
}

#[test]
fn impossible_requests_are_refused() -> Outcome {
    let kriging = Kriging::new("exponential(1, 1)".parse()?);
    let huge = transect((0..2_000_000).map(|x| (f64::from(x), 0.0)))?;
    let message = kriging.fit(&huge).unwrap_err().to_string();
    assert!(message.contains("GB") && message.contains("nearest neighbours"), "{message}");

    let many = transect((0..600_000).map(|x| (f64::from(x), 3.0)))?;
    assert_eq!(
        kriging.clone().neighbours(30).fit(&many)?.predict(&Sites::from_points([[0.5]])?)?.mean()
            [0],
        3.0
    );

    let data = noise(20, 1)?;
    assert!(kriging.clone().neighbours(0).fit(&data).is_err());
    assert!(kriging.fit(&data)?.predict(&Sites::from_points([[0.0]])?).is_err());
    assert!(matches!(kriging.fit(&transect([])?), Err(Error::TooFewSites { .. })));
    let monitor = Monitor::new();
    let predictor = kriging.monitor(&monitor).fit(&data)?;
    monitor.cancel();
    assert!(matches!(predictor.predict(data.sites()), Err(Error::Cancelled(_))));
    Ok(())
}

#[test]
fn targets_far_from_all_data_are_a_warning() -> Outcome {
    let predictor = Kriging::new("spherical(1, 900)".parse()?).fit(&log_zinc()?)?;
    let swapped = predictor.predict(&Sites::from_points([[333_611.0, 181_072.0]])?)?;
    assert_eq!(swapped.warnings()[0].kind(), WarningKind::BeyondValidRange);
    Ok(())
}
