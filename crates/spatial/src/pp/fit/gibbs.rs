//! Poisson and Gibbs fits, with the hard core and the radii that are used unless others are set.

use spatial_core::{Monitor, Seed};
use spatial_pp::{
    Edges, Error as MethodError, GibbsFitter, GibbsMethod, Interaction, PatternFit, PointPattern,
    TrendFormula,
};

use super::choices::{FitMethod, FitModel};
use super::settings::Fit;
use crate::error::Error;
use crate::pp::optionally::Optionally;

pub(super) const SATURATION: f64 = 2.0;

impl Fit {
    pub(super) fn gibbs(
        &self,
        pattern: &PointPattern,
        trend: Option<TrendFormula>,
        edges: Option<Edges>,
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<PatternFit, MethodError> {
        let (n, types) = (pattern.len() as f64, pattern.type_names());
        let core = match self.model {
            FitModel::Hardcore | FitModel::StraussHardcore => {
                let given = self.hard_core.or(self
                    .radius
                    .first()
                    .copied()
                    .filter(|_| self.model == FitModel::Hardcore));
                let closest = || match pattern.closest_distance() {
                    0.0 => Err(MethodError::custom(Error::data(
                        "some points coincide, which no hard core allows; use ⟦merge_duplicates⟧ or ⟦jitter⟧",
                    ))),
                    distance => Ok(distance.min(pattern.window().diagonal()) * n / (n + 1.0)),
                };
                given.map_or_else(closest, Ok)?
            }
            _ => 0.0,
        };
        let pairs = Vec::from_iter(
            (0..types.len()).flat_map(|a| (a..types.len()).map(move |b| [&types[a], &types[b]])),
        );
        let is_by_pair = self.model == FitModel::MultitypeStrauss && self.radius.len() > 1;
        if is_by_pair && self.radius.len() != pairs.len() {
            return Err(MethodError::custom(Error::data(format!(
                "give one ⟦radius⟧, or one for each of the {} pairs of types",
                pairs.len()
            ))));
        }
        let interaction = |radius: f64| match self.model {
            FitModel::Strauss => Interaction::strauss(radius),
            FitModel::Hardcore => Interaction::hard_core(core),
            FitModel::StraussHardcore => Interaction::strauss_hard_core(radius, core),
            FitModel::Piecewise => Interaction::piecewise(self.radius.clone()),
            FitModel::MultitypeStrauss if is_by_pair => {
                Interaction::multitype_strauss(pairs.iter().copied().zip(self.radius.clone()))
            }
            FitModel::MultitypeStrauss => {
                Interaction::multitype_strauss(pairs.iter().map(|&pair| (pair, radius)))
            }
            FitModel::Geyer => Interaction::geyer(radius, self.saturation.unwrap_or(SATURATION)),
            FitModel::Area => Interaction::area(radius),
            _ => Interaction::none(),
        };
        let method = match self.method {
            Some(FitMethod::Logistic) => GibbsMethod::Logistic,
            Some(FitMethod::TakacsFiksel) => GibbsMethod::TakacsFiksel,
            Some(FitMethod::Mcml) => GibbsMethod::MonteCarlo,
            _ => GibbsMethod::Pseudolikelihood,
        };
        let settings = GibbsFitter::new(interaction(self.radius.first().copied().unwrap_or(1.0)))
            .method(method)
            .with_some(trend, GibbsFitter::trend)
            .with_some(self.quadrature, GibbsFitter::quadrature)
            .with_some(edges, GibbsFitter::edges)
            .with_some(self.border, GibbsFitter::border)
            .with_some(self.draws, GibbsFitter::draws)
            .seed(seed)
            .monitor(monitor);
        if self.radius.len() == 1
            || is_by_pair
            || [FitModel::Poisson, FitModel::Hardcore, FitModel::Piecewise].contains(&self.model)
        {
            return settings.fit(pattern);
        }
        // The border must leave most of the window.
        let widest = pattern
            .intensity()
            .sqrt()
            .recip()
            .min(pattern.window().shortest_side() / 5.0 / interaction(1.0).range());
        let usual = (1..=25).map(|k| core + (widest - core).max(core / 4.0) * f64::from(k) / 25.0);
        settings.profile(
            pattern,
            if self.radius.is_empty() { usual.collect() } else { self.radius.clone() },
            interaction,
        )
    }
}
