//! The neighbourhood of each target.

use spatial_geostat::{Anisotropy, Kriging, Model, Neighbourhood};

use crate::run::Context;
use crate::settings::settings;

settings! {
    /// Which sites are used for each target. By default they all are.
    pub struct Search {
        /// Uses only this many of the nearest sites.
        neighbours: Option<usize>,
        /// Uses only the sites within this distance.
        radius: Option<f64>,
        /// Uses at most this many sites from each quadrant, or octant.
        per_sector: Option<usize>,
        /// Leaves a target missing if it has fewer sites than this. The default is 1.
        min_neighbours: Option<usize>,
        /// Searches in circles, as gstat does, and not by the model's anisotropy.
        isotropic_search: bool,
    }
}

impl Search {
    pub(super) fn neighbourhood(&self) -> Neighbourhood {
        let search = Neighbourhood::new();
        let search = self.min_neighbours.into_iter().fold(search, Neighbourhood::at_least);
        let search = self.neighbours.into_iter().fold(search, Neighbourhood::nearest);
        let search = self.radius.into_iter().fold(search, Neighbourhood::radius);
        let search = self.per_sector.into_iter().fold(search, Neighbourhood::per_sector);
        if self.isotropic_search { search.anisotropy(Anisotropy::default()) } else { search }
    }

    pub(super) fn kriging(&self, model: &Model, mean: Option<f64>, context: &Context) -> Kriging {
        let kriging = Kriging::new(model.clone()).neighbourhood(self.neighbourhood());
        mean.into_iter().fold(kriging.monitor(context.monitor()), Kriging::mean)
    }
}
