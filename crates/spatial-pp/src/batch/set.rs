use spatial_core::Monitor;
use spatial_core::internal::parallel;

use crate::{Error, PointPattern};

/// Named patterns, such as one for each image of a study. A name may stand for a reason instead of a pattern.
///
/// ```
/// use spatial_pp::{Binomial, ClarkEvans, Monitor, PatternSet, Seed, Window};
///
/// let image = |points| Binomial::new(points).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0));
/// let images = PatternSet::new().with("full", image(200)?).with("bare", image(1)?);
/// let indices = images.map(&Monitor::new(), |_, image| ClarkEvans::new().index(image))?;
/// assert!(indices[0].is_ok() && indices[1].as_ref().is_err_and(|reason| reason.contains("2 points")));
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias = "solist")]
pub struct PatternSet {
    members: Vec<(String, Result<PointPattern, String>)>,
}

impl PatternSet {
    /// Starts with no patterns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a pattern.
    pub fn with(mut self, name: impl Into<String>, pattern: PointPattern) -> Self {
        self.members.push((name.into(), Ok(pattern)));
        self
    }

    /// Adds a name that has no pattern, so that it keeps its place in every table.
    pub fn with_missing(mut self, name: impl Into<String>, reason: impl Into<String>) -> Self {
        self.members.push((name.into(), Err(reason.into())));
        self
    }

    /// Each name, and its pattern or the reason, in the order added.
    pub fn iter(
        &self,
    ) -> impl ExactSizeIterator<Item = (&str, Result<&PointPattern, &str>)> + Clone {
        self.members
            .iter()
            .map(|(name, pattern)| (name.as_str(), pattern.as_ref().map_err(String::as_str)))
    }

    /// Analyses each pattern, given its index, on the current thread pool. One that is too small or otherwise
    /// unsuitable gets the reason instead of a result.
    ///
    /// # Errors
    /// Fails if no pattern has a result, and at any error that is not about one pattern's data, such as an
    /// invalid setting.
    pub fn map<T: Send>(
        &self,
        monitor: &Monitor,
        analyse: impl Fn(usize, &PointPattern) -> Result<T, Error> + Sync,
    ) -> Result<Vec<Result<T, String>>, Error> {
        let task = monitor.task("patterns", self.members.len());
        let one = |(index, (_, pattern)): (usize, &(String, Result<PointPattern, String>))| {
            let outcome = match pattern.as_ref().map(|pattern| analyse(index, pattern)) {
                Err(reason) => Err(reason.clone()),
                Ok(Err(error)) if !error.is_about_the_data() => return Err(error),
                Ok(outcome) => outcome.map_err(|error| error.to_string()),
            };
            Ok(task.advance(1).map(|()| outcome)?)
        };
        // Collecting first makes the error the earliest one, on any number of threads.
        let outcomes = parallel::each(self.members.iter().enumerate()).map(one);
        let outcomes: Vec<Result<T, String>> =
            outcomes.into_iter().collect::<Result<_, Error>>()?;
        match (self.members.first(), outcomes.first()) {
            _ if outcomes.iter().any(Result::is_ok) => Ok(outcomes),
            (Some((name, _)), Some(Err(reason))) => Err(Error::NothingToTabulate {
                first: format!("pattern `{name}`"),
                reason: reason.clone(),
            }),
            _ => Err(Error::NothingToTabulate {
                first: "a set".into(),
                reason: "add some patterns".into(),
            }),
        }
    }
}
