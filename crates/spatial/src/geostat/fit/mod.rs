//! Fitting a covariance model.

mod bayes;
mod choices;
mod figure;
mod optimise;
mod result;

pub use self::choices::{FitApproximation, FitMethod};
pub use self::result::FitResult;
use self::result::{Estimate, Inputs};
use spatial_geostat::Prior;

use super::bins::Bins;
use super::measurements::{Loader, Measurements};
use super::model::GivenModel;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::posterior::Sampling;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;

analysis! {
    /// Fits a covariance model, with no starting values needed.
    #[doc(alias = "fit.variogram", alias = "likfit", alias = "variofit", alias = "autofitVariogram")]
    pub struct Fit {
        /// Sets the model: `auto`, or a sum of families whose values may be fixed or bounded, as in
        /// `nugget(0.05) + matern(range=100..900, anisotropic)`. The values of a saved model stay fixed. The default
        /// is `nugget + exponential`.
        model: ModelSource = "nugget + exponential".into(),
        /// Sets the method of fitting. The default is weighted least squares.
        method: FitMethod = FitMethod::Wls,
        /// Sets the likelihood to maximise. The default is exact, but Vecchia's beyond 5,000 sites.
        approx: Option<FitApproximation>,
        /// Sets how many earlier sites Vecchia's likelihood conditions each on. The default is 30.
        neighbours: Option<usize>,
        /// Sets the knots of a reduced rank. The default is 200.
        knots: Option<usize>,
        /// Sets the most sites in a subset. The default is 100.
        subset_size: Option<usize>,
        /// Estimates a Box-Cox transformation too, by likelihood.
        box_cox: bool,
        /// Profiles the likelihood in a parameter, such as `range`, `nugget` or `lambda`.
        profile: Option<String>,
        /// Iterates least squares with a generalised least squares trend.
        iterate_trend: bool,
        /// Sets the bins of the variogram.
        bins: Bins,
        /// Sets the quantity to analyse and its trend, as in `log(zinc) ~ 1` or `log(zinc) ~ sqrt(dist)`.
        formula: Option<String>,
        /// Sets how the rows become measurements.
        measurements: Measurements,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
        /// Sets the prior of each partial sill. The default is a PC prior, with 3 residual sds and 0.05.
        prior_sill: Option<Prior>,
        /// Sets the prior of the nugget and of measurement error, with the same default.
        prior_nugget: Option<Prior>,
        /// Sets the prior of each range. The default is a PC prior, with a twentieth of the sites' span and 0.05.
        prior_range: Option<Prior>,
        /// Sets the prior of every coefficient, or one for each, intercept first. The default is flat.
        prior_coef: Vec<Prior>,
        /// Sets the priors of single parameters by their names in the summary, such as `matern.smoothness`.
        prior: Vec<(String, Prior)>,
        /// Sets how the Markov chains of a Bayesian fit are run.
        sampling: Sampling,
    }
    fn new(formula: impl Into<String>);
    fn run(data) -> FitResult = "geostat fit";
}

impl Fit {
    fn refuse_misplaced(&self) -> Result<(), Error> {
        use FitApproximation::{Convolution, PredictiveProcess, Subsets, Vecchia};
        let is_likelihood = matches!(self.method, FitMethod::Ml | FitMethod::Reml);
        let is_other_than_vecchia = self.approx.is_some_and(|approx| approx != Vecchia);
        let faults = [
            (
                !is_likelihood && (self.approx.is_some() || self.box_cox || self.profile.is_some()),
                "⟦approx⟧, ⟦box_cox⟧ and ⟦profile⟧ need ⟦method ml⟧ or reml",
            ),
            (
                self.method.weighting().is_none() && self.iterate_trend,
                "a likelihood already estimates the trend; leave out ⟦iterate_trend⟧",
            ),
            (
                self.subset_size.is_some() && self.approx != Some(Subsets),
                "⟦subset_size⟧ needs ⟦approx subsets⟧",
            ),
            (
                self.neighbours.is_some() && (!is_likelihood || is_other_than_vecchia),
                "⟦neighbours⟧ is for ⟦method ml⟧ or reml, with ⟦approx vecchia⟧",
            ),
            (
                self.knots.is_some()
                    && !matches!(self.approx, Some(PredictiveProcess | Convolution)),
                "⟦knots⟧ needs ⟦approx predictive-process⟧ or convolution",
            ),
        ];
        match faults.into_iter().find(|(is_fault, _)| *is_fault) {
            Some((_, message)) => Err(Error::usage(message)),
            None if self.method == FitMethod::Bayes => Ok(()),
            None => self.refuse_priors(),
        }
    }

    fn analyse(&self, data: &Data, mut context: Context) -> Result<FitResult, Error> {
        let loader = Loader::new(&self.measurements, &self.coordinates)?;
        check::excludes(
            ("box_cox", self.box_cox),
            &[("lambda", self.measurements.lambda.is_some())],
        )?;
        self.bins.check()?;
        context.expect_output(self.method.kinds())?;
        let (template, given) = GivenModel::template(&self.model, &mut context)?;
        given.iter().for_each(|given| given.warn_of_medians(&mut context));
        self.refuse_misplaced()?;
        let mut survey =
            loader.load(data, self.formula.as_deref(), given.as_ref(), &mut context)?;
        let estimate = if self.method == FitMethod::Bayes {
            let posterior = self.sample(template, &survey.observations, &context)?;
            context.warn(posterior.warnings());
            Estimate::Posterior(Box::new(posterior))
        } else {
            let (fit, profile) = self.optimise(template, &survey.observations, &context)?;
            if let Some(box_cox) = fit.box_cox().filter(|_| self.box_cox) {
                survey.observations = survey.observations.transformed(box_cox)?;
                survey.box_cox = Some(box_cox);
            }
            context.warn(fit.warnings());
            Estimate::Point(Box::new(fit), profile)
        };
        let Self { method, bins, measurements, coordinates, .. } = self.clone();
        let inputs = Inputs { data: data.clone(), method, bins, measurements, coordinates };
        FitResult::new(inputs, survey, estimate, context)
    }
}
