use std::f64::consts::TAU;

use approx::assert_relative_eq;
use spatial_pp::*;

use crate::{Outcome, WEIGHTS, all_pairs, in_unit_square, loosened, sample};

#[test]
fn sector_k_matches_spatstat() -> Outcome {
    let pines = loosened("longleaf")?;
    for case in spatial_datasets::cases("sector", 2) {
        for (key, edge) in WEIGHTS {
            let k =
                KFunction::new(case.numbers("r")).sector(case.number("from"), case.number("to"));
            case.assert_matches(key, k.correction(edge).estimate(&pines)?.values().to_vec(), 1e-9);
        }
    }
    Ok(())
}

#[test]
fn sectors_of_a_lattice_add_up_and_run_clockwise_from_north() -> Outcome {
    let lattice =
        in_unit_square((0..64).map(|k| [k % 8, k / 8].map(|step| f64::from(step) / 8.0)))?;
    let k = KFunction::new([0.2]).correction(Correction::Translation);
    let sector = |from, to| k.clone().sector(from, to).estimate(&lattice).unwrap().values()[0];
    let whole = k.estimate(&lattice)?.values()[0];
    assert_relative_eq!(
        sector(0.0, 45.0) + sector(45.0, 270.0) + sector(270.0, 0.0),
        whole,
        max_relative = 1e-12
    );
    assert_relative_eq!(sector(-90.0, 270.0), whole, max_relative = 1e-12);
    let pair = in_unit_square([[0.5, 0.5], [0.6, 0.51]])?.with_types(["west", "east"])?;
    let eastwards = |from, to| {
        k.clone().cross("west", "east").sector(from, to).estimate(&pair).unwrap().values()[0]
    };
    assert!(eastwards(80.0, 90.0) > 0.0 && eastwards(90.0, 80.0) == 0.0);
    assert!(k.sector(10.0, 10.0).estimate(&lattice).is_err());
    Ok(())
}

#[test]
fn the_second_moment_density_matches_a_direct_kernel_sum() -> Outcome {
    let (pattern, bandwidth) = (sample("holed")?, 3.0);
    let density = SecondMoment::new().reach(20.0).bandwidth(bandwidth).estimate(&pattern)?;
    let (window, n) = (pattern.window(), pattern.len() as f64);
    let pairs = all_pairs(&pattern).into_iter().filter(|pair| pair.2 < 40.0);
    let offsets = Vec::from_iter(
        pairs.map(|(_, [dx, dy, _], _)| [dx, dy, window.area() / window.overlap_area([dx, dy])]),
    );
    let mut checked = 0;
    for ([x, y, _], &ours) in
        density.raster().grid().centres().iter().zip(density.raster().values()).step_by(331)
    {
        assert_eq!(ours.is_nan(), x.hypot(y) > 20.0);
        let term = |[dx, dy, weight]: &[f64; 3]| {
            weight * (-0.5 * ((dx - x).hypot(dy - y) / bandwidth).powi(2)).exp()
        };
        let direct = offsets.iter().map(term).sum::<f64>() / (TAU * bandwidth * bandwidth)
            * window.area()
            / (n * (n - 1.0));
        if !ours.is_nan() {
            // Binning at a tenth of the bandwidth blurs a little more.
            assert_relative_eq!(ours, direct, max_relative = 2e-3);
            checked += 1;
        }
    }
    assert!(checked > 30);
    Ok(())
}
