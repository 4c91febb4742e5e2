//! `spatial pp summary`, and the choice of function that `envelope` shares.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value};
use spatial_core::ndarray::ArrayView1;
use spatial_plot::{Chart, Figure};
use spatial_pp::{Correction, Envelope, KFunction, Radii, Summary, SummaryFunction};

use super::pattern::{NamedPattern, PatternOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::report::{Report, columns, fields};

#[derive(Clone, Copy, ValueEnum)]
enum Function {
    /// Ripley's K
    #[value(name = "K")]
    K,
    /// Besag's L, the root of K / π
    #[value(name = "L")]
    L,
}

#[derive(Clone, Copy, ValueEnum)]
enum Edge {
    #[value(alias = "ripley")]
    Isotropic,
    #[value(alias = "translate")]
    Translation,
    Border,
}

#[derive(Args)]
pub(super) struct FunctionOptions {
    /// The summary function
    #[arg(long, ignore_case = true, default_value = "K")]
    fun: Function,
    /// The edge correction
    #[arg(long, ignore_case = true, default_value = "isotropic")]
    correction: Edge,
    /// The greatest of 513 distances [default: a quarter of the window's shorter side, or less if
    /// the points are dense]
    #[arg(long, value_name = "R", allow_negative_numbers = true, value_parser = options::positive)]
    rmax: Option<f64>,
    /// The distances, in increasing order
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', conflicts_with = "rmax", allow_negative_numbers = true, value_parser = options::non_negative)]
    r: Vec<f64>,
}

impl FunctionOptions {
    pub(super) fn summary(&self) -> Result<Box<dyn Summary>, Failure> {
        if !self.r.is_sorted_by(|a, b| a < b) {
            return Err(Failure::usage(
                "the distances in --r must increase; sort them, and remove repeats",
            ));
        }
        let radii = match self.rmax {
            Some(greatest) => Radii::up_to(greatest),
            None if self.r.is_empty() => Radii::default(),
            None => self.r.clone().into(),
        };
        let k = KFunction::new(radii).correction(match self.correction {
            Edge::Isotropic => Correction::Isotropic,
            Edge::Translation => Correction::Translation,
            Edge::Border => Correction::Border,
        });
        Ok(match self.fun {
            Function::K => Box::new(k),
            Function::L => Box::new(k.into_l()),
        })
    }
}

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
        let summary = self.function.summary()?;
        let data = self.pattern.load(context)?;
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
        _ => (context.unit_label(&format!("{name}(r)"), "²"), 0.0),
    };
    let shown = |values: ArrayView1<'_, f64>| (&values - slope * &function.radii()).to_vec();
    let mut chart = Chart::new(format!("{name} function"), context.length_label("r"), y_label);
    if let Some(correction) = function.correction() {
        chart = chart.subtitle(format!("{correction} edge correction"));
    }
    if let Some(band) = envelope {
        let reach = if band.p_value().is_some() { "global" } else { "pointwise" };
        let label = format!(
            "{}% {reach} envelope",
            spatial_core::internal::text::number(100.0 * (1.0 - band.level()))
        );
        chart = chart.subtitle(band.to_string()).band(
            &label,
            r.clone(),
            shown(band.lower()),
            shown(band.upper()),
        );
    }
    if let Some(theoretical) = function.theoretical() {
        chart = chart.reference("complete randomness", r.clone(), shown(theoretical));
    }
    chart.line("observed", r, shown(function.values()))
}
