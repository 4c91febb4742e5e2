//! Drawing the patterns, each from its own stream.

use spatial_core::Stream;
use spatial_core::internal::memory;
use spatial_io::Crs;
use spatial_mcmc::{Chains, MonteCarlo};
use spatial_pp::PointPattern;

use super::result::{KINDS, SimulateResult};
use super::settings::Simulate;
use crate::error::Error;
use crate::pp::explain::explain;
use crate::run::Context;
use crate::settings::check;

impl Simulate {
    pub(super) fn analyse(&self, mut context: Context) -> Result<SimulateResult, Error> {
        self.check()?;
        context.expect_output(KINDS)?;
        let source = self.read_model(&mut context)?;
        let wanted =
            self.project.as_deref().map(|crs| check::parsed::<Crs>("project", crs)).transpose()?;
        let window = self
            .window
            .as_ref()
            .map(|window| window.choice()?.read_alone(self.planar, wanted.as_ref(), &mut context))
            .transpose()?;
        let monitor =
            if self.nsim == 1 { context.monitor().clone() } else { context.monitor().silent() };
        let (chosen, window) = self.build(source, window, &monitor, &mut context)?;
        check::refuse_unused(
            &[("trace", self.trace, chosen.gibbs().is_some())],
            "a model that is drawn without a chain",
        )?;
        context.system.extent = Some(window.bounds());
        let retention = self.thin.as_ref().map(|thin| thin.read(&mut context)).transpose()?;
        let draw = |stream: &mut Stream| {
            let all = chosen.process().simulate(&window, stream)?;
            // Writing a point as text takes many times the room of its two numbers.
            let points = all.len() as f64 * self.nsim as f64;
            memory::room_for(
                16.0 * points,
                format_args!("{points:.0} points"),
                "ask for fewer; an intensity is per unit area",
            )?;
            retention.iter().try_fold(all, |all, retention| all.thinned(retention.clone(), stream))
        };
        let patterns = MonteCarlo::new(self.nsim)
            .seed(context.seed())
            .monitor(context.monitor())
            .collect(draw)
            .map_err(explain)?;
        context.warn(patterns.iter().flat_map(PointPattern::warnings));
        let chains = chosen
            .gibbs()
            .filter(|_| self.trace)
            .map(|gibbs| gibbs.trace(&window, context.seed()))
            .transpose()?;
        context.warn(chains.iter().flat_map(Chains::warnings));
        let process =
            chosen.process().description() + if retention.is_some() { ", thinned" } else { "" };
        Ok(SimulateResult { process, window, seed: context.seed(), patterns, chains, context })
    }
}
