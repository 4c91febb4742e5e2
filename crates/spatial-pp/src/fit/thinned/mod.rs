//! The thinned Markov process of Baddeley, Møller and Waagepetersen.

mod likelihood;
mod result;

use spatial_core::internal::text::{count, number};
use spatial_core::internal::{check, memory, parallel};
use spatial_core::{Coefficient, Monitor, Seed, Warning, WarningKind};
use spatial_geom::{Raster, Window};
use spatial_mcmc::MonteCarlo;

use self::likelihood::{LEAST_LOG_GAMMA, Retained, Torus};
pub use self::result::{ThinnedBootstrap, ThinnedEstimate, ThinnedStraussFit};
use crate::gibbs::Frame;
use crate::model::{Smoothing, Structure};
use crate::{
    Error, InhomogeneousPoisson, KernelIntensity, PatternFit, PatternModel, PointPattern,
    PointProcess, Trend,
};

/// Fits a stationary Strauss process of intensity α that was thinned, independently, to a kernel estimate of the intensity.
///
/// For each radius and α it maximises the Monte Carlo likelihood over γ, with β solved to keep α. The process lives on a torus
/// round the window. Data say little about α, so the result takes the first retention, and the radius that is best
/// there. The source's parameters are θ₁ = log β and θ₂ = ½ log γ, since it counts ordered pairs.
///
/// ```
/// use spatial_pp::*;
///
/// let strauss = GibbsProcess::strauss(500.0, 0.2, 0.03);
/// let thinned = Thinned::new(strauss, Trend::function(|[x, _]| 1.0 - x / 2.0, 1.0));
/// let pattern = thinned.simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let found = ThinnedStraussFitter::new([0.03]).draws(1000).fit(&pattern)?;
/// assert!(found.best().gamma() < 0.4 && found.best().log_likelihood_ratio() > 5.0);
/// # Ok::<(), Error>(())
/// ```
///
/// # References
/// Baddeley, Møller and Waagepetersen (2000), Non- and semi-parametric estimation of interaction in inhomogeneous point
/// patterns, *Statistica Neerlandica* 54, 329–350, section 3.
#[derive(Clone, Debug)]
#[must_use]
pub struct ThinnedStraussFitter {
    radii: Vec<f64>,
    retentions: Vec<f64>,
    smoother: KernelIntensity,
    margin: Option<f64>,
    draws: usize,
    trust: f64,
    replicates: usize,
    seed: Seed,
    monitor: Monitor,
}

impl ThinnedStraussFitter {
    /// Prepares a fit at each of these radii.
    pub fn new(radii: impl IntoIterator<Item = f64>) -> Self {
        Self {
            radii: radii.into_iter().collect(),
            retentions: vec![1.0],
            smoother: KernelIntensity::default(),
            margin: None,
            draws: 8000,
            trust: 0.25,
            replicates: 0,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }

    /// Sets the greatest probabilities of retention to try. Each gives an α: the peak intensity over it. The default is 1 alone.
    pub fn retentions(self, retentions: impl IntoIterator<Item = f64>) -> Self {
        Self { retentions: retentions.into_iter().collect(), ..self }
    }

    /// Sets how the intensity is estimated. Its bandwidth should be well above the radii.
    pub fn smoother(self, smoother: KernelIntensity) -> Self {
        Self { smoother, ..self }
    }

    /// Sets how far the torus reaches beyond each side of the bounding rectangle. The default is twice the radius.
    pub fn margin(self, margin: f64) -> Self {
        Self { margin: Some(margin), ..self }
    }

    /// Sets the draws in each importance sample, which are about a step for each point apart. The default is 8,000.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets the furthest that θ₂ moves on one pair of samples. The default is 0.25; it also stops where their efficiency falls to
    /// a quarter.
    pub fn trust(self, trust: f64) -> Self {
        Self { trust, ..self }
    }

    /// Tests the Poisson hypothesis with this many patterns from the estimated intensity. Each is smoothed and fitted afresh,
    /// choice of radius included. The default is none.
    pub fn bootstrap(self, replicates: usize) -> Self {
        Self { replicates, ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// For each radius, the β at which a Strauss process with this γ has the intensity `alpha` on the torus round `window`.
    ///
    /// # Errors
    /// Fails if a setting is out of range, or the repulsion leaves no room for that intensity.
    pub fn solve_beta(&self, window: &Window, alpha: f64, gamma: f64) -> Result<Vec<f64>, Error> {
        check::that(gamma > 0.0 && gamma <= 1.0, "gamma", "above 0 and at most 1", gamma)?;
        let silent = self.monitor.silent();
        self.radii
            .iter()
            .map(|&radius| {
                Ok(self
                    .torus(window, radius, alpha, self.seed, &silent)?
                    .log_beta(gamma.ln())?
                    .exp())
            })
            .collect()
    }

    /// Fits the model.
    ///
    /// # Errors
    /// Fails as kernel smoothing does, with fewer than two points, or if a setting is out of range.
    pub fn fit(&self, pattern: &PointPattern) -> Result<ThinnedStraussFit, Error> {
        pattern.require_points(2)?;
        check::at_least("radii", self.radii.len(), 1)?;
        check::at_least("retentions", self.retentions.len(), 1)?;
        self.retentions.iter().try_for_each(|&retention| {
            check::that(
                retention > 0.0 && retention <= 1.0,
                "retention",
                "above 0 and at most 1",
                retention,
            )
        })?;
        let (smoothing, intensity, mut warnings) =
            Smoothing::estimate(&self.smoother.clone().monitor(&self.monitor.silent()), pattern)?;
        let table = self.table(pattern, &intensity, &self.retentions, self.seed, &self.monitor)?;
        let best = best_of(&table[..self.radii.len()]);
        let bootstrap =
            (self.replicates > 0).then(|| self.resample(pattern, &intensity, &best)).transpose()?;

        let unsettled = table
            .iter()
            .chain(bootstrap.iter().flat_map(|test| test.replicates()))
            .filter(|estimate| !estimate.converged)
            .count();
        let message = format!(
            "{} did not settle, or needed an extreme beta; ask for more draws, or try shorter radii",
            count(unsettled, "fit")
        );
        warnings.extend((unsettled > 0).then(|| Warning::new(WarningKind::NotConverged, message)));
        let bound = match best.gamma().ln() {
            0.0 => Some(
                "`gamma` is 1, so the points show no repulsion; a Poisson model may suffice, or else a cluster model",
            ),
            log if log < LEAST_LOG_GAMMA + 1e-6 => {
                Some("`gamma` is at its least, so the radius acts as a hard core; try longer ones")
            }
            _ => None,
        };
        let is_end = [f64::min, f64::max]
            .iter()
            .any(|&pick| self.radii.iter().copied().reduce(pick) == Some(best.radius));
        let bound = bound.or((is_end && self.radii.len() > 2)
            .then_some("the best radius is at the end of those tried; try others beyond it"));
        warnings.extend(bound.map(|message| Warning::new(WarningKind::ParameterAtBound, message)));

        let ThinnedEstimate { beta, gamma, radius, alpha, .. } = best;
        let method = format!(
            "Monte Carlo maximum likelihood from {}, seed {}; kernel intensity of bandwidth {}",
            count(self.draws, "draw"),
            self.seed,
            number(smoothing.bandwidth)
        );
        let model = PatternModel::smoothed(
            pattern.window(),
            intensity,
            smoothing,
            Structure::ThinnedStrauss { beta, gamma, radius, alpha },
        );
        let error = Some(gamma * gamma.ln().abs() / best.wald().sqrt());
        let parameters = [
            ("beta", beta, None),
            ("gamma", gamma, error),
            ("radius", radius, None),
            ("alpha", alpha, None),
        ];
        let parameters =
            parameters.map(|(name, value, error)| Coefficient::new(name, value, error)).to_vec();
        Ok(ThinnedStraussFit {
            fit: PatternFit { parameters, ..PatternFit::new(model, method, warnings) },
            best,
            table,
            bootstrap,
        })
    }

    fn torus<'a>(
        &self,
        window: &Window,
        radius: f64,
        alpha: f64,
        seed: Seed,
        monitor: &'a Monitor,
    ) -> Result<Torus<'a>, Error> {
        let margin = self.margin.unwrap_or(2.0 * check::positive("radius", radius)?);
        check::that(
            margin > radius && margin.is_finite(),
            "margin",
            format_args!("above the radius of {radius}"),
            margin,
        )?;
        let (frame, draws) =
            (Frame::around(window, margin)?, check::at_least("draws", self.draws, 100)?);
        memory::room_for(
            40.0 * (check::positive("alpha", alpha)? * frame.area() + draws as f64),
            "the draws",
            "draw fewer, or raise the retention",
        )?;
        Ok(Torus { frame, radius, alpha, draws, seed, monitor })
    }

    /// A row for each retention and radius, with the radius running fastest.
    fn table(
        &self,
        pattern: &PointPattern,
        intensity: &Raster,
        retentions: &[f64],
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Vec<ThinnedEstimate>, Error> {
        let (peak, trust) = (
            intensity.values().fold(0.0, |most, value| value.max(most)),
            check::positive("trust", self.trust)?,
        );
        let rows = Vec::from_iter(
            retentions
                .iter()
                .flat_map(|&retention| self.radii.iter().map(move |&radius| (retention, radius))),
        );
        let (task, silent) = (monitor.task("fits", rows.len()), monitor.silent());
        let row = |&(retention, radius): &(f64, f64)| {
            let alpha = peak / retention;
            let found = self
                .torus(pattern.window(), radius, alpha, seed, &silent)?
                .maximise(&Retained { pattern, intensity }, 2.0 * trust)?;
            let [beta, gamma] = found.theta.map(f64::exp);
            let wald = found.theta[1].powi(2) * found.information.max(0.0);
            task.advance(1)?;
            Ok(ThinnedEstimate {
                retention,
                alpha,
                radius,
                beta,
                gamma,
                log_likelihood_ratio: found.log_ratio,
                wald,
                converged: found.converged,
            })
        };
        parallel::each(&rows).try_map(row)
    }

    fn resample(
        &self,
        pattern: &PointPattern,
        intensity: &Raster,
        observed: &ThinnedEstimate,
    ) -> Result<ThinnedBootstrap, Error> {
        let (null, silent) =
            (InhomogeneousPoisson::new(Trend::raster(intensity.clone())), self.monitor.silent());
        // The bootstrap takes a seed of its own, since the data's samples have used the first few streams.
        let runs = MonteCarlo::new(self.replicates)
            .seed(self.seed.stream(u64::MAX).bits())
            .monitor(&self.monitor);
        let replicates = runs.collect(|stream| {
            crate::inference::until_enough_points(|| {
                let simulated = null.simulate(pattern.window(), stream)?;
                simulated.require_points(2)?;
                let (_, intensity, _) =
                    Smoothing::estimate(&self.smoother.clone().monitor(&silent), &simulated)?;
                Ok(best_of(&self.table(
                    &simulated,
                    &intensity,
                    &self.retentions[..1],
                    stream.bits().into(),
                    &silent,
                )?))
            })
        })?;
        Ok(ThinnedBootstrap::new(observed, replicates))
    }
}

fn best_of(rows: &[ThinnedEstimate]) -> ThinnedEstimate {
    rows.iter()
        .fold(&rows[0], |best, row| {
            if row.log_likelihood_ratio > best.log_likelihood_ratio { row } else { best }
        })
        .clone()
}
