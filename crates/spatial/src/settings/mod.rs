//! How settings are declared, checked and written as text.
//!
//! A setting is declared once, with its documentation and its default. Its name is that of its setter, its key
//! when serialised and its flag. A value that has no JSON type of its own serialises as it is typed to the command.

pub(crate) mod check;
pub(crate) mod choice;

/// Declares a builder with private fields, a setter for each, `Default`, `Serialize` and `Deserialize`.
///
/// A field is `name: T`, `name: Option<T>` or `name: Vec<T>`, where `T` is one name, an array or a pair. It may end in
/// `= default`, and may have one `#[serde(…)]` after its documentation.
macro_rules! builder {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {$(
            $(#[doc = $doc:literal])*
            $(#[serde($($serde:tt)*)])?
            $field:ident: $outer:tt $(<$inner:tt>)? $(= $default:expr)?,
        )*}
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[must_use]
        pub struct $name {$(
            $(#[serde($($serde)*)])?
            pub(crate) $field: $outer $(<$inner>)?,
        )*}

        impl Default for $name {
            fn default() -> Self {
                Self {$($field: $crate::settings::default_or!($($default)?),)*}
            }
        }

        impl $name {$(
            $crate::settings::setter!($(#[doc = $doc])* $field: $outer $(<$inner>)?);
        )*}
    };
}

/// Declares settings that several analyses share, as `builder` does, with a `new` that gives the defaults.
macro_rules! settings {
    ($(#[$attribute:meta])* pub struct $name:ident {$($fields:tt)*}) => {
        $crate::settings::builder!($(#[$attribute])* pub struct $name {$($fields)*});

        impl $name {
            /// The default settings.
            pub fn new() -> Self {
                Self::default()
            }
        }
    };
}

macro_rules! default_or {
    () => {
        Default::default()
    };
    ($default:expr) => {
        $default
    };
}

/// Numbers, arrays and functions are taken as they are, since `Into` would leave their types in doubt.
macro_rules! setter {
    ($(#[$doc:meta])* $field:ident: Option<usize>) => {
        $crate::settings::setter!(@ $(#[$doc])* $field(usize) Some($field));
    };
    ($(#[$doc:meta])* $field:ident: Option<f64>) => {
        $crate::settings::setter!(@ $(#[$doc])* $field(f64) Some($field));
    };
    ($(#[$doc:meta])* $field:ident: Option<Spelling>) => {
        $crate::settings::setter!(@ $(#[$doc])* $field(Spelling) Some($field));
    };
    ($(#[$doc:meta])* $field:ident: Option<[$($array:tt)*]>) => {
        $crate::settings::setter!(@ $(#[$doc])* $field([$($array)*]) Some($field));
    };
    ($(#[$doc:meta])* $field:ident: Option<$inner:ty>) => {
        $crate::settings::setter!(@ $(#[$doc])* $field(impl Into<$inner>) Some($field.into()));
    };
    ($(#[$doc:meta])* $field:ident: Vec<usize>) => {
        $crate::settings::setter!(@ $(#[$doc])*
            $field(impl IntoIterator<Item = usize>) $field.into_iter().collect());
    };
    ($(#[$doc:meta])* $field:ident: Vec<(String, $value:ty)>) => {
        $crate::settings::setter!(@ $(#[$doc])*
            $field(impl IntoIterator<Item = (impl Into<String>, impl Into<$value>)>)
            $field.into_iter().map(|(name, value)| (name.into(), value.into())).collect());
    };
    ($(#[$doc:meta])* $field:ident: Vec<$item:ty>) => {
        $crate::settings::setter!(@ $(#[$doc])*
            $field(impl IntoIterator<Item = impl Into<$item>>) $field.into_iter().map(Into::into).collect());
    };
    ($(#[$doc:meta])* $field:ident: usize) => {
        $crate::settings::setter!(@ $(#[$doc])* $field(usize) $field);
    };
    ($(#[$doc:meta])* $field:ident: f64) => {
        $crate::settings::setter!(@ $(#[$doc])* $field(f64) $field);
    };
    ($(#[$doc:meta])* $field:ident: bool) => {
        $crate::settings::setter!(@ $(#[$doc])* $field(bool) $field);
    };
    ($(#[$doc:meta])* $field:ident: [$($array:tt)*]) => {
        $crate::settings::setter!(@ $(#[$doc])* $field([$($array)*]) $field);
    };
    ($(#[$doc:meta])* $field:ident: $other:ty) => {
        $crate::settings::setter!(@ $(#[$doc])* $field(impl Into<$other>) $field.into());
    };
    (@ $(#[$doc:meta])* $field:ident($argument:ty) $value:expr) => {
        $(#[$doc])*
        #[inline]
        pub fn $field(mut self, $field: $argument) -> Self {
            self.$field = $value;
            self
        }
    };
}

pub(crate) use {builder, default_or, setter, settings};
