//! A template's unknowns as coordinates without units, in which a step of 1 is a large one.

use spatial_core::Coefficient;
use spatial_geom::Sites;
use spatial_geom::internal::EARTH_RADIUS;

use crate::model::{Factor, Unknown};
use crate::{Error, Family, Model, Parameter, Template};

/// A structure's sill is sought between these multiples of the data's variance. The first stands for zero.
const SILLS: [f64; 2] = [1e-9, 1e9];
/// Practical ranges are sought from this share of the least lag, to this multiple of the greatest.
const RANGES: [f64; 2] = [0.25, 100.0];
const LEAST_RATIO: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Axis {
    unit: f64,
    is_logarithmic: bool,
}

#[derive(Clone)]
pub(crate) struct Space {
    skeleton: Model,
    pub(crate) unknowns: Vec<Unknown>,
    pub(crate) bounds: Vec<[f64; 2]>,
    axes: Vec<Axis>,
    /// The least and the greatest distance that the data give information on.
    pub(super) lags: [f64; 2],
}

impl Space {
    pub(crate) fn new(
        template: &Template,
        variance: f64,
        lags: [f64; 2],
        sites: Option<&Sites>,
    ) -> Result<Self, Error> {
        template.check()?;
        let is_geographic = sites.is_some_and(Sites::is_geographic);
        let mut space = Self {
            skeleton: template.skeleton(),
            unknowns: template.unknowns(),
            bounds: Vec::new(),
            axes: Vec::new(),
            lags,
        };
        for index in 0..space.unknowns.len() {
            let (unknown, factor) = (space.unknowns[index], space.factor(index).clone());
            let (unit, is_logarithmic, searched) = match unknown.parameter {
                Parameter::Sill if factor.family.is_noise() => {
                    (variance, false, [0.0, SILLS[1] * variance])
                }
                Parameter::Sill
                    if factor.family.is_intrinsic()
                        && unknown.bounds.iter().any(|bound| bound.is_normal()) =>
                {
                    (variance / lags[1], true, [1e-100, 1e100])
                }
                Parameter::Sill => {
                    if factor.family.is_intrinsic() {
                        // The sill is then the variogram at the greatest lag, whatever the exponent.
                        space.skeleton.components[unknown.component].factors[0].range = lags[1];
                    }
                    (variance, true, SILLS.map(|share| share * variance))
                }
                Parameter::Range => {
                    let unit = lags[1] / factor.practical_factor();
                    let room =
                        if space.sibling(index, Parameter::Shape).is_some() { 0.1 } else { 1.0 };
                    let most = if is_geographic && factor.family == Family::Wendland {
                        0.999 * std::f64::consts::PI * EARTH_RADIUS
                    } else {
                        f64::INFINITY
                    };
                    (
                        unit,
                        true,
                        [room * RANGES[0] * unit * lags[0] / lags[1], most.min(RANGES[1] * unit)],
                    )
                }
                Parameter::Shape => {
                    let rule = factor.family.shape_rule().map(|rule| {
                        [
                            rule.searched[0],
                            if is_geographic {
                                rule.greatest_on_sphere.max(rule.searched[0])
                            } else {
                                rule.searched[1]
                            },
                        ]
                    });
                    (1.0, true, rule.unwrap_or([1.0; 2]))
                }
                Parameter::Ratio | Parameter::VerticalRatio => (1.0, true, [LEAST_RATIO, 1.0]),
                _ => (1f64.to_degrees(), false, [-1e4, 1e4]),
            };
            let [least, greatest] = unknown.bounds.map(|bound| {
                Some(bound).filter(|&bound| bound.is_finite() && (bound > 0.0 || !is_logarithmic))
            });
            let limits = [
                least.unwrap_or(searched[0].min(greatest.unwrap_or(f64::INFINITY))),
                greatest.unwrap_or(searched[1].max(least.unwrap_or(0.0))),
            ];
            space.axes.push(Axis { unit, is_logarithmic });
            space.bounds.push(limits.map(|limit| space.unbounded_coordinate(index, limit)));
        }
        if let Some(sites) = sites {
            let middle = space.model(&Vec::from_iter(
                space.bounds.iter().map(|[low, high]| f64::midpoint(*low, *high)),
            ));
            if let Err(Error::InvalidModel { reason, .. }) = middle.check_valid_for(sites) {
                return Err(Error::InvalidModel { text: template.to_string(), reason });
            }
            let needs = |parameter: Parameter| {
                if matches!(parameter, Parameter::Angle | Parameter::Ratio) {
                    2
                } else {
                    3 * usize::from(parameter.is_directional())
                }
            };
            if let Some(unknown) = space.unknowns.iter().find(|unknown| {
                needs(unknown.parameter)
                    > middle.place(sites).map_or(3, |placed| placed.dimensions())
            }) {
                let reason = format!(
                    "its {} needs sites in more dimensions; leave it out",
                    unknown.parameter.name(&Family::Nugget)
                );
                return Err(Error::InvalidModel { text: template.to_string(), reason });
            }
        }
        Ok(space)
    }

    pub(super) fn factor(&self, index: usize) -> &Factor {
        &self.skeleton.components[self.unknowns[index].component].factors
            [self.unknowns[index].factor]
    }

    /// Another unknown of the same factor.
    pub(super) fn sibling(&self, index: usize, parameter: Parameter) -> Option<usize> {
        let unknown = self.unknowns[index];
        self.unknowns.iter().position(|other| {
            (other.component, other.factor, other.parameter)
                == (unknown.component, unknown.factor, parameter)
        })
    }

    pub(super) fn unbounded_coordinate(&self, index: usize, value: f64) -> f64 {
        let Axis { unit, is_logarithmic } = self.axes[index];
        if is_logarithmic { (value / unit).ln() } else { value / unit }
    }

    pub(super) fn coordinate(&self, index: usize, value: f64) -> f64 {
        self.unbounded_coordinate(index, value).clamp(self.bounds[index][0], self.bounds[index][1])
    }

    pub(super) fn value(&self, index: usize, coordinate: f64) -> f64 {
        let Axis { unit, is_logarithmic } = self.axes[index];
        let value = unit * if is_logarithmic { coordinate.exp() } else { coordinate };
        // Rounding must not take a value past a bound, where it may be invalid.
        value.clamp(self.unknowns[index].bounds[0], self.unknowns[index].bounds[1])
    }

    /// The derivative of an unknown's value in its coordinate.
    pub(super) fn slope(&self, index: usize, coordinate: f64) -> f64 {
        if self.axes[index].is_logarithmic {
            self.value(index, coordinate)
        } else {
            self.axes[index].unit
        }
    }

    /// The least and greatest value of an unknown in a finished model.
    pub(super) fn limits(&self, index: usize) -> [f64; 2] {
        let [least, greatest] = self.unknowns[index].bounds;
        match self.unknowns[index].parameter == Parameter::Sill
            && self.factor(index).family.is_intrinsic()
        {
            true => [least.max(1e-100), greatest],
            false => self.bounds[index].map(|bound| self.value(index, bound)),
        }
    }

    pub(super) fn is_at_bound(&self, index: usize, coordinate: f64) -> bool {
        self.bounds[index].iter().any(|bound| (bound - coordinate).abs() < 1e-10)
    }

    /// The model at a point, in a form that suits computing but is not for users; see [`Space::finished`].
    pub(crate) fn model(&self, point: &[f64]) -> Model {
        let mut model = self.skeleton.clone();
        for (index, (unknown, &coordinate)) in self.unknowns.iter().zip(point).enumerate() {
            *model.components[unknown.component].slot(unknown.factor, unknown.parameter) =
                self.value(index, coordinate);
        }
        model
    }

    /// The model at a point as users see it.
    pub(crate) fn finished(&self, point: &[f64]) -> Model {
        let mut model = self.model(point);
        for (index, unknown) in
            self.unknowns.iter().enumerate().filter(|(_, unknown)| !unknown.bounds[0].is_normal())
        {
            let component = &mut model.components[unknown.component];
            let is_level = [Parameter::Dip, Parameter::Roll]
                .iter()
                .all(|&angle| component.value(unknown.factor, angle) == 0.0);
            let value = component.slot(unknown.factor, unknown.parameter);
            match unknown.parameter {
                Parameter::Sill if point[index] <= self.bounds[index][0] + 1e-10 => *value = 0.0,
                Parameter::Angle if unknown.bounds[1].is_infinite() => {
                    *value = value.rem_euclid(if is_level { 180.0 } else { 360.0 })
                }
                _ => {}
            }
        }
        for component in
            model.components.iter_mut().filter(|component| component.family().is_intrinsic())
        {
            let factor = &mut component.factors[0];
            component.sill /= std::mem::replace(&mut factor.range, 1.0).powf(factor.exponent());
        }
        model
    }

    /// The point nearest to a finished model.
    pub(crate) fn point(&self, model: &Model) -> Vec<f64> {
        let coordinate = |(index, unknown): (usize, &Unknown)| {
            let (component, factor) = (&model.components[unknown.component], self.factor(index));
            let scale = if unknown.parameter == Parameter::Sill && factor.family.is_intrinsic() {
                factor.range.powf(component.factors[0].exponent())
            } else {
                1.0
            };
            self.coordinate(index, scale * component.value(unknown.factor, unknown.parameter))
        };
        self.unknowns.iter().enumerate().map(coordinate).collect()
    }

    /// The unknowns' values in a finished model.
    pub(super) fn values(&self, model: &Model) -> Vec<f64> {
        self.unknowns
            .iter()
            .map(|unknown| {
                model.components[unknown.component].value(unknown.factor, unknown.parameter)
            })
            .collect()
    }

    /// A name such as `nugget`, `spherical.range` or, for the second of a family, `spherical2.range`.
    pub(super) fn name(&self, index: usize) -> String {
        let (unknown, family) = (self.unknowns[index], &self.factor(index).family);
        let components = &self.skeleton.components;
        let earlier = components[..unknown.component]
            .iter()
            .flat_map(|component| &component.factors)
            .chain(&components[unknown.component].factors[..unknown.factor]);
        let rank = Some(1 + earlier.filter(|other| other.family == *family).count())
            .filter(|&rank| rank > 1)
            .map(|rank| rank.to_string())
            .unwrap_or_default();
        if family.is_noise() {
            format!("{family}{rank}")
        } else {
            format!("{family}{rank}.{}", unknown.parameter.name(family))
        }
    }

    pub(super) fn parameters(&self, model: &Model, errors: &[Option<f64>]) -> Vec<Coefficient> {
        let one = |(index, value): (usize, f64)| {
            Coefficient::new(self.name(index), value, errors.get(index).copied().flatten())
        };
        self.values(model).into_iter().enumerate().map(one).collect()
    }
}
