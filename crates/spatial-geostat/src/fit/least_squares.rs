use spatial_core::internal::check;
use spatial_core::{Warning, WarningKind};
use spatial_linalg::Minimiser;
use spatial_linalg::internal::non_negative_least_squares;

use super::diagnosis::doubts;
use crate::{Component, EmpiricalVariogram, Error, Fit, Model, Template};

const MOST_COMPONENTS: usize = 8;
/// Practical ranges are sought from this share of the least lag, to this multiple of the greatest.
const SEARCH: [f64; 2] = [0.25, 100.0];
const GRID_POINTS: f64 = 4096.0;
const STARTS: usize = 8;

/// Fits a model to an empirical variogram by weighted least squares.
///
/// It minimises `Σ N / h² * (γ - model(h))²` over the bins, with `N` pairs at mean distance `h`, as
/// gstat does by default. No starting values are needed, and the units do not matter: for given ranges
/// the best sills follow from a linear problem, so the ranges are scanned on a logarithmic grid and the
/// best few are then refined.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LeastSquares {
    template: Template,
}

impl LeastSquares {
    /// Prepares to estimate the values that `template` leaves out.
    pub fn new(template: Template) -> Self {
        Self { template }
    }

    /// Fits the model.
    ///
    /// # Errors
    /// Fails if the variogram is zero or has fewer bins than there are unknowns, and unless the
    /// template has one to eight valid components.
    pub fn fit(&self, variogram: &EmpiricalVariogram) -> Result<Fit, Error> {
        self.template.check()?;
        let terms = &self.template.terms;
        let expected = format_args!("between 1 and {MOST_COMPONENTS}");
        check::that(
            (1..=MOST_COMPONENTS).contains(&terms.len()),
            "components",
            expected,
            terms.len(),
        )?;
        let ranges = terms.iter().filter(|term| term.has_free_range()).count();
        let parameters = ranges + terms.iter().filter(|term| term.sill.is_none()).count();

        let mut warnings = variogram.warnings().to_vec();
        let problem = Problem::new(&self.template, variogram, parameters)?;
        if problem.lags.len() < variogram.pairs().len() {
            let message = "the fit leaves out the first bin, whose pairs are all at distance zero";
            warnings.push(Warning::new(WarningKind::InputIgnored, message));
        }
        if parameters == 0 {
            let message =
                "every value in the model is given, so nothing is estimated; leave some out";
            warnings.push(Warning::new(WarningKind::Assumption, message));
        }
        let (log_ranges, converged) = problem.search(ranges)?;
        let (components, relative_squares) = problem.best_sills(&log_ranges);
        let model = Model::new(components)?;
        if !converged {
            let message = "the fit did not converge; try fewer components, or fix a range";
            warnings.push(Warning::new(WarningKind::NotConverged, message));
        }
        warnings.extend(doubts(&self.template, &model, problem.lag_range()));
        Ok(Fit {
            model,
            sum_of_squares: relative_squares * problem.total_squares,
            converged,
            warnings,
        })
    }
}

struct Problem<'a> {
    template: &'a Template,
    lags: Vec<f64>,
    semivariances: Vec<f64>,
    /// Scaled so that the model of zero has a sum of squares of 1.
    root_weights: Vec<f64>,
    total_squares: f64,
}

impl<'a> Problem<'a> {
    fn new(
        template: &'a Template,
        variogram: &EmpiricalVariogram,
        parameters: usize,
    ) -> Result<Self, Error> {
        let first = usize::from(variogram.distances()[0] == 0.0);
        let lags: Vec<f64> = variogram.distances().into_iter().skip(first).copied().collect();
        if lags.len() < parameters.max(1) {
            return Err(Error::TooFewBins { parameters, bins: lags.len() });
        }
        let semivariances: Vec<f64> =
            variogram.semivariances().into_iter().skip(first).copied().collect();
        let pairs = variogram.pairs().into_iter().skip(first);
        let mut root_weights: Vec<f64> =
            pairs.zip(&lags).map(|(&n, lag)| (n as f64).sqrt() / lag).collect();
        let length = root_weights
            .iter()
            .zip(&semivariances)
            .fold(0.0, |length, (w, g)| (w * g).hypot(length));
        if length == 0.0 {
            return Err(Error::NoVariation {});
        }
        let greatest = semivariances.iter().copied().fold(0.0, f64::max);
        let found = format_args!("at most {greatest:e}; rescale the values");
        check::that(greatest > 1e-120, "semivariance", "above 1e-120 somewhere", found)?;
        root_weights.iter_mut().for_each(|weight| *weight /= length);
        Ok(Self { template, lags, semivariances, root_weights, total_squares: length * length })
    }

    fn lag_range(&self) -> [f64; 2] {
        [self.lags[0], self.lags[self.lags.len() - 1]]
    }

    /// The components and their sum of squares, given the logarithms of the free practical ranges in
    /// units of the greatest lag.
    fn best_sills(&self, log_ranges: &[f64]) -> (Vec<Component>, f64) {
        let mut free_ranges = log_ranges.iter().map(|log| log.exp() * self.lag_range()[1]);
        let mut target: Vec<f64> =
            self.semivariances.iter().zip(&self.root_weights).map(|(g, w)| g * w).collect();
        let (mut ranges, mut columns) = (Vec::new(), Vec::new());
        for term in &self.template.terms {
            let range = match term.has_free_range() {
                true => {
                    free_ranges.next().map(|practical| practical / term.family.practical_factor())
                }
                false => term.range,
            };
            let range = range.unwrap_or(1.0);
            let shares = self.lags.iter().map(|lag| term.family.semivariance(lag / range));
            let column = shares.zip(&self.root_weights).map(|(share, weight)| share * weight);
            match term.sill {
                Some(sill) => {
                    target.iter_mut().zip(column).for_each(|(rest, unit)| *rest -= sill * unit)
                }
                None => columns.push(column.collect()),
            }
            ranges.push(range);
        }
        let (sills, squares) = non_negative_least_squares(&columns, &target);
        let mut sills = sills.into_iter();
        let components = self.template.terms.iter().zip(ranges).map(|(term, range)| {
            Component::new(
                term.family.clone(),
                term.sill.or_else(|| sills.next()).unwrap_or(0.0),
                range,
            )
        });
        (components.collect(), squares)
    }

    fn search(&self, ranges: usize) -> Result<(Vec<f64>, bool), Error> {
        if ranges == 0 {
            return Ok((Vec::new(), true));
        }
        let [nearest, furthest] = self.lag_range();
        let [low, high] = [(SEARCH[0] * nearest / furthest).ln(), SEARCH[1].ln()];
        let side = (GRID_POINTS.powf(1.0 / ranges as f64).round() as usize).min(256);
        let strides: Vec<usize> = (0..ranges as u32).map(|axis| side.pow(axis)).collect();
        let point = |cell: usize| -> Vec<f64> {
            let step = (high - low) / side as f64;
            strides
                .iter()
                .map(|stride| low + ((cell / stride % side) as f64 + 0.5) * step)
                .collect()
        };
        let heights: Vec<f64> =
            (0..side.pow(ranges as u32)).map(|cell| self.best_sills(&point(cell)).1).collect();

        // Starting from each valley's floor, not from the lowest cells, reaches distinct minima.
        let is_floor = |&cell: &usize| {
            strides.iter().all(|&stride| {
                let place = cell / stride % side;
                (place == 0 || heights[cell] <= heights[cell - stride])
                    && (place + 1 == side || heights[cell] <= heights[cell + stride])
            })
        };
        let mut floors: Vec<usize> = (0..heights.len()).filter(is_floor).collect();
        floors.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
        floors.dedup_by(|a, b| (heights[*a] - heights[*b]).abs() <= 1e-12 * heights[*b]);
        let mut best = (f64::INFINITY, point(0), false);
        for &cell in floors.iter().take(STARTS) {
            let search =
                Minimiser::new(point(cell)).lower(vec![low; ranges]).upper(vec![high; ranges]);
            let minimum =
                search.tolerance(1e-12).minimise(|log_ranges| self.best_sills(log_ranges).1)?;
            if minimum.value() < best.0 * (1.0 - 1e-9) {
                best = (minimum.value(), minimum.point().to_vec(), minimum.converged());
            }
        }
        Ok((best.1, best.2))
    }
}
