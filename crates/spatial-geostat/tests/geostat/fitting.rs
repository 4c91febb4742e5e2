use approx::assert_relative_eq;
use spatial_geostat::*;

use crate::{Fallible, Outcome, field, log_zinc, noise, sample, transect};

fn fit(template: &str, data: &Observations) -> Fallible<Fit> {
    Ok(LeastSquares::new(template.parse()?).fit(data)?)
}

fn squares(model: &Model, variogram: &EmpiricalVariogram) -> f64 {
    let bins = variogram.distances().into_iter().zip(variogram.values()).zip(variogram.pairs());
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
        assert!(
            fit.converged()
                && fit.sum_of_squares().unwrap() <= case.number("squares") * (1.0 + 1e-9)
        );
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
            fit.sum_of_squares().unwrap(),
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
                        >= fit.sum_of_squares().unwrap() * (1.0 - 1e-10)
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
    assert!(fit("exponential", &slope)?.warnings()[0].to_string().contains("fit a power model"));
    let white = fit("nugget + exponential(range=1e-4)", &noise(500, 3)?)?;
    assert_eq!(white.warnings()[0].kind(), WarningKind::NoSpatialStructure);

    let flat = transect((0..60).map(|x| (f64::from(x), 7.0)))?;
    assert!(fit("nugget", &flat).unwrap_err().to_string().contains("do not vary"));
    let two_bins = Variogram::new().cutoff(2.0).estimate(&slope)?;
    assert!(matches!(
        LeastSquares::default().fit_variogram(&two_bins),
        Err(Error::TooFewBins { parameters: 3, bins: 2, .. })
    ));
    assert!(LeastSquares::new(Template::new([])).fit_variogram(&two_bins).is_err());
    Ok(())
}

#[test]
fn each_weighting_minimises_its_own_criterion() -> Outcome {
    let data = log_zinc()?;
    let variogram = Variogram::new().estimate(&data)?;
    let weightings =
        [Weighting::Equal, Weighting::Pairs, Weighting::Cressie, Weighting::Generalised];
    let fits = weightings.map(|weighting| {
        LeastSquares::new("nugget + spherical".parse().unwrap())
            .weighting(weighting)
            .fit(&data)
            .unwrap()
    });
    let weights: [fn(f64, f64) -> f64; 3] =
        [|_, _| 1.0, |pairs, _| pairs, |pairs, model| pairs / (model * model)];
    for (weighted, weight) in fits.iter().zip(weights) {
        let criterion = |fit: &Fit| -> f64 {
            let bins =
                variogram.distances().into_iter().zip(variogram.values()).zip(variogram.pairs());
            bins.map(|((&h, gamma), &pairs)| {
                weight(pairs as f64, fit.model().semivariance(h))
                    * (gamma - fit.model().semivariance(h)).powi(2)
            })
            .sum()
        };
        assert_relative_eq!(
            criterion(weighted),
            weighted.sum_of_squares().unwrap(),
            max_relative = 1e-9
        );
        assert!(
            fits.iter().all(|other| other.converged() && criterion(other) >= criterion(weighted))
        );
    }
    Ok(())
}

/// With the true covariance of the bins, the whitened misfits have unit variance.
#[test]
fn generalised_squares_average_one_for_each_bin() -> Outcome {
    let model = "nugget(0.3) + exponential(1, 0.1)";
    let settings = LeastSquares::new(model.parse()?)
        .weighting(Weighting::Generalised)
        .variogram(Variogram::new().bins(6));
    let squares = (0..400)
        .map(|seed| Ok(settings.fit(&field(model, 40, seed)?)?.sum_of_squares().unwrap()))
        .collect::<Fallible<Vec<f64>>>()?;
    assert_relative_eq!(squares.iter().sum::<f64>() / 400.0, 6.0, epsilon = 0.8);
    Ok(())
}

#[test]
fn an_iterated_trend_is_the_generalised_one_of_its_model() -> Outcome {
    let data = sample("meuse", "log(zinc) ~ sqrt(dist)", &["x", "y"])?;
    let fit = LeastSquares::default().iterate_trend(true).fit(&data)?;
    assert!(fit.converged() && fit.model() != LeastSquares::default().fit(&data)?.model());
    for (ours, kriged) in
        fit.coefficients().iter().zip(Kriging::new(fit.model().clone()).fit(&data)?.coefficients())
    {
        assert_relative_eq!(ours.estimate(), kriged.estimate(), max_relative = 1e-9);
    }
    Ok(())
}

#[test]
fn bounds_hold_and_are_reported() -> Outcome {
    let fit = fit("nugget(0.1..0.3) + spherical(range=..700)", &log_zinc()?)?;
    assert_relative_eq!(fit.model().components()[0].sill(), 0.1, max_relative = 1e-12);
    assert_relative_eq!(fit.model().components()[1].range().unwrap(), 700.0, max_relative = 1e-12);
    assert!(fit.warnings()[1].to_string().contains("spherical.range is at its bound of 700"));
    Ok(())
}

#[test]
fn anisotropy_is_found_clockwise_from_north() -> Outcome {
    let data = field("exponential(1, 0.1, angle=30, ratio=0.3)", 600, 1)?;
    let template: Template = "exponential(anisotropic)".parse()?;
    for fit in
        [LeastSquares::new(template.clone()).fit(&data)?, Likelihood::new(template).fit(&data)?]
    {
        let found = fit.model().components()[0].anisotropy();
        assert!(fit.converged(), "{fit}");
        assert_relative_eq!(found.get(Parameter::Angle).unwrap(), 30.0, epsilon = 10.0);
        assert_relative_eq!(found.get(Parameter::Ratio).unwrap(), 0.3, epsilon = 0.15);
    }
    Ok(())
}

#[test]
fn auto_finds_a_smooth_field_and_plain_noise() -> Outcome {
    let smooth = field("nugget(0.01) + gaussian(1, 0.2)", 120, 2)?;
    for fit in [
        LeastSquares::new(Template::auto()).fit(&smooth)?,
        Likelihood::new(Template::auto()).fit(&smooth)?,
    ] {
        assert!(
            matches!(fit.model().components()[1].family(), Family::Gaussian | Family::Matern),
            "{fit}"
        );
        assert_eq!(fit.candidates().len(), 7);
    }
    assert_eq!(
        Likelihood::new(Template::auto()).fit(&noise(80, 1)?)?.model().components().len(),
        1
    );
    Ok(())
}
