//! Turns a Gibbs model's regression into estimates, and those into a result.

use ndarray::{Array1, Array2, s};
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_core::{Coefficient, Warning, WarningKind};
use spatial_linalg::internal::Link;

use super::variance::{Equations, covariance};
use super::{GibbsFitter, GibbsMethod, Problem, monte_carlo, takacs_fiksel};
use crate::model::Structure;
use crate::{Edges, Error, PatternFit, PatternModel};

/// The estimates, in terms of a [`Problem`]'s columns.
pub(crate) struct Estimate {
    pub(crate) theta: Array1<f64>,
    /// The maximum and the curvature of the regression that every method starts with.
    pub(super) value: f64,
    pub(crate) information: Array2<f64>,
    equations: Equations,
    /// The covariance of `theta`, if the method gives it directly.
    pub(crate) covariance: Option<Array2<f64>>,
    warnings: Vec<Warning>,
}

impl GibbsFitter {
    /// The method that is really used. Without an interaction, Takacs–Fiksel and Monte Carlo reduce to the
    /// pseudolikelihood.
    fn method_used(&self) -> GibbsMethod {
        match self.method {
            GibbsMethod::TakacsFiksel | GibbsMethod::MonteCarlo
                if self.interaction.range() == 0.0 =>
            {
                GibbsMethod::Pseudolikelihood
            }
            method => method,
        }
    }

    pub(crate) fn estimate(&self, problem: &Problem<'_>) -> Result<Estimate, Error> {
        let (link, equations) = match self.method {
            GibbsMethod::Logistic => (Link::Logit, Equations::Logistic),
            _ => (Link::Log, Equations::Pseudolikelihood),
        };
        let (upper, free) = (
            problem.upper(),
            problem.maximise(link, &vec![f64::INFINITY; problem.unknowns()], &self.monitor)?,
        );
        let is_valid = free.point.iter().zip(&upper).all(|(coefficient, most)| coefficient <= most);
        let found =
            if is_valid { free.clone() } else { problem.maximise(link, &upper, &self.monitor)? };
        let mut estimate = Estimate {
            theta: found.point,
            value: found.value,
            information: found.information,
            equations,
            covariance: None,
            warnings: Vec::new(),
        };
        match self.method_used() {
            GibbsMethod::TakacsFiksel => {
                let (theta, combinations, converged) = takacs_fiksel::minimise(
                    problem,
                    estimate.theta,
                    self.tests.is_none(),
                    &self.monitor,
                )?;
                (estimate.theta, estimate.equations) = (theta, Equations::Combined(combinations));
                let message = "the Takacs–Fiksel search did not converge; choose other test functions, or another method";
                estimate
                    .warnings
                    .extend((!converged).then(|| Warning::new(WarningKind::NotConverged, message)));
            }
            GibbsMethod::MonteCarlo => {
                let draws = check::at_least("draws", self.draws, 100)?;
                let maximum = monte_carlo::maximise(
                    problem,
                    &estimate.theta,
                    self.edges,
                    draws,
                    self.seed,
                    &self.monitor,
                )?;
                (estimate.theta, estimate.covariance) =
                    (maximum.estimates().to_vec().into(), Some(maximum.covariance().to_owned()));
                estimate.warnings.extend_from_slice(maximum.warnings());
            }
            GibbsMethod::Pseudolikelihood | GibbsMethod::Logistic => {}
        }
        for k in (0..upper.len()).filter(|&k| estimate.theta[k] >= upper[k]) {
            let (name, most) = (problem.name(k), number(upper[k].exp()));
            let wanted = if free.point[k] > upper[k] {
                format!(", though the data suggest {}", number(free.point[k].exp()))
            } else {
                String::new()
            };
            let message = format!(
                "`{name}` is held at {most}, above which the process does not exist{wanted}; for points that attract each other, \
                 fit a cluster model, or Geyer's or area interaction"
            );
            estimate.warnings.push(Warning::new(WarningKind::ParameterAtBound, message));
        }
        for (name, _) in
            self.interaction.names().iter().zip(&problem.is_zero).filter(|(_, is_zero)| **is_zero)
        {
            let message = format!(
                "`{name}` is 0, since no point beyond the border has such a neighbour; it acts as a hard core, and has no standard error"
            );
            estimate.warnings.push(Warning::new(WarningKind::ParameterAtBound, message));
        }
        Ok(estimate)
    }

    pub(super) fn model(
        &self,
        problem: &Problem<'_>,
        estimate: &Estimate,
    ) -> Result<PatternModel, Error> {
        let (coefficients, logs) = problem.natural(estimate.theta.view());
        let (interaction, strengths) =
            (self.interaction.0.clone(), logs.into_iter().map(f64::exp).collect());
        let structure = Structure::Gibbs { interaction, strengths, edges: self.edges };
        PatternModel::log_linear(
            problem.pattern.window(),
            problem.terms.clone(),
            coefficients,
            structure,
        )
    }

    pub(crate) fn report(
        &self,
        problem: &Problem<'_>,
        mut estimate: Estimate,
    ) -> Result<PatternFit, Error> {
        let (trend, size) = (problem.trend_columns(), estimate.theta.len());
        let found = estimate
            .covariance
            .take()
            .or_else(|| covariance(problem, &estimate.theta, &estimate.equations));
        let message = "there are too few close pairs to estimate standard errors; use Monte Carlo maximum likelihood";
        estimate
            .warnings
            .extend(found.is_none().then(|| Warning::new(WarningKind::UndefinedValues, message)));
        estimate.warnings.extend(self.coarse_quadrature_warning(problem));
        let mut transform = Array2::eye(size);
        transform.slice_mut(s![..trend, ..trend]).assign(&problem.transform);
        let covariance = transform
            .dot(&found.unwrap_or_else(|| Array2::from_elem((size, size), f64::NAN)))
            .dot(&transform.t());
        let (errors, (coefficients, logs)) =
            (covariance.diag().sqrt(), problem.natural(estimate.theta.view()));

        let is_poisson = self.interaction.range() == 0.0;
        let exponentiated = |name: &str, log: f64, error: Option<f64>| {
            Coefficient::new(name, log.exp(), error.map(|error| error * log.exp()))
        };
        let mut parameters = Vec::from_iter(problem.terms.formula.terms().is_empty().then(|| {
            exponentiated(
                if is_poisson { "intensity" } else { "beta" },
                coefficients[0],
                Some(errors[0]),
            )
        }));
        let error_of = |k: usize| {
            problem
                .estimated()
                .position(|statistic| statistic == k)
                .map(|place| errors[trend + place])
        };
        parameters.extend(
            self.interaction
                .names()
                .iter()
                .enumerate()
                .map(|(k, name)| exponentiated(name, logs[k], error_of(k))),
        );
        parameters.extend(
            self.interaction
                .settings()
                .into_iter()
                .map(|(name, value)| Coefficient::new(name, value, None)),
        );

        let value = (self.method_used() == GibbsMethod::Pseudolikelihood).then_some(estimate.value);
        let warnings = [problem.pattern.warnings(), &estimate.warnings].concat();
        Ok(PatternFit {
            coefficients: (0..trend)
                .map(|k| {
                    Coefficient::new(&problem.terms.names[k], coefficients[k], Some(errors[k]))
                })
                .collect(),
            parameters,
            covariance,
            log_likelihood: value.filter(|_| is_poisson),
            log_pseudolikelihood: value.filter(|_| !is_poisson),
            ..PatternFit::new(self.model(problem, &estimate)?, self.describe(problem), warnings)
        })
    }

    fn coarse_quadrature_warning(&self, problem: &Problem<'_>) -> Option<Warning> {
        let (bounds, range) = (problem.pattern.window().bounds(), self.interaction.range());
        let needed = (bounds.width().max(bounds.height()) / range).ceil();
        let is_coarse = range > 0.0
            && self.method != GibbsMethod::Logistic
            && self.method != GibbsMethod::MonteCarlo
            && !self.interaction.names().is_empty()
            && (self.cells(problem.pattern, &problem.terms) as f64) < needed;
        is_coarse.then(|| {
            let message = format!("the quadrature's cells are wider than the range, which biases the interaction towards none; use well over {needed} a side, or the logistic method");
            Warning::new(WarningKind::BeyondValidRange, message)
        })
    }

    fn describe(&self, problem: &Problem<'_>) -> String {
        let (cells, is_poisson) =
            (self.cells(problem.pattern, &problem.terms), self.interaction.range() == 0.0);
        let method = match self.method_used() {
            GibbsMethod::Pseudolikelihood if is_poisson => {
                format!("maximum likelihood on {cells} by {cells} cells")
            }
            GibbsMethod::Pseudolikelihood => {
                format!("maximum pseudolikelihood on {cells} by {cells} cells")
            }
            GibbsMethod::Logistic => format!(
                "logistic regression on {cells} by {cells} dummy points, seed {}",
                self.seed
            ),
            GibbsMethod::TakacsFiksel => format!("Takacs–Fiksel on {cells} by {cells} cells"),
            GibbsMethod::MonteCarlo => format!(
                "Monte Carlo maximum likelihood from {}, seed {}",
                count(self.draws, "draw"),
                self.seed
            ),
        };
        match self.edges {
            _ if problem.border > 0.0 => {
                let (used, all) = (problem.nodes.data.len(), problem.pattern.len());
                format!(
                    "{method}; a border of {} leaves {used} of {all} points",
                    number(problem.border)
                )
            }
            _ if is_poisson => method,
            Edges::Periodic => method + "; periodic edges",
            _ => method + "; no edge correction",
        }
    }
}
