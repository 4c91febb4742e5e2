use spatial_core::Monitor;
use spatial_core::internal::text::natural_order;
use spatial_core::internal::{check, memory};

use super::pooling::pool;
use super::{PatternSet, SummaryEntry, SummaryTable};

use crate::{Error, PointPattern, Summary, SummaryFunction};

/// Estimates one summary for many patterns, or for every pair of types, at the same distances.
///
/// A pattern or a type that is too small gets a reason instead of a curve, and the rest go on.
///
/// ```
/// use spatial_pp::{Binomial, LFunction, PatternSet, Seed, Tabulator, Window};
///
/// let mut images = PatternSet::new();
/// for (image, rare) in [(0, 20), (1, 25), (2, 1)] {
///     let cells = Binomial::new(100).simulate(&Window::unit_square(), &mut Seed::new(1).stream(image))?;
///     images = images.with(image.to_string(), cells.with_types((0..100).map(|k| if k < rare { "B" } else { "T" }))?);
/// }
/// let table = Tabulator::new().type_pairs(true).run_each(&images, &LFunction::new([0.1, 0.2]))?;
/// assert_eq!((table.entries().len(), table.pooled().len()), (12, 4));
/// assert_eq!(table.entries().iter().filter(|entry| entry.reason().is_some()).count(), 3);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Tabulator {
    type_pairs: bool,
    min_points: usize,
    monitor: Monitor,
}

impl Default for Tabulator {
    fn default() -> Self {
        Self { type_pairs: false, min_points: 2, monitor: Monitor::new() }
    }
}

type Curves = Vec<Result<SummaryFunction, String>>;

impl Tabulator {
    /// Prepares one curve for each pattern.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a curve for each ordered pair of types instead. Any types chosen on the summary are ignored.
    #[doc(alias = "alltypes")]
    pub fn type_pairs(self, type_pairs: bool) -> Self {
        Self { type_pairs, ..self }
    }

    /// Sets how many points a curve needs in its pattern and of each of its types. The default is 2.
    pub fn min_points(self, min_points: usize) -> Self {
        Self { min_points, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Tabulates one pattern.
    ///
    /// # Errors
    /// Fails if a setting is invalid, or there is no curve at all.
    pub fn run(
        &self,
        pattern: &PointPattern,
        summary: &dyn Summary,
    ) -> Result<SummaryTable, Error> {
        let (radii, keys) = (self.radii(pattern, summary)?, self.keys([pattern])?);
        let curves = self.curves(pattern, summary, &radii, &keys, &self.monitor)?;
        let entry = |(types, curve)| SummaryEntry::new(None, types, Some(pattern.len()), curve);
        SummaryTable::new(keys.into_iter().zip(curves).map(entry).collect(), Vec::new())
    }

    /// Tabulates each pattern, and pools them. The distances are the default ones of the pattern whose range
    /// is the median.
    ///
    /// # Errors
    /// Fails as [`Tabulator::run`] does, and if some patterns are planar and others not.
    pub fn run_each(
        &self,
        patterns: &PatternSet,
        summary: &dyn Summary,
    ) -> Result<SummaryTable, Error> {
        let present = patterns.iter().filter_map(|(_, pattern)| pattern.ok());
        let dimensions =
            Vec::from_iter(present.clone().map(|pattern| pattern.window().dimensions()));
        check::that(
            dimensions.iter().all(|&dimension| dimension == dimensions[0]),
            "patterns",
            "all planar or all in boxes",
            "mixed",
        )?;
        let (keys, silent) = (self.keys(present)?, self.monitor.silent());
        let ranges = patterns.map(&silent, |_, pattern| {
            pattern.require_points(self.min_points)?;
            self.radii(pattern, summary)
        })?;
        let mut ranges: Vec<Vec<f64>> = ranges.into_iter().flatten().collect();
        ranges.sort_by(|a, b| a.last().partial_cmp(&b.last()).unwrap_or(std::cmp::Ordering::Equal));
        let radii = &ranges[(ranges.len() - 1) / 2];
        let rows = keys.len() as f64 * patterns.iter().len() as f64 * radii.len() as f64;
        memory::room_for(
            4.0 * rows,
            format_args!("a table of {rows} rows"),
            "use fewer distances or types",
        )?;

        let all = patterns.map(&self.monitor, |_, pattern| {
            self.curves(pattern, summary, radii, &keys, &silent)
        })?;
        let mut entries = Vec::new();
        for ((name, pattern), curves) in patterns.iter().zip(all) {
            let curves = curves.unwrap_or_else(|reason| vec![Err(reason); keys.len()]);
            let entry = |(types, curve)| {
                SummaryEntry::new(Some(name), types, pattern.ok().map(PointPattern::len), curve)
            };
            entries.extend(keys.iter().cloned().zip(curves).map(entry));
        }
        let pooled = |key: usize| {
            let of_key = entries[key..].iter().step_by(keys.len());
            pool(&Vec::from_iter(of_key.filter_map(|entry| entry.function().zip(entry.points()))))
        };
        let pooled = (0..keys.len()).filter_map(pooled).collect();
        SummaryTable::new(entries, pooled)
    }

    fn radii(&self, pattern: &PointPattern, summary: &dyn Summary) -> Result<Vec<f64>, Error> {
        if self.type_pairs { summary.type_pair_radii(pattern) } else { summary.radii(pattern) }
    }

    /// The ordered pairs of all the types that any pattern has, or a single `None` if types are not asked for.
    fn keys<'a>(
        &self,
        patterns: impl IntoIterator<Item = &'a PointPattern>,
    ) -> Result<Vec<Option<[String; 2]>>, Error> {
        if !self.type_pairs {
            return Ok(vec![None]);
        }
        let mut names: Vec<&String> =
            patterns.into_iter().flat_map(PointPattern::type_names).collect();
        names.sort_by(|a, b| natural_order(a, b));
        names.dedup();
        let what = format_args!("every pair of {} types", names.len());
        memory::room_for(2e3 * (names.len() as f64).powi(2), what, "choose two")?;
        Ok(names
            .iter()
            .flat_map(|&from| names.iter().map(move |&to| Some([from.clone(), to.clone()])))
            .collect())
    }

    fn curves(
        &self,
        pattern: &PointPattern,
        summary: &dyn Summary,
        radii: &[f64],
        keys: &[Option<[String; 2]>],
        monitor: &Monitor,
    ) -> Result<Curves, Error> {
        pattern.require_points(self.min_points)?;
        let (names, counts) = (pattern.type_names(), pattern.type_counts());
        let populous_code = |name: &str| {
            let code = names.iter().position(|known| known == name);
            let (needed, found) = (self.min_points.max(1), code.map_or(0, |code| counts[code]));
            code.filter(|_| found >= needed).ok_or_else(|| Error::TooFewOfType {
                name: name.into(),
                needed,
                found,
            })
        };
        if !self.type_pairs {
            let curve = summary.evaluate(pattern, radii, monitor)?;
            curve
                .types()
                .into_iter()
                .flatten()
                .try_for_each(|name| populous_code(name).map(drop))?;
            return Ok(vec![Ok(curve)]);
        }
        let curves = summary.evaluate_type_pairs(pattern, radii, monitor)?;
        check::length("curves", curves.len(), names.len().pow(2))?;
        let curve = |[from, to]: &[String; 2]| {
            curves[populous_code(from)? * names.len() + populous_code(to)?].clone()
        };
        Ok(keys.iter().flatten().map(|key| curve(key).map_err(|error| error.to_string())).collect())
    }
}
