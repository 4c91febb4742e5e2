//! The types and numeric marks of a pattern's points.

use std::collections::BTreeMap;
use std::sync::Arc;

use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_core::internal::text::natural_order;

use super::Types;
use crate::{Error, PointPattern};

impl PointPattern {
    /// Gives each point a type, such as a species.
    ///
    /// ```
    /// use spatial_pp::{PointPattern, Sites, Window};
    ///
    /// let sites = Sites::from_points([[0.1, 0.2], [0.5, 0.5], [0.9, 0.3]])?;
    /// let trees = PointPattern::from_sites(sites, Window::unit_square())?;
    /// let trees = trees.with_types(["oak", "ash", "oak"])?.with_marks([31.0, 12.5, 40.0])?;
    /// assert_eq!((trees.type_names(), trees.type_counts()), (&["ash".into(), "oak".into()][..], vec![1, 2]));
    /// assert_eq!(trees.of_type("oak")?.marks(), Some(&[31.0, 40.0][..]));
    /// # Ok::<(), spatial_pp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless there is one type for each point.
    #[doc(alias = "setmarks")]
    pub fn with_types(
        self,
        types: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, Error> {
        let mut seen: BTreeMap<String, usize> = BTreeMap::new();
        let mut arrival = |name: &str| {
            let next = seen.len();
            seen.get(name).copied().unwrap_or_else(|| *seen.entry(name.into()).or_insert(next))
        };
        let arrivals: Vec<usize> = types.into_iter().map(|name| arrival(name.as_ref())).collect();
        check::length("types", arrivals.len(), self.len())?;
        let mut sorted = Vec::from_iter(seen);
        sorted.sort_by(|a, b| natural_order(&a.0, &b.0));
        let mut code_of = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|((_, arrival), code)| code_of[*arrival] = code);
        let names = sorted.into_iter().map(|(name, _)| name).collect();
        let codes = arrivals.into_iter().map(|arrival| code_of[arrival]).collect();
        Ok(self.with_type_codes(Types { names, codes }))
    }

    /// Gives each point a number, such as a size.
    ///
    /// # Errors
    /// Fails unless there is one finite mark for each point.
    pub fn with_marks(self, marks: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let marks = Vec::from_iter(marks);
        check::length("marks", marks.len(), self.len())?;
        let rows =
            self.sites.rows((0..marks.len()).filter(|&i| !(0.0..1e50).contains(&marks[i].abs())));
        if !rows.is_empty() {
            return Err(Error::InvalidMarks { rows });
        }
        Ok(Self { marks: Some(marks), order: Arc::default(), ..self })
    }

    /// The names of the types in order, numbers by value; empty if the points have none. Filtering keeps
    /// them all.
    pub fn type_names(&self) -> &[String] {
        self.types.as_ref().map_or(&[], |types| &types.names)
    }

    /// The number of points of each type, in the order of the names.
    pub fn type_counts(&self) -> Vec<usize> {
        self.types.as_ref().map(Types::counts).unwrap_or_default()
    }

    /// One point's type.
    pub fn type_of(&self, index: usize) -> Option<&str> {
        let types = self.types.as_ref()?;
        Some(&types.names[*types.codes.get(index)? as usize])
    }

    /// The points of one type.
    ///
    /// # Errors
    /// Fails if there is no such type.
    #[doc(alias = "split.ppp")]
    pub fn of_type(&self, name: &str) -> Result<Self, Error> {
        let types = self.require_types()?;
        let code = types.code(name)?;
        Ok(self.filter(|index| types.codes[index] == code))
    }

    /// The numeric marks.
    pub fn marks(&self) -> Option<&[f64]> {
        self.marks.as_deref()
    }

    pub(crate) fn require_types(&self) -> Result<&Types, Error> {
        self.types.as_ref().ok_or(Error::Unmarked { needed: "a type" })
    }

    /// Each point's place among a model's types, or zeros if that has none.
    pub(crate) fn kinds_among(&self, names: &[String]) -> Result<Vec<u32>, Error> {
        if names.is_empty() {
            return Ok(vec![0; self.len()]);
        }
        let (types, model) =
            (self.require_types()?, Types { names: names.into(), codes: Vec::new() });
        types.codes.iter().map(|&code| model.code(&types.names[code as usize])).collect()
    }

    pub(crate) fn require_marks(&self) -> Result<&[f64], Error> {
        self.marks().ok_or(Error::Unmarked { needed: "a numeric mark" })
    }

    pub(crate) fn is_marked(&self) -> bool {
        self.types.is_some() || self.marks.is_some()
    }

    /// Gives each point the type and mark of the point of `donor` at its place in `sources`.
    pub(crate) fn marked_as(self, donor: &Self, sources: &[usize]) -> Self {
        let types = donor.types.as_ref().map(|Types { names, codes }| Types {
            names: names.clone(),
            codes: sources.iter().map(|&source| codes[source]).collect(),
        });
        let marks =
            donor.marks().map(|marks| sources.iter().map(|&source| marks[source]).collect());
        Self { types, marks, order: Arc::default(), ..self }
    }

    /// Gives independent points the types and marks of `observed`: each once if they are as many, and
    /// otherwise a sample.
    pub(crate) fn marked_like(self, observed: &Self, stream: &mut Stream) -> Self {
        if observed.is_empty() || !observed.is_marked() {
            return self;
        }
        let order = observed.canonical_order();
        if self.len() == order.len() {
            return self.marked_as(observed, order);
        }
        let sources = Vec::from_iter((0..self.len()).map(|_| order[stream.up_to(order.len() - 1)]));
        self.marked_as(observed, &sources)
    }

    pub(crate) fn with_type_codes(self, types: Types) -> Self {
        Self { types: Some(types), order: Arc::default(), ..self }
    }
}
