//! Just enough HTML to read rustdoc's pages.

/// The text that lies between each `open` and the next `close`.
pub(super) fn between<'a>(
    page: &'a str,
    open: &'a str,
    close: &'a str,
) -> impl Iterator<Item = &'a str> {
    page.split(open).skip(1).filter_map(move |rest| Some(rest.split_once(close)?.0))
}

/// The text of some markup, on one line however rustdoc has wrapped it.
pub(super) fn text(markup: &str) -> String {
    let markup = markup.replace("<div class=\"where\">", " ").replace("</div>", " ");
    let mut pieces = markup.split('<');
    let mut plain = String::from(pieces.next().unwrap_or_default());
    plain.extend(pieces.filter_map(|piece| Some(piece.split_once('>')?.1)));
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&#39;", "'"), ("&quot;", "\""), ("&amp;", "&")];
    let plain = entities.iter().fold(plain, |plain, (from, to)| plain.replace(from, to));
    let line =
        Vec::from_iter(plain.replace('ⓘ', "").split_whitespace().map(String::from)).join(" ");
    line.replace("( ", "(").replace(", )", ")").trim_end_matches(',').into()
}

#[cfg(test)]
mod tests {
    #[test]
    fn wrapping_and_links_leave_no_trace() {
        let markup = "pub fn <a href=\"#f\">f</a>(\n    x: &amp;T,\n) -&gt; T<div class=\"where\">where\n T: Copy,</div>";
        assert_eq!(super::text(markup), "pub fn f(x: &T) -> T where T: Copy");
    }
}
