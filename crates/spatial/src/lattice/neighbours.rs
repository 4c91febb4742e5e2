//! The setting that says which areas are neighbours.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use spatial_lattice::{Graph, Style, Weights};

use super::syntax;
use crate::error::Error;
use crate::output::extension;
use crate::settings::check;

/// Which areas are neighbours: a rule, a `.gal` or `.gwt` file, or a [`Graph`] or [`Weights`] in memory.
///
/// As text, a rule is `queen`, `rook`, `knn:K`, `distance:D`, `distance:BEYOND,WITHIN` or `delaunay`.
///
/// A graph or weights must have an area for each row of the data, in their order. Weights keep their style unless
/// another is set. Unequal weights are standardised afresh if rows are left out or the settings are serialised, so
/// for a model that needs symmetry, give them in [`Style::Raw`] and set the style that you want.
///
/// ```
/// use spatial::geom::Graph;
/// use spatial::{Data, lattice};
///
/// let ring = Graph::from_neighbours((0..20).map(|k| [(k + 1) % 20, (k + 19) % 20]))?;
/// let data = Data::from_columns([("height", (0..20).map(|k| f64::from(k - 10).abs()))])?;
/// assert!(lattice::Test::new("height").neighbours(ring).run(data)?.test().statistic() > 0.9);
/// # Ok::<(), spatial::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Neighbours(Given);

#[derive(Clone, Debug)]
enum Given {
    /// Text is checked only when an analysis runs, since setters cannot fail.
    Text(String),
    Rule(Rule),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Rule {
    Queen,
    Rook,
    Nearest(usize),
    Distance(Option<f64>, f64),
    Delaunay,
    File(PathBuf),
    Graph(Arc<Graph>),
    Weights(Arc<Weights>),
}

impl Neighbours {
    /// Links the polygons or cells that touch, even at a corner.
    #[doc(alias = "poly2nb")]
    pub fn queen() -> Self {
        Self(Given::Rule(Rule::Queen))
    }

    /// Links the polygons or cells that share a side.
    pub fn rook() -> Self {
        Self(Given::Rule(Rule::Rook))
    }

    /// Links each area to this many of the nearest.
    #[doc(alias = "knearneigh", alias = "KNN")]
    pub fn nearest(count: usize) -> Self {
        format!("knn:{count}").into()
    }

    /// Links the areas that are within a distance of each other.
    #[doc(alias = "dnearneigh", alias = "DistanceBand")]
    pub fn within(distance: f64) -> Self {
        format!("distance:{distance}").into()
    }

    /// Links the areas that are beyond one distance and within another.
    pub fn band(beyond: f64, within: f64) -> Self {
        format!("distance:{beyond},{within}").into()
    }

    /// Links the areas that share a side of the Delaunay triangulation.
    #[doc(alias = "tri2nb")]
    pub fn delaunay() -> Self {
        Self(Given::Rule(Rule::Delaunay))
    }

    pub(super) fn rule(&self) -> Result<Rule, Error> {
        match &self.0 {
            Given::Text(text) => {
                Rule::parse(text).map_err(|why| check::invalid("neighbours", Error::usage(why)))
            }
            Given::Rule(rule) => Ok(rule.clone()),
        }
    }
}

impl Rule {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(match text.split_once(':').unwrap_or((text, "")) {
            ("queen", "") => Self::Queen,
            ("rook", "") => Self::Rook,
            ("delaunay", "") => Self::Delaunay,
            ("knn", count) => {
                Self::Nearest(syntax::count(count).map_err(|why| why + ", as in knn:4")?)
            }
            ("distance", reach) => match reach.split_once(',') {
                Some((beyond, within)) => {
                    Self::Distance(Some(syntax::non_negative(beyond)?), syntax::positive(within)?)
                }
                None => Self::Distance(
                    None,
                    syntax::non_negative(reach).map_err(|why| why + ", as in distance:2.5")?,
                ),
            },
            _ if ["gal", "gwt", "kwt", "adj", "graph"]
                .contains(&extension(Path::new(text)).as_str()) =>
            {
                Self::File(text.into())
            }
            _ => {
                return Err(
                    "expected queen, rook, knn:K, distance:D, delaunay, or a .gal, .gwt, .kwt, .adj or .graph file"
                        .into(),
                );
            }
        })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Queen => f.write_str("queen"),
            Self::Rook => f.write_str("rook"),
            Self::Nearest(count) => write!(f, "knn:{count}"),
            Self::Distance(None, within) => write!(f, "distance:{within}"),
            Self::Distance(Some(beyond), within) => write!(f, "distance:{beyond},{within}"),
            Self::Delaunay => f.write_str("delaunay"),
            Self::File(path) => write!(f, "{}", path.display()),
            Self::Graph(_) => f.write_str("the graph in memory"),
            Self::Weights(_) => f.write_str("the weights in memory"),
        }
    }
}

/// Whether the weights say no more than their graph and their style.
pub(super) fn are_plain(weights: &Weights) -> bool {
    weights.iter().eq(Weights::new(weights.graph().clone(), weights.style()).iter())
}

impl FromStr for Neighbours {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self(Given::Rule(Rule::parse(text).map_err(Error::usage)?)))
    }
}

macro_rules! conversions {
    ($(|$value:ident: $source:ty| $given:expr;)*) => {$(
        impl From<$source> for Neighbours {
            fn from($value: $source) -> Self {
                Self($given)
            }
        }
    )*};
}

conversions! {
    |neighbours: &Neighbours| neighbours.0.clone();
    |text: &str| Given::Text(text.into());
    |text: String| Given::Text(text);
    |path: &Path| Given::Rule(Rule::File(path.into()));
    |path: &PathBuf| Given::Rule(Rule::File(path.clone()));
    |path: PathBuf| Given::Rule(Rule::File(path));
    |graph: Graph| Given::Rule(Rule::Graph(graph.into()));
    |graph: &Graph| Given::Rule(Rule::Graph(graph.clone().into()));
    |weights: Weights| Given::Rule(Rule::Weights(weights.into()));
    |weights: &Weights| Given::Rule(Rule::Weights(weights.clone().into()));
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Text(String),
    InMemory { contents: Lists },
}

#[derive(Serialize, Deserialize)]
struct Lists {
    neighbours: Vec<Vec<usize>>,
    /// A graph has no style.
    #[serde(default, with = "crate::settings::choice::optional")]
    style: Option<Style>,
    /// Equal links need no weights.
    weights: Option<Vec<f64>>,
}

impl Lists {
    fn of(graph: &Graph, weights: Option<&Weights>) -> Self {
        let unequal = weights.filter(|weights| !are_plain(weights));
        Self {
            neighbours: (0..graph.areas()).map(|area| graph.neighbours(area).into()).collect(),
            style: weights.map(Weights::style),
            weights: unequal.map(|weights| weights.iter().map(|(_, weight)| weight).collect()),
        }
    }

    fn into_neighbours(self) -> Result<Neighbours, Error> {
        let graph = Graph::from_neighbours(self.neighbours)?;
        Ok(match (self.style, self.weights) {
            (None, None) => graph.into(),
            (Some(style), None) => Weights::new(graph, style).into(),
            (style, Some(values)) => {
                Weights::from_values(graph, values, style.unwrap_or(Style::Raw))?.into()
            }
        })
    }
}

/// A rule or a path goes as its text, and a graph or weights with the list of each area's neighbours.
impl Serialize for Neighbours {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Given::Text(text) => Stored::Text(text.clone()),
            Given::Rule(Rule::Graph(graph)) => {
                Stored::InMemory { contents: Lists::of(graph, None) }
            }
            Given::Rule(Rule::Weights(weights)) => {
                Stored::InMemory { contents: Lists::of(weights.graph(), Some(weights)) }
            }
            Given::Rule(rule) => Stored::Text(rule.to_string()),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Neighbours {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Stored::deserialize(deserializer)? {
            Stored::Text(text) => Ok(text.into()),
            Stored::InMemory { contents } => contents.into_neighbours().map_err(de::Error::custom),
        }
    }
}
