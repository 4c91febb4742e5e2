//! A point process, from its name and parameters or from a saved fit.

use spatial_core::Monitor;
use spatial_geom::Window;
use spatial_pp::geostat::{Component, Family};
use spatial_pp::{
    Binomial, CellProcess, ClusterSize, GibbsProcess, InhomogeneousPoisson, Interaction,
    LogGaussianCox, MaternHardCore, NeymanScott, PatternModel, PointProcess, Poisson,
    SequentialInhibition, Trend,
};

use super::choices::Process;
use super::given::Given;
use super::settings::Simulate;
use crate::error::{Error, ErrorKind};
use crate::parameters::Parameters;
use crate::pp::dispersal::DispersalKernel;
use crate::pp::edges::chosen_edges;
use crate::pp::model::open_model;
use crate::pp::optionally::Optionally;
use crate::pp::trend::{Covariates, TrendTerms};
use crate::run::Context;
use crate::saved::Resolved;
use crate::settings::check;
use crate::settings::choice::Choice;

pub(super) enum Source {
    Named(Process),
    Saved(Box<PatternModel>),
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

impl Simulate {
    /// Reads the setting `model`. A saved model comes before all else, since it sets the coordinate system.
    pub(super) fn read_model(&self, context: &mut Context) -> Result<Source, Error> {
        let source = self
            .model
            .as_ref()
            .ok_or_else(|| Error::usage("there is no process to simulate; set ⟦model⟧"))?;
        let parse =
            |name: &str| Process::from_name(name).map_err(|error| check::invalid("model", error));
        Ok(match source.resolve(parse, context)? {
            Resolved::Text(name) => Source::Named(name),
            Resolved::Saved(saved) => Source::Saved(open_model(&saved, context)?.into()),
        })
    }

    pub(super) fn build(
        &self,
        source: Source,
        window: Option<Window>,
        monitor: &Monitor,
        context: &mut Context,
    ) -> Result<(Chosen, Window), Error> {
        let (terms, parameters) = (
            TrendTerms::new(
                self.trend.as_deref(),
                Covariates::new(&self.covariate, self.fill_covariates)?,
            )?,
            Parameters::new(&self.param)?,
        );
        let (edge_name, edges) = chosen_edges(self.periodic, self.closed)?;
        let name = if let Source::Named(name) = source { Some(name) } else { None };
        let is = |models: &[Process]| name.is_some_and(|name| models.contains(&name));
        let takes_trend = name.is_some()
            && !is(&[
                Process::Binomial,
                Process::MaternOne,
                Process::MaternTwo,
                Process::Ssi,
                Process::MultitypeStrauss,
            ]);
        let model =
            name.map_or("a saved model".into(), |name| format!("⟦model {}⟧", name.to_name()));
        let settings = [
            ("param", !self.param.is_empty(), name.is_some()),
            ("⟦trend⟧ or ⟦covariate⟧", terms.is_given(), takes_trend),
            ("intensity", self.intensity.is_some(), takes_trend),
            (
                "dispersal",
                self.dispersal.is_some(),
                is(&[Process::NeymanScott, Process::ShotNoise]),
            ),
            ("covariance", self.covariance.is_some(), is(&[Process::Lgcp])),
        ];
        check::refuse_unused(&settings, &model)?;
        let (chosen, window) = match source {
            Source::Saved(saved) => {
                let window = window.unwrap_or_else(|| saved.window().clone());
                (
                    saved
                        .gibbs_process()
                        .map_or_else(|| direct(*saved), |process| Chosen::Gibbs(process.into())),
                    window,
                )
            }
            Source::Named(name) => {
                let window = window.unwrap_or_else(Window::unit_square);
                context.system.extent = Some(window.bounds());
                let trend = match (terms.read(context)?, &self.intensity) {
                    (Some(terms), _) if terms.uses_types() => {
                        return Err(Error::usage(
                            "a trend in types needs a model saved by `pp fit`",
                        ));
                    }
                    (Some(terms), _) => Some(
                        Trend::log_linear(&terms, self.coefficients.clone(), &window).map_err(
                            |error| {
                                Error::from(error)
                                    .of_kind(ErrorKind::Settings)
                                    .see("⟦coefficients⟧")
                            },
                        )?,
                    ),
                    (_, Some(raster)) => Some(Trend::raster(context.read_raster(raster)?)),
                    _ => None,
                };
                (self.named(name, &Given::new(name, &parameters, trend)?)?, window)
            }
        };
        let Chosen::Gibbs(process) = chosen else {
            let given = [
                (edge_name, edges.is_some()),
                ("steps", self.steps.is_some()),
                ("moves", self.moves.is_some()),
                ("exact", self.exact),
            ];
            return check::refuse_unused(
                &given.map(|(name, is_given)| (name, is_given, false)),
                &model,
            )
            .map(|()| (chosen, window));
        };
        let process = (*process)
            .with_some(edges, GibbsProcess::edges)
            .with_some(self.steps.map(|steps| steps as u64), GibbsProcess::steps)
            .with_some(self.moves, GibbsProcess::moves);
        Ok((Chosen::Gibbs(process.exact(self.exact).monitor(monitor).into()), window))
    }

    fn named(&self, model: Process, given: &Given) -> Result<Chosen, Error> {
        let gibbs = |trend, interaction, strengths: &[f64]| {
            Chosen::Gibbs(GibbsProcess::new(trend, interaction, strengths.to_vec()).into())
        };
        let clusters = |process: NeymanScott| {
            direct(process.with_some(given.trend.clone(), NeymanScott::intensity))
        };
        let dispersal = self.dispersal.unwrap_or(DispersalKernel::Gaussian).into();
        Ok(match model {
            Process::Poisson if given.trend.is_none() => {
                direct(Poisson::new(given.values(["intensity"])?[0]))
            }
            Process::Poisson => {
                direct(InhomogeneousPoisson::new(given.with_trend("intensity", [])?.0))
            }
            Process::Binomial => direct(Binomial::new(whole("n", given.values(["n"])?[0])?)),
            Process::Thomas => given
                .with_level("mu", ["kappa", "sigma"])
                .map(|(mu, [kappa, sigma])| clusters(NeymanScott::thomas(kappa, sigma, mu)))?,
            Process::MaternCluster => given
                .with_level("mu", ["kappa", "radius"])
                .map(|(mu, [kappa, radius])| clusters(NeymanScott::matern(kappa, radius, mu)))?,
            Process::NeymanScott if given.parameters.has("size") => {
                let [kappa, scale, size] = given.values(["kappa", "scale", "size"])?;
                clusters(NeymanScott::new(
                    kappa,
                    dispersal,
                    scale,
                    ClusterSize::fixed(whole("size", size)?),
                ))
            }
            Process::NeymanScott => {
                let (mu, [kappa, scale]) = given.with_level("mu", ["kappa", "scale"])?;
                clusters(NeymanScott::new(kappa, dispersal, scale, ClusterSize::poisson(mu)))
            }
            Process::ShotNoise => {
                let (mu, [kappa, scale, shape]) =
                    given.with_level("mu", ["kappa", "scale", "shape"])?;
                clusters(NeymanScott::shot_noise(kappa, dispersal, scale, mu, shape))
            }
            Process::Lgcp => direct(self.log_gaussian(given)?),
            Process::MaternOne => given
                .values(["kappa", "radius"])
                .map(|[kappa, radius]| direct(MaternHardCore::first(kappa, radius)))?,
            Process::MaternTwo => given
                .values(["kappa", "radius"])
                .map(|[kappa, radius]| direct(MaternHardCore::second(kappa, radius)))?,
            Process::Ssi if given.parameters.has("n") => {
                let [radius, n] = given.values(["radius", "n"])?;
                direct(SequentialInhibition::new(radius).points(whole("n", n)?))
            }
            Process::Ssi => direct(SequentialInhibition::new(given.values(["radius"])?[0])),
            Process::Cell => {
                let (trend, [columns, rows]) = given.with_trend("intensity", ["nx", "ny"])?;
                direct(CellProcess::new(trend, whole("nx", columns)?, whole("ny", rows)?))
            }
            Process::Strauss => given
                .with_trend("beta", ["gamma", "radius"])
                .map(|(beta, [gamma, r])| gibbs(beta, Interaction::strauss(r), &[gamma]))?,
            Process::Hardcore => given
                .with_trend("beta", ["hard_core"])
                .map(|(beta, [r])| gibbs(beta, Interaction::hard_core(r), &[]))?,
            Process::StraussHardcore => {
                let (beta, [gamma, radius, core]) =
                    given.with_trend("beta", ["gamma", "radius", "hard_core"])?;
                gibbs(beta, Interaction::strauss_hard_core(radius, core), &[gamma])
            }
            Process::Geyer => {
                let (beta, [gamma, radius, saturation]) =
                    given.with_trend("beta", ["gamma", "radius", "saturation"])?;
                gibbs(beta, Interaction::geyer(radius, saturation), &[gamma])
            }
            Process::Area => given
                .with_trend("beta", ["eta", "radius"])
                .map(|(beta, [eta, r])| gibbs(beta, Interaction::area(r), &[eta]))?,
            Process::Piecewise => {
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
            Process::MultitypeStrauss => Chosen::Gibbs(given.multitype()?.into()),
        })
    }

    fn log_gaussian(&self, given: &Given) -> Result<LogGaussianCox, Error> {
        let level = if given.parameters.has("intensity") { "intensity" } else { "mu" };
        let (value, covariance) = match &self.covariance {
            Some(covariance) => {
                (given.with_level(level, [])?.0, check::parsed("covariance", covariance)?)
            }
            None => {
                let (value, [variance, scale]) = given.with_level(level, ["variance", "scale"])?;
                (
                    value,
                    spatial_pp::geostat::Model::new([Component::new(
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

fn whole(name: &str, value: f64) -> Result<usize, Error> {
    if value.fract() == 0.0 {
        Ok(value as usize)
    } else {
        Err(Error::usage(format!("`{name}` must be a whole number, but is {value}")))
    }
}
