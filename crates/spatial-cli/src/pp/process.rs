//! A point process, from its name and parameters or from a saved fit.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use spatial_core::Monitor;
use spatial_geom::Window;
use spatial_geostat::{Component, Family};
use spatial_pp::{
    Binomial, CellProcess, ClusterSize, GibbsProcess, InhomogeneousPoisson, Interaction,
    LogGaussianCox, MaternHardCore, NeymanScott, PointProcess, Poisson, SequentialInhibition,
    Trend,
};

use super::estimator::Optionally;
use super::function::name_of;
use super::given::Given;
use super::trend::{EdgeOptions, Scatter, TrendOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::{self, NameOrSaved};
use crate::parameters::Parameters;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Model {
    /// intensity, per unit area
    Poisson,
    /// n uniform points
    #[value(alias = "uniform")]
    Binomial,
    /// kappa, sigma, mu: normal clusters
    Thomas,
    /// kappa, radius, mu: clusters in discs
    #[value(alias = "matclust")]
    MaternCluster,
    /// kappa, scale, and mu or a fixed size: clusters with any --dispersal
    NeymanScott,
    /// kappa, scale, mu, shape: the same with gamma weights
    ShotNoise,
    /// mu or intensity; variance and scale, or --covariance: log-Gaussian Cox
    Lgcp,
    /// kappa, radius: Matérn's hard core I
    #[value(alias = "matern1")]
    MaternI,
    /// kappa, radius: Matérn's hard core II
    #[value(name = "matern-ii", alias = "matern2")]
    MaternTwo,
    /// radius, perhaps n: sequential inhibition
    Ssi,
    /// intensity, nx, ny: the cell process, which has a Poisson K
    Cell,
    /// beta, gamma, radius
    Strauss,
    /// beta, hard_core
    #[value(alias = "hard-core")]
    Hardcore,
    /// beta, gamma, radius, hard_core
    #[value(alias = "strauss-hard-core")]
    StraussHardcore,
    /// beta, gamma1, radius1, gamma2, radius2, ...
    Piecewise,
    /// beta_A for each type; gamma_A_B and radius_A_B, or one radius, for each pair that interacts
    MultitypeStrauss,
    /// beta, gamma, radius, saturation
    Geyer,
    /// beta, eta, radius: area interaction
    #[value(alias = "area-interaction")]
    Area,
}

#[derive(Args)]
pub(super) struct ProcessOptions {
    /// The point process, with the parameters that it takes, or a MODEL.json from `pp fit`
    #[arg(long, value_parser = options::name_or_saved::<Model>())]
    model: NameOrSaved<Model>,
    #[command(flatten)]
    parameters: Parameters,
    #[command(flatten)]
    trend: TrendOptions,
    /// The trend's coefficients, intercept first. A trend takes the place of intensity, mu or beta
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', requires = "trend", allow_hyphen_values = true, value_parser = options::finite)]
    coefficients: Vec<f64>,
    /// The trend as a raster
    #[arg(long, value_name = "RASTER", conflicts_with = "trend")]
    intensity: Option<PathBuf>,
    /// How offspring scatter [default: gaussian]
    #[arg(long)]
    dispersal: Option<Scatter>,
    /// The field's covariance, as in "matern(sill=1, range=0.05, smoothness=1.5)" [default: exponential]
    #[arg(long, value_name = "MODEL")]
    covariance: Option<spatial_geostat::Model>,
    #[command(flatten)]
    edges: EdgeOptions,
    /// For a Gibbs model, the Metropolis–Hastings steps [default: 240 or more for each point]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    steps: Option<u64>,
    /// For a Gibbs model, the share of steps that move a point [default: 0.2]
    #[arg(long, value_name = "SHARE", value_parser = options::non_negative)]
    moves: Option<f64>,
    /// For a Gibbs model whose pairs only repel, draw exactly, by coupling from the past
    #[arg(long, conflicts_with_all = ["steps", "moves"])]
    exact: bool,
}

pub(super) enum Chosen {
    Gibbs(Box<GibbsProcess>),
    Direct(Box<dyn PointProcess>),
}

impl Chosen {
    pub(super) fn process(&self) -> &dyn PointProcess {
        match self {
            Self::Gibbs(process) => &**process,
            Self::Direct(process) => &**process,
        }
    }

    pub(super) fn gibbs(&self) -> Option<&GibbsProcess> {
        if let Self::Gibbs(process) = self { Some(process) } else { None }
    }
}

fn direct(process: impl PointProcess + 'static) -> Chosen {
    Chosen::Direct(Box::new(process))
}

impl ProcessOptions {
    /// A saved model comes before all else, since it sets the coordinate system.
    pub(super) fn read_saved(
        &self,
        context: &mut Context,
    ) -> Result<Option<spatial_pp::PatternModel>, Failure> {
        match &self.model {
            NameOrSaved::Saved(path) => context.read_pattern_model(path).map(Some),
            NameOrSaved::Name(_) => Ok(None),
        }
    }

    pub(super) fn build(
        &self,
        saved: Option<spatial_pp::PatternModel>,
        window: Option<Window>,
        monitor: &Monitor,
        context: &mut Context,
    ) -> Result<(Chosen, Window), Failure> {
        let name = if let NameOrSaved::Name(name) = self.model { Some(name) } else { None };
        let is = |models: &[Model]| name.is_some_and(|name| models.contains(&name));
        let takes_trend = name.is_some()
            && !is(&[
                Model::Binomial,
                Model::MaternI,
                Model::MaternTwo,
                Model::Ssi,
                Model::MultitypeStrauss,
            ]);
        let model =
            name.map_or("a saved model".into(), |name| format!("--model {}", name_of(&name)));
        let settings = [
            ("param", self.parameters.iter().next().is_some(), name.is_some()),
            ("trend or --covariate", self.trend.is_given(), takes_trend),
            ("intensity", self.intensity.is_some(), takes_trend),
            ("dispersal", self.dispersal.is_some(), is(&[Model::NeymanScott, Model::ShotNoise])),
            ("covariance", self.covariance.is_some(), is(&[Model::Lgcp])),
        ];
        options::refuse_unused(&settings, &model)?;
        let (chosen, window) = match (saved, name) {
            (Some(saved), _) => {
                let window = window.unwrap_or_else(|| saved.window().clone());
                (
                    saved
                        .gibbs_process()
                        .map_or_else(|| direct(saved), |process| Chosen::Gibbs(process.into())),
                    window,
                )
            }
            (None, name) => {
                let name = &name.unwrap_or(Model::Poisson);
                let window = window.unwrap_or_else(Window::unit_square);
                context.system.extent = Some(window.bounds());
                let trend = match (self.trend.read(context)?, &self.intensity) {
                    (Some(terms), _) if terms.uses_types() => {
                        return Err(Failure::usage(
                            "a trend in types needs a model saved by `pp fit`",
                        ));
                    }
                    (Some(terms), _) => Some(
                        Trend::log_linear(&terms, self.coefficients.clone(), &window)
                            .map_err(|error| Failure::usage(error).see("--coefficients"))?,
                    ),
                    (_, Some(path)) => Some(Trend::raster(context.read_raster(path)?)),
                    _ => None,
                };
                (self.named(*name, &Given::new(*name, &self.parameters, trend)?)?, window)
            }
        };
        let Chosen::Gibbs(process) = chosen else {
            let given = [
                (self.edges.name(), self.edges.chosen().is_some()),
                ("steps", self.steps.is_some()),
                ("moves", self.moves.is_some()),
                ("exact", self.exact),
            ];
            return options::refuse_unused(
                &given.map(|(name, is_given)| (name, is_given, false)),
                &model,
            )
            .map(|()| (chosen, window));
        };
        let process = (*process)
            .with_some(self.edges.chosen(), GibbsProcess::edges)
            .with_some(self.steps, GibbsProcess::steps)
            .with_some(self.moves, GibbsProcess::moves);
        Ok((Chosen::Gibbs(process.exact(self.exact).monitor(monitor).into()), window))
    }

    fn named(&self, model: Model, given: &Given) -> Result<Chosen, Failure> {
        let gibbs = |trend, interaction, strengths: &[f64]| {
            Chosen::Gibbs(GibbsProcess::new(trend, interaction, strengths.to_vec()).into())
        };
        let clusters = |process: NeymanScott| {
            direct(process.with_some(given.trend.clone(), NeymanScott::intensity))
        };
        let dispersal = self.dispersal.unwrap_or(Scatter::Gaussian).into();
        Ok(match model {
            Model::Poisson if given.trend.is_none() => {
                direct(Poisson::new(given.values(["intensity"])?[0]))
            }
            Model::Poisson => {
                direct(InhomogeneousPoisson::new(given.with_trend("intensity", [])?.0))
            }
            Model::Binomial => direct(Binomial::new(whole("n", given.values(["n"])?[0])?)),
            Model::Thomas => given
                .with_level("mu", ["kappa", "sigma"])
                .map(|(mu, [kappa, sigma])| clusters(NeymanScott::thomas(kappa, sigma, mu)))?,
            Model::MaternCluster => given
                .with_level("mu", ["kappa", "radius"])
                .map(|(mu, [kappa, radius])| clusters(NeymanScott::matern(kappa, radius, mu)))?,
            Model::NeymanScott if given.parameters.has("size") => {
                let [kappa, scale, size] = given.values(["kappa", "scale", "size"])?;
                clusters(NeymanScott::new(
                    kappa,
                    dispersal,
                    scale,
                    ClusterSize::fixed(whole("size", size)?),
                ))
            }
            Model::NeymanScott => {
                let (mu, [kappa, scale]) = given.with_level("mu", ["kappa", "scale"])?;
                clusters(NeymanScott::new(kappa, dispersal, scale, ClusterSize::poisson(mu)))
            }
            Model::ShotNoise => {
                let (mu, [kappa, scale, shape]) =
                    given.with_level("mu", ["kappa", "scale", "shape"])?;
                clusters(NeymanScott::shot_noise(kappa, dispersal, scale, mu, shape))
            }
            Model::Lgcp => direct(self.log_gaussian(given)?),
            Model::MaternI => given
                .values(["kappa", "radius"])
                .map(|[kappa, radius]| direct(MaternHardCore::first(kappa, radius)))?,
            Model::MaternTwo => given
                .values(["kappa", "radius"])
                .map(|[kappa, radius]| direct(MaternHardCore::second(kappa, radius)))?,
            Model::Ssi if given.parameters.has("n") => {
                let [radius, n] = given.values(["radius", "n"])?;
                direct(SequentialInhibition::new(radius).points(whole("n", n)?))
            }
            Model::Ssi => direct(SequentialInhibition::new(given.values(["radius"])?[0])),
            Model::Cell => {
                let (trend, [columns, rows]) = given.with_trend("intensity", ["nx", "ny"])?;
                direct(CellProcess::new(trend, whole("nx", columns)?, whole("ny", rows)?))
            }
            Model::Strauss => given
                .with_trend("beta", ["gamma", "radius"])
                .map(|(beta, [gamma, r])| gibbs(beta, Interaction::strauss(r), &[gamma]))?,
            Model::Hardcore => given
                .with_trend("beta", ["hard_core"])
                .map(|(beta, [r])| gibbs(beta, Interaction::hard_core(r), &[]))?,
            Model::StraussHardcore => {
                let (beta, [gamma, radius, core]) =
                    given.with_trend("beta", ["gamma", "radius", "hard_core"])?;
                gibbs(beta, Interaction::strauss_hard_core(radius, core), &[gamma])
            }
            Model::Geyer => {
                let (beta, [gamma, radius, saturation]) =
                    given.with_trend("beta", ["gamma", "radius", "saturation"])?;
                gibbs(beta, Interaction::geyer(radius, saturation), &[gamma])
            }
            Model::Area => given
                .with_trend("beta", ["eta", "radius"])
                .map(|(beta, [eta, r])| gibbs(beta, Interaction::area(r), &[eta]))?,
            Model::Piecewise => {
                let rings = given
                    .parameters
                    .iter()
                    .filter(|(name, _)| name.starts_with("radius"))
                    .count()
                    .max(1);
                let names = Vec::from_iter(
                    ["gamma", "radius"]
                        .iter()
                        .flat_map(|stem| (1..=rings).map(move |k| format!("{stem}{k}"))),
                );
                let (beta, values) = given.listed(Some("beta"), &names)?;
                gibbs(
                    given.trend.clone().unwrap_or(beta.into()),
                    Interaction::piecewise(values[rings..].to_vec()),
                    &values[..rings],
                )
            }
            Model::MultitypeStrauss => Chosen::Gibbs(given.multitype()?.into()),
        })
    }

    fn log_gaussian(&self, given: &Given) -> Result<LogGaussianCox, Failure> {
        let level = if given.parameters.has("intensity") { "intensity" } else { "mu" };
        let (value, covariance) = match &self.covariance {
            Some(covariance) => (given.with_level(level, [])?.0, covariance.clone()),
            None => {
                let (value, [variance, scale]) = given.with_level(level, ["variance", "scale"])?;
                (
                    value,
                    spatial_geostat::Model::new([Component::new(
                        Family::Exponential,
                        variance,
                        scale,
                    )])?,
                )
            }
        };
        let intensity =
            if level == "mu" { (value + covariance.total_sill() / 2.0).exp() } else { value };
        Ok(LogGaussianCox::new(given.trend.clone().unwrap_or(intensity.into()), covariance))
    }
}

fn whole(name: &str, value: f64) -> Result<usize, Failure> {
    if value.fract() == 0.0 {
        Ok(value as usize)
    } else {
        Err(Failure::usage(format!("`{name}` must be a whole number, but is {value}")))
    }
}
