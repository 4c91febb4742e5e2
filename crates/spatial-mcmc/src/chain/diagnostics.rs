use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::maths::normal_quantile;
use spatial_linalg::internal::autocovariances;

use crate::Error;

/// How well some chains have sampled one variable.
///
/// Every chain is split in half first, so that a drift shows as disagreement. R-hat and the effective sizes are NaN
/// for draws that never vary, or are fewer than six to a chain.
///
/// ```
/// use spatial_mcmc::ndarray::Array2;
/// use spatial_mcmc::{Diagnostics, Seed};
///
/// let mut stream = Seed::new(1).stream(0);
/// let apart = Array2::from_shape_fn((2, 500), |(chain, _)| chain as f64 + stream.normal());
/// assert!(Diagnostics::new(apart.view())?.r_hat() > 1.1);
/// # Ok::<(), spatial_mcmc::Error>(())
/// ```
///
/// # References
/// Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Rank-normalization, folding, and localization: an improved
/// R-hat for assessing convergence of MCMC, *Bayesian Analysis* 16, 667–718.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Diagnostics {
    mean: f64,
    sd: f64,
    monte_carlo_error: f64,
    r_hat: f64,
    bulk_size: f64,
    tail_size: f64,
}

impl Diagnostics {
    /// Takes the draws with a row for each chain.
    ///
    /// # Errors
    /// Fails unless there are draws, all finite.
    pub fn new(draws: ArrayView2<'_, f64>) -> Result<Self, Error> {
        check::at_least("draws", draws.len(), 1)?;
        check::that(draws.iter().all(|draw| draw.abs() < 1e150), "draws", "finite", "not")?;
        let mut sorted = Vec::from_iter(draws.iter().copied());
        sorted.sort_unstable_by(f64::total_cmp);
        let quantile = |level: f64| {
            let place = level * (sorted.len() - 1) as f64;
            let [low, high] = [place.floor(), place.ceil()].map(|index| sorted[index as usize]);
            low + place.fract() * (high - low)
        };
        let (halves, median) = (split(draws), quantile(0.5));
        let (bulk, folded) =
            (normal_scores(&halves), normal_scores(&halves.mapv(|x| (x - median).abs())));
        let [low, high] = [0.05, 0.95]
            .map(quantile)
            .map(|cut| effective_size(&halves.mapv(|x| f64::from(x <= cut))));
        let sd = if draws.len() > 1 { draws.std(1.0) } else { f64::NAN };
        Ok(Self {
            mean: draws.sum() / draws.len() as f64,
            sd,
            monte_carlo_error: sd / effective_size(&halves).sqrt(),
            r_hat: r_hat(&bulk).max(r_hat(&folded)),
            bulk_size: effective_size(&bulk),
            tail_size: low.min(high),
        })
    }

    /// The mean of all draws.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard deviation of all draws.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The standard error of the mean, given the autocorrelation.
    #[doc(alias = "mcse_mean")]
    pub fn monte_carlo_error(&self) -> f64 {
        self.monte_carlo_error
    }

    /// The greater of the rank-normalised split R-hats for location and for spread. It should be below 1.01.
    #[doc(alias("gelman.diag", "rhat"))]
    pub fn r_hat(&self) -> f64 {
        self.r_hat
    }

    /// The number of independent draws that would locate the centre as well.
    #[doc(alias("effectiveSize", "ess_bulk"))]
    pub fn bulk_size(&self) -> f64 {
        self.bulk_size
    }

    /// The effective sample size for the 5% or the 95% quantile, whichever is less.
    #[doc(alias = "ess_tail")]
    pub fn tail_size(&self) -> f64 {
        self.tail_size
    }
}

/// Splits each chain into two halves. A chain of odd length loses its middle draw.
fn split(draws: ArrayView2<'_, f64>) -> Array2<f64> {
    let half = draws.ncols() / 2;
    concatenate![Axis(0), draws.slice(s![.., ..half]), draws.slice(s![.., draws.ncols() - half..])]
}

/// Blom's scores of the ranks among all chains. Ties share their mean rank.
fn normal_scores(draws: &Array2<f64>) -> Array2<f64> {
    let mut places = Vec::from_iter(draws.indexed_iter());
    places.sort_unstable_by(|a, b| a.1.total_cmp(b.1));
    let (mut scores, mut below) = (Array2::zeros(draws.dim()), 0.0);
    for ties in places.chunk_by(|a, b| a.1 == b.1) {
        let rank = below + (ties.len() as f64 + 1.0) / 2.0;
        let score = normal_quantile((rank - 0.375) / (draws.len() as f64 + 0.25));
        ties.iter().for_each(|(place, _)| scores[*place] = score);
        below += ties.len() as f64;
    }
    scores
}

/// The mean variance within chains, and the estimate that adds the variance between them.
fn variances(draws: &Array2<f64>) -> Option<[f64; 2]> {
    let first = draws.first().filter(|_| draws.ncols() >= 3)?;
    draws.iter().find(|draw| *draw != first)?;
    let (length, within) = (draws.ncols() as f64, draws.var_axis(Axis(1), 1.0).mean()?);
    Some([within, within * (length - 1.0) / length + draws.mean_axis(Axis(1))?.var(1.0)])
}

fn r_hat(draws: &Array2<f64>) -> f64 {
    variances(draws).map_or(f64::NAN, |[within, pooled]| (pooled / within).sqrt())
}

/// Estimates the effective sample size by Geyer's initial monotone sequence, in which the sums of two successive
/// autocorrelations are positive and falling.
fn effective_size(draws: &Array2<f64>) -> f64 {
    let Some([within, pooled]) = variances(draws) else { return f64::NAN };
    let mut covariances = Array1::<f64>::zeros(draws.ncols());
    for chain in draws.rows() {
        covariances.scaled_add(
            1.0 / draws.nrows() as f64,
            &Array1::from(autocovariances(&chain.to_vec())),
        );
    }
    let correlation =
        |lag: usize| if lag == 0 { 1.0 } else { 1.0 - (within - covariances[lag]) / pooled };
    let pair = |lag: usize| correlation(lag) + correlation(lag + 1);
    let (mut time, mut ceiling, mut lag) = (-1.0, f64::INFINITY, 0);
    while lag + 5 < draws.ncols() && pair(lag) > 0.0 {
        ceiling = pair(lag).min(ceiling);
        (time, lag) = (time + 2.0 * ceiling, lag + 2);
    }
    // Half of the next even lag steadies the estimate for antithetic chains, and so does the floor.
    let total = draws.len() as f64;
    total / (time + correlation(lag).max(0.0)).max(1.0 / total.log10())
}
