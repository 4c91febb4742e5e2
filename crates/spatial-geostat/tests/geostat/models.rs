use approx::assert_relative_eq;
use proptest::prelude::{ProptestConfig, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;
use spatial_geostat::*;

use crate::Outcome;

#[test]
fn the_practical_range_is_where_correlation_has_nearly_gone() -> Outcome {
    for (family, left) in [("exponential", 0.05), ("gaussian", 0.05), ("spherical", 0.0)] {
        let model: Model = format!("{family}(sill=2, practical_range=300)").parse()?;
        assert_relative_eq!(model.covariance(300.0), 2.0 * left, max_relative = 1e-14);
        assert_relative_eq!(model.covariance(70.0) + model.semivariance(70.0), 2.0);
    }
    let nugget: Model = "nugget(3)".parse()?;
    assert_eq!([0.0, 1e-300, 5.0].map(|h| nugget.semivariance(h)), [0.0, 3.0, 3.0]);
    Ok(())
}

#[test]
fn a_model_survives_text_and_json_to_the_bit() -> Outcome {
    let model = Model::new([
        Component::nugget(0.1 + 0.2),
        Component::new(Family::Spherical, 1.0 / 3.0, 1e22),
    ])?;
    assert_eq!(model.to_string().parse::<Model>()?, model);
    assert_eq!(
        "NUG(0.30000000000000004)+ Sph (range = 1e+22, sill=0.3333333333333333)"
            .parse::<Model>()?,
        model
    );
    let saved = SavedModel::new(model)?.with_formula("log(zinc) ~ 1".parse()?);
    assert_eq!(SavedModel::from_json(&saved.to_json())?, saved);
    Ok(())
}

#[test]
fn format_1_keeps_opening() -> Outcome {
    let stored = r#"{"format": 1, "formula": "log(zinc) ~ 1", "components": [
        {"family": "nugget", "sill": 0.05, "range": 0.0, "practical_range": 0.0},
        {"family": "spherical", "sill": 0.59, "range": 897.0, "practical_range": 897.0}]}"#;
    let saved = SavedModel::from_json(stored)?;
    assert_eq!(saved.model(), &"nugget(0.05) + spherical(0.59, 897)".parse()?);
    assert_eq!(saved.formula().unwrap().to_string(), "log(zinc) ~ 1");
    assert!(matches!(
        SavedModel::from_json(&stored.replace(": 1,", ": 2,")),
        Err(Error::NewerFormat { .. })
    ));
    assert!(SavedModel::from_json(&stored.replace("0.59", "-1")).is_err());
    Ok(())
}

#[test]
fn bad_model_text_names_its_fault() {
    let faults = [
        ("cubic(1, 2)", "`cubic` is not a family"),
        ("nugget(1) +", "`` is not a family"),
        ("spherical(1)", "has no range"),
        ("spherical(1, 2", "expected `)`"),
        ("spherical(1, range=2, practical_range=2)", "twice"),
        ("matern(1, 2)", "has no smoothness"),
        ("power(sill=1, exponent=2)", "`exponent` must be"),
        ("gaussian(-1, 2)", "`sill` must be"),
        ("gaussian(1, NaN)", "`range` must be"),
        ("nugget(0)", "`total sill` must be"),
    ];
    for (text, expected) in faults {
        let message = text.parse::<Model>().unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn families_match_their_closed_forms() -> Outcome {
    type Form = fn(f64) -> f64;
    let forms: [(&str, Form); 6] = [
        ("matern(1, 1, 0.5000000001)", |t| (-t).exp()),
        ("matern(1, 1, 2.5000000001)", |t| (1.0 + t + t * t / 3.0) * (-t).exp()),
        ("wendland(1, 1)", |t| (1.0 - t).max(0.0).powi(4) * (1.0 + 4.0 * t)),
        ("cauchy(1, 1, 2)", |t| (1.0 + t * t).powi(-2)),
        ("exponential(1, 2) * gaussian(1, 3)", |t| (-t / 2.0 - t * t / 9.0).exp()),
        ("exponential(1, 1, angle=90, zonal)", |t| (-t).exp()),
    ];
    for (text, form) in forms {
        let model: Model = text.parse()?;
        for t in [1e-200, 1e-9, 0.01, 0.7, 3.0, 40.0, 1e9] {
            assert_relative_eq!(model.covariance_at([t, 0.0, 0.0]), form(t), epsilon = 1e-9);
        }
        assert_eq!(model.to_string().parse::<Model>()?, model);
        assert_eq!(
            SavedModel::from_json(&SavedModel::new(model.clone())?.to_json())?.model(),
            &model
        );
    }
    Ok(())
}

#[test]
fn a_spectral_density_transforms_back_to_the_covariance() -> Outcome {
    for text in ["gaussian(2, 1.5)", "matern(2, 0.7, 1.8)"] {
        let model: Model = text.parse()?;
        let wave = |step: i32| {
            model.spectral_density(&[0.02 * f64::from(step)]).unwrap()
                * (0.02 * f64::from(step)).cos()
                * 0.02
        };
        assert_relative_eq!(
            (-10_000..=10_000).map(wave).sum::<f64>(),
            model.covariance(1.0),
            max_relative = 1e-6
        );
    }
    Ok(())
}

#[test]
fn the_table_tells_scale_from_practical_range() -> Outcome {
    let table = format!("{:#}", "nugget(1) + exponential(sill=3, range=100)".parse::<Model>()?);
    assert!(
        ["range (scale)", " 100 ", "299.6", "Total sill 4"].iter().all(|part| table.contains(part)),
        "{table}"
    );
    Ok(())
}

#[test]
fn the_less_usual_forms_follow_their_formulas() -> Outcome {
    let t = 0.3f64;
    let wendland =
        [(0, (1.0 - t).powi(2)), (2, (1.0 - t).powi(6) * (35.0 * t * t + 18.0 * t + 3.0) / 3.0)];
    for (smoothness, expected) in wendland {
        let model: Model = format!("wendland(1, 10, {smoothness})").parse()?;
        assert_relative_eq!(model.covariance(3.0), expected, max_relative = 1e-13);
    }
    let scaled: Model = "matern(sill=1, scaled_range=10, smoothness=1.5)".parse()?;
    let u = 3f64.sqrt() * t;
    assert_relative_eq!(scaled.covariance(3.0), (1.0 + u) * (-u).exp(), max_relative = 1e-12);

    // The long axis points east and 30° up. A quarter roll leaves the third axis pointing north or south.
    let tilted = Anisotropy::new(90.0, 0.5).in_three_dimensions(30.0, 90.0, 0.1);
    let model =
        Model::new([Component::new(Family::Exponential, 1.0, 1.0).with_anisotropy(tilted)])?;
    let cos = 0.75f64.sqrt();
    for offset in [[cos, 0.0, 0.5], [-0.25, 0.0, cos / 2.0], [0.0, 0.1, 0.0]] {
        assert_relative_eq!(model.covariance_at(offset), (-1f64).exp(), max_relative = 1e-12);
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, ..Default::default() })]

    #[test]
    fn any_model_text_is_refused_or_reads_back(
        text in r"((nugget|spherical|matern|power|é)(\(((sill=|range=|ratio=|=)?(1|0\.5|-2|1e999|0|NaN|\() ?,){0,2}(2|angle=30)?\)?)?[+* ]?){1,2}"
    ) {
        if let Ok(model) = text.parse::<Model>() {
            prop_assert_eq!(model.to_string().parse::<Model>()?, model);
        }
    }
}
