use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::number;
use spatial_core::{Seed, Stream, Warning};
use spatial_mcmc::{Envelope, EnvelopeRule, MonteCarlo};

use super::{EmpiricalVariogram, Variogram};
use crate::{Error, Observations};

/// A variogram among those of the residuals shuffled over the sites.
#[derive(Clone, Debug, Serialize)]
pub struct VariogramEnvelope {
    #[serde(flatten)]
    envelope: Envelope,
    #[serde(flatten)]
    observed: EmpiricalVariogram,
}

impl Variogram {
    /// Tests for spatial dependence by shuffling. The test is exact under a constant mean, and approximate for the
    /// residuals from a trend.
    ///
    /// # Errors
    /// Fails as [`Variogram::estimate`] does, without permutations, or if the rule is invalid.
    #[doc(alias = "variog.mc.env")]
    pub fn envelope(
        &self,
        data: &Observations,
        permutations: usize,
        rule: &EnvelopeRule,
        seed: impl Into<Seed>,
    ) -> Result<VariogramEnvelope, Error> {
        rule.check()?;
        let (mut observed, residuals, quiet) = (
            self.estimate(data)?,
            self.residuals(data)?,
            self.clone().monitor(&self.monitor.silent()),
        );
        // Dealing in order of place makes the result independent of the order of rows.
        let (mut order, key) = (Vec::from_iter(0..residuals.len()), |&site: &usize| {
            (data.sites.get(site), residuals[site])
        });
        order.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        let shuffle = |stream: &mut Stream, curve: &mut [f64]| {
            let (mut sources, mut shuffled) = (order.clone(), residuals.clone());
            stream.shuffle(&mut sources);
            order
                .iter()
                .zip(sources)
                .for_each(|(&site, source)| shuffled[site] = residuals[source]);
            quiet
                .of_residuals(&data.sites, &shuffled)
                .map(|variogram| curve.copy_from_slice(&variogram.gamma))
        };
        let replicates = MonteCarlo::new(permutations)
            .seed(seed)
            .monitor(&self.monitor)
            .run(observed.gamma.len(), shuffle)?;
        let envelope = rule.apply(observed.values(), &replicates)?;
        observed.warnings.extend_from_slice(envelope.warnings());
        Ok(VariogramEnvelope { envelope, observed })
    }
}

impl VariogramEnvelope {
    /// The data's variogram.
    pub fn observed(&self) -> &EmpiricalVariogram {
        &self.observed
    }

    /// The band of the shuffled ones, and the test.
    pub fn envelope(&self) -> &Envelope {
        &self.envelope
    }

    /// Warnings about the variogram and the envelope.
    pub fn warnings(&self) -> &[Warning] {
        &self.observed.warnings
    }
}

impl fmt::Display for VariogramEnvelope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.observed, self.envelope)?;
        self.envelope.p_value().map_or(Ok(()), |p| {
            let finding = if p <= self.envelope.significance() {
                "depend on each other in space"
            } else {
                "show no spatial dependence"
            };
            write!(f, "\nThe values {finding} (p = {}).", number(p))
        })
    }
}
