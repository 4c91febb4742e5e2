//! `spatial geostat variogram`, and the bins that `fit` shares.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value};
use spatial_geostat::{EmpiricalVariogram, Variogram};
use spatial_plot::{Chart, Figure};

use super::data::{Data, DataOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::report::{Report, columns, fields};

#[derive(Clone, Copy, ValueEnum)]
enum Estimator {
    /// Half the mean squared difference
    Matheron,
}

#[derive(Args)]
pub(super) struct BinOptions {
    /// The greatest distance [default: a third of the diagonal of the sites' bounding box]
    #[arg(long, value_name = "D", allow_negative_numbers = true, value_parser = options::positive)]
    cutoff: Option<f64>,
    /// The number of bins
    #[arg(long, value_name = "N", default_value_t = 15, value_parser = options::count)]
    bins: usize,
    /// The estimator
    #[arg(long, default_value = "matheron")]
    estimator: Estimator,
}

impl BinOptions {
    pub(super) fn estimate(
        &self,
        data: &Data,
        context: &Context,
    ) -> Result<EmpiricalVariogram, Failure> {
        let variogram = match self.estimator {
            Estimator::Matheron => Variogram::new().bins(self.bins).monitor(&context.monitor),
        };
        Ok(self
            .cutoff
            .into_iter()
            .fold(variogram, Variogram::cutoff)
            .estimate(&data.observations)?)
    }
}

/// Estimate how differences between values grow with distance
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat variogram datasets/meuse.csv --formula \"log(zinc) ~ 1\" --cutoff 1500")]
pub(crate) struct Options {
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    data: DataOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&["csv"])?;
        let data = self.data.load(None, context)?;
        let variogram = self.bins.estimate(&data, context)?;
        context.warn(variogram.warnings());
        context.deliver(&Estimated { data, variogram })
    }
}

struct Estimated {
    data: Data,
    variogram: EmpiricalVariogram,
}

impl Report for Estimated {
    fn text(&self) -> String {
        let meaning = "Gamma that rises with distance means that nearby values are alike.";
        format!("{}\n{}\n{meaning}", self.data.heading(), self.variogram)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(self.data.json(), &self.variogram)
    }

    fn file(&self, format: &str) -> Result<Option<String>, Failure> {
        let table = columns([
            ("distance", self.variogram.distances().to_vec()),
            ("gamma", self.variogram.semivariances().to_vec()),
            ("pairs", self.variogram.pairs().iter().map(|&pairs| pairs as f64).collect()),
        ])?;
        Ok((format == "csv").then(|| table.to_csv()))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        Ok(Figure::from(self.data.values_map(context)).beside(chart(
            &self.data,
            &self.variogram,
            context,
        )))
    }
}

pub(super) fn chart(data: &Data, variogram: &EmpiricalVariogram, context: &Context) -> Chart {
    Chart::new(
        format!("Variogram of {}", data.response()),
        context.length_label("distance"),
        "semivariance",
    )
    .including([0.0, 0.0])
    .points(
        "binned estimate",
        variogram.distances().to_vec(),
        variogram.semivariances().to_vec(),
    )
}
