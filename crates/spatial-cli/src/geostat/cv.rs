//! `spatial geostat cv`.

use clap::Args;
use spatial::geostat::CrossValidate;
use spatial::geostat::methods::{Model, Prior};

use super::groups::{DataOptions, PredictorOptions, at_sites};
use crate::bridge::{model, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Check a model by predicting each datum from the others
///
/// -o writes each site's result as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat cv datasets/meuse.csv --formula \"log(zinc) ~ 1\" \\
    --model \"nugget(0.05) + spherical(sill=0.59, range=897)\"")]
pub(crate) struct Options {
    /// A file saved by `fit -o`, or a model as text
    #[arg(long, value_parser = model::<Model>)]
    model: String,
    /// The number of random folds [default: leave one out]
    #[arg(long, value_name = "K", value_parser = options::count)]
    folds: Option<usize>,
    /// Keep the sites in each square of this side in one fold
    #[arg(long, value_name = "SIDE", value_parser = options::positive)]
    blocks: Option<f64>,
    /// The known mean, for simple kriging
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mean: Option<f64>,
    /// The prior of the trend's coefficients, as for `krige` [default: that of a saved posterior, or flat]
    #[arg(long, value_name = "PRIOR", conflicts_with = "mean")]
    prior_coef: Vec<Prior>,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    predictor: PredictorOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let cv = set!(CrossValidate::new(&*self.model), self; folds?, blocks?, mean?, prior_coef);
        let cv = set!(set!(cv, self.data; formula?), self.predictor; approx?, knots?);
        let cv = cv.search(self.predictor.search.settings());
        terminal.deliver(&at_sites!(cv, self.data.sites, terminal).run(self.data.file)?)
    }
}
