//! The Gaussian posterior of the coefficients and effects, given the hyperparameters and a site for each area.
//!
//! The predictor is `η = μ + t v` with `μ = X γ + s u`. The white noise `v` is integrated out area by area, and the
//! coordinates `γ` by a Schur complement, so the one sparse factorisation has the graph's own pattern.

use ndarray::{Array1, Array2, ArrayView1, Axis, Zip, s};
use spatial_linalg::internal::SmallCholesky;

use super::Site;
use super::spatial::Spatial;
use crate::Error;
use crate::latent::model::{Problem, Scales};

/// Values of all the unknowns, or changes in them.
pub(in crate::latent) struct State {
    /// The coordinates `γ` of the trend.
    pub(in crate::latent) coordinates: Array1<f64>,
    /// The predictor without its independent part, `μ`.
    pub(in crate::latent) smooth: Array1<f64>,
    /// The linear predictor `η`.
    pub(in crate::latent) predictor: Array1<f64>,
}

pub(in crate::latent) struct Gaussian<'a> {
    pub(in crate::latent) scales: Scales,
    pub(in crate::latent) sites: Vec<Site>,
    pub(in crate::latent) mean: State,
    /// The logarithm of the prior's density over this distribution's, at the mean.
    pub(in crate::latent) log_base: f64,
    /// The share of a change in `μ` that reaches `η`.
    pub(in crate::latent) shrink: Array1<f64>,
    /// `root` is a square root of the covariance of `γ`, and `loadings` carries the same white noise on to `μ`.
    pub(in crate::latent) root: Array2<f64>,
    pub(in crate::latent) loadings: Array2<f64>,
    spatial: Option<Spatial<'a>>,
}

impl<'a> Gaussian<'a> {
    pub(in crate::latent) fn new(
        problem: &'a Problem,
        scales: Scales,
        sites: Vec<Site>,
    ) -> Result<Self, Error> {
        let (Scales { spatial: s, independent: t, .. }, trend) = (scales, &problem.trend);
        let shrink = Array1::from_iter(sites.iter().map(|site| 1.0 / (1.0 + site.weight * t * t)));
        let (weights, mut smooth) = (
            Array1::from_iter(sites.iter().map(|site| site.weight)) * &shrink,
            trend.basis.dot(&trend.origin),
        );
        let scores =
            Array1::from_iter(sites.iter().zip(&smooth).map(|(site, &level)| site.slope_at(level)))
                * &shrink;
        let weighted = &trend.basis * &weights.view().insert_axis(Axis(1));

        let mut loadings = trend.basis.clone();
        let mut given = None;
        if let Some(structure) = &problem.structure {
            let mut columns = Array2::zeros((sites.len(), loadings.ncols() + 1));
            columns.column_mut(0).scaled_add(s, &scores);
            columns.slice_mut(s![.., 1..]).scaled_add(s, &weighted);
            let prior = structure.precision(scales.shape);
            let (spatial, solved) =
                Spatial::new(structure, &prior, &weights * (s * s), columns.view())?;
            loadings.scaled_add(-s, &solved.slice(s![.., 1..]));
            given = Some((structure, prior, spatial, solved));
        }
        let information = &trend.precision + &weighted.t().dot(&loadings);
        let factor = SmallCholesky::new(information.view()).map_err(|_| Error::NoMode {})?;
        let change = factor.solve(
            (trend.precision.dot(&(&trend.centre - &trend.origin)) + scores.dot(&loadings)).view(),
        );
        let coordinates = &trend.origin + &change;
        let offset = &coordinates - &trend.centre;
        let mut twice_log_base = trend.log_determinant
            - offset.dot(&trend.precision.dot(&offset))
            - 2.0 * factor.lower().diag().ln().sum();

        smooth += &trend.basis.dot(&change);
        if let Some((structure, prior, spatial, solved)) = &given {
            let u = &solved.column(0) - &solved.slice(s![.., 1..]).dot(&change);
            twice_log_base += structure.log_determinant(scales.shape, prior)?
                - spatial.log_determinant
                - u.dot(&prior.dot(u.view())?);
            smooth.scaled_add(s, &u);
        }
        let mut predictor = smooth.clone();
        if t > 0.0 {
            for ((eta, site), shrink) in predictor.iter_mut().zip(&sites).zip(&shrink) {
                let v = t * shrink * site.slope_at(*eta);
                (*eta, twice_log_base) = (*eta + t * v, twice_log_base + shrink.ln() - v * v);
            }
        }
        if !twice_log_base.is_finite() {
            return Err(Error::NoMode {});
        }
        let root = factor.inverse().dot(&factor.lower());
        Ok(Self {
            mean: State { coordinates, smooth, predictor },
            log_base: twice_log_base / 2.0,
            loadings: loadings.dot(&root),
            spatial: given.map(|given| given.2),
            scales,
            sites,
            shrink,
            root,
        })
    }

    /// The marginal likelihood, if the sites were the likelihood.
    pub(in crate::latent) fn log_evidence(&self) -> f64 {
        self.log_base
            + self
                .sites
                .iter()
                .zip(&self.mean.predictor)
                .map(|(site, &eta)| site.at(eta))
                .sum::<f64>()
    }

    /// The variances of `s u` given the coefficients.
    pub(in crate::latent) fn spatial_variances(&self) -> Array1<f64> {
        match &self.spatial {
            Some(spatial) => spatial.variances() * self.scales.spatial.powi(2),
            None => Array1::zeros(self.sites.len()),
        }
    }

    /// The mean and variance of an area's predictor, without its own site.
    pub(in crate::latent) fn cavity(&self, area: usize, spatial_variance: f64) -> [f64; 2] {
        let (site, shrink, smooth) = (&self.sites[area], self.shrink[area], self.mean.smooth[area]);
        let with = spatial_variance + self.loadings.row(area).iter().map(|x| x * x).sum::<f64>();
        let without = with / (1.0 - shrink * site.weight * with).max(1e-12);
        [
            smooth - without * shrink * site.slope_at(smooth),
            (without + self.scales.independent.powi(2)).max(1e-300),
        ]
    }

    /// The length of the white noise that makes a draw.
    pub(in crate::latent) fn noise_length(&self) -> usize {
        let independent = if self.scales.independent > 0.0 { self.sites.len() } else { 0 };
        self.root.nrows() + self.spatial.as_ref().map_or(0, Spatial::noise_length) + independent
    }

    /// Turns white noise into deviations from the mean.
    pub(in crate::latent) fn correlate(&self, noise: ArrayView1<'_, f64>) -> Result<State, Error> {
        let (of_trend, mut rest) = noise.split_at(Axis(0), self.root.nrows());
        let mut smooth = Array1::zeros(self.sites.len());
        self.loadings
            .columns()
            .into_iter()
            .zip(of_trend)
            .for_each(|(column, &z)| smooth.scaled_add(z, &column));
        if let Some(spatial) = &self.spatial {
            let of_spatial;
            (of_spatial, rest) = rest.split_at(Axis(0), spatial.noise_length());
            smooth.scaled_add(self.scales.spatial, &spatial.correlate(of_spatial)?);
        }
        let mut predictor = &smooth * &self.shrink;
        for ((eta, z), shrink) in predictor.iter_mut().zip(rest).zip(&self.shrink) {
            *eta += self.scales.independent * shrink.sqrt() * z;
        }
        Ok(State { coordinates: self.root.dot(&of_trend), smooth, predictor })
    }

    /// Carries a gradient in the predictor back to the white noise.
    pub(in crate::latent) fn pull_back(
        &self,
        gradient: &Array1<f64>,
    ) -> Result<Array1<f64>, Error> {
        let (mut back, passed) = (Array1::zeros(self.noise_length()), gradient * &self.shrink);
        let (mut of_trend, mut rest) = back.view_mut().split_at(Axis(0), self.root.nrows());
        of_trend.assign(&passed.dot(&self.loadings));
        if let Some(spatial) = &self.spatial {
            let of_spatial;
            (of_spatial, rest) = rest.split_at(Axis(0), spatial.noise_length());
            spatial.correlate_transposed(passed * self.scales.spatial, of_spatial)?;
        }
        if !rest.is_empty() {
            Zip::from(rest).and(gradient).and(&self.shrink).for_each(|z, slope, shrink| {
                *z = self.scales.independent * shrink.sqrt() * slope;
            });
        }
        Ok(back)
    }
}
