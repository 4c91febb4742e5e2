//! The joint prior of a template's unknowns: the user's choices, and defaults scaled to the data.

use spatial_core::internal::check;
use spatial_core::internal::text::list;
use spatial_mcmc::Prior;

use super::hyperprior::{Hyperprior, Scale};
use crate::fit::Space;
use crate::model::Factor;
use crate::variogram::mean_square;
use crate::{Error, Family, Model, Observations, Parameter, Template};

/// By default a standard deviation is above this many of the residuals', and a practical range below this share of
/// the sites' span, each with this probability.
const DEVIATIONS: f64 = 3.0;
const SHORT_RANGE: f64 = 0.05;
const TAIL_PROBABILITY: f64 = 0.05;
/// The threshold is at most this share of an upper bound on the range, against which it would otherwise press.
const SHORT_OF_BOUND: f64 = 0.1;
/// The penalised-complexity prior of a range has no mean, so it ends at this many spans, as the likelihood's search does.
const SPANS: f64 = 100.0;

/// The priors that the user chose.
#[derive(Clone, Debug, Default)]
pub(super) struct Choices {
    pub(super) sill: Option<Prior>,
    pub(super) nugget: Option<Prior>,
    pub(super) range: Option<Prior>,
    pub(super) named: Vec<(String, Prior)>,
}

pub(super) struct Priors<'a> {
    space: &'a Space,
    pub(super) hyperpriors: Vec<Hyperprior>,
    /// For each range, the ratio of the practical range to it, or else the index of the unknown shape that decides that
    /// ratio.
    factors: Vec<Result<f64, usize>>,
    /// The ranges of structures that only their order tells apart.
    exchangeable: Vec<[usize; 2]>,
}

/// Rounds to two significant digits, so that a default can be typed back in.
fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

/// Whether an unknown is an angle that may go all the way round.
pub(super) fn is_circular(space: &Space, index: usize) -> bool {
    let unknown = space.unknowns[index];
    unknown.parameter.is_angle() && unknown.bounds.iter().any(|bound| bound.is_infinite())
}

/// The turn after which an angle gives the same models again.
fn period(space: &Space, index: usize) -> f64 {
    // Half a turn also changes the sign of the later angles.
    let is_symmetric = |later: &Parameter| match space.sibling(index, *later) {
        Some(other) => space.unknowns[other].bounds.iter().all(|bound| bound.is_infinite()),
        None => space.factor(index).anisotropy.get(*later).is_some_and(|angle| angle % 90.0 == 0.0),
    };
    let later: &[Parameter] = match space.unknowns[index].parameter {
        Parameter::Angle => &[Parameter::Dip, Parameter::Roll],
        Parameter::Dip => &[Parameter::Roll],
        _ => &[],
    };
    if later.iter().all(is_symmetric) { 180.0 } else { 360.0 }
}

/// The interval in which an angle is sampled: one period, cut open opposite `centre`, where the chains seldom go.
fn window(space: &Space, index: usize, prior: Prior, centre: f64) -> [f64; 2] {
    let ([least, greatest], turn) = (space.unknowns[index].bounds, period(space, index));
    let [low, high] = prior.support();
    let centre = prior.as_normal().map_or(centre.round(), |[mean, _]| mean);
    match [least.max(low), greatest.min(high)] {
        [f64::NEG_INFINITY, f64::INFINITY] => [centre - turn / 2.0, centre + turn / 2.0],
        [f64::NEG_INFINITY, high] => [high - turn, high],
        [low, f64::INFINITY] => [low, low + turn],
        both => both,
    }
}

impl Choices {
    /// Gives each unknown the prior that the user chose for it, if any. Fails if one of those priors goes unused.
    fn assign(&self, space: &Space) -> Result<Vec<Option<Prior>>, Error> {
        let names = Vec::from_iter((0..space.unknowns.len()).map(|index| space.name(index)));
        let unused = |what: &str| {
            let expected = format_args!("for a value that is estimated: {}", list(&names, 12));
            check::invalid("prior", expected, format_args!("for {what}"))
        };
        let kind = |index: usize| match space.unknowns[index].parameter {
            Parameter::Sill if space.factor(index).family.is_noise() => "a nugget",
            Parameter::Sill => "a sill",
            Parameter::Range => "a range",
            _ => "",
        };
        let mut assigned = vec![None; names.len()];
        for (wanted_kind, prior) in
            [("a nugget", self.nugget), ("a sill", self.sill), ("a range", self.range)]
        {
            let members =
                Vec::from_iter((0..names.len()).filter(|&index| kind(index) == wanted_kind));
            if prior.is_some() && members.is_empty() {
                return Err(unused(wanted_kind).into());
            }
            members.into_iter().for_each(|index| assigned[index] = prior);
        }
        for (name, prior) in &self.named {
            let index = names.iter().position(|known| known == name);
            assigned[index.ok_or_else(|| unused(&format!("`{name}`")))?] = Some(*prior);
        }
        Ok(assigned)
    }
}

impl<'a> Priors<'a> {
    /// The sites of `data` are as the model sees them. `pilot` has angles near their most likely values.
    pub(super) fn new(
        choices: &Choices,
        template: &Template,
        space: &'a Space,
        data: &Observations,
        pilot: &Model,
    ) -> Result<Self, Error> {
        let deviation = mean_square(&data.trend.least_squares(&data.values).1).sqrt();
        let is_geographic = data.sites.is_geographic();
        let dimensions = data.sites.dimensions() - usize::from(is_geographic);
        let (span, centres) = (space.lags[1], space.values(pilot));
        let (mut hyperpriors, mut factors) = (Vec::new(), Vec::new());
        for (index, chosen) in choices.assign(space)?.into_iter().enumerate() {
            let (unknown, factor) = (space.unknowns[index], space.factor(index));
            let prior = chosen.unwrap_or(match unknown.parameter {
                Parameter::Sill => {
                    Prior::penalised(rounded(DEVIATIONS * deviation), TAIL_PROBABILITY)
                }
                Parameter::Range => {
                    let longest = unknown.bounds[1] * factor.practical_factor();
                    Prior::penalised(
                        rounded((SHORT_RANGE * span).min(SHORT_OF_BOUND * longest)),
                        TAIL_PROBABILITY,
                    )
                }
                Parameter::Shape if factor.family != Family::PoweredExponential => {
                    Prior::log_normal(0.0, 1.0)
                }
                Parameter::Ratio | Parameter::VerticalRatio => Prior::beta(2.0, 1.0),
                _ => Prior::flat(),
            });
            let is_penalised = prior.checked()?.as_penalised().is_some();
            let limits = [unknown.bounds[0].max(0.0), unknown.bounds[1]];
            let plain =
                Hyperprior { prior, scale: Scale::Plain, limits, reach: f64::INFINITY, unit: None };
            let mut hyperprior = match unknown.parameter {
                Parameter::Sill if is_penalised => {
                    Hyperprior { scale: Scale::Deviation, unit: Some(deviation), ..plain }
                }
                Parameter::Sill if prior.to_string().starts_with("precision") => {
                    Hyperprior { scale: Scale::Deviation, ..plain }
                }
                Parameter::Range if is_penalised => {
                    let dimensions =
                        if factor.anisotropy.is_zonal() { 1.0 } else { dimensions as f64 };
                    let reach =
                        if limits[1].is_finite() { f64::INFINITY } else { rounded(SPANS * span) };
                    Hyperprior { scale: Scale::Roughness { dimensions }, reach, ..plain }
                }
                Parameter::Sill | Parameter::Range => plain,
                parameter if parameter.is_angle() => {
                    Hyperprior { limits: window(space, index, prior, centres[index]), ..plain }
                }
                _ => Hyperprior { limits: space.limits(index), ..plain },
            };
            if (unknown.parameter, &factor.family) == (Parameter::Range, &Family::Wendland)
                && is_geographic
            {
                (hyperprior.limits[1], hyperprior.reach) = (space.limits(index)[1], f64::INFINITY);
            }
            let practical = match hyperprior.scale {
                Scale::Roughness { .. } => factor.practical_factor(),
                _ => 1.0,
            };
            hyperprior.check(&space.name(index), practical)?;
            let shape = space.sibling(index, Parameter::Shape);
            factors.push(match (hyperprior.scale, shape) {
                (Scale::Roughness { .. }, Some(shape)) => Err(shape),
                _ => Ok(practical),
            });
            hyperpriors.push(hyperprior);
        }
        let exchangeable = exchangeable(template, space, &hyperpriors);
        Ok(Self { space, hyperpriors, factors, exchangeable })
    }

    /// The ratio of an unknown's practical range to its range. `values` need only hold the shapes.
    fn practical_factor(&self, index: usize, values: &[f64]) -> f64 {
        self.factors[index].unwrap_or_else(|shape| {
            Factor { shape: Some(values[shape]), ..self.space.factor(index).clone() }
                .practical_factor()
        })
    }

    /// The unknowns at a point, and the logarithm of its prior density; none outside the prior.
    pub(super) fn values(&self, point: &[f64]) -> Option<(Vec<f64>, f64)> {
        let (mut values, mut log_density) = (vec![0.0; point.len()], 0.0);
        // A shape is listed after the range that depends on it.
        for index in (0..point.len()).rev() {
            let factor = self.practical_factor(index, &values);
            let [value, log_prior] = self.hyperpriors[index].value(point[index], factor)?;
            (values[index], log_density) = (value, log_density + log_prior);
        }
        let is_ordered =
            self.exchangeable.iter().all(|&[first, second]| values[first] <= values[second]);
        is_ordered.then_some((values, log_density))
    }

    /// A point near these values, or inside the prior where they are not. `shift` gives how far off each is.
    pub(super) fn point(&self, mut values: Vec<f64>, mut shift: impl FnMut() -> f64) -> Vec<f64> {
        for &[first, second] in &self.exchangeable {
            if values[first] > values[second] {
                values.swap(first, second);
            }
        }
        let coordinate = |index: usize| {
            self.hyperpriors[index].coordinate(
                values[index],
                self.practical_factor(index, &values),
                shift(),
            )
        };
        (0..values.len()).map(coordinate).collect()
    }

    /// What an unknown's prior says, beyond its name.
    pub(super) fn meaning(&self, index: usize) -> String {
        let earlier = self.exchangeable.iter().rfind(|pair| pair[1] == index);
        let order = earlier.map(|pair| format!("above {}", self.space.name(pair[0])));
        let parts = [self.hyperpriors[index].meaning()].into_iter().chain(order);
        Vec::from_iter(parts.filter(|part| !part.is_empty())).join(", ")
    }
}

/// Finds the pairs of ranges whose structures are alike in form and priors. Those could swap their labels, which would
/// blur both posteriors. Ordering their ranges changes no prediction.
fn exchangeable(template: &Template, space: &Space, hyperpriors: &[Hyperprior]) -> Vec<[usize; 2]> {
    let component = |index: usize| space.unknowns[index].component;
    let members =
        |of: usize| (0..hyperpriors.len()).filter(move |&index| component(index) == component(of));
    let priors = |of: usize| members(of).map(|index| hyperpriors[index].prior);
    let ranges = (0..hyperpriors.len()).filter(|&index| {
        (space.unknowns[index].parameter, space.unknowns[index].factor) == (Parameter::Range, 0)
    });
    let pairs = ranges.clone().flat_map(|first| ranges.clone().map(move |second| [first, second]));
    pairs
        .filter(|&[first, second]| {
            first < second
                && template.terms[component(first)] == template.terms[component(second)]
                && priors(first).eq(priors(second))
        })
        .collect()
}
