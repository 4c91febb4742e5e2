//! Each workload's input and computation, by its name in `workloads.json`.

use spatial_core::Table;
use spatial_pp::Correction::{Border, Isotropic, Translation};

use crate::geostat::{self, EXPONENTIAL, MATERN, kriging};
use crate::inputs::{clustered, island, scattered, square, uniform};
use crate::patterns::{self, k};
use crate::{Fallible, files, latent, lattice, limits, strauss, vecchia};

type Computation = dyn Fn() -> Fallible<Vec<f64>> + Send + Sync;

/// An input, and the computation on it that is timed.
pub(crate) struct Workload {
    input: Table,
    computation: Box<Computation>,
}

impl Workload {
    /// Makes the input of the named workload.
    pub(crate) fn prepare(name: &str) -> Fallible<Self> {
        let in_chorley = || uniform(20_000, &spatial_datasets::window("chorley"));
        let clumped = |count| Fallible::Ok(clustered(count)?.sites().clone());
        match name {
            "k-isotropic" => k(square(100_000)?, 0.05, Isotropic),
            "k-border" => k(square(1_000_000)?, 0.01, Border),
            "k-polygon" => k(in_chorley()?, 1.0, Isotropic),
            "k-coast" => k(uniform(20_000, &island(5_000)?)?, 1.0, Isotropic),
            "k-translation" => k(in_chorley()?, 1.0, Translation),
            "k-translation-coast" => k(uniform(2_000, &island(5_000)?)?, 1.0, Translation),
            "k-clustered" => k(clustered(100_000)?, 0.02, Isotropic),
            "k-many" => patterns::many(2_000, 50),
            "k-1" => k(square(100_000)?, 0.02, Isotropic),
            "k-10" => k(square(1_000_000)?, 0.02 / 10f64.sqrt(), Isotropic),
            "k-100" => k(square(10_000_000)?, 0.002, Isotropic),
            "pairs-bare" => limits::pairs(100_000, 0.05),
            "pcf" => patterns::pair_correlation(square(100_000)?),
            "g" => patterns::nearest(square(1_000_000)?),
            "g-clustered" => patterns::nearest(clustered(1_000_000)?),
            "intensity" => patterns::intensity(square(100_000)?),
            "envelope" => patterns::envelope(),
            "strauss-small" => strauss::simulation(200.0, 0.04, 10_000_000),
            "strauss-large" => strauss::simulation(20_000.0, 0.004, 1_000_000),
            "strauss-fit" => strauss::pseudolikelihood(),
            "variogram" => geostat::variogram(scattered(50_000)?),
            "variogram-clustered" => geostat::variogram(clumped(50_000)?),
            "kriging-global" | "kriging-lapack" => {
                kriging(scattered(2_000)?, EXPONENTIAL, None, 100)
            }
            "solves-bare" => limits::solves(2_000, 10_000),
            "kriging-local" => kriging(scattered(100_000)?, EXPONENTIAL, Some(32), 500),
            "kriging-clustered" => kriging(clumped(100_000)?, EXPONENTIAL, Some(32), 500),
            "kriging-matern" => kriging(scattered(100_000)?, MATERN, Some(32), 500),
            "kriging-1" => kriging(scattered(10_000)?, EXPONENTIAL, Some(32), 100),
            "kriging-10" => kriging(scattered(100_000)?, EXPONENTIAL, Some(32), 316),
            "kriging-100" => kriging(scattered(1_000_000)?, EXPONENTIAL, Some(32), 1000),
            "cross-validation" => geostat::cross_validation(),
            "likelihood" | "likelihood-lapack" => {
                geostat::likelihood(EXPONENTIAL, "nugget + exponential")
            }
            "likelihood-matern" => geostat::likelihood(MATERN, "nugget + matern"),
            "vecchia" => vecchia::clouded(),
            "vecchia-100000" => vecchia::scattered(100_000),
            "vecchia-million" => vecchia::scattered(1_000_000),
            "field" => geostat::gaussian_field(),
            "contiguity" => lattice::contiguity(),
            "contiguity-irregular" => lattice::irregular_contiguity(),
            "moran" => lattice::moran(300),
            "moran-1" => lattice::moran(100),
            "moran-10" => lattice::moran(316),
            "moran-100" => lattice::moran(1000),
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

    pub(crate) fn new(
        input: Table,
        computation: impl Fn() -> Fallible<Vec<f64>> + Send + Sync + 'static,
    ) -> Fallible<Self> {
        Ok(Self { input, computation: Box::new(computation) })
    }

    /// The input, for the peer to read.
    pub(crate) fn input(&self) -> &Table {
        &self.input
    }

    /// Does the work, and returns the numbers to compare with the peer's.
    pub(crate) fn run(&self) -> Fallible<Vec<f64>> {
        (self.computation)()
    }
}
