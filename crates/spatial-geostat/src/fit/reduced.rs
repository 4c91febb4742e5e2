//! The log-likelihood of a reduced-rank model, whose derivatives are by differences.

use ndarray::{Array1, Array2};
use spatial_core::Monitor;
use spatial_linalg::internal::{Score, Scored, symmetric_eigen};

use super::Space;
use super::profiled::{Columns, Profiled};
use crate::model::Kernel;
use crate::reduced::Knots;
use crate::{Error, Observations, ReducedRank};

const DIFFERENCE: f64 = 1e-3;

pub(super) struct Reduced<'a> {
    space: &'a Space,
    data: &'a Observations,
    knots: Knots,
    points: Vec<[f64; 3]>,
    columns: Columns,
    monitor: Monitor,
}

impl<'a> Reduced<'a> {
    /// The sites of `data` are as the model sees them.
    pub(super) fn new(
        space: &'a Space,
        data: &'a Observations,
        settings: &ReducedRank,
        is_restricted: bool,
        monitor: &Monitor,
    ) -> Result<Self, Error> {
        let knots = Knots::new(settings, &data.sites, &space.model(&[]))?;
        let columns = Columns::new(data, &Vec::from_iter(0..data.values.len()), is_restricted);
        Ok(Self {
            space,
            data,
            knots,
            points: data.sites.iter().collect(),
            columns,
            monitor: monitor.silent(),
        })
    }
}

impl Scored for Reduced<'_> {
    type Error = Error;
    type State = Profiled;

    fn value(&self, point: &[f64]) -> Result<Option<(f64, Profiled)>, Error> {
        let model = self.space.model(point);
        let kernel = Kernel::new(&model, 0.0, self.data.sites.is_geographic(), &[]);
        let noise = |site| model.measurement_error() + self.data.error_variance(site);
        match self.knots.solve(
            (&model, &kernel),
            &self.points,
            &noise,
            self.columns.values.view(),
            &self.monitor,
        ) {
            Err(Error::Numerical(_)) => Ok(None),
            found => found
                .map(|solved| self.columns.profile(solved.log_determinant, solved.whitened.view())),
        }
    }

    /// Takes the score from a quadratic through points within the bounds, whose curvature is then made positive.
    fn score(&self, point: &[f64], _: Profiled) -> Result<Score, Error> {
        let (count, bounds) = (point.len(), &self.space.bounds);
        // A nugget's coordinate is not logarithmic, so its step follows its size.
        let size = |k: usize| {
            if self.space.factor(k).family.is_noise() { point[k].max(1e-3) } else { 1.0 }
        };
        let steps = Array1::from_shape_fn(count, |k| {
            (DIFFERENCE * size(k)).min((bounds[k][1] - bounds[k][0]) / 4.0)
        });
        let centre = Array1::from_shape_fn(count, |k| {
            point[k].max(bounds[k][0] + steps[k]).min(bounds[k][1] - steps[k])
        });
        let at = |moves: &[(usize, f64)]| {
            let mut there = centre.to_vec();
            moves.iter().for_each(|&(k, side)| there[k] += side * steps[k]);
            Ok::<_, Error>(
                self.value(&there)?
                    .ok_or_else(|| crate::conditioning::ill_conditioned(&self.data.sites))?
                    .0,
            )
        };
        let (base, mut rises) = (at(&[])?, Vec::new());
        let (mut gradient, mut curvature) = (Array1::zeros(count), Array2::zeros((count, count)));
        for i in 0..count {
            let (up, down) = (at(&[(i, 1.0)])? - base, at(&[(i, -1.0)])? - base);
            (gradient[i], curvature[(i, i)]) =
                ((up - down) / (2.0 * steps[i]), -(up + down) / steps[i].powi(2));
            for (j, rise) in rises.iter().enumerate() {
                curvature[(i, j)] =
                    (up + rise - (at(&[(i, 1.0), (j, 1.0)])? - base)) / (steps[i] * steps[j]);
                curvature[(j, i)] = curvature[(i, j)];
            }
            rises.push(up);
        }
        gradient += &curvature.dot(&(centre - ndarray::aview1(point)));
        if count == 0 {
            return Ok(Score { gradient, information: curvature });
        }
        let (values, vectors) = symmetric_eigen(curvature.view())?;
        Ok(Score {
            gradient,
            information: (&vectors * &Array1::from(values).abs()).dot(&vectors.t()),
        })
    }
}
