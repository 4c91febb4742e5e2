use approx::assert_relative_eq;
use spatial_geostat::*;

use crate::{Fallible, Outcome, log_zinc, noise, sample, transect};

fn fit(template: &str, data: &Observations) -> Fallible<Fit> {
    Ok(LeastSquares::new(template.parse()?).fit(&Variogram::new().estimate(data)?)?)
}

fn squares(model: &Model, variogram: &EmpiricalVariogram) -> f64 {
    let bins =
        variogram.distances().into_iter().zip(variogram.semivariances()).zip(variogram.pairs());
    bins.map(|((&h, gamma), &pairs)| {
        pairs as f64 / (h * h) * (gamma - model.semivariance(h)).powi(2)
    })
    .sum()
}

#[test]
fn fits_are_at_least_as_good_as_gstats() -> Outcome {
    for case in spatial_datasets::cases("variogram_fit", 9) {
        let data = sample("meuse", case.text("formula"), &["x", "y"])?;
        let fit = fit(case.text("template"), &data)?;
        assert!(fit.converged() && fit.sum_of_squares() <= case.number("squares") * (1.0 + 1e-9));
        // gstat stops iterating early, and for the Gaussian family well short of the minimum.
        if !case.text("template").ends_with("Gau") {
            case.assert_matches(
                "sills",
                fit.model().components().iter().map(Component::sill),
                5e-3,
            );
            case.assert_matches("range", fit.model().components()[1].range(), 5e-3);
        }
    }
    Ok(())
}

#[test]
fn no_nearby_model_fits_better() -> Outcome {
    let data = log_zinc()?;
    let variogram = Variogram::new().estimate(&data)?;
    for template in [
        "nugget + gaussian",
        "nugget + spherical + gaussian",
        "spherical + spherical + exponential",
    ] {
        let fit = fit(template, &data)?;
        assert!(fit.converged());
        assert_relative_eq!(
            fit.sum_of_squares(),
            squares(fit.model(), &variogram),
            max_relative = 1e-10
        );
        for index in 0..fit.model().components().len() {
            for [sill, range] in [[1e-5, 1.0], [-1e-5, 1.0], [0.0, 1.0001], [0.0, 0.9999]] {
                let mut parts = fit.model().components().to_vec();
                let part = &parts[index];
                parts[index] = Component::new(
                    part.family().clone(),
                    (part.sill() + sill).max(0.0),
                    part.range().unwrap_or(0.0) * range,
                );
                assert!(
                    squares(&Model::new(parts)?, &variogram)
                        >= fit.sum_of_squares() * (1.0 - 1e-10)
                );
            }
        }
    }
    Ok(())
}

#[test]
fn units_do_not_matter() -> Outcome {
    let metres = log_zinc()?;
    let sites =
        Sites::from_points(metres.sites().iter().map(|[x, y, _]| [x / 1000.0, y / 1000.0]))?;
    let kilometres = Observations::new(sites, metres.values().mapv(|value| value * 1e-6))?;
    let [large, small] = [metres, kilometres].map(|data| fit("nugget + spherical", &data).unwrap());
    for (large, small) in large.model().components().iter().zip(small.model().components()) {
        assert_relative_eq!(large.sill(), small.sill() * 1e12, max_relative = 1e-7);
        assert_relative_eq!(
            large.range().unwrap_or(0.0),
            small.range().unwrap_or(0.0) * 1e3,
            max_relative = 1e-7
        );
    }
    Ok(())
}

#[test]
fn given_values_stay_fixed() -> Outcome {
    let fit = fit("spherical(range=800) + nugget(0.1)", &log_zinc()?)?;
    let [spherical, nugget] = fit.model().components() else { panic!("{fit}") };
    assert_eq!((spherical.range(), nugget.sill()), (Some(800.0), 0.1));
    assert!((0.4..0.6).contains(&spherical.sill()));
    Ok(())
}

#[test]
fn what_the_data_do_not_determine_is_said() -> Outcome {
    let slope = transect((0..60).map(|x| (f64::from(x), f64::from(x))))?;
    assert!(fit("exponential", &slope)?.warnings()[0].to_string().contains("does not level off"));
    let white = fit("nugget + exponential(range=1e-4)", &noise(500, 3)?)?;
    assert_eq!(white.warnings()[0].kind(), WarningKind::NoSpatialStructure);

    let flat = transect((0..60).map(|x| (f64::from(x), 7.0)))?;
    assert!(fit("nugget", &flat).unwrap_err().to_string().contains("do not vary"));
    let two_bins = Variogram::new().cutoff(2.0).estimate(&slope)?;
    assert!(matches!(
        LeastSquares::default().fit(&two_bins),
        Err(Error::TooFewBins { parameters: 3, bins: 2, .. })
    ));
    assert!(LeastSquares::new(Template::empty()).fit(&two_bins).is_err());
    Ok(())
}
