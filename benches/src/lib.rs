//! The workloads that are timed beside the peers. `workloads.json` gives each one's peer and target.

mod files;
mod latent;
mod lattice;
mod strauss;
mod vecchia;

use spatial_core::{Seed, Table};
use spatial_geom::{Bounds, Grid, Sites, Window};
use spatial_geostat::{
    CrossValidation, Kriging, Likelihood, Observations, Simulation, Template, Variogram,
};
use spatial_pp::{
    Bandwidth, Binomial, Correction, Csr, EnvelopeTest, GFunction, KFunction, KernelIntensity,
    LFunction, PairCorrelation, PointPattern, Radii,
};

/// Any error ends a benchmark.
pub type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

type Computation = dyn Fn() -> Fallible<Vec<f64>> + Send + Sync;

/// An input, and the computation on it that is timed.
pub struct Workload {
    input: Table,
    computation: Box<Computation>,
}

impl Workload {
    /// Makes the input of the named workload.
    ///
    /// # Errors
    /// Fails if there is no such workload.
    pub fn prepare(name: &str) -> Fallible<Self> {
        let square = Window::unit_square();
        match name {
            "k-isotropic" => k(uniform(100_000, &square)?, 0.05, Correction::Isotropic),
            "k-border" => k(uniform(1_000_000, &square)?, 0.01, Correction::Border),
            "k-polygon" => k(
                uniform(20_000, &spatial_datasets::window("chorley"))?,
                1.0,
                Correction::Isotropic,
            ),
            "k-clustered" => k(clustered(100_000)?, 0.02, Correction::Isotropic),
            "pcf" => {
                let pattern = uniform(100_000, &square)?;
                let g =
                    PairCorrelation::new(Radii::up_to(0.02)).correction(Correction::Translation);
                // Near zero the peer's binning dominates.
                Self::new(table(pattern.sites())?, move || {
                    Ok(g.estimate(&pattern)?.values().to_vec().split_off(40))
                })
            }
            "g" => {
                let (pattern, g) =
                    (uniform(1_000_000, &square)?, GFunction::new(Radii::up_to(0.002)));
                Self::new(table(pattern.sites())?, move || {
                    Ok(g.estimate(&pattern)?.values().to_vec())
                })
            }
            "intensity" => {
                let (pattern, smoother) =
                    (uniform(100_000, &square)?, KernelIntensity::new(Bandwidth::Fixed(0.01)));
                Self::new(table(pattern.sites())?, move || {
                    Ok(smoother.fit(&pattern)?.leave_one_out()?.to_vec())
                })
            }
            "envelope" => envelope(),
            "strauss-small" => strauss::simulation(200.0, 0.04, 10_000_000),
            "strauss-large" => strauss::simulation(20_000.0, 0.004, 1_000_000),
            "strauss-fit" => strauss::pseudolikelihood(),
            "variogram" => variogram(),
            "kriging-global" => kriging(2_000, None, 100),
            "kriging-local" => kriging(100_000, Some(32), 500),
            "cross-validation" => cross_validation(),
            "likelihood" => likelihood(),
            "vecchia" => vecchia::clouded(),
            "vecchia-100000" => vecchia::scattered(100_000),
            "vecchia-million" => vecchia::scattered(1_000_000),
            "field" => gaussian_field(),
            "contiguity" => lattice::contiguity(),
            "moran" => lattice::moran(),
            "local-moran" => lattice::local_moran(),
            "lag" => lattice::lag_of_houses(),
            "lag-million" => lattice::lag_on_grid(1000),
            "bym2-germany" => latent::germany(false),
            "bym2-germany-mcmc" => latent::germany(true),
            "cholesky" => latent::cholesky(),
            "bym2-grid" => latent::large(),
            "csv" => files::csv(1_000_000),
            "csv-ten-million" => files::csv(10_000_000),
            _ => Err(format!("there is no workload `{name}`").into()),
        }
    }

    fn new(
        input: Table,
        computation: impl Fn() -> Fallible<Vec<f64>> + Send + Sync + 'static,
    ) -> Fallible<Self> {
        Ok(Self { input, computation: Box::new(computation) })
    }

    /// The input, for the peer to read.
    pub fn input(&self) -> &Table {
        &self.input
    }

    /// Does the work, and returns the numbers to compare with the peer's.
    ///
    /// # Errors
    /// Fails if the library does.
    pub fn run(&self) -> Fallible<Vec<f64>> {
        (self.computation)()
    }
}

impl std::fmt::Debug for Workload {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Workload").finish_non_exhaustive()
    }
}

/// Independent uniform points.
///
/// # Errors
/// Fails if they would not fit in memory.
pub fn uniform(points: usize, window: &Window) -> Fallible<PointPattern> {
    Ok(Binomial::new(points).simulate(window, &mut Seed::default().stream(0))?)
}

/// Fifty tight clusters, wrapped into the unit square.
fn clustered(points: usize) -> Fallible<PointPattern> {
    let (centres, mut stream) = (uniform(50, &Window::unit_square())?, Seed::default().stream(1));
    let around = |[x, y, _]: [f64; 3]| {
        [x, y].map(|centre| (centre + 0.005 * stream.normal()).rem_euclid(1.0))
    };
    let sites = Sites::from_points(centres.sites().iter().cycle().take(points).map(around))?;
    Ok(PointPattern::from_sites(sites, Window::unit_square())?)
}

fn table(sites: &Sites) -> Fallible<Table> {
    Ok(Table::new().with_numbers("x", sites.x().to_vec())?.with_numbers("y", sites.y().to_vec())?)
}

fn k(pattern: PointPattern, greatest: f64, correction: Correction) -> Fallible<Workload> {
    let k = KFunction::new(Radii::up_to(greatest)).correction(correction);
    Workload::new(table(pattern.sites())?, move || Ok(k.estimate(&pattern)?.values().to_vec()))
}

fn envelope() -> Fallible<Workload> {
    let bei =
        PointPattern::from_sites(spatial_datasets::sites("bei"), spatial_datasets::window("bei"))?;
    Workload::new(table(bei.sites())?, move || {
        let test = EnvelopeTest::new(199).run(&bei, &LFunction::default(), &Csr::new())?;
        // Beyond a few metres the mean of 199 simulations is precise enough to compare.
        Ok(test.envelope().mean().iter().skip(40).copied().collect())
    })
}

/// A smooth surface with noise, at uniform sites.
fn field(sites: usize) -> Fallible<(Table, Observations)> {
    let (sites, mut stream) =
        (uniform(sites, &Window::unit_square())?.sites().clone(), Seed::default().stream(1));
    let values: Vec<f64> = sites
        .iter()
        .map(|[x, y, _]| (6.0 * x).sin() + (9.0 * y).cos() + 0.3 * stream.normal())
        .collect();
    Ok((table(&sites)?.with_numbers("z", values.clone())?, Observations::new(sites, values)?))
}

fn variogram() -> Fallible<Workload> {
    let (input, data) = field(50_000)?;
    Workload::new(input, move || Ok(Variogram::new().estimate(&data)?.values().to_vec()))
}

fn kriging(sites: usize, neighbours: Option<usize>, side: usize) -> Fallible<Workload> {
    let (input, data) = field(sites)?;
    let targets = Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, side, side)?.centres();
    let kriging = Kriging::new("nugget(0.1) + exponential(sill=1, range=0.2)".parse()?);
    let kriging = neighbours.into_iter().fold(kriging, Kriging::neighbours);
    Workload::new(input, move || {
        let prediction = kriging.fit(&data)?.predict(&targets)?;
        Ok(prediction.mean().iter().chain(prediction.variance()).copied().collect())
    })
}

fn cross_validation() -> Fallible<Workload> {
    let (input, data) = field(500)?;
    let kriging = Kriging::new("nugget(0.1) + exponential(sill=1, range=0.2)".parse()?);
    Workload::new(input, move || {
        let result = CrossValidation::new().run(&kriging, &data)?;
        Ok(result.residuals().iter().chain(result.variances()).copied().collect())
    })
}

fn likelihood() -> Fallible<Workload> {
    let sites = uniform(2_000, &Window::unit_square())?.sites().clone();
    let values = Simulation::new("nugget(0.1) + exponential(sill=1, range=0.2)".parse()?)
        .unconditional(&sites)?
        .into_values();
    let input = table(&sites)?.with_numbers("z", values.row(0).to_vec())?;
    let (data, settings) = (
        Observations::new(sites, values)?,
        Likelihood::new(Template::default()).standard_errors(false),
    );
    Workload::new(input, move || Ok(Vec::from_iter(settings.fit(&data)?.log_likelihood())))
}

fn gaussian_field() -> Fallible<Workload> {
    const SIDE: usize = 1024;
    let grid = Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, SIDE, SIDE)?;
    let simulation = Simulation::new("exponential(sill=1, range=0.05)".parse()?);
    Workload::new(Table::new().with_numbers("side", [SIDE as f64])?, move || {
        let fields = simulation.unconditional(grid)?;
        let field = fields.values().to_slice().ok_or("the field is not contiguous")?;
        let squares = field.iter().zip(&field[SIDE..]).map(|(a, b)| (a - b) * (a - b));
        Ok(vec![squares.sum::<f64>() / (field.len() - SIDE) as f64])
    })
}
