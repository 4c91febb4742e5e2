//! The maps that a restoration can write beside its image.

use std::path::{Path, PathBuf};

use spatial_geom::Raster;
use spatial_lattice::{ImagePrior, RestorationMethod, RestoredImage};

use crate::error::Error;
use crate::output::{Kind, expect_kind};
use crate::settings::{check, settings};

pub(super) const IMAGES: [Kind; 2] = [Kind::Png, Kind::Raster];

pub(super) type Layer = fn(&RestoredImage) -> Option<Raster>;

settings! {
    /// The files for the maps that come with a restored image, each a raster or `.png`. By default there are none.
    ///
    /// [`RestoreResult::write_maps`](super::RestoreResult::write_maps) writes them.
    pub struct RestoreMaps {
        /// Sets the file for each pixel's posterior standard deviation, which needs the Gibbs sampler.
        spread: Option<PathBuf>,
        /// Sets the file for each pixel's class, from 1 for the lowest level, which needs the Potts prior.
        class_map: Option<PathBuf>,
        /// Sets the file for the probability of that class, which needs both.
        certainty: Option<PathBuf>,
    }
}

/// Classes count from 1, in the order of the levels.
pub(super) fn class_map(result: &RestoredImage) -> Option<Raster> {
    Raster::new(result.image().grid(), result.classes()?.iter().map(|&class| class as f64 + 1.0))
        .ok()
}

impl RestoreMaps {
    /// Lists the maps that were asked for, each with its setting and its file.
    pub(super) fn wanted(&self) -> impl Iterator<Item = (&'static str, &Path, Layer)> {
        let all: [(_, _, Layer); 3] = [
            ("spread", &self.spread, |channel| channel.sd().cloned()),
            ("class_map", &self.class_map, class_map),
            ("certainty", &self.certainty, |channel| channel.certainty().cloned()),
        ];
        all.into_iter().filter_map(|(name, path, layer)| Some((name, path.as_deref()?, layer)))
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.wanted().map(|(_, path, _)| path)
    }

    /// Refuses the maps that this prior and method do not give, and files that are not images.
    pub(super) fn check(&self, prior: ImagePrior, method: RestorationMethod) -> Result<(), Error> {
        let [spread, classes, certainty] =
            [&self.spread, &self.class_map, &self.certainty].map(Option::is_some);
        let (is_gibbs, is_potts) = (method == RestorationMethod::Gibbs, prior == ImagePrior::Potts);
        check::refuse_unused(
            &[("spread", spread, is_gibbs), ("certainty", certainty, is_gibbs)],
            "a method other than gibbs",
        )?;
        check::refuse_unused(
            &[("class_map", classes, is_potts), ("certainty", certainty, is_potts)],
            "a prior other than potts",
        )?;
        self.wanted().try_for_each(|(name, path, _)| expect_kind(name, path, &IMAGES))
    }
}
