//! Reads the patterns, and hands each to the fitter of its model.

use spatial_core::WarningKind;
use spatial_pp::geostat::Family;
use spatial_pp::{ClusterFitter, ThinnedStraussFitter};

use super::choices::FitModel;
use super::fitted::Fitted;
use super::gibbs::SATURATION;
use super::result::FitResult;
use super::settings::Fit;
use crate::data::Data;
use crate::error::Error;
use crate::output::Kind;
use crate::pp::edges::chosen_edges;
use crate::pp::input::Marks;
use crate::pp::optionally::Optionally;
use crate::pp::per_pattern::PerPattern;
use crate::pp::trend::{Covariates, TrendTerms};
use crate::run::Context;
use crate::settings::check;

const KINDS: &[Kind] = &[Kind::Table];

impl Fit {
    pub(super) fn analyse(&self, data: &Data, mut context: Context) -> Result<FitResult, Error> {
        context.expect_output(KINDS)?;
        self.check_values()?;
        let terms = TrendTerms::new(
            self.trend.as_deref(),
            Covariates::new(&self.covariate, self.fill_covariates)?,
        )?;
        let family = self
            .covariance
            .as_deref()
            .map(|name| check::parsed::<Family>("covariance", name))
            .transpose()?;
        let edges = chosen_edges(self.periodic, self.closed)?;
        self.refuse_unused(&terms, edges)?;
        let has_types = self.model == FitModel::MultitypeStrauss || terms.uses_types();
        let data = self.points.load(
            data,
            if has_types { Marks::Types } else { Marks::Unused },
            None,
            &mut context,
        )?;
        data.refuse_measurements()?;
        let trend = terms.read(&mut context)?;
        if self.model == FitModel::Geyer && self.saturation.is_none() {
            context.warn_that(
                WarningKind::Assumption,
                &format!("no ⟦saturation⟧ was given, so {SATURATION} is assumed"),
            );
        }
        let seed = context.seed();
        let results =
            PerPattern::run(data, KINDS, &mut context, |pattern, monitor| match self.model {
                FitModel::ThinnedStrauss => Ok(Fitted::thinned(
                    self.model,
                    self.thinned_strauss(pattern)
                        .with_some(self.draws, ThinnedStraussFitter::draws)
                        .seed(seed)
                        .monitor(monitor)
                        .fit(pattern)?,
                )),
                _ if self.is_cluster() => Ok(Fitted::new(
                    self.model,
                    self.clusters(family.clone())
                        .with_some(self.quadrature, ClusterFitter::quadrature)
                        .with_some(trend.clone(), ClusterFitter::trend)
                        .monitor(monitor)
                        .fit(pattern)?,
                )),
                _ => Ok(Fitted::new(
                    self.model,
                    self.gibbs(pattern, trend.clone(), edges.1, seed, monitor)?,
                )),
            })?;
        Ok(FitResult::new(results, context))
    }
}
