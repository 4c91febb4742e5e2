//! The search for the sites that inform a target.

use spatial_core::internal::check;
use spatial_geom::internal::{chord, compass};
use spatial_geom::{Neighbour, NeighbourIndex, Sites};

use crate::model::{Matrix, times};
use crate::{Anisotropy, Error, Model};

/// A sector is given up for empty after this many candidates for each site wanted.
const CANDIDATES_PER_SITE: usize = 256;

/// The sites that inform each target. The default is all of them.
///
/// Distances are measured as by the anisotropy of the model's largest geometric structure, along its long axis.
/// Sites equally far away are taken in order of their coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Neighbourhood {
    pub(crate) nearest: Option<usize>,
    radius: Option<f64>,
    per_sector: Option<usize>,
    at_least: usize,
    anisotropy: Option<Anisotropy>,
}

impl Neighbourhood {
    /// All the sites.
    pub fn new() -> Self {
        Self::default()
    }

    /// At most this many, the nearest.
    pub fn nearest(self, count: usize) -> Self {
        Self { nearest: Some(count), ..self }
    }

    /// Only those within this distance.
    #[doc(alias = "maxdist")]
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// At most this many from each quadrant, or in three dimensions each octant, between the anisotropy's axes.
    #[doc(alias = "omax")]
    pub fn per_sector(self, count: usize) -> Self {
        Self { per_sector: Some(count), ..self }
    }

    /// Leaves a target missing if it has fewer than this. The default is 1.
    #[doc(alias = "nmin")]
    pub fn at_least(self, count: usize) -> Self {
        Self { at_least: count, ..self }
    }

    /// Searches with this anisotropy, not the model's. [`Anisotropy::default`] searches in circles, as gstat does.
    pub fn anisotropy(self, anisotropy: Anisotropy) -> Self {
        Self { anisotropy: Some(anisotropy), ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.nearest
            .map(|count| check::at_least("neighbours", count, self.at_least.max(1)))
            .transpose()?;
        self.per_sector
            .map(|count| check::at_least("neighbours per sector", count, 1))
            .transpose()?;
        self.radius.map(|radius| check::positive("radius", radius)).transpose()?;
        let anisotropy = self.anisotropy.unwrap_or_default();
        crate::Component::new(crate::Family::Exponential, 1.0, 1.0)
            .with_anisotropy(anisotropy)
            .check()
    }

    pub(crate) fn takes_all(&self, sites: usize) -> bool {
        self.nearest.is_none_or(|count| count >= sites)
            && self.radius.is_none()
            && self.per_sector.is_none()
            && self.at_least <= sites
    }

    pub(crate) fn describe(&self, sites: &str) -> String {
        let count = self.nearest.map_or("all".into(), |count| format!("the nearest {count} of"));
        let radius = self
            .radius
            .map(|radius| format!(" within {}", spatial_core::internal::text::number(radius)));
        let sectors = self.per_sector.map(|count| format!(", at most {count} in each sector"));
        format!("{count} {sites}{}{}", radius.unwrap_or_default(), sectors.unwrap_or_default())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Search {
    rules: Neighbourhood,
    matrix: Option<Matrix>,
    sites: Sites,
    index: NeighbourIndex,
    sectors: usize,
    is_geographic: bool,
}

impl Search {
    /// Indexes the sites for searching. `points` are `sites` as the model sees them.
    pub(crate) fn new(
        rules: &Neighbourhood,
        model: &Model,
        sites: &Sites,
        points: &[[f64; 3]],
    ) -> Result<Self, Error> {
        let geometric = model.structures().filter(|component| !component.anisotropy().is_zonal());
        let of_model = geometric
            .max_by(|a, b| a.sill().total_cmp(&b.sill()))
            .map(|component| component.anisotropy());
        let is_geographic = sites.is_geographic();
        let matrix = rules
            .anisotropy
            .or(of_model)
            .filter(|anisotropy| !anisotropy.is_none() && !is_geographic)
            .map(|anisotropy| anisotropy.matrix());
        let stretched = Sites::from_points(
            points.iter().map(|&point| matrix.map_or(point, |matrix| times(&matrix, point))),
        )?;
        let rules = Neighbourhood {
            radius: rules.radius.map(|radius| if is_geographic { chord(radius) } else { radius }),
            ..rules.clone()
        };
        let sectors = 1 << (sites.dimensions() - usize::from(is_geographic));
        Ok(Self {
            rules,
            matrix,
            index: NeighbourIndex::new(&stretched),
            sites: stretched,
            sectors,
            is_geographic,
        })
    }

    /// Fills `found`, nearest first, without the site `omit`. It is left empty if there are too few.
    pub(crate) fn find(&self, target: [f64; 3], omit: Option<usize>, found: &mut Vec<Neighbour>) {
        let Neighbourhood { nearest, radius, per_sector, at_least, .. } = self.rules;
        let (target, all) =
            (self.matrix.map_or(target, |matrix| times(&matrix, target)), self.sites.len());
        let wanted = nearest
            .unwrap_or(all)
            .min(per_sector.map_or(all, |count| count.saturating_mul(self.sectors)))
            .min(all);
        let mut candidates = wanted + usize::from(omit.is_some());
        loop {
            match radius.filter(|_| wanted == all) {
                Some(radius) => self.index.within(&target, radius, found),
                None => self.index.nearest(&target, candidates, found),
            }
            let is_near = |site: &Neighbour| radius.is_none_or(|radius| site.distance() <= radius);
            let is_exhausted = found.len() < candidates
                || !found.last().is_some_and(is_near)
                || candidates >= CANDIDATES_PER_SITE * wanted;
            let (mut taken, frame) =
                ([0; 8], (per_sector.is_some() && self.is_geographic).then(|| compass(target)));
            let mut has_room = |site: &Neighbour| {
                per_sector.is_none_or(|most| {
                    let place = self.sites.get(site.index()).unwrap_or_default();
                    let offset = [0, 1, 2].map(|axis| place[axis] - target[axis]);
                    let [x, y, z] = frame
                        .map_or(offset, |frame| times(&frame, offset))
                        .map(|part| usize::from(part < 0.0));
                    let sector = &mut taken[(x + 2 * y + 4 * z)
                        % self.sectors.max(if self.matrix.is_some() { 4 } else { 1 })];
                    *sector += 1;
                    *sector <= most
                })
            };
            found.retain(|site| Some(site.index()) != omit && is_near(site) && has_room(site));
            if found.len() >= wanted || is_exhausted {
                break;
            }
            candidates *= 4;
        }
        found.truncate(if found.len() < at_least { 0 } else { wanted });
    }
}
