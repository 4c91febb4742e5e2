use spatial_core::internal::check;

use super::anisotropy::{length, times};
use super::{Anisotropy, Family, Parameter, curve};
use crate::Error;

/// One correlation function.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Factor {
    pub(crate) family: Family,
    /// The range, which is 1 for a family without one, except while an intrinsic one is being fitted.
    pub(crate) range: f64,
    pub(crate) shape: Option<f64>,
    pub(crate) anisotropy: Anisotropy,
}

impl Factor {
    pub(crate) fn has(&self, parameter: Parameter) -> bool {
        match parameter {
            Parameter::Sill => true,
            Parameter::Range => self.family.has_range(),
            Parameter::Shape => self.family.shape_rule().is_some(),
            Parameter::Angle | Parameter::Dip => !self.family.is_noise(),
            _ => !self.family.is_noise() && !self.anisotropy.zonal,
        }
    }

    pub(crate) fn exponent(&self) -> f64 {
        self.shape.unwrap_or(1.0)
    }

    /// The share of the sill that is reached at a distance along the long axis.
    fn share(&self, distance: f64) -> f64 {
        curve::semivariance(&self.family, self.exponent(), distance.abs() / self.range)
    }

    pub(crate) fn practical_factor(&self) -> f64 {
        match self.family {
            Family::Exponential => 20f64.ln(),
            Family::Gaussian => 20f64.ln().sqrt(),
            Family::PoweredExponential => 20f64.ln().powf(self.exponent().recip()),
            Family::Cauchy => (20f64.ln() / self.exponent()).exp_m1().sqrt(),
            Family::Wave => 20.0 / std::f64::consts::PI,
            Family::Matern | Family::Custom(_) => {
                reach(|t| curve::semivariance(&self.family, self.exponent(), t))
            }
            _ => 1.0,
        }
    }

    pub(crate) fn check_value(&self, parameter: Parameter, value: f64) -> Result<(), Error> {
        let name = parameter.name(&self.family);
        Ok(match (parameter, self.family.shape_rule()) {
            (Parameter::Sill, _) => check::non_negative(name, value).map(drop),
            (Parameter::Range, _) => {
                check::that(value.is_normal() && value > 0.0, name, "positive and finite", value)
            }
            (Parameter::Shape, _) if self.family == Family::Wendland => {
                check::that([0.0, 1.0, 2.0].contains(&value), name, "0, 1 or 2", value)
            }
            (Parameter::Shape, Some(rule)) => {
                let [low, high] = rule.valid;
                check::that(
                    (low..=high).contains(&value),
                    name,
                    format_args!("between {low} and {high}"),
                    value,
                )
            }
            (Parameter::Shape, None) => Err(check::invalid(
                name,
                format_args!("left out for the {} family", self.family),
                value,
            )),
            (Parameter::Ratio | Parameter::VerticalRatio, _) => check::that(
                (1e-9..=1.0).contains(&value),
                name,
                "the short axis over the long one, between 1e-9 and 1",
                value,
            ),
            _ => check::that(value.abs() <= 1e6, name, "an angle in degrees", value),
        }?)
    }
}

/// Finds the distance at which a share that grows from 0 reaches 0.95.
fn reach(share: impl Fn(f64) -> f64) -> f64 {
    let [mut low, mut high] = [-690.0, 690.0];
    for _ in 0..70 {
        let middle = f64::midpoint(low, high);
        *(if share(middle.exp()) < 0.95 { &mut low } else { &mut high }) = middle;
    }
    high.exp()
}

/// One term of a [`Model`](crate::Model): a partial sill times a correlation function, or a product of several.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Component {
    pub(crate) sill: f64,
    /// The correlation functions that are multiplied. There is at least one.
    pub(crate) factors: Vec<Factor>,
}

impl Component {
    /// The correlation that is proportional to the bounded, smooth kernel whose self-convolution this is, if any is.
    pub(crate) fn convolution_root(&self, dimensions: usize) -> Option<Self> {
        let (range, smoothness) =
            (self.range()?, self.shape().unwrap_or(0.0) / 2.0 - dimensions as f64 / 4.0);
        let root = match self.family() {
            _ if self.factors.len() > 1 => return None,
            Family::Gaussian => Self::new(Family::Gaussian, 1.0, range * 0.5f64.sqrt()),
            Family::Matern if smoothness >= 1e-3 => {
                Self::new(Family::Matern, 1.0, range).with_shape(smoothness)
            }
            _ => return None,
        };
        Some(root.with_anisotropy(self.anisotropy()))
    }

    /// A component with this partial sill. `range` is the scale that divides distances, as in gstat, and is
    /// ignored by the families that have none.
    pub fn new(family: Family, sill: f64, range: f64) -> Self {
        let (range, shape) = (
            if family.has_range() { range } else { 1.0 },
            family.shape_rule().and_then(|rule| rule.default),
        );
        Self {
            sill,
            factors: vec![Factor { family, range, shape, anisotropy: Anisotropy::default() }],
        }
    }

    /// Variation at distances too short to resolve. Kriging still reproduces the data.
    pub fn nugget(sill: f64) -> Self {
        Self::new(Family::Nugget, sill, 0.0)
    }

    /// Measurement error of this variance. Kriging smooths the data.
    pub fn error(variance: f64) -> Self {
        Self::new(Family::Error, variance, 0.0)
    }

    /// Sets the smoothness or the exponent.
    pub fn with_shape(mut self, shape: f64) -> Self {
        self.factors[0].shape = Some(shape);
        self
    }

    /// Sets the range from the [practical one](Component::practical_range), for the shape that is already set.
    pub fn with_practical_range(self, practical_range: f64) -> Self {
        let is_usable = self.factors[0]
            .shape
            .is_none_or(|shape| self.factors[0].check_value(Parameter::Shape, shape).is_ok());
        let factor = if is_usable { self.factors[0].practical_factor() } else { 1.0 };
        self.with_range(practical_range / factor)
    }

    /// Sets the range from the ρ of the Matérn form in `√(2ν) h / ρ`, for the smoothness that is already set.
    pub fn with_scaled_range(self, scaled_range: f64) -> Self {
        let factor = (2.0 * self.factors[0].shape.unwrap_or(0.5)).sqrt();
        self.with_range(scaled_range / factor)
    }

    fn with_range(mut self, range: f64) -> Self {
        if self.family().has_range() {
            self.factors[0].range = range;
        }
        self
    }

    /// Sets the anisotropy.
    pub fn with_anisotropy(mut self, anisotropy: Anisotropy) -> Self {
        self.factors[0].anisotropy = anisotropy;
        self
    }

    /// The product of two covariances, whose sills multiply. The setters and accessors concern the first.
    pub fn times(mut self, other: Self) -> Self {
        self.sill *= other.sill;
        self.factors.extend(other.factors);
        self
    }

    /// The correlation functions that are multiplied, each with sill 1.
    pub fn factors(&self) -> impl ExactSizeIterator<Item = Self> {
        self.factors.iter().map(|factor| Self { sill: 1.0, factors: vec![factor.clone()] })
    }

    /// The family.
    pub fn family(&self) -> &Family {
        &self.factors[0].family
    }

    /// The partial sill: the variance that this component contributes.
    #[doc(alias = "psill")]
    pub fn sill(&self) -> f64 {
        self.sill
    }

    /// The scale that divides distances along the long axis, if the family has one.
    #[doc(alias("len_scale", "phi", "aRange"))]
    pub fn range(&self) -> Option<f64> {
        self.family().has_range().then_some(self.factors[0].range)
    }

    /// The distance along the long axis at which the correlation has fallen to 0.05 for good, or to 0 if it ever
    /// stays there.
    #[doc(alias = "practicalRange")]
    pub fn practical_range(&self) -> Option<f64> {
        let range = self.range()?;
        Some(if self.factors.len() == 1 {
            range * self.factors[0].practical_factor()
        } else {
            reach(|h| self.share(h))
        })
    }

    /// The smoothness or the exponent, if the family has one.
    #[doc(alias("kappa", "nu", "smoothness"))]
    pub fn shape(&self) -> Option<f64> {
        self.factors[0].shape
    }

    /// The anisotropy.
    pub fn anisotropy(&self) -> Anisotropy {
        self.factors[0].anisotropy
    }

    pub(crate) fn slot(&mut self, factor: usize, parameter: Parameter) -> &mut f64 {
        let Factor { range, shape, anisotropy, .. } = &mut self.factors[factor];
        match parameter {
            Parameter::Range => range,
            Parameter::Shape => shape.get_or_insert(1.0),
            _ => anisotropy.slot(parameter).unwrap_or(&mut self.sill),
        }
    }

    pub(crate) fn value(&self, factor: usize, parameter: Parameter) -> f64 {
        let chosen = &self.factors[factor];
        match parameter {
            Parameter::Range => chosen.range,
            Parameter::Shape => chosen.exponent(),
            _ => chosen.anisotropy.get(parameter).unwrap_or(self.sill),
        }
    }

    /// The share of the sill that is reached at a distance along the long axes.
    pub(crate) fn share(&self, distance: f64) -> f64 {
        self.combine(|factor| factor.share(distance))
    }

    pub(crate) fn share_at(&self, offset: [f64; 3]) -> f64 {
        let stretched = |anisotropy: &Anisotropy| {
            if anisotropy.is_none() { offset } else { times(&anisotropy.matrix(), offset) }
        };
        self.combine(|factor| factor.share(length(stretched(&factor.anisotropy))))
    }

    fn combine(&self, share: impl Fn(&Factor) -> f64) -> f64 {
        self.factors.iter().map(share).reduce(|a, b| a + b - a * b).unwrap_or(0.0)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        for (index, factor) in self.factors.iter().enumerate() {
            let family = &factor.family;
            check::that(
                self.factors.len() == 1 || family.has_range(),
                "product",
                "of covariances that have a range",
                format_args!("of {family}"),
            )?;
            check::that(
                !family.is_noise() || factor.anisotropy.is_none(),
                "anisotropy",
                "left out for noise",
                "not",
            )?;
            if let Some(rule) = family.shape_rule().filter(|_| factor.shape.is_none()) {
                return Err(check::invalid(
                    rule.name,
                    format_args!("given for the {family} family"),
                    "not",
                )
                .into());
            }
            let is_set =
                |&parameter: &Parameter| parameter != Parameter::Shape || factor.shape.is_some();
            for parameter in Parameter::ALL.into_iter().filter(is_set) {
                factor.check_value(parameter, self.value(index, parameter))?;
            }
        }
        Ok(())
    }
}
