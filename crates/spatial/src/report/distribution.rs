//! The values themselves, before space comes into it.

use spatial_core::internal::sample::Sample;
use spatial_plot::Chart;

use super::section::Section;
use super::wording::rounded;

/// Beyond this, a few extreme values sway variograms and correlations.
const STRONG_SKEWNESS: f64 = 1.0;

/// Gives the range, as in "from 1 to 9".
pub(super) fn span(sample: &Sample) -> String {
    format!("from {} to {}", rounded(sample.quantile(0.0)), rounded(sample.quantile(1.0)))
}

/// Adds a table and a histogram.
pub(super) fn show(section: &mut Section, name: &str, sample: &Sample, noun: &str) {
    let rows = [
        ("Lower quartile", sample.quantile(0.25)),
        ("Median", sample.quantile(0.5)),
        ("Upper quartile", sample.quantile(0.75)),
        ("Mean", sample.mean()),
        ("Standard deviation", sample.sd()),
        ("Skewness", sample.skewness()),
    ];
    let defined = rows.into_iter().filter(|row| row.1.is_finite());
    section.table(
        name,
        &["Summary", "Value"],
        defined.map(|(name, value)| vec![name.into(), rounded(value)]),
    );
    let chart = Chart::new(format!("Distribution of {name}"), name, noun);
    section.figures.push(chart.histogram(sample.sorted().iter().copied()).into());
}

/// Adds to the finding if `checked`, the values or their residuals, are strongly skewed.
pub(super) fn mention_skewness(
    section: &mut Section,
    what: &str,
    checked: &Sample,
    values: &Sample,
) {
    let skewness = checked.skewness();
    if skewness.abs() > STRONG_SKEWNESS {
        let remedy = match values.quantile(0.0) {
            least if skewness > 0.0 && least > 0.0 => "try the logarithm",
            least if skewness > 0.0 && least == 0.0 => "try the square root",
            _ => "look for outliers",
        };
        section.finding += &format!(
            " The {what} are strongly skewed ({}), so a few of them weigh heavily on what follows; {remedy}.",
            rounded(skewness)
        );
    }
}
