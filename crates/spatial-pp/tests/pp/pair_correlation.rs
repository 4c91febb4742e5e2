use std::f64::consts::TAU;

use approx::assert_relative_eq;
use spatial_pp::Correction::{Border, Isotropic, Translation, Uncorrected};
use spatial_pp::*;

use crate::{Outcome, sample};

#[test]
fn the_pair_correlation_matches_spatstat() -> Outcome {
    let pattern = sample("longleaf")?;
    for case in spatial_datasets::cases("pair_correlation", 4) {
        let correction =
            if case.text("correction") == "isotropic" { Isotropic } else { Translation };
        let divisor = if case.text("divisor") == "r" { Divisor::Radius } else { Divisor::Distance };
        let g = PairCorrelation::new(case.numbers("r"))
            .correction(correction)
            .divisor(divisor)
            .estimate(&pattern)?;
        // spatstat smooths binned distances by FFT.
        case.assert_matches("g", g.values().to_vec(), 3e-3);
    }
    Ok(())
}

#[test]
fn the_pair_correlation_matches_its_definition() -> Outcome {
    let pattern = sample("holed")?;
    let (window, n, half_width) = (pattern.window(), pattern.len() as f64, 0.9 * 5f64.sqrt());
    let radii = [0.5, 3.0, 4.0, 25.0];
    for (correction, divisor) in [
        (Isotropic, Divisor::Distance),
        (Translation, Divisor::Radius),
        (Uncorrected, Divisor::Radius),
    ] {
        let g = PairCorrelation::new(radii)
            .correction(correction)
            .divisor(divisor)
            .bandwidth(0.9)
            .estimate(&pattern)?;
        for (&r, &ours) in radii.iter().zip(g.values()) {
            let mut sum = 0.0;
            for ([x, y, _], [u, v, _]) in
                pattern.sites().iter().flat_map(|a| pattern.sites().iter().map(move |b| (a, b)))
            {
                let d = (u - x).hypot(v - y);
                let kernel = 0.75 / half_width * (1.0 - ((r - d) / half_width).powi(2));
                if d > 0.0 && kernel > 0.0 {
                    sum += kernel
                        * match correction {
                            Isotropic => 1.0 / window.circle_fraction([x, y], d) / d,
                            Translation => window.area() / window.overlap_area([u - x, v - y]) / r,
                            _ => 1.0 / r,
                        };
                }
            }
            assert_relative_eq!(
                ours,
                window.area() * sum / (TAU * n * (n - 1.0)),
                max_relative = 1e-10
            );
        }
    }
    Ok(())
}

#[test]
fn unsuitable_settings_are_refused() -> Outcome {
    let (cells, g) = (sample("cells")?, PairCorrelation::default);
    for bad in
        [g().correction(Border), g().bandwidth(0.0), g().bandwidth(f64::NAN), g().bandwidth(1e-12)]
    {
        assert!(matches!(bad.estimate(&cells), Err(Error::InvalidArgument(_))));
    }
    Ok(())
}
