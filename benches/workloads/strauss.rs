//! Strauss processes with γ = 0.5, on the unit torus.

use spatial_core::Seed;
use spatial_geom::Window;
use spatial_pp::{
    Edges, GibbsFitter, GibbsProcess, Interaction, PointPattern, PointProcess, TrendFormula,
};

use crate::inputs::table;
use crate::{Fallible, Workload};

fn process(beta: f64, radius: f64) -> GibbsProcess {
    GibbsProcess::strauss(beta, 0.5, radius).edges(Edges::Periodic)
}

fn draw(process: &GibbsProcess, stream: u64) -> Fallible<PointPattern> {
    Ok(process.simulate(&Window::unit_square(), &mut Seed::default().stream(stream))?)
}

/// Births and deaths alone, from a typical pattern.
pub(crate) fn simulation(beta: f64, radius: f64, steps: u64) -> Fallible<Workload> {
    let start = draw(&process(beta, radius), 0)?;
    let chain = process(beta, radius).start(start.clone()).moves(0.0).steps(steps);
    Workload::new(table(start.sites())?, move || Ok(vec![draw(&chain, 1)?.len() as f64]))
}

pub(crate) fn pseudolikelihood() -> Fallible<Workload> {
    let pattern = draw(&process(20_000.0, 0.004), 0)?;
    let settings = GibbsFitter::new(Interaction::strauss(0.004))
        .trend(TrendFormula::new("x + y".parse()?))
        .quadrature(512);
    Workload::new(table(pattern.sites())?, move || {
        let fit = settings.fit(&pattern)?;
        let gamma = fit.parameter("gamma").ok_or("no gamma")?.estimate();
        Ok(fit
            .coefficients()
            .iter()
            .map(|coefficient| coefficient.estimate())
            .chain([gamma.ln()])
            .collect())
    })
}
