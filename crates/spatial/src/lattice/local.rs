//! Local indicators of spatial association.

use std::collections::BTreeSet;

use serde_json::{Map, Value};
use spatial_core::internal::text::list;
use spatial_lattice::{
    Adjustment, Alternative, Assumption, Cluster, LocalAutocorrelation, LocalTests,
};
use spatial_plot::Figure;

use super::area_settings::{Joining, Linking, Weighting, area_analysis};
use super::areas::{Areas, explain};
use super::neighbours::Neighbours;
use super::sheet::{Sheet, sheet_outcome};
use super::variable::{Variable, moran_scatterplot};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::fields;
use crate::output::Kind;
use crate::run::{Context, Environment};
use crate::settings::check;
use crate::settings::choice::choice;

choice! {
    /// The statistic that [`Local`] finds for each area.
    pub enum LocalStatistic {
        /// Local Moran's I.
        Moran = "moran",
        /// Local Geary's c.
        Geary = "geary",
        /// Getis and Ord's G, of the neighbours' values.
        GetisOrd = "getis-ord" | "g",
        /// Their G*, which includes the area's own value.
        GetisOrdStar = "getis-ord-star" | "g-star",
    }
}

choice! {
    impl Adjustment {
        /// Benjamini and Hochberg's false discovery rate.
        FalseDiscovery = "fdr" | "BH",
        /// Benjamini and Yekutieli's, for any dependence.
        FalseDiscoveryDependent = "fdr-dependent" | "BY",
        /// Holm's chance of any false discovery.
        Holm = "holm",
        /// The p-value times the number of areas.
        Bonferroni = "bonferroni",
        /// No adjustment.
        None = "none",
    }
}

area_analysis! {
    /// Finds the areas that form clusters, or stand out from their neighbours.
    #[doc(alias = "LISA", alias = "localmoran", alias = "localG", alias = "localC", alias = "Moran_Local")]
    pub struct Local {
        /// Sets the column to test, or an expression such as `log(CRIME)`.
        value: Option<String>,
        /// Takes the values as counts of cases among the numbers in this column, and tests their rates, standardised by
        /// empirical Bayes.
        population: Option<String>,
        /// Sets the statistic. The default is local Moran's I.
        stat: LocalStatistic = LocalStatistic::Moran,
        /// Sets the null hypothesis, by default randomisation. Normality takes each statistic as normal, with its
        /// moments under conditional permutation.
        #[serde(with = "crate::settings::choice")]
        assume: Assumption = Assumption::Randomisation,
        /// Sets the number of conditional permutations, where 0 uses the normal approximation. The default is 9999, or
        /// 0 under normality.
        permutations: Option<usize>,
        /// Sets the side to test, by default both. Greater means that neighbours are alike, or for G high.
        #[serde(with = "crate::settings::choice")]
        alternative: Alternative = Alternative::TwoSided,
        /// Sets how the p-values allow for the number of areas. The default is the false discovery rate.
        #[serde(with = "crate::settings::choice")]
        adjust: Adjustment = Adjustment::FalseDiscovery,
        /// Sets the adjusted p-value at or below which an area is in a cluster. The default is 0.05.
        significance: f64 = 0.05,
    }
    fn new(value: impl Into<String>);
    fn run(data) -> LocalResult = "lattice local";
}

impl Local {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<LocalResult, Error> {
        let value = check::required("value", self.value.as_deref())?;
        check::probability("significance", [self.significance])?;
        let settings = self.area_settings()?;
        context.expect_output(Kind::MAPPED)?;
        let source = settings.read(data, &mut context)?;
        source.expect_sheet(&context)?;
        let variable = Variable::new(value, self.population.as_deref(), &source);
        let areas = settings.load(&source, &variable.columns(), &mut context)?;
        let method = match self.stat {
            LocalStatistic::Moran => LocalAutocorrelation::moran(),
            LocalStatistic::Geary => LocalAutocorrelation::geary(),
            LocalStatistic::GetisOrd => LocalAutocorrelation::getis_ord(),
            LocalStatistic::GetisOrdStar => LocalAutocorrelation::getis_ord_star(),
        };
        let permutations =
            self.permutations.or((self.assume == Assumption::Normality).then_some(0));
        let values = variable.values(&source, &areas)?;
        let tests = permutations
            .into_iter()
            .fold(method, LocalAutocorrelation::permutations)
            .alternative(self.alternative)
            .adjustment(self.adjust)
            .significance(self.significance)
            .seed(context.seed())
            .monitor(context.monitor())
            .test(values.iter().copied(), &areas.weights)
            .map_err(explain)?;
        context.warn(tests.warnings());
        let mut sheet = Sheet::new(source);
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
        Ok(LocalResult {
            settings: self.clone(),
            label: variable.label(),
            names: areas.names(settings.id)?,
            values,
            tests,
            sheet,
            areas,
            context,
        })
    }
}

/// What [`Local`] found. Its table adds each area's test to the input, and its figure maps the clusters.
#[derive(Clone, Debug)]
pub struct LocalResult {
    settings: Local,
    label: String,
    names: Vec<String>,
    values: Vec<f64>,
    tests: LocalTests,
    sheet: Sheet,
    areas: Areas,
    context: Context,
}

sheet_outcome!(LocalResult);

/// Gives each kind of cluster its customary red or blue.
fn colour(cluster: Cluster) -> [u8; 3] {
    match cluster {
        Cluster::HighHigh | Cluster::HotSpot => [202, 0, 32],
        Cluster::LowLow | Cluster::ColdSpot => [5, 113, 176],
        Cluster::HighLow | Cluster::Similar => [244, 165, 130],
        Cluster::LowHigh | Cluster::Dissimilar => [146, 197, 222],
        _ => [226, 226, 222],
    }
}

impl LocalResult {
    /// The statistic, the p-value and the cluster of each area that took part.
    pub fn tests(&self) -> &LocalTests {
        &self.tests
    }

    /// The areas in one kind of cluster, by their ids or else by their rows counted from 1.
    pub fn members(&self, kind: Cluster) -> Vec<&str> {
        let areas = self.names.iter().zip(self.tests.clusters());
        areas
            .filter(|(_, cluster)| **cluster == Some(kind))
            .map(|(name, _)| name.as_str())
            .collect()
    }

    fn kinds_found(&self) -> Vec<Cluster> {
        Vec::from_iter(BTreeSet::from_iter(self.tests.clusters().iter().flatten().copied()))
    }

    fn summary(&self) -> String {
        let mut text = format!("{}\n{}: {}", self.areas.heading(), self.label, self.tests);
        let key = self.settings.id.as_deref().unwrap_or("row");
        for kind in self.kinds_found().into_iter().filter(|&kind| kind != Cluster::NotSignificant) {
            text += &format!("\n{kind}, by {key}: {}", list(&self.members(kind), 12));
        }
        text
    }

    fn summary_json(&self) -> Result<Map<String, Value>, Error> {
        fields(self.areas.json(), &self.tests)
    }

    fn panels(&self, context: &Context) -> Result<Figure, Error> {
        let Self { label, tests, areas, .. } = self;
        let (source, kinds) = (&self.sheet.source, self.kinds_found());
        let scatter = moran_scatterplot(label, &self.values, areas)?;
        if !source.has_places() {
            return Ok(scatter.into());
        }

        let code = |cluster: &Option<Cluster>| {
            kinds.iter().position(|&kind| Some(kind) == *cluster).unwrap_or(kinds.len()) as f64
        };
        let codes = areas.spread(source, code(&None), tests.clusters().iter().map(code));
        let map = source.map(&format!("Clusters of {label}"), &codes, context)?;
        let map = kinds
            .iter()
            .fold(map, |map, &kind| map.coloured_category(kind.to_string(), colour(kind)));
        let map = if codes.contains(&code(&None)) {
            map.coloured_category("not tested", [120; 3])
        } else {
            map
        };
        let subtitle = format!(
            "{} at level {} ({})",
            tests.name(),
            self.settings.significance,
            self.settings.adjust
        );
        Ok(Figure::from(map.subtitle(subtitle)).beside(scatter))
    }
}
