//! Which points a summary looks from and to, and how much each counts.

use std::borrow::Cow;

use spatial_core::{Monitor, Warning};

use crate::intensity::Among;
use crate::{Error, Intensity, PointPattern};

/// The types that a summary relates.
#[derive(Clone, Debug, Default)]
pub(crate) enum Between {
    #[default]
    AllPoints,
    Cross(String, String),
    /// From one type to any.
    Dot(String),
}

/// The points that one curve looks from and to.
#[derive(Clone)]
pub(crate) struct Pairing {
    /// The types looked from and to, with `None` for every type.
    pub(crate) names: [Option<String>; 2],
    pub(crate) counts: [usize; 2],

    /// Why there can be no curve.
    pub(crate) fault: Option<Error>,
}

impl Pairing {
    fn new(names: [Option<&String>; 2], counts: [usize; 2]) -> Self {
        let overlaps = names[1].is_none() || names[0] == names[1];
        let lacking = |side: usize| {
            let (needed, found) = (1 + usize::from(side == 1 && overlaps), counts[side]);
            (found < needed).then(|| match names[side] {
                Some(name) => Error::TooFewOfType { name: name.clone(), needed, found },
                None => Error::TooFewPoints { needed: 2, found },
            })
        };
        let fault = lacking(0).or_else(|| lacking(1));
        Self { names: names.map(Option::<&String>::cloned), counts, fault }
    }

    /// The product of the two intensities times the window's size squared, as spatstat estimates it.
    pub(crate) fn pairs(&self) -> f64 {
        self.counts[0] as f64 * (self.counts[1] as f64 - f64::from(self.names[0] == self.names[1]))
    }

    /// The numeric marks on each side.
    pub(crate) fn marks(&self, pattern: &PointPattern) -> Result<[Vec<f64>; 2], Error> {
        let marks = pattern.require_marks()?;
        Ok(self.names.each_ref().map(|name| {
            let is_on =
                |&index: &usize| name.is_none() || pattern.type_of(index) == name.as_deref();
            (0..marks.len()).filter(is_on).map(|index| marks[index]).collect()
        }))
    }

    /// What values above and below the theoretical ones suggest, if high ones mean more close pairs.
    pub(crate) fn meaning(&self) -> [&'static str; 2] {
        match &self.names {
            [Some(from), Some(to)] if from != to => ["attraction", "repulsion"],
            _ => ["clustering", "regularity"],
        }
    }
}

pub(crate) struct Sides<'a> {
    /// Only the points that are on some side.
    pub(crate) pattern: Cow<'a, PointPattern>,
    /// Each point's weight on each side: 0 if it is not on it, and otherwise 1 or its reciprocal intensity.
    /// None if all are 1.
    pub(crate) weights: Option<Vec<[f64; 2]>>,
    pub(crate) is_inhomogeneous: bool,
    /// A single pairing, or one for each ordered pair of types with the second running fastest.
    pub(crate) pairings: Vec<Pairing>,
    /// The warnings of the pattern and of the intensity.
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Sides<'a> {
    fn plain(
        pattern: &'a PointPattern,
        pairings: Vec<Pairing>,
        intensity: Option<&Intensity>,
    ) -> Self {
        let (warnings, is_inhomogeneous) = (pattern.warnings().to_vec(), intensity.is_some());
        Self {
            pattern: Cow::Borrowed(pattern),
            weights: None,
            is_inhomogeneous,
            pairings,
            warnings,
        }
    }

    pub(crate) fn new(
        pattern: &'a PointPattern,
        between: &Between,
        intensity: Option<&Intensity>,
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let names = match between {
            Between::AllPoints => [None, None],
            Between::Cross(from, to) => [Some(from), Some(to)],
            Between::Dot(from) => [Some(from), None],
        };
        let code = |name: &String| pattern.require_types()?.code(name);
        let codes = [names[0].map(code).transpose()?, names[1].map(code).transpose()?];
        let point_codes = pattern.require_types().map_or(&[][..], |types| &types.codes);
        let is_on =
            |side: usize, index: usize| codes[side].is_none_or(|code| point_codes[index] == code);
        let members = |side: usize| (0..pattern.len()).filter(move |&index| is_on(side, index));
        let pairing = Pairing::new(names, [0, 1].map(|side| members(side).count()));
        pairing.fault.clone().map_or(Ok(()), Err)?;

        let mut sides = Self::plain(pattern, vec![pairing], intensity);
        let is_kept = |index: usize| is_on(0, index) || is_on(1, index);
        if codes[1].is_some() {
            sides.pattern = Cow::Owned(pattern.subset(is_kept));
        }
        if codes[0] == codes[1] && intensity.is_none() {
            return Ok(sides);
        }
        let mut weights = vec![[0.0; 2]; pattern.len()];
        for side in 0..2 {
            let among = match codes[side] {
                Some(code) => Among::Type(code),
                None if codes[0].is_some() => Among::AnyType,
                None => Among::AllPoints,
            };
            let values = match intensity {
                _ if side == 1 && codes[0] == codes[1] => {
                    members(0).map(|index| weights[index][0]).collect()
                }
                Some(source) => source.reciprocals(pattern, among, monitor, &mut sides.warnings)?,
                None => vec![1.0; sides.pairings[0].counts[side]],
            };
            members(side).zip(values).for_each(|(index, value)| weights[index][side] = value);
        }
        sides.weights =
            Some((0..pattern.len()).filter(|&i| is_kept(i)).map(|i| weights[i]).collect());
        Ok(sides)
    }

    /// The sides of every ordered pair of types. A type without enough points or a usable intensity spoils only its own
    /// pairs.
    pub(crate) fn of_type_pairs(
        pattern: &'a PointPattern,
        intensity: Option<&Intensity>,
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let types = pattern.require_types()?;
        let (names, counts) = (&types.names, types.counts());
        pattern.require_points(2)?;
        let what = format_args!("every pair of {} types", names.len());
        spatial_core::internal::memory::room_for(
            2e3 * (names.len() as f64).powi(2),
            what,
            "choose two",
        )?;
        let mut sides = Self::plain(pattern, Vec::new(), intensity);
        let mut faults = vec![None; names.len()];
        if let Some(source) = intensity {
            let mut weights = vec![[0.0; 2]; pattern.len()];
            for (code, fault) in (0..).zip(&mut faults) {
                let members = weights
                    .iter_mut()
                    .zip(&types.codes)
                    .filter(|(_, point_code)| **point_code == code);
                match source.reciprocals(pattern, Among::Type(code), monitor, &mut sides.warnings) {
                    Ok(values) => {
                        members.zip(values).for_each(|((both, _), value)| *both = [value; 2])
                    }
                    Err(error) if error.is_about_the_data() => *fault = Some(error),
                    Err(error) => return Err(error),
                }
            }
            sides.weights = Some(weights);
        }
        for ends in (0..names.len()).flat_map(|from| (0..names.len()).map(move |to| [from, to])) {
            let mut pairing =
                Pairing::new(ends.map(|code| Some(&names[code])), ends.map(|code| counts[code]));
            pairing.fault =
                pairing.fault.or_else(|| ends.iter().find_map(|&code| faults[code].clone()));
            sides.pairings.push(pairing);
        }
        Ok(sides)
    }

    /// What turns a sum over pairs into K.
    pub(super) fn scale(&self, pairing: &Pairing) -> f64 {
        let size = self.pattern.window().size();
        if self.is_inhomogeneous { 1.0 / size } else { size / pairing.pairs() }
    }

    /// What the border correction divides a mean number of neighbours by.
    pub(super) fn partner_intensity(&self, pairing: &Pairing) -> f64 {
        if self.is_inhomogeneous {
            1.0
        } else {
            pairing.counts[1] as f64 / self.pattern.window().size()
        }
    }

    /// The weight of a point on one side.
    pub(crate) fn weight(&self, side: usize, index: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[index][side])
    }

    /// The points on one side.
    pub(crate) fn points(&self, side: usize) -> Cow<'_, PointPattern> {
        match self.pairings[0].counts[side] == self.pattern.len() {
            true => Cow::Borrowed(&self.pattern),
            false => Cow::Owned(self.pattern.subset(|index| self.weight(side, index) > 0.0)),
        }
    }
}
