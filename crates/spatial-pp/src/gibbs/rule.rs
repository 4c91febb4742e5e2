//! An interaction that has been checked, and matched to a model's types.

use spatial_core::internal::check;
use spatial_geom::internal::square_limit;

use super::coverage::covered_share;
use super::{Interaction, Kind, Neighbour};
use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) interaction: Interaction,
    pub(crate) range: f64,
    pub(crate) names: Vec<String>,
    /// The greatest squared distance within each of the interaction's settings.
    limits: Vec<f64>,
    /// For each two kinds, their statistic if they have one.
    statistics: Vec<Vec<Option<usize>>>,
}

/// Buffers for one evaluation after another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    pub(crate) near: Vec<Neighbour>,
    arcs: Vec<[f64; 2]>,
}

impl Rule {
    pub(crate) fn new(interaction: &Interaction, types: &[String]) -> Result<Self, Error> {
        let settings = Vec::from_iter(interaction.settings().into_iter().map(|(_, value)| value));
        let mut statistics = vec![vec![None; types.len()]; types.len()];
        match &interaction.0 {
            Kind::HardCore { hard_core } => check::positive("hard core", *hard_core).map(drop)?,
            Kind::StraussHardCore { radius, hard_core } => {
                check::positive("hard core", *hard_core)?;
                check::that(
                    radius > hard_core,
                    "radius",
                    format_args!("above the hard core of {hard_core}"),
                    radius,
                )?;
            }
            Kind::Piecewise { radii } => {
                let is_valid = !radii.is_empty() && radii.is_sorted_by(|a, b| a < b);
                check::that(
                    is_valid,
                    "radii",
                    "increasing, and at least one",
                    format_args!("{radii:?}"),
                )?;
            }
            Kind::MultitypeStrauss { pairs } => {
                check::at_least("pairs of types", pairs.len(), 1)?;
                for (statistic, (names, _)) in pairs.iter().enumerate() {
                    let unknown = |name: &String| Error::UnknownType {
                        name: name.clone(),
                        known: types.to_vec(),
                    };
                    let [a, b] = names.each_ref().map(|name| {
                        types.iter().position(|known| known == name).ok_or_else(|| unknown(name))
                    });
                    let (a, b) = (a?, b?);
                    check::that(
                        statistics[a][b].is_none(),
                        "pair of types",
                        "listed once",
                        format_args!("{names:?} again"),
                    )?;
                    (statistics[a][b], statistics[b][a]) = (Some(statistic), Some(statistic));
                }
            }
            Kind::Geyer { saturation, .. } => {
                check::positive("saturation", *saturation).map(drop)?
            }
            Kind::Custom(custom) => check::positive("range", custom.0.range()).map(drop)?,
            Kind::None | Kind::Strauss { .. } | Kind::Area { .. } => {}
        }
        settings.iter().try_for_each(|&radius| {
            check::that(radius > 1e-50 && radius < 1e50, "radius", "positive and finite", radius)
        })?;
        let (range, names, limits) = (
            interaction.range(),
            interaction.names(),
            settings.into_iter().map(square_limit).collect(),
        );
        Ok(Self { interaction: interaction.clone(), range, names, limits, statistics })
    }

    /// The greatest value of each strength, given which are zero.
    pub(crate) fn greatest(&self, strengths: &[f64]) -> Vec<f64> {
        let greatest = |statistic: usize| match &self.interaction.0 {
            Kind::Piecewise { .. } if strengths.first() == Some(&0.0) => f64::INFINITY,
            Kind::Strauss { .. } | Kind::Piecewise { .. } | Kind::MultitypeStrauss { .. } => 1.0,
            Kind::Custom(custom) => custom.0.greatest(statistic),
            _ => f64::INFINITY,
        };
        (0..self.names.len()).map(greatest).collect()
    }

    /// The logarithms of valid strengths.
    pub(crate) fn coefficients(&self, strengths: &[f64]) -> Result<Vec<f64>, Error> {
        check::length("strengths", strengths.len(), self.names.len())?;
        for ((&strength, greatest), name) in
            strengths.iter().zip(self.greatest(strengths)).zip(&self.names)
        {
            let name = if name == "eta" { "eta" } else { "gamma" };
            let expected = format_args!(
                "at most {greatest}, or else points pile up without limit and no such process exists (for attraction, use \
                 Geyer's or area interaction, or add a hard core)"
            );
            check::that(
                check::non_negative(name, strength)? <= greatest,
                name,
                expected,
                strength,
            )?;
        }
        Ok(strengths.iter().map(|strength| strength.ln()).collect())
    }

    /// Whether the conditional intensity is a product over neighbours.
    pub(crate) fn is_pairwise(&self) -> bool {
        !matches!(self.interaction.0, Kind::Geyer { .. } | Kind::Area { .. } | Kind::Custom(_))
    }

    /// Writes what a point with the neighbours in `scratch` adds to each statistic, and says whether it is allowed.
    #[inline]
    pub(crate) fn change(&self, kind: u32, scratch: &mut Scratch, change: &mut [f64]) -> bool {
        let Scratch { near, arcs } = scratch;
        change.fill(0.0);
        match &self.interaction.0 {
            Kind::None => {}
            Kind::Strauss { .. } => change[0] = near.len() as f64,
            Kind::HardCore { .. } => return near.is_empty(),
            Kind::StraussHardCore { .. } => {
                change[0] = near.len() as f64;
                return near.iter().all(|other| other.square() > self.limits[1]);
            }
            Kind::Piecewise { .. } => {
                let inner = &self.limits[..change.len() - 1];
                near.iter().for_each(|other| {
                    change[inner.partition_point(|&limit| limit < other.square())] += 1.0
                });
            }
            Kind::MultitypeStrauss { .. } => {
                for other in near {
                    if let Some(statistic) = self.statistics[kind as usize][other.kind()] {
                        change[statistic] += f64::from(other.square() <= self.limits[statistic]);
                    }
                }
            }
            Kind::Geyer { saturation, .. } => {
                let is_close = |[x, y]: [f64; 2], other: &Neighbour| {
                    (other.offset[0] - x).powi(2) + (other.offset[1] - y).powi(2) <= self.limits[0]
                };
                let mut neighbours = 0.0f64;
                for close in near.iter().filter(|other| is_close([0.0; 2], other)) {
                    let theirs = (near.iter().filter(|other| is_close(close.offset, other)).count()
                        - 1) as f64;
                    change[0] += (saturation - theirs).clamp(0.0, 1.0);
                    neighbours += 1.0;
                }
                change[0] += neighbours.min(*saturation);
            }
            Kind::Area { radius } => change[0] = covered_share(near, *radius, arcs),
            Kind::Custom(custom) => return custom.0.change(kind as usize, near, change),
        }
        true
    }
}

/// The product of the strengths to the powers in `change`, where zero to the power zero is 1.
#[inline]
pub(crate) fn factor(coefficients: &[f64], change: &[f64]) -> f64 {
    let term = |(coefficient, &change): (&f64, &f64)| {
        if change == 0.0 { 0.0 } else { coefficient * change }
    };
    coefficients.iter().zip(change).map(term).sum::<f64>().exp()
}
