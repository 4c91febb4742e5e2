//! The settings of a Gaussian Markov random field, and the conditions that are put on it.

use spatial_lattice::GaussianField;
use spatial_lattice::ndarray::{Array1, Axis};

use super::law::{self, Law};
use super::result::FieldResult;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::lattice::area_settings::{AreaSettings, Islands};
use crate::lattice::area_settings::{Joining, Linking, Weighting, area_analysis};
use crate::lattice::areas::{Areas, explain};
use crate::lattice::neighbours::Neighbours;
use crate::lattice::sheet::Sheet;
use crate::lattice::source::{Input, Source, runs_on_grids};
use crate::output::Kind;
use crate::parameters::{Parameters, describe};
use crate::run::{Context, Environment};
use crate::settings::check;
use crate::settings::choice::choice;

choice! {
    /// The model of a [`Field`].
    pub enum FieldModel {
        /// The conditional autoregression with lambda; or on a whole grid, alpha along x and beta along y.
        Car = "car",
        /// The intrinsic one, scaled so that each component's variances have a geometric mean of 1.
        Icar = "icar",
        /// The intrinsic one whose precision is the graph's Laplacian.
        UnscaledIcar = "unscaled-icar",
    }
}

area_analysis! {
    /// Works with a Gaussian Markov random field: its variances, conditional law, density and draws.
    #[doc(alias = "GMRF", alias = "inla.qsample", alias = "inla.qinv", alias = "inla.scale.model")]
    pub struct Field {
        /// Sets the model.
        model: Option<FieldModel>,
        /// Sets a precision matrix in place of a model, as a table of `row`, `column` and `value` that counts the
        /// input's rows from 1. One triangle is enough.
        precision: Option<Data>,
        /// Sets the model's parameters by name. Every model also has a `mean`, by default 0, and a `variance`, by
        /// default 1, which multiplies its covariances.
        param: Vec<(String, f64)>,
        /// Conditions the field on the values of this column, where it has any.
        given: Option<String>,
        /// Requires the field to sum to this.
        sum: Option<f64>,
        /// Requires the sum of the field times each of these columns to be its number.
        constrain: Vec<(String, f64)>,
        /// Also finds the log-density of the values in this column.
        density: Option<String>,
        /// Sets the number of draws. By default there are none.
        nsim: Option<usize>,
    }
    fn new(model: FieldModel);
    fn run(data) -> FieldResult = "lattice field";
}

runs_on_grids!(Field -> FieldResult);

impl Field {
    /// Starts the settings of the field that has a [`precision`](Self::precision) matrix.
    pub fn of_precision(precision: impl Into<Data>) -> Self {
        Self::default().precision(precision)
    }

    fn check(&self) -> Result<(), Error> {
        let precision = ("precision", self.precision.is_some());
        check::exactly_one(&[("model", self.model.is_some()), precision])?;
        let of_links = [
            ("neighbours", self.neighbours.is_some()),
            ("style", self.weighting.style.is_some()),
            ("decay", self.weighting.decay.is_some()),
            ("islands", self.linking.islands != Islands::Keep),
            ("order", self.linking.order != 1),
            ("periodic", self.linking.periodic),
        ];
        check::excludes(precision, &of_links)?;
        check::finite("sum", self.sum)?;
        check::finite("constrain", self.constrain.iter().map(|(_, total)| *total))?;
        check::count("nsim", self.nsim)
    }

    fn analyse_input(&self, input: Input<'_>, mut context: Context) -> Result<FieldResult, Error> {
        self.check()?;
        let (settings, parameters) = (self.area_settings()?, Parameters::new(&self.param)?);
        context.expect_output(Kind::MAPPED)?;
        let source = settings.read_input(input, &mut context)?;
        source.expect_map(&context)?;
        source.expect_sheet(&context)?;
        let is_anisotropic = self.model == Some(FieldModel::Car)
            && (parameters.has("alpha") || parameters.has("beta"));
        let mut known = vec![("mean", Some(0.0)), ("variance", Some(1.0))];
        match self.model {
            _ if is_anisotropic => known.extend([("alpha", None), ("beta", None)]),
            Some(FieldModel::Car) => known.push(("lambda", None)),
            _ => {}
        }
        let values = parameters.values(&known)?;
        let (law, field, areas) = self.law(&values[2..], &settings, &source, &mut context)?;
        if values[1] <= 0.0 {
            return Err(Error::usage("the variance must be above 0"));
        }
        let field = if values[1] == 1.0 { field } else { field.scaled(values[1])? };
        let field =
            self.restrict(field.with_mean(vec![values[0]; areas.rows.len()])?, &source, &areas)?;
        let variances = field.variances()?;
        let density = |column: &String| {
            Ok::<_, Error>((column.clone(), log_density(&field, column, &source, &areas)?))
        };
        let density = self.density.as_ref().map(density).transpose()?;
        let simulations = self
            .nsim
            .map(|draws| field.simulate(draws, context.seed(), context.monitor()))
            .transpose()?;
        let mut sheet = Sheet::new(source);
        sheet.numbers("mean", &areas, field.mean().iter().copied());
        sheet.numbers("variance", &areas, variances.iter().copied());
        simulations.iter().for_each(|draws| sheet.simulations(&areas, draws.view()));
        let parameters = describe(&known, &values);
        Ok(FieldResult {
            law,
            parameters,
            field,
            variances,
            density,
            simulations,
            sheet,
            areas,
            context,
        })
    }

    /// Gives the field of mean 0 and its areas. The `coefficients` are none, or lambda, or alpha and beta.
    fn law(
        &self,
        coefficients: &[f64],
        settings: &AreaSettings<'_>,
        source: &Source,
        context: &mut Context,
    ) -> Result<(Law, GaussianField, Areas), Error> {
        let (law, field) = match (&self.precision, coefficients) {
            (Some(precision), _) => law::of_precision(precision, source.table().len(), context)?,
            (None, &[alpha, beta]) => law::on_grid(settings, source, [alpha, beta])?,
            _ => {
                let areas = settings.load(source, &[], context)?;
                let (law, field) = match coefficients {
                    &[lambda] => {
                        (Law::Car, GaussianField::car(&areas.weights, lambda).map_err(explain)?)
                    }
                    _ => law::intrinsic(&areas, self.model == Some(FieldModel::Icar))?,
                };
                return Ok((law, field, areas));
            }
        };
        let areas = Areas::of_precision(source, field.precision())?;
        Ok((law, field, areas))
    }

    fn restrict(
        &self,
        mut field: GaussianField,
        source: &Source,
        areas: &Areas,
    ) -> Result<GaussianField, Error> {
        if let Some(column) = &self.given {
            let values = areas.table.numbers(column).map_err(|error| source.blame(error))?;
            field = field.conditional(
                values.iter().copied().enumerate().filter(|(_, value)| !value.is_nan()),
            )?;
        }
        let mut constraints =
            Vec::from_iter(self.sum.map(|total| (Array1::ones(areas.rows.len()), total)));
        for (column, total) in &self.constrain {
            constraints.push((
                areas
                    .table
                    .finite_numbers(column)
                    .map_err(|error| source.blame(error))?
                    .iter()
                    .copied()
                    .collect(),
                *total,
            ));
        }
        let constrain = |field: GaussianField, (row, total): (Array1<f64>, f64)| {
            field.constrained(row.insert_axis(Axis(0)).view(), [total])
        };
        Ok(constraints.into_iter().try_fold(field, constrain)?)
    }
}

fn log_density(
    field: &GaussianField,
    column: &str,
    source: &Source,
    areas: &Areas,
) -> Result<f64, Error> {
    let values = areas.table.finite_numbers(column).map_err(|error| source.blame(error))?;
    let log_density = field.log_density(values.iter().copied())?;
    if !log_density.is_finite() {
        return Err(Error::data(format!(
            "`{column}` has no density, since it breaks a condition or constraint of the field; in an intrinsic field, \
             each component must have the given mean"
        )));
    }
    Ok(log_density)
}
