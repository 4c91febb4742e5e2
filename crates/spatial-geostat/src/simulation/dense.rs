//! Methods that decompose a covariance matrix.

use ndarray::{Array1, Array2, Axis, s};
use spatial_core::internal::{check, memory, parallel};
use spatial_core::{Warning, WarningKind};
use spatial_linalg::Cholesky;
use spatial_linalg::internal::symmetric_eigen;

use super::request::{Purpose, Request};
use crate::Error;
use crate::conditioning::explain;
use crate::model::{Lags, Packed};

const STABILISER: f64 = 1e-10;
const LANDMARKS: usize = 1500;

pub(super) fn cholesky(
    request: &Request<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Array2<f64>, Error> {
    let (points, kernel) = (Vec::from_iter(request.sites.iter()), &request.kernel);
    memory::room_for(
        (points.len() as f64).powi(2),
        format_args!("a Cholesky factor for {} points", points.len()),
        "simulate sequentially",
    )?;
    let factorise = |added: f64| {
        Cholesky::of_lower_triangle(
            kernel.matrix(&points, |_| added * kernel.variance, true),
            request.monitor,
        )
    };
    let factor = match factorise(0.0) {
        Err(spatial_linalg::Error::NotPositiveDefinite { .. }) => {
            let message = format!(
                "the covariance matrix is singular within rounding, so a nugget of {STABILISER:e} of the sill was added"
            );
            warnings.push(Warning::new(WarningKind::IllConditioned, message));
            factorise(STABILISER)
        }
        factor => factor,
    };
    let (factor, mut fields) =
        (factor.map_err(explain(request.sites))?, request.noise(Purpose::Points, points.len()));
    parallel::each(fields.rows_mut()).for_each(|mut field| {
        for point in (0..field.len()).rev() {
            let noise = std::mem::take(&mut field[point]);
            field
                .slice_mut(s![point..])
                .scaled_add(noise, &factor.lower().slice(s![point.., point]));
        }
    });
    Ok(fields)
}

pub(super) fn karhunen_loeve(
    request: &Request<'_>,
    terms: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Array2<f64>, Error> {
    check::that(
        (1..=LANDMARKS).contains(&terms),
        "terms",
        format_args!("between 1 and {LANDMARKS}"),
        terms,
    )?;
    let (points, kernel, nugget) =
        (Vec::from_iter(request.sites.iter()), &request.kernel, request.nugget());
    let mut landmarks = points.clone();
    request.seed(Purpose::Path).stream(0).shuffle(&mut landmarks);
    landmarks.truncate(LANDMARKS);
    let (values, vectors) = symmetric_eigen(kernel.matrix(&landmarks, |_| -nugget, false).view())?;
    let terms = values
        .iter()
        .take(terms)
        .take_while(|&&value| value > 1e-12 * kernel.variance * landmarks.len() as f64)
        .count();
    let functions = (&vectors.slice(s![.., ..terms])
        / &Array1::from_iter(values[..terms].iter().map(|value| value.sqrt())))
        .t()
        .as_standard_layout()
        .into_owned();
    let (packed, noise, task) = (
        Packed::new(&landmarks),
        request.noise(Purpose::Basis, terms),
        request.monitor.task("points", points.len()),
    );
    let mut fields = request.noise(Purpose::Points, points.len()) * nugget.sqrt();
    let add = |lags: &mut Lags,
               (mut column, &point): (ndarray::ArrayViewMut1<'_, f64>, &[f64; 3])| {
        let loadings = functions
            .dot(&ndarray::aview1(&kernel.row(lags, point, &packed.blocks, false)[..packed.len]));
        column += &noise.dot(&loadings);
        task.advance(1).map(|()| loadings.dot(&loadings))
    };
    let kept = parallel::each(fields.axis_iter_mut(Axis(1)).zip(&points))
        .try_map_with(Lags::default, add)?;
    let lost = 1.0 - (nugget + kept.iter().sum::<f64>() / kept.len() as f64) / kernel.variance;
    let message = format!(
        "{terms} terms leave out {:.2}% of the variance, so the fields are too smooth; take more for finer detail",
        100.0 * lost
    );
    warnings.extend((lost > 5e-5).then(|| Warning::new(WarningKind::Assumption, message)));
    Ok(fields)
}
