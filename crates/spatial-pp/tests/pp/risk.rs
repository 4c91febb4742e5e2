use approx::assert_relative_eq;
use spatial_pp::*;

use crate::{Outcome, in_unit_square, loosened};

fn fixed(bandwidth: f64) -> KernelIntensity {
    KernelIntensity::new(Bandwidth::Fixed(bandwidth))
}

#[test]
fn probabilities_and_their_bandwidth_match_spatstat() -> Outcome {
    let woods = loosened("lansing")?;
    for case in spatial_datasets::cases("risk", 3) {
        if case.has("bandwidth") {
            // spatstat searches a grid with steps of 1.1%, and ours ends at 0.4%.
            case.assert_matches(
                "bandwidth",
                [RelativeRisk::default().fit(&woods)?.bandwidth()],
                1e-2,
            );
            continue;
        }
        let edge = if case.flag("diggle") {
            IntensityCorrection::Diggle
        } else {
            IntensityCorrection::Uniform
        };
        let shares =
            RelativeRisk::new(fixed(0.08).correction(edge)).fit(&woods)?.leave_one_out()?;
        case.assert_matches("maple", shares.column(2).iter().copied().step_by(100), 1e-9);
    }
    Ok(())
}

#[test]
fn maps_match_direct_sums() -> Outcome {
    let woods = loosened("lansing")?;
    let fit = RelativeRisk::new(fixed(0.1)).fit(&woods)?;
    let (maple, ratio) =
        (fit.probability("maple", 200, 200)?, fit.ratio("maple", "hickory", 200, 200)?);
    for [x, y, _] in maple.grid().centres().iter().step_by(4001) {
        let sum = |pattern: &PointPattern| -> f64 {
            pattern
                .sites()
                .iter()
                .map(|[u, v, _]| (-50.0 * ((u - x).powi(2) + (v - y).powi(2))).exp())
                .sum()
        };
        let maples = sum(&woods.of_type("maple")?);
        // Binning at a twentieth of the bandwidth blurs a little more.
        assert_relative_eq!(
            maple.value_at([x, y]).unwrap(),
            maples / sum(&woods),
            max_relative = 2e-3
        );
        assert_relative_eq!(
            ratio.value_at([x, y]).unwrap(),
            maples / sum(&woods.of_type("hickory")?),
            max_relative = 2e-3
        );
    }
    assert!(fit.gap_warning(&ratio).is_none());
    Ok(())
}

#[test]
fn far_from_every_point_there_is_no_value() -> Outcome {
    let corner = in_unit_square([[0.1, 0.1], [0.12, 0.1], [0.1, 0.13]])?;
    let fit = RelativeRisk::new(fixed(0.02)).fit(&corner.clone().with_types(["a", "b", "b"])?)?;
    let map = fit.probability("a", 100, 100)?;
    assert!(
        map.value_at([0.9, 0.9]).is_none() && map.values().iter().all(|p| !(*p < 0.0 || *p > 1.0))
    );
    assert_eq!(fit.gap_warning(&map).unwrap().kind(), WarningKind::UndefinedValues);
    assert!(matches!(
        RelativeRisk::default().fit(&corner.with_types(["a"; 3])?),
        Err(Error::UnusableMarks { .. })
    ));
    Ok(())
}
