//! The posterior at one value of the hyperparameters: Laplace's approximation at the mode, and its correction.
//!
//! The correction is expectation propagation (Minka, 2001). Each site is refitted so that its area's predictor has the
//! mean and variance that it would have under the true likelihood, and that is repeated until nothing moves.

mod gaussian;
mod site;
mod spatial;

use ndarray::Array1;
use spatial_core::internal::parallel;
use spatial_core::{Cancelled, Monitor};

pub(super) use self::gaussian::{Gaussian, State};
pub(super) use self::site::{Site, Tilted, normal_rule};
use super::LaplaceCorrection;
use super::model::{Problem, Scales, Term};
use crate::Error;

const MOST_STEPS: usize = 100;
/// The areas that one thread takes at a time.
pub(super) const AREAS_AT_ONCE: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Approximator<'a> {
    pub(super) problem: &'a Problem,
    pub(super) correction: LaplaceCorrection,
    pub(super) monitor: &'a Monitor,
}

pub(super) struct Approximation<'a> {
    pub(super) gaussian: Gaussian<'a>,
    pub(super) spatial_variances: Array1<f64>,
    pub(super) cavities: Vec<[f64; 2]>,
    pub(super) tilted: Vec<Tilted>,
    /// The sites that match `tilted`.
    pub(super) sites: Vec<Site>,
    /// The logarithm of the hyperparameters' prior times their likelihood.
    pub(super) log_posterior: f64,
    pub(super) has_converged: bool,
}

/// Returns `None` where the approximation fails at a value of the hyperparameters, so that a search can go on.
pub(super) fn unless_singular<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::NoMode {} | Error::Numerical(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// Matches each site to its likelihood, under the given cavities.
pub(super) fn match_sites(
    terms: &[Option<Term>],
    sites: &[Site],
    cavities: &[[f64; 2]],
    width: f64,
) -> (Vec<Tilted>, Vec<Site>) {
    let one = |area: usize| match &terms[area] {
        Some(term) => sites[area].matched(term, cavities[area], width),
        None => (sites[area].times(cavities[area]), sites[area]),
    };
    parallel::each(0..sites.len()).at_least(AREAS_AT_ONCE).map(one).into_iter().unzip()
}

impl<'a> Approximator<'a> {
    fn check_monitor(&self) -> Result<(), Cancelled> {
        self.monitor.silent().task("approximation", 1).advance(1)
    }

    fn prior_and_scales(&self, point: &[f64]) -> Result<(f64, Scales), Error> {
        let hyperparameters = &self.problem.hyperparameters;
        let log_prior = hyperparameters.log_prior(point);
        if log_prior.is_finite() {
            Ok((log_prior, hyperparameters.scales(point)))
        } else {
            Err(Error::NoMode {})
        }
    }

    /// Approximates the posterior at `point`. It starts from `near`, the sites of a nearby point, if there are any.
    pub(super) fn at(
        &self,
        point: &[f64],
        near: Option<&[Site]>,
    ) -> Result<Approximation<'a>, Error> {
        let (log_prior, scales) = self.prior_and_scales(point)?;
        let terms = self.problem.terms(scales.nuisance);
        let from_mode =
            |near| self.expectation_propagation(self.mode(scales, &terms, near)?, &terms);
        let mut found = match near {
            Some(near) if self.correction == LaplaceCorrection::Moments => {
                let exact = |(site, term): (&Site, &Option<Term>)| match term {
                    Some(term) if term.is_quadratic() => Site::taylor(term, site.anchor),
                    _ => *site,
                };
                let start = Gaussian::new(
                    self.problem,
                    scales,
                    near.iter().zip(&terms).map(exact).collect(),
                );
                match unless_singular(
                    start.and_then(|start| self.expectation_propagation(start, &terms)),
                )? {
                    Some(found) if found.has_converged => found,
                    _ => from_mode(None)?,
                }
            }
            _ => from_mode(near)?,
        };
        found.log_posterior += log_prior;
        Ok(found)
    }

    /// The Gaussian at `point` whose sites match the likelihood under the cavities of `base`. It costs one
    /// factorisation, and at `base`'s own point its evidence has the same value and gradient.
    pub(super) fn nearby_gaussian(
        &self,
        base: &Approximation<'_>,
        point: &[f64],
    ) -> Result<(Gaussian<'a>, f64), Error> {
        let (log_prior, scales) = self.prior_and_scales(point)?;
        let sites = match scales.nuisance == 0.0 {
            true => base.sites.clone(),
            false => {
                let width = self.problem.responses.family.width(scales.nuisance);
                match_sites(
                    &self.problem.terms(scales.nuisance),
                    &base.sites,
                    &base.cavities,
                    width,
                )
                .1
            }
        };
        self.check_monitor()?;
        let gaussian = Gaussian::new(self.problem, scales, sites)?;
        let log_posterior = gaussian.log_evidence() + log_prior;
        Ok((gaussian, log_posterior))
    }

    /// Finds the mode of the coefficients and effects by Newton's method, limiting how far each area's expansion moves.
    fn mode(
        &self,
        scales: Scales,
        terms: &[Option<Term>],
        near: Option<&[Site]>,
    ) -> Result<Gaussian<'a>, Error> {
        let family = self.problem.responses.family;
        let tolerance = family.width(scales.nuisance)
            * if self.correction == LaplaceCorrection::None { 1e-7 } else { 0.05 };
        let start = |area: usize| {
            near.map_or(terms[area].map_or(0.0, |term| term.guess()[0]), |near| near[area].anchor)
        };
        let mut anchors = Vec::from_iter((0..terms.len()).map(start));
        for step in 0..MOST_STEPS {
            self.check_monitor()?;
            let expand = |(term, &eta): (&Option<Term>, &f64)| {
                term.map(|term| Site::taylor(&term, eta)).unwrap_or_default()
            };
            let gaussian = Gaussian::new(
                self.problem,
                scales,
                terms.iter().zip(&anchors).map(expand).collect(),
            )?;
            // The shrinking limit breaks cycles.
            let limit =
                if family.is_normal() { f64::INFINITY } else { 2.0 * 0.95f64.powi(step as i32) };
            let mut greatest = 0.0;
            for ((anchor, eta), term) in anchors.iter_mut().zip(&gaussian.mean.predictor).zip(terms)
            {
                if term.is_some_and(|term| !term.is_quadratic()) {
                    greatest = (eta - *anchor).abs().max(greatest);
                    *anchor += (eta - *anchor).clamp(-limit, limit);
                }
            }
            if greatest <= tolerance {
                return Ok(gaussian);
            }
        }
        Err(Error::NoMode {})
    }

    fn expectation_propagation(
        &self,
        mut gaussian: Gaussian<'a>,
        terms: &[Option<Term>],
    ) -> Result<Approximation<'a>, Error> {
        let width = self.problem.responses.family.width(gaussian.scales.nuisance);
        let tolerance = 1e-4 * (terms.len() as f64 / 200.0).max(1.0);
        let (mut sweeps, mut share, mut last_divergence) = (0, 1.0, f64::INFINITY);
        loop {
            self.check_monitor()?;
            let spatial_variances = gaussian.spatial_variances();
            let cavities = Vec::from_iter(
                spatial_variances
                    .indexed_iter()
                    .map(|(area, &variance)| gaussian.cavity(area, variance)),
            );
            let (tilted, mut sites) = match_sites(terms, &gaussian.sites, &cavities, width);

            // `divergence` is roughly twice the Kullback–Leibler divergence that the next sweep would bring.
            let (mut divergence, mut gain, mut score_changes) =
                (0.0, 0.0, Array1::zeros(terms.len()));
            for (area, (old, new)) in gaussian.sites.iter().zip(&sites).enumerate() {
                let before = old.times(cavities[area]);
                score_changes[area] = new.slope_at(before.mean) - old.slope_at(before.mean);
                divergence += 0.5 * ((new.weight - old.weight) * before.variance).powi(2);
                gain += tilted[area].log_mass - before.log_mass;
            }
            divergence += gaussian.pull_back(&score_changes)?.pow2().sum();
            if !(divergence + gain).is_finite() {
                return Err(Error::NoMode {});
            }
            if self.correction == LaplaceCorrection::None {
                (divergence, gain, sites) = (0.0, 0.0, gaussian.sites.clone());
            }
            sweeps += 1;
            if divergence <= tolerance || sweeps == MOST_STEPS {
                let (log_posterior, has_converged) =
                    (gaussian.log_evidence() + gain, divergence <= tolerance);
                return Ok(Approximation {
                    gaussian,
                    spatial_variances,
                    cavities,
                    tilted,
                    sites,
                    log_posterior,
                    has_converged,
                });
            }
            if divergence > 0.8 * std::mem::replace(&mut last_divergence, divergence) {
                share = f64::max(0.7 * share, 0.3);
            }
            let damped =
                gaussian.sites.iter().zip(&sites).map(|(old, new)| old.towards(new, share));
            gaussian = Gaussian::new(self.problem, gaussian.scales, damped.collect())?;
        }
    }
}
