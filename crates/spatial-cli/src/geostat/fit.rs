//! `spatial geostat fit`.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};
use spatial_geostat::{EmpiricalVariogram, Fit, LeastSquares, SavedModel, Template};
use spatial_plot::Figure;

use super::data::{Data, DataOptions, ModelChoice, read_model};
use super::variogram::{BinOptions, chart};
use crate::context::Context;
use crate::failure::Failure;
use crate::report::{Report, fields};

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// Least squares on the variogram, weighted by pairs over squared distance
    Wls,
}

/// Fit a covariance model, with no starting values needed
///
/// -o saves the model as .json, for `krige --model`.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat fit datasets/meuse.csv --formula \"log(zinc) ~ 1\" --model \"nugget + spherical\"")]
pub(crate) struct Options {
    /// A sum of nugget, exponential, spherical and gaussian. Values that are given stay fixed, as in
    /// "nugget(0.05) + spherical(range=900)", and so do those of a saved model
    #[arg(long, default_value = "nugget + exponential", value_parser = ModelChoice::<Template>::parse)]
    model: ModelChoice<Template>,
    /// The method of fitting
    #[arg(long, default_value = "wls")]
    method: Method,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    data: DataOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[])?;
        let (template, formula) = match self.model {
            ModelChoice::Text(template) => (template, None),
            ModelChoice::Saved(path) => {
                read_model(&path, context).map(|s| (s.model().into(), s.formula().cloned()))?
            }
        };
        let data = self.data.load(formula.as_ref(), context)?;
        let variogram = self.bins.estimate(&data, context)?;
        let fit = match self.method {
            Method::Wls => LeastSquares::new(template).fit(&variogram)?,
        };
        context.warn(fit.warnings());
        context.deliver(&Fitted { data, variogram, fit })
    }
}

struct Fitted {
    data: Data,
    variogram: EmpiricalVariogram,
    fit: Fit,
}

impl Report for Fitted {
    fn text(&self) -> String {
        let meaning = "Values further apart than the practical range are nearly uncorrelated.";
        format!("{}\n{}\n{meaning}", self.data.heading(), self.fit)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let mut all = fields(self.data.json(), &self.fit)?;
        // Least squares on a variogram estimates no trend and has no likelihood.
        all.extend(fields(
            json!({"method": "wls", "coefficients": [], "log_likelihood": null}),
            (),
        )?);
        Ok(all)
    }

    fn file(&self, _: &str) -> Result<Option<String>, Failure> {
        Ok(Some(
            SavedModel::new(self.fit.model().clone())
                .with_formula(self.data.formula.clone())
                .to_json(),
        ))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let model = self.fit.model();
        // The curve starts just above zero, at the nugget.
        let distances =
            (0..=300).map(|step| self.variogram.cutoff() * (f64::from(step) / 300.0).max(1e-9));
        let chart = chart(&self.data, &self.variogram, context)
            .subtitle(format!("{model:.4}"))
            .line("fitted model", distances.clone(), distances.map(|h| model.semivariance(h)));
        Ok(Figure::from(self.data.values_map(context)).beside(chart))
    }
}
