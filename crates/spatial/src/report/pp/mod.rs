//! The report on a point pattern.

mod intensity;
mod interaction;
mod marks;
mod study;

use self::study::{NEIGHBOURS, Study, USUAL_SIMULATIONS};
use spatial_core::internal::sample::Sample;
use spatial_plot::Figure;

use crate::data::Data;
use crate::error::Error;
use crate::pp::{Input, Marks, Points, point_shortcuts};
use crate::report::distribution;
use crate::report::page::{KINDS, Page};
use crate::report::section::Section;
use crate::report::wording::{counted, length, percent, rounded, whole};
use crate::run::{Context, Environment, analysis};

/// A column of whole numbers with no more different values than this is one of types.
const MOST_CODES: usize = 12;

analysis! {
    /// Maps the points and their intensity, tests for clustering or regularity, and with `marks` tests those too.
    pub struct PpReport {
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new();
    fn run(data) -> Page = "pp report";
}

point_shortcuts!(PpReport);

/// Whether numeric marks are measurements, and not the codes of types.
fn are_measurements(marks: &[f64]) -> bool {
    let sample = Sample::new(marks.iter().copied());
    marks.iter().any(|mark| mark.fract() != 0.0)
        || sample.sorted().chunk_by(|a, b| a == b).count() > MOST_CODES
}

impl PpReport {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<Page, Error> {
        context.expect_output(KINDS)?;
        let data = &context.hold(data)?;
        let marks = self.points.marks.as_deref().filter(|_| self.points.of_type.is_none());
        let input = match marks {
            Some(_) => self.load_marked(data, &mut context)?,
            None => self.points.load(data, Marks::Unused, None, &mut context)?,
        };
        let pattern = input.only_pattern()?;
        context.warn(pattern.warnings());
        let map = input.captions.map("The points", pattern, &context).into();
        let whole = self.clone().environment(context.for_next_step());
        let mut page = Page::new("The point pattern", &whole, data, context.clone())?;
        let study = Study::new(data, &self.points, pattern, context);
        page.section("data", "What are the data?", |section| {
            study.describe(section, map, marks);
            Ok(())
        });
        let trend = match study.is_planar() {
            true => page.section("intensity", "Are the points spread evenly?", |section| {
                intensity::vary(section, &study)
            }),
            false => None,
        };
        page.section("neighbours", "How near is the nearest neighbour?", |section| {
            interaction::nearest(section, &study)
        });
        page.section("interaction", "Clustered, random or regular?", |section| {
            interaction::pairs(section, &study)
        });
        if let Some(bandwidth) = trend.flatten() {
            page.section("inhomogeneous", "Does a trend explain the pattern?", |section| {
                interaction::beyond_trend(section, &study, bandwidth)
            });
        }
        if let Some(name) = marks {
            marks::report(&mut page, &study, name);
        }
        study.state_assumptions(&mut page);
        page.finish()
    }

    /// Takes the marks as measurements if they look like them, and otherwise as types.
    fn load_marked(&self, data: &Data, context: &mut Context) -> Result<Input, Error> {
        let numeric = self.points.load(data, Marks::Numbers, None, context);
        if let Ok(input) = &numeric
            && input.only_pattern()?.marks().is_some_and(are_measurements)
        {
            return numeric;
        }
        let typed = self.points.load(data, Marks::Types, None, context)?;
        // A stray word among measurements is the fault to name.
        typed.refuse_measurements().map_err(|error| numeric.err().unwrap_or(error))?;
        Ok(typed)
    }
}

impl Study<'_> {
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
