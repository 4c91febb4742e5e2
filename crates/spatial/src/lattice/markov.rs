//! Fitting a Markov random field to classes.

use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_core::internal::text::list;
use spatial_lattice::{AutoModel, MarkovField, MarkovFit, MarkovLikelihood, Pseudolikelihood};
use spatial_plot::Figure;

use super::area_settings::{Joining, Linking, Weighting, area_analysis};
use super::areas::Areas;
use super::auto_model::{check_directions, markov_field};
use super::neighbours::Neighbours;
use super::sheet::{Sheet, sheet_outcome};
use super::variable::{Classes, Variable};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::fields;
use crate::output::Kind;
use crate::run::{Context, Environment};
use crate::settings::check;
use crate::settings::choice::choice;

choice! {
    /// The model that [`Markov`] fits.
    pub enum MarkovModel {
        /// Two classes; each neighbour in the second raises the log-odds of the second.
        Autologistic = "autologistic",
        /// Two classes, as the spins -1 and 1.
        Ising = "ising",
        /// Any number of classes; each equal neighbour raises the log-odds.
        Potts = "potts",
    }
}

choice! {
    /// How [`Markov`] estimates.
    pub enum MarkovMethod {
        /// Maximum pseudolikelihood, with bootstrap standard errors.
        Pseudolikelihood = "pseudolikelihood" | "mpl",
        /// Monte Carlo maximum likelihood.
        Mcml = "mcml" | "ml" | "mcmle",
    }
}

area_analysis! {
    /// Fits a Markov random field to classes.
    #[doc(alias = "autologistic", alias = "ising", alias = "potts")]
    pub struct Markov {
        /// Sets the column of classes and its covariates, as in `present ~ 1` or `cover ~ height`.
        formula: Option<String>,
        /// Sets the model. The default is autologistic for two classes, and otherwise Potts.
        model: Option<MarkovModel>,
        /// Gives the links in each of 2 to 12 directions their own interaction, named by degrees from north. By default
        /// all links share one.
        directions: Option<usize>,
        /// Sets how to estimate. The default is by pseudolikelihood.
        method: MarkovMethod = MarkovMethod::Pseudolikelihood,
        /// Sets the number of fields behind the pseudolikelihood's standard errors. The default is 200; 0 gives none.
        bootstrap: Option<usize>,
        /// Sets the Gibbs sweeps of each of those fields, by default 200, or of each of the four chains of Monte Carlo
        /// likelihood, by default 2000.
        sweeps: Option<usize>,
    }
    fn new(formula: impl Into<String>);
    fn run(data) -> MarkovResult = "lattice markov";
}

impl Markov {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<MarkovResult, Error> {
        let formula: Formula =
            check::parsed("formula", check::required("formula", self.formula.as_deref())?)?;
        check_directions(self.directions)?;
        check::count("sweeps", self.sweeps)?;
        let settings = self.area_settings()?;
        context.expect_output(Kind::MAPPED)?;
        if self.method == MarkovMethod::Mcml && self.bootstrap.is_some() {
            return Err(Error::usage(
                "⟦bootstrap⟧ does not go with ⟦method mcml⟧, which has its own standard errors",
            ));
        }
        let response = formula.response_name().ok_or_else(|| {
            Error::usage("the formula needs the classes on its left, as in \"present ~ 1\"")
        })?;
        let source = settings.read(data, &mut context)?;
        source.expect_map(&context)?;
        source.expect_sheet(&context)?;
        let areas = settings.load_binary(&source, &formula.columns(), &mut context)?;
        let classes =
            Variable::new(response.trim_matches('`'), None, &source).classes(&source, &areas)?;
        let model = self.model.unwrap_or(if classes.names.len() == 2 {
            MarkovModel::Autologistic
        } else {
            MarkovModel::Potts
        });
        let (auto_model, meaning) = match (model, classes.names.as_slice()) {
            (MarkovModel::Potts, names) => {
                (AutoModel::potts(names), format!("Potts model of {}", list(names, 12)))
            }
            (MarkovModel::Autologistic, [no, yes]) => {
                (AutoModel::autologistic(), format!("Autologistic model of {yes} against {no}"))
            }
            (MarkovModel::Ising, [down, up]) => (
                AutoModel::ising(),
                format!("Ising model with {up} as spin 1 and {down} as spin -1"),
            ),
            (_, names) => {
                return Err(Error::data(format!(
                    "`{response}` has {} classes, and this model takes two; use ⟦model potts⟧",
                    names.len()
                )));
            }
        };
        let field =
            markov_field(auto_model, &formula, self.directions, &settings, &source, &areas)?;
        let fit = self.fit(&field, &classes, &context)?;
        context.warn(fit.warnings());
        let mut sheet = Sheet::new(source);
        for (code, name) in classes.names.iter().enumerate().rev() {
            sheet.numbers(
                &probability_column(name),
                &areas,
                fit.probabilities().column(code).iter().copied(),
            );
        }
        Ok(MarkovResult { formula, model, meaning, classes, field, fit, sheet, areas, context })
    }

    fn fit(
        &self,
        field: &MarkovField,
        classes: &Classes,
        context: &Context,
    ) -> Result<MarkovFit, spatial_lattice::Error> {
        let (seed, monitor, states) =
            (context.seed(), context.monitor(), classes.codes.iter().copied());
        match self.method {
            MarkovMethod::Pseudolikelihood => {
                let settings = self
                    .bootstrap
                    .into_iter()
                    .fold(Pseudolikelihood::new(), Pseudolikelihood::bootstrap);
                self.sweeps
                    .into_iter()
                    .fold(settings, Pseudolikelihood::sweeps)
                    .seed(seed)
                    .monitor(monitor)
                    .fit(field, states)
            }
            MarkovMethod::Mcml => self
                .sweeps
                .into_iter()
                .fold(MarkovLikelihood::new(), MarkovLikelihood::sweeps)
                .seed(seed)
                .monitor(monitor)
                .fit(field, states),
        }
    }
}

fn probability_column(class: &str) -> String {
    format!("probability_{class}")
}

/// What [`Markov`] found. Its table adds each class's probability given the neighbours to the input.
#[derive(Clone, Debug)]
pub struct MarkovResult {
    formula: Formula,
    model: MarkovModel,
    /// The model in words, with the part that each class plays.
    meaning: String,
    classes: Classes,
    field: MarkovField,
    fit: MarkovFit,
    sheet: Sheet,
    areas: Areas,
    context: Context,
}

sheet_outcome!(MarkovResult);

impl MarkovResult {
    /// The estimates, their standard errors, and the probabilities of the classes.
    pub fn fit(&self) -> &MarkovFit {
        &self.fit
    }

    /// The model that was fitted.
    pub fn model(&self) -> MarkovModel {
        self.model
    }

    /// The names of the classes, in the order of the field's states.
    pub fn classes(&self) -> &[String] {
        &self.classes.names
    }

    /// The field, which a [`GibbsSampler`](spatial_lattice::GibbsSampler) can simulate at the estimates.
    pub fn field(&self) -> &MarkovField {
        &self.field
    }

    fn summary(&self) -> String {
        format!("{}\n{}: {}\n{}", self.areas.heading(), self.formula, self.meaning, self.fit)
    }

    fn summary_json(&self) -> Result<Map<String, Value>, Error> {
        let model = json!({"model": self.model, "classes": self.classes.names});
        fields(fields(self.areas.json(), model)?.into(), &self.fit)
    }

    fn panels(&self, context: &Context) -> Result<Figure, Error> {
        let (source, last) =
            (&self.sheet.source, self.classes.names.last().map_or("", String::as_str));
        let chances = self.column(&probability_column(last)).unwrap_or_default();
        let chance = source.map(&format!("Probability of {last}"), chances, context)?;
        let response = self.formula.response_name().unwrap_or_default();
        let observed =
            self.classes.map(&response, source, &self.areas, context)?.subtitle("Observed");
        Ok(Figure::from(observed).beside(
            chance.subtitle("Given the neighbours and the covariates").legend("probability"),
        ))
    }
}
