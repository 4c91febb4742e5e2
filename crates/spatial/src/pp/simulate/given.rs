//! The values of the setting `param` for a point process.

use spatial_pp::{GibbsProcess, Interaction, Trend};

use super::choices::Process;
use crate::error::Error;
use crate::parameters::Parameters;

/// The parameters under their own names, and any trend that takes the place of one.
#[derive(Clone, Debug)]
pub(super) struct Given {
    pub(super) parameters: Parameters,
    pub(super) trend: Option<Trend>,
}

impl Given {
    pub(super) fn new(
        model: Process,
        parameters: &Parameters,
        trend: Option<Trend>,
    ) -> Result<Self, Error> {
        let mut parameters = parameters.clone();
        if let Some((name, _)) = parameters
            .iter()
            .find(|&(name, value)| value < 0.0 && (model, name) != (Process::Lgcp, "mu"))
        {
            return Err(Error::usage(format!("`{name}` must be a number that is not negative")));
        }
        parameters.rename(&["r"], "radius");
        parameters.rename(&["hc", "hardcore"], "hard_core");
        match model {
            Process::Poisson | Process::Cell => parameters.rename(&["lambda", "beta"], "intensity"),
            Process::Thomas => parameters.rename(&["scale"], "sigma"),
            Process::MaternCluster => parameters.rename(&["scale"], "radius"),
            Process::Lgcp => parameters.rename(&["var", "sigma2"], "variance"),
            Process::Hardcore => parameters.rename(&["radius"], "hard_core"),
            _ => {}
        }
        Ok(Self { parameters, trend })
    }

    /// The level is 1 if a trend takes its place.
    pub(super) fn listed(
        &self,
        level: Option<&str>,
        names: &[impl AsRef<str>],
    ) -> Result<(f64, Vec<f64>), Error> {
        if let Some(level) =
            level.filter(|level| self.trend.is_some() && self.parameters.has(level))
        {
            return Err(Error::usage(format!(
                "the trend takes the place of `{level}`; leave one out"
            )));
        }
        let level = level.filter(|_| self.trend.is_none());
        let known = Vec::from_iter(
            level.into_iter().chain(names.iter().map(AsRef::as_ref)).map(|name| (name, None)),
        );
        let mut values = self.parameters.values(&known)?;
        Ok((if level.is_some() { values.remove(0) } else { 1.0 }, values))
    }

    pub(super) fn values<const N: usize>(&self, names: [&str; N]) -> Result<[f64; N], Error> {
        self.listed(None, &names).map(|(_, values)| std::array::from_fn(|k| values[k]))
    }

    pub(super) fn with_level<const N: usize>(
        &self,
        level: &str,
        names: [&str; N],
    ) -> Result<(f64, [f64; N]), Error> {
        self.listed(Some(level), &names)
            .map(|(level, values)| (level, std::array::from_fn(|k| values[k])))
    }

    pub(super) fn with_trend<const N: usize>(
        &self,
        level: &str,
        names: [&str; N],
    ) -> Result<(Trend, [f64; N]), Error> {
        self.with_level(level, names)
            .map(|(level, values)| (self.trend.clone().unwrap_or(level.into()), values))
    }

    pub(super) fn multitype(&self) -> Result<GibbsProcess, Error> {
        let types = Vec::from_iter(
            self.parameters.iter().filter_map(|(name, _)| name.strip_prefix("beta_")),
        );
        let all = types.iter().flat_map(|&a| types.iter().map(move |&b| [a, b]));
        let pairs =
            Vec::from_iter(all.filter(|[a, b]| self.parameters.has(&format!("gamma_{a}_{b}"))));
        if pairs.is_empty() {
            return Err(Error::usage(
                "this model needs parameters as in ⟦param beta_A=100,beta_B=50,gamma_A_B=0.5,radius=0.05⟧",
            ));
        }
        let named =
            |stem: &str| Vec::from_iter(pairs.iter().map(|[a, b]| format!("{stem}_{a}_{b}")));
        let radii =
            if self.parameters.has("radius") { vec!["radius".into()] } else { named("radius") };
        let names =
            [types.iter().map(|name| format!("beta_{name}")).collect(), named("gamma"), radii]
                .concat();
        let values = self.listed(None, &names)?.1;
        let (betas, (gammas, radii)) =
            (&values[..types.len()], values[types.len()..].split_at(pairs.len()));
        let interaction = Interaction::multitype_strauss(
            pairs.iter().copied().zip(radii.iter().copied().cycle()),
        );
        Ok(GibbsProcess::new(
            Trend::by_type(types.iter().copied().zip(betas.iter().copied())),
            interaction,
            gammas.to_vec(),
        ))
    }
}
