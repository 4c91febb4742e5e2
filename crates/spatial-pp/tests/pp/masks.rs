use approx::assert_relative_eq;
use spatial_pp::*;

use crate::{Outcome, WEIGHTS, sample};

#[test]
fn every_summary_in_a_mask_equals_that_in_the_polygon_of_its_cells() -> Outcome {
    let grid = Grid::new(Bounds::new([0.0, 200.0], [0.0, 200.0])?, 25, 16)?;
    let is_inside =
        |[x, y, _]: [f64; 3]| f64::from((30.0..110.0).contains(&(x - 90.0).hypot(y - 110.0)));
    let mask = Window::mask(&Raster::new(grid, grid.centres().iter().map(is_inside))?)?;
    let polygon = Window::from_polygons(mask.to_polygons())?;
    let [masked, outlined] = [mask, polygon].map(|window| {
        PointPattern::clipped(sample("longleaf").unwrap().sites().clone(), window).unwrap()
    });
    assert!(masked.len() > 300 && masked.len() < 584);
    let mut summaries: Vec<Box<dyn Summary>> = vec![
        Box::new(JFunction::default().resolution(37)),
        Box::new(
            PairCorrelation::default()
                .intensity(Intensity::leave_one_out(KernelIntensity::default())),
        ),
    ];
    summaries.extend(WEIGHTS.map(|(_, edge)| Box::new(KFunction::default().correction(edge)) as _));
    for summary in summaries {
        let [ours, theirs] = [&masked, &outlined]
            .map(|pattern| summary.evaluate(pattern, &[3.3, 7.7, 11.1], &Monitor::new()).unwrap());
        for (ours, theirs) in ours.values().iter().zip(theirs.values()) {
            assert_relative_eq!(ours, theirs, max_relative = 1e-9);
        }
    }
    let [ours, theirs] = [&masked, &outlined]
        .map(|pattern| QuadratTest::new(3, 3).run(pattern).unwrap().statistic());
    assert_relative_eq!(ours, theirs, max_relative = 1e-9);
    Ok(())
}
