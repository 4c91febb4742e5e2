use std::fmt;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};
use spatial_core::Formula;
use spatial_core::internal::check;
use spatial_core::internal::text::{number, table};
use spatial_linalg::internal::symmetric_eigen;

use crate::model::{FORMAT, read_stored, space_of};
use crate::{Component, Error, Family, Model, Sites};

/// A linear model of coregionalisation: each structure has a positive semidefinite matrix of sills, with a row and a
/// column for each variable.
///
/// ```
/// use spatial_geostat::ndarray::array;
/// use spatial_geostat::{Component, Coregionalisation, Family};
///
/// let shape = Component::new(Family::Spherical, 1.0, 10.0);
/// let model = Coregionalisation::new([(shape.clone(), array![[4.0, -1.0], [-1.0, 1.0]])])?;
/// assert_eq!(model.semivariance([0, 1], 20.0), Some(-1.0));
/// assert!(Coregionalisation::new([(shape, array![[1.0, 2.0], [2.0, 1.0]])]).is_err());
/// # Ok::<(), spatial_geostat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
#[doc(alias("LMC", "Coregionalization"))]
pub struct Coregionalisation {
    /// The structures, each with sill 1.
    pub(super) shapes: Model,
    pub(super) sills: Vec<Array2<f64>>,
    formulas: Vec<Formula>,
    /// The kind of space that it was fitted in, which decides what a range means.
    pub(super) space: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    formulas: Vec<Formula>,
    #[serde(skip_serializing_if = "Option::is_none")]
    space: Option<String>,
    structures: Vec<Component>,
    sills: Vec<Vec<Vec<f64>>>,
}

impl From<Coregionalisation> for Stored {
    fn from(Coregionalisation { shapes, sills, formulas, space }: Coregionalisation) -> Self {
        let rows = |sills: &Array2<f64>| sills.rows().into_iter().map(|row| row.to_vec()).collect();
        Self {
            format: FORMAT,
            formulas,
            space,
            structures: shapes.components,
            sills: sills.iter().map(rows).collect(),
        }
    }
}

impl TryFrom<Stored> for Coregionalisation {
    type Error = Error;

    fn try_from(Stored { formulas, space, structures, sills, .. }: Stored) -> Result<Self, Error> {
        check::length("sills", sills.len(), structures.len())?;
        sills.iter().try_for_each(|rows| {
            rows.iter().try_for_each(|row| check::length("sills", row.len(), rows.len()))
        })?;
        let model =
            Self::new(structures.into_iter().zip(sills.iter().map(|rows| {
                Array2::from_shape_fn((rows.len(), rows.len()), |(i, j)| rows[i][j])
            })))?;
        let model = Self { space, ..model };
        if formulas.is_empty() { Ok(model) } else { model.with_formulas(formulas) }
    }
}

impl Coregionalisation {
    /// Sums structures, each a component times a matrix.
    ///
    /// # Errors
    /// Fails unless the matrices are of one size, symmetric and positive semidefinite, and each variable varies.
    /// Measurement error belongs with the data here, not with the model.
    pub fn new(
        structures: impl IntoIterator<Item = (Component, Array2<f64>)>,
    ) -> Result<Self, Error> {
        let unit = |(shape, sills): (Component, Array2<f64>)| {
            (Component { sill: 1.0, ..shape.clone() }, sills * shape.sill)
        };
        let (shapes, sills): (Vec<_>, Vec<_>) = structures.into_iter().map(unit).unzip();
        check::that(
            shapes.iter().all(|shape| *shape.family() != Family::Error),
            "coregionalisation",
            "given a nugget, with any measurement error in the data",
            "given an error component",
        )?;
        let model = Self { shapes: Model::new(shapes)?, sills, formulas: Vec::new(), space: None };
        let count = check::at_least("variables", model.variables(), 1)?;
        check::that(
            model.sills.iter().all(|matrix| matrix.dim() == (count, count)),
            "sills",
            "square matrices of one size",
            "not",
        )?;
        let spreads = (0..count)
            .map(|variable| {
                check::positive(
                    "each variable's total sill",
                    model.sills.iter().map(|sills| sills[(variable, variable)]).sum(),
                )
                .map(f64::sqrt)
            })
            .collect::<Result<Vec<_>, _>>()?;
        for sills in &model.sills {
            let scaled = Array2::from_shape_fn(sills.dim(), |(i, j)| {
                sills[(i, j)] / (spreads[i] * spreads[j])
            });
            let is_valid = (&scaled - &scaled.t()).iter().all(|gap| gap.abs() < 1e-12)
                && symmetric_eigen(scaled.view())?.0[count - 1] > -1e-12;
            check::that(
                is_valid,
                "sills",
                "symmetric and positive semidefinite",
                "not; make the cross sills smaller",
            )?;
        }
        Ok(model)
    }

    /// Records what each variable is, for saving.
    ///
    /// # Errors
    /// Fails unless there is one for each.
    pub fn with_formulas(self, formulas: impl IntoIterator<Item = Formula>) -> Result<Self, Error> {
        let formulas = Vec::from_iter(formulas);
        check::length("formulas", formulas.len(), self.variables())?;
        Ok(Self { formulas, ..self })
    }

    /// The formulas, if they were recorded.
    pub fn formulas(&self) -> &[Formula] {
        &self.formulas
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.sills[0].nrows()
    }

    /// Each structure with sill 1, and its matrix of sills.
    pub fn structures(&self) -> impl ExactSizeIterator<Item = (&Component, ArrayView2<'_, f64>)> {
        self.shapes.components.iter().zip(self.sills.iter().map(|matrix| matrix.view()))
    }

    /// The cross-variogram of two variables, or the variogram of one, along the long axes; none if there are no such.
    pub fn semivariance(&self, variables: [usize; 2], distance: f64) -> Option<f64> {
        self.structures()
            .map(|(shape, sills)| Some(sills.get(variables)? * shape.share(distance)))
            .sum()
    }

    /// The text to store.
    ///
    /// # Errors
    /// Fails if it has a family of your own.
    pub fn to_json(&self) -> Result<String, Error> {
        self.shapes.check_storable()?;
        Ok(serde_json::to_string_pretty(self)
            .unwrap_or_else(|_| unreachable!("every key is a string"))
            + "\n")
    }

    /// Reads what this or any earlier version stored.
    ///
    /// # Errors
    /// Fails if the text is not a valid saved coregionalisation, or has a later format.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        read_stored(text, FORMAT, &["formulas", "space", "structures", "sills"])
    }

    pub(super) fn fitted_at(self, sites: &Sites) -> Self {
        Self { space: Some(space_of(sites).into()), ..self }
    }

    pub(super) fn name(&self, variable: usize) -> String {
        self.formulas
            .get(variable)
            .and_then(Formula::response_name)
            .unwrap_or_else(|| format!("variable {}", variable + 1))
    }
}

impl fmt::Display for Coregionalisation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shapes = Vec::from_iter(self.shapes.components.iter().map(|shape| {
            format!("{shape:.4}").replace("sill=1, ", "").replace("(sill=1)", "").replace("(1)", "")
        }));
        let row = |(i, j): (usize, usize)| {
            let name = if i == j {
                self.name(i)
            } else {
                format!("{} with {}", self.name(i), self.name(j))
            };
            [name].into_iter().chain(self.sills.iter().map(|sills| number(sills[(i, j)]))).collect()
        };
        let pairs =
            Vec::from_iter((0..self.variables()).flat_map(|j| (0..=j).rev().map(move |i| (i, j))));
        table(
            f,
            &Vec::from_iter(["partial sills"].into_iter().chain(shapes.iter().map(String::as_str))),
            pairs.into_iter().map(row),
        )
    }
}
