//! Weighted least squares on all direct and cross-variograms, by the projections of Goulard and Voltz (1992).

use std::fmt;

use ndarray::{Array1, Array2};
use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::{Warning, WarningKind};
use spatial_linalg::Minimiser;
use spatial_linalg::internal::symmetric_eigen;

use crate::fit::{Bins, Space};
use crate::variogram::mean_square;
use crate::{
    Component, Coregionalisation, EmpiricalVariogram, Error, LeastSquares, Model, Observations,
    Parameter, Template, Variogram,
};

const MOST_SWEEPS: usize = 20_000;

/// A fitted linear model of coregionalisation. Made by [`Coregionalisation::fit`].
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CoregionalisationFit {
    model: Coregionalisation,
    #[serde(skip)]
    variograms: Vec<([usize; 2], EmpiricalVariogram)>,
    converged: bool,
    warnings: Vec<Warning>,
}

/// The bins of a pair of standardised variables.
struct Curve {
    variables: [usize; 2],
    bins: Bins,
    root_weights: Array1<f64>,
    values: Array1<f64>,
}

/// Fits the matrices of sills for given shapes. Also returns their relative sum of squares, and whether the iteration
/// converged.
fn best_sills(
    curves: &[Curve],
    count: usize,
    shapes: &Model,
) -> Result<(Vec<Array2<f64>>, f64, bool), Error> {
    let columns = Vec::from_iter(curves.iter().map(|curve| {
        Vec::from_iter(
            shapes
                .components
                .iter()
                .map(|shape| Array1::from(curve.bins.shares(shape)) * &curve.root_weights),
        )
    }));
    let mut residuals =
        Vec::from_iter(curves.iter().map(|curve| &curve.values * &curve.root_weights));
    let squares = |residuals: &[Array1<f64>]| {
        residuals
            .iter()
            .zip(curves)
            .map(|(residual, curve)| {
                residual.dot(residual)
                    * if curve.variables[0] == curve.variables[1] { 1.0 } else { 2.0 }
            })
            .sum::<f64>()
    };
    let (mut sills, total) =
        (vec![Array2::<f64>::zeros((count, count)); shapes.components.len()], squares(&residuals));
    let mut last = total;
    for _ in 0..MOST_SWEEPS {
        for (structure, sills) in sills.iter_mut().enumerate() {
            // The weights are unequal, so the gradient step is scaled by the largest curvature among the entries.
            let largest_curvature = columns
                .iter()
                .map(|column| column[structure].dot(&column[structure]))
                .fold(1e-300, f64::max);
            let mut next = sills.clone();
            for ((Curve { variables: [i, j], .. }, columns), residual) in
                curves.iter().zip(&columns).zip(&residuals)
            {
                next[(*j, *i)] += columns[structure].dot(residual) / largest_curvature;
            }
            let (values, vectors) = symmetric_eigen(next.view())?;
            let root =
                vectors * Array1::from_iter(values.iter().map(|value| value.max(0.0).sqrt()));
            next = Array2::from_shape_fn((count, count), |(i, j)| root.row(i).dot(&root.row(j)));
            for ((curve, columns), residual) in curves.iter().zip(&columns).zip(&mut residuals) {
                residual.scaled_add(
                    sills[curve.variables] - next[curve.variables],
                    &columns[structure],
                );
            }
            *sills = next;
        }
        let earlier = std::mem::replace(&mut last, squares(&residuals));
        if earlier - last <= 1e-15 * total {
            return Ok((sills, last / total, true));
        }
    }
    Ok((sills, last / total, false))
}

impl Coregionalisation {
    /// Fits the template's structures to all the variables at once, with weights of pairs over squared distance.
    /// Each variable is scaled by its spread, so the units do not matter. Ranges and shapes are common to all.
    ///
    /// # Errors
    /// Fails unless there are 2 to 20 variables, each two of which share sites, and the template names its families
    /// and leaves their sills free. Also fails as [`LeastSquares::fit`] does.
    #[doc(alias = "fit.lmc")]
    pub fn fit(
        template: &Template,
        variogram: &Variogram,
        data: &[Observations],
    ) -> Result<CoregionalisationFit, Error> {
        let (count, unknowns) = (data.len(), template.unknowns());
        check::that((2..=20).contains(&count), "variables", "between 2 and 20", count)?;
        let free_sills = unknowns
            .iter()
            .filter(|unknown| {
                unknown.parameter == Parameter::Sill
                    && !unknown.bounds.iter().any(|bound| bound.is_normal())
            })
            .count();
        let is_usable = !template.is_auto()
            && template.deformation.is_none()
            && free_sills == template.terms.len();
        check::that(
            is_usable,
            "model",
            "a sum of families with free sills, as in `nugget + spherical`",
            template,
        )?;
        let variogram = LeastSquares::new(template.clone())
            .variogram(variogram.clone().cutoff(variogram.cutoff_for(&data[0].sites)?))
            .settings(&data[0].sites);
        let singles = data
            .iter()
            .map(|variable| {
                LeastSquares::new(template.clone()).variogram(variogram.clone()).fit(variable)
            })
            .collect::<Result<Vec<_>, _>>()?;
        let spreads =
            Vec::from_iter(data.iter().map(|variable| {
                mean_square(&variable.trend.least_squares(&variable.values).1).sqrt()
            }));
        let (mut variograms, mut curves, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for variables @ [i, j] in (0..count).flat_map(|j| (0..=j).map(move |i| [i, j])) {
            let estimate = match if i == j {
                variogram.estimate(&data[i])
            } else {
                variogram.cross(&data[i], &data[j])
            } {
                Err(Error::TooFewSites { .. } | Error::NoPairs { .. }) if i != j => {
                    return Err(check::invalid(
                        "variables",
                        "measured together at some nearby sites, for a cross-variogram",
                        format_args!("not, for numbers {} and {}", i + 1, j + 1),
                    )
                    .into());
                }
                estimate => estimate?,
            };
            warnings.extend(estimate.warnings.iter().cloned());
            let (bins, variable) = (Bins::new(&estimate), &data[i]);
            let error = f64::from(i == j)
                * (0..variable.values.len()).map(|site| variable.error_variance(site)).sum::<f64>()
                / variable.values.len() as f64;
            let root_weights =
                bins.pairs.iter().zip(&bins.lags).map(|(pairs, lag)| pairs.sqrt() / lag).collect();
            curves.push(Curve {
                variables,
                values: bins
                    .values
                    .iter()
                    .map(|value| (value - error) / (spreads[i] * spreads[j]))
                    .collect(),
                root_weights,
                bins,
            });
            variograms.push((variables, estimate));
        }
        let mut shapes = template.clone();
        unknowns
            .iter()
            .filter(|unknown| unknown.parameter == Parameter::Sill)
            .for_each(|sill| shapes.hold(sill, 1.0));
        let space = Space::new(&shapes, 1.0, curves[0].bins.lag_range(), None)?;
        let objective = |point: &[f64]| {
            best_sills(&curves, count, &space.model(point)).map_or(f64::INFINITY, |found| found.1)
        };
        let mut point = singles
            .iter()
            .map(|fit| space.point(fit.model()))
            .min_by(|a, b| objective(a).total_cmp(&objective(b)))
            .unwrap_or_default();
        let mut converged = true;
        if !point.is_empty() {
            let [lower, upper] =
                [0, 1].map(|side| space.bounds.iter().map(move |bounds| bounds[side]));
            let minimum = Minimiser::new(point)
                .lower(lower)
                .upper(upper)
                .monitor(&variogram.monitor.silent())
                .minimise(objective)?;
            (point, converged) = (minimum.point().to_vec(), minimum.converged());
        }
        let shapes = space.finished(&point);
        let (sills, _, sills_converged) = best_sills(&curves, count, &shapes)?;
        converged &= sills_converged;
        warnings.extend((!converged).then(|| {
            Warning::new(
                WarningKind::NotConverged,
                "the fit did not converge; try fewer structures, or fix their ranges",
            )
        }));
        let scaled = |(shape, sills): (Component, Array2<f64>)| {
            (
                shape,
                Array2::from_shape_fn(sills.dim(), |(i, j)| {
                    sills[(i, j)] * (spreads[i] * spreads[j])
                }),
            )
        };
        Ok(CoregionalisationFit {
            model: Self::new(shapes.components.into_iter().zip(sills).map(scaled))?
                .fitted_at(&data[0].sites),
            variograms,
            converged,
            warnings,
        })
    }
}

impl CoregionalisationFit {
    /// The model.
    pub fn model(&self) -> &Coregionalisation {
        &self.model
    }

    /// The direct and cross-variograms that it was fitted to, each with its two variables.
    pub fn variograms(&self) -> impl ExactSizeIterator<Item = ([usize; 2], &EmpiricalVariogram)> {
        self.variograms.iter().map(|(variables, variogram)| (*variables, variogram))
    }

    /// Whether the search ended at a minimum.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// Warnings about the variograms and the search.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for CoregionalisationFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Linear model of coregionalisation: {}\n{}",
            if self.converged { "converged" } else { "not converged" },
            self.model
        )
    }
}
