//! `spatial pp fit`.

mod clusters;
mod report;
mod thinning;

use clap::{Args, ValueEnum};
use spatial_core::{Monitor, Seed, Warning, WarningKind};
use spatial_pp::{
    ClusterFitter, Error, GibbsFitter, GibbsMethod, Interaction, PatternFit, PointPattern,
    ThinnedStraussFitter, TrendFormula,
};

use self::clusters::ClusterOptions;
use self::report::Fitted;
use self::thinning::ThinningOptions;
use super::analysis;
use super::estimator::Optionally;
use super::function::name_of;
use super::pattern::{Marks, PatternOptions};
use super::trend::{EdgeOptions, TrendOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::Kind;

#[derive(Clone, Copy, PartialEq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Model {
    /// Independent points
    Poisson,
    /// A factor gamma, at most 1, for each pair within --radius
    Strauss,
    /// No pair within --hard-core
    #[value(alias = "hard-core")]
    Hardcore,
    /// Both of those
    #[value(alias = "strauss-hard-core")]
    StraussHardcore,
    /// A factor for the ring up to each of the radii
    Piecewise,
    /// A Strauss factor for each two types in --marks, with one radius, or one for each of 1-1, 1-2, ..., 2-2, ...
    MultitypeStrauss,
    /// A factor for each neighbour, up to --saturation; it may attract
    Geyer,
    /// A factor for the overlap of discs of --radius; it may attract
    #[value(alias = "area-interaction")]
    Area,
    /// Normal clusters
    Thomas,
    /// Clusters in discs
    #[value(alias = "matclust")]
    MaternCluster,
    /// Clusters with any --dispersal
    NeymanScott,
    /// The same with gamma weights of a given --shape
    ShotNoise,
    /// The log-Gaussian Cox process
    Lgcp,
    /// A stationary Strauss process, thinned to a kernel estimate of the intensity
    ThinnedStrauss,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Poisson and Gibbs models: the (pseudo)likelihood by quadrature
    #[value(alias = "mpl", alias = "quadrature")]
    Pseudolikelihood,
    /// Poisson and Gibbs models: regression against random dummy points
    #[value(alias = "logi")]
    Logistic,
    /// Gibbs models: residuals of several test functions
    TakacsFiksel,
    /// Gibbs models: Monte Carlo maximum likelihood, which for a Poisson model is the quadrature's
    #[value(alias = "ml", alias = "mcmle")]
    Mcml,
    /// Cluster and Cox models: minimum contrast on K
    #[value(alias = "mincon")]
    Contrast,
    /// The same on the pair correlation
    ContrastPcf,
    /// Cluster and Cox models: second-order composite likelihood
    #[value(alias = "clik2")]
    Composite,
    /// Cluster and Cox models: Palm likelihood
    Palm,
}

/// Fit a Poisson, Gibbs, cluster or Cox model
///
/// -o saves the model as .json, for `diagnose`, `predict`, `simulate` and `envelope --null`, or its estimates as .csv.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp fit datasets/redwood.csv --window 0,1,-1,0 --model thomas -o thomas.json --plot fit.png")]
pub(crate) struct Options {
    /// The point process
    #[arg(long, default_value = "poisson")]
    model: Model,
    #[command(flatten)]
    trend: TrendOptions,
    /// How to estimate [default: pseudolikelihood, or contrast for cluster and Cox models]
    #[arg(long)]
    method: Option<Method>,
    /// The quadrature's cells along each side [default: 256 or more]
    #[arg(long, value_name = "N", value_parser = options::count)]
    quadrature: Option<usize>,
    /// The radius of interaction. Of several, the best is chosen [default: the best up to about the points' spacing]
    #[arg(long, value_name = "R,...", value_delimiter = ',', value_parser = options::positive, help_heading = "Gibbs models")]
    radius: Vec<f64>,
    /// The hard core [default: n / (n + 1) of the least distance]
    #[arg(long, value_name = "R", value_parser = options::positive, help_heading = "Gibbs models")]
    hard_core: Option<f64>,
    /// The most neighbours that count in Geyer's model [default: 2]
    #[arg(long, value_name = "S", value_parser = options::positive, help_heading = "Gibbs models")]
    saturation: Option<f64>,
    /// The width of the border whose points count only as neighbours [default: the range of interaction]
    #[arg(long, value_name = "R", value_parser = options::non_negative, help_heading = "Gibbs models")]
    border: Option<f64>,
    /// The draws in each round of Monte Carlo likelihood [default: 4000, or for thinned-strauss 8000]
    #[arg(long, value_name = "N", value_parser = options::count, help_heading = "Gibbs models")]
    draws: Option<usize>,
    #[command(flatten, next_help_heading = "Gibbs models")]
    edges: EdgeOptions,
    #[command(flatten)]
    clusters: ClusterOptions,
    #[command(flatten)]
    thinning: ThinningOptions,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table])?;
        self.check()?;
        let has_types = self.model == Model::MultitypeStrauss || self.trend.uses_types();
        let data =
            self.pattern.load(if has_types { Marks::Types } else { Marks::Unused }, context)?;
        data.refuse_measurements()?;
        let trend = self.trend.read(context)?;
        if self.model == Model::Geyer && self.saturation.is_none() {
            context.warn([&Warning::new(
                WarningKind::Assumption,
                "no --saturation was given, so 2 is assumed",
            )]);
        }
        let seed = context.seed();
        analysis::run(&data, context, |pattern, monitor| match self.model {
            Model::ThinnedStrauss => Ok(Fitted::thinned(
                self.model,
                self.thinning
                    .settings(pattern, &self.radius)
                    .with_some(self.draws, ThinnedStraussFitter::draws)
                    .seed(seed)
                    .monitor(monitor)
                    .fit(pattern)?,
            )),
            _ if self.is_cluster() => Ok(Fitted::new(
                self.model,
                self.clusters
                    .settings(self.model, self.method)
                    .with_some(self.quadrature, ClusterFitter::quadrature)
                    .with_some(trend.clone(), ClusterFitter::trend)
                    .monitor(monitor)
                    .fit(pattern)?,
            )),
            _ => Ok(Fitted::new(self.model, self.gibbs(pattern, trend.clone(), seed, monitor)?)),
        })
    }

    fn is_cluster(&self) -> bool {
        [Model::Thomas, Model::MaternCluster, Model::NeymanScott, Model::ShotNoise, Model::Lgcp]
            .contains(&self.model)
    }

    fn check(&self) -> Result<(), Failure> {
        let (is, clusters, thinning) =
            (|models: &[Model]| models.contains(&self.model), &self.clusters, &self.thinning);
        let (is_cluster, is_thinned) = (self.is_cluster(), self.model == Model::ThinnedStrauss);
        let is_gibbs = !is_cluster && !is_thinned && self.model != Model::Poisson;
        let (method, model) = (
            self.method.as_ref().map(name_of).unwrap_or_default(),
            format!("--model {}", name_of(&self.model)),
        );
        let is_contrast =
            is_cluster && !matches!(self.method, Some(Method::Composite | Method::Palm));
        let suits = match self.method {
            Some(Method::Contrast | Method::ContrastPcf | Method::Composite | Method::Palm) => {
                is_cluster
            }
            Some(Method::Mcml) => !is_cluster,
            Some(Method::TakacsFiksel) => is_gibbs,
            _ => !is_cluster && !is_thinned,
        };
        let settings = [
            (&*format!("method {method}"), self.method.is_some(), suits),
            ("trend or --covariate", self.trend.is_given(), !is_thinned),
            ("quadrature", self.quadrature.is_some(), !is_thinned),
            ("radius", !self.radius.is_empty(), is_gibbs || is_thinned),
            (
                "hard-core",
                self.hard_core.is_some(),
                is(&[Model::StraussHardcore]) || (is(&[Model::Hardcore]) && self.radius.is_empty()),
            ),
            ("saturation", self.saturation.is_some(), is(&[Model::Geyer])),
            ("border", self.border.is_some(), !is_cluster && !is_thinned),
            (
                "draws, without --method mcml,",
                self.draws.is_some(),
                is_thinned || (is_gibbs && self.method == Some(Method::Mcml)),
            ),
            (self.edges.name(), self.edges.chosen().is_some(), is_gibbs),
            (
                "dispersal",
                clusters.dispersal.is_some(),
                is(&[Model::NeymanScott, Model::ShotNoise]),
            ),
            ("covariance", clusters.covariance.is_some(), is(&[Model::Lgcp])),
            ("shape", clusters.shape.is_some(), is(&[Model::ShotNoise, Model::Lgcp])),
            ("rmin", clusters.rmin.is_some(), is_contrast),
            ("rmax", clusters.rmax.is_some(), is_cluster),
            ("powers", clusters.powers.is_some(), is_contrast),
            ("weight-power", clusters.weight_power.is_some(), is_contrast),
            ("bandwidth", thinning.bandwidth.is_some(), is_thinned),
            ("kernel", thinning.kernel.is_some(), is_thinned),
            ("retention", !thinning.retention.is_empty(), is_thinned),
            ("bootstrap", thinning.bootstrap.is_some(), is_thinned),
        ];
        options::refuse_unused(
            &settings,
            &if suits && self.method.is_some() {
                format!("{model} --method {method}")
            } else {
                model.clone()
            },
        )?;
        match self.radius.len() {
            0 if is(&[Model::Piecewise]) => Err(Failure::usage(format!(
                "{model} needs the rings' radii, as in --radius 0.05,0.1"
            ))),
            2.. if is(&[Model::Hardcore]) => {
                Err(Failure::usage(format!("{model} takes one radius")))
            }
            _ => Ok(()),
        }
    }

    fn gibbs(
        &self,
        pattern: &PointPattern,
        trend: Option<TrendFormula>,
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<PatternFit, Error> {
        let (n, types) = (pattern.len() as f64, pattern.type_names());
        let core = match self.model {
            Model::Hardcore | Model::StraussHardcore => {
                let given = self.hard_core.or(self
                    .radius
                    .first()
                    .copied()
                    .filter(|_| self.model == Model::Hardcore));
                let closest = || match pattern.closest_distance() {
                    0.0 => Err(Error::custom(
                        "some points coincide, which no hard core allows; use --merge-duplicates or --jitter",
                    )),
                    distance => Ok(distance.min(pattern.window().diagonal()) * n / (n + 1.0)),
                };
                given.map_or_else(closest, Ok)?
            }
            _ => 0.0,
        };
        let pairs = Vec::from_iter(
            (0..types.len()).flat_map(|a| (a..types.len()).map(move |b| [&types[a], &types[b]])),
        );
        let is_by_pair = self.model == Model::MultitypeStrauss && self.radius.len() > 1;
        if is_by_pair && self.radius.len() != pairs.len() {
            return Err(Error::custom(format!(
                "give one --radius, or one for each of the {} pairs of types",
                pairs.len()
            )));
        }
        let interaction = |radius: f64| match self.model {
            Model::Strauss => Interaction::strauss(radius),
            Model::Hardcore => Interaction::hard_core(core),
            Model::StraussHardcore => Interaction::strauss_hard_core(radius, core),
            Model::Piecewise => Interaction::piecewise(self.radius.clone()),
            Model::MultitypeStrauss if is_by_pair => {
                Interaction::multitype_strauss(pairs.iter().copied().zip(self.radius.clone()))
            }
            Model::MultitypeStrauss => {
                Interaction::multitype_strauss(pairs.iter().map(|&pair| (pair, radius)))
            }
            Model::Geyer => Interaction::geyer(radius, self.saturation.unwrap_or(2.0)),
            Model::Area => Interaction::area(radius),
            _ => Interaction::none(),
        };
        let method = match self.method {
            Some(Method::Logistic) => GibbsMethod::Logistic,
            Some(Method::TakacsFiksel) => GibbsMethod::TakacsFiksel,
            Some(Method::Mcml) => GibbsMethod::MonteCarlo,
            _ => GibbsMethod::Pseudolikelihood,
        };
        let settings = GibbsFitter::new(interaction(self.radius.first().copied().unwrap_or(1.0)))
            .method(method)
            .with_some(trend, GibbsFitter::trend)
            .with_some(self.quadrature, GibbsFitter::quadrature)
            .with_some(self.edges.chosen(), GibbsFitter::edges)
            .with_some(self.border, GibbsFitter::border)
            .with_some(self.draws, GibbsFitter::draws)
            .seed(seed)
            .monitor(monitor);
        if self.radius.len() == 1
            || is_by_pair
            || [Model::Poisson, Model::Hardcore, Model::Piecewise].contains(&self.model)
        {
            return settings.fit(pattern);
        }
        // The border must leave most of the window.
        let widest = pattern
            .intensity()
            .sqrt()
            .recip()
            .min(pattern.window().shortest_side() / 5.0 / interaction(1.0).range());
        let usual = (1..=25).map(|k| core + (widest - core).max(core / 4.0) * f64::from(k) / 25.0);
        settings.profile(
            pattern,
            if self.radius.is_empty() { usual.collect() } else { self.radius.clone() },
            interaction,
        )
    }
}
