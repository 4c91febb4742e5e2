//! The tables and charts of summary functions.

use spatial_core::internal::text::number;
use spatial_core::ndarray::ArrayView1;
use spatial_plot::{Chart, Figure};
use spatial_pp::{Envelope, EnvelopeKind, SummaryFunction};

use super::pattern_forms::Columns;
use crate::run::Context;

pub(super) fn columns(function: &SummaryFunction, envelope: Option<&Envelope>) -> Columns {
    let mut all = vec![("r", function.radii()), ("estimate", function.values())];
    all.extend(function.hazard().map(|values| ("hazard", values)));
    all.extend(function.theoretical().map(|values| ("theoretical", values)));
    all.extend(envelope.iter().flat_map(|band| {
        [("lower", band.lower()), ("upper", band.upper()), ("mean", band.mean())]
    }));
    all.into_iter().map(|(name, values)| (name.into(), values.to_vec())).collect()
}

/// Lays figures out in rows of `width`.
pub(super) fn in_rows(
    first: Figure,
    others: impl IntoIterator<Item = impl Into<Figure>>,
    width: usize,
) -> Figure {
    let parts =
        Vec::from_iter([first.clone()].into_iter().chain(others.into_iter().map(Into::into)));
    let rows = parts.chunks(width).filter_map(|row| row.iter().cloned().reduce(Figure::beside));
    rows.reduce(Figure::above).unwrap_or(first)
}

/// Gives values as a chart shows them. L hugs the diagonal, which would hide both a band and departures from it,
/// and J explodes as F nears 1.
pub(super) fn shown(function: &SummaryFunction, values: ArrayView1<'_, f64>) -> Vec<f64> {
    match function.name() {
        "L" => (&values - &function.radii()).to_vec(),
        "J" => {
            values.iter().map(|&value| if value > 5.0 { f64::INFINITY } else { value }).collect()
        }
        _ => values.to_vec(),
    }
}

/// Starts a chart, with its axes and its title.
pub(super) fn blank(title: String, function: &SummaryFunction, context: &Context) -> Chart {
    let (name, argument) = (function.name(), function.argument());
    let y_label = match name {
        "L" => context.length_label("L(r) − r"),
        "K" => context.unit_label("K(r)", if context.is_solid { "³" } else { "²" }),
        "J" => "J(r), up to 5".into(),
        _ => format!("{name}({argument})"),
    };
    let x_label =
        if argument == "r" { context.length_label("r") } else { "t (expected points)".into() };
    let correction = function.correction().map(|name| format!("{name} edge correction"));
    Chart::new(title, x_label, y_label).subtitle(correction.unwrap_or_default())
}

pub(super) fn with_theoretical(chart: Chart, function: &SummaryFunction) -> Chart {
    let Some(theoretical) = function.theoretical() else { return chart };
    let label = match function.name() {
        "K" | "L" | "g" | "G" | "F" | "J"
            if function.is_inhomogeneous() || function.argument() != "r" =>
        {
            "no interaction"
        }
        "K" | "L" | "g" | "G" | "F" | "J" => "complete randomness",
        _ => "independent marks",
    };
    chart.reference(label, function.radii().to_vec(), shown(function, theoretical))
}

pub(super) fn chart(function: &SummaryFunction, context: &Context) -> Chart {
    let chart = with_theoretical(blank(function.title(), function, context), function);
    chart.line("observed", function.radii().to_vec(), shown(function, function.values()))
}

/// `against_mean` shows the simulations' mean, for a null model under which the theoretical curve does not hold.
pub(super) fn envelope_chart(
    function: &SummaryFunction,
    band: &Envelope,
    against_mean: bool,
    context: &Context,
) -> Chart {
    let reach = if band.p_value().is_some() { "global" } else { "pointwise" };
    let label = match band.kind() {
        EnvelopeKind::IntegratedDeviation => "curves not rejected".into(),
        _ => format!("{}% {reach} envelope", number(100.0 * (1.0 - band.significance()))),
    };
    let (r, chart) = (
        function.radii().to_vec(),
        blank(function.title(), function, context).subtitle(band.to_string()),
    );
    let chart =
        chart.band(&label, r.clone(), shown(function, band.lower()), shown(function, band.upper()));
    let chart = match against_mean {
        true => chart.reference("mean of the simulations", r.clone(), shown(function, band.mean())),
        false => with_theoretical(chart, function),
    };
    chart.line("observed", r, shown(function, function.values()))
}
