//! The results for many patterns, told together.

use std::sync::Arc;

use serde_json::{Map, Value, json};
use spatial_core::internal::text;
use spatial_core::internal::text::{count, number};
use spatial_core::{Table, Warning, WarningKind};
use spatial_plot::Figure;
use spatial_pp::{PatternSet, PointPattern};

use super::input::{Captions, pattern_json};
use super::pattern_forms::{Columns, PatternForms, contents};
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields};
use crate::output::Kind;
use crate::run::Context;

/// The patterns that a picture of many shows.
const PICTURED: usize = 4;

/// A pattern's result, or the reason that it has none.
pub(super) type Entry = Result<Arc<dyn PatternForms>, String>;

#[derive(Debug)]
pub(super) struct Many {
    pub(super) kinds: &'static [Kind],
    pub(super) captions: Captions,
    pub(super) by: String,
    pub(super) set: PatternSet,
    pub(super) results: Vec<Entry>,
}

/// Refuses the kinds of file that hold the map of one pattern.
pub(super) fn expect_rows(kind: Option<Kind>) -> Result<(), Error> {
    match kind {
        Some(Kind::Features | Kind::Raster) => {
            Err(Error::usage("with ⟦by⟧, ⟦output⟧ must end in .csv or .json"))
        }
        _ => Ok(()),
    }
}

impl Many {
    pub(super) fn each(
        &self,
    ) -> impl Iterator<Item = (&str, Option<&PointPattern>, &Entry)> + Clone {
        self.set
            .iter()
            .zip(&self.results)
            .map(|((name, pattern), result)| (name, pattern.ok(), result))
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        let missing = Vec::from_iter(
            self.each().filter_map(|(name, _, result)| Some((name, result.as_ref().err()?))),
        );
        let missing = missing.first().map(|(name, reason)| {
            let message = format!(
                "{} of {} patterns have no result. The first is `{name}`: {reason}",
                missing.len(),
                self.results.len()
            );
            Warning::new(WarningKind::UndefinedValues, message)
        });
        let named = self.each().flat_map(|(name, _, result)| {
            result.iter().flat_map(|result| result.warnings()).map(move |warning| (name, warning))
        });
        missing
            .into_iter()
            .chain(spatial_core::internal::digest::by_kind("pattern", named))
            .collect()
    }
}

impl Forms for Many {
    fn kinds(&self) -> &[Kind] {
        self.kinds
    }

    fn text(&self) -> String {
        let headline = self
            .results
            .iter()
            .flatten()
            .next()
            .map(|result| result.headline())
            .unwrap_or_default();
        let headings = Vec::from_iter(
            [self.by.as_str(), "points"].into_iter().chain(headline.iter().map(|(name, _)| *name)),
        );
        let row = |(name, pattern, result): (&str, Option<&PointPattern>, &Entry)| {
            let values = result
                .as_ref()
                .map(|result| result.headline())
                .unwrap_or_default()
                .into_iter()
                .map(|(_, value)| value);
            let values = [pattern.map_or(f64::NAN, |pattern| pattern.len() as f64)]
                .into_iter()
                .chain(values);
            [name.into()]
                .into_iter()
                .chain(values.chain(std::iter::repeat(f64::NAN)).map(number))
                .take(headings.len())
                .collect()
        };
        let first =
            self.each().find_map(|(name, _, result)| Some((name, result.as_ref().ok()?.text())));
        let (name, first) = first.unwrap_or_default();
        let mut out = format!(
            "{} by {}, each as for `{name}`:\n{first}\n\n",
            count(self.results.len(), "pattern"),
            self.by
        );
        // Writing to a string cannot fail.
        _ = text::table(&mut out, &headings, self.each().map(row));
        out
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let entry = |(name, pattern, result): (&str, Option<&PointPattern>, &Entry)| {
            let heading = fields(
                json!({"pattern": name, "reason": result.as_ref().err()}),
                pattern.map(pattern_json),
            )?;
            let mut all = fields(
                heading.into(),
                result.as_ref().ok().map(|result| result.json()).transpose()?,
            )?;
            all.insert(
                "warnings".into(),
                json!(result.as_ref().map(|result| result.warnings()).unwrap_or_default()),
            );
            Ok(all)
        };
        let entries: Vec<_> = self.each().map(entry).collect::<Result<_, Error>>()?;
        fields(json!({"by": self.by, "entries": entries}), ())
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        expect_rows(Some(kind))?;
        let parts = Vec::from_iter(
            self.results
                .iter()
                .map(|result| result.as_ref().map(|result| result.columns()).unwrap_or_default()),
        );
        let length = |part: &Columns| part.first().map_or(1, |(_, values)| values.len());
        let rows = self
            .each()
            .zip(&parts)
            .flat_map(|(entry, part)| std::iter::repeat_n(entry, length(part)));
        let mut table =
            Table::new().with_text("pattern", rows.clone().map(|(name, ..)| Some(name)))?;
        for (name, _) in parts.iter().flatten() {
            if !table.names().contains(name) {
                let column_of = |part: &Columns| {
                    part.iter()
                        .find(|column| column.0 == *name)
                        .map_or(vec![f64::NAN; length(part)], |column| column.1.clone())
                };
                table = table.with_numbers(name, parts.iter().flat_map(column_of))?;
            }
        }
        let has_places = self.results.iter().flatten().any(|result| result.has_places());
        contents(
            table.with_text("reason", rows.map(|(.., result)| result.as_ref().err()))?,
            has_places,
        )
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let figures = self.each().filter_map(|(name, pattern, result)| {
            let map = self.captions.map(&format!("{} {name}", self.by), pattern?, context);
            Some(result.as_ref().ok()?.figure(map.into(), &self.captions, context))
        });
        figures
            .take(PICTURED)
            .reduce(Figure::above)
            .ok_or_else(|| Error::data("there is nothing to draw"))
    }
}
