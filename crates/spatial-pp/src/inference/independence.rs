//! Null models under which types or marks are independent.

use std::fmt;

use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_geom::internal::wrapped_overlap;

use crate::ball::Ball;
use crate::pattern::Types;
use crate::{Error, NullModel, PointPattern};

/// Random labelling, or independent marking: the points stay, and their types and marks are dealt out anew.
///
/// It asks whether the labels have a pattern of their own, whatever the pattern of the points. Gaps and
/// trends that all types share therefore do not affect it. Permuting makes a test exact.
///
/// ```
/// use spatial_pp::{Binomial, EnvelopeTest, KFunction, RandomLabels, Seed, Window};
///
/// let pattern = Binomial::new(100).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let sides: Vec<_> = pattern.sites().x().iter().map(|&x| if x < 0.5 { "west" } else { "east" }).collect();
/// let k = KFunction::new([0.1]).cross("west", "east");
/// let test = EnvelopeTest::new(199).run(&pattern.with_types(sides)?, &k, &RandomLabels::new())?;
/// assert!(test.p_value().is_some_and(|p| p <= 0.01));
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
#[doc(alias = "rlabel")]
pub struct RandomLabels {
    resample: bool,
}

impl RandomLabels {
    /// Permutes the labels.
    pub fn new() -> Self {
        Self::default()
    }

    /// Draws them with replacement instead, which makes a test approximate.
    pub fn resample(self, resample: bool) -> Self {
        Self { resample }
    }
}

impl NullModel for RandomLabels {
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        if !observed.is_marked() {
            return Err(Error::Unmarked { needed: "a type or a numeric mark" });
        }
        let order = observed.canonical_order();
        let (mut dealt, mut sources) = (order.to_vec(), vec![0; order.len()]);
        match self.resample {
            true => dealt.fill_with(|| order[stream.up_to(order.len() - 1)]),
            false => stream.shuffle(&mut dealt),
        }
        order.iter().zip(dealt).for_each(|(&point, source)| sources[point] = source);
        Ok(observed.clone().marked_as(observed, &sources))
    }

    fn description(&self) -> String {
        if self.resample { "random labelling with replacement" } else { "random labelling" }.into()
    }
}

/// Independence of one type from the rest, each keeping its own pattern: all its points move by one random
/// vector, on the torus made by joining the window's opposite sides (Lotwick and Silverman, 1982).
///
/// The seams break clusters, so a test is exact only for a pattern without structure of its own, and rejects
/// too often for large clusters. In a polygon or a mask the torus is the bounding rectangle's, and only what
/// the window shares with its shifted copy is kept. The smaller window makes a test conservative.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias = "rshift")]
pub struct ToroidalShift {
    moving: String,
    radius: Option<f64>,
}

impl ToroidalShift {
    /// Shifts the points of this type, uniformly over the torus.
    pub fn new(moving: impl Into<String>) -> Self {
        Self { moving: moving.into(), radius: None }
    }

    /// Shifts them by at most this distance.
    pub fn within(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }
}

impl NullModel for ToroidalShift {
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        let (types, window) = (observed.require_types()?, observed.window());
        let moving = types.code(&self.moving)?;
        self.radius.map(|radius| check::positive("shift", radius)).transpose()?;
        for _ in 0..1000 {
            let step = self
                .radius
                .map(|radius| Ball::of(observed).sample(stream).map(|part| part * radius));
            let mut shift = [0.0; 3];
            for (axis, [low, high]) in window.ranges().enumerate() {
                shift[axis] = step.map_or_else(
                    || stream.uniform() * (high - low),
                    |step| step[axis].rem_euclid(high - low),
                );
            }
            let shared = if window.is_rectangle() {
                Ok(window.clone())
            } else {
                wrapped_overlap(window, [shift[0], shift[1]])
            };
            let Ok(shared) = shared else { continue };
            let place = |index: usize| {
                let mut point = observed.point(index);
                for (axis, [low, high]) in
                    window.ranges().enumerate().filter(|_| types.codes[index] == moving)
                {
                    point[axis] =
                        (low + (point[axis] - low + shift[axis]) % (high - low)).min(high);
                }
                point
            };
            let kept: Vec<usize> =
                (0..observed.len()).filter(|&index| shared.contains(place(index))).collect();
            return Ok(PointPattern::simulated(kept.iter().map(|&index| place(index)), &shared)?
                .marked_as(observed, &kept));
        }
        Err(check::invalid(
            "window",
            "one that meets its shifted copies",
            "too sparse; limit the shifts",
        )
        .into())
    }

    fn description(&self) -> String {
        format!("independence under toroidal shifts of `{}`", self.moving)
    }
}

/// Independent types, each drawn from its own null model, such as its own smoothed intensity. Types that
/// are given none stay where they are.
#[derive(Default)]
#[must_use]
pub struct IndependentTypes {
    models: Vec<(String, Box<dyn NullModel>)>,
}

impl IndependentTypes {
    /// Starts with every type fixed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Draws the points of one type from `model`, which sees only those.
    pub fn with(mut self, name: impl Into<String>, model: impl NullModel + 'static) -> Self {
        let name = name.into();
        self.models.retain(|(known, _)| *known != name);
        self.models.push((name, Box::new(model)));
        self
    }
}

impl NullModel for IndependentTypes {
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        let types = observed.require_types()?;
        self.models.iter().try_for_each(|(name, _)| types.code(name).map(drop))?;
        let (mut points, mut codes, mut marks) = (Vec::new(), Vec::new(), Vec::new());
        for (name, code) in types.names.iter().zip(0..) {
            let mut of_type = observed.subset(|index| types.codes[index] == code);
            if let Some((_, model)) = self.models.iter().find(|(known, _)| known == name) {
                of_type = model.draw(&of_type, stream)?;
            }
            points.extend(of_type.sites().iter());
            marks.extend(of_type.marks().into_iter().flatten());
            codes.resize(points.len(), code);
        }
        let all = PointPattern::simulated(points.into_iter(), observed.window())?;
        let all = all.with_type_codes(Types { names: types.names.clone(), codes });
        if observed.marks().is_some() { all.with_marks(marks) } else { Ok(all) }
    }

    fn description(&self) -> String {
        let each: Vec<String> = self
            .models
            .iter()
            .map(|(name, model)| format!("`{name}` as {}", model.description()))
            .collect();
        format!("independent types, with {}", spatial_core::internal::text::list(&each, 2))
    }
}

impl fmt::Debug for IndependentTypes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description())
    }
}
