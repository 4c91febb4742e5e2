use approx::{assert_abs_diff_eq, assert_relative_eq};
use spatial_geostat::*;

use crate::{Fallible, Outcome, log_zinc, noise, sample, transect};

const MEUSE: &str = "nugget(0.05) + spherical(0.59, 897)";

#[test]
fn trends_blocks_searches_and_families_match_gstat() -> Outcome {
    for case in spatial_datasets::cases("kriging_variants", 18) {
        let axes = &["x", "y", "dist.m"][..2 + usize::from(case.has("solid"))];
        let data = sample("meuse", case.text("formula"), axes)?;
        let given = |key: &str| case.has(key).then(|| case.number(key));
        let search = given("nmax")
            .into_iter()
            .fold(Neighbourhood::new(), |search, count| search.nearest(count as usize));
        let kriging = Kriging::new(case.text("model").parse()?)
            .neighbourhood(given("maxdist").into_iter().fold(search, Neighbourhood::radius));
        let targets = Targets::new(Sites::from_axes(axes.iter().map(|axis| case.numbers(axis)))?)
            .covariates(Table::new().with_numbers("dist", case.numbers("dist"))?);
        // gstat keeps a block's weights in single precision.
        let (targets, tolerance) = if case.has("block") {
            (targets.blocks(case.numbers("block")), 1e-6)
        } else {
            (targets, 1e-9)
        };
        let prediction =
            given("beta").into_iter().fold(kriging, Kriging::mean).fit(&data)?.predict(targets)?;
        case.assert_matches("mean", prediction.mean().to_vec(), tolerance);
        case.assert_matches("variance", prediction.variance().to_vec(), tolerance);
    }
    Ok(())
}

#[test]
fn a_nugget_reproduces_the_data_and_measurement_error_smooths_them() -> Outcome {
    let data = transect([(0.0, 1.0), (1.0, 3.0), (2.0, 2.0)])?;
    let at_sites = |model: &str, data: &Observations| -> Fallible<Prediction> {
        Ok(Kriging::new(model.parse()?).fit(data)?.predict(data.sites())?)
    };
    assert_eq!(at_sites("nugget(0.04) + exp(1, 2)", &data)?.mean(), data.values());
    let smoothed = at_sites("error(0.04) + exp(1, 2)", &data)?;
    assert!(smoothed.mean()[1] < 2.95 && smoothed.variance()[1] > 0.03);
    assert_eq!(at_sites("exp(1, 2)", &data.clone().with_error_variances([0.04; 3])?)?, smoothed);
    assert!(data.with_error_variances([0.1, -0.1, 0.0]).unwrap_err().to_string().contains("row 2"));

    let twice = transect([(0.0, 10.0), (0.0, 11.0)])?;
    assert!(at_sites("exp(1, 2)", &twice).unwrap_err().to_string().contains("measurement error"));
    assert_abs_diff_eq!(at_sites("error(1) + exp(1, 2)", &twice)?.mean()[0], 10.5, epsilon = 1e-12);
    assert_eq!(at_sites("exp(1, 2)", &twice.averaged())?.mean()[0], 10.5);
    Ok(())
}

#[test]
fn a_quadratic_trend_does_not_depend_on_the_origin() -> Outcome {
    let predict = |[east, north]: [f64; 2]| -> Fallible<Prediction> {
        let place = |data: &Observations| -> Fallible<(Sites, Table)> {
            let sites = Sites::from_points(
                data.sites()
                    .iter()
                    .map(|[x, y, _]| [east + (2000.0 * x).round(), north + (2000.0 * y).round()]),
            )?;
            let table = Table::new()
                .with_numbers("x", sites.x().to_vec())?
                .with_numbers("y", sites.y().to_vec())?;
            Ok((sites, table.with_numbers("z", data.values().to_vec())?))
        };
        let [(sites, table), (targets, covariates)] =
            [place(&noise(60, 1)?)?, place(&noise(9, 2)?)?];
        let data = Observations::from_formula(
            sites,
            &"z ~ x + y + I(x^2) + I(y^2) + x:y".parse()?,
            &table,
        )?;
        Ok(Kriging::new(MEUSE.parse()?)
            .fit(&data)?
            .predict(Targets::new(targets).covariates(covariates))?)
    };
    for (far, near) in
        predict([723_000.0, 3_761_000.0])?.mean().iter().zip(predict([0.0; 2])?.mean())
    {
        assert_abs_diff_eq!(far, near, epsilon = 1e-8);
    }
    Ok(())
}

#[test]
fn the_date_line_is_no_barrier() -> Outcome {
    let (data, across) = (
        Observations::new(Sites::geographic([[179.9, 0.0], [0.0, 0.0]])?, [1.0, 0.0])?,
        Sites::geographic([[-179.9, 0.0]])?,
    );
    for neighbours in [1, 2] {
        let prediction = Kriging::new("exponential(1, 100)".parse()?)
            .mean(0.0)
            .neighbours(neighbours)
            .fit(&data)?
            .predict(&across)?;
        assert_abs_diff_eq!(-100.0 * prediction.mean()[0].ln(), 22.239, epsilon = 1e-3);
    }
    assert!(
        Kriging::new("gaussian(1, 100)".parse()?)
            .fit(&data)
            .unwrap_err()
            .to_string()
            .contains("great-circle")
    );
    assert!(Sites::geographic([[0.0, 90.5]]).is_err());
    Ok(())
}

#[test]
fn logs_go_back_with_their_corrections() -> Outcome {
    let (data, far) =
        (transect([(0.0, 1.0)])?.transformed(BoxCox::LOG)?, Sites::from_points([[9.0]])?);
    let kriging = Kriging::new("spherical(1, 1)".parse()?);
    let simple =
        kriging.clone().mean(0.0).fit(&data)?.predict(&far)?.back_transformed(BoxCox::LOG, 0.95)?;
    for (found, expected) in
        [(simple.median(), 1.0), (simple.mean(), 1.649), (simple.variance(), 4.671)]
    {
        assert_abs_diff_eq!(found[0], expected, epsilon = 5e-4);
    }
    // One datum is an unbiased predictor of any other value.
    assert_abs_diff_eq!(
        kriging.fit(&data)?.predict(&far)?.back_transformed(BoxCox::LOG, 0.95)?.mean()[0],
        1.0,
        epsilon = 1e-12
    );
    // The square of a normal has a known mean.
    let root = BoxCox::new(0.5)?;
    let squared = kriging.mean(18.0).fit(&data)?.predict(&far)?.back_transformed(root, 0.95)?;
    assert_relative_eq!(squared.mean()[0], 100.25, max_relative = 1e-8);
    assert!(
        transect([(0.0, 1.0), (1.0, 0.0)])?
            .transformed(root)
            .unwrap_err()
            .to_string()
            .contains("row 2")
    );
    Ok(())
}

#[test]
fn searches_follow_the_anisotropy_the_radius_and_the_sectors() -> Outcome {
    let at = |degrees: f64, distance: f64| {
        [distance * degrees.to_radians().sin(), distance * degrees.to_radians().cos()]
    };
    let data = Observations::new(
        Sites::from_points([at(30.0, 1.5), at(110.0, 1.0), at(115.0, 1.1), at(250.0, 9.0)])?,
        [1.0, 2.0, 3.0, 4.0],
    )?;
    let kriging = Kriging::new("exponential(1, 3, angle=30, ratio=0.5)".parse()?);
    let origin = Sites::from_points([[0.0, 0.0]])?;
    let chosen = |search: Neighbourhood| -> Fallible<Vec<usize>> {
        Ok(kriging.clone().neighbourhood(search).fit(&data)?.weights(&origin)?[0]
            .iter()
            .map(|(site, _)| site)
            .collect())
    };
    assert_eq!(chosen(Neighbourhood::new().nearest(1))?, [0]);
    let round = Neighbourhood::new().anisotropy(Anisotropy::default());
    assert_eq!(chosen(round.clone().per_sector(1))?, [1, 0, 3]);
    let alone = kriging.neighbourhood(round.radius(0.5)).fit(&data)?.predict(&origin)?;
    assert!(
        alone.mean()[0].is_nan()
            && alone
                .warnings()
                .iter()
                .filter(|warning| warning.kind() == WarningKind::UndefinedValues)
                .count()
                == 1
    );
    Ok(())
}

#[test]
fn a_block_is_the_mean_of_its_points_and_weights_give_the_prediction() -> Outcome {
    let (data, bounds) = (noise(40, 1)?, Bounds::new([0.2, 0.6], [0.3, 0.7])?);
    let predictor = Kriging::new("exponential(1, 0.3)".parse()?).fit(&data)?;
    let (area, nodes) = (
        predictor.predict(Targets::areas([Window::rectangle(bounds.x(), bounds.y())?]))?,
        Grid::new(bounds, 16, 16)?,
    );
    assert_relative_eq!(
        area.mean()[0],
        predictor.predict(nodes)?.mean().mean().unwrap(),
        max_relative = 1e-9
    );
    assert_relative_eq!(
        area.variance()[0],
        predictor.covariance(nodes)?.mean().unwrap(),
        max_relative = 1e-9
    );
    let weighted: f64 = predictor.weights(nodes)?[7]
        .iter()
        .map(|(site, weight)| weight * data.values()[site])
        .sum();
    assert_relative_eq!(weighted, predictor.predict(nodes)?.mean()[7], max_relative = 1e-9);
    assert_relative_eq!(
        predictor.trend(nodes)?.mean()[0],
        predictor.coefficients()[0].estimate(),
        max_relative = 1e-12
    );
    Ok(())
}

#[test]
fn a_deformation_and_a_custom_family_equal_their_plain_twins() -> Outcome {
    struct Decay;
    impl Correlation for Decay {
        fn name(&self) -> &str {
            "decay"
        }
        fn at(&self, t: f64) -> f64 {
            (-t).exp()
        }
    }
    let (data, targets) = (noise(30, 1)?, noise(5, 2)?.sites().clone());
    let custom = Model::new([Component::new(Family::custom(Decay), 1.0, 0.3)])?
        .with_deformation(|[x, y, z]| [2.0 * x, y, z]);
    let [ours, plain] = [custom, "exponential(1, 0.3, ratio=0.5)".parse()?]
        .map(|model| Kriging::new(model).fit(&data).unwrap().predict(&targets).unwrap());
    ours.mean()
        .iter()
        .zip(plain.mean())
        .for_each(|(ours, plain)| assert_abs_diff_eq!(ours, plain, epsilon = 1e-10));
    Ok(())
}

#[test]
fn indicator_probabilities_are_ordered_and_otherwise_kriged() -> Outcome {
    let (data, targets) =
        (log_zinc()?, spatial_datasets::sites("meuse-grid").filter(|cell| cell % 10 == 0));
    let kriging = Kriging::new(MEUSE.parse()?);
    let all =
        IndicatorKriging::new([5.0, 5.5, 6.0, 6.5].map(|threshold| (threshold, kriging.clone())))
            .predict(&data, &targets)?;
    assert!(all.corrected() > 0 && all.values().iter().all(|share| (0.0..=1.0).contains(share)));
    assert!(all.values().rows().into_iter().all(|row| row.iter().is_sorted()));
    let one = IndicatorKriging::new([(6.0, kriging.clone())]).predict(&data, &targets)?;
    assert_eq!(
        one.values().column(0),
        kriging
            .fit(&data.indicators(6.0)?)?
            .predict(&targets)?
            .mean()
            .mapv(|share| share.clamp(0.0, 1.0))
    );
    Ok(())
}
