//! What one page of documentation promises.

use super::html::{between, text};

/// Traits that the compiler implements, and that are unstable or no part of the promise.
const INCIDENTAL: [&str; 6] =
    ["Freeze", "UnsafeUnpin", "Unpin", "UnwindSafe", "RefUnwindSafe", "StructuralPartialEq"];

fn is_incidental(header: &str) -> bool {
    let lacks = header.contains(" !");
    lacks || INCIDENTAL.iter().any(|name| header.contains(&format!(" {name} for ")))
}

/// The declaration, without any members that may be added to.
fn declaration(page: &str) -> Option<String> {
    let whole = text(between(page, "item-decl\"><code>", "</code></pre>").next()?);
    let head = whole.split(" {").next()?.trim_end_matches(',');
    Some(if head.contains("pub trait ") {
        // One more required method would break every implementation.
        let required = between(page, "<section id=\"tymethod.", "\"");
        format!("{head} requires [{}]", Vec::from_iter(required).join(", "))
    } else if head.contains("non_exhaustive") {
        head.replace("]pub", "] pub")
    } else {
        whole
    })
}

/// One line for the item, and for each of its variants, fields, methods and traits.
pub(super) fn promises(page: &str) -> Vec<String> {
    let mut lines = Vec::from_iter(declaration(page));
    let fields = between(page, "<span id=\"structfield.", "</code>");
    lines.extend(fields.filter_map(|field| Some(text(field.split_once("<code>")?.1))));
    let borrowed = ["deref-methods", "blanket-implementations", "implementors"];
    let sections = page.split("<h2 id=\"").filter(|section| {
        section.split('"').next().is_some_and(|id| !borrowed.iter().any(|b| id.starts_with(b)))
    });
    for section in sections {
        let mut block = String::new();
        for rest in section.split(" class=\"code-header\">").skip(1) {
            let header = text(rest.split("</h").next().unwrap_or_default());
            if header.starts_with("impl") {
                if header.contains(" for ") && !is_incidental(&header) {
                    lines.push(header.clone());
                }
                block = header;
            } else if block.contains(" for ") {
                lines.extend(header.starts_with("type ").then(|| format!("{block}: {header}")));
            } else if block.contains('<') {
                lines.push(format!("{block}: {header}"));
            } else {
                lines.push(header);
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_page_gives_its_own_members_and_traits() {
        let page = r#"<pre class="rust item-decl"><code>#[non_exhaustive]
pub enum Side { Left, }</code></pre>
            <h2 id="variants"><h3 class="code-header">Left</h3>
            <h2 id="implementations"><h3 class="code-header">impl Side</h3>
            <h4 class="code-header">pub fn flip(self) -&gt; Self</h4>
            <h2 id="trait-implementations"><h3 class="code-header">impl Clone for Side</h3>
            <h4 class="code-header">fn clone(&amp;self) -&gt; Side</h4>
            <h3 class="code-header">impl Freeze for Side</h3>
            <h2 id="blanket-implementations"><h3 class="code-header">impl&lt;T&gt; Any for T</h3>"#;
        let expected = [
            "#[non_exhaustive] pub enum Side",
            "Left",
            "pub fn flip(self) -> Self",
            "impl Clone for Side",
        ];
        assert_eq!(super::promises(page), expected);
    }
}
