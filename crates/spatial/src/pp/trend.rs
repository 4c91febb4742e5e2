//! The settings of a model's trend and its covariates.

use spatial_core::{Formula, WarningKind};
use spatial_geom::Raster;
use spatial_pp::TrendFormula;

use crate::data::Data;
use crate::error::Error;
use crate::run::Context;
use crate::settings::check;

/// The settings `covariate` and `fill_covariates` of an analysis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Covariates<'a> {
    covariate: &'a [(String, Data)],
    fill_covariates: bool,
}

impl<'a> Covariates<'a> {
    pub(super) fn new(
        covariate: &'a [(String, Data)],
        fill_covariates: bool,
    ) -> Result<Self, Error> {
        check::needs(("fill_covariates", fill_covariates), ("covariate", !covariate.is_empty()))?;
        Ok(Self { covariate, fill_covariates })
    }

    pub(super) fn read(&self, context: &mut Context) -> Result<Vec<(String, Raster)>, Error> {
        let read = |(name, source): &(String, Data)| {
            let raster = context.read_raster(source)?;
            let gaps = raster.values().iter().filter(|value| value.is_nan()).count();
            if !self.fill_covariates || gaps == 0 {
                return Ok((name.clone(), raster));
            }
            let message = format!(
                "`{name}` lacks {gaps} of its {} cells, which take the nearest value",
                raster.grid().cells()
            );
            context.warn_that(WarningKind::Assumption, &message);
            Ok((name.clone(), raster.filled()))
        };
        self.covariate.iter().map(read).collect()
    }
}

/// The setting `trend` of an analysis, with its covariates.
#[derive(Clone, Debug)]
pub(super) struct TrendTerms<'a> {
    trend: Option<Formula>,
    covariates: Covariates<'a>,
}

impl<'a> TrendTerms<'a> {
    pub(super) fn new(trend: Option<&str>, covariates: Covariates<'a>) -> Result<Self, Error> {
        Ok(Self {
            trend: trend.map(|terms| check::parsed("trend", terms)).transpose()?,
            covariates,
        })
    }

    pub(super) fn is_given(&self) -> bool {
        self.trend.is_some() || !self.covariates.covariate.is_empty()
    }

    pub(super) fn uses_types(&self) -> bool {
        self.trend.clone().is_some_and(|formula| TrendFormula::new(formula).uses_types())
    }

    pub(super) fn read(&self, context: &mut Context) -> Result<Option<TrendFormula>, Error> {
        let used = self.trend.as_ref().map(Formula::covariates).unwrap_or_default();
        let given = Vec::from_iter(self.covariates.covariate.iter().map(|(name, _)| name.as_str()));
        if let Some(name) = used
            .iter()
            .find(|name| !["x", "y", "type", "marks"].contains(name) && !given.contains(name))
        {
            return Err(Error::usage(format!(
                "the trend uses `{name}`, which is not x, y or type; give ⟦covariate {name}=RASTER⟧"
            )));
        }
        for name in given.iter().filter(|name| !used.contains(name)) {
            let message = format!("the covariate `{name}` is not used; name it in ⟦trend⟧");
            context.warn_that(WarningKind::InputIgnored, &message);
        }
        let Some(formula) = self.trend.clone() else { return Ok(None) };
        let trend = TrendFormula::new(formula).fill_missing(self.covariates.fill_covariates);
        Ok(Some(
            self.covariates
                .read(context)?
                .into_iter()
                .fold(trend, |trend, (name, raster)| trend.covariate(name, raster)),
        ))
    }
}
