//! Words as they must be typed to a POSIX shell.

pub(super) fn line(words: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(words.into_iter().map(|word| quoted(&word))).join(" ")
}

/// Double quotes come first, since Windows reads them too.
fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_.,/:=+@".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else if !word.contains(['"', '$', '`', '\\', '!']) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn words_are_quoted_no_more_than_they_need() {
        let words = ["0,1,-1,0", "", "z ~ 1", "it's", "$HOME's", "`a b` ~ 1"];
        assert_eq!(
            super::line(words.map(Into::into)),
            r#"0,1,-1,0 "" "z ~ 1" "it's" '$HOME'\''s' '`a b` ~ 1'"#
        );
    }
}
