//! Kriging at points, over blocks and over polygons.

mod predicted;
mod predictor;
mod result;
mod tiles;

use spatial_geostat::Prior;

pub use self::result::KrigeResult;
pub use self::tiles::TiledResult;
use super::approximation::KrigingApproximation;
use super::measurements::{Loader, Measurements};
use super::search::Search;
use super::targets::Targets;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;

analysis! {
    /// Predicts at new places, with variances.
    ///
    /// The formula `z ~ 1` gives ordinary kriging, terms give universal kriging or an external drift, and `mean` gives
    /// simple kriging. `prior_coef`, or a posterior as the model, gives Bayesian kriging.
    #[doc(alias = "krige.conv", alias = "krige.bayes", alias = "OrdinaryKriging", alias = "UniversalKriging")]
    pub struct Krige {
        /// Sets the model: a fit, a saved one, or text such as `nugget(0.05) + spherical(sill=0.59, range=897)`.
        model: Option<ModelSource>,
        /// Sets the known mean, for simple kriging.
        mean: Option<f64>,
        /// Adds prediction intervals of this probability, such as 0.95.
        level: Option<f64>,
        /// Adds the probability of being above this value, on the scale that is kriged.
        exceed: Option<f64>,
        /// Adds the median, mean, variance and interval on the scale before `log()` or `lambda`.
        back_transform: bool,
        /// Raises predictions below this value to it.
        clip: Option<f64>,
        /// Estimates the trend itself, and not the field.
        trend_only: bool,
        /// Predicts the field less its trend: the spatial random effect.
        detrended: bool,
        /// Sets the most draws of a posterior to average over. The default is 200.
        draws: Option<usize>,
        /// Adds each target's weights.
        weights: bool,
        /// Adds the joint covariance of the targets.
        covariance: bool,
        /// Sets the prior of every coefficient of the trend, or one for each, intercept first. The default is flat.
        prior_coef: Vec<Prior>,
        /// Recovers the field without its nugget, even at the data's sites.
        noise_free: bool,
        /// Sets the quantity and its trend, as in `log(zinc) ~ 1`. By default they are those of a saved model.
        formula: Option<String>,
        /// Sets how the rows become measurements.
        measurements: Measurements,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
        /// Sets the places to predict.
        targets: Targets,
        /// Sets how the sites are used.
        approx: Option<KrigingApproximation>,
        /// Sets the knots of a reduced rank. The default is 200.
        knots: Option<usize>,
        /// Sets the neighbourhood of each target.
        search: Search,
    }
    fn new(model: impl Into<ModelSource>, targets: impl Into<Targets>);
    fn run(data) -> KrigeResult = "geostat krige";
}

impl Krige {
    fn check(&self, context: &Context) -> Result<Loader<'_>, Error> {
        let loader = Loader::new(&self.measurements, &self.coordinates)?;
        self.targets.check(loader)?;
        check::probability("level", self.level)?;
        check::finite("exceed", self.exceed)?;
        check::finite("clip", self.clip)?;
        let (mean, back) = (("mean", self.mean.is_some()), ("back_transform", self.back_transform));
        let (weights, covariance) = (("weights", self.weights), ("covariance", self.covariance));
        let (level, exceed) = (("level", self.level.is_some()), ("exceed", self.exceed.is_some()));
        let trend_only = ("trend_only", self.trend_only);
        check::excludes(("clip", self.clip.is_some()), &[level, exceed, back])?;
        check::excludes(trend_only, &[weights, covariance, mean, back])?;
        check::excludes(("detrended", self.detrended), &[weights, covariance, trend_only, back])?;
        check::excludes(("prior_coef", !self.prior_coef.is_empty()), &[mean])?;
        context.expect_output(Kind::MAPPED).map(|()| loader)
    }

    /// Whether something is wanted that involves all the targets together.
    fn is_joint(&self) -> bool {
        self.weights || self.covariance
    }

    fn analyse(&self, data: &Data, mut context: Context) -> Result<KrigeResult, Error> {
        let loader = self.check(&context)?;
        let plan = self.plan(loader, data, &mut context)?;
        let places = self.targets.load(loader, Some(&plan.survey), &mut context)?;
        let predictor = self.predictor(plan, context.monitor(), &context)?;
        self.result(predictor, places, context)
    }
}
