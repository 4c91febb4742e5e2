//! Finding the posterior of a latent model.

use spatial_core::Formula;
use spatial_lattice::{BlockSampler, Laplace, LatentModel, Observations, Posterior};

use super::choices::SmoothMethod;
use super::result::SmoothResult;
use super::settings::Smooth;
use crate::data::Data;
use crate::error::Error;
use crate::lattice::areas::{Areas, explain};
use crate::lattice::sheet::Sheet;
use crate::output::Kind;
use crate::posterior::Sampling;
use crate::run::Context;
use crate::settings::check;

impl Smooth {
    fn check(&self) -> Result<(), Error> {
        check::finite("exceed", self.exceed)?;
        check::probability("level", [self.level])?;
        check::positive("transform_power", self.transform_power)?;
        check::excludes(
            ("population", self.population.is_some()),
            &[("expected", self.expected.is_some())],
        )?;
        self.check_model()?;
        let unused = [
            ("integration", self.integration.is_some(), false),
            ("correction", self.correction.is_some(), false),
        ];
        match self.method {
            SmoothMethod::Laplace => self.sampling.refuse("⟦method laplace⟧"),
            SmoothMethod::Mcmc => check::refuse_unused(&unused, "⟦method mcmc⟧"),
        }
    }

    pub(super) fn analyse(&self, data: &Data, mut context: Context) -> Result<SmoothResult, Error> {
        let formula: Formula =
            check::parsed("formula", check::required("formula", self.formula.as_deref())?)?;
        let settings = self.area_settings()?;
        context.expect_output(Kind::MAPPED)?;
        self.check()?;
        let source = settings.read(data, &mut context)?;
        source.expect_sheet(&context)?;
        let needed = [formula.covariates(), Vec::from_iter(self.sizes())].concat();
        let areas = match self.model.is_spatial() {
            true => settings.load(&source, &needed, &mut context)?,
            false => Areas::unlinked(&source, &needed, &mut context)?,
        };
        let data = Observations::from_formula(&formula, &areas.table)
            .map_err(|error| source.blame(error))?;
        let model = self.build(&data, &areas, &mut context).map_err(|error| source.blame(error))?;
        let posterior =
            self.fit(&model, &data, &areas, &context).map_err(explain)?.with_level(self.level)?;
        context.warn(posterior.warnings());
        let (mut sheet, threshold) =
            (Sheet::new(source), self.exceed.or(self.is_relative().then_some(1.0)));
        self.fill(&mut sheet, &posterior, threshold, &areas)?;
        let is_predicted = posterior.prediction().mean().iter().any(|mean| !mean.is_nan());
        Ok(SmoothResult {
            formula,
            family: self.family,
            effect: self.model,
            method: self.method,
            level: self.level,
            threshold,
            quantity: self.quantity(),
            hyperparameters: model.hyperparameters(),
            id: self.id.clone(),
            names: if is_predicted { areas.names(settings.id)? } else { Vec::new() },
            posterior,
            sheet,
            areas,
            context,
        })
    }

    fn fit(
        &self,
        model: &LatentModel,
        data: &Observations,
        areas: &Areas,
        context: &Context,
    ) -> Result<Posterior, spatial_lattice::Error> {
        if self.method == SmoothMethod::Laplace {
            let laplace = Laplace::new()
                .correction(self.correction.unwrap_or_default())
                .monitor(context.monitor());
            return self.integration.into_iter().fold(laplace, Laplace::integration).fit(
                model,
                data,
                &areas.weights,
            );
        }
        let Sampling { chains, draws, burn_in, thin } = self.sampling;
        let sampler = BlockSampler::new().seed(context.seed()).monitor(context.monitor());
        let sampler = draws
            .into_iter()
            .fold(chains.into_iter().fold(sampler, BlockSampler::chains), BlockSampler::draws);
        let sampler = thin
            .into_iter()
            .fold(burn_in.into_iter().fold(sampler, BlockSampler::burn_in), BlockSampler::thin);
        sampler.fit(model, data, &areas.weights)
    }

    fn fill(
        &self,
        sheet: &mut Sheet,
        fit: &Posterior,
        threshold: Option<f64>,
        areas: &Areas,
    ) -> Result<(), Error> {
        let mut columns = vec![
            ("fitted_mean", fit.fitted().mean().to_owned()),
            ("fitted_sd", fit.fitted().sd().to_owned()),
        ];
        for (name, side) in [("lower", -0.5), ("median", 0.0), ("upper", 0.5)] {
            columns.push((name, fit.quantile(0.5 + side * self.level)?));
        }
        columns.extend(
            threshold
                .map(|threshold| fit.exceedance(threshold))
                .transpose()?
                .map(|chances| ("exceedance", chances)),
        );
        let more = [
            ("effect_mean", fit.effect().mean()),
            ("effect_sd", fit.effect().sd()),
            ("spatial_effect_mean", fit.spatial_effect().mean()),
            ("spatial_effect_sd", fit.spatial_effect().sd()),
            ("prediction_mean", fit.prediction().mean()),
            ("prediction_sd", fit.prediction().sd()),
            ("cpo", fit.cpo()),
            ("pit", fit.pit()),
        ];
        columns.extend(more.map(|(name, values)| (name, values.to_owned())));
        columns.into_iter().for_each(|(name, values)| sheet.numbers(name, areas, values));
        sheet.nest(&["fitted", "effect", "spatial_effect", "prediction"]);
        Ok(())
    }
}
