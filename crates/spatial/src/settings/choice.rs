//! Settings that take one of a few named values.

use serde::{Deserialize, Deserializer, Serializer, de, ser};
use spatial_core::internal::text::list;
use spatial_mcmc::Alternative;

use crate::error::Error;

#[expect(unnameable_types, reason = "only this crate may implement the traits that need it")]
pub trait Sealed {}

/// A setting with a few named values. Front ends list, explain and parse the values through it.
///
/// ```
/// use spatial::Choice;
/// use spatial::mcmc::Alternative;
///
/// assert_eq!(Alternative::from_name("two-sided")?, Alternative::TwoSided);
/// assert_eq!(Vec::from_iter(Alternative::VALUES.iter().map(|value| value.name())), ["two-sided", "greater", "less"]);
/// # Ok::<(), spatial::Error>(())
/// ```
pub trait Choice: Sealed + Copy + PartialEq + Send + Sync + 'static {
    /// Every value, in the order to list them.
    const VALUES: &'static [Named<Self>];

    /// The value that has this name or alias.
    ///
    /// # Errors
    /// Fails, listing the names, if none has.
    fn from_name(name: &str) -> Result<Self, Error> {
        let found = Self::VALUES.iter().find(|named| named.names.contains(&name));
        found.map(Named::value).ok_or_else(|| {
            let names = list(&Vec::from_iter(Self::VALUES.iter().map(Named::name)), usize::MAX);
            Error::usage(format!("there is no choice `{name}`; there are {names}"))
        })
    }

    /// The name of this value. It is empty for a value of a family's own enum that no analysis offers.
    fn to_name(self) -> &'static str {
        Self::VALUES.iter().find(|named| named.value == self).map_or("", Named::name)
    }
}

/// One value of a [`Choice`].
#[derive(Clone, Copy, Debug)]
pub struct Named<T> {
    pub(crate) value: T,
    /// The name comes first, and then the aliases.
    pub(crate) names: &'static [&'static str],
    pub(crate) description: &'static str,
}

impl<T: Copy> Named<T> {
    /// The value itself.
    pub fn value(&self) -> T {
        self.value
    }

    /// Its name, in lower case with hyphens.
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    /// The other names that it answers to.
    pub fn aliases(&self) -> &'static [&'static str] {
        &self.names[1..]
    }

    /// What it means, with the names of other settings in backticks. It is empty where the name says enough.
    pub fn description(&self) -> &'static str {
        self.description.trim()
    }
}

/// Declares an enum that is a [`Choice`], or with `impl` makes a family's enum one.
///
/// Each variant is `Variant = "name" | "alias"`, and its documentation is its description.
macro_rules! choice {
    (
        $(#[$attribute:meta])*
        pub enum $name:ident {$($(#[doc = $doc:literal])* $variant:ident = $($names:literal)|+,)*}
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "some names say all that there is to say")]
        pub enum $name {$($(#[doc = $doc])* $variant,)*}

        $crate::settings::choice::choice!(impl $name {$($(#[doc = $doc])* $variant = $($names)|+,)*});

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str($crate::settings::choice::Choice::to_name(*self))
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $crate::settings::choice::serialize(self, serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::settings::choice::deserialize(deserializer)
            }
        }
    };
    (impl $name:ident {$($(#[doc = $doc:literal])* $variant:ident = $($names:literal)|+,)*}) => {
        impl $crate::settings::choice::Sealed for $name {}

        impl $crate::settings::choice::Choice for $name {
            const VALUES: &'static [$crate::settings::choice::Named<Self>] = &[$(
                $crate::settings::choice::Named {
                    value: Self::$variant,
                    names: &[$($names),+],
                    description: concat!($($doc),*),
                },
            )*];
        }
    };
}

pub(crate) use choice;

/// With [`deserialize`], this lets a field of a family's enum say `#[serde(with = "crate::settings::choice")]`.
pub(crate) fn serialize<S: Serializer>(
    value: &impl Choice,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match value.to_name() {
        "" => Err(ser::Error::custom("a setting has a value without a name; choose a listed one")),
        name => serializer.serialize_str(name),
    }
}

pub(crate) fn deserialize<'de, T: Choice, D: Deserializer<'de>>(source: D) -> Result<T, D::Error> {
    T::from_name(&String::deserialize(source)?).map_err(de::Error::custom)
}

/// The same for a field that is an `Option`.
pub(crate) mod optional {
    use super::{Choice, Deserialize, Deserializer, Serializer, de};

    pub(crate) fn serialize<S: Serializer>(
        value: &Option<impl Choice>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serde::Serialize::serialize(&value.map(Choice::to_name), serializer)
    }

    pub(crate) fn deserialize<'de, T: Choice, D: Deserializer<'de>>(
        source: D,
    ) -> Result<Option<T>, D::Error> {
        let name = Option::<String>::deserialize(source)?;
        name.as_deref().map(T::from_name).transpose().map_err(de::Error::custom)
    }
}

choice! {
    impl Alternative {
        TwoSided = "two-sided" | "two.sided",
        Greater = "greater",
        Less = "less",
    }
}
