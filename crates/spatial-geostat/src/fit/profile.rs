use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::{list, number};

use crate::{BoxCox, Error, Fit, Likelihood, Observations};

/// Half the 95% point of chi-square with one degree of freedom.
const DROP: f64 = 1.920_729_410_347_062;
const STEPS: usize = 24;

/// The greatest log-likelihood at each of some values of one parameter. Made by [`Likelihood::profile`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Profile {
    parameter: String,
    value: Vec<f64>,
    log_likelihood: Vec<f64>,
    threshold: f64,
    interval: [Option<f64>; 2],
}

impl Likelihood {
    /// Profiles a parameter outwards from `fit`, which this made from these data, until the likelihood is well
    /// below its 95% threshold. `name` is one of [`Fit::parameters`], its part after the dot, or `lambda`.
    ///
    /// # Errors
    /// Fails unless the likelihood is of all the data together, the template is not `auto` and the name fits one estimated parameter.
    #[doc(alias = "proflik")]
    pub fn profile(&self, data: &Observations, fit: &Fit, name: &str) -> Result<Profile, Error> {
        check::that(
            self.approximation.is_joint() && !self.template.is_auto(),
            "profile",
            "of a named model, and a likelihood of all the data together",
            "of another",
        )?;
        let forms = |model: &crate::Model| {
            Vec::from_iter(model.components.iter().map(|component| component.factors.len()))
        };
        let matches_template = fit.parameters.len() == self.template.unknowns().len()
            && forms(&fit.model) == forms(&self.template.skeleton());
        let maximum = fit
            .log_likelihood
            .filter(|_| matches_template)
            .ok_or_else(|| check::invalid("fit", "one that this likelihood made", "another"))?;
        let names = Vec::from_iter(
            fit.parameters
                .iter()
                .map(|parameter| parameter.name())
                .chain(self.estimates_box_cox.then_some("lambda")),
        );
        let index =
            match Vec::from_iter((0..names.len()).filter(|&index| {
                names[index] == name || names[index].rsplit('.').next() == Some(name)
            }))[..]
            {
                [index] => index,
                _ => {
                    return Err(check::invalid(
                        "profile",
                        format_args!("one of {}", list(&names, usize::MAX)),
                        name,
                    )
                    .into());
                }
            };
        let (quick, lambda) =
            (self.clone().std_errors(false), fit.box_cox.filter(|_| self.estimates_box_cox));
        let space = self
            .space(&lambda.map_or_else(|| Ok(data.clone()), |box_cox| data.transformed(box_cox))?)?
            .0;
        let (estimate, error, bounds) = match fit.parameters.get(index) {
            Some(parameter) => (parameter.estimate(), parameter.std_error(), space.limits(index)),
            None => (lambda.map_or(1.0, BoxCox::lambda), Some(0.1), [-5.0, 5.0]),
        };
        let is_relative = bounds[0] > 0.0 && estimate > 0.0;
        let first_step = match (error, is_relative) {
            (Some(error), _) => 0.3 * if is_relative { (error / estimate).min(1.0) } else { error },
            (None, true) => 0.1,
            (None, false) => 0.01 * space.slope(index, 0.0),
        };
        let (mut found, mut interval) = (vec![(estimate, maximum)], [None; 2]);
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            let (mut last, mut model, mut step) =
                ((estimate, maximum), fit.model.clone(), sign * first_step);
            for _ in 0..STEPS {
                let value = if is_relative { last.0 * step.exp() } else { last.0 + step }
                    .clamp(bounds[0], bounds[1]);
                if (value - last.0) * sign <= 0.0 || last.1 < maximum - 2.0 * DROP {
                    break;
                }
                let next = match space.unknowns.get(index) {
                    None => quick.fit_from(&data.transformed(BoxCox::new(value)?)?, None),
                    Some(unknown) => {
                        let mut held = quick.clone();
                        held.template.hold(unknown, value);
                        if lambda.is_some() {
                            held.fit_transformed(data, None)
                        } else {
                            held.fit_from(data, Some(&model))
                        }
                    }
                };
                let next = match next {
                    Err(
                        Error::IllConditioned { .. }
                        | Error::DuplicateSites { .. }
                        | Error::NoVariation {},
                    ) => break,
                    next => next?,
                };
                let profiled = next.log_likelihood.unwrap_or(f64::NAN);
                if profiled < maximum - DROP && interval[side].is_none() {
                    // The root of the drop is nearly linear in the coordinate that is stepped.
                    let [from, to] =
                        [last.1, profiled].map(|level| (maximum - level).max(0.0).sqrt());
                    let share = (DROP.sqrt() - from) / (to - from);
                    interval[side] = Some(if is_relative {
                        last.0 * (value / last.0).powf(share)
                    } else {
                        last.0 + (value - last.0) * share
                    });
                }
                step *= if last.1 - profiled < 0.1 { 1.3 } else { 1.0 };
                (last, model) = ((value, profiled), next.model);
                found.push(last);
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (value, log_likelihood) = found.into_iter().unzip();
        Ok(Profile {
            parameter: names[index].into(),
            value,
            log_likelihood,
            threshold: maximum - DROP,
            interval,
        })
    }
}

impl Profile {
    /// The parameter's full name.
    pub fn parameter(&self) -> &str {
        &self.parameter
    }

    /// Its values, in increasing order.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.value)
    }

    /// The log-likelihood at each.
    pub fn log_likelihoods(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.log_likelihood)
    }

    /// The log-likelihood at the ends of the interval.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The 95% likelihood-ratio interval. An end is none if the data do not bound the parameter there.
    pub fn interval(&self) -> [Option<f64>; 2] {
        self.interval
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = self.interval.map(|end| end.map_or("its bound".into(), number));
        write!(
            f,
            "The 95% profile likelihood interval of {} runs from {low} to {high}.",
            self.parameter
        )
    }
}
