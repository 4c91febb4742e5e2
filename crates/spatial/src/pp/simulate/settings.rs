//! The settings of a simulation, and those that never go together.

use super::result::SimulateResult;
use crate::data::Data;
use crate::error::Error;
use crate::pp::dispersal::DispersalKernel;
use crate::pp::retention::Retention;
use crate::pp::window::WindowSource;
use crate::run::{Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;

analysis! {
    /// Simulates point patterns. A setting that does not apply to the model is refused.
    #[doc(alias = "rpoispp", alias = "rThomas", alias = "rMatClust", alias = "rLGCP", alias = "rStrauss")]
    #[doc(alias = "rmh", alias = "rSSI", alias = "simulate.ppm")]
    pub struct Simulate {
        /// Sets the point process: a [`Process`](super::Process) or its name, a fit, or a saved model.
        model: Option<ModelSource>,
        /// Sets the parameters of a named process, as its [`Process`](super::Process) lists them.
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
    pub(super) fn check(&self) -> Result<(), Error> {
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
}
