use approx::assert_relative_eq;
use spatial_geostat::ndarray::array;
use spatial_geostat::*;

use crate::{Outcome, log_zinc, sample};

#[test]
fn cokriging_matches_gstat() -> Outcome {
    let (zinc, lead) = (log_zinc()?, sample("meuse", "log(lead) ~ 1", &["x", "y"])?);
    let data = [
        Observations::new(
            zinc.sites().filter(|site| site % 3 == 0),
            zinc.values().iter().step_by(3).copied(),
        )?,
        lead,
    ];
    let model = Coregionalisation::new([
        (Component::nugget(1.0), array![[0.05, 0.04], [0.04, 0.06]]),
        (Component::new(Family::Spherical, 1.0, 900.0), array![[0.6, 0.52], [0.52, 0.5]]),
    ])?;
    assert_eq!(Coregionalisation::from_json(&model.to_json()?)?, model);
    for case in spatial_datasets::cases("cokriging", 2) {
        let cokriging = Cokriging::new(model.clone())
            .neighbourhood(Neighbourhood::new().nearest(case.number("neighbours") as usize));
        let prediction = cokriging
            .fit(&data)?
            .predict(0, Sites::from_axes(["x", "y"].map(|axis| case.numbers(axis)))?)?;
        case.assert_matches("mean", prediction.mean().to_vec(), 1e-9);
        case.assert_matches("variance", prediction.variance().to_vec(), 1e-9);
    }
    Ok(())
}

#[test]
fn a_multiple_of_a_variable_gets_multiples_of_its_own_fit() -> Outcome {
    let (zinc, template): (_, Template) = (log_zinc()?, "nugget + spherical".parse()?);
    let alone = LeastSquares::new(template.clone()).fit(&zinc)?;
    let scaled =
        Observations::new(zinc.sites().clone(), zinc.values().mapv(|value| -1000.0 * value))?;
    let fit = Coregionalisation::fit(&template, &Variogram::new(), &[zinc, scaled])?;
    assert!(fit.converged());
    for (variables, factor) in [([0, 0], 1.0), ([0, 1], -1e3), ([1, 1], 1e6)] {
        assert_relative_eq!(
            fit.model().semivariance(variables, 400.0).unwrap(),
            factor * alone.model().semivariance(400.0),
            max_relative = 1e-5
        );
    }
    Ok(())
}

#[test]
fn a_saved_fit_refuses_another_kind_of_space() -> Outcome {
    let data = |axes| {
        let one = |formula| crate::sample("meuse", formula, axes);
        Ok::<_, Box<dyn std::error::Error>>([one("log(zinc) ~ 1")?, one("log(lead) ~ 1")?])
    };
    let fit = Coregionalisation::fit(
        &"nugget + spherical".parse()?,
        &Variogram::new(),
        &data(&["x", "y"])?,
    )?;
    let saved = Coregionalisation::from_json(&fit.model().to_json()?)?;
    let refusal =
        Cokriging::new(saved).fit(&data(&["x", "y", "elev"])?).err().ok_or("it was used")?;
    assert!(refusal.to_string().contains("planar distances"), "{refusal}");
    Ok(())
}
