//! Predicting each datum from the others.

use serde_json::{Map, Value};
use spatial_geostat::{Approximation, CrossValidation, Model, Prior, Validation};
use spatial_plot::{Chart, Figure, Palette};

use super::approximation::{KrigingApproximation, Wishes};
use super::measurements::{Loader, Measurements};
use super::model::{GivenModel, explain};
use super::search::Search;
use super::survey::Survey;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, columns, fields, outcome};
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;

const KINDS: &[Kind] = &[Kind::Table, Kind::Features];

analysis! {
    /// Checks a model by predicting each datum from the others.
    #[doc(alias = "krige.cv", alias = "xvalid", alias = "cv")]
    pub struct CrossValidate {
        /// Sets the model: a fit, a saved one, or text such as `nugget(0.05) + spherical(sill=0.59, range=897)`.
        model: Option<ModelSource>,
        /// Sets the number of random folds. By default each datum is left out alone.
        folds: Option<usize>,
        /// Keeps the sites in each square of this side in one fold.
        blocks: Option<f64>,
        /// Sets the known mean, for simple kriging.
        mean: Option<f64>,
        /// Sets the priors of the trend's coefficients. The default is those of a saved posterior, or flat.
        prior_coef: Vec<Prior>,
        /// Sets the quantity and its trend, as in `log(zinc) ~ 1`. By default they are those of a saved model.
        formula: Option<String>,
        /// Sets how the rows become measurements.
        measurements: Measurements,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
        /// Sets how the sites are used.
        approx: Option<KrigingApproximation>,
        /// Sets the knots of a reduced rank. The default is 200.
        knots: Option<usize>,
        /// Sets the neighbourhood of each target.
        search: Search,
    }
    fn new(model: impl Into<ModelSource>);
    fn run(data) -> CrossValidateResult = "geostat cv";
}

/// What [`CrossValidate`] found. Each site's result is written as a table or features.
#[derive(Clone, Debug)]
pub struct CrossValidateResult {
    survey: Survey,
    model: Model,
    approximation: Approximation,
    result: Validation,
    context: Context,
}

impl CrossValidate {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<CrossValidateResult, Error> {
        let has_priors = !self.prior_coef.is_empty();
        check::excludes(("prior_coef", has_priors), &[("mean", self.mean.is_some())])?;
        context.expect_output(KINDS)?;
        let loader = Loader::new(&self.measurements, &self.coordinates)?;
        let given = GivenModel::read(self.model.as_ref(), &mut context)?;
        let survey = loader.load(data, self.formula.as_deref(), Some(&given), &mut context)?;
        given.warn_of_medians(&mut context);
        let priors = match given.saved.to_draws().filter(|_| !has_priors && self.mean.is_none()) {
            Some(draws) => draws.coefficient_priors().to_vec(),
            None => self.prior_coef.clone(),
        };
        let wishes = Wishes { approx: self.approx, knots: self.knots, search: &self.search };
        let (approximation, neighbourhood) =
            wishes.choose(&given.saved, survey.shown.len(), false)?;
        let model = given.saved.model().clone();
        let kriging = self.search.kriging(&model, self.mean, &context).coefficient_priors(priors);
        let kriging = kriging.neighbourhood(neighbourhood).approximation(approximation.clone());
        let settings = CrossValidation::new().seed(context.seed());
        let settings = self.folds.into_iter().fold(settings, CrossValidation::folds);
        let settings = self.blocks.into_iter().fold(settings, CrossValidation::blocks);
        let result = settings.run(&kriging, &survey.observations).map_err(explain)?;
        context.warn(result.warnings());
        Ok(CrossValidateResult { survey, model, approximation, result, context })
    }
}

impl CrossValidateResult {
    /// The scores, and each datum's prediction and residual.
    pub fn validation(&self) -> &Validation {
        &self.result
    }
}

outcome!(CrossValidateResult);

impl Forms for CrossValidateResult {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        let under = if self.approximation == Approximation::Exact {
            String::new()
        } else {
            format!(", under {}", self.approximation)
        };
        format!("{}\nModel: {:.6}{under}\n{}", self.survey.heading(), self.model, self.result)
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        fields(
            fields(self.survey.json(), serde_json::json!({ "approximation": self.approximation }))?
                .into(),
            &self.result,
        )
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
        let Self { survey, result, .. } = self;
        let axes = survey
            .frame
            .axes
            .iter()
            .map(String::as_str)
            .zip([survey.shown.x(), survey.shown.y(), survey.shown.z()].map(<[f64]>::to_vec));
        let results = [
            ("observed", survey.observations.values()),
            ("predicted", result.predicted()),
            ("residual", result.residuals()),
            ("variance", result.variances()),
        ];
        let folds =
            result.folds().map(|folds| ("fold", folds.iter().map(|&fold| fold as f64).collect()));
        let table = columns(
            axes.chain(results.map(|(name, values)| (name, values.to_vec())))
                .chain([("standardised", result.standardised().to_vec())])
                .chain(folds),
        )?;
        Ok(Contents::Points(table, survey.shown.clone()))
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let Self { survey, result, .. } = self;
        let ends = [f64::min, f64::max]
            .map(|pick| survey.observations.values().iter().copied().fold(f64::NAN, pick));
        let chart =
            Chart::new("Cross-validation", format!("predicted {}", survey.response()), "observed")
                .points("sites", result.predicted().to_vec(), survey.observations.values().to_vec())
                .reference("equality", ends, ends);
        let draw = |map: spatial_plot::Map, sites: &spatial_geom::Sites, values| {
            map.palette(Palette::Diverging).valued_points(sites, values)
        };
        Ok(survey
            .frame
            .picture(
                ["Standardised residuals", "standard deviations"],
                context,
                &survey.shown,
                result.standardised().to_vec(),
                draw,
            )
            .beside(chart))
    }
}
