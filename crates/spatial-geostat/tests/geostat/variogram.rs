use approx::assert_relative_eq;
use spatial_core::internal::parallel::with_threads;
use spatial_geostat::*;

use crate::{Outcome, noise, sample, transect};

#[test]
fn the_variogram_matches_gstat() -> Outcome {
    for case in spatial_datasets::cases("variogram", 4) {
        let axes = if case.has("z") { vec!["x", "y", case.text("z")] } else { vec!["x", "y"] };
        let mut data =
            sample(&case.text("data").replace("doubled", "meuse"), case.text("formula"), &axes)?;
        if case.text("data") == "doubled" {
            let points =
                data.sites().iter().chain(data.sites().iter().take(10)).map(|[x, y, _]| [x, y]);
            let values = data.values().to_vec();
            data = Observations::new(
                Sites::from_points(points)?,
                [&values, &values[10..20]].concat(),
            )?;
        }
        let settings = match case.has("cutoff") {
            true => {
                Variogram::new().cutoff(case.number("cutoff")).bins(case.number("bins") as usize)
            }
            false => Variogram::new(),
        };
        let variogram = settings.estimate(&data)?;
        case.assert_matches("pairs", variogram.pairs().iter().map(|&pairs| pairs as f64), 0.0);
        case.assert_matches("distance", variogram.distances().to_vec(), 1e-12);
        case.assert_matches("gamma", variogram.values().to_vec(), 1e-12);
        assert_eq!(variogram.warnings().len(), usize::from(case.text("data") == "doubled"));
    }
    Ok(())
}

#[test]
fn a_dense_variogram_matches_a_double_loop_and_ignores_the_threads() -> Outcome {
    let data = noise(3000, 1)?;
    let estimate = || Variogram::new().cutoff(0.5).bins(4).estimate(&data);
    let variogram = with_threads(1, estimate)??;
    assert_eq!(variogram, with_threads(2, estimate)??);

    let mut sums = [[0.0; 3]; 4];
    for (i, a) in data.sites().iter().enumerate() {
        for (j, b) in data.sites().iter().enumerate().take(i) {
            let distance = (a[0] - b[0]).hypot(a[1] - b[1]);
            if let Some(sums) = sums.get_mut((distance * 8.0) as usize) {
                let terms = [1.0, distance, (data.values()[i] - data.values()[j]).powi(2) / 2.0];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
        }
    }
    for (bin, [pairs, distances, squares]) in sums.into_iter().enumerate() {
        assert_eq!(variogram.pairs()[bin] as f64, pairs);
        assert_relative_eq!(variogram.distances()[bin], distances / pairs, max_relative = 1e-11);
        assert_relative_eq!(variogram.values()[bin], squares / pairs, max_relative = 1e-11);
    }
    Ok(())
}

#[test]
fn unusable_data_and_settings_are_errors() -> Outcome {
    assert!(transect([(0.0, 1.0), (1.0, f64::NAN)]).unwrap_err().to_string().contains("row 2"));
    assert!(
        sample("meuse", "zinc ~ dist + I(2 * dist)", &["x"])
            .unwrap_err()
            .to_string()
            .contains("collinear with `dist`")
    );
    let estimate = |settings: Variogram, points: &[(f64, f64)]| {
        settings.estimate(&transect(points.to_vec()).unwrap())
    };
    assert!(matches!(estimate(Variogram::new(), &[]), Err(Error::TooFewSites { .. })));
    assert!(matches!(
        estimate(Variogram::new(), &[(1.0, 1.0), (1.0, 2.0)]),
        Err(Error::TooFewSites { .. })
    ));
    let pair = [(0.0, 1.0), (1.0, 2.0)];
    assert!(matches!(estimate(Variogram::new(), &pair), Err(Error::NoPairs { .. })));
    assert!(matches!(estimate(Variogram::new().cutoff(5e-324), &pair), Err(Error::NoPairs { .. })));
    assert_eq!(estimate(Variogram::new().cutoff(f64::MAX), &pair)?.pairs().to_vec(), [1]);
    for bad in [
        Variogram::new().bins(0),
        Variogram::new().bins(usize::MAX),
        Variogram::new().cutoff(f64::NAN),
    ] {
        assert!(matches!(estimate(bad, &pair), Err(Error::InvalidArgument(_))));
    }
    Ok(())
}

#[test]
fn other_estimators_match_gstat() -> Outcome {
    let (zinc, settings) = (crate::log_zinc()?, Variogram::new().cutoff(1500.3));
    for case in spatial_datasets::cases("variogram_variants", 4) {
        let variogram = match case.text("kind") {
            "residuals" => {
                settings.estimate(&sample("meuse", "log(zinc) ~ sqrt(dist)", &["x", "y"])?)
            }
            "cressie" => settings.clone().estimator(Estimator::Cressie).estimate(&zinc),
            "cross" => settings.cross(&zinc, &sample("meuse", "log(lead) ~ 1", &["x", "y"])?),
            _ => settings
                .clone()
                .directions([30.0, 120.0].map(|angle| Direction::new(angle, 20.0)))
                .estimate(&zinc),
        }?;
        case.assert_matches("pairs", variogram.pairs().iter().map(|&pairs| pairs as f64), 0.0);
        case.assert_matches("gamma", variogram.values().to_vec(), 1e-12);
    }
    Ok(())
}

#[test]
fn the_cloud_gives_the_smoothed_variogram_the_covariogram_and_the_map() -> Outcome {
    let (data, settings) = (noise(90, 4)?, Variogram::new().cutoff(0.5).bins(5));
    let (cloud, residuals) = (Variogram::new().cutoff(2.0).cloud(&data)?, data.residuals());
    assert_eq!(cloud.sites().len(), 90 * 89 / 2);
    let mean = |weight: &dyn Fn(f64) -> f64, term: &dyn Fn(usize) -> f64| {
        let weights = cloud.distances().mapv(weight);
        weights.iter().enumerate().map(|(pair, weight)| weight * term(pair)).sum::<f64>()
            / weights.sum()
    };
    let smoothed = mean(&|h| (1.0 - (h - 0.25).powi(2) / (5.0 * 0.04 * 0.04)).max(0.0), &|pair| {
        cloud.values()[pair]
    });
    approx::assert_relative_eq!(
        settings.clone().bandwidth(0.04).estimate(&data)?.values()[2],
        smoothed,
        max_relative = 1e-12
    );
    let covariance = mean(&|h| f64::from(h <= 0.1), &|pair| {
        cloud.sites()[pair].iter().map(|&site| residuals[site]).product()
    });
    for (estimator, scale) in
        [(Estimator::Covariance, 1.0), (Estimator::Correlation, residuals.dot(&residuals) / 90.0)]
    {
        approx::assert_relative_eq!(
            settings.clone().estimator(estimator).estimate(&data)?.values()[0],
            covariance / scale,
            max_relative = 1e-10
        );
    }
    let ramp = Observations::new(data.sites().clone(), data.sites().x().to_vec())?;
    let map = settings.map(&ramp)?;
    assert!(
        map.raster().value_at([0.3, 0.0]).unwrap()
            > 20.0 * map.raster().value_at([0.0, 0.3]).unwrap()
    );
    Ok(())
}

#[test]
fn the_envelope_finds_the_dependence_in_meuse() -> Outcome {
    let result = Variogram::new().envelope(
        &crate::log_zinc()?,
        199,
        &EnvelopeRule::new(EnvelopeKind::Rank),
        1,
    )?;
    assert!(
        result.envelope().p_value().unwrap() <= 0.05
            && result.observed().values()[0] < result.envelope().lower()[0]
    );
    Ok(())
}
