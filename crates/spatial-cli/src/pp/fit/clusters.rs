//! The options of cluster and Cox fits.

use clap::Args;
use spatial_geostat::{Component, Family};
use spatial_pp::{ClusterFitter, ClusterMethod, Dispersal};

use super::{Method, Model};
use crate::options;
use crate::pp::estimator::Optionally;
use crate::pp::trend::Scatter;

#[derive(Args)]
#[command(next_help_heading = "Cluster and Cox models")]
pub(super) struct ClusterOptions {
    /// How offspring scatter [default: gaussian]
    #[arg(long)]
    pub(super) dispersal: Option<Scatter>,
    /// The family of the field's covariance [default: exponential]
    #[arg(long, value_name = "FAMILY")]
    pub(super) covariance: Option<Family>,
    /// The shape of the shot noise's weights [default: 1], or the covariance's smoothness or exponent
    #[arg(long, value_parser = options::positive)]
    pub(super) shape: Option<f64>,
    /// Where a contrast starts [default: 0]
    #[arg(long, value_name = "R", value_parser = options::non_negative)]
    pub(super) rmin: Option<f64>,
    /// The greatest distance used [default: K's, or half that for a likelihood]
    #[arg(long, value_name = "R", value_parser = options::positive)]
    pub(super) rmax: Option<f64>,
    /// The powers of the curves and of their difference in a contrast [default: 0.25,2]
    #[arg(long, value_name = "Q,P", value_parser = options::two_numbers)]
    pub(super) powers: Option<[f64; 2]>,
    /// Weight a contrast by this power of the distance [default: 0]
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    pub(super) weight_power: Option<f64>,
}

impl ClusterOptions {
    pub(super) fn settings(&self, model: Model, method: Option<Method>) -> ClusterFitter {
        let Self { dispersal, covariance, shape, rmin, rmax, powers, weight_power } = self;
        let dispersal = dispersal.unwrap_or(Scatter::Gaussian).into();
        let settings = match model {
            Model::MaternCluster => ClusterFitter::neyman_scott(Dispersal::disc()),
            Model::ShotNoise => ClusterFitter::shot_noise(dispersal, shape.unwrap_or(1.0)),
            Model::Lgcp => ClusterFitter::log_gaussian(
                Component::new(covariance.clone().unwrap_or(Family::Exponential), 1.0, 1.0)
                    .with_some(*shape, Component::with_shape),
            ),
            _ => ClusterFitter::neyman_scott(dispersal),
        };
        let method = match method {
            Some(Method::ContrastPcf) => ClusterMethod::ContrastPairCorrelation,
            Some(Method::Composite) => ClusterMethod::CompositeLikelihood,
            Some(Method::Palm) => ClusterMethod::PalmLikelihood,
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
