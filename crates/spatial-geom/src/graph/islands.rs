//! Leaving areas out, and what becomes of those without neighbours.

use spatial_core::internal::check;
use spatial_core::internal::text::count;
use spatial_core::{Warning, WarningKind};

use super::{Graph, IslandPolicy, by_area, proximity};
use crate::{Error, NeighbourIndex, Sites};

impl Graph {
    /// What was done with islands, and will be done with any that [`Graph::subset`] makes.
    pub fn island_policy(&self) -> IslandPolicy {
        self.policy
    }

    /// Leaves out the islands, with a warning. [`Graph::rows`] says which data go with the other areas.
    #[must_use]
    pub fn dropping_islands(self) -> Self {
        Self { policy: IslandPolicy::Drop, sites: None, ..self }.under_policy()
    }

    /// Links each island both ways to the area whose site is nearest, with a warning.
    ///
    /// # Errors
    /// Fails unless there is one site for each area.
    #[doc(alias = "attach_islands")]
    pub fn linking_islands(self, sites: &Sites) -> Result<Self, Error> {
        check::length("sites", sites.len(), self.areas())?;
        Ok(Self { policy: IslandPolicy::Nearest, sites: Some(sites.clone()), ..self }
            .under_policy())
    }

    /// Keeps the areas whose index passes `keep`, and the links between them. A warning names any that lose all
    /// their neighbours, and the [policy](Graph::island_policy) then applies to them.
    #[must_use]
    #[doc(alias("subset.nb", "w_subset"))]
    pub fn subset(&self, keep: impl FnMut(usize) -> bool) -> Self {
        let is_kept = Vec::from_iter((0..self.areas()).map(keep));
        let is_cut_off = |&area: &usize| {
            let neighbours = self.neighbours(area);
            is_kept[area]
                && !neighbours.is_empty()
                && !neighbours.iter().any(|&other| is_kept[other])
        };
        let isolated = self.rows((0..self.areas()).filter(is_cut_off));
        let warning = (!isolated.is_empty()).then(|| {
            let dropped = self.rows((0..self.areas()).filter(|&area| !is_kept[area]));
            Warning::new(
                WarningKind::RowsDropped,
                format!("leaving out {dropped} isolates {isolated}"),
            )
            .with_rows(isolated)
        });
        self.restricted(&is_kept).with_warning(warning).under_policy()
    }

    fn restricted(&self, is_kept: &[bool]) -> Self {
        let kept = Vec::from_iter((0..self.areas()).filter(|&area| is_kept[area]));
        let mut index = vec![None; self.areas()];
        kept.iter().enumerate().for_each(|(new, &old)| index[old] = Some(new));
        let lists =
            kept.iter().map(|&area| self.neighbours(area).iter().filter_map(|&other| index[other]));
        Self {
            source_rows: Some(self.rows(kept.iter().copied()).indices().to_vec()),
            sites: self.sites.as_ref().map(|sites| sites.filter(|site| is_kept[site])),
            policy: self.policy,
            warnings: self.warnings.clone(),
            ..Self::unchecked(lists)
        }
    }

    fn under_policy(self) -> Self {
        match &self.sites {
            _ if self.islands().is_empty() => self,
            Some(sites) if sites.len() > 1 => self.linked(sites),
            _ if self.policy == IslandPolicy::Drop => self.without_islands(),
            _ => self,
        }
        .noting_islands()
    }

    fn without_islands(&self) -> Self {
        // An area whose one-way links all led to islands becomes one itself.
        let mut is_kept = vec![true; self.areas()];
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for area in 0..self.areas() {
                if is_kept[area] && !self.neighbours(area).iter().any(|&other| is_kept[other]) {
                    (is_kept[area], is_changing) = (false, true);
                }
            }
        }
        let dropped = (0..self.areas()).filter(|&area| !is_kept[area]);
        self.restricted(&is_kept).with_warning(self.island_warning(
            dropped,
            WarningKind::RowsDropped,
            "left out",
        ))
    }

    fn linked(&self, sites: &Sites) -> Self {
        let (index, mut found) = (NeighbourIndex::new(sites), Vec::new());
        let mut links = Vec::from_iter(self.iter());
        for island in self.islands() {
            proximity::nearest(&index, sites, island, 1, false, &mut found);
            links.extend(
                found.iter().flat_map(|other| [[island, other.index()], [other.index(), island]]),
            );
        }
        let warning =
            self.island_warning(self.islands(), WarningKind::Assumption, "linked to the nearest");
        self.relinked(by_area(self.areas(), &mut links)).with_warning(warning)
    }

    pub(super) fn noting_islands(mut self) -> Self {
        self.warnings.retain(|warning| warning.kind() != WarningKind::Islands);
        let warning = self.island_warning(self.islands(), WarningKind::Islands, "kept as islands");
        self.with_warning(warning)
    }

    fn island_warning(
        &self,
        islands: impl IntoIterator<Item = usize>,
        kind: WarningKind,
        treatment: &str,
    ) -> Option<Warning> {
        let rows = self.rows(islands);
        let message =
            format!("{} without neighbours, {treatment}: {rows}", count(rows.len(), "area"));
        (!rows.is_empty()).then(|| Warning::new(kind, message).with_rows(rows))
    }
}
