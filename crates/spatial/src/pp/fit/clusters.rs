//! The fitter of cluster and Cox models.

use spatial_pp::geostat::{Component, Family};
use spatial_pp::{ClusterFitter, ClusterMethod, Dispersal};

use super::choices::{FitMethod, FitModel};
use super::settings::Fit;
use crate::pp::dispersal::DispersalKernel;
use crate::pp::optionally::Optionally;

impl Fit {
    pub(super) fn clusters(&self, family: Option<Family>) -> ClusterFitter {
        let Self { model, method, dispersal, shape, rmin, rmax, powers, weight_power, .. } = self;
        let dispersal = dispersal.unwrap_or(DispersalKernel::Gaussian).into();
        let settings = match model {
            FitModel::MaternCluster => ClusterFitter::neyman_scott(Dispersal::disc()),
            FitModel::ShotNoise => ClusterFitter::shot_noise(dispersal, shape.unwrap_or(1.0)),
            FitModel::Lgcp => ClusterFitter::log_gaussian(
                Component::new(family.unwrap_or(Family::Exponential), 1.0, 1.0)
                    .with_some(*shape, Component::with_shape),
            ),
            _ => ClusterFitter::neyman_scott(dispersal),
        };
        let method = match method {
            Some(FitMethod::ContrastPcf) => ClusterMethod::ContrastPairCorrelation,
            Some(FitMethod::Composite) => ClusterMethod::CompositeLikelihood,
            Some(FitMethod::Palm) => ClusterMethod::PalmLikelihood,
            _ => ClusterMethod::ContrastK,
        };
        settings
            .method(method)
            .with_some(*rmin, ClusterFitter::min_distance)
            .with_some(*rmax, ClusterFitter::max_distance)
            .with_some(*powers, |settings, [q, p]| settings.powers(q, p))
            .with_some(*weight_power, ClusterFitter::weight_power)
    }
}
