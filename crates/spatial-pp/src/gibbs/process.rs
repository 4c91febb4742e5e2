use ndarray::Array3;
use spatial_core::internal::check;
use spatial_core::{Monitor, Seed, Stream, Warning, WarningKind};
use spatial_geom::Window;
use spatial_mcmc::{Chains, MonteCarlo};

use super::{Chain, Edges, Frame, Interaction, Rule, Space, exact};
use crate::simulate::check_room;
use crate::{Error, InhomogeneousPoisson, PointPattern, PointProcess, Trend};

/// The chains of a trace, and the draws that each keeps.
const TRACE: (usize, usize) = (4, 500);
/// Fewer births and deaths than this for each point draw a warning.
const LEAST_SWEEPS: f64 = 15.0;

type Point = ([f64; 2], u32);

/// A Gibbs process, whose conditional intensity is a [`Trend`] times the factor of an [`Interaction`].
///
/// It is simulated by birth–death–move Metropolis–Hastings, at a cost per step that does not grow with the number of
/// points. By default a pilot run finds that number, and the chain then takes 200 steps for each point, or for each
/// expected without interaction, up to ten times as many. [`GibbsProcess::trace`] shows whether that is enough.
///
/// ```
/// use spatial_pp::{GibbsProcess, PointProcess, Seed, Window};
///
/// let (square, mut stream) = (Window::unit_square(), Seed::new(1).stream(0));
/// assert!(GibbsProcess::strauss(200.0, 0.5, 0.04).exact(true).simulate(&square, &mut stream)?.len() < 180);
/// let error = GibbsProcess::strauss(200.0, 1.5, 0.04).simulate(&square, &mut stream).unwrap_err();
/// assert!(error.to_string().starts_with("`gamma` must be at most 1"));
/// # Ok::<(), spatial_pp::Error>(())
/// ```
///
/// # References
/// Geyer and Møller (1994), Simulation procedures and likelihood inference for spatial point processes, *Scandinavian
/// Journal of Statistics* 21, 359–373. Kendall and Møller (2000), Perfect simulation using dominating processes on ordered
/// spaces, *Advances in Applied Probability* 32, 844–865.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias = "rmh")]
pub struct GibbsProcess {
    trend: Trend,
    interaction: Interaction,
    strengths: Vec<f64>,
    edges: Edges,
    steps: Option<u64>,
    moves: Option<f64>,
    start: Option<PointPattern>,
    is_exact: bool,
    monitor: Monitor,
}

impl GibbsProcess {
    /// Takes a strength for each of [`Interaction::names`]. A trend without types holds for each type of the interaction.
    pub fn new(
        trend: impl Into<Trend>,
        interaction: Interaction,
        strengths: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self {
            trend: trend.into(),
            interaction,
            strengths: strengths.into_iter().collect(),
            edges: Edges::default(),
            steps: None,
            moves: None,
            start: None,
            is_exact: false,
            monitor: Monitor::new(),
        }
    }

    /// The Strauss process.
    pub fn strauss(beta: impl Into<Trend>, gamma: f64, radius: f64) -> Self {
        Self::new(beta, Interaction::strauss(radius), [gamma])
    }

    /// The hard core process.
    pub fn hard_core(beta: impl Into<Trend>, distance: f64) -> Self {
        Self::new(beta, Interaction::hard_core(distance), [])
    }

    /// Sets what lies beyond the window. The default is [`Edges::Open`].
    pub fn edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    /// Sets the length of the chain.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Sets the share of steps that move a point a little. The rest are births and deaths. The default is 0.2; with 1
    /// the number of points stays that of the start.
    pub fn moves(self, share: f64) -> Self {
        Self { moves: Some(share), ..self }
    }

    /// Starts the chain from a pattern. By default it starts empty.
    pub fn start(self, pattern: PointPattern) -> Self {
        Self { start: Some(pattern), ..self }
    }

    /// Draws exactly, by coupling from the past. That suits pairwise interactions that only repel, while the trend times
    /// the area of interaction, weighted by 1 - γ, is below about 2.
    #[doc(alias("rStrauss", "rHardcore"))]
    pub fn exact(self, is_exact: bool) -> Self {
        Self { is_exact, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Runs four chains as a simulation would, and follows each for four times as long. The variables are the number of points
    /// and the statistic of each strength, over the whole torus.
    ///
    /// # Errors
    /// Fails as a simulation does.
    pub fn trace(&self, window: &Window, seed: impl Into<Seed>) -> Result<Chains, Error> {
        let traces = self.with_space(window, |space, rule, coefficients| {
            MonteCarlo::new(TRACE.0).seed(seed).monitor(&self.monitor).collect(|stream| {
                let (mut chain, silent) =
                    (self.started(space, rule, coefficients)?, self.monitor.silent());
                let steps = self.steps.map_or_else(|| chain.pilot(stream, &silent), Ok)?;
                chain.run(steps, stream, &silent)?;
                let follow = |_| {
                    chain.run((4 * steps).div_ceil(TRACE.1 as u64), stream, &silent)?;
                    Ok([&[chain.points().len() as f64], chain.totals.as_slice()].concat())
                };
                (0..TRACE.1).map(follow).collect::<Result<Vec<_>, Error>>()
            })
        })?;
        let names = Vec::from_iter(
            ["points".into()]
                .into_iter()
                .chain(self.interaction.names().iter().map(|name| format!("statistic of {name}"))),
        );
        // A statistic whose strength is zero stays at zero, so it is left out.
        let kept =
            Vec::from_iter((0..names.len()).filter(|&k| k == 0 || self.strengths[k - 1] > 0.0));
        let draws = Array3::from_shape_fn((TRACE.0, TRACE.1, kept.len()), |(chain, draw, k)| {
            traces[chain][draw][kept[k]]
        });
        Ok(Chains::new(kept.iter().map(|&k| &names[k]), draws)?)
    }

    /// One simulation in the window and round it, as far as the chain reaches.
    pub(crate) fn with_surroundings(
        &self,
        window: &Window,
        stream: &mut Stream,
    ) -> Result<PointPattern, Error> {
        self.with_space(window, |space, rule, coefficients| {
            let [x, y] = [0, 1]
                .map(|k| [space.frame.origin[k], space.frame.origin[k] + space.frame.size[k]]);
            let region =
                if self.edges == Edges::Open { Window::rectangle(x, y)? } else { window.clone() };
            PointPattern::clipped_draw(
                self.draw(space, rule, coefficients, stream)?.0,
                &self.types(),
                &region,
            )
        })
    }

    fn draw(
        &self,
        space: Space<'_>,
        rule: &Rule,
        coefficients: &[f64],
        stream: &mut Stream,
    ) -> Result<(Vec<Point>, Option<Warning>), Error> {
        if self.is_exact {
            let repels =
                rule.is_pairwise() && coefficients.iter().all(|&coefficient| coefficient <= 0.0);
            check::that(
                repels,
                "process",
                "pairwise with no gamma above 1, to be drawn exactly",
                self.description(),
            )?;
            return Ok((
                exact::draw(space, rule, coefficients, stream, &self.monitor.silent())?,
                None,
            ));
        }
        let mut chain = self.started(space, rule, coefficients)?;
        chain.abandon_totals();
        let steps = self.steps.map_or_else(|| chain.pilot(stream, &self.monitor), Ok)?;
        chain.run(steps, stream, &self.monitor)?;
        let message = "the chain is too short to forget that it started empty; take more steps, or the default number";
        let is_short = self.start.is_none()
            && steps as f64 * (1.0 - chain.moves) < LEAST_SWEEPS * chain.sweep();
        Ok((
            chain.points().collect(),
            is_short.then(|| Warning::new(WarningKind::PoorMixing, message)),
        ))
    }

    fn types(&self) -> Vec<String> {
        match self.trend.type_names() {
            [] => self.interaction.type_names(),
            names => names.to_vec(),
        }
    }

    fn with_space<T>(
        &self,
        window: &Window,
        work: impl FnOnce(Space<'_>, &Rule, &[f64]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (types, surface) = (self.types(), self.trend.over(window)?);
        let rule = Rule::new(&self.interaction, &types)?;
        let coefficients = rule.coefficients(&self.strengths)?;
        let last = self.trend.kinds() - 1;
        let activity = |place: [f64; 2], kind: u32| surface.at(place, kind.min(last));
        let space = Space {
            frame: Frame::new(window, self.edges, rule.range)?,
            region: (self.edges == Edges::Closed).then_some(window),
            kinds: types.len().max(1) as u32,
            greatest: surface.greatest,
            activity: self.trend.constant().is_none().then_some(&activity),
        };
        // Repulsion leaves room for only so many points, however high the trend.
        check_room((4.0 * surface.mean).min(1e3 / rule.range.powi(2)) * space.measure())?;
        work(space, &rule, &coefficients)
    }

    fn started<'a>(
        &self,
        space: Space<'a>,
        rule: &'a Rule,
        coefficients: &'a [f64],
    ) -> Result<Chain<'a>, Error> {
        let mut chain = Chain::new(space, rule, coefficients)?;
        chain.moves = self.moves.unwrap_or(chain.moves);
        check::that(
            (0.0..=1.0).contains(&chain.moves),
            "moves",
            "a share between 0 and 1",
            chain.moves,
        )?;
        check::that(
            chain.moves < 1.0 || self.start.is_some(),
            "moves",
            "below 1 for a chain that starts empty",
            1,
        )?;
        let Some(start) = &self.start else { return Ok(chain) };
        let kinds = start.kinds_among(&self.types())?;
        let is_refused = |&index: &usize| {
            let place = start.place(index);
            let is_inside = space.frame.wrap(place) == place
                && space.region.is_none_or(|window| window.contains(place));
            !(is_inside && chain.add(place, kinds[index]))
        };
        let rows = start.sites().rows(start.canonical_order().iter().copied().filter(is_refused));
        check::that(
            rows.is_empty(),
            "start",
            "possible under the model, and in the window",
            format_args!("not in {rows}"),
        )?;
        Ok(chain)
    }
}

impl PointProcess for GibbsProcess {
    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        if matches!(self.interaction.0, super::Kind::None) {
            return InhomogeneousPoisson::new(self.trend.clone()).simulate(window, stream);
        }
        let (points, warning) = self.with_space(window, |space, rule, coefficients| {
            self.draw(space, rule, coefficients, stream)
        })?;
        Ok(PointPattern::clipped_draw(points, &self.types(), window)?.with_warnings(warning))
    }

    fn description(&self) -> String {
        format!("{} with trend {}", self.interaction.describe(&self.strengths), self.trend)
    }
}
