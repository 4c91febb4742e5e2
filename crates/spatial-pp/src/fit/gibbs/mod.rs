//! Poisson and Gibbs models.

mod estimate;
mod monte_carlo;
mod problem;
mod takacs_fiksel;
mod variance;

use std::sync::Arc;

use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_core::{Monitor, Seed, Warning, WarningKind};

pub(super) use self::estimate::Estimate;
pub(super) use self::problem::Problem;
use super::{Nodes, PatternFit};
use crate::gibbs::{Conditional, Rule};
use crate::trend::Terms;
use crate::{Edges, Error, Interaction, PatternModel, PointPattern, TrendFormula};

/// How a [`GibbsFitter`] estimates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GibbsMethod {
    /// Maximum pseudolikelihood by Berman and Turner's quadrature. For a Poisson model it is maximum likelihood.
    #[default]
    Pseudolikelihood,
    /// Logistic regression of the data against random dummy points, which has no bias from a coarse quadrature.
    Logistic,
    /// Takacs and Fiksel's method, which brings the residuals of several test functions as near zero as they go.
    TakacsFiksel,
    /// Monte Carlo maximum likelihood, from the pseudolikelihood's estimate. It is the most precise under strong interaction.
    MonteCarlo,
}

/// Fits a Poisson or Gibbs model whose conditional intensity is `exp(trend) × Π γ_k ^ change_k`.
///
/// Standard errors allow for the interaction. Strengths stay within the range where the process exists, with a warning if
/// the data would take them beyond it. Time and memory grow with the quadrature's cells and the points.
///
/// ```
/// use spatial_pp::{GibbsFitter, GibbsProcess, Interaction, PointProcess, Seed, Window};
///
/// let window = Window::rectangle([0.0, 4.0], [0.0, 4.0])?;
/// let pattern = GibbsProcess::strauss(200.0, 0.5, 0.04).simulate(&window, &mut Seed::new(1).stream(0))?;
/// let fit = GibbsFitter::new(Interaction::strauss(0.04)).fit(&pattern)?;
/// let gamma = fit.parameter("gamma").ok_or("no gamma")?;
/// assert!((gamma.estimate() - 0.5).abs() < 3.0 * gamma.std_error().ok_or("no error")?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Baddeley and Turner (2000), Practical maximum pseudolikelihood for spatial point patterns, *Australian and New Zealand
/// Journal of Statistics* 42, 283–322. Baddeley, Coeurjolly, Rubak and Waagepetersen (2014), Logistic regression for spatial
/// Gibbs point processes, *Biometrika* 101, 377–392. Coeurjolly and Rubak (2013), Fast covariance estimation for innovations
/// computed from a spatial Gibbs point process, *Scandinavian Journal of Statistics* 40, 669–684.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias = "ppm")]
pub struct GibbsFitter {
    interaction: Interaction,
    trend: Option<TrendFormula>,
    method: GibbsMethod,
    tests: Option<Interaction>,
    cells: Option<usize>,
    edges: Edges,
    border: Option<f64>,
    draws: usize,
    seed: Seed,
    monitor: Monitor,
}

impl GibbsFitter {
    /// Prepares a fit by pseudolikelihood, with the border correction.
    pub fn new(interaction: Interaction) -> Self {
        Self {
            interaction,
            trend: None,
            method: GibbsMethod::default(),
            tests: None,
            cells: None,
            edges: Edges::default(),
            border: None,
            draws: 4000,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }

    /// Prepares a fit of a Poisson model.
    pub fn poisson() -> Self {
        Self::new(Interaction::none())
    }

    /// Sets the trend. By default it is a constant, or under a multitype interaction one for each type.
    pub fn trend(self, trend: TrendFormula) -> Self {
        Self { trend: Some(trend), ..self }
    }

    /// Sets the method.
    pub fn method(self, method: GibbsMethod) -> Self {
        Self { method, ..self }
    }

    /// For Takacs–Fiksel, tests with the trend's terms and the statistics of `tests`. By default those are the model's own,
    /// and the numbers of neighbours in four rings up to its range.
    pub fn test_functions(self, tests: Interaction) -> Self {
        Self { tests: Some(tests), ..self }
    }

    /// Sets the cells along each side of the bounding rectangle. The default is 256 to 2,048: enough for 64 to a point, 3 to
    /// the range, and 2 to a raster's cell.
    pub fn quadrature(self, cells: usize) -> Self {
        Self { cells: Some(cells), ..self }
    }

    /// Sets what lies beyond the window. The default is [`Edges::Open`].
    pub fn edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    /// Sets the width of the border whose points count only as neighbours. With open edges the default is the range.
    pub fn border(self, width: f64) -> Self {
        Self { border: Some(width), ..self }
    }

    /// Sets the draws in each round of Monte Carlo maximum likelihood. The default is 4,000.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets the seed of the logistic and Monte Carlo methods. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Fits the model.
    ///
    /// # Errors
    /// Fails in a box, without points beyond the border, if the trend is undefined in part of the window, if the data break
    /// a hard core, or if a term is redundant or has no finite estimate.
    pub fn fit(&self, pattern: &PointPattern) -> Result<PatternFit, Error> {
        let problem = self.problem(pattern, self.terms(pattern)?)?;
        self.report(&problem, self.estimate(&problem)?)
    }

    /// Fits with the radius whose interaction has the greatest pseudolikelihood, under one border and quadrature. The
    /// standard errors take that radius as known.
    ///
    /// # Errors
    /// Fails without radii, or as [`GibbsFitter::fit`] does.
    #[doc(alias = "profilepl")]
    pub fn profile(
        &self,
        pattern: &PointPattern,
        radii: impl IntoIterator<Item = f64>,
        interaction: impl Fn(f64) -> Interaction,
    ) -> Result<PatternFit, Error> {
        let mut radii = Vec::from_iter(radii);
        radii.sort_by(f64::total_cmp);
        let last = check::at_least("radii", radii.len(), 1)? - 1;
        let (middle, widest) = (interaction(radii[last / 2]), interaction(radii[last]));
        let terms = Self { interaction: widest.clone(), ..self.clone() }.terms(pattern)?;
        let cells =
            self.cells.or(Some(Nodes::default_cells(pattern, middle.range(), Some(&terms))));
        let border = self.border.or((self.edges == Edges::Open).then(|| widest.range()));
        let (task, monitor) = (self.monitor.task("radii", radii.len()), self.monitor.silent());
        let height = |&radius: &f64| {
            let trial = Self {
                interaction: interaction(radius),
                method: GibbsMethod::Pseudolikelihood,
                cells,
                border,
                monitor: monitor.clone(),
                ..self.clone()
            };
            let value = trial.estimate(&trial.problem(pattern, terms.clone())?)?.value;
            Ok(task.advance(1).map(|()| [radius, value])?)
        };
        let profile: Vec<[f64; 2]> = radii.iter().map(height).collect::<Result<_, Error>>()?;
        let best =
            (0..=last).fold(0, |best, k| if profile[k][1] > profile[best][1] { k } else { best });
        let mut fit =
            Self { interaction: interaction(radii[best]), cells, ..self.clone() }.fit(pattern)?;
        fit.method +=
            &format!("; radius profiled from {} to {}", number(radii[0]), number(radii[last]));
        fit.warnings.extend((last > 1 && [0, last].contains(&best)).then(|| {
            let message = format!(
                "the best radius, {}, is at the end of those tried; try others beyond it",
                number(radii[best])
            );
            Warning::new(WarningKind::ParameterAtBound, message)
        }));
        Ok(PatternFit { profile, ..fit })
    }

    /// Fits the estimates alone, without standard errors, for terms that are already fixed.
    pub(crate) fn refit(
        &self,
        pattern: &PointPattern,
        terms: Arc<Terms>,
    ) -> Result<PatternModel, Error> {
        let problem = self.problem(pattern, terms)?;
        self.model(&problem, &self.estimate(&problem)?)
    }

    pub(super) fn terms(&self, pattern: &PointPattern) -> Result<Arc<Terms>, Error> {
        pattern.require_planar("model fitting")?;
        let is_multitype = !self.interaction.type_names().is_empty();
        let trend = match &self.trend {
            Some(trend) => trend.clone(),
            None if is_multitype => TrendFormula::new("type".parse()?),
            None => TrendFormula::default(),
        };
        let types = if is_multitype || trend.uses_types() {
            &pattern.require_types()?.names[..]
        } else {
            &[]
        };
        Ok(Arc::new(trend.terms(pattern.window(), types)?))
    }

    pub(super) fn problem<'a>(
        &self,
        pattern: &'a PointPattern,
        terms: Arc<Terms>,
    ) -> Result<Problem<'a>, Error> {
        pattern.require_points(1)?;
        let (kinds, types, range) = (
            pattern.kinds_among(&terms.types)?,
            terms.types.len().max(1),
            self.interaction.range(),
        );
        let rings = || Interaction::piecewise([0.25, 0.5, 0.75, 1.0].map(|share| share * range));
        let tests = (self.method == GibbsMethod::TakacsFiksel && range > 0.0)
            .then(|| self.tests.clone().unwrap_or_else(rings));
        let conditional = |interaction: &Interaction| {
            Conditional::new(Rule::new(interaction, &terms.types)?, pattern, &kinds, self.edges)
        };
        let conditionals: Vec<_> = [&self.interaction]
            .into_iter()
            .chain(&tests)
            .map(conditional)
            .collect::<Result<_, _>>()?;
        let widest = tests.map_or(range, |tests| tests.range().max(range));
        let border = check::non_negative(
            "border",
            self.border.unwrap_or(if self.edges == Edges::Open { widest } else { 0.0 }),
        )?;
        let nodes = match (self.method, self.cells(pattern, &terms)) {
            (GibbsMethod::Logistic, cells) => {
                Nodes::stratified(pattern, &kinds, types, cells, &mut self.seed.stream(0))?
            }
            (_, cells) => Nodes::on_grid(pattern, &kinds, types, cells)?,
        };
        Problem::new(pattern, terms, conditionals, &nodes, border, &self.monitor)
    }

    fn cells(&self, pattern: &PointPattern, terms: &Terms) -> usize {
        self.cells
            .unwrap_or_else(|| Nodes::default_cells(pattern, self.interaction.range(), Some(terms)))
    }
}
