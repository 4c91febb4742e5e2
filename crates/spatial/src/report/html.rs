//! The page as one file. All text passes through `markup`.

use spatial_core::Warning;
use spatial_core::internal::text::markup;
use spatial_plot::Figure;

use super::section::{Listing, Section};
use crate::error::Error;

const STYLE: &str = include_str!("page.css");

pub(super) fn page(
    title: &str,
    command: &str,
    sections: &[Section],
    assumptions: &[String],
    first_warnings: &[Warning],
) -> Result<String, Error> {
    let (title, version) = (markup(title), env!("CARGO_PKG_VERSION"));
    let findings = String::from_iter(sections.iter().map(|section| {
        format!(
            "<li><a href=\"#{}\">{}</a> {}</li>\n",
            section.topic,
            markup(&section.heading),
            finding(section)
        )
    }));
    let (warnings, later) = (warnings(first_warnings), later_warnings(sections));
    let sections: String = sections.iter().map(section).collect::<Result<_, _>>()?;
    let (assumptions, command) = (each("li", assumptions), markup(command));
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

/// Gives the answer for the list of findings, where a link already asks the question.
fn finding(section: &Section) -> String {
    match (section.finding.as_str(), &section.failure) {
        ("", _) => "<span>There is no answer, because a step failed.</span>".into(),
        (finding, Some(_)) => format!("<span>{} A further step failed.</span>", markup(finding)),
        (finding, None) => format!("<span>{}</span>", markup(finding)),
    }
}

/// Points to the sections that have warnings of their own.
fn later_warnings(sections: &[Section]) -> String {
    let link = |section: &Section| {
        format!("<a href=\"#{}\">{}</a>", section.topic, markup(&section.heading))
    };
    match Vec::from_iter(sections.iter().filter(|section| !section.warnings.is_empty()).map(link)) {
        links if links.is_empty() => String::new(),
        links => format!(
            "<p class=\"warning\"><b>Read the warnings under:</b> {}</p>\n",
            links.join(" · ")
        ),
    }
}

fn section(section: &Section) -> Result<String, Error> {
    let mut text = match section.finding.as_str() {
        "" => String::new(),
        finding => format!("<p class=\"finding\">{}</p>\n", markup(finding)),
    };
    text.extend(section.fault().map(|fault| {
        format!("<p class=\"failure\"><b>A step failed:</b> {}</p>\n", markup(&fault))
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
    let one = |warning: &Warning| {
        format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", markup(&warning.to_string()))
    };
    warnings.iter().map(one).collect()
}

fn table(Listing { caption, headings, rows }: &Listing) -> String {
    let headings = String::from_iter(
        headings.iter().map(|heading| format!("<th scope=\"col\">{}</th>", markup(heading))),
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
