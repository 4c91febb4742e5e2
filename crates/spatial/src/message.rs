//! Sentences that mention settings, which each front end spells in its own way.

use std::fmt;

/// How a front end writes a setting. [`Setting::to_flag`] is the command's way.
pub type Spelling = fn(&Setting) -> String;

/// A setting that a message mentions, perhaps with a value for it.
///
/// It displays as a Rust program would set it, as in `` `approx = vecchia` ``.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    name: String,
    value: Option<String>,
}

impl Setting {
    /// The name, which is also the setting's key when the settings are serialised.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value that is meant. A word in capitals, such as `FILE`, stands for any value.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }

    /// The setting as it is typed to the `spatial` command, as in `--approx vecchia`.
    pub fn to_flag(&self) -> String {
        let flag = match self.name() {
            "output" => "-o".into(),
            "part" => "FILE:NAME".into(),
            name => format!("--{}", name.replace('_', "-")),
        };
        self.value().map_or_else(|| flag.clone(), |value| format!("{flag} {value}"))
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_placeholder = |value: &&str| value.chars().all(|letter| letter.is_ascii_uppercase());
        match (self.name(), self.value().filter(|value| !is_placeholder(value))) {
            ("output", None) => f.write_str("`write`"),
            ("output", Some(path)) => write!(f, "`write(\"{path}\")`"),
            ("part", _) => f.write_str("a path of the form FILE:NAME"),
            (name, None) => write!(f, "`{name}`"),
            (name, Some(value)) => write!(f, "`{name} = {value}`"),
        }
    }
}

#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    Setting(Setting),
}

/// A sentence whose mentions of settings are kept apart from its text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Message(Vec<Piece>);

impl Message {
    /// Takes text from elsewhere as it is.
    pub(crate) fn plain(text: impl Into<String>) -> Self {
        Self(vec![Piece::Text(text.into())])
    }

    /// Reads a sentence of this crate, which writes each setting as `⟦name⟧` or `⟦name value⟧`.
    pub(crate) fn marked(mut text: &str) -> Self {
        let mut pieces = Vec::new();
        while let Some((before, rest)) = text.split_once('⟦')
            && let Some((mention, after)) = rest.split_once('⟧')
        {
            let (name, value) = mention
                .split_once(' ')
                .map_or((mention, None), |(name, value)| (name, Some(value)));
            let setting = Setting { name: name.into(), value: value.map(Into::into) };
            pieces.extend([Piece::Text(before.into()), Piece::Setting(setting)]);
            text = after;
        }
        pieces.push(Piece::Text(text.into()));
        Self(pieces)
    }

    pub(crate) fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
    }

    pub(crate) fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Setting(setting) => Some(setting),
            Piece::Text(_) => None,
        })
    }

    pub(crate) fn worded(&self, spelling: Spelling) -> String {
        let word = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Setting(setting) => spelling(setting),
        };
        self.0.iter().map(word).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_front_end_spells_the_settings_and_nothing_else() {
        let message = Message::plain("`⟦a⟧`: ")
            .then(Message::marked("⟦subset_size⟧ needs ⟦approx subsets⟧ or ⟦at FILE⟧"));
        assert_eq!(
            message.worded(Setting::to_flag),
            "`⟦a⟧`: --subset-size needs --approx subsets or --at FILE"
        );
        assert_eq!(
            message.worded(Setting::to_string),
            "`⟦a⟧`: `subset_size` needs `approx = subsets` or `at`"
        );
    }
}
