//! `spatial pp envelope`.

use clap::Args;
use spatial::mcmc::Alternative;
use spatial::pp::{Envelope, EnvelopeKind, Reference};

use super::groups::{FunctionOptions, NullOptions, PatternOptions, on_pattern};
use crate::bridge::{choice, default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Test a pattern by comparing a summary function with simulations
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp envelope datasets/redwood.csv --window 0,1,-1,0 --fun L --plot redwood.png")]
pub(crate) struct Options {
    #[command(flatten)]
    function: FunctionOptions,
    /// The number of simulations
    #[arg(long, value_name = "N", default_value = default::<Envelope>("nsim"), value_parser = options::count)]
    nsim: usize,
    /// The kind of envelope
    #[arg(long, default_value = default::<Envelope>("test"), value_parser = choice::<EnvelopeKind>())]
    test: EnvelopeKind,
    /// The curve from which mad and dclf measure deviations [default: theoretical for uniform or smoothed
    /// points, and otherwise mean]
    #[arg(long, value_parser = choice::<Reference>())]
    reference: Option<Reference>,
    #[command(flatten)]
    null: NullOptions,
    /// The significance level
    #[arg(long, default_value = default::<Envelope>("significance"), value_parser = options::probability)]
    significance: f64,
    /// The side of the envelope to test
    #[arg(long, default_value = default::<Envelope>("alternative"), value_parser = choice::<Alternative>())]
    alternative: Alternative,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let envelope =
            set!(Envelope::new(), self; nsim, test, reference?, significance, alternative);
        let envelope =
            set!(envelope, self.null; null?, max_shift?).function(self.function.settings());
        terminal.deliver(&on_pattern!(envelope, self.pattern, terminal)?)
    }
}
