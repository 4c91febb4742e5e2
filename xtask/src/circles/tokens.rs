//! Splits Rust source into the words and marks that paths are made of.

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length of the comment, string or character that `text` starts with, if it starts with one.
fn literal_length(text: &str) -> Option<usize> {
    let through = |start: usize, end: &str| {
        Some(text[start..].find(end).map_or(text.len(), |at| start + at + end.len()))
    };
    let after_raw = text.strip_prefix("br").or(text.strip_prefix('r')).unwrap_or_default();
    let after_hashes = after_raw.trim_start_matches('#');
    match text.as_bytes() {
        [b'/', b'/', ..] => through(2, "\n"),
        [b'/', b'*', ..] => through(2, "*/"),
        _ if after_hashes.starts_with('"') => {
            let hashes = &after_raw[..after_raw.len() - after_hashes.len()];
            through(text.len() - after_hashes.len() + 1, &format!("\"{hashes}"))
        }
        [b'"', inside @ ..] => {
            let mut at = 0;
            while *inside.get(at)? != b'"' {
                at += if inside[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 2)
        }
        [b'\'', b'\\', _, ..] => through(3, "'"),
        // A lifetime has no closing quote.
        [b'\'', ..] if text.chars().nth(2) == Some('\'') => through(1, "'"),
        _ => None,
    }
}

/// Each word, `::` and other mark of the source, without its comments and literals of text.
pub(super) fn tokens(source: &str) -> Vec<&str> {
    let (mut rest, mut tokens) = (source.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let length = literal_length(rest).unwrap_or_else(|| {
            let length = match first {
                _ if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
                _ if rest.starts_with("::") => 2,
                _ => first.len_utf8(),
            };
            tokens.push(&rest[..length]);
            length
        });
        rest = rest[length..].trim_start();
    }
    tokens
}

pub(super) fn is_word(token: &str) -> bool {
    token.starts_with(is_in_word)
}

#[cfg(test)]
mod tests {
    #[test]
    fn comments_and_text_hide_what_they_hold() {
        let source = r##"a::b /* c */ "d \" e" '"' '\'' r#"f " g"# &'h i // j"##;
        assert_eq!(super::tokens(source), ["a", "::", "b", "&", "'", "h", "i"]);
    }
}
