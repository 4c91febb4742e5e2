//! `spatial geostat fit`.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};
use spatial_geostat::{
    Approximation, Direction, EmpiricalVariogram, Error, Fit, LeastSquares, Likelihood, Model,
    Profile, ReducedRank, SavedModel, Template, Vecchia, Weighting,
};
use spatial_plot::{Chart, Figure};

use super::approximation::{KNOTS, MOST_EXACT_SITES};
use super::bayes::BayesOptions;
use super::data::{Data, DataOptions, ModelChoice, explain, read_model, warn_of_medians};
use super::variogram::{BinOptions, chart, curve_distances};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Least squares on the variogram, weighted by pairs over squared distance
    Wls,
    /// The same, weighted by pairs
    WlsPairs,
    /// The same, with Cressie's weights
    WlsCressie,
    /// The same, unweighted
    Ols,
    /// The same, allowing for the correlation of the bins
    Gls,
    /// Maximum likelihood
    Ml,
    /// Restricted maximum likelihood
    Reml,
    /// The posterior, by Markov chains
    Bayes,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Approx {
    /// All the data together
    Exact,
    /// Each site given its --neighbours nearest earlier ones, in linear time
    Vecchia,
    /// The field kriged from --knots of the sites
    PredictiveProcess,
    /// Smoothed white noise on a lattice of --knots
    Convolution,
    /// Compact subsets of the sites, as if independent
    Subsets,
    /// The differences of the pairs within --cutoff, as if independent
    Pairwise,
}

/// Fit a covariance model, with no starting values needed
///
/// -o saves the model as .json, for `krige --model`. With --method bayes it holds the draws, which .csv lists.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat fit datasets/meuse.csv --formula \"log(zinc) ~ 1\" --model \"nugget + spherical\"")]
pub(crate) struct Options {
    /// "auto", or a sum of nugget, error, exponential, gaussian, powered-exponential, spherical, circular, matern,
    /// wendland, cauchy, wave, power and linear. Values may be fixed or bounded, as in
    /// "nugget(0.05) + matern(range=100..900, anisotropic)"; those of a saved model stay fixed
    #[arg(long, default_value = "nugget + exponential", value_parser = ModelChoice::<Template>::parse)]
    model: ModelChoice<Template>,
    /// The method of fitting
    #[arg(long, default_value = "wls")]
    method: Method,
    /// The likelihood to maximise [default: exact, but vecchia beyond 5,000 sites]
    #[arg(long)]
    approx: Option<Approx>,
    /// The earlier sites that vecchia conditions each on [default: 30]
    #[arg(long, alias = "neighbors", value_name = "K", value_parser = options::count)]
    neighbours: Option<usize>,
    /// The knots of a reduced rank [default: 200]
    #[arg(long, value_name = "N", value_parser = options::count)]
    knots: Option<usize>,
    /// The most sites in a subset [default: 100]
    #[arg(long, value_name = "N", value_parser = options::count)]
    subset_size: Option<usize>,
    /// Estimate a Box-Cox transformation too, by likelihood
    #[arg(long, conflicts_with = "lambda")]
    box_cox: bool,
    /// Profile the likelihood in a parameter, such as range, nugget or lambda
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// For least squares, iterate with a generalised least squares trend
    #[arg(long)]
    iterate_trend: bool,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    bayes: BayesOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        let is_bayes = self.method == Method::Bayes;
        context.expect_output(if is_bayes { &[Kind::Table] } else { &[] })?;
        let (template, saved) = match &self.model {
            ModelChoice::Text(template) => (template.clone(), None),
            ModelChoice::Saved(path) => {
                read_model(path, context).map(|saved| (saved.model().into(), Some(saved)))?
            }
        };
        saved.iter().for_each(|saved| warn_of_medians(saved, context));
        let weighting = match self.method {
            Method::Wls => Some(Weighting::PairsOverSquaredDistance),
            Method::WlsPairs => Some(Weighting::Pairs),
            Method::WlsCressie => Some(Weighting::Cressie),
            Method::Ols => Some(Weighting::Equal),
            Method::Gls => Some(Weighting::Generalised),
            Method::Ml | Method::Reml | Method::Bayes => None,
        };
        let misplaced = [
            (
                (weighting.is_some() || is_bayes)
                    && (self.approx.is_some() || self.box_cox || self.profile.is_some()),
                "--approx, --box-cox and --profile need --method ml or reml",
            ),
            (
                weighting.is_none() && self.iterate_trend,
                "a likelihood already estimates the trend; leave out --iterate-trend",
            ),
            (
                self.subset_size.is_some() && self.approx != Some(Approx::Subsets),
                "--subset-size needs --approx subsets",
            ),
            (
                self.neighbours.is_some()
                    && (weighting.is_some()
                        || is_bayes
                        || self.approx.is_some_and(|own| own != Approx::Vecchia)),
                "--neighbours is for --method ml or reml, with --approx vecchia",
            ),
            (
                self.knots.is_some()
                    && !matches!(
                        self.approx,
                        Some(Approx::PredictiveProcess | Approx::Convolution)
                    ),
                "--knots needs --approx predictive-process or convolution",
            ),
        ];
        if let Some((_, message)) = misplaced.iter().find(|own| own.0) {
            return Err(Failure::usage(message));
        }
        if is_bayes {
            let data = self.data.load(saved.as_ref(), context)?;
            return self.bayes.run(template, data, &self.bins, context);
        }
        self.bayes.refuse()?;
        let mut data = self.data.load(saved.as_ref(), context)?;
        let (variogram, observations) = (self.bins.variogram(context), &data.observations);
        let (fit, profile) = match weighting {
            Some(weighting) => (
                LeastSquares::new(template)
                    .weighting(weighting)
                    .variogram(variogram)
                    .iterate_trend(self.iterate_trend)
                    .fit(observations)?,
                None,
            ),
            None => {
                let is_large =
                    observations.values().len() > MOST_EXACT_SITES && !template.is_intrinsic();
                let usual = if is_large || self.neighbours.is_some() {
                    Approx::Vecchia
                } else {
                    Approx::Exact
                };
                let knots = self.knots.unwrap_or(KNOTS);
                let approximation = match self.approx.unwrap_or(usual) {
                    Approx::Vecchia => Approximation::Vecchia(
                        self.neighbours.into_iter().fold(Vecchia::new(), Vecchia::neighbours),
                    ),
                    Approx::PredictiveProcess => {
                        Approximation::ReducedRank(ReducedRank::predictive_process(knots))
                    }
                    Approx::Convolution => {
                        Approximation::ReducedRank(ReducedRank::convolution(knots))
                    }
                    Approx::Exact => Approximation::Exact,
                    Approx::Subsets => Approximation::subsets(self.subset_size.unwrap_or(100)),
                    Approx::Pairwise => {
                        Approximation::pairwise(variogram.estimate(observations)?.cutoff())
                    }
                };
                let likelihood = Likelihood::new(template)
                    .restricted(self.method == Method::Reml)
                    .approximation(approximation)
                    .estimate_box_cox(self.box_cox)
                    .monitor(&context.monitor);
                let fit = likelihood.fit(observations).map_err(|error| {
                    if let Error::TooLarge(_) = error {
                        Failure::from(error).see("--approx")
                    } else {
                        explain(error)
                    }
                })?;
                let profile = self
                    .profile
                    .as_ref()
                    .map(|name| likelihood.profile(observations, &fit, name))
                    .transpose()?;
                (fit, profile)
            }
        };
        if let Some(box_cox) = fit.box_cox().filter(|_| self.box_cox) {
            (data.observations, data.box_cox) =
                (data.observations.transformed(box_cox)?, Some(box_cox));
        }
        context.warn(fit.warnings());
        context.deliver(&Fitted { options: self, data, fit, profile })
    }
}

struct Fitted {
    options: Options,
    data: Data,
    fit: Fit,
    profile: Option<Profile>,
}

/// Along and across the model's long axis, if it has one.
pub(super) fn variogram_along_axes(
    model: &Model,
    bins: &BinOptions,
    data: &Data,
    context: &Context,
) -> Result<EmpiricalVariogram, Failure> {
    let mut angles = model
        .components()
        .iter()
        .map(|own| own.anisotropy())
        .filter(|own| *own != Default::default());
    let long = angles
        .next()
        .and_then(|own| own.get(spatial_geostat::Parameter::Angle))
        .filter(|_| bins.direction.is_empty() && data.frame.axes.len() > 1);
    let variogram = long.into_iter().fold(bins.variogram(context), |own, long| {
        own.directions([long, (long + 90.0) % 180.0].map(|angle| Direction::new(angle, 22.5)))
    });
    Ok(variogram.estimate(&data.observations)?)
}

/// The label, distances and semivariances of the model in each of the variogram's directions.
pub(super) fn curves(
    model: &Model,
    variogram: &EmpiricalVariogram,
) -> Vec<(String, Vec<f64>, Vec<f64>)> {
    let (distances, mut directions) =
        (curve_distances(variogram.cutoff()), variogram.directions().to_vec());
    let curve = |label: String, gamma: &dyn Fn(f64) -> f64| {
        let values = distances.clone().map(|h| gamma(h) + model.measurement_error());
        (label, distances.clone().collect(), values.collect())
    };
    if directions.is_empty() {
        return vec![curve("fitted model".into(), &|h| model.semivariance(h))];
    }
    directions.dedup();
    let along = |own: Direction| {
        // A bin holds all the angles within its tolerance, so the curve is their mean too.
        let fan = [-0.8, -0.4, 0.0, 0.4, 0.8].map(|turn| {
            Direction::new(own.angle() + turn * own.tolerance(), 1.0).with_dip(own.dip()).unit()
        });
        curve(format!("model around {:.0}°", own.angle()), &|h| {
            fan.iter().map(|unit| model.semivariance_at(unit.map(|part| part * h))).sum::<f64>()
                / 5.0
        })
    };
    directions.into_iter().map(along).collect()
}

impl Report for Fitted {
    fn text(&self) -> String {
        let meaning = if self.fit.model().is_intrinsic() {
            ""
        } else {
            "\nValues further apart than the practical range are nearly uncorrelated."
        };
        format!(
            "{}\n{}{meaning}{}",
            self.data.heading(),
            self.fit,
            self.profile.as_ref().map(|own| format!("\n{own}")).unwrap_or_default()
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let method =
            self.options.method.to_possible_value().map(|value| value.get_name().to_owned());
        fields(
            fields(self.data.json(), json!({"method": method, "profile": self.profile}))?.into(),
            &self.fit,
        )
    }

    fn saved_json(&self) -> Result<Contents, Failure> {
        let saved = self.data.saved(SavedModel::new(self.fit.model().clone())?);
        Ok(self
            .fit
            .approximation()
            .cloned()
            .into_iter()
            .fold(saved, SavedModel::with_approximation)
            .to_json()
            .into())
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let model = self.fit.model();
        let variogram = variogram_along_axes(model, &self.options.bins, &self.data, context)?;
        let mut fitted = chart(&self.data, &variogram, context).subtitle(format!("{model:.4}"));
        for (label, distances, values) in curves(model, &variogram) {
            fitted = fitted.line(&label, distances, values);
        }
        let first = self.profile.as_ref().map_or_else(
            || self.data.values_map(context),
            |own| {
                let values = own.values().to_vec();
                let chart = Chart::new("Profile likelihood", own.parameter(), "log-likelihood")
                    .line("profile", values.clone(), own.log_likelihoods().to_vec());
                chart
                    .reference(
                        "95% threshold",
                        values.clone(),
                        values.iter().map(|_| own.threshold()),
                    )
                    .into()
            },
        );
        Ok(first.beside(fitted))
    }
}
