//! `spatial lattice local`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use spatial_core::internal::text::list;
use spatial_lattice::{Adjustment, Cluster, LocalAutocorrelation};
use spatial_plot::Figure;

use super::areas::{AreaOptions, explain};
use super::sheet::Sheet;
use super::variable::{Null, RateOption, Variable, moran_scatterplot};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::{self, Side};
use crate::output::Kind;
use crate::report::fields;

#[derive(Clone, Copy, ValueEnum)]
enum Statistic {
    /// Local Moran's I
    Moran,
    /// Local Geary's c
    Geary,
    /// Getis and Ord's G, of the neighbours' values
    #[value(alias = "g")]
    GetisOrd,
    /// Their G*, which includes the area's own value
    #[value(alias = "g-star")]
    GetisOrdStar,
}

#[derive(Clone, Copy, ValueEnum)]
enum Adjust {
    /// Benjamini and Hochberg's false discovery rate
    #[value(alias = "BH")]
    Fdr,
    /// Benjamini and Yekutieli's, for any dependence
    #[value(alias = "BY")]
    FdrDependent,
    /// Holm's chance of any false discovery
    Holm,
    /// The p-value times the number of areas
    Bonferroni,
    /// No adjustment
    None,
}

/// Find the areas that form clusters, or stand out from their neighbours
///
/// -o adds the results to the input, as a table or features. --plot draws the cluster map and the Moran scatterplot.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice local datasets/columbus.geojson --value CRIME --plot clusters.png")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The column to test, or an expression such as "log(CRIME)"
    #[arg(long, value_name = "COL")]
    value: String,
    #[command(flatten)]
    rates: RateOption,
    /// The statistic
    #[arg(long, default_value = "moran")]
    stat: Statistic,
    /// normality takes each statistic as normal, with its moments under conditional permutation
    #[arg(
        long,
        default_value = "randomisation",
        hide_possible_values = true,
        value_name = "randomisation|normality"
    )]
    assume: Null,
    /// The conditional permutations; 0 uses the normal approximation [default: 9999, or 0 under normality]
    #[arg(long, value_name = "N")]
    permutations: Option<usize>,
    /// The side to test; greater means that neighbours are alike, or for G that they are high
    #[arg(long, default_value = "two-sided")]
    alternative: Side,
    /// How the p-values allow for the number of areas
    #[arg(long, default_value = "fdr")]
    adjust: Adjust,
    /// The adjusted p-value at or below which an area is in a cluster
    #[arg(long, value_name = "P", default_value_t = 0.05, value_parser = options::probability)]
    significance: f64,
    #[command(flatten)]
    areas: AreaOptions,
}

/// The customary reds and blues.
fn colour(cluster: Cluster) -> [u8; 3] {
    match cluster {
        Cluster::HighHigh | Cluster::HotSpot => [202, 0, 32],
        Cluster::LowLow | Cluster::ColdSpot => [5, 113, 176],
        Cluster::HighLow | Cluster::Similar => [244, 165, 130],
        Cluster::LowHigh | Cluster::Dissimilar => [146, 197, 222],
        _ => [226, 226, 222],
    }
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        let source = self.areas.places.read(&self.file, context)?;
        let (mut sheet, variable) = (
            Sheet::new(&source, context)?,
            Variable::new(&self.value, self.rates.population.as_deref(), &source),
        );
        let areas = self.areas.load(&source, &variable.columns(), context)?;
        let settings = match self.stat {
            Statistic::Moran => LocalAutocorrelation::moran(),
            Statistic::Geary => LocalAutocorrelation::geary(),
            Statistic::GetisOrd => LocalAutocorrelation::getis_ord(),
            Statistic::GetisOrdStar => LocalAutocorrelation::getis_ord_star(),
        };
        let adjustment = match self.adjust {
            Adjust::Fdr => Adjustment::FalseDiscovery,
            Adjust::FdrDependent => Adjustment::FalseDiscoveryDependent,
            Adjust::Holm => Adjustment::Holm,
            Adjust::Bonferroni => Adjustment::Bonferroni,
            Adjust::None => Adjustment::None,
        };
        let (permutations, values) = (
            self.permutations.or((self.assume == Null::Normality).then_some(0)),
            variable.values(&source, &areas)?,
        );
        let tests = permutations
            .into_iter()
            .fold(settings, LocalAutocorrelation::permutations)
            .alternative(self.alternative.into())
            .adjustment(adjustment)
            .significance(self.significance)
            .seed(context.seed())
            .monitor(&context.monitor)
            .test(values.iter().copied(), &areas.weights)
            .map_err(explain)?;
        context.warn(tests.warnings());
        for (name, values) in [
            ("statistic", tests.statistics()),
            ("expected", tests.expected()),
            ("variance", tests.variances()),
            ("z_score", tests.z_scores()),
            ("p_value", tests.p_values()),
            ("adjusted_p_value", tests.adjusted_p_values()),
        ] {
            sheet.numbers(name, &areas, values.iter().copied());
        }
        sheet.words("quadrant", &areas, tests.quadrants().iter().copied());
        sheet.words("cluster", &areas, tests.clusters().iter().copied());

        let kinds = Vec::from_iter(BTreeSet::from_iter(tests.clusters().iter().flatten().copied()));
        let figure = |context: &Context| {
            let scatter = moran_scatterplot(&variable.label(), &values, &areas)?;
            if !source.has_places() {
                return Ok(scatter.into());
            }

            let code = |cluster: &Option<Cluster>| {
                kinds.iter().position(|&kind| Some(kind) == *cluster).unwrap_or(kinds.len()) as f64
            };
            let codes = areas.spread(&source, code(&None), tests.clusters().iter().map(code));
            let map = source.map(&format!("Clusters of {}", variable.label()), &codes, context)?;
            let map = kinds
                .iter()
                .fold(map, |map, &kind| map.coloured_category(kind.to_string(), colour(kind)));
            let map = if codes.contains(&code(&None)) {
                map.coloured_category("not tested", [120; 3])
            } else {
                map
            };
            Ok(Figure::from(map.subtitle(format!(
                "{} at level {} ({adjustment})",
                tests.name(),
                self.significance
            )))
            .beside(scatter))
        };
        let (mut text, names) = (
            format!("{}\n{}: {tests}", areas.heading(), variable.label()),
            areas.names(self.areas.links.id.as_deref())?,
        );
        for &kind in kinds.iter().filter(|&&kind| kind != Cluster::NotSignificant) {
            let members =
                names.iter().zip(tests.clusters()).filter(|member| *member.1 == Some(kind));
            text += &format!(
                "\n{kind}, by {}: {}",
                self.areas.links.id.as_deref().unwrap_or("row"),
                list(&Vec::from_iter(members.map(|member| member.0)), 12)
            );
        }
        sheet.deliver(text, fields(areas.json(), &tests)?, figure, context)
    }
}
