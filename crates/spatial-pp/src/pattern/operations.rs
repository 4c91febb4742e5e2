//! Patterns made from others.

use std::sync::Arc;

use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_core::internal::text::location;
use spatial_geom::Sites;

use crate::ball::Ball;
use crate::{Error, PointPattern, Trend};

impl PointPattern {
    /// Keeps each point independently, with the probability that `retention` has at its place and for its type.
    ///
    /// ```
    /// use spatial_pp::{Binomial, Seed, Window};
    ///
    /// let mut stream = Seed::new(1).stream(0);
    /// let all = Binomial::new(1000).simulate(&Window::unit_square(), &mut stream)?;
    /// assert!(all.thinned(0.25, &mut stream)?.len().abs_diff(250) < 50);
    /// assert!(all.thinned(1.5, &mut stream).is_err());
    /// # Ok::<(), spatial_pp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless that is between 0 and 1 at every point.
    #[doc(alias = "rthin")]
    pub fn thinned(&self, retention: impl Into<Trend>, stream: &mut Stream) -> Result<Self, Error> {
        let retention = retention.into();
        let kinds = self.kinds_among(retention.type_names())?;
        let mut is_kept = vec![false; self.len()];
        for &index in self.canonical_order() {
            let chance = retention.of_kind(self.place(index), kinds[index]);
            if !(0.0..=1.0).contains(&chance) {
                let found = format_args!("{chance} at {}", location(self.place(index)));
                return Err(check::invalid(
                    "retention",
                    "from 0 to 1, and without gaps, under every point",
                    found,
                )
                .into());
            }
            is_kept[index] = stream.uniform() < chance;
        }
        Ok(self.filter(|index| is_kept[index]))
    }

    /// These points and then the other's, in this window.
    ///
    /// # Errors
    /// Fails if any is outside it, or if only one of the patterns has types or marks.
    #[doc(alias = "superimpose")]
    pub fn superposed(&self, other: &Self) -> Result<Self, Error> {
        let labels = |pattern: &Self| {
            (pattern.types.is_some(), pattern.marks.is_some(), pattern.window.dimensions())
        };
        check::that(
            labels(self) == labels(other),
            "patterns",
            "alike in dimensions, and in having types or marks",
            "not",
        )?;
        let points = Self::simulated(self.sites.iter().chain(other.sites.iter()), &self.window)?;
        let mut all = Self::from_sites(Sites::clone(&points.sites), self.window.clone())?;
        if self.types.is_some() {
            let types = [self, other]
                .map(|pattern| (0..pattern.len()).filter_map(|index| pattern.type_of(index)));
            all = all.with_types(types.into_iter().flatten())?;
        }
        match self.marks().zip(other.marks()) {
            Some((first, second)) => all.with_marks([first, second].concat()),
            None => Ok(all),
        }
    }

    /// Moves each point to a uniform place in the window within `radius` of it.
    ///
    /// # Errors
    /// Fails unless the radius is positive, and small enough for such places to be found.
    #[doc(alias = "rjitter")]
    pub fn jittered(&self, radius: f64, stream: &mut Stream) -> Result<Self, Error> {
        let mut moved = self.with_moved(self.canonical_order(), radius, stream)?;
        moved.warnings.retain(|warning| warning.kind() != crate::WarningKind::DuplicateLocations);
        Ok(moved)
    }

    pub(super) fn with_moved(
        &self,
        indices: &[usize],
        radius: f64,
        stream: &mut Stream,
    ) -> Result<Self, Error> {
        check::positive("jitter", radius)?;
        let mut points = Vec::from_iter(self.sites.iter());
        for &index in indices {
            let steps = (0..100_000).map(|_| Ball::of(self).sample(stream));
            let mut places =
                steps.map(|step| [0, 1, 2].map(|k| points[index][k] + radius * step[k]));
            let too_wide = || check::invalid("jitter", "small beside the window", radius);
            points[index] =
                places.find(|&place| self.window.contains(place)).ok_or_else(too_wide)?;
        }
        let sites = Arc::unwrap_or_clone(Self::simulated(points.into_iter(), &self.window)?.sites);
        let sites = sites.with_source_rows(self.sites.rows(0..self.len()).indices())?;
        Ok(Self { sites: Arc::new(sites), order: Arc::default(), ..self.clone() })
    }
}
