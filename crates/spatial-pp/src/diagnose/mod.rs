//! Residuals of a fitted model.

mod measure;
mod residual;
mod result;

use spatial_core::internal::check;
use spatial_core::{Monitor, Seed, Warning, WarningKind};
use spatial_geom::{Grid, Raster};
use spatial_mcmc::MonteCarlo;

use self::measure::Measure;
pub use self::residual::Residual;
pub use self::result::{ResidualCurve, Residuals};
use crate::fit::Nodes;
use crate::trend::Covariate;
use crate::trend::gap::Gap;
use crate::{Error, PatternModel, PointPattern, PointProcess};

/// The points on each curve, and the cells along the longer side of the smoothed field.
const LEVELS: usize = 64;
const FIELD_CELLS: f64 = 128.0;
/// The simulations that may be thrown away for each one kept, because the model cannot be fitted to them.
const REDRAWS: usize = 50;

/// Checks a fitted model by its residuals: their smoothed field, their running sums along each variable, and a Q–Q plot.
///
/// Here λ is the conditional intensity of a Gibbs model, beyond its border, and otherwise the intensity. The first two show a
/// wrong trend, and the last a wrong interaction. Their bands are the pointwise extremes of simulations from the model, to each
/// of which the trend and the strengths are fitted again by quadrature.
///
/// ```
/// use spatial_pp::*;
///
/// let sloping = InhomogeneousPoisson::new(Trend::function(|[x, _]| 1000.0 * x, 1000.0));
/// let pattern = sloping.simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let flat = GibbsFitter::poisson().fit(&pattern)?;
/// let residuals = Diagnosis::new(Residual::Raw).simulations(19).run(flat.model(), &pattern)?;
/// assert!(residuals.lurking()[0].share_outside() > 0.8); // The trend in x was left out.
/// # Ok::<(), Error>(())
/// ```
///
/// # References
/// Baddeley, Turner, Møller and Hazelton (2005), Residual analysis for spatial point processes, *JRSS B* 67, 617–666.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("diagnose.ppm", "qqplot.ppm", "lurking", "residuals.ppm"))]
pub struct Diagnosis {
    residual: Residual,
    covariates: Vec<Covariate>,
    bandwidth: Option<f64>,
    cells: Option<usize>,
    simulations: usize,
    refits: bool,
    seed: Seed,
    monitor: Monitor,
}

impl Diagnosis {
    /// Prepares a check with 39 simulations, whose extremes make pointwise 95% bands.
    pub fn new(residual: Residual) -> Self {
        Self {
            residual,
            covariates: Vec::new(),
            bandwidth: None,
            cells: None,
            simulations: 39,
            refits: true,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }

    /// Adds a variable that may be lurking, after x, y and the model's own covariates.
    pub fn covariate(mut self, name: impl Into<String>, raster: Raster) -> Self {
        self.covariates.push(Covariate { name: name.into(), raster, extends: false });
        self
    }

    /// Sets the standard deviation of the field's Gaussian kernel. The default is an eighth of the shorter side.
    pub fn bandwidth(self, bandwidth: f64) -> Self {
        Self { bandwidth: Some(bandwidth), ..self }
    }

    /// Sets the [quadrature](crate::GibbsFitter::quadrature).
    pub fn quadrature(self, cells: usize) -> Self {
        Self { cells: Some(cells), ..self }
    }

    /// Sets the number of simulations. With none there are no bands and no Q–Q plot.
    pub fn simulations(self, simulations: usize) -> Self {
        Self { simulations, ..self }
    }

    /// Sets whether each simulation is fitted again, as by default. Turn it off for data that the model was not fitted to.
    pub fn refit(self, refits: bool) -> Self {
        Self { refits, ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Computes the residuals of `pattern`.
    ///
    /// # Errors
    /// Fails if the model or a covariate is undefined in part of its window, if the model forbids the pattern, or if a
    /// simulation fails.
    pub fn run(&self, model: &PatternModel, pattern: &PointPattern) -> Result<Residuals, Error> {
        let (model, window, bounds) =
            (model.clone().monitor(&self.monitor), pattern.window(), pattern.window().bounds());
        let range = model.interaction().map_or(0.0, |(interaction, ..)| interaction.range());
        let cells =
            self.cells.unwrap_or_else(|| Nodes::default_cells(pattern, range, model.terms()));
        let bandwidth =
            check::positive("bandwidth", self.bandwidth.unwrap_or(window.shortest_side() / 8.0))?;
        let along = |side: f64| {
            ((FIELD_CELLS * side / bounds.width().max(bounds.height())).ceil() as usize).min(cells)
        };
        let observed = Measure::new(&model, pattern, self.residual, cells)?;
        let grid = Grid::new(bounds, along(bounds.width()), along(bounds.height()))?;

        let in_model = model.terms().map_or(&[][..], |terms| &terms.covariates);
        let rasters = Vec::from_iter(
            in_model
                .iter()
                .cloned()
                .chain(self.covariates.iter().map(|extra| extra.with_rim(window))),
        );
        let variable =
            |k: usize, place: [f64; 2]| if k < 2 { place[k] } else { rasters[k - 2].at(place) };
        let names = Vec::from_iter(
            ["x", "y"].into_iter().chain(rasters.iter().map(|covariate| covariate.name.as_str())),
        );
        if let Some(k) = (0..names.len()).find(|&k| names[..k].contains(&names[k])) {
            return Err(check::invalid(
                "covariate",
                "named apart from x, y and the model's own",
                names[k],
            )
            .into());
        }
        let found = observed.nodes.data.len() as f64;
        let mismatch = (self.refits && (found - observed.expected).abs() > 2.0 * found.sqrt()).then(|| {
            let message = format!("the model expects {:.0} points where there are {found}, so it seems to be of other data; check the type and the window, or turn off refitting", observed.expected);
            Warning::new(WarningKind::PoorFit, message)
        });
        let levels = |k: usize| {
            let values =
                Vec::from_iter(observed.nodes.places.iter().map(|&place| variable(k, place)));
            observed.nodes.require_defined(
                pattern,
                |node| values[node].is_finite(),
                |_, _| Gap::MissingCovariate(names[k].to_string()),
            )?;
            let [low, high] =
                [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
            Ok(Vec::from_iter(
                (0..LEVELS).map(|step| low + (high - low) * step as f64 / (LEVELS - 1) as f64),
            ))
        };
        let levels: Vec<Vec<f64>> = (0..names.len()).map(levels).collect::<Result<_, Error>>()?;
        // A summary holds the smoothed field, and each variable's curve followed by the field's quantiles.
        let summarise = |measure: &Measure| {
            let field = measure.smoothed(grid, bandwidth, model.trend().kinds())?;
            let curves = levels
                .iter()
                .enumerate()
                .map(|(k, levels)| measure.cumulative(|place| variable(k, place), levels));
            let curves = Vec::from_iter(curves.chain([quantiles(&field)]));
            Ok::<_, Error>((field, curves))
        };
        let (field, curves) = summarise(&observed)?;

        let simulate = |stream: &mut spatial_core::Stream| {
            let mut attempts = (0..=REDRAWS).map(|_| {
                let simulated = model.simulate(window, stream)?;
                let refitted =
                    self.refits.then(|| model.refitted(&simulated, cells)).transpose()?;
                Ok(summarise(&Measure::new(
                    refitted.as_ref().unwrap_or(&model),
                    &simulated,
                    self.residual,
                    cells,
                )?)?
                .1)
            });
            let outcome = attempts
                .by_ref()
                .take(REDRAWS)
                .find(|outcome| !outcome.as_ref().is_err_and(Error::is_about_the_data));
            outcome
                .or_else(|| attempts.next())
                .unwrap_or_else(|| unreachable!("one attempt is held back"))
        };
        let simulated = match self.simulations {
            0 => Vec::new(),
            count => {
                MonteCarlo::new(count).seed(self.seed).monitor(&self.monitor).collect(simulate)?
            }
        };
        let runs = |k: usize| {
            Vec::from_iter(
                simulated.iter().map(|replicate: &Vec<Vec<f64>>| replicate[k].as_slice()),
            )
        };
        let expected = (0..LEVELS).map(|level| {
            runs(names.len()).iter().map(|run| run[level]).sum::<f64>() / simulated.len() as f64
        });
        Ok(Residuals {
            residual: self.residual,
            total: observed.masses.iter().sum(),
            bandwidth,
            simulations: self.simulations,
            seed: self.seed,
            lurking: (0..names.len())
                .map(|k| {
                    ResidualCurve::new(names[k], levels[k].clone(), curves[k].clone(), &runs(k))
                })
                .collect(),
            quantiles: (self.simulations > 0).then(|| {
                ResidualCurve::new(
                    "Q–Q",
                    expected.collect(),
                    curves[names.len()].clone(),
                    &runs(names.len()),
                )
            }),
            at_points: observed.atoms,
            warnings: pattern.warnings().iter().cloned().chain(mismatch).collect(),
            field,
        })
    }
}

fn quantiles(field: &Raster) -> Vec<f64> {
    let mut values = Vec::from_iter(field.values().iter().copied().filter(|value| !value.is_nan()));
    values.sort_unstable_by(f64::total_cmp);
    (0..LEVELS)
        .map(|k| values.get((2 * k + 1) * values.len() / (2 * LEVELS)).copied().unwrap_or(f64::NAN))
        .collect()
}
