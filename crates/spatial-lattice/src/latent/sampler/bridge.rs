//! The marginal likelihood, by the optimal bridge of Meng and Wong (1996) from the approximation to the posterior.

/// Fewer effective draws than this, from either side, give no usable estimate.
const LEAST_OVERLAP: f64 = 10.0;

/// Estimates the log marginal likelihood. Each number given is the logarithm of the unnormalised posterior over the
/// approximation, at a draw from one of the two.
pub(super) fn log_evidence(posterior: &[f64], approximate: &[f64]) -> Option<f64> {
    let odds = (posterior.len() as f64 / approximate.len() as f64).ln();
    // The estimate is the root at which as many draws are wrongly classified in either direction.
    let misclassified = |all: &[f64], side: f64, estimate: f64| {
        all.iter().map(|ratio| 1.0 / (1.0 + (side * (ratio + odds - estimate)).exp())).sum::<f64>()
    };
    let bisect = |[low, high]: [f64; 2], _| match low.midpoint(high) {
        middle
            if misclassified(posterior, 1.0, middle) > misclassified(approximate, -1.0, middle) =>
        {
            [low, middle]
        }
        middle => [middle, high],
    };
    let estimate = (0..50).fold([posterior[0] - 1e3, posterior[0] + 1e3], bisect)[0];
    (misclassified(posterior, 1.0, estimate).min(misclassified(approximate, -1.0, estimate))
        >= LEAST_OVERLAP)
        .then_some(estimate)
}
