//! `spatial pp summary`, and the table and chart that `envelope` shares.

use clap::Args;
use serde_json::{Map, Value};
use spatial_core::ndarray::ArrayView1;
use spatial_plot::{Chart, Figure};
use spatial_pp::{Envelope, EnvelopeKind, SummaryFunction};

use super::function::FunctionOptions;
use super::pattern::{NamedPattern, PatternOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::report::{Report, columns, fields};

/// Estimate a summary function, such as Ripley's K
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp summary datasets/chorley.csv --window datasets/chorley-window.geojson --fun L")]
pub(crate) struct Options {
    #[command(flatten)]
    function: FunctionOptions,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&["csv"])?;
        self.function.check()?;
        let data = self.pattern.load(context)?;
        let summary = self.function.summary(&data, context)?;
        let function =
            summary.evaluate(&data.pattern, &summary.radii(&data.pattern)?, &context.monitor)?;
        context.warn(function.warnings());
        context.deliver(&Estimated { data, function })
    }
}

struct Estimated {
    data: NamedPattern,
    function: SummaryFunction,
}

impl Report for Estimated {
    fn text(&self) -> String {
        format!("{}\n{}", self.data.pattern, self.function)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(self.data.json(), &self.function)
    }

    fn file(&self, format: &str) -> Result<Option<String>, Failure> {
        (format == "csv").then(|| csv(&self.function, None)).transpose()
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        Ok(Figure::from(self.data.map(context)).beside(chart(&self.function, None, context)))
    }
}

pub(super) fn csv(
    function: &SummaryFunction,
    envelope: Option<&Envelope>,
) -> Result<String, Failure> {
    let mut all = vec![("r", function.radii()), ("estimate", function.values())];
    all.extend(function.hazard().map(|values| ("hazard", values)));
    all.extend(function.theoretical().map(|values| ("theoretical", values)));
    all.extend(envelope.iter().flat_map(|band| {
        [("lower", band.lower()), ("upper", band.upper()), ("mean", band.mean())]
    }));
    Ok(columns(all.into_iter().map(|(name, values)| (name, values.to_vec())))?.to_csv())
}

pub(super) fn chart(
    function: &SummaryFunction,
    envelope: Option<&Envelope>,
    context: &Context,
) -> Chart {
    let (name, r) = (function.name(), function.radii().to_vec());
    // L hugs the diagonal, which would hide both the band and the departures from it.
    let (y_label, slope) = match name {
        "L" => (context.length_label("L(r) − r"), 1.0),
        "K" => (context.unit_label("K(r)", "²"), 0.0),
        _ => (format!("{name}(r)"), 0.0),
    };
    let shown = |values: ArrayView1<'_, f64>| (&values - slope * &function.radii()).to_vec();
    let (kind, null) = match function.is_inhomogeneous() {
        true => ("Inhomogeneous ", "no interaction"),
        false => ("", "complete randomness"),
    };
    let mut chart =
        Chart::new(format!("{kind}{name} function"), context.length_label("r"), y_label);
    if let Some(correction) = function.correction() {
        chart = chart.subtitle(format!("{correction} edge correction"));
    }
    if let Some(band) = envelope {
        let reach = if band.p_value().is_some() { "global" } else { "pointwise" };
        let label = format!(
            "{}% {reach} envelope",
            spatial_core::internal::text::number(100.0 * (1.0 - band.level()))
        );
        let label = match band.kind() {
            EnvelopeKind::IntegratedDeviation => "curves not rejected".into(),
            _ => label,
        };
        chart = chart.subtitle(band.to_string()).band(
            &label,
            r.clone(),
            shown(band.lower()),
            shown(band.upper()),
        );
    }
    if let Some(theoretical) = function.theoretical() {
        chart = chart.reference(null, r.clone(), shown(theoretical));
    }
    chart.line("observed", r, shown(function.values()))
}
