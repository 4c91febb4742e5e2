use super::Neighbour;

/// An interaction of your own, which then serves for simulation, fitting and residuals alike.
///
/// The density of a pattern is in proportion to its trends' product times `Π γ_k ^ s_k`, for some statistics `s_k`. You
/// say how much one more point adds to each. The conditional intensity is then `trend × Π γ_k ^ change_k`.
///
/// ```
/// use spatial_pp::*;
///
/// /// A repulsion that fades with distance: each pair adds 1 - d / 0.1.
/// struct Decay;
///
/// impl Potential for Decay {
///     fn range(&self) -> f64 { 0.1 }
///     fn names(&self) -> Vec<String> { vec!["gamma".into()] }
///     fn greatest(&self, _statistic: usize) -> f64 { 1.0 }
///     fn change(&self, _kind: usize, near: &[Neighbour], change: &mut [f64]) -> bool {
///         change[0] = near.iter().map(|other| 1.0 - other.distance() / 0.1).sum();
///         true
///     }
/// }
///
/// let process = GibbsProcess::new(200.0, Interaction::custom(Decay), [0.2]);
/// let pattern = process.simulate(&Window::rectangle([0.0, 3.0], [0.0, 3.0])?, &mut Seed::new(1).stream(0))?;
/// let fit = GibbsFitter::new(Interaction::custom(Decay)).fit(&pattern)?;
/// assert!(fit.parameter("gamma").is_some_and(|gamma| (gamma.estimate() - 0.2).abs() < 0.08));
/// # Ok::<(), Error>(())
/// ```
pub trait Potential: Send + Sync {
    /// The distance beyond which no point affects a change.
    fn range(&self) -> f64;

    /// The name of each statistic's parameter γ.
    fn names(&self) -> Vec<String>;

    /// Writes what a new point with these neighbours adds to each statistic, into zeros, and says whether it is allowed
    /// at all. `kind` is its place among the trend's types. The sums must not depend on the order in which points arrive.
    fn change(&self, kind: usize, neighbours: &[Neighbour], change: &mut [f64]) -> bool;

    /// The greatest γ for which the process exists. By default there is none.
    fn greatest(&self, _statistic: usize) -> f64 {
        f64::INFINITY
    }
}
