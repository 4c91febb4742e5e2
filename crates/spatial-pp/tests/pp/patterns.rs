use ndarray::Array1;
use spatial_pp::*;

use crate::{Outcome, in_unit_square, sample};

#[test]
fn duplicates_are_kept_with_one_warning() -> Outcome {
    let pattern = in_unit_square((0..100).map(|k| [f64::from(k % 95) / 95.0, 0.5]))?;
    let k = KFunction::default().estimate(&pattern)?;
    let [warning] = k.warnings() else { panic!("{:?}", k.warnings()) };
    assert_eq!((pattern.len(), warning.kind()), (100, WarningKind::DuplicateLocations));
    assert_eq!(warning.rows().indices(), [95, 96, 97, 98, 99]);
    Ok(())
}

#[test]
fn points_outside_are_an_error_unless_clipped() -> Outcome {
    let sites = Sites::from_points([[1.0, 0.5], [1.2, 0.5]])?;
    let error = PointPattern::from_sites(sites.clone(), Window::unit_square()).unwrap_err();
    assert!(matches!(error, Error::OutsideWindow { rows, .. } if rows.indices() == [1]));
    let clipped = PointPattern::clipped(sites, Window::unit_square())?;
    assert_eq!((clipped.len(), clipped.warnings()[0].rows().indices()), (1, &[1][..]));
    assert!(
        PointPattern::from_sites(Sites::from_points([[0.5; 3]])?, Window::unit_square()).is_err()
    );
    Ok(())
}

#[test]
fn poisson_counts_have_equal_mean_and_variance_and_avoid_holes() -> Outcome {
    let window = sample("holed")?.window().clone();
    let process = Poisson::new(50.0 / window.area());
    let count = |index| {
        let pattern = process.simulate(&window, &mut Seed::new(2).stream(index))?;
        assert!(pattern.sites().iter().all(|[x, y, _]| window.contains([x, y])));
        Ok::<f64, Error>(pattern.len() as f64)
    };
    let counts: Array1<f64> = (0..4000).map(count).collect::<Result<_, _>>()?;
    // The tolerance is three and a half standard errors.
    assert!((counts.mean().unwrap() - 50.0).abs() < 0.4 && (counts.var(1.0) - 50.0).abs() < 4.0);
    Ok(())
}

#[test]
fn impossible_simulations_are_refused() -> Outcome {
    let simulate = |intensity| {
        Poisson::new(intensity).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))
    };
    assert!(simulate(0.0)?.is_empty());
    assert!(matches!(simulate(f64::NAN), Err(Error::InvalidArgument(_))));
    assert!(matches!(simulate(1e30), Err(Error::TooLarge(_))));
    Ok(())
}

#[test]
fn duplicates_can_be_merged_or_jittered_and_it_is_said_which() -> Outcome {
    let pattern = in_unit_square((0..100).map(|k| [f64::from(k % 95) / 95.0, 1.0]))?;
    let merged = pattern.without_duplicates();
    let jittered = pattern.with_jittered_duplicates(0.001, 7)?;
    for (result, len) in [(&merged, 95), (&jittered, 100)] {
        let [warning] = result.warnings() else { panic!("{:?}", result.warnings()) };
        assert_eq!((result.len(), warning.rows().indices()), (len, &[95, 96, 97, 98, 99][..]));
        assert!(result.sites().coincident().is_empty());
    }
    for (index, ([x, y, _], moved @ [u, v, _])) in
        pattern.sites().iter().zip(jittered.sites().iter()).enumerate()
    {
        let step = (u - x).hypot(v - y);
        assert!(step <= 0.001 && (step > 0.0) == (index >= 95) && pattern.window().contains(moved));
    }
    assert_eq!(jittered.sites(), pattern.with_jittered_duplicates(0.001, 7)?.sites());
    assert_ne!(jittered.sites(), pattern.with_jittered_duplicates(0.001, 8)?.sites());
    // Two types at one place are two points.
    let typed = pattern.with_types((0..100).map(|k| if k < 98 { "a" } else { "b" }))?;
    assert_eq!(typed.without_duplicates().type_counts(), [95, 2]);
    Ok(())
}

#[test]
fn types_and_marks_are_checked_and_follow_their_points() -> Outcome {
    let pattern = in_unit_square([[0.1, 0.1], [0.2, 0.2], [0.3, 0.3]])?;
    assert!(pattern.clone().with_types(["a"]).is_err());
    let error = pattern.clone().with_marks([1.0, f64::NAN, 2.0]).unwrap_err();
    assert!(matches!(error, Error::InvalidMarks { rows, .. } if rows.indices() == [1]));
    let pattern = pattern.with_types(["10", "b", "9"])?.with_marks([1.0, 2.0, 3.0])?;
    assert_eq!(pattern.type_names(), ["9", "10", "b"]);
    let last = pattern.filter(|index| index == 2);
    assert_eq!(
        (last.type_of(0), last.marks(), last.type_counts()),
        (Some("9"), Some(&[3.0][..]), vec![1, 0, 0])
    );
    assert!(pattern.of_type("c").unwrap_err().to_string().contains("choose from 9, 10 and b"));
    Ok(())
}
