//! Moran's I of least-squares residuals, which are correlated even when the errors are not.

use ndarray::ArrayView1;
use spatial_core::internal::check;

use super::global::{Statistic, linked_areas, varying};
use super::links::Links;
use super::permutation::Null;
use crate::{Assumption, Autocorrelation, AutocorrelationTest, Error, Observations, Weights};

impl Autocorrelation {
    /// Tests the least-squares residuals of `data` with Moran's I.
    ///
    /// The moments are exact for normal errors, whatever [`Autocorrelation::assume`] says, and islands count towards
    /// n. Permutations shuffle the residuals and take the trend out of them again (Freedman and Lane, 1983).
    ///
    /// # Errors
    /// Fails for other statistics, for missing responses, if the terms are collinear or fit exactly, and as
    /// [`Autocorrelation::test`] does.
    #[doc(alias("lm.morantest", "MoranRes"))]
    pub fn test_residuals(
        &self,
        data: &Observations,
        weights: &Weights,
    ) -> Result<AutocorrelationTest, Error> {
        check::that(
            self.statistic == Statistic::Moran,
            "statistic",
            "Moran's I for residuals",
            self.statistic.name(),
        )?;
        weights.checked(data.values.iter().copied())?;
        linked_areas(weights)?;
        let fit = data.least_squares()?;
        let (basis, links, matrix) = (&fit.basis, Links::new(weights), weights.to_matrix()?);
        let sums = links.sums();

        // With M the residual projection and U the symmetric part of W, these are tr(MU) and tr(MUMU).
        let lagged = (matrix.dot_columns(basis.view())?
            + matrix.transpose().dot_columns(basis.view())?)
            / 2.0;
        let within = basis.t().dot(&lagged);
        let (trace, square) =
            (-within.diag().sum(), sums.s1 / 2.0 - 2.0 * lagged.pow2().sum() + within.pow2().sum());
        let (freedom, scale) =
            ((basis.nrows() - basis.ncols()) as f64, basis.nrows() as f64 / sums.s0);
        let (mean, second) =
            (trace / freedom, (2.0 * square + trace * trace) / (freedom * (freedom + 2.0)));
        let [mean, variance] = varying([mean, second - mean * mean])?;
        let name = "Moran's I of the residuals".into();
        let null = Null {
            name,
            expected: scale * mean,
            variance: scale * scale * variance,
            is_reversed: false,
        };

        let measure = |shuffled: &[f64], statistic: &mut [f64]| {
            let shuffled = ArrayView1::from(shuffled);
            let rest = &shuffled - basis.dot(&shuffled.dot(basis));
            statistic[0] = scale * links.sum(rest.as_slice().unwrap_or_default(), |a, b| a * b)
                / rest.dot(&rest);
        };
        let test = self.sampling.test(&fit.residuals.to_vec(), vec![null], measure)?.remove(0);
        Ok(AutocorrelationTest {
            assumption: Assumption::Normality,
            warnings: weights.graph().warnings().to_vec(),
            ..test
        })
    }
}
