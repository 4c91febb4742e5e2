//! A fitted model, and the steps that follow from it.

use spatial_core::Table;
use spatial_pp::{PatternFit, PatternModel, ThinnedStraussFit};

use super::fitted::Fitted;
use crate::error::Error;
use crate::outcome::{Contents, with_shared_keys};
use crate::pp::diagnose::{Diagnose, DiagnoseResult};
use crate::pp::input::{Input, Patterns};
use crate::pp::per_pattern::{PerPattern, other_kind, per_pattern_result};
use crate::pp::predict::{Predict, PredictResult};
use crate::pp::simulate::{Simulate, SimulateResult};
use crate::run::Context;
use crate::saved::{ModelSource, SavedModel};

per_pattern_result! {
    /// What a [`Fit`](super::Fit) found. Writing it as `.json` saves the model, and `.csv` lists the estimates.
    ///
    /// A reference to it serves wherever a model is needed.
    pub struct FitResult;
}

impl FitResult {
    /// The estimates, their standard errors and the likelihood.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn fit(&self) -> Result<&PatternFit, Error> {
        Ok(&self.results.only::<Fitted>()?.fit)
    }

    /// The fitted point process.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn model(&self) -> Result<&PatternModel, Error> {
        self.fit().map(PatternFit::model)
    }

    /// The table of radii and the bootstrap test of a thinned Strauss model.
    ///
    /// # Errors
    /// Fails if there are many patterns, or the model is another.
    pub fn thinned_strauss(&self) -> Result<&ThinnedStraussFit, Error> {
        self.results.only::<Fitted>()?.thinned.as_ref().ok_or_else(other_kind)
    }

    /// The model with its estimates and its coordinate system, as it is stored.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn saved(&self) -> Result<SavedModel, Error> {
        self.results.one()?;
        self.stored()
    }

    /// Maps the model's intensity. [`Predict`] offers the trend, other grids and a conditional intensity.
    ///
    /// # Errors
    /// Fails if there are many patterns, or the intensity overflows.
    pub fn predict(&self) -> Result<PredictResult, Error> {
        Predict::new(self.saved()?).environment(self.context.for_next_step()).run()
    }

    /// Sets the pattern that was fitted against the model. [`Diagnose`] offers other residuals and covariates.
    ///
    /// # Errors
    /// Fails if there are many patterns, or the model cannot be simulated.
    pub fn diagnose(&self) -> Result<DiagnoseResult, Error> {
        let (one, mut context) = (self.results.one()?, self.context.clone());
        context.environment = context.for_next_step();
        let (patterns, captions) = (Patterns::One(one.pattern.clone()), one.captions.clone());
        Diagnose::default().examine(
            self.model()?,
            Input { patterns, captions, table: Table::new() },
            context,
        )
    }

    /// Draws `nsim` patterns from the model, in its window. [`Simulate`] offers other windows and samplers.
    ///
    /// # Errors
    /// Fails if there are many patterns, or the model cannot be simulated.
    pub fn simulate(&self, nsim: usize) -> Result<SimulateResult, Error> {
        Simulate::new(self.saved()?).nsim(nsim).environment(self.context.for_next_step()).run()
    }

    pub(super) fn new(results: PerPattern, context: Context) -> Self {
        Self { results, context }
    }

    /// The text of the `.json` file. That of many patterns has only estimates, and is refused where a model is needed.
    fn stored(&self) -> Result<SavedModel, Error> {
        let forms = self.results.forms();
        let fields = match forms.saved_json()? {
            Contents::Object(fields) => fields,
            _ => forms.json()?,
        };
        Ok(SavedModel::of_text(with_shared_keys(fields, &self.context)?.to_string() + "\n"))
    }
}

impl From<&FitResult> for ModelSource {
    fn from(fit: &FitResult) -> Self {
        // Only a model with a part of the caller's own code cannot be stored, and no setting gives one. Even then, the
        // analysis that took this text would refuse it as no saved model.
        fit.stored().unwrap_or_else(|error| SavedModel::of_text(error.to_string())).into()
    }
}
