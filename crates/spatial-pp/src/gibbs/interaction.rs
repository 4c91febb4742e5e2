use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spatial_core::internal::text::{list, natural_order, number};

use super::Potential;

/// How the points of a Gibbs process affect each other, without the strengths γ, which a fit estimates.
///
/// A pair counts at r when its distance is at most r, and γ is per unordered pair.
#[derive(Clone, Debug)]
pub struct Interaction(pub(crate) Kind);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Kind {
    None,
    Strauss {
        radius: f64,
    },
    HardCore {
        hard_core: f64,
    },
    StraussHardCore {
        radius: f64,
        hard_core: f64,
    },
    Piecewise {
        radii: Vec<f64>,
    },
    MultitypeStrauss {
        pairs: Vec<([String; 2], f64)>,
    },
    Geyer {
        radius: f64,
        saturation: f64,
    },
    Area {
        radius: f64,
    },
    #[serde(skip)]
    Custom(Custom),
}

#[derive(Clone)]
pub(crate) struct Custom(pub(crate) Arc<dyn Potential>);

impl fmt::Debug for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Custom").field(&self.0.names()).finish()
    }
}

impl Interaction {
    /// No interaction, which leaves a Poisson process.
    pub fn none() -> Self {
        Self(Kind::None)
    }

    /// A factor `gamma` of at most 1 for each pair within the radius.
    pub fn strauss(radius: f64) -> Self {
        Self(Kind::Strauss { radius })
    }

    /// No pair within this distance.
    #[doc(alias = "Hardcore")]
    pub fn hard_core(distance: f64) -> Self {
        Self(Kind::HardCore { hard_core: distance })
    }

    /// A Strauss interaction with a hard core, which lets `gamma` exceed 1.
    #[doc(alias = "StraussHard")]
    pub fn strauss_hard_core(radius: f64, hard_core: f64) -> Self {
        Self(Kind::StraussHardCore { radius, hard_core })
    }

    /// Factors `gamma1`, `gamma2` and so on, for pairs in the rings up to each of these increasing radii. They are at
    /// most 1 unless the first is 0.
    #[doc(alias = "PairPiece")]
    pub fn piecewise(radii: impl IntoIterator<Item = f64>) -> Self {
        Self(Kind::Piecewise { radii: radii.into_iter().collect() })
    }

    /// A Strauss interaction for each of these pairs of types, with its own radius and `gamma_A_B`. Other pairs ignore
    /// each other.
    #[doc(alias = "MultiStrauss")]
    pub fn multitype_strauss<Name: Into<String>>(
        pairs: impl IntoIterator<Item = ([Name; 2], f64)>,
    ) -> Self {
        Self(Kind::MultitypeStrauss {
            pairs: pairs
                .into_iter()
                .map(|(types, radius)| (types.map(Into::into), radius))
                .collect(),
        })
    }

    /// Geyer's saturation: a factor `gamma` for each of each point's neighbours within the radius, counting up to
    /// `saturation`. So an unsaturated pair counts twice. Above 1 it clusters.
    pub fn geyer(radius: f64, saturation: f64) -> Self {
        Self(Kind::Geyer { radius, saturation })
    }

    /// Area interaction: a new point gets `eta` to the power of the share of its disc that the others' discs cover, which
    /// is computed exactly. Above 1 it clusters.
    #[doc(alias = "AreaInter")]
    pub fn area(radius: f64) -> Self {
        Self(Kind::Area { radius })
    }

    /// An interaction given by your own [`Potential`].
    pub fn custom(potential: impl Potential + 'static) -> Self {
        Self(Kind::Custom(Custom(Arc::new(potential))))
    }

    /// The distance beyond which no point affects the conditional intensity.
    pub fn range(&self) -> f64 {
        match &self.0 {
            Kind::None => 0.0,
            Kind::Strauss { radius } | Kind::StraussHardCore { radius, .. } => *radius,
            Kind::HardCore { hard_core } => *hard_core,
            Kind::Piecewise { radii } => radii.last().copied().unwrap_or(0.0),
            Kind::MultitypeStrauss { pairs } => pairs.iter().map(|pair| pair.1).fold(0.0, f64::max),
            Kind::Geyer { radius, .. } | Kind::Area { radius } => 2.0 * radius,
            Kind::Custom(custom) => custom.0.range(),
        }
    }

    /// The names of the strengths, in order.
    pub fn names(&self) -> Vec<String> {
        match &self.0 {
            Kind::None | Kind::HardCore { .. } => Vec::new(),
            Kind::Strauss { .. } | Kind::StraussHardCore { .. } | Kind::Geyer { .. } => {
                vec!["gamma".into()]
            }
            Kind::Piecewise { radii } => (1..=radii.len()).map(|k| format!("gamma{k}")).collect(),
            Kind::MultitypeStrauss { pairs } => {
                pairs.iter().map(|([a, b], _)| format!("gamma_{a}_{b}")).collect()
            }
            Kind::Area { .. } => vec!["eta".into()],
            Kind::Custom(custom) => custom.0.names(),
        }
    }

    /// The parameters that are not estimated.
    pub(crate) fn settings(&self) -> Vec<(String, f64)> {
        let named =
            |all: &[(&str, f64)]| all.iter().map(|&(name, value)| (name.into(), value)).collect();
        match self.0 {
            Kind::None | Kind::Custom(_) => Vec::new(),
            Kind::Strauss { radius } | Kind::Area { radius } => named(&[("radius", radius)]),
            Kind::HardCore { hard_core } => named(&[("hard_core", hard_core)]),
            Kind::StraussHardCore { radius, hard_core } => {
                named(&[("radius", radius), ("hard_core", hard_core)])
            }
            Kind::Geyer { radius, saturation } => {
                named(&[("radius", radius), ("saturation", saturation)])
            }
            Kind::Piecewise { ref radii } => {
                radii.iter().zip(1..).map(|(&radius, k)| (format!("radius{k}"), radius)).collect()
            }
            Kind::MultitypeStrauss { ref pairs } => {
                pairs.iter().map(|([a, b], radius)| (format!("radius_{a}_{b}"), *radius)).collect()
            }
        }
    }

    pub(crate) fn type_names(&self) -> Vec<String> {
        let Kind::MultitypeStrauss { pairs } = &self.0 else { return Vec::new() };
        let mut names = Vec::from_iter(pairs.iter().flat_map(|pair| pair.0.clone()));
        names.sort_by(|a, b| natural_order(a, b));
        names.dedup();
        names
    }

    /// The process, with an article.
    pub(crate) fn title(&self) -> &'static str {
        match self.0 {
            Kind::None => "a Poisson process",
            Kind::Strauss { .. } => "a Strauss process",
            Kind::HardCore { .. } => "a hard core process",
            Kind::StraussHardCore { .. } => "a Strauss process with a hard core",
            Kind::Piecewise { .. } => "a piecewise-constant pairwise process",
            Kind::MultitypeStrauss { .. } => "a multitype Strauss process",
            Kind::Geyer { .. } => "a Geyer saturation process",
            Kind::Area { .. } => "an area-interaction process",
            Kind::Custom(_) => "a Gibbs process",
        }
    }

    pub(crate) fn describe(&self, strengths: &[f64]) -> String {
        let all = self.names().into_iter().zip(strengths.iter().copied()).chain(self.settings());
        match Vec::from_iter(all.map(|(name, value)| format!("{name} {}", number(value)))) {
            values if values.is_empty() => self.title().into(),
            values => format!("{} ({})", self.title(), list(&values, 6)),
        }
    }
}
