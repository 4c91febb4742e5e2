use ndarray::{Array1, ArrayView1};
use spatial_core::internal::check;
use spatial_core::internal::text::count;
use spatial_core::{Coefficient, Formula, Table, Warning, WarningKind};
use spatial_geom::Sites;

use crate::trend::Trend;
use crate::{BoxCox, Error, Model};

/// A finite value at each of some sites, from a field whose mean is constant or a linear trend.
///
/// ```
/// use spatial_geostat::{Observations, Sites, Table};
///
/// let table = Table::new().with_numbers("x", [0.0, 1.0, 2.0])?.with_numbers("z", [1.0, 3.0, 5.0])?;
/// let data = Observations::from_formula(Sites::from_points([[0.0], [1.0], [2.0]])?, &"z ~ x".parse()?, &table)?;
/// assert!((data.least_squares_trend()[1].estimate() - 2.0).abs() < 1e-14);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("geodata", "as.geodata"))]
pub struct Observations {
    pub(crate) sites: Sites,
    pub(crate) values: Vec<f64>,
    pub(crate) trend: Trend,
    pub(crate) errors: Option<Vec<f64>>,
    pub(crate) box_cox: Option<BoxCox>,
    pub(crate) warnings: Vec<Warning>,
}

impl Observations {
    /// Pairs the sites with their values, under a constant unknown mean.
    ///
    /// # Errors
    /// Fails unless there is one finite value for each site, naming the rows that have none.
    pub fn new(sites: Sites, values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let trend = Trend::constant(sites.len());
        Self { sites, values: Vec::new(), trend, errors: None, box_cox: None, warnings: Vec::new() }
            .with_values(values)
    }

    /// Takes the values and the trend from a formula such as `log(zinc) ~ sqrt(dist)`, with a row of `table` for
    /// each site. Terms may be coordinates, for universal kriging, or covariates, for an external drift.
    ///
    /// # Errors
    /// Fails if the formula cannot be evaluated, or its terms are collinear.
    pub fn from_formula(sites: Sites, formula: &Formula, table: &Table) -> Result<Self, Error> {
        let data = Self::new(sites, formula.response(table)?)?;
        Ok(Self { trend: Trend::new(formula, table)?, ..data })
    }

    /// Gives each datum a measurement error of its own variance, on top of any that the model has.
    ///
    /// # Errors
    /// Fails unless there is one for each site, naming the rows where it is negative or not finite.
    pub fn with_error_variances(
        self,
        variances: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        let variances = Vec::from_iter(variances);
        check::length("error variances", variances.len(), self.values.len())?;
        let rows = self
            .sites
            .rows((0..variances.len()).filter(|&site| !(0.0..1e100).contains(&variances[site])));
        check::that(
            rows.is_empty(),
            "error variance",
            "finite and not negative",
            format_args!("not in {rows}"),
        )?;
        Ok(Self { errors: Some(variances), ..self })
    }

    /// Transforms the values. Models and error variances are then on the new scale.
    ///
    /// # Errors
    /// Fails with the rows whose values are not positive, or if they are already transformed.
    pub fn transformed(&self, box_cox: BoxCox) -> Result<Self, Error> {
        check::that(
            self.box_cox.is_none(),
            "values",
            "transformed only once",
            "already transformed",
        )?;
        let rows = self.sites.rows((0..self.values.len()).filter(|&site| self.values[site] <= 0.0));
        if !rows.is_empty() {
            return Err(Error::NotPositive { rows });
        }
        Self { box_cox: Some(box_cox), ..self.clone() }
            .with_values(self.values.iter().map(|&value| box_cox.apply(value)))
    }

    /// Replaces the data at each shared location by their mean, with a warning that lists the rows.
    #[must_use]
    pub fn averaged(&self) -> Self {
        let (groups, mut all) = (self.sites.coincident(), self.clone());
        let mut is_kept = vec![true; self.values.len()];
        for group in &groups {
            let mean = |of: &dyn Fn(usize) -> f64| {
                group.iter().map(|&site| of(site)).sum::<f64>() / group.len() as f64
            };
            all.values[group[0]] = mean(&|site| self.values[site]);
            (0..self.trend.terms()).for_each(|term| {
                all.trend.basis[(group[0], term)] = mean(&|site| self.trend.basis[(site, term)])
            });
            all.errors.iter_mut().for_each(|errors| {
                errors[group[0]] = mean(&|site| self.error_variance(site)) / group.len() as f64
            });
            group[1..].iter().for_each(|&site| is_kept[site] = false);
        }
        let rows = self.sites.rows(groups.concat());
        all.warnings.extend((!groups.is_empty()).then(|| {
            let message = format!(
                "averaged the values at {}: {rows}",
                count(groups.len(), "shared location")
            );
            Warning::new(WarningKind::DuplicateLocations, message).with_rows(rows)
        }));
        all.subset(|site| is_kept[site])
    }

    pub(crate) fn with_values(self, values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let values = Vec::from_iter(values);
        check::length("values", values.len(), self.sites.len())?;
        let rows = self
            .sites
            .rows((0..values.len()).filter(|&site| !(0.0..1e50).contains(&values[site].abs())));
        if rows.is_empty() {
            Ok(Self { values, ..self })
        } else {
            Err(Error::InvalidValues { rows })
        }
    }

    pub(crate) fn subset(&self, keep: impl Fn(usize) -> bool) -> Self {
        let kept = Vec::from_iter((0..self.values.len()).filter(|&site| keep(site)));
        let pick = |values: &Vec<f64>| kept.iter().map(|&site| values[site]).collect();
        Self {
            sites: self.sites.filter(keep),
            values: pick(&self.values),
            trend: self.trend.subset(&kept),
            errors: self.errors.as_ref().map(pick),
            box_cox: self.box_cox,
            warnings: self.warnings.clone(),
        }
    }

    /// The sites.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    /// The values, after any transformation.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.values)
    }

    /// The values less their ordinary least squares trend.
    pub fn residuals(&self) -> Array1<f64> {
        self.trend.least_squares(&self.values).1.into()
    }

    /// The ordinary least squares coefficients of the trend. They have no standard errors, which need a model.
    pub fn least_squares_trend(&self) -> Vec<Coefficient> {
        self.trend.coefficients(self.trend.least_squares(&self.values).0.view(), None, false)
    }

    /// The locations whose values were averaged. Results computed from the data repeat these.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn error_variance(&self, site: usize) -> f64 {
        self.errors.as_ref().map_or(0.0, |errors| errors[site])
    }

    /// Whether nothing but rounding is left after the trend.
    pub(crate) fn is_constant(&self) -> bool {
        let greatest =
            |values: &[f64]| values.iter().fold(0.0, |most, value| value.abs().max(most));
        greatest(&self.trend.least_squares(&self.values).1) <= 1e-14 * greatest(&self.values)
    }

    /// Refuses two data at one site that no measurement error tells apart.
    pub(crate) fn require_distinct(&self, has_error: bool) -> Result<(), Error> {
        let mut shared = if has_error { Vec::new() } else { self.sites.coincident() };
        shared.iter_mut().for_each(|group| group.retain(|&site| self.error_variance(site) == 0.0));
        shared.retain(|group| group.len() > 1);
        shared.first().map_or(Ok(()), |first| {
            Err(Error::DuplicateSites {
                rows: self.sites.rows(first.iter().copied()),
                locations: shared.len(),
            })
        })
    }

    /// Refuses an intrinsic model unless the mean has an unknown constant.
    pub(crate) fn require_intercept(
        &self,
        model: &Model,
        is_mean_known: bool,
    ) -> Result<(), Error> {
        let reason = "a power or linear variogram has no covariance, so the mean must include an unknown constant";
        let is_usable = !model.is_intrinsic() || self.trend.has_intercept && !is_mean_known;
        if is_usable {
            Ok(())
        } else {
            Err(Error::InvalidModel { text: format!("{model:.4}"), reason: reason.into() })
        }
    }
}
