//! `spatial lattice field`.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, ValueEnum};
use serde_json::{Map, Value, json};
use spatial_core::internal::text::{count, list, number};
use spatial_lattice::ndarray::{Array1, Axis};
use spatial_lattice::{GaussianField, GridAutoregression, IntrinsicField, SparseMatrix};
use spatial_plot::{Figure, Palette};

use super::areas::{AreaOptions, Areas, explain};
use super::sheet::Sheet;
use super::source::{FileOrGrid, Source};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::Kind;
use crate::parameters::{Parameters, describe};
use crate::report::{fields, panels};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Choice {
    /// The conditional autoregression with lambda; or on a whole grid, alpha along x and beta along y
    Car,
    /// The intrinsic one, scaled so that each component's variances have a geometric mean of 1
    Icar,
    /// The intrinsic one whose precision is the graph's Laplacian
    UnscaledIcar,
}

/// Work with a Gaussian Markov random field: its variances, conditional law, density and draws
///
/// Every model also has the parameters mean (0) and variance (1), which multiplies its covariances. -o adds the means,
/// variances and draws to the input, as a table or features.
#[derive(Args)]
#[command(group = ArgGroup::new("law").required(true), after_help = "Example:
  spatial lattice field datasets/nc-sids.geojson --model icar --nsim 2 --plot field.png")]
pub(crate) struct Options {
    #[command(flatten)]
    input: FileOrGrid,
    /// The model
    #[arg(long, group = "law")]
    model: Option<Choice>,
    /// A CSV file of a precision matrix: row, column and value, counting the input's rows from 1
    #[arg(long, value_name = "FILE", group = "law", conflicts_with_all = ["neighbours", "style", "decay", "islands", "order", "periodic"])]
    precision: Option<PathBuf>,
    #[command(flatten)]
    parameters: Parameters,
    /// Condition on the values of this column where it has any
    #[arg(long, value_name = "COL")]
    given: Option<String>,
    /// Require the field to sum to this
    #[arg(long, value_name = "TOTAL", allow_negative_numbers = true, value_parser = options::finite)]
    sum: Option<f64>,
    /// Require the sum of the field times a column to be this; it may be repeated
    #[arg(long, value_name = "COL=TOTAL", value_parser = options::named_number)]
    constrain: Vec<(String, f64)>,
    /// Give the log-density of the values in this column
    #[arg(long, value_name = "COL")]
    density: Option<String>,
    /// The number of draws
    #[arg(long, value_name = "N", value_parser = options::count)]
    nsim: Option<usize>,
    #[command(flatten)]
    areas: AreaOptions,
}

/// A field of mean 0, and what there is to say of it.
struct Law {
    field: GaussianField,
    text: String,
    json: Value,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        let source = self.input.read(&self.areas.places, context)?;
        source.expect_map(context)?;
        let mut sheet = Sheet::new(&source, context)?;
        let is_anisotropic = self.model == Some(Choice::Car)
            && (self.parameters.has("alpha") || self.parameters.has("beta"));
        let mut known = vec![("mean", Some(0.0)), ("variance", Some(1.0))];
        match self.model {
            _ if is_anisotropic => known.extend([("alpha", None), ("beta", None)]),
            Some(Choice::Car) => known.push(("lambda", None)),
            _ => {}
        }
        let values = self.parameters.values(&known)?;
        let is_own = is_anisotropic || self.precision.is_some();
        let law = match &self.precision {
            Some(path) => Some(read_precision(path, source.table().len(), context)?),
            None => {
                is_anisotropic.then(|| self.on_grid(&source, values[2], values[3])).transpose()?
            }
        };
        let areas = match &law {
            Some(law) => Areas::of_precision(&source, law.field.precision())?,
            None => self.areas.load(&source, &[], context)?,
        };
        let law = match law {
            Some(law) => law,
            None if self.model == Some(Choice::Car) => Law {
                field: GaussianField::car(&areas.weights, values[2]).map_err(explain)?,
                text: "Conditional autoregression".into(),
                json: json!({}),
            },
            None => self.intrinsic(&areas)?,
        };
        if values[1] <= 0.0 {
            return Err(Failure::usage("the variance must be above 0"));
        }
        let field = if values[1] == 1.0 { law.field } else { law.field.scaled(values[1])? };
        let field =
            self.restrict(field.with_mean(vec![values[0]; areas.rows.len()])?, &source, &areas)?;

        let (variances, (described, parameters)) = (field.variances()?, describe(&known, &values));
        let [least, most] =
            [f64::min, f64::max].map(|pick| number(variances.iter().copied().fold(f64::NAN, pick)));
        let heading = if is_own { count(areas.rows.len(), "area") } else { areas.heading() };
        let mut text = format!(
            "{heading}\n{}\nParameters: {described}\nIt varies in {}, with variances from {least} to {most}",
            law.text,
            count(field.dimension(), "dimension")
        );
        let mut json = fields(
            if is_own { json!({"areas": areas.rows.len()}) } else { areas.json() },
            law.json,
        )?;
        json.extend(Map::from_iter([
            ("parameters".into(), parameters),
            ("dimension".into(), field.dimension().into()),
        ]));
        if let Some(column) = &self.density {
            let log_density = field.log_density(
                areas
                    .table
                    .finite_numbers(column)
                    .map_err(|error| source.blame(error))?
                    .iter()
                    .copied(),
            )?;
            if !log_density.is_finite() {
                return Err(Failure::data(format!(
                    "`{column}` has no density, since it breaks a condition or constraint of the field; in an intrinsic field, each component must have the given mean"
                )));
            }
            text += &format!("\nLog-density of {column}: {log_density:.4}");
            json.insert("log_density".into(), log_density.into());
        }
        sheet.numbers("mean", &areas, field.mean().iter().copied());
        sheet.numbers("variance", &areas, variances);
        if let Some(draws) = self.nsim {
            sheet.simulations(
                &areas,
                field.simulate(draws, context.seed(), &context.monitor)?.view(),
            );
            text += &format!(
                "\n{} with seed {}; -o writes them.",
                count(draws, "draw"),
                context.seed()
            );
            json.insert("seed".into(), json!(context.seed()));
        }
        let is_level = field.mean().iter().all(|mean| (mean - field.mean()[0]).abs() < 1e-12);
        let figure = |context: &Context| {
            let panel = |(name, title, palette): (&str, &str, Palette)| {
                let values = sheet.get(name).filter(|_| name != "mean" || !is_level)?;
                Some(
                    source
                        .map(title, values, context)
                        .map(|map| Figure::from(map.palette(palette).subtitle(&described))),
                )
            };
            let all = [
                ("mean", "Mean", Palette::Sequential),
                ("variance", "Variance", Palette::Heat),
                ("sim1", "Draw 1", Palette::Sequential),
                ("sim2", "Draw 2", Palette::Sequential),
            ];
            panels(all.into_iter().filter_map(panel).collect::<Result<Vec<_>, _>>()?)
        };
        sheet.deliver(text, json, figure, context)
    }

    fn on_grid(&self, source: &Source, alpha: f64, beta: f64) -> Result<Law, Failure> {
        if !self.areas.allows_plain_grid() {
            return Err(Failure::usage(
                "alpha and beta weight the four nearest cells; for other neighbours or weights use lambda",
            ));
        }
        let whole =
            source.cells.as_ref().filter(|(grid, cells)| cells.iter().copied().eq(0..grid.cells()));
        let (grid, _) = whole.ok_or_else(|| {
            Failure::usage("alpha and beta need --grid or an .asc file; elsewhere use lambda")
        })?;
        let model =
            GridAutoregression::new(grid.columns(), grid.rows(), self.areas.links.boundary())?;
        let (field, [a, b], eigenvalues) =
            (model.field(alpha, beta)?, model.limits(), model.eigenvalues(alpha, beta));
        let range =
            [f64::min, f64::max].map(|pick| eigenvalues.iter().copied().fold(f64::NAN, pick));
        Ok(Law {
            field,
            text: format!(
                "Conditional autoregression on the four nearest cells, valid for |alpha| / {} + |beta| / {} < 1",
                number(a),
                number(b)
            ),
            json: json!({"limits": [a, b], "eigenvalue_range": range, "log_determinant": model.log_determinant(alpha, beta)?}),
        })
    }

    fn intrinsic(&self, areas: &Areas) -> Result<Law, Failure> {
        let intrinsic = IntrinsicField::new(&areas.weights).map_err(explain)?;
        let (field, kind) = match self.model {
            Some(Choice::Icar) => (intrinsic.scaled()?, "Scaled"),
            _ => (intrinsic.unscaled().clone(), "Unscaled"),
        };
        let (rank, factors) = (intrinsic.rank(), intrinsic.scaling_factors());
        let listed = list(&Vec::from_iter(factors.iter().map(|&factor| number(factor))), 8);
        Ok(Law {
            field,
            text: format!(
                "{kind} intrinsic autoregression of rank {rank}. Each component sums to its mean, and an island is independent\nScaling factors: {listed}"
            ),
            json: json!({"rank": rank, "scaling_factors": factors}),
        })
    }

    fn restrict(
        &self,
        mut field: GaussianField,
        source: &Source,
        areas: &Areas,
    ) -> Result<GaussianField, Failure> {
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

/// One triangle is enough.
fn read_precision(path: &Path, areas: usize, context: &mut Context) -> Result<Law, Failure> {
    let table = context.read(path)?.into_table();
    let read = || -> Result<GaussianField, Failure> {
        let [rows, columns, values] =
            ["row", "column", "value"].map(|name| table.finite_numbers(name));
        let (rows, columns, values) = (rows?, columns?, values?);
        let mut entries = std::collections::BTreeMap::new();
        for (line, &value) in values.iter().enumerate() {
            let place = [rows[line], columns[line]];
            if place
                .iter()
                .any(|index| index.fract() != 0.0 || !(1.0..=areas as f64).contains(index))
            {
                return Err(Failure::data(format!(
                    "entry {} is outside the matrix; use whole numbers from 1 to {areas}",
                    line + 1
                )));
            } else if entries.insert(place.map(|index| index as usize - 1), value).is_some() {
                return Err(Failure::data(format!(
                    "entry {} repeats an earlier place; remove one",
                    line + 1
                )));
            }
        }
        let mirrored = entries
            .iter()
            .map(|(&[i, j], &value)| ([j, i], value))
            .filter(|entry| !entries.contains_key(&entry.0));
        let all =
            Vec::from_iter(entries.iter().map(|(&place, &value)| (place, value)).chain(mirrored));
        Ok(GaussianField::from_precision(SparseMatrix::from_entries(areas, all)?)?)
    };
    let field = read().map_err(|failure| failure.within(path))?;
    Ok(Law { field, text: format!("Precision matrix from {}", path.display()), json: json!({}) })
}
