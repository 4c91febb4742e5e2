//! Summary functions, such as Ripley's K.

use std::sync::Arc;

use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_plot::{Figure, Map};
use spatial_pp::{
    FourFunctions, FourSummaries, MomentDensity, Summary as _, SummaryFunction, SummaryTable,
    Tabulator,
};

use super::curves;
use super::estimator::Estimator;
use super::function::{FunctionSettings, function_shortcuts};
use super::function_choices::Function;
use super::input::{Captions, Marks};
use super::optionally::Optionally;
use super::pattern_forms::{Columns, PatternForms, named};
use super::per_pattern::{PerPattern, forwarded_outcome, other_kind};
use super::points::{Points, point_shortcuts};
use super::tabulated::{Tabulated, tabulate};
use crate::data::Data;
use crate::error::Error;
use crate::outcome::{Contents, Forms};
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::settings::check;

analysis! {
    /// Estimates a summary function, such as Ripley's K.
    ///
    /// With `marks` and no `from`, K, L, the pair correlation, G and J are estimated for every pair of types. With `by`
    /// the patterns are also pooled.
    #[doc(alias = "Kest", alias = "Lest", alias = "pcf", alias = "Gest", alias = "Fest")]
    #[doc(alias = "Jest", alias = "Kinhom", alias = "Kcross", alias = "markcorr", alias = "allstats")]
    pub struct Summary {
        /// Sets the summary function and how it is estimated. This replaces any earlier function and distances.
        function: FunctionSettings,
        /// Sets the points of each type that a curve needs, in a table of patterns or of pairs of types. The default is
        /// 2.
        min_points: Option<usize>,
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new();
    fn run(data) -> SummaryResult = "pp summary";
}

point_shortcuts!(Summary);
function_shortcuts!(Summary);

/// What a [`Summary`] estimated. It is written as `.csv` or `.json`, and a second moment also as a raster.
#[derive(Clone, Debug)]
pub struct SummaryResult {
    results: Estimates,
    context: Context,
}

#[derive(Clone, Debug)]
enum Estimates {
    Separate(PerPattern),
    Together(Arc<Tabulated>),
}

impl Estimates {
    fn forms(&self) -> &dyn Forms {
        match self {
            Self::Separate(results) => results.forms(),
            Self::Together(table) => &**table,
        }
    }

    fn separate(&self) -> Result<&PerPattern, Error> {
        match self {
            Self::Separate(results) => Ok(results),
            Self::Together(_) => {
                Err(Error::usage("⟦by⟧ or ⟦marks⟧ gave a table of curves; take them from `curves`"))
            }
        }
    }
}

impl SummaryResult {
    /// The estimated curve.
    ///
    /// # Errors
    /// Fails if there is a table of curves, or the function is not a single curve.
    pub fn curve(&self) -> Result<&SummaryFunction, Error> {
        self.results.separate()?.only()
    }

    /// The curves for every pair of types, or for many patterns with their pooled curve.
    ///
    /// # Errors
    /// Fails if neither `by` nor `marks` asked for a table of curves.
    pub fn curves(&self) -> Result<&SummaryTable, Error> {
        match &self.results {
            Estimates::Together(tabulated) => Ok(&tabulated.table),
            Estimates::Separate(_) => Err(other_kind()),
        }
    }

    /// F, G, J and K together.
    ///
    /// # Errors
    /// Fails unless the function is [`Function::All`], of one pattern.
    pub fn four_functions(&self) -> Result<&FourFunctions, Error> {
        self.results.separate()?.only()
    }

    /// The density of the reduced second-moment measure.
    ///
    /// # Errors
    /// Fails unless the function is [`Function::Moment`], of one pattern.
    pub fn moment(&self) -> Result<&MomentDensity, Error> {
        self.results.separate()?.only()
    }

    /// Each pattern's name, and its own four functions or moment, or the reason that it has none.
    ///
    /// It is empty without `by`, and for a single curve, whose patterns are in [`curves`](Self::curves).
    pub fn groups(&self) -> impl Iterator<Item = (&str, Result<Self, &str>)> {
        let groups =
            self.results.separate().into_iter().flat_map(|results| results.groups(&self.context));
        let alone = |(results, context)| Self { results: Estimates::Separate(results), context };
        groups.map(move |(name, result)| (name, result.map(alone)))
    }
}

forwarded_outcome!(SummaryResult);

impl Summary {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<SummaryResult, Error> {
        let (settings, function) = (&self.function, self.function.function());
        let kinds: &[Kind] = if function == Function::Moment {
            &[Kind::Table, Kind::Raster]
        } else {
            &[Kind::Table]
        };
        settings.check_values(&self.points)?;
        check::count("min_points", self.min_points)?;
        context.expect_output(kinds)?;
        settings.check()?;
        let is_typed = self.points.marks.is_some() && self.points.of_type.is_none();
        let type_pairs = is_typed && settings.has_type_pairs() && settings.from.is_none();
        let is_curve = !matches!(function, Function::All | Function::Moment);
        let is_table = is_curve && (type_pairs || self.points.by.is_some());
        if self.min_points.is_some() && !is_table {
            return Err(Error::usage(
                "⟦min_points⟧ applies only to a table of curves, by ⟦by⟧ or ⟦marks⟧; leave it out",
            ));
        }
        let data = self.points.load(
            data,
            if type_pairs { Marks::Types } else { settings.marks() },
            None,
            &mut context,
        )?;
        let estimator = Estimator::new(settings, &data, &mut context)?;
        if is_table {
            let tabulator = Tabulator::new()
                .type_pairs(type_pairs)
                .with_some(self.min_points, Tabulator::min_points);
            let table = tabulate(
                data,
                &tabulator.monitor(context.monitor()),
                &estimator,
                type_pairs,
                &mut context,
            )?;
            return Ok(SummaryResult { results: Estimates::Together(table.into()), context });
        }
        let results = match function {
            Function::All => PerPattern::run(data, kinds, &mut context, |pattern, monitor| {
                let (weights, censoring) = (
                    settings.weights().unwrap_or_default(),
                    settings.censoring().unwrap_or_default(),
                );
                FourSummaries::new(settings.radii())
                    .corrections(weights, censoring)
                    .monitor(monitor)
                    .estimate(pattern)
            }),
            Function::Moment => PerPattern::run(data, kinds, &mut context, |pattern, monitor| {
                estimator.second_moment(pattern).monitor(monitor).estimate(pattern)
            }),
            _ => PerPattern::run(data, kinds, &mut context, |pattern, monitor| {
                estimator.evaluate(pattern, &estimator.radii(pattern)?, monitor)
            }),
        }?;
        Ok(SummaryResult { results: Estimates::Separate(results), context })
    }
}

impl PatternForms for SummaryFunction {
    fn warnings(&self) -> Vec<Warning> {
        self.warnings().to_vec()
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn json(&self) -> Result<Value, Error> {
        Ok(json!(self))
    }

    fn columns(&self) -> Columns {
        curves::columns(self, None)
    }

    fn figure(&self, map: Figure, _: &Captions, context: &Context) -> Figure {
        map.beside(curves::chart(self, context))
    }
}

impl PatternForms for FourFunctions {
    fn warnings(&self) -> Vec<Warning> {
        self.iter().flat_map(SummaryFunction::warnings).cloned().collect()
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn json(&self) -> Result<Value, Error> {
        Ok(json!(self))
    }

    fn columns(&self) -> Columns {
        let prefixed = |function: &SummaryFunction| {
            let columns = curves::columns(function, None).into_iter();
            Vec::from_iter(
                columns.map(|(name, values)| (format!("{}_{name}", function.name()), values)),
            )
        };
        self.iter().flat_map(prefixed).collect()
    }

    fn figure(&self, map: Figure, _: &Captions, context: &Context) -> Figure {
        let [f, g, j, k] = [self.f(), self.g(), self.j(), self.k()]
            .map(|function| curves::chart(function, context));
        Figure::from(f).beside(g).above(Figure::from(j).beside(k)).beside(map)
    }
}

impl PatternForms for MomentDensity {
    fn warnings(&self) -> Vec<Warning> {
        self.warnings().to_vec()
    }

    fn text(&self) -> String {
        self.to_string()
    }

    fn json(&self) -> Result<Value, Error> {
        Ok(json!(self))
    }

    fn columns(&self) -> Columns {
        let (offsets, values) = (self.raster().grid().centres(), self.raster().values());
        named([
            ("dx", offsets.x().to_vec()),
            ("dy", offsets.y().to_vec()),
            ("density", values.iter().copied().collect()),
        ])
    }

    fn other_file(&self, kind: Kind) -> Result<Option<Contents>, Error> {
        Ok((kind == Kind::Raster).then(|| Contents::Lags("density", self.raster().clone())))
    }

    fn figure(&self, map: Figure, _: &Captions, context: &Context) -> Figure {
        let density = Map::new("Second-moment density")
            .subtitle("1 for independent points")
            .legend("density");
        map.beside(
            density
                .axes(context.length_label("dx"), context.length_label("dy"))
                .raster(self.raster()),
        )
    }
}
