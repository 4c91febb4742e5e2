//! The workloads of latent Gaussian models, which have no peer that installs.

use spatial_core::{Seed, Table};
use spatial_lattice::{
    BlockSampler, Effect, GridNeighbours, IntrinsicField, Laplace, LatentModel, Monitor,
    Observations, Posterior, ResponseFamily, Style, Weights,
};
use spatial_linalg::SymbolicCholesky;

use crate::{Fallible, Workload};

const SIDE: usize = 300;

fn grid() -> Fallible<Weights> {
    Ok(Weights::new(GridNeighbours::queen().graph(SIDE, SIDE)?, Style::Row))
}

/// All that the command reports for each area.
fn summary(fit: &Posterior) -> Fallible<Vec<f64>> {
    let more =
        [fit.quantile(0.025)?, fit.quantile(0.5)?, fit.quantile(0.975)?, fit.exceedance(1.0)?];
    Ok(fit.fitted().mean().iter().chain(more.iter().flatten()).copied().collect())
}

pub(crate) fn germany(is_sampled: bool) -> Fallible<Workload> {
    let table = spatial_datasets::layer("oral.geojson").into_table();
    let file = spatial_io::gal::read(&spatial_io::read_file(spatial_datasets::path("oral.gal"))?)?;
    let weights = Weights::new(file.join(&table, "id")?.graph().clone(), Style::Row);
    let model = LatentModel::new(
        ResponseFamily::poisson(table.numbers("expected")?.to_vec()),
        Effect::Bym2,
    );
    let data = Observations::new(table.numbers("cases")?.to_vec())?;
    Workload::new(table, move || match is_sampled {
        true => summary(&BlockSampler::new().fit(&model, &data, &weights)?),
        false => summary(&Laplace::new().fit(&model, &data, &weights)?),
    })
}

pub(crate) fn large() -> Fallible<Workload> {
    let (weights, mut stream) = (grid()?, Seed::new(0).stream(0));
    let field = IntrinsicField::new(&weights)?.scaled()?.simulate(1, 1, &Monitor::new())?;
    let (mut x, mut cases) = (Vec::new(), Vec::new());
    for spatial in field {
        let (covariate, effect) =
            (stream.normal(), 0.5 * (0.7f64.sqrt() * spatial + 0.3f64.sqrt() * stream.normal()));
        x.push(covariate);
        cases.push(stream.poisson(5.0 * (0.2 * covariate + effect).exp())? as f64);
    }
    let model = LatentModel::new(ResponseFamily::poisson(vec![5.0; x.len()]), Effect::Bym2);
    let input = Table::new().with_numbers("x", x.clone())?.with_numbers("cases", cases.clone())?;
    let data = Observations::new(cases)?.with_covariate("x", x)?;
    Workload::new(input, move || summary(&Laplace::new().fit(&model, &data, &weights)?))
}

pub(crate) fn cholesky() -> Fallible<Workload> {
    let matrix = grid()?.to_matrix()?.map(|[i, j], _| if i == j { 9.0 } else { -1.0 });
    let analysis = SymbolicCholesky::new(&matrix)?;
    Workload::new(Table::new().with_numbers("side", [SIDE as f64])?, move || {
        Ok(vec![analysis.factor(&matrix)?.log_determinant()])
    })
}
