use approx::{assert_abs_diff_eq, assert_relative_eq};
use spatial_pp::Correction::{Border, Isotropic, Translation};
use spatial_pp::*;

use crate::{Outcome, in_unit_square, sample};

#[test]
fn inhomogeneous_k_matches_spatstat() -> Outcome {
    for case in spatial_datasets::cases("inhomogeneous_k", 5) {
        let correction = match case.text("correction") {
            "isotropic" => Isotropic,
            "translate" => Translation,
            _ => Border,
        };
        let intensity = Intensity::function(|[_, y, _]| 0.01 * (y / 200.0).exp())
            .renormalise(case.flag("renormalise"));
        let k = KFunction::new(case.numbers("r")).correction(correction).intensity(intensity);
        case.assert_matches(
            "k",
            k.estimate(&sample(case.text("pattern"))?)?.values().to_vec(),
            1e-9,
        );
    }
    Ok(())
}

#[test]
fn a_constant_intensity_gives_the_plain_pair_correlation() -> Outcome {
    let pattern = sample("holed")?;
    let constant =
        (pattern.len() as f64 * (pattern.len() - 1) as f64).sqrt() / pattern.window().area();
    for correction in [Isotropic, Translation] {
        let g = PairCorrelation::new([10.0]).correction(correction);
        let given = g.clone().intensity(Intensity::values(&pattern, vec![constant; pattern.len()]));
        assert_relative_eq!(
            given.estimate(&pattern)?.values()[0],
            g.estimate(&pattern)?.values()[0],
            max_relative = 1e-10
        );
    }
    Ok(())
}

/// The 271 adult longleaf pines on the unit square, and the smoother of Baddeley et al. (2000).
fn adult_pines() -> Result<(PointPattern, KernelIntensity), Box<dyn std::error::Error>> {
    let diameters = spatial_datasets::layer("longleaf.csv").table().numbers("diameter")?.to_vec();
    let adults = spatial_datasets::sites("longleaf").filter(|tree| diameters[tree] >= 30.0);
    let smoother = KernelIntensity::new(Bandwidth::Fixed(0.24 / 5f64.sqrt()))
        .kernel(Kernel::ProductEpanechnikov);
    Ok((
        in_unit_square(adults.iter().map(|[x, y, _]| [x / 200.0, y / 200.0]))?,
        smoother.correction(IntensityCorrection::Diggle),
    ))
}

#[test]
fn the_adult_pines_lie_above_their_envelope_as_published() -> Outcome {
    let (pines, smoother) = adult_pines()?;
    let l = KFunction::new([0.025, 0.05, 0.075, 0.1, 0.125])
        .intensity(Intensity::leave_one_out(smoother.clone()))
        .into_l();
    let test = EnvelopeTest::new(39).rule(EnvelopeRule::new(EnvelopeKind::Pointwise)).run(
        &pines,
        &l,
        &smoother.fit(&pines)?,
    )?;
    assert_eq!(pines.len(), 271);
    assert!(
        test.observed().values().iter().zip(test.envelope().upper()).all(|(l, upper)| l > upper),
        "{test}"
    );
    Ok(())
}

#[test]
fn leaving_one_out_removes_the_published_bias() -> Outcome {
    let (pines, smoother) = adult_pines()?;
    let null = smoother.fit(&pines)?;
    for (intensity, published) in [
        (Intensity::smoothed(smoother.clone()), -0.011),
        (Intensity::leave_one_out(smoother.clone()), 0.001),
    ] {
        let test = EnvelopeTest::new(199).run(
            &pines,
            &KFunction::new([0.2]).intensity(intensity).into_l(),
            &null,
        )?;
        // The published figures are approximate, and ours have simulation error.
        assert_abs_diff_eq!(test.envelope().mean()[0] - 0.2, published, epsilon = 0.002);
    }
    Ok(())
}

#[test]
fn unusable_intensities_are_errors() -> Outcome {
    let cells = sample("cells")?;
    let with = |intensity| KFunction::default().intensity(intensity);
    let gap = with(Intensity::values(&cells, (0..42).map(f64::from))).estimate(&cells);
    assert!(matches!(gap, Err(Error::InvalidIntensity { rows, .. }) if rows.indices() == [0]));
    let tied = EnvelopeTest::new(19).run(
        &cells,
        &with(Intensity::values(&cells, [42.0; 42])),
        &Csr::new(),
    );
    assert!(tied.unwrap_err().to_string().contains("a list of values"));
    Ok(())
}
