//! `spatial geostat simulate`.

use std::path::PathBuf;

use clap::Args;
use spatial::core::Formula;
use spatial::geostat::methods::Model;
use spatial::geostat::{Simulate, SimulateMethod};

use super::groups::{FieldOptions, PredictorOptions, SiteOptions, TargetOptions, at_sites};
use crate::bridge::{checked, choice, default, model, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Draw Gaussian random fields, which honour the data if there are any
///
/// Under a posterior saved by `fit --method bayes`, each field has its own draw of the model. -o writes a table, features, a raster or .json. --plot shows the first four.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat simulate --model \"matern(1, 0.05, 1.5)\" --grid 128,128 --plot field.png")]
pub(crate) struct Options {
    /// The data to condition on
    file: Option<PathBuf>,
    /// Their quantity and its trend, as in "log(zinc) ~ 1"
    #[arg(long, requires = "file", value_parser = checked::<Formula>)]
    formula: Option<String>,
    /// A file saved by `fit -o`, or a model as text
    #[arg(long, value_parser = model::<Model>)]
    model: String,
    /// The number of fields
    #[arg(long, value_name = "N", default_value = default::<Simulate>("nsim"), value_parser = options::count)]
    nsim: usize,
    /// The known mean [default: 0 without data, and unknown with them]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mean: Option<f64>,
    /// How to draw the fields
    #[arg(long, default_value = default::<Simulate>("method"), value_parser = choice::<SimulateMethod>())]
    method: SimulateMethod,
    /// The earlier points that the sequential method conditions each on [default: 32]
    #[arg(long, value_name = "N", value_parser = options::count)]
    earlier: Option<usize>,
    /// The terms of the Karhunen-Loeve expansion [default: 200]
    #[arg(long, value_name = "N", value_parser = options::count)]
    terms: Option<usize>,
    /// Give the fields on the scale before log() or --lambda
    #[arg(long, requires = "file")]
    back_transform: bool,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    sites: SiteOptions,
    #[command(flatten)]
    targets: TargetOptions,
    #[command(flatten)]
    predictor: PredictorOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let simulate = set!(Simulate::new(&*self.model, self.targets.settings()), self;
            formula?, nsim, mean?, method, earlier?, terms?, back_transform);
        let simulate = set!(simulate, self.field; prior_coef, noise_free);
        let simulate = set!(simulate, self.predictor; approx?, knots?)
            .search(self.predictor.search.settings());
        let simulate = self.file.into_iter().fold(simulate, Simulate::data);
        terminal.deliver(&at_sites!(simulate, self.sites, terminal).run()?)
    }
}
