use std::fmt;

use serde::{Serialize, Serializer};
use spatial_core::Warning;
use spatial_core::internal::text::{list, number};
use spatial_mcmc::{Alternative, Envelope, EnvelopeKind};

use crate::SummaryFunction;

/// A summary function, its simulation envelope and the verdict of the test.
#[derive(Clone, Debug)]
pub struct SummaryEnvelope {
    observed: SummaryFunction,
    envelope: Envelope,
    null: String,
}

impl SummaryEnvelope {
    pub(super) fn new(observed: SummaryFunction, envelope: Envelope, null: String) -> Self {
        Self { observed: observed.with_warnings(envelope.warnings().to_vec()), envelope, null }
    }

    /// The function estimated from the data.
    pub fn observed(&self) -> &SummaryFunction {
        &self.observed
    }

    /// The band of simulated functions.
    pub fn envelope(&self) -> &Envelope {
        &self.envelope
    }

    /// The p-value of a global test; none for a pointwise envelope.
    pub fn p_value(&self) -> Option<f64> {
        self.envelope.p_value()
    }

    /// Warnings about the pattern, the estimate and the envelope.
    pub fn warnings(&self) -> &[Warning] {
        self.observed.warnings()
    }

    /// What the test found, in plain words. The wording may improve between versions.
    pub fn verdict(&self) -> String {
        let (name, null) = (self.observed.name(), &self.null);
        let departures: Vec<String> =
            [0, 1].into_iter().filter_map(|side| self.departure(side)).collect();
        let shape = match departures.is_empty() {
            true => format!("{name} stays inside the envelope."),
            false => format!("{name} is {}.", departures.join(", and ")),
        };
        match self.p_value() {
            Some(p) if p <= self.envelope.significance() => {
                format!("The pattern departs from {null} (p = {}). {shape}", number(p))
            }
            Some(p) => {
                format!("The pattern is consistent with {null} (p = {}). {shape}", number(p))
            }
            None => format!(
                "{shape} A pointwise envelope tests {null} only at one distance chosen in advance; \
                 use the rank envelope to test the whole curve."
            ),
        }
    }

    /// Where the function is above (side 0) or below (side 1) the band, and what that suggests.
    fn departure(&self, side: usize) -> Option<String> {
        let (radii, values) = (self.observed.radii(), self.observed.values());
        let is_out = |&k: &usize| match side {
            0 => values[k] > self.envelope.upper()[k],
            _ => values[k] < self.envelope.lower()[k],
        };
        let out: Vec<usize> = (0..radii.len()).filter(is_out).collect();
        let stretch = |run: &[usize]| match [run[0], run[run.len() - 1]].map(|k| number(radii[k])) {
            [first, last] if first == last => first,
            [first, last] => format!("{first} to {last}"),
        };
        let runs: Vec<String> = out.chunk_by(|a, b| a + 1 == *b).map(stretch).collect();
        let place = match runs.len() {
            0 => return None,
            1..=3 => format!("at {} = {}", self.observed.argument(), list(&runs, 3)),
            _ => format!("in places from {} = {}", self.observed.argument(), stretch(&out)),
        };
        let hint =
            self.observed.meaning.map(|meaning| format!(", which suggests {}", meaning[side]));
        Some(format!(
            "{} the envelope {place}{}",
            ["above", "below"][side],
            hint.unwrap_or_default()
        ))
    }
}

impl Serialize for SummaryEnvelope {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Flat<'a> {
            null: &'a str,
            test: EnvelopeKind,
            alternative: Alternative,
            significance: f64,
            simulations: usize,
            seed: u64,
            statistic: Option<f64>,
            p_value: Option<f64>,
            verdict: String,
            lower: Vec<f64>,
            upper: Vec<f64>,
            mean: Vec<f64>,
            #[serde(flatten)]
            observed: &'a SummaryFunction,
        }
        let band = &self.envelope;
        let flat = Flat {
            null: &self.null,
            test: band.kind(),
            alternative: band.alternative(),
            significance: band.significance(),
            simulations: band.simulations(),
            seed: band.seed().value(),
            statistic: band.statistic(),
            p_value: band.p_value(),
            verdict: self.verdict(),
            lower: band.lower().to_vec(),
            upper: band.upper().to_vec(),
            mean: band.mean().to_vec(),
            observed: &self.observed,
        };
        flat.serialize(serializer)
    }
}

impl fmt::Display for SummaryEnvelope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n{}", self.observed.heading(), self.envelope)?;
        let band = [("lower", self.envelope.lower()), ("upper", self.envelope.upper())];
        self.observed.write_table(f, &band)?;
        write!(f, "\n{}", self.verdict())
    }
}
