use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::{Axis, aview1};
use spatial_core::internal::parallel::with_threads;
use spatial_geostat::*;

use crate::{Fallible, Outcome, assert_close, field, noise, sample};

const MODEL: &str = "nugget(0.1) + exponential(sill=1, range=0.2)";

fn vecchia(neighbours: usize) -> Approximation {
    Approximation::Vecchia(
        Vecchia::new().neighbours(neighbours).prediction_neighbours(neighbours + 1),
    )
}

pub(crate) fn estimates(all: &[Coefficient]) -> Vec<f64> {
    all.iter().map(Coefficient::estimate).collect()
}

/// A field with a trend in x, and errors that differ between the sites.
pub(crate) fn sloping(count: usize) -> Fallible<Observations> {
    let flat = field("nugget(0.1) + matern(1, 0.15, 1, angle=40, ratio=0.5)", count, 3)?;
    let x = flat.sites().x();
    let table = Table::new()
        .with_numbers("z", (&flat.values() + &aview1(x)).to_vec())?
        .with_numbers("x", x.to_vec())?;
    let data = Observations::from_formula(flat.sites().clone(), &"z ~ x".parse()?, &table)?;
    Ok(data.with_error_variances((0..count).map(|site| 0.01 * (site % 3) as f64))?)
}

pub(crate) fn targets(data: &Observations) -> Fallible<Targets> {
    let sites = Sites::from_points(
        noise(20, 9)?.sites().iter().chain(data.sites().iter().take(3)).map(|[x, y, _]| [x, y]),
    )?;
    Ok(Targets::new(sites.clone()).covariates(Table::new().with_numbers("x", sites.x().to_vec())?))
}

#[test]
fn with_all_earlier_sites_it_is_the_exact_likelihood() -> Outcome {
    let data = sloping(45)?;
    let forms = [
        "nugget + exponential",
        "error + matern(smoothness=1.5, anisotropic)",
        "nugget(0.05) + stable(exponent=?)",
        "gaussian(range=0.3) + cauchy(exponent=1) * exponential(range=1)",
    ];
    for (form, is_restricted) in forms.into_iter().flat_map(|form| [(form, false), (form, true)]) {
        let settings = |template| Likelihood::new(template).restricted(is_restricted);
        let exact = settings(form.parse()?).fit(&data)?;
        let at_optimum = settings(exact.model().into()).approximation(vecchia(44)).fit(&data)?;
        assert_abs_diff_eq!(
            at_optimum.log_likelihood().unwrap(),
            exact.log_likelihood().unwrap(),
            epsilon = 1e-6
        );
        for (ours, theirs) in at_optimum.coefficients().iter().zip(exact.coefficients()) {
            assert_relative_eq!(ours.estimate(), theirs.estimate(), max_relative = 1e-6);
            assert_relative_eq!(
                ours.std_error().unwrap(),
                theirs.std_error().unwrap(),
                max_relative = 1e-6
            );
        }
        // A wrong gradient would stop the search elsewhere. It ends when a step promises less than 1e-4.
        let searched = settings(form.parse()?).approximation(vecchia(44)).fit(&data)?;
        assert!(
            searched.converged()
                && searched
                    .log_likelihood()
                    .zip(exact.log_likelihood())
                    .is_some_and(|(found, maximum)| found > maximum - 2e-3),
            "{searched}\n{exact}"
        );
    }
    Ok(())
}

#[test]
fn the_error_shrinks_as_neighbours_are_added() -> Outcome {
    let (model, mut errors): (Model, _) = (MODEL.parse()?, [[0.0; 2]; 4]);
    for seed in 0..4 {
        let (data, targets) = (field(MODEL, 500, seed)?, noise(50, 99)?.sites().clone());
        let both = |approximation: Approximation| {
            let fit =
                Likelihood::new((&model).into()).approximation(approximation.clone()).fit(&data)?;
            let prediction = Kriging::new(model.clone())
                .approximation(approximation)
                .fit(&data)?
                .predict(&targets)?;
            Ok::<_, Error>((fit.log_likelihood().unwrap(), prediction.mean().to_owned()))
        };
        let exact = both(Approximation::Exact)?;
        for (sums, neighbours) in errors.iter_mut().zip([3, 10, 30, 90]) {
            let approximate = both(vecchia(neighbours))?;
            *sums = [
                sums[0] + (approximate.0 - exact.0).abs() / 4.0,
                sums[1] + (approximate.1 - &exact.1).abs().sum() / 200.0,
            ];
        }
    }
    assert!(
        errors.array_windows().all(|[a, b]| b[0] < a[0] / 2.0 && b[1] < a[1] / 2.0),
        "{errors:?}"
    );
    assert!(errors[2][0] < 0.5 && errors[3][1] < 0.005, "{errors:?}");
    Ok(())
}

#[test]
fn with_every_site_a_neighbour_it_is_universal_kriging() -> Outcome {
    let (data, model): (_, Model) =
        (sloping(40)?, "nugget(0.1) + spherical(1, 0.5, angle=30, ratio=0.6)".parse()?);
    for priors in [vec![], vec![Prior::normal(0.5, 0.3)]] {
        let exact = Kriging::new(model.clone()).coefficient_priors(priors);
        let [ours, theirs] = [exact.clone().approximation(vecchia(39)), exact]
            .map(|kriging| kriging.fit(&data).unwrap());
        assert_close(
            aview1(&estimates(&ours.coefficients())),
            aview1(&estimates(&theirs.coefficients())),
            1e-10,
        );
        for targets in [targets(&data)?, targets(&data)?.blocks([0.1, 0.2])] {
            let [ours, theirs] =
                [&ours, &theirs].map(|predictor| predictor.predict(&targets).unwrap());
            assert_close(ours.mean(), theirs.mean(), 1e-10);
            assert_close(ours.variance(), theirs.variance(), 1e-10);
        }
    }
    let [ours, theirs] = [vecchia(39), Approximation::Exact].map(|approximation| {
        let simulation = Simulation::new(model.clone()).count(3).approximation(approximation);
        simulation.conditional(&data, targets(&data).unwrap()).unwrap()
    });
    assert_close(ours.values(), theirs.values(), 1e-10);
    Ok(())
}

#[test]
fn predictions_reach_across_a_wide_gap() -> Outcome {
    let cells = (0..3600).map(|k| [k % 60, k / 60].map(|step| f64::from(step) / 60.0));
    let sites = Sites::from_points(cells.filter(|[x, y]| (x - 0.5).hypot(y - 0.5) > 0.35))?;
    let (model, targets): (Model, _) = (
        "nugget(0.05) + exponential(1, 0.5)".parse()?,
        Sites::from_points([[0.5, 0.3], [0.62, 0.6], [0.3, 0.45]])?,
    );
    let data = Observations::new(
        sites.clone(),
        Simulation::new(model.clone()).unconditional(&sites)?.into_values(),
    )?;
    let variance = |kriging: Kriging| {
        Ok::<_, Error>(kriging.fit(&data)?.predict(&targets)?.variance().to_owned())
    };
    let exact = variance(Kriging::new(model.clone()))?;
    let nearest = variance(Kriging::new(model.clone()).neighbours(100))? / &exact - 1.0;
    let ours = variance(Kriging::new(model).approximation(Approximation::Vecchia(Vecchia::new())))?
        / &exact
        - 1.0;
    // A hundred sites cannot line the whole rim, which costs 3% in variance; the nearest hundred cost over 10%.
    assert!(
        ours.iter().all(|excess| excess.abs() < 0.04) && nearest.sum() > 3.0 * ours.abs().sum(),
        "{ours} {nearest}"
    );
    Ok(())
}

#[test]
fn conditional_fields_have_the_moments_of_the_predictions() -> Outcome {
    let (data, model): (_, Model) = (sloping(150)?, MODEL.parse()?);
    let fields = Simulation::new(model.clone())
        .approximation(vecchia(20))
        .count(2000)
        .conditional(&data, targets(&data)?)?;
    let prediction =
        Kriging::new(model).approximation(vecchia(20)).fit(&data)?.predict(targets(&data)?)?;
    let gaps = &fields.values() - &prediction.mean();
    for (gaps, variance) in gaps.axis_iter(Axis(1)).zip(prediction.variance()) {
        assert!(gaps.sum().abs() <= 4.0 * (2000.0 * variance).sqrt() + 1e-6);
        assert!(
            (gaps.dot(&gaps) / 2000.0 - variance).abs() <= 4.0 * variance * 0.001f64.sqrt() + 1e-12
        );
    }
    Ok(())
}

#[test]
fn estimates_agree_with_gpboost() -> Outcome {
    let data = sample("meuse", "log(zinc) ~ sqrt(dist)", &["x", "y"])?;
    for case in spatial_datasets::cases("vecchia", 2) {
        let fit =
            Likelihood::new(case.text("model").parse()?).approximation(vecchia(30)).fit(&data)?;
        // The two orders differ, and so do the approximations: by a few hundredths of a standard error.
        let (ours, theirs) =
            ([fit.parameters(), fit.coefficients()].concat(), case.numbers("estimates"));
        assert_eq!(ours.len(), theirs.len());
        for (ours, theirs) in ours.iter().zip(theirs) {
            assert!(
                (ours.estimate() - theirs).abs() < 0.1 * ours.std_error().unwrap(),
                "{ours:?} against {theirs}"
            );
        }
        assert_abs_diff_eq!(
            fit.log_likelihood().unwrap(),
            case.number("log_likelihood"),
            epsilon = 0.1
        );
    }
    Ok(())
}

#[test]
fn results_ignore_threads_the_order_of_rows_and_tiling() -> Outcome {
    let (data, grid) =
        (field(MODEL, 1500, 1)?, Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 30, 20)?);
    let run = |data: &Observations| {
        let fit = Likelihood::new("nugget + exponential".parse().unwrap())
            .approximation(vecchia(10))
            .fit(data)
            .unwrap();
        let predictor =
            Kriging::new(fit.model().clone()).approximation(vecchia(10)).fit(data).unwrap();
        (fit, predictor.predict(grid).unwrap(), predictor)
    };
    let ((fit, whole, predictor), again) =
        (with_threads(1, || run(&data))?, with_threads(3, || run(&data))?);
    assert!(fit == again.0 && whole == again.1);
    let tile = predictor.predict(Targets::cells(grid, 101..346)?)?;
    assert_eq!(tile.mean().to_vec(), whole.mean().to_vec()[101..346]);
    assert_eq!(tile.variance().to_vec(), whole.variance().to_vec()[101..346]);
    let backwards = Sites::from_points(
        (0..1500).rev().map(|site| [data.sites().x()[site], data.sites().y()[site]]),
    )?;
    let reversed = run(&Observations::new(backwards, data.values().iter().rev().copied())?);
    assert_close(reversed.1.mean(), whole.mean(), 1e-9);
    Ok(())
}

#[test]
fn a_nugget_goes_to_its_bound_and_auto_finds_anisotropy() -> Outcome {
    let data = field("matern(1, 0.1, 1.5, angle=60, ratio=0.3)", 500, 2)?;
    let fit =
        Likelihood::new("nugget + exponential".parse()?).approximation(vecchia(10)).fit(&data)?;
    assert!(
        fit.converged()
            && fit.parameters()[0].estimate() == 0.0
            && fit.parameters()[0].std_error().is_none()
    );
    let chosen = Likelihood::new(Template::auto()).approximation(vecchia(10)).fit(&data)?;
    let main =
        chosen.model().components().iter().max_by(|a, b| a.sill().total_cmp(&b.sill())).unwrap();
    assert!((main.anisotropy().get(Parameter::Angle).unwrap() - 60.0).abs() < 5.0, "{chosen}");
    Ok(())
}

#[test]
fn what_it_cannot_do_is_refused() -> Outcome {
    let (data, kriging) =
        (field(MODEL, 30, 1)?, Kriging::new(MODEL.parse()?).approximation(vecchia(5)));
    let messages = [
        kriging.clone().neighbours(9).fit(&data).map(drop),
        kriging.fit(&data)?.weights(data.sites()).map(drop),
        kriging.clone().approximation(vecchia(0)).fit(&data).map(drop),
        kriging.approximation(Approximation::subsets(9)).fit(&data).map(drop),
        Likelihood::new("power".parse()?)
            .restricted(true)
            .approximation(vecchia(5))
            .fit(&data)
            .map(drop),
    ];
    for (outcome, expected) in messages.into_iter().zip([
        "left out",
        "exact, for the weights",
        "from 1 to",
        "for kriging",
        "with a sill",
    ]) {
        assert!(outcome.unwrap_err().to_string().contains(expected), "{expected}");
    }
    Ok(())
}
