//! A point process with every parameter fixed, in the window where it was fitted.

mod predict;
mod refit;
mod saved;

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spatial_core::{Monitor, Stream, Warning};
use spatial_geom::{Raster, Window};

use crate::gibbs::Kind;
use crate::simulate::Shape;
use crate::trend::Terms;
use crate::{
    ClusterSize, Dispersal, Edges, Error, GibbsProcess, InhomogeneousPoisson, IntensityCorrection,
    Interaction, Kernel, KernelIntensity, NeymanScott, PointPattern, PointProcess, Thinned, Trend,
};

/// A fitted model. It predicts, saves to JSON, and as a [`PointProcess`] simulates and serves as an envelope's null.
///
/// ```
/// use spatial_pp::*;
///
/// let pattern = NeymanScott::thomas(20.0, 0.03, 8.0).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let saved = ClusterFitter::thomas().fit(&pattern)?.model().to_json()?;
/// let model = PatternModel::from_json(&saved)?;
/// let test = EnvelopeTest::new(39).run(&pattern, &LFunction::default(), &model)?;
/// assert!(test.p_value().is_some_and(|p| p > 0.05));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("simulate.ppm", "simulate.kppm"))]
pub struct PatternModel {
    window: Window,
    source: Source,
    trend: Trend,
    structure: Structure,
    monitor: Monitor,
}

/// Where the trend came from.
#[derive(Clone, Debug)]
enum Source {
    LogLinear(Arc<Terms>, Vec<f64>),
    Smoothed(Arc<Raster>, Smoothing),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Smoothing {
    pub(crate) bandwidth: f64,
    kernel: Kernel,
    correction: IntensityCorrection,
}

impl Smoothing {
    /// The estimate on a grid that has a value in every cell.
    pub(crate) fn estimate(
        smoother: &KernelIntensity,
        pattern: &PointPattern,
    ) -> Result<(Self, Raster, Vec<Warning>), Error> {
        let (smoothed, bounds) = (smoother.fit(pattern)?, pattern.window().bounds());
        let [columns, rows] = [bounds.width(), bounds.height()]
            .map(|side| (8.0 * side / smoothed.bandwidth()).clamp(64.0, 512.0) as usize);
        let smoothing = Self {
            bandwidth: smoothed.bandwidth(),
            kernel: smoothed.kernel,
            correction: smoothed.correction,
        };
        Ok((smoothing, smoothed.raster(columns, rows)?.filled(), smoothed.warnings().to_vec()))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Structure {
    Gibbs {
        interaction: Kind,
        strengths: Vec<f64>,
        edges: Edges,
    },
    Cluster {
        dispersal: Shape,
        kappa: f64,
        scale: f64,
        shape: Option<f64>,
    },
    #[cfg(feature = "geostat")]
    LogGaussian {
        covariance: spatial_geostat::Model,
    },
    ThinnedStrauss {
        beta: f64,
        gamma: f64,
        radius: f64,
        alpha: f64,
    },
}

impl PatternModel {
    pub(crate) fn log_linear(
        window: &Window,
        terms: Arc<Terms>,
        coefficients: Vec<f64>,
        structure: Structure,
    ) -> Result<Self, Error> {
        let (trend, source) = (
            Trend::of_terms(terms.clone(), coefficients.clone())?,
            Source::LogLinear(terms, coefficients),
        );
        Ok(Self { window: window.clone(), source, trend, structure, monitor: Monitor::new() })
    }

    pub(crate) fn smoothed(
        window: &Window,
        intensity: Raster,
        smoothing: Smoothing,
        structure: Structure,
    ) -> Self {
        let (trend, source) =
            (Trend::raster(intensity.clone()), Source::Smoothed(intensity.into(), smoothing));
        Self { window: window.clone(), source, trend, structure, monitor: Monitor::new() }
    }

    /// Makes simulations and predictions stop if `monitor` is cancelled.
    #[must_use]
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// The window of the data.
    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The intensity, or for a Gibbs model the first-order term.
    pub fn trend(&self) -> &Trend {
        &self.trend
    }

    /// A Gibbs model's process, to simulate with other settings; none for other models, Poisson ones included.
    pub fn gibbs_process(&self) -> Option<GibbsProcess> {
        let (interaction, strengths, edges) = self.interaction()?;
        Some(
            GibbsProcess::new(self.trend.clone(), interaction, strengths.to_vec())
                .edges(edges)
                .monitor(&self.monitor.silent()),
        )
    }

    pub(crate) fn interaction(&self) -> Option<(Interaction, &[f64], Edges)> {
        match &self.structure {
            Structure::Gibbs { interaction: Kind::None, .. } => None,
            Structure::Gibbs { interaction, strengths, edges } => {
                Some((Interaction(interaction.clone()), strengths, *edges))
            }
            _ => None,
        }
    }

    pub(crate) fn terms(&self) -> Option<&Terms> {
        if let Source::LogLinear(terms, _) = &self.source { Some(terms) } else { None }
    }

    /// The kind of model, with an article.
    pub(crate) fn title(&self) -> String {
        let process = match &self.structure {
            Structure::Gibbs { interaction, .. } => Interaction(interaction.clone()).title().into(),
            Structure::Cluster { dispersal, shape, .. } => {
                Dispersal(dispersal.clone()).title(shape.is_some()).into()
            }
            #[cfg(feature = "geostat")]
            Structure::LogGaussian { covariance } => {
                let families = Vec::from_iter(
                    covariance.components().iter().map(|component| component.family().to_string()),
                );
                format!("a log-Gaussian Cox process ({} covariance)", families.join(" + "))
            }
            Structure::ThinnedStrauss { .. } => "a thinned Strauss process".to_owned(),
        };
        match self.terms().filter(|terms| !terms.formula.terms().is_empty()) {
            Some(terms) => format!("{process} with trend {}", terms.formula),
            None => process,
        }
    }

    fn process(&self) -> Box<dyn PointProcess> {
        let trend = self.trend.clone();
        match (self.gibbs_process(), self.structure.clone()) {
            (Some(process), _) => Box::new(process),
            (_, Structure::Gibbs { .. }) => Box::new(InhomogeneousPoisson::new(trend)),
            (_, Structure::Cluster { dispersal, kappa, scale, shape }) => {
                let size =
                    shape.map_or(ClusterSize::poisson(1.0), |shape| ClusterSize::gamma(1.0, shape));
                Box::new(
                    NeymanScott::new(kappa, Dispersal(dispersal), scale, size).intensity(trend),
                )
            }
            #[cfg(feature = "geostat")]
            (_, Structure::LogGaussian { covariance }) => {
                Box::new(crate::LogGaussianCox::new(trend, covariance))
            }
            (_, Structure::ThinnedStrauss { beta, gamma, radius, alpha }) => {
                let retention =
                    Trend::function(move |place| (trend.at(place) / alpha).clamp(0.0, 1.0), 1.0);
                Box::new(Thinned::new(
                    GibbsProcess::strauss(beta, gamma, radius).monitor(&self.monitor.silent()),
                    retention,
                ))
            }
        }
    }
}

impl PointProcess for PatternModel {
    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        self.process().simulate(window, stream)
    }

    fn description(&self) -> String {
        format!("{}, as fitted", self.title())
    }

    fn k_function(&self, distance: f64) -> Option<f64> {
        self.process().k_function(distance)
    }

    fn pair_correlation(&self, distance: f64) -> Option<f64> {
        self.process().pair_correlation(distance)
    }
}

impl fmt::Display for PatternModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title())
    }
}
