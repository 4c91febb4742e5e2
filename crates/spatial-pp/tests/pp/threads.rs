use spatial_core::internal::parallel::with_threads;
use spatial_pp::*;

use crate::{Outcome, sample, uniform};

fn summaries() -> Vec<Box<dyn Summary>> {
    let smoothed = || Intensity::leave_one_out(KernelIntensity::new(Bandwidth::Fixed(8.0)));
    vec![
        Box::new(KFunction::default().correction(Correction::Ohser).dot("a")),
        Box::new(KFunction::default().sector(10.0, 100.0).mark_weighted(TestFunction::product())),
        Box::new(PairCorrelation::default().cross("a", "b").intensity(smoothed())),
        Box::new(JFunction::default().cross("b", "a").correction(Censoring::Hanisch)),
        Box::new(JFunction::default().intensity(smoothed())),
        Box::new(RescaledG::default().intensity(smoothed())),
        Box::new(MarkCorrelation::variance(Radii::default())),
    ]
}

fn marked(points: usize) -> Result<PointPattern, Error> {
    let pattern = uniform(points, sample("holed")?.window(), 0)?;
    pattern
        .with_types((0..points).map(|k| ["a", "b"][k % 2]))?
        .with_marks((0..points).map(|k| 2.0 + (k as f64).sin()))
}

#[test]
fn every_summary_has_the_same_bits_on_any_number_of_threads() -> Outcome {
    let pattern = marked(2500)?;
    for summary in summaries() {
        let estimate = || summary.evaluate(&pattern, &[0.5, 2.0, 4.0], &Monitor::new());
        let [one, three] = [1, 3].map(|threads| with_threads(threads, estimate).unwrap().unwrap());
        assert!(one.values().iter().all(|value| value.is_finite()), "{one}");
        assert_eq!(one.values().mapv(f64::to_bits), three.values().mapv(f64::to_bits));
    }
    Ok(())
}

#[test]
fn every_summary_can_be_cancelled_and_refuses_tiny_patterns() -> Outcome {
    let cancelled = Monitor::new();
    cancelled.cancel();
    for summary in summaries() {
        assert!(matches!(
            summary.evaluate(&marked(100)?, &[1.0], &cancelled),
            Err(Error::Cancelled(_))
        ));
        for points in [0, 1] {
            assert!(summary.evaluate(&marked(points)?, &[1.0], &Monitor::new()).is_err());
        }
    }
    Ok(())
}
