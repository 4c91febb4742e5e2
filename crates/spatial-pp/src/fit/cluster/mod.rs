//! Cluster and Cox models.

mod family;
mod pairs;
mod search;
mod variance;

use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_core::{Coefficient, Monitor};

use self::family::{Curves, Family};
use self::pairs::PairLikelihood;
use crate::{
    Dispersal, Error, GibbsFitter, Intensity, KFunction, PairCorrelation, PatternFit, PatternModel,
    PointPattern, Radii, SummaryFunction, Trend, TrendFormula,
};

/// How a [`ClusterFitter`] estimates the clustering.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClusterMethod {
    /// Minimum contrast between the model's K and the data's.
    #[default]
    ContrastK,
    /// Minimum contrast between the model's pair correlation and the data's.
    ContrastPairCorrelation,
    /// Guan's second-order composite likelihood of the close pairs.
    CompositeLikelihood,
    /// The Palm likelihood of Tanaka, Ogata and Stoyan, which treats each point's neighbours as Poisson.
    PalmLikelihood,
}

/// Fits a cluster or Cox model in two steps: the trend as for a Poisson process, then the clustering given the trend.
///
/// The contrast is `∫ w(r) |S(r)^q - Ŝ(r)^q|^p dr`, with the isotropic correction. The search starts from the best few points of a
/// grid. The trend's standard errors allow for the clustering; the cluster parameters have none.
///
/// ```
/// use spatial_pp::{ClusterFitter, NeymanScott, PointProcess, Seed, Window};
///
/// let pattern = NeymanScott::thomas(300.0, 0.005, 6.0).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let fit = ClusterFitter::thomas().max_distance(0.04).fit(&pattern)?;
/// assert!(fit.parameter("sigma").is_some_and(|sigma| (sigma.estimate() - 0.005).abs() < 0.001));
/// # Ok::<(), spatial_pp::Error>(())
/// ```
///
/// # References
/// Waagepetersen (2007), An estimating function approach to inference for inhomogeneous Neyman–Scott processes, *Biometrics*
/// 63, 252–258. Guan (2006), A composite likelihood approach in fitting spatial point process models, *JASA* 101, 1502–1512.
/// Tanaka, Ogata and Stoyan (2008), *Biometrical Journal* 50, 43–57.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("kppm", "mincontrast"))]
pub struct ClusterFitter {
    family: Family,
    trend: GibbsFitter,
    method: ClusterMethod,
    least: Option<f64>,
    greatest: Option<f64>,
    powers: [f64; 2],
    weight_power: f64,
    monitor: Monitor,
}

impl ClusterFitter {
    fn new(family: Family) -> Self {
        Self {
            family,
            trend: GibbsFitter::poisson(),
            method: ClusterMethod::default(),
            least: None,
            greatest: None,
            powers: [0.25, 2.0],
            weight_power: 0.0,
            monitor: Monitor::new(),
        }
    }

    /// Estimates `kappa`, `sigma` and, without a trend, `mu`.
    #[doc(alias = "thomas.estK")]
    pub fn thomas() -> Self {
        Self::neyman_scott(Dispersal::gaussian())
    }

    /// Fits clusters of Poisson size with any dispersal, whose scale is `radius` for a disc and otherwise `scale`.
    pub fn neyman_scott(dispersal: Dispersal) -> Self {
        Self::new(Family::Cluster { dispersal, shape: None })
    }

    /// Fits a shot-noise Cox process. Pairs cannot tell the weights' shape from `kappa`, so it must be given.
    pub fn shot_noise(dispersal: Dispersal, shape: f64) -> Self {
        Self::new(Family::Cluster { dispersal, shape: Some(shape) })
    }

    /// Estimates the `variance`, `scale` and, without a trend, mean `mu` of a log-Gaussian Cox process's field. That is
    /// isotropic, with the family and shape of `like`.
    #[cfg(feature = "geostat")]
    #[doc(alias = "lgcp.estK")]
    pub fn log_gaussian(like: spatial_geostat::Component) -> Self {
        Self::new(Family::LogGaussian(like))
    }

    /// Sets the trend, which is the intensity. By default it is constant.
    pub fn trend(self, trend: TrendFormula) -> Self {
        Self { trend: self.trend.trend(trend), ..self }
    }

    /// Sets the trend's [quadrature](GibbsFitter::quadrature).
    pub fn quadrature(self, cells: usize) -> Self {
        Self { trend: self.trend.quadrature(cells), ..self }
    }

    /// Sets the method.
    pub fn method(self, method: ClusterMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets where a contrast starts. The default is 0.
    pub fn min_distance(self, distance: f64) -> Self {
        Self { least: Some(distance), ..self }
    }

    /// Sets the greatest distance used. The default is K's for a contrast, and half that for a likelihood.
    pub fn max_distance(self, distance: f64) -> Self {
        Self { greatest: Some(distance), ..self }
    }

    /// Sets a contrast's powers. The defaults are q = 1/4 and p = 2.
    pub fn powers(self, q: f64, p: f64) -> Self {
        Self { powers: [q, p], ..self }
    }

    /// Weights a contrast by `w(r) = r^power`. The default is 0; −2 evens out the variance of K itself.
    pub fn weight_power(self, power: f64) -> Self {
        Self { weight_power: power, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { trend: self.trend.monitor(monitor), monitor: monitor.clone(), ..self }
    }

    /// Fits the model. A warning says when the clustering is too weak to tell from a Poisson process.
    ///
    /// # Errors
    /// Fails as a Poisson fit does, with fewer than three points or a trend in types, or if a setting is out of range.
    pub fn fit(&self, pattern: &PointPattern) -> Result<PatternFit, Error> {
        pattern.require_points(3)?;
        if let Family::Cluster { shape: Some(shape), .. } = self.family {
            check::positive("shape", shape)?;
        }
        let problem = self.trend.problem(pattern, self.trend.terms(pattern)?)?;
        check::that(
            problem.terms.types.is_empty(),
            "trend",
            "without types in a cluster model",
            &problem.terms.formula,
        )?;
        let mut estimate = self.trend.estimate(&problem)?;
        let coefficients = problem.natural(estimate.theta.view()).0;
        let trend = Trend::of_terms(problem.terms.clone(), coefficients.clone())?;

        let is_contrast = matches!(
            self.method,
            ClusterMethod::ContrastK | ClusterMethod::ContrastPairCorrelation
        );
        let usual = Radii::default().resolve(pattern)?.pop().unwrap_or(f64::NAN);
        let reach = check::positive(
            "greatest distance",
            self.greatest.unwrap_or(if is_contrast { usual } else { usual / 2.0 }),
        )?;
        let half = pattern.window().diagonal() / 2.0;
        check::that(
            reach <= half,
            "greatest distance",
            format_args!("at most {}, half the window's diagonal", number(half)),
            reach,
        )?;
        let curve = self.observed(pattern, &trend, reach)?;
        let (best, search_warnings) = if is_contrast {
            search::minimise(&self.family, pattern, reach, &self.contrast(&curve)?, &self.monitor)?
        } else {
            let likelihood = PairLikelihood::new(
                pattern,
                &trend,
                reach,
                self.method == ClusterMethod::PalmLikelihood,
                &self.monitor,
            )?;
            search::minimise(
                &self.family,
                pattern,
                reach,
                &|curves| likelihood.loss(curves),
                &self.monitor,
            )?
        };

        let (curves, (structure, parameters)) =
            (self.family.at(best)?, self.family.structure(best, trend.constant())?);
        estimate.covariance = variance::covariance(&problem, &estimate, &curves)?;
        let poisson = self.trend.report(&problem, estimate)?;
        let mut fitted = self.theoretical(&curves, &curve.radii().to_vec()).into_iter();
        Ok(PatternFit {
            model: PatternModel::log_linear(
                pattern.window(),
                problem.terms.clone(),
                coefficients,
                structure,
            )?,
            method: format!("{} up to a distance of {}", self.method_name(), number(reach)),
            parameters: parameters
                .into_iter()
                .map(|(name, value)| Coefficient::new(name, value, None))
                .chain(poisson.parameters)
                .collect(),
            log_likelihood: None,
            curve: Some(curve.with_theoretical(|_| fitted.next().unwrap_or(f64::NAN))),
            warnings: [poisson.warnings, search_warnings].concat(),
            ..poisson
        })
    }

    fn method_name(&self) -> &'static str {
        match self.method {
            ClusterMethod::ContrastK => "minimum contrast on K",
            ClusterMethod::ContrastPairCorrelation => "minimum contrast on the pair correlation",
            ClusterMethod::CompositeLikelihood => "second-order composite likelihood",
            ClusterMethod::PalmLikelihood => "Palm likelihood",
        }
    }

    fn observed(
        &self,
        pattern: &PointPattern,
        trend: &Trend,
        reach: f64,
    ) -> Result<SummaryFunction, Error> {
        // Pairs are weighted so that the reciprocal intensities, taken once, sum to the area.
        let values = Vec::from_iter((0..pattern.len()).map(|index| trend.at(pattern.place(index))));
        let scale = (values.iter().map(|value| value.recip()).sum::<f64>()
            / pattern.window().area())
        .sqrt();
        let intensity = trend
            .constant()
            .is_none()
            .then(|| Intensity::values(pattern, values.iter().map(|value| value * scale)));
        match self.method {
            ClusterMethod::ContrastPairCorrelation => intensity
                .into_iter()
                .fold(PairCorrelation::new(Radii::up_to(reach)), PairCorrelation::intensity)
                .monitor(&self.monitor)
                .estimate(pattern),
            _ => intensity
                .into_iter()
                .fold(KFunction::new(Radii::up_to(reach)), KFunction::intensity)
                .monitor(&self.monitor)
                .estimate(pattern),
        }
    }

    fn theoretical(&self, curves: &Curves<'_>, radii: &[f64]) -> Vec<f64> {
        match self.method {
            ClusterMethod::ContrastPairCorrelation => {
                radii.iter().map(|&r| curves.pair_correlation(r)).collect()
            }
            _ => curves.k(radii),
        }
    }

    /// The contrast as a share of the data's own size, which frees it of units.
    fn contrast(&self, curve: &SummaryFunction) -> Result<impl Fn(&Curves<'_>) -> f64, Error> {
        let (q, p) = (check::positive("q", self.powers[0])?, check::positive("p", self.powers[1])?);
        let least = check::non_negative("least distance", self.least.unwrap_or(0.0))?;
        let power = self.weight_power;
        check::that(power.abs() <= 10.0, "weight power", "from -10 to 10", power)?;
        let usable =
            curve.radii().into_iter().zip(curve.values()).filter(|&(&r, value)| {
                r >= least && value.is_finite() && r.powf(power).is_finite()
            });
        let (radii, targets): (Vec<f64>, Vec<f64>) =
            usable.map(|(&r, value)| (r, value.max(0.0).powf(q))).unzip();
        let weights = Vec::from_iter(radii.iter().map(|r| r.powf(power)));
        let size: f64 =
            targets.iter().zip(&weights).map(|(target, weight)| weight * target.powf(p)).sum();
        check::that(
            radii.len() > 2 && size > 0.0,
            "distances",
            "a range that holds some pairs",
            format_args!("{least} to {}", curve.radii()[curve.radii().len() - 1]),
        )?;
        Ok(move |curves: &Curves<'_>| {
            self.theoretical(curves, &radii)
                .iter()
                .zip(targets.iter().zip(&weights))
                .map(|(fitted, (target, weight))| weight * (fitted.powf(q) - target).abs().powf(p))
                .sum::<f64>()
                / size
        })
    }
}
