use approx::assert_relative_eq;
use spatial_geostat::*;

use crate::{Outcome, field, noise, sample};

#[test]
fn leaving_one_out_matches_gstat() -> Outcome {
    for case in spatial_datasets::cases("cross_validation", 4) {
        let kriging = Kriging::new("nugget(0.05) + spherical(0.59, 897)".parse()?)
            .neighbours(case.number("neighbours") as usize);
        let result = CrossValidation::new()
            .run(&kriging, &sample("meuse", case.text("formula"), &["x", "y"])?)?;
        case.assert_matches("residual", result.residuals().to_vec(), 1e-9);
        case.assert_matches("variance", result.variances().to_vec(), 1e-9);
    }
    Ok(())
}

#[test]
fn a_fold_is_predicted_from_the_other_folds() -> Outcome {
    let (data, kriging) = (noise(60, 1)?, Kriging::new("nugget(1) + exponential(1, 0.2)".parse()?));
    for settings in [CrossValidation::new().folds(4), CrossValidation::new().blocks(0.4).folds(3)] {
        let result = settings.run(&kriging, &data)?;
        let is_other = |site: usize| result.folds().unwrap()[site] != result.folds().unwrap()[0];
        let others = Observations::new(
            data.sites().filter(is_other),
            (0..60).filter(|&site| is_other(site)).map(|site| data.values()[site]),
        )?;
        assert_relative_eq!(
            result.predicted()[0],
            kriging.fit(&others)?.predict(data.sites())?.mean()[0],
            max_relative = 1e-10
        );
    }
    Ok(())
}

#[test]
fn the_true_model_has_the_scores_of_a_normal() -> Outcome {
    let model = "nugget(0.5) + exponential(1, 0.1)";
    let result = CrossValidation::new()
        .run(&Kriging::new(model.parse()?).neighbours(20), &field(model, 3000, 1)?)?;
    assert_relative_eq!(result.coverage(0.95)?, 0.95, epsilon = 0.012);
    assert_relative_eq!(
        result.crps(),
        result.rmse() / std::f64::consts::PI.sqrt(),
        max_relative = 0.01
    );
    Ok(())
}
