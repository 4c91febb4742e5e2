//! The report on a point pattern.

mod intensity;
mod interaction;
mod marks;

use std::f64::consts::PI;

use spatial_core::internal::sample::Sample;
use spatial_core::internal::text::significant;
use spatial_plot::Figure;
use spatial_pp::PointPattern;

use super::given::Given;
use super::section::Section;
use super::step::Step;
use super::wording::{counted, length, percent, rounded, whole};
use super::{Page, distribution};
use crate::context::Context;
use crate::failure::Failure;

/// Beyond this many points, curves stop where a point has `NEIGHBOURS` others on average.
const MANY_POINTS: usize = 20_000;
const NEIGHBOURS: f64 = 100.0;
const USUAL_SIMULATIONS: usize = 999;
/// A column of whole numbers with no more different values than this is one of types.
const MOST_CODES: usize = 12;

struct Study<'a> {
    given: Given,
    pattern: &'a PointPattern,
    unit: Option<String>,
    simulations: usize,
    reach: Option<f64>,
}

/// Whether numeric marks are measurements, and not the codes of types.
pub(crate) fn are_measurements(marks: &[f64]) -> bool {
    let sample = Sample::new(marks.iter().copied());
    marks.iter().any(|mark| mark.fract() != 0.0)
        || sample.sorted().chunk_by(|a, b| a == b).count() > MOST_CODES
}

/// `marks` names the column of the pattern's marks, if they are to be analysed.
pub(crate) fn report(
    pattern: &PointPattern,
    map: Figure,
    marks: Option<&str>,
    context: &mut Context,
) -> Result<(), Failure> {
    let study = Study::new(pattern, context)?;
    let mut page = Page::new("The point pattern", &study.given, context);
    page.section("data", "What are the data?", |section| {
        study.describe(section, map, marks);
        Ok(())
    });
    let trend = match study.is_planar() {
        true => page.section("intensity", "Are the points spread evenly?", |own| {
            intensity::vary(own, &study)
        }),
        false => None,
    };
    page.section("neighbours", "How near is the nearest neighbour?", |own| {
        interaction::nearest(own, &study)
    });
    page.section("interaction", "Clustered, random or regular?", |own| {
        interaction::pairs(own, &study)
    });
    if let Some(bandwidth) = trend.flatten() {
        page.section("inhomogeneous", "Does a trend explain the pattern?", |own| {
            interaction::beyond_trend(own, &study, bandwidth)
        });
    }
    if let Some(name) = marks {
        marks::report(&mut page, &study, name);
    }
    study.state_assumptions(&mut page);
    page.deliver(context)
}

impl<'a> Study<'a> {
    fn new(pattern: &'a PointPattern, context: &Context) -> Result<Self, Failure> {
        let given = Given::read(&[])?;
        let simulations = match pattern.len() {
            0..=2000 => USUAL_SIMULATIONS,
            2001..=MANY_POINTS => 199,
            _ if pattern.len() <= 10 * MANY_POINTS => 99,
            _ => 39,
        };
        let room = NEIGHBOURS / pattern.intensity() / PI;
        let reach =
            if pattern.window().dimensions() == 3 { (0.75 * room).cbrt() } else { room.sqrt() };
        let is_shorter =
            pattern.len() > MANY_POINTS && reach < pattern.window().shortest_side() / 4.0;
        Ok(Self {
            unit: context.unit().map(Into::into),
            given,
            pattern,
            simulations,
            reach: is_shorter.then_some(reach),
        })
    }

    fn is_planar(&self) -> bool {
        self.pattern.window().dimensions() == 2
    }

    fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// A command that takes the points together, whatever their marks.
    fn unmarked(&self, name: &str) -> Step {
        let step = self.given.step(name);
        if self.given.value("type").is_some() { step } else { step.without("marks") }
    }

    /// Makes `step` the envelope of a function of pairs of points.
    fn of_pairs(&self, step: Step, function: &str) -> Step {
        let reach = self.reach.map(|reach| significant(reach, 3));
        step.with("fun", function).with_some("rmax", reach).with("nsim", self.simulations)
    }

    fn describe(&self, section: &mut Section, map: Figure, marks: Option<&str>) {
        let (pattern, power) = (self.pattern, if self.is_planar() { "square" } else { "cubic" });
        section.finding = format!(
            "The window holds {}, or {} per {power} {}.",
            counted(pattern.len(), "point"),
            rounded(pattern.intensity()),
            self.unit().unwrap_or("unit"),
        );
        section.note(format!("The window is a {}.", pattern.window()));
        section.figures.push(map);
        let Some(name) = marks else { return };
        if let Some(values) = pattern.marks() {
            let sample = Sample::new(values.iter().copied());
            section.finding += &format!(" Their {name} runs {}.", distribution::span(&sample));
            return distribution::show(section, name, &sample, "points");
        }
        section.finding += &format!(
            " They are of {}, by the column {name}.",
            counted(pattern.type_names().len(), "type")
        );
        let row = |(name, count): (&String, usize)| {
            vec![name.clone(), whole(count), percent(count as f64 / pattern.len() as f64)]
        };
        section.table(
            name,
            &["Type", "Points", "Share"],
            pattern.type_names().iter().zip(pattern.type_counts()).map(row),
        );
    }

    fn state_assumptions(&self, page: &mut Page) {
        page.assume(
            "Every point in the window was recorded, and all of the window could have held points. A lake, a hole or \
             an unsurveyed corner looks like clustering.",
        );
        page.assume(
            "The curves average over all directions. G and L also take the intensity as constant, and one pattern \
             alone cannot tell a varying intensity from attraction between points.",
        );
        page.assume(format!(
            "Each envelope is a global rank envelope of {} simulations, which tests all distances at once: under its \
             null hypothesis, a curve leaves it anywhere with no more than the stated chance.",
            self.simulations
        ));
        if self.simulations < USUAL_SIMULATIONS {
            page.assume(format!(
                "To save time on so many points there are fewer simulations than the usual {USUAL_SIMULATIONS}, so no \
                 envelope's p-value can be below {}.",
                rounded(1.0 / (self.simulations + 1) as f64)
            ));
        }
        if let Some(reach) = self.reach {
            page.assume(format!(
                "To save time, curves of pairs stop at {}, within which a point would have {NEIGHBOURS} neighbours at random.",
                length(reach, self.unit())
            ));
        }
        if !self.is_planar() {
            page.assume("In three dimensions, the intensity is neither mapped nor tested.");
        }
    }
}
