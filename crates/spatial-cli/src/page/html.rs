//! The page as one file. All text passes through `markup`.

use spatial_core::Warning;
use spatial_core::internal::text::markup;
use spatial_plot::Figure;

use super::Page;
use super::section::{Listing, Section};
use crate::failure::Failure;

const STYLE: &str = include_str!("page.css");

pub(super) fn page(page: &Page) -> Result<String, Failure> {
    let (title, version) = (markup(&page.title), env!("CARGO_PKG_VERSION"));
    let findings = String::from_iter(page.sections.iter().map(|own| {
        format!(
            "<li><a href=\"#{}\">{}</a> {}</li>\n",
            own.topic,
            markup(&own.heading),
            finding(own)
        )
    }));
    let sections: String = page.sections.iter().map(section).collect::<Result<_, _>>()?;
    let (warnings, later) = (warnings(&page.warnings), later_warnings(page));
    let (assumptions, command) = (each("li", &page.assumptions), markup(&page.command));
    Ok(format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<main>
<h1>{title}</h1>
<section id="findings">
<h2>Findings</h2>
<ol>
{findings}</ol>
{warnings}{later}</section>
{sections}<section id="assumptions">
<h2>Assumptions</h2>
<ul>
{assumptions}</ul>
</section>
</main>
<footer>
<p>Each command prints its result in full; add <code>--plot FILE.png</code> for its picture, or <code>--json</code> for its numbers. This page was made by spatial {version}:</p>
<pre>{command}</pre>
</footer>
</body>
</html>
"#
    ))
}

/// In the list of findings, where a link already asks the question.
fn finding(section: &Section) -> String {
    match (section.finding.as_str(), &section.failure) {
        ("", _) => "<span>There is no answer, because a step failed.</span>".into(),
        (finding, Some(_)) => format!("<span>{} A further step failed.</span>", markup(finding)),
        (finding, None) => format!("<span>{}</span>", markup(finding)),
    }
}

/// Points to the sections that have warnings of their own.
fn later_warnings(page: &Page) -> String {
    let link = |own: &Section| format!("<a href=\"#{}\">{}</a>", own.topic, markup(&own.heading));
    match Vec::from_iter(page.sections.iter().filter(|own| !own.warnings.is_empty()).map(link)) {
        links if links.is_empty() => String::new(),
        links => format!(
            "<p class=\"warning\"><b>Read the warnings under:</b> {}</p>\n",
            links.join(" · ")
        ),
    }
}

fn section(section: &Section) -> Result<String, Failure> {
    let mut text = match section.finding.as_str() {
        "" => String::new(),
        finding => format!("<p class=\"finding\">{}</p>\n", markup(finding)),
    };
    text.extend(section.failure.iter().map(|failure| {
        format!("<p class=\"failure\"><b>A step failed:</b> {}</p>\n", markup(&failure.message))
    }));
    text += &(each("p", &section.notes) + &warnings(&section.warnings));
    let figures: String = section.figures.iter().map(Figure::to_html).collect::<Result<_, _>>()?;
    let tables = String::from_iter(section.tables.iter().map(table));
    let commands = match section.commands.as_slice() {
        [] => String::new(),
        commands => format!(
            "<div class=\"commands\">\n<h3>To reproduce</h3>\n{}</div>\n",
            each("pre", commands)
        ),
    };
    Ok(format!(
        "<section id=\"{}\" class=\"step\">\n<h2>{}</h2>\n<div class=\"text\">\n{text}</div>\n\
         <div class=\"evidence\">\n{figures}{tables}</div>\n{commands}</section>\n",
        section.topic,
        markup(&section.heading)
    ))
}

fn warnings(warnings: &[Warning]) -> String {
    let one = |own: &Warning| {
        format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", markup(&own.to_string()))
    };
    warnings.iter().map(one).collect()
}

fn table(Listing { caption, headings, rows }: &Listing) -> String {
    let headings = String::from_iter(
        headings.iter().map(|own| format!("<th scope=\"col\">{}</th>", markup(own))),
    );
    let row = |(name, cells): (&String, &[String])| {
        format!("<tr><th scope=\"row\">{}</th>{}</tr>\n", markup(name), each("td", cells))
    };
    let rows = String::from_iter(rows.iter().filter_map(|row| row.split_first()).map(row));
    format!(
        "<table>\n<caption>{}</caption>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n",
        markup(caption)
    )
}

fn each(tag: &str, texts: &[String]) -> String {
    texts.iter().map(|text| format!("<{tag}>{}</{tag}>\n", markup(text))).collect()
}
