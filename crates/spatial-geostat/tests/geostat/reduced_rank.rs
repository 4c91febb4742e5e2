use approx::assert_abs_diff_eq;
use ndarray::aview1;
use spatial_geostat::*;

use crate::vecchia::{estimates, sloping, targets};
use crate::{Fallible, Outcome, assert_close, field};

/// The log-likelihood, the coefficients and the predictions, against the exact method's.
fn compare(model: &str, basis: ReducedRank, tolerance: f64) -> Outcome {
    let (data, model): (_, Model) = (sloping(60)?, model.parse()?);
    let run = |approximation: Approximation| -> Fallible<Vec<f64>> {
        let fit = Likelihood::new((&model).into())
            .restricted(true)
            .approximation(approximation.clone())
            .fit(&data)?;
        let predictor = Kriging::new(model.clone()).approximation(approximation).fit(&data)?;
        let mut all = [
            estimates(fit.coefficients()),
            estimates(&predictor.coefficients()),
            Vec::from_iter(fit.log_likelihood()),
        ]
        .concat();
        for targets in [targets(&data)?, targets(&data)?.blocks([0.05, 0.05])] {
            // A datum with measurement error shares no nugget with a target here, though it does in the exact model.
            let prediction = predictor.predict(targets)?;
            all.extend(
                prediction.mean().iter().take(21).chain(prediction.variance().iter().take(21)),
            );
        }
        Ok(all)
    };
    assert_close(
        aview1(&run(Approximation::ReducedRank(basis))?),
        aview1(&run(Approximation::Exact)?),
        tolerance,
    );
    Ok(())
}

#[test]
fn a_predictive_process_on_every_site_is_exact() -> Outcome {
    // The knots' covariance is stabilised by 1e-9 of the variance.
    compare(
        "nugget(0.2) + exponential(1, 0.3, angle=20, ratio=0.5) + gaussian(0.5, 0.1)",
        ReducedRank::predictive_process(60),
        1e-6,
    )
}

#[test]
fn a_fine_convolution_is_the_covariance_that_its_kernel_makes() -> Outcome {
    // Towards the edges the lattice cuts the kernels short, unless they are much narrower than the region.
    let data = field("nugget(0.2) + gaussian(1, 0.08)", 300, 4)?;
    let corners = [[-0.3, -0.3], [1.3, 1.3]].into_iter();
    let sites = Sites::from_points(data.sites().iter().map(|[x, y, _]| [x, y]).chain(corners))?;
    let data = Observations::new(sites, data.values().iter().copied().chain([0.0; 2]))?;
    let model: Model = "nugget(0.2) + gaussian(1, 0.12, angle=20, ratio=0.8)".parse()?;
    let [ours, exact] =
        [Approximation::ReducedRank(ReducedRank::convolution(1200)), Approximation::Exact].map(
            |approximation| {
                Likelihood::new((&model).into())
                    .approximation(approximation)
                    .fit(&data)
                    .unwrap()
                    .log_likelihood()
                    .unwrap()
            },
        );
    assert_abs_diff_eq!(ours, exact, epsilon = 0.05);
    Ok(())
}

#[test]
fn both_bases_find_a_smooth_field() -> Outcome {
    let data = field("nugget(0.1) + gaussian(1, 0.3)", 400, 5)?;
    let settings = Likelihood::new("nugget + gaussian".parse()?);
    let exact = settings.fit(&data)?;
    for (basis, errors) in
        [(ReducedRank::predictive_process(80), 0.1), (ReducedRank::convolution(120), 1.5)]
    {
        let fit = settings.clone().approximation(Approximation::ReducedRank(basis)).fit(&data)?;
        assert!(fit.converged(), "{fit}");
        for (ours, theirs) in fit.parameters().iter().zip(exact.parameters()) {
            assert!(
                (ours.estimate() - theirs.estimate()).abs() < errors * theirs.std_error().unwrap(),
                "{fit}\n{exact}"
            );
            assert!(
                (0.6..1.6).contains(&(ours.std_error().unwrap() / theirs.std_error().unwrap())),
                "{fit}\n{exact}"
            );
        }
    }
    let kriging = Kriging::new(exact.model().clone())
        .approximation(Approximation::ReducedRank(ReducedRank::convolution(120)));
    assert!(
        kriging.fit(&data)?.predict(Sites::from_points([[2.5, 0.5]])?)?.variance()[0]
            > exact.model().total_sill()
    );
    let rough = Likelihood::new("nugget + exponential".parse()?)
        .approximation(Approximation::ReducedRank(ReducedRank::convolution(50)));
    assert!(rough.fit(&data).unwrap_err().to_string().contains("no smooth convolution kernel"));
    Ok(())
}
