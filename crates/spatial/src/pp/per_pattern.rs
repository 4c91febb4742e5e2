//! Runs an analysis on one pattern or on each of many, and holds what it found.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value};
use spatial_core::{Monitor, Warning};
use spatial_plot::Figure;
use spatial_pp::{Error as MethodError, PointPattern};

use super::explain::{explain, unwrapped};
use super::input::{Captions, Input, Patterns, pattern_json};
use super::many::{Many, expect_rows};
use super::pattern_forms::{PatternForms, contents};
use crate::error::Error;
use crate::outcome::{Contents, Forms, columns, fields};
use crate::output::Kind;
use crate::run::Context;

/// The result for one pattern, or those for many. A clone shares them.
#[derive(Clone, Debug)]
pub(super) enum PerPattern {
    One(Arc<One>),
    Many(Arc<Many>),
}

#[derive(Debug)]
pub(super) struct One {
    kinds: &'static [Kind],
    pub(super) captions: Captions,
    pub(super) pattern: PointPattern,
    result: Arc<dyn PatternForms>,
}

type Analyse<'a> =
    dyn Fn(&PointPattern, &Monitor) -> Result<Arc<dyn PatternForms>, MethodError> + Sync + 'a;

impl PerPattern {
    pub(super) fn run<A: PatternForms>(
        input: Input,
        kinds: &'static [Kind],
        context: &mut Context,
        analyse: impl Fn(&PointPattern, &Monitor) -> Result<A, MethodError> + Sync,
    ) -> Result<Self, Error> {
        Self::gather(input, kinds, context, &|pattern, monitor| {
            Ok(Arc::new(analyse(pattern, monitor)?))
        })
    }

    fn gather(
        Input { patterns, captions, .. }: Input,
        kinds: &'static [Kind],
        context: &mut Context,
        analyse: &Analyse<'_>,
    ) -> Result<Self, Error> {
        match patterns {
            Patterns::One(pattern) => {
                let result = analyse(&pattern, context.monitor()).map_err(explain)?;
                context.warn(&result.warnings());
                Ok(Self::One(Arc::new(One { kinds, captions, pattern, result })))
            }
            Patterns::Many { by, set } => {
                expect_rows(context.destination().kind())?;
                let silent = context.monitor().silent();
                let results = set
                    .map(context.monitor(), |_, pattern| analyse(pattern, &silent))
                    .map_err(unwrapped)?;
                let many = Many { kinds, captions, by, set, results };
                context.warn(&many.warnings());
                Ok(Self::Many(Arc::new(many)))
            }
        }
    }

    pub(super) fn forms(&self) -> &dyn Forms {
        match self {
            Self::One(one) => &**one,
            Self::Many(many) => &**many,
        }
    }

    pub(super) fn one(&self) -> Result<&One, Error> {
        match self {
            Self::One(one) => Ok(one),
            Self::Many(_) => Err(Error::usage(
                "with ⟦by⟧ there is a result for each pattern; take one from `groups`",
            )),
        }
    }

    /// The result for the only pattern, which the settings must have made an `A`.
    pub(super) fn only<A: PatternForms>(&self) -> Result<&A, Error> {
        let result: &dyn Any = &*self.one()?.result;
        result.downcast_ref().ok_or_else(other_kind)
    }

    /// Each of many patterns alone, in a context that has only its own warnings.
    pub(super) fn groups<'a>(
        &'a self,
        context: &'a Context,
    ) -> impl Iterator<Item = (&'a str, Result<(Self, Context), &'a str>)> {
        let many = if let Self::Many(many) = self { Some(many) } else { None };
        many.into_iter().flat_map(move |many| {
            many.set.iter().zip(&many.results).map(move |((name, pattern), result)| {
                let alone = result.as_ref().map_err(String::as_str).and_then(|result| {
                    let captions =
                        Captions { name: format!("{} {name}", many.by), ..many.captions.clone() };
                    let one = One {
                        kinds: many.kinds,
                        captions,
                        pattern: pattern?.clone(),
                        result: result.clone(),
                    };
                    let mut context = context.clone();
                    context.warnings = result.warnings();
                    Ok((Self::One(Arc::new(one)), context))
                });
                (name, alone)
            })
        })
    }
}

pub(super) fn other_kind() -> Error {
    Error::usage(
        "the settings asked for another kind of result; use the accessor that goes with them",
    )
}

impl Forms for One {
    fn kinds(&self) -> &[Kind] {
        self.kinds
    }

    fn text(&self) -> String {
        format!("{}\n{}", self.pattern, self.result.text())
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        fields(pattern_json(&self.pattern), self.result.json()?)
    }

    fn saved_json(&self) -> Result<Contents, Error> {
        self.result.other_file(Kind::Json)?.map_or_else(|| self.json().map(Contents::Object), Ok)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        if let Some(contents) = self.result.other_file(kind)? {
            return Ok(contents);
        }
        let (names, values): (Vec<String>, Vec<Vec<f64>>) =
            self.result.columns().into_iter().unzip();
        contents(columns(names.iter().map(String::as_str).zip(values))?, self.result.has_places())
    }

    fn file_at(&self, kind: Kind, path: &Path, _: &mut Vec<Warning>) -> Result<Contents, Error> {
        self.result.check_file(kind, path)?;
        self.file(kind)
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let map = self.captions.map(&self.captions.name, &self.pattern, context);
        Ok(self.result.figure(map.into(), &self.captions, context))
    }
}

/// Makes an outcome of a result whose field `results` has a method `forms`.
macro_rules! forwarded_outcome {
    ($name:ident) => {
        $crate::outcome::outcome!($name);

        const _: () = {
            use $crate::error::Error;
            use $crate::outcome::{Contents, Forms};
            use $crate::output::Kind;

            impl Forms for $name {
                fn kinds(&self) -> &[Kind] {
                    self.results.forms().kinds()
                }

                fn text(&self) -> String {
                    self.results.forms().text()
                }

                fn json(&self) -> Result<serde_json::Map<String, serde_json::Value>, Error> {
                    self.results.forms().json()
                }

                fn saved_json(&self) -> Result<Contents, Error> {
                    self.results.forms().saved_json()
                }

                fn file(&self, kind: Kind) -> Result<Contents, Error> {
                    self.results.forms().file(kind)
                }

                fn file_at(
                    &self,
                    kind: Kind,
                    path: &std::path::Path,
                    warnings: &mut Vec<spatial_core::Warning>,
                ) -> Result<Contents, Error> {
                    self.results.forms().file_at(kind, path, warnings)
                }

                fn draw(&self, context: &Context) -> Result<spatial_plot::Figure, Error> {
                    self.results.forms().draw(context)
                }
            }
        };
    };
}

/// Declares the result of an analysis that treats each pattern alone.
macro_rules! per_pattern_result {
    ($(#[$doc:meta])* pub struct $name:ident;) => {
        $(#[$doc])*
        ///
        /// With `by` it holds a result for each pattern, and [`groups`](Self::groups) gives those.
        #[derive(Clone, Debug)]
        pub struct $name {
            results: PerPattern,
            context: Context,
        }

        impl $name {
            /// The pattern that was analysed, on the plane of the analysis.
            ///
            /// # Errors
            /// Fails if there are many patterns.
            pub fn pattern(&self) -> Result<&spatial_pp::PointPattern, Error> {
                Ok(&self.results.one()?.pattern)
            }

            /// Each pattern's name, and its own result or the reason that it has none. It is empty without `by`.
            pub fn groups(&self) -> impl Iterator<Item = (&str, Result<Self, &str>)> {
                let groups = self.results.groups(&self.context);
                groups.map(|(name, alone)| (name, alone.map(|(results, context)| Self { results, context })))
            }
        }

        $crate::pp::per_pattern::forwarded_outcome!($name);
    };
}

pub(super) use {forwarded_outcome, per_pattern_result};
