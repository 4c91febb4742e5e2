//! The second-order structure that a cluster fit estimates: a strength and a scale.

use std::f64::consts::PI;

#[cfg(feature = "geostat")]
use spatial_geostat::{Component, Model};

use crate::model::Structure;
use crate::{Dispersal, Error};

type Named = Vec<(&'static str, f64)>;

#[derive(Clone, Debug)]
pub(super) enum Family {
    /// The strength is the area that clustering adds to K.
    Cluster { dispersal: Dispersal, shape: Option<f64> },
    /// The strength is the field's variance.
    #[cfg(feature = "geostat")]
    LogGaussian(Component),
}

/// The pair correlation at one strength and scale.
pub(super) enum Curves<'a> {
    Cluster(&'a Dispersal, [f64; 2]),
    #[cfg(feature = "geostat")]
    LogGaussian(Model, f64),
}

impl Family {
    pub(super) fn at(&self, [strength, scale]: [f64; 2]) -> Result<Curves<'_>, Error> {
        Ok(match self {
            Self::Cluster { dispersal, .. } => Curves::Cluster(dispersal, [strength, scale]),
            #[cfg(feature = "geostat")]
            Self::LogGaussian(like) => {
                let component = Component::new(like.family().clone(), strength, scale);
                let model =
                    Model::new([like.shape().into_iter().fold(component, Component::with_shape)])?;
                let is_valid = like.range().is_some() && !model.is_intrinsic();
                spatial_core::internal::check::that(
                    is_valid,
                    "covariance",
                    "of a family with a sill and a range",
                    like.family(),
                )?;
                Curves::LogGaussian(model, scale)
            }
        })
    }

    /// The least and greatest strength for a pattern of `points` in an area.
    pub(super) fn strengths(&self, points: f64, area: f64) -> [f64; 2] {
        match self {
            Self::Cluster { .. } => [1e-3 * area / points, 100.0 * area],
            #[cfg(feature = "geostat")]
            Self::LogGaussian(_) => [1e-4, 30.0],
        }
    }

    /// The model, and its parameters by name: the strength's, the scale and any others. `mu` needs a constant intensity.
    pub(super) fn structure(
        &self,
        at @ [strength, scale]: [f64; 2],
        intensity: Option<f64>,
    ) -> Result<(Structure, Named), Error> {
        let (structure, main, others) = match (self.at(at)?, self) {
            (Curves::Cluster(dispersal, _), &Self::Cluster { shape, .. }) => {
                let kappa = shape.map_or(1.0, |shape| 1.0 + 1.0 / shape) / strength;
                let structure =
                    Structure::Cluster { dispersal: dispersal.0.clone(), kappa, scale, shape };
                (
                    structure,
                    [("kappa", kappa), (dispersal.scale_name(), scale)],
                    [("mu", intensity.map(|intensity| intensity / kappa)), ("shape", shape)],
                )
            }
            #[cfg(feature = "geostat")]
            (Curves::LogGaussian(covariance, _), _) => {
                let others = [
                    ("mu", intensity.map(|intensity| intensity.ln() - strength / 2.0)),
                    ("shape", covariance.components()[0].shape()),
                ];
                (
                    Structure::LogGaussian { covariance },
                    [("variance", strength), ("scale", scale)],
                    others,
                )
            }
            #[cfg(feature = "geostat")]
            _ => unreachable!("the curves are the family's own"),
        };
        Ok((
            structure,
            main.into_iter()
                .chain(others.into_iter().filter_map(|(name, value)| Some((name, value?))))
                .collect(),
        ))
    }
}

impl Curves<'_> {
    pub(super) fn pair_correlation(&self, distance: f64) -> f64 {
        match self {
            Self::Cluster(dispersal, [excess, scale]) => {
                1.0 + excess * dispersal.siblings(distance / scale)[1] / (scale * scale)
            }
            #[cfg(feature = "geostat")]
            Self::LogGaussian(model, _) => model.covariance(distance).exp(),
        }
    }

    /// K at increasing distances.
    pub(super) fn k(&self, radii: &[f64]) -> Vec<f64> {
        match self {
            Self::Cluster(dispersal, [excess, scale]) => radii
                .iter()
                .map(|r| PI * r * r + excess * dispersal.siblings(r / scale)[0])
                .collect(),
            #[cfg(feature = "geostat")]
            Self::LogGaussian(_, scale) => {
                let grow = |[from, total]: &mut [f64; 2], &to: &f64| {
                    *total += crate::simulate::ring_integral([*from, to], scale / 4.0, |r| {
                        self.pair_correlation(r)
                    });
                    *from = to;
                    Some(*total)
                };
                radii.iter().scan([0.0; 2], grow).collect()
            }
        }
    }
}
