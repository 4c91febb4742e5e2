use spatial_core::internal::text::{count, spread};
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, WarningKind};

use super::{Kriging, Neighbourhood, Prediction, Predictor, Targets, warnings};
use crate::{Error, ModelDraws, Observations};

/// Prediction that allows for the uncertainty about the covariance model.
///
/// Given a model, the field at a target is normal with the mean and variance of [`Kriging`] under the prior on the
/// trend. The predictive distribution is the mixture of those over draws from the posterior, and the
/// [`Prediction`]'s means, variances, intervals and probabilities are that mixture's. Each draw costs one kriging,
/// and 16 bytes for each target.
///
/// See [`Bayes`](crate::Bayes) for an example.
///
/// # References
/// Handcock and Stein (1993), A Bayesian analysis of kriging, *Technometrics* 35, 403–410.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("krige.bayes", "spPredict"))]
pub struct BayesianKriging {
    posterior: ModelDraws,
    draws: usize,
    kriging: Kriging,
}

impl BayesianKriging {
    /// Prepares global kriging under 200 of these draws.
    pub fn new(posterior: ModelDraws) -> Self {
        Self { kriging: Kriging::under(&posterior), posterior, draws: 200 }
    }

    /// Sets the most draws to average over. They are evenly spaced along the chains.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Predicts each target from its own neighbourhood, with a trend of its own. That needs a flat prior on it.
    pub fn neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { kriging: self.kriging.neighbourhood(neighbourhood), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { kriging: self.kriging.monitor(monitor), ..self }
    }

    /// Predicts the field at `targets`, given the data that the posterior was fitted to.
    ///
    /// # Errors
    /// Fails as [`Kriging::fit`] and [`Predictor::predict`] do, or if the mixture would not fit in memory.
    pub fn predict(
        &self,
        data: &Observations,
        targets: impl Into<Targets>,
    ) -> Result<Prediction, Error> {
        let targets = targets.into();
        let mut all = self.average(data, &targets, |predictor| predictor.predict(&targets))?;
        all.warnings.extend(warnings::negative(data, &targets.sites, &all.mean));
        Ok(all)
    }

    /// The posterior of the trend at `targets`.
    ///
    /// # Errors
    /// Also fails as [`Predictor::trend`] does.
    pub fn trend(
        &self,
        data: &Observations,
        targets: impl Into<Targets>,
    ) -> Result<Prediction, Error> {
        let targets = targets.into();
        self.average(data, &targets, |predictor| predictor.trend(&targets))
    }

    /// The posterior of the field less its trend at `targets`.
    ///
    /// # Errors
    /// Fails as [`BayesianKriging::predict`] does.
    pub fn detrended(
        &self,
        data: &Observations,
        targets: impl Into<Targets>,
    ) -> Result<Prediction, Error> {
        let targets = targets.into();
        self.average(data, &targets, |predictor| predictor.detrended(&targets))
    }

    fn average(
        &self,
        data: &Observations,
        targets: &Targets,
        predict: impl Fn(&Predictor) -> Result<Prediction, Error>,
    ) -> Result<Prediction, Error> {
        let most = check::at_least("draws", self.draws, 2)?;
        let (chosen, m) =
            (Vec::from_iter(spread(self.posterior.count(), most)), targets.sites.len());
        memory::room_for(
            2.0 * chosen.len() as f64 * m as f64,
            format_args!("a mixture of {} draws at {m} targets", chosen.len()),
            "use fewer draws, or take the targets in parts",
        )?;
        let quiet = self.kriging.clone().monitor(&self.kriging.monitor.silent());
        let task = self.kriging.monitor.task("draws", chosen.len());
        // Warnings about the whole map come from the medians alone, since a single draw may well have a short range.
        let mut central = predict(&quiet.fit(data)?)?;
        central.warnings.retain(|warning| warning.kind() != WarningKind::NegativePredictions);
        central.warnings.extend(self.posterior.warnings(Some(data)));
        let mut parts = vec![[0.0; 2]; m * chosen.len()];
        for (rank, &draw) in chosen.iter().enumerate() {
            let kriging = Kriging { model: self.posterior.get(draw), ..quiet.clone() };
            let drawn = predict(&kriging.fit(data)?)?;
            for target in 0..m {
                parts[target * chosen.len() + rank] = [drawn.mean[target], drawn.variance[target]];
            }
            for kind in [WarningKind::IllConditioned, WarningKind::UndefinedValues] {
                if central.warnings.iter().all(|known| known.kind() != kind) {
                    central.warnings.extend(
                        drawn.warnings.iter().find(|warning| warning.kind() == kind).cloned(),
                    );
                }
            }
            task.advance(1)?;
        }
        central.method += &format!(", averaged over {}", count(chosen.len(), "posterior draw"));
        Ok(central.with_parts(parts, chosen.len()))
    }
}
