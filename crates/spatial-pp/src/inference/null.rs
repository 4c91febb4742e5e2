use spatial_core::Stream;

use crate::{Error, PointPattern};

/// A way to simulate patterns like the observed one under a null hypothesis.
///
/// ```
/// use spatial_pp::*;
///
/// /// Keeps each point's x, and redraws its y in the unit square.
/// struct FreeInY;
///
/// impl NullModel for FreeInY {
///     fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
///         let points = observed.sites().x().iter().map(|&x| [x, stream.uniform()]);
///         PointPattern::from_sites(Sites::from_points(points)?, observed.window().clone())
///     }
/// }
///
/// let row = Sites::from_points((0..40).map(|k| [f64::from(k) / 40.0, 0.5]))?;
/// let row = PointPattern::from_sites(row, Window::unit_square())?;
/// let test = EnvelopeTest::new(99).run(&row, &KFunction::default(), &FreeInY)?;
/// assert!(test.p_value().is_some_and(|p| p < 0.05));
/// # Ok::<(), Error>(())
/// ```
pub trait NullModel: Sync {
    /// Simulates one pattern, taking all its randomness from `stream`.
    ///
    /// # Errors
    /// Fails if the model does not suit the observed pattern.
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error>;

    /// What is simulated, to follow "consistent with" in a sentence.
    fn description(&self) -> String {
        "the null model".into()
    }
}

/// Repeats a simulation that has too few points for its statistic, since the data had enough.
pub(crate) fn until_enough_points<T>(
    mut attempt: impl FnMut() -> Result<T, Error>,
) -> Result<T, Error> {
    let mut redraws = 0..1000;
    loop {
        match attempt() {
            Err(Error::TooFewPoints { .. } | Error::TooFewOfType { .. })
                if redraws.next().is_some() => {}
            outcome => return outcome,
        }
    }
}
