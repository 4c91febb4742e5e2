//! Simulating point patterns.

mod choices;
mod given;
mod process;
mod result;

pub use self::choices::Process;
use self::result::KINDS;
pub use self::result::SimulateResult;
use spatial_core::Stream;
use spatial_core::internal::memory;
use spatial_io::Crs;
use spatial_mcmc::{Chains, MonteCarlo};
use spatial_pp::PointPattern;

use crate::data::Data;
use crate::error::Error;
use crate::pp::dispersal::DispersalKernel;
use crate::pp::explain::explain;
use crate::pp::retention::Retention;
use crate::pp::window::WindowSource;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;

analysis! {
    /// Simulates point patterns. A setting that does not apply to the model is refused.
    #[doc(alias = "rpoispp", alias = "rThomas", alias = "rMatClust", alias = "rLGCP", alias = "rStrauss", alias = "rmh", alias = "rSSI", alias = "simulate.ppm")]
    pub struct Simulate {
        /// Sets the point process: a [`Process`] or its name, a fit, or a saved model.
        model: Option<ModelSource>,
        /// Sets the parameters of a named process, as its [`Process`] lists them.
        param: Vec<(String, f64)>,
        /// Sets the terms of the log trend, in `x`, `y`, `type` and covariates, as in `x + I(x^2) + elevation`. By
        /// default it is flat.
        trend: Option<String>,
        /// Sets the covariates, each by its name and its raster.
        covariate: Vec<(String, Data)>,
        /// Gives each gap in a covariate the value of the nearest cell.
        fill_covariates: bool,
        /// Sets the trend's coefficients, intercept first. A trend takes the place of `intensity`, `mu` or `beta` among
        /// the parameters.
        coefficients: Vec<f64>,
        /// Sets the trend as a raster.
        intensity: Option<Data>,
        /// Sets how offspring scatter. The default is Gaussian.
        dispersal: Option<DispersalKernel>,
        /// Sets a log-Gaussian field's covariance, as in `matern(sill=1, range=0.05, smoothness=1.5)`. The default is
        /// exponential.
        covariance: Option<String>,
        /// Joins the opposite sides of a rectangular window, for a Gibbs model.
        periodic: bool,
        /// Takes it that no points lie beyond the window, for a Gibbs model.
        closed: bool,
        /// Sets the Metropolis–Hastings steps of a Gibbs model. The default is 240 or more for each point.
        steps: Option<usize>,
        /// Sets the share of those steps that move a point. The default is 0.2.
        moves: Option<f64>,
        /// Draws exactly, by coupling from the past, from a Gibbs model whose pairs only repel.
        exact: bool,
        /// Sets the window. The default is that of a saved model, and otherwise the unit square.
        window: Option<WindowSource>,
        /// Treats the window as planar, whatever its file says.
        planar: bool,
        /// Sets the system to project a window in degrees to. The default is metres on a local equal-area map.
        project: Option<String>,
        /// Sets the number of patterns. The default is 1.
        nsim: usize = 1,
        /// Then keeps each point with this probability.
        thin: Option<Retention>,
        /// Also follows four chains of a Gibbs model, and reports how well they mix.
        trace: bool,
    }
    fn new(model: impl Into<ModelSource>);
    fn run() -> SimulateResult = "pp simulate";
}

impl Simulate {
    fn check(&self) -> Result<(), Error> {
        check::finite("coefficients", self.coefficients.iter().copied())?;
        check::count("steps", self.steps)?;
        check::non_negative("moves", self.moves)?;
        check::count("nsim", [self.nsim])?;
        let (trend, window) = (("trend", self.trend.is_some()), ("window", self.window.is_some()));
        let (planar, project) = (("planar", self.planar), ("project", self.project.is_some()));
        check::needs(("coefficients", !self.coefficients.is_empty()), trend)?;
        check::excludes(("intensity", self.intensity.is_some()), &[trend])?;
        check::excludes(
            ("exact", self.exact),
            &[
                ("steps", self.steps.is_some()),
                ("moves", self.moves.is_some()),
                ("trace", self.trace),
            ],
        )?;
        check::needs(planar, window)?;
        check::needs(project, window)?;
        check::excludes(project, &[planar])
    }

    fn analyse(&self, mut context: Context) -> Result<SimulateResult, Error> {
        self.check()?;
        context.expect_output(KINDS)?;
        let source = self.read_model(&mut context)?;
        let wanted =
            self.project.as_deref().map(|crs| check::parsed::<Crs>("project", crs)).transpose()?;
        let window = self
            .window
            .as_ref()
            .map(|window| window.choice()?.read_alone(self.planar, wanted.as_ref(), &mut context))
            .transpose()?;
        let monitor =
            if self.nsim == 1 { context.monitor().clone() } else { context.monitor().silent() };
        let (chosen, window) = self.build(source, window, &monitor, &mut context)?;
        check::refuse_unused(
            &[("trace", self.trace, chosen.gibbs().is_some())],
            "a model that is drawn without a chain",
        )?;
        context.system.extent = Some(window.bounds());
        let retention = self.thin.as_ref().map(|thin| thin.read(&mut context)).transpose()?;
        let draw = |stream: &mut Stream| {
            let all = chosen.process().simulate(&window, stream)?;
            // Writing a point as text takes many times the room of its two numbers.
            let points = all.len() as f64 * self.nsim as f64;
            memory::room_for(
                16.0 * points,
                format_args!("{points:.0} points"),
                "ask for fewer; an intensity is per unit area",
            )?;
            retention.iter().try_fold(all, |all, retention| all.thinned(retention.clone(), stream))
        };
        let patterns = MonteCarlo::new(self.nsim)
            .seed(context.seed())
            .monitor(context.monitor())
            .collect(draw)
            .map_err(explain)?;
        context.warn(patterns.iter().flat_map(PointPattern::warnings));
        let chains = chosen
            .gibbs()
            .filter(|_| self.trace)
            .map(|gibbs| gibbs.trace(&window, context.seed()))
            .transpose()?;
        context.warn(chains.iter().flat_map(Chains::warnings));
        let process =
            chosen.process().description() + if retention.is_some() { ", thinned" } else { "" };
        Ok(SimulateResult { process, window, seed: context.seed(), patterns, chains, context })
    }
}
