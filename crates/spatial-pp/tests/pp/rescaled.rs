use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use spatial_pp::*;

use crate::{Outcome, in_unit_square, sample, uniform};

#[test]
fn a_constant_intensity_only_changes_the_argument() -> Outcome {
    let (pattern, r) = (sample("holed")?, [1.234, 3.456, 6.789]);
    let (t, constant) = (r.map(|r| 0.02 * PI * r * r), Intensity::function(|_| 0.02));
    let pairs = [
        (
            RescaledG::new(t).intensity(constant.clone()).estimate(&pattern)?,
            GFunction::new(r).estimate(&pattern)?,
        ),
        (
            RescaledF::new(t).intensity(constant).estimate(&pattern)?,
            FFunction::new(r).estimate(&pattern)?,
        ),
    ];
    for (rescaled, plain) in pairs {
        rescaled
            .values()
            .iter()
            .zip(plain.values())
            .for_each(|(a, b)| assert_relative_eq!(a, b, max_relative = 1e-12));
    }
    Ok(())
}

#[test]
fn the_integral_over_a_disc_is_exact_for_a_polynomial() -> Outcome {
    // Over a disc of radius 0.1 round x = 0.4, x⁴ has the mean 0.4⁴ + 1.5 · 0.4² · 0.1² + 0.1⁴ / 8.
    let t = PI * 0.01 * (0.0256 + 0.0024 + 0.000_012_5);
    let g = RescaledG::new([t * (1.0 - 1e-12), t * (1.0 + 1e-12)])
        .intensity(Intensity::function(|[x, _, _]| x.powi(4)));
    assert_eq!(
        g.estimate(&in_unit_square([[0.4, 0.5], [0.5, 0.5]])?)?.values().to_vec(),
        [0.0, 0.5]
    );
    Ok(())
}

#[test]
fn an_inhomogeneous_poisson_process_gives_the_theoretical_curves() -> Outcome {
    // The intensity grows twentyfold from west to east.
    let points = uniform(20_000, &Window::unit_square(), 3)?;
    let pattern = in_unit_square(
        points.sites().iter().map(|[u, y, _]| [(1.0 + 19.0 * u).ln() / 20f64.ln(), y]),
    )?;
    let truth = Intensity::function(|[x, _, _]| 20_000.0 * 20f64.ln() / 19.0 * 20f64.powf(x));
    let estimate = Intensity::leave_one_out(KernelIntensity::new(Bandwidth::Fixed(0.03)));
    let (t, r) = ([0.3, 1.0, 2.5], [0.004, 0.008, 0.012]);
    for intensity in [truth, estimate] {
        let functions = [
            RescaledG::new(t).intensity(intensity.clone()).estimate(&pattern)?,
            RescaledF::new(t).intensity(intensity.clone()).estimate(&pattern)?,
            GFunction::new(r).intensity(intensity.clone()).estimate(&pattern)?,
            FFunction::new(r).intensity(intensity).estimate(&pattern)?,
        ];
        for function in functions {
            // The tolerance is about three standard errors of G.
            function
                .values()
                .iter()
                .zip(function.theoretical().unwrap())
                .for_each(|(a, b)| assert_abs_diff_eq!(a, b, epsilon = 0.012));
        }
    }
    let plain = FFunction::new([0.006]).estimate(&pattern)?;
    assert!(plain.theoretical().unwrap()[0] - plain.values()[0] > 0.1);
    Ok(())
}

#[test]
fn the_intensity_must_be_known_between_the_points() -> Outcome {
    let cells = sample("cells")?;
    for intensity in [
        Intensity::values(&cells, [42.0; 42]),
        Intensity::function(|[x, _, _]| x - 0.5),
        Intensity::function(|_| f64::NAN),
    ] {
        assert!(matches!(
            RescaledG::default().intensity(intensity).estimate(&cells),
            Err(Error::InvalidArgument(_))
        ));
    }
    Ok(())
}
