//! One pattern's fit, as it is told and drawn.

use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_geom::Grid;
use spatial_plot::{Chart, Figure};
use spatial_pp::{PatternFit, SummaryFunction, ThinnedEstimate, ThinnedStraussFit};

use super::choices::FitModel;
use crate::error::Error;
use crate::outcome::{Contents, fields};
use crate::output::Kind;
use crate::pp::curves;
use crate::pp::input::Captions;
use crate::pp::pattern_forms::{Columns, PatternForms};
use crate::pp::smoothing::usual_cells;
use crate::run::Context;

#[derive(Clone, Debug)]
pub(super) struct Fitted {
    model: FitModel,
    pub(super) fit: PatternFit,
    pub(super) thinned: Option<ThinnedStraussFit>,
}

impl Fitted {
    pub(super) fn new(model: FitModel, fit: PatternFit) -> Self {
        Self { model, fit, thinned: None }
    }

    pub(super) fn thinned(model: FitModel, found: ThinnedStraussFit) -> Self {
        Self { model, fit: found.fit().clone(), thinned: Some(found) }
    }

    fn charts(&self, context: &Context) -> Vec<Chart> {
        let mut charts = Vec::from_iter(self.fit.curve().map(|curve| curve_chart(curve, context)));
        let profile =
            |y_label: &str| Chart::new("Profile", context.length_label("radius"), y_label);
        if !self.fit.profile().is_empty() {
            let [radii, heights] = [0, 1].map(|k| self.fit.profile().iter().map(move |row| row[k]));
            charts.push(profile("log-pseudolikelihood").line("", radii, heights));
        }
        let Some(found) = &self.thinned else { return charts };
        let add = |chart: Chart, rows: &[ThinnedEstimate]| {
            let (label, radii) = (
                format!("retention {}", rows[0].retention()),
                rows.iter().map(ThinnedEstimate::radius),
            );
            let ratios = rows.iter().map(ThinnedEstimate::log_likelihood_ratio);
            if rows.len() > 1 {
                chart.line(&label, radii, ratios)
            } else {
                chart.points(&label, radii, ratios)
            }
        };
        charts.push(
            found
                .table()
                .chunk_by(|a, b| a.retention() == b.retention())
                .fold(profile("log-likelihood over Poisson"), add),
        );
        let scatter = |chart: Chart, label: &str, rows: &[ThinnedEstimate]| {
            chart.points(
                label,
                rows.iter().map(|row| row.beta().ln()),
                rows.iter().map(|row| row.gamma().ln() / 2.0),
            )
        };
        charts.extend(found.bootstrap().map(|test| {
            let chart = scatter(
                Chart::new("Bootstrap", "θ₁ = log beta", "θ₂ = ½ log gamma"),
                "Poisson patterns",
                test.replicates(),
            );
            scatter(chart, "the data", std::slice::from_ref(found.best()))
        }));
        charts
    }
}

fn curve_chart(curve: &SummaryFunction, context: &Context) -> Chart {
    let (radii, fitted) = (
        curve.radii().to_vec(),
        curve.theoretical().map(|values| values.to_vec()).unwrap_or_default(),
    );
    let poisson =
        radii.iter().map(|r| if curve.name() == "K" { std::f64::consts::PI * r * r } else { 1.0 });
    let chart = curves::blank(curve.title(), curve, context).reference(
        "no interaction",
        radii.clone(),
        poisson,
    );
    chart.line("observed", radii.clone(), curve.values().to_vec()).line(
        "fitted",
        radii.clone(),
        fitted,
    )
}

impl PatternForms for Fitted {
    fn warnings(&self) -> Vec<Warning> {
        self.fit.warnings().to_vec()
    }

    fn text(&self) -> String {
        self.thinned.as_ref().map_or_else(|| self.fit.to_string(), ToString::to_string)
    }

    fn headline(&self) -> Vec<(&str, f64)> {
        self.fit
            .coefficients()
            .iter()
            .chain(self.fit.parameters())
            .map(|term| (term.name(), term.estimate()))
            .collect()
    }

    fn json(&self) -> Result<Value, Error> {
        let errors = Value::from_iter(
            self.fit.parameters().iter().map(|term| (term.name(), term.std_error())),
        );
        let all = fields(
            json!({"model": self.model}),
            self.thinned.as_ref().map_or_else(|| json!(self.fit), |found| json!(found)),
        )?;
        Ok(fields(all.into(), json!({"parameter_std_errors": errors}))?.into())
    }

    fn columns(&self) -> Columns {
        let all = self.fit.coefficients().iter().chain(self.fit.parameters());
        let errors = all.clone().filter_map(|term| {
            Some((format!("{}_std_error", term.name()), vec![term.std_error()?]))
        });
        all.map(|term| (term.name().into(), vec![term.estimate()])).chain(errors).collect()
    }

    fn other_file(&self, kind: Kind) -> Result<Option<Contents>, Error> {
        if kind != Kind::Json {
            return Ok(None);
        }
        let saved: Value = serde_json::from_str(&self.fit.model().to_json()?)?;
        Ok(Some(Contents::Object(fields(self.json()?, saved)?)))
    }

    fn figure(&self, map: Figure, captions: &Captions, context: &Context) -> Figure {
        let (model, mut parts) = (self.fit.model(), Vec::new());
        let [columns, rows] = usual_cells(model.window());
        if let Ok(grid) = Grid::new(model.window().bounds(), columns, rows)
            && self.fit.coefficients().len() != 1
        {
            let trend = captions
                .blank_map("Fitted trend", context)
                .legend(context.unit_label("points per area", "⁻²"));
            parts.push(Figure::from(
                trend.window(model.window()).raster(&model.predict_trend(grid)),
            ));
        }
        parts.extend(self.charts(context).into_iter().map(Figure::from));
        let width = if parts.len() > 2 { 2 } else { 3 };
        curves::in_rows(map, parts, width)
    }
}
