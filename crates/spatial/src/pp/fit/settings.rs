//! The settings of a fit, and which of them go with which model.

use spatial_pp::{Edges, Kernel};

use super::choices::{FitMethod, FitModel};
use super::result::FitResult;
use crate::data::Data;
use crate::error::Error;
use crate::pp::bandwidth::KernelBandwidth;
use crate::pp::dispersal::DispersalKernel;
use crate::pp::points::{Points, point_shortcuts};
use crate::pp::trend::TrendTerms;
use crate::run::{Environment, analysis};
use crate::settings::check;
use crate::settings::choice::Choice;

analysis! {
    /// Fits a Poisson, Gibbs, cluster or Cox model. A setting that does not apply to the model is refused.
    #[doc(alias = "ppm", alias = "kppm", alias = "profilepl", alias = "mincontrast")]
    pub struct Fit {
        /// Sets the point process. The default is Poisson.
        model: FitModel = FitModel::Poisson,
        /// Sets the terms of the log trend, in `x`, `y`, `type` and covariates, as in `x + I(x^2) + elevation`. By
        /// default it is flat.
        trend: Option<String>,
        /// Sets the covariates, each by its name and its raster.
        covariate: Vec<(String, Data)>,
        /// Gives each gap in a covariate the value of the nearest cell.
        fill_covariates: bool,
        /// Sets how to estimate. The default is the pseudolikelihood, or for cluster and Cox models minimum contrast.
        method: Option<FitMethod>,
        /// Sets the quadrature's cells along each side. The default is 256 or more.
        quadrature: Option<usize>,
        /// Sets the radius of interaction. Of several, the best is chosen. The default is the best up to about the
        /// points' spacing.
        radius: Vec<f64>,
        /// Sets the hard core. The default is n / (n + 1) of the least distance.
        hard_core: Option<f64>,
        /// Sets the most neighbours that count in Geyer's model. The default is 2.
        saturation: Option<f64>,
        /// Sets the width of the border whose points count only as neighbours. The default is the range of interaction.
        border: Option<f64>,
        /// Sets the draws in each round of Monte Carlo likelihood. The default is 4000, or 8000 for a thinned Strauss
        /// model.
        draws: Option<usize>,
        /// Joins the opposite sides of a rectangular window, for a Gibbs model.
        periodic: bool,
        /// Takes it that no points lie beyond the window, for a Gibbs model.
        closed: bool,
        /// Sets how offspring scatter. The default is Gaussian.
        dispersal: Option<DispersalKernel>,
        /// Sets the family of a log-Gaussian field's covariance, such as `matern`. The default is `exponential`.
        covariance: Option<String>,
        /// Sets the shape of a shot noise's weights, whose default is 1, or the covariance's smoothness or exponent.
        shape: Option<f64>,
        /// Sets where a contrast starts. The default is 0.
        rmin: Option<f64>,
        /// Sets the greatest distance that a cluster or Cox fit uses. The default is K's, or half that for a
        /// likelihood.
        rmax: Option<f64>,
        /// Sets the powers of the curves and of their difference in a contrast. The default is 0.25 and 2.
        powers: Option<[f64; 2]>,
        /// Weights a contrast by this power of the distance. The default is 0.
        weight_power: Option<f64>,
        /// Sets the bandwidth of a thinned Strauss model's intensity. The default is an eighth of the window's shorter
        /// side.
        bandwidth: Option<KernelBandwidth>,
        /// Sets the kernel of that intensity. The default is Gaussian.
        #[serde(with = "crate::settings::choice::optional")]
        kernel: Option<Kernel>,
        /// Sets the greatest probabilities of retention to tabulate, of which the first is used. The default is 1.
        retention: Vec<f64>,
        /// Tests a thinned Strauss model for interaction against this many Poisson patterns.
        bootstrap: Option<usize>,
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new();
    fn run(data) -> FitResult = "pp fit";
}

point_shortcuts!(Fit);

impl Fit {
    pub(super) fn is_cluster(&self) -> bool {
        [
            FitModel::Thomas,
            FitModel::MaternCluster,
            FitModel::NeymanScott,
            FitModel::ShotNoise,
            FitModel::Lgcp,
        ]
        .contains(&self.model)
    }

    pub(super) fn check_values(&self) -> Result<(), Error> {
        check::count("quadrature", self.quadrature)?;
        check::positive("radius", self.radius.iter().copied())?;
        check::positive("hard_core", self.hard_core)?;
        check::positive("saturation", self.saturation)?;
        check::non_negative("border", self.border)?;
        check::count("draws", self.draws)?;
        check::positive("shape", self.shape)?;
        check::non_negative("rmin", self.rmin)?;
        check::positive("rmax", self.rmax)?;
        check::finite("powers", self.powers.into_iter().flatten())?;
        KernelBandwidth::check("bandwidth", self.bandwidth)?;
        check::positive("retention", self.retention.iter().copied())?;
        check::count("bootstrap", self.bootstrap)
    }

    pub(super) fn refuse_unused(
        &self,
        terms: &TrendTerms<'_>,
        (edge_name, edges): (&str, Option<Edges>),
    ) -> Result<(), Error> {
        let is = |models: &[FitModel]| models.contains(&self.model);
        let (is_cluster, is_thinned) = (self.is_cluster(), self.model == FitModel::ThinnedStrauss);
        let is_gibbs = !is_cluster && !is_thinned && self.model != FitModel::Poisson;
        let (method, model) = (
            self.method.map(Choice::to_name).unwrap_or_default(),
            format!("⟦model {}⟧", self.model.to_name()),
        );
        let is_contrast =
            is_cluster && !matches!(self.method, Some(FitMethod::Composite | FitMethod::Palm));
        let suits = match self.method {
            Some(
                FitMethod::Contrast
                | FitMethod::ContrastPcf
                | FitMethod::Composite
                | FitMethod::Palm,
            ) => is_cluster,
            Some(FitMethod::Mcml) => !is_cluster,
            Some(FitMethod::TakacsFiksel) => is_gibbs,
            _ => !is_cluster && !is_thinned,
        };
        let settings = [
            (&*format!("method {method}"), self.method.is_some(), suits),
            ("⟦trend⟧ or ⟦covariate⟧", terms.is_given(), !is_thinned),
            ("quadrature", self.quadrature.is_some(), !is_thinned),
            ("radius", !self.radius.is_empty(), is_gibbs || is_thinned),
            (
                "hard_core",
                self.hard_core.is_some(),
                is(&[FitModel::StraussHardcore])
                    || (is(&[FitModel::Hardcore]) && self.radius.is_empty()),
            ),
            ("saturation", self.saturation.is_some(), is(&[FitModel::Geyer])),
            ("border", self.border.is_some(), !is_cluster && !is_thinned),
            (
                "⟦draws⟧, without ⟦method mcml⟧,",
                self.draws.is_some(),
                is_thinned || (is_gibbs && self.method == Some(FitMethod::Mcml)),
            ),
            (edge_name, edges.is_some(), is_gibbs),
            (
                "dispersal",
                self.dispersal.is_some(),
                is(&[FitModel::NeymanScott, FitModel::ShotNoise]),
            ),
            ("covariance", self.covariance.is_some(), is(&[FitModel::Lgcp])),
            ("shape", self.shape.is_some(), is(&[FitModel::ShotNoise, FitModel::Lgcp])),
            ("rmin", self.rmin.is_some(), is_contrast),
            ("rmax", self.rmax.is_some(), is_cluster),
            ("powers", self.powers.is_some(), is_contrast),
            ("weight_power", self.weight_power.is_some(), is_contrast),
            ("bandwidth", self.bandwidth.is_some(), is_thinned),
            ("kernel", self.kernel.is_some(), is_thinned),
            ("retention", !self.retention.is_empty(), is_thinned),
            ("bootstrap", self.bootstrap.is_some(), is_thinned),
        ];
        check::refuse_unused(
            &settings,
            &if suits && self.method.is_some() {
                format!("{model} ⟦method {method}⟧")
            } else {
                model.clone()
            },
        )?;
        match self.radius.len() {
            0 if is(&[FitModel::Piecewise]) => Err(Error::usage(format!(
                "{model} needs the rings' radii, as in ⟦radius 0.05,0.1⟧"
            ))),
            2.. if is(&[FitModel::Hardcore]) => {
                Err(Error::usage(format!("{model} takes one radius")))
            }
            _ => Ok(()),
        }
    }
}
